"""What the columns and rows of a result table mean, told by their titles and by what the instance allows."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
