"""The default's rounds: which thresholds run on one set of points, and on which lists."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.linkage.common_neighbors import AllPairs, CommonNeighborGraph, ListedPairs
from rmnl_graph.neighbors.knn import KnnDigraph, Similarity, truncated
from rmnl_graph.neighbors.matrices import rank_dense

# The least t at which a whole neighbor may be misplaced.
FIRST_T = 7
# Where not all pairs are compared, t runs only so far before the points are gathered into cells.
LAST_LISTED_T = 40


class _Pace(NamedTuple):
    """How finely the schedule runs."""

    # The factor from one t to the next.
    growth: float
    # Up to this many points, all pairs are compared and t runs to the end.
    all_pairs_limit: int


# A smoothed similarity has pooled the evidence already. On a raw one, RMNL does all the pooling:
# blobs form late, and need long lists and small steps.
SMOOTHED, RAW = _Pace(1.42, 256), _Pace(1.15, 3000)


class Round(NamedTuple):
    """The thresholds that run on one set of points, and what they need."""

    similarity: Similarity
    knn: KnnDigraph
    # The same lists, not cut off at the level of chance, for ordering the merges.
    ranking: KnnDigraph
    # F_t, from t and e.
    common_neighbors: Callable[[int, float], CommonNeighborGraph]
    is_last: bool
    # The pairs (t, e).
    schedule: list[tuple[int, float]]
    component_of: IntArray


def prepare_round(similarity: Similarity, first_t: int, threads: int) -> Round:
    """Rank the neighbors: a few of each point if there are many points, and otherwise all."""
    size, component_of = len(similarity), similarity.components()
    growth, all_pairs_limit = _pace(similarity)
    is_last = size <= all_pairs_limit
    if not is_last:
        schedule = _schedule(first_t, LAST_LISTED_T, growth)
        knn = ranking = similarity.nearest(threads)
        common = ListedPairs(knn, schedule, threads).graph
    else:
        schedule = _schedule(first_t, int(np.bincount(component_of).max()), growth)
        matrix = similarity.to_dense(threads)
        knn = ranking = rank_dense(matrix, size, threads)
        if similarity.is_smoothed:
            # If lists went on, a close-knit group would be forced on whatever came next by chance.
            knn = truncated(ranking, (matrix > 0).sum(axis=1) + (matrix.diagonal() <= 0))
            common = AllPairs(knn, threads).graph
        else:
            # A small group lists the near side of a large one, which does not list it in return.
            common = AllPairs(knn, threads).mutual_graph
    return Round(similarity, knn, ranking, common, is_last, schedule, component_of)


def first_t_on_cells(cells: Similarity, point_count: int, last_t: int) -> int:
    """Return the threshold that follows `last_t`, once so many points have become some cells."""
    same_scale = last_t * len(cells) / point_count
    return min(max(round(same_scale * _pace(cells).growth), FIRST_T), last_t)


def _pace(similarity: Similarity) -> _Pace:
    return SMOOTHED if similarity.is_smoothed else RAW


def _schedule(first_t: int, last_t: int, growth: float) -> list[tuple[int, float]]:
    thresholds = [first_t]
    while (t := thresholds[-1]) < last_t:
        thresholds.append(min(last_t, max(t + 1, round(t * growth))))
    return [(t, (t - 1) / 6) for t in thresholds]
