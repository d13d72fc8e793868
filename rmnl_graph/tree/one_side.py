"""The tree of one side of two-mode data, and the nodes of the other side that are typical of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import Node, batches, entry_rows
from rmnl_graph.neighbors.graphs import with_entries, with_values
from rmnl_graph.neighbors.matrices import largest_entries
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.key_members import KEY_COUNT, highest_scoring
from rmnl_graph.tree.prunings import distinct_levels
from rmnl_graph.tree.restriction import NOWHERE, remaining_communities, restricted

EDGES_PER_BATCH = 1 << 22


def one_side(tree: CommunityTree, table: sp.csr_array, events: Sequence[Node]) -> CommunityTree:
    """Keep the first leaves, which are the rows of a table whose columns are `events`."""
    count = table.shape[0]
    full, kept, becomes = restricted(tree.full, np.arange(count))
    remaining, originals = remaining_communities(tree, becomes, count)
    conductance = tree.conductance[kept]
    conductance[remaining] = tree.conductance[originals]
    prunings = [becomes[level][becomes[level] != NOWHERE] for level in tree.levels]
    levels, best_level = distinct_levels(full, prunings, tree.best_level)
    assert tree.resolutions is not None
    side = CommunityTree(
        nodes=range(count),
        full=full,
        is_community=np.isin(np.arange(full.root + 1), remaining),
        levels=levels,
        best_level=best_level,
        conductance=conductance,
        outlier=tree.outlier[:count],
        component_count=tree.component_count,
        resolutions=tree.resolutions[kept[count:] - tree.full.leaf_count],
    )
    keys = highest_scoring(full, side.communities, table.sum(axis=1))
    return replace(side, keys=keys, typical=_typical(side, table, events))


def _typical(
    tree: CommunityTree, table: sp.csr_array, events: Sequence[Node]
) -> dict[int, tuple[Node, ...]]:
    """Rank the events by w log(w/e), where w is their weight in a community and e that of chance.

    So an event must be both common in the community and rare outside. Where none is, as in the
    root, the heaviest are listed.
    """
    full, communities = tree.full, tree.communities
    shares = table.sum(axis=0) / (table.sum() or 1)
    typical: dict[int, tuple[Node, ...]] = {}
    costs = full.sum_up(np.diff(table.indptr) + 1.0)[communities].astype(np.int64)
    for rows in batches(costs, EDGES_PER_BATCH):
        some = communities[rows]
        weights = sp.csr_array(full.membership(some) @ table).sorted_indices()
        row_of = entry_rows(weights.indptr)
        excess = np.log(weights.data / (weights.sum(axis=1)[row_of] * shares[weights.indices]))
        stands_out = excess > 1e-9
        excess[np.bincount(row_of, stands_out)[row_of] == 0] = 1
        scores = with_entries(with_values(weights, weights.data * excess), excess > 1e-9)
        places, _, entries = largest_entries(scores, KEY_COUNT)
        for node, event in zip(some[places].tolist(), scores.indices[entries], strict=True):
            typical[node] = (*typical.get(node, ()), events[event])
    return typical
