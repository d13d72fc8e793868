"""One community as a tree of its own, in which names, titles and scores stay what they were."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram


def subtree(tree: CommunityTree, top: int) -> CommunityTree:
    """Return the part of a tree under a community, with the nodes in the order that they had."""
    whole = tree.full
    if top == whole.root:
        return tree
    offset = whole.starts - whole.starts[top]
    kept = np.flatnonzero((offset >= 0) & (offset + whole.sizes <= whole.sizes[top]))
    leaves, merges = kept[: whole.sizes[top]].tolist(), kept[whole.sizes[top] :] - whole.leaf_count
    new = np.full(whole.root + 2, -1)  # The spare last entry answers for NO_LEAF.
    new[kept] = np.arange(len(kept))
    full = Dendrogram(new[whole.children[merges]], whole.heights[merges])
    rows = np.flatnonzero(new[tree.communities] >= 0)
    levels, best_level = _levels_under(tree, top, new)

    def inside(by_node: Mapping[int, Any]) -> dict[int, Any]:
        return {int(new[node]): value for node, value in by_node.items() if new[node] >= 0}

    part = CommunityTree(
        nodes=[tree.nodes[leaf] for leaf in leaves],
        full=full,
        is_community=tree.is_community[kept],
        levels=tuple(full.largest_first(level) for level in levels),
        best_level=best_level,
        conductance=tree.conductance[kept],
        outlier=tree.outlier[leaves],
        support=None if tree.support is None else tree.support[kept],
        q_values=None if tree.q_values is None else tree.q_values[kept],
        attributes={
            name: column
            for name, values in tree.attributes.items()
            if (column := [values[leaf] for leaf in leaves]).count(None) < len(leaves)
        },
        keys=new[tree.key_table[rows]].astype(np.int32),
        titles=inside(tree.titles or {}) or None,
        aliases=tree.aliases and [tree.aliases[leaf] for leaf in leaves],
        numbers=rows if tree.numbers is None else tree.numbers[rows],
        resolutions=None if tree.resolutions is None else tree.resolutions[merges],
        typical=None if tree.typical is None else inside(tree.typical),
        side=tree.side,
        is_absolute=tree.is_absolute,
    )
    deaths = tree.lifetimes[1][kept]
    outlasting = np.flatnonzero(part.is_community & (deaths != part.lifetimes[1]))
    return replace(part, deaths={int(node): float(deaths[node]) for node in outlasting} or None)


def _levels_under(tree: CommunityTree, top: int, new: IntArray) -> tuple[list[IntArray], int]:
    """Keep the levels that divide the community. If none does, its children are the one level."""
    parts = [new[level][new[level] >= 0] for level in tree.levels]
    # Two nested levels are equal if they are as long.
    distinct = {len(part): part for part in parts if len(part) > 1}
    if distinct:
        best = len(parts[tree.best_level])
        return list(distinct.values()), list(distinct).index(max(best, min(distinct)))
    is_shown = tree.is_community.copy()
    is_shown[: tree.full.leaf_count] = True
    children = np.flatnonzero(is_shown[:-1] & (tree.homes[tree.full.parents[:-1]] == top))
    return [new[children] if tree.is_community[children].any() else new[[top]]], 0
