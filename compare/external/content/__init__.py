"""What the columns and rows of a result table mean."""

from .columns import describe as describe
from .expected import Expected as Expected
from .expected import OtherInstancesError as OtherInstancesError
from .labels import possible_labels as possible_labels
from .options import ResultOptions as ResultOptions
from .options import require_ignored_columns as require_ignored_columns
from .roles import decide as decide
from .rounding import FLOAT_NOISE as FLOAT_NOISE
from .rounding import read_shares as read_shares
from .rounding import value_tolerance as value_tolerance
from .schedules import Schedules as Schedules
from .sets import PointSet as PointSet
from .sets import find_sets as find_sets
from .tables import find_tables as find_tables
from .titles import NAMES as NAMES
from .titles import VALUES as VALUES
from .trials import Mask as Mask
from .trials import read_trials as read_trials
