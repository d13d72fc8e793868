"""Restoring a tree from the GraphML that `graphml_writer` wrote."""

import codecs
import json
import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import Any, BinaryIO
from xml.etree.ElementTree import ParseError, XMLParser, iterparse

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser
from defusedxml.ElementTree import ParseError as GuardedParseError

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, Scalar
from rmnl_graph.exports.atomic import PathLike
from rmnl_graph.exports.graphml_writer import FORMAT_VERSION, file_headings
from rmnl_graph.exports.node_codec import decode_node
from rmnl_graph.exports.xml_text import unescape
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.key_members import KEY_COUNT, NO_LEAF
from rmnl_graph.tree.validation import check_community_tree, check_dendrogram, check_descriptions
from rmnl_graph.tree.view import free_heading, shown_nodes

_HEAD_BYTES = 1024
_NODE_ID = re.compile(r"n[0-9]+")


class _NotOursError(Exception):
    """The file is sound, but not a hierarchy that this version can read."""


@dataclass
class _Document:
    """What a file says, before any of it is believed."""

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


def read_tree(source: PathLike | BinaryIO) -> CommunityTree:
    """Read a file, given by its path or as an open binary stream."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return read_tree(stream)
    if not hasattr(source, "read"):
        raise TypeError(f"path must be a path or an open file, not {type(source).__name__}")
    name = getattr(source, "name", "the input")
    try:
        return _restore(_parse(source))
    except _NotOursError as error:
        raise ValueError(f"{name} {error}") from None
    except DefusedXmlException:
        raise ValueError(f"{name} declares XML entities, which are never expanded") from None
    except (ParseError, GuardedParseError) as error:  # Two classes in defusedxml 0.7.0.
        raise ValueError(f"{name} is cut short or is not XML: {error}") from None
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{name} is a damaged hierarchy: {cause}") from None


def _parse(stream: BinaryIO) -> _Document:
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

    document = _Document({keys[data.get("key")][0]: data.text or "" for data in about})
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
        raise _NotOursError(
            "is not a hierarchy written by rmnl_graph; to read a network, use read_network"
        )
    version = int(about["rmnl_format_version"])
    if version > FORMAT_VERSION:
        raise _NotOursError(
            f"has format version {version}, which is newer than version {FORMAT_VERSION}, the "
            "last that this rmnl_graph reads: upgrade it"
        )
    if version < 1:
        raise ValueError(f"there is no format version {version}")


def _restore(document: _Document) -> CommunityTree:
    leaf_count = sum(document.values("is_leaf", _boolean).values())
    nodes = document.column("rmnl_node", lambda text: decode_node(unescape(text)), leaf_count)
    merges = document.column("rmnl_merge", _merge, max(leaf_count - 1, 0))
    full = Dendrogram(
        np.array([merge[:2] for merge in merges], dtype=np.int64).reshape(-1, 2),
        np.array([merge[2] for merge in merges], dtype=float),
    )
    check_dendrogram(full)
    size = full.root + 1
    conductance = document.column("conductance", _finite, leaf_count) + [m[3] for m in merges]
    level_count = int(document.about["rmnl_level_count"])
    tree = CommunityTree(
        nodes=nodes,
        full=full,
        is_community=np.array(document.optional("is_community", _boolean, size, False)),
        levels=tuple(_level(document, number) for number in range(level_count)),
        best_level=int(document.about["rmnl_best_level"]),
        conductance=np.array(conductance),
        outlier=np.array(document.column("outlier_score", _finite, leaf_count)),
        support=_scores(document, "support", size),
        attributes=_attributes(document, leaf_count),
    )
    check_community_tree(tree)
    _check_shown(document, tree)
    return tree if document.version == 1 else _described(document, tree)


def _described(document: _Document, tree: CommunityTree) -> CommunityTree:
    """Add what the later versions added. A column that has no value is not in the file."""

    def given(name: str, parse: Callable[[str], Any]) -> dict[int, Any] | None:
        return document.values(name, parse) if name in document.texts else None

    def on_communities(name: str, parse: Callable[[str], Any]) -> IntArray | None:
        if (values := given(name, parse)) is None:
            return None
        for node in set(tree.communities.tolist()) - set(values):
            raise ValueError(f"node n{node} has no {name}")
        return np.array([values[node] for node in tree.communities.tolist()], dtype=np.int32)

    resolutions, merge_count = None, tree.full.leaf_count - 1
    if "rmnl_resolution" in document.texts or not merge_count:
        resolutions = np.array(document.column("rmnl_resolution", _finite, merge_count))
    aliases = given("rmnl_alias", unescape)
    tree = replace(
        tree,
        keys=on_communities("rmnl_keys", _keys),
        titles=given("rmnl_given_title", unescape),
        aliases=[aliases.get(leaf) for leaf in range(len(tree.nodes))] if aliases else None,
        component_count=int(document.about["rmnl_component_count"]),
        numbers=on_communities("rmnl_number", int),
        deaths=given("rmnl_death", _finite),
        resolutions=resolutions,
        q_values=_scores(document, free_heading(tree, "q_value"), tree.full.root + 1),
        steadiness=tuple(map(_finite, document.about.get("rmnl_steadiness", "").split())) or None,
        is_absolute=document.about.get("rmnl_negative", "").strip() == "absolute",
    )
    if "rmnl_side" in document.about:
        side = decode_node(unescape(document.about["rmnl_side"]))
        tree = replace(tree, side=side, typical=given("rmnl_typical", _node_list) or {})
    check_descriptions(tree)
    return tree


def _check_shown(document: _Document, tree: CommunityTree) -> None:
    """Refuse a file that shows other programs another tree than the one that it restores."""
    view = document.about["rmnl_view"].strip()
    if view not in ("communities", "full"):
        raise ValueError(f"there is no view {view!r}")
    nodes, parent_rows = shown_nodes(tree, full=view == "full")
    if document.nodes != set(nodes.tolist()):
        raise ValueError("its nodes are not those of the tree that its leaves record")
    edges = zip(nodes[parent_rows[1:]].tolist(), nodes[1:].tolist(), strict=True)
    if sorted(document.edges) != sorted(edges):
        raise ValueError("its edges are not those of the tree that its leaves record")
    for name, sets in tree.level_columns().items():
        numbers = document.values(name, int)
        for node, number in zip(nodes.tolist(), sets[nodes].tolist(), strict=True):
            if numbers.get(node) != number:
                raise ValueError(f"the {name} of node n{node} does not fit the tree")


def _level(document: _Document, number: int) -> IntArray:
    """Return the highest tree node of each numbered set."""
    set_of = document.values(f"level_{number}", int)
    highest = {place: node for node, place in sorted(set_of.items()) if place >= 0}
    return np.array([node for _, node in sorted(highest.items())], dtype=np.int64)


def _scores(document: _Document, name: str, size: int) -> FloatArray | None:
    if name not in document.texts:
        return None
    return np.array(document.optional(name, _finite, size, np.nan))


def _attributes(document: _Document, leaf_count: int) -> dict[str, list[Scalar | None]]:
    parsers: dict[str, Callable[[str], Scalar]] = {
        "boolean": _boolean,
        "int": int,
        "long": int,
        "float": _finite,
        "double": _finite,
        "string": unescape,
    }
    names = list(map(str, json.loads(unescape(document.about["rmnl_attributes"]))))
    headings = file_headings(names) if document.version > 1 else {name: name for name in names}
    return {
        name: document.optional(heading, parsers[document.types[heading]], leaf_count, None)
        for name, heading in headings.items()
    }


def _keys(text: str) -> list[int]:
    leaves = [int(word) for word in text.split()]
    if len(leaves) > KEY_COUNT:
        raise ValueError(f"more than {KEY_COUNT} leaves")
    return leaves + [NO_LEAF] * (KEY_COUNT - len(leaves))


def _node_list(text: str) -> tuple[Node, ...]:
    if not isinstance(nodes := decode_node(unescape(text)), tuple):
        raise ValueError("not a list of nodes")
    return nodes


def _merge(text: str) -> tuple[int, int, float, float]:
    left, right, threshold, conductance = text.split()
    return int(left), int(right), _finite(threshold), _finite(conductance)


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError("not a finite number")
    return number


def _boolean(text: str) -> bool:
    word = text.strip().lower()
    if word not in ("true", "1", "false", "0"):
        raise ValueError("neither true nor false")
    return word in ("true", "1")
