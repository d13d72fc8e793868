"""The similarity between points with coordinates: minus their distance."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.grouping import group_members
from rmnl_graph.inputs.matrices import symmetrize
from rmnl_graph.inputs.points import Points, row_keys
from rmnl_graph.neighbors.graphs import with_entries
from rmnl_graph.neighbors.knn import (
    GRAPH_NEIGHBORS,
    LIST_WIDTH,
    NO_NEIGHBOR,
    KnnDigraph,
    Similarity,
    empty_lists,
)
from rmnl_graph.neighbors.matrices import largest_entries, mass_shares
from rmnl_graph.neighbors.metrics import NORMS, Metric
from rmnl_graph.neighbors.point_search import search

# A point's links fade with their length, on the scale of its distance to this neighbor.
SCALE_NEIGHBOR = 7
# A link that is longer than this many times that scale crosses a gap, and is dropped.
GAP = 10


@dataclass(frozen=True)
class PointSimilarity(Similarity):
    """Points under a metric whose parameters are fixed. Every pair is a pair of neighbors."""

    points: Points
    metric: Metric
    # In `neighbor_graph`, the share of each end's usual distance that is taken off a link's length.
    hub_discount: float = 0.0

    def __len__(self) -> int:
        return int(self.points.shape[0])

    def components(self) -> IntArray:
        """Label the one component."""
        return np.zeros(len(self), dtype=np.int32)

    def to_dense(self, threads: int) -> FloatArray:
        """Return minus all distances."""
        distances = self.metric.among(self.points)
        return np.negative(distances, out=distances)

    def nearest(self, threads: int) -> KnnDigraph:
        """List each point's nearest, with affinities that fall from 1 as the distance grows."""
        lists, distances = self._nearest(LIST_WIDTH, threads)
        affinity = 1 - distances / (2 * distances.max() or 1)
        return KnnDigraph(lists, affinity.astype(np.float32), LIST_WIDTH)

    def neighbor_graph(self, threads: int) -> sp.csr_array:
        """Link each point to its nearest, as `_fading_links` does."""
        if self.hub_discount and len(self) > SCALE_NEIGHBOR:
            return _fading_links(*self._nearest_after_discount(threads))
        return _fading_links(*self._nearest(GRAPH_NEIGHBORS, threads))

    def _nearest_after_discount(self, threads: int) -> tuple[IntArray, FloatArray]:
        """Rank by lengths that favor remote points over central ones."""
        lists, distances = self._nearest(LIST_WIDTH, threads)
        usual = distances[:, 1 : SCALE_NEIGHBOR + 1].mean(axis=1)
        lengths = np.maximum(distances - self.hub_discount * (usual[:, None] + usual[lists]), 0)
        lengths[lists == NO_NEIGHBOR] = np.inf
        order = np.argsort(lengths, axis=1, kind="stable")[:, :GRAPH_NEIGHBORS]
        return np.take_along_axis(lists, order, 1), np.take_along_axis(lengths, order, 1)

    def _nearest(self, width: int, threads: int) -> tuple[IntArray, FloatArray]:
        """List each point, a few of its copies, and the nearest others; and their distances."""
        # Only distinct points are searched: a mass of copies would make any index quadratic.
        site_of = _number_distinct(self.points)
        starts, members = group_members(site_of)
        sites = self.points[members[starts[:-1]]]
        reach, found = search(sites, self.metric, min(width, sites.shape[0]), threads)
        lists, _ = empty_lists(len(self), min(width, len(self)))
        distances = np.zeros(lists.shape)
        _list_copies(found.astype(np.int64), reach, starts, members, site_of, lists, distances)
        return lists, distances

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> "PointSimilarity":
        """Let its centroid stand for each cell or, if the metric is no norm, its heaviest point."""
        if self.metric.name in NORMS:
            centroids = mass_shares(cell_of, masses) @ self.points
            is_sparse = sp.issparse(centroids)
            return replace(self, points=centroids.sorted_indices() if is_sparse else centroids)
        order = np.lexsort((-masses, cell_of))
        heaviest = order[np.diff(cell_of[order], prepend=-1) > 0]
        return replace(self, points=self.points[heaviest])


def stored_neighbor_graph(distances: sp.csr_array) -> sp.csr_array:
    """Link each point to the nearest of those to which its row stores a distance, zeros too."""
    others = with_entries(distances, entry_rows(distances.indptr) != distances.indices)
    rows, ranks, entries = largest_entries(-others, GRAPH_NEIGHBORS - 1)
    lists, _ = empty_lists(distances.shape[0], GRAPH_NEIGHBORS)
    lengths = np.zeros(lists.shape)
    lists[rows, ranks + 1], lengths[rows, ranks + 1] = others.indices[entries], others.data[entries]
    return _fading_links(lists, lengths)


def _fading_links(lists: IntArray, distances: FloatArray) -> sp.csr_array:
    """Link each point to its nearest by exp(−(d − d₁)/(d₇ − d₁)), both ways.

    dᵢ is the distance to the i-th neighbor, of whichever end has it larger. So neither density
    nor the number of dimensions matters, and a lone outlier keeps its links while a small,
    distant group loses them.
    """
    first = distances[:, 1:2].max(axis=1, initial=0)
    scale = distances[:, : SCALE_NEIGHBOR + 1].max(axis=1) - first
    tails, ranks = np.nonzero(lists[:, 1:] != NO_NEIGHBOR)
    heads = lists[tails, ranks + 1]
    beyond = distances[tails, ranks + 1] - np.maximum(first[tails], first[heads])
    scale = np.maximum(scale[tails], scale[heads])
    near = beyond <= GAP * scale
    weights = np.exp(-beyond[near] / np.where(scale > 0, scale, 1)[near])
    return symmetrize(len(lists), tails[near], heads[near], weights, np.add)


def _number_distinct(points: Points) -> IntArray:
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in row_keys(points)])


@kernel
def _list_copies(
    found: IntArray,
    reach: FloatArray,
    starts: IntArray,
    members: IntArray,
    site_of: IntArray,
    lists: IntArray,
    distances: FloatArray,
) -> None:
    """Fill each point's list with the points at its own site, then at the sites found from it."""
    width = lists.shape[1]
    for x in range(len(lists)):
        home, filled = site_of[x], 1
        for rank in range(-1, found.shape[1]):
            site = home if rank < 0 else found[home, rank]
            if site == home and rank >= 0:
                continue
            # More copies would leave no room for the links to other sites.
            for y in members[
                starts[site] : min(starts[site + 1], starts[site] + SCALE_NEIGHBOR + 1)
            ]:
                if filled == width:
                    break
                if y != x:
                    lists[x, filled] = y
                    distances[x, filled] = 0.0 if rank < 0 else reach[home, rank]
                    filled += 1
