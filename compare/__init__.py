"""How good a result is: indicators, studies, statistics, reports and the paper's reproduction."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
