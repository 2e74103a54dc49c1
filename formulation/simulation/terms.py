"""An instance's extensions as linear rows, and their values on the ship's true voyages."""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...common import WEEK_HOURS
from ...instances import Instance
from ...instances.extensions import CONSTANT, Quantity, model_quantity
from .objectives import Accounts

Terms = dict[Quantity, float]
# The names that are left once all expressions but two sums are written out. `add_terms` takes them by number.
_KINDS = (
    CONSTANT,
    "choice",
    "vessels",
    "pace",
    "sea_fuel_tonnes",
    "late_calls",
    "transit_hours",
    "arrival_hour",
    "delay_hours",
    "behind",
    "late",
    "hours_late",
    "sailing_hours",
    "leg_fuel_tonnes",
)
(
    _CONSTANT,
    _CHOICE,
    _VESSELS,
    _PACE,
    _SEA_FUEL,
    _LATE_CALLS,
    _TRANSIT,
    _ARRIVAL_HOUR,
    _DELAY,
    _BEHIND,
    _LATE,
    _HOURS_LATE,
    _SAILING,
    _LEG_FUEL,
) = range(len(_KINDS))
_SUMS = {"late": "late_calls", "leg_fuel_tonnes": "sea_fuel_tonnes"}


class Row(NamedTuple):
    """A constraint of an extension: `low ≤ Σ terms ≤ high`. A side may be infinite."""

    extension: str
    name: str
    terms: Terms
    low: float
    high: float


class ExtensionRows:
    """All that the extensions of an `instance` add. The simulator and the Pyomo model both read it from here.

    Attributes:
        cost_usd: The terms that are added to the cost.
        co2_tonnes: Those that are added to the CO2.
        constraints: The rows of all extensions in turn.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._choices = {choice.name: Quantity("choice", place) for place, choice in enumerate(instance.choices)}
        self._expressions: dict[Quantity, Terms] = {
            Quantity("unreliability"): {Quantity("late_calls"): 1 / instance.arrivals},
            Quantity("final_delay_hours"): {Quantity("delay_hours", instance.arrivals): 1.0},
        }
        for place, call in enumerate(instance.calls):
            buffer = {Quantity("transit_hours", place): 1.0, Quantity("pace"): -call.distance_nm}
            self._expressions[Quantity("buffer_hours", place)] = buffer
        accounts, extensions = Accounts(instance), instance.extensions
        # The cost may have a term in the CO2, and a constraint in either, so they are written out in this order.
        self.co2_tonnes = self._terms(*(each.co2_tonnes for each in extensions))
        self._expressions[Quantity("co2_tonnes")] = self._terms(accounts.co2_terms, *(e.co2_tonnes for e in extensions))
        self.cost_usd = self._terms(*(each.cost_usd for each in extensions))
        self._expressions[Quantity("cost_usd")] = self._terms(accounts.cost_terms, *(e.cost_usd for e in extensions))
        self.constraints = [
            Row(
                extension.name,
                constraint.name,
                self._terms(constraint.terms),
                -math.inf if constraint.low is None else constraint.low,
                math.inf if constraint.high is None else constraint.high,
            )
            for extension in extensions
            for constraint in extension.constraints
        ]

    def _terms(self, *tables: Mapping[str, float]) -> Terms:
        """The sum of some tables, in an order that does not depend on theirs: it decides how the sum is rounded."""
        instance = self._instance
        parts: dict[Quantity, list[float]] = defaultdict(list)
        for table in tables:
            for name, coefficient in table.items():
                named = self._choices.get(name) or model_quantity(name, len(instance.calls), instance.voyages)
                assert named, "the instance has checked its names"
                for quantity, factor in self._expressions.get(named, {named: 1.0}).items():
                    parts[quantity].append(coefficient * factor)
        return {quantity: total for quantity in sorted(parts) if (total := math.fsum(parts[quantity]))}

    @property
    def all_terms(self) -> list[Terms]:
        """The terms of the cost, of the CO2 and of each constraint."""
        return [self.cost_usd, self.co2_tonnes, *(row.terms for row in self.constraints)]

    def whole_objective(self, name: str) -> Terms:
        """Return all the terms of "cost_usd" or "co2_tonnes": the model's own, with those that are added."""
        return self._expressions[Quantity(name)]

    def places(self, name: str) -> list[int]:
        """Return the calls or arrivals at which any term has the variable of this `name`, also as part of a sum."""
        if any(Quantity(_SUMS.get(name, "")) in terms for terms in self.all_terms):
            return list(range(self._instance.arrivals))
        return sorted({place for terms in self.all_terms for kind, place in terms if kind == name})

    @functools.cached_property
    def minimised(self) -> list[Terms]:
        """The sums of which less is never worse: the cost, the CO2, and each side of each constraint."""
        sums = [self.whole_objective("cost_usd"), self.whole_objective("co2_tonnes")]
        sums += [row.terms for row in self.constraints if row.high < math.inf]
        lower_sides = (row.terms for row in self.constraints if row.low > -math.inf)
        return sums + [{quantity: -value for quantity, value in terms.items()} for terms in lower_sides]

    def rewarded(self, name: str, sign: int = 1) -> set[int]:
        """Return the places at which more of a variable can be better, or with a `sign` of -1, less of it."""
        total = Quantity(_SUMS.get(name, ""))
        places = set()
        for terms in self.minimised:
            shared = terms.get(total, 0.0)
            own = {place: value for (kind, place), value in terms.items() if kind == name}
            candidates = range(self._instance.arrivals) if sign * shared < 0 else own
            places |= {place for place in candidates if sign * (own.get(place, 0.0) + shared) < 0}
        return places

    @property
    def rewards_delay(self) -> bool:
        """Whether a ship can gain by being behind or late, by sailing faster than it must, or by burning more."""
        gains = ("delay_hours", "behind", "late", "hours_late", "leg_fuel_tonnes")
        return any(map(self.rewarded, gains)) or bool(self.rewarded("sailing_hours", -1))

    def as_arrays(self) -> tuple[Any, Any, Any]:
        """Return the arguments `terms`, `coefficients` and `sides` of `add_terms`."""
        rows = self.all_terms
        terms = [(row, _KINDS.index(name), place) for row, own in enumerate(rows) for name, place in own]
        coefficients = [coefficient for own in rows for coefficient in own.values()]
        sides = [(row.low, row.high) for row in self.constraints]
        return np.array(terms, np.int64).reshape(-1, 3), np.array(coefficients), np.array(sides).reshape(-1, 2)

    @property
    def needs_log(self) -> bool:
        """Whether any term is in a single arrival or leg, which `sail` must then log."""
        return any(_KINDS.index(name) >= _DELAY for terms in self.all_terms for name, _ in terms)


def add_terms(
    terms: Any,
    coefficients: Any,
    sides: Any,
    vessels: Any,
    transit_hours: Any,
    choices: Any,
    legs: Any,
    ship: Any,
    state: Any,
    log: Any,
    sums: Any,
) -> None:
    """Add up the rows of the extensions for a population. Like `sail`, it runs compiled or not, with the same results.

    Args:
        terms: For each term its row, the number of its kind and its place, shape (terms, 3).
        coefficients: Shape (terms,).
        sides: The lower and the upper side of each constraint, shape (constraints, 2).
        vessels: Shape (schedules,).
        transit_hours: As for `sail`.
        choices: Shape (choices, schedules).
        legs: As for `sail`.
        ship: As for `sail`.
        state: What `sail` has left in it.
        log: Likewise.
        sums: Zeros of shape (constraints + 3, schedules). Its rows get the added cost, the added CO2, each
            constraint's sum, and last the total by which constraints are broken by more than the margin.
    """
    members = range(len(vessels))
    a, b, c, margin = ship[1], ship[2], ship[3], ship[4]
    for term in range(len(terms)):
        total, kind, place, factor = sums[terms[term][0]], terms[term][1], terms[term][2], coefficients[term]
        voyage, call = place // len(legs), place % len(legs)
        distance, window = legs[call][0], legs[call][1]
        # Each kind has a loop of its own, so that the compiler can vectorise it.
        if kind == _CONSTANT:
            for member in members:
                total[member] += factor
        elif kind == _ARRIVAL_HOUR:
            for member in members:
                hours = 0.0
                for earlier in range(place):
                    hours += transit_hours[earlier][member]
                # An arrival within the margin of the week's end is at the start of the next.
                hours -= WEEK_HOURS * float(np.floor((hours + margin) / WEEK_HOURS))
                total[member] += factor * (hours if hours > 0 else 0.0)
        elif kind == _LEG_FUEL:
            sailing = log[voyage][call][1]
            for member in members:
                speed = distance / sailing[member]
                total[member] += factor * (distance * ((a * speed + b) * speed + c))
        elif _DELAY <= kind <= _HOURS_LATE:
            delay = log[voyage][call][0] if voyage < len(log) else state[2]
            threshold = window if kind >= _LATE else 0.0
            is_binary = kind in (_BEHIND, _LATE)
            for member in members:
                past = 1.0 if is_binary else delay[member] - threshold
                total[member] += factor * past if delay[member] > threshold + margin else 0.0
        else:
            if kind == _SAILING:
                values = log[voyage][call][1]
            elif kind == _TRANSIT:
                values = transit_hours[place]
            elif kind == _CHOICE:
                values = choices[place]
            elif kind == _VESSELS:
                values = vessels
            else:
                values = state[0 if kind == _SEA_FUEL else 1 if kind == _LATE_CALLS else 3]
            for member in members:
                total[member] += factor * values[member]
    excess = sums[len(sums) - 1]
    for row in range(len(sides)):
        total, low, high = sums[2 + row], sides[row][0], sides[row][1]
        for member in members:
            broken = low - total[member] if total[member] < low else total[member] - high
            excess[member] += 0.0 if broken <= margin else broken
