"""A force-directed layout that is quick on large networks, and has its own random generator."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from rmnl_graph.common.arrays import FloatArray, IntArray, group_members
from rmnl_graph.common.compiled import kernel, uncompiled_form_of

ROUNDS = 300
# In each round, this many nodes push the others away on behalf of all.
PUSHERS = 128
GRAVITY = 0.06
MOMENTUM = 0.7
# An edge between two groups pulls this much, compared with one inside a group.
PULL_BETWEEN_GROUPS = 0.3
# Nodes end up at least about this share of the spacing apart that an even spread would give.
ELBOW_ROOM = 0.6
# A component is small if it has less than this share of the largest's nodes, and at most so many.
SMALL_COMPONENT = 0.1
MOST_IN_A_RING = 25


def lay_out(adjacency: sp.coo_array, groups: IntArray, seed: int) -> FloatArray:
    """Place the nodes of a symmetric, positive matrix around the origin, within a radius of 1.

    Nodes with close numbers start close together, so they should be numbered group by group.
    """
    size, random = len(groups), np.random.default_rng(seed)
    springs = _springs(adjacency, groups)
    stiffness = springs.sum(axis=1)[:, None]
    radius = np.sqrt(size / GRAVITY)
    places = radius * _along_hilbert_curve(size) + random.normal(size=(size, 2))
    velocity = np.zeros_like(places)
    for longest_step in radius * np.geomspace(0.1, 0.001, ROUNDS):
        pushers = places[random.choice(size, min(size, PUSHERS), replace=False)]
        push = _repulsion(places.T.copy(), pushers, size / len(pushers)).T
        force = push + springs @ places - (stiffness + GRAVITY) * places
        velocity = MOMENTUM * velocity + 0.6 * force / (stiffness + 0.5)
        velocity *= longest_step / np.maximum(np.hypot(*velocity.T), longest_step)[:, None]
        places += velocity
    # Nodes with the same neighbors can coincide, and then need a direction to part in.
    places = _fit_unit_disc(_turn_level(places + random.normal(scale=0.01, size=(size, 2))))
    return _fit_unit_disc(_move_apart(places, ELBOW_ROOM * np.sqrt(np.pi / size)))


def lay_out_components(adjacency: sp.coo_array, groups: IntArray, seed: int) -> FloatArray:
    """Do as `lay_out`, but set the components of a few nodes in columns beside the rest.

    Left to the forces, they would form a wide ring, and squeeze what has structure.
    """
    _, component = connected_components(adjacency, directed=False)
    sizes = np.bincount(component)
    is_small = sizes < min(SMALL_COMPONENT * sizes.max(), MOST_IN_A_RING + 1)
    if not is_small.any():
        return lay_out(adjacency, groups, seed)
    main = np.flatnonzero(~is_small[component])
    places = np.empty((len(groups), 2))
    places[main] = lay_out(sp.csr_array(adjacency)[main][:, main].tocoo(), groups[main], seed)
    spacing = min(ELBOW_ROOM * np.sqrt(np.pi / len(main)), 0.2)
    (_, bottom), (x, top) = places[main].min(axis=0), places[main].max(axis=0)
    radii = spacing * (np.sqrt(sizes) - 1) * 0.8
    widths = 2 * radii + 1.5 * spacing
    # Very many of them make a square, and not a long strip.
    bottom = min(bottom, top - np.sqrt(np.sum(widths[is_small] ** 2)))
    starts, members = group_members(component)
    y, side = -np.inf, 0.0
    for part in sorted(np.flatnonzero(is_small), key=lambda part: -sizes[part]):
        radius, width = radii[part], widths[part]
        if y - width < bottom:
            x, y, side = x + (side or 2 * spacing), top, width
        turn = 2 * np.pi * np.arange(sizes[part]) / sizes[part] + np.pi / 2
        ring = radius * np.column_stack((np.cos(turn), np.sin(turn)))
        center = np.array((x + side / 2, y - width / 2))
        places[members[starts[part] : starts[part + 1]]] = center + ring
        y -= width
    return places


def keep_apart(places: FloatArray, radii: FloatArray, rounds: int = 200) -> FloatArray:
    """Push a few discs apart until they no longer overlap."""
    for _ in range(rounds):
        between = places[:, None] - places
        lengths = np.maximum(np.hypot(between[..., 0], between[..., 1]), 1e-12)
        overlaps = np.maximum(radii[:, None] + radii - lengths, 0)
        places = places + 0.3 * (between * (overlaps / lengths)[..., None]).sum(axis=1)
    return places


def _springs(adjacency: sp.coo_array, groups: IntArray) -> sp.csr_array:
    """Scale the weights so that each node is held about as firmly, and dense parts stay open."""
    rows, columns = adjacency.row, adjacency.col
    weights = np.sqrt(adjacency.data) * (rows != columns)
    strength = np.sqrt(np.bincount(rows, weights=weights, minlength=len(groups)))
    pulls = weights / np.maximum(strength[rows] * strength[columns], np.finfo(float).tiny)
    pulls *= np.where(groups[rows] == groups[columns], 1.0, PULL_BETWEEN_GROUPS)
    return sp.csr_array((pulls, (rows, columns)), shape=adjacency.shape)


def _along_hilbert_curve(count: int, order: int = 10) -> FloatArray:
    """Spread points over a square around the origin, so that any run of them is a compact patch."""
    steps = ((np.arange(count) + 0.5) / count * 4**order).astype(np.int64)
    x, y = np.zeros(count), np.zeros(count)
    for digit in range(order):
        side, quadrant = 2**digit, (steps >> 2 * digit) & 3
        x, y = (
            np.choose(quadrant, (y, x, x + side, 2 * side - 1 - y)),
            np.choose(quadrant, (x, y + side, y + side, side - 1 - x)),
        )
    return np.column_stack((x, y)) / 2**order - 0.5


@kernel
def _repulsion(coordinates: FloatArray, pushers: FloatArray, mass: float) -> FloatArray:
    """Add up pushes that fall off as 1/distance. A pusher is as wide as the nodes it stands for."""
    x, y = coordinates[0], coordinates[1]
    forces = np.zeros_like(coordinates)
    force_x, force_y = forces[0], forces[1]
    for pusher in range(len(pushers)):
        from_x, from_y = pushers[pusher, 0], pushers[pusher, 1]
        for node in range(len(x)):
            dx, dy = x[node] - from_x, y[node] - from_y
            strength = mass / (dx * dx + dy * dy + mass)
            force_x[node] += dx * strength
            force_y[node] += dy * strength
    return forces


@uncompiled_form_of(_repulsion)
def _repulsion_in_numpy(coordinates: FloatArray, pushers: FloatArray, mass: float) -> FloatArray:
    gaps = coordinates - pushers[:, :, None]
    return (gaps * (mass / ((gaps * gaps).sum(axis=1, keepdims=True) + mass))).sum(axis=0)


def _turn_level(places: FloatArray) -> FloatArray:
    """Turn a layout so that it is widest from left to right."""
    x, y = (places - places.mean(axis=0)).T
    points = x + 1j * y
    turned = points * np.exp(-0.5j * np.angle((points**2).sum()))
    return np.column_stack((turned.real, turned.imag))


def _fit_unit_disc(places: FloatArray) -> FloatArray:
    centered = places - (places.min(axis=0) + places.max(axis=0)) / 2
    return centered / (np.hypot(*centered.T).max() or 1.0)


def _move_apart(places: FloatArray, distance: float, rounds: int = 20) -> FloatArray:
    """Nudge the nodes that are closer than `distance`, so that their dots do not overlap."""
    for _ in range(rounds):
        first, second = KDTree(places).query_pairs(distance, output_type="ndarray").T
        between = places[first] - places[second]
        lengths = np.maximum(np.hypot(*between.T), 1e-12)[:, None]
        nudges = 0.4 * (distance - lengths) * between / lengths
        np.add.at(places, first, nudges)
        np.subtract.at(places, second, nudges)
    return places
