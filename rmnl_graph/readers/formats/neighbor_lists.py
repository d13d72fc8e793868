"""Formats that list each node's neighbors: adjacency lists, METIS, LGL and Cytoscape's SIF."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from rmnl_graph.inputs.vocabulary import (
    end_columns,
    is_heading,
    is_node_stem,
    nomination_columns,
    plain,
)
from rmnl_graph.readers.base import FileError, Listing, Reading, listed, shown
from rmnl_graph.readers.formats.records import Records
from rmnl_graph.readers.numbers import (
    NO_VALUE,
    is_number,
    mostly_numbers,
    parse_weights,
    whole_numbers,
)
from rmnl_graph.readers.tables.ends import unite_spellings
from rmnl_graph.readers.tables.table import (
    Row,
    Table,
    column,
    delimiter_name,
    find_delimiter,
    split_line,
    trimmed,
)

_PACKED_NAME = re.compile(r"[^\s,;|\[\]']+")
_WHOLE = re.compile(r"-?\d+(\.0)?")
_POINT_ZERO = re.compile(r"^(-?\d+)\.0$")
_NOBODY = NO_VALUE | {"", "0", "-", ".", "-1", "-9", "-99"}
_MOST_ROWS = 20_000

_METIS_SIZES = re.compile(
    r"(?:\s|%.*)*+(\d{1,9})[ \t]+(\d{1,12}+)\b[ \t]*+([01]*+)(?!\d)[ \t]*+(\d{0,4}+)[ \t]*+\n"
)

_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interactswith"}


def read_adjacency(table: Table, reading: Reading, certain: bool, hinted: bool) -> Listing | None:
    """Read a table that is an adjacency list, or that the caller is `certain` is one."""
    rows = [row for row in table.sample if not row.marked]
    cells = [cell for row in rows[:20] for cell in row.cells[1:50] if cell]
    fractions = sum(is_number(cell) and not _WHOLE.fullmatch(cell) for cell in cells)
    if not (certain or hinted) and 3 * fractions > 2 * len(cells):  # Weights, and no names.
        return None
    for i in range(min(len(rows) - 1, 10) if reading.header is not False else 0):
        if lists := _nominations(table, rows[i].cells, rows[i + 1 :], reading):
            return replace(_link_lists(lists, reading), directed=True, keeps_direction=True)
    top, below = rows[0].cells if rows else [], {cell for row in rows[1:] for cell in row.cells}
    if not certain and any(pair.by_role for pair in end_columns(top)):
        return None
    if not certain and _is_weighted([trimmed(row.cells) for row in rows]):
        raise FileError(
            "this is a weighted adjacency list, which is not read: write one row for each edge, "
            "with its two ends and its weight"
        )
    headed = any(top[1:]) and below.isdisjoint(filter(None, top))
    headed = headed and (is_heading(top[0]) or not (hinted or certain or is_number(top[0])))
    rows = rows[headed if reading.header is None else reading.header :]
    # The neighbors may share the second of two cells, as in 'b;c'.
    packed = all(len(row.cells) == 2 for row in rows) and table.delimiter != " "
    if rows and (certain or _is_adjacency(_row_lists(table.rows(rows[0]), packed), hinted)):
        reading.facts["header"] = rows[0].cells is not top
        return _link_lists(_row_lists(table.rows(rows[0]), packed), reading)
    return None


def _is_weighted(rows: list[list[str]]) -> bool:
    """Look for rows of several lengths, in which each name after the first has its number."""
    return len({len(row) for row in rows if row[1:]}) > 1 and all(
        len(row) % 2 and all(map(is_number, row[2::2])) and not any(map(is_number, row[1::2]))
        for row in rows
    )


def _row_lists(rows: Iterable[Row], packed: bool) -> Iterator[list[str]]:
    for row in rows:
        if not row.marked and row.cells[0]:
            rest = _PACKED_NAME.findall(" ".join(row.cells[1:])) if packed else row.cells[1:]
            yield [row.cells[0].removesuffix(":"), *filter(None, rest)]


def _is_adjacency(lists: Iterable[list[str]], hinted: bool) -> bool:
    """Look for one row for each node, with nodes where an edge list has weights."""
    rows: dict[str, list[str]] = {}
    for node, *others in islice(lists, _MOST_ROWS):
        if not hinted and (node in rows or len(set(others)) < len(others)):
            return False
        rows[node] = others
    lengths, named = set(map(len, rows.values())), [n for row in rows.values() for n in row]
    later = [name for row in rows.values() for name in row[1:]]
    if hinted:  # unless it is a weighted edge list with the wrong extension
        return lengths != {2} or not any(is_number(n) and n not in rows for n in later)
    if len(lengths) > 2:
        known = sum(name in rows for name in named) + sum(name in rows for name in later)
        return 2 * known > len(named) + len(later)
    if len(rows) < 5 or min(lengths) < 2 + any(map(is_number, later[:9])):
        return False
    return all(len(rows.keys() & c) >= 0.4 * len(rows) for c in zip(*rows.values(), strict=False))


def _nominations(
    table: Table, names: list[str], rows: list[Row], reading: Reading
) -> list[list[str]] | None:
    """Read numbered columns such as friend1 to friend3, if they name those who have a row."""
    for choices, least_share in (runs := nomination_columns(names)):
        picks = [_picked(row, choices, _NOBODY) for row in rows]
        named = {name for pick in picks for name in pick}
        firsts = range(min(choices[0], 50))
        shared = [len(named & {n for r in rows for n in _picked(r, [k], "")}) for k in firsts]
        repeats = sum(len(set(pick)) < len(pick) for pick in picks)  # as ratings do
        ego, titles = shared.index(max(shared)), listed([names[k] for k in choices])
        arcs = {(i, j) for i, pick in zip(column(rows, ego), picks, strict=False) for j in pick}
        # 'id, friend1, friend2' may head numbered edges, but those have no gaps or mutual choices.
        is_full = all(len(_picked(row, choices, NO_VALUE | {""})) == 2 for row in rows)
        may_be_ends = is_full and len(choices) == 2 and is_heading(names[choices[0]][:-1])
        if may_be_ends and 5 * sum((j, i) in arcs for i, j in arcs if i != j) < len(rows):
            continue
        if max(shared) > least_share * len(rows) and 5 * repeats <= len(rows):
            reading.facts.update(header=True, source=names[ego], target=titles)
            if len(runs) > 1:
                reading.notes.append(f"of several runs of columns, only {titles} were read")
            body = [r for r in table.rows(rows[0]) if not r.marked and _picked(r, [ego], {""})]
            nobody = _NOBODY - set(column(body, ego))
            lists = [picked for row in body if (picked := _picked(row, [ego, *choices], nobody))]
            if strays := sorted({n for row in lists for n in row} - {row[0] for row in lists}):
                reading.notes.append(f"{listed(strays)} have no row, but were taken for nodes")
            return lists
    return None


def _picked(row: Row, columns: list[int], gaps: Container[str]) -> list[str]:
    """Return the filled cells of some columns. pandas writes 2 as 2.0 in a column with gaps."""
    cells = (cell for k in columns for cell in row.cells[k : k + 1])
    return [name for cell in cells if (name := _POINT_ZERO.sub(r"\1", cell)) not in gaps]


def _link_lists(lists: Iterable[list[str]], reading: Reading) -> Listing:
    """Link the first name of each list to the others."""
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    sources, targets = [], []
    for node, *others in lists:
        sources += [numbers[node]] * len(others)
        targets += [numbers[name] for name in others]
    listing = Listing(list(numbers), np.array(sources, int), np.array(targets, int))
    unite_spellings(listing, reading)
    return listing


def looks_like_metis(text: str, has_extension: bool) -> bool:
    """Tell METIS from an edge list: its first line counts the lines and the numbers that follow."""
    if not (sizes := _METIS_SIZES.match(text)):
        return False
    lines = text[sizes.end() : 2**18].split("\n")[:-1]
    if has_extension and len({len(line.split()) for line in lines if line[:1] not in "%#"}) > 1:
        return True
    try:
        spare = text.count("\n", sizes.end()) - int(sizes[1])
        return -1 <= spare <= text.count("%") + 9 and len(read_metis(text, Reading()).sources) > 0
    except FileError:
        return False


def read_metis(text: str, reading: Reading) -> Listing:
    """Read METIS. A blank line is a lone node, and the nodes' weights are left out."""
    if not (sizes := _METIS_SIZES.match(text)):
        raise FileError("METIS starts with the numbers of nodes and edges, and this does not")
    n, m, sized, loaded, weighted = map(int, [sizes[1], sizes[2], *sizes[3].zfill(3)[-3:]])
    start, step = sized + loaded * max(int(sizes[4] or 1), 1), 1 + weighted
    numbered = enumerate(text[sizes.end() :].split("\n"), sizes[0].count("\n") + 1)
    rows = {line: row.split()[start:] for line, row in numbered if not row.startswith("%")}
    counts, cells = [len(r) // step for r in rows.values()], [c for r in rows.values() for c in r]
    if len(rows) < n or sum(counts[:n]) != 2 * m or len(cells) != 2 * m * step:
        raise FileError(f"METIS declares {n:,} nodes and {m:,} edges: it is ragged or cut short")
    lines, sources = np.repeat(list(rows), counts).tolist(), np.repeat(np.arange(n), counts[:n])
    targets = (whole_numbers(cells[::step], lines) - 1).clip(-1, n)
    keys = np.sort([sources * (n + 2) + targets, targets * (n + 2) + sources])
    if (keys[0] != keys[1]).any():
        raise FileError("METIS lists each edge at both its ends, from 1, and this does not")
    weights = parse_weights(cells[1::2], lines) if weighted else None
    reading.facts["weight"] = "the edges' values"
    return Listing([str(i + 1) for i in range(n)], sources, targets, weights, directed=False)


def read_lgl(text: str, reading: Reading) -> Listing:
    """Read LGL, in which '# name' heads a node's neighbors, each perhaps with a weight."""
    records, source = Records(reading), None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("#"):
            records.mention(source := line[1:].strip(), {})
        elif line:
            target, *weight = line.split(maxsplit=1)
            records.mention(target, {})
            records.add_edge((source, target), {"weight": "".join(weight)}, False, number)
    return records.listing()


def looks_like_sif(head: str, delimiter: str | None, has_extension: bool) -> bool:
    """Tell SIF from an edge list by its second column, which holds relations and no nodes."""
    delimiter = delimiter or find_delimiter(head)
    lines = [line for line in head.split("\n", 1000)[:1000] if not line.startswith(("#", "%"))]
    rows = [cells for line in lines if (cells := _cells(line, delimiter))]
    linked = [cells for cells in rows if len(cells) > 2]
    if 2 * len(linked) <= sum(len(cells) > 1 for cells in rows):
        return has_extension and delimiter not in ",;" and all(len(cells) == 1 for cells in rows)
    if delimiter in ",;|" and not has_extension:
        return False
    sources = {cells[0] for cells in rows}
    relations = {cells[1] for cells in linked}
    targets = [cell for cells in linked for cell in cells[2:]]
    if any(pair.by_role or is_node_stem(pair.stem) for pair in end_columns(rows[0])) and (
        rows[0][0] not in targets and plain(rows[0][1]) not in _RELATIONS
    ):
        return False  # a header
    if _RELATIONS.issuperset(map(plain, relations)):
        return not mostly_numbers([cell for cells in linked for cell in cells[3:]]) or (
            mostly_numbers(list(sources))
        )
    alike = mostly_numbers(targets) == mostly_numbers(list(sources))
    if has_extension and alike and mostly_numbers(list(relations)):
        # Signs or scores, unless they are the second ends of an edge list with the wrong name.
        shares = [
            sum(c in sources for c in cells) / len(cells) for cells in (relations, {*targets})
        ]
        return not shares[0] or (
            shares[0] <= shares[1] + 0.5 and 2 * len(relations) < len({*targets})
        )
    if not sources.isdisjoint(relations):
        return False
    if mostly_numbers(list(relations)) or not alike:
        return False
    return has_extension or (2 * len(relations) <= len(linked) and not sources.isdisjoint(targets))


def read_sif(text: str, reading: Reading) -> Listing:
    """Read SIF. As in Cytoscape, names may hold spaces if the file holds a tab."""
    delimiter = reading.delimiter or ("\t" if "\t" in text else find_delimiter(text))
    reading.facts["delimiter"] = delimiter_name(delimiter)
    return _link_lists(_sif_lists(text, delimiter, reading), reading)


def _sif_lists(text: str, delimiter: str, reading: Reading) -> Iterator[list[str]]:
    for number, line in enumerate(text.split("\n"), 1):
        cells = _cells(line, delimiter)
        if line.startswith("#") and not (line[1:2].isalnum() and delimiter != " " and cells[2:]):
            reading.skip(1)
            continue
        if len(cells) == 1 and plain(" ".join(line.split()[1:2])) in _RELATIONS:
            cells = line.split()  # typed with spaces into a file of tabs
        if len(cells) == 2:
            problem = f"{shown(cells[0])} has the relation {shown(cells[1])} but no target"
            raise FileError(f"{problem}: mend or delete the row", number)
        if cells:
            yield [cells[0], *cells[2:]]


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell for cell in split_line(line, delimiter) if cell]
