"""What communities are called: a name such as C3, and a title that says what is in it."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, Scalar
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.notices import joined
from rmnl_graph.tree.community_tree import MEMBERS_IN_A_TITLE, CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram

# What stands for the other side of two-mode data, where an attribute could be named.
TYPICAL = "typical"
_NAME = re.compile(r"C(0|[1-9][0-9]{0,17})")

NO_VALUE = -1


def tree_node_names(tree: CommunityTree, tree_nodes: IntArray) -> list[str]:
    """Name leaves by their text, communities C0, C1, ... by size, and other merges M0, M1, ..."""
    leaf_count = tree.full.leaf_count

    def name(node: int, row: int) -> str:
        if node < leaf_count:
            return str(tree.nodes[node])
        if row < 0:
            return f"M{node - leaf_count}"
        return f"C{row if tree.numbers is None else tree.numbers[row]}"

    return list(map(name, tree_nodes.tolist(), tree.rows[tree_nodes].tolist()))


def community_names(tree: CommunityTree, tree_nodes: IntArray) -> list[str | None]:
    """Do as `tree_node_names`, but give None for a leaf, which is a node alone."""
    merges = np.where(tree_nodes < tree.full.leaf_count, 0, tree_nodes)
    distinct, place = np.unique(merges, return_inverse=True)
    names = np.array(tree_node_names(tree, distinct), dtype=object)
    return np.where(distinct < tree.full.leaf_count, np.array(None), names)[place].tolist()


def names_of_leaves(tree: CommunityTree, level: int) -> list[str | None]:
    """Name each leaf's community in a level."""
    sets = tree.levels[level]
    return community_names(tree, sets[tree.full.labels(sets)])


def is_name(text: Any) -> bool:
    """Say whether something has the form of a community's name."""
    return isinstance(text, str) and _NAME.fullmatch(text) is not None


def find_community(tree: CommunityTree, name: Any) -> int:
    """Return the tree node that has a name. The root of a single node answers to C0."""
    if not isinstance(name, str):
        raise TypeError(f'a community is named by text such as "C3", not by {name!r:.80}')
    if name == "C0" and tree.full.root == 0:
        return 0
    numbers: Any = range(len(tree.communities)) if tree.numbers is None else tree.numbers
    number = int(name[1:]) if is_name(name) else -1
    row = bisect_left(numbers, number)
    # The numbers rise, unless the tree was cut, updated or thinned out.
    rows = [row] if number in numbers[row : row + 1] else np.flatnonzero(np.equal(numbers, number))
    if not len(rows):
        span = (
            f"C{min(numbers)} to C{max(numbers)}" if len(numbers) > 1 else "just that of the root"
        )
        raise UnknownNameError(f"there is no community {name!r:.80}; the names are {span}")
    return int(tree.communities[rows[0]])


class UnknownNameError(KeyError, ValueError):
    """A failed look-up, which is also a bad argument."""

    def __str__(self) -> str:
        return str(self.args[0])


def shown_names(tree: CommunityTree, leaves: Iterable[int]) -> list[str]:
    """Return what titles and pictures call some leaves: their aliases, or else their text."""
    if tree.aliases is None:
        return [str(tree.nodes[leaf]) for leaf in leaves]
    return [tree.aliases[leaf] or str(tree.nodes[leaf]) for leaf in leaves]


def titles_of(tree: CommunityTree, tree_nodes: IntArray) -> list[str]:
    """Return the titles of communities. A leaf has its shown name, and another merge no text."""

    def title(node: int) -> str:
        if node in tree.own_titles:
            return tree.own_titles[node]
        return joined(shown_names(tree, tree.title_leaves.get(node) or tree.key_leaves(node)))

    return [title(node) for node in tree_nodes.tolist()]


def class_titles(tree: CommunityTree) -> dict[int, str]:
    """Title each community by its commonest class, or by the other side's typical nodes."""
    if tree.titled_by is None:
        return {}
    if tree.titled_by == (TYPICAL, False) and tree.classes is None:
        titles = {node: typical_text(tree, node, MEMBERS_IN_A_TITLE) for node in tree.typical or ()}
        return {node: text for node, text in titles.items() if text}
    values = tree.classes or [None] * len(tree.nodes)
    classes = sorted({value for value in values if value is not None})
    code_of: dict[Any, int] = {value: code for code, value in enumerate(classes)}
    codes = np.array([code_of.get(value, NO_VALUE) for value in values])
    commonest, counts = most_common(tree.full, tree.communities, codes)
    shares = (counts / tree.full.sizes[tree.communities]).tolist()
    return {
        node: f"{percent(share)} {tree.titled_by[0]} {_as_text(classes[code])}"
        for node, code, share in zip(tree.communities.tolist(), commonest, shares, strict=True)
        if code != NO_VALUE
    }


def percent(share: float) -> str:
    """Round a positive share, but so that 100% means all."""
    return f"{min(max(round(100 * share), 1), 99) if share < 1 else 100}%"


def typical_text(tree: CommunityTree, tree_node: int, count: int | None = None) -> str:
    """List the other side's typical nodes."""
    return joined((tree.typical or {}).get(tree_node, ())[:count])


def titled(tree: CommunityTree, titles: Mapping[Any, Any]) -> CommunityTree:
    """Set the titles of some communities, given by name, and keep the others."""
    given = dict(tree.titles or {})
    for name, title in titles.items():
        if not isinstance(title, str) or not title:
            error = ValueError if isinstance(title, str) else TypeError
            raise error(f"the title of {name} must be some text, not {title!r:.80}")
        given[find_community(tree, name)] = str(title)
    return replace(tree, titles=given or None)


def _as_text(value: Scalar) -> str:
    """Drop the .0 that whole numbers get in a column with gaps."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def most_common(tree: Dendrogram, nodes: IntArray, codes: IntArray) -> tuple[IntArray, IntArray]:
    """Return the commonest of the leaves' codes under each tree node, and how many have it.

    Negative codes do not count, and ties go to the lower code. Nodes of one heavy path share a
    tally, so a leaf is counted at most log n times, however deep the tree is.
    """
    paths = tree.heavy_paths.heads[nodes]
    order = np.lexsort((tree.sizes[nodes], paths))
    starts = tree.starts[nodes[order]]
    found = np.empty((len(nodes), 2), dtype=np.int64)
    found[order] = _tally(
        codes[tree.leaf_order].astype(np.int64),
        np.zeros(codes.max(initial=0) + 1, dtype=np.int64),
        paths[order],
        starts,
        starts + tree.sizes[nodes[order]],
    )
    return found[:, 0], found[:, 1]


@kernel
def _tally(
    codes: IntArray, counts: IntArray, paths: IntArray, starts: IntArray, stops: IntArray
) -> IntArray:
    """Widen a counted run of codes from each node to the next, and start anew on each path."""
    found = np.empty((len(paths), 2), dtype=np.int64)
    low, high, best, most = 0, 0, NO_VALUE, 0
    for row in range(len(paths)):
        if row == 0 or paths[row] != paths[row - 1]:
            for place in range(low, high):
                counts[max(codes[place], 0)] = 0
            low, high, best, most = starts[row], starts[row], NO_VALUE, 0
        for start, stop in ((starts[row], low), (high, stops[row])):
            for place in range(start, stop):
                code = codes[place]
                if code >= 0:
                    counts[code] += 1
                    if counts[code] > most or (counts[code] == most and code < best):
                        best, most = code, counts[code]
        low, high = starts[row], stops[row]
        found[row, 0], found[row, 1] = best, most
    return found
