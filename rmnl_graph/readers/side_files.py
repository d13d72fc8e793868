"""The files that go with a network: gene sets, and tables of node attributes.

Gene sets are GMT, GAF, a table such as CORUM's, or a term and a gene on each line.
"""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import dropwhile

from rmnl_graph.common.arrays import Node, Scalar
from rmnl_graph.inputs.groups import Finder, KnownSets, NamedSet, told_apart
from rmnl_graph.inputs.set_tables import is_gaf, member_columns, sets_of_table
from rmnl_graph.inputs.vocabulary import as_seen
from rmnl_graph.readers.base import FileError, NoSuchChoiceError, Reading, check_line_widths, shown
from rmnl_graph.readers.numbers import is_number, parse_weights
from rmnl_graph.readers.tables.binary import open_sheet
from rmnl_graph.readers.tables.table import Row, Table, column, open_text
from rmnl_graph.readers.unpack import decode, unpack
from rmnl_graph.stored.graphml_document import unescape

# Enrichr gives each gene a weight.
_WITH_WEIGHT = re.compile(r"(.+),[01]\.\d+")
# In a table, this share of the rows have as many cells as the first. Others may end early.
_FULL_ROWS = 0.9

_NO_NUMBER = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "inf", "-inf"}
_NO_NUMBER |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?"}
_WHOLE = re.compile(r"[-+]?[0-9]+")
# Such as the postal code 01234, which is no number.
_PADDED = re.compile(r"0[0-9]+")

# The shared steps advise options that only `read_network` has.
_ADVICE = re.compile(r"[:,][^:,]*`(encoding|delimiter|sheet)`.*", re.DOTALL)
_INSTEAD = {
    "encoding": ": if need be, save it as UTF-8",
    "delimiter": ": if that is wrong, save it with tabs",
    "sheet": ": to choose another, call it Nodes",
}


def read_sets(path: str | os.PathLike[str], finder: Finder) -> KnownSets:
    """Return the sets in the file's order. The network's nodes tell where the members are."""
    with _opened(path, reading := Reading()) as data:
        check_line_widths(text := decode(data, None, reading))
        columns = _columns(text)
        if not columns or not _is_table(columns, finder):
            return _read_gmt(text.split("\n"), finder)
        try:
            return sets_of_table(columns, finder)
        except ValueError as error:
            raise FileError(str(error)) from None


def _columns(text: str) -> list[Sequence[str]]:
    """Return the columns of a table, or none if the lines differ in their numbers of cells."""
    # GAF's comments start with "!". A header may be marked as a comment.
    text = re.sub(r"^(!.*|[ \t]*#[^\t\n]*|\s*)$\n?", "", text, flags=re.MULTILINE)
    for delimiter in "\t" if "\t" in text else ",;":
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
            with suppress(csv.Error):
                lines = io.StringIO(text, newline="")
                rows = list(csv.reader(lines, delimiter=delimiter, quoting=quoting, strict=True))
                width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
                # Titles above the table have fewer cells, and a stray separator makes an empty one.
                rows = list(dropwhile(lambda row: not any(row[1:]), rows))
                full = sum(len(row) >= width and not any(row[width:]) for row in rows)
                if width > 1 and full >= _FULL_ROWS * len(rows) > 0:
                    padded = ((row + [""] * width)[:width] for row in rows)
                    return [list(map(str.strip, cells)) for cells in zip(*padded, strict=True)]
    return []


def _is_table(columns: Sequence[Sequence[str]], finder: Finder) -> bool:
    """Tell a table from GMT whose sets are of one size, or were padded by a spreadsheet."""
    names = columns[0]
    if is_gaf(columns):
        return True
    ways = member_columns(columns, finder, range(len(columns)))
    best = max(ways, key=lambda way: way.found)
    holding = [way.column for way in ways if way.found > best.found / 2]
    if best.separator is not None and len(holding) <= 2:
        return not _WITH_WEIGHT.fullmatch(columns[best.column][0])
    repeats = len(names) - len(set(names))
    return repeats > len(names) / 3 or (len(holding) == 1 and holding[0] < 2)


def _read_gmt(lines: Sequence[str], finder: Finder) -> KnownSets:
    """Read lines of a set's name, a description and its members, with tabs between."""
    rows: dict[tuple[str, ...], None] = {}
    for number, line in enumerate(lines, start=1):
        cells = _cells(line)
        if not any(cells) or (line.lstrip().startswith("#") and not any(cells[2:])):
            continue
        if len(cells) < 2 or not cells[0]:
            raise FileError(
                "a line of GMT has a set's name, a description and the members, with tabs "
                f"between them, but this is {shown(line)}",
                number,
            )
        rows[(*cells[:2], *_without_weights([cell for cell in cells[2:] if cell]))] = None
    sets = [NamedSet(name, members, description or None) for name, description, *members in rows]
    if not any(own.members for own in sets):
        raise FileError("no set has a member; they start in the third column")
    sets, notes = _with_misplaced_members(sets, finder)
    sets = list({(own.name, *own.members): own for own in sets}.values())
    names = [own.name for own in sets]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        notes.append(f"with numbers for sets of the same name, such as {shown(repeated[0])}")
    sets = [own._replace(name=name) for own, name in zip(sets, told_apart(names), strict=True)]
    return KnownSets(sets, ", and ".join(notes))


def _with_misplaced_members(
    sets: list[NamedSet], finder: Finder
) -> tuple[list[NamedSet], list[str]]:
    """Take the description for a member if it is a node as often as the first members are."""

    def is_of_members(cells: Sequence[str | None]) -> bool:
        pairs = zip(cells, sets, strict=True)
        found = sum(finder.resembles(cell) and cell not in own.members for cell, own in pairs)
        return found > max(first_found, len(sets) / 10) / 2

    first_found = sum(finder.resembles(own.members[0]) for own in sets if own.members)
    if not is_of_members([own.description for own in sets]):
        return sets, []
    sets = [NamedSet(own.name, [*filter(None, [own.description]), *own.members]) for own in sets]
    where = "the second column"
    parts = [str(own.name).rpartition(",") for own in sets]
    if all(name for name, _, _ in parts) and is_of_members([last.strip() for *_, last in parts]):
        pairs = zip(parts, sets, strict=True)
        sets = [NamedSet(name, [last.strip(), *own.members]) for (name, _, last), own in pairs]
        where = "the first two columns"
    return sets, [f"with the nodes in {where} as members"]


def _cells(line: str) -> list[str]:
    cells = line.split("\t")
    if '"' in line:
        # GMT has no quoting, but a spreadsheet adds it.
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter="\t", strict=True))
    return [unescape(cell.strip()) for cell in cells]


def _without_weights(members: list[str]) -> list[str]:
    weighted = [found[1] for member in members if (found := _WITH_WEIGHT.fullmatch(member))]
    return weighted if len(weighted) == len(members) else members


def read_identifiers(path: str | os.PathLike[str]) -> list[str]:
    """Return the first cell of each line that is no comment, as in a list of all assayed genes."""
    with _opened(path, reading := Reading()) as data:
        check_line_widths(text := decode(data, None, reading))
        firsts = (_cells(line)[:1] for line in text.split("\n"))
        found = [cell for first in firsts for cell in first if cell and not cell.startswith("#")]
        if not found:
            raise FileError("the file lists no identifiers")
    return found


def read_node_table(
    path: str | os.PathLike[str], nodes: Sequence[Node], reading: Reading
) -> list[dict[str, Scalar]]:
    """Return the attributes of each node. The column that names the most nodes is the key."""
    # Programs differ in how they spell accents and spaces. An exact match comes first.
    place_of = {spell(str(n)): place for spell in (as_seen, str) for place, n in enumerate(nodes)}
    with _opened(path, reading) as data:
        rows = list(_table(data, reading).rows())
        cells = {cell for row in rows for cell in row.cells}.difference(place_of)
        place_of |= {cell: place_of[as_seen(cell)] for cell in cells if as_seen(cell) in place_of}
        rows, key = _from_header_on(rows, place_of)
        headings, body = rows[0].cells, _rows_of_nodes(rows, key, place_of)
        attributes: list[dict[str, Scalar]] = [{} for _ in nodes]
        spellings: dict[str, str] = {}  # The first one of each text stands for all.
        for k, heading in enumerate(headings):
            if k == key or not heading:
                continue
            if headings.count(heading) > 1:
                raise FileError(f"two columns are called {shown(heading)}", rows[0].line)
            for place, value in zip(body, _values(column(body.values(), k)), strict=True):
                if isinstance(value, str):
                    value = spellings.setdefault(as_seen(value), value)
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
    named = {(k, cell) for row in rows for k, cell in enumerate(row.cells) if cell in place_of}
    if not named:
        example = shown(next(iter(place_of)))
        raise FileError(f"no column holds nodes of the network, such as {example}")
    counts = Counter(k for k, _ in named)
    key = min(counts, key=lambda k: (-counts[k], k))
    first = next(at for at, row in enumerate(rows) if place_of.keys() & row.cells[key : key + 1])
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
    """Return the row of each node that has one, as wide as the header."""
    found: dict[int, Row] = {}
    width = len(rows[0].cells)
    for row in rows[1:]:
        cells = (row.cells + [""] * width)[:width]
        if (name := cells[key]) not in place_of:
            continue
        if any(row.cells[width:]):
            raise FileError("this row has more cells than the header", row.line)
        earlier = found.setdefault(place_of[name], Row(row.line, cells))
        if earlier.cells != cells:
            raise FileError(f"{shown(name)} has other values on line {earlier.line}", row.line)
    return found


def _values(cells: list[str]) -> list[Scalar | None]:
    """Read a column as booleans or numbers if all of it can be, and otherwise as text."""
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


@contextmanager
def _opened(path: str | os.PathLike[str], reading: Reading) -> Iterator[bytes]:
    """Give a file's unpacked bytes, and put its name on the faults and remarks of the block."""
    name = os.fspath(path)
    with open(name, "rb") as stream:
        data = stream.read()
    try:
        yield unpack(data, name, reading)[0]
    except FileError as error:
        reworded = FileError(_without_options(error.args[0]), error.line)
        reworded.file = name
        raise reworded from None
    reading.notes[:] = [f"{name}: {_without_options(remark)}" for remark in reading.notes]


def _without_options(message: str) -> str:
    return _ADVICE.sub(lambda found: _INSTEAD[found[1]], message)
