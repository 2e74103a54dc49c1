from .search_tree import SearchTree as SearchTree
from .search_tree import SolveParams as SolveParams
