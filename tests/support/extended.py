"""The manual's seven extensions on three services, with fronts from a separate implementation."""

import functools
import json

import numpy as np
import seven_extensions
from known import ROOT
from random_extensions import advantage

from shipfront.formulation import Schedule, extend, verify

FOLDER = ROOT / "tests" / "data" / "extensions"
# Such as "atlantic.berth_windows+cargo_time+biofuel".
KNOWN_CASES = sorted(path.name.removesuffix(".json") for path in FOLDER.glob("*.json"))


@functools.cache
def extended(case):
    """The instance of a case, which is a service's name, a dot, and the extensions' names joined by plus signs."""
    service, names = case.split(".")
    return extend(FOLDER / f"{service}.toml", *(getattr(seven_extensions, name) for name in names.split("+")))


def known_points(case):
    """A sample of the case's front, as dictionaries."""
    return json.loads((FOLDER / f"{case}.json").read_text())["points"]


def schedule_of(point):
    return Schedule(point["vessels"], point["speed_knots"], tuple(point["transit_hours"]), point["choices"])


def assert_matches_the_known_front(case, front):
    """The front is certified and verified, and has a point within its tolerance of every known one, and no better."""
    assert front.certified and verify(extended(case), front) == []
    known = np.array([[point[key] for key in ("cost_usd", "co2_tonnes", "late_calls")] for point in known_points(case)])
    ahead = advantage(known, front)
    # A finite front is proven to a millionth of its values, which are at most a hundred times their scale.
    assert ahead.max() <= (front.resolution or 1e-4)
    assert ahead.min() >= -2e-3, "the known points are right to their own resolution, in their own scale"
    assert not front.excludes(*known.T).any()
