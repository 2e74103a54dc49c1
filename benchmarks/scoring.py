"""How long `shipfront score` takes on a million points, beside numpy merely reading the same file.

Run `python benchmarks/scoring.py [POINTS]`.
"""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import timed_python, timed_shipfront

from shipfront.common import WEEK_HOURS
from shipfront.formulation import Scope, Simulator
from shipfront.formulation.simulation import point_columns, transit_floor_hours
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import Instance, load_instance

# Nine calls and ten voyages, with a bundled front.
INSTANCE = "wen2024-as-printed"
# Writing a million rows takes longer than scoring them, so a block of this many is repeated.
BLOCK = 50_000


def random_points(instance: Instance, size: int) -> np.ndarray:
    """Feasible schedules with their values, in the columns of `point_columns`."""
    random = np.random.default_rng(1)
    vessels = random.choice(Scope().fleet_sizes(instance), size)
    speed = random.uniform(*instance.ship.planned_range_knots, size)
    floor = transit_floor_hours(instance, speed)
    spare = WEEK_HOURS * vessels - floor.sum(axis=1)
    transit = floor + spare[:, None] * random.dirichlet(np.ones(len(instance.calls)), size)
    return np.column_stack(list(vars(Simulator(instance).population(vessels, speed, transit)).values()))


def table(rows: np.ndarray, form: str, separator: str) -> str:
    stream = io.StringIO()
    np.savetxt(stream, rows, form, separator)
    return stream.getvalue()


def main(size: int) -> None:
    instance = load_instance(INSTANCE)
    points, repeats = random_points(instance, min(size, BLOCK)), max(1, size // BLOCK)
    header = ",".join(point_columns(len(instance.calls))) + "\n"
    variables = np.random.default_rng(1).random((len(points), ScheduleProblem(instance).n_var))
    counted = np.column_stack([np.arange(len(points)), points[:, :3]])
    files = {
        "three bare columns": ("", table(points[:, :3], "%.17g", " "), " "),
        "three columns, decimal commas": ("", table(points[:, :3], "%.17g", ";").replace(".", ","), None),
        "a counter that starts again, as from pandas": (",0,1,2\n", table(counted, "%.17g", ","), ","),
        "encoded variables, by `numpy.savetxt`": ("", table(variables, "%.18e", " "), " "),
        "with schedules, 17 digits": (header, table(points, "%.17g", ","), ","),
        "with schedules, rounded to 4 decimals": (header, table(points, "%.4f", ","), ","),
    }
    print(
        f"| {len(points) * repeats:,} points | MB | `score`, s | `numpy.loadtxt` alone, s |\n| --- | --- | --- | --- |"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for name, (first, body, separator) in files.items():
            path.write_text(first + body * repeats)
            ours = timed_shipfront("score", INSTANCE, path).seconds
            load = f"import numpy; numpy.loadtxt({str(path)!r}, delimiter={separator!r}, skiprows={len(first) and 1})"
            baseline = f"{timed_python('-c', load).seconds:.1f}" if separator else "cannot read it"
            print(f"| {name} | {path.stat().st_size / 1e6:.0f} | {ours:.1f} | {baseline} |")
        path = Path(folder, "points.npy")
        np.save(path, np.tile(variables, (repeats, 1)))
        ours = timed_shipfront("score", INSTANCE, path).seconds
        print(f"| encoded variables, `.npy` | {path.stat().st_size / 1e6:.0f} | {ours:.1f} | |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
