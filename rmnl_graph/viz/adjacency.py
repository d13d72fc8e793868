"""The adjacency matrix in the tree's order, where communities are blocks on the diagonal."""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import short_number
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.viz import canvas
from rmnl_graph.viz.coloring import Coloring
from rmnl_graph.viz.colors import SOFT_INK
from rmnl_graph.viz.icicle import MOST_COLUMNS, choose_bars
from rmnl_graph.viz.margin import add_legend, draw_margin, margin_inches

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points: the least side of a cell and of one with lines around it, and the room for an outline.
SMALLEST_CELL = 1.5
SMALLEST_TILE = 5
OUTLINE = 14
LIGHTEST = "#c3c8d0"
DARKEST = "#343b4a"


def plot_adjacency(
    tree: CommunityTree, adjacency: sp.coo_array, coloring: Coloring, ax: "Axes | None"
) -> "Axes":
    """Draw the matrix, with the level's communities outlined in color and others in gray."""
    full = tree.full
    ax = canvas.axes_or_new(ax, 6.8 + margin_inches(tree, coloring), 7)
    ax.set_box_aspect(1)
    ax.set_anchor("W")
    ax.apply_aspect()
    row_height = canvas.size_in_points(ax)[1] / full.leaf_count
    _draw_cells(ax, adjacency, nodes_per_cell=int(np.ceil(SMALLEST_CELL / row_height)))
    if row_height >= SMALLEST_TILE:
        _draw_grid(ax, full.leaf_count)

    visible = choose_bars(tree, coloring, MOST_COLUMNS, row_height * full.leaf_count / OUTLINE)
    thin = {"edgecolors": SOFT_INK, "linewidths": 0.5, "alpha": 0.7}
    canvas.add_polygons(ax, _blocks(full, visible), facecolors="none", **thin)
    blocks = _blocks(full, coloring.communities)
    canvas.add_polygons(ax, blocks, facecolors=coloring.rgba(coloring.colors, 0.1), zorder=-1)
    widths = np.clip(full.sizes[coloring.communities] * row_height / 6, 0.5, 1.6)
    outlines = {"edgecolors": coloring.rgba(coloring.colors), "linewidths": widths}
    canvas.add_polygons(ax, blocks, facecolors="none", joinstyle="miter", **outlines)

    canvas.quiet_frame(ax)
    ax.spines[:].set(visible=True, color=LIGHTEST, zorder=0)
    ax.set_xticks([])
    ax.set_xlim(0, full.leaf_count)
    draw_margin(ax, tree, coloring)
    add_legend(ax, coloring, drop=16)
    return ax


def _blocks(full: Dendrogram, tree_nodes: IntArray) -> FloatArray:
    starts, stops = full.starts[tree_nodes], full.starts[tree_nodes] + full.sizes[tree_nodes]
    return canvas.rectangles(starts, starts, stops, stops)


def _draw_grid(ax: "Axes", size: int) -> None:
    at = np.arange(1, size)
    for lines in (canvas.paths((at, 0), (at, size)), canvas.paths((0, at), (size, at))):
        canvas.add_lines(ax, lines, colors="white", linewidths=0.5, zorder=0.5)


def _draw_cells(ax: "Axes", adjacency: sp.coo_array, nodes_per_cell: int) -> None:
    """Shade square cells by the weight in them, on a log scale so that lone edges still show."""
    side = -(-adjacency.shape[0] // nodes_per_cell)
    places = (adjacency.row // nodes_per_cell, adjacency.col // nodes_per_cell)
    cells = np.ma.masked_equal(sp.coo_array((adjacency.data, places), (side, side)).toarray(), 0)
    lightest, heaviest = (cells.min(), cells.max()) if adjacency.nnz else (1.0, 1.0)
    colors = canvas.matplotlib("colors")
    ax.imshow(
        cells,
        cmap=colors.LinearSegmentedColormap.from_list("weight", [LIGHTEST, DARKEST]),
        norm=colors.LogNorm(min(lightest, heaviest / 4), heaviest),
        extent=(0, side * nodes_per_cell, side * nodes_per_cell, 0),
        origin="upper",
        aspect="auto",
        interpolation="nearest",
    )
    caption = "Tree order"
    if nodes_per_cell > 1:
        caption += f", {nodes_per_cell:,} nodes to a row"
    if lightest < heaviest:
        pale, dark = short_number(lightest), short_number(heaviest)
        caption += f". Weight in a cell: {pale} (pale) to {dark} (dark)"
    ax.set_xlabel(caption, color=SOFT_INK, fontsize=canvas.FONT_SIZE)
