"""Positions, sizes and colors for the files that Cytoscape and Gephi open.

A viewer fits the whole drawing into its window, so whatever is to be seen at first is given as a
share of the drawing's radius.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.colors import ALONE, COLORS, level_colors, tinted
from rmnl_graph.viz.layout import keep_apart

# In the viewers' units: a leaf's size, the least radius, and the rim's length for each row.
LEAF_SIZE, LEAST_RADIUS, ROOM = 10, 250, 24
# A community's size is this share of the radius, times this power of its share of the nodes.
ROOT_SIZE, SIZE_POWER = 0.06, 0.3
# An end's angle grows as this power of its size, which leaves room for the smallest.
ANGLE_POWER = 0.7
# So many of the largest communities are moved apart, until each has so many times its radius.
SET_APART, ELBOW_ROOM = 60, 1.6
# An edge is this share as wide as its child is large, and has this much of its color.
EDGE_WIDTH, EDGE_TINT = 0.25, 0.45
# The largest font as a share of the radius, which is 12 pixels in a window of 1,000, and how many
# labels are fitted around each other. A label is wrapped at so many times its font's size.
LARGEST_FONT, FITTED_LABELS, LABEL_WIDTH = 0.026, 400, 8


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
        places[largest] = keep_apart(places[largest], ELBOW_ROOM * sizes[largest], rounds=20)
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
