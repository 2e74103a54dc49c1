"""The formats of result files. Each gives grids of cells or named arrays, and knows nothing of what they mean."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
