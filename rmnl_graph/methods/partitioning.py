"""The methods of `Hierarchy` that give flat partitions."""

from collections import defaultdict

from rmnl_graph.common.arrays import Node
from rmnl_graph.communities.cuts import CutRequest, recut, select
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import community_names


class Partitioning:
    """The methods of `Hierarchy` that divide all nodes into sets: its levels and its cuts."""

    _tree: CommunityTree

    def communities(
        self,
        level: int | None = None,
        *,
        resolution: float | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> list[set[Node]]:
        """Divide the nodes: by default, by the cut of highest modularity among the communities.

        Parameters
        ----------
        level : int, optional
            The place in `partitions` of the level to take in place of the best.
        resolution : float, optional
            In place of a level: cut the tree where modularity at this resolution is highest. 1 is
            the usual modularity, and a larger number gives smaller communities.
        min_size : int, optional
            Smaller communities join each other as the tree joins them, until they are large
            enough. The nodes of those that cannot are left alone.
        max_size : int, optional
            Larger communities are split along the tree. A node that is then alone joins a set
            that it has an edge to and that has room, if there is one.

        Returns
        -------
        list of set
            The sets, largest first. The nodes that the default division leaves in no community
            stay together, as far as edges connect them; `labels` tells them from the communities.

        Raises
        ------
        ValueError
            If a resolution is asked of a hierarchy that an earlier release saved.

        See Also
        --------
        at : The same sets as a hierarchy, with names, scores, tables and plots.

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
        return self._sets(CutRequest(level, resolution, min_size=min_size, max_size=max_size))

    def labels(
        self, level: int | None = None, *, resolution: float | None = None
    ) -> dict[Node, str | None]:
        """Return the name of each node's community.

        Parameters
        ----------
        level : int, optional
            A place in `partitions`; by default, that of `communities`.
        resolution : float, optional
            In place of a level, as in `communities`. The names are those of `at`.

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
        tree = recut(self._tree, CutRequest(level, resolution))
        sets = tree.levels[tree.best_level]
        names = community_names(tree, sets[tree.full.labels(sets)])
        return dict(zip(tree.nodes, names, strict=True))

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
        return [self._sets(CutRequest(level)) for level in range(len(self._tree.levels))]

    def cut(self, k: int | None = None, *, threshold: float | None = None) -> list[set[Node]]:
        """Cut the full tree into k sets, or at a threshold.

        Parameters
        ----------
        k : int, optional
            The number of sets, from 1 to the number of nodes. The last merges are undone until
            there are so many, not counting the isolated nodes of a network.
        threshold : float, optional
            In place of `k`: give the sets, single nodes included, as they stand after this t.

        Returns
        -------
        list of set
            A partition of the nodes, largest set first.

        Warns
        -----
        UserWarning
            If k is above 1 but below the number of the network's connected components.

        Examples
        --------
        >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
        >>> h.cut(2)
        [{0, 1, 2, 3}, {4, 5, 6, 7}]
        >>> len(h.cut(threshold=0))
        8
        """
        if (k is None) == (threshold is None):
            raise TypeError("cut needs either k or threshold, and not both")
        return self._sets(CutRequest(k=k, threshold=threshold))

    def _sets(self, request: CutRequest) -> list[set[Node]]:
        tree, selection = self._tree, select(self._tree, request)
        if selection.level is not None:
            numbers, found = tree.set_numbers(selection.level).tolist(), defaultdict(set)
            for number, node in zip(numbers, tree.nodes, strict=False):
                found[number].add(node)
            return [found[number] for number in range(len(found))]
        full, sets = tree.full, selection.pruning
        if selection.homes is not None:
            (full, *_), sets = selection.grown(tree)
        return [{tree.nodes[leaf] for leaf in full.leaves(node).tolist()} for node in sets.tolist()]
