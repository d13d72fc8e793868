"""From checked input to a finished tree: find the similarity, link, and choose the communities."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.compiled import compiling_ahead
from rmnl_graph.common.graphs import reordered
from rmnl_graph.common.notices import progress_bar
from rmnl_graph.communities.one_side import one_side
from rmnl_graph.communities.selection import choose_communities
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.inputs.options import Options
from rmnl_graph.rmnl.adaptive import FIRST_T, SMALLEST_BLOB, prepare_round, rough_tree, run_adaptive
from rmnl_graph.rmnl.correction import corrected_sets
from rmnl_graph.rmnl.exact import run_exact
from rmnl_graph.rmnl.forest import Forest
from rmnl_graph.rmnl.knn import GRAPH_NEIGHBORS, Similarity, undirected_adjacency
from rmnl_graph.rmnl.step import StepReport
from rmnl_graph.similarity.data import Data, Kind, prepare_for_size
from rmnl_graph.similarity.locality import local_order, structural_order
from rmnl_graph.similarity.matrices import DenseSimilarity, SparseSimilarity, find_islands
from rmnl_graph.similarity.two_mode import folded, own_ties
from rmnl_graph.similarity.walk import WalkSimilarity
from rmnl_graph.similarity.weights import weigh_by_overlap, winsorized
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.derivation import STAND_INS, renamed, with_all_nodes
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.scores import edge_shares, place_edges

# It is told what share of a run is done.
Watcher = Callable[[float], None]
# The share of the time that the first of two runs takes.
FIRST_RUN_SHARE = 0.3


class Problem(NamedTuple):
    """A similarity between points, of which point i is the node in place `order[i]`.

    The last nodes of `order` may be isolated ones, which the similarity leaves out.
    """

    kind: Kind
    order: IntArray
    similarity: Similarity
    # Positive edge weights on which to score communities, if the input has any.
    adjacency: sp.csr_array | None = None
    # For points and dense matrices, which are no network: what joins the components in the end.
    between: Similarity | None = None


def build_tree(data: Data, options: Options, watch: Watcher | None = None) -> CommunityTree:
    """Build the tree of any checked input. `watch` takes the place of the progress bar."""
    watcher = nullcontext(watch) if watch else progress_bar(options.progress, "RMNL")
    with watcher as show, compiling_ahead(options.threads):
        problem = find_similarity(data, options)
        full, adjacency = link(problem, options, show)
        kind, order = problem.kind, problem.order
        del problem  # Its similarity is the largest thing in memory.
        tree = _choose(data, kind, order, full, adjacency, options)
        show(1.0)
    return tree


def find_similarity(data: Data, options: Options) -> Problem:
    """Say how close the nodes are: by the walk or, for a matrix, by its own values."""
    kind, order, values, threads = data.kind, data.order, data.values, options.threads
    if kind is Kind.TWO_MODE:
        values = folded(values)
        order = np.arange(values.shape[0])
    elif data.function is not None:
        values = _call(data.function, values, order)
        kind = Kind.SPARSE if sp.issparse(values) else Kind.DENSE
    prepare_for_size(len(order), options)

    if kind is Kind.SPARSE:
        stored = SparseSimilarity(values)
        return Problem(kind, order, stored, winsorized(stored.positive()))
    if kind in (Kind.DENSE, Kind.POINTS) and options.noise is not None:
        whole = values if kind is Kind.POINTS else DenseSimilarity.whole(values)
        return Problem(kind, order, whole, between=whole)
    if kind is Kind.DENSE:
        islands = DenseSimilarity(values, find_islands(values, SMALLEST_BLOB, threads))
        return Problem(kind, order, islands, between=DenseSimilarity.whole(values))
    if kind is Kind.POINTS:
        problem = _walk(kind, order, values.neighbor_graph(threads), options)
        return problem._replace(between=replace(values, points=values.points[problem.order]))
    return _walk(kind, order, values, options)


def _walk(kind: Kind, order: IntArray, adjacency: sp.csr_array, options: Options) -> Problem:
    adjacency, threads = winsorized(adjacency), options.threads
    if options.noise is not None or not adjacency.nnz:
        # The paper's form counts every node, and breaks ties by their order.
        weights = weigh_by_overlap(adjacency, threads)
        walk = WalkSimilarity.of(weights, adjacency, local_order(weights, threads), threads)
        return Problem(kind, order, walk, adjacency)
    isolated = order[np.diff(adjacency.indptr) == 0]
    linked = structural_order(adjacency)
    adjacency = reordered(adjacency, linked, threads)
    weights = weigh_by_overlap(adjacency, threads)
    local = local_order(weights, threads)
    adjacency, weights = reordered(adjacency, local, threads), reordered(weights, local, threads)
    walk = WalkSimilarity.of(weights, adjacency, np.arange(len(local)), threads)
    return Problem(kind, np.concatenate((order[linked[local]], isolated)), walk, adjacency)


def _call(function: Callable[[Any], Any], adjacency: sp.csr_array, order: IntArray) -> Any:
    """Call the user's function with the nodes in their order, and renumber its answer."""
    what, size = "the matrix that the similarity function returned", len(order)
    _, matrix = read_similarity(function(permuted(adjacency, np.argsort(order))), what)
    if matrix.shape != (size, size):
        raise ValueError(f"{what} has shape {matrix.shape}, but the graph has {size} nodes")
    return permuted(matrix, order)


def link(
    problem: Problem,
    options: Options,
    show: Watcher = lambda share: None,
) -> tuple[Dendrogram, sp.csr_array]:
    """Run RMNL to its end. With the full tree come the edges on which to judge its sets.

    Of a network's isolated nodes, the tree has only the first STAND_INS.
    """
    size = len(problem.order)
    if problem.between is None:
        size = min(size, len(problem.similarity) + STAND_INS)
    forest, adjacency = Forest(size, len(problem.similarity), options.threads), problem.adjacency
    for step in linkage_steps(problem, forest, options, show):
        if adjacency is None:
            adjacency = undirected_adjacency(step.graphs.knn, GRAPH_NEIGHBORS)
        del step  # Or its lists would outlive their round.
    edges = sp.csr_array((0, 0)) if adjacency is None else adjacency
    indptr = np.pad(edges.indptr, (0, size - edges.shape[0]), mode="edge")
    padded = sp.csr_array((edges.data, edges.indices, indptr), shape=(size, size))
    return forest.finish(problem.between, len(problem.order) - size), padded


def linkage_steps(
    problem: Problem,
    forest: Forest,
    options: Options,
    show: Watcher = lambda share: None,
    *,
    every_step: bool = False,
) -> Iterator[StepReport]:
    """Run the paper's schedule or the default one, growing `forest` one threshold at a time.

    The default on a network runs twice, and these are the steps of the second run.
    """
    similarity, threads, done = problem.similarity, options.threads, 0.0
    if options.noise is not None:
        steps = run_exact(similarity, forest, options.noise, options.ordered, every_step)
    else:
        first_round, borders = prepare_round(similarity, FIRST_T, threads), []
        is_network = problem.kind in (Kind.NETWORK, Kind.TWO_MODE)
        if is_network and isinstance(similarity, WalkSimilarity) and similarity.network.nnz:
            done = FIRST_RUN_SHARE
            rough = rough_tree(first_round, threads, lambda share: show(done * share))
            borders = corrected_sets(
                rough, similarity.network, similarity.agreement_of_ends(threads), threads
            )
            del rough
        steps = run_adaptive(first_round, forest, borders)
        del first_round
    for step in steps:
        show(done + (1 - done) * step.progress)
        yield step
        del step


def _choose(
    data: Data,
    kind: Kind,
    order: IntArray,
    full: Dendrogram,
    adjacency: sp.csr_array,
    options: Options,
) -> CommunityTree:
    """Find the communities of a full tree, and give its leaves the user's nodes."""
    if kind is not Kind.TWO_MODE:
        is_network = kind in (Kind.NETWORK, Kind.SPARSE)
        tree = choose_communities(full, adjacency, options.threads, is_network=is_network)
        return with_own_weights(with_all_nodes(tree, data.nodes, order), data)
    weights, counts = (permuted(ties, order) for ties in own_ties(data.values))
    both = choose_communities(full, adjacency, options.threads, judged=(weights, counts))
    rows = one_side(with_all_nodes(both, range(len(order)), order), data.values, data.events)
    return renamed(rows, data.nodes, data.order)


def with_own_weights(tree: CommunityTree, data: Data) -> CommunityTree:
    """Give a tree the conductances and the edges of the network as the user knows it."""
    if data.unfiltered is None:
        return tree
    weights, row_of = winsorized(data.unfiltered), np.argsort(data.order)
    full = tree.full.renamed(row_of)
    conductance = edge_shares(full, place_edges(full, weights)).conductance()
    conductance[: len(row_of)] = conductance[row_of]
    return replace(tree, conductance=conductance, edges=KeptEdges.of(weights).renamed(data.order))


def permuted(matrix: Any, order: IntArray) -> Any:
    """Return some rows of a square matrix, dense or sparse, with the same columns."""
    if sp.issparse(matrix):
        return matrix[order][:, order].sorted_indices()
    return matrix[np.ix_(order, order)]
