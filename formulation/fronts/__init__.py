"""Pareto fronts with their certificates: dominance, front files, and the checks that need no solver."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
