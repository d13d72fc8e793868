"""The kNN digraph, and the interface of whatever can rank neighbors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.common.graphs import connected_parts
from rmnl_graph.common.threads import map_ranges

if TYPE_CHECKING:
    import igraph as ig


NO_NEIGHBOR = -1
# How many neighbors a point lists, itself included, where not all pairs are compared.
LIST_WIDTH = 64
# Where there is no network, the graph of this many nearest neighbors stands in for one.
GRAPH_NEIGHBORS = 15


@dataclass(frozen=True, eq=False, repr=False)
class ExplicitGraph:
    """A graph on the vertices 0, 1, 2, ... that can be shown under the user's names."""

    _directed: ClassVar[bool] = False
    # A function, because naming a million vertices at every step would cost more than the step.
    naming: Callable[[], Vertices] | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        raise NotImplementedError

    def _arcs(self) -> tuple[IntArray, IntArray]:
        """Return the tails and heads of the arcs; an undirected edge is there in both ways."""
        raise NotImplementedError

    def _vertices(self) -> Vertices:
        if self.naming is None:
            return Vertices(list(range(len(self))), np.arange(len(self)))
        return self.naming()

    def _edges(self) -> list[tuple[int, int]]:
        matrix = self.to_scipy()
        entries = (matrix if self._directed else sp.triu(matrix)).tocoo()
        return list(zip(entries.row.tolist(), entries.col.tolist(), strict=True))

    @property
    def nodes(self) -> list[Node]:
        """The vertices, in the order of the rows of `to_scipy`."""
        return self._vertices().names

    def to_scipy(self) -> sp.csr_array:
        """Return the adjacency matrix, of zeros and ones, with rows in the order of `nodes`."""
        position = self._vertices().position
        tails, heads = self._arcs()
        ones = np.ones(len(tails), dtype=np.int32)
        return sp.csr_array((ones, (position[tails], position[heads])), shape=(len(self),) * 2)

    def to_networkx(self) -> nx.Graph:
        """Return a NetworkX graph on `nodes`."""
        names = self.nodes
        graph = nx.DiGraph() if self._directed else nx.Graph()
        graph.add_nodes_from(names)
        graph.add_edges_from((names[tail], names[head]) for tail, head in self._edges())
        return graph

    def to_igraph(self) -> ig.Graph:
        """Return an igraph graph with `nodes` in the vertex attribute `name`."""
        import igraph as ig

        return ig.Graph(
            len(self), self._edges(), directed=self._directed, vertex_attrs={"name": self.nodes}
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__} on {len(self)} vertices>"


@dataclass(frozen=True, eq=False, repr=False)
class KnnDigraph(ExplicitGraph):
    """The digraph with an arc from x to each of N_t(x), its t nearest neighbors.

    N_t(x) starts with x itself, so every vertex has a loop. It is shorter than t if x has too
    few neighbors.
    """

    _directed: ClassVar[bool] = True
    # Row x ranks the neighbors of x, as int32, with NO_NEIGHBOR after the end of its list.
    lists: IntArray
    # Each listed neighbor's similarity, as float32, on a scale on which unlisted ones have 0.
    affinity: FloatArray
    t: int

    def __len__(self) -> int:
        return len(self.lists)

    def _arcs(self) -> tuple[IntArray, IntArray]:
        tails, ranks = np.nonzero(self.lists[:, : self.t] != NO_NEIGHBOR)
        return tails, self.lists[tails, ranks]


def undirected_adjacency(knn: KnnDigraph, t: int) -> sp.csr_array:
    """Return the adjacency at a threshold, with both directions added up and no loops."""
    arcs = replace(knn, t=t).to_scipy() - sp.eye_array(len(knn))
    return arcs + arcs.T


class Similarity(Protocol):
    """A similarity between items, as the linkage uses it."""

    # Whether each value already pools many observations, on a scale where chance gives 0.
    is_smoothed: ClassVar[bool] = False
    # The network, if the similarity has one, in which blobs must stay connected.
    network: sp.csr_array | None = None
    # The summed strength of each item's nodes, if a walk follows that network.
    strengths: FloatArray | None = None

    def __len__(self) -> int:
        return len(self.component_of)

    @cached_property
    def component_of(self) -> IntArray:
        """The groups of items between which there is no similarity at all."""
        return connected_parts(self.network)

    def to_dense(self, threads: int) -> FloatArray:
        """Return all similarities, with minus infinity for pairs that are not neighbors."""

    def nearest(self, threads: int) -> KnnDigraph:
        """List at most LIST_WIDTH neighbors of each item, without forming all pairs."""

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> Similarity:
        """Return the similarity between cells of items; an item in cell -1 is dropped.

        `masses` counts the original nodes that each item stands for.
        """


def best_columns(scores: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """Return the columns of each row's `count` highest scores, best first, and those scores.

    Ties go to the lower column. A score of minus infinity has NO_NEIGHBOR for its column.
    """
    least = np.partition(scores, -count, axis=1)[:, -count, None]
    is_best = scores >= least
    if np.count_nonzero(is_best) > count * len(scores):  # Not all ties with the least have room.
        is_tied, surplus = scores == least, is_best.sum(axis=1, keepdims=True) - count
        is_best &= ~is_tied | (is_tied[:, ::-1].cumsum(axis=1)[:, ::-1] > surplus)
    places = np.flatnonzero(is_best).reshape(-1, count)
    places = np.take_along_axis(places, _falling_order(scores.take(places)), axis=1)
    best = scores.take(places)
    return np.where(best > -np.inf, places % scores.shape[1], NO_NEIGHBOR), best


def _falling_order(scores: FloatArray) -> IntArray:
    """Return the columns of each row by falling score, ties to the lower column."""
    if scores.dtype != np.float32:
        return np.argsort(-scores, axis=1, kind="stable")
    # With these bits flipped, floats sort as integers do. One integer then holds both keys, and
    # sorting it is several times faster than a stable argsort.
    bits = (0.0 - scores).view(np.int32)
    keys = (bits ^ ((bits >> 31) & 0x7FFFFFFF)).astype(np.int64) << 32 | np.arange(bits.shape[1])
    keys.sort(axis=1)
    return keys & 0xFFFFFFFF


def empty_lists(size: int, width: int) -> tuple[IntArray, FloatArray]:
    """Allocate the two arrays of a digraph in which each item lists only itself."""
    lists = np.full((size, width), NO_NEIGHBOR, dtype=np.int32)
    lists[:, 0] = np.arange(size)
    return lists, np.zeros((size, width), dtype=np.float32)


def rank_dense(matrix: FloatArray, width: int, threads: int) -> KnnDigraph:
    """Rank each row's entries, ties to the lower index; minus infinity is not a neighbor."""
    size = len(matrix)
    lists, affinity = empty_lists(size, width)
    scores = np.empty((size, width - 1), dtype=matrix.dtype)

    def rank(start: int, stop: int) -> None:
        rows = matrix[start:stop].copy()
        rows[np.arange(stop - start), np.arange(start, stop)] = np.inf
        columns, best = best_columns(rows, width)
        lists[start:stop], scores[start:stop] = columns, best[:, 1:]

    map_ranges(rank, size, threads=threads, cost=size)
    listed = scores > -np.inf
    if listed.any():
        low, high = scores.min(where=listed, initial=np.inf), scores.max()
        # A pair that is not listed counts as 0, so a positive scale must keep its origin.
        affinity[:, 1:] = to_affinity(scores, low if listed.all() else min(low, 0.0), high)
    return KnnDigraph(lists, affinity, width)


def to_affinity(scores: FloatArray, low: float, high: float) -> FloatArray:
    """Map scores from [low, high] into (0, 1], without overflow."""
    span = high / 2 - low / 2
    return np.maximum((scores / 2 - low / 2) / (span or 1.0), 1e-30)


class Vertices(NamedTuple):
    """How a graph's vertices are shown: vertex i appears as `names[position[i]]`."""

    names: list[Node]
    position: IntArray
