"""Nodes, fields and any Python text, as text that a file can hold, and back."""

import json
import re
from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import Node
from rmnl_graph.inputs.nodes import plain_nodes
from rmnl_graph.tree.community_tree import Earlier
from rmnl_graph.tree.kept_edges import KeptEdges

# The `rmnl_view` of a file that shows no leaves.
NO_LEAVES = "no leaves"
# libxml2, and so lxml, refuses a text of more than ten million bytes.
LONGEST_TEXT = 9_000_000
_MEMBER = re.compile(r'(?:"[^"]*")+|\S+')

_FORBIDDEN = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
# What XML 1.0 forbids, and an underscore that would read as the start of an escape.
_NEEDS_ESCAPE = re.compile(f"[{_FORBIDDEN}]|_(?=x[0-9A-F]{{4}}[_{_FORBIDDEN}])")
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_")
# White space too, which a parser would otherwise normalize.
_MARKUP = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {space: f"&#{ord(space)};" for space in "\t\n\r"}
)


def encode_nodes(nodes: Sequence[Node]) -> list[str]:
    """Encode each node by itself."""
    # JSON's own escapes would turn two lone surrogates into one character.
    return [json.dumps(value, ensure_ascii=False) for value in plain_nodes(nodes)]


def decode_node(text: str) -> Node:
    """Restore one node."""
    try:
        return as_node(json.loads(text))
    except RecursionError:
        raise ValueError("a node is nested too deeply") from None


def as_node(value: Any) -> Node:
    """Restore a node that JSON has parsed."""
    if isinstance(value, dict):
        raise ValueError("a node cannot be a JSON object")
    return tuple(map(as_node, value)) if isinstance(value, list) else value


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


def escape(text: str) -> str:
    """Make text safe inside an element or a quoted attribute, as `_x001B_` where XML has no way."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text).translate(_MARKUP)


def unescape(parsed: str) -> str:
    """Undo what is left of `escape` in text that an XML parser has read."""
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), parsed) if "_x" in parsed else parsed
