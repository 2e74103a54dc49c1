from .gazetteer import Port as Port
from .gazetteer import load_searoute as load_searoute
from .gazetteer import plain_name as plain_name
from .lookup import PortMatch as PortMatch
from .lookup import find_port as find_port
from .lookup import match_port as match_port
from .names import CODE as CODE
from .sea_lanes import sea_distance_nm as sea_distance_nm
