"""The manual's seven extensions on three services, with fronts from a separate implementation."""

import functools
import json

import seven_extensions
from known import ROOT

from shipfront.formulation import Schedule, extend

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
