"""The table of docs/suite.md: each instance of `core`, and the median hypervolume ratio of each baseline on it."""

import statistics
import tempfile

from shipfront.compare import Settings, run_study
from shipfront.compare.baselines import BASELINES
from shipfront.compare.scoring import Scorer
from shipfront.heuristics import ScheduleProblem
from shipfront.instances.suite import suite_members

TITLES = ("Instance", "Calls × voyages", "Variables", "Limit (h)", "Points", "10–60% late")


def facts(case):
    instance, late = case.instance, case.front.objectives[:, 2]
    limit = instance.max_final_delay_hours
    return [
        f"`{case.label}`",
        f"{len(instance.calls)} × {instance.voyages}",
        ScheduleProblem(instance).n_var,
        "" if limit is None else f"{limit:g}",
        len(late),
        ((late >= 0.1) & (late <= 0.6)).sum(),
    ]


def main():
    with tempfile.TemporaryDirectory() as folder:
        study = run_study(suite_members("core"), folder, Settings(BASELINES), workers=1, baselines=True)
        print(f"| {' | '.join([*TITLES, *(f'`{name}`' for name in BASELINES)])} |")
        print("| --- |" + " ---: |" * (len(TITLES) + len(BASELINES) - 1))
        for case in study.cases:
            ratio = Scorer(case.front).hypervolume_ratio
            medians = [
                statistics.median(ratio(run.final.objectives) for run in study.runs(case.label, name))
                for name in BASELINES
            ]
            cells = [f"**{median:.3f}**" if median == max(medians) else f"{median:.3f}" for median in medians]
            print(f"| {' | '.join(map(str, facts(case) + cells))} |")


if __name__ == "__main__":
    main()
