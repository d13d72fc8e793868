"""`InductiveModel` and its entry functions, which choose between this process and Dask."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.files import PathLike
from rmnl_graph.common.notices import counted, stage_counter
from rmnl_graph.inductive.descent import UNPLACED, Descent, expand
from rmnl_graph.inductive.graphs import GraphSpace, is_adjacency, named_similarity, sample_graph
from rmnl_graph.inductive.objects import Scorer, sample_objects
from rmnl_graph.inductive.points import PointSpace, sample_points
from rmnl_graph.inductive.sampling import Sampler, Space, checked_sampler
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.inputs.kinds import is_dask, is_frame, is_graph
from rmnl_graph.inputs.options import check_integer, check_threads
from rmnl_graph.pipeline import build_tree
from rmnl_graph.result import Hierarchy
from rmnl_graph.similarity.data import Data
from rmnl_graph.similarity.metrics import Metric, MetricChoice
from rmnl_graph.stored.model_file import read_model, write_model
from rmnl_graph.tree.community_tree import CommunityTree


class InductiveModel:
    """A hierarchy on a sample, which can place any other item.

    It is made by `inductive_hierarchy` or `load_model`, not directly, and never changes. It keeps
    the sample and nothing else of the data.

    Examples
    --------
    >>> rg.inductive_hierarchy(np.arange(500).reshape(-1, 1), sample_size=50, noise=0.01)
    <InductiveModel on a sample of 50, placing by 3 neighbors>
    """

    def __init__(
        self, space: Space, tree: CommunityTree, neighbor_count: int, placed: Any = None
    ) -> None:
        self._space, self._tree = space, tree
        self._descent = Descent.of(tree.full, neighbor_count)
        # What Dask's workers found while sampling, kept for labelling the same edges.
        self._placed = placed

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
        if nodes is not None and not isinstance(self._space, GraphSpace):
            raise TypeError("nodes is only for a model of a graph")
        found = self._label(data, self._labels(k), check_threads(n_jobs))
        if nodes is None:
            return found
        wanted = [nodes] if isinstance(nodes, str | bytes) else list(nodes)
        if is_dask(found):  # A lazy table cannot tell yet which are missing.
            return found[found["node"].isin(wanted)]
        if is_frame(found):
            return found.iloc[sorted(set(_positions(wanted, found["node"].tolist())))]
        return found[_positions(wanted, self._space.nodes(data))]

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
            from rmnl_graph.distributed.points import PartitionLabeller

            return PartitionLabeller(space, self._descent, self._labels(k)).assign(
                rows, column, used
            )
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
        if is_frame(placed):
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
        write_model(self._space, self._tree, self.n_neighbors, path)

    def _labels(self, k: int | None) -> IntArray:
        """Return the label of each leaf, and last that of unplaced items."""
        tree, full = self._tree, self._tree.full
        if k is None:
            labels = tree.set_numbers(tree.best_level)[: full.leaf_count]
        else:
            labels = full.labels(full.cut(check_integer(k, "k", 1, full.leaf_count)))
        return np.append(labels, UNPLACED).astype(np.int32)

    def _label(self, data: Any, labels: IntArray, threads: int) -> Any:
        """Look up each item's leaf in `labels`, whose last entry is for unplaced items."""
        space, descent = self._space, self._descent
        is_table = is_frame(data) or isinstance(data, NamedPartitions)
        if isinstance(space, GraphSpace) and space.columns and is_table:
            if not _is_on_dask(data):
                return space.label_table(data, descent, labels, threads)
            from rmnl_graph.distributed.placing import place_nodes

            return place_nodes(data, space, descent, self._placed).labelled(labels)
        if not is_dask(data):
            return labels[space.place(data, descent, threads)]
        if not isinstance(space, PointSpace):
            raise TypeError(
                "Dask data can only be placed by a model of points, or if they are a DataFrame, "
                "by one that was made with source and target"
            )
        from rmnl_graph.distributed.points import PartitionLabeller

        return PartitionLabeller(space, descent, labels).predict(data)

    def __reduce__(self) -> tuple[Any, ...]:
        # What lies on Dask's workers cannot go to another process.
        return InductiveModel, (self._space, self._tree, self.n_neighbors)

    def __repr__(self) -> str:
        size, neighbors = len(self._tree.nodes), counted(self.n_neighbors, "neighbor")
        return f"<InductiveModel on a sample of {size:,}, placing by {neighbors}>"


def _positions(wanted: Iterable[Node], nodes: Sequence[Node]) -> list[int]:
    position_of = {node: position for position, node in enumerate(nodes)}
    try:
        return [position_of[node] for node in wanted]
    except KeyError as error:
        raise ValueError(f"node {error.args[0]!r} is not in the graph") from None


def inductive_hierarchy(
    data: Any,
    *,
    sample_size: int = 1000,
    noise: float | str = "auto",
    seed: int | None = 0,
    metric: MetricChoice | None = None,
    metric_params: Mapping[str, Any] | None = None,
    similarity: str | Scorer | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    weight: Hashable | None = "weight",
    merge: str = "components",
    n_jobs: int | None = None,
    progress: bool = False,
) -> InductiveModel:
    """Build a hierarchy on a uniform sample, in which all other items can then be placed.

    Parameters
    ----------
    data : points, graph or sequence
        Points as in `hierarchy_from_points`, or a Dask array or DataFrame; a graph as in
        `hierarchy`; a pandas or Dask DataFrame of edges, if `source` and `target` are given; or
        any objects, if `similarity` is a function. A sparse matrix is a graph if it is symmetric
        and no metric is given; if it is square otherwise, say which it is by giving `metric` or
        `similarity`.
    sample_size : int
        How many items to draw, without replacement. If the data are fewer, all are used.
    noise : "auto" or float
        The α + ν of the data, in [0, 1/12). A number runs the paper's Algorithm 2: twice the
        noise on the sample of n, and 6(α + ν)n neighbors, rounded up, to place an item. "auto"
        runs the default mode on the sample, and places by 7 neighbors.
    seed : int or None
        Decides the sample; None draws a fresh one.
    metric, metric_params
        For points, as in `hierarchy_from_points`. The default is "euclidean".
    similarity : "walk", "weight" or callable
        For a graph, "walk", the default, or "weight". For objects, `similarity(item, sample)`,
        which returns a score for each sampled object, larger meaning closer, or a dict from
        positions in `sample` to scores. What is left out, None or NaN is not a neighbor.
    source, target : hashable, optional
        The columns that hold the two ends of the edges, as integers or as text. On Dask, the
        work is done by your current client, and only the sample and its graph come to you.
    weight, merge, n_jobs, progress
        As in `hierarchy`.

    Returns
    -------
    InductiveModel

    References
    ----------
    M.-F. Balcan, Y. Liang and P. Gupta, "Robust Hierarchical Clustering", Section 5.

    Examples
    --------
    >>> G = nx.ring_of_cliques(3, 40)
    >>> model = rg.inductive_hierarchy(G, sample_size=40)
    >>> G.add_edges_from([("new", 5), ("new", 6)])
    >>> new, old = model.predict(G, k=3, nodes=["new", 5])
    >>> bool(new == old)
    True
    >>> edges = nx.to_pandas_edgelist(nx.ring_of_cliques(3, 40), source="u", target="v")
    >>> model = rg.inductive_hierarchy(edges, source="u", target="v", sample_size=40)
    >>> model.predict(edges, k=3).groupby("label").size().tolist()
    [40, 40, 40]
    """
    sampler = checked_sampler(sample_size, noise, seed, merge, n_jobs, progress)
    if source is None and target is None:
        space, drawn = _draw(data, sampler, metric, metric_params, similarity, weight)
    elif source is None or target is None:
        raise TypeError("source and target go together: give both columns")
    elif metric is not None or metric_params is not None or callable(similarity):
        raise TypeError("a table of edges takes neither a metric nor a similarity function")
    else:
        columns, similarity = EdgeColumns(source, target, weight), named_similarity(similarity)
        if _is_on_dask(data):
            from rmnl_graph.distributed.placing import fit_edges

            with stage_counter(progress) as report:
                return InductiveModel(*fit_edges(data, columns, similarity, sampler, report))
        space, drawn = sample_graph(data, similarity, weight, sampler, columns)
    tree = build_tree(drawn, sampler.options)
    return InductiveModel(space, tree, sampler.neighbor_count(len(tree.nodes)))


def load_model(
    path: PathLike,
    *,
    metric: MetricChoice | None = None,
    similarity: Scorer | None = None,
    data: Any = None,
) -> InductiveModel:
    """Restore a model that `InductiveModel.save` wrote. Nothing in the file is run.

    Parameters
    ----------
    path : str or os.PathLike
    metric, similarity : callable, optional
        The function that the model was made with, if it was made with one.
    data : sequence, optional
        The objects that the model was made from, if they are not text, numbers, tuples of them
        or an array. The file then has only the sample's positions.

    Returns
    -------
    InductiveModel

    Raises
    ------
    ValueError
        If the file is damaged, is not a model or has a newer format version, or if the model
        needs an argument that was not given.

    Examples
    --------
    >>> rg.inductive_hierarchy(np.eye(30), sample_size=20).save("model.rmnl")
    >>> rg.load_model("model.rmnl")
    <InductiveModel on a sample of 20, placing by 7 neighbors>
    """
    given = {"metric": metric, "similarity": similarity, "data": data}
    return InductiveModel(*read_model(path, given))


def _draw(
    data: Any, sampler: Sampler, metric: Any, params: Any, similarity: Any, weight: Any
) -> tuple[Space, Data]:
    """Tell what kind of data these are, and draw their sample."""
    has_metric = metric is not None or params is not None
    if has_metric and (is_graph(data) or similarity is not None):
        raise TypeError("metric is for points, and cannot go with a graph or a similarity")
    if callable(similarity):
        if is_graph(data) or is_dask(data):
            raise TypeError("a similarity function needs a list of objects, not a graph or Dask")
        return sample_objects(data, similarity, sampler)
    if is_graph(data) or similarity is not None or (not has_metric and is_adjacency(data)):
        if is_dask(data):
            raise TypeError("a network on Dask is a DataFrame of edges: give source and target")
        return sample_graph(data, named_similarity(similarity), weight, sampler)
    if isinstance(data, list | tuple) and data and isinstance(data[0], str | bytes):
        raise TypeError("the data are text, not points: give a function as similarity")
    distance = Metric.choose("euclidean" if metric is None else metric, params)
    if is_dask(data):
        from rmnl_graph.distributed.points import sample_partitions

        return sample_partitions(data, distance, sampler)
    return sample_points(data, distance, sampler)


def _is_on_dask(data: Any) -> bool:
    return is_dask(data) or isinstance(data, NamedPartitions)
