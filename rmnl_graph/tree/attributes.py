"""The user's node attributes, as columns that every export can hold."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import Scalar

# The exports' own columns, and those that Gephi or Cytoscape would take for drawing or identity.
RESERVED = re.compile(
    r"name|label|is_leaf|is_community|n_members|threshold|birth|persistence|conductance|support"
    r"|outlier_score|community|level_\d+|rmnl_.*|node"
    r"|id|suid|selected|shared name|size|color|[xyzrgb]|",
    re.IGNORECASE | re.DOTALL,
)


def scalar_columns(
    rows: Sequence[Mapping[Any, Any]], names: Iterable[Hashable] | None
) -> dict[str, list[Scalar | None]]:
    """Turn each node's attributes into columns: the named ones, or all that have a scalar."""
    present = dict.fromkeys(name for row in rows for name in row)
    columns: dict[str, list[Scalar | None]] = {}
    taken: set[str] = set()
    for name in present if names is None else dict.fromkeys(names):
        values = [_scalar(row.get(name)) for row in rows]
        if all(value is None for value in values):
            if names is None:
                continue
            raise ValueError(f"no node has text, a number or a boolean as its attribute {name!r}")
        heading = str(name)
        while RESERVED.fullmatch(heading) or heading.lower() in taken:
            heading = f"node_{heading}"
        taken.add(heading.lower())
        columns[heading] = _of_one_type(values)
    return columns


def attribute_values(
    columns: Mapping[str, Sequence[Scalar | None]],
    name: Hashable,
    rows: Sequence[Mapping[Any, Any]] | None = None,
) -> Sequence[Scalar | None]:
    """Find an attribute that the user names: in the nodes' `rows` if given, or in `columns`."""
    if not isinstance(name, Hashable):
        raise TypeError(f"an attribute is given by its name, not as a {type(name).__name__}")
    if rows is not None and any(name in row for row in rows):
        [values] = scalar_columns(rows, [name]).values()
        return values
    for heading in (str(name), f"node_{name}"):
        if heading in columns:
            return columns[heading]
    known = list(dict.fromkeys([*columns, *(key for row in rows or () for key in row)]))
    advice = "; to use those of a graph, call with_attributes(G) first" * (rows is None)
    raise ValueError(
        f"the nodes have no attribute {name!r}, only {known!r:.200}{advice}"
        if known
        else f"the nodes have no attribute {name!r}{advice}"
    )


def is_long(column: Sequence[Any]) -> bool:
    """Say whether a column of one type has whole numbers that need more than 32 bits."""
    values = (value for value in column if value is not None)
    first = next(values, None)
    return type(first) is int and max(abs(first), max(map(abs, values), default=0)) >= 2**31


def _scalar(value: Any) -> Scalar | None:
    if isinstance(value, np.floating):
        value = float(value)
    elif isinstance(value, np.generic) and value.dtype.kind in "biuU":
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return next((kind(value) for kind in (bool, int, float, str) if isinstance(value, kind)), None)


def _of_one_type(values: list[Scalar | None]) -> list[Scalar | None]:
    """Widen a column to floats or to text, if its values differ in type or overflow 64 bits."""
    kinds = {type(value) for value in values if value is not None}
    largest = max((abs(value) for value in values if isinstance(value, int)), default=0)
    if len(kinds) == 1 and largest < 2**63:
        return values
    # Long whole numbers alone are often identifiers, which must keep their digits.
    widest = float if kinds == {int, float} and largest <= 2**53 else str
    return [None if value is None else widest(value) for value in values]
