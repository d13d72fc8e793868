"""Formats that list each node's neighbors on lines of their own: METIS, LGL and Cytoscape's SIF."""

import re
from collections.abc import Iterator

import numpy as np

from rmnl_graph.readers.base import FileError, Listing, Reading, shown
from rmnl_graph.readers.formats.records import Records
from rmnl_graph.readers.numbers import mostly_numbers, parse_weights, whole_numbers
from rmnl_graph.readers.tables.adjacency import list_neighbors
from rmnl_graph.readers.tables.table import delimiter_name, find_delimiter, split_line
from rmnl_graph.readers.vocabulary import end_columns, is_node_stem, plain

_METIS_SIZES = re.compile(
    r"(?:\s|%.*)*+(\d{1,9})[ \t]+(\d{1,12}+)\b[ \t]*+([01]*+)(?!\d)[ \t]*+(\d{0,4}+)[ \t]*+\n"
)

_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interactswith"}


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
    """Read the lines of neighbors. A blank one is a lone node, and nodes' weights are left out."""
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
    delimiter = delimiter or find_delimiter(head, [])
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
    """Read the file. As in Cytoscape, names may hold spaces if the file holds a tab."""
    delimiter = reading.delimiter or _delimiter(text)
    reading.facts["delimiter"] = delimiter_name(delimiter)
    return list_neighbors(_lists(text, delimiter, reading))


def _lists(text: str, delimiter: str, reading: Reading) -> Iterator[list[str]]:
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


def _delimiter(text: str) -> str:
    return "\t" if "\t" in text else find_delimiter(text, [])


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell for cell in split_line(line, delimiter) if cell]
