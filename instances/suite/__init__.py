"""The bundled instances and their certified fronts, as data files, the suites, and the recipes of `fleet`."""

from ..bundled import bundled_front_path, bundled_instance_path, suite_members, suite_names

__all__ = ["bundled_front_path", "bundled_instance_path", "suite_members", "suite_names"]
