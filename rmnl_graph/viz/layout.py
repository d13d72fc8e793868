"""Layouts: by forces for a network, and radial for a tree that Cytoscape or Gephi opens.

A viewer fits the whole drawing into its window, so whatever is to be seen at first is given as a
share of the drawing's radius.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from rmnl_graph.common.arrays import FloatArray, IntArray, grouped
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.colors import ALONE, COLORS, level_colors, tinted

ROUNDS = 300
# In each round, this many nodes push the others away on behalf of all.
PUSHERS = 128
GRAVITY = 0.06
MOMENTUM = 0.7
# An edge between two groups pulls this much, compared with one inside a group.
PULL_BETWEEN_GROUPS = 0.3
# Nodes end up at least about this share of the spacing apart that an even spread would give.
LEAST_SPACING = 0.6
# A component is small if it has less than this share of the largest's nodes, and at most so many.
SMALL_COMPONENT = 0.1
MOST_IN_A_RING = 25

# In the viewers' units: a leaf's size, the least radius, and the rim's length for each row.
LEAF_SIZE, LEAST_RADIUS, ROOM = 10, 250, 24
# A community's size is this share of the radius, times this power of its share of the nodes.
ROOT_SIZE, SIZE_POWER = 0.06, 0.3
# An end's angle grows as this power of its size, which leaves room for the smallest.
ANGLE_POWER = 0.7
# So many of the largest communities are moved apart, until each has so many times its radius.
SET_APART, CLEARANCE = 60, 1.6
# An edge is this share as wide as its child is large, and has this much of its color.
EDGE_WIDTH, EDGE_TINT = 0.25, 0.45
# The largest font as a share of the radius, which is 12 pixels in a window of 1,000, and how many
# labels are fitted around each other. A label is wrapped at so many times its font's size.
LARGEST_FONT, FITTED_LABELS, LABEL_WIDTH = 0.026, 400, 8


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
    return _fit_unit_disc(_move_apart(places, LEAST_SPACING * np.sqrt(np.pi / size)))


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
    spacing = min(LEAST_SPACING * np.sqrt(np.pi / len(main)), 0.2)
    (_, bottom), (x, top) = places[main].min(axis=0), places[main].max(axis=0)
    radii = spacing * (np.sqrt(sizes) - 1) * 0.8
    widths = 2 * radii + 1.5 * spacing
    # Very many of them make a square, and not a long strip.
    bottom = min(bottom, top - np.sqrt(np.sum(widths[is_small] ** 2)))
    _, starts, members = grouped(component)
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


class RadialTree(NamedTuple):
    """Columns for some tree nodes, and for the edge into each of them but the first."""

    nodes: dict[str, list]
    edges: dict[str, list]
    radius: float


def radial_tree(tree: CommunityTree, nodes: IntArray, parent_rows: IntArray) -> RadialTree:
    """Lay out some tree nodes, parents first, with the root in the middle and the ends on a circle.

    The colors are those of the best level in the plots and on the page.
    """
    full, parents = tree.full, parent_rows.tolist()
    heights, depths = [0] * len(nodes), [0] * len(nodes)
    for row in range(1, len(nodes)):
        depths[row] = depths[parents[row]] + 1
    for row in range(len(nodes) - 1, 0, -1):
        heights[parents[row]] = max(heights[parents[row]], heights[row] + 1)
    # Each end of a branch gets an angle by its size, and a parent stands in the middle of its ends.
    ends = nodes[np.equal(heights, 0)]
    ends = ends[np.argsort(full.starts[ends])]
    borders = np.append(0, np.cumsum(full.sizes[ends] ** ANGLE_POWER))
    runs = (full.starts[nodes], full.starts[nodes] + full.sizes[nodes])
    angles = np.pi * borders[np.searchsorted(full.starts[ends], runs)].sum(axis=0) / borders[-1]
    rim = max(LEAST_RADIUS, ROOM * len(nodes) / (2 * np.pi))
    radii = rim * np.divide(depths, np.add(depths, heights).clip(1))
    sizes = ROOT_SIZE * rim * (full.sizes[nodes] / full.leaf_count) ** SIZE_POWER
    sizes = np.where(nodes < full.leaf_count, sizes.clip(max=LEAF_SIZE), sizes)
    places = radii[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))
    largest = np.argsort(-full.sizes[nodes], kind="stable")[:SET_APART]
    largest = largest[np.array(heights)[largest] > 0]
    for _ in range(4):  # The root is pushed too, and is put back each time.
        places[largest] = keep_apart(places[largest], CLEARANCE * sizes[largest], rounds=20)
        places[0] = 0
    hues = np.append(level_colors(tree)[tree.best_level], ALONE)
    hues = hues[tree.places(tree.best_level)[nodes]].tolist()
    pale = [tinted(color, EDGE_TINT) for color in COLORS]
    drawn = {
        "x": places[:, 0].round(1).tolist(),
        "y": places[:, 1].round(1).tolist(),
        "size": sizes.round(1).tolist(),
        "color": [COLORS[hue] for hue in hues],
    }
    widths = (EDGE_WIDTH * sizes[1:]).round(2).tolist()
    return RadialTree(drawn, {"weight": widths, "color": [pale[hue] for hue in hues[1:]]}, rim)


def font_sizes(drawing: RadialTree, labels: Sequence[str]) -> FloatArray:
    """Give each label, in their order, the largest font at which it covers no earlier one.

    Cytoscape draws all labels, so those of small communities are left to be read by zooming in.
    """
    places = np.column_stack((drawing.nodes["x"], drawing.nodes["y"]))
    lengths = 0.55 * np.array([len(label) for label in labels]).clip(1)
    # Half of each label's width and height, for a font of size 1.
    shapes = (
        np.column_stack((lengths.clip(max=LABEL_WIDTH), np.ceil(lengths / LABEL_WIDTH) * 1.1)) / 2
    )
    largest = LARGEST_FONT * drawing.radius
    least = min(ROOM / 4, largest)
    fonts = np.full(len(labels), least)
    for row in range(min(len(labels), FITTED_LABELS)):
        gaps = abs(places[:row] - places[row]) - fonts[:row, None] * shapes[:row]
        fonts[row] = max((gaps / shapes[row]).max(axis=1).min(initial=largest), least)
    return fonts
