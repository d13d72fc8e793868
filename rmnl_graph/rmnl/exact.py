"""The paper's schedule: one fixed noise, and every threshold in turn."""

import math
from collections.abc import Iterator

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, grouped
from rmnl_graph.rmnl.blob_graph import BlobGraph, build_blob_graph
from rmnl_graph.rmnl.common_neighbors import AllPairs, least_shared
from rmnl_graph.rmnl.forest import Forest
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, KnnDigraph, Similarity, rank_dense
from rmnl_graph.rmnl.step import (
    MEDIAN_TEST,
    STRAY_VOTE,
    StepGraphs,
    StepReport,
    large_components,
    paper_step,
)
from rmnl_graph.rmnl.strays import find_strays

# How many thresholds are first tried together. After a merge, the next is often near.
FIRST_SPAN = 8


def run_exact(
    similarity: Similarity, forest: Forest, noise: float, ordered: bool, every_step: bool
) -> Iterator[StepReport]:
    """Run Algorithm 1, or the appendix's version if `ordered`, pausing after each threshold.

    Unless `every_step` is asked for, thresholds at which nothing can merge are passed over.
    """
    size, threads = len(similarity), forest.threads
    e = round(noise * size, 9)
    matrix = similarity.to_dense(threads)
    ranking = rank_dense(matrix, size, threads)
    longest_list = (ranking.lists != NO_NEIGHBOR).sum(axis=1).max()
    pairs = AllPairs(ranking, threads)

    t = math.floor(round(6 * e, 9)) + 1
    suspected = 0  # Looking ahead is in vain up to this threshold, unless blobs merge first.
    while len(forest) > 1 and least_shared(t, e) <= longest_list:
        graphs = paper_step(ranking, pairs.graph, forest, t=t, e=e, smallest_blob=4 * e)
        if ordered:
            _merge_in_order(forest, graphs)
        else:
            forest.merge(graphs.group_of, graphs.knn, t)
        stages = {MEDIAN_TEST: forest.blob_of}
        if ordered:
            _attach_last_singletons(forest, graphs.knn, matrix, e)
            stages[STRAY_VOTE] = forest.blob_of
        yield StepReport(t, graphs, stages, progress=t / (size + 1))
        t += 1
        # The appendix's Step 6 depends on t itself, so it cannot look ahead.
        may_skip = not every_step and not ordered and len(forest) > 1
        if may_skip and (t > suspected or len(forest) < len(graphs.blob_graph)):
            t = _skip_idle(pairs, forest.blob_of, t, size, e, threads)
            suspected = t + 1

    # Sparse lists can run out first. No threshold up to n would join these blobs.
    forest.merge_points(similarity.component_of, ranking, max(t, size + 1))


def _skip_idle(
    pairs: AllPairs, blob_of: IntArray, t: int, last: int, e: float, threads: int
) -> int:
    """Return a threshold from t on, such that nothing would merge before it.

    More edges in F_t never mean fewer in H_t. So if the union of the next few F_t merges
    nothing, neither does any of them. Where it does merge, the span is halved, down to two.
    """
    span, is_closing_in = FIRST_SPAN, False
    while (span := min(span, last - t)) > 1:
        graph = build_blob_graph(pairs.union_bound(t, t + span - 1, e), blob_of, e, threads)
        is_plain = (graph.sizes[graph.edges].sum(axis=1) >= 4 * e).any()  # One edge is enough.
        if is_plain or (len(graph.edges) and len(_first_large_component(graph, e))):
            is_closing_in = True
        else:
            t += span
        span = span // 2 if is_closing_in else span * 2
    return t


def _merge_in_order(forest: Forest, graphs: StepGraphs) -> None:
    """Run the appendix's Steps 4 and 5: one merge at a time, with H_t rebuilt after each."""
    graph, knn, e = graphs.blob_graph, graphs.knn, graphs.e
    for choose in (_surest_pair, _first_large_component):
        while len(chosen := choose(graph, e)):
            group_of = np.arange(len(forest))
            group_of[chosen] = chosen[0]
            forest.merge(group_of, knn, knn.t)
            graph = build_blob_graph(graphs.common, forest.blob_of, e, forest.threads)


def _surest_pair(graph: BlobGraph, e: float) -> IntArray:
    """Return the edge of highest median for its size, among those large enough; or nothing."""
    sizes = graph.sizes[graph.edges].sum(axis=1)
    allowed = sizes > max(4 * e, 2)
    edges, confidence = graph.edges[allowed], graph.evidence[allowed] / sizes[allowed]
    return edges[np.lexsort((edges[:, 1], edges[:, 0], -confidence))[:1]].ravel()


def _first_large_component(graph: BlobGraph, e: float) -> IntArray:
    """Return the blobs of the first large component that has an edge; or nothing."""
    group_of = large_components(graph, graph.sizes, 4 * e)
    merging = np.flatnonzero(np.bincount(group_of)[group_of] > 1)
    return merging[group_of[merging] == group_of[merging[:1]]]


def _attach_last_singletons(forest: Forest, knn: KnnDigraph, matrix: FloatArray, e: float) -> None:
    """Run the appendix's Step 6: the last few singletons join the blobs of highest median."""
    strays = find_strays(forest.blob_of)
    if not 0 < len(strays) < max(4 * e, knn.t / 2) or len(strays) == len(forest):
        return
    _, starts, members = grouped(forest.blob_of)
    blobs = np.flatnonzero(np.diff(starts) > 1)
    medians = np.array(
        [np.median(matrix[np.ix_(strays, members[starts[b] : starts[b + 1]])], 1) for b in blobs]
    )
    has_neighbors = medians.max(axis=0) > -np.inf
    group_of = np.arange(len(forest))
    group_of[forest.blob_of[strays[has_neighbors]]] = blobs[medians.argmax(axis=0)[has_neighbors]]
    forest.merge(group_of, knn, knn.t)
