"""Ports by name, UN/LOCODE and country, and the sea distances between them, from the optional `searoute`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
