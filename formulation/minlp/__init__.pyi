from .fuel import LegFuel as LegFuel
from .fuel import require_convex as require_convex
from .legs import Legs as Legs
from .model import build_model as build_model
from .model import fix_schedule as fix_schedule
from .model import sailing_model as sailing_model
from .rows import linear_row as linear_row
from .rows import linear_terms as linear_terms
