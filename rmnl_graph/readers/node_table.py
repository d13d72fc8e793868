"""A table of node attributes, to be joined to a network."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from unicodedata import normalize

from rmnl_graph.common.arrays import Node, Scalar
from rmnl_graph.readers.base import FileError, NoSuchChoiceError, Reading, shown
from rmnl_graph.readers.numbers import is_number, parse_weights
from rmnl_graph.readers.side_files import opened
from rmnl_graph.readers.tables.excel import open_sheet
from rmnl_graph.readers.tables.table import Row, Table, open_text
from rmnl_graph.readers.unpack import decode

_NO_NUMBER = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "inf", "-inf"}
_NO_NUMBER |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?"}
_WHOLE = re.compile(r"[-+]?[0-9]+")
# Such as the postal code 01234, which is no number.
_PADDED = re.compile(r"0[0-9]+")


def read_node_table(
    path: str | os.PathLike[str], nodes: Sequence[Node], reading: Reading
) -> list[dict[str, Scalar]]:
    """Return the attributes of each node. The column that names the most nodes is the key."""
    # An accent can be one character or two, and programs differ.
    place_of = {
        spelling(str(node)): place
        for spelling in (partial(normalize, "NFD"), partial(normalize, "NFC"), str)
        for place, node in enumerate(nodes)
    }
    with opened(path, reading) as data:
        rows = list(_table(data, reading).rows())
        rows, key = _from_header_on(rows, place_of)
        headings, body = rows[0].cells, _rows_of_nodes(rows, key, place_of)
        attributes: list[dict[str, Scalar]] = [{} for _ in nodes]
        spellings: dict[str, str] = {}  # The first one of each text stands for all.
        for column, heading in enumerate(headings):
            if column == key or not heading:
                continue
            if headings.count(heading) > 1:
                raise FileError(f"two columns are called {shown(heading)}", rows[0].line)
            for place, value in zip(body, _values(list(body.values()), column), strict=True):
                if isinstance(value, str):
                    value = spellings.setdefault(normalize("NFC", value), value)
                if value is not None:
                    attributes[place][heading] = value
        if not any(attributes):
            raise FileError("the table has no values beside the nodes' names")
    reading.facts.update(key=headings[key], found=len(body))
    return attributes


def _table(data: bytes, reading: Reading) -> Table:
    if not data.startswith(b"PK\x03\x04"):
        return open_text(decode(data, None, reading), reading)
    try:
        return open_sheet(data, Reading(sheet="nodes"))
    except NoSuchChoiceError:
        return open_sheet(data, reading)


def _from_header_on(rows: list[Row], place_of: dict[str, int]) -> tuple[list[Row], int]:
    """Drop the titles above the header, and find the column of the nodes."""
    named = {(at, cell) for row in rows for at, cell in enumerate(row.cells) if cell in place_of}
    if not named:
        example = shown(next(iter(place_of)))
        raise FileError(f"no column holds nodes of the network, such as {example}")
    counts = Counter(at for at, _ in named)
    key = min(counts, key=lambda at: (-counts[at], at))
    first = next(at for at, row in enumerate(rows) if _cell(row, key) in place_of)
    if not first:
        raise FileError("the first row must name the columns, but it is a node's", rows[0].line)
    # A title fills fewer cells than the header, whose first cell may be empty.
    above = [row for row in rows[:first] if not row.marked or row.filled > 1] or rows[:first]
    fullest = max(row.filled for row in above)
    header = next(row for row in above if row.filled + (not row.cells[0]) >= fullest)
    body = [row for row in rows if row.line > header.line]
    headings = [header.cells[0].lstrip("# "), *header.cells[1:]]
    if key == 0 and all(len(row.cells) > len(headings) and row.cells[-1] for row in body):
        headings.insert(0, "")  # R writes no heading over the names of its rows.
    headings += [""] * (key + 1 - len(headings))
    return [header._replace(cells=headings), *body], key


def _rows_of_nodes(rows: list[Row], key: int, place_of: dict[str, int]) -> dict[int, Row]:
    found: dict[int, Row] = {}
    for row in rows[1:]:
        name = _cell(row, key)
        if name not in place_of:
            continue
        if any(row.cells[len(rows[0].cells) :]):
            raise FileError("this row has more cells than the header", row.line)
        earlier = found.setdefault(place_of[name], row)
        if earlier.cells != row.cells:
            raise FileError(f"{shown(name)} has other values on line {earlier.line}", row.line)
    return found


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _values(rows: list[Row], column: int) -> list[Scalar | None]:
    """Read a column as booleans or numbers if all of it can be, and otherwise as text."""
    cells = [_cell(row, column) for row in rows]
    filled = [cell for cell in dict.fromkeys(cells) if cell.lower() not in _NO_NUMBER]
    values: Sequence[Scalar]
    if all(cell.lower() in ("true", "false") for cell in filled):
        values = [cell.lower() == "true" for cell in filled]
    elif any(map(_PADDED.fullmatch, filled)) or not all(map(is_number, filled)):
        return [cell or None for cell in cells]
    elif all(map(_WHOLE.fullmatch, filled)):
        values = [int(cell) for cell in filled]
    else:
        try:
            values = parse_weights(filled, [0] * len(filled)).tolist()
        except FileError:  # 1,234 can be read in two ways.
            return [cell or None for cell in cells]
    value_of = dict(zip(filled, values, strict=True))
    return [value_of.get(cell) for cell in cells]
