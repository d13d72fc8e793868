"""The short-range profile: the nodes at which a lazy walk of three steps most often ends."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, in_order_met, runs
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.threads import map_ranges, per_thread
from rmnl_graph.rmnl.knn import LIST_WIDTH, NO_NEIGHBOR
from rmnl_graph.similarity.selection import heaviest_first, move_best_to_front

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


class _Moves(NamedTuple):
    """The transition matrix in CSR form, with the likeliest move of each node first."""

    indptr: IntArray
    targets: IntArray
    chances: FloatArray
    # 1/π, by which nodes are ranked: a hub is not close for being often reached.
    rarity: FloatArray


def short_profiles(moves: sp.csr_array, stationary: FloatArray, threads: int) -> ShortProfiles:
    """Return the largest entries of log(1 + p/π), where p is where each node's walk ends.

    π is the stationary distribution. The logarithm keeps the few nodes next to the start from
    outweighing the many in its community.
    """
    size = len(stationary)
    rarity = np.minimum(1 / stationary, 1e30).astype(np.float32)
    ranked = _Moves(moves.indptr.astype(np.int64), *heaviest_first(moves, threads), rarity)
    profiles = _empty_profiles(size)
    tallies = per_thread(lambda: (empty_tally(size), empty_tally(size)))

    def walk(start: int, stop: int) -> None:
        ratios = _walk_range(ranked, *tallies(), start, stop, profiles.points)
        profiles.scale[start:stop] = _round(
            np.log1p(ratios, out=ratios), profiles.values[start:stop]
        )

    map_ranges(walk, size, threads=threads, cost=16 * LIST_WIDTH)
    return profiles


def averaged_short(
    profiles: ShortProfiles, cells: sp.csr_array, cell_of: IntArray, threads: int
) -> ShortProfiles:
    """Average the profiles of each cell's points, and project them from points onto cells.

    Row c of `cells` holds the number of nodes in each point of cell c.
    """
    size, masses = cells.shape[0], cells.sum(axis=1)
    root_masses = np.zeros(len(cell_of), dtype=np.float32)
    root_masses[cells.indices] = np.sqrt(cells.data)
    indptr, members = cells.indptr.astype(np.int64), cells.indices.astype(np.int64)
    weights = (1 / masses).astype(np.float32)
    averaged, tally = _empty_profiles(size), per_thread(lambda: empty_tally(size))

    def average(start: int, stop: int) -> None:
        means = _average_range(
            profiles, root_masses, cell_of, indptr, members, weights, tally(), start, stop,
            averaged.points,
        )  # fmt: skip
        _round(means, averaged.values[start:stop])

    map_ranges(average, size, threads=threads, cost=16 * LIST_WIDTH)
    return averaged


def _empty_profiles(size: int) -> ShortProfiles:
    shape = (size, LIST_WIDTH)
    return ShortProfiles(np.empty(shape, np.int32), np.empty(shape, np.int16), np.zeros(size, "f4"))


def _round(rows: FloatArray, rounded: IntArray) -> FloatArray:
    """Scale each row to the length UNIT and round it. Return what would scale it back."""
    scale = np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows)), 1e-20) / UNIT
    rows /= scale[:, None]
    rounded[:] = np.rint(rows, out=rows)
    return scale


@kernel
def _walk_range(
    moves: _Moves, arriving: Tally, total: Tally, start: int, stop: int, lists: IntArray
) -> FloatArray:
    """Walk from each node of a range, list the nodes of highest p/π, and return those ratios."""
    ratios = np.zeros((stop - start, lists.shape[1]), dtype=np.float32)
    sources, source_mass = np.empty(SOURCES, np.uint32), np.empty(SOURCES, np.float32)
    for x in range(start, stop):
        # For a literal 1, Numba would compile `_spread` a second time.
        sources[0], source_mass[0], source_count = x, 1.0, int(np.int64(1))
        total.mass[x], visited = MOVE_CHANCES[0], np.uint64(0)
        for step in range(1, len(MOVE_CHANCES) - 1):
            reached = _spread(moves, sources, source_mass, source_count, arriving, np.uint64(0))
            source_count = _best_first(arriving, reached, len(sources), moves.rarity)
            for place in range(source_count):
                sources[place] = arriving.points[place]
                source_mass[place] = arriving.mass[sources[place]]
            for place in range(reached):
                node = arriving.points[place]
                visited = _add(total, visited, node, MOVE_CHANCES[step] * arriving.mass[node])
                arriving.mass[node] = 0
        for place in range(source_count):
            source_mass[place] *= MOVE_CHANCES[-1]
        visited = _spread(moves, sources, source_mass, source_count, total, visited)
        _take_best(total, visited, moves.rarity, x, lists[x], ratios[x - start])
    return ratios


@kernel
def _spread(
    moves: _Moves,
    sources: IntArray,
    source_mass: FloatArray,
    source_count: int,
    arriving: Tally,
    reached: np.uint64,
) -> np.uint64:
    """Take one step, sharing the budget of edges by mass. Return the number of nodes reached."""
    moving = 0.0
    for source in range(source_count):
        moving += source_mass[source]
    for source in range(source_count):
        node, mass = sources[source], source_mass[source]
        allowed = 1 + int(EDGE_BUDGET * mass / moving)
        stop = min(moves.indptr[node + 1], moves.indptr[node] + allowed)
        # Unsigned indices spare Numba its check for negative ones.
        for move in range(np.uint64(moves.indptr[node]), np.uint64(stop)):
            reached = _add(arriving, reached, moves.targets[move], mass * moves.chances[move])
    return reached


@uncompiled_form_of(_spread)
def _spread_in_numpy(
    moves: _Moves,
    sources: IntArray,
    source_mass: FloatArray,
    source_count: int,
    arriving: Tally,
    reached: np.uint64,
) -> np.uint64:
    nodes, masses = sources[:source_count].astype(int), source_mass[:source_count].astype(float)
    allowed = 1 + (EDGE_BUDGET * masses / masses.cumsum()[-1:]).astype(int)
    counts = np.minimum(moves.indptr[nodes + 1] - moves.indptr[nodes], allowed)
    taken = runs(moves.indptr[nodes], counts)
    targets = moves.targets[taken]
    new = in_order_met(targets[arriving.mass[targets] == 0])
    arriving.points[int(reached) : int(reached) + len(new)] = new
    flows = masses.astype(np.float32).repeat(counts) * moves.chances[taken]
    np.add.at(arriving.mass, targets, flows + np.float32(1e-20))
    return reached + np.uint64(len(new))


@kernel
def _average_range(
    profiles: ShortProfiles,
    root_masses: FloatArray,
    cell_of: IntArray,
    indptr: IntArray,
    members: IntArray,
    inverse_masses: FloatArray,
    total: Tally,
    start: int,
    stop: int,
    lists: IntArray,
) -> FloatArray:
    """List the cells in which each cell's mean profile is highest, and return it there.

    The entry of a point of m nodes is √m times that of each node, so that lengths are kept.
    """
    means = np.zeros((stop - start, lists.shape[1]), dtype=np.float32)
    for cell in range(start, stop):
        total.mass[cell], met = 1e-20, np.uint64(0)
        for x in members[indptr[cell] : indptr[cell + 1]]:
            for place in range(profiles.points.shape[1]):
                y = profiles.points[x, place]
                if y != NO_NEIGHBOR:
                    value = np.float32(profiles.values[x, place]) * root_masses[y]
                    met = _add(total, met, np.uint32(cell_of[y]), root_masses[x] ** 2 * value)
        _take_best(total, met, inverse_masses, cell, lists[cell], means[cell - start])
        for place in range(lists.shape[1]):
            means[cell - start, place] /= np.sqrt(inverse_masses[lists[cell, place]])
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
    move_best_to_front(tally.keys, tally.points, count, np.uint64(wanted))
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
