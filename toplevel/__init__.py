"""Proven Pareto fronts for liner schedules under port congestion, and scores against them.

The public packages are `shipfront.instances`, `shipfront.formulation`, `shipfront.heuristics` and `shipfront.compare`.
"""

__version__ = "1.1.0"
