"""GMT files: on each line a set's name, a description and its members, with tabs between."""

import csv
import os
import re
from contextlib import suppress

from rmnl_graph.exports.xml_text import unescape
from rmnl_graph.readers.base import FileError, Reading, shown
from rmnl_graph.readers.decode import decode
from rmnl_graph.readers.side_files import opened

# Enrichr gives each gene a weight.
_WITH_WEIGHT = re.compile(r"(.+),[01]\.\d+")


def read_gmt(path: str | os.PathLike[str], reading: Reading) -> dict[str, list[str]]:
    """Return the members of each set, in the file's order."""
    sets: dict[str, list[str]] = {}
    with opened(path, reading) as data:
        lines = decode(data, None, reading).split("\n")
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
            members = _without_weights([cell for cell in cells[2:] if cell])
            if sets.setdefault(cells[0], members) != members:
                raise FileError(f"there are two different sets called {shown(cells[0])}", number)
        if not any(sets.values()):
            raise FileError("no set has a member; they start in the third column")
    return sets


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
    with opened(path, reading := Reading()) as data:
        firsts = (_cells(line)[:1] for line in decode(data, None, reading).split("\n"))
        found = [cell for first in firsts for cell in first if cell and not cell.startswith("#")]
        if not found:
            raise FileError("the file lists no identifiers")
    return found
