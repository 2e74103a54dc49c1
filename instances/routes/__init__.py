"""From a planner's table of port calls to an instance, with ports and sea distances looked up."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
