"""The nodes as colored dots: in a layout of the network, or in an embedding such as a UMAP."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from matplotlib import pyplot
from matplotlib.axes import Axes

from rmnl_graph.common.arrays import FloatArray, Node
from rmnl_graph.common.notices import printable, shortened
from rmnl_graph.inputs.attributes import rows_of_cells
from rmnl_graph.inputs.kinds import is_anndata
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import shown_names
from rmnl_graph.viz.colors import INK
from rmnl_graph.viz.layout import keep_apart, lay_out_components
from rmnl_graph.viz.plots import canvas, marks
from rmnl_graph.viz.plots.coloring import Coloring
from rmnl_graph.viz.plots.icicle import plot_icicle

MOST_TAGS = 20
TAG_LENGTH = 16
# A tag would hide a community that has less than this share of the nodes.
SMALLEST_TAGGED = 0.01
MOST_MARKED = 60
# Up to this many nodes, hubs are given room for their larger dots.
MOST_SPREAD = 500

MOST_NAMED_IN_EMBEDDING = 40


def plot_network(
    coloring: Coloring, adjacency: sp.coo_array, pos: Mapping | None, seed: int, ax: Axes | None
) -> Axes:
    """Draw the nodes and the edges. All arrays here are in the tree's order."""
    seed = check_integer(seed, "seed", 0)
    tree, full = coloring.tree, coloring.tree.full
    importance = _importance(adjacency)
    # Compared with the usual dot.
    widths = 0.5 + np.sqrt(importance)
    widths /= widths.mean()
    if pos is None:
        # The layout follows the best level whichever is shown, so that levels can be compared.
        groups = full.labels(tree.levels[tree.best_level])[full.leaf_order]
        places = lay_out_components(adjacency, groups, seed)
        if full.leaf_count <= MOST_SPREAD:
            places = keep_apart(places, 0.78 * widths / np.sqrt(full.leaf_count), rounds=40)
    else:
        places = _given_places(pos, tree.members(full.root))

    is_new, ax = ax is None, canvas.bare_axes(ax, 9.5, 8)
    names_fit = marks.names_fit(full.leaf_count, max(canvas.size_in_points(ax)))
    coloring.add_legend(ax, of_level=names_fit)
    if is_new:
        canvas.settle(ax)
    scale = marks.frame(ax, places, margin=0.04)
    diameters = widths * marks.dot_diameter(full.leaf_count, min(canvas.size_in_points(ax)))
    colors = coloring.colors(full.leaf_order)
    marks.draw_edges(ax, places, adjacency, colors)
    marks.draw_dots(ax, places, diameters, colors)

    labeller = marks.Labeller(ax, scale, places, diameters)
    is_named = coloring.is_lit[full.leaf_order]
    if 0 < len(coloring.marked) <= MOST_MARKED:
        _name_marked(ax, labeller, coloring, places, diameters + 3)
        is_named[full.starts[coloring.marked]] = False
    if not names_fit or len(coloring.names) > len(coloring.scheme.hues):
        _tag_communities(labeller, coloring, places, MOST_TAGS // (2 if names_fit else 1))
    if names_fit:
        names = shown_names(tree, full.leaf_order[is_named].tolist())
        labeller.write_names(names, places[is_named], diameters[is_named], importance[is_named])
    return ax


def _importance(adjacency: sp.coo_array) -> FloatArray:
    """Score each node from 0 to 1 by its number of edges, and less by their weight."""
    degrees = np.bincount(adjacency.row, minlength=adjacency.shape[0])
    shares = adjacency.data / adjacency.data.max(initial=0)
    scores = degrees**0.75 * np.bincount(adjacency.row, shares, len(degrees)) ** 0.25
    return scores / (scores.max() or 1.0)


def _given_places(pos: Mapping[Node, Any], nodes: list[Node]) -> FloatArray:
    if not isinstance(pos, Mapping):
        raise TypeError(f"pos must map each node to its (x, y), not be a {type(pos).__name__}")
    places = np.empty((len(nodes), 2))
    for row, node in enumerate(nodes):
        try:
            x, y = pos[node]
            places[row] = np.asarray_chkfinite((x, y), dtype=float)
        except (KeyError, TypeError, ValueError):
            raise ValueError(f"pos has no finite (x, y) for node {node!r}") from None
    return places


def _name_marked(
    ax: Axes, labeller: marks.Labeller, coloring: Coloring, places: FloatArray, rings: FloatArray
) -> None:
    """Ring and name the nodes that were highlighted one by one."""
    rows = coloring.tree.full.starts[coloring.marked]
    x, y = places[rows].T
    ax.scatter(x, y, s=rings[rows] ** 2, facecolors="none", edgecolors=INK, zorder=3)
    for row, name in zip(rows, shown_names(coloring.tree, coloring.marked), strict=True):
        labeller.write(printable(name), places[row], rings[row], fontsize=8, weight="bold")


def _tag_communities(
    labeller: marks.Labeller, coloring: Coloring, places: FloatArray, most: int
) -> None:
    """Name the largest communities, each at its member that is nearest to its middle."""
    full, has_highlight = coloring.tree.full, not coloring.is_lit.all()
    for number in coloring.highlighted_first()[:most]:
        community = coloring.communities[number]
        members = places[full.starts[full.leaves(community)]]
        is_tiny = len(members) < SMALLEST_TAGGED * len(places)
        if not coloring.is_lit[community] or (is_tiny and not has_highlight):
            break
        nearest = np.hypot(*(members - np.median(members, axis=0)).T).argmin()
        caption = f"{shortened(coloring.titles[number], TAG_LENGTH)}\n{coloring.names[number]}"
        labeller.write(caption, members[nearest], 0, fontsize=7, bbox=canvas.PLATE)


def plot_embedding(coloring: Coloring, data: Any, basis: str, axes: Any) -> tuple[Axes, Axes]:
    """Draw the tree on the left and the points on the right, each community named at its median."""
    places = _embedded_places(coloring.tree, data, basis)
    if axes is None:
        figure = pyplot.figure(figsize=(14, 6.5), layout="constrained")
        axes = figure.subplots(1, 2, width_ratios=(2, 3))
    if np.shape(axes) != (2,):
        raise TypeError(
            "axes must be two matplotlib Axes: one for the tree, and one for the points"
        )
    left, right = plot_icicle(coloring, axes[0]), canvas.bare_axes(axes[1], 0, 0)
    marks.frame(right, places, margin=0.03)
    width = 0.8 * marks.dot_diameter(len(places), min(canvas.size_in_points(right)))
    order = np.argsort(coloring.is_lit[: len(places)], kind="stable")
    marks.draw_dots(right, places[order], np.full(len(places), width), coloring.colors(order))
    for at in coloring.highlighted_first()[:MOST_NAMED_IN_EMBEDDING]:
        middle = np.median(places[coloring.tree.full.leaves(coloring.communities[at])], axis=0)
        canvas.write(right, coloring.names[at], middle, ha="center", bbox=canvas.PLATE)
    return left, right


def _embedded_places(tree: CommunityTree, data: Any, basis: str) -> FloatArray:
    if is_anndata(data):
        key = next((key for key in (basis, f"X_{basis}") if key in data.obsm), None)
        if key is None:
            raise ValueError(
                f"the AnnData has no embedding {basis!r}, only {list(data.obsm)!r:.200}: make one "
                "with scanpy.tl.umap, or name another as `basis`"
            )
        data = np.asarray(data.obsm[key])[rows_of_cells(data, tree.nodes)]
    places = np.asarray(data, dtype=float)
    if places.ndim != 2 or len(places) != len(tree.nodes) or places.shape[1] < 2:
        raise ValueError(
            f"an embedding needs two columns and a row for each of the {len(tree.nodes):,} nodes, "
            f"but its shape is {places.shape}"
        )
    if not np.isfinite(places[:, :2]).all():
        raise ValueError("the embedding has a value that is not finite")
    return places[:, :2]
