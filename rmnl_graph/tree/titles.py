"""What communities are called: a name such as C3, and a title that says what is in it."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import joined
from rmnl_graph.tree.community_tree import CommunityTree

_NAME = re.compile(r"C(0|[1-9][0-9]{0,17})")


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
