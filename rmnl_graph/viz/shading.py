"""Colors for the values of a node attribute, the same in the plots and on the page."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray, Scalar
from rmnl_graph.inputs.attributes import node_attributes, values_by_node
from rmnl_graph.inputs.kinds import is_anndata, is_graph, is_series
from rmnl_graph.tree.attributes import attribute_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.colors import ALONE, HUES, RAMP
from rmnl_graph.viz.wording import printable

# Whole numbers with more distinct values than this are amounts, and not classes.
MOST_CLASSES = 50


class Shading(NamedTuple):
    """An attribute's name, a color number for each leaf, and what each color stands for."""

    heading: str
    of_leaves: IntArray
    legend: dict[int, str]
    # Each leaf's own value, if the values are classes.
    classes: Sequence[Scalar | None] | None


def choose_shading(tree: CommunityTree, color: Any, graph: Any = None) -> Shading:
    """Shade by what the user gave: a value for each node, or the name of an attribute."""
    if isinstance(color, Mapping) or is_series(color):
        heading = getattr(color, "name", None)
        rows = [{"color": value} for value in values_by_node(color, tree.nodes, "color")]
        return shade("" if heading is None else heading, attribute_values({}, "color", rows))
    has_attributes = is_graph(graph) or is_anndata(graph)
    attributes = node_attributes(graph, tree.nodes) if has_attributes else None
    return shade(color, attribute_values(tree.attributes, color, attributes))


def shade(heading: Hashable, values: Sequence[Scalar | None]) -> Shading:
    """Give the nine commonest classes a hue each, or amounts the steps of a ramp."""
    counts = Counter(value for value in values if value is not None)
    numbers = [value for value in counts if type(value) in (int, float)]
    is_amount = len(numbers) > MOST_CLASSES or any(float(number) % 1 for number in numbers)
    color_of, legend = _amounts(numbers) if is_amount else _classes(counts)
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


def _classes(counts: Counter[Any]) -> tuple[dict[Any, int], dict[int, str]]:
    shown = sorted(counts, key=lambda value: (-counts[value], natural_order(value)))[: len(HUES)]
    color_of = {value: hue for hue, value in enumerate(shown)}
    return color_of, {color_of[v]: class_text(v) for v in sorted(shown, key=natural_order)}


def _amounts(numbers: Sequence[Any]) -> tuple[dict[Any, int], dict[int, str]]:
    """Give each step as many distinct values, so that an outlier does not flatten the rest."""
    color_of: dict[Any, int] = {}
    legend = {}
    for step, part in enumerate(np.array_split(sorted(numbers), min(len(RAMP), len(numbers)))):
        color_of.update(dict.fromkeys(part.tolist(), len(HUES) + step))
        ends = (f"{end:.0f}" if 100 <= abs(end) < 1e9 else f"{end:.3g}" for end in part[[0, -1]])
        legend[len(HUES) + step] = " to ".join(dict.fromkeys(ends))
    return color_of, legend
