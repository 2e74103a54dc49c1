"""The plots of a study's report. Each function gives a figure and its caption."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
