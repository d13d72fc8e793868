"""What a plot shows in color: one level of a tree or an attribute, and any highlight."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import (
    UnknownNameError,
    find_community,
    most_common,
    titles_of,
    tree_node_names,
)
from rmnl_graph.viz import canvas
from rmnl_graph.viz.canvas import Scheme, choose_scheme
from rmnl_graph.viz.colors import ALONE, FADED, level_colors
from rmnl_graph.viz.shading import Shading, choose_shading, community_values, shade
from rmnl_graph.viz.wording import shortened


class Coloring(NamedTuple):
    """The communities of a level, largest first and without its lone nodes, and all colors."""

    level: int
    communities: IntArray
    names: list[str]
    titles: list[str]
    # For every tree node, the leaves included.
    of_tree_nodes: IntArray
    # The attribute that the colors stand for, if they do not stand for the communities.
    shading: Shading | None
    # For every tree node, whether it holds something highlighted; all True without a highlight.
    is_lit: BoolArray
    # The leaves that were highlighted one by one.
    marked: list[int]
    scheme: Scheme

    @property
    def colors(self) -> IntArray:
        """The color of each of `communities`."""
        return self.of_tree_nodes[self.communities]

    def rgba(self, color_numbers: IntArray, alpha: float = 1.0) -> FloatArray:
        """Look up color numbers."""
        return canvas.rgba(color_numbers, alpha, self.scheme.colors)

    def caption(self, place: int, length: int) -> str:
        """Return a community's name and as much of its title as fits in `length` characters."""
        return f"{self.names[place]}: {shortened(self.titles[place], length)}"

    def lit_first(self) -> list[int]:
        """Return the places of the communities in the order in which they deserve a caption."""
        return np.argsort(~self.is_lit[self.communities], kind="stable").tolist()


def choose_coloring(
    tree: CommunityTree,
    level: Any,
    highlight: Any = None,
    color: Any = None,
    graph: Any = None,
    palette: Any = None,
    cmap: Any = None,
) -> Coloring:
    """Check the user's choices. The level is a place in `partitions`, or None for the best."""
    number, full = tree.level_number(level), tree.full
    scheme, shading = choose_scheme(palette, cmap), None
    place = tree.places(number)
    if color is None:
        of_sets = _of_level(tree, number, scheme)
        colors = np.where(place >= 0, of_sets[place], ALONE)
    elif (given := community_values(tree, color, graph)) is not None:
        shading, colors = _of_communities(tree, number, *given, scheme)
    else:
        shading = choose_shading(tree, color, graph, scheme)
        commonest, counts = most_common(full, np.arange(full.root + 1), shading.of_leaves)
        colors = np.where(2 * counts > full.sizes, commonest, ALONE)
    is_lit, marked = _highlighted(tree, highlight)
    communities = tree.communities_at(number)
    names, titles = tree_node_names(tree, communities), titles_of(tree, communities)
    colors = np.where(is_lit, colors, FADED)
    return Coloring(number, communities, names, titles, colors, shading, is_lit, marked, scheme)


def _of_level(tree: CommunityTree, level: int, scheme: Scheme) -> IntArray:
    if scheme.owners is None:
        return level_colors(tree, len(scheme.hues))[level]
    hue_of = {find_community(tree, name): hue for hue, name in enumerate(scheme.owners)}
    return np.array([hue_of.get(node, ALONE) for node in tree.levels[level].tolist()])


def _of_communities(
    tree: CommunityTree, level: int, heading: str, values: Mapping[int, Any], scheme: Scheme
) -> tuple[Shading, IntArray]:
    """Color each community by its value, or by that of the nearest one around it that has one.

    A node takes the color of its community in the level, if that has a value of its own.
    """
    full, shading = tree.full, shade(heading, list(values.values()), scheme, is_amount=True)
    own = np.full(full.root + 2, ALONE)  # The spare last entry answers for NO_PARENT.
    own[list(values)] = shading.of_leaves
    colors = own[full.nearest_marked(own[:-1] != ALONE)]
    of_level = own[full.holders(tree.levels[level])[: full.leaf_count]]
    colors[: full.leaf_count] = np.where(of_level != ALONE, of_level, colors[: full.leaf_count])
    return shading._replace(of_leaves=colors[: full.leaf_count], classes=None), colors


def _highlighted(tree: CommunityTree, highlight: Any) -> tuple[BoolArray, list[int]]:
    full = tree.full
    if highlight is None:
        return np.ones(full.root + 1, dtype=bool), []
    # A tuple can be a node, and a `Community` is a collection of its members.
    is_one = isinstance(highlight, str) or not isinstance(highlight, Iterable)
    is_one = is_one or _is_community(highlight) or _is_node(tree, highlight)
    is_chosen = np.zeros(full.root + 1, dtype=bool)
    for item in [highlight] if is_one else highlight:
        is_chosen[_tree_nodes_called(tree, item)] = True
    inside = full.nearest_marked(is_chosen)[: full.leaf_count] >= 0
    marked = np.flatnonzero(is_chosen[: full.leaf_count]).tolist()
    return full.sum_up(inside.astype(float)) > 0, marked


def _is_community(item: Any) -> bool:
    return hasattr(item, "key_members") and isinstance(item.name, str)


def _is_node(tree: CommunityTree, item: Any) -> bool:
    try:
        return isinstance(item, Hashable) and item in tree.leaf_of
    except TypeError:  # A tuple that holds a list.
        return False


def _tree_nodes_called(tree: CommunityTree, item: Any) -> list[int]:
    if _is_community(item):
        return [find_community(tree, item.name)]
    if _is_node(tree, item):
        return [tree.leaf_of[item]]
    if tree.aliases and item is not None and item in tree.aliases:
        return [leaf for leaf, alias in enumerate(tree.aliases) if alias == item]
    try:
        return [find_community(tree, item)]
    except (UnknownNameError, TypeError):
        raise ValueError(f"highlight has {item!r:.80}, which is no node and no community") from None
