"""Seeded random extensions of tiny instances, with a simulator and a search that share no code with the product."""

import itertools
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
from tiny import tiny_instance, with_limit

from shipfront.formulation import extend

BY_CALL = ("transit_hours", "buffer_hours", "arrival_hour")
BY_LEG = ("delay_hours", "behind", "late", "hours_late", "sailing_hours", "leg_fuel_tonnes")
TOTALS = ("vessels", "pace", "sea_fuel_tonnes", "late_calls", "final_delay_hours")
MARGIN = 1e-6


def voyages_of(instance, vessels, speed, transit):
    """The model's variables for many schedules, by their names and indices. It follows the ship by the clock."""
    a, b, c = instance.ship.fuel_tonnes_per_nm
    values = SimpleNamespace(vessels=vessels, pace=1 / speed, **{name: {} for name in BY_CALL + BY_LEG})
    planned, arrival = np.zeros(len(speed)), np.zeros(len(speed))
    for k, (i, call) in itertools.product(range(1, instance.voyages + 1), enumerate(instance.calls, 1)):
        if k == 1:
            values.transit_hours[i] = transit[:, i - 1]
            values.buffer_hours[i] = transit[:, i - 1] - call.distance_nm / speed
            values.arrival_hour[i] = np.where(planned % 168 >= 168 - MARGIN, 0, planned % 168)
        behind, late = arrival > planned + MARGIN, arrival > planned + call.window_hours + MARGIN
        departure = np.where(behind, arrival + instance.queue_hours[k - 1, i - 1], planned)
        departure = departure + instance.port_hours[k - 1, i - 1]
        values.behind[k, i], values.late[k, i] = behind * 1.0, late * 1.0
        values.delay_hours[k, i] = behind * (arrival - planned)
        values.hours_late[k, i] = late * (arrival - planned - call.window_hours)
        planned = planned + transit[:, i - 1]
        hours = np.clip(planned - departure, call.distance_nm / speed, call.distance_nm / instance.ship.speed_knots[0])
        knots, arrival = call.distance_nm / hours, departure + hours
        values.sailing_hours[k, i] = hours
        values.leg_fuel_tonnes[k, i] = call.distance_nm * (a * knots**2 + b * knots + c)
    values.final_delay_hours = (arrival > planned + MARGIN) * (arrival - planned)
    values.sea_fuel_tonnes, values.late_calls = sum(values.leg_fuel_tonnes.values()), sum(values.late.values())
    per_year, queue_days = 365 / (7 * instance.voyages), instance.queue_hours.sum() / 24
    heavy = per_year * (values.sea_fuel_tonnes + instance.ship.heavy_tonnes_per_day * queue_days)
    diesel = per_year * instance.ship.diesel_tonnes_per_day * (queue_days + instance.port_hours.sum() / 24)
    hire = 365 * instance.fleet.charter_usd_per_day * (instance.fleet.billed_vessels or vessels)
    values.cost_usd = hire + instance.prices.heavy_usd_per_tonne * heavy + instance.prices.diesel_usd_per_tonne * diesel
    values.co2_tonnes = instance.co2_per_fuel * (heavy + diesel)
    return values


def total(terms, values):
    """A list of (name, index, coefficient), on a Pyomo model or on what `voyages_of` returns."""
    return sum(
        c * (getattr(values, name) if index is None else getattr(values, name)[index]) for name, index, c in terms
    )


def floor_hours(instance, speed):
    distance, handling = np.array([(call.distance_nm, call.handling_hours) for call in instance.calls]).T
    top = speed if instance.transit_floor == "planned_speed" else np.full(len(speed), instance.ship.speed_knots[1])
    return handling + distance / top[:, None]


def repaired(instance, vessels, speed, transit):
    """The nearest decisions that keep Eqs. 23 to 25, and which of them can."""
    speed = speed.clip(*instance.ship.planned_range_knots)
    floor = floor_hours(instance, speed)
    shares, room = np.maximum(transit - floor, 1e-13), 168 * vessels - floor.sum(axis=1)
    return speed, floor + shares / shares.sum(axis=1, keepdims=True) * room[:, None], room >= 0


@dataclass
class Case:
    """A plain instance, and an extension of it as lists of terms."""

    plain: object
    choices: list  # Each is (low, high, whether it is an integer).
    cost: list
    co2: list
    constraints: list  # Each is (low or None, terms, high or None).

    def __call__(self, model, _instance):
        model.x = pyo.Var(range(len(self.choices)), bounds=lambda _, n: self.choices[n][:2])
        for n, (_, _, integer) in enumerate(self.choices):
            model.x[n].domain = pyo.Integers if integer else pyo.Reals
        model.co2_tonnes += total(self.co2, model)
        model.cost_usd += total(self.cost, model)
        model.limits = pyo.ConstraintList()
        for low, terms, high in self.constraints:
            model.limits.add((low, total(terms, model), high))

    @property
    def instance(self):
        return extend(self.plain, self)

    def simulate(self, rows, tolerance=1e-9):
        """The cost, the CO2 and the late calls of rows of decisions, and by how much each breaks the constraints."""
        calls = len(self.plain.calls)
        values = voyages_of(self.plain, rows[:, 0], rows[:, 1], rows[:, 2 : 2 + calls])
        values.x = rows[:, 2 + calls :].T
        values.co2_tonnes = values.co2_tonnes + total(self.co2, values)
        values.cost_usd = values.cost_usd + total(self.cost, values)
        limit = [(None, [("final_delay_hours", None, 1)], self.plain.max_final_delay_hours)]
        excess = np.zeros(len(rows))
        for low, terms, high in self.constraints + limit:
            excess += 0 if low is None else np.maximum(low - total(terms, values) - tolerance, 0)
            excess += 0 if high is None else np.maximum(total(terms, values) - high - tolerance, 0)
        return np.column_stack([values.cost_usd, values.co2_tonnes, values.late_calls]), excess

    def valid(self, rows):
        calls, rows = len(self.plain.calls), rows.copy()
        rows[:, 0] = rows[:, 0].round().clip(*self.plain.fleet.vessels)
        rows[:, 1], rows[:, 2 : 2 + calls], fits = repaired(self.plain, rows[:, 0], rows[:, 1], rows[:, 2 : 2 + calls])
        for column, (low, high, integer) in enumerate(self.choices, 2 + calls):
            rows[:, column] = (rows[:, column].round() if integer else rows[:, column]).clip(low, high)
        return rows[fits]

    def random_rows(self, random, size):
        fewest, most = self.plain.fleet.vessels
        low, high = self.plain.ship.planned_range_knots
        vessels = random.integers(fewest, most + 1, size)
        transit = 168 * vessels[:, None] * random.dirichlet(np.ones(len(self.plain.calls)), size)
        choices = [
            random.uniform(low - 0.2 * (high - low), high + 0.2 * (high - low), size) for low, high, _ in self.choices
        ]
        return self.valid(np.column_stack([vessels, random.uniform(low - 1, high + 2, size), transit, *choices]))

    def grid(self, steps):
        """Every fleet size, with evenly spaced speeds, choices and shares of the slack."""
        calls = len(self.plain.calls)
        cuts = np.array(list(itertools.combinations_with_replacement(range(steps + 1), calls - 1)), float)
        shares = np.diff(cuts.reshape(len(cuts), calls - 1), prepend=0, append=steps, axis=1) / steps
        fewest, most = self.plain.fleet.vessels
        axes = [range(fewest, most + 1), np.unique(np.linspace(*self.plain.ship.planned_range_knots, steps + 1))]
        axes += [np.linspace(low, high, 3) for low, high, _ in self.choices]
        others = np.array(list(itertools.product(*axes)), float)
        floors = floor_hours(self.plain, others[:, 1])
        return self.valid(
            np.vstack([np.column_stack([others[:, :2], floors + each, others[:, 2:]]) for each in shares])
        )

    def searched(self, front, seed, rounds, size=400, steps=6):
        """Yield the values of feasible schedules: of a grid, and then of a local search for what the front lacks."""
        random, calls = np.random.default_rng(seed), len(self.plain.calls)
        rows = np.vstack([self.grid(steps), self.random_rows(random, size), decisions_of(front.points, self)])
        kept, kept_score = rows[:0], np.empty(0)
        spans = np.array([0.02, 0.1, *[1.0] * calls, *(0.02 * (high - low) for low, high, _ in self.choices)])
        for _ in range(rounds):
            values, excess = self.simulate(rows)
            yield values[excess == 0]
            score = np.where(excess > 0, -1e6 - excess, advantage(values, front).clip(-1e5, 1e5))
            kept, kept_score = np.vstack([kept, rows]), np.concatenate([kept_score, score])
            # Noise in the ranking keeps the search spread over the whole front.
            best = np.argsort(-kept_score - random.exponential(2e-4, len(kept)))[: size // 2]
            kept, kept_score = kept[best], kept_score[best]
            moves = 10 ** random.uniform(-3, 2, (size, 1)) * spans * random.normal(size=(size, len(spans)))
            moves *= random.random(moves.shape) < 0.5
            moves[np.arange(size), 2 + random.integers(calls, size=size)] -= moves[:, 2 : 2 + calls].sum(axis=1)
            rows = self.valid(
                np.vstack([kept[random.integers(len(kept), size=size)] + moves, self.random_rows(random, 40)])
            )


def decisions_of(points, case):
    rows = [(point.vessels, point.speed_knots, *point.transit_hours, *point.choices.values()) for point in points]
    return np.array(rows).reshape(-1, 2 + len(case.plain.calls) + len(case.choices))


def advantage(values, front):
    """By what share of the scale each row of values beats all the front's points that have no more late calls."""
    points = np.array([(point.cost_usd, point.co2_tonnes, point.late_calls) for point in front.points]).reshape(-1, 3)
    if not len(points):
        return np.full(len(values), np.inf)
    scale = np.maximum(np.ptp(points[:, :2], axis=0), 0.01 * np.abs(points[:, :2].min(axis=0))).clip(1e-6)
    found = []
    for rows in np.array_split(values, len(values) // 500 + 1):
        ahead = np.maximum(*((points[:, n] - rows[:, n, None]) / scale[n] for n in (0, 1)))
        found.append(np.where(points[:, 2] <= rows[:, 2, None], ahead, np.inf).min(axis=1))
    return np.concatenate(found)


def random_case(seed):
    """One in four only adds constraints. One in three may reward delay or hurrying, and one in eight also fuel."""
    random = np.random.default_rng([seed, 1])
    plain = tiny_instance(seed, calls=(2, 4), voyages=(1, 2, 3, 3, 4))
    plain = with_limit(plain, seed // 2) if seed % 2 else plain
    kinds = [(0, 1, True), (-2, 3, True), (0, 50.0, False), (-1.0, 1.0, False)]
    case = Case(plain, [kinds[n] for n in random.integers(4, size=random.integers(3))], [], [], [])
    rows = case.random_rows(random, 600)
    values = voyages_of(plain, rows[:, 0], rows[:, 1], rows[:, 2 : 2 + len(plain.calls)])
    values.x = rows[:, 2 + len(plain.calls) :].T
    rewards_fuel = random.random() < 1 / 8
    rewards_delay = rewards_fuel or random.random() < 1 / 4

    def terms(spread, kinds):
        """One to three groups of terms, each of which varies by about `spread` among random schedules."""
        found = []
        for name in random.choice(kinds + ["x"] * 3 * bool(case.choices), random.integers(1, 4), replace=False):
            variable = getattr(values, name)
            indices = (
                list(range(len(case.choices)))
                if name == "x"
                else list(variable)
                if name in BY_CALL + BY_LEG
                else [None]
            )
            if random.random() < 0.7:
                indices = [indices[n] for n in sorted(set(random.integers(len(indices), size=2)))]
            is_free = name in (*BY_CALL, "x", "vessels", "pace") or (
                rewards_fuel if "_tonnes" in name else rewards_delay
            )
            sign = random.choice([-1, 1]) if is_free else -1 if name == "sailing_hours" else 1
            group = [(str(name), index, sign * random.choice([1, random.uniform(0.3, 1)])) for index in indices]
            size = spread / max(np.std(total(group, values)), 1e-3 if name == "pace" else 0.3)
            found += [(name, index, float(f"{size * weight:.3g}")) for name, index, weight in group]
        return found

    names = [*BY_CALL, *BY_LEG, *TOTALS]
    if seed % 4:
        spread = max(values.co2_tonnes.std(), 0.01 * values.co2_tonnes.mean()) * random.choice([0.1, 0.5, 2])
        case.cost = terms(150 * spread, [*names, "co2_tonnes"])
        case.co2 = terms(spread, names) if random.random() < 0.4 else []
    # The constraints are set so that this schedule keeps them all.
    reference = np.argmin(case.simulate(rows)[1] + random.random(len(rows)) * 1e-9)
    for _ in range(random.integers(0 if case.cost else 1, 4)):
        own = terms(10.0, [*names, "co2_tonnes", "cost_usd"] if not case.cost else names)
        level, room = total(own, values)[reference], random.choice([0.01, 1, 5])
        low = level - 10 * random.random() if rewards_fuel and random.random() < 0.3 else None
        case.constraints.append((low, own, float(np.ceil(100 * (level + room)) / 100)))
    return case


def faults_of(case, front, seed, rounds):
    """What is wrong with a front, by the simulator and the search above."""
    stated = np.array([(point.cost_usd, point.co2_tonnes, point.late_calls) for point in front.points]).reshape(-1, 3)
    values, excess = case.simulate(decisions_of(front.points, case), tolerance=MARGIN)
    faults = ["a point is infeasible"] * bool(excess.any())
    faults += ["a point is misstated"] * (not np.allclose(values, stated, rtol=1e-9, atol=1e-9))
    count = 0
    for values in case.searched(front, seed, rounds):
        count += len(values)
        if front.excludes(*values.T).any():
            faults.append("a schedule lies below a corner")
        if front.resolution is None:
            values = values * (1 + 2 * front.gap, 1 + 2 * front.gap, 1)
        if front.certified and (advantage(values, front) > (front.resolution or 0)).any():
            faults.append(f"a schedule beats the guarantee: {advantage(values, front).max():.3g} of the scale")
    return faults + ["the search found no feasible schedule"] * (not count)
