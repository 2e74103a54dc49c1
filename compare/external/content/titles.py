"""The titles that result tables give their columns."""

import collections
import re
from collections.abc import Iterable, Sequence

from ....common import MAX_CALLS
from ....common.tables import FAILURE_WORDS, plain_title, spellings
from ....formulation.simulation import point_columns

# The fields of a point that a table may state beside its schedule.
VALUES = tuple(point_columns(0)[:-2])
TRANSIT = "transit_hours_"
# The columns that name sets, in the order in which a set's name lists them.
LABELS = ("instance", "algorithm", "run", "seed", "set")
RUN_LABELS = ("run", "seed", "set")
# The columns that show whether a point without a schedule keeps the limit on the final delay.
CONSTRAINTS = ("final_delay_hours", "violation", "constraint")
# Titles that say only that a column is an objective. Its content must agree.
NUMBERED_OBJECTIVES = ("f1", "f2", "f3")
NAMES = spellings(
    cost_usd="cost total_cost total_cost_usd",
    co2_tonnes="co2 co2_t co2_tons emissions co2_emissions",
    unreliability="su su_percent unreliability_percent schedule_unreliability",
    f1="obj1 objective1",
    f2="obj2 objective2",
    f3="obj3 objective3",
    late_calls="",
    sea_fuel_tonnes="",
    final_delay_hours="final_delay",
    vessels="ships fleet_size n_v",
    speed_knots="speed planned_speed planned_speed_knots s_v s_v_knots",
    constraint="g g0 g1 con cons constr constr1 constraint1 constraints constraint_value",
    violation="cv constr_violation constraint_violation",
    state="status",
    instance="instance_name",
    algorithm="algorithm_name algo alg method optimizer optimiser solver",
    run="run_id run_number run_no replicate",
    seed="random_seed",
    set="set_id",
    **{f"{TRANSIT}{call}": f"transit_{call} tau_{call} τ_{call}" for call in range(MAX_CALLS + 2)},
)
# Titles that name runs only if their values repeat. Otherwise they count the rows.
REPETITIONS = frozenset({"rep", "repeat", "repetition", "replication"})
# A set's name lists a column with one of these titles even if it has only one value, as in release 1.0.0.
ALWAYS_LISTED = frozenset({*LABELS, "runid", "runnumber", "runno", "trial", "replicate", "setid"})
# The states of a trial that has no values, with Optuna's among them, and of one that has.
_UNFINISHED = FAILURE_WORDS | {"running", "waiting"}
_FINISHED = frozenset({"complete", "completed", "done", "finished", "ok", "success"})
_GENERATION = re.compile(r"n?(gen|generation|iter|iteration|nfe|fe|eval|evaluation|epoch|step)s?")
# Measures of a point, and what Optuna records about each trial.
_MEASURE = re.compile(
    r"(pareto|nd|front)?rank|crowding.*|(is)?(feasible|valid|success|pareto.*|nondominated|dominated)|line"
    r"|(params|systemattrs).*|(x|var|variable|decs?)\d+"
)
_CLOCK = re.compile(r".*(time|duration|elapsed|seconds).*|(start|end|run)?date")
_REMARK = re.compile(r"(remark|comment|note|description|message)s?|state|status")
_RELIABILITY = re.compile(r"(schedule)?reliability.*|ontime.*|punctuality.*")
_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})\W*")


def name_of(title: str) -> str | None:
    """The name of the column that a title stands for, if it is known. Optuna's prefixes do not count."""
    return NAMES.get(plain_title(re.sub(r"^(params|values|user_attrs)_", "", title)))


def is_generation(title: str) -> bool:
    """Whether a title says that its column counts generations or evaluations."""
    return bool(_GENERATION.fullmatch(plain_title(title)))


def is_measure(title: str) -> bool:
    """Whether a title says that its column describes a point, and so is neither an objective nor a set's name."""
    return bool(_MEASURE.fullmatch(plain_title(title)))


def is_clock(title: str) -> bool:
    """Whether a title says that its column holds a time or a date."""
    return bool(_CLOCK.fullmatch(plain_title(title)))


def is_remark(title: str) -> bool:
    """Whether a title says that its column holds free text, or a trial's state."""
    return bool(_REMARK.fullmatch(plain_title(title)))


def is_unfinished(state: str) -> bool:
    """Whether a state such as `FAIL` or `TrialState.PRUNED` says that a trial has no values."""
    return _state_word(state) in _UNFINISHED


def are_states(cells: Iterable[str]) -> bool:
    """Whether a column says of each trial whether it finished, and some did."""
    words = set(map(_state_word, cells))
    return bool(words & _FINISHED) and words <= _FINISHED | _UNFINISHED


def _state_word(state: str) -> str:
    return state.lower().rpartition(".")[2]


def is_reliability(title: str) -> bool:
    """Whether a title names the share of calls on time, which looks just like the unreliability."""
    return bool(_RELIABILITY.fullmatch(plain_title(title)))


def stem(title: str) -> str | None:
    """A numbered title without its number: `x` for `x12`. `None` for any other title."""
    return match[1] if (match := _NUMBERED.fullmatch(title)) else None


def natural_order(titles: Sequence[str]) -> list[int]:
    """The places of the columns, with numbered titles in their numbers' order: Optuna puts `x10` before `x2`."""
    families: dict[str, list[tuple[int, int]]] = collections.defaultdict(list)
    for place, title in enumerate(titles):
        if match := _NUMBERED.fullmatch(title):
            families[match[1]].append((int(match[2]), place))
    order = list(range(len(titles)))
    for members in families.values():
        if len({number for number, _ in members}) == len(members):
            for (_, slot), (_, place) in zip(members, sorted(members), strict=True):
                order[slot] = place
    return order
