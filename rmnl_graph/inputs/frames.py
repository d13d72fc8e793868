"""Telling what a DataFrame holds: a list of edges, an adjacency matrix or a two-mode table."""

import warnings
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.common.notices import require, warn
from rmnl_graph.inputs import columns, vocabulary
from rmnl_graph.inputs.kinds import is_dask

TWO_MODE_ADVICE = (
    'for a two-mode matrix, such as people by events, pass side="rows" or side="columns"'
)


class FrameTop(columns.TableTop):
    """The top of a pandas or Dask table. Its rows are only fetched if the names leave a choice."""

    def __init__(self, frame: Any) -> None:
        self.frame, self.labels, self.notes = frame, frame.columns.tolist(), []
        self.has_header = self.labels != list(range(len(self.labels)))
        self.names = [str(label) if self.has_header else "" for label in self.labels]

    @cached_property
    def cells(self) -> list[list[str]]:  # type: ignore[override]
        """The first rows by column, as a file would have them."""
        parts = self.frame.partitions if is_dask(self.frame) else [self.frame]
        rows: list[Any] = []
        for part in parts:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Insufficient elements")
                rows.append(part.head(columns.SAMPLE_ROWS - sum(map(len, rows))))
            if sum(map(len, rows)) == columns.SAMPLE_ROWS:
                break
        top = require("pandas", extra="pandas").concat([own for own in rows if len(own)] or rows)
        return [
            [
                "" if gap else str(v).removesuffix(".0")
                for v, gap in zip(own, own.isna(), strict=True)
            ]
            for _, own in top.items()
        ]

    def numbers(self, k: int) -> FloatArray:
        """Return the finite numbers of a column."""
        values = require("pandas", extra="pandas").to_numeric(self.cells[k], errors="coerce")
        return np.array([value for value in map(float, values) if np.isfinite(value)])

    def unsafe(self, problem: str) -> ValueError:
        """Return the error for ends that cannot be told."""
        return ValueError(
            f"{problem}: for edges, rename two of the columns {self.labels!r:.200} to source and "
            "target; an adjacency matrix has the same labels in its index and its columns; "
            f"{TWO_MODE_ADVICE}"
        )

    def ends(self, weight: Hashable | None, side: int | None = None) -> tuple[int, int]:
        """Return the places of the two ends, with that of a chosen side first."""
        if len(self.names) < 2:
            raise ValueError("a DataFrame of edges needs two columns, for the two ends")
        pairs = [pair[:2] for pair in columns.named_ends(self)]
        if side is None and not self.names_edges() and self._is_table_of_numbers():
            raise self.unsafe("this DataFrame is neither a list of edges nor an adjacency matrix")
        if not pairs and {"shared name", "interaction"} <= {*self.names}:
            raise self.unsafe("Cytoscape's edge names are split by read_network, given the file")
        if not pairs:
            taken = self.labels.index(weight) if weight in self.labels else None
            pairs = [columns.unnamed_ends(self, taken, side) if self.cells[0] else (0, 1)]
        for first, second in pairs:
            if side in (None, first, second):
                return (second, first) if side == second else (first, second)
        raise self.unsafe("`side` is a column that was not taken for an end of the edges")

    def names_edges(self) -> bool:
        """Tell whether the names are plainly those of an edge list. V1, V2 and V3 are not."""
        goes_on = any(name.endswith("3") for name in self.names)
        is_weighted = bool(vocabulary.weight_names(self.names[:10]))
        pairs = vocabulary.end_columns(self.names)
        return any(p.by_role or ((p.stem or is_weighted) and not goes_on) for p in pairs)

    def _is_table_of_numbers(self) -> bool:
        first, *rest = _numeric(self.frame)
        has_row_labels = first and self.frame.index.dtype.kind not in "iu"
        return all(rest) and (has_row_labels or len(rest) > (4 if first else 2))

    def weight(self, weight: Hashable | None, ends: tuple[int, int]) -> int | None:
        """Return the place of the weights. The default name stands for the likeliest column."""
        if weight is None:
            return None
        if weight in self.labels:
            return int(self.labels.index(weight))
        if weight != "weight":
            raise ValueError(f"weight={weight!r}, but the columns are {self.labels!r:.200}")
        taken = {*ends, *(k for pair in columns.named_ends(self)[1:] for k in pair[:2])}
        others = [k for k in range(len(self.names)) if k not in taken and any(self.cells[k])]
        self.notes = self.notes if set(ends) != {0, 1} else []  # The first two need no word.
        place = columns.named_weight(self, others)
        if place is None:
            place = columns.confirmed_weight(self, columns.unnamed_weight(self, others, ends))
        elif vocabulary.plain(self.names[place]) != "weight":
            self.notes.append(f"{self.title(place)!r} was taken for `weight`")
        for k in (k for k in others if vocabulary.plain(self.names[k]) == "sign"):
            if "-1" in self.cells[k] and place is not None and (self.numbers(place) >= 0).all():
                raise ValueError(
                    f"{self.title(k)!r} holds the signs of the weights: multiply them by it, or "
                    "drop that column"
                )
            place = k if place is None and "-1" in self.cells[k] else place
        for note in self.notes:
            warn(note + " (weight=None reads no weights)" * ("weight" in note))
        return place


def is_adjacency_frame(frame: Any) -> bool:
    """Say whether a frame is square, with the same labels on both sides or on just the columns."""
    height, width = frame.shape
    if height != width:
        return False
    if set(map(str, frame.index)) == set(map(str, frame.columns)):
        return True
    is_bare = width > 3 and frame.index.tolist() == list(range(height)) and all(_numeric(frame))
    return is_bare and not FrameTop(frame).names_edges()


def frame_edges(
    frame: Any, weight: Hashable | None, side: int | None = None
) -> tuple[list[Node], IntArray, list[Any]]:
    """Return the nodes in the order of their first rows, the edges' ends, and their weights."""
    top = FrameTop(frame)
    ends = top.ends(weight, side)
    pairs = frame.iloc[:, list(ends)]
    gaps = np.argwhere(pairs.isna().to_numpy())
    if len(gaps):
        row, end = gaps[0]
        raise ValueError(f"row {frame.index[row]} of the edges has no {pairs.columns[end]!r}")
    place: dict[Node, int] = {}
    rows = zip(pairs.iloc[:, 0].tolist(), pairs.iloc[:, 1].tolist(), strict=True)
    try:
        numbers = [place.setdefault(node, len(place)) for row in rows for node in row]
    except TypeError as error:
        raise TypeError(f"the ends of the edges must be hashable: {error}") from None
    if side is None:
        _refuse_false_nodes([node for node in place if isinstance(node, str)])
    column = top.weight(weight, ends)
    values = [None] * len(frame) if column is None else frame.iloc[:, column].tolist()
    return list(place), np.array(numbers, dtype=np.int32).reshape(-1, 2), values


def _refuse_false_nodes(names: list[str]) -> None:
    """Refuse the cells that `read_network` would mend, since a frame's values are its nodes."""
    known = set(names)
    for name in names:
        if ";" in name and known.issuperset(map(str.strip, name.split(";"))):
            fault = "is a list of other nodes: use str.split and explode on the ends"
        elif not name.isascii() and (seen := vocabulary.as_seen(name)) != name and seen in known:
            fault = f"is another spelling of {seen!r:.80}: replace one by the other"
        else:
            continue
        raise ValueError(
            f"{name!a:.80} {fault}, or use read_network. To keep it as a node, pass the graph "
            "of networkx.from_pandas_edgelist"
        )


def _numeric(frame: Any) -> list[bool]:
    return [kind.kind in "biuf" for kind in frame.dtypes]


def warn_of_unused(names: Sequence[Hashable], kind: str) -> None:
    """Say that a graph without weights has other numbers on its edges, if it has."""
    if names:
        warn(
            f"no {kind} is called weight, so every edge has weight 1: pass weight={names[0]!r} "
            f"to use that {kind}, or weight=None to use none"
        )
