"""Scores of a set of points against a front, and the statistics that compare algorithms by them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
