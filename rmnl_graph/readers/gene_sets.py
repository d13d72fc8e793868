"""Files of gene sets: GMT, or a table such as CORUM's, a term and a gene on each line, or GAF."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import dropwhile

from rmnl_graph.inputs.groups import Finder, KnownSets, NamedSet, told_apart
from rmnl_graph.inputs.set_tables import is_gaf, member_columns, sets_of_table
from rmnl_graph.readers.base import FileError, Reading, check_line_widths, shown
from rmnl_graph.readers.side_files import opened
from rmnl_graph.readers.unpack import decode
from rmnl_graph.stored.codecs import unescape

# Enrichr gives each gene a weight.
_WITH_WEIGHT = re.compile(r"(.+),[01]\.\d+")
# In a table, this share of the rows have as many cells as the first. Others may end early.
_FULL_ROWS = 0.9


def read_sets(path: str | os.PathLike[str], finder: Finder, reading: Reading) -> KnownSets:
    """Return the sets in the file's order. The network's nodes tell where the members are."""
    with opened(path, reading) as data:
        check_line_widths(text := decode(data, None, reading))
        columns = _columns(text)
        if not columns or not _is_table(columns, finder):
            return KnownSets(_read_gmt(text.split("\n"), finder, reading))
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


def _read_gmt(lines: Sequence[str], finder: Finder, reading: Reading) -> list[NamedSet]:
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
    sets = _with_misplaced_members(sets, finder, reading)
    sets = list({(own.name, *own.members): own for own in sets}.values())
    names = [own.name for own in sets]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        reading.doubts.append(
            f"different sets have the same name, such as {shown(str(repeated[0]))}, so the later "
            "ones get a number"
        )
    return [own._replace(name=name) for own, name in zip(sets, told_apart(names), strict=True)]


def _with_misplaced_members(
    sets: list[NamedSet], finder: Finder, reading: Reading
) -> list[NamedSet]:
    """Take the description for a member if it is a node as often as the first members are."""

    def is_of_members(cells: Sequence[str | None]) -> bool:
        pairs = zip(cells, sets, strict=True)
        found = sum(finder.resembles(cell) and cell not in own.members for cell, own in pairs)
        return found > max(first_found, len(sets) / 10) / 2

    first_found = sum(finder.resembles(own.members[0]) for own in sets if own.members)
    if not is_of_members([own.description for own in sets]):
        return sets
    sets = [NamedSet(own.name, [*filter(None, [own.description]), *own.members]) for own in sets]
    where = "the second column holds nodes"
    parts = [str(own.name).rpartition(",") for own in sets]
    if all(name for name, _, _ in parts) and is_of_members([last.strip() for *_, last in parts]):
        pairs = zip(parts, sets, strict=True)
        sets = [NamedSet(name, [last.strip(), *own.members]) for (name, _, last), own in pairs]
        where = "the first two columns hold nodes"
    reading.doubts.append(f"{where}, where GMT has a name and a description: they count as members")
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
        check_line_widths(text := decode(data, None, reading))
        firsts = (_cells(line)[:1] for line in text.split("\n"))
        found = [cell for first in firsts for cell in first if cell and not cell.startswith("#")]
        if not found:
            raise FileError("the file lists no identifiers")
    return found
