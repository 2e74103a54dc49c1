from .baselines import nsga2 as nsga2
from .grey_wolf import MOGWO as MOGWO
from .problem import BudgetSpent as BudgetSpent
from .problem import ScheduleProblem as ScheduleProblem
from .recording import Improvements as Improvements
