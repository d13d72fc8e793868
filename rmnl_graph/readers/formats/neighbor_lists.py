"""Formats that list each node's neighbors on lines of their own: METIS and LGL."""

import re

import numpy as np

from rmnl_graph.readers.base import FileError, Listing, Reading
from rmnl_graph.readers.formats.records import Records
from rmnl_graph.readers.numbers import parse_weights, whole_numbers

_METIS_SIZES = re.compile(
    r"(?:\s|%.*)*+(\d{1,9})[ \t]+(\d{1,12}+)\b[ \t]*+([01]*+)(?!\d)[ \t]*+(\d{0,4}+)[ \t]*+\n"
)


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
