"""The bundled instances and their certified fronts, as data files, and the recipes that made them."""

from ..bundled import bundled_front_path, bundled_instance_path

__all__ = ["bundled_front_path", "bundled_instance_path"]
