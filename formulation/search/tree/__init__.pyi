from .params import MAX_MODELLED_ARRIVALS as MAX_MODELLED_ARRIVALS
from .params import MAX_SUMMED_CALLS as MAX_SUMMED_CALLS
from .params import SolveParams as SolveParams
from .progress import Step as Step
from .search_tree import SearchTree as SearchTree
