"""Numbers as people write them: with a decimal point or comma, thousands separators, a dollar or a percent sign."""

import contextlib
import functools
import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic_core import SchemaValidator, ValidationError, core_schema

POINT, COMMA = ".", ","
# In `1,178` or `1.178`, the mark is a decimal mark in some countries and a thousands separator in others.
TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
FAILURE_WORDS = frozenset({"fail", "failed", "failure", "error", "crashed", "pruned"})
# What programs write in place of the value of a failed trial, in lower case.
NO_VALUE = FAILURE_WORDS | {
    *(sign + word for sign in ("", "+", "-") for word in ("nan", "nan(ind)", "inf", "infinity", "1.#inf", "1.#ind")),
    *("na", "n/a", "<na>", "none", "null", "missing", "timeout", "-"),
}

_SPACES = " \u00a0\u2009\u202f"
_THOUSANDS_SEPARATORS = f"{_SPACES}'\u2019"
_DECORATION = f"{_SPACES}\t$%"
# Several times faster than `float` or `numpy.loadtxt` on numbers of 17 digits, and rounded correctly as well.
_FLOATS = SchemaValidator(core_schema.list_schema(core_schema.float_schema(allow_inf_nan=False), fail_fast=True))


class NotANumberError(ValueError):
    """The cell at `index`, among those that were parsed, holds no number."""

    def __init__(self, index: int) -> None:
        self.index = index


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that can be read in only one way, if there is such a cell."""
    for cell in cells:
        if POINT in cell or COMMA in cell:
            marks = [mark for mark in (POINT, COMMA) if not _not_a_number(mark, True).match(cell.strip())]
            if len(marks) == 1:
                return marks[0]
    return None


def has_two_readings(cell: str) -> bool:
    """Whether a cell's mark could be a decimal mark or a thousands separator, as in `1,178`."""
    return bool(TWO_READINGS.fullmatch(cell.strip(_DECORATION)))


def parse_numbers(cells: Sequence[str], mark: str, *, percent: bool = False) -> NDArray[np.float64]:
    """Parse cells with this decimal mark, allowing `11%` if `percent`. Raises `NotANumberError`, also for `inf`."""
    with contextlib.suppress(ValidationError):
        if mark == POINT or not cells:
            return np.fromiter(_FLOATS.validate_python(cells), float, len(cells))
        if POINT not in (text := "\n".join(cells)) and text.count("\n") < len(cells):
            return np.fromiter(_FLOATS.validate_python(text.replace(COMMA, POINT).split("\n")), float, len(cells))
    # The column is checked and cleaned as one text, as a million cells one by one would take too long.
    text = "\n".join(map(str.strip, cells))
    if text.count("\n") >= len(cells):
        raise NotANumberError(next(index for index, cell in enumerate(cells) if "\n" in cell.strip()))
    if wrong := _not_a_number(mark, percent).search(text):
        raise NotANumberError(text.count("\n", 0, wrong.start()))
    for needless in f"{_THOUSANDS_SEPARATORS}${COMMA if mark == POINT else POINT}":
        text = text.replace(needless, "")
    plain = text.replace(COMMA, POINT).replace("%", "e-2").replace("\u2212", "-").lower().replace("d", "e").split("\n")
    try:
        return np.fromiter(_FLOATS.validate_python(plain), float, len(cells))
    except ValidationError as error:  # Too large for a float.
        raise NotANumberError(int(error.errors()[0]["loc"][0])) from None


def significant_digits(cell: str) -> int:
    """How many digits a number was written with, trailing zeros included."""
    return sum(map(str.isdigit, cell.lower().replace("d", "e").partition("e")[0].lstrip(f"0+-.,{_DECORATION}")))


@functools.cache
def _not_a_number(mark: str, percent: bool) -> re.Pattern[str]:
    """Matches at the start of each line that is not a number with this decimal mark."""
    thousands = f"[{_THOUSANDS_SEPARATORS}{COMMA if mark == POINT else POINT}]"
    digits = rf"(?:\d++(?:[{mark}]\d*+)?|[{mark}]\d++|[1-9]\d{{0,2}}(?:{thousands}\d{{3}})++(?:[{mark}]\d*+)?)"
    ending = rf"(?:[eE][-+]?\d++|[{_SPACES}]?[${'%' if percent else ''}])?"
    # Fortran writes its exponent with a D. That needs the decimal mark here, as `1d12` may be a day and twelve hours.
    fortran = rf"(?:\d++[{mark}]\d*+|[{mark}]\d++)[dD][-+]?\d++"
    number = rf"(?:\$[{_SPACES}]?)?{digits}{ending}|{fortran}"
    return re.compile(rf"^(?![-+\u2212]?(?:{number})$)", re.ASCII | re.MULTILINE)
