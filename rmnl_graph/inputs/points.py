"""Tables with one point a row: arrays, DataFrames and sparse matrices."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.inputs.kinds import is_frame
from rmnl_graph.inputs.matrices import as_array, as_floats, require_finite
from rmnl_graph.inputs.nodes import require_distinct

# Checked points: finite float64, C-ordered or in canonical CSR form.
Points: TypeAlias = FloatArray | sp.csr_array


class PointTable:
    """The user's table, of which rows are converted and checked only when they are asked for.

    So a table that is mapped from a file never has to fit in memory.
    """

    def __init__(self, source: Any, what: str = "X") -> None:
        self.what = what
        self._is_frame = is_frame(source)
        self._source = source if self._is_frame else as_array(source, what)
        shape = self._source.shape
        if len(shape) != 2:
            hint = "; for one number a point, use reshape(-1, 1)" * (len(shape) == 1)
            raise ValueError(f"{what} must have one point a row, but its shape is {shape}{hint}")
        if sp.issparse(source):
            self._source = source.tocsr()
        self.width: int = shape[1]
        if not self.width:
            raise ValueError(f"{what} has no columns")
        self.columns: list[Node] | None = source.columns.tolist() if self._is_frame else None

    def __len__(self) -> int:
        return int(self._source.shape[0])

    def nodes(self) -> Sequence[Node]:
        """Name the rows: by a DataFrame's index, and otherwise by number."""
        return self.nodes_at(np.arange(len(self))) if self._is_frame else range(len(self))

    def nodes_at(self, rows: IntArray) -> list[Node]:
        """Name some of the rows."""
        if not self._is_frame:
            return rows.tolist()
        if not self._source.index.is_unique:
            labels = f"the row labels of {self.what} (which reset_index(drop=True) would replace)"
            require_distinct(self._source.index.tolist(), labels)
        return self._source.index[rows].tolist()

    def require_rows(self) -> None:
        """Refuse a table that is empty."""
        if not len(self):
            raise ValueError(f"{self.what} has no rows")

    def aligned(self, width: int, columns: list[Node] | None) -> "PointTable":
        """Return the table with the columns of an earlier one, by name if both have names."""
        if self.width != width:
            raise ValueError(f"{self.what} has {self.width} columns, but the model has {width}")
        if columns is None or self.columns in (None, columns):
            return self
        for column in columns:
            if column not in self._source.columns:
                raise ValueError(f"{self.what} has no column {column!r}, which the model has")
        require_distinct(columns, "the names of columns that come in another order")
        return PointTable(self._source[columns], self.what)

    def chunks(self, length: int) -> Iterator[slice]:
        """Cut the rows into consecutive runs."""
        return (slice(start, start + length) for start in range(0, len(self), length))

    def read(self, rows: slice | IntArray = slice(None)) -> Points:
        """Return a checked copy of some rows."""

        def where(row: int, column: int) -> str:
            return f"{self.describe(rows, row, column)} is"

        part = self._source.iloc[rows] if self._is_frame else self._source[rows]
        if sp.issparse(part):
            points = sp.csr_array(part, dtype=np.float64, copy=True)
            points.sum_duplicates()
            points.eliminate_zeros()
        else:
            # Adding 0 copies, and turns -0.0 into 0.0 so that equal rows have equal bytes.
            points = np.add(as_floats(_plain_array(part), where), 0.0, order="C")
        require_finite(points, where)
        return points

    def describe(self, rows: slice | IntArray, row: int, column: int | None = None) -> str:
        """Say where a row or an entry of `read(rows)` is in the user's table."""
        number = range(len(self))[rows][row] if isinstance(rows, slice) else int(rows[row])
        name = self._source.index[[number]].tolist()[0] if self._is_frame else number
        if column is None:
            return f"row {name!r} of {self.what}"
        heading = int(column) if self.columns is None else self.columns[column]
        return f"row {name!r}, column {heading!r} of {self.what}"


def row_keys(points: Any) -> list[bytes]:
    """Give each of some checked points a key that only the equal ones among them share."""
    if not sp.issparse(points):
        return points.view(f"V{points.itemsize * points.shape[1]}").ravel().tolist()
    columns, bounds = points.indices.astype(np.int64), points.indptr.tolist()
    return [
        columns[start:stop].tobytes() + points.data[start:stop].tobytes()
        for start, stop in pairwise(bounds)
    ]


def _plain_array(part: Any) -> Any:
    """Return the values of a DataFrame or any kind of array, with NaN for missing numbers."""
    if is_frame(part):
        is_numeric = all(dtype.kind in "biuf" for dtype in part.dtypes)
        return part.to_numpy(np.float64, na_value=np.nan) if is_numeric else part.to_numpy(object)
    if part.dtype.kind in "biufm":  # Durations are coordinates too.
        part = np.ma.filled(part.astype(np.float64, copy=False), np.nan)
    return np.asarray(part)
