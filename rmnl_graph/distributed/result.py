"""`DaskHierarchy`, which users hold."""

import math
from collections.abc import Container, Sequence
from dataclasses import replace

import dask.dataframe as dd
import numpy as np
import pandas as pd

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.files import PathLike
from rmnl_graph.common.notices import counted
from rmnl_graph.distributed.blocks import Blocks, as_table, collected, lazily
from rmnl_graph.distributed.grafting import every_nth_leaf, grafted
from rmnl_graph.distributed.parts import Pieces
from rmnl_graph.inputs.edge_tables import TEXT
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.result import Hierarchy
from rmnl_graph.stored.saved_tree import save_parts
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import subtree, with_levels
from rmnl_graph.tree.titles import (
    UnknownNameError,
    community_names,
    find_community,
    is_name,
    names_of_leaves,
    titles_of,
)

TOP_SIZE = 2000

# The `part` of a community that spans several, and the levels of one that is in none.
NONE = -1

Names = Sequence[str | None]


class DaskHierarchy:
    """The communities of a network at all scales, held by Dask's workers.

    It is made by `hierarchy_on_dask` or `load_dask_hierarchy`, not directly, and never changes.
    It lasts as long as its client does, so save it or write its tables before you close that.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
    >>> rg.hierarchy_on_dask(edges, part_edges=1000)
    <DaskHierarchy of 24 nodes in 1 part, with 1 level>
    """

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = pieces

    @property
    def part_edges(self) -> int:
        """The limit on the size of a part. The same edges with the same limit give this tree."""
        return self._pieces.part_edges

    def to_dataframe(self, rows: str = "nodes") -> dd.DataFrame:
        """Return a lazy table of the nodes or of the communities.

        Parameters
        ----------
        rows : "nodes" or "communities"
            "nodes" gives each `node` with its `community_name`, the name of its community in each
            level (`level_0_name` is the finest), its `smallest_community`, its `outlier_score` and
            its `part`. A name is missing where the node is alone. "communities" gives each
            community's `name`, `parent`, `n_members`, `title` and `conductance`, the
            `finest_level` and the `coarsest_level` that it is in, and its `part`. The last three
            are −1 where there is none. Its `evidence` is known if it lies inside a part.

        Returns
        -------
        dask.dataframe.DataFrame

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
        >>> h = rg.hierarchy_on_dask(edges, part_edges=1000)
        >>> h.to_dataframe("communities")["n_members"].compute().tolist()
        [24, 6, 6, 6, 6]
        """
        if rows not in ("nodes", "communities"):
            raise ValueError(f'rows must be "nodes" or "communities", not {rows!r:.80}')
        top, parts, sizes, _, has_text_names, is_unsigned = self._pieces
        around_parts, around_top = _surroundings(top), (NONE, [None] * len(top.levels), None)
        if rows == "nodes":
            kind = TEXT if has_text_names else "uint64" if is_unsigned else "int64"
            tables = lazily(_nodes, parts, *around_parts, kind)
            return as_table(tables, _nodes(top, *around_top, kind).iloc[:0])
        above = _communities(top, *around_top, sizes)
        tables = lazily(_communities, parts, *around_parts)
        return as_table(
            Blocks([*lazily(pd.DataFrame.copy, Blocks([above])), *tables]), above.iloc[:0]
        )

    def subtree(self, name: str) -> Hierarchy:
        """Fetch one community, which must fit in this process, with all that lies inside it.

        Parameters
        ----------
        name : str
            A name from the tables, such as "C3". All communities keep their names.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
        >>> len(rg.hierarchy_on_dask(edges, part_edges=1000).subtree("C3").nodes)
        6
        """
        top, parts = self._pieces.top, self._pieces.parts
        if not isinstance(name, str):
            raise TypeError(f'a community is named by text such as "C3", not by {name!r:.80}')
        if name == "C0":
            return self.to_hierarchy()
        if _has(top, name):
            whole = self._fetch(1, top.full.leaves(find_community(top, name)).tolist())
            return Hierarchy(subtree(whole, find_community(whole, name)))
        for found in collected(_subtree_of_part, parts, name):
            if found is not None:
                return Hierarchy(found)
        raise UnknownNameError(f"there is no community {name!r:.80}")

    def top(self, size: int = TOP_SIZE) -> Hierarchy:
        """Fetch a small likeness of the tree, to draw it or to write it as GraphML or as a page.

        It has every nth node in the tree's order, so its communities are the large ones, in their
        true proportions. They keep their names, titles and conductances.

        Parameters
        ----------
        size : int
            About how many nodes to keep. Each part keeps at least one.

        Returns
        -------
        Hierarchy

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
        >>> rg.hierarchy_on_dask(edges, part_edges=1000).top(12)
        <Hierarchy of 12 nodes: 4 communities; levels of 4>
        """
        step = math.ceil(self._pieces.sizes.sum() / check_integer(size, "size", 1))
        return Hierarchy(self._fetch(step, range(len(self._pieces.parts))))

    def to_hierarchy(self) -> Hierarchy:
        """Fetch the whole tree, which needs about 500 bytes for each node in this process.

        Returns
        -------
        Hierarchy
            Its nodes are sorted by name.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
        >>> rg.hierarchy_on_dask(edges, part_edges=1000).to_hierarchy()
        <Hierarchy of 24 nodes: 4 communities; levels of 4>
        """
        return Hierarchy(self._fetch(1, range(len(self._pieces.parts))))

    def save(self, path: PathLike) -> None:
        """Write the hierarchy to a versioned file, without pickle, for `load_dask_hierarchy`.

        Parameters
        ----------
        path : str or os.PathLike
            A file on this machine. If writing fails, what was there stays.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
        >>> rg.hierarchy_on_dask(edges, part_edges=1000).save("ring.rmnl")
        """
        top, parts, sizes, *details = self._pieces
        fetched = (part.compute() for part in lazily(replace, parts))
        save_parts(top, fetched, sizes, details, path)

    def _fetch(self, step: int, wanted: Container[int]) -> CommunityTree:
        """Join every nth leaf of some parts. One leaf stands in for each of the others."""
        top, parts, sizes, *_ = self._pieces
        steps = Blocks(step if part in wanted else size for part, size in enumerate(sizes.tolist()))
        return grafted(top, collected(every_nth_leaf, parts, steps))

    def __repr__(self) -> str:
        sizes, levels = self._pieces.sizes, counted(len(self._pieces.top.levels), "level")
        nodes, parts = counted(sizes.sum(), "node"), counted(len(sizes), "part")
        return f"<DaskHierarchy of {nodes} in {parts}, with {levels}>"


def _has(tree: CommunityTree, name: str) -> bool:
    return is_name(name) and bool(np.any(tree.numbers == int(name[1:])))


def _subtree_of_part(tree: CommunityTree, name: str) -> CommunityTree | None:
    if not _has(tree, name):
        return None
    own = with_levels(replace(tree, component_count=0))
    return subtree(own, find_community(own, name))


def _surroundings(top: CommunityTree) -> tuple[Blocks, Blocks, Blocks]:
    """Give each part its number, the union that takes its place in each level, and its parent."""
    count = top.full.leaf_count
    unions = zip(*(names_of_leaves(top, level) for level in range(len(top.levels))), strict=True)
    return Blocks(range(count)), Blocks(unions), Blocks(community_names(top, top.homes[:count]))


def _nodes(
    tree: CommunityTree, part: int, unions: Names, home: str | None, kind: str
) -> pd.DataFrame:
    size = len(tree.nodes)
    levels = [union or names_of_leaves(tree, level) for level, union in enumerate(unions)]
    names = {
        "community_name": levels[tree.best_level],
        **{f"level_{number}_name": level for number, level in enumerate(levels)},
        "smallest_community": home if size == 1 else community_names(tree, tree.homes[:size]),
    }
    table = pd.DataFrame({"node": pd.Series(tree.nodes, dtype=kind), **names})
    return table.astype(dict.fromkeys(names, TEXT)).assign(outlier_score=tree.outlier, part=part)


def _communities(
    tree: CommunityTree, part: int, unions: Names, home: str | None, sizes: IntArray | None = None
) -> pd.DataFrame:
    nodes, full = tree.communities, tree.full
    parents = [home, *community_names(tree, tree.homes[full.parents[nodes[1:]]])][: len(nodes)]
    finest, coarsest = np.full((2, full.root + 1), NONE)
    for number, (level, union) in enumerate(zip(tree.levels, unions, strict=True)):
        if not union:
            finest[level[finest[level] == NONE]], coarsest[level] = number, number
    counts = full.sizes if sizes is None else full.sum_up(sizes.astype(float))
    columns = {
        "name": pd.array(community_names(tree, nodes), TEXT),
        "parent": pd.array(parents, TEXT),
        "n_members": counts[nodes].astype(np.int64),
        "title": pd.array(titles_of(tree, nodes), TEXT),
        "conductance": tree.conductance[nodes],
        "finest_level": finest[nodes],
        "coarsest_level": coarsest[nodes],
        "part": part,
        "evidence": np.nan if tree.evidence is None else tree.evidence[nodes],
    }
    return pd.DataFrame(columns)
