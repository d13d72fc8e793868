"""The kNN digraph, and the interface of whatever can rank neighbors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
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
        return _arcs_at(self, self.t)


# These are not methods, since users get the digraph from `steps` and would see them.


def at_threshold(knn: KnnDigraph, t: int) -> KnnDigraph:
    """Return the digraph of another threshold, which shares this one's lists."""
    return replace(knn, t=t)


def undirected_adjacency(knn: KnnDigraph, t: int) -> sp.csr_array:
    """Return the adjacency at a threshold, with both directions added up and no loops."""
    tails, heads = _arcs_at(knn, t)
    arcs = sp.csr_array((1.0 * (tails != heads), (tails, heads)), shape=(len(knn),) * 2)
    return arcs + arcs.T


def _arcs_at(knn: KnnDigraph, t: int) -> tuple[IntArray, IntArray]:
    tails, ranks = np.nonzero(knn.lists[:, :t] != NO_NEIGHBOR)
    return tails, knn.lists[tails, ranks]


class Similarity(Protocol):
    """A similarity between items, as the linkage uses it."""

    # Whether each value already pools many observations, on a scale where chance gives 0.
    is_smoothed: ClassVar[bool] = False

    def __len__(self) -> int: ...

    def components(self) -> IntArray:
        """Label the groups of items between which there is no similarity at all."""

    def edges(self) -> sp.csr_array | None:
        """Return the network, if the similarity has one, in which blobs must stay connected."""
        return None

    def volumes(self) -> FloatArray | None:
        """Return the summed strength of each item's nodes, if a walk follows those edges."""
        return None

    def to_dense(self, threads: int) -> FloatArray:
        """Return all similarities, with minus infinity for pairs that are not neighbors."""

    def nearest(self, threads: int) -> KnnDigraph:
        """List at most LIST_WIDTH neighbors of each item, without forming all pairs."""

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> Similarity:
        """Return the similarity between cells of items; an item in cell -1 is dropped.

        `masses` counts the original nodes that each item stands for.
        """


def falling_order(scores: FloatArray) -> IntArray:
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
        order = falling_order(rows)[:, 1:width]
        scores[start:stop] = np.take_along_axis(matrix[start:stop], order, axis=1)
        lists[start:stop, 1:] = np.where(scores[start:stop] > -np.inf, order, NO_NEIGHBOR)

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
