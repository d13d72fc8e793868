"""The nodes of a graph, compared with the sample by walks that start there, or by edge weights."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, entry_rows
from rmnl_graph.common.graphs import with_values
from rmnl_graph.common.notices import require
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.inductive.descent import UNPLACED, VOTING_ROUNDS, Descent, ballots, vote
from rmnl_graph.inductive.sampling import AUTO_NEIGHBORS, Sampler
from rmnl_graph.inductive.to_sample import (
    ABSENT,
    STEPS,
    reach_far_nodes,
    sampled_by_walk,
    sampled_by_weight,
    strengths,
)
from rmnl_graph.inputs.edge_tables import EdgeColumns, read_edge_table
from rmnl_graph.inputs.graphs import Network, igraph_nodes, read_graph
from rmnl_graph.inputs.kinds import is_graph, is_igraph
from rmnl_graph.inputs.matrices import symmetrize
from rmnl_graph.inputs.nodes import plain_nodes
from rmnl_graph.inputs.options import Options
from rmnl_graph.rmnl.knn import NO_NEIGHBOR
from rmnl_graph.similarity.data import Data, Kind, matrix_data
from rmnl_graph.similarity.selection import best_columns
from rmnl_graph.similarity.weights import weigh_by_overlap

SIMILARITIES = ("walk", "weight")

WALKS_AT_ONCE = 32

# Weights share a unit if their binary exponents are in the same run of 8. Each keeps 20 to 28
# bits, so 2**35 edges fit between two cells. 64 units span 2**-400 to 2**112.
RUN, LEAST_BITS, UNITS, LOWEST_RUN = 8, 20, 64, -50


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
        network, count = read_graph(data, self.weight), descent.neighbor_count
        sources = self._locate(network)
        edges, neighbors = self._nearest(network, sources, count, threads)
        own = own_leaves_at(sources, len(neighbors))

        def place_range(start: int, stop: int) -> IntArray:
            return descent.leaves(neighbors[start:stop, :count], own[start:stop])

        leaves = np.concatenate(map_ranges(place_range, len(own), threads=threads, cost=count))
        if not self.has_full_walks and self.similarity == "walk":
            weights = ballots(edges, strengths(edges))
            for _ in range(VOTING_ROUNDS):
                leaves = vote(weights, leaves, leaves, own, descent, threads)
        return leaves[np.argsort(network.order)]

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

    def check_found(self, sources: IntArray) -> IntArray:
        """Refuse a graph in which the whole sample is ABSENT."""
        if (sources == ABSENT).all():
            raise ValueError(
                f"the graph has none of the sampled nodes, such as {self.sample[0]!r}; "
                "give the whole graph, with its new nodes in it"
            )
        return sources

    def _nearest(
        self, network: Network, sources: IntArray, count: int, threads: int
    ) -> tuple[sp.csr_array, IntArray]:
        if self.similarity == "weight":
            edges = network.largest()
            neighbors = sampled_by_weight(edges, sources, count)
        else:
            edges = weigh_by_overlap(network.for_walk(), threads)
            if self.has_full_walks:
                neighbors = sampled_by_full_walk(edges, sources, count)
            else:
                neighbors = sampled_by_walk(edges, sources, walks_kept(count), threads)
        reach = copy_from_closest if self.has_full_walks else reach_far_nodes
        return edges, reach(edges, neighbors)

    def _locate(self, network: Network) -> IntArray:
        """Return the number of each sampled node in a network, or ABSENT."""
        nodes = [network.nodes[place] for place in network.order.tolist()]
        number_of = {node: number for number, node in enumerate(nodes)}
        if any(node not in number_of for node in self.sample):
            # A model file has kept a node of the user's own class as text.
            number_of = {node: number for number, node in enumerate(plain_nodes(nodes))} | number_of
        return self.check_found(np.array([number_of.get(node, ABSENT) for node in self.sample]))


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
    space, size = GraphSpace(sample, similarity, weight, columns), len(sample)
    if similarity == "weight":
        return space, space.sample_data(network.largest()[sources][:, sources], options)

    # Few sampled nodes are adjacent. So each stands for its cell, the nodes that are nearest to
    # it, and is joined to the others by the edges of those.
    adjacency, width = network.for_walk(), walks_kept(sampler.neighbor_count(size))
    edges = weigh_by_overlap(adjacency, options.threads)
    neighbors = reach_far_nodes(edges, sampled_by_walk(edges, sources, width, options.threads))
    cells = cells_of(neighbors, own_leaves_at(sources, len(neighbors)))
    between = cell_graph(*cell_tallies(adjacency, cells, cells, size), size)
    return space, space.sample_data(between, options)


def walks_kept(neighbor_count: int) -> int:
    """Return how many walks a node keeps. With fewer, even the likeliest is often lost."""
    return max(neighbor_count, AUTO_NEIGHBORS)


def own_leaves_at(sources: IntArray, size: int) -> IntArray:
    """Return the leaf of each sampled node, and UNPLACED for the others."""
    own = np.full(size, UNPLACED, dtype=np.int32)
    own[sources[sources != ABSENT]] = np.flatnonzero(sources != ABSENT)
    return own


def cells_of(neighbors: IntArray, own_leaves: IntArray) -> IntArray:
    """Return each node's nearest leaf, or -1."""
    return np.where(own_leaves == UNPLACED, neighbors[:, 0], own_leaves)


def sampled_by_full_walk(edges: sp.csr_array, sources: IntArray, count: int) -> IntArray:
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


def copy_from_closest(edges: sp.csr_array, neighbors: IntArray) -> IntArray:
    """Give each node whose list is empty the list of a node fewest edges away that has one."""
    reached = np.flatnonzero(neighbors[:, 0] != NO_NEIGHBOR)
    if len(reached) in (0, len(neighbors)):
        return neighbors
    hops = with_values(edges, np.ones(edges.nnz))
    *_, nearest = dijkstra(hops, indices=reached, min_only=True, return_predecessors=True)
    return neighbors[np.where(nearest >= 0, nearest, np.arange(len(neighbors)))]


def cell_tallies(
    edges: sp.csr_array, row_cells: IntArray, column_cells: IntArray, cell_count: int
) -> tuple[IntArray, IntArray]:
    """Return keys, each for a pair of cells and a unit, and the weight in that unit under each.

    A sum of floats depends on its order, which on Dask depends on the blocks. So each weight is
    counted in whole units of a power of two, and the tallies of several blocks add up exactly.
    Cell -1 is left out.
    """
    lower, upper = row_cells[entry_rows(edges.indptr)], column_cells[edges.indices]
    kept = (lower >= 0) & (lower < upper)
    weights = edges.data[kept]
    unit = np.frexp(weights)[1] // RUN - LOWEST_RUN
    keys = (lower[kept].astype(np.int64) * cell_count + upper[kept]) * UNITS + unit
    distinct, key_of = np.unique(keys, return_inverse=True)
    tallies = np.zeros(len(distinct), dtype=np.int64)
    np.add.at(tallies, key_of, np.rint(weights / _unit_size(unit)).astype(np.int64))
    return distinct, tallies


def cell_graph(keys: IntArray, tallies: IntArray, cell_count: int) -> sp.csr_array:
    """Turn the tallies of all edges, with no key twice, into a symmetric matrix."""
    pairs, unit = np.divmod(keys, UNITS)
    return symmetrize(cell_count, *np.divmod(pairs, cell_count), tallies * _unit_size(unit), np.add)


def _unit_size(unit: IntArray) -> FloatArray:
    return np.ldexp(1.0, ((unit + LOWEST_RUN) * RUN - 1 - LEAST_BITS).astype(np.int32))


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
