from .algorithms import MOGWO as MOGWO
from .algorithms import LocalSearch as LocalSearch
from .algorithms import nsga2 as nsga2
from .marks import Mark as Mark
from .problem import BudgetSpent as BudgetSpent
from .problem import ScheduleProblem as ScheduleProblem
from .running import Improvements as Improvements
from .running import Scaled as Scaled
