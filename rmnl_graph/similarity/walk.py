"""The default similarity: two nodes are close if random walks from them end alike."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, sum_by
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.graphs import Csr, connected_parts, contracted, membership, with_values
from rmnl_graph.common.intrinsics import prefetch_row
from rmnl_graph.common.threads import map_ranges, per_thread
from rmnl_graph.rmnl.knn import LIST_WIDTH, NO_NEIGHBOR, KnnDigraph, Similarity
from rmnl_graph.similarity.long_range import REGIONS, LongProfiles, averaged_long, long_profiles
from rmnl_graph.similarity.short_range import UNIT, ShortProfiles, averaged_short, short_profiles

# The share of the short-range cosine. The long-range one has the rest.
SHORT_SHARE = 0.45
# The weight of direct contact. It is large only within groups of a few nodes, whose profiles are
# hardly different from those of the nodes around them.
CONTACT_WEIGHT = 10.0
# Lists are sorted as integers: a similarity in these units, above the bits of its place.
SORTING_UNIT, PLACE_BITS = 2.0**-20, LIST_WIDTH.bit_length() - 1


class _Profiles(NamedTuple):
    """All that the similarity of two points is made from."""

    short: ShortProfiles
    long: LongProfiles
    # √π, of the stationary distribution in the point's component.
    root_stationary: FloatArray


@dataclass(frozen=True, eq=False)
class WalkSimilarity(Similarity):
    """The cosines between the short- and between the long-range profiles, plus direct contact.

    Contact is the chance that the short walk from x ends at y, times √(π(x)/π(y)), which makes it
    the same in both directions. The walks are taken once: a cell has the mean profile of its nodes.
    """

    profiles: _Profiles
    network: sp.csr_array
    strengths: FloatArray
    is_smoothed: ClassVar[bool] = True

    @classmethod
    def of(
        cls, weights: sp.csr_array, network: sp.csr_array, order: IntArray, threads: int
    ) -> "WalkSimilarity":
        """Walk on `weights`, for the edges of `network`. `order` keeps close nodes together."""
        component_of, strength = connected_parts(weights), weights.sum(axis=1)
        strength[strength == 0] = 1.0
        stationary = strength / np.bincount(component_of, weights=strength)[component_of]
        chances = weights.data / np.repeat(strength, np.diff(weights.indptr))
        moves = with_values(weights, np.maximum(chances, 1e-20, out=chances).astype(np.float32))
        del chances
        long = long_profiles(moves, stationary, component_of, order, threads)
        short = short_profiles(moves, stationary, threads)
        profiles = _Profiles(short, long, np.sqrt(stationary).astype(np.float32))
        return cls(profiles, network, network.sum(axis=1))

    def agreement_of_ends(self, threads: int) -> FloatArray:
        """Return the cosine of the long-range profiles across each stored entry of the network."""
        cosines = np.empty(self.network.nnz, dtype=np.float32)
        compare = partial(_compare_ends, Csr.of(self.network), self.profiles.long, cosines)
        map_ranges(compare, len(self), threads=threads, cost=16 * len(cosines) // len(self))
        return cosines

    def to_dense(self, threads: int) -> FloatArray:
        """Compare all pairs within each component."""
        size, component_of = len(self), self.component_of
        dense = np.empty((size, size), dtype=np.float32)

        def compare(start: int, stop: int) -> None:
            is_near = component_of[start:stop, None] == component_of
            others = np.where(is_near, np.arange(size, dtype=np.int32), np.int32(NO_NEIGHBOR))
            dense[start:stop] = _compare(self.profiles, others, start, np.zeros(size + 1, np.int16))

        map_ranges(compare, size, threads=threads, cost=size * LIST_WIDTH // 2)
        return (dense + dense.T) / 2  # Short profiles are cut off, so contact is nearly symmetric.

    def nearest(self, threads: int) -> KnnDigraph:
        """Rank the points of each short-range profile, which is put in that order to save room."""
        size, short = len(self), self.profiles.short
        affinity = np.empty(short.points.shape, dtype=np.float32)
        spread = per_thread(lambda: np.zeros(size + 1, dtype=np.int16))

        def compare(start: int, stop: int) -> None:
            rows = slice(start, stop)
            affinity[rows] = _compare(self.profiles, short.points[rows], start, spread())

        def sort(start: int, stop: int) -> None:
            units = (affinity[start:stop].clip(-2, 30) / SORTING_UNIT).astype(np.int32)
            units[:, 0] = 31 / SORTING_UNIT  # The point itself stays first.
            keys = np.arange(LIST_WIDTH, dtype=np.int32) - (units << PLACE_BITS)
            keys.sort(axis=1)
            places = (keys & LIST_WIDTH - 1) + LIST_WIDTH * np.arange(start, stop)[:, None]
            for array in (short.points, short.values):
                array[start:stop] = array.take(places, mode="clip")  # Faster than a check.
            # Below chance, all affinities are next to none.
            affinity[start:stop] = (-(keys >> PLACE_BITS)).clip(1).astype("f4") * SORTING_UNIT

        map_ranges(compare, size, threads=threads, cost=LIST_WIDTH**2 // 2)
        map_ranges(sort, size, threads=threads, cost=8 * LIST_WIDTH)
        return KnnDigraph(short.points, affinity, LIST_WIDTH)

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> "WalkSimilarity":
        """Average the profiles within cells, and add up the edges between them."""
        short = averaged_short(self.profiles.short, cell_of, masses, threads)
        long = averaged_long(self.profiles.long, membership(cell_of, 1.0 * masses), threads)
        strengths = sum_by(cell_of + 1, self.strengths)[1:]
        profiles = _Profiles(short, long, np.zeros(len(strengths), dtype=np.float32))
        return WalkSimilarity(profiles, contracted(self.network, cell_of, threads), strengths)


@kernel
def _compare(profiles: _Profiles, others: IntArray, start: int, spread: IntArray) -> FloatArray:
    """Compare the points from `start` on with those in their rows of `others`.

    `spread` is room for one short profile in full, shifted by one to take the padding.
    """
    points, values, scale = profiles.short
    long, long_scale = profiles.long
    similarities = np.empty(others.shape, dtype=np.float32)
    for row in range(len(others)):
        x = start + row
        long_x = long[x]
        for place in range(LIST_WIDTH):
            spread[points[x, place] + 1] = values[x, place]
        for column in range(others.shape[1]):
            if others[row, column] == NO_NEIGHBOR:
                similarities[row, column] = -np.inf
                continue
            ahead = others[row, min(column + 3, others.shape[1] - 1)]
            prefetch_row(points, ahead)
            prefetch_row(values, ahead)
            prefetch_row(long, ahead)
            y, near = np.uint32(others[row, column]), np.int32(0)
            listed, short_y, far = points[y], values[y], _long_product(long_x, long[y])
            for place in range(LIST_WIDTH):
                near = np.int32(near + spread[np.uint32(listed[place] + 1)] * short_y[place])
            ratio = np.float32(np.exp(np.float64(spread[y + 1] * scale[x]))) - np.float32(1)  # p/π
            similarities[row, column] = (
                SHORT_SHARE / UNIT**2 * near
                + (1 - SHORT_SHARE) * far * (long_scale[x] * long_scale[y])
                + CONTACT_WEIGHT * ratio * profiles.root_stationary[x] * profiles.root_stationary[y]
            )
        for place in range(LIST_WIDTH):
            spread[points[x, place] + 1] = 0
    return similarities


@uncompiled_form_of(_compare)
def _compare_in_numpy(
    profiles: _Profiles, others: IntArray, start: int, spread: IntArray
) -> FloatArray:
    (points, values, scale), (long, long_scale), root = profiles
    similarities = np.empty(others.shape, dtype=np.float32)
    for x, ys in enumerate(others, start):
        spread[points[x] + 1] = values[x]
        near = (spread[points[ys] + 1].astype(np.int32) * values[ys]).sum(axis=1)
        far = long[ys].astype(np.int32) @ long[x]
        ratio = np.exp(spread[ys + 1] * scale[x], dtype=float).astype(np.float32) - np.float32(1)
        similarities[x - start] = (
            SHORT_SHARE / UNIT**2 * near
            + (1 - SHORT_SHARE) * far * (long_scale[x] * long_scale[ys])
            + CONTACT_WEIGHT * ratio.astype(float) * root[x] * root[ys]
        )
        spread[points[x] + 1] = 0
    return np.where(others == NO_NEIGHBOR, np.float32(-np.inf), similarities)


@kernel
def _compare_ends(
    network: Csr, long: LongProfiles, cosines: FloatArray, start: int, stop: int
) -> None:
    """Compare the long-range profile of each node of a range with those of its neighbors."""
    for x in range(start, stop):
        for entry in range(network.indptr[x], network.indptr[x + 1]):
            y = network.indices[entry]
            product = _long_product(long.values[x], long.values[y])
            cosines[entry] = product * (long.scale[x] * long.scale[y])


@kernel
def _long_product(first: IntArray, second: IntArray) -> np.int32:
    """Multiply two long-range profiles."""
    total = np.int32(0)
    for region in range(REGIONS):
        total = np.int32(total + np.int32(first[region]) * np.int32(second[region]))
    return total


@uncompiled_form_of(_long_product)
def _long_product_in_numpy(first: IntArray, second: IntArray) -> np.int32:
    return np.int32(first.astype(np.int32) @ second)
