"""The community tree or the full tree as a table with one row a tree node, for export."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, Scalar
from rmnl_graph.tree.community_tree import STATUSES, CommunityTree
from rmnl_graph.tree.dendrogram import NO_PARENT
from rmnl_graph.tree.titles import titles_of, tree_node_names, typical_text

Column = Sequence[Scalar | None]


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
