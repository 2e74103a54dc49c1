"""Depth-first branch and bound on the cyclic sums of buffers, for instances whose voyages differ.

`kernels/` is the compiled search. The modules here feed it, and share its nodes between threads.
docs/exact-method.md gives the argument.
"""

from .node import BufferSumNode
from .pool import Pool
from .search import BufferSumSearch
from .stack import Stack

__all__ = ["BufferSumNode", "BufferSumSearch", "Pool", "Stack"]
