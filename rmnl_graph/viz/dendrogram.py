"""The community tree as a dendrogram, with as much detail as the axes have room for."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.viz import canvas
from rmnl_graph.viz.coloring import Coloring
from rmnl_graph.viz.colors import ALONE, SOFT_INK
from rmnl_graph.viz.margin import MOST_NAMED, add_legend, draw_margin, margin_inches

if TYPE_CHECKING:
    from matplotlib.axes import Axes


# The least height, in points, of a leaf's row if leaves are drawn, and else of a community.
SMALLEST_ROW = 2.5
SMALLEST_COMMUNITY = 5.0
# The least height, in points, of a wedge that says how many nodes it stands for.
SMALLEST_CAPTIONED = 45
TRUNK = "#8a919d"

# In points: the height of the band of folded components, and the least of one that is not folded.
BAND_HEIGHT = 18.0
SMALLEST_COMPONENT = 8.0

# The leaves stand at this share of the first threshold.
BASE_SHARE = 0.55
# Communities that are nested at one threshold reach at most this far toward the one before.
TIE_SPREAD = 0.85


class Branches(NamedTuple):
    """The tree nodes that are drawn, parents first. x is a threshold, y a place among leaves."""

    tree_nodes: IntArray
    # Places in `tree_nodes`. The root is its own parent.
    parents: IntArray
    x: FloatArray
    y: FloatArray
    # The x of the leaves.
    base: float


class Wedges(NamedTuple):
    """Runs of leaves that are drawn as one shape, and the place of the branch that each is on."""

    owners: IntArray
    starts: IntArray
    stops: IntArray


class Fold(NamedTuple):
    """The folded components, and where each row then begins, in units of an unfolded row."""

    components: IntArray
    edges: FloatArray

    def squeeze(self, ax: "Axes") -> None:
        """Bend the y axis, so that all else can still be drawn by rows."""
        if len(self.components):
            # One more point at each end, since matplotlib also asks about places outside.
            far = float(len(self.edges))
            rows = np.concatenate(([-far], np.arange(far), [2 * far]))
            edges = np.concatenate(([-far], self.edges, [self.edges[-1] + far]))
            both_ways = (lambda y: np.interp(y, rows, edges), lambda y: np.interp(y, edges, rows))
            ax.set_yscale("function", functions=both_ways)


def plot_dendrogram(tree: CommunityTree, coloring: Coloring, ax: "Axes | None") -> "Axes":
    """Draw the tree with its root on the left, on a log scale of thresholds."""
    full, size = tree.full, tree.full.leaf_count
    inches = np.clip(1 + size / 8, 2.5, 11) if size <= MOST_NAMED else 8
    ax = canvas.axes_or_new(ax, 5 + margin_inches(tree, coloring), inches)
    height = canvas.size_in_points(ax)[1]
    fold = fold_components(full, tree.conductance, height if height < SMALLEST_ROW * size else 0)
    row_height = height / fold.edges[-1]
    least = 1 if height >= SMALLEST_ROW * size else max(SMALLEST_COMMUNITY / row_height, 2)
    branches, wedges = arrange(tree, least, wanted=coloring.communities, folded=fold.components)
    numbers = coloring.of_tree_nodes[branches.tree_nodes]
    # The usual gray is too pale for a thin line.
    fills, gray = coloring.rgba(numbers), canvas.matplotlib("colors").to_rgba(TRUNK)
    colors = np.where((numbers == ALONE)[:, None], gray, fills)
    fold.squeeze(ax)
    _draw_axis(ax, branches)
    _draw_wedges(ax, branches, wedges, fills[wedges[0]], colors)
    _caption_wedges(ax, branches, wedges, SMALLEST_CAPTIONED / row_height, fold)
    _caption_fold(ax, tree, fold, branches.base)
    _draw_branches(ax, branches, colors, width=np.clip(row_height / 6, 1.0, 1.6))
    draw_margin(ax, tree, coloring, fold.edges)
    add_legend(ax, coloring, drop=28)
    return ax


def _draw_branches(ax: "Axes", branches: Branches, colors: FloatArray, width: float) -> None:
    _, parents, x, y, _ = branches
    bars = canvas.paths((x[parents], y[parents]), (x[parents], y))
    stems = canvas.paths((x[parents], y), (x, y))
    style = {"linewidths": width, "capstyle": "round"}
    canvas.add_lines(ax, bars, colors=colors[parents], zorder=2.1, **style)
    canvas.add_lines(ax, stems, colors=colors, **style)


def _draw_wedges(
    ax: "Axes", branches: Branches, wedges: Wedges, fills: FloatArray, colors: FloatArray
) -> None:
    """Draw a whole community as a strong wedge, and what is left over of one as a pale wedge."""
    owners, starts, stops = wedges
    tips, middles = branches.x[owners], (starts + stops) / 2
    is_left_over = np.isin(owners, branches.parents[1:])
    fills[:, 3] = np.where(is_left_over, 0.3, 0.7)
    corners = canvas.paths((tips, middles), (branches.base, starts), (branches.base, stops))
    # The rim keeps a thin wedge from fading out before it reaches its branch.
    canvas.add_polygons(ax, corners, facecolors=fills, edgecolors=fills, linewidths=0.4)
    bars = canvas.paths((tips, branches.y[owners]), (tips, middles))
    canvas.add_lines(ax, bars, colors=colors[owners], linewidths=1.0)


def _caption_wedges(
    ax: "Axes", branches: Branches, wedges: Wedges, least: float, fold: Fold
) -> None:
    for start, stop in zip(wedges.starts, wedges.stops, strict=True):
        if fold.edges[stop] - fold.edges[start] >= least:
            caption, at = f"{stop - start:,} nodes", (branches.base, (start + stop) / 2)
            canvas.write(ax, caption, at, (-6, 0), ha="right", bbox=canvas.PLATE)


def _caption_fold(ax: "Axes", tree: CommunityTree, fold: Fold, base: float) -> None:
    if len(fold.components):
        starts, sizes = tree.full.starts[fold.components], tree.full.sizes[fold.components]
        caption = f"{sizes.sum():,} nodes in {len(sizes):,} small components, not to scale"
        at = (base, float(np.median(np.repeat(starts, sizes))))
        canvas.write(ax, caption, at, (-6, 0), ha="right", color=SOFT_INK, bbox=canvas.PLATE)


def _draw_axis(ax: "Axes", branches: Branches) -> None:
    base = branches.base
    top = max(branches.x[0], base / BASE_SHARE)
    ax.set_xscale("log")
    ax.set_xlim(top * (top / base) ** 0.02, base)
    # The gap between the leaves and the first threshold is not to scale, so it has no ticks.
    first = base / BASE_SHARE
    second = first * (top / base) ** 0.08
    ticks = [first, *(tick for tick in _round_numbers(top / base) if second <= tick <= top)]
    ax.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set_xlabel("threshold t (neighbors per node)", color=SOFT_INK, fontsize=canvas.FONT_SIZE + 1)
    canvas.quiet_frame(ax)
    ax.tick_params(length=0)
    ax.grid(axis="x", color="#eceef1", linewidth=0.8)
    ax.set_axisbelow(True)


def _round_numbers(span: float) -> list[float]:
    """Return whole numbers for ticks: fewer in a decade, the larger the ratio that is spanned."""
    steps = (1,) if span > 2000 else (1, 3) if span > 100 else (1, 2, 5) if span > 12 else None
    numbers = np.outer(10.0 ** np.arange(9), steps or (1, 1.5, 2, 3, 4, 5, 7)).ravel()
    return numbers[numbers % 1 == 0].tolist()


def fold_components(full: Dendrogram, conductance: FloatArray, height: float) -> Fold:
    """Fold the components that are too small to draw, if that gains room for something else."""
    size = full.leaf_count
    unfolded = Fold(np.empty(0, dtype=np.int64), np.arange(size + 1.0))
    if size == 1:
        return unfolded
    parts = full.cut(full.count_after(np.nextafter(full.heights[-1], 0)))
    small = parts[
        (conductance[parts] == 0) & (full.sizes[parts] * height < SMALLEST_COMPONENT * size)
    ]
    is_folded = np.isin(parts, small)[full.labels(parts)][full.leaf_order]
    count = int(is_folded.sum())
    if count == size or count * height <= 1.5 * BAND_HEIGHT * size or height < 4 * BAND_HEIGHT:
        return unfolded
    band = (size - count) * BAND_HEIGHT / (height - BAND_HEIGHT)
    return Fold(small, np.append(0, np.cumsum(np.where(is_folded, band / count, 1.0))))


def discernible(tree: CommunityTree, least: float, *, wanted: IntArray) -> BoolArray:
    """Mark the root, and the communities of at least `least` members that can be told apart.

    One that nearly fills the marked community around it is left out, unless it is `wanted`.
    """
    full = tree.full
    marked = np.zeros(full.root + 1, dtype=bool)
    marked[wanted[full.sizes[wanted] >= least]] = marked[full.root] = True
    parents = full.nearest_marked(tree.is_community)[full.parents]
    size_around = full.sizes.copy()
    for community in tree.communities[full.sizes[tree.communities] >= least][1:]:
        outer = size_around[parents[community]]
        marked[community] |= outer - full.sizes[community] >= least / 2
        if not marked[community]:
            size_around[community] = outer
    return marked


def arrange(
    tree: CommunityTree, least: float, *, wanted: IntArray, folded: IntArray
) -> tuple[Branches, Wedges]:
    """Lay out the communities and leaves of at least `least` members, and wedges for the rest.

    Nothing is told apart within the `folded` tree nodes.
    """
    full = tree.full
    is_shown = discernible(tree, least, wanted=wanted)
    is_shown[: full.leaf_count] |= least <= 1
    is_folded = np.zeros_like(is_shown)
    is_folded[folded] = True
    is_shown &= full.nearest_marked(is_folded) < 0
    nodes = full.largest_first(np.flatnonzero(is_shown))
    place = np.zeros(full.root + 1, dtype=np.int64)
    place[nodes] = np.arange(len(nodes))
    holder = place[full.nearest_marked(is_shown)]
    parents = np.append(0, holder[full.parents[nodes[1:]]])
    wedges = _wedges(holder[full.leaf_order], full.sizes[nodes], least / 2)
    base = BASE_SHARE * (full.heights[0] if len(full.heights) else 1.0)
    x = _spread_ties(full.thresholds[nodes], parents, base)
    return Branches(nodes, parents, x, _middles(full, nodes, parents, wedges), base), wedges


def _wedges(owner_of_row: IntArray, sizes: IntArray, least: float) -> Wedges:
    """Find the runs of rows that have one owner, other than a leaf that is drawn itself."""
    starts = np.flatnonzero(np.diff(owner_of_row, prepend=-1))
    stops = np.append(starts[1:], len(owner_of_row))
    owners = owner_of_row[starts]
    kept = (sizes[owners] > 1) & (stops - starts >= least)
    return Wedges(owners[kept], starts[kept], stops[kept])


def _spread_ties(thresholds: FloatArray, parents: IntArray, base: float) -> FloatArray:
    """Move nested communities of one threshold apart, into the gap below that threshold."""
    thresholds = np.maximum(thresholds, base)
    is_tied = thresholds == thresholds[parents]
    above, below = np.zeros(len(parents)), np.zeros(len(parents))
    tied = np.flatnonzero(is_tied[1:]) + 1
    for child in tied:
        above[child] = above[parents[child]] + 1
    for child in tied[::-1]:
        below[parents[child]] = max(below[parents[child]], below[child] + 1)
    distinct = np.unique(np.append(thresholds, base))
    before = distinct[np.maximum(np.searchsorted(distinct, thresholds) - 1, 0)]
    before = np.maximum(before, BASE_SHARE * thresholds)
    return thresholds * (before / thresholds) ** (TIE_SPREAD * above / (above + below + 0.5))


def _middles(full: Dendrogram, nodes: IntArray, parents: IntArray, wedges: Wedges) -> FloatArray:
    """Put each branch midway between the first and the last thing that hangs from it."""
    y = full.starts[nodes] + full.sizes[nodes] / 2
    first, last = np.full(len(nodes), np.inf), np.full(len(nodes), -np.inf)
    np.minimum.at(first, wedges.owners, (wedges.starts + wedges.stops) / 2)
    np.maximum.at(last, wedges.owners, (wedges.starts + wedges.stops) / 2)
    for child in reversed(range(len(nodes))):
        if first[child] <= last[child]:
            y[child] = (first[child] + last[child]) / 2
        parent = parents[child]
        first[parent], last[parent] = min(first[parent], y[child]), max(last[parent], y[child])
    return y
