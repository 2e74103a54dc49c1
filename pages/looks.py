"""How each series and each objective's axis look, in plots and in the charts that scripts draw without matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

# Okabe and Ito's palette for colour-blind readers, with Tol's wine and a grey for its yellow and black.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#777777")
_MARKERS = "os^DvP<X>"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


@dataclass(frozen=True)
class Look:
    """Series differ in shape as well as colour, so that they survive printing in grey."""

    colour: str
    marker: str
    dashes: Any

    def line(self, *, marked: bool = True) -> dict[str, Any]:
        """The arguments of `plot` for a line in this look."""
        return {
            "color": self.colour,
            "linestyle": self.dashes,
            "marker": self.marker if marked else "",
            "markersize": 4,
        }


def look(index: int) -> Look:
    """The colour, marker and dashes of the series with this index, from 0."""
    return Look(_COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)], _DASHES[index % len(_DASHES)])


class ObjectiveAxis(NamedTuple):
    """An axis's title, and what one unit on it is in dollars, tonnes or the share of late calls."""

    title: str
    unit: float


def objective_axes(least: Sequence[float]) -> tuple[ObjectiveAxis, ObjectiveAxis, ObjectiveAxis]:
    """The axes of cost, CO2 and unreliability, for points whose least cost and CO2 are the first two of `least`."""
    cost = ObjectiveAxis("Cost (USD a year)", 1)
    if abs(least[0]) >= 1e6:
        cost = ObjectiveAxis("Cost (million USD a year)", 1e6)
    co2 = ObjectiveAxis("CO2 (tonnes a year)", 1)
    if abs(least[1]) >= 1e4:
        co2 = ObjectiveAxis("CO2 (thousand tonnes a year)", 1e3)
    return cost, co2, ObjectiveAxis("Unreliability (% of calls late)", 0.01)
