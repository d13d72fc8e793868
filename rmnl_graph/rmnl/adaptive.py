"""The default schedule: the paper's step with a noise that follows t, and some added stages."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, IntArray, per_group, renumber
from rmnl_graph.common.graphs import connected_parts, is_within, pattern
from rmnl_graph.rmnl.closed_blobs import open_edges
from rmnl_graph.rmnl.common_neighbors import AllPairs, CommonNeighborGraph
from rmnl_graph.rmnl.forest import Forest, cells_within_blobs
from rmnl_graph.rmnl.knn import KnnDigraph, Similarity, rank_dense
from rmnl_graph.rmnl.listed_pairs import listed_pairs
from rmnl_graph.rmnl.step import (
    COMPLETION,
    MEDIAN_TEST,
    STRAY_VOTE,
    StepGraphs,
    StepReport,
    paper_step,
)
from rmnl_graph.rmnl.strays import attach_all_strays, attach_last_strays
from rmnl_graph.tree.dendrogram import Dendrogram

# The paper's 4e at the first threshold.
SMALLEST_BLOB = 4

# The least t at which a whole neighbor may be misplaced.
FIRST_T = 7
# Where not all pairs are compared, t runs only so far before the points are gathered into cells.
LAST_LISTED_T = 40
# A cell holds three or four points, so 14 cells are a little more than the last round's 40 points.
FIRST_T_ON_CELLS = 14
# The factor from one t to the next. A smoothed similarity has pooled the evidence already. On a raw
# one, RMNL does all the pooling: blobs form late, and need small steps and long lists.
SMOOTHED_GROWTH, RAW_GROWTH = 1.42, 1.15
# So up to this many points of a raw similarity, all pairs are compared and t runs to the end.
ALL_PAIRS_LIMIT = 3000
# The first run stops at this t. An earlier stop leaves weak groups in pieces, and later steps give
# no better borders, as the correction moves whole branches anyway. In a large network the run
# goes on until the blobs are few enough to complete.
ROUGH_T, ROUGH_BLOBS = 20, 30_000


class Round(NamedTuple):
    """The thresholds that run on one set of points, and what they need."""

    similarity: Similarity
    knn: KnnDigraph
    # F_t, from t and e.
    common_neighbors: Callable[[int, float], CommonNeighborGraph]
    is_last: bool
    # The pairs (t, e).
    schedule: list[tuple[int, float]]


def run_adaptive(
    current: Round, forest: Forest, borders: Sequence[IntArray] = ()
) -> Iterator[StepReport]:
    """Run RMNL with e = (t − 1)/6, the most that the paper allows, pausing after each t.

    With e/t fixed, a few neighbors in a thinned set say as much as many in the whole. So the
    points of a large graph are thinned round after round, and no list needs to be long.

    `borders` are nested partitions of a network into connected sets, finest first, each of which
    is to become a blob.
    """
    node_count, threshold = len(current.knn), 0
    while True:
        component_of = current.similarity.component_of
        component_count = component_of.max() + 1
        for place, (t, e) in enumerate(current.schedule, start=1):
            if len(forest) == component_count:
                return
            threshold = max(threshold + 1, round(t * forest.masses.mean()))
            graphs = paper_step(
                current.knn, current.common_neighbors, forest, t=t, e=e, smallest_blob=SMALLEST_BLOB
            )
            edges = _hold_borders(_hold_closed_blobs(current.similarity, forest), borders, forest)
            by_test = _require_edges(graphs, edges)
            by_vote = _attach_strays(by_test, current, graphs, edges)
            forest.merge_points(by_vote, current.knn, threshold, edges)
            _complete(current, borders, forest, t, threshold)
            stages = {MEDIAN_TEST: by_test, STRAY_VOTE: by_vote, COMPLETION: forest.blob_of}
            progress = _progress(node_count, current, place / len(current.schedule))
            yield StepReport(threshold, graphs, stages, progress)
            del graphs, edges  # Or they would be held while the next ones are made.

        # A component that has become one blob is finished, and takes no part in the next round.
        is_active = _is_unfinished(component_of, forest)
        if not is_active.any():
            return
        cell_of = cells_within_blobs(current.knn, forest.blob_of, is_active)
        similarity = current.similarity
        del current  # Its lists are the largest arrays of the run.
        similarity = similarity.contract(cell_of, forest.masses, forest.threads)
        forest.contract(cell_of)
        borders = [per_group(cell_of, set_of) for set_of in borders]
        current = prepare_round(similarity, FIRST_T_ON_CELLS, forest.threads)


def _hold_closed_blobs(similarity: Similarity, forest: Forest) -> sp.csr_array | None:
    """Return the edges along which blobs may merge now, or None if there is no network.

    A small, well-separated group is complete long before a large one. So that it is not absorbed,
    its edges are left out while unusually few of them lead outside.
    """
    edges, strengths = similarity.network, similarity.strengths
    if edges is None or strengths is None:
        return edges
    return open_edges(edges, strengths, forest.blob_of, similarity.component_of)


def _hold_borders(
    edges: sp.csr_array | None, borders: Sequence[IntArray], forest: Forest
) -> sp.csr_array | None:
    """Leave out the edges across the border of a corrected set, until both sides are whole.

    The neighbor lists are those of the first run, and would repeat its mistakes.
    """
    if edges is None or not borders:
        return edges
    # For each point, the finest set that its blob does not yet fill.
    filling = np.full(len(forest.blob_of), -1, dtype=np.int32)
    for place, set_of in reversed(list(enumerate(borders))):
        filling = np.where(_is_unfinished(set_of, forest), len(borders) * set_of + place, filling)
    return pattern(edges, is_within(edges, filling))


def _require_edges(graphs: StepGraphs, edges: sp.csr_array | None) -> IntArray:
    """Label the points by the components of H_t, as far as edges connect those.

    Two nodes can have the same neighbors and no edge, but a community should be connected.
    """
    labels = graphs.group_of[graphs.blob_before]
    return renumber(labels) if edges is None else connected_parts(edges, labels)


def _attach_strays(
    labels: IntArray, current: Round, graphs: StepGraphs, edges: sp.csr_array | None
) -> IntArray:
    """Let the single points that H_t cannot place join the blobs that their neighbors vote for.

    An outlier shares its neighbors with no one. It would stay alone to the top of the tree, and
    keep a large network from being thinned, for which each point needs a partner.
    """
    labels = attach_last_strays(
        labels, graphs.knn, graphs.e, edges, current.similarity.component_of
    )
    if not current.is_last and graphs.knn.t == LAST_LISTED_T:
        labels = attach_all_strays(renumber(labels), graphs.knn, edges)
    return labels


def _complete(
    current: Round, borders: Sequence[IntArray], forest: Forest, t: int, threshold: int
) -> None:
    """Join by similarity what is left of each corrected set or component of at most t points.

    Every list then holds the whole of it, so the median test has nothing more to tell. In a
    component, closed blobs join last.
    """

    def join(group_of: IntArray, *, with_closed: bool) -> bool:
        sizes, before = np.bincount(group_of), len(forest)
        if sizes.min() <= t:
            home = per_group(forest.blob_of, group_of)
            is_due = ((sizes <= t)[home]) & (np.bincount(forest.blob_of) < sizes[home])
            if is_due.any():
                labels = np.where(is_due, before + home, np.arange(before))
                edges = points.network if with_closed else _hold_closed_blobs(points, forest)
                forest.merge(labels, current.knn, threshold, edges)
        return len(forest) < before

    points, component_of = current.similarity, current.similarity.component_of
    for set_of in borders:
        join(set_of, with_closed=True)
    while join(component_of, with_closed=False) or join(component_of, with_closed=True):
        pass


def _is_unfinished(group_of: IntArray, forest: Forest) -> BoolArray:
    """Mark the points whose blob is not yet their whole group."""
    return np.bincount(forest.blob_of)[forest.blob_of] < np.bincount(group_of)[group_of]


def _progress(node_count: int, current: Round, share_of_round: float) -> float:
    """Estimate the share of the work that is done; a round costs as much as it has points."""
    in_this_round = 1.0 if current.is_last else 1 / 2
    return 1 - len(current.knn) / node_count * (1 - in_this_round * share_of_round)


def rough_tree(first_round: Round, threads: int, show: Callable[[float], None]) -> Dendrogram:
    """Run only the first thresholds, for a tree from which to find the final one's borders."""
    similarity = first_round.similarity
    size = len(similarity)
    forest, threshold = Forest(size, size, threads), 0
    for report in run_adaptive(first_round, forest):
        threshold, t = report.threshold, report.graphs.knn.t
        show(report.progress)
        del report  # Or its lists would outlive their round.
        if t >= ROUGH_T and len(forest) <= max(ROUGH_BLOBS, size // 3):
            break
    # The blobs become points, and each component is completed at once.
    blob_of = np.append(forest.blob_of, np.int32(-1))[forest.point_of]
    blobs = similarity.contract(blob_of, np.ones(size, dtype=np.int64), threads)
    forest.contract(forest.blob_of)
    forest.merge_points(blobs.component_of, blobs.nearest(threads), threshold + 1, blobs.network)
    return forest.finish(None)


def prepare_round(similarity: Similarity, first_t: int, threads: int) -> Round:
    """Rank the neighbors. The rounds of the walk are the same for a component of any network."""
    size, component_of = len(similarity), similarity.component_of
    growth = SMOOTHED_GROWTH if similarity.is_smoothed else RAW_GROWTH
    is_last = not similarity.is_smoothed and size <= ALL_PAIRS_LIMIT
    common: Callable[[int, float], CommonNeighborGraph]
    if is_last:
        schedule = _schedule(first_t, int(np.bincount(component_of).max()), growth)
        knn = rank_dense(similarity.to_dense(threads), size, threads)
        # A small group lists the near side of a large one, which does not list it in return.
        common = AllPairs(knn, threads).mutual_graph
    else:
        schedule, knn = _schedule(first_t, LAST_LISTED_T, growth), similarity.nearest(threads)
        common = listed_pairs(knn, schedule, threads)
    return Round(similarity, knn, common, is_last, schedule)


def _schedule(first_t: int, last_t: int, growth: float) -> list[tuple[int, float]]:
    thresholds = [first_t]
    while (t := thresholds[-1]) < last_t:
        thresholds.append(min(last_t, max(t + 1, round(t * growth))))
    return [(t, (t - 1) / 6) for t in thresholds]
