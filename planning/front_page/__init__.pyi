from .page import write_front_page as write_front_page
from .page_file import check_can_write_page as check_can_write_page
from .plan_page import write_plan_page as write_plan_page
from .plots import plot_front as plot_front
from .plots import plot_timetable as plot_timetable
from .sailing import mean_speed_knots as mean_speed_knots
from .sample import spread_sample as spread_sample
