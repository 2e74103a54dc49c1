"""Fronts of extended instances that are made from given points, without our proof."""

import functools

import numpy as np
from extended import extended, known_points, schedule_of

from shipfront.formulation import Front, Scope, evaluate
from shipfront.formulation.fronts import Corner, local_upper_bounds, point_rows, scale_of


def front_of(instance, points, resolution):
    """The front that claims just what the `resolution` says of these points."""
    rows = point_rows(points)
    corners = local_upper_bounds(rows, instance.arrivals - 1)
    corners[:, :2] -= resolution * scale_of(rows)
    return Front(
        instance=instance.name,
        instance_hash=instance.content_hash,
        certified=True,
        gap=1e-6,
        resolution=resolution,
        scope=Scope(),
        points=tuple(points),
        bounds=(),
        corners=tuple(
            Corner(late_calls=int(late), cost_usd=_finite(cost), co2_tonnes=_finite(co2))
            for cost, co2, late in corners.tolist()
        ),
        solvers={},
    )


def _finite(value):
    return value if np.isfinite(value) else None


@functools.cache
def sampled_front(case):
    """The instance of a known case that changes the objectives, and the sample of its front at a coarse resolution."""
    instance = extended(case)
    return instance, front_of(instance, [evaluate(instance, schedule_of(each)) for each in known_points(case)], 0.1)
