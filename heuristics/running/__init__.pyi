from .catalogue import Recipe as Recipe
from .catalogue import find_algorithm as find_algorithm
from .catalogue import is_built_in as is_built_in
from .driver import check_settings as check_settings
from .recording import Improvements as Improvements
from .trial import DEFAULT_PATIENCE_SECONDS as DEFAULT_PATIENCE_SECONDS
from .trial import Trial as Trial
from .trial import TrialResult as TrialResult
