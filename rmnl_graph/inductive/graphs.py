"""The nodes of a graph, compared with the sample by walks that start there, or by edge weights."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.graphs import with_values
from rmnl_graph.common.notices import require
from rmnl_graph.inductive import to_sample
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.sampling import AUTO_NEIGHBORS, Sampler
from rmnl_graph.inductive.to_sample import ABSENT, STEPS, VOTING_ROUNDS, RowBlock
from rmnl_graph.inputs.edge_tables import EdgeColumns, read_edge_table
from rmnl_graph.inputs.graphs import Network, igraph_nodes, read_graph
from rmnl_graph.inputs.kinds import is_graph, is_igraph
from rmnl_graph.inputs.nodes import plain_nodes
from rmnl_graph.inputs.options import Options
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, best_columns
from rmnl_graph.similarity.data import Data, Kind, matrix_data
from rmnl_graph.similarity.weights import weigh_by_overlap

SIMILARITIES = ("walk", "weight")
WALKS_AT_ONCE = 32


@dataclass(frozen=True)
class GraphSpace:
    """Sampled nodes. The graph is not kept, as it may have changed by the time it is placed."""

    sample: Sequence[Node]
    similarity: str
    weight: Hashable | None
    # The columns, if the model was made from a table of edges.
    columns: EdgeColumns | None = None
    # A model file before version 3 follows every walk in full, and has no votes.
    has_full_walks: bool = False

    def nodes(self, data: Any) -> Sequence[Node]:
        """Return the graph's nodes."""
        if not is_graph(data):
            return read_graph(data, self.weight).nodes
        return igraph_nodes(data) if is_igraph(data) else list(data)

    def place(self, data: Any, descent: Descent, threads: int) -> IntArray:
        """Return the leaf of each node, in the graph's order."""
        network = read_graph(data, self.weight)
        sources, block = self._locate(network), _as_block(network, self.similarity, threads)
        block, lists = self.nearest(block, sources, descent.neighbor_count)
        leaves = to_sample.descend(block, lists, sources, descent)
        if self.similarity == "walk" and not self.has_full_walks:
            ballots = to_sample.ballots(block, block.strengths())
            for _ in range(VOTING_ROUNDS):
                leaves = to_sample.vote(ballots, leaves, leaves, sources, descent)
        return leaves[np.argsort(network.order)]

    def nearest(self, block: RowBlock, sources: IntArray, count: int) -> tuple[RowBlock, IntArray]:
        """Return the graph as walks go over it, and each node's nearest `count` leaves or more."""
        if self.similarity == "weight":
            lists = to_sample.sampled_by_weight(block, sources, count)
        else:
            block = replace(block, edges=weigh_by_overlap(block.edges, block.threads))
            if self.has_full_walks:
                lists = _sampled_by_full_walk(block.edges, sources, count)
            else:
                lists = to_sample.sampled_by_walk(block, sources, walks_kept(count))
        reach = _copy_from_closest if self.has_full_walks else to_sample.reach_far_nodes
        return block, reach(block.edges, lists)

    def label_table(self, table: Any, descent: Descent, labels: IntArray, threads: int) -> Any:
        """Tabulate each node of a pandas table of edges with the entry of `labels` at its leaf."""
        assert self.columns is not None
        network = read_edge_table(table, self.columns, self.similarity == "weight")
        found = {"node": network.nodes, "label": labels[self.place(network, descent, threads)]}
        frame = require("pandas", extra="pandas").DataFrame(found)
        return frame.astype({"node": "string"}) if isinstance(network.nodes[0], str) else frame

    def sample_data(self, between: sp.csr_array, options: Options) -> Data:
        """Set up the sample's similarity, from the edges between its nodes or their cells."""
        if self.similarity == "weight":
            return replace(matrix_data(between, options), nodes=self.sample)
        return Data.of(Kind.NETWORK, between, self.sample)

    def sources_in(self, number_of: Mapping[Node, int]) -> IntArray:
        """Return the number of each sampled node in a graph, or ABSENT."""
        sources = np.array([number_of.get(node, ABSENT) for node in self.sample])
        if (sources == ABSENT).all():
            raise ValueError(
                f"the graph has none of the sampled nodes, such as {self.sample[0]!r}; "
                "give the whole graph, with its new nodes in it"
            )
        return sources

    def _locate(self, network: Network) -> IntArray:
        nodes = [network.nodes[place] for place in network.order.tolist()]
        number_of = {node: number for number, node in enumerate(nodes)}
        if any(node not in number_of for node in self.sample):
            # A model file has kept a node of the user's own class as text.
            number_of = {node: number for number, node in enumerate(plain_nodes(nodes))} | number_of
        return self.sources_in(number_of)


def sample_graph(
    graph: Any,
    similarity: str,
    weight: Hashable | None,
    sampler: Sampler,
    columns: EdgeColumns | None = None,
) -> tuple[GraphSpace, Data]:
    """Draw a sample of a graph's nodes, whatever the order in which they were added."""
    if columns:
        graph = read_edge_table(graph, columns, similarity == "weight")
    network, options = read_graph(graph, weight), sampler.options
    sources = sampler.draw(len(network.nodes))
    sample = [network.nodes[place] for place in network.order[sources].tolist()]
    space = GraphSpace(sample, similarity, weight, columns)
    block = _as_block(network, similarity, options.threads)
    if similarity == "weight":
        return space, space.sample_data(block.edges[sources][:, sources], options)

    # Few sampled nodes are adjacent. So each stands for its cell, the nodes that are nearest to
    # it, and is joined to the others by the edges of those.
    _, lists = space.nearest(block, sources, sampler.neighbor_count(len(sample)))
    cells = to_sample.cells_of(block, lists, sources)
    between = to_sample.cell_graph(to_sample.cell_tallies(block, cells, cells, len(sample)))
    return space, space.sample_data(between, options)


def _as_block(network: Network, similarity: str, threads: int) -> RowBlock:
    edges = network.for_walk() if similarity == "walk" else network.largest()
    nodes = np.arange(len(network.nodes), dtype=np.int32)
    return RowBlock(nodes, nodes, edges, threads)


def walks_kept(neighbor_count: int) -> int:
    """Return how many walks a node keeps. With fewer, even the likeliest is often lost."""
    return max(neighbor_count, AUTO_NEIGHBORS)


def _sampled_by_full_walk(edges: sp.csr_array, sources: IntArray, count: int) -> IntArray:
    """List, for each node, the sampled nodes whose lazy walks are likeliest to end at it."""
    size = edges.shape[0]
    moves = with_values(edges, edges.data / edges.sum(axis=1)[edges.indices])
    step = sp.csr_array((moves + sp.eye_array(size)) / 2, dtype=np.float32)
    neighbors = np.full((size, count), NO_NEIGHBOR, dtype=np.int32)
    scores = np.full((size, count), -np.inf, dtype=np.float32)
    present = np.flatnonzero(sources != ABSENT)
    for first in range(0, len(present), WALKS_AT_ONCE):
        leaves = present[first : first + WALKS_AT_ONCE]
        mass = np.zeros((size, len(leaves)), dtype=np.float32)
        mass[sources[leaves], np.arange(len(leaves))] = 1.0
        for _ in range(STEPS):
            mass = step @ mass
        nodes = np.flatnonzero(mass.max(axis=1) > np.maximum(scores[:, -1], 0))
        offered = np.hstack((scores[nodes], np.where(mass[nodes] > 0, mass[nodes], -np.inf)))
        offered_by = np.hstack((neighbors[nodes], np.tile(leaves, (len(nodes), 1))))
        columns, scores[nodes] = best_columns(offered, count)
        chosen = np.take_along_axis(offered_by, columns, axis=1)
        neighbors[nodes] = np.where(columns == NO_NEIGHBOR, NO_NEIGHBOR, chosen)
    return neighbors


def _copy_from_closest(edges: sp.csr_array, neighbors: IntArray) -> IntArray:
    """Give each node whose list is empty the list of a node fewest edges away that has one."""
    reached = np.flatnonzero(neighbors[:, 0] != NO_NEIGHBOR)
    if len(reached) in (0, len(neighbors)):
        return neighbors
    hops = with_values(edges, np.ones(edges.nnz))
    *_, nearest = dijkstra(hops, indices=reached, min_only=True, return_predecessors=True)
    return neighbors[np.where(nearest >= 0, nearest, np.arange(len(neighbors)))]


def named_similarity(similarity: Any) -> str:
    """Check the name of a graph's similarity."""
    if similarity is not None and not (isinstance(similarity, str) and similarity in SIMILARITIES):
        error = ValueError if isinstance(similarity, str) else TypeError
        raise error(f'similarity must be "walk", "weight" or a function, not {similarity!r:.80}')
    return similarity or "walk"


def is_adjacency(data: Any) -> bool:
    """Say whether data that come without a metric are the sparse matrix of a graph."""
    if not sp.issparse(data) or data.shape != (data.shape[0],) * 2:
        return False
    if (sp.csr_array(data) != sp.csr_array(data.T)).nnz:
        raise ValueError(
            "a square sparse matrix that is not symmetric may be points or a directed graph: "
            'give metric="euclidean" or similarity="walk"'
        )
    return True
