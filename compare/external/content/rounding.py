"""How far a saved number may lie from the one it was rounded from. That bound on its error is its `tolerance`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....common import Floats
from ....common.tables import significant_digits

# Past these decimals, rounding is far below the simulator's margin.
_MOST_DECIMALS = 10
# A round value such as 50,000,000 is taken to have this many significant digits, not one.
_LEAST_DIGITS = 3
# Nobody rounds a share or a variable to fewer than two decimals.
_COARSEST_SHARE = 0.005
# A 32-bit float is printed with at most this many digits, of which the last two may be noise.
_SINGLE_DIGITS = 9
_SINGLE_PRECISION = float(np.finfo(np.float32).eps)
# A value that was added up in another order differs in its last digits.
FLOAT_NOISE = 1e-12


@dataclass(frozen=True)
class Shares:
    """Unreliabilities, and the counts of late calls that round to them. No count does where `fewest > most`."""

    values: Floats  # As they are scored, from 0 to 1.
    fewest: NDArray[np.int64]
    most: NDArray[np.int64]


def read_shares(values: Floats, texts: Sequence[str], arrivals: int) -> Shares:
    """Read each unreliability as `m / arrivals` where only one such fraction rounds to its text, else as it is."""
    digits = {text: significant_digits(text) for text in set(texts)}
    written = np.fromiter(map(digits.__getitem__, texts), float, len(texts))
    half = np.where(values > 0, 0.5 * 10 ** (_digits_before_point(values) - written), 0.5)

    def counts(tolerance: Floats) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        low, high = (values - tolerance - FLOAT_NOISE) * arrivals, (values + tolerance + FLOAT_NOISE) * arrivals
        return np.ceil(np.maximum(low, 0)).astype(np.int64), np.floor(high).astype(np.int64)

    fewest, most = counts(half)
    # Zeros may only pad a number that was rounded before it was saved: 0.583300 may stand for 14 / 24.
    # And a share may have been held in single precision, however it was printed.
    if (unmatched := fewest > most).any():
        half = np.where(unmatched, np.maximum(half, share_tolerance(values)), half)
        fewest, most = counts(half)
    # Many programs drop trailing zeros, so 0.3 may have the precision of the 0.22 below it.
    finer_fewest, finer_most = counts(np.minimum(half, half.min(initial=0.5)))
    exact = np.abs(values - np.round(values * arrivals) / arrivals) < FLOAT_NOISE
    narrowed = (finer_fewest <= finer_most) & (fewest < most)
    fewest, most = np.where(narrowed, finer_fewest, fewest), np.where(narrowed, finer_most, most)
    # Nobody rounds an unreliability to whole numbers or tenths, so such a fraction is meant as it stands.
    meant = exact & (half.min(initial=0.5) > 0.01)
    fewest, most = (np.where(meant, np.round(values * arrivals).astype(np.int64), end) for end in (fewest, most))
    return Shares(np.where(fewest == most, fewest / arrivals, values), fewest, most)


def share_tolerance(values: Floats) -> Floats:
    """How far each of a column's shares may be off, by the digits that the column needs. Of shape (rows,)."""
    return np.clip(_shared_tolerance(values[None])[0], values * _SINGLE_PRECISION, _COARSEST_SHARE) + FLOAT_NOISE


def variable_tolerance(variables: Floats) -> Floats:
    """How far each encoded variable may be off, by the digits that its row needs. Of shape (rows, variables)."""
    return np.minimum(_shared_tolerance(variables), _COARSEST_SHARE)


def value_tolerance(values: Floats) -> Floats:
    """Half a unit of each value's last digit that is not zero."""
    coarsest = np.minimum(0, _LEAST_DIGITS - _digits_before_point(values))
    decimals = np.maximum(_decimals(values, int(coarsest.min(initial=0))), coarsest)
    return 0.5 * 10.0 ** -np.where(values == 0, _LEAST_DIGITS - 1, decimals)


def schedule_tolerance(speed_knots: Floats, transit_hours: Floats) -> tuple[Floats, Floats]:
    """How far each speed and transit time may be off, by the digits that its row's longest transit time shows."""
    most_decimals = _decimals(transit_hours, 0).max(axis=1)
    own = _decimals(speed_knots, 0)
    is_single = speed_knots.clip(0, 1e9).astype(np.float32) == speed_knots
    # A whole speed was more likely chosen than rounded.
    knots = 0.5 * 10.0 ** -np.where(own == 0, np.maximum(most_decimals, 1), own)
    return np.maximum(knots, np.where(is_single, speed_knots * _SINGLE_PRECISION, 0)), _shared_tolerance(transit_hours)


def choice_tolerance(choices: Floats, hours: Floats) -> Floats:
    """How far each continuous choice may be off, given the tolerance of its row's transit times in `hours`."""
    own = _shared_tolerance(choices.reshape(-1, 1)).reshape(choices.shape)
    # A whole value beside exact transit times was more likely chosen than rounded.
    return np.where(choices == np.round(choices), np.minimum(own, 10 * hours.max(axis=1, keepdims=True)), own)


def _shared_tolerance(values: Floats) -> Floats:
    """Half a last digit of each value, where each row was rounded to a fixed number of decimals or of digits."""
    decimals = _decimals(values, 0)
    before = np.where(values == 0, 0, _digits_before_point(values))
    most_decimals = decimals.max(axis=1, keepdims=True, initial=0)
    most_digits = (decimals + before).max(axis=1, keepdims=True, initial=0)
    rounding = 0.5 * 10.0 ** -np.minimum(most_decimals, most_digits - before)
    with np.errstate(over="ignore"):
        is_single = (most_digits <= _SINGLE_DIGITS) | (values.astype(np.float32) == values).all(axis=1, keepdims=True)
    return np.maximum(rounding, np.where(is_single, np.abs(values) * _SINGLE_PRECISION, 0))


def _digits_before_point(values: Floats) -> Floats:
    return np.floor(np.log10(np.maximum(np.abs(values), 1e-300)) + FLOAT_NOISE) + 1


def _decimals(values: Floats, coarsest: int) -> NDArray[np.int8]:
    decimals = np.full(values.shape, _MOST_DECIMALS, dtype=np.int8)
    for count in range(_MOST_DECIMALS - 1, coarsest - 1, -1):
        decimals[np.round(values, count) == values] = count
    return decimals
