"""The bundled runs of the built-in algorithms: packing them into small files, and reading them back."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
