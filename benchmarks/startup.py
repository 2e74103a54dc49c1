"""What starting costs: the command's help, and the import of Ipopt in a proof that calls it."""

import statistics

from timing import timed_python

REPEATS = 5
STARTS = {
    "shipfront --help": ("-m", "shipfront.cli", "--help"),
    "import Pyomo and HiGHS": ("-c", "import pyomo.core, highspy"),
    "import Pyomo, HiGHS and Ipopt": ("-c", "import pyomo.core, highspy, cyipopt"),
}

if __name__ == "__main__":
    print("| Start | Seconds | MiB |\n| --- | --- | --- |")
    for title, arguments in STARTS.items():
        runs = [timed_python(*arguments) for _ in range(REPEATS)]
        assert all(run.status == 0 for run in runs), runs[0].messages
        print(f"| {title} | {statistics.median(run.seconds for run in runs):.2f} | {runs[0].mebibytes:.0f} |")
