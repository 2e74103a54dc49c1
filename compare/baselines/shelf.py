"""Which runs are bundled, and where: `data/INSTANCE.ALGORITHM.npz`."""

from collections.abc import Collection
from pathlib import Path

from ...common import disclose, file_stem

BASELINES = ("mogwo", "nsga2", "nsga3", "moead", "local", "random")
# What `name_arithmetic` gives on a machine that repeats the bundled runs.
BUNDLED_ARITHMETIC = "x86_64, probe 7e157b66"
FOLDER = Path(__file__).with_name("data")


def bundled_pack_path(instance_name: str, algorithm: str) -> Path:
    """The place of one algorithm's bundled runs on one instance, whether or not there are any."""
    disclose("read_front")  # The runs come close to it.
    return FOLDER / f"{file_stem(instance_name)}.{file_stem(algorithm)}.npz"


def baselines_of(instance_names: Collection[str]) -> list[str]:
    """The algorithms that have bundled runs on all of these instances."""
    return [name for name in BASELINES if all(bundled_pack_path(each, name).is_file() for each in instance_names)]
