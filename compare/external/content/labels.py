"""Whether a column that is no part of the point is a label, which names sets. If in doubt, the user is asked."""

import re
from dataclasses import replace

import numpy as np

from ....common import InputError
from ....common.tables import plain_title, question
from .columns import Column
from .expected import Expected, is_whole
from .groups import Groups, coded, joined, numbers_of, parts_from
from .options import ResultOptions, listed_places
from .roles import Roles
from .titles import LABELS, PROGRESS, RUN_LABELS, are_states
from .trials import Trials

_DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|\d:\d\d")
# The kinds of column that never name sets.
_OF_ONE_ROW = ("measure", "reliability", "feasible", "infeasible", "violation", "constraint")
_COUNT_KEEPS_RISING = "the count of trials, generations or evaluations keeps rising across them, so they may be one run"


def possible_labels(roles: Roles, expected: Expected, options: ResultOptions) -> list[Column]:
    """The columns of `--sets`, or else those that may name sets. The column of evaluations is included."""
    if options.sets is None:
        return [c for c in roles.others if c.name in (*LABELS, *PROGRESS) or _may_label(c, roles, expected)]
    words = [] if options.sets.strip().lower() == "none" else options.sets.split(",")
    places = listed_places(roles.grid, "--sets", words)
    given = [each for place in places for each in (*roles.others, *roles.point.values()) if each.place == place]
    # Evaluations that name sets give no history.
    given = [replace(each, name="") if each.name == "evaluations" else each for each in given]
    return given + [each for each in roles.others if each.name == "evaluations" and each.place not in places]


def _may_label(column: Column, roles: Roles, expected: Expected) -> bool:
    """Whether a column varies in the sample as a label does, and describes no single point."""
    cells, values = set(column.texts), {name: each.numbers for name, each in roles.point.items()}
    if column.place in roles.grid.never_labels or column.name in _OF_ONE_ROW or len(cells) == 1 or are_states(cells):
        return False
    if column.title or column.place < roles.first_place:  # A setting such as a mutation rate may name sets too.
        may_be_one = column.is_text or column.is_whole or 2 * len(cells) <= len(column.texts)
    else:  # Without a title, a number amid the values is a variable.
        after = [each for each in (*roles.others, *roles.point.values()) if each.place >= column.place]
        may_be_one = all((each.is_text or each.is_whole) and each in roles.others for each in after)
    # The fleet size and the late calls may stand under any title.
    known = [values[name] for name in ("vessels", "speed_knots") if name in values]
    if "unreliability" in values:
        late = np.round(values["unreliability"].clip(0, 1) * expected.instance.arrivals)
        known += [late, expected.instance.arrivals - late, values["unreliability"]]
    if may_be_one and values.keys() >= expected.ranges.keys():
        known.append(expected.fleet_sizes(values["cost_usd"], values["co2_tonnes"]))
    pairs = ((own == column.numbers)[~np.isnan(own + column.numbers)] for own in known)
    return may_be_one and not any(same.size and same.all() for same in pairs)


class Partition:
    """The sets of a table so far: the `labels` that split it, outermost first, and rows where a new set `starts`."""

    def __init__(self, trials: Trials, cells: dict[Column, list[str]], labels: list[Column], starts: set[int]) -> None:
        self._trials, self._roles, self._cells = trials, trials.roles, cells
        self.labels, self.starts = labels, set[int]()
        self.has_runs = any(column.name in RUN_LABELS for column in labels)
        self.codes = np.zeros(len(trials.is_good), dtype=np.intp)
        for column in labels:
            self.codes = joined(self.codes, coded(cells[column]))
        self.split_at(starts)

    def split_at(self, starts: set[int]) -> None:
        """Begin a new set at each of these rows."""
        self.starts |= starts
        self.codes = joined(self.codes, parts_from(starts, len(self.codes)))

    def judge_the_other_columns(self, snapshot_counts: np.ndarray | None) -> None:
        """Judge each column once, first those whose value changes least often. An ambiguous one raises a question."""
        cells, points = self._cells, self._trials.points
        # Beside the states of trials, as from Optuna, a plain counter counts trials too.
        has_states = any(column.name == "state" for column in self._roles.others)
        kinds = (*PROGRESS, "trial", "counter") if has_states else (*PROGRESS, "trial")
        counts = [snapshot_counts, *(numbers_of(cells[column]) for column in cells if column.name in kinds)]
        # The rows at which a run goes on to its next generation, evaluation or trial.
        rises = (np.flatnonzero(np.diff(each) > 0) + 1 for each in counts if each is not None)
        count_rises = np.concatenate([np.empty(0, dtype=np.intp), *rises])
        # `method` may be how each trial of one run was proposed.
        for column in () if self.has_runs else self.labels:
            if column.name == "algorithm" and not plain_title(column.title).startswith("alg"):
                groups = Groups(cells[column], np.zeros_like(self.codes), points)
                if groups.splits and len(np.unique(count_rises)) == len(self.codes) - 1:
                    raise self._question(column, groups, _COUNT_KEEPS_RISING)
        others = [column for column in cells if column.name not in LABELS and "" not in cells[column]]
        if len(others) > 1:
            others.sort(key=lambda each: (each.name in PROGRESS, np.count_nonzero(np.diff(coded(cells[each])))))
        for column in others:
            if reason := self._judge(column, Groups(cells[column], self.codes, points), count_rises):
                self._trials.note(f"{column} {reason}; for a set for each value, say --sets {column.place + 1}")

    def _judge(self, column: Column, groups: Groups, count_rises: np.ndarray) -> str:
        """Split the sets by a column, if it names sets. Returns what to note about a column that does not, if any."""
        is_index = column.name == "untitled" and column.place < self._roles.first_place
        # 1. Generations split runs only where they start again.
        if column.name in PROGRESS:
            is_pooled = groups.splits and column.name == "generation"
            reason = "counts generations, and all of a run's are scored together" if is_pooled else ""
            return reason if self.has_runs else self._restart(groups.new_runs()) or reason
        if not groups.splits:
            return ""
        # 2. Times and free text repeat within one run as well.
        if column.name in ("clock", "free text", "state") or _DATE_OR_TIME.search(groups.cells[0][:20]):
            return "divides the rows into groups, which are scored together" if groups.are_contiguous else ""
        # 3. A counter splits sets where it starts again, unless that is the next generation.
        if len(restarts := groups.restarts(is_index)) and (column.name or not groups.are_one_front):
            return self._restart(np.setdiff1d(restarts, count_rises))
        # 4. A property of each point, such as its rank, splits nothing. But an untitled fourth column of four may be
        # moocore's set number.
        if not self._roles.decisions and groups.hold_only_copies():
            return ""
        is_moocores = not column.title and len(self._roles.grid.titles) == 4 and groups.are_contiguous
        may_be_ranks = column.place > self._roles.first_place and column.name != "group" and not is_moocores
        if may_be_ranks and groups.are_ranks():
            return "is taken for the points' rank"
        if not self._may_split_sets(column, groups):
            return "repeats its values in no order, and is not taken to name sets"
        # 5. Any other column names sets, unless they may be one run after all.
        is_label = column.name == "group" or is_index or (column.name == "untitled" and groups.are_numbered)
        if doubt := self._doubt(groups, is_label, count_rises):
            raise self._question(column, groups, doubt)
        self.labels, self.codes = [*self.labels, column], groups.codes
        self._trials.note(f"the sets are split by {column}; if that is wrong, say --ignore-column {column.place + 1}")
        return ""

    def _restart(self, starts: np.ndarray) -> str:
        self.split_at(set(starts.tolist()))
        return "is taken for a counter, and each of its restarts begins a set" if len(starts) else ""

    def _may_split_sets(self, column: Column, groups: Groups) -> bool:
        if groups.are_booleans:  # They may say which rows are feasible, which schedules show for themselves.
            is_setting = groups.are_contiguous and (groups.sizes.min() > 1 or groups.numbers is not None)
            return is_setting or (not self._roles.decisions and (column.name != "untitled" or groups.numbers is None))
        if groups.numbers is None:
            return groups.are_contiguous or groups.sizes.mean() >= 2
        if groups.are_contiguous:
            return is_whole(groups.numbers) or groups.sizes.min() > 1
        if self.has_runs or groups.are_numbered:
            return not self.has_runs
        return groups.sizes.mean() >= 3 and groups.are_fronts and not groups.are_one_front

    def _doubt(self, groups: Groups, is_label: bool, count_rises: np.ndarray) -> str:
        """Why groups may be one run, or an empty text. `is_label`: the column's title or place suggests a label."""
        if len(groups.starts) and np.isin(groups.starts, count_rises).all():
            return _COUNT_KEEPS_RISING
        if not groups.are_contiguous and (groups.numbers is not None or groups.are_booleans):
            return "their rows are interleaved"
        if not (is_label and groups.are_numbered) and groups.look_like_snapshots():
            return "each group improves on the last, as in one run"
        if is_label and (groups.are_numbered or groups.numbers is None or len(groups.sizes) < 3):
            return ""
        # A blank line before each group settles it, and so does an index that starts again there.
        indices = (self._cells[each] for each in self._cells if each.name in ("untitled", "counter"))
        breaks = [Groups(cells, self.codes, self._trials.points).restarts(is_index=True) for cells in indices]
        if np.isin(groups.starts, np.concatenate([self._trials.rows.blank_lines, *breaks])).all():
            return ""
        if groups.are_one_front:
            return "together they are one non-dominated set"
        are_runs = is_label or np.ptp(groups.sizes) == 0 or groups.are_fronts  # Populations have one size.
        return "" if are_runs else "they hold dominated points, as the log of one run does"

    def _question(self, column: Column, groups: Groups, doubt: str) -> InputError:
        words = dict.fromkeys(each.word for each in (*self.labels, column))
        answers = {"if it names sets": ["--sets", ",".join(words)]}
        if len(values := dict.fromkeys(groups.cells)) == 2:
            answers |= {f"to score only its {cell!r}": ["--keep-rows", f"{column.word}={cell}"] for cell in values}
        if groups.numbers is not None and is_whole(groups.numbers) and not groups.are_numbered:
            answers["if it counts evaluations"] = ["--evaluations-column", column.word]
        answers["to score the rows together"] = ["--ignore-column", column.word]
        cause = f"{column} would split the rows into {len(groups.sizes):,} sets, but {doubt}"
        return question(self._trials.rows.source, cause, answers)
