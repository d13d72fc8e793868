"""The methods of `Hierarchy` that hold its communities against what else is known of the nodes."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rmnl_graph.analysis.background import KnownGroups, located
from rmnl_graph.analysis.enrichment import enrichment_columns, match_columns
from rmnl_graph.analysis.measurements import (
    SUMMARIES,
    community_profiles,
    comparison_columns,
    numbers_by_node,
    read_samples,
)
from rmnl_graph.common.arrays import IntArray, Scalar
from rmnl_graph.common.notices import require
from rmnl_graph.exports.tables import plain_frame
from rmnl_graph.inputs.attributes import node_attributes
from rmnl_graph.inputs.groups import sets_by_label
from rmnl_graph.inputs.options import check_integer, check_share
from rmnl_graph.methods.known_groups import is_file_name, known_sets
from rmnl_graph.tree.attributes import attribute_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import tree_node_names

if TYPE_CHECKING:
    import pandas as pd


class Analyzing:
    """The methods of `Hierarchy` that take known groups, or measurements on the nodes."""

    _tree: CommunityTree

    def match(
        self,
        groups: Any,
        *,
        G: Any = None,
        by: Hashable | None = None,
        background: Any = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> pd.DataFrame:
        """Find each known group's best community, by F1. It needs the `pandas` extra.

        Parameters
        ----------
        groups : dict, list of sets, Series, DataFrame, str, os.PathLike or Hierarchy
            Sets of nodes by name; a label for each node; the name of a node attribute; another
            hierarchy, whose communities are then the groups; a GMT file; or, as a file or a
            DataFrame, GAF, CORUM's table, or a table with a term and a gene in each row.
        G : graph, DataFrame or AnnData, optional
            Where the attributes are, unless `with_attributes` has carried them.
        by : hashable, optional
            The node attribute by which the groups name their members, such as a gene's symbol.
            Sizes and overlaps then count those identifiers, however many nodes share one.
        background : collection or "network", optional
            Among what chance is reckoned. By default, that is the nodes that are in some group,
            as in clusterProfiler, or all nodes if there is only one group. "network" takes all
            nodes. A collection lists all identifiers that could have been found, such as the
            genes that were assayed, and groups and communities then count only inside it.
        min_size, max_size : int, optional
            Leave out the groups with fewer or more members in the network.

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
        known = self._known(groups, G, by, background)
        known = known.within(_limit(min_size, "min_size"), _limit(max_size, "max_size"))
        return _reported(match_columns(self._tree, known), known)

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
    ) -> pd.DataFrame:
        """Find the known groups in which each community is enriched. It needs the `pandas` extra.

        Every community is tested for every group by the one-sided hypergeometric test, and all
        those tests are corrected together, as Benjamini and Hochberg do.

        Parameters
        ----------
        groups, G, by, background, min_size, max_size
            As in `match`.
        level : int, optional
            The place in `partitions` of the level to test. By default, all communities of the tree
            below the root are tested.
        max_q : float
            The highest `q_value` to list. 1 lists every pair that overlaps.

        Returns
        -------
        pandas.DataFrame
            A row for each `community` and `group`, the largest community and its surest group
            first: their `overlap`, `p_value` and `q_value`; the `fold_enrichment`, which is the
            overlap over that of chance; their `f1`, `n_members` and `group_size`; the community's
            `title`; the `members` that the two share; the group's `description`; and the sizes that
            the test used, `n_in_background` of the community and `background_size`.

        Examples
        --------
        >>> h = rg.hierarchy(nx.ring_of_cliques(5, 6))
        >>> found = h.enrich({"first": range(5), "even": range(0, 30, 2)}, level=0)
        >>> found[["group", "overlap", "background_size"]].values.tolist()
        [['first', 5, 17]]
        """
        max_q, tested = check_share(max_q, "max_q"), self._tested(level)
        known = self._known(groups, G, by, background)
        known = known.within(_limit(min_size, "min_size"), _limit(max_size, "max_size"))
        return _reported(enrichment_columns(self._tree, known, tested, max_q), known)

    def compare(self, values: Any, level: int | None = None, *, G: Any = None) -> pd.DataFrame:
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
        tree = self._tree
        numbers = self._attribute(values, G) if isinstance(values, str) else values
        numbers = numbers_by_node(numbers, tree.nodes)
        return plain_frame(comparison_columns(tree, numbers, self._tested(level)))

    def aggregate(self, X: Any, level: int | None = None, *, how: str = "mean") -> pd.DataFrame:
        """Give each community one profile over some samples. It needs the `pandas` extra.

        Parameters
        ----------
        X : DataFrame, AnnData, array or sparse matrix
            A row for each sample and a column for each node, or else the other way round. Nodes
            are found by their labels or, without labels, in the order of `nodes`.
        level : int, optional
            A place in `partitions`; by default, that of `communities`.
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
        pandas, tree = require("pandas", extra="pandas"), self._tree
        if not isinstance(how, str) or how not in SUMMARIES:
            raise ValueError(f'how must be "mean" or "eigengene", not {how!r:.80}')
        communities = tree.communities_at(tree.level_number(level))
        table, samples, columns = read_samples(X, tree.nodes)
        profiles = community_profiles(tree.full, communities, table, columns, how)
        return pandas.DataFrame(profiles, index=samples, columns=tree_node_names(tree, communities))

    def _tested(self, level: int | None) -> IntArray:
        tree = self._tree
        return (
            tree.communities[1:] if level is None else tree.communities_at(tree.level_number(level))
        )

    def _known(self, groups: Any, G: Any, by: Hashable | None, background: Any) -> KnownGroups:
        require("pandas", extra="pandas")
        tree = self._tree
        keys = tree.nodes if by is None else self._attribute(by, G)
        # An attribute that is carried wins over a file of its name.
        if isinstance(groups, str) and (groups in tree.attributes or not is_file_name(groups)):
            labelled = zip(keys, self._attribute(groups, G), strict=True)
            sets = sets_by_label(labelled, f"the values of {groups!r}")
        else:
            sets = known_sets(groups._tree if isinstance(groups, Analyzing) else groups, keys)
        return located(sets, keys, background, tree.attributes)

    def _attribute(self, name: Hashable, G: Any) -> Sequence[Scalar | None]:
        rows = None if G is None else node_attributes(G, self._tree.nodes)
        return attribute_values(self._tree.attributes, name, rows)


def _reported(columns: Mapping[str, Sequence[Any]], known: KnownGroups) -> pd.DataFrame:
    """Make a table that says how many of the groups' members were found."""
    logging.getLogger("rmnl_graph").info(known.report)
    table = plain_frame(columns)
    table.attrs["report"] = known.report
    return table


def _limit(size: Any, name: str) -> int | None:
    return None if size is None else check_integer(size, name, 1)
