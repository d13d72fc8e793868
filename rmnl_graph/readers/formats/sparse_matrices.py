"""One matrix in Matrix Market, SciPy's .npz or MATLAB's .mat. Nothing is unpickled.

The loose banners and size lines of Network Repository are read too.
"""

import io
import re
import struct
import zlib
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from rmnl_graph.readers.base import (
    MAX_NESTING,
    FileError,
    Listing,
    Reading,
    check_node_count,
    listed,
    shown,
    two_mode_names,
)
from rmnl_graph.readers.numbers import OR_NO_WEIGHTS, parse_weights, whole_numbers
from rmnl_graph.readers.tables.layout import Body, EdgeListLayout
from rmnl_graph.readers.tables.table import Row, TextTable, usual_width
from rmnl_graph.readers.unpack import ITEM_BYTES, check_size

_BANNER = re.compile(r"\s*%+ ?MatrixMarket(.*)", re.IGNORECASE)
_SIZE_LINE = re.compile(r"(?:\s|%.*)*+(\d+)[ \t]+\1[ \t]+\d+[ \t]*\n")
_COMMENTED_SIZE = re.compile(r"%+ ?(\d+ \d+ \d+)")

# MATLAB's codes for the types of elements, and for the classes of arrays.
_NUMBERS = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_ARRAY, _PACKED = 14, 15
_SPARSE, _LAST_NUMERIC, _LOGICAL, _COMPLEX = 5, 15, 0x200, 0x800


def has_size_line(text: str) -> bool:
    """Tell a square matrix that lacks its banner from an edge list."""
    return _SIZE_LINE.match(text) is not None


def read_matrix_market(text: str, reading: Reading) -> Listing:
    """Read a matrix. Its nodes are named by number, and if it is not square it is two-mode."""
    banner = _BANNER.match(text)
    kind = set(banner[1].lower().split()) if banner else set()
    if unusable := kind & {"complex", "hermitian", "skew-symmetric", "vector"}:
        raise FileError(f"a {min(unusable)} Matrix Market file is not a network", 1)
    table = TextTable(text, " ")
    rows = [row for row in table.sample if not row.marked]
    if not rows:
        raise FileError("the size line is missing: the file is cut short")
    size, body = _size(table, rows, is_dense="array" in kind)
    check_node_count(max(size[:2], default=0), text, rows[0].line)
    reading.skip(sum(row.marked and row.line < (body or rows)[0].line for row in table.sample))
    if "array" in kind:
        listing = _dense(table, body, size, "symmetric" in kind)
    else:
        listing = _sparse(table, body, size, reading)
    _name_nodes(listing, size, text, reading)
    if "symmetric" in kind or listing.attributes:
        listing.directed = False
    elif "general" in kind:
        listing.directed = True
    reading.facts["weight"] = "the entries"
    return listing


def _size(table: TextTable, rows: list[Row], is_dense: bool) -> tuple[list[int], list[Row]]:
    """Return the declared rows, columns and entries, if any, and the sampled rows after them."""
    first = rows[0]
    above = [" ".join(row.cells) for row in table.sample if row.line < first.line]
    commented = _COMMENTED_SIZE.fullmatch(above[-1]) if above else None
    if len(first.cells) == 3 - is_dense and not (commented and _is_entry(rows)):
        return whole_numbers(first.cells, [first.line] * 3).tolist(), rows[1:]
    if is_dense or len(first.cells) < 2:
        raise FileError("the size line is malformed or cut short", first.line)
    size = whole_numbers(commented[1].split(), [first.line] * 3).tolist() if commented else []
    if size and size[1] == size[2]:  # KONECT's order: entries, rows, columns
        size = [size[1], size[2], size[0]]
    return size, rows


def _is_entry(rows: list[Row]) -> bool:
    """Say whether the first row cannot be the size of the matrix that the others are entries of."""
    if not all(cell.isdecimal() and len(cell) < 19 for row in rows for cell in row.cells[:2]):
        return False
    (height, width), *places = ([*map(int, row.cells[:2]), 0][:2] for row in rows)
    count = rows[0].cells[-1]
    is_inside = all(row <= height and column <= width for row, column in places)
    return height != width and not (is_inside and count.isdecimal() and float(count) >= len(places))


def _sparse(table: TextTable, body: list[Row], size: list[int], reading: Reading) -> Listing:
    ends: list[list[NDArray[np.int64]]] = [[np.empty(0, np.int64)], [np.empty(0, np.int64)]]
    weights: list[str] = []
    lines = array("q")
    if body:
        # The entries, not the banner, say whether there are values: "pattern" is often wrong.
        layout = EdgeListLayout(None, max(2, usual_width(body)), body, [], marks_in_names=False)
        wanted = list(range(min(layout.width, 2 + reading.weighted)))
        for numbers, columns in Body(table, layout, wanted, reading):
            lines.extend(numbers)
            weights += columns[2] if columns[2:] else []
            for pieces, cells in zip(ends, columns, strict=False):
                pieces.append(whole_numbers(cells, numbers))
    sources, targets = map(np.concatenate, ends)
    if size:
        _check_entries(sources, targets, size, lines, reading)
    return Listing(
        [], sources, targets, parse_weights(weights, lines, OR_NO_WEIGHTS) if weights else None
    )


def _check_entries(
    sources: NDArray[np.int64],
    targets: NDArray[np.int64],
    size: list[int],
    lines: Sequence[int],
    reading: Reading,
) -> None:
    counts = f"{size[2]:,} entries are declared, but {len(lines):,} are listed"
    if len(lines) < size[2]:
        raise FileError(f"{counts}: the file is cut short", lines[-1] if lines else None)
    if len(lines) > size[2]:
        reading.doubts.append(f"{counts}, and all were read")
    outside = (sources > size[0]) | (targets > size[1])
    if outside.any():
        problem = f"the entry lies outside the declared {size[0]:,} × {size[1]:,} matrix"
        raise FileError(problem, lines[int(outside.argmax())])


def _dense(table: TextTable, body: list[Row], size: list[int], symmetric: bool) -> Listing:
    rows = [row for row in table.rows(body[0]) if not row.marked] if body else []
    cells = [cell for row in rows for cell in row.cells]
    height, width = size
    expected = height * (height + 1) // 2 if symmetric else height * width
    if len(cells) != expected:
        problem = f"{expected:,} values are declared, but {len(cells):,} are listed"
        raise FileError(
            f"{problem}: the file is ragged or cut short", rows[-1].line if rows else None
        )
    values = parse_weights(cells, [row.line for row in rows for _ in row.cells])
    # The values go down the columns, of the lower triangle if the matrix is symmetric.
    targets, sources = (
        np.triu_indices(height) if symmetric else np.divmod(np.arange(expected), height)
    )
    edges = values != 0
    return Listing([], sources[edges] + 1, targets[edges] + 1, values[edges])


def _name_nodes(listing: Listing, size: list[int], text: str, reading: Reading) -> None:
    """Name the nodes by the file's numbers, and make the edges count from 0."""
    base = 0 if 0 in listing.sources or 0 in listing.targets else 1
    if not base:
        reading.notes.append("the entries count from 0, and so do the nodes' names")
    listing.sources, listing.targets = listing.sources - base, listing.targets - base
    used = [int(ends.max(initial=-1)) + 1 for ends in (listing.sources, listing.targets)]
    check_node_count(max(used), text, 1)
    if size and size[0] != size[1]:
        height, width = max(size[0], used[0]), max(size[1], used[1])
        rows, columns = ([str(i + base) for i in range(n)] for n in (height, width))
        listing.set_two_modes(two_mode_names(rows, columns, reading), height)
    else:
        listing.names = [str(i + base) for i in range(max(*used, *size[:1]))]


def read_binary_matrix(data: bytes, reading: Reading) -> Listing:
    """Read the matrix. Nodes are named by number: from 0 in .npz, and from 1 in .mat."""
    is_mat = reading.facts["format"] == "mat"
    if is_mat and data[124:128] not in (b"\0\1IM", b"\1\0MI"):
        raise FileError("this MATLAB file is not of version 5 to 7: save it with the option -v7")
    try:
        arrays = _mat_arrays(data, reading.size_limit) if is_mat else _npz_arrays(data)
        square = [(k, a) for k, a in arrays if a.ndim == 2 and a.shape[0] == a.shape[1] > 1]
        if len(square) != 1:
            found = listed([name for name, _ in square]) or "none"
            raise FileError(f"the file must hold one square matrix, and has {found}: save it alone")
        entries = _entries(square[0][1], data, reading.size_limit)
    except FileError:
        raise
    except Exception as error:  # NumPy and SciPy pass on whatever their own readers raise
        raise FileError(f"the file is damaged, or holds no plain arrays ({shown(error)})") from None
    names = [str(i + is_mat) for i in range(entries.shape[0])]
    listing = Listing(names, entries.row, entries.col, entries.data.astype(float))
    listing.keep_edges(entries.data != 0)
    listing.direct_as_matrix()
    reading.facts["weight"] = square[0][0] or "the entries"
    return listing


def _entries(matrix: Any, data: bytes, limit: int) -> sp.coo_array:
    check_node_count(matrix.shape[0], data)
    count = matrix.data.size if sp.issparse(matrix) else np.count_nonzero(matrix)
    check_size(ITEM_BYTES * int(count), limit)
    if hasattr(matrix, "check_format"):  # SciPy's compiled loops trust the indices
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the index pointers fall")
    if (
        matrix.dtype.kind not in "biuf"
        or not np.isfinite((entries := sp.coo_array(matrix.astype(float))).data).all()
    ):
        raise FileError("the matrix holds NaN or other values that are no weights: set them to 0")
    return entries


def _npz_arrays(data: bytes) -> list[tuple[str, Any]]:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        if "format" in archive:
            return [("", sp.load_npz(io.BytesIO(data)))]
        return list(archive.items())


def _mat_arrays(data: bytes, limit: int) -> Iterator[tuple[str, Any]]:
    """Yield the arrays of numbers, also from structs. SciPy's loadmat crashes on damaged files."""
    order, size = "<" if data[126:128] == b"IM" else ">", 0
    waiting = [(*element, 0) for element in _elements(memoryview(data)[128:], order)]
    while waiting:
        kind, content, depth = waiting.pop()
        if depth > MAX_NESTING:
            raise FileError(f"the arrays are nested more than {MAX_NESTING} deep, the limit")
        if kind == _PACKED:
            content = memoryview(zlib.decompressobj().decompress(content, limit - size + 1))
            check_size(size := size + len(content), limit)
        found = _elements(content, order) if kind in (_ARRAY, _PACKED) else ()
        parts = list(islice(found, (limit - size) // ITEM_BYTES + 1))
        check_size(size := size + ITEM_BYTES * len(parts), limit)
        waiting += [(*part, depth + 1) for part in parts if part[0] == _ARRAY]
        flags = struct.unpack_from(order + "I", parts[0][1])[0] if parts and kind == _ARRAY else 0
        if _SPARSE <= flags & 0xFF <= _LAST_NUMERIC and not flags & _COMPLEX:
            if flags & 0xFF == _SPARSE and flags & _LOGICAL:  # MATLAB misstates the values' type
                parts[5] = 2, memoryview(b"\1" * len(parts[3][1]))
            name = bytes(parts.pop(2)[1]).decode("latin-1")
            _, shape, *rest = (np.frombuffer(part, order + _NUMBERS[k]) for k, part in parts)
            if flags & 0xFF == _SPARSE:
                rows, starts, values = (part.astype(part.dtype.char) for part in rest)
                yield (
                    name,
                    sp.csc_array((values[: starts[-1]], rows[: starts[-1]], starts), tuple(shape)),
                )
            else:
                yield name, rest[0].reshape(shape, order="F")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data) >= 8:
        kind, size = struct.unpack_from(order + "II", data)
        # An element of up to 4 bytes may share the 8 bytes of its tag.
        kind, size, start = (kind & 0xFFFF, kind >> 16, 4) if kind >> 16 else (kind, size, 8)
        if not kind or (end := start + size) > len(data):
            raise FileError("the MATLAB file is cut short or damaged")
        yield kind, data[start:end]
        data = data[end if kind == _PACKED else end + -end % 8 :]
