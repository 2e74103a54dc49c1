"""The compiled bound of a node. docs/lagrangian-bound.md gives the argument, and `iterations.py` the steps."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
