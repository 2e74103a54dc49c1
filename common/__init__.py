"""What every package needs and that knows nothing of ships: errors, files, text, compiling and processes."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
