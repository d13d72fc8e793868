"""`Hierarchy` and `Community`, the results that users hold.

Their methods are thin. Each imports the analysis, export or picture that it needs when it is
called, so that building a hierarchy does not wait for them.
"""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.common.files import PathLike, atomic_text, check_ending
from rmnl_graph.communities.cuts import CutRequest
from rmnl_graph.communities.few_labels import classified, known_labels
from rmnl_graph.communities.pruning import pruned
from rmnl_graph.communities.recut import node_sets, recut
from rmnl_graph.inputs.options import check_share
from rmnl_graph.tree import titles
from rmnl_graph.tree.community_tree import STATUSES, CommunityTree
from rmnl_graph.tree.derivation import subtree

if TYPE_CHECKING:
    import igraph as ig
    import networkx as nx
    import pandas as pd
    import scipy.sparse as sp
    from matplotlib.axes import Axes

    from rmnl_graph.analysis.background import KnownGroups
    from rmnl_graph.analysis.explanation import Explanation


class Hierarchy:
    """The communities of a network, at all scales.

    It is made by `hierarchy` and its kin or read from a file, not directly, and never changes.
    There are two views of it. The *full tree* is binary. The *community tree* keeps the nodes of
    the full tree that are worth reading, and is what the exports give unless `full=True`.
    `h["C3"]` is the `Community` of that name, and `"C3" in h` says whether there is one.

    Examples
    --------
    >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
    >>> h
    <Hierarchy of 8 nodes: 2 communities; levels of 2>
    """

    def __init__(self, tree: CommunityTree) -> None:
        self._tree = tree

    @cached_property
    def nodes(self) -> list[Node]:
        """The input's nodes, in its order. Leaf i is `nodes[i]`. Copy the list to change it."""
        return list(self._tree.nodes)

    @property
    def n_levels(self) -> int:
        """The number of levels in `partitions`."""
        return len(self._tree.levels)

    @property
    def best_level(self) -> int:
        """The place of `communities` in `partitions`."""
        return self._tree.best_level

    @property
    def attribute_names(self) -> list[str]:
        """The names of the node attributes that it carries; see `with_attributes`."""
        return list(self._tree.attributes)

    @property
    def steadiness(self) -> list[float] | None:
        """For each level, how well it recurs as a whole, up to 1; None without `resamples`.

        It is the mean adjusted Rand index with the closest level of each resample. The best level
        is compared with the resample's own `communities`.
        """
        return None if self._tree.steadiness is None else list(self._tree.steadiness)

    # Cuts

    def at(
        self,
        level: int | None = None,
        *,
        resolution: float | None = None,
        k: int | None = None,
        threshold: float | None = None,
        like: Any = None,
        G: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> Hierarchy:
        """Return this hierarchy with another cut as its `communities`, for all tables and plots.

        Parameters
        ----------
        level : int, optional
            The place in `partitions` of the level to take. By default it is the best, which is the
            cut of highest modularity among the communities.
        resolution : float, optional
            In place of a level: cut the tree where modularity at this resolution is highest. 1 is
            the usual modularity, and a larger number gives smaller communities.
        k : int, optional
            In place of a level: the number of sets, from 1 to the number of nodes. The last merges
            are undone until there are so many, not counting the isolated nodes of a network. A
            warning says if k is above 1 but below the number of connected components.
        threshold : float, optional
            In place of a level: the sets, single nodes included, as they stand after this t.
        like : dict, Series or str, optional
            In place of a level: the labels of some nodes, as in `classify`. The cut is the level or
            the resolution that agrees best with them. Limits of size are applied to that cut.
        G : graph, DataFrame or AnnData, optional
            Where the attribute is that `like` names, unless `with_attributes` has carried it.
        min_size : int, optional
            Smaller communities join each other as the tree joins them, until they are large
            enough. The nodes of those that cannot are left alone.
        max_size : int, optional
            Larger communities are split along the tree. A node that is then alone joins a set
            that it has an edge to and that has room, if there is one.

        Returns
        -------
        Hierarchy
            Each set of two or more nodes is a community. A set that has a name in this hierarchy
            keeps it, and any other gets a name that this hierarchy has not used. So a new name
            belongs to its cut, and another cut may give it to another set. The other
            levels are split or joined where they would cross the cut. Printing the result shows
            how many nodes are alone.

        Raises
        ------
        ValueError
            If a resolution is asked of a hierarchy that an earlier release saved.

        Notes
        -----
        In a pruned hierarchy, a resolution and limits of size choose only among the communities
        that are left. To get new sets, cut first and prune afterwards.

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(4, 6)).at(k=2)
        >>> [len(community) for community in h.communities_at()]
        [12, 12]
        """
        request = CutRequest(level, resolution, k, threshold, min_size, max_size, like, G)
        return _derived(recut(self._tree, request))

    def communities(
        self,
        level: int | None = None,
        *,
        resolution: float | None = None,
        k: int | None = None,
        threshold: float | None = None,
        like: Any = None,
        G: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> list[set[Node]]:
        """Divide the nodes into sets: by default, those of the best level.

        Parameters
        ----------
        level, resolution, k, threshold, like, G, min_size, max_size
            As in `at`.

        Returns
        -------
        list of set
            The sets, largest first. The nodes that the default division leaves in no community
            stay together, as far as edges connect them; `labels` tells them from the communities.

        Examples
        --------
        >>> rg.hierarchy(nx.barbell_graph(4, 0)).communities()
        [{0, 1, 2, 3}, {4, 5, 6, 7}]
        >>> h = rg.hierarchy(nx.ring_of_cliques(8, 4))
        >>> len(h.communities(resolution=0.01)), len(h.communities(resolution=1))
        (1, 8)
        >>> G = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(2))
        >>> [len(members) for members in rg.hierarchy(G).communities(min_size=3)]
        [5, 1, 1]
        """
        request = CutRequest(level, resolution, k, threshold, min_size, max_size, like, G)
        return node_sets(self._tree, request)

    def labels(
        self,
        level: int | None = None,
        *,
        resolution: float | None = None,
        k: int | None = None,
        threshold: float | None = None,
        like: Any = None,
        G: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> dict[Node, str | None]:
        """Return the name of each node's community, as `at` names it.

        Parameters
        ----------
        level, resolution, k, threshold, like, G, min_size, max_size
            As in `at`.

        Returns
        -------
        dict
            From each node, in the input's order, to a name, or to None if it is in no community.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> G.add_node("hermit")
        >>> labels = rg.hierarchy(G).labels()
        >>> labels[0], labels[7], labels["hermit"]
        ('C2', 'C3', None)
        """
        request = CutRequest(level, resolution, k, threshold, min_size, max_size, like, G)
        tree = recut(self._tree, request)
        return dict(zip(tree.nodes, titles.names_of_leaves(tree, tree.best_level), strict=True))

    def partitions(self) -> list[list[set[Node]]]:
        """Return a few nested partitions that are worth reading.

        Returns
        -------
        list of list of set
            From one to eight levels, finest first, each with its largest set first.

        Examples
        --------
        >>> h = rg.hierarchy(nx.karate_club_graph())
        >>> h.communities() in h.partitions()
        True
        """
        return [self.communities(level) for level in range(len(self._tree.levels))]

    def cut(self, k: int | None = None, *, threshold: float | None = None) -> list[set[Node]]:
        """Cut the full tree into k sets, or at a threshold. It is short for `communities`.

        Parameters
        ----------
        k, threshold
            As in `at`.

        Returns
        -------
        list of set

        Examples
        --------
        >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
        >>> h.cut(2)
        [{0, 1, 2, 3}, {4, 5, 6, 7}]
        >>> len(h.cut(threshold=0))
        8
        """
        return self.communities(k=k, threshold=threshold)

    # Other hierarchies

    def prune(
        self,
        max_communities: int | None = None,
        *,
        min_size: int | None = None,
        max_depth: int | None = None,
        min_evidence: float | None = None,
        max_q: float | None = None,
        keep: Any = None,
    ) -> Hierarchy:
        """Return this hierarchy with fewer communities, such as those that fit in a figure.

        Parameters
        ----------
        max_communities : int, optional
            How many to keep below the root, after the other limits. They are those that together
            say most about where each node's edges lead.
        min_size : int, optional
            The fewest members of a community.
        max_depth : int, optional
            The most steps from the root to a community. 1 keeps the root's children.
        min_evidence : float, optional
            The least `evidence` of a community, in nats.
        max_q : float, optional
            The highest `q_value` of a community. Those need a network and `resamples`.
        keep : DataFrame or collection of communities, optional
            Keep only these and their ancestors: names, or a table such as that of `enrich`.

        Returns
        -------
        Hierarchy
            The communities keep their names, members and scores. In a level, one that is
            dropped gives way to those inside it. Where the first and the third limit would leave
            most of a community's nodes alone, that community stands in for its parts.

        Examples
        --------
        >>> h = rg.hierarchy(nx.les_miserables_graph()).prune(max_communities=4)
        >>> len(h.to_dataframe(rows="communities"))  # With the root.
        5
        """
        tree = pruned(self._tree, max_communities, min_size, max_depth, min_evidence, max_q, keep)
        return _derived(tree)

    def significant(self, max_q: float = 0.05) -> Hierarchy:
        """Return this hierarchy without the communities that chance could have given.

        Parameters
        ----------
        max_q : float
            As in `prune`, for which this is short.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(6, 6), resamples=10)
        >>> len(h.significant().communities())
        6
        """
        return self.prune(max_q=check_share(max_q, "max_q"))

    def subtree(self, community: str | Community) -> Hierarchy:
        """Return one community as a hierarchy of its own, for plots and exports.

        Parameters
        ----------
        community : str or Community

        Returns
        -------
        Hierarchy
            Its communities keep their names, titles and scores. Its levels are those that divide
            the community or, if none does, the community's children.

        Examples
        --------
        >>> part = rg.hierarchy(nx.barbell_graph(4, 0)).subtree("C2")
        >>> part.root.name, part.nodes
        ('C2', [4, 5, 6, 7])
        """
        return Hierarchy(subtree(self._tree, self[community]._node))

    def with_attributes(
        self, G: Any, *, names: Iterable[Hashable] | None = None, keep: bool = False
    ) -> Hierarchy:
        """Return this hierarchy with a graph's node attributes on its leaves, for the exports.

        Parameters
        ----------
        G : networkx.Graph, igraph.Graph, DataFrame, AnnData or dict
            A graph that has all of `nodes`; a table whose index has some of them, such as the
            `obs` of an AnnData; or a dict from nodes to dicts of their attributes.
        names : iterable, optional
            The attributes to carry; by default, all that hold text, numbers or booleans. A name
            that the exports use themselves, or that Gephi would draw with, gets `node_` in front.
        keep : bool
            Keep those that it carries already, unless a new one has the name in any letter case.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).with_attributes(G).to_networkx().nodes[0]["club"]
        'Mr. Hi'
        """
        from rmnl_graph.inputs.attributes import node_attributes
        from rmnl_graph.tree.columns import scalar_columns

        rows = node_attributes(G, self._tree.nodes)
        columns = scalar_columns(rows, [names] if isinstance(names, str) else names)
        carried, new = self._tree.attributes if keep else {}, set(map(str.lower, columns))
        kept = {name: values for name, values in carried.items() if name.lower() not in new}
        return Hierarchy(replace(self._tree, attributes={**kept, **columns}))

    def with_titles(
        self, source: Any, *, G: Any = None, whole: Hierarchy | None = None
    ) -> Hierarchy:
        """Return this hierarchy with other titles for its communities.

        Parameters
        ----------
        source : str, Series, DataFrame, dict or None
            A node attribute, by name or as a value for each node. If most values differ, as genes'
            symbols do, they stand for the nodes in titles and pictures. Otherwise a title is the
            commonest value and its share, as in "80% dept 4". With a table from `match` or
            `enrich`, a community takes the name of a significant group that fits it better than
            its parent and its siblings, with the share if it covers less than half.
            A dict maps communities' names to titles. Those two leave the other titles as they are.
            For two-mode data, "typical" takes each community's typical nodes of the other side.
            None goes back to the key members' own names.
            A cut, a pruning and an update work the titles out again from their source.
        G : graph, DataFrame or AnnData, optional
            Where the attribute is, unless `with_attributes` has carried it.
        whole : Hierarchy, optional
            For a `subtree`, the hierarchy among whose nodes to judge whether most values differ.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> nx.set_node_attributes(G, dict(enumerate("aaabbbbb")), "team")
        >>> [c.title for c in rg.hierarchy(G).with_titles("team", G=G).root.children]
        ['75% team a', '100% team b']
        """
        from rmnl_graph.analysis.titles import retitled

        if isinstance(source, Mapping):
            source = {_name_of(key): value for key, value in source.items()}
        return Hierarchy(retitled(self._tree, source, G, self._whole(whole)))

    # Single communities, and the links between them

    @property
    def root(self) -> Community:
        """The community of all nodes."""
        return Community(self._tree, self._tree.full.root)

    def community(self, name: str | Community) -> Community:
        """Return the community that has a name. `h["C3"]` is short for this.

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
        return Community(self._tree, titles.find_community(self._tree, _name_of(name)))

    def communities_at(self, level: int | None = None) -> list[Community]:
        """Return the communities of one level, with their names, titles and scores.

        Parameters
        ----------
        level : int, optional
            As in `at`. For any other cut, call this on the result of `at`.

        Returns
        -------
        list of Community
            The largest first. Some nodes may be in none of them.

        Examples
        --------
        >>> rg.hierarchy(nx.barbell_graph(4, 0)).communities_at()
        [<Community C1 of 4 nodes: 0, 1, 2>, <Community C2 of 4 nodes: 5, 6, 7>]
        """
        tree = self._tree
        return [Community(tree, node) for node in tree.communities_at(tree.level_number(level))]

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
        return [Community(self._tree, at) for at in self._tree.communities_of(self._leaf(node))]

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
            As in `at`.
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
        from rmnl_graph.analysis.links import community_graph

        number = self._tree.level_number(level)
        adjacency = self._adjacency(G, weight, directed)
        return community_graph(self._tree, adjacency, number, directed=directed)

    def bridges(
        self,
        G: Any,
        level: int | None = None,
        *,
        weight: Hashable | None = "weight",
        as_frame: bool = True,
    ) -> pd.DataFrame:
        """Return each node's share of weight into other communities. It needs the `pandas` extra.

        Parameters
        ----------
        G, level, weight
            As in `community_graph`.
        as_frame
            As in `match`.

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
        from rmnl_graph.analysis.links import bridge_columns

        number = self._tree.level_number(level)
        return _frame(bridge_columns(self._tree, self._adjacency(G, weight), number), as_frame)

    def brokers(
        self,
        G: Any,
        level: int | None = None,
        *,
        weight: Hashable | None = "weight",
        as_frame: bool = True,
    ) -> pd.DataFrame:
        """Rank the nodes by how they tie communities together. It needs the `pandas` extra.

        Parameters
        ----------
        G, level, weight
            As in `community_graph`.
        as_frame
            As in `match`.

        Returns
        -------
        pandas.DataFrame
            A row for each `node`, with its own `community`. First are those with the most `weight`
            into other communities. The `share` of all its weight follows; `n_others`, the number of
            those communities; the `other` one that gets most; and Guimerà and Amaral's
            `participation`, which is 0 if all its weight goes to one community, and nears 1 as it
            spreads over many. A directed network adds `weight_in` and `weight_out`, the parts of
            the `weight` that come from the other communities and that go to them.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).brokers(G)[["node", "other", "participation"]].values.tolist()[:2]
        [[3, 'C2', 0.375], [4, 'C1', 0.375]]
        """
        from rmnl_graph.analysis.links import broker_columns

        number = self._tree.level_number(level)
        return _frame(broker_columns(self._tree, G, weight, number), as_frame)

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
        C1 (4 nodes: 0, 1, 2)
          75% of the weight, most with 0, 1, 2
          runner-up: 25% in C2 (5, 6, 7)
        C0 (8 nodes: 3, 4, 0)
          100% of the weight, most with 0, 1, 2
        """
        from rmnl_graph.analysis.explanation import explained

        leaf = self._leaf(node)
        return explained(self._tree, self._adjacency(G, weight), leaf)

    def conserved(
        self, G: Any, *, weight: Hashable | None = "weight", as_frame: bool = True
    ) -> pd.DataFrame:
        """Say which communities hold in a second network. It needs the `pandas` extra.

        The edges among each community's members are tested against their degrees, in the whole
        network and within its parent. The tests are corrected as Benjamini and Hochberg do.

        Parameters
        ----------
        G, weight
            As in `hierarchy`. Only the nodes that both have count, but a `subtree` is set against
            all of G. Edges without a positive weight count as in `community_graph`.
        as_frame
            As in `match`.

        Returns
        -------
        pandas.DataFrame
            A row for each `community` but C0, the largest first: its `title` and `n_members`;
            `n_shared`, the members that G has; the `edges` among them, where one of average weight
            counts as 1, and the `expected_edges`; the `q_value` of that excess; and a `status`.
            It is "conserved" if it hangs together and stands out within its parent, "merged" if it
            hangs together only as a part of its parent, "lost" if it does not though there are
            edges enough to have shown it, "unclear" if there are too few to tell, and "unmeasured"
            if G lacks most of its members.

        Examples
        --------
        >>> G = nx.ring_of_cliques(4, 8)
        >>> h = rg.hierarchy(G)
        >>> G.remove_nodes_from(h["C4"])
        >>> h.conserved(G)["status"].tolist()
        ['conserved', 'conserved', 'conserved', 'unmeasured']
        """
        from rmnl_graph.analysis.conservation import conservation_columns

        return _frame(conservation_columns(self._tree, G, weight), as_frame)

    # What else is known of the nodes

    def match(
        self,
        groups: Any,
        *,
        G: Any = None,
        by: Hashable | None = None,
        background: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
        whole: Hierarchy | None = None,
        as_frame: bool = True,
    ) -> pd.DataFrame:
        """Find each known group's best community, by F1. It needs the `pandas` extra.

        Parameters
        ----------
        groups : dict, list of sets, Series, DataFrame, str, os.PathLike or Hierarchy
            Sets of nodes by name; a label for each node; the name of a node attribute; another
            hierarchy, whose communities are then the groups; a GMT file; or, as a file or a
            DataFrame, GAF, CORUM's table, or a table with a term and a gene in each row. A plain
            list of nodes is one group, called "hits".
        G : graph, DataFrame or AnnData, optional
            Where the attributes are, unless `with_attributes` has carried them.
        by : hashable, optional
            The node attribute by which the groups name their members, such as a gene's symbol.
            Sizes and overlaps then count those identifiers, however many nodes share one.
        background : collection or "network", optional
            Among what chance is reckoned. By default, that is the nodes that are in some group,
            as in clusterProfiler, or all nodes for one group or a dict of up to five lists.
            "network" takes all nodes. A collection lists all identifiers that could have been
            found, such as the genes that were assayed, and groups and communities then count only
            inside it.
        min_size, max_size : int, optional
            Leave out the groups with fewer or more members in the network.
        whole : Hierarchy, optional
            For a `subtree`, the hierarchy whose nodes are the network, and so give the background.
        as_frame : bool
            If false, return a dict with a list for each column, which needs no pandas.

        Returns
        -------
        pandas.DataFrame
            For each `group`: its `community`, their `overlap` and `f1`; a `p_value` and a
            `q_value`; its `group_size` in the background and the number of members `missing` from
            it; the community's `n_members` and `title`; and further columns as in `enrich`. Judge a
            match by its `q_value`, which corrects for all pairs of a group and a community. The
            hypergeometric `p_value` is taken after the best community was chosen, so it is small
            for most random groups too. `attrs["report"]` says how many members were found.

        See Also
        --------
        enrich : The reverse: the groups of each community.

        Examples
        --------
        >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
        >>> h.match({"right": {5, 6, 7, 99}})[["community", "overlap", "missing"]].values.tolist()
        [['C2', 3, 1]]
        """
        from rmnl_graph.analysis.enrichment import match_columns

        known = self._known(groups, G, by, background, whole).within(min_size, max_size)
        return _frame(match_columns(self._tree, known), as_frame, known.report)

    def enrich(
        self,
        groups: Any,
        level: int | None = None,
        *,
        G: Any = None,
        by: Hashable | None = None,
        background: Any = None,
        max_q: float = 0.05,
        min_size: int | None = None,
        max_size: int | None = None,
        whole: Hierarchy | None = None,
        as_frame: bool = True,
    ) -> pd.DataFrame:
        """Find the known groups in which each community is enriched. It needs the `pandas` extra.

        Every community is tested for every group by the one-sided hypergeometric test, and all
        those tests are corrected together, as Benjamini and Hochberg do.

        Parameters
        ----------
        groups, G, by, background, min_size, max_size, whole, as_frame
            As in `match`.
        level : int, optional
            The place in `partitions` of the level to test. By default, all communities of the tree
            below the root are tested.
        max_q : float
            The highest `q_value` to list. 1 lists every pair that overlaps.

        Returns
        -------
        pandas.DataFrame
            A row for each `community` and `group`, with the lowest `p_value`
            first: their `overlap`, `p_value` and `q_value`; the `fold_enrichment`, which is the
            overlap over that of chance; their `f1`, `n_members` and `group_size`; the community's
            `title`; the `members` that the two share; the group's `description`; and the sizes that
            the test used, `n_in_background` of the community and `background_size`. If the
            community is enriched only through smaller ones, `explained_by` names the best of them.

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(5, 6))
        >>> found = h.enrich({"first": range(5), "even": range(0, 30, 2)}, level=0)
        >>> found[["group", "overlap", "background_size"]].values.tolist()
        [['first', 5, 30]]
        >>> h.enrich([0, 1, 2, 3, 17])[["group", "overlap"]].values.tolist()
        [['hits', 4]]
        """
        from rmnl_graph.analysis.enrichment import enrichment_columns

        max_q, tested = check_share(max_q, "max_q"), self._tested(level)
        known = self._known(groups, G, by, background, whole).within(min_size, max_size)
        return _frame(enrichment_columns(self._tree, known, tested, max_q), as_frame, known.report)

    def compare(
        self, values: Any, level: int | None = None, *, G: Any = None, as_frame: bool = True
    ) -> pd.DataFrame:
        """Find the communities that are high or low in a number. It needs the `pandas` extra.

        Each community is tested against all other nodes by the two-sided rank-sum test of Wilcoxon,
        Mann and Whitney, and the tests are corrected together, as Benjamini and Hochberg do.

        Parameters
        ----------
        values : dict, Series, sequence or str
            A number for each node, such as a log fold change or an age: by node, in the order of
            `nodes`, or as the name of a node attribute. Missing values are left out.
        level : int, optional
            As in `enrich`. By default, all communities below the root are tested.
        G : graph, DataFrame or AnnData, optional
            Where the attribute is, unless `with_attributes` has carried it.
        as_frame
            As in `match`.

        Returns
        -------
        pandas.DataFrame
            A row for each `community`, the largest first: its `mean` and the `mean_of_others`; the
            `effect_size`, which is the rank-biserial correlation, from −1 if all its members are
            below all others to 1 if they are above; the `p_value` and `q_value`; its `n_values`,
            `n_members` and `title`.

        Notes
        -----
        The test takes the nodes to be independent. It says nothing if the numbers were used to
        build the network.

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(3, 6))
        >>> found = h.compare({node: node // 6 for node in h.nodes})
        >>> sorted(found["effect_size"])
        [-1.0, 0.0, 1.0]
        """
        from rmnl_graph.analysis.measurements import comparison_columns, numbers_by_node
        from rmnl_graph.tree.columns import attribute_of

        tree = self._tree
        values = attribute_of(tree, values, G) if isinstance(values, str) else values
        numbers = numbers_by_node(values, tree.nodes)
        return _frame(comparison_columns(tree, numbers, self._tested(level)), as_frame)

    def classify(self, labels: Any, *, G: Any = None, as_frame: bool = True) -> pd.DataFrame:
        """Guess each node's label from those of a few. It needs the `pandas` extra.

        The guess rests on the full tree, whatever the cut or pruning, and on the labelled neighbors
        if the hierarchy has its edges. The known labels also decide how far to trust either.

        Parameters
        ----------
        labels : dict, Series or str
            One label for each of some nodes, or the name of a node attribute. None and NaN mean
            that it is not known. There must be at least two different labels. Nodes that the
            hierarchy lacks are passed over, with a warning.
        G, as_frame
            As in `compare`.

        Returns
        -------
        pandas.DataFrame
            Indexed by `node`: the likeliest `label`, its `probability`, and whether it was `known`.
            A known label stays as it is, with probability 1.

        Examples
        --------
        >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
        >>> "".join(h.classify({0: "a", 1: "a", 6: "b", 7: "b"})["label"])
        'aaaabbbb'
        """
        table = _frame(classified(self._tree, *known_labels(self._tree, labels, G)), as_frame)
        return table.set_index("node") if as_frame else table

    def aggregate(self, X: Any, level: int | None = None, *, how: str = "mean") -> pd.DataFrame:
        """Give each community one profile over some samples. It needs the `pandas` extra.

        Parameters
        ----------
        X : DataFrame, AnnData, array or sparse matrix
            A row for each sample and a column for each node, or else the other way round. Nodes
            are found by their labels or, without labels, in the order of `nodes`.
        level : int, optional
            As in `at`.
        how : "mean" or "eigengene"
            The mean of the members, without missing values. Or the first principal component of
            the standardized members, as WGCNA has it: of length 1, and rising with their mean.

        Returns
        -------
        pandas.DataFrame
            A row for each sample, and a column for each community, under its name.

        Examples
        --------
        >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
        >>> h.aggregate([[1, 1, 3, 3, 0, 0, 0, 4], [0, 0, 0, 0, 5, 5, 5, 5]])
            C1   C2
        0  2.0  1.0
        1  0.0  5.0
        """
        from rmnl_graph.analysis.measurements import community_profiles

        return community_profiles(self._tree, X, level, how)

    # Other libraries' objects

    def annotate(self, G: Any, *, prefix: str = "rmnl_") -> None:
        """Write the levels onto a graph's nodes, in place of those of any earlier call.

        Parameters
        ----------
        G : networkx.Graph, igraph.Graph or AnnData
            A graph that has all of `nodes`. Each gets `rmnl_community_name`, such as "C2", and
            `rmnl_community_title`, which are empty if it is in no community; `rmnl_community`, its
            place in `communities`; and `rmnl_level_0`, ..., its places in `partitions`.
            An AnnData gets categorical columns of `obs`, and their colors in `uns`. There
            `rmnl_community` and the levels hold the names, or "none" for the cells in no community.
            Since scanpy refuses a group of one, a single such cell joins that of its neighbors.
        prefix : str
            What the attributes' names start with.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).annotate(G)
        >>> G.nodes[7]["rmnl_community_name"], G.nodes[7]["rmnl_community"]
        ('C2', 1)
        """
        from rmnl_graph.exports.annotated import annotate

        annotate(self._tree, G, prefix)

    def to_linkage(self, *, distinct: bool = False) -> FloatArray:
        """Return the full tree as a SciPy linkage matrix, whose heights are thresholds.

        Parameters
        ----------
        distinct : bool
            Spread the merges of one threshold out just below it, so that no two heights are
            equal. SciPy's `fcluster(Z, k, "maxclust")` needs that, and then gives `cut(k)`.

        Returns
        -------
        numpy.ndarray
            One row for each of the n − 1 merges.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).to_linkage().shape
        (33, 4)
        """
        full = self._tree.full
        return (full.with_distinct_heights() if distinct else full).to_linkage()

    def to_networkx(self, *, full: bool = False) -> nx.DiGraph:
        """Return the tree as a NetworkX digraph, with edges from parent to child.

        Parameters
        ----------
        full : bool
            Give the binary tree, not the community tree.

        Returns
        -------
        networkx.DiGraph
            Its nodes are numbered as in `to_linkage`, so leaf i is `nodes[i]`, and they have the
            attributes of the GraphML file. The graph attribute `root` names the root.

        Examples
        --------
        >>> tree = rg.hierarchy(nx.karate_club_graph()).to_networkx()
        >>> tree.nodes[tree.graph["root"]]["n_members"]
        34
        """
        from rmnl_graph.exports.graph_objects import to_networkx

        return to_networkx(self._tree, full=full)

    def to_igraph(self, *, full: bool = False) -> ig.Graph:
        """Return the tree as an igraph digraph, with edges from parent to child.

        Parameters
        ----------
        full : bool
            Give the binary tree, not the community tree.

        Returns
        -------
        igraph.Graph
            Vertex i is `nodes[i]`, the last vertex is the root, and they have the attributes of
            the GraphML file.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).to_igraph().is_tree()
        True
        """
        from rmnl_graph.exports.graph_objects import to_igraph

        return to_igraph(self._tree, full=full)

    def to_vertex_dendrogram(
        self, G: Any, *, weight: Hashable | None = "weight"
    ) -> ig.VertexDendrogram:
        """Return the full tree in the form that igraph's own hierarchical methods give.

        Parameters
        ----------
        G : igraph.Graph, networkx.Graph or SciPy sparse adjacency matrix
            A graph of just `nodes`, in any order. Any but an igraph graph is copied into one.
        weight : hashable or None
            The edge attribute that weights the modularity.

        Returns
        -------
        igraph.VertexDendrogram
            Its `as_clustering(k)` is `cut(k)`. Without k it takes the cut of highest modularity,
            which need not be `communities`.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).to_vertex_dendrogram(G).as_clustering(2).membership
        [0, 0, 0, 0, 1, 1, 1, 1]
        """
        from rmnl_graph.exports.graph_objects import to_vertex_dendrogram

        return to_vertex_dendrogram(self._tree, G, weight)

    def to_newick(self, *, full: bool = False, titles: bool = False) -> str:
        """Return the tree in Newick, with differences of thresholds as branch lengths.

        Parameters
        ----------
        full : bool
            Give the binary tree, not the community tree.
        titles : bool
            Put each community's title after its name, as in "C3: Marius, Cosette".

        Returns
        -------
        str
            One line. Names are quoted where the format needs it.

        Examples
        --------
        >>> "'Ann O''Neil'" in rg.hierarchy(nx.Graph([("Ann O'Neil", "Bob")])).to_newick()
        True
        """
        from rmnl_graph.exports.graph_objects import to_newick

        return to_newick(self._tree, full=full, titles=titles)

    def to_dataframe(self, *, rows: str = "nodes") -> pd.DataFrame:
        """Return a table of the nodes or of the communities. It needs the `pandas` extra.

        Parameters
        ----------
        rows : "nodes", "communities" or "ended"
            "nodes" gives each node's place in `communities` and in each of `partitions`, its
            outlier score, its carried attributes and the names of its communities. "communities"
            gives each community's parent, size, scores, members, title and key members, and after
            an update its `status`. "ended" lists the communities that the update has ended.

        Returns
        -------
        pandas.DataFrame
            Its index holds `nodes`, or the names that the communities have in all exports.

        Examples
        --------
        >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
        >>> h.to_dataframe()["community"].tolist()
        [0, 0, 0, 0, 1, 1, 1, 1]
        >>> h.to_dataframe(rows="communities")["n_members"].to_dict()
        {'C0': 8, 'C1': 4, 'C2': 4}
        """
        from rmnl_graph.exports import tables

        return tables.to_dataframe(self._tree, rows)

    # Files

    def save(self, path: PathLike) -> None:
        """Save everything, for `load_hierarchy`: to update the tree, or to cut it along its edges.

        The file holds the network's edges and all carried attributes, so guard it as you do the
        network. To show or share the tree, use `write_graphml`.

        Parameters
        ----------
        path : str or os.PathLike
            The file, by custom with the ending .rmnl. If writing fails, what was there stays.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).save("karate.rmnl")
        >>> len(rg.load_hierarchy("karate.rmnl").nodes)
        34
        """
        from rmnl_graph.stored.saved_tree import save_tree

        save_tree(self._tree, path)

    def write_graphml(self, path: PathLike, *, full: bool = False, leaves: bool = True) -> None:
        """Write the tree as GraphML, for Cytoscape, Gephi, yEd and `read_graphml`.

        The file has no edges of the network. To keep the tree for an update, use `save`.

        Parameters
        ----------
        path : str or os.PathLike
            The file, which is packed if its name ends in .gz. If writing fails, what was there
            stays.
        full : bool
            Show the binary tree, not the community tree. Either file restores both.
        leaves : bool
            If false, write only the communities, with their titles and scores. Each lists its nodes
            in the attribute `members`, with spaces between them. The file has no merges and no
            attributes of nodes.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).write_graphml("karate.graphml")
        >>> nx.is_tree(nx.read_graphml("karate.graphml"))
        True
        """
        from rmnl_graph.stored.graphml_writer import write_tree

        check_ending(path, ".graphml")
        with atomic_text(path) as stream:
            write_tree(self._tree, stream, full=full, leaves=leaves)

    def write_newick(self, path: PathLike, *, full: bool = False, titles: bool = False) -> None:
        """Write `to_newick` to a file.

        Parameters
        ----------
        path : str or os.PathLike
        full, titles
            As in `to_newick`.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).write_newick("karate.nwk")
        """
        check_ending(path, ".nwk", ".newick")
        with atomic_text(path) as stream:
            stream.write(self.to_newick(full=full, titles=titles))

    def write_table(self, path: PathLike, *, rows: str = "nodes") -> None:
        """Write a table as CSV or TSV, with no cell that a spreadsheet would run as a formula.

        Parameters
        ----------
        path : str or os.PathLike
            A name that ends in .csv or, for tabs, in .tsv, .tab or .txt.
        rows : "nodes", "communities" or "ended"
            As in `to_dataframe`, but the communities' members are left to `write_gmt`.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).write_table("karate.csv")
        """
        from rmnl_graph.common.delimited import delimiter_for, write_columns
        from rmnl_graph.exports.tables import table_columns

        columns, delimiter = table_columns(self._tree, rows), delimiter_for(path)
        with atomic_text(path) as stream:
            write_columns(columns, stream, delimiter)

    def write_gmt(self, path: PathLike, *, level: int | None = None) -> None:
        """Write the communities below the root as GMT, for gene-set enrichment.

        Parameters
        ----------
        path : str or os.PathLike
        level : int, optional
            Write only the communities of this place in `partitions`.

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).write_gmt("karate.gmt")
        """
        from rmnl_graph.exports.tables import write_gmt

        check_ending(path, ".gmt")
        with atomic_text(path) as stream:
            write_gmt(self._tree, stream, level)

    def write_cx2(
        self,
        path: PathLike,
        *,
        network: nx.Graph | ig.Graph | None = None,
        ndex_uuid: str | None = None,
    ) -> None:
        """Write the communities as CX2, for Cytoscape, Cytoscape Web and NDEx.

        Parameters
        ----------
        path : str or os.PathLike
        network : networkx.Graph or igraph.Graph, optional
            A graph that has all of `nodes`. For `tree.cx2` it is written to `tree.network.cx2`,
            with the nodes, edges and attributes that `write_annotated` would write.
        ndex_uuid : str, optional
            The UUID that NDEx gave to that second file. The file is then HCX, whose members are
            linked to that network, as Cytoscape Web needs for its hierarchy viewer.

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).write_cx2("karate.cx2", network=G)
        >>> len(rg.read_network("karate.network.cx2"))
        34
        """
        from rmnl_graph.exports.annotated import annotated_network
        from rmnl_graph.exports.hcx import write_files

        check_ending(path, ".cx2")
        annotated = None if network is None else annotated_network(self._tree, network)
        write_files(self._tree, path, annotated, ndex_uuid)

    def write_annotated(self, path: PathLike, G: nx.Graph | ig.Graph) -> None:
        """Write a network as GraphML, with the levels as attributes of its nodes.

        Parameters
        ----------
        path : str or os.PathLike
            A name that stands for another format, such as "network.gexf", is refused.
        G : networkx.Graph or igraph.Graph
            A graph that has all of `nodes`; it is not changed. The file has only those nodes and
            the edges among them or, for two-mode data, their edges and the other ends. It has their
            scalar attributes, those that `annotate` would add, `rmnl_outlier_score`, and the names
            of each node's communities.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).write_annotated("barbell.graphml", G)
        >>> rg.read_network("barbell.graphml").nodes["7"]["rmnl_community"]
        1
        """
        from rmnl_graph.exports.annotated import annotated_network, write_annotated

        check_ending(path, ".graphml")
        with atomic_text(path) as stream:
            write_annotated(annotated_network(self._tree, G), stream)

    def write_html(
        self,
        path: PathLike,
        *,
        G: Any = None,
        weight: Hashable | None = "weight",
        title: str | None = None,
        color: Any = None,
    ) -> None:
        """Write a web page on which to explore the communities: one file that works offline.

        Parameters
        ----------
        path : str or os.PathLike
            The file. If writing fails, what was there stays.
        G, weight
            As in `plot_adjacency`. With the network, the page shows hubs, the links between
            communities and each node's partners. Of more than 300,000 edges it holds that many:
            every node's heaviest, then every node's second heaviest, and so on.
        title : str, optional
            The page's heading.
        color
            As in `plot`, to color by at first. The page offers all carried attributes.

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).write_html("karate.html", G=G, title="A karate club", color="club")
        """
        from rmnl_graph.viz.page import write_page

        check_ending(path, ".html")
        with atomic_text(path) as stream:
            write_page(self._tree, stream, G, weight=weight, title=title, color=color)

    # Plots

    def plot(
        self,
        *,
        level: int | None = None,
        highlight: Any = None,
        color: Any = None,
        palette: Any = None,
        cmap: Any = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the communities as nested, titled bars. Plots need the `plot` extra.

        The axes get as many communities as they have room for, the most telling first, and the
        nodes' names if all fit. To see more of one community, plot its `subtree`.

        Parameters
        ----------
        level : int, optional
            The place in `partitions` of the level to color; by default, that of `communities`.
        highlight : str, Community, node, or a collection of them, optional
            What to bring out, while the rest fades. Text is a node before it is a community.
        color : str, dict or Series, optional
            What to color by in place of the level: a carried node attribute, a value for each
            node, a score of the communities such as "evidence", or a value for each community's
            name, such as a column of `compare` or `conserved` with `community` as its index.
        palette : list, dict or str, optional
            The colors of communities or classes: some colors, a color for each name or class, or
            a color map such as "tab20".
        cmap : str or matplotlib.colors.Colormap, optional
            The colors of amounts. If they have both signs, 0 is in its middle.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).plot().figure.savefig("tree.png")
        """
        from rmnl_graph.viz.plots.coloring import Coloring
        from rmnl_graph.viz.plots.icicle import plot_icicle

        coloring = Coloring(self._tree, level, highlight, color, None, palette, cmap)
        return plot_icicle(coloring, ax)

    def plot_adjacency(
        self,
        G: Any,
        *,
        weight: Hashable | None = "weight",
        level: int | None = None,
        highlight: Any = None,
        color: Any = None,
        palette: Any = None,
        cmap: Any = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a network's adjacency matrix in the tree's order, with the communities outlined.

        Parameters
        ----------
        G, weight
            As in `hierarchy`. G must have all of `nodes`; its other nodes are left out.
        level, highlight, color, palette, cmap, ax
            As in `plot`. `color` may also name an attribute of G's nodes.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).plot_adjacency(G).figure.savefig("matrix.png")
        """
        from rmnl_graph.viz.plots.adjacency import plot_adjacency
        from rmnl_graph.viz.plots.coloring import Coloring

        coloring = Coloring(self._tree, level, highlight, color, G, palette, cmap)
        return plot_adjacency(coloring, self._adjacency(G, weight), ax)

    def plot_network(
        self,
        G: Any,
        *,
        weight: Hashable | None = "weight",
        level: int | None = None,
        highlight: Any = None,
        color: Any = None,
        palette: Any = None,
        cmap: Any = None,
        pos: Mapping[Node, Any] | None = None,
        seed: int = 0,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a network, colored by one level, with its hubs large and named first.

        Parameters
        ----------
        G, weight, level, highlight, color, palette, cmap, ax
            As in `plot_adjacency`.
        pos : mapping, optional
            Each node's (x, y), in place of the built-in layout.
        seed : int
            Seeds that layout, which is the same for all levels.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).plot_network(G, level=0).figure.savefig("network.png")
        """
        from rmnl_graph.viz.plots.coloring import Coloring
        from rmnl_graph.viz.plots.network import plot_network

        coloring = Coloring(self._tree, level, highlight, color, G, palette, cmap)
        return plot_network(coloring, self._adjacency(G, weight), pos, seed, ax)

    def plot_community_graph(
        self,
        G: Any,
        *,
        weight: Hashable | None = "weight",
        level: int | None = None,
        highlight: Any = None,
        color: Any = None,
        palette: Any = None,
        cmap: Any = None,
        seed: int = 0,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw `community_graph`: the 30 largest communities as discs, and the weight between them.

        Parameters
        ----------
        G, weight, level, highlight, color, palette, cmap, seed, ax
            As in `plot_network`. With `color`, each disc is a pie of its members' values.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> G = nx.les_miserables_graph()
        >>> rg.hierarchy(G).plot_community_graph(G, level=0).figure.savefig("communities.png")
        """
        from rmnl_graph.viz.plots.coloring import Coloring
        from rmnl_graph.viz.plots.community_graph import plot_community_graph

        coloring = Coloring(self._tree, level, highlight, color, G, palette, cmap)
        return plot_community_graph(coloring, self._adjacency(G, weight), seed, ax)

    def plot_embedding(
        self,
        data: Any,
        *,
        basis: str = "umap",
        level: int | None = None,
        highlight: Any = None,
        color: Any = None,
        palette: Any = None,
        cmap: Any = None,
        axes: Any = None,
    ) -> tuple[Axes, Axes]:
        """Draw the tree beside the cells' own embedding, in the same colors.

        Parameters
        ----------
        data : AnnData or array
            The cells, or two coordinates for each of `nodes`.
        basis : str
            The embedding in the AnnData's `obsm`, with or without its "X_".
        level, highlight, color, palette, cmap
            As in `plot`. `color` may also name a column of `obs`.
        axes : pair of matplotlib.axes.Axes, optional
            Where to draw the tree and the points; by default, on a new figure.

        Returns
        -------
        tuple of two matplotlib.axes.Axes

        Examples
        --------
        >>> X = np.random.default_rng(0).normal(size=(60, 2)) + np.repeat([[0], [9]], 30, axis=0)
        >>> tree, points = rg.hierarchy_from_points(X).plot_embedding(X)
        """
        from rmnl_graph.viz.plots.coloring import Coloring
        from rmnl_graph.viz.plots.network import plot_embedding

        coloring = Coloring(self._tree, level, highlight, color, data, palette, cmap)
        return plot_embedding(coloring, data, basis, axes)

    # Python's protocols, and helpers

    def __getitem__(self, name: str | Community) -> Community:
        return self.community(name)

    def __contains__(self, name: str | Community) -> bool:
        try:
            self.community(name)
        except titles.UnknownNameError:
            return False
        return True

    # Python would otherwise iterate by h[0], h[1], ... Use `nodes` or `communities_at`.
    __iter__ = None

    def __repr__(self) -> str:
        from rmnl_graph.viz.summary import summary_line

        tree = self._tree
        counts = (f"{len(tree.communities_at(level)):,}" for level in range(len(tree.levels)))
        return f"<Hierarchy of {summary_line(tree)}; levels of {' > '.join(counts)}>"

    def __str__(self) -> str:
        from rmnl_graph.viz.summary import lack_of_structure

        verdict = lack_of_structure(self._tree, "at(resolution=1)")
        return "\n".join(filter(None, (repr(self), self._tree.note, *verdict)))

    def _repr_html_(self) -> str:
        from rmnl_graph.viz.summary import summary_html

        return summary_html(self._tree)

    def __getstate__(self) -> dict[str, Any]:
        from rmnl_graph.stored.saved_tree import to_state

        return to_state(self._tree)

    def __setstate__(self, state: dict[str, Any]) -> None:
        from rmnl_graph.stored.saved_tree import from_state

        self._tree = from_state(state)

    def _leaf(self, node: Node) -> int:
        if node not in self._tree.leaf_of:
            raise titles.UnknownNameError(f"node {node!r:.80} is not in the hierarchy")
        return self._tree.leaf_of[node]

    def _adjacency(self, G: Any, weight: Hashable | None, directed: bool = False) -> sp.coo_array:
        from rmnl_graph.analysis.links import adjacency_in_tree_order

        return adjacency_in_tree_order(self._tree, G, weight, directed=directed)

    def _tested(self, level: int | None) -> IntArray:
        tree = self._tree
        return (
            tree.communities[1:] if level is None else tree.communities_at(tree.level_number(level))
        )

    def _whole(self, whole: Hierarchy | None) -> CommunityTree:
        if not isinstance(whole, Hierarchy | None):
            raise TypeError(f"whole must be a Hierarchy, not {whole!r:.80}")
        return (whole or self)._tree

    def _known(
        self, groups: Any, G: Any, by: Hashable | None, background: Any, whole: Hierarchy | None
    ) -> KnownGroups:
        from rmnl_graph.analysis.background import known_groups

        groups = groups._tree if isinstance(groups, Hierarchy) else groups
        tree = self._whole(whole)
        return known_groups(tree, groups, G, by, background).on_leaves(tree.leaves_of(self._tree))


class Community:
    """One community of a hierarchy, with its members, its scores and its place in the tree.

    It is made by `h["C3"]`, `root`, `communities_at` and `communities_of`, not directly. `len`,
    `in` and iteration go by its members.

    Examples
    --------
    >>> c = rg.hierarchy(nx.barbell_graph(4, 0)).community("C1")
    >>> c
    <Community C1 of 4 nodes: 0, 1, 2>
    >>> c.members, c.parent.name, round(c.conductance, 3)
    ({0, 1, 2, 3}, 'C0', 0.077)
    """

    def __init__(self, tree: CommunityTree, tree_node: int) -> None:
        self._tree, self._node = tree, int(tree_node)

    @property
    def name(self) -> str:
        """What it is called in every table, file and picture: C0 for the root, C1, C2, ..."""
        return titles.tree_node_names(self._tree, np.array([self._node]))[0] if self._node else "C0"

    @property
    def title(self) -> str:
        """Three typical members, or what `Hierarchy.with_titles` gave it."""
        return titles.titles_of(self._tree, np.array([self._node]))[0]

    @property
    def members(self) -> set[Node]:
        """All its nodes, those of its children too."""
        return set(self._tree.members(self._node))

    @property
    def key_members(self) -> list[Node]:
        """The five members, at most, that are best tied inside it and least outside, best first.

        A file of version 1 has no record of them, and gives those of lowest outlier score.
        """
        return [self._tree.nodes[leaf] for leaf in self._tree.key_leaves(self._node)]

    @property
    def typical(self) -> list[Node]:
        """In two-mode data, up to five nodes of the other side, the most typical of it first.

        They are tied to many of its members and to few others. Other data has none.
        """
        return list((self._tree.typical or {}).get(self._node, ()))

    @property
    def parent(self) -> Community | None:
        """The smallest community around it; None for the root."""
        tree = self._tree
        if self._node == tree.full.root:
            return None
        return Community(tree, tree.homes[tree.full.parents[self._node]])

    @property
    def children(self) -> list[Community]:
        """The communities directly inside it, largest first. They need not hold all its members."""
        return [Community(self._tree, node) for node in self._tree.children_of(self._node)]

    @property
    def threshold(self) -> float:
        """The number of neighbors per node at which it formed. Lower is tighter."""
        return float(self._tree.full.thresholds[self._node])

    @property
    def birth(self) -> float:
        """The threshold at which three quarters of its members were first together."""
        return float(self._tree.lifetimes[0][self._node])

    @property
    def persistence(self) -> float:
        """How far above `birth` it lasted. Higher is more distinct."""
        return float(self._tree.lifetimes[1][self._node]) - self.birth

    @property
    def conductance(self) -> float:
        """The weight that leaves it, over its volume or the rest's if smaller. Lower is better."""
        return float(self._tree.conductance[self._node])

    @property
    def support(self) -> float | None:
        """How well it recurs when the edges are resampled, up to 1; None without `resamples`."""
        return self._score(self._tree.support)

    @property
    def q_value(self) -> float | None:
        """The share of chance among the sets of its size that are as dense. Up to 0.05 is real.

        Chance is a random network with the same degrees. It is None without `resamples`, and for
        points and other data that is no network.
        """
        return self._score(self._tree.q_values)

    @property
    def evidence(self) -> float | None:
        """By how many nats it shortens the description of the edges. Higher is surer.

        That is after the cost of naming its members, and given the communities above and below it.
        It is None in a tree that an earlier release saved.
        """
        return self._score(self._tree.evidence)

    @property
    def status(self) -> str | None:
        """After an update, whether its members are "unchanged" or "changed", or it is "new"."""
        changes = self._tree.changes
        return None if changes is None or not self._node else STATUSES[changes[self._node]]

    def _score(self, scores: FloatArray | None) -> float | None:
        return None if scores is None or np.isnan(scores[self._node]) else float(scores[self._node])

    def __len__(self) -> int:
        return int(self._tree.full.sizes[self._node])

    def __iter__(self) -> Iterator[Node]:
        return iter(self._tree.members(self._node))

    def __contains__(self, node: Node) -> bool:
        full, leaf = self._tree.full, self._tree.leaf_of.get(node)
        return leaf is not None and 0 <= full.starts[leaf] - full.starts[self._node] < len(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Community):
            return NotImplemented
        return self._tree.full is other._tree.full and self._node == other._node

    def __hash__(self) -> int:
        return self._node

    def __repr__(self) -> str:
        from rmnl_graph.common.notices import counted

        return f"<Community {self.name} of {counted(len(self), 'node')}: {self.title}>"


def _derived(tree: CommunityTree) -> Hierarchy:
    from rmnl_graph.analysis.titles import with_true_titles

    return Hierarchy(with_true_titles(tree))


def _name_of(community: Any) -> Any:
    """Return the name of a community that is given as itself or by its name."""
    return community.name if isinstance(community, Community) else community


def _frame(columns: Mapping[str, Sequence[Any]], as_frame: bool, report: str = "") -> Any:
    """Make a table, with the sentence that says how many of the groups' members were found."""
    from rmnl_graph.exports.tables import plain_frame

    if report:
        logging.getLogger("rmnl_graph").info(report)
    if not as_frame:
        return {name: list(values) for name, values in columns.items()}
    table = plain_frame(columns)
    if report:
        table.attrs["report"] = report
    return table


def tree_of(hierarchy: Hierarchy) -> CommunityTree:
    """Return the arrays behind a hierarchy, for the package's own use."""
    return hierarchy._tree
