"""What a proof is asked for, whether the reductions hold for it, and how it searches."""

import functools
from dataclasses import dataclass
from typing import Any

from ....instances import Instance
from ....instances.extensions import Quantity
from ...fronts import DEFAULT_RESOLUTION
from ...simulation import ExtensionRows, Scope

# A bound may fall short of its point by this share of the gap. The rest is what lets nearly equal points be merged.
_BOUNDS_SHARE_OF_GAP = 0.02
# The solvers' own tolerances allow no less.
_FINEST_PRECISION = 2e-9

# The reductions and the compiled searches assume that Eqs. 16 to 25 and the limit on the final delay are the only
# constraints. docs/exact-method.md argues them for these keys of an instance. Add a key only after checking each
# argument there: until then, an instance that uses the key gets the plain search, which follows the Pyomo model.
# Extensions are covered by `SolveParams`, which reads from their terms which reductions hold.
_KEYS_THAT_THE_REDUCTIONS_COVER = {
    "instance": "format name description voyages wasted_hours co2_per_fuel transit_floor max_final_delay_hours "
    "fleet ship prices calls timetable extensions",
    "fleet": "vessels charter_usd_per_day billed_vessels",
    "ship": "speed_knots planned_speed_knots fuel_tonnes_per_nm heavy_tonnes_per_day diesel_tonnes_per_day",
    "prices": "heavy_usd_per_tonne diesel_usd_per_tonne",
    "call": "port distance_nm handling_hours window_hours queue_hours queue overrun_hours "
    "stay_spread queue_chance stay_history_hours queue_history_hours",
}


def reductions_hold(instance: Instance) -> bool:
    """Whether every key that the reductions do not cover has its default value in `instance`."""
    tables: list[tuple[str, Any]] = [("instance", instance), *(("call", call) for call in instance.calls)]
    tables += [(name, getattr(instance, name)) for name in ("fleet", "ship", "prices")]
    return all(
        key in _KEYS_THAT_THE_REDUCTIONS_COVER[name].split() or getattr(table, key) == field.default
        for name, table in tables
        for key, field in type(table).model_fields.items()
    )


@dataclass(frozen=True)
class SearchSettings:
    """How a proof searches. No bound depends on these. Tests change them to reach rare paths on small instances."""

    # The `Search` that gets the roots at once. `None` chooses by the instance.
    search: Any = None
    # A proof that takes this long on the Pyomo model, or half of its time limit, is a hard one.
    hard_after_seconds: float = 10.0
    # Likewise on an extended instance. There only the annealing starts then, which seldom shortens the proof.
    extended_hard_after_seconds: float = 30.0
    # A large instance may yet be easy, so the search on the Pyomo model gets this long before a compile starts.
    seconds_before_compiling: float = 2.0
    # A hard proof starts with this many turns of annealing. With 0, none follow either.
    first_annealing_turns: int = 4

    # On the Pyomo model. Importing Ipopt takes longer than a short steady proof, so in its first dives such a proof
    # tries this many rounds of tangents before it calls Ipopt.
    short_proof_dives: int = 2000
    short_proof_rounds_before_ipopt: int = 25
    # The proof of an extended instance has many schedules, most of which tangents settle sooner than Ipopt would.
    extended_rounds_before_ipopt: int = 40
    # The most rounds of tangents at one node. `None` grows with the legs.
    most_rounds: int | None = None

    # On the buffer sums. A thread shares its results after this much work, which takes about 20 ms.
    work_per_slice: int = 8_000_000
    # A thread's stack starts with room for this many nodes, and doubles when it is full.
    first_stack_depth: int = 64

    # With the Lagrangian bound. Whether to anneal from the solutions of the relaxation.
    lagrangian_heuristic: bool = True
    # A thread bounds nodes for this long before it sees to other work.
    slice_seconds: float = 0.02
    # The search on buffer sums first tries to close each root within this budget of nodes.
    root_budget_nodes: int = 100
    # After it has failed this often to close a node, it keeps the node and searches it to the end.
    most_failures: int = 24
    # Once the multipliers of the open nodes take more bytes than this, the search goes depth first.
    most_multiplier_bytes: int = 200_000_000

    # With the time that a save takes, this keeps the loss at a crash under half a minute.
    seconds_between_saves: float = 27.0
    # The search on the Pyomo model can hold a million nodes. Saving more nodes × legs than this would slow it down.
    most_saved_model_legs: int = 300_000

    # On a cluster, a batch of nodes comes back within this time, so that its incumbents soon prune everybody's nodes.
    longest_batch_seconds: float = 2.0
    # While there are fewer nodes than workers, it comes back after this time, with their children.
    shortest_batch_seconds: float = 0.05
    # With more open nodes than this for each worker, the search goes depth first.
    ample_nodes_per_worker: int = 200


@dataclass(frozen=True)
class SolveParams:
    """What to prove, and how."""

    instance: Instance
    scope: Scope
    gap: float  # Relative, in sea fuel.
    reductions: bool  # Whether to use the reductions and the compiled searches. It is made False where they may fail.
    settings: SearchSettings = SearchSettings()
    resolution: float = DEFAULT_RESOLUTION  # It takes the place of the gap if an extension changes the objectives.

    def __post_init__(self) -> None:
        object.__setattr__(self, "reductions", self.reductions and reductions_hold(self.instance))

    @property
    def is_extended(self) -> bool:
        """Whether the instance's extensions add anything. Only the search on the Pyomo model can follow them."""
        return any(
            each.choices or each.cost_usd or each.co2_tonnes or each.constraints for each in self.instance.extensions
        )

    @functools.cached_property
    def floor_calls(self) -> tuple[int, ...]:
        """The calls, counted from 0, whose transit may be put on its floor where the ship is always behind.

        That reduction plans the arrival later: it lengthens the transit before the call, shortens the call's own, and
        lowers delays. None of that may raise the cost or the CO2, or use up room in a constraint.
        """
        rows = ExtensionRows(self.instance)
        if not self.reductions or rows.rewards_delay:
            return ()

        def may_move(call: int) -> bool:
            before, own = Quantity("transit_hours", call - 1), Quantity("transit_hours", call)
            return all(terms.get(before, 0.0) <= terms.get(own, 0.0) for terms in rows.minimised)

        timed = rows.places("arrival_hour")
        return tuple(call for call in range(1, len(self.instance.calls)) if call not in timed and may_move(call))

    @property
    def precision(self) -> float:
        """The share of its fuel by which an incumbent's cutoff lies below it."""
        return max(self.gap * _BOUNDS_SHARE_OF_GAP, _FINEST_PRECISION)
