"""The model, its simulator and the exact solver, with the fronts that it proves."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
