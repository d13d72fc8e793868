"""Which columns of a table of edges are the ends and the weight, in a file or a DataFrame."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.inputs import vocabulary

SAMPLE_ROWS = 1000
# Cytoscape names an edge "A (interaction) B".
EDGE_NAME = re.compile(r"(.+?) \(([^()]*)\) (?!\()(.+)", re.DOTALL)
SIGNS = {"1": 1, "+1": 1, "1.0": 1, "+": 1, "positive": 1, "0": 0, "": 1}
SIGNS |= {"-1": -1, "-1.0": -1, "-": -1, "negative": -1}
_DATE = re.compile(r"\d{1,4}([-/])\d\d?\1\d{2,4}(?:[ T].*)?|\d\d?:\d\d:[\d.]+|\d\d\.\d\d\.\d{4}.*")
_BOOKKEEPING = {"", "id", "edgeid", "index", "row", "unnamed0", "year", "date", "time", "type"}
_TIME_WORDS = {"time", "timestamp", "date", "datetime"}
_RECORD_WORDS = {"record", "row", "index", "interaction", "edge", "serial", "entry"}
_KIND_WORDS = {"interaction", "relation", "relationship", "predicate", "action", "effect", "type"}
_GAPS = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_FLAGS = {"0", "1", "-1", "0.0", "1.0", "true", "false", "yes", "no"}
_NODE_TABLE = "this looks like a table of nodes, not of edges"


@dataclass
class Columns:
    """Positions in a table of edges. Source and target are one column if it holds edge names."""

    source: int
    target: int
    labels: tuple[int, int] | None = None  # where the ends are ids
    step: int | None = None
    weight: int | None = None
    weight_is_guess: bool = False
    sign: int | None = None
    direction: int | None = None
    interaction: int | None = None  # the middle part of an edge name

    @property
    def ends(self) -> tuple[int, int]:
        """The source and the target."""
        return self.source, self.target

    @property
    def taken(self) -> set[int | None]:
        """The columns that have been given a role."""
        return {*self.ends, *(self.labels or ()), self.step, self.weight}


class TableTop(ABC):
    """The names of a table's columns, their first cells as text, and what was made of them."""

    names: list[str]
    has_header: bool
    cells: list[list[str]]
    notes: list[str]

    @abstractmethod
    def numbers(self, k: int) -> FloatArray:
        """Return the values of those cells of a column that are numbers."""

    @abstractmethod
    def unsafe(self, problem: str) -> ValueError:
        """Return the error for ends that cannot be told, which says how to give them."""

    def error(self, problem: str) -> ValueError:
        """Return any other error."""
        return ValueError(problem)

    def title(self, k: int) -> str:
        """Return what to call a column."""
        return " ".join(self.names[k].split()) or f"column {k}"

    def overlap(self, first: int, second: int) -> float:
        """Return the share of two columns' values that stand in both."""
        left, right = set(self.cells[first]) - {""}, set(self.cells[second]) - {""}
        return len(left & right) / max(len(left | right), 1)

    def is_numeric(self, k: int) -> bool:
        """Tell a column of numbers, perhaps with faults, from one of text."""
        return 2 * len(self.numbers(k)) >= sum(map(bool, self.cells[k])) > 0

    def is_flag(self, k: int) -> bool:
        """Tell whether a column holds nothing but 0 and 1, or yes and no."""
        return {cell.lower() for cell in set(self.cells[k])} - _GAPS <= _FLAGS


def find_ends(top: TableTop, weight: int | None, side: int | None) -> Columns:
    """Find the ends by their names, or else by their content. A chosen `side` is surely one."""
    if pairs := named_ends(top):
        return Columns(*pairs[0], labels=pairs[1] if pairs[1:] else None)
    for k, name in enumerate(map(vocabulary.plain, top.names)):
        cells = top.cells[k] if name in ("name", "sharedname") else []
        if 2 * sum(EDGE_NAME.fullmatch(cell) is not None for cell in cells) > len(cells):
            return Columns(k, k)
    if len(top.names) < 2:
        raise top.error(
            "an edge list needs two columns of nodes, and fewer were found: "
            "set `delimiter` if another character separates them"
        )
    if not top.cells[0]:
        raise top.error("the table has no edges")
    return Columns(*_unnamed_ends(top, weight, side))


def named_ends(top: TableTop) -> list[tuple[int, int]]:
    """Return the two columns that are named like the ends, or two of ids and two of labels."""
    pairs = [p for p in vocabulary.end_columns(top.names) if not _are_flags(top, *p[:2])]
    pairs = [p for p in pairs if p.by_role or p.stem or not _are_measured(top, *p[:2])]
    ids = [pair for pair in pairs if "id" in pair.stem]
    labels = [p for word in vocabulary.LABELS for p in pairs if word in p.stem and p not in ids]
    best = [ids[0], labels[0]] if ids and labels and pairs[0].stem else pairs[:1]
    return [(pair.source, pair.target) for pair in best]


def _unnamed_ends(top: TableTop, weight: int | None, side: int | None) -> tuple[int, int]:
    """Take the first two columns that can hold nodes, unless only two others share their values."""
    usable = _columns_for_nodes(top, weight, side)
    counts = {k: len(set(top.cells[k])) for k in usable}
    texts = [k for k in usable if not top.is_numeric(k)]
    ends = usable[0], usable[1]
    if not top.overlap(*ends):
        # Two columns of small numbers, or of a few categories, share values by chance.
        fewest = max(3, min(counts[k] for k in ends))
        shared = [
            (a, b)
            for a, b in combinations(usable, 2)
            if counts[a] >= fewest and top.cells[a] != top.cells[b]
            if top.overlap(a, b) > (0 if {a, b} <= {*texts} & {*usable[:3]} else 0.3)
            if a in texts or a in ends or not texts
        ]
        labels = [k for k in texts if counts[k] > 1 and vocabulary.is_label(top.names[k])]
        near = [k for k in usable[:3] if not len(top.numbers(k))]
        two = [(ks[0], ks[1]) for ks in (labels * _is_alias(top, *ends), near) if len(ks) == 2]
        ends = [*shared, *two, ends][0]
    if len(top.names) > 2:
        _require_plausible(top, ends, counts, texts)
        top.notes.append(
            f"{top.title(ends[0])} and {top.title(ends[1])} were taken for `source` and `target`"
        )
    return ends


def _require_plausible(
    top: TableTop, ends: tuple[int, int], counts: dict[int, int], texts: list[int]
) -> None:
    """Refuse a guess if other columns are as likely to hold the nodes."""
    first, second = ends
    if _are_flags(top, *ends) or _is_alias(top, *ends):
        raise top.unsafe(f"{' and '.join(map(top.title, ends))} are flags or name the same things")
    is_apart, fewest = not top.overlap(*ends), min(counts[first], counts[second])
    rival = max((counts[k] for k in texts if k not in ends), default=0)
    if top.has_header and len(top.names) > 3:
        is_key = counts[first] == len(top.cells[first]) > 2
        if is_apart and is_key and [k for k in texts if counts[k] > 2] == [first]:
            raise top.unsafe(_NODE_TABLE)
        # Two columns of a few categories would give a tiny network, whatever the table holds.
        nodes = len({*top.cells[first], *top.cells[second]})
        if rival > max(2, fewest if is_apart else 2 * nodes if nodes <= 12 else np.inf):
            raise top.unsafe("it is not clear which two columns hold the nodes")
    elif not top.has_header and is_apart and 2 * counts[second] < min(counts[first], rival, 25):
        raise top.unsafe("the second column may hold nodes, or kinds of edge")


def _columns_for_nodes(top: TableTop, weight: int | None, side: int | None) -> list[int]:
    plain = [vocabulary.plain(name) for name in top.names]
    if plain[:2] == ["id", "label"] or "sharedname" in plain:
        raise top.unsafe(_NODE_TABLE)
    taken = {weight, *filter(top.is_numeric, vocabulary.weight_names(top.names))} - {side}
    usable = [k for k, cells in enumerate(top.cells) if any(cells) and k not in taken][:30]
    if len(named := [k for k in usable if plain[k] not in _BOOKKEEPING or k == side]) > 1:
        usable = named
    natures = {
        k: nature for k in usable if k != side and (nature := _other_content(top, k, usable))
    }
    # After measurements, two more columns of numbers are no likelier to be nodes.
    rest = [k for k in usable if k not in natures]
    is_measured = any(natures.get(k) == "measurements" for k in usable[1:2])
    if len(rest) < 2 or (is_measured and all(map(top.is_numeric, rest[:2]))):
        faults = [f"{top.title(k)} holds {nature}, not nodes" for k, nature in natures.items()]
        raise top.unsafe([*faults, "fewer than two columns seem to hold nodes"][0])
    return rest


def _other_content(top: TableTop, k: int, usable: list[int]) -> str | None:
    """Say what a column holds, if not nodes."""
    cells, words, values = top.cells[k], set(vocabulary.words(top.names[k])), top.numbers(k)
    others, distinct = [i for i in usable if i != k][:2], len(set(cells))
    is_apart = not any(top.overlap(k, i) for i in others)
    if is_apart and (words & _TIME_WORDS or all(map(_DATE.fullmatch, cells))):
        return "times"
    if len(top.names) < 3 or not others:
        return "measurements" if others and _are_measured(top, others[0], k) else None
    if is_apart and _is_clock(top, k) and not _is_clock(top, others[0]):
        return "times"
    if top.is_flag(k) and sum(map(str.__ne__, cells, cells[1:])) > 4:
        return "flags"
    if 2 * sum(cell.lower() in _GAPS for cell in cells) > len(cells) + 9:
        return "mostly gaps"
    if top.is_numeric(k) and (values % 1).any():
        is_id = any(top.overlap(k, i) and (top.numbers(i) % 1).all() for i in others)
        return None if is_id else "measurements"
    if len(others) < 2:
        return None
    if words & _KIND_WORDS and distinct < len(set(top.cells[others[1]])):
        return "kinds of edge"
    is_serial = bool(words & _RECORD_WORDS) and distinct == len(cells) > 2
    if k == 0 and top.overlap(*others):
        seconds, thirds = (top.cells[i] for i in others)
        repeats = len(set(seconds)) < 0.8 * len(cells)  # as a hub's neighbors or a chain would not
        if distinct == 1 and repeats and len(set(thirds)) > 20:
            return "one value"
        if len(values) == len(cells) >= 10 and values[0] <= 1 and (np.diff(values) == 1).all():
            # A tree counts its nodes too, but parents come first.
            parents, pairs = top.numbers(others[0]), set(zip(seconds, thirds, strict=False))
            is_early = len(parents) and all(parents <= np.arange(len(parents)) + 1)
            is_serial |= repeats and not (is_early and len(pairs) < max(len(cells), 30))
    return "record numbers" if is_serial and top.is_numeric(k) else None


def _are_measured(top: TableTop, first: int, second: int) -> bool:
    """Tell coordinates, or a value for each name, from two columns of nodes."""
    has_fractions = top.is_numeric(second) and bool((top.numbers(second) % 1).any())
    return has_fractions and not top.overlap(first, second)


def _is_clock(top: TableTop, k: int) -> bool:
    """Recognise Unix times."""
    values = top.numbers(k)
    return len(values) >= 10 and bool(max(9e8, values.max() / 1.1) < values.min())


def _are_flags(top: TableTop, first: int, second: int) -> bool:
    """Tell two columns of flags from the edges between the nodes 0 and 1."""
    if len(top.names) < 3 or not (top.is_flag(first) and top.is_flag(second)):
        return False
    return len(top.cells[first]) > 3 and any(map(str.__eq__, top.cells[first], top.cells[second]))


def _is_alias(top: TableTop, first: int, second: int) -> bool:
    """Tell whether two columns repeat in step, as a gene's name and its number do."""
    left, right = top.cells[first], top.cells[second]
    pairs = len(set(zip(left, right, strict=False)))
    fewest, most = sorted([len(set(left)), len(set(right))])
    in_step = len(left) - pairs >= max(0.9 * (len(left) - fewest), len(left) / 10)
    # In a log of the same few pairs, each end still has several partners.
    return fewest > 2 and in_step and pairs <= 1.25 * most and not top.overlap(first, second)


def find_weight(top: TableTop, columns: Columns) -> None:
    """Add the column of signs and, unless one was chosen, the likeliest column of weights."""
    free = [k for k in range(len(top.names)) if k not in columns.taken]
    columns.sign = next((k for k in free if _holds_signs(top, k)), None)
    if columns.weight is not None:
        return
    if "experimentalsystem" in map(vocabulary.plain, top.names):
        top.notes.append("BioGRID's scores are on no common scale, and were not read")
        return
    others = [k for k in free if any(top.cells[k])]
    for k in (others[i] for i in vocabulary.weight_names([top.names[k] for k in others])):
        if vocabulary.plain(top.names[k]) == "weight" or top.is_numeric(k):
            columns.weight = k
            return
        top.notes.append(f"{top.title(k)} is mostly not numbers, and was not taken for `weight`")
    columns.weight, columns.weight_is_guess = _unnamed_weight(top, others, columns.ends), True


def _holds_signs(top: TableTop, k: int) -> bool:
    cells = {*top.cells[k]} if vocabulary.plain(top.names[k]) == "sign" else set()
    # One stray cell among signs is an error, and must not turn all enemies into friends.
    return any(cells) and (SIGNS.keys() >= cells or {"1", "-1"} <= cells)


def _unnamed_weight(top: TableTop, others: list[int], ends: tuple[int, int]) -> int | None:
    """Take a column of numbers that has no telling name, where little else can be meant.

    Its values may still be of `other_nature`, which a caller judges on as many as it has.
    """
    numeric = [k for k in others if top.is_numeric(k)]
    for k in (k for k in numeric if vocabulary.is_distance(top.names[k])):
        raise top.error(
            f"{top.title(k)!r} holds distances, which as weights make the farthest pairs the "
            "closest. If every pair is listed, give the command --distances, or call "
            "hierarchy_from_similarity(-D) on their matrix; or else set `weight` to no weights"
        )
    for k in [k for k in numeric if top.has_header and ends[0] < k < ends[1]]:
        if len(top.numbers(k)) < sum(cell.lower() not in _GAPS for cell in top.cells[k]):
            top.notes.append(f"{top.title(k)!r} holds words too, and was not taken for `weight`")
            numeric.remove(k)
    whole = {k for k in numeric if not (top.numbers(k) % 1).any()}
    # Whole numbers with no name ahead of the ends count rows, and one after each end is its id.
    ids = {k for k in whole if k < ends[0] and not top.names[k]}
    if ends[1] == ends[0] + 2 and whole >= {ends[0] + 1, ends[1] + 1}:
        ids |= {ends[0] + 1, ends[1] + 1}
    numeric = [k for k in numeric if k not in ids and not vocabulary.never_weight(top.names[k])]
    likely = [k for k in numeric if not other_nature(top.numbers(k))]
    titles = ", ".join(repr(top.title(k)) for k in likely[:15])
    if top.has_header and likely and (likely[1:] or len({*others} - ids) > 3):
        top.notes.append(f"no weights were read: to use one of {titles}, set `weight`")
        return None
    if likely[1:]:
        top.notes.append(f"the first of {titles} is the weight: to choose another, set `weight`")
    return next(iter(likely or numeric), None)


def single_weight(top: TableTop, columns: Columns) -> int | None:
    """Settle on one column of signed weights, for a reader that sees only the top of the table."""
    weight, sign = columns.weight, columns.sign
    if weight is not None and columns.weight_is_guess:
        title = repr(top.title(weight))
        if nature := other_nature(top.numbers(weight)):
            top.notes.append(f"{title} looks like {nature}: to weight by it, set `weight`")
            weight = None
        else:
            top.notes.append(f"{title} was taken for the weight: if it is none, set `weight`")
    if sign is None or (weight is not None and (top.numbers(weight) < 0).any()):
        return weight
    if weight is None and top.is_numeric(sign):
        return sign
    if -1 in map(SIGNS.get, top.cells[sign]):
        raise top.error(
            f"{top.title(sign)!r} holds the signs of the weights: put them into one column of "
            "signed numbers, or drop that column"
        )
    return weight


def other_nature(values: FloatArray) -> str | None:
    """Say what a column of numbers looks like, if not like weights."""
    low, high = values.min(), values.max()
    if low >= 1e8 and high < 10 * low:
        return "times or ids"
    if (values % 1).any():
        return None
    if low >= 1500 and high <= 2100:
        return "years"
    if low >= 1e6 or (low >= 1e4 and high < 2 * low):
        return "dates or ids"
    distinct = len(np.unique(values))
    ascending = (np.diff(values) >= 0).all() and 2 * distinct > len(values)
    numbering = distinct == len(values) == high - low + 1
    return "row numbers or times" if len(values) >= 10 and (ascending or numbering) else None
