"""Schedules, which of them are feasible, and what happens when a ship sails one."""

from .closed_form import first_schedules, on_time_hours
from .dynamics import legs_and_ship, sail
from .loop import Visit
from .objectives import Accounts
from .outcomes import NetworkOutcomes, Outcomes, by_service
from .points import (
    OBJECTIVES,
    NetworkPoint,
    NetworkSchedule,
    Point,
    Schedule,
    objective_rows,
    point_cells,
    point_columns,
    points_csv,
    schedule_columns,
)
from .schedule import (
    MARGIN_HOURS,
    final_delay_excess_hours,
    keep_the_constraints,
    planned_knots,
    point_violations,
    transit_floor_hours,
    violations,
)
from .scope import Scope
from .simulator import Simulator, evaluate

__all__ = [
    "Accounts",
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
    "Visit",
    "by_service",
    "evaluate",
    "final_delay_excess_hours",
    "first_schedules",
    "keep_the_constraints",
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
    "violations",
]
