"""Proving a front: the epsilon-constraint sweep, its branch and bound, and the second proof by SCIP."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
