"""The fields of a tree that GraphML has no type for, as text and back."""

import json
import re
from collections.abc import Mapping, Sequence
from itertools import count, takewhile

import numpy as np

from rmnl_graph.exports.xml_text import unescape
from rmnl_graph.tree.community_tree import Earlier
from rmnl_graph.tree.kept_edges import KeptEdges

# The `rmnl_view` of a file that shows no leaves.
NO_LEAVES = "no leaves"
# libxml2, and so lxml, refuses a text of more than ten million bytes.
LONGEST_TEXT = 9_000_000
_MEMBER = re.compile(r'(?:"[^"]*")+|\S+')


def decode_edges(texts: Mapping[int, str], leaf_count: int) -> KeptEdges:
    """Read the edges of version 5. Each leaf lists its later neighbors, as "7" or "7:0.25"."""
    rows = {leaf: text.split() for leaf, text in texts.items()}
    pairs = [word.partition(":") for words in rows.values() for word in words]
    tails = np.repeat(np.array(list(rows), dtype=np.int64), list(map(len, rows.values())))
    ends = np.column_stack((tails, np.array([int(pair[0]) for pair in pairs], dtype=np.int64)))
    weights = np.array([float(pair[2] or 1) for pair in pairs])
    ends = ends.clip(-1, leaf_count)  # So that a wrong leaf is still wrong in 32 bits.
    return KeptEdges(ends.astype(np.int32), weights.astype(np.float32))


def encode_ended(ended: Sequence[Earlier]) -> str:
    """Write the ended communities as JSON, without their titles and members, which name nodes."""
    return json.dumps([[gone.number, "", False, gone.size, []] for gone in ended])


def encode_members(names: Sequence[str]) -> list[str]:
    """Join names by spaces, as HiDeF does, into as few texts as a parser takes.

    A name with a space or a quote is quoted as in CSV.
    """
    texts: list[list[str]] = [[]]
    size = 0
    for name in names:
        is_plain = name.split() == [name] and '"' not in name
        word = name if is_plain else '"' + name.replace('"', '""') + '"'
        # An escaped character takes seven bytes.
        length = 1 + (len(word.encode()) if word.isprintable() else 7 * len(word))
        if (size := size + length) > LONGEST_TEXT and texts[-1]:
            texts.append([])
            size = length
        texts[-1].append(word)
    return list(map(" ".join, texts))


def member_words(text: str) -> list[str]:
    """Split such a text into its names, which keep their quotes."""
    return _MEMBER.findall(unescape(text))


def members_heading(place: int) -> str:
    """Name the attribute for one of those texts: members, members_2, members_3, ..."""
    return f"members_{place + 1}" if place else "members"


def in_pieces(name: str, text: str) -> dict[str, str]:
    """Cut a long text into attributes called name_0, name_1, ..."""
    step = LONGEST_TEXT // 7
    starts = range(0, len(text), step)
    return {f"{name}_{at}": text[start : start + step] for at, start in enumerate(starts)}


def from_pieces(name: str, about: Mapping[str, str]) -> str:
    """Put such a text together again."""
    keys = takewhile(about.__contains__, (f"{name}_{at}" for at in count()))
    return "".join(unescape(about[key]) for key in keys)
