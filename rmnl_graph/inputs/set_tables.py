"""Known groups in a table: a row for each set, a row for each member of a set, or GAF.

Such tables name their members in several ways, so the network says which column to read.
"""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from rmnl_graph.inputs.groups import (
    Finder,
    KnownSets,
    NamedSet,
    as_text,
    check_labels,
    is_missing,
    told_apart,
)

Cells = Sequence[Any]
_SET = r"(complex|term|pathway|set|signature|module|group|cluster|community|\bgs|\bgo)"
# Headings, the surest first.
_IDS = (rf"{_SET}.?(id|ac|accession|identifier)$", "^id$")
_NAMES = (rf"{_SET}.?name$", r"^(name|recommended name|description|label)$", rf"{_SET}s?$")
_MEMBERS = r"subunit|gene|symbol|member|protein|node"
_ORGANISM = r"^(organism|species|tax.*)$"
# The columns of GAF: the identifier and symbol of a gene; the relation; the term; the synonyms.
_GAF_GENES, _GAF_RELATION, _GAF_TERM, _GAF_SYNONYMS, _GAF_WIDTH = (2, 1), 3, 4, 10, 15


class MemberColumn(NamedTuple):
    """A way to read members: how many of the network's it finds, where, and what joins them."""

    found: int
    column: int
    separator: str | None

    def members(self, cell: Any) -> Iterable[Any]:
        """Return the members in a cell."""
        if isinstance(cell, str):
            parts = cell.split(self.separator) if self.separator else [cell]
            return filter(None, map(str.strip, parts))
        return cell if isinstance(cell, Collection) else () if is_missing(cell) else [cell]


def member_columns(
    columns: Sequence[Cells], finder: Finder, among: Iterable[int]
) -> list[MemberColumn]:
    """Find the best way to read members from each of some columns."""
    best = []
    for column in among:
        cells = {
            cell if isinstance(cell, Hashable) else tuple(cell): None for cell in columns[column]
        }
        text = "".join(cell for cell in cells if isinstance(cell, str))
        ways = []
        for separator in (None, *(mark for mark in ";|," if mark in text)):
            way = MemberColumn(0, column, separator)
            members = {member for cell in cells for member in way.members(cell)}
            ways.append(way._replace(found=sum(map(finder.resembles, members))))
        best.append(max(ways, key=lambda way: way.found))
    return best


def is_gaf(columns: Sequence[Cells]) -> bool:
    """Know the Gene Ontology's annotation file by its column of terms."""
    return len(columns) >= _GAF_WIDTH and all(
        re.fullmatch(r"[A-Za-z]+:\d+", str(cell)) for cell in columns[_GAF_TERM][1:100]
    )


def sets_of_frame(frame: Any, finder: Finder) -> KnownSets:
    """Read a DataFrame. Its index counts as a column, unless it only numbers the rows."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    columns = [frame.iloc[:, place].tolist() for place in range(frame.shape[1])]
    if len(columns) < 2 or not len(frame):
        raise ValueError("a table of groups needs some rows, with a group and its members in each")
    return sets_of_table(columns, finder, list(map(str, frame.columns)))


def sets_of_table(
    columns: Sequence[Cells], finder: Finder, header: Sequence[str] | None = None
) -> KnownSets:
    """Read columns of equal length. Without a `header`, their first cells may be one."""
    if is_gaf(columns):
        return _sets_of_gaf(columns, finder)
    first = [str(cells[0]) for cells in columns] if header is None else header
    tried = (column for column, name in enumerate(first) if not re.search("syn", name, re.I))
    # Where no column has any of the nodes, the heading or the place decides.
    way = max(
        member_columns(columns, finder, tried) or member_columns(columns, finder, [-1]),
        key=lambda way: (way.found, bool(re.search(_MEMBERS, first[way.column], re.I)), way.column),
    )
    if header is None and _starts_with_header(columns, way, finder):
        header, columns = first, [cells[1:] for cells in columns]
    others = [column for column in range(len(columns)) if column != way.column]
    key, label = _naming_columns(columns, header or (), others)
    check_labels(columns[key], f"the values of {_shown(header, key)}")
    note = f"with their names in {_shown(header, key if label is None else label)}, and members in "
    note += _shown(header, way.column)
    rows: Iterable[int] = range(len(columns[0]))
    if (organism := _first_heading(header or (), others, [_ORGANISM])) is not None:
        kinds = [as_text(kind).strip(" .").capitalize() for kind in columns[organism]]
        found = {
            (kind, member)
            for kind, cell in zip(kinds, columns[way.column], strict=True)
            for member in way.members(cell)
            if finder.find(member)
        }
        counts, sizes = Counter(kind for kind, _ in found), Counter(kinds)
        chosen = max(sizes, key=lambda kind: (counts[kind], sizes[kind]))
        rows = [row for row, kind in enumerate(kinds) if kind == chosen]
        note += f", only for the organism {chosen!r}" * (len(sizes) > 1)
    return KnownSets(_collected(columns, rows, way, key, label), note)


def _sets_of_gaf(columns: Sequence[Cells], finder: Finder) -> KnownSets:
    way = max(member_columns(columns, finder, _GAF_GENES), key=lambda way: way.found)
    # A synonym may be another gene's symbol, so it counts only for a node that no symbol finds.
    taken = {leaf for at in _GAF_GENES for gene in set(columns[at]) for leaf in finder.find(gene)}
    synonyms, genes, has_synonyms = MemberColumn(0, _GAF_SYNONYMS, "|"), [], False
    for gene, cell in zip(columns[way.column], columns[_GAF_SYNONYMS], strict=True):
        found = [name for name in synonyms.members(cell) if set(finder.find(name)) - taken]
        genes.append([*found, gene] if finder.find(gene) else found or gene)
        has_synonyms |= bool(found)
    columns = [genes if at == way.column else cells for at, cells in enumerate(columns)]
    rows = (
        row
        for row, relation in enumerate(columns[_GAF_RELATION])
        if "NOT" not in str(relation).upper().split("|")
    )
    note = f"as GAF, with the members in {_shown(None, way.column)}"
    note += ", or else among the synonyms" * has_synonyms
    return KnownSets(_collected(columns, rows, way, _GAF_TERM, None), note)


def _starts_with_header(columns: Sequence[Cells], way: MemberColumn, finder: Finder) -> bool:
    """A header has no node, and no cell that recurs below it."""
    has_node = any(map(finder.resembles, way.members(columns[way.column][0])))
    return len(columns[0]) > 1 and not has_node and not any(c[0] and c[0] in c[1:] for c in columns)


def _naming_columns(
    columns: Sequence[Cells], header: Sequence[str], others: Sequence[int]
) -> tuple[int, int | None]:
    """Return the column that tells the sets apart, and any other that has words for them."""
    key, label = (_first_heading(header, others, patterns) for patterns in (_IDS, _NAMES))
    if key is None:
        key = others[0] if label is None else label
    count = len(set(map(str, columns[key])))
    for column in others if label in (None, key) else [label]:
        pairs = set(zip(map(str, columns[key]), map(str, columns[column]), strict=True))
        words = {text for _, text in pairs if re.search(r"[^\W\d]{3}", text)}
        if column != key and len(pairs) == count and (column == label or len(words) > count / 2):
            return key, column
    return key, None


def _first_heading(
    header: Sequence[str], among: Sequence[int], patterns: Iterable[str]
) -> int | None:
    headings = [(column, name) for column, name in enumerate(header) if column in among]
    found = (at for pattern in patterns for at, name in headings if re.search(pattern, name, re.I))
    return next(found, None)


def _collected(
    columns: Sequence[Cells], rows: Iterable[int], way: MemberColumn, key: int, label: int | None
) -> list[NamedSet]:
    """Gather the members of each set. One that has only a number goes by its words."""
    sets: dict[Any, NamedSet] = {}
    for row in rows:
        name = columns[key][row]
        if name not in sets:
            if is_missing(name) or name == "":
                continue
            words = None if label is None else columns[label][row]
            sets[name] = NamedSet(name, [], None if is_missing(words) else str(words) or None)
        sets[name].members.extend(way.members(columns[way.column][row]))
    if label is None or not all(as_text(name).isdigit() for name in sets):
        return list(sets.values())
    names = told_apart([own.description or name for name, own in sets.items()], list(sets))
    return [NamedSet(name, own.members) for name, own in zip(names, sets.values(), strict=True)]


def _shown(header: Sequence[str] | None, column: int) -> str:
    return f"column {column + 1}" if header is None else f"the column {header[column]!r}"
