"""The methods of `Hierarchy` that give flat partitions."""

import warnings
from numbers import Real

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.components import cut_doubt
from rmnl_graph.tree.size_limits import within_limits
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
        """Return the best flat partition, which by default is one of `partitions`.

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
            Larger communities are split along the tree. Those within both limits do not change.

        Returns
        -------
        list of set
            The communities, largest first. A node that belongs to none is a set by itself.

        Raises
        ------
        ValueError
            If a resolution is asked of a hierarchy that an earlier release saved.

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
        tree = self._tree
        return self._sets(within_limits(tree, tree.sets_at(level, resolution), min_size, max_size))

    def labels(
        self, level: int | None = None, *, resolution: float | None = None
    ) -> dict[Node, str | None]:
        """Return the name of each node's community.

        Parameters
        ----------
        level : int, optional
            A place in `partitions`; by default, that of `communities`.
        resolution : float, optional
            In place of a level, as in `communities`. A set that is no community of the exported
            tree has the name of its merge in the full tree, such as M12.

        Returns
        -------
        dict
            From each node, in the input's order, to a name, or to None if the node is alone.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> G.add_node("hermit")
        >>> labels = rg.hierarchy(G).labels()
        >>> labels[0], labels[7], labels["hermit"]
        ('C2', 'C3', None)
        """
        tree = self._tree
        sets = tree.sets_at(level, resolution)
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
        return [self._sets(level) for level in self._tree.levels]

    def cut(self, k: int | None = None, *, threshold: float | None = None) -> list[set[Node]]:
        """Cut the full tree into k sets, or at a threshold.

        Parameters
        ----------
        k : int, optional
            The number of sets, from 1 to the number of nodes: the last k − 1 merges are undone.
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
        full = self._tree.full
        if (k is None) == (threshold is None):
            raise TypeError("cut needs either k or threshold, and not both")
        if threshold is None:
            count = check_integer(k, "k", 1, full.leaf_count)
            if doubt := cut_doubt(self._tree, count):
                warnings.warn(f"{doubt}; see the levels of partitions() instead", stacklevel=2)
        elif not isinstance(threshold, Real):
            raise TypeError(f"threshold must be a number, not {threshold!r}")
        elif np.isnan(float(threshold)):
            raise ValueError("threshold must not be NaN")
        else:
            count = full.count_after(float(threshold))
        return self._sets(full.cut(count))

    def _sets(self, tree_nodes: IntArray) -> list[set[Node]]:
        return [set(self._tree.members(node)) for node in tree_nodes.tolist()]
