"""The community tree as nested bars, with as much detail as the axes have room for.

The data's unit is the point, with the origin at the top left.
"""

import re
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import LONGEST_NAME, counted, printable, shortened
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import shown_names, titles_of, tree_node_names
from rmnl_graph.viz.colors import ALONE, SOFT_INK
from rmnl_graph.viz.plots import canvas
from rmnl_graph.viz.plots.coloring import Coloring

# A new figure makes room for the names of up to this many nodes.
MOST_NAMED = 100
# In points: the least height of a row that is named, and the largest font of its name.
SMALLEST_NAMED_ROW, NAME_SIZE = 5.5, 9
# A title in a bar has so many characters, and with its tag at most so many lines.
SHORTEST_TITLE, LONGEST_TITLE, MOST_LINES = 7, 90, 5
# In font sizes: the least height of a bar, that of its make-up, and the least width of a column.
LINE, BAND, COLUMN = 1.5, 0.7, 7.5
# In font sizes: the widths of the root, of a bar whose title is turned, and of a usual title.
ROOT_WIDTH, TURNED_WIDTH, TITLE_WIDTH = 1.9, 3.2, 15.0
# The last bar of a branch is as wide as so many of the others.
END_COLUMNS = 1.5
MOST_COLUMNS = 6
# Bars of the least height may fill this share of the axes.
MOST_FILLED = 0.85
# What lies in no bar but the root's takes up at most this share.
LARGEST_REST = 0.08
# Of two communities of which one has this share of the other, one is enough.
NEAR_COPY = 0.85
MOST_CANDIDATES = 1000
# How much more telling a community is with its own title, in the level, and with a `color=` value.
TITLED, IN_LEVEL, VALUED = 6.0, 3.0, 2.0
REPEATED = 0.4
# In points: the space between bars, and the width of the edge that shows a bar's full color.
GAP, EDGE = 1.2, 3.0


class Bars(NamedTuple):
    """The communities that are drawn, parents first, and then the rest of each that has one."""

    # For a rest, the community of which it is the rest.
    tree_nodes: IntArray
    is_rest: list[bool]
    leaves: list[IntArray]
    # Left, top, right and bottom.
    boxes: FloatArray


def plot_icicle(coloring: Coloring, ax: Axes | None) -> Axes:
    """Draw the root on the left, and each community to the right of the one that holds it."""
    tree, size = coloring.tree, len(coloring.tree.nodes)
    inches = 1 + (size / 8 if size <= MOST_NAMED else len(tree.communities) / 4)
    ax = canvas.bare_axes(ax, 8, np.clip(inches, 2, 11 if size <= MOST_NAMED else 8))
    coloring.add_legend(ax)
    canvas.settle(ax)
    width, height = canvas.size_in_points(ax)
    ax.set(xlim=(0, width), ylim=(height, 0))
    font = float(np.clip(5.5 + width / 230, 6.5, 10))
    has_bands = coloring.shading is not None and not coloring.shading.is_of_communities
    height -= LINE * font  # For the note.
    are_named = height >= SMALLEST_NAMED_ROW * size
    named = list(range(size)) if are_named else coloring.marked
    name_size = min(0.95 * height / size, NAME_SIZE) if are_named else font
    length = int(np.clip(0.4 * width / (canvas.CHARACTER_WIDTH * name_size), 2, LONGEST_NAME))
    names = [printable(name, length) for name in shown_names(tree, named)]
    if names:
        width -= 14 + max(canvas.text_width(name, name_size, "bold") for name in names)
    if are_named:
        font, line, has_bands = min(font, 1.3 * height / size), 0.0, False
    else:
        line = font * (LINE + BAND * has_bands)

    columns = int(np.clip(width / (COLUMN * font), 3, MOST_COLUMNS))
    shown = choose_bars(coloring, columns, MOST_FILLED * height / line if line else size)
    bars = arrange(tree, shown, width, height, line, font)
    _draw_bars(ax, coloring, bars, font, has_bands)
    _write_names(ax, coloring, bars, dict(zip(named, names, strict=True)), name_size)
    if (total := len(tree.communities) - 1) > 0:
        shares = (bars.boxes[:, 3] - bars.boxes[:, 1]) / height
        is_bent = not np.allclose(shares * size, list(map(len, bars.leaves)), rtol=0.1)
        note = f"{len(shown) - 1} of " * (len(shown) <= total)
        note += counted(total, "community", "communities") + ", not to scale" * is_bent
        below = np.array([0, height, ax.get_xlim()[1], ax.get_ylim()[0]])
        _write_in_box(ax, f"{note}, with sizes in nodes", [], below, font - 1, SOFT_INK)
    return ax


def choose_bars(coloring: Coloring, columns: int, lines: float) -> IntArray:
    """Take the most telling communities, while they fit into so many columns and lines."""
    tree = coloring.tree
    full, found = tree.full, tree.communities[1:]
    words = {node: re.sub(r"^\d+% ", "", title) for node, title in tree.own_titles.items()}
    uses, by_title = Counter(words.values()), np.ones(full.root + 1)
    # A title tells the less, the more communities have it.
    by_title[list(words)] = [max(TITLED / uses[title], REPEATED) for title in words.values()]
    has_value = (coloring.numbers[found] >= 0) & (coloring.shading is not None)
    is_in_level = np.isin(found, coloring.communities)
    is_lit = coloring.is_lit[found] & ~coloring.is_lit.all()
    lit_share = full.sum_up(coloring.is_lit[: full.leaf_count] * 1.0)[found] / full.sizes[found]
    worth = full.sizes[found] * by_title[found] * IN_LEVEL**is_in_level * VALUED**has_value
    # An arbitrary few of many tiny communities would tell nothing.
    is_fit = is_lit | (worth * lines >= full.leaf_count / 2) | (len(found) <= 2 * lines)
    order = np.lexsort((-worth, -lit_share * is_lit))
    shown, depths, is_end = np.array([full.root]), np.array([0]), np.array([True])
    for at in order[is_fit[order]][:MOST_CANDIDATES]:
        node, starts, sizes = found[at], full.starts[shown], full.sizes[shown]
        start, size = full.starts[node], full.sizes[node]
        meets = (starts < start + size) & (start < starts + sizes)
        above, below = meets & (sizes > size), meets & (sizes < size)
        is_copy = (np.minimum(sizes, size) > NEAR_COPY * np.maximum(sizes, size))[meets].any()
        ends = np.append(is_end & ~above, not below.any())
        deeper = np.append(depths + below, above.sum())
        is_wanted = is_in_level[at] or lit_share[at] * is_lit[at] == 1
        if ends.sum() <= lines and deeper.max() <= columns and (is_wanted or not is_copy):
            shown, depths, is_end = np.append(shown, node), deeper, ends
    return shown[np.lexsort((depths, full.starts[shown]))]


def arrange(
    tree: CommunityTree, shown: IntArray, width: float, height: float, line: float, font: float
) -> Bars:
    """Lay out communities that are listed depth first. One with no child is at least a line tall.

    The members that are in none of a community's children are gathered below those.
    """
    full, count = tree.full, len(shown)
    place = np.full(full.root + 1, -1)
    place[shown] = np.arange(count)
    holder = place[full.nearest_marked(place >= 0)]
    parents = np.append(0, holder[full.parents[shown[1:]]])
    owners = holder[full.leaf_order]
    own = np.bincount(owners, minlength=count)
    is_end = ~np.isin(np.arange(count), parents[1:])
    least, most = line * is_end, np.full(count, height)
    if line and count > 1:
        most[0] = max(LARGEST_REST * height, line)
    # The total rises with the height of one node, so that can be read off a table.
    scales = height / full.leaf_count * np.geomspace(1e-3, full.leaf_count, 4000)
    totals = np.clip(scales[:, None] * own, least, most).sum(axis=1)
    rests = np.clip(np.interp(height, totals, scales) * own, least, most)
    rests *= height / rests.sum()
    heights, below = rests.copy(), np.zeros(count)
    for bar in range(count - 1, 0, -1):
        heights[parents[bar]] += heights[bar]
        below[parents[bar]] = max(below[parents[bar]], below[bar] + 1)
    boxes, free = np.zeros((count, 4)), np.zeros(count)
    boxes[0] = 0, 0, width if is_end[0] else ROOT_WIDTH * font, height
    for bar, parent in enumerate(parents[1:], start=1):
        left, free[bar] = boxes[parent, 2], free[parent]
        free[parent] += heights[bar]
        wide = min((width - left) / (below[bar] + END_COLUMNS), TITLE_WIDTH * font)
        if wide < 1.25 * COLUMN * font and heights[bar] > TITLE_WIDTH * font:
            wide = min(wide, TURNED_WIDTH * font)
        boxes[bar] = left, free[bar], width if is_end[bar] else left + wide, free[parent]
    rest = np.flatnonzero(~is_end & (own > 0))
    of_rests = np.column_stack((boxes[:, 2], free, np.full(count, width), boxes[:, 3]))[rest]
    leaves = [*map(full.leaves, shown), *(full.leaf_order[owners == bar] for bar in rest)]
    is_rest = [False] * count + [True] * len(rest)
    return Bars(np.append(shown, shown[rest]), is_rest, leaves, np.vstack((boxes, of_rests)))


def _draw_bars(ax: Axes, coloring: Coloring, bars: Bars, font: float, has_bands: bool) -> None:
    tree, nodes = coloring.tree, bars.tree_nodes
    colors, is_gray = coloring.colors(nodes), coloring.numbers[nodes] == ALONE
    is_in_level = np.isin(nodes, coloring.communities) & (coloring.shading is None)
    strengths = np.where(is_in_level, 0.45, 0.25)
    if coloring.shading is not None and coloring.shading.is_of_communities:
        strengths[:] = 1
    strengths = np.where(bars.is_rest, 0.08, np.where(is_gray, 0.25, strengths))
    fills = 1 - strengths[:, None] * (1 - colors)
    gaps = np.minimum(GAP, (bars.boxes[:, 2:] - bars.boxes[:, :2]) / 2)
    boxes = bars.boxes + np.hstack((gaps, -gaps)) / 2
    canvas.add_polygons(ax, canvas.rectangles(*boxes.T), fills)
    names, titles = tree_node_names(tree, nodes), titles_of(tree, nodes)
    for at, (box, leaves) in enumerate(zip(boxes, bars.leaves, strict=True)):
        left, top, right, bottom = box
        if is_in_level[at] and not bars.is_rest[at] and right - left > ROOT_WIDTH * font:
            box[0] += EDGE
            canvas.add_polygons(ax, canvas.rectangles(left, top, box[0], bottom), colors[[at]])
        if has_bands and not bars.is_rest[at] and (at or len(boxes) == 1):
            box[3] -= np.clip((bottom - top) / 4, BAND * font, 1.6 * font)
            parts, shares = coloring.make_up(leaves)
            x = left + 2 + (right - left - 4) * shares
            canvas.add_polygons(ax, canvas.rectangles(x[:-1], box[3], x[1:], bottom - GAP), parts)
        is_dark = fills[at, :3] ** 2.2 @ (0.21, 0.72, 0.07) < 0.2
        ink = "white" if is_dark else coloring.emphasis(nodes[at])["color"]
        title, tags = titles[at], [f"{names[at]} · {len(leaves):,}", f"{len(leaves):,}"]
        if bars.is_rest[at]:
            title, tags, ink = counted(len(leaves), "other node"), [], SOFT_INK
        elif at == 0 and names[0] in ("C0", title):
            title = counted(len(leaves), "node")
            tags = ["with no smaller community"] * (len(tree.communities) == 1)
        _write_in_box(ax, title, tags, box, font, ink)


def _write_names(
    ax: Axes, coloring: Coloring, bars: Bars, names: dict[int, str], font: float
) -> None:
    """Write the names of some nodes beside their rows, each behind a mark in its color."""
    right, rows = bars.boxes[:, 2].max(), []
    for (_, top, end, bottom), leaves in zip(bars.boxes, bars.leaves, strict=True):
        for row in np.flatnonzero(np.isin(leaves, list(names))) if end == right else ():
            rows.append((top + (bottom - top) * (row + 0.5) / len(leaves), int(leaves[row])))
    last = -np.inf
    for y, leaf in sorted(rows):
        mark = canvas.rectangles(right + 2, y - 0.45 * font, right + 8, y + 0.45 * font)
        canvas.add_polygons(ax, mark, coloring.colors([leaf]))
        # A name may give way to the one above by a few lines.
        if last + font <= min(y + 3 * font, bars.boxes[0, 3] + font / 2):
            last = max(y, last + font)
            style = coloring.emphasis(leaf) | {"fontsize": font, "in_layout": False}
            canvas.write(ax, names[leaf], (right + 11, last), **style)


def _write_in_box(
    ax: Axes, title: str, tags: list[str], box: FloatArray, font: float, ink: str
) -> None:
    """Write as much of a title as fits, wrapped or turned, with the first of the tags that fits."""
    pad, step, sides = 0.4 * font, 1.2 * font, box[2:] - box[:2]
    ways = (False, True) if sides[1] - 2 * pad >= sides[0] else (False,)
    for (text, tag_choices), is_turned in product(_wordings(title, tags), ways):
        along, across = sides[::-1] if is_turned else sides
        along, most = along - 2 * pad, min(int(across / step), 2 if is_turned else MOST_LINES)
        lines = canvas.wrapped(text, along, font)
        widths = [canvas.text_width(line, font) for line in lines]
        # The tag has a line of its own if there is one left, and else it ends the last line.
        is_below = len(lines) < most
        room = along if is_below else along - widths[-1] - font
        fitting = [tag for tag in tag_choices if not tag or canvas.text_width(tag, font) <= room]
        if len(lines) <= most and max(widths) <= along and fitting:
            break
    else:
        return
    tag = fitting[0]
    first = (across - step * (len(lines) - 1 + (is_below and bool(tag)))) / 2 + 0.3 * font
    start, side = (along / 2, "center") if is_turned and is_below else (0, "left")
    parts = [(line, start, row, side, 1.0) for row, line in enumerate(lines)]
    place = (start, len(lines), side) if is_below else (along, len(lines) - 1, "right")
    style = {"rotation": 90 * is_turned, "rotation_mode": "anchor", "va": "baseline", "color": ink}
    for words, x, row, side, alpha in parts + [(tag, *place, 0.7)] * bool(tag):
        x, y = pad + x, first + row * step
        at = (box[0] + y, box[3] - x) if is_turned else (box[0] + x, box[1] + y)
        canvas.write(ax, words, at, ha=side, fontsize=font, alpha=alpha, in_layout=False, **style)


def _wordings(title: str, tags: list[str]) -> list[tuple[str, list[str]]]:
    """Shorten a title: names go from the end of a list, then the tag, and then a word is cut."""
    lengths = range(LONGEST_TITLE, SHORTEST_TITLE - 1, -1)
    texts = dict.fromkeys(_closed(shortened(title, length)) for length in lengths)
    wordings = [(text, choices) for choices in (tags, [""]) for text in texts]
    return sorted(wordings, key=lambda wording: "…" in wording[0])


def _closed(text: str) -> str:
    """Show that a list in brackets was cut short."""
    return text.rstrip("…") + "…)" if text.count("(") > text.count(")") else text
