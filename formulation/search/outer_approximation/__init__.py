"""Branch and bound on the Pyomo model, with HiGHS for the master problems and Ipopt for the subproblems."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
