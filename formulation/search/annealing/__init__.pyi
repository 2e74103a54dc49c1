from .archive import Annealing as Annealing
from .chains import Chains as Chains
from .extended import ExtendedAnnealing as ExtendedAnnealing
from .turns import Turns as Turns
