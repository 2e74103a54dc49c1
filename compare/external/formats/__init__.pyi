from .arrays import ArrayGrid as ArrayGrid
from .files import read_file as read_file
from .grid import Grid as Grid
from .grid import Sample as Sample
from .grid import sampled as sampled
from .variables import Variables as Variables
