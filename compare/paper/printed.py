"""The values that Wen et al. (2024, doi:10.3390/jmse12010114, CC BY 4.0) print, misprints included."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

from ...common import WEEK_HOURS
from .plan import Cell

# Table 1: the days on which 0, 1, 2... ships arrived, and the probability given to each.
ARRIVAL_DAYS = (1, 0, 5, 6, 6, 4, 2, 3, 1, 0, 0, 1)
ARRIVAL_PROBABILITIES = (0.0136, 0.0583, 0.1254, 0.1798, 0.1933, 0.1662, 0.1191, 0.0732, 0.0393, 0.0188, 0.0001, 4e-5)
ARRIVAL_MEAN_PER_DAY = 4.3
CHI_SQUARE = 4.957
# Section 5.3: how far MOGWO is ahead at most, in % of cost, % of CO2 and percentage points of unreliability.
GREATEST_LEADS = (4, 6, 44)
# Section 5.4: the least cost and CO2 at each price of heavy fuel, and at each occupancy in %.
LEAST_BY_PRICE = {
    450: (113_825_165, 352_096),
    600: (130_522_927, 352_096),
    750: (147_175_951, 352_096),
    900: (163_828_976, 352_096),
}
LEAST_BY_OCCUPANCY = {
    50: (113_662_002, 350_650),
    75: (113_668_147, 350_693),
    100: (113_825_165, 352_096),
    125: (114_068_400, 353_477),
    150: (114_362_577, 355_522),
}
# Not printed, but implied by the least CO2 of each case: the days of queueing on a voyage.
QUEUE_DAYS_BY_OCCUPANCY = {50: 0.0, 75: 0.1, 100: 3.4, 125: 6.7, 150: 11.5}
SINGLE_BERTH_QUEUE_DAYS = 5.9


@dataclass(frozen=True)
class PrintedRow:
    """A printed schedule. Tables 4 to 6 give the objective that it is `least` in, and Tables 7 and 8 its times."""

    cell: Cell
    cost_usd: float
    co2_tonnes: float
    unreliability_percent: float
    least: str = ""
    cpu_seconds: float = math.nan
    transit_hours: tuple[int, ...] = ()

    @property
    def unreliability(self) -> float:
        """The printed percentage as a share, from 0 to 1."""
        return self.unreliability_percent / 100

    @property
    def excess_hours(self) -> int:
        """How far the transit times add up to more than Eq. 23 asks."""
        return sum(self.transit_hours) - WEEK_HOURS * self.cell.vessels

    @property
    def keeps_the_week(self) -> bool:
        """Whether rounding each transit time to an hour explains the excess."""
        return abs(self.excess_hours) <= len(self.transit_hours) / 2

    def most_late_calls(self, arrivals: int) -> int:
        """The most late calls that round to the printed whole percentage."""
        return math.floor((self.unreliability_percent + 0.5) / 100 * arrivals)


def printed_table(number: int) -> list[PrintedRow]:
    """The rows of one of Tables 4 to 8."""
    path = Path(__file__).with_name("printed_best.csv" if number <= 6 else "printed_top.csv")
    return [
        PrintedRow(
            cell=Cell(int(row["vessels"]), int(row["speed_knots"])),
            cost_usd=float(row["cost_usd"]),
            co2_tonnes=float(row["co2_tonnes"]),
            unreliability_percent=float(row["unreliability_percent"]),
            least=row.get("least", ""),
            cpu_seconds=float(row.get("cpu_seconds", "nan")),
            transit_hours=tuple(map(int, row.get("transit_hours", "").split())),
        )
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())
        if int(row["table"]) == number
    ]
