"""Edge lists: one edge a row."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import counted
from rmnl_graph.inputs.columns import EDGE_NAME, SIGNS, Columns, other_nature
from rmnl_graph.inputs.vocabulary import are_two_kinds, end_columns, is_heading
from rmnl_graph.readers.base import (
    MIXED_DIRECTIONS,
    FileError,
    Listing,
    Reading,
    listed,
    name_nodes,
    shown,
)
from rmnl_graph.readers.build import separate_modes
from rmnl_graph.readers.numbers import OR_OTHER_WEIGHTS, parse_weights
from rmnl_graph.readers.tables.columns import Body, Sample, choose_columns
from rmnl_graph.readers.tables.ends import drop_node, mend_ends
from rmnl_graph.readers.tables.layout import find_layout
from rmnl_graph.readers.tables.table import Table

_KONECT_KIND = re.compile(r"% ?(sym|asym|bip)\b")
_KONECT_SIZE = re.compile(r"% ?(\d{1,15}) \d+ \d+$")
_SNAP_KIND = re.compile(r"# ?(un)?directed\b", re.IGNORECASE)
_SNAP_SIZE = re.compile(r"# ?Nodes: \d+ Edges: (\d{1,15})")


def read_edge_list(table: Table, reading: Reading) -> Listing:
    """Read a table that has one edge a row."""
    sample = find_layout(table, reading)
    columns = choose_columns(sample, reading)
    if reading.side is not None and (reading.mode is None or reading.side in sample.names):
        reading.mode = _mode_of_side(sample, columns, reading.side)
    source, target = map(sample.title, columns.labels or columns.ends)
    reading.facts.update(source=source, target=target)
    rows = _Rows(table, sample, columns, reading)
    _check_declared_size(len(rows.lines), table, sample, reading)
    ends, weights = np.asarray(rows.ends), _weights(rows, table, sample, columns, reading)
    if columns.sign is not None:
        weights = _signed(weights, rows.cells[columns.sign], rows.lines, reading)
    directed = _direction(rows.directions, sample, reading)
    listing = Listing(list(rows.numbers), ends[0::2], ends[1::2], weights, directed)
    if columns.step is not None:
        listing.steps = np.array(rows.cells[columns.step], dtype=object)
    mend_ends(listing, reading, table)
    if columns.labels:
        labels = [rows.labels.get(name, "") for name in listing.names]
        listing.names = name_nodes(listing.names, labels, reading)
    if has_two_modes(sample):
        separate_modes(listing, reading)
    _check_edges(listing, sample, columns, reading)
    if "-" in rows.numbers and "-" in listing.names and _is_mitab(listing.names, sample):
        drop_node(listing, "-", reading)
    return listing


def has_two_modes(sample: Sample) -> bool:
    """Say whether KONECT's comment declares that each end is numbered on its own."""
    return _comment(_KONECT_KIND, sample) == "bip"


class _Rows:
    """All the rows of an edge list, with the nodes numbered as they first appear."""

    def __init__(self, table: Table, sample: Sample, columns: Columns, reading: Reading) -> None:
        self.numbers: dict[str, int] = defaultdict(count().__next__)
        self.ends, self.lines = array("i"), array("q")  # The ends are source, target, source, ...
        self.labels: dict[str, str] = {}
        self.directions: set[str] = set()
        kept = (columns.weight, columns.sign, columns.step)
        self.cells: dict[int, list[str]] = {k: [] for k in kept if k is not None}
        others = (*kept, columns.direction, columns.interaction, *(columns.labels or ()))
        wanted = [*columns.ends, *(k for k in others if k is not None)]
        for lines, cells in Body(table, sample, wanted, reading).stretches(sample.rows[0]):
            self._add(lines, cells, columns)
        if not self.lines:
            raise FileError("the file holds no edges")

    def _add(self, lines: Sequence[int], cells: dict[int, list[str]], columns: Columns) -> None:
        sources, targets = cells[columns.source], cells[columns.target]
        if columns.source == columns.target:
            kinds = [""] * len(lines) if columns.interaction is None else cells[columns.interaction]
            sources, targets = _split_edge_names(sources, kinds, lines)
        ends = sources + targets
        ends[0::2], ends[1::2] = sources, targets
        self.ends.fromlist(list(map(self.numbers.__getitem__, ends)))
        self.lines.extend(lines)
        for k, own in self.cells.items():
            own += cells[k]
        if columns.direction is not None:
            self.directions.update(cell.lower() for cell in set(cells[columns.direction]) if cell)
        for ids, k in zip((sources, targets), columns.labels or (), strict=False):
            labels = ("" if label == "-" else label for label in cells[k])
            self.labels.update(zip(ids, labels, strict=True))


def _split_edge_names(
    cells: list[str], interactions: list[str], lines: Sequence[int]
) -> tuple[list[str], list[str]]:
    """Split "A (pp) B" at its interaction if that is known, since names hold brackets too."""
    sources, targets = [], []
    for cell, interaction, line in zip(cells, interactions, lines, strict=True):
        source, _, target = cell.partition(f" ({interaction}) ")
        if not target:
            parts = EDGE_NAME.fullmatch(cell)
            if parts is None:
                raise FileError(f"{shown(cell)} is not an edge name such as 'A (pp) B'", line)
            source, target = parts[1], parts[3]
        sources.append(source.strip())
        targets.append(target.strip())
    return sources, targets


def _weights(
    rows: _Rows, table: Table, sample: Sample, columns: Columns, reading: Reading
) -> NDArray[np.float64] | None:
    if columns.weight is None:
        return None
    name, cells = sample.title(columns.weight), rows.cells[columns.weight]
    weights = parse_weights(cells, rows.lines, OR_OTHER_WEIGHTS, table.delimiter)
    if columns.weight_is_guess and not _comment(_KONECT_KIND, sample):
        if nature := other_nature(weights):
            reading.notes.append(
                f"{name} looks like {nature}, so no weights were read: to use it, set `weight`"
            )
            return None
        if sample.has_header:
            reading.notes.append(
                f"{shown(name)}, the only column of numbers, was taken for the weight: "
                "if that is wrong, set `weight`"
            )
        elif 4 * (weights == 0).sum() >= len(weights) and not (weights % 1).any():
            raise FileError(
                f"{name} has many zeros, and may hold codes: set `weight` to {columns.weight} if 0 "
                "is no edge, or else to no weights"
            )
    reading.facts["weight"] = name
    return weights


def _signed(
    weights: NDArray[np.float64] | None, signs: list[str], lines: Sequence[int], reading: Reading
) -> NDArray[np.float64]:
    """Give the weights, or else 1, the signs that a column of their own has."""
    for cell, line in zip(signs, lines, strict=True):
        if cell not in SIGNS:
            raise FileError(f"the sign {shown(cell)} is neither 1 nor -1", line)
    sizes = 1.0 if weights is None else np.abs(weights)
    reading.facts["weight"] = "sign" if weights is None else f"{reading.facts['weight']}, with sign"
    return sizes * np.array([SIGNS[cell] for cell in signs])


def _comment(pattern: re.Pattern[str], sample: Sample) -> str | None:
    """Return the pattern's group in the first comment that it matches."""
    matches = filter(None, map(pattern.match, sample.comments))
    return next(((match[1] or "").lower() for match in matches), None)


def _direction(stated: set[str], sample: Sample, reading: Reading) -> bool | None:
    if "directed" in stated and len(stated) > 1:
        reading.notes.append(MIXED_DIRECTIONS)
    if stated:
        return "directed" in stated
    if konect := _comment(_KONECT_KIND, sample):
        return konect == "asym"
    snap = _comment(_SNAP_KIND, sample)
    return None if snap is None else snap != "un"


def _check_declared_size(rows: int, table: Table, sample: Sample, reading: Reading) -> None:
    declared = int(_comment(_SNAP_SIZE, sample) or _comment(_KONECT_SIZE, sample) or 0)
    if rows < declared:
        problem = f"a comment declares {counted(declared, 'edge')}, but the file lists {rows:,}"
        if not table.ends_cleanly:
            raise FileError(f"{problem} and stops within a line: it is cut short")
        reading.notes.append(f"{problem}: it may be cut short")


def _is_mitab(nodes: list[str], sample: Sample) -> bool:
    """Recognise MITAB, which has '-' for a missing partner. Elsewhere that may be a name."""
    has_heading = any("interactor" in name.lower() for name in sample.names)
    return has_heading or 2 * sum(":" in node for node in nodes) > len(nodes)


def _mode_of_side(sample: Sample, columns: Columns, side: str) -> int:
    """Say whether the column that `side` names holds the sources or the targets."""
    place = sample.find(
        "side", int(side) if side.isdecimal() and side not in sample.names else side
    )
    for ends in (columns.ends, columns.labels or ()):
        if place in ends:
            return ends.index(place)
    raise sample.unsafe(f"`side` is {shown(side)}, which was not taken for an end of the edges")


def _check_edges(listing: Listing, sample: Sample, columns: Columns, reading: Reading) -> None:
    """Refuse what is no network, unless the caller asked for just that."""
    names, sources, targets = listing.names, listing.sources, listing.targets
    uses = np.bincount(np.concatenate([sources, targets]), minlength=len(names))
    if listing.weights is None and reading.weighted:
        _check_ties(listing, sample, columns, uses)
    titles = list(map(sample.title, columns.ends))
    is_chosen = None not in (reading.source, reading.target)
    may_be_two_mode = reading.side is None and not is_chosen and are_two_kinds(*titles)
    if may_be_two_mode and np.isin(sources, targets).any():
        raise FileError(
            f"{titles[0]} and {titles[1]} look like two kinds of node, but share names: set `side` "
            "to the column that is to be grouped or, if they are one kind, `source` and `target`"
        )
    if reading.header is False or is_chosen:
        return
    if len(names) <= 2 and len(sources) >= 100:
        raise sample.unsafe(f"{len(sources):,} rows give only {counted(len(names), 'node')}")
    is_wide = len(sample.cells) > 4 or not (any(sample.cells[0]) and sample.is_numeric(-1))
    if len(sources) == 1 and not sample.has_header and len(sample.cells) > 2 and is_wide:
        raise sample.unsafe("the only row looks like the header of a table that is cut short")
    lone_pairs = np.flatnonzero((uses == 1)[sources] & (uses == 1)[targets])
    for i in lone_pairs[:1000]:
        ends = [names[sources[i]], names[targets[i]]]
        if all(map(is_heading, ends)) and end_columns(ends) and len(names) > 2:
            raise FileError(f"a row holds the column names {listed(ends)}: delete it")
        # A first row that stands apart from a network in which most nodes recur.
        is_first = i == 0 and not sample.has_header and listing.weights is None
        if is_first and (uses > 1).mean() > 0.3 and all(any(map(str.isalpha, end)) for end in ends):
            problem = f"{listed(ends)} occur in no other row"
            are_codes = all(any(map(str.isdigit, end)) for end in ends) and any(
                name.rstrip("0123456789") == ends[0].rstrip("0123456789") or ends[0].isupper()
                for name in names[2:100]
            )
            if not are_codes and 20 * (len(lone_pairs) - 1) < len(sources) > 5:
                choice = "set `header` if this is a header, or no header if it is an edge"
                raise FileError(f"{problem}: {choice}", sample.line)
            reading.notes.append(f"line {sample.line} was read as an edge, though {problem}")


def _check_ties(listing: Listing, sample: Sample, columns: Columns, uses: IntArray) -> None:
    """Refuse a list of all pairs, in which another column must say which are edges."""
    others = [k for k in range(len(sample.names)) if k not in (*columns.ends, columns.step)]
    later = [k for k in others if k > columns.source and sample.is_numeric(k)]
    later = [k for k in later if not other_nature(sample.numbers(k))]
    ties = [k for k in later if len(uses) >= 10 or "0" in sample.cells[k]]
    ties = sorted({*ties, *filter(sample.is_flag, others)})
    ties = [k for k in ties if len(set(sample.cells[k])) > 1]
    sources, targets, n = listing.sources, listing.targets, len(uses)
    if not ties or n < 3:
        return
    height, width = (np.count_nonzero(np.bincount(ends)) for ends in (sources, targets))
    two_mode = height + width == n and min(height, width) > 2 and len(sources) == height * width
    if not two_mode and not np.array_equal(uses[sources], uses[targets]):
        return
    pairs = sp.csr_array((sources != targets, (sources, targets)), (n, n))
    sizes = np.bincount(sp.csgraph.connected_components(pairs, directed=False)[1])
    every = 2 * height * width if two_mode else (sizes * (sizes - 1)).sum()
    if sizes.max() > 2 and (pairs + pairs.T).count_nonzero() == every:
        titles = listed([sample.title(k) for k in ties])
        problem = "every pair is listed, so a column must say which are edges"
        raise FileError(
            f"{problem}: set `weight` to one of {titles}, or to no weights. For distances, give "
            "the command --distances as well, or call hierarchy_from_similarity(-D)"
        )
