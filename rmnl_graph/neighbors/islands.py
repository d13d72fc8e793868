"""Groups of a dense similarity that are strictly separated, and so can be finished one by one."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.neighbors.graphs import connected_parts
from rmnl_graph.neighbors.selection import best_columns


def find_islands(matrix: FloatArray, least_size: int, threads: int) -> IntArray:
    """Label the finest partition in which each item is closer to all its group than to any other.

    Each item is kept with its nearest, so that no group has fewer than `least_size` items. On most
    data this is one group. Where it is not, thresholds alone would join two small groups long
    before they complete a large one, however far apart the two are.
    """
    size = len(matrix)
    if size < 2 * least_size:
        return np.zeros(size, dtype=np.int32)
    island_of: IntArray = np.arange(size, dtype=np.int32)

    def nearest(start: int, stop: int) -> IntArray:
        rows = matrix[start:stop].copy()
        rows[np.arange(stop - start), np.arange(start, stop)] = -np.inf
        return best_columns(rows, least_size - 1)[0]

    def intruder(start: int, stop: int) -> IntArray:
        """Find each item's nearest outsider, if some of its own group are no nearer."""
        rows, items = matrix[start:stop], np.arange(start, stop)
        is_own = island_of[items, None] == island_of
        outside = np.where(is_own, -np.inf, rows)
        is_own[items - start, items] = False
        is_apart = rows.min(axis=1, where=is_own, initial=np.inf) > outside.max(axis=1)
        return np.where(is_apart, items, outside.argmax(axis=1))[:, None]

    find_links = nearest
    while island_of.max() > 0:
        others = np.concatenate(map_ranges(find_links, size, threads=threads, cost=size))
        tails, heads = island_of.repeat(others.shape[1]), island_of[others].ravel()
        if (tails == heads).all():
            break
        links = sp.csr_array((np.ones(len(tails)), (tails, heads)), (island_of.max() + 1,) * 2)
        island_of, find_links = connected_parts(links + links.T)[island_of], intruder
    return island_of
