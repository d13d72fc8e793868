"""The columns of an edge list in a file: choosing them at its top, and reading them to its end."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.common.notices import counted
from rmnl_graph.inputs.columns import EDGE_NAME, Columns, TableTop, find_ends, find_weight
from rmnl_graph.inputs.vocabulary import is_distance
from rmnl_graph.readers.base import FileError, NoSuchChoiceError, Reading, listed, shown
from rmnl_graph.readers.numbers import number_in
from rmnl_graph.readers.tables.table import Row, Table, column, trimmed

MAX_COLUMNS = 10_000
_DIRECTIONS = {"directed", "undirected", "mutual", ""}


@dataclass
class Sample(TableTop):
    """The top of an edge list, from which the rest is known."""

    names: list[str]  # of the columns, and empty if there is no header
    has_header: bool
    rows: list[Row]  # that hold edges
    notes: list[str]
    comments: Sequence[str] = ()  # above the first edge
    marks_in_names: bool = False  # as in a network of hashtags

    @cached_property
    def cells(self) -> list[list[str]]:  # type: ignore[override]
        """The rows by column."""
        rows = [row for row in self.rows if len(row.cells) >= len(self.names)] or self.rows
        return [column(rows, k) for k in range(len(self.names))]

    @property
    def line(self) -> int | None:
        """Where the first edge is, if the file has lines."""
        return self.rows[0].line or None

    def find(self, option: str, wanted: str | int) -> int:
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

    def unsafe(self, problem: str) -> FileError:
        """Return the error for ends that cannot be told, which lists the columns."""
        firsts = [f"{k}: {''.join(cells[:1])}" for k, cells in enumerate(self.cells)]
        columns = listed(self.names if self.has_header else firsts, 60)
        return FileError(f"{problem}: set `source` and `target` among {columns}", self.line)

    def error(self, problem: str) -> FileError:
        """Return an error that will get the file's name."""
        return FileError(problem, self.line)

    def numbers(self, k: int) -> FloatArray:
        """Return the values of a column's numbers, with either decimal mark."""
        return np.array([value for value in map(number_in, self.cells[k]) if value is not None])


def choose_columns(sample: Sample, reading: Reading) -> Columns:
    """Take the columns that the caller chose, and find the rest by name or else by content."""
    if (width := len(sample.names)) > MAX_COLUMNS:
        problem = f"an edge list may have {MAX_COLUMNS:,} columns, and this has {width:,}"
        raise FileError(problem, sample.line)
    weight, source, target, step = (
        None if (wanted := getattr(reading, option)) is None else sample.find(option, wanted)
        for option in ("weight", "source", "target", "over")
    )
    if weight is None and reading.distances:
        weight = next((k for k, name in enumerate(sample.names) if is_distance(name)), None)
    if source is not None and target is not None:
        if source == target and not all(map(EDGE_NAME.fullmatch, sample.cells[source])):
            raise FileError("`source` and `target` are the same column")
        columns = Columns(source, target)
    else:
        side = sample.names.index(reading.side) if reading.side in sample.names else None
        columns = _with_given_end(find_ends(sample, weight, side), source, target)
    if weight in columns.ends:
        raise FileError("`weight` is a column that holds nodes: set `source` and `target` too")
    if step in columns.ends:
        raise sample.unsafe("`over` is a column that was taken for nodes")
    columns.weight, columns.step = weight, step
    for k, cells in enumerate(sample.cells):
        if k not in columns.taken and any(cells):
            if _DIRECTIONS.issuperset(map(str.lower, cells)):
                columns.direction = k
            if columns.source == columns.target and sample.names[k].lower() == "interaction":
                columns.interaction = k
    if reading.weighted:
        find_weight(sample, columns)
    return columns


def _with_given_end(found: Columns, source: int | None, target: int | None) -> Columns:
    """Turn the ends that were found to agree with one that the caller chose."""
    given = target if source is None else source
    if given is None:
        return found
    if given not in found.ends:
        raise FileError("the other end is in doubt: set both `source` and `target`")
    other = found.source + found.target - given
    return Columns(other, given) if source is None else Columns(given, other)


class Body:
    """Reads some columns of all the edges. The first two are the ends, and have no empty cell."""

    def __init__(self, table: Table, sample: Sample, wanted: list[int], reading: Reading) -> None:
        self._table, self._sample, self._wanted, self._reading = table, sample, wanted, reading
        self._width = len(sample.names)
        # Lines typed into a file of tabs get spaces. If names hold none, that is unambiguous.
        self._spaces_separate = table.delimiter == "\t" and not any(
            " " in "".join(row.cells) for row in sample.rows if len(row.cells) == self._width
        )
        self._odd_lines: dict[str, list[int]] = defaultdict(list)  # by what was made of them

    def stretches(self, first: Row) -> Iterator[tuple[Sequence[int], dict[int, list[str]]]]:
        """Yield the lines and the cells from `first` on, a stretch at a time."""
        for block in self._table.blocks(first):
            if cells := self._regular_cells(block.columns):
                yield block.lines, cells
            else:
                rows = list(filter(None, map(self._as_edge, block.rows)))
                yield [row.line for row in rows], {k: column(rows, k) for k in self._wanted}
        for fate, lines in self._odd_lines.items():
            self._reading.notes.append(f"{fate} ({len(lines):,} in all, first on line {lines[0]})")

    def _regular_cells(self, columns: Sequence[list[str]]) -> dict[int, list[str]] | None:
        """Return the wanted ones of a block's columns, unless a row needs a closer look."""
        if len(columns) < self._width or any(map(any, columns[self._width :])):
            return None
        cells = {k: columns[k] for k in self._wanted}
        if self._table.delimiter != " ":
            cells = {k: list(map(str.strip, own)) for k, own in cells.items()}
        source, target = self._wanted[:2]
        is_headed = self._sample.has_header and self._sample.names[source] in cells[source]
        return cells if all(cells[source]) and all(cells[target]) and not is_headed else None

    def _as_edge(self, row: Row) -> Row | None:
        """Check a row, and return it unless it is to be skipped."""
        names, has_header = self._sample.names, self._sample.has_header
        is_header = has_header and [row.cells[0].lstrip("#% "), *row.cells[1:]] == names
        if is_header or (row.marked and self._is_comment(row)):
            self._reading.skip(1)
            return None
        row = row if self._fits(row.cells) else self._mended(row)
        source, target = row.cells[self._wanted[0]], row.cells[self._wanted[1]]
        if source and target:
            return row
        if source or target:
            text, end = shown(" ".join(filter(None, row.cells))), "target" if source else "source"
            names = names if has_header else self._sample.rows[0].cells
            choice = f", or set `source` and `target` among {listed(names)}" * (len(names) > 2)
            raise FileError(f"the row {text} has no {end}: mend or delete it{choice}", row.line)
        self._odd_lines["rows with neither end were skipped"].append(row.line)
        return None

    def _fits(self, cells: list[str]) -> bool:
        return len(cells) >= self._width and not any(cells[self._width :])

    def _is_comment(self, row: Row) -> bool:
        """Tell "# remark" from the edge "#tag,name"."""
        mark, start = row.cells[0][:1], row.cells[0][1:2]
        if not (start.isalnum() and self._fits(row.cells) and row.cells[self._wanted[1]]):
            return True
        if self._sample.marks_in_names:
            return False
        is_comment = self._table.delimiter == " "
        fate = "edges: in a comment, put a space after the mark"
        if is_comment:
            fate = "comments: put a name that starts so in quotes"
        self._odd_lines[f"lines that start with {mark!r} were taken for {fate}"].append(row.line)
        return is_comment

    def _mended(self, row: Row) -> Row:
        cells = " ".join(row.cells).split()
        if self._spaces_separate and len(cells) == self._width:
            self._odd_lines["rows with spaces for tabs were mended"].append(row.line)
            return Row(row.line, cells)
        raise FileError(
            f"the row has {counted(len(trimmed(row.cells)), 'column')}, but the table has "
            f"{self._width}: the row is ragged or cut short, or `delimiter` must be set",
            row.line,
        )
