"""From checked input to a finished tree: what the entry functions have in common."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.compiled import expect_nodes
from rmnl_graph.common.graphs import reordered
from rmnl_graph.common.notices import progress_bar
from rmnl_graph.communities.selection import condense
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.inputs.options import Options
from rmnl_graph.rmnl.adaptive import FIRST_T, SMALLEST_BLOB, Round, prepare_round, run_adaptive
from rmnl_graph.rmnl.correction import corrected_sets
from rmnl_graph.rmnl.exact import run_exact
from rmnl_graph.rmnl.forest import Forest
from rmnl_graph.rmnl.knn import GRAPH_NEIGHBORS, Similarity, undirected_adjacency
from rmnl_graph.rmnl.step import StepReport
from rmnl_graph.similarity.locality import local_order, structural_order
from rmnl_graph.similarity.matrices import DenseSimilarity, SparseSimilarity, find_islands
from rmnl_graph.similarity.points import PointSimilarity, stored_neighbor_graph
from rmnl_graph.similarity.walk import WalkSimilarity
from rmnl_graph.similarity.weights import weigh_by_overlap, winsorized
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.derivation import STAND_INS, with_all_nodes

# It is told what share of a run is done.
Watcher = Callable[[float], None]
# The first run stops at this t. An earlier stop leaves weak groups in pieces, and later steps give
# no better borders, as the correction moves whole branches anyway. In a large network the run
# goes on until the blobs are few enough to complete.
DRAFT_T, DRAFT_BLOBS = 20, 30_000


@dataclass(frozen=True)
class Problem:
    """A similarity between points, where point i is the user's `nodes[order[i]]`.

    The last nodes of `order` may be isolated ones, which the similarity leaves out.
    """

    nodes: Sequence[Node]
    order: IntArray
    similarity: Similarity
    # Positive edge weights on which to score communities, if the input has any.
    adjacency: sp.csr_array | None = None
    # For points and dense matrices, which are no network: what joins the components in the end.
    between: Similarity | None = None
    # Whether the default corrects a first tree. That is for the walk on a network.
    is_corrected: bool = False
    # Whether the edges link near points, in which any patch would pass for a community.
    has_points: bool = False
    # For two-mode data: the weights and counts on which evidence is reckoned.
    judged: tuple[sp.csr_array, sp.csr_array] | None = None

    def new_forest(self, threads: int, left_out: int = 0) -> Forest:
        """Return the blobs from which a run starts, without the last `left_out` isolated nodes."""
        return Forest(len(self.nodes) - left_out, len(self.similarity), threads)


def similarity_problem(matrix: Any, options: Options) -> Problem:
    """Check a similarity matrix, and set up its values as they are."""
    nodes, checked = admitted_similarity(matrix, options)
    return matrix_problem(nodes, np.arange(len(nodes)), checked, options)


def admitted_similarity(matrix: Any, options: Options) -> tuple[Sequence[Node], Any]:
    """Do as `read_similarity`, but refuse a matrix that is too large before it is copied."""
    is_list = isinstance(matrix, list | tuple)
    admit(len(matrix) if is_list else int(next(iter(getattr(matrix, "shape", ())), 0)), options)
    return read_similarity(matrix)


def point_problem(nodes: Sequence[Node], points: PointSimilarity, options: Options) -> Problem:
    """Set up points: the walk on their nearest neighbors or, in the paper's mode, distances."""
    admit(len(nodes), options)
    rows = np.arange(len(nodes))
    if options.noise is not None:
        return Problem(nodes, rows, points, between=points)
    problem = linked_points_problem(nodes, rows, points.neighbor_graph(options.threads), options)
    return replace(problem, between=replace(points, points=points.points[problem.order]))


def neighbor_problem(distances: sp.csr_array, options: Options) -> Problem:
    """Set up points of which only the distances to some nearest neighbors are known."""
    admit(size := distances.shape[0], options)
    if options.noise is not None:
        return similarity_problem(-distances, options)
    links = stored_neighbor_graph(distances)
    return linked_points_problem(range(size), np.arange(size), links, options)


def linked_points_problem(
    nodes: Sequence[Node], order: IntArray, links: sp.csr_array, options: Options
) -> Problem:
    """Set up the walk on a graph of nearest neighbors, whose clusters are those of points."""
    return replace(walk_problem(nodes, order, links, options), is_corrected=False, has_points=True)


def run_linkage(
    problem: Problem,
    forest: Forest,
    options: Options,
    *,
    every_step: bool = False,
    on_first_run: Watcher = lambda share: None,
) -> Iterator[StepReport]:
    """Run the schedule that the options ask for, growing `forest` one threshold at a time.

    The default on a network runs twice, and these are the steps of the second run. Before them,
    `on_first_run` is told how far the first has come.
    """
    if options.noise is None:
        first_round, borders = prepare_round(problem.similarity, FIRST_T, options.threads), []
        if problem.is_corrected:
            borders = _first_run(first_round, options.threads, on_first_run)
        return run_adaptive(first_round, forest, borders)
    return run_exact(
        problem.similarity,
        forest,
        noise=options.noise,
        ordered=options.ordered,
        every_step=every_step,
        threads=options.threads,
    )


def _first_run(first_round: Round, threads: int, show: Watcher) -> list[IntArray]:
    """Build a rough tree that serves only to find the borders of the final one."""
    walk = first_round.similarity
    assert isinstance(walk, WalkSimilarity)
    draft, threshold = Forest(len(walk), len(walk), threads), 0
    for report in run_adaptive(first_round, draft):
        threshold, t = report.threshold, report.graphs.knn.t
        show(report.progress)
        del report  # Or its lists would outlive their round.
        if t >= DRAFT_T and len(draft) <= max(DRAFT_BLOBS, len(walk) // 3):
            break
    # The blobs become points, and each component is completed at once.
    blob_of = np.append(draft.blob_of, np.int32(-1))[draft.point_of]
    blobs = walk.contract(blob_of, np.ones(len(walk), dtype=np.int64), threads)
    draft.contract(draft.blob_of)
    draft.merge_points(blobs.components(), blobs.nearest(threads), threshold + 1, blobs.edges())
    tree = draft.finish(None)
    del draft, blobs
    return corrected_sets(tree, walk, threads)


def build_tree(problem: Problem, options: Options, watch: Watcher | None = None) -> CommunityTree:
    """Run the linkage to its end, and find the communities in its tree.

    `watch` takes the place of the progress bar.
    """
    size = len(problem.nodes)
    if problem.between is None:
        size = min(size, len(problem.similarity) + STAND_INS)
    left_out, nodes, order = len(problem.nodes) - size, problem.nodes, problem.order
    is_network = problem.between is None and not problem.has_points
    with nullcontext(watch) if watch else progress_bar(options.progress, "RMNL") as show:
        full, adjacency = full_tree(problem, options, show, left_out)
        judged = problem.judged
        del problem  # Its similarity is the largest thing in memory.
        tree = condense(
            full, adjacency, is_network=is_network, threads=options.threads, judged=judged
        )
        show(1.0)
    return with_all_nodes(tree, nodes, order)


def full_tree(
    problem: Problem, options: Options, show: Watcher = lambda share: None, left_out: int = 0
) -> tuple[Dendrogram, sp.csr_array]:
    """Run the linkage to its end. With the tree come the edges on which to judge its sets."""
    forest, adjacency = problem.new_forest(options.threads, left_out), problem.adjacency
    before = 0.3 * problem.is_corrected
    for step in run_linkage(problem, forest, options, on_first_run=lambda done: show(0.3 * done)):
        if adjacency is None:
            adjacency = undirected_adjacency(step.graphs.knn, GRAPH_NEIGHBORS)
        show(before + (1 - before) * step.progress)
        del step  # Or its lists would outlive their round.
    full = forest.finish(problem.between, left_out)
    return full, _padded(sp.csr_array((0, 0)) if adjacency is None else adjacency, full.leaf_count)


def walk_problem(
    nodes: Sequence[Node], order: IntArray, adjacency: sp.csr_array, options: Options
) -> Problem:
    """Set up the walk on a network whose row i is `nodes[order[i]]`."""
    adjacency, threads = winsorized(adjacency), options.threads
    if options.noise is not None or not adjacency.nnz:
        # The paper's mode counts every node, and breaks ties by their order.
        weights = weigh_by_overlap(adjacency, threads)
        walk = WalkSimilarity.of(weights, adjacency, local_order(weights, threads), threads)
        return Problem(nodes, order, walk, adjacency)
    isolated = order[np.diff(adjacency.indptr) == 0]
    linked = structural_order(adjacency)
    adjacency = reordered(adjacency, linked, threads)
    weights = weigh_by_overlap(adjacency, threads)
    local = local_order(weights, threads)
    adjacency, weights = reordered(adjacency, local, threads), reordered(weights, local, threads)
    walk = WalkSimilarity.of(weights, adjacency, np.arange(len(local)), threads)
    return Problem(
        nodes, np.concatenate((order[linked[local]], isolated)), walk, adjacency, is_corrected=True
    )


def admit(node_count: int, options: Options) -> None:
    """Refuse an input that is too large for the options, and get ready for one of this size."""
    options.check_size(node_count)
    # A numeric noise takes many more steps, so far fewer nodes are tiny.
    expect_nodes(node_count * (1 if options.noise is None else 4))


def matrix_problem(
    nodes: Sequence[Node], order: IntArray, matrix: Any, options: Options
) -> Problem:
    """Set up a checked matrix of similarities, to be ranked as they are."""
    if sp.issparse(matrix):
        similarity = SparseSimilarity(matrix)
        return Problem(nodes, order, similarity, winsorized(similarity.positive()))
    whole = DenseSimilarity.whole(matrix)
    if options.noise is not None:
        return Problem(nodes, order, whole, between=whole)
    islands = DenseSimilarity(matrix, find_islands(matrix, SMALLEST_BLOB, options.threads))
    return Problem(nodes, order, islands, between=whole)


def _padded(adjacency: sp.csr_array, size: int) -> sp.csr_array:
    """Add isolated nodes at the end."""
    indptr = np.pad(adjacency.indptr, (0, size - adjacency.shape[0]), mode="edge")
    return sp.csr_array((adjacency.data, adjacency.indices, indptr), shape=(size, size))
