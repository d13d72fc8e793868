"""What a run has found, for the writers and the summary."""

from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.tree.community_tree import CommunityTree


class Outcome(NamedTuple):
    """A tree, with what the command line adds to it."""

    tree: CommunityTree
    # None for a saved tree, and if no output shows the network.
    network: nx.Graph | None
    # The tree nodes that are the sets of the cut, largest first, if one was asked for.
    cut: IntArray | None = None
    # The level to show, if the user chose one or set limits of size. `cut` then comes from it.
    level: int | None = None
    # The columns of the table of matches, if there are groups to match.
    matches: dict[str, list[Any]] | None = None
    # The number of edges of each leaf; None for a saved tree.
    degrees: IntArray | None = None
    # The columns of the table of enriched terms, if there are terms to test.
    enriched: dict[str, list[Any]] | None = None

    def best_known(self, tree_node: int, count: int) -> list[int]:
        """Return some leaves of a set: its key members, and then those with the most edges."""
        leaves = self.tree.full.leaves(tree_node)
        if self.degrees is not None:
            leaves = leaves[np.argsort(-self.degrees[leaves], kind="stable")]
        return list(dict.fromkeys(self.tree.key_leaves(tree_node) + leaves[:count].tolist()))[
            :count
        ]
