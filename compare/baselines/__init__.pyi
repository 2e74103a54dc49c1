from .packs import Pack as Pack
from .packs import pack_bytes as pack_bytes
from .packs import read_pack as read_pack
from .packs import unpack_runs as unpack_runs
from .shelf import BASELINES as BASELINES
from .shelf import bundled_pack_path as bundled_pack_path
from .thinning import thinned as thinned
from .values import outcomes_from_fuel as outcomes_from_fuel
