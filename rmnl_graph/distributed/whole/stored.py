"""The file of a whole hierarchy: a folder for each part, and one for the top."""

import os
import zipfile
from dataclasses import replace
from typing import Any

import dask
import numpy as np

from rmnl_graph.common.files import PathLike
from rmnl_graph.distributed.blocks import Blocks, kept, lazily
from rmnl_graph.distributed.whole.top import Pieces
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.stored.container import DASK_HIERARCHY, add_members, new_archive, open_archive
from rmnl_graph.stored.saved_tree import tree_from_members, tree_members
from rmnl_graph.tree.community_tree import CommunityTree

_DETAILS = ("part_edges", "has_text_names", "is_unsigned")
_SAVED = (
    *("nodes", "is_community", "levels", "best_level", "conductance", "outlier"),
    *("keys", "titles", "numbers", "evidence"),
)


def write_pieces(pieces: Pieces, path: PathLike) -> None:
    """Write a hierarchy, with one part at a time in this process."""
    header = {"sizes": pieces.sizes.tolist(), **{name: getattr(pieces, name) for name in _DETAILS}}
    with new_archive(path, DASK_HIERARCHY, header) as archive:
        add_members(archive, _members(pieces.top), "top/")
        for number, members in enumerate(lazily(_members, pieces.parts)):
            add_members(archive, dask.compute(members)[0], f"{number}/")


def read_pieces(path: PathLike) -> Pieces:
    """Read the top here, and have the workers read the parts."""
    path = os.path.abspath(path)
    with open_archive(path, DASK_HIERARCHY) as (archive, header):
        top = _tree(archive, "top/", len(header["sizes"]))
        sizes = np.array([check_integer(size, "a part's size", 1) for size in header["sizes"]])
        details, checksum = [header[name] for name in _DETAILS], _checksum(archive)
    numbers = Blocks(range(len(sizes)))
    parts = kept(_read_part, path, numbers, Blocks(sizes), len(top.levels), checksum)
    return Pieces(top, parts, sizes, *details)


def _checksum(archive: zipfile.ZipFile) -> int:
    return sum(member.CRC for member in archive.infolist())


def _read_part(path: str, number: int, size: int, level_count: int, checksum: int) -> CommunityTree:
    with open_archive(path, DASK_HIERARCHY) as (archive, _):
        # A worker that takes over from a dead one reads the file again.
        if _checksum(archive) != checksum:
            raise ValueError("it has changed since it was loaded")
        tree = _tree(archive, f"{number}/", size)
        if len(tree.levels) != level_count:
            raise ValueError(f"part {number} has other levels than the top")
        return tree


def _members(tree: CommunityTree) -> dict[str, Any]:
    return tree_members(replace(tree, keys=tree.key_table, titles=tree.titles or {}), _SAVED)


def _tree(archive: zipfile.ZipFile, folder: str, size: int) -> CommunityTree:
    tree = tree_from_members(archive, folder)
    if len(tree.nodes) != size or tree.numbers is None:
        raise ValueError(f"{folder} does not have {size:,} leaves and numbered communities")
    return tree
