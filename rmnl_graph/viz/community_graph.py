"""The communities of a level as discs, and the weight between them as lines."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from rmnl_graph.analysis.links import weights_between
from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.common.notices import counted, short_number, shortened
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz import canvas, marks
from rmnl_graph.viz.coloring import Coloring
from rmnl_graph.viz.colors import FADED, SOFT_INK
from rmnl_graph.viz.layout import keep_apart, lay_out
from rmnl_graph.viz.margin import add_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DISCS = 30
# Of each community's links, so many of the heaviest are drawn.
LINKS_EACH = 4
# The discs' total area, as a share of that of the layout.
INK_SHARE = 0.1
WIDEST_LINE = 9.0


def plot_community_graph(
    tree: CommunityTree, adjacency: sp.coo_array, coloring: Coloring, seed: int, ax: "Axes | None"
) -> "Axes":
    """Draw the largest communities, and any that are highlighted."""
    seed = check_integer(seed, "seed", 0)
    if not len(coloring.communities):
        raise ValueError(f"level {coloring.level} has no community, only nodes that are alone")
    shown = np.sort(coloring.highlighted_first()[:MOST_DISCS])
    sizes = tree.full.sizes[coloring.communities[shown]]
    weights = weights_between(tree, adjacency, coloring.level)[shown][:, shown].toarray()
    np.fill_diagonal(weights, 0)
    links = _strongest(weights)
    radii = np.sqrt(INK_SHARE * sizes / sizes.sum())
    places = lay_out(links, np.zeros(len(shown), dtype=int), seed)
    places = keep_apart(places, radii + 0.55 / np.sqrt(len(shown)))

    ax = canvas.axes_or_new(ax, *((7.5, 5.5) if len(shown) <= 15 else (10, 8)))
    ax.set_axis_off()
    lines_below = _write_caption(ax, len(shown), len(coloring.communities), weights, links)
    add_legend(ax, coloring, drop=6 + 10 * lines_below)
    canvas.settle(ax)
    reach = radii[:, None] + np.array((0.2, 0))  # Titles are wide.
    corners = np.vstack((places - reach, places + reach))
    scale = marks.frame(ax, corners, margin=0.08)
    # Limits that fill the axes give the labels all the room, and keep the scale as it is.
    half = np.outer(canvas.size_in_points(ax), (-0.5, 0.5)) / scale
    ax.set(xlim=np.mean(ax.get_xlim()) + half[0], ylim=np.mean(ax.get_ylim()) + half[1])
    lines, widths = _draw_links(ax, places, links, coloring.is_lit[coloring.communities[shown]])
    # Labels avoid the lines too, so each line is given to the labeller as a row of dots.
    along = np.linspace(lines[:, 0], lines[:, 1], 16).reshape(-1, 2)
    obstacles = np.append(2 * scale * radii, np.tile(1.2 * widths + 1, 16))
    labeller = marks.Labeller(ax, scale, np.vstack((places, along)), obstacles)
    for community, place, radius in zip(coloring.communities[shown], places, radii, strict=True):
        is_pie = coloring.shading is not None
        _draw_disc(
            ax,
            place,
            radius,
            coloring.of_tree_nodes[tree.full.leaves(community) if is_pie else [community]],
            coloring,
        )
        labeller.reserve(place, 2 * scale * radius)
    for at, number in enumerate(shown.tolist()):
        title = shortened(coloring.titles[number], 34 if len(shown) <= 15 else 20)
        is_lit = coloring.is_lit[coloring.communities[number]]
        style = {"fontsize": 8 if len(shown) <= 15 else 7} | ({} if is_lit else {"color": SOFT_INK})
        name = coloring.names[number]
        tag = f"\n{name} ({sizes[at]:,})"
        for text in (title + tag, shortened(title, 14) + tag, name):
            if labeller.write(
                text, places[at], 2 * scale * radii[at] + 2, in_layout=False, **style
            ):
                break
    return ax


def _strongest(weights: FloatArray) -> sp.coo_array:
    kept = np.zeros(weights.shape, dtype=bool)
    np.put_along_axis(kept, np.argsort(-weights, axis=1, kind="stable")[:, :LINKS_EACH], True, 1)
    return sp.coo_array(weights * (kept | kept.T))


def _draw_links(
    ax: "Axes", places: FloatArray, links: sp.coo_array, is_lit: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Draw the links, and return their ends and their widths."""
    upper = sp.triu(links, format="coo")
    shares = np.sqrt(upper.data / upper.data.max(initial=np.finfo(float).tiny))
    colors = np.tile(canvas.matplotlib("colors").to_rgba(SOFT_INK), (upper.nnz, 1))
    colors[:, 3] = np.where(is_lit[upper.row] | is_lit[upper.col], 0.3 + 0.25 * shares, 0.1)
    lines = np.stack((places[upper.row], places[upper.col]), axis=1)
    widths = np.maximum(WIDEST_LINE * shares, 0.5)
    canvas.add_lines(ax, lines, colors=colors, linewidths=widths.tolist() or 1, zorder=1)
    return lines, widths


def _draw_disc(
    ax: "Axes", center: FloatArray, radius: float, colors: IntArray, coloring: Coloring
) -> None:
    """Draw a pie with a slice for each color, in proportion to how often it is listed."""
    numbers, counts = np.unique(colors[colors != FADED], return_counts=True)
    numbers, counts = np.append(numbers, FADED), np.append(counts, len(colors) - counts.sum())
    angles = np.pi / 2 - 2 * np.pi * np.append(0, np.cumsum(counts)) / len(colors)
    slices = []
    for part in np.flatnonzero(counts):
        turn = np.linspace(angles[part], angles[part + 1], 90)
        rim = center + radius * np.column_stack((np.cos(turn), np.sin(turn)))
        slices.append(rim if counts[part] == len(colors) else np.vstack((rim, center)))
    fills = coloring.rgba(numbers[counts > 0])
    canvas.add_polygons(ax, slices, facecolors=fills, edgecolors="white", linewidths=0.5, zorder=2)


def _write_caption(
    ax: "Axes", shown: int, total: int, weights: FloatArray, links: sp.coo_array
) -> int:
    """Say what the marks stand for, and return the number of lines."""
    parts = [counted(total, "community", "communities") + ", area by size"]
    if shown < total:
        parts[0] = f"The largest {shown} of {parts[0]}"
    if links.nnz:
        parts.append(f"Line width by √weight, up to a weight of {short_number(weights.max())}")
    if links.nnz < np.count_nonzero(weights):
        parts[-1] += f"; the {LINKS_EACH} heaviest of each"
    letters = canvas.size_in_points(ax)[0] / (canvas.CHARACTER_WIDTH * canvas.FONT_SIZE)
    lines = textwrap.wrap(". ".join(parts), max(int(letters), 20))
    canvas.write_below(ax, "\n".join(lines))
    return len(lines)
