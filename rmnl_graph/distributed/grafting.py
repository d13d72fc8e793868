"""One tree from a top and a tree for each of its leaves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, offsets
from rmnl_graph.tree.community_tree import GRAPH, CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.derivation import derived, regrown, renamed
from rmnl_graph.tree.prunings import distinct_levels
from rmnl_graph.tree.scores import KEY_COUNT, NO_LEAF, highest_scoring
from rmnl_graph.tree.titles import titles_of


def grafted(top: CommunityTree, parts: Sequence[CommunityTree]) -> CommunityTree:
    """Put part i in the place of the top's leaf i, and sort the nodes.

    All trees have as many levels, and the top's merges are higher than the others.
    """
    trees = [*parts, top]
    full, images = _joined([tree.full for tree in trees])
    numbers, titles = np.zeros(full.root + 1, dtype=np.int64), {}
    # The top comes first, since its leaves are the parts' roots.
    placed = list(zip(trees, images, strict=True))[::-1]
    for tree, image in placed:
        numbers[image[tree.communities]] = tree.community_numbers
        titles.update({int(image[node]): title for node, title in (tree.titles or {}).items()})

    def gathered(field: str) -> Any:
        if getattr(top, field) is None:
            return None
        values = np.empty(full.root + 1, dtype=getattr(top, field).dtype)
        for tree, image in placed:
            values[image] = getattr(tree, field)
        return values

    def level(number: int) -> IntArray:
        return np.concatenate(
            [
                images[node][parts[node].levels[number]]
                if node < len(parts)
                else images[-1][[node]]
                for node in top.levels[number].tolist()
            ]
        )

    levels, best = distinct_levels(full, list(map(level, range(len(top.levels)))), top.best_level)
    nodes = [node for part in parts for node in part.nodes]
    outlier = np.concatenate([part.outlier for part in parts])
    whole = CommunityTree(
        nodes, full, gathered("is_community"), levels, best, gathered("conductance"), outlier
    )
    own = numbers[whole.communities]
    whole = replace(
        whole,
        keys=_keys(whole, parts, images),
        titles=titles or None,
        evidence=gathered("evidence"),
        remainders=_remainders(parts),
        kind=GRAPH,
        numbers=None if np.array_equal(own, np.arange(len(own))) else own,
    )
    order = sorted(range(len(nodes)), key=nodes.__getitem__)  # type: ignore[arg-type]
    return renamed(whole, [nodes[leaf] for leaf in order], np.argsort(order))


def every_nth_leaf(tree: CommunityTree, step: int) -> CommunityTree:
    """Thin out a part evenly. Names, titles and scores stay, and so does the number of levels."""
    if step == 1:
        return tree
    titles = dict(zip(tree.communities.tolist(), titles_of(tree, tree.communities), strict=True))
    leaves = np.sort(tree.full.leaf_order[min(step, len(tree.nodes)) // 2 :: step])
    return derived(replace(tree, titles=titles), regrown(tree.full, leaves))


def _joined(trees: Sequence[Dendrogram]) -> tuple[Dendrogram, list[IntArray]]:
    """Hang all trees under the last, and say what each one's tree nodes become."""
    sizes = np.array([tree.leaf_count for tree in trees[:-1]])
    heights = np.concatenate([tree.heights for tree in trees])
    order = np.argsort(heights, kind="stable")
    *merges, above = np.split(sizes.sum() + np.argsort(order), np.cumsum(sizes - 1))
    images = [
        np.append(start + np.arange(size), own)
        for start, size, own in zip(offsets(sizes), sizes, merges, strict=False)
    ]
    images.append(np.append([image[-1] for image in images], above))
    children = np.concatenate([image[t.children] for t, image in zip(trees, images, strict=True)])
    return Dendrogram(children[order], heights[order]), images


def _remainders(parts: Sequence[CommunityTree]) -> IntArray | None:
    """Number the remainders of all parts in one row."""
    numbers, count = [], 0
    for part in parts:
        own = np.full(len(part.nodes), -1) if part.remainders is None else part.remainders
        numbers.append(np.where(own < 0, own, own + count))
        count += int(own.max()) + 1
    return np.concatenate(numbers).astype(np.int32) if count else None


def _keys(whole: CommunityTree, parts: Sequence[CommunityTree], images: list[IntArray]) -> IntArray:
    """Keep the parts' key members. A community above them has those of its largest part."""
    scores = np.zeros(len(whole.nodes))
    for place, (part, image) in enumerate(zip(parts, images, strict=False)):
        leaves = image[part.key_leaves(part.full.root)]
        rank = len(part.nodes) * len(parts) - place
        scores[leaves] = KEY_COUNT * rank - np.arange(len(leaves))
    keys = highest_scoring(whole.full, whole.communities, scores)
    for part, image in zip(parts, images, strict=False):
        keys[whole.rows[image[part.communities]]] = np.append(image, NO_LEAF)[part.key_table]
    return keys
