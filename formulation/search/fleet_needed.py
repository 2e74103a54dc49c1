"""Explaining a scope that holds no feasible schedule: how many ships would it take?"""

import contextlib
import dataclasses
import math

from ...common import WEEK_HOURS
from ..simulation import Scope, on_time_hours
from ..solvers import StoppedError, StoppingCriterion, StopReason
from .proof import Proof
from .tree import SolveParams, Step


def why_no_schedule(params: SolveParams, stop: StoppingCriterion, workers: int) -> str:
    """Word the error for a scope that is proven to hold no feasible schedule.

    If the search for the fewest ships is stopped, the message names a fleet that is surely large enough.
    """
    instance, scope = params.instance, params.scope
    if names := [extension.name for extension in instance.extensions if extension.constraints]:
        limit = " and max_final_delay_hours" if instance.limits_final_delay else ""
        asked = "" if scope == Scope() else f" with {scope}"
        return f"{instance.name}: no feasible schedule{asked} keeps the constraints of {', '.join(names)}{limit}"
    hours = on_time_hours(instance, scope.planned_range_knots(instance)[1]).sum()
    on_time = math.ceil(hours / WEEK_HOURS)
    enough = f"it takes {on_time} ships to be on time at every call"
    if instance.max_final_delay_hours is None:
        return f"{instance.name}: no feasible schedule with {scope}; {enough}"
    most = scope.fleet_sizes(instance)[-1]
    larger = range(most + 1, on_time)
    with contextlib.suppress(StoppedError):
        fewest = next((vessels for vessels in larger if _is_feasible(params, vessels, stop, workers)), on_time)
        enough = f"it takes {fewest} ships"
    asked = str(scope) if scope.vessels is not None else f"at most {most} ships"
    if scope.vessels is None and (scope.speed_knots is not None or scope.max_late is not None):
        asked += f", {scope}"
    return (
        f"{instance.name}: no feasible schedule with {asked} keeps the final delay within "
        f"{instance.max_final_delay_hours:g} hours (max_final_delay_hours); {enough}"
    )


def _is_feasible(params: SolveParams, vessels: int, stop: StoppingCriterion, workers: int) -> bool:
    """Whether a fleet size has a feasible schedule. It raises `StoppedError` if that stays open."""
    fleet = params.instance.fleet.model_copy(update={"vessels": (vessels, vessels)})
    instance = params.instance.model_copy(update={"fleet": fleet, "extensions": ()})
    scope = dataclasses.replace(params.scope, vessels=None)

    def stop_at_the_first_point(_: Step) -> None:
        if proof.tree.incumbents:
            raise StoppedError(StopReason.INTERRUPTED)

    proof = Proof(dataclasses.replace(params, instance=instance, scope=scope), stop, workers, stop_at_the_first_point)
    proof.run()
    if proof.stopped and not proof.tree.incumbents:
        raise StoppedError(proof.stopped)
    return bool(proof.tree.incumbents)
