"""The state that every branch and bound keeps: what is to be proven, the incumbents and the bounds."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
