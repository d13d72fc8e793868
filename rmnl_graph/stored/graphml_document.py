"""The text of a tree's GraphML: how it is parsed, and how odd characters are written in it."""

import codecs
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, count, repeat, takewhile
from typing import Any, BinaryIO, NamedTuple

from rmnl_graph.common.xml_elements import elements
from rmnl_graph.stored.container import RefusalError, check_version

FORMAT_VERSION = 6
# The `rmnl_view` of a file that shows no leaves.
NO_LEAVES = "no leaves"
_NODE_ID = re.compile(r"n[0-9]+")
_PIECE = 2**14  # With more elements alive at a time, the garbage collector slows the reading.
_PARTS = {"key", "graph", "node", "edge"}
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)

_FORBIDDEN = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
# What XML 1.0 forbids, and an underscore that would read as the start of an escape.
_NEEDS_ESCAPE = re.compile(f"[{_FORBIDDEN}]|_(?=x[0-9A-F]{{4}}[_{_FORBIDDEN}])")
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_")
# White space too, which a parser would otherwise normalize.
_MARKUP = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {space: f"&#{ord(space)};" for space in "\t\n\r"}
)


class TreeDocument(NamedTuple):
    """The attributes of the graph and of its nodes, as text, and its edges."""

    about: dict[str, str]
    nodes: set[int]
    # For each name of a node attribute, its GraphML type and its texts by tree node.
    types: dict[str, str]
    texts: dict[str, dict[int, str]]
    edges: list[tuple[int, int]]

    @property
    def version(self) -> int:
        """The version of the format."""
        return int(self.about["rmnl_format_version"])

    def long_text(self, name: str) -> str:
        """Join the attributes of the graph that are called name_0, name_1, ..."""
        keys = takewhile(self.about.__contains__, (f"{name}_{at}" for at in count()))
        return "".join(unescape(self.about[key]) for key in keys)

    def values(self, name: str, parse: Callable[[str], Any]) -> dict[int, Any]:
        """Return the values of a node attribute by tree node. The file need not have any."""
        values = {}
        for node, text in self.texts.get(name, {}).items():
            try:
                values[node] = parse(text)
            except ValueError as error:
                raise ValueError(f"node n{node} has the {name} {text[:40]!r}: {error}") from None
        return values

    def column(
        self, name: str, parse: Callable[[str], Any], nodes: Sequence[int], fill: Any = ...
    ) -> list[Any]:
        """Return a value for each of some tree nodes. With no `fill`, each must have its own."""
        values = self.values(name, parse)
        column = [values.get(node, fill) for node in nodes]
        if ... in column:
            raise ValueError(f"node n{nodes[column.index(...)]} has no {name}")
        return column


def parse_document(stream: BinaryIO) -> TreeDocument:
    """Collect the keys, nodes and edges, in whatever order another program has left them."""
    keys: dict[str | None, tuple[str, str]] = {}  # the name and the type of each
    about: dict[str | None, str] = {}
    texts: defaultdict[str | None, dict[Any, str]] = defaultdict(dict)  # by key and by node
    nodes: list[Any] = []
    edges: list[tuple[Any, Any]] = []
    # Notepad and PowerShell save as UTF-16 and leave the declaration saying UTF-8.
    encoding = "UTF-16" if (mark := stream.read(2)) in _UTF16_MARKS else None
    pieces = chain([mark], takewhile(len, map(stream.read, repeat(_PIECE))))
    for element, _, _ in elements(pieces, "graphml", _PARTS, _refusal, encoding):
        if element.tag == "node":
            nodes.append(node := _number(element.get("id", "")))
            for data in element.findall("data"):
                texts[data.get("key")][node] = data.text or ""
        elif element.tag == "edge":
            edges.append((_number(element.get("source", "")), _number(element.get("target", ""))))
        elif element.tag == "key":
            name = unescape(element.get("attr.name", ""))
            keys[element.get("id")] = name, element.get("attr.type", "string")
        else:
            about = {data.get("key"): data.text or "" for data in element}

    named = {keys[key][0]: text for key, text in about.items() if key in keys}
    if "rmnl_format_version" not in named:
        raise RefusalError(
            "is not a hierarchy written by rmnl_graph; to read a network, use read_network"
        )
    check_version(int(named["rmnl_format_version"]), FORMAT_VERSION)
    for node in chain(nodes, *edges):
        if isinstance(node, str):
            raise ValueError(f"{node!r} is not the id of a tree node")
    document = TreeDocument(named, set(nodes), {}, {}, edges)
    if len(document.nodes) < len(nodes):
        raise ValueError(f"node n{Counter(nodes).most_common(1)[0][0]} is there twice")
    for key, column in texts.items():  # NetworkX may give one name a key for each type.
        name, document.types[name] = keys[key]
        document.texts.setdefault(name, {}).update(column)
    return document


def _refusal(fault: str, line: int) -> RefusalError:
    return RefusalError(f"{fault}, so it cannot be read as GraphML (line {line})")


def _number(node_id: str) -> int | str:
    """Return the tree node that an id stands for, or else the id."""
    return int(node_id[1:]) if _NODE_ID.fullmatch(node_id) else node_id


def members_heading(place: int) -> str:
    """Name the attributes that list a community's members: members, members_2, members_3, ..."""
    return f"members_{place + 1}" if place else "members"


def escape(text: str) -> str:
    """Make text safe inside an element or a quoted attribute, as `_x001B_` where XML has no way."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text).translate(_MARKUP)


def unescape(parsed: str) -> str:
    """Undo what is left of `escape` in text that an XML parser has read."""
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), parsed) if "_x" in parsed else parsed
