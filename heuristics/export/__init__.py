"""The problem in other languages: the ports' sources, a folder a language, and the data files that they read."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
