"""The words of result tables: what a title says about its column, and what a cell says about its row."""

import re
from collections.abc import Iterable, Sequence

from ....common import MAX_CALLS
from ....common.tables import FAILURE_WORDS, plain_title, spellings
from ....formulation.simulation import point_columns

# The fields of a point that a table may state beside its schedule.
VALUES = tuple(point_columns(0)[:-2])
TRANSIT = "transit_hours_"
# Our name for the column of a choice is this and the user's name for it.
CHOICE = "the choice "
# The columns that name sets, in the order in which a set's name lists them.
LABELS = ("instance", "algorithm", "run", "seed", "set")
RUN_LABELS = ("run", "seed", "set")
# The kinds of column that say how far a run had come.
PROGRESS = ("evaluations", "generation")
# The titles that show where a header is.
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
    constraint="g con cons constr constraints constraint_value",
    violation="cv",
    state="status",
    instance="instance_name",
    algorithm="algorithm_name algo alg method optimizer optimiser solver",
    run="run_id run_number run_no replicate",
    seed="random_seed",
    set="set_id",
    **{f"{TRANSIT}{call}": f"transit_{call} tau_{call} τ_{call}" for call in range(MAX_CALLS + 2)},
)
EVALUATIONS = r"(?:n|num|total|function|f)?_?(?:evals?|evaluations?)(?:count|used|sofar)?|n?fe[sv]?"
GENERATIONS = r"n?_?(?:gen|generation|iter|iteration|epoch|step|snapshot|checkpoint)s?"
# What other plain titles say about their column. The first that fits counts.
_KINDS = {
    "constraint": r"(g|con|constr|constraints?)\d+",
    "violation": r"(total|overall|sum|max)?(constr|constraints?)?violations?(hours|sum|total)?|infeasibility",
    "feasible": r"(is)?(feasible|valid|success)|feas|feasibility",
    "infeasible": r"(is)?(infeasible|invalid|failed|violated)",
    "evaluations": EVALUATIONS,
    "generation": f"{GENERATIONS}|.*generation",
    # These name runs if their values repeat, and else count the rows.
    "repetition": r"rep|repeat|repetition|replication",
    "trial": r"trial(index|id|number|no)?",
    "counter": r"(point|solution|sol|individual|row)?(id|index|idx|no|nr|number)|point|solution|individual|row|i",
    "measure": r"(pareto|nd|front)?rank|crowding.*|(is|on)?(pareto.*|(non)?dominated|knee.*|best|elite|selected)|line"
    r"|(params|systemattrs).*|(x|var|variable|decs?)\d+",
    "reliability": r"(schedule)?reliability.*|ontime.*|punctual.*",
    "clock": r".*(time|duration|elapsed|seconds).*|(start|end|run)?date",
    "free text": r"(remark|comment|note|description|message)s?",
    # What pandas and R call a column that has no title.
    "untitled": r"(unnamed|level|v)?\d*",
    # These suggest runs or algorithms, which the content must not contradict.
    "group": r"(run|seed|algo|experiment|config|variant|setting|strategy|approach|heuristic|lauf|verfahren).*"
    r"|.*(runs?|seed|algorithm|method)",
}
_SERVICE_TITLE = re.compile(r"service(\d{1,2})(\w+)")
_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})\W*")

# The states of a trial that is not scored, with Optuna's and Ax's among them.
_UNFINISHED = FAILURE_WORDS | {"running", "waiting", "abandoned", "infeasible", "invalid"}
_FINISHED = frozenset({"complete", "completed", "done", "finished", "ok", "success", "feasible", "valid"})
_TRUTH: dict[str, bool] = dict.fromkeys(("true", "t", "yes", "y", "1", "wahr", "ja", "vrai", "oui"), True)
_TRUTH |= dict.fromkeys(("false", "f", "no", "n", "0", "falsch", "nein", "faux", "non"), False)
# The label of a row that sums up the others, as in a spreadsheet or from pandas' `describe`.
_STATISTICS = r"(min|max)(imum|imo|\.)?|mean|median|average|avg|std|stdev|std dev|sd|sum|total|count|[257][05]%|range"
SUMMARY = re.compile(f"({_STATISTICS})( values?)?:?|(ideal|nadir|utopia|reference)( point)?", re.IGNORECASE)


def name_of(title: str) -> str:
    """Our name for the column of a title, or else its kind, or else nothing. Optuna's prefixes do not count."""
    plain = plain_title(re.sub(r"^(params|values|user_attrs)_(?=\D)", "", title))
    if (match := _SERVICE_TITLE.fullmatch(plain)) and match[2] in NAMES:
        return f"service_{match[1]}_{NAMES[match[2]]}"
    if title.startswith("params_") and plain not in NAMES:
        return "measure"
    return NAMES.get(plain) or next((kind for kind, words in _KINDS.items() if re.fullmatch(words, plain)), "")


def is_transit(name: str) -> bool:
    """Whether one of our names for a column is that of a transit time."""
    return TRANSIT in name and not name.startswith(CHOICE)


def truth_of(cell: str) -> bool | None:
    """What a cell such as `TRUE`, `no` or `1.0` says, if it is a truth value."""
    return _TRUTH.get(re.sub(r"[.,]0+(e\+?0+)?$", "", cell.lower()))


def is_unfinished(state: str) -> bool:
    """Whether a state such as `FAIL` or `TrialState.PRUNED` says that a trial is not to be scored."""
    return state.lower().rpartition(".")[2] in _UNFINISHED


def are_states(cells: Iterable[str]) -> bool:
    """Whether all cells are states of trials, and some say that the trial finished or is infeasible."""
    words = {cell.lower().rpartition(".")[2] for cell in cells if cell}
    return bool(words & {*_FINISHED, "infeasible"}) and words <= _FINISHED | _UNFINISHED


def stem(title: str) -> str | None:
    """A numbered title without its number: `x` for `x12`. `None` for any other title."""
    return match[1] if (match := _NUMBERED.fullmatch(title)) else None


def natural_order(titles: Sequence[str]) -> list[int]:
    """The places of the columns, with numbered titles in their numbers' order: Optuna puts `x10` before `x2`."""
    families: dict[str, list[tuple[int, int]]] = {}
    for place, title in enumerate(titles):
        if match := _NUMBERED.fullmatch(title):
            families.setdefault(match[1], []).append((int(match[2]), place))
    order = list(range(len(titles)))
    for members in families.values():
        if len({number for number, _ in members}) == len(members):
            for (_, slot), (_, place) in zip(members, sorted(members), strict=True):
                order[slot] = place
    return order
