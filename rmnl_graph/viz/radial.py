"""Positions, sizes and colors for the files that Cytoscape and Gephi open."""

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.colors import ALONE, COLORS, level_colors

# In the viewers' units: a leaf's diameter, the least radius, and the rim's length for each row.
LEAF_SIZE, LEAST_RADIUS, ROOM = 10, 250, 24


def radial_tree(
    tree: CommunityTree, nodes: IntArray, parent_rows: IntArray
) -> dict[str, list[float] | list[str]]:
    """Lay out some tree nodes, parents first, with the root in the middle and the ends on a circle.

    The colors are those of the best level in the plots and on the page.
    """
    full, heights = tree.full, [0] * len(nodes)
    for row, parent in zip(range(len(nodes) - 1, 0, -1), parent_rows[:0:-1].tolist(), strict=True):
        heights[parent] = max(heights[parent], heights[row] + 1)
    # Each end of a branch gets the same angle, and a parent stands in the middle of its ends.
    ends = np.sort(full.starts[nodes[np.equal(heights, 0)]])
    spans = np.searchsorted(ends, (full.starts[nodes], full.starts[nodes] + full.sizes[nodes]))
    angles = np.pi * spans.sum(axis=0) / len(ends)
    rim = max(LEAST_RADIUS, ROOM * len(nodes) / (2 * np.pi))
    radii = rim * (1 - np.divide(heights, heights[0])) if heights[0] else np.zeros(1)
    hues = np.append(level_colors(tree)[tree.best_level], ALONE)
    return {
        "x": (radii * np.cos(angles)).round(1).tolist(),
        "y": (radii * np.sin(angles)).round(1).tolist(),
        "size": (LEAF_SIZE * full.sizes[nodes] ** 0.3).round(1).tolist(),
        "color": [COLORS[hue] for hue in hues[tree.level_columns()["community"][nodes]].tolist()],
    }
