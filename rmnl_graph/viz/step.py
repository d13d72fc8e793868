"""One step of the algorithm: F_t beside H_t."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, renumber
from rmnl_graph.viz import canvas, marks
from rmnl_graph.viz.colors import ALONE, COLORS, HUES, SOFT_INK
from rmnl_graph.viz.layout import lay_out

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The space between the two graphs, as a share of the width of one.
GUTTER = 0.15


class StepPicture(NamedTuple):
    """What there is to draw of a step."""

    t: int
    # The names of the points, or None if they are cells.
    nodes: Sequence[Node] | None
    # On the points: the kNN digraph, which sets the layout, and F_t.
    knn: sp.csr_array
    common: sp.csr_array
    # H_t, and each point's vertex in it.
    blob_graph: sp.csr_array
    blob_before: IntArray
    # Any labels of the points that tell the blobs after the step apart.
    blob_after: IntArray


def plot_step(picture: StepPicture, seed: int, ax: "Axes | None") -> "Axes":
    """Draw both graphs in one axes, with each blob at the center of its points."""
    after = renumber(picture.blob_after)
    points, colors = _place_points(picture.knn, after, seed), _blob_colors(after)
    sizes = np.bincount(picture.blob_before)
    shift = np.array([(1 + GUTTER) * (np.ptp(points, axis=0).max() or 1.0), 0])
    sums = [np.bincount(picture.blob_before, weights=values) for values in points.T]
    blobs = np.column_stack(sums) / sizes[:, None] + shift
    blob_colors = np.empty_like(sizes)
    blob_colors[picture.blob_before] = colors

    ax = canvas.axes_or_new(ax, 10, 5.2)
    scale = marks.frame(ax, np.concatenate((points, points + shift)), margin=0.025)
    width = scale * shift[0]
    diameter = 0.7 * marks.dot_diameter(len(points), width)
    marks.draw_edges(ax, points, picture.common.tocoo(), colors)
    marks.draw_dots(ax, points, np.full(len(points), diameter), colors)
    if picture.nodes is not None and marks.names_fit(len(points), width):
        labeller, count = marks.Labeller(ax, scale, points, diameter), len(points)
        most = marks.most_names(count, width**2)
        marks.write_names(
            labeller, picture.nodes, points, np.full(count, diameter), np.zeros(count), most
        )
    ax.axvline(shift[0] / 2, color=COLORS[ALONE], linewidth=0.6)
    marks.draw_edges(ax, blobs, picture.blob_graph.tocoo(), blob_colors)
    large_first = np.argsort(-sizes, kind="stable")
    diameters = diameter * np.sqrt(sizes[large_first])
    marks.draw_dots(ax, blobs[large_first], diameters, blob_colors[large_first])

    t, change = picture.t, f"{len(sizes):,} before the step, {after.max() + 1:,} after"
    _write_heading(ax, 0.0, f"$F_{{{t}}}$", "points that share most of their neighbors")
    _write_heading(ax, shift[0], f"$H_{{{t}}}$", f"blobs: {change}")
    return ax


def _place_points(knn: sp.csr_array, groups: IntArray, seed: int) -> FloatArray:
    order = np.argsort(groups, kind="stable")
    adjacency = (knn + knn.T)[order][:, order].tocoo()
    return lay_out(adjacency, groups[order], seed)[np.argsort(order)]


def _blob_colors(labels: IntArray) -> IntArray:
    """Give the points of the largest blob the first hue, and so on. Singletons are gray."""
    sizes = np.bincount(labels)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return np.where(sizes > 1, ranks % len(HUES), ALONE)[labels]


def _write_heading(ax: "Axes", x: float, symbol: str, caption: str) -> None:
    style = {"xycoords": ("data", "axes fraction"), "ha": "center", "va": "baseline"}
    canvas.write(ax, symbol, (x, 1), (0, 19), fontsize=13, **style).set_parse_math(True)
    canvas.write(ax, caption, (x, 1), (0, 5), fontsize=9, color=SOFT_INK, **style)
