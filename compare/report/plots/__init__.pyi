from .fronts import View as View
from .fronts import attainment_plot as attainment_plot
from .fronts import fronts_plot as fronts_plot
from .scores import boxes_plot as boxes_plot
from .scores import convergence_plot as convergence_plot
from .scores import ranks_plot as ranks_plot
