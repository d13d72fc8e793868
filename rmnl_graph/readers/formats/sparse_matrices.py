"""One matrix in Matrix Market, SciPy's .npz or MATLAB's .mat. Nothing is unpickled.

The loose banners and size lines of Network Repository are read too.
"""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.readers.base import FileError, Listing, Reading, check_node_count, listed, shown
from rmnl_graph.readers.numbers import OR_NO_WEIGHTS
from rmnl_graph.readers.unpack import ITEM_BYTES, check_size

_BANNER = re.compile(r"\s*%+ ?MatrixMarket(.*)", re.IGNORECASE)
_SIZE_LINE = re.compile(r"(?:\s|%.*)*+(\d+)[ \t]+\1[ \t]+\d+[ \t]*\n")
_COMMENT = re.compile(r"^[ \t]*[%#].*", re.MULTILINE)
_COMMENTED_SIZE = re.compile(r"^%+ ?(\d+ \d+ \d+) *\n(?=\s*\d)", re.MULTILINE)
_VALUE = r"-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"

# MATLAB's codes for the types of elements, and for the classes of arrays.
_NUMBERS = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_ARRAY, _PACKED = 14, 15
_SPARSE, _LAST_NUMERIC, _LOGICAL, _COMPLEX = 5, 15, 0x200, 0x800
MAX_NESTING = 200


def has_size_line(text: str) -> bool:
    """Tell a square matrix that lacks its banner from an edge list."""
    return _SIZE_LINE.match(text) is not None


def read_matrix_market(text: str, reading: Reading) -> Listing:
    """Read a matrix. Its nodes are named by number, and if it is not square it is two-mode."""
    banner = _BANNER.match(text)
    kind = set(banner[1].lower().split()) if banner else set()
    if unusable := kind & {"complex", "hermitian", "skew-symmetric", "vector"}:
        raise FileError(f"a {min(unusable)} Matrix Market file is not a network", 1)
    is_dense = "array" in kind
    size, body = _size_and_body(text, is_dense)
    check_node_count(max(size[:2]), text)
    # The entries, not the banner, say whether there are values: "pattern" is often wrong.
    has_values = is_dense or len(body.partition("\n")[0].split()) > 2
    weighted = is_dense or (has_values and reading.weighted)
    cells = [r"\d++"] * (0 if is_dense else 2) + [_VALUE if weighted else r"\S+"] * has_values
    # SciPy reads "1,5" as 1, and drops whatever else follows on a line.
    row = r"[ \t]++".join(cells) + (r"[ \t]*+" if is_dense or not has_values else r"(?:[ \t].*)?")
    if odd := re.search(rf"(?m)^(?![ \t]*+(?:{row})?$).+", body):
        advice = f": {OR_NO_WEIGHTS}" if weighted and not is_dense else ""
        raise FileError(f"{shown(odd[0])} is ragged, or has a cell that is not a number{advice}")
    rows = len(re.findall(r"(?m)^[ \t]*\S", body))
    if is_dense:
        is_half = "symmetric" in kind
        declared = size[0] * (size[0] + 1) // 2 if is_half else size[0] * size[1]
        form = "array real " + ("symmetric" if is_half else "general")
    else:
        declared = size[2]
        form = f"coordinate {'real' if weighted else 'pattern'} general"
    if rows != declared:
        raise FileError(
            f"{declared:,} entries are declared, but {rows:,} are listed: the file is cut short, "
            "or its size line must be mended"
        )
    if not min(size[:2]) or ("symmetric" in kind and is_dense and size[0] != size[1]):
        raise FileError(f"the matrix cannot be {size[0]:,} × {size[1]:,}")
    from scipy.io import mmread  # It is slow to load.

    head = f"%%MatrixMarket matrix {form}\n{' '.join(map(str, size))}\n"
    try:
        matrix = mmread(io.BytesIO(f"{head}{body}\n".encode()), spmatrix=False)
    except (ValueError, OverflowError) as error:
        raise FileError(
            f"an entry lies outside the matrix, which counts from 1 ({error})"
        ) from None
    entries = sp.coo_array(np.tril(matrix) if is_dense and is_half else matrix)
    if not np.isfinite(entries.data).all():
        raise FileError("a weight is too large for a float")
    listing = Listing([], entries.row, entries.col, entries.data if weighted else None)
    listing.names, columns = ([str(i + 1) for i in range(count)] for count in size[:2])
    if size[0] != size[1]:
        listing.set_two_modes(listing.names, columns, reading)
    if "symmetric" in kind or listing.attributes:
        listing.directed = False
    elif "general" in kind:
        listing.directed = True
    reading.facts["weight"] = "the entries"
    return listing


def _size_and_body(text: str, is_dense: bool) -> tuple[list[int], str]:
    """Return the declared rows, columns and entries, and the lines of the entries."""
    body = _COMMENT.sub("", text).strip()
    first, _, rest = body.partition("\n")
    cells, count = first.split(), len(re.findall(r"(?m)^[ \t]*\S", body))
    # Network Repository may have the size in a comment, and KONECT has the entries first.
    if not is_dense and cells[2:] != [str(count - 1)] and (found := _COMMENTED_SIZE.search(text)):
        noted = found[1].split()
        noted = [*noted[1:], noted[0]] if noted[2] != str(count) else noted
        cells, rest = (noted, body) if noted[2] == str(count) else (cells, rest)
    if len(cells) != 3 - is_dense or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        raise FileError("the size line is missing, malformed or cut short")
    return list(map(int, cells)), rest.strip()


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
    if matrix.dtype.kind in "biuf":
        if not sp.issparse(matrix):  # As floats, its zeros could take eight times the limit.
            places = np.nonzero(matrix)
            matrix = sp.coo_array((matrix[places].astype(float), places), matrix.shape)
        if np.isfinite((entries := sp.coo_array(matrix.astype(float))).data).all():
            return entries
    raise FileError("the matrix holds NaN or other values that are no weights: set them to 0")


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
