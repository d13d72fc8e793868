"""`InductiveModel`, which users hold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.files import PathLike
from rmnl_graph.distributed.points import assign_partitions, label_partitions
from rmnl_graph.inductive.descent import UNPLACED, Descent
from rmnl_graph.inductive.edge_tables import EdgeTableSpace
from rmnl_graph.inductive.graphs import GraphSpace
from rmnl_graph.inductive.model_file import Stored, write_model
from rmnl_graph.inductive.points import PointSpace
from rmnl_graph.inputs.edge_tables import NamedPartitions
from rmnl_graph.inputs.kinds import is_dask, is_frame
from rmnl_graph.inputs.options import check_integer, check_threads
from rmnl_graph.result import Hierarchy
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import derived, named_by_size, regrown, with_levels
from rmnl_graph.tree.scores import KEY_COUNT, NO_LEAF, highest_scoring


class InductiveModel:
    """A hierarchy on a sample, which can place any other item.

    It is made by `inductive_hierarchy` or `load_model`, not directly, and never changes. It keeps
    the sample and nothing else of the data.

    Examples
    --------
    >>> rg.inductive_hierarchy(np.arange(500).reshape(-1, 1), sample_size=50, noise=0.01)
    <InductiveModel on a sample of 50, placing by 3 neighbors>
    """

    def __init__(self, stored: Stored) -> None:
        self._space, self._tree = stored.space, stored.tree
        self._descent = Descent.of(stored.tree.full, stored.neighbor_count)

    @property
    def sample_hierarchy(self) -> Hierarchy:
        """The sample's tree. Its `nodes` are the sampled nodes, row labels or positions."""
        return Hierarchy(self._tree)

    @property
    def n_neighbors(self) -> int:
        """How many of an item's nearest sampled items decide its way down the tree."""
        return self._descent.neighbor_count

    def predict(
        self,
        data: Any,
        k: int | None = None,
        *,
        nodes: Iterable[Node] | None = None,
        n_jobs: int | None = None,
    ) -> Any:
        """Give each item the label of a cluster. The label does not depend on the batch.

        Parameters
        ----------
        data : points, graph or iterable of objects
            Of the kind that the model was made from. A graph, or a table of edges, is given
            whole, as it is now.
        k : int, optional
            The number of clusters: label i is `sample_hierarchy.cut(k)[i]`. By default it is
            `sample_hierarchy.communities()[i]`.
        nodes : iterable, optional
            For a graph, the nodes to label; by default all, in its order. Text is one node.
        n_jobs : int, optional
            The number of threads for local data, by default one for each core.

        Returns
        -------
        numpy.ndarray of int
            A sampled item keeps its cluster, and an item with no neighbor in the sample gets −1.
            A Dask array of points gives a lazy array, and a Dask DataFrame a lazy Series. A table
            of edges gives a table of `node` and `label`, sorted by node, and lazy if on Dask.

        Examples
        --------
        >>> X = np.concatenate((np.arange(300), np.arange(900, 1000))).reshape(-1, 1)
        >>> rg.inductive_hierarchy(X, sample_size=60).predict([[150.5], [2000]], k=2).tolist()
        [0, 1]
        """
        labels = self._labels(k)
        nodes = [nodes] if isinstance(nodes, str | bytes) else nodes
        if self._is_edge_table(data):
            table = self._label(data, labels, check_threads(n_jobs))
            return table if nodes is None else _rows_of(table, list(nodes))
        if nodes is None:
            return self._label(data, labels, check_threads(n_jobs))
        if not isinstance(self._space, GraphSpace):
            raise TypeError("nodes is only for a model of a graph")
        everything = self._label(data, labels, check_threads(n_jobs))
        return everything[_positions(nodes, self._space.nodes(data))]

    def assign(
        self,
        rows: Any,
        k: int | None = None,
        *,
        column: str = "cluster",
        n_jobs: int | None = None,
    ) -> Any:
        """Return a table of points with one more column, which has the labels of `predict`.

        On Dask, each partition is labelled and extended in one task, so no label can go astray.

        Parameters
        ----------
        rows : pandas or Dask DataFrame
            It has the columns that the model was made from, and may have others. It is not changed.
        k, n_jobs
            As in `predict`.
        column : str
            The name of the new column.

        Returns
        -------
        DataFrame
            Of the same kind, and lazy if on Dask.

        Examples
        --------
        >>> import pandas as pd
        >>> rows = pd.DataFrame({"x": [*range(300), *range(900, 1000)], "note": "text"})
        >>> rg.inductive_hierarchy(rows[["x"]], sample_size=60).assign(rows, k=2).tail(1)
               x  note  cluster
        399  999  text        1
        """
        space = self._space
        if not (isinstance(space, PointSpace) and is_frame(rows)):
            raise TypeError("assign is for a DataFrame and a model of points; see predict")
        if not isinstance(column, str) or column in rows.columns:
            raise ValueError(f"column must be text that names no column yet, not {column!r}")
        used = list(rows.columns) if space.columns is None else space.columns
        if absent := [name for name in used if name not in rows.columns]:
            raise ValueError(f"the rows lack the model's column {absent[0]!r}")
        if is_dask(rows):
            return assign_partitions(rows, space, self._descent, self._labels(k), column, used)
        return rows.assign(**{column: self.predict(rows[used], k, n_jobs=n_jobs)})

    def to_hierarchy(self, data: Any, *, n_jobs: int | None = None) -> Hierarchy:
        """Place all items, and return a hierarchy over them. Its memory grows with the data.

        Parameters
        ----------
        data, n_jobs
            As in `predict`, but objects must be a sequence. Dask's workers place the items, and
            all of them then come to this process. Points on Dask are named by position.

        Returns
        -------
        Hierarchy
            The sample's tree, with the items at each leaf in its place. Its thresholds and
            scores are those of the sample.

        Examples
        --------
        >>> X = np.concatenate((np.arange(300), np.arange(900, 1000))).reshape(-1, 1)
        >>> h = rg.inductive_hierarchy(X, sample_size=60).to_hierarchy(X)
        >>> [len(cluster) for cluster in h.cut(2)]
        [300, 100]
        """
        itself = np.append(np.arange(len(self._tree.nodes)), UNPLACED).astype(np.int32)
        placed = self._label(data, itself, check_threads(n_jobs))
        if self._is_edge_table(data):
            table = placed.compute() if is_dask(placed) else placed
            return Hierarchy(expand(self._tree, table["label"].to_numpy(), table["node"].tolist()))
        leaves = np.asarray(placed)
        nodes = range(len(leaves)) if is_dask(data) else self._space.nodes(data)
        if not len(leaves):
            raise ValueError("data is empty")
        return Hierarchy(expand(self._tree, leaves, nodes))

    def save(self, path: PathLike) -> None:
        """Write the model to a versioned file, without pickle, for `load_model`.

        Parameters
        ----------
        path : str or os.PathLike
            The file, which will hold the sample. If writing fails, what was there stays.

        Examples
        --------
        >>> rg.inductive_hierarchy(nx.karate_club_graph()).save("karate.rmnl")
        >>> len(rg.load_model("karate.rmnl").sample_hierarchy.nodes)
        34
        """
        write_model(Stored(self._space, self._tree, self.n_neighbors), path)

    def _labels(self, k: int | None) -> IntArray:
        """Return the label of each leaf, and last that of unplaced items."""
        tree, full = self._tree, self._tree.full
        sets = tree.levels[tree.best_level]
        if k is not None:
            sets = full.cut(check_integer(k, "k", 1, full.leaf_count))
        return np.append(full.labels(sets), UNPLACED).astype(np.int32)

    def _is_edge_table(self, data: Any) -> bool:
        is_table = is_frame(data) or isinstance(data, NamedPartitions)
        return is_table and isinstance(self._space, EdgeTableSpace)

    def _label(self, data: Any, labels: IntArray, threads: int) -> Any:
        """Look up each item's leaf in `labels`, whose last entry is for unplaced items."""
        if isinstance(self._space, EdgeTableSpace) and self._is_edge_table(data):
            return self._space.label_table(data, self._descent, labels, threads)
        if not is_dask(data):
            return labels[self._space.place(data, self._descent, threads)]
        if not isinstance(self._space, PointSpace):
            raise TypeError(
                "Dask data can only be placed by a model of points, or if they are a DataFrame, "
                "by one that was made with source and target"
            )
        return label_partitions(data, self._space, self._descent, labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The descent is laid out anew, since a pickle may hold that of another release.
        self._space, self._tree = state["_space"], state["_tree"]
        self._descent = Descent.of(self._tree.full, state["_descent"].neighbor_count)

    def __repr__(self) -> str:
        count = self.n_neighbors
        return (
            f"<InductiveModel on a sample of {len(self._tree.nodes):,}, "
            f"placing by {count:,} neighbor{'s' * (count != 1)}>"
        )


def _rows_of(table: Any, nodes: list[Node]) -> Any:
    """Select some nodes' rows. A lazy table cannot tell yet which are missing."""
    if is_dask(table):
        return table[table["node"].isin(nodes)]
    return table.iloc[sorted(set(_positions(nodes, table["node"].tolist())))]


def _positions(wanted: Iterable[Node], nodes: Sequence[Node]) -> list[int]:
    position_of = {node: position for position, node in enumerate(nodes)}
    try:
        return [position_of[node] for node in wanted]
    except KeyError as error:
        raise ValueError(f"node {error.args[0]!r} is not in the graph") from None


def expand(sample: CommunityTree, leaves: IntArray, nodes: Sequence[Node]) -> CommunityTree:
    """Put the items in the place of their leaves, and drop the branches that got none.

    Communities, levels, thresholds and scores are those of the sample. Unplaced items are joined
    to each other, and last of all to the rest.
    """
    growth = regrown(sample.full, leaves.astype(np.int64))
    # A leaf of the sample that is alone in a level may have become a community.
    added = growth.images[np.concatenate(sample.levels)]
    source = replace(sample, edges=None, resolutions=None, input_size=0, attributes={})
    source = replace(source, component_count=0, remainders=None)
    tree = named_by_size(with_levels(derived(source, growth, nodes=nodes, added=added)))
    tree = replace(tree, input_size=len(nodes))
    return replace(tree, keys=_carried_keys(sample, tree, leaves, growth.images))


def _carried_keys(
    sample: CommunityTree, tree: CommunityTree, leaves: IntArray, image: IntArray
) -> IntArray:
    """Keep the sample's key members that are among the items, and fill up with other members."""
    item_of = _sampled_items(sample.nodes, tree.nodes, leaves)
    scores = -tree.outlier
    scores[list(item_of.values())] += 2  # Above any item that was only placed.
    keys = highest_scoring(tree.full, tree.communities, scores)
    for community in sample.communities[image[sample.communities] >= len(leaves)].tolist():
        row = keys[tree.rows[image[community]]]
        kept = [item_of[leaf] for leaf in sample.key_leaves(community) if leaf in item_of]
        merged = list(dict.fromkeys(kept + row[row != NO_LEAF].tolist()))[:KEY_COUNT]
        row[: len(merged)] = merged
    return keys


def _sampled_items(
    sample: Sequence[Node], nodes: Sequence[Node], leaves: IntArray
) -> dict[int, int]:
    """Find, for each leaf of the sample, the item of its name, if that was placed there."""
    leaf_of = {node: leaf for leaf, node in enumerate(sample)}
    if isinstance(nodes, range):
        named = [(node, node) for node in sample if isinstance(node, int) and node in nodes]
        return {leaf_of[node]: item for item, node in named if leaves[item] == leaf_of[node]}
    found = ((leaf_of[node], item) for item, node in enumerate(nodes) if node in leaf_of)
    return {leaf: item for leaf, item in found if leaves[item] == leaf}
