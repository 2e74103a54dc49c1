"""The hours of a call: whether the stay that was read is the whole stay, and what fills in missing hours."""

import shlex
from collections.abc import Mapping, Sequence

import numpy as np

from ...common import WEEK_HOURS
from .amounts import QUEUE_NUMBERS, rough_hours
from .columns import RouteColumn
from .dialogue import Dialogue
from .rows import RouteRow
from .times import spans, start_of_stay
from .titles import WHOLE_STAY_RANK
from .unknown_columns import is_time_in_port, resembled_field

# The hours at each call of a table that has no such column.
DEFAULT_HOURS = {"handling_hours": 24.0, "window_hours": 4.0, "queue_hours": 0.0}


def check_the_stay(
    columns: Sequence[RouteColumn], fields: Mapping[str, RouteColumn], rows: Sequence[RouteRow], talk: Dialogue
) -> None:
    """Warn of a stay of 0 hours, or one that may include the wait. Ask about one that may be only a part."""
    taken = fields.get("handling_hours")
    has_stays = any(row.values.get("handling_hours") for row in rows)
    for row in rows:
        if has_stays and row.values.get("handling_hours") == 0 and row.port and not row.is_at(rows[0]):
            talk.warn(row.line, f"{row.name!r} has a stay of 0 hours; if it is omitted, give --ignore-line {row.line}")
    may_hold_the_wait = "total" in taken.title.casefold() if taken else has_stays and start_of_stay(rows) == "arrival"
    if may_hold_the_wait and "queue_hours" in fields:
        stay = repr(taken.title) if taken else "the time from arrival to departure"
        talk.warn(talk.header, f"if {stay} includes the waiting, that is counted twice; subtract it")
    if taken and 0 <= taken.meaning.rank < WHOLE_STAY_RANK and taken.title != "handling_hours":
        _ask_about_the_rest(taken.title, columns, rows, talk)


def _ask_about_the_rest(taken: str, columns: Sequence[RouteColumn], rows: Sequence[RouteRow], talk: Dialogue) -> None:
    """The column `taken` times only the cargo work or the berth. Others may show the whole stay, or its other parts."""
    hours, waits = (np.array([row.values.get(name, 0) for row in rows]) for name in ("handling_hours", "queue_hours"))
    others = {one: np.array([rough_hours(row.others.get(one.title, ""), one) for row in rows]) for one in columns}
    others = {one: its for one, its in others.items() if its.any()}
    whole, stays = ["--ignore-column", taken], spans(rows, start_of_stay(rows), "departure")
    for one, its in others.items():
        is_a_stay = one.meaning.name == "handling_hours"
        may_be_one = is_time_in_port(one.title) and resembled_field(one.title) == "handling_hours"
        if is_a_stay and not one.meaning.unit and (its <= hours / 4).all():  # Too short for hours: days.
            whole, stays = ["--column", f"handling_days={one.title}"], 24 * its
        elif is_a_stay or (may_be_one and ((hours <= its) & (its < WEEK_HOURS)).all()):
            whole, stays = ["--column", f"handling_hours={one.title}"], its
    unknown = {one.title: its for one, its in others.items() if not one.meaning.name and its is not stays}
    parts, rest = [title for title in unknown if is_time_in_port(title)], stays - hours
    if (rest > 1).any() and (abs(rest - waits) > 1).any():
        cause = f"{taken!r} is only a part of the stay that the table shows"
        if parts or any(np.isclose(rest, its).all(axis=-1).any() for its in (*unknown.values(), sum(unknown.values()))):
            part = ["--column", f"handling_hours={taken}"]
            talk.ask(talk.header, cause, {"for the whole stay": whole, "for that part alone": part})
        talk.warn(talk.header, f"{cause}; for the whole stay, give {shlex.join(whole)}")
    elif np.isnan(stays).all() and (parts := [title for title in parts if not resembled_field(title)]):
        way_out = shlex.join(word for title in (taken, *parts) for word in ("--column", f"handling_hours={title}"))
        titles = " and ".join(map(repr, parts))
        talk.warn(talk.header, f"the hours under {titles} are not counted; to add them to the stay, give {way_out}")


def fill_hours(rows: Sequence[RouteRow], stated: set[str], timed: dict[str, str], talk: Dialogue) -> None:
    """Fill in missing hours. An option fills empty cells and absent columns, and a default only absent columns.

    `stated` has the fields that a column gives, and `timed` those that were worked out from dates and times.
    """
    for name, hours in {**DEFAULT_HOURS, **talk.given_hours}.items():
        # A queue model stands in place of the hours.
        stated_by = {name, *QUEUE_NUMBERS} if name == "queue_hours" else {name}
        option, is_given = f"--{name.replace('_', '-')}", name in talk.given_hours
        lacking = [row for row in rows if not stated_by & row.values.keys()]
        if lacking and not is_given and stated_by & {*stated, *timed}:
            answers = {"or for such calls": [option, "HOURS"]}
            if name == "handling_hours" and "distance_nm" not in lacking[0].cells:
                answers["if it is no call"] = ["--ignore-line", str(lacking[0].line)]
            talk.ask(lacking[0].line, f"{name}: is missing; fill it in", answers)
        if is_given and name in timed and not lacking:
            talk.warn(talk.header, f"{option} has no gap to fill, so it replaces {timed.pop(name)} at every call")
            lacking = rows
        elif lacking:
            calls = "the call" if len(lacking) == 1 else f"the {len(lacking)} calls"
            talk.notes.append(f"{name} is {hours:g} at {calls} without one")
        for row in lacking:
            row.values[name], row.sources[name] = hours, "option" if is_given else "default"
