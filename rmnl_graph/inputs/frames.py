"""Telling what a DataFrame holds: a list of edges, an adjacency matrix or a two-mode table."""

import warnings
from collections.abc import Hashable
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
        texts = np.where(top.isna(), "", top.astype(object))
        return [[str(value).removesuffix(".0") for value in own] for own in texts.T]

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
        if side is None and not self.names_edges() and self._is_table_of_numbers():
            raise self.unsafe("this DataFrame is neither a list of edges nor an adjacency matrix")
        taken = self.labels.index(weight) if weight in self.labels else None
        found = columns.find_ends(self, taken, side)
        if found.source == found.target:
            raise self.unsafe("Cytoscape's edge names are split by read_network, given the file")
        pairs = [found.ends, found.labels] if found.labels else [found.ends]
        if found.labels and side is None:
            ids, labels = (" and ".join(map(self.title, pair)) for pair in pairs)
            warn(f"the nodes are the ids in {ids}: to use {labels}, name those source and target")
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
            found = columns.Columns(*ends, weight=self.labels.index(weight))
            columns.find_weight(self, found)
            return columns.single_weight(self, found)
        if weight != "weight":
            raise ValueError(f"weight={weight!r}, but the columns are {self.labels!r:.200}")
        found = columns.Columns(*ends, labels=next(iter(columns.named_ends(self)[1:]), None))
        self.notes = self.notes if set(ends) != {0, 1} else []  # The first two need no word.
        columns.find_weight(self, found)
        named = None if found.weight_is_guess else found.weight
        if named is not None and vocabulary.plain(self.names[named]) != "weight":
            self.notes.append(f"{self.title(named)!r} was taken for `weight`")
        place = columns.single_weight(self, found)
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
    for row, end in np.argwhere(pairs.isna().to_numpy())[:1]:
        raise ValueError(
            f"row {frame.index[row]} of the edges has no {pairs.columns[end]!r}: drop such rows "
            "or, if a node is called NA, read the table with keep_default_na=False"
        )
    place: dict[Node, int] = {}
    rows = zip(pairs.iloc[:, 0].tolist(), pairs.iloc[:, 1].tolist(), strict=True)
    try:
        numbers = [place.setdefault(node, len(place)) for row in rows for node in row]
    except TypeError as error:
        raise TypeError(f"the ends of the edges must be hashable: {error}") from None
    nodes, edges = list(place), np.array(numbers, dtype=np.int32).reshape(-1, 2)
    for own in [edges] if side is None else edges.T:
        refuse_false_nodes([nodes[k] for k in np.flatnonzero(np.bincount(own.ravel()))])
    column = top.weight(weight, ends)
    if column is not None:
        return nodes, edges, frame.iloc[:, column].tolist()
    if repeats := int((pairs.duplicated().to_numpy() & (edges[:, 0] != edges[:, 1])).sum()):
        warn(
            f"repeated rows ({repeats:,}) add up, though a file's count once: call "
            "drop_duplicates() on the ends or, to count them, give every row the weight 1"
        )
    return nodes, edges, [None] * len(frame)


def refuse_false_nodes(nodes: list[Node]) -> None:
    """Refuse the cells that `read_network` would mend, since a frame's values are its nodes."""
    names = [node for node in nodes if isinstance(node, str)]
    advice = (
        "or use read_network. To keep it as a node, pass the graph of networkx.from_pandas_edgelist"
    )
    firsts: dict[str, Node] = {str(n): n for n in nodes if isinstance(n, int)} if names else {}
    for name in names:
        seen = vocabulary.as_seen(name).strip()
        if (first := firsts.setdefault(seen, name)) != name:
            raise ValueError(
                f"{name!a:.80} is another spelling of {first!a:.80}: replace one by the other, "
                + advice
            )
    for mark in ";,":
        lists = [name for name in names if mark in name.strip(mark)]
        parts = {part.strip() for name in lists for part in name.split(mark)}
        are_addresses = any(name.count("@") > 1 for name in lists)
        least_share = 0.5 if mark == ";" or lists[2:] else 1  # "Paris, Texas" beside "Paris"
        if lists and (are_addresses or len(parts & firsts.keys()) >= least_share * len(parts)):
            raise ValueError(
                f"{lists[0]!a:.80} is a list of other nodes: use str.split and explode on the "
                f"ends, {advice}"
            )


def _numeric(frame: Any) -> list[bool]:
    return [kind.kind in "biuf" for kind in frame.dtypes]
