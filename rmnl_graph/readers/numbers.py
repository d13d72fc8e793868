"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.readers.base import FileError, shown

NO_VALUE = frozenset({"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None"})
TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
OR_NO_WEIGHTS = "mend it, or set `weight` to no weights"
OR_OTHER_WEIGHTS = "mend it, or set `weight` to another column or to no weights"
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_WITH_POINT = _pattern(".", ",")
_WITH_COMMA = _pattern(",", ".")


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number under either decimal mark."""
    return number_in(cell) is not None


def number_in(cell: str) -> float | None:
    """Return a cell's finite value, with a decimal point if it can be read both ways."""
    return next((v for v in _readings(cell) if v is not None and math.isfinite(v)), None)


def mostly_numbers(cells: Sequence[str]) -> bool:
    """Tell a column of numbers, perhaps with faults, from a column of text."""
    filled = [cell for cell in cells[:1000] if cell]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def parse_weights(
    cells: Sequence[str],
    lines: Sequence[int],
    advice: str = "mend it",
    delimiter: str | None = None,
) -> NDArray[np.float64]:
    """Convert a column to finite numbers; line 0 stands for a cell with no line.

    A cell such as 1,234 takes the decimal mark that the rest of the column shows, or else a comma
    if the `delimiter` of its table is a semicolon.
    """
    try:
        weights = np.fromiter(map(float, cells), np.float64, len(cells))
        if np.isfinite(weights).all() and "_" not in "".join(cells):  # Python reads 1_2 as 12
            return weights
    except ValueError:
        pass
    readings = {cell: _readings(cell) for cell in set(cells)}
    if TRUTHS.keys() >= {cell.lower() for cell in readings}:
        return np.array([TRUTHS[cell.lower()] for cell in cells])
    shows_point = any(p is not None and c is None for p, c in readings.values())
    shows_comma = any(p is None and c is not None for p, c in readings.values())
    if not shows_point and not shows_comma:
        shows_comma = delimiter == ";"
    weights = np.empty(len(cells))
    for i, cell in enumerate(cells):
        point, comma = readings[cell]
        value = comma if point is None or (shows_comma and comma is not None) else point
        if value is None or not math.isfinite(value):
            problem = f"the weight {shown(cell)} is not a number" if cell else "the weight is empty"
            raise FileError(f"{problem}: {advice}", lines[i] or None)
        if shows_point == shows_comma and None not in (point, comma) and point != comma:
            advice = "save the file without thousands separators, and with decimal points"
            problem = f"the weight {shown(cell)} may be {point:g} or {comma:g}"
            raise FileError(f"{problem}: {advice}", lines[i] or None)
        weights[i] = value
    return weights


def whole_number(cell: str, line: int) -> int:
    """Convert a count, or a node's number."""
    if not cell.isdecimal() or len(cell) > 18:
        raise FileError(f"{shown(cell)} stands where a whole number should", line)
    return int(cell)


def whole_numbers(cells: Sequence[str], lines: Sequence[int]) -> NDArray[np.int64]:
    """Convert a column of counts, or of nodes' numbers."""
    sound = "".join(cells).isdecimal() and max(map(len, cells)) <= 18 and all(cells)
    values = map(int, cells) if sound else map(whole_number, cells, lines)
    return np.fromiter(values, np.int64, len(cells))


def _readings(cell: str) -> tuple[float | None, float | None]:
    """Return a cell's value with a decimal point and with a decimal comma."""
    cell = _SPACED_THOUSANDS.sub("", cell.strip()).replace("−", "-").replace("．", ".")
    point = float(cell.replace(",", "")) if _WITH_POINT.fullmatch(cell) else None
    comma = float(cell.replace(".", "").replace(",", ".")) if _WITH_COMMA.fullmatch(cell) else None
    return point, comma
