from .plan import FULL as FULL
from .plan import QUICK as QUICK
from .running import run_reproduction as run_reproduction
