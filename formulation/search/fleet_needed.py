"""Explaining a scope that holds no feasible schedule: how many ships would it take?"""

import contextlib
import dataclasses
import math

from ...common import WEEK_HOURS
from ...instances import instance_from_dict
from ..simulation import on_time_hours
from ..solvers import SolverError, StoppedError, StoppingCriterion
from .proof import Proof
from .tree import SolveParams, Step


def why_no_schedule(params: SolveParams, stop: StoppingCriterion, workers: int) -> str:
    """Word the error for a scope that is proven to hold no feasible schedule.

    Args:
        params: What was asked for.
        stop: Ends the search for the fewest ships. The message then names a fleet that is surely large enough.
        workers: How many cores that search may use.

    Returns:
        The message.
    """
    instance, scope = params.instance, params.scope
    hours = on_time_hours(instance, scope.planned_range_knots(instance)[1]).sum()
    on_time = math.ceil(hours / WEEK_HOURS)
    enough = f"it takes {on_time} ships to be on time at every call"
    if instance.max_final_delay_hours is None:
        return f"{instance.name}: no feasible schedule with {scope}; {enough}"
    most = scope.fleet_sizes(instance)[-1]
    with contextlib.suppress(StoppedError, SolverError):
        larger = range(most + 1, on_time)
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
    data = params.instance.to_dict()
    data["fleet"]["vessels"] = [vessels, vessels]
    scope = dataclasses.replace(params.scope, vessels=None)

    def stop_at_the_first_point(_: Step) -> None:
        if proof.tree.incumbents:
            raise StoppedError

    one_fleet = dataclasses.replace(params, instance=instance_from_dict(data), scope=scope)
    proof = Proof(one_fleet, stop, workers, stop_at_the_first_point)
    try:
        proof.run()
    except StoppedError:
        if not proof.tree.incumbents:
            raise
    return bool(proof.tree.incumbents)
