"""Each kind of checked input: the way from it to its tree, and how it might have come out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.graphs import with_entries
from rmnl_graph.communities.one_side import one_side
from rmnl_graph.inputs.graphs import Network, rounded
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.inputs.options import Options
from rmnl_graph.pipeline import (
    Problem,
    Watcher,
    admit,
    build_tree,
    linked_points_problem,
    matrix_problem,
    point_problem,
    walk_problem,
)
from rmnl_graph.similarity.complete import as_correlations, looks_like_correlations, walk_weights
from rmnl_graph.similarity.points import PointSimilarity
from rmnl_graph.similarity.rewiring import rewired_network, rewired_table, thinned_network
from rmnl_graph.similarity.two_mode import folded, own_ties, strongest_ties
from rmnl_graph.similarity.weights import winsorized
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import renamed
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.scores import edge_shares, place_edges

SimilarityChoice = str | Callable[[sp.csr_array], Any]
SIGN_ADVICE = 'pass negative="ignore" to drop such ties, or negative="absolute" to take their size'
# The chance that a resample keeps an edge or an item.
KEPT_SHARE = 0.8


@dataclass(frozen=True)
class Edges:
    """A network as a symmetric sparse matrix, whose row i is the user's `nodes[order[i]]`."""

    nodes: Sequence[Node]
    order: IntArray
    matrix: sp.csr_array
    pose: Callable[[Sequence[Node], IntArray, Any, Options], Problem] = walk_problem
    # The user's own weights, if `matrix` has faded or dropped the weak ones.
    unfiltered: sp.csr_array | None = None
    # Whether the weights are correlations, and what was assumed of them.
    has_correlations: bool = False
    note: str | None = None

    def problem(self, options: Options) -> Problem:
        """Set up the similarity."""
        return self.pose(self.nodes, self.order, self.matrix, options)

    def tree(self, options: Options, watch: Watcher | None = None) -> CommunityTree:
        """Build the tree."""
        return self.with_own_weights(build_tree(self.problem(options), options, watch))

    def with_own_weights(self, tree: CommunityTree) -> CommunityTree:
        """Give a tree the conductances and the edges of the network as the user knows it."""
        if self.unfiltered is None:
            return tree
        weights, row_of = winsorized(self.unfiltered), np.argsort(self.order)
        full = tree.full.renamed(row_of)
        conductance = edge_shares(full, place_edges(full, weights)).conductance()
        conductance[: len(row_of)] = conductance[row_of]
        return replace(
            tree, conductance=conductance, edges=KeptEdges.of(weights).renamed(self.order)
        )

    def ties(self) -> sp.csr_array:
        """Return the positive weights between the rows."""
        return with_entries(self.matrix, self.matrix.data > 0)

    def thinned(self, rng: np.random.Generator) -> tuple[Self, IntArray]:
        """Return a resample, and the places of the nodes that it has."""
        matrix = thinned_network(self.matrix, KEPT_SHARE, rng)
        return replace(self, matrix=matrix, unfiltered=None), np.arange(len(self.nodes))

    def rewired(self, rng: np.random.Generator) -> Self:
        """Return a random network with the same degrees."""
        return replace(self, matrix=rewired_network(self.matrix, rng), unfiltered=None)


@dataclass(frozen=True)
class TwoModes(Edges):
    """Two-mode data, whose matrix has a column for each of `events`."""

    events: Sequence[Node] = ()

    def problem(self, options: Options) -> Problem:
        """Set up the walk on the rows and the larger events."""
        adjacency = folded(self.matrix)
        admit(size := adjacency.shape[0], options)
        problem = walk_problem(range(size), np.arange(size), adjacency, options)
        weights, counts = (_permuted(ties, problem.order) for ties in own_ties(self.matrix))
        return replace(problem, judged=(weights, counts))

    def tree(self, options: Options, watch: Watcher | None = None) -> CommunityTree:
        """Build the tree of both sides, and keep that of the rows."""
        rows = one_side(super().tree(options, watch), self.matrix, self.events)
        return renamed(rows, self.nodes, self.order)

    def ties(self) -> sp.csr_array:
        """Return the strongest ties that the events make between the rows."""
        return strongest_ties(self.matrix)

    def thinned(self, rng: np.random.Generator) -> tuple[Self, IntArray]:
        """Do as for a network."""
        matrix = with_entries(self.matrix, rng.random(self.matrix.nnz) < KEPT_SHARE)
        return replace(self, matrix=matrix), np.arange(len(self.nodes))

    def rewired(self, rng: np.random.Generator) -> Self:
        """Return random data with the same degrees on both sides."""
        return replace(self, matrix=rewired_table(self.matrix, rng))


@dataclass(frozen=True)
class Items:
    """Points, or a dense matrix of similarities. They have no edges to drop or to rewire."""

    nodes: Sequence[Node]
    data: Any

    def tree(self, options: Options, watch: Watcher | None = None) -> CommunityTree:
        """Build the tree."""
        if isinstance(self.data, PointSimilarity):
            return build_tree(point_problem(self.nodes, self.data, options), options, watch)
        rows = np.arange(len(self.nodes))
        return build_tree(matrix_problem(self.nodes, rows, self.data, options), options, watch)

    def thinned(self, rng: np.random.Generator) -> tuple["Items", IntArray]:
        """Return some of the items, and their places."""
        size = len(self.nodes)
        kept = np.sort(rng.permutation(size)[: round(KEPT_SHARE * size)])
        if isinstance(self.data, PointSimilarity):
            return Items(range(len(kept)), replace(self.data, points=self.data.points[kept])), kept
        return Items(range(len(kept)), _permuted(self.data, kept)), kept


def graph_input(
    network: Network,
    similarity: SimilarityChoice,
    negative: str | None,
    options: Options,
    samples: int | None = None,
) -> Edges:
    """Take a graph's weights as the similarity that the user chose needs them."""
    is_named = isinstance(similarity, str) and similarity in ("walk", "weight")
    if not is_named and not callable(similarity):
        error = ValueError if isinstance(similarity, str) else TypeError
        raise error(f'similarity must be "walk", "weight" or a function, not {similarity!r:.80}')
    nodes, order, unsigned = network.nodes, network.order, network.unsigned(negative)
    if samples is not None and (network.side_size or similarity != "walk" or network.has_points):
        raise ValueError(
            "`samples` is only for a matrix of correlations, with the default similarity"
        )
    if size := network.side_size:
        if similarity != "walk":
            raise ValueError('two-mode data needs similarity="walk", since a side has no edges')
        table = rounded(unsigned.for_walk(SIGN_ADVICE))[:size, size:]
        return TwoModes(nodes[:size], order[:size], table, events=[nodes[i] for i in order[size:]])
    admit(len(nodes), options)
    if network.has_points and similarity == "walk":
        return Edges(nodes, order, rounded(unsigned.for_walk(SIGN_ADVICE)), linked_points_problem)
    has_correlations = samples is not None or looks_like_correlations(network)
    edges = partial(Edges, nodes, order, has_correlations=has_correlations)
    if callable(similarity):
        return edges(unsigned.summed(), partial(_callable_problem, similarity))
    if similarity == "weight":
        return edges(unsigned.largest(), matrix_problem)
    adjacency = rounded(unsigned.for_walk(SIGN_ADVICE))
    matrix, note = walk_weights(network, adjacency, negative, samples)
    return edges(matrix, unfiltered=None if matrix is adjacency else adjacency, note=note)


def similarity_input(
    nodes: Sequence[Node], matrix: Any, options: Options, samples: int | None = None
) -> Edges | Items:
    """Take a checked similarity matrix. Correlations become a network."""
    rows = np.arange(len(nodes))
    if samples is not None and (sp.issparse(matrix) or options.noise is not None):
        raise ValueError(
            "`samples` is only for a dense matrix of correlations, with the default noise"
        )
    if sp.issparse(matrix):
        return Edges(nodes, rows, matrix, matrix_problem)
    found = as_correlations(matrix, samples) if options.noise is None else None
    if found is None:
        return Items(nodes, matrix)
    return Edges(nodes, rows, found.matrix, has_correlations=True, note=found.note)


def _callable_problem(
    function: Callable[[sp.csr_array], Any],
    nodes: Sequence[Node],
    order: IntArray,
    adjacency: sp.csr_array,
    options: Options,
) -> Problem:
    """Call the user's function with the nodes in their order, and renumber its answer."""
    what, size = "the matrix that the similarity function returned", len(nodes)
    _, matrix = read_similarity(function(_permuted(adjacency, np.argsort(order))), what)
    if matrix.shape != (size, size):
        raise ValueError(f"{what} has shape {matrix.shape}, but the graph has {size} nodes")
    return matrix_problem(nodes, order, _permuted(matrix, order), options)


def _permuted(matrix: Any, order: IntArray) -> Any:
    if sp.issparse(matrix):
        return matrix[order][:, order].sorted_indices()
    return matrix[np.ix_(order, order)]
