"""The built-in algorithms."""

from .array_algorithm import RandomSearch
from .baselines import nsga2, reference_directions, smsemoa
from .decomposition import ArrayMOEAD
from .grey_wolf import MOGWO
from .local_search import LocalSearch
from .nsga import ArrayNSGA2, ArrayNSGA3
from .portable import portable_pymoo

__all__ = [
    "MOGWO",
    "ArrayMOEAD",
    "ArrayNSGA2",
    "ArrayNSGA3",
    "LocalSearch",
    "RandomSearch",
    "nsga2",
    "portable_pymoo",
    "reference_directions",
    "smsemoa",
]
