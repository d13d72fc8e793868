"""What the command says to a person: its messages and its summary, safe on a terminal."""

from __future__ import annotations

import logging
import re
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TextIO

import rmnl_graph as rg
from rmnl_graph.common.notices import joined, printable, shortened

PROGRAM = "rmnl-graph"
STANDARD_STREAM = "-"
MOST_ROWS = 10
TEXT_WIDTH = 56
MAX_Q = 0.05
# The columns that the summary shows of each table, with their formats.
_OF_GROUPS = {"n_members": ",", "overlap": ",", "f1": ".2f", "q_value": ".0e", "group": ""}
_OF_NUMBERS = {"n_members": ",", "mean": ".3g", "mean_of_others": ".3g", "effect_size": "+.2f"}
_FINDINGS = {
    "matches": ("Groups that match a community", _OF_GROUPS),
    "enriched": ("Terms that are enriched in a community", _OF_GROUPS),
    "compared": ("Communities that are high or low", _OF_NUMBERS | {"q_value": ".0e", "title": ""}),
}
_SCORES = {"conductance": ".2f", "support": ".2f", "q_value": ".2f", "evidence": "z,.2f"}

Columns = Mapping[str, Sequence[Any]]

# How the library's messages name its options: `weight` for a reader's, noise=0.02 for the others.
_READER_OPTION = re.compile(
    r"`(format|source|target|weight|delimiter|encoding|header|sheet|side|over|period|dates"
    r"|background|compare|enrich|samples|lists)`"
)
_SETTING = re.compile(r'(?<= )(noise|merge|similarity|negative)="?([\w.]*\w)"?')
_CALLS = {"of partitions() instead": "instead, with --level", "at(resolution=1)": "--resolution 1"}


class UsageError(ValueError):
    """A mistake in the command line itself."""


class Printer(logging.Handler):
    """Prints the library's log."""

    def emit(self, record: logging.LogRecord) -> None:
        """Print one message."""
        show(record.getMessage().splitlines(), sys.stderr)


def show(lines: Iterable[str], stream: TextIO) -> None:
    """Print lines in any encoding, with all spelled out that could act on a terminal."""
    encoding = stream.encoding or "utf-8"
    for line in lines:
        text = printable(line, sys.maxsize)
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)
    stream.flush()


def tell(lines: Iterable[str], arguments: Namespace) -> None:
    """Say what is going on, unless the command is to be quiet."""
    if not arguments.quiet:
        show(lines, sys.stderr)


def complain(kind: str, message: str) -> None:
    """Print an error or a warning, as one line."""
    show([f"{PROGRAM}: {kind}: {message}"], sys.stderr)


def with_flags(message: str) -> str:
    """Turn the options that a message of the library names into flags."""
    for call, flag in _CALLS.items():
        message = message.replace(call, flag)
    return _SETTING.sub(r"--\1 \2", _READER_OPTION.sub(r"--\1", message))


def explain(error: Exception) -> str:
    """Put an error into words."""
    if isinstance(error, MemoryError):
        return "there is not enough memory for this network"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return with_flags(str(error))


def _all_communities(h: rg.Hierarchy) -> Iterator[rg.Community]:
    """Go through the communities below the root."""
    waiting = h.root.children
    while waiting:
        yield (community := waiting.pop())
        waiting += community.children


def summarize(h: rg.Hierarchy, tables: Mapping[str, Columns]) -> list[str]:
    """Describe the levels, the largest communities, and the surest rows of some tables."""
    # Below its first line, a printed hierarchy says what was assumed, and if nothing was found.
    remarks = [*map(with_flags, str(h).splitlines()[1:])]
    parts = [_levels(h), remarks, _largest(h)]
    if h.root.status is not None:
        counts = Counter(community.status for community in _all_communities(h))
        words = ", ".join(f"{counts[kind]:,} {kind}" for kind in ("unchanged", "changed", "new"))
        parts.append([f"Communities since the earlier tree: {words}"])
    if "conservation" in tables:
        counts = Counter(tables["conservation"]["status"])
        words = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
        parts.append([f"Communities in the second network: {words or 'none'}"])
    parts += [_surest(tables[flag], *form) for flag, form in _FINDINGS.items() if flag in tables]
    return [line for part in parts if part for line in ("", *part)][1:]


def _levels(h: rg.Hierarchy) -> list[str]:
    steadiness = [f"{score:.2f}" for score in h.steadiness or ()]
    rows = [["level", "communities", "largest", "in none", *["steadiness"] * bool(steadiness), ""]]
    for level in range(h.n_levels):
        sizes = [*map(len, h.communities_at(level))]
        counts = [level, len(sizes), max(sizes, default=0), len(h.nodes) - sum(sizes)]
        mark = "chosen" * (level == h.best_level)
        rows.append([*(f"{count:,}" for count in counts), *steadiness[level : level + 1], mark])
    return ["Levels, finest first", *aligned(rows)]


def _largest(h: rg.Hierarchy) -> list[str]:
    communities, sets = h.communities_at(), h.communities()
    shown = communities[:MOST_ROWS]
    scores = [name for name in _SCORES if any(getattr(c, name) is not None for c in shown)]
    rows = [["community", "name", "nodes", *scores, "title or members, most typical first"]]
    for c in shown:
        members = [*dict.fromkeys([*c.key_members, *islice(c, TEXT_WIDTH)])]
        number = next(number for number, nodes in enumerate(sets) if members[0] in nodes)
        values = [_cell(getattr(c, name), _SCORES[name]) for name in scores]
        text = joined(members)
        if not text.startswith(c.title):
            in_title = re.split(r", |; | \| ", c.title)
            others = joined(node for node in members if str(node) not in in_title)
            text = f"{c.title} ({others})" if others else c.title
        rows.append([str(number), c.name, f"{len(c):,}", *values, _cell(text, "")])
    rest = [f"  and {len(communities) - MOST_ROWS:,} more"] * (len(communities) > MOST_ROWS)
    return [f"Communities of level {h.best_level}", *aligned(rows), *rest] if shown else []


def _surest(table: Columns, heading: str, forms: Mapping[str, str]) -> list[str]:
    found = sorted((q, at) for at, q in enumerate(table["q_value"]) if q is not None and q <= MAX_Q)
    rows = [
        [table["community"][row], *(_cell(table[name][row], form) for name, form in forms.items())]
        for _, row in found[:MOST_ROWS]
    ]
    lines = aligned([["name", *forms], *rows]) if rows else []
    return [f"{heading}, at q <= {MAX_Q}: {len(found):,}", *lines]


def _cell(value: Any, form: str) -> str:
    text = "" if value is None else printable(format(value, form), sys.maxsize)
    return text if len(text) <= TEXT_WIDTH else shortened(text, TEXT_WIDTH - 4).rstrip("…") + " ..."


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align all columns to the right, but the last."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return ["  ".join(["", *map(str.rjust, row, widths), row[-1]]).rstrip() for row in rows]
