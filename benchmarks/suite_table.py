"""The table of docs/suite.md: each built-in algorithm's median hypervolume ratio on each bundled instance."""

import argparse
import statistics
from pathlib import Path

from shipfront.compare.scoring.indicators import Scorer
from shipfront.compare.study.records import Settings
from shipfront.compare.study.runner import run_study
from shipfront.instances import load_instance
from shipfront.instances.bundled import bundled_names

ALGORITHMS = ("mogwo", "nsga2", "nsga3", "moead", "smsemoa", "random")
CLEARLY_BEHIND, AT_THE_FRONT = 0.02, 0.999


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--population", type=int, default=100)
    parser.add_argument("--generations", type=int, default=100)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="the study's folder, which resumes; default: one under results/")
    arguments = parser.parse_args()
    settings = Settings(ALGORITHMS, arguments.runs, arguments.population, arguments.generations)
    instances = [load_instance(name) for name in arguments.names or bundled_names()]
    study = run_study(instances, arguments.out, settings, workers=arguments.workers)
    print(f"| Instance | Calls × voyages | Points | 10–60% late | {' | '.join(f'`{name}`' for name in ALGORITHMS)} |")
    print("| --- |" + " ---: |" * (3 + len(ALGORITHMS)))
    behind = unreached = 0
    for case in study.cases:
        scorer, late = Scorer(case.front), case.front.objectives[:, 2]
        medians = {
            name: statistics.median(
                scorer.hypervolume_ratio(run.final.objectives) for run in study.runs(case.label, name)
            )
            for name in ALGORITHMS
        }
        best = max(medians.values())
        behind += medians["random"] <= best - CLEARLY_BEHIND
        unreached += best < AT_THE_FRONT
        size = f"{len(case.instance.calls)} × {case.instance.voyages}"
        ratios = " | ".join(f"{median:.3f}" for median in medians.values())
        print(f"| `{case.label}` | {size} | {len(late)} | {((late >= 0.1) & (late <= 0.6)).sum()} | {ratios} |")
    print(
        f"\nOn {behind} of {len(study.cases)} instances `random` is {CLEARLY_BEHIND} or more behind the best, "
        f"and on {unreached} no median reaches {AT_THE_FRONT}."
    )


if __name__ == "__main__":
    main()
