"""The methods of `Hierarchy` that walk the tree, and say how its communities connect."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import networkx as nx

from rmnl_graph.analysis.explanation import Explanation, explained
from rmnl_graph.analysis.links import (
    adjacency_in_tree_order,
    bridge_columns,
    broker_columns,
    community_graph,
)
from rmnl_graph.common.arrays import Node
from rmnl_graph.exports.tables import plain_frame
from rmnl_graph.methods.community import Community, name_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import UnknownNameError, find_community

if TYPE_CHECKING:
    import pandas as pd


class Exploring:
    """The methods of `Hierarchy` that look up single communities, and the links between them."""

    _tree: CommunityTree

    @property
    def root(self) -> Community:
        """The community of all nodes."""
        return Community(self._tree, self._tree.full.root)

    def community(self, name: str) -> Community:
        """Return the community that has a name.

        Parameters
        ----------
        name : str
            Such as "C3", as in the tables, files and pictures.

        Returns
        -------
        Community

        Raises
        ------
        KeyError
            If there is none of that name. The error is a ValueError too.

        Examples
        --------
        >>> rg.hierarchy(nx.barbell_graph(4, 0)).community("C2").members
        {4, 5, 6, 7}
        """
        return Community(self._tree, find_community(self._tree, name_of(name)))

    def communities_of(self, node: Node) -> list[Community]:
        """Return all the communities that hold a node.

        Parameters
        ----------
        node : hashable

        Returns
        -------
        list of Community
            The smallest first, ending at the root.

        Raises
        ------
        KeyError
            If it is not one of `nodes`. The error is a ValueError too.

        Examples
        --------
        >>> [c.name for c in rg.hierarchy(nx.barbell_graph(4, 0)).communities_of(7)]
        ['C2', 'C0']
        """
        path = [Community(self._tree, self._tree.homes[self._leaf(node)])]
        while (parent := path[-1].parent) is not None:
            path.append(parent)
        return path

    def community_graph(
        self,
        G: Any,
        level: int | None = None,
        *,
        weight: Hashable | None = "weight",
        directed: bool = False,
    ) -> nx.Graph:
        """Return the network with each community of a level as one node.

        Parameters
        ----------
        G, weight
            As in `hierarchy`. G must have all of `nodes`. Its other nodes, its loops and its edges
            without a positive weight do not count, unless `negative` was "absolute".
        level : int, optional
            A place in `partitions`; by default, that of `communities`.
        directed : bool
            Keep the directions of a directed network, to show for example who cites whom.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            Its nodes are the communities' names, with `title` and `n_members`; nodes that are
            alone are left out. An edge's `weight` is the total between two communities, and a
            loop's is the total inside one.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> list(rg.hierarchy(G).community_graph(G).edges(data="weight"))
        [('C1', 'C1', 6.0), ('C1', 'C2', 1.0), ('C2', 'C2', 6.0)]
        """
        tree, number = self._tree, self._tree.level_number(level)
        adjacency = adjacency_in_tree_order(tree, G, weight, directed=directed)
        return community_graph(tree, adjacency, number, directed=directed)

    def bridges(
        self, G: Any, level: int | None = None, *, weight: Hashable | None = "weight"
    ) -> pd.DataFrame:
        """Return each node's share of weight into other communities. It needs the `pandas` extra.

        Parameters
        ----------
        G, level, weight
            As in `community_graph`.

        Returns
        -------
        pandas.DataFrame
            A row for each `node` and each `other` community that it has edges into, the heaviest
            first: its own `community`, the `weight` of those edges, their `share` of all its
            weight, and the `other_title`.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).bridges(G)[["node", "community", "other", "share"]].values.tolist()
        [[3, 'C1', 'C2', 0.25], [4, 'C2', 'C1', 0.25]]
        """
        tree, number = self._tree, self._tree.level_number(level)
        return plain_frame(bridge_columns(tree, adjacency_in_tree_order(tree, G, weight), number))

    def brokers(
        self, G: Any, level: int | None = None, *, weight: Hashable | None = "weight"
    ) -> pd.DataFrame:
        """Rank the nodes by how they tie communities together. It needs the `pandas` extra.

        Parameters
        ----------
        G, level, weight
            As in `community_graph`.

        Returns
        -------
        pandas.DataFrame
            A row for each `node`, with its own `community`. First are those with the most `weight`
            into other communities. The `share` of all its weight follows; `n_others`, the number of
            those communities; the `other` one that gets most; and Guimerà and Amaral's
            `participation`, which is 0 if all its weight goes to one community, and nears 1 as it
            spreads over many.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).brokers(G)[["node", "other", "participation"]].values.tolist()[:2]
        [[3, 'C2', 0.375], [4, 'C1', 0.375]]
        """
        tree, number = self._tree, self._tree.level_number(level)
        return plain_frame(broker_columns(tree, adjacency_in_tree_order(tree, G, weight), number))

    def explain(self, node: Node, G: Any, *, weight: Hashable | None = "weight") -> Explanation:
        """Say why a node is where it is.

        Parameters
        ----------
        node : hashable
        G, weight
            As in `community_graph`.

        Returns
        -------
        Explanation
            The node's communities from the finest to the coarsest, with the share of its weight in
            each, its strongest partners there, and the runner-up. It is made to be printed.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).explain(3, G)
        3 has 4 partners, with a total weight of 4.
        C1 (4 nodes: 3, 0, 1)
          75% of the weight, most with 0, 1, 2
          runner-up: 25% in C2 (4, 5, 6)
        C0 (8 nodes: 3, 4, 0)
          100% of the weight, most with 0, 1, 2
        """
        leaf = self._leaf(node)
        return explained(self._tree, adjacency_in_tree_order(self._tree, G, weight), leaf)

    def _leaf(self, node: Node) -> int:
        if node not in self._tree.leaf_of:
            raise UnknownNameError(f"node {node!r:.80} is not in the hierarchy")
        return self._tree.leaf_of[node]
