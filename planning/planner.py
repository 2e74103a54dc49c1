"""`plan`: search each fleet size on ever more seasons, and report the result and today's timetable on others."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..common import WEEK_HOURS, InputError, counted, worker_count
from ..formulation import Schedule
from ..formulation.simulation import objective_rows, violations
from ..formulation.solvers import StoppingCriterion, StopReason
from ..instances import AnyInstance, Instance, Variation
from .fleet_search import TRIALS_AT_ONCE, FleetSearch
from .fleets import choose_fleets, lap_hours_when_behind, speed_steps
from .plans import MOST_BEHIND, Plan, PlanPoint, cheapest_of
from .seasons import UNSEEN_STREAM, affordable_seasons, final_delay_limit_hours, plain_service, season_blocks
from .unseen import sail_unseen

MAX_EFFORT = 1000
REPORTED_SEASONS = 20_000
# A service of many calls and voyages gets fewer seasons, so that they hold at most so many arrivals.
_REPORTED_ARRIVALS = 20_000_000
_SEARCHED_ARRIVALS = 4_000_000
# Measuring cannot be stopped, so all timetables together sail at most so many: about half a minute of one core.
_MEASURED_ARRIVALS = 25_000_000_000
# The search checks for a stop after this many arrivals: about a twentieth of a second for each fleet size.
_ARRIVALS_BETWEEN_STEPS = 50_000_000
# A timetable is listed only if it saves this share of the fuel bill on the more punctual ones of its fleet size.
_LEAST_SAVING = 2e-4


@dataclass(frozen=True)
class _Stage:
    seasons: int
    trials_per_call: int
    longest_step_hours: float


# Few seasons find the shape of a timetable quickly. More of them then undo what fitted those few by chance.
_STAGES = (_Stage(256, 700, 72), _Stage(1024, 450, 16), _Stage(8192, 70, 6))
# Cut the trials to sail at most 60 billion arrivals, about a minute of one core, but keep at least a quarter of them.
_USUAL_ARRIVALS = 60e9
_LEAST_SHARE_OF_TRIALS = 0.25


@dataclass(frozen=True)
class PlanStep:
    """How far a search has come.

    Attributes:
        done: The work that is done.
        total: All of the search's work. Once that is done, its result is measured.
        seasons: The number of seasons that are now sailed.
    """

    done: int
    total: int
    seasons: int

    def __str__(self) -> str:
        return f"{'searching' if self.done < self.total else 'measuring'} on {self.seasons:,} seasons"


def plan(
    instance: AnyInstance,
    seed: int = 1,
    *,
    vessels: int | None = None,
    effort: float = 1.0,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[PlanStep], object] | None = None,
) -> Plan:
    """Search for the timetables that are best on average over seasons, in whole hours and tenths of a knot.

    A ship that is behind can catch up on each of them. In 95% of seasons it ends at most a week behind, and within
    `max_final_delay_hours`. Ctrl-C ends the search, and the timetables found so far are returned.

    Args:
        instance: The service. Its calls say how their times vary.
        seed: The same seed gives the same plan, with any number of workers.
        vessels: The one fleet size to consider. Default: all that the instance allows.
        effort: A factor on the number of trials, above 0 and at most 1,000.
        time_limit: Seconds after which the search ends early. Measuring its result takes a few more.
        workers: How many fleet sizes to search at once. Default: one for each core.
        progress: Gets a `PlanStep` a few times a second.

    Returns:
        The front of mean cost, CO2 and late calls, as measured on seasons that the search has not seen. It is not
        proven. It has no points if none was found that keeps the limit on the final delay.

    Raises:
        InputError: If no fleet size lets a ship catch up, an argument is out of its range, or `instance` is a network
            or extended.

    Example:
        >>> from shipfront.instances import load_instance
        >>> found = plan(load_instance("tiny-1"), effort=0.05)
        >>> found.cheapest(at_most_late=0.1).unreliability <= 0.1
        True
    """
    instance = plain_service(instance, "`plan`")
    if not 0 < effort <= MAX_EFFORT:
        raise InputError(f"effort: must be above 0 and at most {MAX_EFFORT}, got {effort}")
    stop, threads = StoppingCriterion(time_limit), worker_count(workers)
    variation = Variation(instance)
    variation.draw(range(0), seed)  # Refuses a bad seed.
    fleets = choose_fleets(instance, vessels)
    searches = [FleetSearch(instance, size, speeds, seed) for size, speeds in fleets.speeds.items()]
    # Ctrl-C is caught to the end, so that one which comes while the result is measured loses nothing.
    with stop.stop_on_signals(), ThreadPoolExecutor(threads) as pool:
        stopped = _search(instance, searches, seed, effort, stop, pool, progress)
        found = [Schedule(search.vessels, *timetable) for search in searches for timetable in search.timetables()]
        arrivals = min(_REPORTED_ARRIVALS, _MEASURED_ARRIVALS // len(found))
        seasons = affordable_seasons(instance, REPORTED_SEASONS, arrivals)
        if progress:
            progress(PlanStep(1, 1, seasons))
        holding = [
            PlanPoint(each.vessels, each.speed_knots, each.transit_hours, unseen)
            for each, unseen in zip(found, sail_unseen(instance, found, seasons, seed, pool.map), strict=True)
            if max(unseen.over_a_week_behind, unseen.over_the_limit or 0) <= MOST_BEHIND
        ]
        points = _front(holding)
        today, notes_on_today = _todays_point(instance, points, seasons, seed)
    same_fleet = today and cheapest_of((p for p in holding if p.vessels == today.vessels), today.unreliability)
    notes = list(fleets.notes)
    if lacking := sorted(fleets.speeds.keys() - {point.vessels for point in holding}):
        sizes = counted(lacking[0], "ship") if len(lacking) == 1 else f"{', '.join(map(str, lacking))} ships"
        notes.append(
            f"No timetable for {sizes} was found that ends at most {final_delay_limit_hours(instance):g} hours behind "
            f"in {1 - MOST_BEHIND:.0%} of seasons."
        )
    return Plan(
        instance.name,
        instance.content_hash,
        int(seed),
        seasons,
        tuple(points),
        today,
        same_fleet,
        variation.assumptions,
        (*notes, *notes_on_today),
        stopped and stopped.value,
    )


def _search(
    instance: Instance,
    searches: Sequence[FleetSearch],
    seed: int,
    effort: float,
    stop: StoppingCriterion,
    pool: ThreadPoolExecutor,
    progress: Callable[[PlanStep], object] | None,
) -> StopReason | None:
    """Run the stages, and return the reason if they are stopped. All fleet sizes advance together."""

    def for_each_fleet(step: Callable[..., None], *arguments: object) -> None:
        list(pool.map(lambda search: None if stop.reason else step(search, *arguments), searches))

    seasons = [affordable_seasons(instance, stage.seasons, _SEARCHED_ARRIVALS) for stage in _STAGES]
    trials = [stage.trials_per_call * len(instance.calls) for stage in _STAGES]
    arrivals = len(searches) * instance.arrivals * float(np.dot(seasons, trials))
    share = min(1.0, max(_LEAST_SHARE_OF_TRIALS, _USUAL_ARRIVALS / arrivals))
    rounds = [math.ceil(effort * share * count / TRIALS_AT_ONCE) for count in trials]
    done, total = 0, int(np.dot(seasons, rounds))
    # Timetables are chosen for keeping the limit on these seasons, so they need some room to keep it on others.
    most_behind = max(0.0, MOST_BEHIND - 3 * math.sqrt(MOST_BEHIND * (1 - MOST_BEHIND) / seasons[-1]))
    for index, stage in enumerate(_STAGES):
        blocks = list(season_blocks(instance, seasons[index], seed, UNSEEN_STREAM + 1 + index))
        for_each_fleet(FleetSearch.use_seasons, blocks, most_behind)
        at_once = max(1, _ARRIVALS_BETWEEN_STEPS // (TRIALS_AT_ONCE * seasons[index] * instance.arrivals))
        for start in range(0, rounds[index], at_once):
            if progress:
                progress(PlanStep(done, total, seasons[index]))
            if reason := stop.reason:
                return reason
            some = min(at_once, rounds[index] - start)
            for_each_fleet(FleetSearch.advance, some, stage.longest_step_hours)
            done += some * seasons[index]
    return stop.reason


def _front(points: Sequence[PlanPoint]) -> list[PlanPoint]:
    """The points that no other beats and that differ enough to list, the most punctual first."""
    ordered = sorted(points, key=lambda point: (point.unreliability, point.cost_usd, point.co2_tonnes))
    values = objective_rows(ordered)
    front, last_fuel_usd = [], {}
    for index, point in enumerate(ordered):
        is_beaten = (values[:index] <= values[index]).all(axis=1).any()
        if not is_beaten and point.unseen.fuel_usd <= (1 - _LEAST_SAVING) * last_fuel_usd.get(point.vessels, math.inf):
            front.append(point)
            last_fuel_usd[point.vessels] = point.unseen.fuel_usd
    return front


def _todays_point(
    instance: Instance, points: Sequence[PlanPoint], seasons: int, seed: int
) -> tuple[PlanPoint | None, list[str]]:
    """Sail the instance's own timetable if it has one, even an infeasible one, and note what it assumes and breaks.

    If its top speed is not given, take the one at which the plan's `points` save the least.
    """
    if instance.timetable is None or instance.timetable.transit_hours is None:
        return None, []
    transit, given_knots = instance.timetable.transit_hours, instance.timetable.speed_knots
    vessels = round(sum(transit) / WEEK_HOURS)
    speeds = _possible_speeds(instance, transit) if given_knots is None else [given_knots]
    schedules = [Schedule(vessels, speed, transit) for speed in speeds]
    candidates = [
        PlanPoint(vessels, speed, transit, unseen)
        for speed, unseen in zip(speeds, sail_unseen(instance, schedules, seasons, seed), strict=True)
    ]
    today = min(candidates, key=lambda candidate: (_saving_usd(candidate, points), candidate.unreliability))
    notes = []
    if given_knots is None:
        notes.append(
            f"Today's top speed is not given (timetable.speed_knots). It is taken as {today.speed_knots:g} knots, "
            "at which today's timetable compares best."
        )
    if reasons := violations(instance, today.schedule):
        notes.append(f"Today's timetable is outside what the search may choose: {'; '.join(reasons)}.")
    return today, notes


def _possible_speeds(instance: Instance, transit_hours: Sequence[float]) -> list[float]:
    """The top speeds that keep the timetable after the planned stays and let a ship catch up, or else the greatest."""
    steps = speed_steps(instance)
    distances, stays = np.array([(call.distance_nm, call.handling_hours) for call in instance.calls]).T
    keeps_time = (stays + instance.wasted_hours + distances / steps[:, None] <= transit_hours).all(axis=1)
    catches_up = lap_hours_when_behind(instance, steps) <= sum(transit_hours)
    return steps[keeps_time & catches_up].tolist() or [float(steps[-1])]


def _saving_usd(today: PlanPoint, points: Sequence[PlanPoint]) -> float:
    """What the cheapest of the `points` that is as punctual would save, or 0 if none is."""
    rival = cheapest_of(points, today.unreliability)
    return today.cost_usd - rival.cost_usd if rival else 0.0
