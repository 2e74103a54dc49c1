from .content import ResultOptions as ResultOptions
from .outside_runs import OutsideRun as OutsideRun
from .outside_runs import find_run_files as find_run_files
from .outside_runs import read_outside_runs as read_outside_runs
from .result_files import read_results as read_results
from .schedules import simulate_again as simulate_again
from .scored_sets import ScoredSet as ScoredSet
from .scored_sets import score_results as score_results
