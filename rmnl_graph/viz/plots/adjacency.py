"""The adjacency matrix in the tree's order, where communities are blocks on the diagonal.

Leaf i from the left takes up the range from i to i + 1, in x and in y.
"""

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import counted, printable, short_number
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.titles import shown_names
from rmnl_graph.viz.colors import SOFT_INK
from rmnl_graph.viz.plots import canvas
from rmnl_graph.viz.plots.coloring import Coloring
from rmnl_graph.viz.plots.icicle import MOST_COLUMNS, NAME_SIZE, SMALLEST_NAMED_ROW, choose_bars

# In points: the least side of a cell and of one with lines around it, and the room for an outline.
SMALLEST_CELL, SMALLEST_TILE, OUTLINE = 1.5, 5, 14
# The matrix leaves at least this share of the axes' width to its margin.
MARGIN = 0.36
# In points: where the strip of colors begins and ends in the margin, and where text begins.
STRIP, INDENT = np.array([3, 10]), 14
CAPTION_HEIGHT = 11
SHORTEST_TITLE, TITLE_LENGTH = 8, 36
LIGHTEST, DARKEST = "#c3c8d0", "#343b4a"


def plot_adjacency(coloring: Coloring, adjacency: sp.coo_array, ax: Axes | None) -> Axes:
    """Draw the matrix, with the level's communities outlined in color and others in gray."""
    full, size = coloring.tree.full, adjacency.shape[0]
    is_new, ax = ax is None, canvas.bare_axes(ax, 13, 7)
    canvas.settle(ax)
    width, height = canvas.size_in_points(ax)
    side = min(0.95 * height, (1 - MARGIN) * width)
    row_height = side / size
    caption = _draw_cells(ax, adjacency, nodes_per_cell=int(np.ceil(SMALLEST_CELL / row_height)))
    if row_height >= SMALLEST_TILE:
        for draw in (ax.hlines, ax.vlines):
            draw(np.arange(1, size), 0, size, colors="white", linewidths=0.5, zorder=0.5)

    visible = _blocks(full, choose_bars(coloring, MOST_COLUMNS, side / OUTLINE))
    canvas.add_polygons(ax, visible, "none", edgecolors=SOFT_INK, linewidths=0.5, clip_on=False)
    blocks, colors = _blocks(full, coloring.communities), coloring.colors(coloring.communities)
    canvas.add_polygons(ax, blocks, colors, alpha=0.1, zorder=-1)
    widths = np.clip(full.sizes[coloring.communities] * row_height / 6, 0.5, 1.6)
    canvas.add_polygons(ax, blocks, "none", edgecolors=colors, linewidths=widths, joinstyle="miter")

    _draw_strip(ax, coloring, row_height)
    margin = _write_margin(ax, coloring, row_height, width - side)
    ax.set(xlim=(0, size + margin / row_height), ylim=(size, 0), aspect="equal")
    if is_new:
        ax.figure.figure.set_figwidth(0.2 + (side + margin) / canvas.POINTS_PER_INCH)
    coloring.add_legend(ax, drop=canvas.write_caption(ax, caption))
    return ax


def _blocks(full: Dendrogram, tree_nodes: IntArray) -> FloatArray:
    starts, stops = full.starts[tree_nodes], full.starts[tree_nodes] + full.sizes[tree_nodes]
    return canvas.rectangles(starts, starts, stops, stops)


def _draw_cells(ax: Axes, adjacency: sp.coo_array, nodes_per_cell: int) -> str:
    """Shade square cells by their weight, on a log scale so that lone edges show, and say how."""
    side = -(-adjacency.shape[0] // nodes_per_cell)
    places = (adjacency.row // nodes_per_cell, adjacency.col // nodes_per_cell)
    cells = np.ma.masked_equal(sp.coo_array((adjacency.data, places), (side, side)).toarray(), 0)
    lightest, heaviest = (cells.min(), cells.max()) if adjacency.nnz else (1.0, 1.0)
    ax.imshow(
        cells,
        cmap=LinearSegmentedColormap.from_list("weight", [LIGHTEST, DARKEST]),
        norm=LogNorm(min(lightest, heaviest / 4), heaviest),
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
    return caption


def _draw_strip(ax: Axes, coloring: Coloring, row_height: float) -> None:
    """Show the colors of the rows. Those without names are sorted, to a bar for each community."""
    full, communities = coloring.tree.full, coloring.communities
    borders = np.union1d(full.starts[communities], (full.starts + full.sizes)[communities])
    rows = full.leaf_order
    if coloring.shading is None:  # Each row shows its community.
        rows = full.holders(coloring.tree.levels[coloring.level])[rows]
    elif row_height < SMALLEST_NAMED_ROW:
        parts = np.searchsorted(borders, np.arange(len(rows)), side="right")
        rows = rows[np.lexsort((coloring.numbers[rows], parts))]
    changes = np.flatnonzero(np.diff(coloring.numbers[rows])) + 1
    ends = np.unique([0, *borders, *changes, len(rows)])
    # A gap opens each community that has room for one.
    has_gap = np.isin(ends[:-1], borders) & (np.diff(ends) * row_height > 3)
    left, right = len(rows) + STRIP / row_height
    runs = canvas.rectangles(left, ends[:-1] + has_gap * 1.2 / row_height, right, ends[1:])
    canvas.add_polygons(ax, runs, coloring.colors(rows[ends[:-1]]))


def _write_names(ax: Axes, coloring: Coloring, font: float) -> float:
    """Name each row, and return the width that this takes."""
    leaves = coloring.tree.full.leaf_order.tolist()
    names = list(map(printable, shown_names(coloring.tree, leaves)))
    for row, (leaf, name) in enumerate(zip(leaves, names, strict=True)):
        style = coloring.emphasis(leaf) | {"fontsize": font}
        canvas.write(ax, name, (len(leaves), row + 0.5), (INDENT, 0), **style)
    return font + max(canvas.text_width(name, font, "bold") for name in names)


def _write_margin(ax: Axes, coloring: Coloring, row_height: float, room: float) -> float:
    """Name the communities and, if they fit, the nodes. Return the width that this takes."""
    full, indent, captions = coloring.tree.full, float(INDENT), {}
    if are_named := row_height >= SMALLEST_NAMED_ROW:
        indent += _write_names(ax, coloring, min(0.95 * row_height, NAME_SIZE))
    else:
        names = zip(coloring.marked, shown_names(coloring.tree, coloring.marked), strict=True)
        captions = {leaf: f"◂ {printable(name)}" for leaf, name in names}
    is_bold = coloring.is_lit & (are_named or not coloring.is_lit.all())
    # A name and a size take about a dozen characters.
    fitting = int((room - indent) / (canvas.CHARACTER_WIDTH * canvas.FONT_SIZE)) - 12
    length = min(max(fitting, SHORTEST_TITLE), TITLE_LENGTH)
    for place in coloring.highlighted_first():
        node = coloring.communities[place]
        # Caption a community only if it stands out, or is tall enough to tell whose caption it is.
        if is_bold[node] or full.sizes[node] * row_height >= CAPTION_HEIGHT / 2:
            captions[node] = f"{coloring.caption(place, length)} ({full.sizes[node]:,})"
    nodes, middles = list(captions), full.starts + full.sizes / 2
    nodes = [nodes[at] for at in canvas.spaced(middles[nodes], CAPTION_HEIGHT / row_height)]
    for node in nodes:
        style = coloring.emphasis(node) | {"weight": "bold" if is_bold[node] else "normal"}
        canvas.write(ax, captions[node], (full.leaf_count, middles[node]), (indent, 0), **style)
    if coloring.names and not nodes:
        text = counted(len(coloring.names), "small community", "small communities")
        style = {"rotation": 270, "va": "center", "color": SOFT_INK}
        canvas.write(ax, text, (full.leaf_count, middles[full.root]), (indent, 0), **style)
    widths = (canvas.text_width(captions[node], weight="bold") for node in nodes)
    return indent + max(widths, default=canvas.FONT_SIZE)
