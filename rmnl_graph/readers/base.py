"""What every reader shares: its options, its record, its result, and the naming of nodes."""

import re
from collections import Counter
from collections.abc import Sequence, Sized
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.common.notices import counted

ColumnChoice: TypeAlias = str | int

MAX_LINE_CELLS = 1_000_000
MAX_UNLISTED_NODES = 5_000_000
MIXED_DIRECTIONS = "undirected edges among the directed ones are kept one way, as written"


class FileError(ValueError):
    """A fault in the input. `read_network` adds the name of the file."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.file: str | None = None
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return super().__str__()
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {super().__str__()}"


class NoSuchChoiceError(FileError):
    """An option names a column, an attribute or a sheet that the file does not have."""

    def __init__(self, problem: str, option: str = "") -> None:
        super().__init__(problem)
        self.option = option


@dataclass
class Reading:
    """The options for one file, and what has been understood of it so far."""

    format: str | None = None
    encoding: str | None = None
    source: ColumnChoice | None = None
    target: ColumnChoice | None = None
    weight: ColumnChoice | None = None
    weighted: bool = True
    distances: bool = False  # whether a column of them is wanted
    delimiter: str | None = None
    header: bool | None = None
    sheet: str | int | None = None
    side: str | None = None  # of two-mode data, as the caller named it
    mode: int | None = None  # 0 if that is the rows or the sources, and 1 otherwise
    over: ColumnChoice | None = None  # the column of times or conditions
    period: str | None = None  # into which those times are put
    dates: str | None = None  # whether they start with the day or with the month
    lists: str | Literal[False] | None = None  # what joins several nodes in one cell
    size_limit: int = 0  # in bytes, once unpacked
    facts: dict[str, Scalar] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def names_columns(self) -> bool:
        """Whether the caller chose a column, which only an edge list has."""
        return (self.source, self.target, self.weight, self.over) != (None,) * 4

    def skip(self, lines: int) -> None:
        """Count comments, titles and other lines that hold text but no edge."""
        self.facts["skipped_lines"] = int(self.facts.get("skipped_lines", 0)) + lines


@dataclass
class Listing:
    """Nodes and edges as the file lists them, before repeats are merged."""

    names: list[str]
    sources: NDArray[np.integer]
    targets: NDArray[np.integer]
    weights: NDArray[np.float64] | None = None  # NaN where an edge has none
    directed: bool | None = None  # None where the file does not say
    keeps_direction: bool = False  # stay directed even if every edge has a mirror image
    attributes: list[dict[str, Scalar]] | None = None
    steps: NDArray[np.object_] | None = None  # each edge's text in the column `Reading.over`

    def keep_edges(self, kept: NDArray[np.bool_] | NDArray[np.integer]) -> None:
        """Drop the other edges. One whose place is given twice is repeated."""
        self.sources, self.targets = self.sources[kept], self.targets[kept]
        self.weights = None if self.weights is None else self.weights[kept]
        self.steps = None if self.steps is None else self.steps[kept]

    def direct_as_matrix(self) -> None:
        """Take a matrix for directed, unless it is a triangle, which stands for both halves."""
        rises, falls = self.sources < self.targets, self.sources > self.targets
        self.directed = bool(rises.any() and falls.any())

    def set_two_modes(self, rows: list[str], columns: list[str], reading: Reading) -> None:
        """Let the sources be numbers of `rows`, and the targets of a second kind of node."""
        self.names, self.targets = two_mode_names(rows, columns, reading), self.targets + len(rows)
        self.attributes = [{"bipartite": int(i >= len(rows))} for i in range(len(self.names))]


def check_node_count(count: int, text: Sized, line: int | None = None) -> None:
    """Refuse a declared size that would fill the memory from a few bytes."""
    if count > MAX_UNLISTED_NODES + len(text):
        raise FileError(
            f"{count:,} nodes are declared, but the limit is {MAX_UNLISTED_NODES:,} "
            "plus one for each character of the file",
            line,
        )


def check_line_widths(text: str, delimiter: str | None = None) -> None:
    """Refuse a line of too many cells before it is split, whichever the delimiter turns out."""
    separator = re.compile(rf" *+[\t,;|{re.escape((delimiter or '').strip())}] *|\s+")
    start = 0
    while start + MAX_LINE_CELLS <= len(text):
        end = text.rfind("\n", start, start + MAX_LINE_CELLS)
        if end < 0:  # Only a line of so many characters can have so many cells.
            end = text.find("\n", start) % (len(text) + 1)
            if next(islice(separator.finditer(text, start, end), MAX_LINE_CELLS - 1, None), None):
                raise too_wide(text.count("\n", 0, start) + 1)
        start = end + 1


def too_wide(line: int) -> FileError:
    """Return the error for a line of too many cells."""
    return FileError(f"the line has more than {MAX_LINE_CELLS:,} cells, the limit", line)


def shown(text: object) -> str:
    """Quote a piece of the file in a message, on one short line."""
    text = str(text)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(texts: list[str], most: int = 15) -> str:
    """Quote several pieces of the file in a message."""
    return ", ".join(map(shown, texts[:most])) + (", ..." if len(texts) > most else "")


def name_nodes(ids: Sequence[str], labels: Sequence[str], reading: Reading) -> list[str]:
    """Give each node a name of its own: its label, with its id added if the label is shared.

    A node with an empty label goes by its id.
    """
    given = [label for label in labels if label]
    if 2 * len(set(given)) < len(given):
        reading.notes.append("most labels are shared, so the nodes are named by their ids")
        return list(ids)
    names = [label or id_ for id_, label in zip(ids, labels, strict=True)]
    uses = Counter(names)
    taken = set(names)
    shared = [i for i, name in enumerate(names) if uses[name] > 1 and labels[i]]
    for i in shared:
        while names[i] in taken:
            names[i] += f" ({ids[i]})"
        taken.add(names[i])
    if shared:
        reading.notes.append(
            f"the id was added to {counted(len(shared), 'node')} whose label is shared, "
            f"as in {shown(names[shared[0]])}"
        )
    return names


def two_mode_names(rows: Sequence[str], columns: Sequence[str], reading: Reading) -> list[str]:
    """Name two kinds of node, rows first, so that row 1 and column 1 stay two nodes."""
    if set(rows).isdisjoint(columns):
        reading.notes.append("two-mode network: rows and columns are different nodes")
        return [*rows, *columns]
    if reading.mode is not None:  # The chosen side keeps its names.
        sides, other = [list(rows), list(columns)], 1 - reading.mode
        kind = str(reading.facts.get(("source", "target")[other], ("row", "column")[other]))
        kind = re.sub(r"^column \d+$", ("source", "target")[other], kind)
        while not set(sides[0]).isdisjoint(sides[1]):
            sides[other] = [f"{kind} {name}" for name in sides[other]]
        reading.notes.append(f"two-mode network: the other side is named as in {sides[other][0]!r}")
        return sides[0] + sides[1]
    reading.notes.append("two-mode network: the nodes are named 'row ...' and 'column ...'")
    return [f"row {name}" for name in rows] + [f"column {name}" for name in columns]
