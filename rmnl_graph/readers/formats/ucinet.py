"""UCINET's DL. igraph refuses the header that UCINET itself writes, and most of its layouts."""

import re
from itertools import islice

from rmnl_graph.readers.base import FileError, Listing, Reading, check_node_count, shown
from rmnl_graph.readers.formats.records import Records
from rmnl_graph.readers.numbers import whole_number
from rmnl_graph.readers.tables.matrix import MatrixLayout, read_matrix
from rmnl_graph.readers.tables.table import Row, Table

_LABELS = re.compile(r"(?i)\b(?:(row|col|level|matrix)(?:umn)? +)?labels *:")
_EMBEDDED = re.compile(r"(?i)\b(?:(row|col)(?:umn)? +)?labels?[ =]+embedded:?")
_SETTING = re.compile(
    r"(?i)\b(n[rcm]?(?= *=)|(?<=dl\s)n[rcm]?|(?<=\d )n[rcm]|format|diagonal)[ =]+(\w+)"
)
# Among labels, a keyword is one only before a value that fits it.
_LATE_SETTING = re.compile(
    r"(?i)\b(n[rcm]?(?= *= *\d)|diagonal(?=[ =]+(?:present|absent|yes|no)\b)"
    r"|format(?=[ =]+(?:\w+(?:matrix|half|list[12]?)|[flu][mh]|[en]l[12])\b))[ =]+(\w+)"
)
_TOKEN = re.compile(r'"([^"]*)"|([^\s,=]+)')
_SHAPE = re.compile("fullmatrix|fm|(upper|lower)half|[ul]h|(edgelist|nodelist|[en]l)[12]?")
_Labels = list[list[str] | None]  # of the rows and of the columns; None if they are in the data


def read_ucinet(text: str, reading: Reading) -> Listing:
    """Read a matrix, half of one, an edge list or a node list, with one mode or two."""
    head, *data = re.split(r"(?i)\bdata *:|(?m:^ *!)", text)  # '!' ends a list that others follow
    first, *parts = _LABELS.split(_EMBEDDED.sub("", head))
    found = _SETTING.findall(first) + _LATE_SETTING.findall("\n".join(parts[1::2]))
    settings = {key.lower(): value.lower() for key, value in found[::-1]}
    if not _SHAPE.fullmatch(shape := settings.setdefault("format", "fm")):
        raise FileError(f"the DL's format {shown(shape)} is not read: export it as a full matrix")
    sizes = [whole_number(settings.get(k, settings.get("n", "0")), 1) for k in ("nr", "nc")]
    check_node_count(max(sizes), text, 1)
    if not data or not all(sizes):
        raise FileError("the DL has no 'data:', or no size: it is cut short")
    if settings.setdefault("nm", "1") != "1":
        reading.doubts.append("the DL holds several matrices, and only the first was read")
    embedded = {side.lower() for side in _EMBEDDED.findall(head)}
    lists = (_tokens(_LATE_SETTING.sub("", part)) for part in parts[1::2])
    given = {(kind or "").lower(): names for kind, names in zip(parts[::2], lists, strict=True)}
    labels: _Labels = [given.get(side, given.get("", [])) for side in ("row", "col")]
    for k, side in enumerate(("row", "col")):
        if embedded & {side, ""} and not (labels[k] and shape[0] in "en"):
            labels[k] = None
    lines = enumerate(data[0].split("\n"), head.count("\n") + 1)
    rows = [Row(number, cells) for number, line in lines if (cells := _tokens(line))]
    if shape[0] in "en":
        _number_ends(rows, labels, 2 if shape[0] == "e" else None, bool(embedded))
        return _lists(rows, sizes, labels, shape, reading)
    return _matrix(rows, sizes, labels, settings, reading)


def _tokens(text: str) -> list[str]:
    return [quoted.strip() or bare for quoted, bare in _TOKEN.findall(text)]


def _number_ends(rows: list[Row], labels: _Labels, stop: int | None, embedded: bool) -> None:
    """Put numbers in the place of labels that the header declares."""
    numbers = [{name.upper(): str(i) for i, name in enumerate(names or (), 1)} for names in labels]
    for row in rows:
        for k, end in enumerate(row.cells[:stop]):
            if embedded or not end.isdecimal():
                row.cells[k] = numbers[k > 0].get(end.upper(), end)


def _lists(
    rows: list[Row], sizes: list[int], labels: _Labels, shape: str, reading: Reading
) -> Listing:
    records, modes = Records(reading), ("row ", "column ") if shape[-1] == "2" else ("", "")
    for mode, size, names in zip(dict.fromkeys(modes), sizes, labels, strict=False):
        for i in range(0 if names is None else size):
            records.add_node(
                f"{mode}{i + 1}", {"label": names[i]} if names and i < len(names) else {}
            )
    for line, cells, *_ in rows:
        ends, weight = (cells[:2], cells[2:3]) if shape[0] == "e" else (cells, [])
        # Labels ignore case.
        ids = [modes[k > 0] + end.upper() for k, end in enumerate(ends)]
        for k, end in enumerate(ends):
            if labels[k > 0] is None:
                records.mention(ids[k], {"label": end})
            elif not 0 < whole_number(end, line) <= sizes[k > 0]:
                raise FileError(f"node {end} is not among the {sizes[k > 0]:,} declared", line)
        for target in ids[1:]:
            records.add_edge((ids[0], target), {"weight": "".join(weight)}, None, line)
    listing, declared = records.listing(), sum(sizes) if modes[0] else sizes[0]
    if len(listing.names) > declared:
        reading.doubts.append(
            f"the DL declares {declared:,} nodes, but names {len(listing.names):,}"
        )
    return listing


def _matrix(
    rows: list[Row], sizes: list[int], labels: _Labels, settings: dict[str, str], reading: Reading
) -> Listing:
    """Lay out the values, which may be wrapped over any number of lines, as a table."""
    (height, width), shape, (names, columns) = sizes, settings["format"][0], labels
    absent = settings.get("diagonal", "").startswith(("a", "n"))  # absent, or no
    tokens = ((cell, row.line) for row in rows for cell in row.cells)
    columns = [cell for cell, _ in islice(tokens, width)] if columns is None else columns
    table, is_short = [], 2 * sum(len(row.cells) for row in rows) < max(1, height * (width - 1))
    for i in range(height):
        start, stop = i * (shape == "u"), i + 1 if shape == "l" else width
        taken = list(islice(tokens, wanted := stop - start - absent + (names is None)))
        if len(taken) != wanted or is_short:
            raise FileError("the matrix has too few values: it is ragged or cut short")
        cells = [cell for cell, _ in taken]
        label = [cells.pop(0)] if names is None else names[i : i + 1] or [str(i + 1)] * bool(names)
        cells[i - start : i - start] = ["0"] * absent
        cells = [*label, *["0"] * start, *cells, *["0"] * (width - stop)]
        table.append(Row(taken[0][1] if taken else rows[0].line, cells, offset=i))
    if settings["nm"] == "1" and (extra := next(tokens, None)):
        raise FileError("the matrix has more values than its size allows", extra[1])
    numbers = [str(k + 1) for k in range(width)] if height == width and names == [] else None
    layout = MatrixLayout(table[0], columns or numbers, names != [])
    return read_matrix(Table(table), layout, reading)
