"""The margin of a plot whose rows are the nodes in the tree's order, and the key to its colors."""

from typing import TYPE_CHECKING

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import counted, printable
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import shown_names
from rmnl_graph.viz import canvas
from rmnl_graph.viz.coloring import Coloring
from rmnl_graph.viz.colors import FADED, INK, SOFT_INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# In points.
SMALLEST_NAMED_ROW = 5.5
STRIP_GAP = 3
STRIP_WIDTH = 7
CAPTION_HEIGHT = 11
NAME_SIZE = 9
TITLE_LENGTH = 36
# Beside the nodes' own names, a title is repetition, and is kept shorter.
TITLE_LENGTH_BESIDE_NAMES = 24
# A new figure makes room for the names of up to this many nodes.
MOST_NAMED = 100

LEGEND_LENGTH = 44


def margin_inches(tree: CommunityTree, coloring: Coloring) -> float:
    """Return how wide a margin a new figure needs."""
    are_named = len(tree.nodes) <= MOST_NAMED
    length = TITLE_LENGTH_BESIDE_NAMES if are_named else TITLE_LENGTH
    letters = 12 + min(max(map(len, coloring.titles), default=0), length)
    names = _width_of_names(tree, NAME_SIZE) if are_named else 0
    return (canvas.FONT_SIZE * canvas.CHARACTER_WIDTH * letters + names) / canvas.POINTS_PER_INCH


def draw_margin(ax: "Axes", tree: CommunityTree, coloring: Coloring) -> None:
    """Draw a strip of colors on the right, and name the communities and, if they fit, the nodes.

    Leaf i from the left takes up the y range from i to i + 1.
    """
    full = tree.full
    width, height = canvas.size_in_points(ax)
    row_height = height / full.leaf_count
    are_named = row_height >= SMALLEST_NAMED_ROW
    right = 1 + (STRIP_GAP + STRIP_WIDTH) / width
    _draw_strip(ax, tree, coloring, 1 + STRIP_GAP / width, right, row_height)
    indent = 4.0
    taken: list[float] = []
    if are_named:
        font_size = min(0.95 * row_height, NAME_SIZE)
        _write_names(ax, tree, coloring, right, font_size)
        indent += _width_of_names(tree, font_size)
    style = {"offset": (indent, 0), "xycoords": ("axes fraction", "data")}

    def write(text: str, start: int, stop: int, **own: object) -> None:
        middle = row_height * (start + stop) / 2
        if all(abs(middle - other) >= CAPTION_HEIGHT for other in taken):
            taken.append(middle)
            canvas.write(ax, text, (right, (start + stop) / 2), **style | own)

    for leaf in () if are_named else coloring.marked:
        [name] = shown_names(tree, [leaf])
        write(f"◂ {printable(name)}", full.starts[leaf], full.starts[leaf] + 1, weight="bold")
    starts, sizes = full.starts[coloring.communities], full.sizes[coloring.communities]
    is_lit = coloring.is_lit[coloring.communities]
    # Caption a community only if it is highlighted, or tall enough to tell whose caption it is.
    has_room = sizes * row_height >= CAPTION_HEIGHT / 2
    has_room |= is_lit & ~is_lit.all()
    length = TITLE_LENGTH_BESIDE_NAMES if are_named else TITLE_LENGTH
    for place in (place for place in coloring.highlighted_first() if has_room[place]):
        caption = f"{coloring.caption(place, length)} ({sizes[place]:,})"
        ink = {"color": INK if is_lit[place] else SOFT_INK}
        weight = {"weight": "bold"} if is_lit[place] and (are_named or not is_lit.all()) else {}
        write(caption, starts[place], starts[place] + sizes[place], **ink | weight)
    if len(sizes) and not taken:
        caption = counted(len(sizes), "small community", "small communities")
        at = (right, full.leaf_count / 2)
        canvas.write(ax, caption, at, rotation=270, va="center", color=SOFT_INK, **style)
    ax.set_yticks([])
    ax.set_ylim(full.leaf_count, 0)


def _draw_strip(
    ax: "Axes",
    tree: CommunityTree,
    coloring: Coloring,
    left: float,
    right: float,
    row_height: float,
) -> None:
    full = tree.full
    if coloring.shading is None:
        starts, sizes = full.starts[coloring.communities], full.sizes[coloring.communities]
        colors = coloring.colors
    else:
        starts, sizes, colors = _runs(tree, coloring, row_height >= SMALLEST_NAMED_ROW)
    # A gap opens each set of the level that has room for one.
    sets = tree.levels[coloring.level]
    opens = np.isin(starts, full.starts[sets]) & (sizes * row_height > 3)
    gaps = opens * (0.8 if coloring.shading is None else 1.6) / row_height
    canvas.add_polygons(
        ax,
        canvas.rectangles(left, starts + gaps, right, starts + sizes),
        facecolors=coloring.rgba(colors),
        linewidths=0,
        transform=ax.get_yaxis_transform(),
        clip_on=False,
    )


def _runs(
    tree: CommunityTree, coloring: Coloring, are_named: bool
) -> tuple[IntArray, IntArray, IntArray]:
    """Find the runs of one color. Rows without names are sorted, to a bar for each community."""
    full = tree.full
    colors = coloring.of_tree_nodes[full.leaf_order]
    sets = tree.levels[coloring.level]
    if not are_named:
        colors = colors[np.lexsort((colors, full.starts[sets][full.labels(sets)][full.leaf_order]))]
    starts = np.union1d(full.starts[sets], np.flatnonzero(np.diff(colors)) + 1)
    return starts, np.diff(starts, append=len(colors)), colors[starts]


def _write_names(
    ax: "Axes", tree: CommunityTree, coloring: Coloring, left: float, font_size: float
) -> None:
    leaves = tree.full.leaf_order.tolist()
    for row, (leaf, name) in enumerate(zip(leaves, shown_names(tree, leaves), strict=True)):
        style = {"color": INK if coloring.is_lit[leaf] else SOFT_INK, "fontsize": font_size}
        style |= {"weight": "bold"} if leaf in coloring.marked else {}
        canvas.write(
            ax,
            printable(name),
            (left, row + 0.5),
            (4, 0),
            xycoords=("axes fraction", "data"),
            **style,
        )


def _width_of_names(tree: CommunityTree, font_size: float) -> float:
    longest = max(map(len, map(printable, shown_names(tree, range(len(tree.nodes))))))
    return font_size * (canvas.CHARACTER_WIDTH * longest + 1)


def add_legend(ax: "Axes", coloring: Coloring, *, drop: float = 0, of_level: bool = False) -> None:
    """List an attribute's values, `drop` points under the axes.

    With `of_level` and no attribute, list the communities, if each has a color of its own.
    """
    heading, entries = "", {}
    if coloring.shading is not None:
        heading, entries = printable(coloring.shading.heading), coloring.shading.legend
    elif of_level and len(coloring.names) <= len(coloring.scheme.hues):
        hues = enumerate(coloring.colors.tolist())
        entries = {hue: coloring.caption(at, LEGEND_LENGTH) for at, hue in hues if hue != FADED}
    if not entries:
        return
    width, _ = canvas.size_in_points(ax)
    shift = canvas.matplotlib("transforms").ScaledTranslation
    lowered = shift(0, -drop / canvas.POINTS_PER_INCH, ax.figure.dpi_scale_trans)
    lengths = np.sort(list(map(len, entries.values())))[::-1]
    columns = np.cumsum(canvas.FONT_SIZE * (canvas.CHARACTER_WIDTH * lengths + 2))
    rows = -(-len(entries) // max(1, int((columns <= width).sum())))
    line = canvas.matplotlib("lines").Line2D
    legend = ax.legend(
        [
            line([], [], marker="o", linestyle="", color=coloring.scheme.colors[number])
            for number in entries
        ],
        [""] * len(entries),
        title=heading or None,
        ncols=-(-len(entries) // rows),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + lowered,
        frameon=False,
        fontsize=canvas.FONT_SIZE,
        title_fontproperties={"size": canvas.FONT_SIZE, "weight": "bold"},
        handlelength=1.2,
        handletextpad=0.2,
        columnspacing=0.8,
    )
    # Set afterwards, since matplotlib drops a label that starts with an underscore.
    texts = [*legend.get_texts(), legend.get_title()]
    for text, words in zip(texts, [*entries.values(), heading], strict=True):
        text.set(text=words, parse_math=False, usetex=False, color=INK)
