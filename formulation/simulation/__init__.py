"""Schedules, which of them are feasible, and what happens when a ship sails one."""

from .closed_form import first_schedules, on_time_hours
from .dynamics import legs_and_ship, sail
from .feasibility import (
    constraint_excess,
    constraint_sums,
    evaluate,
    final_delay_excess_hours,
    keeps_clear_of_the_margin,
    point_violations,
    uses_the_margin,
)
from .loop import Visit
from .objectives import Accounts
from .outcomes import ExtendedOutcomes, NetworkOutcomes, Outcomes, by_service
from .points import (
    OBJECTIVES,
    NetworkPoint,
    NetworkSchedule,
    Point,
    Schedule,
    choice_columns,
    objective_rows,
    point_cells,
    point_columns,
    points_csv,
    schedule_columns,
)
from .schedule import (
    MARGIN_HOURS,
    keep_the_constraints,
    keep_their_range,
    planned_knots,
    transit_floor_hours,
    violations,
    wrong_choice_names,
)
from .scope import Scope
from .simulator import Simulator
from .terms import ExtensionRows, Terms

__all__ = [
    "Accounts",
    "ExtendedOutcomes",
    "ExtensionRows",
    "MARGIN_HOURS",
    "NetworkOutcomes",
    "NetworkPoint",
    "NetworkSchedule",
    "OBJECTIVES",
    "Outcomes",
    "Point",
    "Schedule",
    "Scope",
    "Simulator",
    "Terms",
    "Visit",
    "by_service",
    "choice_columns",
    "constraint_excess",
    "constraint_sums",
    "evaluate",
    "final_delay_excess_hours",
    "first_schedules",
    "keep_the_constraints",
    "keep_their_range",
    "keeps_clear_of_the_margin",
    "legs_and_ship",
    "objective_rows",
    "on_time_hours",
    "planned_knots",
    "point_cells",
    "point_columns",
    "point_violations",
    "points_csv",
    "sail",
    "schedule_columns",
    "transit_floor_hours",
    "uses_the_margin",
    "violations",
    "wrong_choice_names",
]
