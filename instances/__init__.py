"""The data of a problem: the instance, its files, port queues, routes, the generator and the bundled suite."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
