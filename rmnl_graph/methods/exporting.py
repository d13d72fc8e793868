"""The methods of `Hierarchy` that give files and other libraries' objects."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import networkx as nx

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.common.files import PathLike, atomic_text, check_ending
from rmnl_graph.exports import annotated, graph_objects, hcx, plain_text, tables
from rmnl_graph.exports.annotated import annotated_network, write_annotated
from rmnl_graph.exports.graph_objects import to_vertex_dendrogram
from rmnl_graph.stored.graphml_writer import write_tree
from rmnl_graph.stored.saved_tree import save_tree
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.view import make_view

if TYPE_CHECKING:
    import igraph as ig
    import pandas as pd


class Exporting:
    """The methods of `Hierarchy` that write it to files, or make other libraries' objects of it."""

    _tree: CommunityTree

    def annotate(self, G: Any, *, prefix: str = "rmnl_") -> None:
        """Write the levels onto a graph's nodes, in place of those of any earlier call.

        Parameters
        ----------
        G : networkx.Graph, igraph.Graph or AnnData
            A graph that has all of `nodes`. Each gets `rmnl_community`, its place in
            `communities`, and `rmnl_level_0`, `rmnl_level_1`, ..., its places in `partitions`.
            In an AnnData these are categorical columns of `obs`. They hold the communities' names,
            or "none" for the cells that are in no community, and their colors go into `uns`. Since
            scanpy refuses a group of one, a single such cell joins that of its neighbors.
        prefix : str
            What the attributes' names start with.

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).annotate(G)
        >>> G.nodes[7]
        {'rmnl_community': 1, 'rmnl_level_0': 1}
        """
        annotated.annotate(self._tree, G, prefix)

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
        return graph_objects.to_networkx(make_view(self._tree, full=full))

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
        return graph_objects.to_igraph(make_view(self._tree, full=full))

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
        check_ending(path, ".graphml")
        with atomic_text(path) as stream:
            write_tree(self._tree, stream, full=full, leaves=leaves)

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
        return plain_text.to_newick(self._tree, full=full, titles=titles)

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
        return tables.to_dataframe(self._tree, rows)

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
        columns, delimiter = tables.table_columns(self._tree, rows), tables.delimiter_for(path)
        with atomic_text(path) as stream:
            tables.write_columns(columns, stream, delimiter)

    def write_gmt(self, path: PathLike) -> None:
        """Write the communities below the root as GMT, for gene-set enrichment.

        Parameters
        ----------
        path : str or os.PathLike

        Examples
        --------
        >>> rg.hierarchy(nx.karate_club_graph()).write_gmt("karate.gmt")
        """
        check_ending(path, ".gmt")
        with atomic_text(path) as stream:
            plain_text.write_gmt(self._tree, stream)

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
        check_ending(path, ".cx2")
        annotated = None if network is None else annotated_network(self._tree, network)
        hcx.write_files(self._tree, path, annotated, ndex_uuid)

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
        check_ending(path, ".graphml")
        with atomic_text(path) as stream:
            write_annotated(annotated_network(self._tree, G), stream)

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
        return to_vertex_dendrogram(self._tree, G, weight)
