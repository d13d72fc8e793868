"""Restoring a tree from the GraphML that `graphml_writer` wrote."""

import base64
import json
import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import count, takewhile
from typing import Any, BinaryIO

import numpy as np

from rmnl_graph.common.arrays import BoolArray, Node, Scalar
from rmnl_graph.common.files import PathLike
from rmnl_graph.stored.container import RefusalError, decode_node, open_gzip, open_stored
from rmnl_graph.stored.graphml_document import (
    NO_LEAVES,
    TreeDocument,
    members_heading,
    parse_document,
    unescape,
)
from rmnl_graph.stored.graphml_writer import file_headings
from rmnl_graph.stored.validation import check_community_tree, check_dendrogram, check_tree
from rmnl_graph.tree.columns import free_heading, shown_nodes
from rmnl_graph.tree.community_tree import FIELDS, STATUSES, CommunityTree, Earlier
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.prunings import highest
from rmnl_graph.tree.scores import KEY_COUNT, NO_LEAF

_MEMBER = re.compile(r'(?:"[^"]*")+|\S+')  # A name keeps its quotes.


def read_tree(source: PathLike | BinaryIO) -> CommunityTree:
    """Read a file, which may be packed by gzip, given by its path or as an open binary stream."""
    with open_stored(source, "is a damaged hierarchy") as stream:
        start, file_size = stream.peek(4) if hasattr(stream, "peek") else b"", None
        if start.startswith(b"PK"):
            advice = "open a saved tree with load_hierarchy"
            raise RefusalError(f"is a ZIP archive, not GraphML: {advice}")
        if start.startswith(b"\x1f\x8b"):
            file_size = len(packed := stream.read())
            stream = open_gzip(packed, file_size)
        document = parse_document(stream)
        if document.about["rmnl_view"].strip() != NO_LEAVES:
            return _restore(document)
        if document.version >= 6:
            return _restore_communities(document)
        packed = base64.b64decode(document.long_text("rmnl_packed"))
        tree = _restore(parse_document(open_gzip(packed, file_size or len(packed))))
        _check_shown(document, tree)
        return tree


def _restore(document: TreeDocument) -> CommunityTree:
    """Restore a file with leaves, each of which carries one merge."""
    if not (leaves := range(sum(document.values("is_leaf", _boolean).values()))):
        raise ValueError("no node is marked by is_leaf")
    nodes = document.column("rmnl_node", lambda text: decode_node(unescape(text)), leaves)
    merges = document.column("rmnl_merge", _merge, leaves[:-1])
    full = Dendrogram(
        np.array([merge[:2] for merge in merges], dtype=np.int64).reshape(-1, 2),
        np.array([merge[2] for merge in merges], dtype=float),
    )
    check_dendrogram(full)
    is_community = np.array(document.column("is_community", _boolean, range(full.root + 1), False))
    conductance = document.column("conductance", _finite, leaves) + [merge[3] for merge in merges]
    return _tree(document, nodes, full, is_community, conductance)


def _restore_communities(document: TreeDocument) -> CommunityTree:
    """Restore a file without leaves. A community's parts are joined one by one at its threshold."""
    nodes = _node_list(document.long_text("rmnl_nodes"))
    size, shown = len(nodes), sorted(document.nodes)
    words: dict[int, list[str]] = {node: [] for node in shown}
    for heading in takewhile(document.texts.__contains__, map(members_heading, count())):
        for node, text in document.values(heading, unescape).items():
            words[node] += _MEMBER.findall(text)
    leaf_of = {word: leaf for leaf, word in enumerate(words[shown[-1]])}
    inside = defaultdict(list)
    for parent, child in document.edges:
        inside[parent].append(child)

    merges: list[tuple[int, int]] = []
    owners: list[int] = []
    made: dict[int, int] = {}  # The tree node that each of the file's becomes.
    for node in shown:
        below = {word for child in inside[node] for word in words[child]}
        parts = [made[child] for child in inside[node]]
        top, *others = parts + [leaf_of[word] for word in words[node] if word not in below]
        if not others or not below.issubset(words[node]):
            raise ValueError(f"the members of node n{node} do not fit those of its children")
        for part in others:
            merges.append((top, part))
            owners.append(node)
            top = size + len(merges) - 1
        made[node] = top
    full = Dendrogram(np.array(merges), np.array(document.column("threshold", _finite, owners)))
    check_dendrogram(full)
    if full.leaf_count != size:
        raise ValueError("its root does not list each of its nodes")

    conductance = [1.0] * size + document.column("conductance", _finite, owners)
    document = document._replace(
        nodes=set(made.values()),
        texts={name: {made[n]: own[n] for n in own} for name, own in document.texts.items()},
        edges=[(made[parent], made[child]) for parent, child in document.edges],
    )
    is_community = np.isin(np.arange(full.root + 1), list(document.nodes))
    return _tree(document, list(nodes), full, is_community, conductance)


def _tree(
    document: TreeDocument,
    nodes: list[Node],
    full: Dendrogram,
    is_community: BoolArray,
    conductance: list[float],
) -> CommunityTree:
    """Add to the merges all else that the file has, and check the whole."""
    outlier = [np.nan] * len(nodes)
    if "rmnl_birth" not in document.texts:  # Or else the tree has been in a file without leaves.
        outlier = document.column("outlier_score", _finite, range(len(nodes)))
    tree = CommunityTree(
        nodes=nodes,
        full=full,
        is_community=is_community,
        **_levels(document, full),
        conductance=np.array(conductance),
        outlier=np.array(outlier),
        attributes=_attributes(document, len(nodes)),
    )
    check_community_tree(tree)
    _check_shown(document, tree)
    tree = replace(tree, **_node_fields(document, tree), **_graph_fields(document, tree))
    check_tree(tree)
    return tree


def _node_fields(document: TreeDocument, tree: CommunityTree) -> dict[str, Any]:
    """Return the optional fields that the nodes carry. An earlier version has fewer of them."""
    leaves, tree_nodes = range(len(tree.nodes)), range(tree.full.root + 1)
    communities = tree.communities.tolist()
    # For each array, the arguments of `document.column`.
    arrays: dict[str, tuple[Any, ...]] = {
        "support": ("support", _finite, tree_nodes, np.nan),
        "q_values": (free_heading(tree, "q_value"), _finite, tree_nodes, np.nan),
        "evidence": (free_heading(tree, "evidence"), _finite, tree_nodes, np.nan),
        "keys": ("rmnl_keys", _keys, communities),
        "numbers": ("rmnl_number", int, communities),
        "resolutions": ("rmnl_resolution", _finite, leaves[:-1]),
        "rows_in_input": ("rmnl_row", int, leaves),
        "drift": ("rmnl_drift", _finite, leaves, 0.0),  # only in version 5
    }
    fields: dict[str, Any] = {
        name: np.array(document.column(*column), FIELDS[name].kind)
        for name, column in arrays.items()
        if column[0] in document.texts
    }
    if len(leaves) == 1:  # With no merge, nothing is missing.
        fields["resolutions"] = np.array([])
    if "rmnl_alias" in document.texts:
        fields["aliases"] = document.column("rmnl_alias", unescape, leaves, None)
    return fields | {
        "titles": document.values("rmnl_given_title", unescape) or None,
        "made_titles": document.values("rmnl_made_title", unescape) or None,
        "births": document.values("rmnl_birth", _finite) or None,
        "deaths": document.values("rmnl_death", _finite) or None,
    }


def _graph_fields(document: TreeDocument, tree: CommunityTree) -> dict[str, Any]:
    """Return the optional fields that the graph's own attributes hold, or say that there are."""
    about = {name.removeprefix("rmnl_"): text.strip() for name, text in document.about.items()}
    fields: dict[str, Any] = {
        "component_count": int(about["component_count"]) if document.version > 1 else 0,
        "steadiness": tuple(map(_finite, about.get("steadiness", "").split())) or None,
        "is_pruned": _boolean(about.get("pruned", "false")),
        **{name: about.get(name) or None for name in ("negative", "kind", "note")},
        **{name: int(about.get(name, 0)) for name in ("input_size", "used_numbers")},
    }
    if "side" in about:
        fields["side"] = decode_node(unescape(about["side"]))
        fields["typical"] = document.values("rmnl_typical", lambda text: _node_list(unescape(text)))
    if _boolean(about.get("has_edges", "false")):
        fields["edges"] = _edges(document.values("rmnl_edges", str.split), len(tree.nodes))
    if ended := document.long_text("rmnl_ended"):
        heading, tree_nodes = free_heading(tree, "status"), range(tree.full.root + 1)
        changes = document.column(
            heading, lambda text: STATUSES.index(text.strip()), tree_nodes, -1
        )
        fields["changes"] = np.array(changes, dtype=np.int8)
        fields["ended"] = tuple(map(Earlier.of, json.loads(ended)))
    return fields


def _edges(rows: dict[int, list[str]], leaf_count: int) -> KeptEdges:
    """Read the edges of version 5. Each leaf lists its later neighbors, as "7" or "7:0.25"."""
    pairs = [word.partition(":") for words in rows.values() for word in words]
    tails = np.repeat(np.array(list(rows), dtype=np.int64), list(map(len, rows.values())))
    ends = np.column_stack((tails, np.array([int(pair[0]) for pair in pairs], dtype=np.int64)))
    weights = np.array([float(pair[2] or 1) for pair in pairs])
    ends = ends.clip(-1, leaf_count)  # So that a wrong leaf is still wrong in 32 bits.
    return KeptEdges(ends.astype(np.int32), weights.astype(np.float32))


def _check_shown(document: TreeDocument, tree: CommunityTree) -> None:
    """Refuse a file that shows other programs another tree than the one that it restores."""
    view = document.about["rmnl_view"].strip()
    if view not in ("communities", "full", NO_LEAVES):
        raise ValueError(f"there is no view {view!r}")
    nodes, parent_rows = shown_nodes(tree, full=view == "full", leaves=view != NO_LEAVES)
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


def _levels(document: TreeDocument, full: Dendrogram) -> dict[str, Any]:
    """Return the fields for the levels. A set is the highest tree node that has its number."""
    levels = []
    for number in range(int(document.about["rmnl_level_count"])):
        set_of, is_set = document.values(f"level_{number}", int), full.sizes == 1
        if not set_of:
            raise KeyError(f"level_{number}")
        is_set[[node for node, place in set_of.items() if place >= 0]] = True
        levels.append(full.largest_first(highest(full, is_set)))
    fields: dict[str, Any] = {
        "levels": tuple(levels),
        "best_level": int(document.about["rmnl_best_level"]),
    }
    if text := document.long_text("rmnl_remainders"):
        leaves, numbers = np.array(json.loads(text), dtype=np.int32).reshape(-1, 2).T
        fields["remainders"] = remainders = np.full(full.leaf_count, -1, dtype=np.int32)
        remainders[leaves] = numbers
    return fields


def _attributes(document: TreeDocument, leaf_count: int) -> dict[str, list[Scalar | None]]:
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
        name: document.column(heading, parsers[document.types[heading]], range(leaf_count), None)
        for name, heading in headings.items()
    }


def _keys(text: str) -> list[int]:
    leaves = [int(word) for word in text.split()]
    if len(leaves) > KEY_COUNT:
        raise ValueError(f"more than {KEY_COUNT} leaves")
    return leaves + [NO_LEAF] * (KEY_COUNT - len(leaves))


def _node_list(text: str) -> tuple[Node, ...]:
    if not isinstance(nodes := decode_node(text), tuple):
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
