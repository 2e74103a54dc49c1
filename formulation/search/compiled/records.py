"""The compiled searches keep their data in numpy records.

numba passes a record as one pointer and knows the shape of each array in it, which makes a call nearly free.
So the arrays have a fixed greatest size, and only their first entries are used.

Arrivals of all voyages are numbered from 0, and leg `a` runs from arrival `a` to arrival `a + 1`.
"""

from typing import Any

import numpy as np

from ...minlp import MAX_MODELLED_ARRIVALS, Legs

# A node holds a range for every cyclic sum of buffers, and propagating those takes the cube of the calls.
MAX_COMPILED_CALLS = 32
# The size of an array by arrival, with the last return.
ARRIVALS = MAX_MODELLED_ARRIVALS + 1

# What each search's record of an instance starts with.
LOOP_FIELDS = {
    "calls": np.int64,
    "legs": np.int64,
    "loop_nm": float,
    "least_knots": float,
    "fuel_curve": (float, 3),
    "distance_nm": (float, MAX_COMPILED_CALLS),
}


def record_type(**fields: Any) -> np.dtype:
    """Return the type of a record. Each field is given as a type, or as a type and a shape."""
    return np.dtype([(name, *kind) if isinstance(kind, tuple) else (name, kind) for name, kind in fields.items()], True)


def new_record(kind: np.dtype) -> Any:
    """Return one record of zeros, whose fields are attributes."""
    return np.zeros(1, kind).view(np.recarray)[0]


def new_loop_record(kind: np.dtype, legs: Legs) -> Any:
    """Return a record whose `LOOP_FIELDS` are those of `legs`."""
    loop, ship = new_record(kind), legs.instance.ship
    loop.calls = legs.calls
    loop.legs = legs.count
    loop.loop_nm = legs.loop_nm
    loop.least_knots = ship.speed_knots[0]
    loop.fuel_curve = ship.fuel_tonnes_per_nm
    loop.distance_nm[: legs.calls] = legs.distance_nm
    return loop
