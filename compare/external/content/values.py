"""Checking the numbers of a table's points, and putting them into our units."""

import numpy as np

from ....common import WEEK_HOURS, InputError
from ....common.tables import Rows
from ....formulation.simulation import schedule_columns
from ....instances import AnyInstance
from .choices import choice_names
from .expected import Expected
from .roles import Roles
from .rounding import variable_tolerance
from .schedules import Schedules
from .titles import VALUES

# Variables that may be off by more than this have under nine digits or so. Rounding can make an on-time arrival late.
_COARSE_VARIABLES = 1e-9


def checked_values(rows: Rows, roles: Roles, expected: Expected) -> Schedules | None:
    """Refuse a number that is out of its range, and return the schedules if the rows have them."""
    _read_unreliability(rows, roles, expected.instance)
    signed = ("final_delay_hours", *(expected.ranges if expected.instance.changes_objectives else ()))
    for name in (name for name in VALUES if name in rows.numbers and name not in signed):
        rows.require(name, rows.numbers[name] >= 0, "from 0 up")
    if roles.decisions:
        return _schedules(rows, roles, expected.instance)
    # One value that is far too low would decide the score. Far too high ones are penalties, unless all are.
    for name in expected.ranges:
        least, greatest = expected.widened(name)
        possible = (rows.numbers[name] >= least) & (rows.numbers[name] <= greatest).any()
        rows.require(name, possible, f"a value that a schedule can have, and not a scaled one ({expected})")
    return None


def _read_unreliability(rows: Rows, roles: Roles, instance: AnyInstance) -> None:
    """Make it a share, from a percentage or from the late calls."""
    if column := roles.point.get("unreliability"):
        shares = rows.numbers["unreliability"]
        if "%" in column.title or "percent" in column.title.lower():
            unmarked = np.array([not text.endswith("%") for text in rows.texts["unreliability"]], dtype=bool)
            if 0 < shares[unmarked].max(initial=0) <= 1:
                problem = f"is ambiguous: the title {column.title!r} says percent, but no value is above 1"
                way_out = "write a % after each value, or take it out of the title"
                rows.refuse(int(np.where(unmarked, shares, 0).argmax()), "unreliability", f"{problem}; {way_out}")
            shares[unmarked] /= 100
        rows.require("unreliability", (shares >= 0) & (shares <= 1), "from 0 to 1, or a percentage such as 11%")
    elif not roles.decisions:
        late = rows.numbers["late_calls"]
        rows.require("late_calls", np.isin(late, range(instance.arrivals + 1)), f"a count up to {instance.arrivals}")
        rows.numbers["unreliability"] = late / instance.arrivals
        rows.texts["unreliability"] = list(map(repr, rows.numbers["unreliability"].tolist()))


def _schedules(rows: Rows, roles: Roles, instance: AnyInstance) -> Schedules:
    for name in roles.decisions if roles.encoding else ():
        rows.require(name, (rows.numbers[name] >= 0) & (rows.numbers[name] <= 1), "from 0 to 1, as an encoded variable")
    matrix = np.column_stack([rows.numbers.pop(name) for name in roles.decisions])
    if roles.encoding:
        if "cost_usd" not in rows.numbers and variable_tolerance(matrix[:100]).min(initial=1) > _COARSE_VARIABLES:
            rows.notes.append(
                f"{rows.source}: its variables are rounded, which can add late calls to good schedules; "
                "save twelve (12) significant digits or more"
            )
        return Schedules.decoded(roles.encoding, matrix)
    vessels, speeds = [], []
    parts = zip(instance.services, instance.call_slices, schedule_columns(instance), strict=True)
    for service, calls, (fleet, speed, *_) in parts:
        slowest, fastest = service.ship.planned_range_knots
        if speed not in rows.numbers and slowest < fastest:
            raise InputError(f"{rows.source}: has transit times, and so needs the column {speed} too")
        vessels.append(rows.numbers.get(fleet, np.round(matrix[:, calls].sum(axis=1) / WEEK_HOURS)))
        speeds.append(rows.numbers.get(speed, np.full(len(matrix), fastest)))
    choices = np.column_stack([matrix[:, :0], *(rows.numbers.pop(name) for name in choice_names(instance))])
    return Schedules(np.column_stack(vessels), np.column_stack(speeds), matrix, choices)
