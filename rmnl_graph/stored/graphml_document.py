"""The text of a tree's GraphML: how it is parsed, and how long or odd values are written in it."""

import codecs
import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, takewhile
from types import SimpleNamespace
from typing import Any, BinaryIO
from xml.etree.ElementTree import XMLParser, iterparse

import numpy as np
from defusedxml.ElementTree import DefusedXMLParser

from rmnl_graph.stored.container import RefusalError, check_version
from rmnl_graph.tree.community_tree import Earlier
from rmnl_graph.tree.kept_edges import KeptEdges

FORMAT_VERSION = 6
_HEAD_BYTES = 1024
_NODE_ID = re.compile(r"n[0-9]+")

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


@dataclass
class TreeDocument:
    """The attributes of the graph and of its nodes, as text, and its edges."""

    about: dict[str, str]
    nodes: set[int] = field(default_factory=set)
    # For each name of a node attribute, its GraphML type and its texts by tree node.
    types: dict[str, str] = field(default_factory=dict)
    texts: dict[str, dict[int, str]] = field(default_factory=dict)
    edges: list[tuple[int, int]] = field(default_factory=list)

    @property
    def version(self) -> int:
        """The version of the format."""
        return int(self.about["rmnl_format_version"])

    def values(self, name: str, parse: Callable[[str], Any]) -> dict[int, Any]:
        """Return the values of a node attribute, by tree node."""
        values = {}
        for node, text in self.texts[name].items():
            try:
                values[node] = parse(text)
            except ValueError as error:
                raise ValueError(f"node n{node} has the {name} {text[:40]!r}: {error}") from None
        return values

    def column(self, name: str, parse: Callable[[str], Any], size: int) -> list[Any]:
        """Return a value that each of the first `size` tree nodes must have."""
        values = self.values(name, parse) if size else {}
        for node in range(size):
            if node not in values:
                raise ValueError(f"node n{node} has no {name}")
        return [values[node] for node in range(size)]

    def optional(self, name: str, parse: Callable[[str], Any], size: int, fill: Any) -> list[Any]:
        """Return a value for each of the first `size` tree nodes, `fill` where it has none."""
        values = self.values(name, parse)
        return [values.get(node, fill) for node in range(size)]


def parse_document(stream: BinaryIO) -> TreeDocument:
    """Collect the keys, nodes and edges, in whatever order another program has left them."""
    keys: dict[str, tuple[str, str]] = {}
    about: list[Any] = []
    node_ids: list[str] = []
    # For each key, its texts by the place of their node in the file.
    texts: defaultdict[str, dict[int, str]] = defaultdict(dict)
    edges: list[tuple[str, str]] = []
    for _, element in _elements(stream):
        if element.tag.endswith("data"):
            continue
        tag = element.tag.rpartition("}")[2]
        if tag == "key":
            name = unescape(element.get("attr.name", ""))
            keys[element.get("id")] = name, element.get("attr.type", "string")
        elif tag == "node":
            place = len(node_ids)
            node_ids.append(element.get("id", ""))
            for data in element:
                texts[data.get("key")][place] = data.text or ""
            element.clear()
        elif tag == "edge":
            edges.append((element.get("source", ""), element.get("target", "")))
            element.clear()
        elif tag == "graph":
            about = [data for data in element if data.get("key") in keys]

    document = TreeDocument({keys[data.get("key")][0]: data.text or "" for data in about})
    _check_version(document.about)
    nodes = list(map(_tree_node, node_ids))
    document.nodes = set(nodes)
    if len(document.nodes) < len(nodes):
        raise ValueError(f"node n{Counter(nodes).most_common(1)[0][0]} is there twice")
    for key, column in texts.items():
        if key is not None:  # Such as a description or a port.
            name, document.types[name] = keys[key]
            by_node = zip(map(nodes.__getitem__, column), column.values(), strict=True)
            document.texts.setdefault(name, {}).update(by_node)
    document.edges = [(_tree_node(tail), _tree_node(head)) for tail, head in edges]
    return document


def _elements(stream: BinaryIO) -> Iterator[tuple[str, Any]]:
    """Yield each element as it closes, from a stream that need not be able to seek.

    Entities can only be declared before the root. So the guarded parser, which is several times
    slower, reads that far, and then the ordinary one reads the whole.
    """
    head = [stream.read(2)]
    # Notepad and PowerShell save as UTF-16 and leave the declaration saying UTF-8.
    encoding = "UTF-16" if head[0] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else None
    opened: list[Any] = []
    target = SimpleNamespace(start=lambda *element: opened.append(element))
    guard = DefusedXMLParser(target=target, encoding=encoding)
    while head[-1] and not opened:
        guard.feed(head[-1])
        head.append(stream.read(_HEAD_BYTES))
    whole = SimpleNamespace(read=lambda size: head.pop(0) if head else stream.read(size))
    return iterparse(whole, ["end"], XMLParser(encoding=encoding))


def _tree_node(node_id: str) -> int:
    if not _NODE_ID.fullmatch(node_id):
        raise ValueError(f"{node_id!r} is not the id of a tree node")
    return int(node_id[1:])


def _check_version(about: dict[str, str]) -> None:
    if "rmnl_format_version" not in about:
        raise RefusalError(
            "is not a hierarchy written by rmnl_graph; to read a network, use read_network"
        )
    check_version(int(about["rmnl_format_version"]), FORMAT_VERSION)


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
