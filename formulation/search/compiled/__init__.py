"""What the two compiled searches share: their records of an instance, and the fuel of a leg."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
