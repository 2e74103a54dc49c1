"""Pareto fronts with their certificates: dominance, front files, and the checks that need no solver."""

from .certificate import open_gaps, stored_bounds
from .dominance import Dominance, Staircase
from .enclosure import corners_between, lie_below, local_upper_bounds, lower_bound_set, scale_of, staircase
from .front import (
    DEFAULT_GAP,
    DEFAULT_RESOLUTION,
    GREATEST_GAP,
    GREATEST_RESOLUTION,
    LEAST_GAP,
    LEAST_RESOLUTION,
    Bound,
    Corner,
    Front,
    OpenGap,
    corner_rows,
    point_rows,
    tolerance_of,
)
from .front_files import FILE_NAMES, bundled_front, check_can_save, front_json, load_front, save_front
from .sums import sum_fronts
from .verification import refute, verify

__all__ = [
    "Bound",
    "Corner",
    "DEFAULT_GAP",
    "DEFAULT_RESOLUTION",
    "Dominance",
    "FILE_NAMES",
    "Front",
    "GREATEST_GAP",
    "GREATEST_RESOLUTION",
    "LEAST_GAP",
    "LEAST_RESOLUTION",
    "OpenGap",
    "Staircase",
    "bundled_front",
    "check_can_save",
    "corner_rows",
    "corners_between",
    "front_json",
    "lie_below",
    "load_front",
    "local_upper_bounds",
    "lower_bound_set",
    "open_gaps",
    "point_rows",
    "refute",
    "save_front",
    "scale_of",
    "staircase",
    "stored_bounds",
    "sum_fronts",
    "tolerance_of",
    "verify",
]
