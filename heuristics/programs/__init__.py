"""Algorithms that are programs, in any language: starting one, talking to it, and ending all that it started."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
