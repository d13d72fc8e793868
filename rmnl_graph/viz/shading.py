"""The colors of an attribute or a score, for the plots and the page."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray, Scalar
from rmnl_graph.common.notices import printable
from rmnl_graph.inputs.attributes import node_attributes, values_by_node
from rmnl_graph.inputs.kinds import is_anndata, is_graph, is_series
from rmnl_graph.tree.columns import attribute_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import find_community, is_name
from rmnl_graph.viz.colors import ALONE, RAMP, STATUS_COLORS, Scheme

# Whole numbers with more distinct values than this are amounts, and not classes.
MOST_CLASSES = 50
_DEFAULT_SCHEME = Scheme()


class Shading(NamedTuple):
    """An attribute's name, a color number for each leaf, and what each color stands for."""

    heading: str
    numbers: IntArray
    legend: dict[int, str]
    # Each leaf's own value, if the values are classes.
    classes: Sequence[Scalar | None] | None
    # Whether the values were given for communities. Then every tree node has a color number.
    is_of_communities: bool = False


def choose_shading(
    tree: CommunityTree,
    color: Any,
    graph: Any,
    scheme: Scheme = _DEFAULT_SCHEME,
    level: int | None = None,
) -> Shading | None:
    """Shade by the user's `color`: values of nodes or communities, an attribute, or a score."""
    if color is None:
        return None
    if isinstance(color, Mapping) or is_series(color):
        heading = "" if getattr(color, "name", None) is None else str(color.name)
        pairs = list(color.items())
        if not pairs or not all(is_name(key) and key not in tree.leaf_of for key, _ in pairs):
            return shade(heading, _column(values_by_node(color, tree.nodes, "color")), scheme)
        values = {find_community(tree, name): value for name, value in pairs}
        return _of_communities(tree, heading, values, scheme, level)
    rows = node_attributes(graph, tree.nodes) if is_graph(graph) or is_anndata(graph) else None
    try:  # The user's own attribute comes before a score of that name.
        return shade(color, attribute_values(tree.attributes, color, rows), scheme)
    except ValueError:
        birth, death = tree.lifetimes
        scores = {"conductance": tree.conductance, "persistence": death - birth}
        scores |= tree.optional_scores()
        if color not in scores:
            raise
    values = {node: scores[color][node] for node in tree.communities[1:].tolist()}
    return _of_communities(tree, color, values, scheme, level)


def _column(values: Iterable[Any], heading: str = "color") -> Sequence[Scalar | None]:
    """Give values one type, as an attribute has, with None for what is missing."""
    return attribute_values({}, heading, [{heading: value} for value in values])


def _of_communities(
    tree: CommunityTree, heading: str, values: Mapping[int, Any], scheme: Scheme, level: int | None
) -> Shading:
    """Color each tree node by its value, or by that of the nearest community that has one.

    With a level, a node takes the color of its community there, if that has a value of its own.
    """
    full, column = tree.full, _column(values.values(), heading)
    known = {node: value for node, value in zip(values, column, strict=True) if value is not None}
    shading = shade(heading, list(known.values()), scheme, is_amount=True)
    own = np.full(full.root + 2, ALONE)  # One extra entry, for NO_PARENT.
    own[list(known)] = shading.numbers
    numbers = own[full.nearest_marked(own[:-1] != ALONE)]
    if level is not None:
        of_level = own[full.holders(tree.levels[level])[: full.leaf_count]]
        np.copyto(numbers[: full.leaf_count], of_level, where=of_level != ALONE)
    return Shading(heading, numbers, shading.legend, None, is_of_communities=True)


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
    of_values = np.array([color_of.get(value, ALONE) for value in values])
    return Shading(str(heading), of_values, legend, None if is_amount else values)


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
