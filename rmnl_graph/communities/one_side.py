"""The tree of one side of two-mode data, and the nodes of the other side that are typical of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray, Node, batches, entry_rows
from rmnl_graph.common.graphs import largest_entries, with_entries, with_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import derived, named_by_size, regrown, with_levels
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.scores import KEY_COUNT, highest_scoring

EDGES_PER_BATCH = 1 << 22


def one_side(tree: CommunityTree, table: sp.csr_array, events: Sequence[Node]) -> CommunityTree:
    """Keep the first leaves, which are the rows of a table whose columns are `events`."""
    rows = np.arange(table.shape[0])
    side = derived(replace(tree, edges=None), regrown(tree.full, rows), nodes=range(len(rows)))
    side = named_by_size(with_levels(side))
    keys = highest_scoring(side.full, side.communities, table.sum(axis=1))
    edges = KeptEdges.of(_chained(table, side.full.leaf_order))
    return replace(side, keys=keys, typical=typical_events(side, table, events), edges=edges)


def _chained(table: sp.csr_array, order: IntArray) -> sp.csr_array:
    """Link each member of an event to the next one in some order, in place of all its pairs."""
    members = sp.csc_array(table[order]).sorted_indices()
    follows = np.flatnonzero(np.diff(entry_rows(members.indptr)) == 0)
    ends = order[members.indices[follows]], order[members.indices[follows + 1]]
    weights = np.minimum(members.data[follows], members.data[follows + 1])
    one_way = sp.csr_array((weights, ends), shape=(len(order),) * 2)
    return sp.csr_array(one_way + one_way.T).sorted_indices()


def typical_events(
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
