"""Networks from a two-mode table, whose rows are to be grouped and whose columns are *events*."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, batches, entry_rows
from rmnl_graph.common.graphs import in_two_core, largest_entries, with_entries, with_values
from rmnl_graph.rmnl.knn import GRAPH_NEIGHBORS

# An event of up to so many members becomes edges between them.
SMALL_EVENT = 4
# Pictures and links leave out larger events, which tie each two of their members very weakly.
LARGEST_SHOWN_EVENT = 1000
PAIRS_PER_BATCH = 1 << 22


def folded(table: sp.csr_array) -> sp.csr_array:
    """Return a network of the rows, followed by the events that are not small.

    A large event stays a node, so that memory follows the edges. A small one would say too little
    to repay its own place in a community, and thousands of them would hide any structure.
    """
    is_small = np.bincount(table.indices, minlength=table.shape[1]) <= SMALL_EVENT
    return _beside_events(_one_way(table, is_small) @ table.T, table, is_small)


def own_ties(table: sp.csr_array) -> tuple[sp.csr_array, sp.csr_array]:
    """Return the weights of the edges of `folded`, and what each counts for, as evidence.

    An event of k members is k − 1 choices and not a clique, so each of its pairs counts for 2 / k.
    As in a network, only the ties of the table's 2-core count.
    """
    height, width = table.shape
    is_small = np.bincount(table.indices, minlength=width) <= SMALL_EVENT
    ends = np.column_stack((entry_rows(table.indptr), height + table.indices))
    core = with_entries(table, in_two_core(ends))
    shares = sp.diags_array(2 * is_small / np.bincount(core.indices, minlength=width).clip(1))
    weights, counts = (
        _beside_events(roots @ shares @ roots.T, roots.power(2), is_small)
        for roots in (core.sqrt(), core.sign())
    )
    # A pair is at most one edge. More events make that heavier.
    counts.data = counts.data.clip(max=1)
    return with_values(weights, weights.data / counts.data), counts


def _beside_events(direct: sp.csr_array, table: sp.csr_array, is_small: BoolArray) -> sp.csr_array:
    """Make one network of some edges between the rows and of the events that are not small."""
    upper = sp.csr_array(sp.hstack((sp.triu(direct, 1), table[:, np.flatnonzero(~is_small)])))
    upper.resize((upper.shape[1],) * 2)
    return sp.csr_array(upper + upper.T).sorted_indices()


def strongest_ties(table: sp.csr_array) -> sp.csr_array:
    """Link each row to the few others with which it shares most, to stand in for a network."""
    sizes = np.bincount(table.indices, minlength=table.shape[1])
    leaving, arriving = _one_way(table, sizes <= LARGEST_SHOWN_EVENT), sp.csr_array(table.T)
    parts = []
    for rows in batches((leaving > 0) @ sizes, PAIRS_PER_BATCH):
        shared = sp.csr_array(leaving[rows] @ arriving).sorted_indices()
        shared = with_entries(shared, shared.indices != rows.repeat(np.diff(shared.indptr)))
        is_kept = np.zeros(shared.nnz, dtype=bool)
        is_kept[largest_entries(shared, GRAPH_NEIGHBORS)[2]] = True
        parts.append(with_entries(shared, is_kept))
    ties = sp.csr_array(sp.vstack(parts))
    return ties.maximum(ties.T)


def _one_way(table: sp.csr_array, is_used: BoolArray) -> sp.csr_array:
    """Divide some events by their weight. Times `table.T`, that is a walk through them."""
    used = with_entries(table, is_used[table.indices])
    used.data /= table.sum(axis=0)[used.indices]
    return used
