"""What a problem is: the schema, its readers, queues, the generator and the bundled suite."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
