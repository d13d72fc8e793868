"""The first rows of an edge list by column, and which column they show to be the weight."""

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.readers import vocabulary
from rmnl_graph.readers.base import (
    ColumnChoice,
    FileError,
    NoSuchChoiceError,
    Reading,
    listed,
    shown,
)
from rmnl_graph.readers.numbers import NO_VALUE, TRUTHS, is_number, mostly_numbers, number_in
from rmnl_graph.readers.tables.layout import EdgeListLayout
from rmnl_graph.readers.tables.table import column

MAX_COLUMNS = 10_000
_FLAGS = {"0", "1", "-1", "0.0", "1.0", *TRUTHS}


class Sample:
    """The columns of an edge list: their names, and their first cells."""

    def __init__(self, layout: EdgeListLayout) -> None:
        if layout.width > MAX_COLUMNS:
            problem = (
                f"an edge list may have {MAX_COLUMNS:,} columns, and this has {layout.width:,}"
            )
            raise FileError(problem, layout.body[0].line)
        self.has_header = layout.names is not None
        self.names = layout.names or [""] * layout.width
        rows = [row for row in layout.body if len(row.cells) >= layout.width] or layout.body
        self.cells = [column(rows, k) for k in range(layout.width)]
        self.line = layout.body[0].line

    def find(self, option: str, wanted: ColumnChoice) -> int:
        """Return the position of the column that an option names."""
        if isinstance(wanted, int):
            if 0 <= wanted < len(self.names):
                return wanted
            raise NoSuchChoiceError(
                f"`{option}` is {wanted}, but the columns are 0 to {len(self.names) - 1}", option
            )
        for form in (str, lambda name: name.lstrip("#% ").strip().casefold()):
            forms = [form(name) for name in self.names]
            if self.has_header and form(wanted) in forms:
                return forms.index(form(wanted))
        choice = f"the columns are {listed(self.names)}"
        if not self.has_header:
            choice = "no header holds that name: give a position from 0"
        raise NoSuchChoiceError(f"`{option}` is {shown(wanted)}, but {choice}", option)

    def overlap(self, first: int, second: int) -> float:
        """Return the share of two columns' values that stand in both."""
        left, right = set(self.cells[first]) - {""}, set(self.cells[second]) - {""}
        return len(left & right) / max(len(left | right), 1)

    def is_numeric(self, k: int) -> bool:
        """Tell whether a column holds numbers."""
        return mostly_numbers(self.cells[k])

    def is_flag(self, k: int) -> bool:
        """Tell whether a column holds nothing but 0 and 1, or yes and no."""
        return {cell.lower() for cell in set(self.cells[k]) - NO_VALUE if cell} <= _FLAGS

    def is_alias(self, first: int, second: int) -> bool:
        """Tell whether two columns repeat in step, as a gene's name and its number do."""
        left, right = self.cells[first], self.cells[second]
        pairs = len(set(zip(left, right, strict=False)))
        fewest = min(len(set(left)), len(set(right)))
        in_step = len(left) - pairs >= max(0.9 * (len(left) - fewest), len(left) / 10)
        # In a log of the same few pairs, each end still has several partners.
        in_step &= pairs <= 1.25 * max(len(set(left)), len(set(right)))
        return fewest > 2 and in_step and not self.overlap(first, second)

    def unsafe(self, problem: str) -> FileError:
        """Return the error for ends that cannot be told, which lists the columns."""
        firsts = [f"{k}: {''.join(cells[:1])}" for k, cells in enumerate(self.cells)]
        columns = listed(self.names if self.has_header else firsts, 60)
        return FileError(f"{problem}: set `source` and `target` among {columns}", self.line)

    def title(self, k: int) -> str:
        """Return what to call a column."""
        return " ".join(self.names[k].split()) or f"column {k}"


def numbers_among(cells: list[str]) -> NDArray[np.float64]:
    """Return the values of the cells that are numbers."""
    return np.array([value for value in map(number_in, cells) if value is not None])


def named_weight(sample: Sample, others: list[int], reading: Reading) -> int | None:
    """Return the one among the other columns whose name means a weight."""
    names = [sample.names[k] for k in others]
    found = [others[i] for i in vocabulary.weight_names(names)]
    if found and vocabulary.plain(sample.names[found[0]]) == "weight":
        return found[0]
    found = [k for k in found if sample.is_numeric(k)]
    if len(found) > 1 and vocabulary.plain(sample.names[found[0]]) not in (
        "combinedscore",
        "score",
    ):
        reading.doubts.append(
            f"the first of {listed([sample.names[k] for k in found])} was taken for the weight: "
            "to choose another, set `weight`"
        )
    return found[0] if found else None


def guessed_weight(sample: Sample, others: list[int], reading: Reading) -> int | None:
    """Take a column of numbers that has no telling name, where little else can be meant."""
    numeric = [
        k for k in others if sample.is_numeric(k) and not vocabulary.never_weight(sample.names[k])
    ]
    if not numeric:
        for k in others[:1]:
            unnamed_mix = not sample.has_header and any(map(is_number, sample.cells[k]))
            if unnamed_mix or vocabulary.weight_names([sample.names[k]]):
                reading.doubts.append(
                    f"{sample.title(k)} is mostly not numbers, so no weights were read: "
                    "to find the faults in it, set `weight`"
                )
        return None
    likely = [k for k in numeric if not other_nature(numbers_among(sample.cells[k]))]
    titles = listed([sample.title(k) for k in likely])
    if not likely:
        return numeric[0]  # judged again on the whole column
    if sample.has_header and (len(likely) > 1 or len(others) > 3):
        reading.doubts.append(f"no weights were read: to use one of {titles}, set `weight`")
        return None
    if len(likely) > 1:
        reading.doubts.append(
            f"the first of {titles} was taken for the weight: to choose another, set `weight`"
        )
    return likely[0]


def other_nature(values: NDArray[np.float64]) -> str | None:
    """Say what a column of numbers looks like, if not like weights."""
    low, high = values.min(), values.max()
    if low >= 1e8 and high < 10 * low:
        return "times or ids"
    if (values % 1).any():
        return None
    if low >= 1500 and high <= 2100:
        return "years"
    if low >= 1e6 or (low >= 1e4 and high < 2 * low):
        return "dates or ids"
    distinct = len(np.unique(values))
    ascending = (np.diff(values) >= 0).all() and 2 * distinct > len(values)
    numbering = distinct == len(values) == high - low + 1
    return "row numbers or times" if len(values) >= 10 and (ascending or numbering) else None
