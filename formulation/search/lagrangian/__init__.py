"""The Lagrangian bound, by voyage. It bounds a node and narrows it, and the search on buffer sums finishes it.

Each voyage chooses its own buffers, as a shortest path, and multipliers make the voyages agree (dual decomposition).
`kernels/` computes the bound. The modules here feed it, and decide what comes next. docs/lagrangian-bound.md gives
the argument.
"""

from .node import LagrangianNode
from .search import LagrangianSearch

__all__ = ["LagrangianNode", "LagrangianSearch"]
