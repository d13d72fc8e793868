"""Trees in archives, alone or as the parts of a Dask hierarchy, and in pickles.

docs/formats.md describes the formats.
"""

import json
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.files import PathLike
from rmnl_graph.inputs.nodes import plain_nodes
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.stored.container import (
    DASK_HIERARCHY,
    HIERARCHY,
    add_members,
    as_node,
    new_archive,
    open_archive,
    read_array,
    read_member,
)
from rmnl_graph.stored.validation import check_tree
from rmnl_graph.tree.community_tree import FIELDS, CommunityTree, Earlier, Per
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.kept_edges import KeptEdges

DESCRIPTION = "tree.json"
# What the file of a Dask hierarchy has in its header, and of each tree.
_DASK_DETAILS = ("part_edges", "has_text_names", "is_unsigned")
_PART_FIELDS = (
    *("nodes", "is_community", "levels", "best_level", "conductance", "outlier"),
    *("keys", "titles", "numbers", "evidence", "remainders"),
)

STATE_VERSION = max(field.since for field in FIELDS.values())


def save_tree(tree: CommunityTree, path: PathLike) -> None:
    """Write all that a tree holds."""
    with new_archive(path, HIERARCHY, {}) as archive:
        add_members(archive, tree_members(tree))


def load_tree(source: PathLike | BinaryIO) -> CommunityTree:
    """Read such a file, given by its path or as an open binary stream that can seek."""
    with open_archive(source, HIERARCHY) as (archive, _):
        return tree_from_members(archive)


def save_parts(
    top: CommunityTree,
    parts: Iterable[CommunityTree],
    sizes: IntArray,
    details: Sequence[Any],
    path: PathLike,
) -> None:
    """Write a Dask hierarchy, a part at a time: a folder for the top, and one for each part."""
    header = {"sizes": sizes.tolist(), **dict(zip(_DASK_DETAILS, details, strict=True))}
    with new_archive(path, DASK_HIERARCHY, header) as archive:
        for folder, tree in chain([("top", top)], enumerate(parts)):
            filled = replace(tree, keys=tree.key_table, titles=tree.titles or {})
            add_members(archive, tree_members(filled, _PART_FIELDS), f"{folder}/")


def load_top(path: str) -> tuple[CommunityTree, IntArray, list[Any], int]:
    """Read the top of such a file, the parts' sizes, the details, and a checksum of the whole."""
    with open_archive(path, DASK_HIERARCHY) as (archive, header):
        top = _numbered_tree(archive, "top/", len(header["sizes"]))
        sizes = np.array([check_integer(size, "a part's size", 1) for size in header["sizes"]])
        return top, sizes, [header[name] for name in _DASK_DETAILS], _checksum(archive)


def load_part(path: str, number: int, size: int, level_count: int, checksum: int) -> CommunityTree:
    """Read one part. A worker that takes over from a dead one may do so much later."""
    with open_archive(path, DASK_HIERARCHY) as (archive, _):
        if _checksum(archive) != checksum:
            raise ValueError("it has changed since it was loaded")
        tree = _numbered_tree(archive, f"{number}/", size)
        if len(tree.levels) != level_count:
            raise ValueError(f"part {number} has other levels than the top")
        return tree


def _checksum(archive: zipfile.ZipFile) -> int:
    return sum(member.CRC for member in archive.infolist())


def _numbered_tree(archive: zipfile.ZipFile, folder: str, size: int) -> CommunityTree:
    tree = tree_from_members(archive, folder)
    if len(tree.nodes) != size or tree.numbers is None:
        raise ValueError(f"{folder} does not have {size:,} leaves and numbered communities")
    return tree


def tree_members(tree: CommunityTree, names: Iterable[str] = FIELDS) -> dict[str, Any]:
    """Return the merges and the named fields: each array by itself, and the rest as JSON."""
    members: dict[str, Any] = {"children": tree.full.children, "heights": tree.full.heights}
    described: dict[str, Any] = {}
    for name in names:
        if (value := getattr(tree, name)) is None:
            continue
        if FIELDS[name].is_array:
            members[name] = value
        elif FIELDS[name].per is Per.SOME_COMMUNITIES:
            described[name] = list(value.items())
        elif name == "levels":
            members[name], described["level_sizes"] = np.concatenate(value), list(map(len, value))
        elif name == "edges":
            members["edge_ends"], members["edge_weights"] = value
        else:
            described[name] = plain_nodes(value) if name == "nodes" else value
    described["arrays"] = list(members)
    # JSON's own escapes would turn two lone surrogates into one character.
    text = json.dumps(described, ensure_ascii=False, default=_as_json)
    return {DESCRIPTION: text.encode(errors="surrogatepass"), **members}


def _as_json(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else plain_nodes([value])[0]


def tree_from_members(archive: zipfile.ZipFile, folder: str = "") -> CommunityTree:
    """Read and check the tree in a folder of an archive. A field that it lacks gets its default."""

    def array(name: str, kind: type) -> Any:
        return read_array(archive, folder + name).astype(kind, casting="same_kind", copy=False)

    described = json.loads(read_member(archive, folder + DESCRIPTION))
    # No checksum guards the ZIP's own list, so only early files from Dask are taken at its word.
    arrays = described.get("arrays") or [
        name.removeprefix(folder)[:-4] for name in archive.namelist() if name.startswith(folder)
    ]
    fields: dict[str, Any] = {}
    for name, field in FIELDS.items():
        if field.is_array and name in arrays:
            fields[name] = array(name, field.kind)
        elif field.is_array or name not in described:
            continue
        elif field.per is Per.SOME_COMMUNITIES:
            fields[name] = {node: as_node(value) for node, value in described[name]}
        elif name == "ended":
            fields[name] = tuple(map(Earlier.of, described[name]))
        else:
            fields[name] = described[name] if field.kind is dict else as_node(described[name])
    fields["nodes"] = list(fields["nodes"])
    bounds = np.cumsum(described["level_sizes"])[:-1]
    fields["levels"] = tuple(np.split(array("levels", np.int64), bounds))
    fields["edges"] = None
    if "edge_ends" in arrays:
        fields["edges"] = KeptEdges(array("edge_ends", np.int32), array("edge_weights", np.float32))
    full = Dendrogram(array("children", np.int64), array("heights", np.float64))
    tree = CommunityTree(full=full, **fields)
    check_tree(tree)
    return tree


def to_state(tree: CommunityTree) -> dict[str, Any]:
    """Take a tree apart, so that no internal class is named in what users store."""
    state = {name: getattr(tree, name) for name in FIELDS}
    state.update(version=STATE_VERSION, children=tree.full.children, heights=tree.full.heights)
    state.update(edges=tree.edges and tuple(tree.edges), ended=list(map(tuple, tree.ended)))
    return state


def from_state(state: dict[str, Any]) -> CommunityTree:
    """Put a tree together again."""
    if state["version"] > STATE_VERSION:
        raise ValueError(
            f"this hierarchy was stored in version {state['version']} of its format, which is "
            f"newer than version {STATE_VERSION}, the last that this rmnl_graph reads: upgrade it"
        )
    known = (name for name, field in FIELDS.items() if field.since <= state["version"])
    fields = {name: state[name] for name in known if name in state}
    if state.get("is_absolute"):  # Version 4 knew only this choice.
        fields["negative"] = "absolute"
    fields["edges"] = state.get("edges") and KeptEdges(*state["edges"])
    fields["ended"] = tuple(Earlier(*community) for community in state.get("ended", ()))
    return CommunityTree(full=Dendrogram(state["children"], state["heights"]), **fields)
