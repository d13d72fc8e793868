"""Colors for the values of a node attribute, the same in the plots and on the page."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray, Scalar
from rmnl_graph.inputs.attributes import node_attributes, values_by_node
from rmnl_graph.inputs.kinds import is_anndata, is_graph, is_series
from rmnl_graph.tree.columns import attribute_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import find_community, is_name
from rmnl_graph.viz.canvas import Scheme
from rmnl_graph.viz.colors import ALONE, RAMP
from rmnl_graph.viz.wording import printable

# Whole numbers with more distinct values than this are amounts, and not classes.
MOST_CLASSES = 50
# What a figure can be colored by, beside the attributes of the nodes.
COMMUNITY_SCORES = ("evidence", "conductance", "persistence", "support", "q_value")
_OWN = Scheme()


class Shading(NamedTuple):
    """An attribute's name, a color number for each leaf, and what each color stands for."""

    heading: str
    of_leaves: IntArray
    legend: dict[int, str]
    # Each leaf's own value, if the values are classes.
    classes: Sequence[Scalar | None] | None


def choose_shading(
    tree: CommunityTree, color: Any, graph: Any = None, scheme: Scheme = _OWN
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


def shade(
    heading: Hashable,
    values: Sequence[Scalar | None],
    scheme: Scheme = _OWN,
    *,
    is_amount: bool = False,
) -> Shading:
    """Give the commonest classes a hue each, or amounts the steps of a ramp."""
    counts = Counter(value for value in values if value is not None)
    numbers = [value for value in counts if type(value) in (int, float)]
    is_amount |= len(numbers) > MOST_CLASSES or any(float(number) % 1 for number in numbers)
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
    shown = sorted(counts, key=lambda value: (-counts[value], natural_order(value)))
    owners = scheme.owners or shown[: len(scheme.hues)]
    color_of = {value: hue for hue, value in enumerate(owners) if value in counts}
    return color_of, {color_of[v]: class_text(v) for v in sorted(color_of, key=natural_order)}


def _amounts(numbers: Sequence[Any], first: int) -> tuple[dict[Any, int], dict[int, str]]:
    """Give each step as many distinct values, so that an outlier does not flatten the rest.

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
