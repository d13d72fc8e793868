"""Which columns of an edge list hold the ends and the weight."""

import re
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from rmnl_graph.readers import vocabulary
from rmnl_graph.readers.base import FileError, Reading
from rmnl_graph.readers.numbers import NO_VALUE, is_number
from rmnl_graph.readers.tables.sample import Sample, guessed_weight, named_weight, numbers_among

# Cytoscape names an edge "A (interaction) B".
EDGE_NAME = re.compile(r"(.+?) \(([^()]*)\) (?!\()(.+)", re.DOTALL)
_DATE = re.compile(r"\d{1,4}([-/])\d\d?\1\d{2,4}(?:[ T].*)?|\d\d?:\d\d:[\d.]+|\d\d\.\d\d\.\d{4}.*")
_TIME_WORDS = {"time", "timestamp", "date", "datetime"}
_RECORD_WORDS = {"record", "row", "index", "interaction", "edge", "serial", "entry"}
_RELATION_WORDS = {
    "interaction",
    "relation",
    "relationship",
    "predicate",
    "action",
    "effect",
    "type",
}
_Pair = tuple[int, int]
SIGNS = {"1": 1, "+1": 1, "1.0": 1, "+": 1, "positive": 1, "0": 0, "": 1}
SIGNS |= {"-1": -1, "-1.0": -1, "-": -1, "negative": -1}
_DIRECTIONS = {"directed", "undirected", "mutual"}


@dataclass
class Columns:
    """Positions in an edge list. Source and target are one column if it holds edge names."""

    source: int
    target: int
    labels: tuple[int, int] | None = None
    weight: int | None = None
    weight_is_guess: bool = False
    direction: int | None = None
    interaction: int | None = None  # the middle part of an edge name
    step: int | None = None
    sign: int | None = None


def choose_columns(sample: Sample, reading: Reading) -> Columns:
    """Take the columns that the caller chose, and find the rest by name or else by content."""
    weight = None if reading.weight is None else sample.find("weight", reading.weight)
    columns = _choose_ends(sample, weight, reading)
    if weight in (columns.source, columns.target):
        raise FileError("`weight` is a column that holds nodes: set `source` and `target` too")
    columns.step = None if reading.over is None else sample.find("over", reading.over)
    if columns.step in (columns.source, columns.target):
        raise sample.unsafe("`over` is a column that was taken for nodes")
    taken = {columns.source, columns.target, columns.step, *(columns.labels or ())}
    others = [k for k in range(len(sample.names)) if k not in taken and any(sample.cells[k])]
    for k in others:
        if _DIRECTIONS.issuperset(cell.lower() for cell in sample.cells[k] if cell):
            columns.direction = k
        # One stray cell among signs is an error, and must not turn all enemies into friends.
        has_signs = SIGNS.keys() >= {*sample.cells[k]} or {"1", "-1"} <= {*sample.cells[k]}
        is_sign = vocabulary.plain(sample.names[k]) == "sign" and has_signs
        if is_sign and reading.weighted and k != weight:
            columns.sign = k
        if columns.source == columns.target and sample.names[k].lower() == "interaction":
            columns.interaction = k
    columns.weight = weight
    if weight is None and "experimentalsystem" in map(vocabulary.plain, sample.names):
        reading.notes.append("BioGRID's scores are on no common scale, and were not read")
    elif weight is None and reading.weighted:
        columns.weight = named_weight(sample, others, reading)
        if columns.weight is None:
            # Whole numbers ahead of the ends, with no name, are row numbers or times.
            leading = [k for k in others if k < columns.source and not sample.names[k]]
            others = [k for k in others if k not in leading or _has_fractions(sample.cells[k])]
            others = [k for k in others if not _numbers_an_end(sample, k, columns)]
            columns.weight = guessed_weight(sample, others, reading)
            columns.weight_is_guess = True
    return columns


def _choose_ends(sample: Sample, weight: int | None, reading: Reading) -> Columns:
    source = None if reading.source is None else sample.find("source", reading.source)
    target = None if reading.target is None else sample.find("target", reading.target)
    if source is not None and target is not None:
        if source == target and not all(map(EDGE_NAME.fullmatch, sample.cells[source])):
            raise FileError("`source` and `target` are the same column")
        return Columns(source, target)
    if source is None and target is None:
        return _found_ends(sample, weight, reading)
    found = _found_ends(sample, weight, reading)
    given = target if source is None else source
    if given not in (found.source, found.target):
        raise FileError("the other end is in doubt: set both `source` and `target`")
    other = found.source + found.target - given
    return Columns(other, given) if source is None else Columns(given, other)


def _found_ends(sample: Sample, weight: int | None, reading: Reading) -> Columns:
    pairs = vocabulary.end_columns(sample.names)
    pairs = [pair for pair in pairs if not _are_flags(sample, pair.source, pair.target)]
    if both := vocabulary.ids_and_labels(pairs):
        ids, labels = both
        return Columns(ids.source, ids.target, labels=(labels.source, labels.target))
    if pairs:
        return Columns(pairs[0].source, pairs[0].target)
    for k, name in enumerate(sample.names):
        if vocabulary.plain(name) in ("name", "sharedname") and _are_edge_names(sample.cells[k]):
            return Columns(k, k)
    source, target, certain = _ends_by_content(sample, weight)
    fault = _fault(sample, source, target)
    better = None
    if fault or (len(sample.names) > 3 and not sample.overlap(source, target)):
        better = _next_ends(sample, weight, None if fault else (source, target))
    if better:
        (source, target), certain = better, False
    elif fault:
        raise sample.unsafe(fault)
    if sample.has_header and len(sample.names) > 3:
        _require_evidence(sample, (source, target), is_first_guess=not better)
    if not certain:
        reading.doubts.append(
            f"{sample.title(source)} and {sample.title(target)} were taken for the two ends: "
            "if that is wrong, set `source` and `target`"
        )
    return Columns(source, target)


def _require_evidence(sample: Sample, ends: _Pair, *, is_first_guess: bool) -> None:
    """Refuse a guess in a wide table, if other columns are as likely to hold the nodes."""
    counts = [len(set(cells)) for cells in sample.cells]
    texts = [k for k, count in enumerate(counts) if count > 2 and not sample.is_numeric(k)]
    rivals = [k for k in texts if k not in ends and not _other_content(sample, k, ends[0])]
    is_apart = is_first_guess and not sample.overlap(*ends)
    is_key = counts[ends[0]] == len(sample.cells[ends[0]]) > 2
    if is_apart and is_key and texts == [ends[0]]:
        raise sample.unsafe("this looks like a table of nodes, not of edges")
    # Two columns of a few categories would give a tiny network, whatever the table holds.
    nodes = len({*sample.cells[ends[0]], *sample.cells[ends[1]]})
    least = min(counts[k] for k in ends) if is_apart else 2 * nodes if nodes <= 12 else np.inf
    if any(counts[k] > least for k in rivals):
        raise sample.unsafe("it is not clear which two columns hold the nodes")


def _are_flags(sample: Sample, first: int, second: int) -> bool:
    """Tell two columns of flags from the edges between the nodes 0 and 1."""
    left, right = sample.cells[first], sample.cells[second]
    has_loops = len(left) > 3 and len(sample.names) > 2 and any(map(str.__eq__, left, right))
    return has_loops and sample.is_flag(first) and sample.is_flag(second)


def _fault(sample: Sample, first: int, second: int) -> str | None:
    """Say why two columns that were guessed cannot be the ends."""
    if _are_flags(sample, first, second) or (sample.names[2:] and sample.is_alias(first, second)):
        return f"{sample.title(first)} and {sample.title(second)} are flags or name the same things"
    for k, other in [(first, second), (second, first)]:
        if nature := _other_content(sample, k, other):
            return f"{sample.title(k)} holds {nature}, not nodes"
    return None


def _other_content(sample: Sample, k: int, other: int) -> str | None:
    """Say what a column holds, if it is not one end of edges whose other end is `other`."""
    cells, words = sample.cells[k], set(vocabulary.words(sample.names[k]))
    apart, is_wide = not sample.overlap(k, other), len(sample.names) > 2
    is_clock = is_wide and _is_clock(sorted(cells)) and not _is_clock(sorted(sample.cells[other]))
    if apart and (is_clock or words & _TIME_WORDS or all(map(_DATE.fullmatch, cells))):
        return "times"
    if is_wide and sample.is_flag(k) and sum(map(str.__ne__, cells, cells[1:])) > 4:
        return "flags"
    if is_wide and 2 * sum(cell in NO_VALUE or cell in "-" for cell in cells) > len(cells) + 9:
        return "mostly gaps"
    if is_wide and k == 0 and len(set(cells)) == 1 and sample.overlap(1, 2):
        seconds, thirds = (len(set(sample.cells[i])) for i in (1, 2))
        if seconds < 0.8 * len(cells) and thirds > 20:  # a hub's neighbors would not repeat
            return "one value"
    is_serial = bool(words & _RECORD_WORDS) and len(set(cells)) == len(cells) > 2
    if is_wide and k == 0 and _counts_rows(cells) and sample.overlap(1, 2):
        # Chains and trees count their nodes too, but chains repeat none, and parents come first.
        ends, pairs = numbers_among(sample.cells[1]), set(zip(*sample.cells[1:3], strict=False))
        is_tree = all(ends <= np.arange(len(ends)) + 1) and len(pairs) < max(len(cells), 30)
        is_serial |= len(set(ends)) < 0.8 * len(cells) and not is_tree
    return "record numbers" if is_wide and is_serial and sample.is_numeric(k) else None


def _next_ends(sample: Sample, weight: int | None, sound: _Pair | None) -> _Pair | None:
    """Take two columns that share their nodes, or the only two, or the only two that hold names.

    A `sound` guess gives way only to columns that share most of their values, and are no counts.
    """
    cells, usable = sample.cells, _columns_for_nodes(sample, weight)[:30]
    usable = [k for k in usable if len(set(cells[k])) > 1 and not sample.is_flag(k)]
    pairs = list(combinations([k for k in usable if not _has_fractions(cells[k][:50])], 2))
    fewest = max(4, min(len(set(cells[k])) for k in sound)) if sound else 3
    # The first rows of a sorted list share few nodes, so neighboring columns need no more.
    close = [p for p in pairs if p[1] == p[0] + 1 and not (sound or sample.has_header)]
    shared = [p for p in pairs if sample.overlap(*p) > (0 if p in close else 0.3)]
    shared = [(a, b) for a, b in shared if len(set(cells[a])) >= fewest and cells[a] != cells[b]]
    if sound:
        shared, pairs = [p for p in shared if p[0] in sound or not sample.is_numeric(p[0])], []
    labels = {k for k in usable if {*vocabulary.words(sample.names[k])} & {*vocabulary.LABEL_WORDS}}
    for choice in (shared, [pair for pair in pairs if labels.issuperset(pair)], pairs):
        found = list(islice((pair for pair in choice if not _fault(sample, *pair)), 2))
        if len(found) == 1 or (found and choice is shared):
            return found[0]
    return None


def _numbers_an_end(sample: Sample, k: int, columns: Columns) -> bool:
    """Recognise the ids in a table that gives each end by name and by number."""
    ids = (columns.source + 1, columns.target + 1)
    if k not in ids or columns.target != columns.source + 2 or ids[1] >= len(sample.names):
        return False
    return all(sample.is_numeric(i) and not _has_fractions(sample.cells[i]) for i in ids)


def _are_edge_names(cells: list[str]) -> bool:
    """Tell whether a column holds Cytoscape's names for edges."""
    return 2 * sum(EDGE_NAME.fullmatch(cell) is not None for cell in cells) > len(cells)


def _ends_by_content(sample: Sample, weight: int | None) -> tuple[int, int, bool]:
    """Take the first two columns that may hold nodes, unless a third fits better.

    The last value tells whether the choice is beyond doubt.
    """
    first, second, *rest = _columns_for_nodes(sample, weight)
    if not rest:
        return first, second, True
    third, leading = rest[0], sample.cells[first]
    if _is_clock(leading):
        return second, third, False
    if sample.overlap(first, second):
        return first, second, not _counts_rows(leading)
    texts = [k for k in (first, second, third) if not any(map(is_number, sample.cells[k]))]
    if len(texts) == 2 and texts != [first, second]:
        return texts[0], texts[1], sample.overlap(*texts) > 0
    if len(texts) == 3:
        for pair in [(first, third), (second, third)]:
            if sample.overlap(*pair):
                return *pair, False
        counts = [len(set(sample.cells[k])) for k in texts]
        if _RELATION_WORDS & {*vocabulary.words(sample.names[second])} and counts[1] < counts[2]:
            return first, third, True
        if not sample.has_header and counts[1] <= 12 and 2 * counts[1] < min(counts[0], counts[2]):
            raise sample.unsafe("the second column may hold nodes, or kinds of edge")
    measured = sample.is_numeric(first) and _has_fractions(leading)
    if measured or (len(leading) >= 10 and sample.overlap(second, third) > 0.3):
        return second, third, False
    return first, second, not sample.has_header or len(texts) == 2


def _columns_for_nodes(sample: Sample, weight: int | None) -> list[int]:
    plain_names = [vocabulary.plain(name) for name in sample.names]
    if plain_names[:2] == ["id", "label"] or "sharedname" in plain_names:
        raise sample.unsafe("this looks like a table of nodes, not of edges")
    not_ends = {weight, *vocabulary.weight_names(sample.names)}
    usable = [k for k, cells in enumerate(sample.cells) if any(cells) and k not in not_ends]
    if len(usable) > 2 and sample.has_header:
        named = [k for k in usable if not _is_bookkeeping(sample.names[k])]
        usable = named if len(named) > 1 else usable
    if len(usable) < 2 <= len(sample.names):
        raise sample.unsafe("fewer than two columns seem to hold nodes")
    if len(usable) < 2:
        raise FileError(
            "an edge list needs two columns of nodes, and fewer were found: "
            "set `delimiter` if another character separates them",
            sample.line,
        )
    first, second, *rest = usable
    measured = all(map(sample.is_numeric, usable[:3])) and _has_fractions(sample.cells[second])
    if measured and rest and (sample.has_header or rest[1:] or not sample.overlap(first, second)):
        raise sample.unsafe("the first columns hold measurements, not nodes")
    return usable


def _counts_rows(cells: list[str]) -> bool:
    runs = ([str(i + start) for i in range(len(cells))] for start in (0, 1))
    return len(cells) >= 10 and cells in runs


def _is_bookkeeping(name: str) -> bool:
    plain = vocabulary.plain(name)
    return plain in ("", "id", "edgeid", "index", "row", "unnamed0", "year", "date", "time", "type")


def _has_fractions(cells: list[str]) -> bool:
    return bool((numbers_among(cells) % 1).any())


def _is_clock(cells: list[str]) -> bool:
    """Recognise a first column of Unix times, which are not nodes."""
    values = numbers_among(cells)
    in_order = len(values) == len(cells) >= 10 and (np.diff(values) >= 0).all()
    return bool(in_order and 9e8 < values[0] <= values[-1] < 1.1 * values[0])
