"""Our errors live in `common`, which is private. Users import them from this package."""

from ..common import InputError, MissingDependencyError, ShipfrontError

__all__ = ["InputError", "MissingDependencyError", "ShipfrontError"]
