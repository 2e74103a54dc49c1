from .array_algorithm import RandomSearch as RandomSearch
from .baselines import nsga2 as nsga2
from .baselines import nsga3 as nsga3
from .baselines import reference_directions as reference_directions
from .baselines import smsemoa as smsemoa
from .decomposition import moead as moead
from .grey_wolf import MOGWO as MOGWO
from .grid import draw_members as draw_members
