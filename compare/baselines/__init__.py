"""The bundled runs of the built-in algorithms: packing them into small files, and reading them back."""

from .packs import Pack as Pack
from .packs import cut_short as cut_short
from .packs import pack_bytes as pack_bytes
from .packs import read_pack as read_pack
from .packs import unpack_runs as unpack_runs
from .shelf import BASELINES as BASELINES
from .shelf import BUNDLED_ARITHMETIC as BUNDLED_ARITHMETIC
from .shelf import baselines_of as baselines_of
from .shelf import bundled_pack_path as bundled_pack_path
from .thinning import curve_budgets as curve_budgets
from .values import outcomes_from_objectives as outcomes_from_objectives
