"""What all searches share: what is to be proven, the tree with its incumbents and bounds, and their interface."""

from .archive import FAR
from .enclosure_tree import EnclosureTree
from .front import front_of
from .params import SearchSettings, SolveParams, reductions_hold
from .search import Search, Step, step_with_share_done
from .search_tree import ProofState, SearchTree

__all__ = [
    "EnclosureTree",
    "FAR",
    "ProofState",
    "Search",
    "SearchSettings",
    "SearchTree",
    "SolveParams",
    "Step",
    "front_of",
    "reductions_hold",
    "step_with_share_done",
]
