"""Some sets of the tree, each taken as a network of its own: its edges, and what chance expects."""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from rmnl_graph.common.arrays import FloatArray, IntArray, sum_by
from rmnl_graph.tree.dendrogram import NO_PARENT, Dendrogram
from rmnl_graph.tree.scores import PlacedEdges

# The least noise, as a share of a sparse graph's. In a clique, any flaw would prove too much.
LEAST_NOISE = 0.005
# A node with this many times its set's mean degree is a hub. Its edges may lead anywhere, and can
# outnumber those that show the groups.
HUB = 3


class Chance(NamedTuple):
    """For each tree node, the edges inside it, beside a random network with the same degrees.

    Weights are shares of the total in the set that holds the tree node.
    """

    inside: FloatArray
    # Between its two children.
    across: FloatArray
    volume: FloatArray
    # The sum of volume × volume over its pairs of leaves. Chance spreads the weight in proportion.
    pairs: FloatArray
    # How many independent edges its edges are worth as evidence: fewer if a few weights dominate,
    # and more if the network is so dense and even that a mild contrast stands out.
    worth: FloatArray


class OwnNetworks(NamedTuple):
    """The subtrees of some sets as one tree, with only the edges that lie inside a set."""

    tree: Dendrogram
    edges: PlacedEdges
    # For each tree node, its number in the whole tree, and the set that holds it. The merges that
    # join the sets have NO_PARENT for both.
    original: IntArray
    home: IntArray

    @classmethod
    def of(cls, tree: Dendrogram, edges: PlacedEdges, sets: IntArray) -> "OwnNetworks":
        """Take some disjoint tree nodes, at least one, out of a tree."""
        home = tree.holders(sets)
        kept, leaf_count = np.flatnonzero(home != NO_PARENT), int(tree.sizes[sets].sum())
        new = np.full(tree.root + 1, NO_PARENT, dtype=np.int32)
        new[kept] = np.arange(len(kept))
        joined = np.append(new[sets[0]], len(kept) + np.arange(len(sets) - 1))
        joins = np.column_stack((joined[:-1], new[sets[1:]]))
        children = np.concatenate((new[tree.children[kept[leaf_count:] - tree.leaf_count]], joins))
        ancestors = new[edges.ancestors]
        is_inner, outside = ancestors != NO_PARENT, np.full(len(joins), NO_PARENT)
        return cls(
            Dendrogram.without_heights(children.astype(np.int64)),
            PlacedEdges(new[edges.ends[is_inner]], edges.weights[is_inner], ancestors[is_inner]),
            np.append(kept, outside),
            np.append(new[home[kept]], outside),
        )

    def sum_inside(self, values: FloatArray | None) -> FloatArray:
        """Add up a value of the edges, or count them, inside each tree node."""
        return self.tree.sum_up(sum_by(self.edges.ancestors, values, self.tree.root + 1))

    def chances(self) -> list[Chance]:
        """Return the views in which structure may show: by weight, by edges, and without hubs.

        Weights count by their square roots, or a single heavy edge would pass for a community.
        A view that equals the plain one is left out.
        """
        weights, damped = np.sqrt(self.edges.weights), self._damped_at_hubs()
        views = [weights] * _differ(weights) + [np.ones(len(weights))] + [damped] * _differ(damped)
        return [self._chance(view) for view in views]

    def _damped_at_hubs(self) -> FloatArray:
        """Weigh each edge by a factor for each end, which keeps the form of what chance expects."""
        home = self.home[: self.tree.leaf_count]
        degrees = np.bincount(self.edges.ends.ravel(), minlength=len(home))
        usual = np.bincount(home, degrees)[home] / self.tree.sizes[home]
        factors = np.minimum(HUB * usual / degrees.clip(1), 1) ** 2
        return factors[self.edges.ends[:, 0]] * factors[self.edges.ends[:, 1]]

    def _chance(self, weights: FloatArray) -> Chance:
        tree, (tails, heads), home = self.tree, self.edges.ends.T, self.home[self.edges.ancestors]
        weights /= np.bincount(home, weights)[home]
        size, across = tree.leaf_count, sum_by(self.edges.ancestors, weights, tree.root + 1)
        degrees = (sum_by(tails, weights, size) + sum_by(heads, weights, size)) / 2
        inside, volume = tree.sum_up(across), tree.sum_up(degrees)
        pairs = tree.sum_up(np.append(np.zeros(size), volume[tree.children].prod(axis=1)))
        density = np.divide(inside, pairs, out=np.zeros_like(pairs), where=pairs > 0)
        # The noise is Σ (weight − expected weight)² over all pairs, written out as three sums.
        squares = self.sum_inside(weights**2)
        products = self.sum_inside(weights * degrees[tails] * degrees[heads])
        expected_squares = (tree.sum_up(degrees**2) ** 2 - tree.sum_up(degrees**4)) / 2
        noise = squares - density * (2 * products - density * expected_squares)
        noise = noise.clip(LEAST_NOISE * squares, squares)
        worth = np.divide(inside**2, noise, out=np.zeros_like(noise), where=noise > 0)
        return Chance(inside, across, volume, pairs, worth)


def _differ(values: FloatArray) -> bool:
    return bool((values != values[:1]).any())


def divergence(cut: FloatArray, expected: FloatArray) -> FloatArray:
    """Return the nats an edge that it saves to know that a share is cut, and not that expected."""
    cut, expected = cut.clip(0, 1), expected.clip(1e-300, 1 - 1e-15)
    return np.where(cut < expected, rel_entr(cut, expected) + rel_entr(1 - cut, 1 - expected), 0)
