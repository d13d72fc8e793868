"""Placing a graph's nodes again, by where their neighbors were placed.

In a large graph a node is many edges away from the sample, and a few stray edges decide which
walks reach it. Its neighbors together are seldom led astray in the same way.
"""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays, with_values
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.inductive.descent import UNPLACED, Descent, first_parting

VOTING_ROUNDS = 3


def ballots(edges: sp.csr_array, column_strengths: FloatArray) -> sp.csr_array:
    """Divide each weight by the voter's strength to the power 3/4.

    At 1/2 false hubs carry the vote, and at 1 the ends of random edges do.
    """
    root = np.sqrt(column_strengths)
    return with_values(edges, edges.data / (root * np.sqrt(root))[edges.indices])


def vote(
    weights: sp.csr_array,
    at_rows: IntArray,
    at_columns: IntArray,
    own_leaves: IntArray,
    descent: Descent,
    threads: int,
) -> IntArray:
    """Return each row's leaf after one round. Sampled and unplaced nodes stay where they are."""
    after, is_free = at_rows.copy(), (own_leaves == UNPLACED) & (at_rows != UNPLACED)
    arrays = (*csr_arrays(weights), weights.data, at_columns, is_free)
    map_ranges(
        lambda start, stop: _vote_range(*arrays, descent, start, stop, after),
        len(after),
        threads=threads,
        cost=16 * (1 + weights.nnz // max(len(after), 1)),
    )
    return after


@kernel
def _vote_range(
    indptr: IntArray,
    indices: IntArray,
    weights: FloatArray,
    at_columns: IntArray,
    is_free: IntArray,
    tree: Descent,
    start: int,
    stop: int,
    leaves: IntArray,
) -> None:
    """Send each node down the tree to the heavier side. It votes too, as its mean neighbor does."""
    for x in range(start, stop):
        first, degree = indptr[x], indptr[x + 1] - indptr[x]
        if not (is_free[x] and degree):
            continue
        places, votes = np.empty(degree + 1, np.int64), np.zeros(degree + 1)
        for voter in range(degree):
            places[voter] = tree.place_of[at_columns[indices[first + voter]]]
            votes[voter] = weights[first + voter]
            votes[degree] += votes[voter] / degree
        places[degree] = present = tree.place_of[leaves[x]]
        order = np.argsort(places)
        places, below = places[order], np.zeros(degree + 2)
        for voter in range(degree + 1):
            below[voter + 1] = below[voter] + votes[order[voter]]
        low, high = 0, degree + 1
        while places[low] != places[high - 1]:
            middle = low + first_parting(places[low:high], tree)
            lead = (below[middle] - below[low]) - (below[high] - below[middle])
            is_left = lead > 0 or (lead == 0 and present < places[middle])
            low, high = (low, middle) if is_left else (middle, high)
        leaves[x] = tree.leaf_at[places[low]]
