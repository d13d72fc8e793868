"""Restoring a tree from the GraphML that `graphml_writer` wrote."""

import base64
import gzip
import json
import math
import os
import zlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import count, takewhile
from typing import Any, BinaryIO
from xml.etree.ElementTree import ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError as GuardedParseError

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, Scalar
from rmnl_graph.common.files import PathLike
from rmnl_graph.stored.container import RefusalError, decode_node, open_gzip
from rmnl_graph.stored.graphml_document import (
    NO_LEAVES,
    TreeDocument,
    decode_edges,
    from_pieces,
    member_words,
    members_heading,
    parse_document,
    unescape,
)
from rmnl_graph.stored.graphml_writer import file_headings
from rmnl_graph.stored.validation import check_community_tree, check_dendrogram, check_tree
from rmnl_graph.tree.columns import free_heading, shown_nodes
from rmnl_graph.tree.community_tree import STATUSES, CommunityTree, Earlier
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.prunings import highest
from rmnl_graph.tree.scores import KEY_COUNT, NO_LEAF


def read_tree(source: PathLike | BinaryIO) -> CommunityTree:
    """Read a file, which may be packed by gzip, given by its path or as an open binary stream."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return read_tree(stream)
    if not hasattr(source, "read"):
        raise TypeError(f"path must be a path or an open file, not {type(source).__name__}")
    name = getattr(source, "name", "the input")
    try:
        return _read(source)
    except RefusalError as error:
        raise ValueError(f"{name} {error}") from None
    except DefusedXmlException:
        raise ValueError(f"{name} declares XML entities, which are never expanded") from None
    except (ParseError, GuardedParseError) as error:  # Two classes in defusedxml 0.7.0.
        raise ValueError(f"{name} is cut short or is not XML: {error}") from None
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise ValueError(f"{name} is a damaged hierarchy: its packed data: {error}") from None
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"{name} is a damaged hierarchy: {cause}") from None


def _read(stream: BinaryIO) -> CommunityTree:
    start, file_size = stream.peek(4) if hasattr(stream, "peek") else b"", None
    if start.startswith(b"PK"):
        raise RefusalError("is a ZIP archive, not GraphML: open a saved tree with load_hierarchy")
    if start.startswith(b"\x1f\x8b"):
        file_size = len(packed := stream.read())
        stream = open_gzip(packed, file_size)
    document = parse_document(stream)
    if document.about["rmnl_view"].strip() != NO_LEAVES:
        return _restore(document)
    if document.version >= 6:
        return _restore_communities(document)
    packed = base64.b64decode(from_pieces("rmnl_packed", document.about))
    tree = _restore(parse_document(open_gzip(packed, file_size or len(packed))))
    _check_shown(document, tree)
    return tree


def _restore(document: TreeDocument) -> CommunityTree:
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
    tree = CommunityTree(
        nodes=nodes,
        full=full,
        is_community=np.array(document.optional("is_community", _boolean, size, False)),
        **_levels(document, full),
        conductance=np.array(conductance),
        outlier=_outlier_scores(document, leaf_count),
        support=_scores(document, "support", size),
        attributes=_attributes(document, leaf_count),
    )
    check_community_tree(tree)
    _check_shown(document, tree)
    return tree if document.version == 1 else _described(document, tree)


def _restore_communities(document: TreeDocument) -> CommunityTree:
    """Restore a file without leaves. A community's parts are joined one by one at its threshold."""
    nodes = _node_list(from_pieces("rmnl_nodes", document.about))
    size, shown = len(nodes), sorted(document.nodes)
    words: dict[int, list[str]] = {node: [] for node in shown}
    for heading in takewhile(document.texts.__contains__, map(members_heading, count())):
        for node, some in document.values(heading, member_words).items():
            words[node] += some
    leaf_of = {word: leaf for leaf, word in enumerate(words[shown[-1]])}
    inside = defaultdict(list)
    for parent, child in document.edges:
        inside[parent].append(child)

    thresholds, cuts = (document.values(name, _finite) for name in ("threshold", "conductance"))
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
    full = Dendrogram(np.array(merges), np.array([thresholds[node] for node in owners]))
    check_dendrogram(full)
    if full.leaf_count != size:
        raise ValueError("its root does not list each of its nodes")

    document = TreeDocument(
        document.about,
        set(made.values()),
        document.types,
        {name: {made[n]: text for n, text in own.items()} for name, own in document.texts.items()},
        [(made[parent], made[child]) for parent, child in document.edges],
    )
    tree = CommunityTree(
        nodes=list(nodes),
        full=full,
        is_community=np.isin(np.arange(full.root + 1), list(document.nodes)),
        **_levels(document, full),
        conductance=np.array([1.0] * size + [cuts[node] for node in owners]),
        outlier=_outlier_scores(document, size),
        support=_scores(document, "support", full.root + 1),
    )
    check_community_tree(tree)
    _check_shown(document, tree)
    return _described(document, tree)


def _outlier_scores(document: TreeDocument, leaf_count: int) -> FloatArray:
    if "rmnl_birth" in document.texts:  # The tree has been through a file without leaves.
        return np.full(leaf_count, np.nan)
    return np.array(document.column("outlier_score", _finite, leaf_count))


def _described(document: TreeDocument, tree: CommunityTree) -> CommunityTree:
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
        made_titles=given("rmnl_made_title", unescape),
        aliases=[aliases.get(leaf) for leaf in range(len(tree.nodes))] if aliases else None,
        component_count=int(document.about["rmnl_component_count"]),
        numbers=on_communities("rmnl_number", int),
        births=given("rmnl_birth", _finite),
        deaths=given("rmnl_death", _finite),
        resolutions=resolutions,
        q_values=_scores(document, free_heading(tree, "q_value"), tree.full.root + 1),
        steadiness=tuple(map(_finite, document.about.get("rmnl_steadiness", "").split())) or None,
        negative=document.about.get("rmnl_negative", "").strip() or None,
    )
    if "rmnl_side" in document.about:
        side = decode_node(unescape(document.about["rmnl_side"]))
        tree = replace(
            tree,
            side=side,
            typical=given("rmnl_typical", lambda text: _node_list(unescape(text))) or {},
        )
    if document.version >= 5:
        tree = _with_history(document, tree)
    check_tree(tree)
    return tree


def _with_history(document: TreeDocument, tree: CommunityTree) -> CommunityTree:
    """Add the evidence, and what cuts and updates need. Only version 5 has edges and drift."""
    about = {name.removeprefix("rmnl_"): text.strip() for name, text in document.about.items()}
    leaf_count, size = len(tree.nodes), tree.full.root + 1
    tree = replace(
        tree,
        evidence=_scores(document, free_heading(tree, "evidence"), size),
        kind=about.get("kind"),
        note=about.get("note"),
        input_size=int(about.get("input_size", 0)),
        used_numbers=int(about.get("used_numbers", 0)),
        is_pruned=_boolean(about.get("pruned", "false")),
    )
    if _boolean(about.get("has_edges", "false")):
        tree = replace(tree, edges=decode_edges(document.texts.get("rmnl_edges", {}), leaf_count))
    if "rmnl_row" in document.texts:
        tree = replace(tree, rows_in_input=np.array(document.column("rmnl_row", int, leaf_count)))
    if "rmnl_drift" in document.texts:
        tree = replace(
            tree, drift=np.array(document.optional("rmnl_drift", _finite, leaf_count, 0.0))
        )
    if ended := from_pieces("rmnl_ended", document.about):
        heading, changes = free_heading(tree, "status"), [-1] * size
        if size > 1:
            changes = document.optional(
                heading, lambda text: STATUSES.index(text.strip()), size, -1
            )
        gone = tuple(map(Earlier.of, json.loads(ended)))
        tree = replace(tree, changes=np.array(changes, dtype=np.int8), ended=gone)
    return tree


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
        is_set[[node for node, place in set_of.items() if place >= 0]] = True
        levels.append(full.largest_first(highest(full, is_set)))
    fields: dict[str, Any] = {
        "levels": tuple(levels),
        "best_level": int(document.about["rmnl_best_level"]),
    }
    if text := from_pieces("rmnl_remainders", document.about):
        leaves, numbers = np.array(json.loads(text), dtype=np.int32).reshape(-1, 2).T
        fields["remainders"] = remainders = np.full(full.leaf_count, -1, dtype=np.int32)
        remainders[leaves] = numbers
    return fields


def _scores(document: TreeDocument, name: str, size: int) -> FloatArray | None:
    if name not in document.texts:
        return None
    return np.array(document.optional(name, _finite, size, np.nan))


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
        name: document.optional(heading, parsers[document.types[heading]], leaf_count, None)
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
