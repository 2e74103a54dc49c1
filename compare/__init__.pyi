from .indicators import Scores as Scores
from .indicators import score as score
