"""Checks of numbers, and of similarity and adjacency matrices: dense, sparse and DataFrames."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, entry_rows
from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.kinds import is_frame, is_graph
from rmnl_graph.inputs.nodes import require_distinct

# Of the largest magnitude: np.corrcoef, for one, leaves a little asymmetry.
ASYMMETRY_TOLERANCE = 1e-6


def read_similarity(
    matrix: Any, what: str = "the similarity matrix"
) -> tuple[Sequence[Node], FloatArray | sp.csr_array]:
    """Check a similarity matrix, and return its nodes and a symmetric copy with no diagonal."""
    if sp.issparse(matrix):
        entries = check_sparse(matrix, what, ignore_diagonal=True).tocoo()
        size = entries.shape[0]
        return range(size), symmetrize(size, entries.row, entries.col, entries.data, np.maximum)
    if is_graph(matrix):
        raise TypeError(f"{what} must be a matrix, not a graph; for a graph, see hierarchy")
    nodes, dense = _read_dense(matrix, what)
    return nodes, _without_rounding_asymmetry(dense, nodes, what)


def read_adjacency(matrix: Any) -> tuple[Sequence[Node], sp.csr_array]:
    """Check an adjacency matrix, which need not be symmetric; return its nodes and edges."""
    what = "the adjacency matrix"
    if sp.issparse(matrix):
        entries = check_sparse(matrix, what)
        entries.eliminate_zeros()
        return range(matrix.shape[0]), entries
    nodes, dense = _read_dense(matrix, what)
    if is_frame(matrix):  # With its diagonal, which holds the grand total.
        refuse_totals(sp.csr_array(np.nan_to_num(matrix.to_numpy(float, na_value=0))))
    # Rounding must not make a graph directed, which would double its weights.
    if np.allclose(dense, dense.T, rtol=ASYMMETRY_TOLERANCE, atol=0):
        dense = _without_rounding_asymmetry(dense, nodes, what)
    return nodes, sp.csr_array(dense)


def check_sparse(matrix: Any, what: str, *, ignore_diagonal: bool = False) -> sp.csr_array:
    """Return a float copy of a square sparse matrix, with repeated entries added up."""
    _require_square(matrix.shape, what)
    given = as_array(matrix, what).tocoo()
    rows, columns = given.row.astype(np.int32), given.col.astype(np.int32)
    values = given.data.astype(np.float64)
    if ignore_diagonal:
        values[rows == columns] = 0
    entries = sp.csr_array((values, (rows, columns)), shape=given.shape)
    require_finite(entries, lambda row, column: f"entry ({row}, {column}) of {what} is")
    return entries


def _read_dense(matrix: Any, what: str) -> tuple[Sequence[Node], FloatArray]:
    """Return the nodes of a square array or DataFrame, and a float copy with no diagonal."""
    labels, given = _aligned(matrix, what) if is_frame(matrix) else (None, as_array(matrix, what))
    _require_square(given.shape, what)
    nodes = labels or range(len(given))

    def entry(row: int, column: int) -> str:
        return f"entry ({nodes[row]!r}, {nodes[column]!r}) of {what} is"

    if np.ma.is_masked(given):  # The values under the mask would be taken for real.
        for place in np.argwhere(given.mask & ~np.eye(len(given), dtype=bool))[:1]:
            raise ValueError(f"{entry(*place)} masked; to leave pairs out, use a sparse matrix")
    if given.dtype.kind in "biuf":
        values = np.array(given, np.float64, order="C")
    else:
        values = np.fromiter(given.flat, object).reshape(given.shape)
    np.fill_diagonal(values, 0)
    dense = _without_gaps(as_floats(values, entry), nodes)
    require_finite(dense, entry)
    return nodes, dense


def symmetrize(
    size: int, tails: IntArray, heads: IntArray, values: FloatArray, combine: np.ufunc
) -> sp.csr_array:
    """Combine all the values between each two nodes into one symmetric entry; drop loops."""
    kept = tails != heads
    tails, heads = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
    rows, columns = np.concatenate((heads, tails)), np.concatenate((tails, heads))
    return combine_entries((size, size), rows, columns, np.tile(values[kept], 2), combine)


def combine_entries(
    shape: tuple[int, int], rows: IntArray, columns: IntArray, values: FloatArray, combine: np.ufunc
) -> sp.csr_array:
    """Combine the values that share a place, to the same bits in whatever order they come."""
    matrix = sp.csr_array((values, (rows, columns)), shape=shape)
    if matrix.nnz == len(values):  # No pair is repeated.
        return matrix
    keys = rows.astype(np.int64) * shape[1] + columns
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    if np.diff(firsts, append=len(keys)).max(initial=0) > 2:
        order = np.lexsort((values, keys))  # A sum of three floats depends on their order.
    rows, columns = np.divmod(keys[order[firsts]], shape[1])
    values = combine.reduceat(values[order], firsts)
    return sp.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)


def as_array(source: Any, what: str) -> Any:
    """Return an array or a sparse matrix as it is, and nested lists as an array."""
    if sp.issparse(source):
        if source.dtype.kind not in "biuf":
            raise TypeError(f"{what} must hold real numbers, not {source.dtype}")
        return source
    try:
        array = np.asanyarray(source)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length") from None
    if array.ndim == 0 or is_graph(source):
        raise TypeError(
            f"{what} must be an array, a DataFrame or a sparse matrix, not {type(source).__name__}"
        )
    # NumPy turns the numbers of a list into text if one entry is text, which would hide that one.
    is_mixed = array.dtype.kind in "US" and array is not source
    return np.array(source, dtype=object) if is_mixed else array


def as_floats(values: NDArray[Any], where: Callable[..., str]) -> FloatArray:
    """Convert real numbers. `where` takes the indices of any other value, and starts the error."""
    if values.dtype.kind in "biuf":
        return values.astype(np.float64, copy=False)
    if not all(map(is_number_type, set(map(type, values.flat)))):
        for place, value in np.ndenumerate(values):
            if not is_number_type(type(value)):
                raise TypeError(f"{where(*place)} {value!r:.80}, not a real number")
    return np.fromiter(map(as_float, values.flat), np.float64, values.size).reshape(values.shape)


def require_finite(floats: Any, where: Callable[..., str]) -> None:
    """Refuse a dense or sparse array with an entry that is not finite, as `as_floats` would."""
    is_sparse = sp.issparse(floats)
    values = floats.data if is_sparse else floats.ravel()
    for first in np.flatnonzero(~np.isfinite(values))[:1]:
        if is_sparse:
            place = entry_rows(floats.indptr)[first], floats.indices[first]
        else:
            place = np.unravel_index(first, floats.shape)
        value = "NaN" if np.isnan(values[first]) else values[first]
        raise ValueError(f"{where(*place)} {value}, which is not finite")


def is_number_type(kind: type) -> bool:
    """Say whether a type's values are real numbers. NumPy counts a duration as an integer."""
    return issubclass(kind, Real | Decimal | np.bool_) and not issubclass(kind, np.timedelta64)


def as_float(number: Any) -> float:
    """Return a real number as a float, which is infinite if the number is too large."""
    try:
        return float(number)
    except OverflowError:
        return np.inf if number > 0 else -np.inf


def _aligned(frame: Any, what: str) -> tuple[list[Node], Any]:
    """Return a DataFrame's row labels, and its values with the columns in the same order."""
    _require_square(frame.shape, what)
    nodes, columns = frame.index.tolist(), frame.columns.tolist()
    require_distinct(nodes, f"the row labels of {what}")
    place = {node: index for index, node in enumerate(columns)}
    missing = [node for node in nodes if node not in place]
    if not missing:
        return nodes, frame.to_numpy()[:, [place[node] for node in nodes]]
    if len(missing) < len(nodes):
        raise ValueError(f"{what} has a row {missing[0]!r} but no column of that name")
    # A CSV file gives back row labels as numbers, and the same labels on the columns as text.
    place_of_text = {str(column): index for index, column in enumerate(columns)}
    if len(place_of_text) == len(nodes) and set(place_of_text) == set(map(str, nodes)):
        return nodes, frame.to_numpy()[:, [place_of_text[str(node)] for node in nodes]]
    # Only one side is labelled, or the two in different ways.
    is_unlabelled = nodes == list(range(len(nodes))) and len(place) == len(nodes)
    return columns if is_unlabelled else nodes, frame.to_numpy()


def _without_rounding_asymmetry(dense: FloatArray, nodes: Sequence[Node], what: str) -> FloatArray:
    if np.array_equal(dense, dense.T):
        return dense
    halves = dense / 2
    gaps = np.abs(halves - halves.T)
    row, column = divmod(int(np.argmax(gaps)), len(gaps))
    if gaps[row, column] > ASYMMETRY_TOLERANCE * np.abs(halves).max():
        raise ValueError(
            f"{what} is not symmetric: entry ({nodes[row]!r}, {nodes[column]!r}) is "
            f"{dense[row, column]:g}, and its mirror image is {dense[column, row]:g}"
        )
    return np.add(halves, halves.T, out=dense)


def _require_square(shape: tuple[int, ...], what: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{what} must be square, but its shape is {shape}")
    if shape[0] == 0:
        raise ValueError(f"{what} has no nodes")


def _without_gaps(dense: FloatArray, nodes: Sequence[Node]) -> FloatArray:
    """Put 0 for a correlation that is NaN, as those of a constant variable are."""
    is_gap = np.isnan(dense)
    if not is_gap.any() or is_gap.all() or (is_gap != is_gap.T).any():
        return dense
    if np.nanmax(abs(dense)) > 1 + 1e-6 or np.nanmax(dense) <= 0:
        return dense
    example = nodes[int(is_gap.sum(axis=1).argmax())]
    warn(f"{is_gap.sum():,} correlations are NaN, as for {example!r:.80}, and count as no tie")
    return np.where(is_gap, 0.0, dense)


def ends_in_totals(entries: sp.sparray) -> bool:
    """Tell whether the last row is the sum of the others, as the margin of a pivot table is."""
    rows = sp.csr_array(entries, dtype=np.float64)
    # A few small numbers may add up by chance.
    if rows.shape[0] < 4 or ((rows[:-1] != 0).sum(axis=0) > 1).sum() < 3:
        return False
    return bool(np.allclose(rows[:-1].sum(axis=0), rows[-1:].sum(axis=0), rtol=1e-6, atol=0))


def refuse_totals(entries: sp.sparray) -> None:
    """Refuse a table's margins, which would be nodes that are linked to all others."""
    if ends_in_totals(entries) or ends_in_totals(sp.csr_array(entries).T):
        raise ValueError(
            "the last row or column holds the totals of the others: drop it or, if it is a node, "
            "move it to another place"
        )
