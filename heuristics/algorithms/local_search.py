"""`local`: a local search from the best schedule of each fleet size and count of late calls.

The constants were tuned on instances outside the bundled suite. benchmarks/local_search.py runs on those.
Those for extended instances were chosen on the cases in tests/data/extensions.
"""

import itertools
from typing import Any

import moocore
import numpy as np

from ...common import Floats, InputError
from .array_algorithm import ArrayAlgorithm, Indices, Solutions

# The search starts within this distance of the middle of the box, where all calls share the spare hours equally.
_START_RADIUS = 0.05
# A change of the first variable that is too small to change a fleet size, but shows if it is a speed.
_NUDGE = 1e-6
# This share of the parents comes from the front. The rest keeps the fleet sizes alive that are not on it yet.
_FRONT_SHARE = 0.7
# The reference point of the hypervolume, with the front's own ranges scaled to 1.
_REFERENCE = 1.1
# How often each move is made.
_PERTURB_SHARE = 0.4
_TRANSFER_SHARE = 0.25
_SPLICE_SHARE = 0.22
_EXTRAPOLATE_SHARE = 0.13
# Step sizes are log-uniform. Their lower end shrinks over the run, since tiny steps pay only near an optimum.
_MAX_STEP = 0.5
_FIRST_MIN_STEP = 0.03
_LAST_MIN_STEP = 0.001
# Members within this many places of each other in the archive are neighbours: their late calls are about the same.
_NEIGHBOURS = 3
# An extrapolation adds the difference of two neighbours, times a log-uniform factor.
_MIN_FACTOR = 0.1
_MAX_FACTOR = 1.5
# This share of the offspring also tries its transit times on a fleet of about one ship more or fewer.
_HOP_SHARE = 0.1
# On a network, this share of the offspring takes a whole service from another member, instead of making a move.
_GRAFT_SHARE = 0.25
# On an extended instance the best schedules can form curves. The archive keeps this many of its front, and of a niche.
_MOST_OF_THE_FRONT = 1000
_MOST_OF_A_NICHE = 20
# The combinations of integer choices are spread over this many niches for each fleet size. It is a prime.
_CHOICE_NICHES = 31
# An extension's constraints can cut the box into islands. So this share of the offspring draws some variables anew.
_JUMP_SHARE = 0.1


class LocalSearch(ArrayAlgorithm):
    """A local search that is made for `ScheduleProblem`, as a pymoo algorithm.

    It keeps the best schedule for each fleet size and count of late calls. Each offspring is one of these with a few
    variables changed, on a random scale. It sees only the variables, objectives and constraint of its own evaluations:
    even the number of fleet sizes is found by evaluating. Of a network it also knows `service_starts`. It relies on
    what the variables mean, so it is no general algorithm. The steps depend on how near the end is, so give it a count
    of generations or evaluations.

    On an extended instance, where the fuel does not decide, it keeps the non-dominated schedules of each fleet size
    and combination of integer choices. For that it reads `is_extended` and `choice_levels`.

    Args:
        pop_size: The number of schedules that are evaluated in a generation.
        **kwargs: Passed on to pymoo's `Algorithm`.

    Raises:
        InputError: If `pop_size` is not a whole number of 1 or more.

    Example:
        >>> from pymoo.optimize import minimize
        >>> from shipfront.heuristics import LocalSearch, ScheduleProblem
        >>> problem = ScheduleProblem("demo")
        >>> result = minimize(problem, LocalSearch(), ("n_gen", 20), seed=1)
        >>> problem.evaluations, result.F.shape[1]
        (2000, 3)
    """

    made_for_this_problem = True

    def __init__(self, pop_size: int = 100, **kwargs: Any) -> None:
        super().__init__(pop_size, **kwargs)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        if problem.n_obj != 3 or np.any(problem.xl != 0) or np.any(problem.xu != 1):
            raise InputError("LocalSearch needs three objectives over the unit box, as ScheduleProblem has")
        ends = [*getattr(problem, "service_starts", [0]), problem.n_var]
        self._services = list(itertools.starmap(slice, itertools.pairwise(ends)))
        self._starts = np.array(ends[:-1])
        # It stays 1 until the service has been swept.
        self._fleet_sizes = np.ones(len(self._services), dtype=np.int64)
        self._swept = 0
        self._is_extended = getattr(problem, "is_extended", False)
        self._choice_levels = getattr(problem, "choice_levels", ())

    def _sample(self) -> Floats:
        """Sweep the first variable of the next service from 0 to 1, for `_count_fleet_sizes`."""
        start = 0.5 + self.random_state.uniform(-_START_RADIUS, _START_RADIUS, self.problem.n_var)
        x = np.tile(start, (self.pop_size, 1))
        x[:, self._starts[self._swept]] = [0, *np.linspace(_NUDGE, 1, self.pop_size - 1)]
        return x

    def _select(self, candidates: Solutions) -> Solutions:
        """Keep the best of each niche, or its least infeasible schedule, sorted by niche and then by late calls."""
        if self._swept < len(self._services):
            self._fleet_sizes[self._swept] = _count_fleet_sizes(candidates.F[-self.pop_size :])
            self._swept += 1
        best_rows = _best_by_objectives if self._is_extended else _best_by_fuel
        archive = candidates.take(best_rows(candidates, self._niches(candidates.X)))
        violation = archive.violation()
        least = np.flatnonzero(violation == violation.min())
        self._front = least[moocore.is_nondominated(archive.F[least])]
        return archive

    def _set_optimum(self) -> None:
        self.opt = self._elite.take(self._front)

    def _propose(self, latest: Solutions, archive: Solutions) -> Floats:
        """Change one service of each parent. The services take turns, a generation each."""
        if self._swept < len(self._services):
            return self._sample()
        parents = self._choose_parents(archive)
        turn = self.n_iter % len(self._services)
        service = self._services[turn]
        x = archive.X[parents]
        x[:, service] = self._change_service(archive.X[:, service], parents, int(self._fleet_sizes[turn]))
        if self._is_extended:
            rows = np.flatnonzero(self.random_state.random(len(x)) < _JUMP_SHARE)
            x[rows] = self._jump(archive.X[parents[rows]])
        if len(self._services) > 1:
            rows = np.flatnonzero(self.random_state.random(len(x)) < _GRAFT_SHARE)
            grafted = self._graft(archive.X, parents[rows])
            changed = (grafted != archive.X[parents[rows]]).any(axis=1)
            x[rows[changed]] = grafted[changed]
        return x

    def _jump(self, x: Floats) -> Floats:
        """Draw from one to all of the variables anew."""
        random = self.random_state
        count, variables = x.shape
        changed = random.random(x.shape) < random.random((count, 1))
        changed[np.arange(count), random.integers(variables, size=count)] = True
        return np.where(changed, random.random(x.shape), x)

    def _graft(self, members: Floats, parents: Indices) -> Floats:
        """Copy one whole service from any member of the front. This spreads an improvement over the archive."""
        random, count = self.random_state, len(parents)
        service_of_variable = self._starts.searchsorted(np.arange(members.shape[1]), side="right") - 1
        copied = service_of_variable == random.integers(len(self._services), size=(count, 1))
        return np.where(copied, members[random.choice(self._front, count)], members[parents])

    def _change_service(self, members: Floats, parents: Indices, fleet_sizes: int) -> Floats:
        """Make one move from each parent. `members` and the count of `fleet_sizes` are those of one service."""
        random = self.random_state
        moves = (self._perturb, self._transfer, self._splice, self._extrapolate)
        shares = (_PERTURB_SHARE, _TRANSFER_SHARE, _SPLICE_SHARE, _EXTRAPOLATE_SHARE)
        groups = np.split(parents, random.multinomial(len(parents), shares).cumsum()[:-1])
        x = np.vstack([move(members, group) for move, group in zip(moves, groups, strict=True)])
        if fleet_sizes > 1:
            hop = random.choice([-1, 1], len(x)) * random.uniform(0.5, 1.5, len(x)) / fleet_sizes
            x[:, 0] = members[parents, 0] + np.where(random.random(len(x)) < _HOP_SHARE, hop, 0.0)
        x = x.clip(0, 1)
        # A move can come to nothing, as when a member is spliced with itself. That would waste an evaluation.
        same = np.flatnonzero((x == members[parents]).all(axis=1))
        x[same] = self._perturb(members, parents[same]).clip(0, 1)
        return x

    def _choose_parents(self, archive: Solutions) -> Indices:
        """Draw most from the front, and more often where it is sparse. Draw the rest evenly over the niches."""
        # The square root evens out the contributions, which differ by orders of magnitude.
        on_front = np.sqrt(_contributions(archive.F[self._front]).clip(np.finfo(float).tiny))
        niches = self._niches(archive.X)
        by_niche = 1 / np.bincount(niches)[niches]
        chances = (1 - _FRONT_SHARE) * by_niche / by_niche.sum()
        chances[self._front] += _FRONT_SHARE * on_front / on_front.sum()
        return self.random_state.choice(len(chances), self.pop_size, p=chances)

    def _perturb(self, members: Floats, parents: Indices) -> Floats:
        """Add normal noise to one variable, and on average to one more."""
        x = members[parents]
        count, variables = x.shape
        changed = self.random_state.random(x.shape) < 1 / variables
        changed[np.arange(count), self.random_state.integers(variables, size=count)] = True
        x[changed] += self._step_sizes(count)[changed.nonzero()[0]] * self.random_state.standard_normal(changed.sum())
        return x

    def _transfer(self, members: Floats, parents: Indices) -> Floats:
        """Move an amount from one variable to another, which half the time is the next.

        Good schedules sit on the model's jumps. This keeps the sum of the weights, and so all other transit times.
        """
        random = self.random_state
        x = members[parents]
        count, variables = x.shape
        rows = np.arange(count)
        to, anywhere = random.integers(variables, size=(2, count))
        source = np.where(random.random(count) < 0.5, (to + 1) % variables, anywhere)
        gains, loses = x[rows, to], x[rows, source]
        amount = self._step_sizes(count) * random.standard_normal(count)
        amount = amount.clip(-np.minimum(gains, 1 - loses), np.minimum(loses, 1 - gains))
        x[rows, to] += amount
        x[rows, source] -= amount
        return x

    def _splice(self, members: Floats, parents: Indices) -> Floats:
        """Copy a stretch of up to half the variables from a neighbour, or from any member of the front.

        On a long loop, this joins improvements that were found at different calls.
        """
        random = self.random_state
        count, variables = len(parents), members.shape[1]
        near = random.random(count) < 0.5
        donors = np.where(near, self._neighbours(members, parents), random.choice(self._front, count))
        first = random.integers(variables, size=(count, 1))
        length = random.integers(max(variables // 2, 1), size=(count, 1)) + 1
        return np.where((np.arange(variables) - first) % variables < length, members[donors], members[parents])

    def _extrapolate(self, members: Floats, parents: Indices) -> Floats:
        """Step along the difference of two neighbours, which tends to follow the jumps that they both sit on."""
        difference = members[self._neighbours(members, parents)] - members[self._neighbours(members, parents)]
        return members[parents] + self._log_uniform(_MIN_FACTOR, _MAX_FACTOR, len(parents))[:, None] * difference

    def _neighbours(self, members: Floats, parents: Indices) -> Indices:
        offsets = self.random_state.integers(-_NEIGHBOURS, _NEIGHBOURS + 1, len(parents))
        return (parents + offsets).clip(0, len(members) - 1)

    def _step_sizes(self, count: int) -> Floats:
        least = _FIRST_MIN_STEP * (_LAST_MIN_STEP / _FIRST_MIN_STEP) ** self.termination.perc
        return self._log_uniform(least, _MAX_STEP, count)

    def _log_uniform(self, low: float, high: float, count: int) -> Floats:
        return low * np.float_power(high / low, self.random_state.random(count))

    def _niches(self, x: Floats) -> Indices:
        """Number each row's niche from 0: its total of ships, and within that its integer choices."""
        combination = np.zeros(len(x), dtype=np.int64)
        for column, levels in enumerate(self._choice_levels, -len(self._choice_levels)):
            if levels:
                combination = (combination * levels + _level(x[:, column], levels)) % _CHOICE_NICHES
        fleets = _level(x[:, self._starts], self._fleet_sizes).sum(axis=1)
        return fleets * _CHOICE_NICHES + combination if self._choice_levels else fleets


def _level(x: Floats, levels: Any) -> Indices:
    """Which of so many `levels`, each with an equal share of the interval, the variables stand for."""
    return np.minimum((x * levels).astype(np.int64), levels - 1)


def _best_by_fuel(candidates: Solutions, fleets: Indices) -> Indices:
    """The rows that burn less than all of their fleet size with no more late calls."""
    violation = candidates.violation()
    # Within a fleet size, cost and CO2 both rise with the fuel, unless one of them is the same for all.
    fuel = candidates.F[:, 0] + candidates.F[:, 1]
    unreliability = candidates.F[:, 2]
    # Of equals the newest comes first, so that the search can drift across a plateau.
    age = -np.arange(len(fuel))
    order = np.lexsort((age, fuel, unreliability, violation, fleets))
    # A schedule stays if it is the first of its fleet size, or feasible and burns less than all before it there.
    # A key is the fuel's rank, shifted below all keys of smaller fleets, so the running minimum restarts with each.
    rank = np.unique(np.where(violation > 0, np.inf, fuel), return_inverse=True)[1]
    key = (rank - fleets * len(rank))[order]
    return order[np.append(True, key[1:] < np.minimum.accumulate(key)[:-1])]


def _best_by_objectives(candidates: Solutions, niches: Indices) -> Indices:
    """The rows that are not dominated, among all or in their niche. Where they are too many, the crowded ones go."""
    violation, objectives = candidates.violation(), candidates.F
    age = -np.arange(len(niches))
    order = np.lexsort((age, objectives[:, 0], objectives[:, 2], violation, niches))
    is_kept = np.zeros(len(niches), dtype=bool)

    def keep_front(rows: Indices, most: int) -> None:
        rows = rows[violation[rows] == 0]
        if len(rows) > 1:
            rows = rows[moocore.is_nondominated(objectives[rows])]
        if len(rows) > most:
            rows = rows[np.argsort(_contributions(objectives[rows]), kind="stable")[-most:]]
        is_kept[rows] = True

    keep_front(order, _MOST_OF_THE_FRONT)
    for rows in np.split(order, np.flatnonzero(np.diff(niches[order])) + 1):
        if violation[rows[0]] > 0 or len(rows) == 1:
            is_kept[rows[0]] = True
        else:
            keep_front(rows, _MOST_OF_A_NICHE)
    return order[is_kept[order]]


def _contributions(front: Floats) -> Floats:
    """The hypervolume that each point adds to the others, with the front's own ranges scaled to 1."""
    ranges = np.ptp(front, axis=0)
    scaled = (front - front.min(axis=0)) / np.where(ranges > 0, ranges, 1.0)
    return moocore.hv_contributions(scaled, ref=[_REFERENCE] * 3)


def _count_fleet_sizes(sweep: Floats) -> int:
    """Count the plateaus in the objectives of a sweep.

    If even the nudge between its first two rows shows, the first variable is not a fleet size, and there is only one.
    """
    changes = (sweep[1:] != sweep[:-1]).any(axis=1)
    return 1 if changes[:1].any() else 1 + int(changes.sum())
