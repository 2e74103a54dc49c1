"""How values are written in sentences and tables."""

import math
from decimal import ROUND_CEILING, Context


def ratio(value: float) -> str:
    """Four decimals, and more where those would pass a near miss off as the front itself."""
    decimals = 4
    while decimals < 7 and round(value, decimals) == 1 and round(value, 7) != 1:
        decimals += 1
    return f"{value:.{decimals}f}"


def ratio_range(least: float, greatest: float) -> str:
    """Two bounds on a ratio, rounded outwards so that they still hold."""
    upper = "∞" if math.isinf(greatest) else f"{math.ceil(round(1e4 * greatest, 6)) / 1e4:.4f}"
    return f"{math.floor(round(1e4 * least, 6)) / 1e4:.4f} to {upper}"


def least_share(value: float) -> str:
    """A lower bound on a share, as a percentage that is rounded down."""
    return f"{math.floor(round(1e3 * value, 6)) / 10:.1f}%"


def distance(value: float) -> str:
    """Four decimals, or an exponent for what those would show as almost 0. Rounding errors show as 0."""
    if math.isinf(value):
        return "∞"
    value = round(value, 9) + 0.0
    return f"{value:.4f}" if value == 0 or abs(value) >= 1e-3 else f"{value:.1e}"


def share(value: float) -> str:
    """A whole percentage, which is 0% or 100% only if it is exactly that."""
    return f"{value:.0%}" if value in (0, 1) or 0.01 <= value <= 0.99 else f"{value:.2%}"


def excess(value: float) -> str:
    """A percentage that may be as small as the gap."""
    percent = round(100 * value, 4) + 0.0
    return f"{percent:.{4 if abs(percent) < 0.1 else 2 if abs(percent) < 10 else 1}f}%"


def p_value(value: float) -> str:
    """Three decimals, or an exponent below 0.001."""
    return f"{value:.3f}" if value >= 1e-3 else f"{value:.1e}"


def listed(names: list[str], most: int = 5) -> str:
    """One or more names as "a, b and c". Past `most` of them, the rest are counted."""
    shown = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def rounded_up(value: float) -> str:
    """A positive limit in three digits, rounded up so that it still holds."""
    return f"{Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(float(value))):,f}"


def choice_text(value: float) -> str:
    """The value of a choice in six digits, or as a whole number if it has more."""
    return f"{value + 0.0:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
