"""What a plot shows in color: a level or an attribute, and any highlight; and the key to it."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, to_hex, to_rgba_array
from matplotlib.lines import Line2D

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.common.notices import printable, shortened, warn
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import most_common
from rmnl_graph.tree.titles import UnknownNameError, find_community, titles_of, tree_node_names
from rmnl_graph.viz.colors import ALONE, FADED, HUES, INK, RAMP, SOFT_INK, Scheme, level_colors
from rmnl_graph.viz.plots import canvas
from rmnl_graph.viz.shading import choose_shading

# A color map with more colors than this is a gradient, and is sampled.
MOST_LISTED = 64
LEGEND_LENGTH = 44


class Coloring:
    """A tree in the colors that the user chose, with the arguments of `Hierarchy.plot`."""

    def __init__(
        self,
        tree: CommunityTree,
        level: Any,
        highlight: Any,
        color: Any,
        graph: Any,
        palette: Any,
        cmap: Any,
    ) -> None:
        self.tree, self.level = tree, tree.level_number(level)
        # Largest first, and without the level's lone nodes.
        self.communities = tree.communities_at(self.level)
        self.names = tree_node_names(tree, self.communities)
        self.titles = titles_of(tree, self.communities)
        self.scheme = scheme = _scheme(palette, cmap)
        self._table = to_rgba_array(scheme.colors)
        # What the colors stand for, if not for the communities.
        self.shading = choose_shading(tree, color, graph, scheme, self.level)
        # Whether each tree node holds something highlighted, as all do without a highlight, and
        # the leaves that were highlighted one by one.
        self.is_lit, self.marked = _highlighted(tree, highlight)
        # The color number of each tree node.
        self.numbers = np.where(self.is_lit, self._unfaded_numbers(), FADED)

    def _unfaded_numbers(self) -> IntArray:
        tree, full, shading = self.tree, self.tree.full, self.shading
        if shading is not None and shading.is_of_communities:
            return shading.numbers
        if shading is not None:
            commonest, counts = most_common(full, shading.numbers)
            return np.where(2 * counts > full.sizes, commonest, ALONE)
        if self.scheme.owners is None:
            of_sets = level_colors(tree, len(self.scheme.hues))[self.level].tolist()
        else:
            hue_of = {find_community(tree, name): h for h, name in enumerate(self.scheme.owners)}
            of_sets = [hue_of.get(node, ALONE) for node in tree.levels[self.level].tolist()]
        return np.append(of_sets, ALONE)[tree.places(self.level)]

    def colors(self, tree_nodes: Any) -> FloatArray:
        """Return the red, green, blue and alpha of some tree nodes."""
        return self._table[self.numbers[tree_nodes]]

    def make_up(self, tree_nodes: Any) -> tuple[FloatArray, FloatArray]:
        """Divide the range from 0 to 1 among the colors of some tree nodes, with the grays last."""
        numbers, counts = np.unique(self.numbers[tree_nodes] % len(self._table), return_counts=True)
        return self._table[numbers], np.append(0, np.cumsum(counts)) / len(tree_nodes)

    def emphasis(self, tree_node: int) -> dict[str, Any]:
        """Return the style of a text about a tree node."""
        weight = "bold" if tree_node in self.marked else "normal"
        return {"color": INK if self.is_lit[tree_node] else SOFT_INK, "weight": weight}

    def caption(self, place: int, length: int) -> str:
        """Return a community's name and as much of its title as fits in `length` characters."""
        return f"{self.names[place]}: {shortened(self.titles[place], length)}"

    def highlighted_first(self) -> IntArray:
        """Return the places of the communities with the highlighted ones first."""
        return np.argsort(~self.is_lit[self.communities], kind="stable")

    def add_legend(self, ax: Axes, *, drop: float = 0, of_level: bool = False) -> None:
        """List an attribute's values, `drop` points under the axes.

        With `of_level` and no attribute, list the communities, if each has a color of its own.
        """
        heading, entries = "", {}
        if self.shading is not None:
            heading, entries = printable(self.shading.heading), self.shading.legend
        elif of_level and len(self.names) <= len(self.scheme.hues):
            hues = enumerate(self.numbers[self.communities].tolist())
            entries = {hue: self.caption(at, LEGEND_LENGTH) for at, hue in hues if hue != FADED}
        if not entries:
            return
        texts, colors = list(entries.values()), self.scheme.colors
        widths = sorted(canvas.text_width(text) + 2.2 * canvas.FONT_SIZE for text in texts)
        most_columns = int(np.sum(np.cumsum(widths[::-1]) <= canvas.size_in_points(ax)[0])) or 1
        rows = -(-len(texts) // most_columns)
        legend = ax.legend(
            [Line2D([], [], marker="o", linestyle="", color=colors[number]) for number in entries],
            [""] * len(texts),
            title=heading or None,
            ncols=-(-len(texts) // rows),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=0.5 + drop / canvas.FONT_SIZE,
            frameon=False,
            fontsize=canvas.FONT_SIZE,
            title_fontproperties={"size": canvas.FONT_SIZE, "weight": "bold"},
            handlelength=1.2,
            handletextpad=0.2,
            columnspacing=0.8,
        )
        # Set afterwards, since matplotlib drops a label that starts with an underscore.
        for text, words in zip([legend.get_title(), *legend.texts], [heading, *texts], strict=True):
            text.set(text=words, parse_math=False, usetex=False, color=INK)


def _scheme(palette: Any, cmap: Any) -> Scheme:
    """Check the user's colors, which are anything that matplotlib knows."""
    owners = None
    if isinstance(palette, Mapping):
        owners, palette = list(palette), palette.values()
    elif isinstance(palette, str) or callable(palette):
        listed = _color_map(palette, "palette")
        palette = listed(np.linspace(0, 1, listed.N if listed.N <= MOST_LISTED else len(HUES)))
    steps = np.linspace(0, 1, len(RAMP))
    ramp = RAMP if cmap is None else _as_hex(_color_map(cmap, "cmap")(steps))
    return Scheme(HUES if palette is None else _as_hex(palette), ramp, owners)


def _color_map(given: Any, what: str) -> Colormap:
    try:
        return pyplot.get_cmap(given)
    except (ValueError, TypeError):
        raise ValueError(f"{what} is {given!r:.80}, which is no color map of matplotlib") from None


def _as_hex(colors: Any) -> Sequence[str]:
    try:
        found = [to_hex(color) for color in colors]
    except (ValueError, TypeError) as error:
        raise ValueError(f"palette must be some colors, or a color map: {error}") from None
    if not found:
        raise ValueError("palette has no colors")
    return found


def _highlighted(tree: CommunityTree, highlight: Any) -> tuple[BoolArray, list[int]]:
    full = tree.full
    if highlight is None:
        return np.ones(full.root + 1, dtype=bool), []
    # A tuple can be a node, and a `Community` is a collection of its members.
    is_one = isinstance(highlight, str) or not isinstance(highlight, Iterable)
    is_one = is_one or _is_community(highlight) or bool(_tree_nodes_called(tree, highlight))
    items = [highlight] if is_one else list(highlight)
    found = [_tree_nodes_called(tree, item) for item in items]
    if unknown := [item for item, nodes in zip(items, found, strict=True) if not nodes]:
        example = f"{unknown[0]!r:.80}, which is no node and no community"
        if not any(found):
            raise ValueError(f"highlight has {example}")
        count = f"{len(unknown):,} of its {len(items):,} names"
        warn(f"highlight passes over {count}, such as {example}")
    is_chosen = np.isin(np.arange(full.root + 1), [node for nodes in found for node in nodes])
    inside = full.nearest_marked(is_chosen)[: full.leaf_count] >= 0
    marked = np.flatnonzero(is_chosen[: full.leaf_count]).tolist()
    return full.sum_up(inside.astype(float)) > 0, marked


def _is_community(item: Any) -> bool:
    return hasattr(item, "key_members") and isinstance(item.name, str)


def _tree_nodes_called(tree: CommunityTree, item: Any) -> list[int]:
    """Look up a community, a node, or the alias of some nodes."""
    with suppress(UnknownNameError, TypeError):  # The latter for what cannot be hashed.
        if _is_community(item):
            return [find_community(tree, item.name)]
        if item in tree.leaf_of:
            return [tree.leaf_of[item]]
        if isinstance(item, str) and tree.aliases and item in tree.aliases:
            return [leaf for leaf, alias in enumerate(tree.aliases) if alias == item]
        return [find_community(tree, item)]
    return []
