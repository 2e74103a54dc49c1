"""The compiled search, with a module for each step of examining a node. Start reading at `depth_first.py`.

Every function takes some of three records, which `records.py` defines: the `loop` holds the constants, the `node` the
set of schedules that is being examined, and `work` what one thread has found out about that node.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
