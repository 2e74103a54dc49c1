"""Schedules, which of them are feasible, and what happens when a ship sails one."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
