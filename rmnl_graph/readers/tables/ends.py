"""Cells at the ends of an edge that are not simply one node's name."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from rmnl_graph.common.arrays import BoolArray, IntArray, offsets, runs
from rmnl_graph.common.notices import counted
from rmnl_graph.inputs.vocabulary import as_seen
from rmnl_graph.readers.base import FileError, Listing, Reading, shown
from rmnl_graph.readers.numbers import is_number
from rmnl_graph.readers.tables.layout import form_of
from rmnl_graph.readers.tables.table import Table

# What R, pandas, spreadsheets and databases write for a gap.
_GAPS = ("NA", "NaN", "nan", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None")
# Not three zeros, which would be a thousand.
_WHOLE = re.compile(r"(-?\d+)(?:[.,]00?)?")
_ROUND = re.compile(r"\d(?:\.\d+)?[eE]\+[01]\d")  # R writes 100000 as 1e+05
_ADDRESS = re.compile(r"[^@,;\s][^@]*@[^,;]*")


def mend_ends(listing: Listing, reading: Reading, table: Table) -> None:
    """Split the cells that list several nodes, drop gaps, and unite two spellings of one name."""
    text = "\n".join(listing.names)
    if "e+" in text or "E+" in text:
        plain = [f"{float(n):.15g}" if _ROUND.fullmatch(n) else n for n in listing.names]
        _unite(listing, plain, "the same number written out", reading)
    if ".0" in text or ",0" in text:
        _unite_whole_numbers(listing, reading)
    if reading.lists is not False and (split := _splitter(listing, text, reading)):
        lists = [split(name) or [name] for name in listing.names]
        example = next((n for n, own in zip(listing.names, lists, strict=True) if own[1:]), None)
        if example:
            reading.notes.append(f"cells such as {shown(example)} were read as lists of nodes")
        _replace_names(listing, lists)
    for gap in _GAPS:
        if gap in text and gap in listing.names:
            _drop_gap(listing, gap, table, reading)
    unite_spellings(listing, reading)


def unite_spellings(listing: Listing, reading: Reading) -> None:
    """Make one node of the names that differ only in how accents and spaces are encoded."""
    if as_seen(text := "\n".join(listing.names)) != text:
        why = "another Unicode spelling of the same letters and spaces"
        _unite(listing, list(map(as_seen, listing.names)), why, reading)


def _unite_whole_numbers(listing: Listing, reading: Reading) -> None:
    """Read 3.0 and 3,0 as 3, since pandas writes them in a column that has had a gap."""
    if all(name in _GAPS or _WHOLE.fullmatch(name) for name in listing.names):
        plain = [_WHOLE.sub(r"\1", name) for name in listing.names]
        if len(set(plain)) < len(plain):
            listing.names = plain
            _unite(listing, plain, "the same number without .0", reading)


def _splitter(listing: Listing, text: str, reading: Reading) -> Callable[[str], list[str]] | None:
    """Find what joins the nodes of a list, if any cells are lists."""

    def at(mark: str) -> Callable[[str], list[str]]:
        return lambda name: list(filter(None, map(str.strip, name.split(mark))))

    if reading.lists:
        return at(reading.lists)
    if not any(mark in text for mark in ";,"):
        return None
    if any(name.count("@") > 1 and len(_ADDRESS.findall(name)) > 1 for name in listing.names):
        return lambda name: [part.strip() for part in _ADDRESS.findall(name)]
    names, sides = set(listing.names), _sides(listing)
    for mark in ";,":
        places = [place for place, name in enumerate(listing.names) if at(mark)(name)[1:]]
        parts = Counter(part for place in places for part in at(mark)(listing.names[place]))
        if not parts:
            continue
        # In "Smith, John" neither part is a node. A name stands in both columns, and a list seldom.
        nodes = len(names.intersection(parts))
        is_one_sided = not sides[:, places].any(axis=1).all()
        are_apart = 4 * sides[:, places].all(axis=0).sum() < len(places)
        if 2 * nodes >= len(parts) and (are_apart if mark == ";" else is_one_sided and places[2:]):
            return at(mark)
        example = shown(listing.names[places[0]])
        parts_recur = mark == ";" and are_apart and parts.total() > 1.5 * len(parts)
        if parts_recur or nodes == len(parts):
            raise FileError(
                f"{example} may be one node or a list of them: set `lists` to {mark!r} to split "
                "such cells, or to none to keep them"
            )
        if 2 * nodes >= len(parts):
            reading.notes.append(
                f"cells such as {example} are one node each, unless `lists` is set"
            )
    return None


def _sides(listing: Listing) -> BoolArray:
    """Mark the names that occur as sources, and in a second row those that occur as targets."""
    ends = (listing.sources, listing.targets)
    return np.array([np.bincount(own, minlength=len(listing.names)) > 0 for own in ends])


def _drop_gap(listing: Listing, gap: str, table: Table, reading: Reading) -> None:
    """Take NA for no node, unless it may be a name like the others, as that of Namibia is."""
    place, sides = listing.names.index(gap), _sides(listing)
    beside = np.flatnonzero(sides[sides[:, place]].any(axis=0))
    others = [listing.names[other] for other in beside.tolist() if other != place]
    rows = (listing.sources == place) | (listing.targets == place)
    is_gap = len(others) > 1 and all(map(is_number, others))
    if not is_gap and not table.quotes(gap):  # R quotes every name, but no gap.
        is_gap = bool(others) and all(map(table.quotes, others[:5]))
    if not is_gap and gap != "NA" and rows.sum() > 1:  # NA is a gene and a country.
        alike = (n.isalpha() and (len(n), form_of(n)) == (len(gap), form_of(gap)) for n in others)
        is_odd = len(others) > 6 and not any(alike) and not table.quotes(gap)
        # It may stand beside nodes that have no other row.
        are_lone = (np.bincount(listing.sources)[listing.sources[rows]] == 1).all()
        is_gap = is_odd or (are_lone and not sides[0, place])
    if is_gap:
        drop_node(listing, gap, reading)
    else:
        reading.notes.append(f"{gap!r} was read as the name of a node")


def drop_node(listing: Listing, gap: str, reading: Reading) -> None:
    """Drop a name that stands for no node, with its edges. Their other ends stay."""
    count = len(listing.sources)
    _replace_names(listing, [[name] * (name != gap) for name in listing.names])
    dropped = counted(count - len(listing.sources), "row")
    reading.notes.append(f"{gap!r} is no node, so {dropped} gave no edge")


def _unite(listing: Listing, keys: Sequence[str], why: str, reading: Reading) -> None:
    """Let one name with each key stand for the others: the key itself, or else the first."""
    firsts = {key: key for key in set(keys).intersection(listing.names)}
    lists = [[firsts.setdefault(key, name)] for key, name in zip(keys, listing.names, strict=True)]
    if len(firsts) < len(keys):
        reading.notes.append(f"{counted(len(keys) - len(firsts), 'name')} merged with {why}")
        _replace_names(listing, lists)


def _replace_names(listing: Listing, lists: Sequence[Sequence[str]]) -> None:
    """Put some names, or none, in the place of each, with an edge for each of them."""
    numbers: dict[str, int] = {}
    flat = np.array([numbers.setdefault(name, len(numbers)) for own in lists for name in own], int)
    counts = np.array(list(map(len, lists)))

    def replaced(ends: IntArray) -> IntArray:
        listing.keep_edges(np.repeat(np.arange(len(ends)), counts[ends]))
        return flat[runs(offsets(counts)[ends], counts[ends])]

    listing.sources = replaced(listing.sources)
    listing.targets = replaced(listing.targets)
    listing.names = list(numbers)
