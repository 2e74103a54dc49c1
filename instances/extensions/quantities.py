"""The names that a term of an extension may have, and what each stands for in the model."""

import re
from typing import NamedTuple

# The key of the term that has no variable.
CONSTANT = "constant"
# The model's variables and expressions that a term may name, by their index.
TOTALS = (
    "vessels",
    "pace",
    "sea_fuel_tonnes",
    "late_calls",
    "unreliability",
    "final_delay_hours",
    "cost_usd",
    "co2_tonnes",
)
BY_CALL = ("transit_hours", "buffer_hours", "arrival_hour")
BY_ARRIVAL = ("delay_hours", "behind")  # These include the last return.
BY_LEG = ("late", "hours_late", "sailing_hours", "leg_fuel_tonnes")
_INDEXED = re.compile(r"(\w+)\[([1-9][0-9]{0,5})(?:,([1-9][0-9]{0,5}))?\]")


class Quantity(NamedTuple):
    """What a term multiplies.

    Attributes:
        name: One of the model's variables or expressions, `CONSTANT`, or "choice".
        place: The number of its call, its arrival over all voyages, or its choice, counted from 0.
    """

    name: str
    place: int = 0


def model_quantity(name: str, calls: int, voyages: int) -> Quantity | None:
    """Return what a `name` such as `late[2,3]` stands for in a model of so many `calls` and `voyages`, if anything."""
    if name == CONSTANT or name in TOTALS:
        return Quantity(name)
    if not (found := _INDEXED.fullmatch(name)):
        return None
    variable, first, second = found.groups()
    if second is None:
        return Quantity(variable, int(first) - 1) if variable in BY_CALL and int(first) <= calls else None
    place = (int(first) - 1) * calls + int(second) - 1
    count = calls * voyages + (variable in BY_ARRIVAL)
    is_known = variable in BY_ARRIVAL + BY_LEG and int(second) <= calls and place < count
    return Quantity(variable, place) if is_known else None
