"""One run of any algorithm: finding it by name, seeding it, holding it to its budget and recording it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
