"""The methods of `Hierarchy` that give another one: cut, pruned, or a part of it."""

from typing import Self

from rmnl_graph.communities.cuts import CutRequest, recut
from rmnl_graph.communities.pruning import PruneRequest, pruned
from rmnl_graph.inputs.options import check_share
from rmnl_graph.methods.community import Community, name_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import subtree
from rmnl_graph.tree.titles import find_community


class Reshaping:
    """The methods of `Hierarchy` that give a hierarchy with other communities."""

    def __init__(self, tree: CommunityTree) -> None:
        self._tree = tree

    def at(
        self,
        level: int | None = None,
        *,
        resolution: float | None = None,
        k: int | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> Self:
        """Return this hierarchy with another cut as its `communities`, for all tables and plots.

        Parameters
        ----------
        level, resolution, min_size, max_size
            As in `communities`.
        k : int, optional
            In place of a level: the number of sets, as in `cut`.

        Returns
        -------
        Hierarchy
            Each set of two or more nodes is a community. A set that has a name in this hierarchy
            keeps it, and any other gets a name that this hierarchy has not used. So a new name
            belongs to its cut, and another cut may give it to another set. The other
            levels are split or joined where they would cross the cut. Printing the result shows
            how many nodes are alone.

        Notes
        -----
        In a pruned hierarchy, a resolution and limits of size choose only among the communities
        that are left. To get new sets, cut first and prune afterwards.

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(4, 6)).at(k=2)
        >>> [len(h.community(name)) for name in sorted(set(h.labels().values()))]
        [12, 12]
        """
        return self._of(
            recut(self._tree, CutRequest(level, resolution, k, None, min_size, max_size))
        )

    def prune(
        self,
        max_communities: int | None = None,
        *,
        min_size: int | None = None,
        max_depth: int | None = None,
        min_evidence: float | None = None,
    ) -> Self:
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

        Returns
        -------
        Hierarchy
            The communities keep their names, members, titles and scores. In a level, one that is
            dropped gives way to those inside it. Where the first and the third limit would leave
            most of a community's nodes alone, that community stands in for its parts.

        Examples
        --------
        >>> h = rg.hierarchy(nx.les_miserables_graph()).prune(max_communities=4)
        >>> len(h.to_dataframe(rows="communities"))  # With the root.
        5
        """
        request = PruneRequest(max_communities, min_size, max_depth, min_evidence)
        return self._of(pruned(self._tree, request))

    def significant(self, max_q: float = 0.05) -> Self:
        """Return this hierarchy without the communities that chance could have given.

        Parameters
        ----------
        max_q : float
            The highest `q_value` to keep.

        Returns
        -------
        Hierarchy
            The other communities keep their names. In each level, one that is left out gives way
            to the significant ones inside it, and the rest of its members are alone.

        Raises
        ------
        ValueError
            If the hierarchy has no q-values, which need a network and `resamples`.

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(6, 6), resamples=10)
        >>> len(h.significant().communities())
        6
        """
        return self._of(pruned(self._tree, PruneRequest(max_q=check_share(max_q, "max_q"))))

    def subtree(self, community: str | Community) -> Self:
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
        return self._of(subtree(self._tree, find_community(self._tree, name_of(community))))

    def _of(self, tree: CommunityTree) -> Self:
        return type(self)(tree)
