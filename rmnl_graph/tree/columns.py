"""The tree and the user's node attributes as columns that every export can hold."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, Scalar
from rmnl_graph.inputs.attributes import node_attributes
from rmnl_graph.tree.community_tree import STATUSES, CommunityTree
from rmnl_graph.tree.dendrogram import NO_PARENT
from rmnl_graph.tree.titles import titles_of, tree_node_names, typical_text

Column = Sequence[Scalar | None]

# The exports' own columns, and those that Gephi or Cytoscape would take for drawing or identity.
# `rmnl_cut` is free, since the command carries the numbers of a cut's sets under that name.
RESERVED = re.compile(
    r"name|label|is_leaf|is_community|n_members|threshold|birth|persistence|conductance|support"
    r"|outlier_score|community|level_\d+|rmnl_(?!cut$).*|node"
    r"|id|suid|selected|shared name|size|color|[xyzrgb]|",
    re.IGNORECASE | re.DOTALL,
)


class View(NamedTuple):
    """Rows of tree nodes, depth first from the root, so each subtree is a run of rows."""

    tree_nodes: IntArray
    # The row of each row's parent, NO_PARENT for the first.
    parent_rows: IntArray
    # Each column is of one type, with None where it does not apply.
    columns: Mapping[str, Column]

    def attributes(self, row: int) -> dict[str, Scalar]:
        """Return the values that a row has."""
        values = ((name, column[row]) for name, column in self.columns.items())
        return {name: value for name, value in values if value is not None}

    def edges(self) -> list[tuple[int, int]]:
        """Return the (parent, child) pairs of tree nodes."""
        parents = self.tree_nodes[self.parent_rows[1:]]
        return list(zip(parents.tolist(), self.tree_nodes[1:].tolist(), strict=True))


def shown_nodes(
    tree: CommunityTree, *, full: bool, leaves: bool = True
) -> tuple[IntArray, IntArray]:
    """Return the `tree_nodes` and the `parent_rows` of a view."""
    dendrogram = tree.full
    is_shown = tree.is_community | full
    is_shown[: dendrogram.leaf_count] = leaves
    nodes = np.flatnonzero(is_shown)
    nodes = nodes[np.lexsort((-dendrogram.sizes[nodes], dendrogram.starts[nodes]))]
    row_of = np.empty(dendrogram.root + 1, dtype=np.int64)
    row_of[nodes] = np.arange(len(nodes))
    parents = dendrogram.nearest_marked(is_shown)[dendrogram.parents[nodes[1:]]]
    return nodes, np.concatenate(([NO_PARENT], row_of[parents]))


def make_view(tree: CommunityTree, *, full: bool, leaves: bool = True) -> View:
    """Tabulate the community tree, or the full one."""
    nodes, parent_rows = shown_nodes(tree, full=full, leaves=leaves)
    dendrogram = tree.full
    is_leaf = nodes < dendrogram.leaf_count
    leaf_of = np.where(is_leaf, nodes, 0)
    names = tree_node_names(tree, nodes)
    titles = [title or name for title, name in zip(titles_of(tree, nodes), names, strict=True)]
    birth, death = tree.lifetimes
    columns: dict[str, Column] = {
        "name": names,
        "label": titles,
        "is_leaf": is_leaf.tolist(),
        "is_community": tree.is_community[nodes].tolist(),
        "n_members": dendrogram.sizes[nodes].tolist(),
        "threshold": dendrogram.thresholds[nodes].tolist(),
        "birth": _where(~is_leaf, birth[nodes]),
        "persistence": _where(~is_leaf, (death - birth)[nodes]),
        "conductance": tree.conductance[nodes].tolist(),
        "outlier_score": known(np.where(is_leaf, tree.outlier[leaf_of], np.nan)),
    }
    for name, scores in tree.optional_scores().items():
        columns[free_heading(tree, name)] = known(scores[nodes])
    for name, sets in tree.level_columns().items():
        columns[name] = sets[nodes].tolist()
    for name, values in tree.attributes.items():
        columns[name] = _where(is_leaf, np.array(values, dtype=object)[leaf_of])
    columns[free_heading(tree, "title")] = titles
    if tree.typical is not None:
        typical = [typical_text(tree, node) or None for node in nodes.tolist()]
        columns[free_heading(tree, "typical_nodes")] = typical
    if tree.changes is not None:
        columns[free_heading(tree, "status")] = statuses(tree.changes[nodes])
    return View(nodes, parent_rows, columns)


def free_heading(tree: CommunityTree, heading: str) -> str:
    """Return a heading of ours, with `rmnl_` in front if the user's own attribute has it."""
    return f"rmnl_{heading}" if heading in map(str.lower, tree.attributes) else heading


def known(scores: FloatArray) -> Column:
    """Return scores as a column, with None for those that are not known."""
    return _where(~np.isnan(scores), scores)


def statuses(changes: IntArray) -> Column:
    """Put into words what an update has made of some tree nodes."""
    return [(*STATUSES, None)[change] for change in changes.tolist()]


def _where(applies: BoolArray, values: FloatArray) -> Column:
    column = values.astype(object)
    column[~applies] = None
    return column.tolist()


def scalar_columns(
    rows: Sequence[Mapping[Any, Any]], names: Iterable[Hashable] | None
) -> dict[str, list[Scalar | None]]:
    """Turn each node's attributes into columns: the named ones, or all that have a scalar."""
    present = dict.fromkeys(name for row in rows for name in row)
    columns: dict[str, list[Scalar | None]] = {}
    taken: set[str] = set()
    for name in present if names is None else dict.fromkeys(names):
        values = [_scalar(row.get(name)) for row in rows]
        if all(value is None for value in values):
            if names is None:
                continue
            raise ValueError(f"no node has text, a number or a boolean as its attribute {name!r}")
        heading = str(name)
        while RESERVED.fullmatch(heading) or heading.lower() in taken:
            heading = f"node_{heading}"
        taken.add(heading.lower())
        columns[heading] = _of_one_type(values)
    return columns


def attribute_values(
    columns: Mapping[str, Sequence[Scalar | None]],
    name: Hashable,
    rows: Sequence[Mapping[Any, Any]] | None = None,
) -> Sequence[Scalar | None]:
    """Find an attribute that the user names: in the nodes' `rows` if given, or in `columns`."""
    if not isinstance(name, Hashable):
        raise TypeError(f"an attribute is given by its name, not as a {type(name).__name__}")
    if rows is not None and any(name in row for row in rows):
        [values] = scalar_columns(rows, [name]).values()
        return values
    for heading in (str(name), f"node_{name}"):
        if heading in columns:
            return columns[heading]
    known = list(dict.fromkeys([*columns, *(key for row in rows or () for key in row)]))
    advice = "; to use those of a graph, call with_attributes(G) first" * (rows is None)
    raise ValueError(
        f"the nodes have no attribute {name!r}, only {known!r:.200}{advice}"
        if known
        else f"the nodes have no attribute {name!r}{advice}"
    )


def _scalar(value: Any) -> Scalar | None:
    if isinstance(value, np.floating):
        value = float(value)
    elif isinstance(value, np.generic) and value.dtype.kind in "biuU":
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return next((kind(value) for kind in (bool, int, float, str) if isinstance(value, kind)), None)


def _of_one_type(values: list[Scalar | None]) -> list[Scalar | None]:
    """Widen a column to floats or to text, if its values differ in type or overflow 64 bits."""
    kinds = {type(value) for value in values if value is not None}
    largest = max((abs(value) for value in values if isinstance(value, int)), default=0)
    if len(kinds) == 1 and largest < 2**63:
        return values
    # Long whole numbers alone are often identifiers, which must keep their digits.
    widest = float if kinds == {int, float} and largest <= 2**53 else str
    return [None if value is None else widest(value) for value in values]


def attribute_of(tree: CommunityTree, name: Hashable, graph: Any) -> Sequence[Scalar | None]:
    """Return each leaf's value of an attribute: in a graph if one is given, or else as carried."""
    rows = None if graph is None else node_attributes(graph, tree.nodes)
    return attribute_values(tree.attributes, name, rows)
