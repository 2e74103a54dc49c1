"""The one reader of users' tables: CSV, bare columns and workbooks, as people and their programs save them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
