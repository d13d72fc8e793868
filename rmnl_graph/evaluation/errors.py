"""Classification error, of a clustering and of the best pruning of a tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.compiled import kernel
from rmnl_graph.inputs.groups import Labels, encode, normalized, warn_if_reordered
from rmnl_graph.inputs.kinds import is_series
from rmnl_graph.tree.dendrogram import Dendrogram

MAX_CLUSTERS = 12  # The table of the exact pruning can reach 4**k entries.
IMPOSSIBLE = -1


class Pruning(NamedTuple):
    """Subtrees that partition the leaves, and their classification error.

    Attributes
    ----------
    error : float
        The fraction of nodes that are misplaced.
    clusters : list of set
        The nodes of each subtree.
    """

    error: float
    clusters: list[set[Any]]


def classification_error(predicted: Labels, target: Labels) -> float:
    """Give the fraction of points misplaced under the best matching of clusters to classes.

    The matching is one to one, so a cluster or class that is left over counts as misplaced.

    Parameters
    ----------
    predicted, target : sequence, mapping or list of sets
        A label for each point in order, a mapping from node to label, or disjoint sets of nodes.
        Beside a mapping or sets, a sequence labels the nodes 0 to n − 1.

    Returns
    -------
    float

    Examples
    --------
    >>> from rmnl_graph import evaluation
    >>> evaluation.classification_error([1, 1, 0, 0], ["a", "a", "a", "b"])
    0.25
    >>> evaluation.classification_error([{"x", "y"}, {"z"}], {"x": 5, "y": 5, "z": 7})
    0.0
    """
    _check_order(predicted, target)
    predicted, target = normalized(predicted, "predicted"), normalized(target, "target")
    if len(predicted) != len(target):
        raise ValueError(f"predicted has length {len(predicted)}, but target has {len(target)}")
    if not target:
        raise ValueError("there are no points to classify")
    nodes = list(target) if isinstance(target, Mapping) else range(len(target))
    clusters, classes = encode(predicted, nodes, "predicted"), encode(target, nodes, "target")
    overlap = sparse.coo_matrix((np.ones(len(nodes)), (clusters, classes))).tocsr()
    return (len(nodes) - _heaviest_matching(overlap)) / len(nodes)


def _check_order(predicted: Any, target: Any) -> None:
    """Warn of a Series whose index disagrees with the order of the other labels."""
    if is_series(predicted) and is_series(target):
        warn_if_reordered(predicted, target.index.tolist(), "predicted")
    elif is_series(predicted):
        other = normalized(target, "target")
        nodes = list(other) if isinstance(other, Mapping) else range(len(other))
        warn_if_reordered(predicted, nodes, "predicted")
    elif is_series(target):
        warn_if_reordered(target, range(len(target)), "target")


def _heaviest_matching(overlap: sparse.csr_matrix) -> int:
    """Solve the assignment problem sparsely, as there may be thousands of clusters."""
    # The solver must match every row, so each gets a spare column. It takes 0 for no edge, so
    # all weights are raised by one.
    rows = overlap.shape[0]
    weights = sparse.hstack([overlap + overlap.sign(), sparse.identity(rows)], format="csr")
    matched = min_weight_full_bipartite_matching(weights, maximize=True)
    return int(weights[matched].sum()) - rows


def best_pruning(tree: Tree, labels: Labels, *, k: int | None = None) -> Pruning:
    """Find the `k` subtrees that partition the leaves with the least classification error.

    The subtrees need not lie at one height. The answer is exact.

    Parameters
    ----------
    tree : Hierarchy or array_like of shape (n − 1, 4)
        A SciPy linkage, whose nodes are 0 to n − 1, or anything with `to_linkage()` and `nodes`.
    labels : sequence, mapping or list of sets
        The class of each leaf in order, a mapping from node to class, or the classes as sets.
    k : int, optional
        The number of clusters; by default, the number of classes.

    Returns
    -------
    Pruning
        Its `error` and its `clusters`.

    Raises
    ------
    ValueError
        If `k` or the number of classes is above 12: the cost is exponential in both.

    Examples
    --------
    >>> from scipy.cluster.hierarchy import linkage
    >>> from rmnl_graph import evaluation
    >>> tree = linkage([[0], [1], [10], [11], [30], [50]], "single")
    >>> evaluation.best_pruning(tree, ["a", "a", "b", "b", "c", "d"])
    Pruning(error=0.0, clusters=[{0, 1}, {2, 3}, {4}, {5}])
    """
    nodes, children = read_linkage(tree)
    full, n = Dendrogram.without_heights(children), len(nodes)
    classes = encode(labels, nodes)
    n_classes = int(classes.max()) + 1
    k = _checked_size(k, n_classes, n)

    vertices, first_child, budget = _top_of_tree(children, k)
    order = full.leaf_order
    # Clusters beyond the number of classes are matched with empty classes.
    counts = _class_counts(full, vertices, classes[order], max(k, n_classes))
    n_bits = np.bitwise_count(np.arange(1 << counts.shape[1]))
    correct = _most_correct(counts, first_child, budget, n_bits)
    matched = int(np.argmax(np.where(n_bits == k, correct[0], IMPOSSIBLE)))

    chosen = vertices[_trace_back(correct, first_child, matched)]
    runs = np.split(order, np.sort(full.starts[chosen])[1:])
    clusters = [{nodes[leaf] for leaf in run.tolist()} for run in sorted(runs, key=np.min)]
    return Pruning((n - int(correct[0, matched])) / n, clusters)


def _checked_size(k: int | None, n_classes: int, n: int) -> int:
    if k is None:
        k = n_classes
    if isinstance(k, bool) or not isinstance(k, Integral):
        raise TypeError(f"k must be an integer, not {type(k).__name__}")
    if not 1 <= k <= n:
        raise ValueError(f"k must be from 1 to the number of leaves, {n}, not {k}")
    if max(k, n_classes) > MAX_CLUSTERS:
        raise ValueError(
            f"k = {k} with {n_classes} classes is too large for the exact pruning, which allows "
            f"{MAX_CLUSTERS} of each; best_match_f1 scores any number of groups"
        )
    return int(k)


def _top_of_tree(children: IntArray, k: int) -> tuple[IntArray, IntArray, IntArray]:
    """List the vertices that a pruning of size `k` can use, parents first.

    Also give the row of each one's first child (the second follows it; 0 if it cannot be split),
    and the most clusters that it can hold: each level above it costs one for a sibling.
    """
    n = len(children) + 1
    vertices, first_child, budget = [2 * n - 2], [], [k]
    for row, vertex in enumerate(vertices):  # The list grows as it is read: breadth first.
        can_split = vertex >= n and budget[row] > 1
        first_child.append(len(vertices) if can_split else 0)
        if can_split:
            vertices.extend(children[vertex - n].tolist())
            budget.extend([budget[row] - 1] * 2)
    return np.array(vertices), np.array(first_child), np.array(budget)


def _class_counts(full: Dendrogram, vertices: IntArray, by_place: IntArray, width: int) -> IntArray:
    """Count the leaves of each class under each of `vertices`."""
    before = np.zeros((full.leaf_count + 1, width), dtype=np.int64)
    np.cumsum(by_place[:, None] == np.arange(width), axis=0, out=before[1:])
    start = full.starts[vertices]
    return before[start + full.sizes[vertices]] - before[start]


@kernel
def _most_correct(
    counts: IntArray, first_child: IntArray, budget: IntArray, n_bits: NDArray[np.uint8]
) -> NDArray[np.int32]:
    """Fill the table of the dynamic program, children before parents.

    Entry (row, mask) is the most leaves placed correctly when that vertex is pruned into one
    cluster for each class in the bit mask.
    """
    correct = np.full((len(counts), len(n_bits)), IMPOSSIBLE, dtype=np.int32)
    for row in range(len(counts) - 1, -1, -1):
        for label in range(counts.shape[1]):
            correct[row, 1 << label] = counts[row, label]
        child = first_child[row]
        if child:
            for mask in range(len(n_bits)):
                if 2 <= n_bits[mask] <= budget[row]:
                    correct[row, mask] = _best_split(correct[child], correct[child + 1], mask)[0]
    return correct


@kernel
def _best_split(left: NDArray[np.int32], right: NDArray[np.int32], mask: int) -> tuple[int, int]:
    """Share the classes in `mask` between two children; give the score and the left one's share."""
    best, best_share = IMPOSSIBLE, 0
    share = (mask - 1) & mask
    while share:
        rest = mask ^ share
        possible = left[share] != IMPOSSIBLE and right[rest] != IMPOSSIBLE
        if possible and left[share] + right[rest] > best:
            best, best_share = left[share] + right[rest], share
        share = (share - 1) & mask
    return best, best_share


def _trace_back(correct: NDArray[np.int32], first_child: IntArray, matched: int) -> list[int]:
    """Follow the best splits down from the root, to the rows that are matched with one class."""
    chosen, pending = [], [(0, matched)]
    while pending:
        row, mask = pending.pop()
        if mask.bit_count() == 1:
            chosen.append(row)
            continue
        child = first_child[row]
        share = int(_best_split(correct[child], correct[child + 1], mask)[1])
        pending += [(child, share), (child + 1, mask ^ share)]
    return chosen


@runtime_checkable
class NamedTree(Protocol):
    """A tree with named leaves, such as a `Hierarchy`."""

    @property
    def nodes(self) -> Sequence[Any]:
        """Leaf i is `nodes[i]`."""

    def to_linkage(self) -> ArrayLike:
        """Give the tree as a SciPy linkage."""


Tree = NamedTree | ArrayLike


def read_linkage(tree: Tree) -> tuple[Sequence[Node], IntArray]:
    """Check a tree, and return its leaves' names and the first two columns of its linkage."""
    children = _checked_children(tree.to_linkage() if isinstance(tree, NamedTree) else tree)
    n = len(children) + 1
    nodes = list(tree.nodes) if isinstance(tree, NamedTree) else range(n)
    if len(nodes) != n:
        raise ValueError(f"the tree has {len(nodes)} nodes, but its linkage has {n} leaves")
    return nodes, children


def _checked_children(linkage: ArrayLike) -> IntArray:
    try:
        matrix = np.asarray(linkage, dtype=np.float64)
    except (TypeError, ValueError):
        kind = type(linkage).__name__
        raise TypeError(f"tree must be a Hierarchy or a SciPy linkage, not {kind}") from None
    if matrix.ndim != 2 or matrix.shape[1] != 4:
        raise ValueError(f"a linkage has shape (n - 1, 4), not {matrix.shape}")
    pairs = matrix[:, :2]
    formed = np.arange(len(pairs) + 1, 2 * len(pairs) + 1)[:, None]
    exists = (pairs >= 0) & (pairs < formed) & (pairs == np.floor(pairs))
    if not exists.all():
        row, side = np.argwhere(~exists)[0]
        raise ValueError(
            f"row {row} of the linkage merges {pairs[row, side]:.15g}, "
            "which is neither a leaf nor an earlier merge"
        )
    children = np.ascontiguousarray(pairs, dtype=np.int64)
    repeated = np.flatnonzero(np.bincount(children.ravel()) > 1)
    if len(repeated):
        raise ValueError(f"the linkage merges cluster {repeated[0]} more than once")
    return children
