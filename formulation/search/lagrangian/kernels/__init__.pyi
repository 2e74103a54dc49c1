from .iterations import UNIT as UNIT
from .records import BOX as BOX
from .records import GRID as GRID
from .records import LOOP as LOOP
from .records import TRACE as TRACE
