"""What a plot or the page shows in color: a level or an attribute, and any highlight."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, Scalar
from rmnl_graph.common.notices import printable, shortened, warn
from rmnl_graph.inputs.attributes import node_attributes, values_by_node
from rmnl_graph.inputs.kinds import is_anndata, is_graph, is_series
from rmnl_graph.tree.columns import attribute_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import most_common
from rmnl_graph.tree.titles import (
    UnknownNameError,
    find_community,
    is_name,
    titles_of,
    tree_node_names,
)
from rmnl_graph.viz import canvas
from rmnl_graph.viz.canvas import Scheme, choose_scheme
from rmnl_graph.viz.colors import ALONE, FADED, RAMP, STATUS_COLORS, level_colors

# Whole numbers with more distinct values than this are amounts, and not classes.
MOST_CLASSES = 50
# What a figure can be colored by, beside the attributes of the nodes.
COMMUNITY_SCORES = ("evidence", "conductance", "persistence", "support", "q_value")
_DEFAULT_SCHEME = Scheme()


class Shading(NamedTuple):
    """An attribute's name, a color number for each leaf, and what each color stands for."""

    heading: str
    of_leaves: IntArray
    legend: dict[int, str]
    # Each leaf's own value, if the values are classes.
    classes: Sequence[Scalar | None] | None
    # A color number for each of the tree's communities, if the values were given for those.
    of_communities: IntArray | None = None


def choose_shading(
    tree: CommunityTree, color: Any, graph: Any = None, scheme: Scheme = _DEFAULT_SCHEME
) -> Shading:
    """Shade by what the user gave: a value for each node, or the name of an attribute."""
    if isinstance(color, Mapping) or is_series(color):
        heading = getattr(color, "name", None)
        rows = [{"color": value} for value in values_by_node(color, tree.nodes, "color")]
        return shade(
            "" if heading is None else heading, attribute_values({}, "color", rows), scheme
        )
    has_attributes = is_graph(graph) or is_anndata(graph)
    attributes = node_attributes(graph, tree.nodes) if has_attributes else None
    return shade(color, attribute_values(tree.attributes, color, attributes), scheme)


def page_shading(tree: CommunityTree, color: Any, graph: Any) -> Shading:
    """Shade for a picture of all levels, where a node has the color of its smallest community."""
    given = community_values(tree, color, graph)
    if given is None:
        return choose_shading(tree, color, graph)
    return _of_communities(tree, None, *given, _DEFAULT_SCHEME)[0]


def shade(
    heading: Hashable,
    values: Sequence[Scalar | None],
    scheme: Scheme = _DEFAULT_SCHEME,
    *,
    is_amount: bool = False,
) -> Shading:
    """Give the commonest classes a hue each, or amounts the steps of a ramp."""
    counts = Counter(value for value in values if value is not None)
    numbers = [value for value in counts if type(value) in (int, float)]
    is_amount |= len(numbers) > MOST_CLASSES or any(float(number) % 1 for number in numbers)
    is_amount |= scheme.ramp is not RAMP  # Whoever gives a `cmap` means amounts.
    is_amount &= bool(numbers) and scheme.owners is None
    color_of, legend = (
        _amounts(numbers, len(scheme.hues)) if is_amount else _classes(counts, scheme)
    )
    others = ["other"] * (len(color_of) < len(counts)) + ["no value"] * (None in values)
    if others:
        legend[ALONE] = " or ".join(others)
    of_leaves = np.array([color_of.get(value, ALONE) for value in values])
    return Shading(str(heading), of_leaves, legend, None if is_amount else values)


def class_text(value: Scalar) -> str:
    """Return a class as a legend shows it."""
    return printable(f"{value:.0f}" if isinstance(value, float) else value)


def natural_order(value: Scalar) -> Any:
    """Sort the values of one column so that "group 2" comes before "group 10"."""
    if not isinstance(value, str):
        return value
    parts = re.split(r"([0-9]{1,18})", value)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], value


def _classes(counts: Counter[Any], scheme: Scheme) -> tuple[dict[Any, int], dict[int, str]]:
    if scheme == _DEFAULT_SCHEME and counts.keys() <= STATUS_COLORS.keys():
        fixed = {status: hue for status, hue in STATUS_COLORS.items() if status in counts}
        return fixed, {hue: status for status, hue in fixed.items()}
    shown = sorted(counts, key=lambda value: (-counts[value], natural_order(value)))
    owners = scheme.owners or shown[: len(scheme.hues)]
    color_of = {value: hue for hue, value in enumerate(owners) if value in counts}
    return color_of, {color_of[v]: class_text(v) for v in sorted(color_of, key=natural_order)}


def _amounts(numbers: Sequence[Any], first: int) -> tuple[dict[Any, int], dict[int, str]]:
    """Share the distinct values evenly among the steps, so that no outlier flattens the rest.

    With both signs, 0 lies in the middle of the ramp, as a diverging color map needs.
    """
    steps, ordered = np.arange(len(RAMP)) + first, np.sort(numbers)
    sides = [(ordered, steps)]
    if ordered[0] < 0 < ordered[-1]:
        low, high = np.split(steps, 2)
        sides = [(ordered[ordered < 0][::-1], low[::-1]), (ordered[ordered >= 0], high)]
    color_of: dict[Any, int] = {}
    legend = {}
    for values, own in sides:
        count = min(len(own), len(values))
        spread = own[np.linspace(len(own) - 1, 0, count).round().astype(int)[::-1]].tolist()
        for step, part in zip(spread, np.array_split(values, count), strict=True):
            color_of.update(dict.fromkeys(part.tolist(), step))
            ends = (
                f"{e:.0f}" if 100 <= abs(e) < 1e9 else f"{e:.3g}" for e in (min(part), max(part))
            )
            legend[step] = " to ".join(dict.fromkeys(ends))
    return color_of, dict(sorted(legend.items()))


def community_values(
    tree: CommunityTree, color: Any, graph: Any
) -> tuple[str, dict[int, Any]] | None:
    """Return a heading and values by tree node, if `color` gives them for communities."""
    if isinstance(color, Mapping) or is_series(color):
        pairs = list(color.items())
        if not pairs or not all(is_name(key) and key not in tree.leaf_of for key, _ in pairs):
            return None
        found = {find_community(tree, name): value for name, value in pairs}
        heading = str(getattr(color, "name", None) or "")
    else:
        birth, death = tree.lifetimes
        scores = {"conductance": tree.conductance, "persistence": death - birth}
        scores |= tree.optional_scores()
        # The user's own attribute of that name comes first.
        if not isinstance(color, str) or color not in scores or _has_attribute(tree, color, graph):
            return None
        heading, found = (
            color,
            {node: scores[color][node] for node in tree.communities[1:].tolist()},
        )
    column = attribute_values({}, heading, [{heading: value} for value in found.values()])
    return heading, {n: value for n, value in zip(found, column, strict=True) if value is not None}


def _has_attribute(tree: CommunityTree, name: str, graph: Any) -> bool:
    rows = node_attributes(graph, tree.nodes) if is_graph(graph) or is_anndata(graph) else ()
    return (
        name in tree.attributes
        or f"node_{name}" in tree.attributes
        or any(name in row for row in rows)
    )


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

    def highlighted_first(self) -> list[int]:
        """Return the places of the communities with the highlighted ones first."""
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
        commonest, counts = most_common(full, shading.of_leaves)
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
    tree: CommunityTree, level: int | None, heading: str, values: Mapping[int, Any], scheme: Scheme
) -> tuple[Shading, IntArray]:
    """Color each community by its value, or by that of the nearest one around it that has one.

    A node takes the color of its community in the level, if that has a value of its own.
    """
    full, shading = tree.full, shade(heading, list(values.values()), scheme, is_amount=True)
    own = np.full(full.root + 2, ALONE)  # One extra entry, for NO_PARENT.
    own[list(values)] = shading.of_leaves
    colors = own[full.nearest_marked(own[:-1] != ALONE)]
    if level is not None:
        of_level = own[full.holders(tree.levels[level])[: full.leaf_count]]
        colors[: full.leaf_count] = np.where(of_level != ALONE, of_level, colors[: full.leaf_count])
    shading = shading._replace(of_leaves=colors[: full.leaf_count], classes=None)
    return shading._replace(of_communities=colors[tree.communities]), colors


def _highlighted(tree: CommunityTree, highlight: Any) -> tuple[BoolArray, list[int]]:
    full = tree.full
    if highlight is None:
        return np.ones(full.root + 1, dtype=bool), []
    # A tuple can be a node, and a `Community` is a collection of its members.
    is_one = isinstance(highlight, str) or not isinstance(highlight, Iterable)
    is_one = is_one or _is_community(highlight) or _is_node(tree, highlight)
    is_chosen = np.zeros(full.root + 1, dtype=bool)
    items, unknown = [highlight] if is_one else list(highlight), []
    for item in items:
        try:
            is_chosen[_tree_nodes_called(tree, item)] = True
        except (UnknownNameError, TypeError):
            unknown.append(item)
    if unknown and not is_chosen.any():
        raise ValueError(f"highlight has {unknown[0]!r:.80}, which is no node and no community")
    if unknown:
        warn(
            f"highlight passes over {len(unknown):,} of its {len(items):,} names, such as "
            f"{unknown[0]!r:.80}, which is no node and no community"
        )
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
    return [find_community(tree, item)]
