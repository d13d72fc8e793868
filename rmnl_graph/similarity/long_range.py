"""The long-range profile: how a longer walk spreads over a few regions of the network."""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, grouped, offsets
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.graphs import Csr
from rmnl_graph.common.intrinsics import (
    from_upper_half,
    from_upper_halves,
    prefetch_row,
    to_upper_half,
    to_upper_halves,
)
from rmnl_graph.common.threads import map_ranges

REGIONS = 128
# The walk is looked at after these numbers of steps. The first two are lazy, or it would swing
# between the sides of a two-mode network.
WALK_LENGTHS = (3, 9)


class LongProfiles(NamedTuple):
    """Dense vectors over the regions of each point's component, one a row, as 8-bit integers."""

    values: IntArray
    # Times this, a row has length 1, or 0 if the walk has told nothing.
    scale: FloatArray


def long_profiles(
    moves: sp.csr_array,
    stationary: FloatArray,
    component_of: IntArray,
    order: IntArray,
    threads: int,
) -> LongProfiles:
    """Return log(1 + p/π) over the regions, centered, and summed over the lengths of the walk.

    p is the chance that a node's walk is in a region, and π that in the long run. Centering takes
    out what all walks have in common. The regions cut each component into equal runs of `order`,
    in which close nodes stand together. So they only bin the walk, and are no communities.
    """
    size = len(component_of)
    region_of, region_counts = _regions(component_of, order)
    first_region = offsets(region_counts)[component_of]
    rarity = 1 / np.bincount(first_region + region_of, weights=stationary)
    rarity = np.minimum(rarity, 1e30).astype(np.float32)
    counts = region_counts[component_of]
    # The walk holds p/π − 1, which keeps its digits as it nears 0, in the upper half of a float32.
    now, before = np.empty((size, REGIONS), np.uint16), np.empty((size, REGIONS), np.uint16)
    now[:] = to_upper_halves(np.full(1, -1, np.float32))
    now[np.arange(size), region_of] = (rarity[first_region + region_of] - 1).view(np.uint32) >> 16
    profiles = LongProfiles(np.zeros(now.shape, np.int8), np.zeros(size, np.float32))

    def add_snapshot(start: int, stop: int) -> None:
        rows, lifts = slice(start, stop), from_upper_halves(now[start:stop])
        lifts += 2
        lifts = _centered(np.log(lifts, out=lifts), counts[rows])
        if step != WALK_LENGTHS[0]:
            lifts += profiles.values[rows] * profiles.scale[rows, None]
        _store(lifts, profiles, rows)

    # Later steps stay as often as if each node had a loop like the average pair. In a small, dense
    # network a walk would otherwise stand out less by its group than by avoiding its own start.
    lazy = np.full(size, 0.5, np.float32)
    brisk = (1 / np.bincount(component_of)).astype(np.float32)[component_of]
    for step in range(1, WALK_LENGTHS[-1] + 1):
        now, before = before, now
        take_step = partial(_take_step, Csr.of(moves), lazy if step <= 2 else brisk, before, now)
        map_ranges(take_step, size, threads=threads, cost=16 * (4 + moves.nnz // size))
        if step in WALK_LENGTHS:
            map_ranges(add_snapshot, size, threads=threads, cost=4 * REGIONS)
    return profiles


def averaged_long(profiles: LongProfiles, cells: sp.csr_array, threads: int) -> LongProfiles:
    """Average the profiles of each cell's points, weighted by the cell's row in `cells`."""
    size = cells.shape[0]
    averaged = LongProfiles(np.empty((size, REGIONS), np.int8), np.empty(size, np.float32))

    def average(start: int, stop: int) -> None:
        part = cells[start:stop]
        weights = part.data.astype(np.float32) * profiles.scale[part.indices]
        sums = sp.csr_array((weights, np.arange(part.nnz), part.indptr), (stop - start, part.nnz))
        _store(sums @ profiles.values[part.indices], averaged, slice(start, stop))

    map_ranges(average, size, threads=threads, cost=4 * REGIONS)
    return averaged


def _regions(component_of: IntArray, order: IntArray) -> tuple[IntArray, IntArray]:
    """Return each node's region within its component, and each component's number of regions."""
    sizes = np.bincount(component_of)
    counts = np.minimum(sizes, REGIONS)
    order = order[grouped(component_of[order]).members]
    place = np.empty(len(order), dtype=np.int64)
    place[order] = np.arange(len(order)) - offsets(sizes)[component_of[order]]
    return place * counts[component_of] // sizes[component_of], counts


@kernel
def _take_step(
    moves: Csr, stays: FloatArray, before: IntArray, after: IntArray, start: int, stop: int
) -> None:
    """Lengthen the walks from a range of nodes by a first step, which stays with some chance."""
    indptr, targets, chances = moves
    row = np.empty(REGIONS, dtype=np.float32)
    for x in range(start, stop):
        stay = stays[x]
        for region in range(REGIONS):
            row[region] = stay * from_upper_half(before[x, region])
        for move in range(indptr[x], indptr[x + 1]):
            chance = (np.float32(1) - stay) * chances[move]
            y = targets[move]
            prefetch_row(before, targets[min(move + 6, len(targets) - 1)])
            for region in range(REGIONS):
                row[region] += chance * from_upper_half(before[y, region])
        for region in range(REGIONS):
            after[x, region] = to_upper_half(row[region])


@uncompiled_form_of(_take_step)
def _take_step_in_numpy(
    moves: Csr, stays: FloatArray, before: IntArray, after: IntArray, start: int, stop: int
) -> None:
    indptr, targets, chances = moves
    firsts, degrees = indptr[start:stop], np.diff(indptr[start : stop + 1])
    rows = stays[start:stop, None] * from_upper_halves(before[start:stop])
    for place in range(degrees.max(initial=0)):
        some = np.flatnonzero(degrees > place)
        taken = firsts[some] + place
        chance = (1 - stays[start + some]) * chances[taken]
        rows[some] += chance[:, None] * from_upper_halves(before[targets[taken]])
    after[start:stop] = to_upper_halves(rows)


def _centered(lifts: FloatArray, counts: IntArray) -> FloatArray:
    """Center the first so many entries of each row, in place, and scale them to length 1."""
    is_unused = np.arange(REGIONS) >= counts[:, None] if counts.min() < REGIONS else slice(0)
    lifts[is_unused] = 0
    lifts -= (np.einsum("ij->i", lifts) / counts).astype(np.float32)[:, None]
    lifts[is_unused] = 0
    # A row of rounding errors stays short.
    lifts /= np.sqrt(np.einsum("ij,ij->i", lifts, lifts).clip(1e-6))[:, None]
    return lifts


def _store(vectors: FloatArray, profiles: LongProfiles, rows: slice) -> None:
    """Round vectors into profiles, each as finely as its largest entry allows. They are used up."""
    vectors *= 127 / np.abs(vectors).max(axis=1, initial=1e-4, keepdims=True)
    profiles.values[rows] = np.rint(vectors, out=vectors)
    profiles.scale[rows] = 1 / np.sqrt(np.einsum("ij,ij->i", vectors, vectors)).clip(127)
