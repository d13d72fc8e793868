"""The record of the cuts, in the client: which part was cut from which, and by what community."""

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import NO_PARENT, Dendrogram
from rmnl_graph.tree.prunings import highest


class Plan:
    """A tree of numbered sets of nodes. Set 0 is the network, and children follow their parents.

    A set is a part, or a community of a sample that spans several parts.
    """

    def __init__(self) -> None:
        self.parents = [NO_PARENT]
        # For each set, the part that was being cut when it was made.
        self.origins = [0]
        # The sets that are one community as far as a sample can tell.
        self.unions: set[int] = set()

    def __len__(self) -> int:
        return len(self.parents)

    def add(self, parent: int, origin: int) -> int:
        """Make a set, and return its number."""
        self.parents.append(parent)
        self.origins.append(origin)
        return len(self) - 1

    def follow(self, part: int, sample: CommunityTree, loads: FloatArray, room: float) -> IntArray:
        """Cut a part as its sample's tree suggests, and return the new part of each leaf.

        `loads` has a row for the edges and one for the nodes that each leaf stands for.
        """
        full, best = sample.full, sample.levels[sample.best_level]
        pack_of, representatives = _packed(full, best, loads, room)
        held = full.sum_up(np.bincount(representatives, minlength=full.leaf_count).astype(float))
        is_spanning = sample.is_community & (held > 1)
        above = full.nearest_marked(is_spanning)
        set_of = {NO_PARENT: part}
        for node in sample.communities[is_spanning[sample.communities]].tolist():
            parent = NO_PARENT if node == full.root else above[full.parents[node]]
            set_of[node] = self.add(set_of[parent], part)
        self.unions.update(set_of[node] for node in best[is_spanning[best]].tolist())
        return np.array([self.add(set_of[above[leaf]], part) for leaf in representatives])[pack_of]

    def finish(self, parts: IntArray) -> tuple[Dendrogram, IntArray, BoolArray, BoolArray]:
        """Return the binary tree over the parts that have nodes, which it numbers from the left.

        With it come the leaf of each set, and which merges are communities and which are unions.
        """
        images = dict(zip(parts.tolist(), range(len(parts)), strict=True))
        merges: list[tuple[int, int]] = []
        for number in range(len(self) - 1, 0, -1):
            if number in images:
                parent = self.parents[number]
                if parent in images:
                    merges.append((images[number], images[parent]))
                    images[parent] = len(parts) + len(merges) - 1
                else:
                    images[parent] = images[number]
        tree = Dendrogram.without_heights(np.array(merges, dtype=np.int64).reshape(-1, 2))
        leaf_of = np.zeros(len(self), dtype=np.int32)
        leaf_of[parts] = tree.starts[: len(parts)]

        def merges_of(sets: set[int]) -> BoolArray:
            nodes = np.arange(tree.root + 1)
            return np.isin(nodes, [images[s] for s in sets & set(images)]) & (nodes >= len(parts))

        return tree.renamed(leaf_of[parts]), leaf_of, merges_of(set(images)), merges_of(self.unions)


def _packed(
    tree: Dendrogram, communities: IntArray, loads: FloatArray, room: float
) -> tuple[IntArray, list[int]]:
    """Pack the largest subtrees that fit, from left to right.

    Return the pack of each leaf, and the heaviest leaf of each pack. A community that needs
    several packs shares none of them, so that it can be put together again.
    """
    totals = np.column_stack([tree.sum_up(row) for row in loads])
    fits = totals.max(axis=1) <= room
    pieces = highest(tree, fits | (tree.sizes == 1))
    pieces = pieces[np.argsort(tree.starts[pieces])]
    owners = tree.holders(communities[~fits[communities]])[pieces]
    packs, filled = np.zeros(len(pieces), dtype=np.int64), totals[pieces[0]]
    for place in range(1, len(pieces)):
        filled = filled + totals[pieces[place]]
        is_new = filled.max() > room or owners[place] != owners[place - 1]
        packs[place], filled = (
            packs[place - 1] + is_new,
            totals[pieces[place]] if is_new else filled,
        )
    pack_of = packs[tree.labels(pieces)]
    by_load = np.argsort(-loads.max(axis=0), kind="stable")
    return pack_of, by_load[np.unique(pack_of[by_load], return_index=True)[1]].tolist()
