"""Studies whose runs are staged from the known fronts, so that their scores are known beforehand."""

from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from unittest import mock

import numpy as np
from known import known_front, known_instance

from shipfront.compare import Case, Run, Settings
from shipfront.compare.study import RunScorer
from shipfront.formulation import Bound, Front, Schedule, Scope, Simulator
from shipfront.heuristics import Improvements


@contextmanager
def blank_plots(padding=0):
    """Build every plot, but save it as an empty picture and so many more bytes. Drawing is most of a report's time."""

    def save(_figure, stream, **_options):
        stream.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="350" height="250"/>' + b" " * padding)

    with mock.patch("matplotlib.figure.Figure.savefig", save):
        yield


@contextmanager
def no_plots(padding=0):
    """As `blank_plots`, and a study's report does not build its instances' plots either."""
    from shipfront.compare.report import sections
    from shipfront.pages import new_figure

    names = [name for name in vars(sections) if name.endswith("_plot")]
    with blank_plots(padding), mock.patch.multiple(sections, **dict.fromkeys(names, lambda *_: (new_figure(2), ""))):
        yield


def known_case(name, *, label=None, certified=True, scope=None, keep=slice(None), **changes):
    instance, data, scope = known_instance(name, **changes), known_front(name), scope or Scope()
    bounds = []
    for vessels, steps in data["by_fleet"].items():
        ends = [late - 1 for late, _ in steps[1:]] + [instance.arrivals - 1]
        bounds += [
            Bound(vessels=int(vessels), late_from=late, late_to=end, sea_fuel_tonnes=fuel)
            for (late, fuel), end in zip(steps, ends, strict=False)
        ]
    points = [
        Simulator(instance).point(Schedule(point["vessels"], point["speed_knots"], tuple(point["transit_hours"])))
        for point in data["points"]
    ]
    front = Front(
        instance=instance.name,
        instance_hash=instance.content_hash,
        certified=certified,
        gap=1e-6,
        scope=scope,
        points=tuple(points[keep]),
        bounds=tuple(bounds),
        solvers={},
    )
    return Case(label or name, instance, scope, front)


def staged_run(case, algorithm, seed, points, *, evaluations=None, message=""):
    """A run that evaluated these points' schedules at these evaluations, and returned them all."""
    transit = np.reshape([point.transit_hours for point in points], (-1, len(case.instance.calls)))
    final = Simulator(case.instance).population([p.vessels for p in points], [p.speed_knots for p in points], transit)
    when = np.arange(1, len(points) + 1) if evaluations is None else np.array(evaluations)
    seen = Improvements(when, final.vessels, final.late_calls, final.sea_fuel_tonnes, final.objectives)
    return Run(case.label, algorithm, seed, message, 100, 0.01, final, seen)


@dataclass(frozen=True)
class StagedStudy:
    """What a report reads of a study.

    `found` has, by algorithm, how many of the front's points each run has; a run with none has failed. `changes` has
    other values for the fields of an algorithm's runs, and `lacking` the pairs of a case and an algorithm without runs.
    """

    folder: Path
    cases: tuple[Case, ...]
    found: dict[str, list[int]]
    changes: dict[str, dict] = field(default_factory=dict)
    lacking: tuple[tuple[str, str], ...] = ()
    names: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=lambda: {"shipfront": "staged"})
    libraries: dict[str, dict[str, str]] = field(default_factory=dict)
    deterministic: frozenset[str] = frozenset()
    made_for_this_problem: frozenset[str] = frozenset()
    _manifest: None = None

    @property
    def settings(self):
        return Settings(runs=max(map(len, self.found.values())), population=4, generations=25)

    @property
    def algorithms(self):
        return tuple(self.found)

    @property
    def display_names(self):
        return {algorithm: self.names.get(algorithm, algorithm) for algorithm in self.found}

    def scorer(self, case):
        return RunScorer(case, self.settings.evaluations)

    def seeds(self, label, algorithm):
        return () if (label, algorithm) in self.lacking else range(1, len(self.found[algorithm]) + 1)

    def runs(self, label, algorithm):
        [case] = [case for case in self.cases if case.label == label]
        for seed, count in zip(self.seeds(label, algorithm), self.found[algorithm], strict=False):
            message = "" if count else f"{algorithm} broke"
            run = staged_run(case, algorithm, seed, case.front.points[:count], message=message)
            yield replace(run, **self.changes.get(algorithm, {}))
