"""Writing the levels onto the nodes of the user's own graph."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rmnl_graph.common.extras import require
from rmnl_graph.inputs.attributes import attribute_holders
from rmnl_graph.inputs.cells import cell_names
from rmnl_graph.inputs.groups import Finder
from rmnl_graph.inputs.kinds import is_anndata, is_igraph
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.levels import MOST_LEVELS
from rmnl_graph.tree.titles import tree_node_names


def annotate(tree: CommunityTree, graph: Any, prefix: str) -> None:
    """Write the levels in place of any earlier ones, or change nothing if a node is missing."""
    if is_anndata(graph):
        _annotate_cells(tree, graph, prefix)
        return
    holders = attribute_holders(graph, tree.nodes)
    for name, sets in tree.level_columns().items():
        for holder, place in zip(holders, sets[: len(holders)].tolist(), strict=True):
            holder[prefix + name] = place
    unused = range(len(tree.levels), MOST_LEVELS)
    _remove(graph, holders, {f"{prefix}level_{number}" for number in unused})


def _annotate_cells(tree: CommunityTree, adata: Any, prefix: str) -> None:
    """Write categories of text. A lone cell gets none, since scanpy refuses a group of one."""
    pandas = require("pandas", extra="pandas")
    finder = Finder(cell_names(adata))
    rows = [finder.find(node) for node in tree.nodes]
    if [] in rows:
        raise ValueError(
            f"node {tree.nodes[rows.index([])]!r} of the hierarchy is not among the cells: build "
            "it from the AnnData itself, or with nodes=adata.obs_names"
        )
    numbers = {f"level_{number}": number for number in range(MOST_LEVELS)}
    for name, number in {"community": tree.best_level, **numbers}.items():
        adata.uns.pop(f"{prefix}{name}_colors", None)  # scanpy's, for the earlier categories.
        if number < len(tree.levels):
            names = tree_node_names(tree, tree.communities_at(number))
            places, codes = tree.full.labels(tree.levels[number]), np.full(len(adata.obs), -1)
            codes[np.ravel(rows)] = np.where(places < len(names), places, -1)
            adata.obs[prefix + name] = pandas.Categorical.from_codes(codes, names)
        elif prefix + name in adata.obs:
            del adata.obs[prefix + name]


def _remove(graph: Any, holders: Sequence[Any], names: set[str]) -> None:
    if is_igraph(graph):
        for name in names.intersection(graph.vs.attributes()):
            del graph.vs[name]
        return
    for holder in holders:
        for name in names:
            holder.pop(name, None)
