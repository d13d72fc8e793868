"""`Hierarchy`, the result that users hold: a thin face over the tree, the files and the plots."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import networkx as nx

from rmnl_graph.analysis.enrichment import titled_by_matches
from rmnl_graph.common.arrays import Node
from rmnl_graph.inputs.attributes import node_attributes, values_by_node
from rmnl_graph.inputs.kinds import is_frame, is_series
from rmnl_graph.methods.analyzing import Analyzing
from rmnl_graph.methods.community import name_of
from rmnl_graph.methods.drawing import Drawing
from rmnl_graph.methods.exploring import Exploring
from rmnl_graph.methods.exporting import Exporting
from rmnl_graph.methods.partitioning import Partitioning
from rmnl_graph.methods.reshaping import Reshaping
from rmnl_graph.stored.saved_tree import from_state, to_state
from rmnl_graph.tree import titles
from rmnl_graph.tree.attributes import attribute_values, scalar_columns
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.summary import lack_of_structure, summary_html, summary_line

if TYPE_CHECKING:
    import igraph as ig
    import pandas as pd


class Hierarchy(Partitioning, Reshaping, Exploring, Analyzing, Exporting, Drawing):
    """The communities of a network, at all scales.

    It is made by `hierarchy` and its kin or read from a file, not directly, and never changes.
    There are two views of it. The *full tree* is binary. The *community tree* keeps the nodes of
    the full tree that are worth reading, and is what the exports give unless `full=True`.

    Examples
    --------
    >>> h = rg.hierarchy(nx.barbell_graph(4, 0))
    >>> h
    <Hierarchy of 8 nodes: 2 communities; levels of 2>
    """

    @cached_property
    def nodes(self) -> list[Node]:
        """The input's nodes, in its order. Leaf i is `nodes[i]`. Copy the list to change it."""
        return list(self._tree.nodes)

    def with_attributes(
        self, G: nx.Graph | ig.Graph | pd.DataFrame, *, names: Iterable[Hashable] | None = None
    ) -> Hierarchy:
        """Return this hierarchy with a graph's node attributes on its leaves, for the exports.

        Parameters
        ----------
        G : networkx.Graph, igraph.Graph, DataFrame or AnnData
            A graph that has all of `nodes`, or a table whose index has some of them, such as
            the `obs` of an AnnData.
        names : iterable, optional
            The attributes to carry; by default, all that hold text, numbers or booleans. A name
            that the exports use themselves, or that Gephi would draw with, gets `node_` in front.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).with_attributes(G).to_networkx().nodes[0]["club"]
        'Mr. Hi'
        """
        rows = node_attributes(G, self._tree.nodes)
        columns = scalar_columns(rows, [names] if isinstance(names, str) else names)
        return Hierarchy(replace(self._tree, attributes=columns))

    def with_titles(self, source: Any, *, G: Any = None) -> Hierarchy:
        """Return this hierarchy with other titles for its communities.

        Parameters
        ----------
        source : str, Series, DataFrame, dict or None
            A node attribute, by name or as a value for each node. If most values differ, as genes'
            symbols do, they stand for the nodes in titles and pictures. Otherwise a title is the
            commonest value and its share, as in "80% dept 4". With a table from `match` or
            `enrich`, a community takes the name of a significant group that fits it better than
            its parent and its siblings.
            A dict maps communities' names to titles. Those two leave the other titles as they are.
            For two-mode data, "typical" takes each community's typical nodes of the other side.
            None goes back to the key members' own names.
        G : graph, DataFrame or AnnData, optional
            Where the attribute is, unless `with_attributes` has carried it.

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
        tree = self._tree
        if tree.typical is not None and isinstance(source, str) and source == titles.TYPICAL:
            return Hierarchy(titles.titled_by_typical(tree))
        if source is None:
            return Hierarchy(replace(tree, titles=None, aliases=None))
        if is_frame(source):
            return Hierarchy(titled_by_matches(tree, source))
        if isinstance(source, Mapping) and all(titles.is_name(name_of(key)) for key in source):
            return Hierarchy(titles.titled(tree, {name_of(c): text for c, text in source.items()}))
        if isinstance(source, Mapping) or is_series(source):
            name = getattr(source, "name", None) or "group"
            rows = [{name: value} for value in values_by_node(source, tree.nodes, "source")]
            return Hierarchy(
                titles.titled_by_attribute(tree, name, attribute_values({}, name, rows))
            )
        return Hierarchy(titles.titled_by_attribute(tree, source, self._attribute(source, G)))

    @property
    def steadiness(self) -> list[float] | None:
        """For each level, how well it recurs as a whole, up to 1; None without `resamples`.

        It is the mean adjusted Rand index with the closest level of each resample. The best level
        is compared with the resample's own `communities`.
        """
        return None if self._tree.steadiness is None else list(self._tree.steadiness)

    def __repr__(self) -> str:
        tree = self._tree
        counts = (f"{len(tree.communities_at(level)):,}" for level in range(len(tree.levels)))
        return f"<Hierarchy of {summary_line(tree)}; levels of {' > '.join(counts)}>"

    def __str__(self) -> str:
        verdict = lack_of_structure(self._tree, "at(resolution=1)")
        return "\n".join(filter(None, (repr(self), self._tree.note, *verdict)))

    def _repr_html_(self) -> str:
        return summary_html(self._tree)

    def __getstate__(self) -> dict[str, Any]:
        return to_state(self._tree)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._tree = from_state(state)


def tree_of(hierarchy: Hierarchy) -> CommunityTree:
    """Return the arrays behind a hierarchy, for the package's own use."""
    return hierarchy._tree
