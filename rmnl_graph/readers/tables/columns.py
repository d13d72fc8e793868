"""The columns of an edge list in a file: those that the caller chose, and the rest."""

from dataclasses import dataclass

import numpy as np

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.inputs import vocabulary
from rmnl_graph.inputs.columns import (
    EDGE_NAME,
    TableTop,
    edge_names,
    named_ends,
    named_weight,
    sign_column,
    unnamed_ends,
    unnamed_weight,
)
from rmnl_graph.readers.base import (
    ColumnChoice,
    FileError,
    NoSuchChoiceError,
    Reading,
    listed,
    shown,
)
from rmnl_graph.readers.numbers import number_in
from rmnl_graph.readers.tables.layout import EdgeListLayout
from rmnl_graph.readers.tables.table import column

MAX_COLUMNS = 10_000
_DIRECTIONS = {"directed", "undirected", "mutual"}


class Sample(TableTop):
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
        self.notes = []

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

    def unsafe(self, problem: str) -> FileError:
        """Return the error for ends that cannot be told, which lists the columns."""
        firsts = [f"{k}: {''.join(cells[:1])}" for k, cells in enumerate(self.cells)]
        columns = listed(self.names if self.has_header else firsts, 60)
        return FileError(f"{problem}: set `source` and `target` among {columns}", self.line)

    def error(self, problem: str) -> FileError:
        """Return an error that will get the file's name."""
        return FileError(problem)

    def numbers(self, k: int) -> FloatArray:
        """Return the values of a column's numbers, with either decimal mark."""
        return np.array([value for value in map(number_in, self.cells[k]) if value is not None])


@dataclass
class Columns:
    """Positions in an edge list. Source and target are one column if it holds edge names."""

    source: int
    target: int
    labels: tuple[int, int] | None = None
    weight: int | None = None
    weight_is_guess: bool = False
    direction: int | None = None
    interaction: int | None = None  # the middle part of an edge name
    step: int | None = None
    sign: int | None = None


def choose_columns(sample: Sample, reading: Reading) -> Columns:
    """Take the columns that the caller chose, and find the rest by name or else by content."""
    weight = None if reading.weight is None else sample.find("weight", reading.weight)
    if weight is None and reading.distances:
        weight = next((k for k, n in enumerate(sample.names) if vocabulary.is_distance(n)), None)
    columns = _choose_ends(sample, weight, reading)
    if weight in (columns.source, columns.target):
        raise FileError("`weight` is a column that holds nodes: set `source` and `target` too")
    columns.step = None if reading.over is None else sample.find("over", reading.over)
    if columns.step in (columns.source, columns.target):
        raise sample.unsafe("`over` is a column that was taken for nodes")
    taken = {columns.source, columns.target, columns.step, *(columns.labels or ())}
    others = [k for k in range(len(sample.names)) if k not in taken and any(sample.cells[k])]
    for k in others:
        if _DIRECTIONS.issuperset(cell.lower() for cell in sample.cells[k] if cell):
            columns.direction = k
        if columns.source == columns.target and sample.names[k].lower() == "interaction":
            columns.interaction = k
    if reading.weighted:
        columns.sign = sign_column(sample, [k for k in others if k != weight])
    columns.weight = weight
    if weight is None and reading.weighted:
        columns.weight = named_weight(sample, others)
        if columns.weight is None:
            columns.weight = unnamed_weight(sample, others, (columns.source, columns.target))
            columns.weight_is_guess = True
    reading.notes += sample.notes
    return columns


def _choose_ends(sample: Sample, weight: int | None, reading: Reading) -> Columns:
    source = None if reading.source is None else sample.find("source", reading.source)
    target = None if reading.target is None else sample.find("target", reading.target)
    if source is not None and target is not None:
        if source == target and not all(map(EDGE_NAME.fullmatch, sample.cells[source])):
            raise FileError("`source` and `target` are the same column")
        return Columns(source, target)
    if source is None and target is None:
        return _found_ends(sample, weight, reading.side)
    found = _found_ends(sample, weight, reading.side)
    given = target if source is None else source
    if given not in (found.source, found.target):
        raise FileError("the other end is in doubt: set both `source` and `target`")
    other = found.source + found.target - given
    return Columns(other, given) if source is None else Columns(given, other)


def _found_ends(sample: Sample, weight: int | None, side: str | None) -> Columns:
    if pairs := named_ends(sample):
        return Columns(*pairs[0][:2], labels=pairs[1][:2] if pairs[1:] else None)
    if (k := edge_names(sample)) is not None:
        return Columns(k, k)
    if len(sample.names) < 2:
        raise FileError(
            "an edge list needs two columns of nodes, and fewer were found: "
            "set `delimiter` if another character separates them",
            sample.line,
        )
    place = sample.names.index(side) if side in sample.names else None
    return Columns(*unnamed_ends(sample, weight, place))
