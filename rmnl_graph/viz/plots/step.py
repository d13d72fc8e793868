"""One step of the algorithm: F_t beside H_t."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, renumber
from rmnl_graph.viz.colors import ALONE, COLORS, HUES, SOFT_INK
from rmnl_graph.viz.layout import lay_out
from rmnl_graph.viz.plots import canvas, marks

# The space between the two graphs, as a share of the width of one.
GUTTER = 0.15


def plot_step(
    t: int,
    graphs: Sequence[sp.csr_array],
    blob_before: IntArray,
    blob_after: IntArray,
    names: Sequence[Node] | None,
    seed: int,
    ax: Axes | None,
) -> Axes:
    """Draw F_t and H_t in one axes, with each blob at the center of its points.

    The graphs are the kNN digraph, which sets the layout, F_t and H_t. For each point, there is its
    vertex in H_t, a label of its blob after the step and, unless the points are cells, its name.
    """
    knn, common, blob_graph = graphs
    after = renumber(blob_after)
    points, colors = _place_points(knn, after, seed), _blob_colors(after)
    sizes = np.bincount(blob_before)
    shift = np.array([(1 + GUTTER) * (np.ptp(points, axis=0).max() or 1.0), 0])
    sums = [np.bincount(blob_before, weights=values) for values in points.T]
    blobs = np.column_stack(sums) / sizes[:, None] + shift
    blob_colors = np.empty((len(sizes), 4))
    blob_colors[blob_before] = colors

    ax = canvas.bare_axes(ax, 10, 5.2)
    scale = marks.frame(ax, np.concatenate((points, points + shift)), margin=0.025)
    width = scale * shift[0]
    diameter = 0.7 * marks.dot_diameter(len(points), width)
    diameters = np.full(len(points), diameter)
    marks.draw_edges(ax, points, common.tocoo(), colors)
    marks.draw_dots(ax, points, diameters, colors)
    if names is not None and marks.names_fit(len(points), width):
        labeller = marks.Labeller(ax, scale, points, diameters)
        labeller.write_names(names, points, diameters, np.zeros(len(points)))
    ax.axvline(shift[0] / 2, color=COLORS[ALONE], linewidth=0.6)
    marks.draw_edges(ax, blobs, blob_graph.tocoo(), blob_colors)
    large_first = np.argsort(-sizes, kind="stable")
    diameters = diameter * np.sqrt(sizes[large_first])
    marks.draw_dots(ax, blobs[large_first], diameters, blob_colors[large_first])

    change = f"{len(sizes):,} before the step, {after.max() + 1:,} after"
    _write_heading(ax, 0.0, f"$F_{{{t}}}$", "points that share most of their neighbors")
    _write_heading(ax, shift[0], f"$H_{{{t}}}$", f"blobs: {change}")
    return ax


def _place_points(knn: sp.csr_array, groups: IntArray, seed: int) -> FloatArray:
    order = np.argsort(groups, kind="stable")
    adjacency = (knn + knn.T)[order][:, order].tocoo()
    return lay_out(adjacency, groups[order], seed)[np.argsort(order)]


def _blob_colors(labels: IntArray) -> FloatArray:
    """Give the points of the largest blob the first hue, and so on. Singletons are gray."""
    sizes = np.bincount(labels)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return to_rgba_array(COLORS)[np.where(sizes > 1, ranks % len(HUES), ALONE)[labels]]


def _write_heading(ax: Axes, x: float, symbol: str, caption: str) -> None:
    style = {"xycoords": ("data", "axes fraction"), "ha": "center", "va": "baseline"}
    canvas.write(ax, symbol, (x, 1), (0, 19), fontsize=13, **style).set_parse_math(True)
    canvas.write(ax, caption, (x, 1), (0, 5), fontsize=9, color=SOFT_INK, **style)
