"""The order of the binary merges that make up one merge of many blobs."""

import heapq
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import (
    BoolArray,
    FloatArray,
    Groups,
    IntArray,
    grouped,
    offsets,
    sum_by,
)
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays, root_of
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, KnnDigraph

# A cluster that went back into the heap r times merges once its mean affinity is at least
# 1 − (r / MOST_REQUEUES)² of the heap's top. Exact order would cost quadratic time on a star,
# whose leaves all go back each time that the middle grows.
MOST_REQUEUES = 64


class _Points(NamedTuple):
    """The points, with their neighbors in the lists and in the network."""

    lists: IntArray
    affinity: FloatArray
    indptr: IntArray
    indices: IntArray
    masses: FloatArray
    # Blobs are numbered group by group here, and are -1 if they do not merge.
    blobs: Groups


class _Links(NamedTuple):
    """Summed affinities from each blob of one group to the others, as runs of flat arrays."""

    starts: IntArray
    stops: IntArray
    targets: IntArray
    weights: FloatArray
    # Whether the network has an edge between the two, without which they may not join.
    is_edge: BoolArray


def order_merges(
    knn: KnnDigraph,
    masses: IntArray,
    blob_of: IntArray,
    group_of: IntArray,
    edges: sp.csr_array | None,
    threads: int,
) -> IntArray:
    """Join the blobs of each group by average linkage on the listed affinities.

    Point x stands for `masses[x]` nodes and lies in blob `blob_of[x]`. Blob b lies in group
    `group_of[b]`. If there are `edges` between the points, two clusters join only once an edge
    links them, so a group ends as its connected parts. In each row of the result, the first blob
    takes in the second.
    """
    counts = np.bincount(group_of)
    blobs = grouped(group_of).members
    blobs, bounds = blobs[counts[group_of[blobs]] > 1], offsets(counts[counts > 1])
    place_of = np.full(len(group_of), -1, dtype=np.int32)
    place_of[blobs] = np.arange(len(blobs))
    network = csr_arrays(sp.csr_array((len(knn), len(knn))) if edges is None else edges)
    weights = masses.astype(np.float64)
    points = _Points(knn.lists, knn.affinity, *network, weights, grouped(place_of[blob_of]))
    sizes = sum_by(blob_of, weights)[blobs]

    def join(start: int, stop: int) -> tuple[IntArray, FloatArray]:
        first, last = np.searchsorted(bounds, (start, stop))
        return _join_groups(points, sizes, bounds[first : last + 1], edges is None)

    parts = map_ranges(join, len(blobs), threads=threads, cost=8 * knn.lists.shape[1])
    pairs, rank = map(np.concatenate, zip(*parts, strict=True))
    pairs = pairs[np.argsort(-rank, kind="stable")]
    if edges is None:
        unlinked = chain_by_size(np.setdiff1d(place_of[blobs], pairs[:, 1]), sizes, group_of[blobs])
        pairs = np.concatenate((pairs, unlinked))
    return blobs[pairs]


def chain_by_size(blobs: IntArray, sizes: FloatArray, group_of: IntArray) -> IntArray:
    """Join each group's blobs, smallest first, for when nothing says which are closer."""
    blobs = blobs[np.lexsort((sizes[blobs], group_of[blobs]))]
    pairs = np.column_stack((blobs[1:], blobs[:-1]))
    return pairs[group_of[blobs[1:]] == group_of[blobs[:-1]]]


@kernel
def _join_groups(
    points: _Points, sizes: FloatArray, bounds: IntArray, needs_no_edge: bool
) -> tuple[IntArray, FloatArray]:
    """Run average linkage in the groups between some bounds, adding up `sizes` in place.

    Return the merges, and the least affinity so far in their groups, by which the merges of all
    groups can be sorted.
    """
    most = bounds[-1] - bounds[0]
    pairs, rank = np.empty((most, 2), np.int64), np.zeros(most)
    done = 0
    for group in range(len(bounds) - 1):
        first, stop = bounds[group], bounds[group + 1]
        links = _gather_links(points, first, stop, needs_no_edge)
        count = _average_linkage(links, sizes[first:stop], pairs[done:], rank[done:])
        least = np.inf
        for row in range(done, done + count):
            least = rank[row] = min(least, rank[row])
            pairs[row, 0] += first
            pairs[row, 1] += first
        done += count
    return pairs[:done], rank[:done]


@kernel
def _gather_links(points: _Points, first: int, stop: int, needs_no_edge: bool) -> _Links:
    """Add up the affinities that the points of each blob of a group have to the other blobs."""
    lists, affinity, indptr, indices, masses, (blob_of, starts, members) = points
    size, capacity = stop - first, 1
    for blob in range(first, stop):
        most = 0
        for x in members[starts[blob] : starts[blob + 1]]:
            most += lists.shape[1] + indptr[x + 1] - indptr[x]
        capacity += min(most, size)
    links = _Links(
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(capacity, np.int32),
        np.empty(capacity, np.float32),
        np.empty(capacity, np.bool_),
    )
    total, count = np.zeros(size), 0
    for blob in range(size):
        links.starts[blob], own = count, members[starts[first + blob] : starts[first + blob + 1]]
        for x in own:
            for y in indices[indptr[x] : indptr[x + 1]]:
                other = blob_of[np.uint32(y)] - first
                if 0 <= other < size and other != blob and total[other] == 0.0:
                    links.targets[count], total[other] = other, 1e-30
                    count += 1
        edge_stop = count
        for x in own:
            for rank in range(1, lists.shape[1]):
                y = lists[x, rank]
                if y == NO_NEIGHBOR:
                    break
                other = blob_of[np.uint32(y)] - first
                if 0 <= other < size and other != blob:
                    links.targets[count] = other
                    count += total[other] == 0.0
                    total[other] += affinity[x, rank] * masses[x] * masses[y] + 1e-30
        links.stops[blob] = count
        for link in range(links.starts[blob], count):
            links.weights[link], total[links.targets[link]] = total[links.targets[link]], 0.0
            links.is_edge[link] = needs_no_edge or link < edge_stop
    return links


@kernel
def _average_linkage(
    links: _Links, sizes: FloatArray, pairs: IntArray, affinity: FloatArray
) -> int:
    """Merge linked clusters, the closest pair first, and return the number of merges.

    A merge never raises a mean affinity, so an old entry of the heap is an upper bound, and
    is only brought up to date when it comes to the top.
    """
    count = len(sizes)
    owner, last_run = np.empty(count, np.int64), np.empty(count, np.int64)
    next_run, requeues = np.zeros(count, np.int64), np.zeros(count, np.int64)
    total, met = np.zeros(count), np.empty(count + 1, np.int64)
    touches = np.zeros(count, np.bool_)
    heap = [(-np.inf, blob) for blob in range(count)]
    for blob in range(count):
        owner[blob], last_run[blob], next_run[blob] = blob, blob, -1
    done = 0
    while heap:
        _, cluster = heapq.heappop(heap)
        if owner[cluster] != cluster:
            continue
        other, mean = _closest(
            cluster, links, sizes, owner, next_run, last_run, total, touches, met
        )
        if other < 0:
            continue
        if heap and mean < -heap[0][0] * (1 - (requeues[cluster] / MOST_REQUEUES) ** 2):
            requeues[cluster] += 1
        else:
            pairs[done, 0], pairs[done, 1], affinity[done] = cluster, other, mean
            done += 1
            owner[other] = cluster
            sizes[cluster] += sizes[other]
            next_run[last_run[cluster]], last_run[cluster] = other, last_run[other]
            requeues[cluster] = 0
        heapq.heappush(heap, (-mean, cluster))
    return done


@kernel
def _closest(
    cluster: int,
    links: _Links,
    sizes: FloatArray,
    owner: IntArray,
    next_run: IntArray,
    last_run: IntArray,
    total: FloatArray,
    touches: BoolArray,
    met: IntArray,
) -> tuple[int, float]:
    """Return the cluster of highest mean affinity, and that mean; tidy the links on the way.

    A cluster's links are a chain of the runs of the blobs in it. They are written back with
    one entry for each cluster that they now lead to.
    """
    met_count, run = 0, cluster
    while run >= 0:
        for link in range(links.starts[run], links.stops[run]):
            other = root_of(owner, int(links.targets[link]))
            if other != cluster:
                met[met_count] = other
                met_count += total[other] == 0.0
                total[other] += links.weights[link]
                touches[other] |= links.is_edge[link]
        run = next_run[run]
    best, best_mean = -1, 0.0
    run, link = cluster, links.starts[cluster]
    for other in met[:met_count]:
        while link == links.stops[run]:
            run = next_run[run]
            link = links.starts[run]
        links.targets[link], links.weights[link] = other, total[other]
        links.is_edge[link] = touches[other]
        link += 1
        mean = total[other] / (sizes[cluster] * sizes[other])
        if touches[other] and mean > best_mean:
            best, best_mean = other, mean
        total[other], touches[other] = 0.0, False
    links.stops[run], next_run[run], last_run[cluster] = link, -1, run
    return best, best_mean
