"""The methods of `Hierarchy` that draw it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from rmnl_graph.analysis.links import adjacency_in_tree_order
from rmnl_graph.common.arrays import Node
from rmnl_graph.common.files import PathLike, atomic_text, check_ending
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.adjacency import plot_adjacency
from rmnl_graph.viz.coloring import choose_coloring
from rmnl_graph.viz.community_graph import plot_community_graph
from rmnl_graph.viz.dendrogram import plot_dendrogram
from rmnl_graph.viz.embedding import plot_embedding
from rmnl_graph.viz.network import plot_network
from rmnl_graph.viz.page import write_page

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Drawing:
    """The methods of `Hierarchy` that draw it: the plots, and the interactive page."""

    _tree: CommunityTree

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
            A node attribute or a value for each node, as in `plot`, to color by at first. The page
            offers all carried attributes.

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> rg.hierarchy(G).write_html("karate.html", G=G, title="A karate club", color="club")
        """
        check_ending(path, ".html")
        with atomic_text(path) as stream:
            write_page(self._tree, stream, G, weight=weight, title=title, color=color)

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
        """Draw the community tree, in as much detail as fits. Plots need the `plot` extra.

        To draw one community, plot its `subtree`.

        Parameters
        ----------
        level : int, optional
            The place in `partitions` of the level to color; by default, that of `communities`.
        highlight : str, Community, node, or a collection of them, optional
            What to bring out, while the rest fades. Text is a node before it is a community.
        color : str, dict or Series, optional
            What to color by in place of the level: a carried node attribute, a value for each
            node, a score of the communities such as "evidence", or a value for each community's
            name, such as a column of `compare` with `community` as its index.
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
        coloring = choose_coloring(self._tree, level, highlight, color, None, palette, cmap)
        return plot_dendrogram(self._tree, coloring, ax)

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
        tree = self._tree
        coloring = choose_coloring(tree, level, highlight, color, G, palette, cmap)
        return plot_adjacency(tree, adjacency_in_tree_order(tree, G, weight), coloring, ax)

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
        tree = self._tree
        coloring = choose_coloring(tree, level, highlight, color, G, palette, cmap)
        return plot_network(tree, adjacency_in_tree_order(tree, G, weight), coloring, pos, seed, ax)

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
        tree = self._tree
        coloring = choose_coloring(tree, level, highlight, color, G, palette, cmap)
        adjacency = adjacency_in_tree_order(tree, G, weight)
        return plot_community_graph(tree, adjacency, coloring, seed, ax)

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
        coloring = choose_coloring(self._tree, level, highlight, color, data, palette, cmap)
        return plot_embedding(self._tree, data, basis, coloring, axes)
