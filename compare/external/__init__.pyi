from .result_files import read_results as read_results
from .schedules import simulate_again as simulate_again
from .scored_sets import ScoredSet as ScoredSet
from .scored_sets import score_results as score_results
