"""The built-in algorithms."""

from .array_algorithm import RandomSearch as RandomSearch
from .baselines import nsga2 as nsga2
from .baselines import reference_directions as reference_directions
from .baselines import smsemoa as smsemoa
from .decomposition import ArrayMOEAD as ArrayMOEAD
from .grey_wolf import MOGWO as MOGWO
from .local_search import LocalSearch as LocalSearch
from .nsga import ArrayNSGA2 as ArrayNSGA2
from .nsga import ArrayNSGA3 as ArrayNSGA3
from .portable import portable_pymoo as portable_pymoo
