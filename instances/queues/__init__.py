"""The wait at a congested port: queue models, and the test of whether ships arrive as a Poisson process."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
