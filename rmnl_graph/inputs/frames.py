"""Telling what a DataFrame holds: a list of edges, an adjacency matrix or a two-mode table."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.notices import warn

TWO_MODE_ADVICE = (
    'for a two-mode matrix, such as people by events, pass side="rows" or side="columns"'
)
_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("node1", "node2"))


def is_adjacency_frame(frame: Any) -> bool:
    """Say whether a frame is square, with the same labels on both sides or on just the columns."""
    height, width = frame.shape
    if height != width or _named_ends(frame):
        return False
    if set(map(str, frame.index)) == set(map(str, frame.columns)):
        return True
    return width > 3 and frame.index.tolist() == list(range(height)) and all(_numeric(frame))


def two_mode_ends(frame: Any, side: Hashable, weight: Hashable | None) -> tuple[int, int]:
    """Return the column of one side, and that of the other."""
    names = frame.columns.tolist()
    others = [place for place, name in enumerate(names) if name != weight or weight is None]
    for pair in (_named_ends(frame) or (), others[:2]):
        if names.index(side) in pair and len(pair) == 2:
            return names.index(side), sum(pair) - names.index(side)
    raise ValueError(
        f"side={side!r} must be one of the first two columns, and the other side the other; "
        f"the columns are {names!r:.200}"
    )


def frame_edges(
    frame: Any, weight: Hashable | None, ends: tuple[int, int] | None = None
) -> tuple[list[Node], IntArray, list[Any]]:
    """Return the nodes in the order of their first rows, the edges' ends, and their weights."""
    ends = ends or _named_ends(frame) or _first_two(frame)
    pairs = frame.iloc[:, list(ends)]
    gaps = np.argwhere(pairs.isna().to_numpy())
    if len(gaps):
        row, side = gaps[0]
        raise ValueError(f"row {frame.index[row]} of the edges has no {pairs.columns[side]!r}")
    place: dict[Node, int] = {}
    rows = zip(pairs.iloc[:, 0].tolist(), pairs.iloc[:, 1].tolist(), strict=True)
    try:
        numbers = [place.setdefault(node, len(place)) for row in rows for node in row]
    except TypeError as error:
        raise TypeError(f"the ends of the edges must be hashable: {error}") from None
    column = weight_column(frame, weight, ends)
    values = [None] * len(frame) if column is None else frame.iloc[:, column].tolist()
    return list(place), np.array(numbers, dtype=np.int32).reshape(-1, 2), values


def _plain_names(frame: Any) -> list[str]:
    return [str(name).strip().lstrip("#").lower() for name in frame.columns]


def _numeric(frame: Any) -> list[bool]:
    return [kind.kind in "biuf" for kind in frame.dtypes]


def _named_ends(frame: Any) -> tuple[int, int] | None:
    names = _plain_names(frame)
    found = ((names.index(a), names.index(b)) for a, b in _END_NAMES if a in names and b in names)
    return next(found, None)


def _first_two(frame: Any) -> tuple[int, int]:
    """Take the first two columns for the ends, unless the frame looks like a table of numbers."""
    height, width = frame.shape
    if width < 2:
        raise ValueError("a DataFrame of edges needs two columns, for the two ends")
    numeric = _numeric(frame)
    if height and all(numeric[1:]):
        second = frame.iloc[:, 1].dropna().to_numpy(dtype=float)
        has_row_labels = numeric[0] and frame.index.dtype.kind not in "iu"
        is_flags = height > 4 and np.isin(second, (0, 1)).all() and width > 2
        if width > 3 or has_row_labels or is_flags or (second % 1).any():
            raise ValueError(
                f"this DataFrame of shape {frame.shape} is neither a list of edges nor an "
                "adjacency matrix. For edges, name two columns source and target; an adjacency "
                f"matrix has the same labels in its index and its columns; {TWO_MODE_ADVICE}"
            )
    return 0, 1


def weight_column(frame: Any, weight: Hashable | None, ends: tuple[int, int]) -> int | None:
    """Return the place of the weights. Only the default name may be missing."""
    names, plain = frame.columns.tolist(), _plain_names(frame)
    if weight is None:
        return None
    if weight in names:
        return names.index(weight)
    if weight != "weight":
        raise ValueError(f"weight={weight!r}, but the columns are {names!r:.200}")
    if weight in plain:
        return plain.index("weight")
    unused = [names[at] for at, number in enumerate(_numeric(frame)) if number and at not in ends]
    warn_of_unused(unused, "column")
    return None


def warn_of_unused(names: Sequence[Hashable], kind: str) -> None:
    """Say that a graph without weights has other numbers on its edges, if it has."""
    if names:
        warn(
            f"no {kind} is called weight, so every edge has weight 1: pass weight={names[0]!r} "
            f"to use that {kind}, or weight=None to use none"
        )
