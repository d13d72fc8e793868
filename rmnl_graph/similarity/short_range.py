"""The short-range profile: the nodes at which a lazy walk of three steps most often ends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, Groups, IntArray, grouped, in_order_met, runs
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.graphs import Csr, falling_entries
from rmnl_graph.common.threads import map_ranges, per_thread
from rmnl_graph.rmnl.knn import LIST_WIDTH, NO_NEIGHBOR

# The chance that a lazy walk of three steps moves 0, 1, 2 and 3 times.
MOVE_CHANCES = np.array([1, 3, 3, 1], dtype=np.float32) / 8
# One step of one walk follows about this many edges, the heaviest first.
EDGE_BUDGET = 2048
# It goes on from this many nodes.
SOURCES = LIST_WIDTH // 2
# A profile is rounded to 16-bit integers of this length. Products of profiles are then exact in any
# order of summation, so the compiler may vectorize them and every run gives the same result.
UNIT = 32_000


class ShortProfiles(NamedTuple):
    """Sparse vectors over the points, one a row, each of length UNIT."""

    # The point itself, then others, then NO_NEIGHBOR.
    points: IntArray
    values: IntArray
    # Times this, a node's values are log(1 + p/π). It is 0 for a cell, from which no walk starts.
    scale: FloatArray


class Tally(NamedTuple):
    """Mass on a few of all points: `mass` is 0 except at the first so many of `points`."""

    points: IntArray
    mass: FloatArray
    # Room for ranking those points.
    keys: FloatArray


def empty_tally(size: int) -> Tally:
    """Make a tally for `size` points. Whoever uses it leaves it empty again."""
    return Tally(np.empty(size + 1, np.uint32), np.zeros(size, "f4"), np.empty(size + 1, "f4"))


class _Cells(NamedTuple):
    """Cells of points, with the numbers of nodes that they stand for."""

    groups: Groups
    # The root of that number for each point, and its inverse for each cell.
    root_masses: FloatArray
    inverse_masses: FloatArray


def short_profiles(moves: sp.csr_array, stationary: FloatArray, threads: int) -> ShortProfiles:
    """Return the largest entries of log(1 + p/π), where p is where each node's walk ends.

    π is the stationary distribution. The logarithm keeps the few nodes next to the start from
    outweighing the many in its community.
    """
    (indptr, targets, chances), order = Csr.of(moves), falling_entries(moves, threads)
    likeliest_first = Csr(indptr, targets[order], chances[order])
    del order
    # Nodes are ranked by p/π, since a hub is not close for being often reached.
    size, rarity = len(stationary), np.minimum(1 / stationary, 1e30).astype(np.float32)
    tallies = per_thread(lambda: (empty_tally(size), empty_tally(size)))

    def walk(start: int, lists: IntArray) -> FloatArray:
        ratios = _walk_range(likeliest_first, rarity, *tallies(), start, lists)
        return np.log1p(ratios, out=ratios)

    return _profiles(size, walk, threads)


def averaged_short(
    profiles: ShortProfiles, cell_of: IntArray, masses: IntArray, threads: int
) -> ShortProfiles:
    """Average the profiles of each cell's points, and project them from points onto cells."""
    inverse_masses = 1 / np.bincount(cell_of + 1, masses)[1:]
    cells = _Cells(grouped(cell_of), np.sqrt(masses).astype("f4"), inverse_masses.astype("f4"))
    size = len(inverse_masses)
    tally = per_thread(lambda: empty_tally(size))

    def average(start: int, lists: IntArray) -> FloatArray:
        return _average_range(profiles, cells, tally(), start, lists)

    return _profiles(size, average, threads)._replace(scale=np.zeros(size, np.float32))


def _profiles(
    size: int, find: Callable[[int, IntArray], FloatArray], threads: int
) -> ShortProfiles:
    """Have `find` fill the lists of the points from some start on, and round what it returns."""
    points, values = np.empty((size, LIST_WIDTH), np.int32), np.empty((size, LIST_WIDTH), np.int16)

    def fill(start: int, stop: int) -> FloatArray:
        rows = find(start, points[start:stop])
        scale = np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows)), 1e-20) / UNIT
        rows /= scale[:, None]
        values[start:stop] = np.rint(rows, out=rows)
        return scale

    scales = map_ranges(fill, size, threads=threads, cost=16 * LIST_WIDTH)
    return ShortProfiles(points, values, np.concatenate(scales))


@kernel
def _walk_range(
    moves: Csr, rarity: FloatArray, arriving: Tally, total: Tally, start: int, lists: IntArray
) -> FloatArray:
    """Walk from the nodes from `start` on, list those of highest p/π, and return these ratios."""
    ratios = np.zeros(lists.shape, dtype=np.float32)
    sources, masses = np.empty(SOURCES, np.uint32), np.empty(SOURCES, np.float32)
    for row in range(len(lists)):
        x = start + row
        sources[0], masses[0], count = x, 1.0, 1
        total.mass[x], visited = MOVE_CHANCES[0], np.uint64(0)
        for step in range(1, len(MOVE_CHANCES) - 1):
            reached = _spread(moves, sources[:count], masses, arriving, np.uint64(0))
            count = _best_first(arriving, reached, len(sources), rarity)
            for place in range(count):
                sources[place] = arriving.points[place]
                masses[place] = arriving.mass[sources[place]]
            for place in range(reached):
                node = arriving.points[place]
                visited = _add(total, visited, node, MOVE_CHANCES[step] * arriving.mass[node])
                arriving.mass[node] = 0
        for place in range(count):
            masses[place] *= MOVE_CHANCES[-1]
        visited = _spread(moves, sources[:count], masses, total, visited)
        _take_best(total, visited, rarity, x, lists[row], ratios[row])
    return ratios


@kernel
def _spread(
    moves: Csr, sources: IntArray, masses: FloatArray, arriving: Tally, reached: np.uint64
) -> np.uint64:
    """Take one step, sharing the budget of edges by mass. Return the number of nodes reached."""
    moving = 0.0
    for source in range(len(sources)):
        moving += masses[source]
    for source in range(len(sources)):
        node, mass = sources[source], masses[source]
        allowed = 1 + int(EDGE_BUDGET * mass / moving)
        stop = min(moves.indptr[node + 1], moves.indptr[node] + allowed)
        # Unsigned indices spare Numba its check for negative ones.
        for move in range(np.uint64(moves.indptr[node]), np.uint64(stop)):
            reached = _add(arriving, reached, moves.indices[move], mass * moves.data[move])
    return reached


@uncompiled_form_of(_spread)
def _spread_in_numpy(
    moves: Csr, sources: IntArray, masses: FloatArray, arriving: Tally, reached: np.uint64
) -> np.uint64:
    nodes, masses = sources.astype(int), masses[: len(sources)].astype(float)
    allowed = 1 + (EDGE_BUDGET * masses / masses.cumsum()[-1:]).astype(int)
    counts = np.minimum(moves.indptr[nodes + 1] - moves.indptr[nodes], allowed)
    taken = runs(moves.indptr[nodes], counts)
    targets = moves.indices[taken]
    new = in_order_met(targets[arriving.mass[targets] == 0])
    arriving.points[int(reached) : int(reached) + len(new)] = new
    flows = masses.astype(np.float32).repeat(counts) * moves.data[taken]
    np.add.at(arriving.mass, targets, flows + np.float32(1e-20))
    return reached + np.uint64(len(new))


@kernel
def _average_range(
    profiles: ShortProfiles, cells: _Cells, total: Tally, start: int, lists: IntArray
) -> FloatArray:
    """List the cells in which each cell's mean profile is highest, and return it there.

    The entry of a point of m nodes is √m times that of each node, so that lengths are kept.
    """
    (cell_of, starts, members), root_masses, inverse_masses = cells
    means = np.zeros(lists.shape, dtype=np.float32)
    for row in range(len(lists)):
        cell = start + row
        total.mass[cell], met = 1e-20, np.uint64(0)
        for x in members[starts[cell] : starts[cell + 1]]:
            for place in range(profiles.points.shape[1]):
                y = profiles.points[x, place]
                if y != NO_NEIGHBOR:
                    value = np.float32(profiles.values[x, place]) * root_masses[y]
                    met = _add(total, met, np.uint32(cell_of[y]), root_masses[x] ** 2 * value)
        _take_best(total, met, inverse_masses, cell, lists[row], means[row])
        for place in range(lists.shape[1]):
            means[row, place] /= np.sqrt(inverse_masses[lists[row, place]])
    return means


@kernel
def _add(tally: Tally, count: np.uint64, point: np.uint32, mass: np.float32) -> np.uint64:
    """Add mass to a point of a tally that has `count` points, and return the new count."""
    tally.points[count] = point
    count += np.uint64(tally.mass[point] == 0)
    tally.mass[point] += mass + np.float32(1e-20)  # Never 0, which would mean "not there".
    return count


@kernel
def _best_first(tally: Tally, count: np.uint64, wanted: int, factors: FloatArray) -> int:
    """Bring the points of highest mass times factor to the front, and say how many they are."""
    if np.int64(count) <= wanted:
        return int(np.int64(count))
    for place in range(count):
        tally.keys[place] = tally.mass[tally.points[place]] * factors[tally.points[place]]
    _move_best_to_front(tally.keys, tally.points, count, np.uint64(wanted))
    return wanted


@kernel
def _take_best(
    tally: Tally, count: np.uint64, factors: FloatArray, x: int, row: IntArray, values: FloatArray
) -> None:
    """Empty a tally into a row: x, which is not among its `count` points, and then the best."""
    kept = _best_first(tally, count, len(row) - 1, factors)
    row[0], values[0], tally.mass[x] = x, tally.mass[x] * factors[x], 0
    for place in range(kept):
        point = tally.points[place]
        row[place + 1], values[place + 1] = point, tally.mass[point] * factors[point]
    for place in range(kept + 1, len(row)):
        row[place] = NO_NEIGHBOR
    for place in range(count):
        tally.mass[tally.points[place]] = 0


@kernel
def _move_best_to_front(
    keys: FloatArray, items: IntArray, count: np.uint64, wanted: np.uint64
) -> None:
    """Bring the `wanted` highest of the first `count` keys to the front, with their items."""
    one, low, high = np.uint64(1), np.uint64(0), count
    while low < wanted < high:
        # Quickselect without branches, which the processor would mispredict half the time.
        pivot, split = keys[(low + high) >> one], low
        for place in range(low, high):
            key, item = keys[place], items[place]
            keys[place], items[place] = keys[split], items[split]
            keys[split], items[split] = key, item
            split += np.uint64(key > pivot)
        if split >= wanted:
            high = split
            continue
        low = split
        for place in range(split, high):
            if keys[place] == pivot:
                keys[place], keys[low] = keys[low], keys[place]
                items[place], items[low] = items[low], items[place]
                low += one
