"""The report of a study: its verdict in words, one HTML page, plots and tables."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
