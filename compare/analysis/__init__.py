"""From a study's stored runs to its statistics, for each instance and across instances."""

from .comparisons import Comparison, Standing, algorithm_names, analyse, tally_of
from .indicators import ANYTIME, FOUND, HYPERVOLUME, IGD_PLUS, INDICATORS, SET_COLUMNS, SETS, Indicator
from .marks import ReportMark, Tally, total
from .measures import TOLERANCE_NAMES, TOLERANCES, MeasuredRuns, fuel_targets, measure, ordered_points
from .overview import Lead, Overview, RuntimeProfiles, runtime_profiles

__all__ = [
    "ANYTIME",
    "Comparison",
    "FOUND",
    "HYPERVOLUME",
    "IGD_PLUS",
    "INDICATORS",
    "Indicator",
    "Lead",
    "MeasuredRuns",
    "Overview",
    "ReportMark",
    "RuntimeProfiles",
    "SETS",
    "SET_COLUMNS",
    "Standing",
    "TOLERANCES",
    "TOLERANCE_NAMES",
    "Tally",
    "algorithm_names",
    "analyse",
    "fuel_targets",
    "measure",
    "ordered_points",
    "runtime_profiles",
    "tally_of",
    "total",
]
