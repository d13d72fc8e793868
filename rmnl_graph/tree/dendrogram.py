"""The full, binary tree."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, offsets, runs
from rmnl_graph.common.compiled import kernel

# It is -1, so it indexes the last entry of an array. Many arrays have one extra entry for it.
NO_PARENT = -1


class HeavyPaths(NamedTuple):
    """A tree cut into paths, each of which follows the larger child from its head to a leaf.

    Parents have higher numbers than their children.
    """

    parents: IntArray
    # For each tree node, the highest node of its path.
    heads: IntArray


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """A binary tree over n leaves, numbered as in SciPy.

    Tree nodes 0 to n − 1 are the leaves. Merge i joins `children[i]` into tree node n + i at
    threshold `heights[i]`. Heights never fall, so children come before their parents.
    """

    children: IntArray
    heights: FloatArray

    @classmethod
    def without_heights(cls, children: IntArray) -> "Dendrogram":
        """Make a tree of which only the shape matters."""
        return cls(children, np.zeros(len(children)))

    @property
    def leaf_count(self) -> int:
        """The number of leaves."""
        return len(self.children) + 1

    @property
    def root(self) -> int:
        """The last tree node."""
        return 2 * len(self.children)

    @cached_property
    def parents(self) -> IntArray:
        """The parent of each tree node."""
        parents = np.full(self.root + 1, NO_PARENT)
        parents[self.children] = np.arange(self.leaf_count, self.root + 1)[:, None]
        return parents

    @cached_property
    def sizes(self) -> IntArray:
        """The number of leaves under each tree node."""
        return self.sum_up(np.ones(self.leaf_count)).astype(np.int64)

    @cached_property
    def thresholds(self) -> FloatArray:
        """The height of each tree node, 0 for a leaf."""
        return np.concatenate((np.zeros(self.leaf_count), self.heights))

    @cached_property
    def starts(self) -> IntArray:
        """Where each tree node's leaves begin in `leaf_order`."""
        skipped = np.zeros(self.root + 1)
        skipped[self.children[:, 1]] = self.sizes[self.children[:, 0]]
        return self.sum_down(skipped).astype(np.int64)

    @cached_property
    def leaf_order(self) -> IntArray:
        """The leaves from left to right, so that those of any tree node are consecutive."""
        return np.argsort(self.starts[: self.leaf_count])

    @cached_property
    def heavy_paths(self) -> HeavyPaths:
        """The paths that follow the larger child, or the left one of equals."""
        left, right = self.children.T
        is_head = np.ones(self.root + 1, dtype=bool)
        is_head[np.where(self.sizes[left] >= self.sizes[right], left, right)] = False
        return HeavyPaths(self.parents, self.nearest_marked(is_head))

    def leaves(self, node: int) -> IntArray:
        """Return the leaves under a tree node."""
        return self.leaf_order[self.starts[node] : self.starts[node] + self.sizes[node]]

    def membership(self, nodes: IntArray) -> sp.csr_array:
        """Return the matrix that marks the leaves under each of some tree nodes."""
        leaves = self.leaf_order[runs(self.starts[nodes], self.sizes[nodes])]
        entries = (np.ones(len(leaves)), leaves, offsets(self.sizes[nodes]))
        return sp.csr_array(entries, shape=(len(nodes), self.leaf_count))

    def sum_up(self, values: FloatArray) -> FloatArray:
        """Add up values, of the leaves or of all tree nodes, over each subtree."""
        totals = np.zeros(self.root + 1)
        totals[: len(values)] = values
        _sum_up(self.parents, totals)
        return totals

    def sum_down(self, values: FloatArray | BoolArray) -> FloatArray:
        """Add up the values of the tree nodes along each path from the root."""
        totals = values.astype(np.float64)
        _sum_down(self.parents, totals)
        return totals

    def nearest_marked(self, marked: BoolArray) -> IntArray:
        """Return each tree node's nearest marked ancestor, itself included, or NO_PARENT."""
        return _nearest_marked(self.parents, marked)

    def holders(self, pruning: IntArray) -> IntArray:
        """Return the node of a pruning that each tree node is or lies in, or NO_PARENT."""
        is_marked = np.zeros(self.root + 1, dtype=bool)
        is_marked[pruning] = True
        return self.nearest_marked(is_marked)

    def count_after(self, threshold: float) -> int:
        """Return the number of blobs that stand after a threshold."""
        return self.leaf_count - int(np.searchsorted(self.heights, threshold, side="right"))

    def cut(self, count: int) -> IntArray:
        """Return the `count` tree nodes that stand before the last merges, largest first."""
        made = 2 * self.leaf_count - count
        parents = self.parents[:made]
        return self.largest_first(np.flatnonzero((parents >= made) | (parents == NO_PARENT)))

    def largest_first(self, nodes: IntArray) -> IntArray:
        """Sort tree nodes by falling size, and from left to right among equals."""
        return nodes[np.lexsort((self.starts[nodes], -self.sizes[nodes]))]

    def labels(self, pruning: IntArray) -> IntArray:
        """Label each leaf with the place, in `pruning`, of the tree node that holds it."""
        left_to_right = np.argsort(self.starts[pruning])
        in_leaf_order = np.repeat(left_to_right, self.sizes[pruning[left_to_right]])
        return in_leaf_order[self.starts[: self.leaf_count]]

    def common_ancestors(self, first: IntArray, second: IntArray) -> IntArray:
        """Return the lowest common ancestor of each pair of tree nodes."""
        return common_ancestors(self.heavy_paths, first.astype(np.int64), second.astype(np.int64))

    def renamed(self, new_leaf: IntArray) -> "Dendrogram":
        """Return the same tree with leaf i called `new_leaf[i]`."""
        return Dendrogram(with_new_leaves(self.children, new_leaf), self.heights)

    def with_distinct_heights(self) -> "Dendrogram":
        """Return the tree with tied heights spread out, in their order, by less than 1 below."""
        values, place, counts = np.unique(self.heights, return_inverse=True, return_counts=True)
        later = counts.cumsum()[place] - 1 - np.arange(len(place))
        steps = np.minimum(np.diff(values, prepend=0), 1) / counts
        return Dendrogram(self.children, self.heights - later * steps[place])

    def to_linkage(self) -> FloatArray:
        """Return the tree as a SciPy linkage matrix."""
        return np.column_stack((self.children, self.heights, self.sizes[self.leaf_count :]))


def with_new_leaves(tree_nodes: IntArray, new_leaf: IntArray) -> IntArray:
    """Return some tree nodes with leaf i called `new_leaf[i]`; merges keep their numbers."""
    renamed = new_leaf.astype(np.int64, copy=False).take(tree_nodes, mode="clip")
    np.copyto(renamed, tree_nodes, where=tree_nodes >= len(new_leaf))
    return renamed


@kernel
def _sum_up(parents: IntArray, totals: FloatArray) -> None:
    """Add each total to its parent's, from the leaves up."""
    for node in range(len(parents) - 1):
        totals[parents[node]] += totals[node]


@kernel
def _sum_down(parents: IntArray, totals: FloatArray) -> None:
    """Add each parent's total to its child's, from the root down."""
    for node in range(len(parents) - 2, -1, -1):
        totals[node] += totals[parents[node]]


@kernel
def _nearest_marked(parents: IntArray, marked: BoolArray) -> IntArray:
    """Hand each mark down until the next one."""
    nearest = np.empty(len(parents), dtype=np.int64)
    for node in range(len(parents) - 1, -1, -1):
        if marked[node]:
            nearest[node] = node
        else:
            nearest[node] = NO_PARENT if parents[node] == NO_PARENT else nearest[parents[node]]
    return nearest


@kernel
def common_ancestor(paths: HeavyPaths, first: int, second: int) -> int:
    """Return the lowest common ancestor of two tree nodes."""
    while paths.heads[first] != paths.heads[second]:
        # The lower head cannot lie above the other node, so its path can be left.
        if paths.heads[first] < paths.heads[second]:
            first = paths.parents[paths.heads[first]]
        else:
            second = paths.parents[paths.heads[second]]
    return max(first, second)


@kernel
def common_ancestors(paths: HeavyPaths, first: IntArray, second: IntArray) -> IntArray:
    """Return the lowest common ancestor of each pair of tree nodes."""
    ancestors = np.empty(len(first), dtype=np.int64)
    for pair in range(len(first)):
        ancestors[pair] = common_ancestor(paths, first[pair], second[pair])
    return ancestors
