"""One community tree from another: `regrown` makes the full tree, and `derived` the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, Node
from rmnl_graph.common.compiled import kernel
from rmnl_graph.tree.community_tree import FIELDS, CommunityTree, Per
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.prunings import distinct_levels, marked_within
from rmnl_graph.tree.scores import KEY_COUNT

NOWHERE = -1

# The tree is built with only this many of the isolated nodes, and the rest are added afterwards.
# That many may be needed as key members of the root.
STAND_INS = KEY_COUNT


class Regrowth(NamedTuple):
    """A new full tree, and how its nodes correspond to those of the old one."""

    full: Dendrogram
    # For each new tree node, the old one that it comes from, or NOWHERE.
    origins: IntArray
    # For each old tree node, the new one that it has become, or NOWHERE.
    images: IntArray
    # The same, without the leaves that were hung on that very node.
    cores: IntArray

    @classmethod
    def unchanged(cls, full: Dendrogram) -> "Regrowth":
        """Relate a tree to itself."""
        return cls(full, *[np.arange(full.root + 1)] * 3)


def regrown(old: Dendrogram, leaves: IntArray, homes: IntArray | None = None) -> Regrowth:
    """Make a tree whose leaf i comes from the old `leaves[i]` and hangs on the node `homes[i]`.

    By default each takes the place of its old leaf. Branches that get no leaf are dropped, and the
    leaves that hang NOWHERE are joined to each other, and last of all to the rest.
    """
    homes = leaves if homes is None else homes
    count, top = len(leaves), old.root + 1
    # Old node v gathers its two children and then its leaves. `top` gathers those from nowhere.
    wholes = np.concatenate((np.arange(old.leaf_count, top).repeat(2), homes % (top + 1)))
    parts = np.concatenate((old.children.ravel(), top + 1 + np.arange(count)))
    is_hung = np.append(np.zeros(old.children.size, dtype=bool), homes != leaves)
    order = np.append(np.argsort(2 * wholes + is_hung, kind="stable"), len(parts))
    wholes, parts = np.append(wholes, top)[order], np.append(parts, old.root)[order]

    images = np.append(np.full(top + 1, NOWHERE), np.arange(count))
    cores, origins = images.copy(), np.append(leaves, np.empty(count - 1, dtype=np.int64))
    children = np.empty((count - 1, 2), dtype=np.int64)
    _gather(wholes, parts, np.append(is_hung, False)[order], images, cores, children, origins)
    highest = old.heights.max(initial=1)
    lowest = old.heights.min(initial=highest)
    heights: FloatArray = np.concatenate(([lowest] * old.leaf_count, old.heights, [highest + 1]))
    full = Dendrogram(children, heights[origins[count:]])
    return Regrowth(full, np.where(origins == top, NOWHERE, origins), images[:top], cores[:top])


@kernel
def _gather(
    wholes: IntArray,
    parts: IntArray,
    is_hung: IntArray,
    images: IntArray,
    cores: IntArray,
    children: IntArray,
    origins: IntArray,
) -> None:
    """Join the image of each part to that of its whole, and list the merges that this makes."""
    made = len(children) + 1
    for step in range(len(wholes)):
        whole, image = wholes[step], images[parts[step]]
        if image != NOWHERE and images[whole] != NOWHERE:
            row = made - len(children) - 1
            children[row, 0], children[row, 1], origins[made] = images[whole], image, whole
            image, made = made, made + 1
        if image != NOWHERE:
            images[whole] = image
        if not is_hung[step]:
            cores[whole] = images[whole]


def derived(
    tree: CommunityTree,
    growth: Regrowth,
    *,
    nodes: Sequence[Node] | None = None,
    is_kept: BoolArray | None = None,
    added: IntArray | None = None,
) -> CommunityTree:
    """Carry a tree's communities, or those that are kept, to a regrown full tree.

    They keep their names, titles and scores. Of several that come to have the same leaves, the
    largest stands for all. The new tree nodes in `added` become communities too, under new names.
    Key members are carried only if all are still members, and levels may come to repeat.
    """
    full, size = growth.full, growth.full.leaf_count
    leaves, old = growth.origins[:size], tree.communities
    old = old[(growth.cores[old] >= size) & (True if is_kept is None else is_kept[old])]
    was = np.full(full.root + 1, NOWHERE)  # The community that each new one has been.
    was[growth.cores[old[::-1]]] = old[::-1]
    is_community = was != NOWHERE
    is_community[-1] = size > 1
    if added is not None:
        is_community[added[added >= size]] = True
    communities = full.largest_first(np.flatnonzero(is_community))
    rows, is_new = tree.rows[was[communities]], was[communities] == NOWHERE

    numbers = tree.next_number + is_new.cumsum() - 1
    numbers[~is_new] = tree.community_numbers[rows[~is_new]]
    # Each old leaf that is still one leaf, and one extra entry for NO_LEAF.
    new_leaf = np.full(len(tree.nodes) + 1, NOWHERE)
    new_leaf[leaves] = np.where(np.bincount(leaves + 1)[leaves + 1] == 1, np.arange(size), NOWHERE)
    new_leaf[-1] = NOWHERE
    keys = None
    if not is_new.any() and np.array_equal(
        full.sizes[communities], tree.full.sizes[was[communities]]
    ):
        keys = new_leaf[tree.key_table[rows]].astype(np.int32)

    def on_nodes(values: Any, places: IntArray, fill: Any) -> Any:
        return np.where(places == NOWHERE, fill, values[places])

    def on_leaves(values: Sequence[Any]) -> list[Any]:
        return [values[leaf] for leaf in leaves.tolist()]

    def on_communities(values: Mapping[int, Any]) -> dict[int, Any]:
        pairs = ((int(growth.cores[node]), node) for node in values)
        return {
            new: values[node]
            for new, node in pairs
            if was[new] == node or node == tree.full.root == 0
        }

    sources = {
        Per.LEAF: leaves,
        Per.COMMUNITY: was,
        Per.TREE_NODE: np.where(was >= 0, was, growth.origins),
    }
    carried: dict[str, Any] = {}
    for name, field in FIELDS.items():
        if (values := getattr(tree, name)) is None:
            continue
        if field.fill is not None:
            carried[name] = on_nodes(values, sources[field.per], field.kind(field.fill))
        elif field.per is Per.SOME_COMMUNITIES:
            carried[name] = on_communities(values)
        elif field.per is Per.LEAF and not field.is_array:
            carried[name] = nodes if name == "nodes" and nodes is not None else on_leaves(values)

    resolutions = tree.resolutions
    if resolutions is not None:
        at_leaves = np.full(len(tree.nodes), resolutions.max(initial=0))
        resolutions = on_nodes(np.append(at_leaves, resolutions), growth.origins[size:], 0.0)
    attributes = {name: on_leaves(values) for name, values in tree.attributes.items()}
    rows_in_input = leaves if tree.rows_in_input is None else tree.rows_in_input[leaves]
    is_all_input = np.array_equal(rows_in_input, np.arange(tree.input_size))
    return replace(
        tree,
        full=full,
        is_community=is_community,
        levels=tuple(_completed(full, growth.images[level]) for level in tree.levels),
        attributes={name: own for name, own in attributes.items() if own.count(None) < size},
        keys=keys,
        numbers=None if np.array_equal(numbers, np.arange(len(numbers))) else numbers,
        used_numbers=tree.next_number + int(is_new.sum()),
        resolutions=resolutions,
        edges=tree.edges and tree.edges.renamed(new_leaf),
        rows_in_input=None if is_all_input or not tree.input_size else rows_in_input,
        ended=tuple(gone.renamed(new_leaf) for gone in tree.ended),
        **carried,
    )


def named_by_size(tree: CommunityTree) -> CommunityTree:
    """Name the communities anew, in a tree whose names no user has seen yet."""
    return replace(tree, numbers=None, used_numbers=0)


def with_levels(
    tree: CommunityTree, prunings: Sequence[IntArray] | None = None, best: int | None = None
) -> CommunityTree:
    """Give a tree nested prunings for its levels, or else its own, without repeats."""
    prunings = tree.levels if prunings is None else prunings
    levels, best = distinct_levels(tree.full, prunings, tree.best_level if best is None else best)
    is_same = list(map(len, levels)) == list(map(len, tree.levels))
    steadiness = tree.steadiness if is_same else None
    return replace(tree, levels=levels, best_level=best, steadiness=steadiness)


def renamed(tree: CommunityTree, nodes: Sequence[Node], new_leaf: IntArray) -> CommunityTree:
    """Return the tree over `nodes`, with leaf i moved to `new_leaf[i]`."""
    images, origins = np.arange(tree.full.root + 1), np.arange(tree.full.root + 1)
    images[: len(nodes)], origins[new_leaf] = new_leaf, np.arange(len(nodes))
    growth = Regrowth(tree.full.renamed(new_leaf), origins, images, images)
    return derived(tree, growth, nodes=nodes)


def subtree(tree: CommunityTree, top: int) -> CommunityTree:
    """Return the part of a tree under a community, with the nodes in the order that they had."""
    if top == tree.full.root:
        return tree
    is_inside = tree.full.holders(np.array([top])) >= 0
    growth = regrown(tree.full, np.sort(tree.full.leaves(top)))
    part = derived(tree, growth, is_kept=is_inside)
    # The title of an ended community may name any of its members, also those that are not here.
    ended = tuple(
        gone if len(gone.leaves) == gone.size else gone._replace(title="", has_given_title=False)
        for gone in part.ended
        if len(gone.leaves)
    )
    part = replace(part, component_count=0, steadiness=None, ended=ended)

    # The levels that divide it stay. If none does, its children are the one level.
    full, dividing = part.full, [level for level in part.levels if len(level) > 1]
    if not dividing and len(part.communities) > 1:
        dividing = [marked_within(full, part.is_community, full.children[-1])]
    dividing = dividing or [np.array([full.root])]
    part = with_levels(part, dividing, min(part.best_level, len(dividing) - 1))

    deaths = tree.lifetimes[1][growth.origins]
    differing = np.flatnonzero(
        part.is_community & (deaths != replace(part, deaths=None).lifetimes[1])
    )
    return replace(part, deaths={int(node): float(deaths[node]) for node in differing} or None)


def _completed(full: Dendrogram, sets: IntArray) -> IntArray:
    """Make some disjoint tree nodes a pruning, largest first, with the other leaves alone."""
    sets = sets[sets != NOWHERE]
    if full.sizes[sets].sum() < full.leaf_count:
        sets = np.append(sets, np.flatnonzero(full.holders(sets)[: full.leaf_count] < 0))
    return full.largest_first(sets)


def with_all_nodes(tree: CommunityTree, nodes: Sequence[Node], order: IntArray) -> CommunityTree:
    """Call leaf i `nodes[order[i]]`, and add the remaining nodes, which are isolated.

    The tree's last leaves must then be isolated too, and hang in a chain. The new leaves are
    scored like those, and their merges lengthen the chain.
    """
    count = len(nodes) - tree.full.leaf_count
    if not count:
        return renamed(tree, nodes, order)
    result = derived(tree, _lengthened(tree.full, order), nodes=nodes)
    keys = np.where(tree.key_table < 0, tree.key_table, order[tree.key_table]).astype(np.int32)
    return replace(result, keys=keys, component_count=tree.component_count + count)


def _lengthened(full: Dendrogram, order: IntArray) -> Regrowth:
    size, count = full.leaf_count, len(order) - full.leaf_count
    chain_top = full.parents[size - 1]
    chain_merge, leaves = chain_top - size, order[size:]

    # For each old tree node, how often it stands in the new arrays.
    repeats = np.ones(full.root + 1, dtype=np.int64)
    repeats[[size - 1, chain_top]] += count
    # The last of its copies, so whatever held the top of the chain holds the new top.
    new_node = np.cumsum(repeats) - 1
    new_node[:size] = order[:size]

    children = np.repeat(new_node[full.children], repeats[size:], axis=0)
    links = children[chain_merge + 1 : chain_merge + 1 + count]
    links[:, 0], links[:, 1] = np.arange(new_node[chain_top] - count, new_node[chain_top]), leaves

    longer = Dendrogram(children, np.repeat(full.heights, repeats[size:]))
    origins = np.repeat(np.arange(full.root + 1), repeats)
    origins[order] = origins[: len(order)].copy()
    return Regrowth(longer, origins, new_node, new_node)
