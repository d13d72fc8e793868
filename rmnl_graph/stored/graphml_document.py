"""What the XML of a saved tree says, before any of it is believed."""

import codecs
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, BinaryIO
from xml.etree.ElementTree import XMLParser, iterparse

from defusedxml.ElementTree import DefusedXMLParser

from rmnl_graph.stored.codecs import unescape
from rmnl_graph.stored.container import RefusalError, check_version
from rmnl_graph.stored.graphml_writer import FORMAT_VERSION

_HEAD_BYTES = 1024
_NODE_ID = re.compile(r"n[0-9]+")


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
