"""Classification error, of a clustering and of the best pruning of a tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol, cast, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.inputs.groups import Labels, encode, normalized
from rmnl_graph.inputs.kinds import is_series
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.tree.dendrogram import Dendrogram

MAX_CLUSTERS = 12  # The table of the exact pruning can reach 4**k entries.
# It stays negative when leaves are added to it, and twice it still fits 32 bits.
IMPOSSIBLE = -(2**30)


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
    guess, truth = normalized(predicted, "predicted"), normalized(target, "target")
    if len(guess) != len(truth):
        raise ValueError(f"predicted has length {len(guess)}, but target has {len(truth)}")
    if not truth:
        raise ValueError("there are no points to classify")
    nodes = list(truth) if isinstance(truth, Mapping) else range(len(truth))
    if all(map(is_series, (predicted, target))) and type(guess) is type(truth) is list:
        nodes = list(cast(Any, target).index)  # `encode` then warns if the two orders disagree.
    clusters, classes = encode(predicted, nodes, "predicted"), encode(target, nodes, "target")
    overlap = sparse.coo_matrix((np.ones(len(nodes)), (clusters, classes))).tocsr()
    return (len(nodes) - _heaviest_matching(overlap)) / len(nodes)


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
    nodes, full = read_linkage(tree)
    classes = encode(labels, nodes)
    n, n_classes = len(nodes), int(classes.max()) + 1
    k = check_integer(n_classes if k is None else k, "k")
    if not 1 <= k <= n:
        raise ValueError(f"k must be from 1 to the number of leaves, {n}, not {k}")
    if max(k, n_classes) > MAX_CLUSTERS:
        raise ValueError(
            f"k = {k} with {n_classes} classes is too large for the exact pruning, which allows "
            f"{MAX_CLUSTERS} of each; best_match_f1 scores any number of groups"
        )
    # Clusters beyond the number of classes are matched with empty classes.
    correct, chosen = _best_subtrees(full, classes, max(k, n_classes), k)
    runs = sorted(map(full.leaves, chosen), key=np.min)
    return Pruning((n - correct) / n, [{nodes[leaf] for leaf in run.tolist()} for run in runs])


def _best_subtrees(
    full: Dendrogram, classes: IntArray, width: int, k: int
) -> tuple[int, list[int]]:
    """Return the most leaves that `k` subtrees can place correctly, and those subtrees.

    A set of classes is a bit mask. A tree node's table has, for each set, the most leaves that are
    correct when it is pruned into one cluster for each of those classes. Each step down costs a
    cluster for the sibling, so the recursion is at most `k` deep.
    """
    masks = np.arange(1 << width, dtype=np.int16)
    counts, tables = np.bitwise_count(masks), {}
    # Each way to share some classes between two children, with the fewest classes first.
    lefts, rights = np.nonzero(masks[:, None] & masks == 0)
    order = np.lexsort((-lefts, counts[lefts | rights]))
    lefts, rights, unions = lefts[order], rights[order], (lefts | rights)[order]
    stops = np.bincount(counts[unions]).cumsum()

    def table_of(node: int, clusters: int) -> IntArray:
        table = tables[node] = np.full(len(masks), IMPOSSIBLE, dtype=np.int32)
        table[counts == 1] = np.bincount(classes[full.leaves(node)], minlength=width)
        if node >= full.leaf_count and clusters > 1:
            left, right = (table_of(c, clusters - 1) for c in full.children[node - full.leaf_count])
            ways = slice(stops[clusters])
            np.maximum.at(table, unions[ways], left[lefts[ways]] + right[rights[ways]])
        return table

    def subtrees(node: int, mask: int) -> list[int]:
        if counts[mask] == 1:
            return [node]
        (left, right), shares = full.children[node - full.leaf_count], lefts[unions == mask]
        share = shares[np.argmax(tables[left][shares] + tables[right][mask ^ shares])]
        return subtrees(left, share) + subtrees(right, mask ^ share)

    correct = np.where(counts == k, table_of(full.root, k), IMPOSSIBLE)
    return int(correct.max()), subtrees(full.root, int(correct.argmax()))


@runtime_checkable
class NamedTree(Protocol):
    """A tree with named leaves, such as a `Hierarchy`."""

    @property
    def nodes(self) -> Sequence[Any]:
        """Leaf i is `nodes[i]`."""

    def to_linkage(self) -> ArrayLike:
        """Give the tree as a SciPy linkage."""


Tree = NamedTree | ArrayLike


def read_linkage(tree: Tree) -> tuple[Sequence[Node], Dendrogram]:
    """Check a tree, and return its leaves' names and its shape."""
    children = _checked_children(tree.to_linkage() if isinstance(tree, NamedTree) else tree)
    n = len(children) + 1
    nodes = list(tree.nodes) if isinstance(tree, NamedTree) else range(n)
    if len(nodes) != n:
        raise ValueError(f"the tree has {len(nodes)} nodes, but its linkage has {n} leaves")
    return nodes, Dendrogram.without_heights(children)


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
