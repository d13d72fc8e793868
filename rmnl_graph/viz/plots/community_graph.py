"""The communities of a level as discs, and the weight between them as lines."""

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array

from rmnl_graph.analysis.links import weights_between
from rmnl_graph.common.arrays import BoolArray, FloatArray
from rmnl_graph.common.notices import counted, short_number, shortened
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.viz.colors import SOFT_INK
from rmnl_graph.viz.layout import keep_apart, lay_out
from rmnl_graph.viz.plots import canvas, marks
from rmnl_graph.viz.plots.coloring import Coloring

MOST_DISCS = 30
# Of each community's links, so many of the heaviest are drawn.
LINKS_EACH = 4
# The discs' total area, as a share of that of the layout.
INK_SHARE = 0.1
WIDEST_LINE = 9.0


def plot_community_graph(
    coloring: Coloring, adjacency: sp.coo_array, seed: int, ax: Axes | None
) -> Axes:
    """Draw the largest communities, and any that are highlighted."""
    tree, seed = coloring.tree, check_integer(seed, "seed", 0)
    if not len(coloring.communities):
        raise ValueError(f"level {coloring.level} has no community, only nodes that are alone")
    shown = np.sort(coloring.highlighted_first()[:MOST_DISCS])
    communities = coloring.communities[shown]
    sizes = tree.full.sizes[communities]
    weights = weights_between(tree, adjacency, coloring.level)[shown][:, shown].toarray()
    np.fill_diagonal(weights, 0)
    links = _strongest(weights)
    radii = np.sqrt(INK_SHARE * sizes / sizes.sum())
    places = lay_out(links, np.zeros(len(shown), dtype=int), seed)
    places = keep_apart(places, radii + 0.55 / np.sqrt(len(shown)))

    figure_size, font, length = ((7.5, 5.5), 8, 34) if len(shown) <= 15 else ((10, 8), 7, 20)
    ax = canvas.bare_axes(ax, *figure_size)
    caption = _caption(len(coloring.communities), weights, links)
    coloring.add_legend(ax, drop=canvas.write_caption(ax, caption))
    canvas.settle(ax)
    reach = radii[:, None] + np.array((0.2, 0))  # Titles are wide.
    corners = np.vstack((places - reach, places + reach))
    scale = marks.frame(ax, corners, margin=0.08)
    # Limits that fill the axes give the labels all the room, and keep the scale as it is.
    half = np.outer(canvas.size_in_points(ax), (-0.5, 0.5)) / scale
    ax.set(xlim=np.mean(ax.get_xlim()) + half[0], ylim=np.mean(ax.get_ylim()) + half[1])
    lines, widths = _draw_links(ax, places, links, coloring.is_lit[communities])
    # Labels avoid the lines too, so each line is given to the labeller as a row of dots.
    along = np.linspace(lines[:, 0], lines[:, 1], 16).reshape(-1, 2)
    obstacles = np.append(2 * scale * radii, np.tile(1.2 * widths + 1, 16))
    labeller = marks.Labeller(ax, scale, np.vstack((places, along)), obstacles)
    for community, place, radius in zip(communities, places, radii, strict=True):
        parts = [community] if coloring.shading is None else tree.full.leaves(community)
        _draw_pie(ax, place, radius, *coloring.make_up(parts))
        labeller.reserve(place, 2 * scale * radius)
    for at, number in enumerate(shown.tolist()):
        name, title = coloring.names[number], shortened(coloring.titles[number], length)
        tag = f"\n{name} ({sizes[at]:,})"
        style = coloring.emphasis(communities[at]) | {"fontsize": font, "in_layout": False}
        for text in (title + tag, shortened(title, 14) + tag, name):
            if labeller.write(text, places[at], 2 * scale * radii[at] + 2, **style):
                break
    return ax


def _strongest(weights: FloatArray) -> sp.coo_array:
    kept = np.zeros(weights.shape, dtype=bool)
    np.put_along_axis(kept, np.argsort(-weights, axis=1, kind="stable")[:, :LINKS_EACH], True, 1)
    return sp.coo_array(weights * (kept | kept.T))


def _draw_links(
    ax: Axes, places: FloatArray, links: sp.coo_array, is_lit: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Draw the links, and return their ends and their widths."""
    upper = sp.triu(links, format="coo")
    shares = np.sqrt(upper.data / upper.data.max(initial=np.finfo(float).tiny))
    colors = to_rgba_array([SOFT_INK] * upper.nnz)
    colors[:, 3] = np.where(is_lit[upper.row] | is_lit[upper.col], 0.3 + 0.25 * shares, 0.1)
    lines = np.stack((places[upper.row], places[upper.col]), axis=1)
    widths = np.maximum(WIDEST_LINE * shares, 0.5)
    ax.add_collection(LineCollection(list(lines), colors=colors, lw=list(widths) or 1, zorder=1))
    return lines, widths


def _draw_pie(
    ax: Axes, center: FloatArray, radius: float, colors: FloatArray, shares: FloatArray
) -> None:
    """Draw a slice in each color, clockwise from the top, from one of the shares to the next."""
    turns = 2 * np.pi * np.linspace(shares[:-1], shares[1:], 90, axis=1)
    rims = center + radius * np.stack((np.sin(turns), np.cos(turns)), axis=-1)
    slices = rims if len(rims) == 1 else [np.vstack((rim, center)) for rim in rims]
    canvas.add_polygons(ax, slices, colors, edgecolors="white", linewidths=0.5, zorder=2)


def _caption(total: int, weights: FloatArray, links: sp.coo_array) -> str:
    parts = [counted(total, "community", "communities") + ", area by size"]
    if len(weights) < total:
        parts[0] = f"The largest {len(weights)} of {parts[0]}"
    if links.nnz:
        parts.append(f"Line width by √weight, up to a weight of {short_number(weights.max())}")
    if links.nnz < np.count_nonzero(weights):
        parts[-1] += f"; the {LINKS_EACH} heaviest of each"
    return ". ".join(parts)
