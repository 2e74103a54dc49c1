"""From a study's stored runs to its statistics, for each instance and across instances."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
