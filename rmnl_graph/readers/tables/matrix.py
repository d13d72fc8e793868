"""Adjacency matrices: one row and one column a node."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from rmnl_graph.common.notices import counted
from rmnl_graph.inputs.matrices import ends_in_totals
from rmnl_graph.inputs.vocabulary import (
    end_columns,
    is_heading,
    nomination_columns,
    weight_names,
    words,
)
from rmnl_graph.readers.base import (
    FileError,
    Listing,
    Reading,
    listed,
    name_nodes,
    shown,
    two_mode_names,
)
from rmnl_graph.readers.numbers import NO_VALUE, is_number, mostly_numbers, parse_weights
from rmnl_graph.readers.tables.table import Row, Table, column, trimmed, usual

_NO_EDGE = frozenset({"", "0", "0.0", "0,0", "0.000000000000000000e+00", "-", "."})
_MAX_TITLE_ROWS = 10
_MANY_COLUMNS = 6


class MatrixLayout(NamedTuple):
    """The shape of a matrix."""

    first: Row  # of numbers
    columns: list[str] | None  # their labels
    has_row_labels: bool


def find_matrix(table: Table, reading: Reading, *, certain: bool) -> MatrixLayout | None:
    """Return the layout of a table that is a matrix, or that the caller is `certain` is one."""
    rows = [row for row in table.sample if not row.marked]
    if not rows:
        return None
    width = usual(len(row.cells) for row in rows[len(rows) // 2 :])
    top = next((i for i, row in enumerate(rows[:_MAX_TITLE_ROWS]) if _is_full(row, width)), 0)
    if reading.header is not False:
        comments = [row for row in table.sample if row.marked and row.line < rows[top].line]
        for header in [*rows[: top + 1], *comments[-1:]]:  # the corner may be "#gene"
            body = [row for row in rows if row.line > header.line]
            if body and (layout := _with_matching_labels(header, body)):
                return layout
    if not certain and reading.header is not False and _is_table_of_counts(rows[top:]):
        if not _is_square(rows[top + 1 :], False, table):
            _refuse_nominations(rows[top], rows[top + 1 :])
            raise FileError(
                f"the columns {listed(rows[top].cells, 3)} hold nothing but numbers: for a table "
                "of counts, set `side` to rows or columns; for an edge list, set `source` and "
                "`target`",
                rows[top].line,
            )
        return MatrixLayout(rows[top + 1], trimmed(rows[top].cells), has_row_labels=False)
    if not certain and any(map(_heads_edge_list, rows[:_MAX_TITLE_ROWS])):
        return None
    return _without_matching_labels(rows[top:], table, reading, certain)


def _is_table_of_counts(rows: list[Row]) -> bool:
    """Recognise many columns of numbers, under names of which no two are plainly the ends."""
    names, body = trimmed(rows[0].cells), rows[1:]
    if len(names) < _MANY_COLUMNS or not body or not names[0] or any(map(is_number, names)):
        return False
    stem = names[0][:-1]
    is_series = len(stem) > 1 and sum(name.startswith(stem) for name in names) > 3
    has_ends = not is_series and (_heads_edge_list(rows[0]) or bool(end_columns(names)))
    cells = {cell for row in body[:50] for cell in trimmed(row.cells)}
    are_counts = all(map(is_number, cells - NO_VALUE)) and not cells <= {"0", "1"}
    return are_counts and not has_ends


def _refuse_nominations(header: Row, body: list[Row]) -> None:
    """Refuse a survey whose numbered columns name those who have a row, but not as one network."""
    for run, least_share in nomination_columns(header.cells):
        named = {cell for k in run for cell in column(body, k)} - NO_VALUE - _NO_EDGE
        choices = zip(column(body, run[0]), column(body, run[1]), strict=False)
        differ = 20 * sum(a == b and a in named for a, b in choices) < len(body)  # unlike counts
        ids = (set(column(body, k)) for k in range(min(run[0], 50)))
        if differ and any(len(named & own) > least_share * len(named | own) for own in ids):
            raise FileError(
                f"the columns {listed([header.cells[k] for k in run])} look like nominations, but "
                "of several waves or groups: keep a column of ids that no two people share and "
                "the nominations of one wave, or set `source` and `target` to read one column",
                header.line,
            )


def _names_rows(heading: str, cells: list[str]) -> bool:
    """Tell a first column of numbers that name the rows from one of counts."""
    is_rising = all(map(str.isdecimal, cells)) and cells == sorted(cells, key=int)
    is_id = is_heading(heading) or "id" in words(heading)
    return len(set(cells)) == len(cells) and (is_rising or is_id or len(cells) > 50)


def _is_full(row: Row, width: int) -> bool:
    """Tell a row of labels or of values from a title."""
    if len(row.cells) < width - 1 or row.filled < 2:
        return False
    return row.filled >= len(trimmed(row.cells)) - 1 and (
        row.filled >= width - 2 or any(map(is_number, row.cells))
    )


def _column_labels(header: Row, first: Row) -> list[str]:
    """Drop the corner cell, which R's write.table leaves out."""
    labels = trimmed(header.cells)
    no_corner = labels[0] and len(first.cells) > len(header.cells)
    return labels if no_corner else labels[1:]


def _loosely(label: str) -> str:
    """Drop what tells two spellings of a label apart: case, and R's X7 for 7 and a.b for a b."""
    label = re.sub(r"\W", ".", unicodedata.normalize("NFC", label).casefold())
    return label if label[:1].isalpha() else "x" + label


def _holds_numbers(rows: list[Row], start: int, stop: int, *, empty: bool = False) -> bool:
    """Tell whether some columns hold numbers. `empty` is the answer if they hold nothing."""
    gaps = NO_VALUE | {"", "-"}
    cells = [cell for row in rows[:20] for cell in row.cells[start:stop] if cell not in gaps]
    return mostly_numbers(cells) if cells else empty


def _with_matching_labels(header: Row, body: list[Row]) -> MatrixLayout | None:
    labels, names = _column_labels(header, body[0]), column(body, 0)
    corner = header.cells[0] if len(labels) < len(trimmed(header.cells)) else ""
    # The first edge of a short list could pass for a corner and two labels.
    is_edge = is_number(corner) or (corner and corner in names)
    if is_edge or len(labels) < 2 or len(names) > len(labels) + 1:
        return None
    known = set(map(_loosely, labels))
    matching = {name for name in names if _loosely(name) in known}
    enough = 2 * len(matching) > len(names) and (len(matching) > 1 or not header.cells[0])
    if enough and _holds_numbers(body, 1, 50) and _holds_numbers(body, 1, 2, empty=True):
        return MatrixLayout(body[0], labels, has_row_labels=True)
    return None


def _without_matching_labels(
    rows: list[Row], table: Table, reading: Reading, certain: bool
) -> MatrixLayout | None:
    top, body = rows[0], rows[1:]
    has_header = reading.header
    if has_header is None:
        has_header = not all(map(is_number, trimmed(top.cells)[1:])) or not top.cells[0]
    if not has_header or not body:
        has_row_labels = not is_number(top.cells[0])
        is_matrix = certain or _is_square(rows, has_row_labels, table)
        return MatrixLayout(top, None, has_row_labels) if is_matrix else None
    labels = trimmed(top.cells)
    first = next((cell for cell in column(body, 0) if cell and cell not in NO_VALUE), "")
    over_numbers = len(labels) == len(trimmed(body[0].cells)) and is_number(first)
    is_square = len(body) == len(labels) if certain else _is_square(body, False, table)
    # With three columns of nothing but 0 and 1, there are no ends: the rows are a second mode.
    is_table = len(labels) > 2 and all({*trimmed(row.cells)} <= {"0", "1"} for row in body)
    is_table |= certain and not _names_rows(top.cells[0], column(body, 0))
    if top.cells[0] and over_numbers and (is_square or is_table):
        return MatrixLayout(body[0], labels, has_row_labels=False)
    if certain or _has_other_columns_than_rows(top, body):
        return MatrixLayout(body[0], _column_labels(top, body[0]), has_row_labels=True)
    return None


def _has_other_columns_than_rows(top: Row, body: list[Row]) -> bool:
    """Recognise a two-mode matrix, or one whose labels R has made up, by its empty corner."""
    names, labels = column(body, 0), _column_labels(top, body[0])
    if len(labels) < 2 or len(set(names)) < len(names) or not _holds_numbers(body, 1, 50):
        return False
    if not all(_holds_numbers(body, k, k + 1, empty=True) for k in range(1, len(labels[:9]) + 1)):
        return False
    if not top.cells[0] or len(labels) == len(trimmed(top.cells)):
        return len(labels) > 3 or not mostly_numbers(names)
    if len(labels) > 2 and not mostly_numbers(names):
        raise FileError(
            "names stand beside columns of numbers, but the columns are not those names: set "
            "`format` to matrix for a two-mode network, or `source` and `target` for an edge list",
            top.line,
        )
    return False


def _heads_edge_list(header: Row) -> bool:
    names = header.cells
    goes_on = any(name.endswith("3") for name in names)  # V1, V2, V3: no pair of ends
    has_ends = any(pair.by_role or (pair.stem and not goes_on) for pair in end_columns(names))
    return has_ends or any(is_heading(names[k]) for k in weight_names(names[:10]))


def _is_square(rows: list[Row], has_row_labels: bool, table: Table) -> bool:
    """Recognise bare numbers as a matrix: square, and symmetric or empty on the diagonal."""
    cells = [trimmed(row.cells)[has_row_labels:] for row in rows]
    size = len(cells[0])
    if size < 3 or len(rows) > size or any(len(row) != size for row in cells):
        return False
    if len(rows) < size and not any(islice(table.rows(rows[-1]), 1, 2)):
        # A large matrix has more rows than the sample; this table has not.
        return False
    span = range(min(len(rows), 30))
    if not all(is_number(cells[i][j]) or cells[i][j] in NO_VALUE for i in span for j in span):
        return False
    is_symmetric = all(cells[i][j] == cells[j][i] for i in span for j in span)
    if all(cells[i][i] in _NO_EDGE | NO_VALUE for i in span):
        return size > 3 or is_symmetric
    # An edge list with as many columns as rows is likely only if both are few.
    has_all_rows = size > 4 and sum(1 for _ in islice(table.rows(rows[0]), size + 1)) == size
    return has_all_rows or (size > 3 and is_symmetric)


def read_matrix(table: Table, layout: MatrixLayout, reading: Reading) -> Listing:
    """Read a matrix, in which a zero or an empty cell is no edge."""
    start = int(layout.has_row_labels)
    size = len(layout.columns or trimmed(layout.first.cells)[start:])
    reading.skip(sum(r.line < layout.first.line for r in table.sample) - bool(layout.columns))
    reading.facts.update(header=layout.columns is not None, weight="the cells")
    labelled: list[Row] = []
    sources, targets, cells, lines = [], [], [], []
    for row in table.rows(layout.first):
        if row.marked and row.cells[0] not in (layout.columns or ()):
            reading.skip(1)
            continue
        for k, cell in _entries(row, start, size, diagonal=len(labelled)):
            if k == len(labelled) and reading.side is None and not is_number(cell):
                continue  # NA or X on the diagonal
            sources.append(len(labelled))
            targets.append(k)
            cells.append(cell)
            lines.append(row.line)
        labelled.append(Row(row.line, row.cells[:start]))
    if gaps := [cell for cell in cells if cell in NO_VALUE]:
        reading.notes.append(
            f"{shown(gaps[0])} was taken for no edge in {counted(len(gaps), 'cell')}"
        )
        cells = ["0" if cell in NO_VALUE else cell for cell in cells]
    weights = parse_weights(cells, lines, delimiter=table.delimiter)
    entries = sp.csr_array((weights, (sources, targets)), (len(labelled), size))
    if layout.columns and ends_in_totals(entries):
        reading.notes.append(f"the row of totals, on line {labelled.pop().line}, is no node")
    if layout.columns and ends_in_totals(entries.T):
        reading.notes.append(f"the column of totals, {shown(layout.columns.pop())}, is no node")
        size -= 1
    kept = entries[: len(labelled), :size].tocoo()
    names, node_of_column = _nodes(labelled, layout, size, reading)
    listing = Listing(names, kept.row, node_of_column[kept.col], kept.data)
    listing.keep_edges(kept.data != 0)
    if len(names) > len(labelled):
        listing.attributes = [{"bipartite": int(i >= len(labelled))} for i in range(len(names))]
    listing.direct_as_matrix()
    return listing


def _entries(row: Row, start: int, size: int, diagonal: int) -> list[tuple[int, str]]:
    values = row.cells[start:]
    triangular = start and len(values) in (diagonal, diagonal + 1) and diagonal < size - 1
    if any(values[size:]) or (len(values) < size and not triangular):
        raise FileError(
            f"the row has {counted(len(trimmed(values)), 'value')}, but the matrix has "
            f"{counted(size, 'column')}: the row is ragged or cut short",
            row.line,
        )
    return [(k, cell) for k, cell in enumerate(values) if cell not in _NO_EDGE]


def _nodes(
    rows: list[Row], layout: MatrixLayout, size: int, reading: Reading
) -> tuple[list[str], NDArray[np.integer]]:
    """Return the names of the nodes, the rows' first, and the node that each column stands for."""
    numbers = [str(i + 1) for i in range(max(size, len(rows)))]
    shape = f"the matrix has {counted(size, 'column')} but {counted(len(rows), 'row')}"
    if layout.columns and not layout.has_row_labels and len(rows) != size:
        if len(rows) < size and reading.side is None:
            raise FileError(f"{shape}: it is cut short or, if it is two-mode, `side` must be set")
        both = two_mode_names([f"row {n}" for n in numbers[: len(rows)]], layout.columns, reading)
        return both, np.arange(size) + len(rows)
    names = column(rows, 0) if layout.has_row_labels else (layout.columns or numbers)[: len(rows)]
    labels = layout.columns or (names if len(rows) == size else numbers[:size])
    if reading.side is None and len(rows) == size and _in_same_order(names, labels):
        return name_nodes(numbers[:size], names, reading), np.arange(size)
    _check_labels("row", names, [row.line for row in rows])
    _check_labels("column", labels, [None] * len(labels))
    exact = {name: i for i, name in enumerate(names)}
    loose = {_loosely(name): i for i, name in enumerate(names)}
    found = [exact.get(label, loose.get(_loosely(label), -1)) for label in labels]
    if reading.side is not None or not layout.columns or max(found) < 0:
        return two_mode_names(names, labels, reading), np.arange(size) + len(rows)
    if unmatched := set(range(len(rows))) - set(found):
        i = min(unmatched)
        raise FileError(f"the row {shown(names[i])} has no column in the matrix", rows[i].line)
    if len(rows) < size:
        raise FileError(f"{shape}: it is cut short", rows[-1].line)
    return names, np.array(found)


def _check_labels(what: str, labels: list[str], lines: Sequence[int | None]) -> None:
    seen = {""}
    for label, line in zip(labels, lines, strict=True):
        if label in seen:
            fault = f"repeats the label {shown(label)}" if label else "has no label"
            raise FileError(f"a {what} of the matrix {fault}", line)
        seen.add(label)


def _in_same_order(names: list[str], labels: list[str]) -> bool:
    """Compare the labels of rows and columns, allowing for the V1, V2 that R makes up."""
    if set(names) == set(labels):
        return names == labels
    return all(
        _loosely(label) in (_loosely(name), f"v{i + 1}")
        for i, (name, label) in enumerate(zip(names, labels, strict=True))
    )
