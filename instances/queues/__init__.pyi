from .arrival_files import read_daily_counts as read_daily_counts
from .arrivals import LEAST_EXPECTED_DAYS as LEAST_EXPECTED_DAYS
from .arrivals import PoissonTest as PoissonTest
from .arrivals import poisson_test as poisson_test
from .waiting import Queue as Queue
from .waiting import QueueFigures as QueueFigures
