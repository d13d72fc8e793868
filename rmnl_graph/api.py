"""The entry functions."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, BinaryIO

from rmnl_graph.common.arrays import Node
from rmnl_graph.common.second_core import compiling_ahead
from rmnl_graph.exports.atomic import PathLike
from rmnl_graph.exports.graphml_reader import read_tree
from rmnl_graph.inputs.graphs import read_graph
from rmnl_graph.inputs.options import check_integer, check_options, check_resolution
from rmnl_graph.inputs.points import PointTable
from rmnl_graph.inspection import Step
from rmnl_graph.neighbors.metrics import Metric, MetricChoice
from rmnl_graph.neighbors.points import PointSimilarity
from rmnl_graph.pipeline import (
    SimilarityChoice,
    build_tree,
    graph_problem,
    point_problem,
    run_linkage,
    similarity_problem,
)
from rmnl_graph.resampling import with_support
from rmnl_graph.result import Hierarchy


def hierarchy(
    G: Any,
    *,
    weight: Hashable | None = "weight",
    noise: float | str = "auto",
    similarity: SimilarityChoice = "walk",
    merge: str = "components",
    resamples: int = 0,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Hierarchy:
    """Find the community hierarchy of a network by Robust Median Neighborhood Linkage.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph, DataFrame of edges, or adjacency matrix
        Any kind of graph; it is not changed. Loops and the direction of edges are ignored. The
        ends of a DataFrame's edges are its columns `source` and `target`, or else the first two.
        A matrix is sparse, dense, or a DataFrame with the same labels on both sides. For a
        two-mode matrix B, pass `B @ B.T`, or a bipartite graph.
    weight : hashable or None
        The edge attribute or column that holds the weights. An edge without it, and every edge
        if this is None, has weight 1.
    noise : "auto" or float
        The paper's α + ν, in [0, 1/6): the share of all nodes that may be misplaced among a
        node's neighbors. A number runs the paper's algorithm exactly, on up to 10,000 nodes.
        "auto" lets the noise follow the scale, and runs on millions.
    similarity : "walk", "weight" or callable
        "walk" compares short random walks, on the sum of the weights between each two nodes.
        "weight" takes the largest weight between two nodes as their similarity. A function gets
        the summed adjacency as a CSR array in the order of G's nodes, and returns a similarity
        matrix, dense or sparse.
    merge : "components" or "ordered"
        The paper's Algorithm 1 or, for a numeric noise, the version in its appendix.
    resamples : int
        If not 0, give each community a `support` from this many further runs on random subsets
        of the edges. 20 is usually enough.
    seed : int
        Seeds the resamples. Nothing else is random.
    n_jobs : int, optional
        The number of threads, by default one for each core. The result does not depend on it.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Hierarchy

    Raises
    ------
    ValueError, TypeError
        If the graph has no nodes, a weight is not a finite number or is negative for the walk,
        or an option is out of range.

    References
    ----------
    M.-F. Balcan, Y. Liang and P. Gupta, "Robust Hierarchical Clustering", Journal of Machine
    Learning Research 15 (2014), 4011-4051.

    Examples
    --------
    >>> h = rg.hierarchy(nx.ring_of_cliques(4, 6))
    >>> sorted(sorted(community) for community in h.communities())[0]
    [0, 1, 2, 3, 4, 5]
    """
    options = check_options(noise, merge, n_jobs, progress)
    resamples, seed = check_integer(resamples, "resamples", 0), check_integer(seed, "seed", 0)
    network = read_graph(G, weight)
    with compiling_ahead(options.threads):
        tree = build_tree(graph_problem(network, similarity, options), options)
    if resamples:
        tree = with_support(tree, network, similarity, options, resamples=resamples, seed=seed)
    return Hierarchy(tree)


def hierarchy_from_similarity(
    K: Any,
    *,
    noise: float | str = "auto",
    merge: str = "components",
    n_jobs: int | None = None,
    progress: bool = False,
) -> Hierarchy:
    """Find the hierarchy of the items of a similarity matrix.

    Parameters
    ----------
    K : array, DataFrame or SciPy sparse matrix
        Finite numbers, larger meaning closer; the diagonal is ignored. A dense matrix must be
        symmetric up to rounding, and all its entries are neighbors. In a sparse one only stored
        entries are, and the larger direction counts. The nodes are a DataFrame's labels, and
        otherwise the row numbers.
    noise, merge, n_jobs, progress
        As in `hierarchy`.

    Returns
    -------
    Hierarchy

    Examples
    --------
    >>> x = np.array([0, 1, 2, 3, 4, 5, 6, 50, 51, 52, 53, 54, 55, 56])
    >>> rg.hierarchy_from_similarity(-abs(x[:, None] - x)).cut(2)
    [{0, 1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11, 12, 13}]
    """
    options = check_options(noise, merge, n_jobs, progress)
    return Hierarchy(build_tree(similarity_problem(K, options), options))


def hierarchy_from_points(
    X: Any,
    *,
    metric: MetricChoice = "euclidean",
    metric_params: Mapping[str, Any] | None = None,
    noise: float | str = "auto",
    merge: str = "components",
    n_jobs: int | None = None,
    progress: bool = False,
) -> Hierarchy:
    """Find the hierarchy of points, whose similarity is minus their distance.

    Parameters
    ----------
    X : array, DataFrame or SciPy sparse matrix
        One point a row, of finite numbers. Rows may repeat. The nodes are a DataFrame's row
        labels, and otherwise the row numbers.
    metric : str or callable
        A metric of `scipy.spatial.distance.pdist`, or a symmetric function of two rows.
    metric_params : dict, optional
        The metric's keyword arguments. `V` and `VI` are by default estimated once, from all of X.
    noise, merge, n_jobs, progress
        As in `hierarchy`.

    Returns
    -------
    Hierarchy

    Raises
    ------
    ImportError
        If the neighbor search needs the `sklearn` extra: for thousands of points that are
        sparse or have more than 10 columns.

    Examples
    --------
    >>> X = np.array([0, 1, 2, 3, 4, 5, 6, 50, 51, 52, 53, 54, 55, 56]).reshape(-1, 1)
    >>> rg.hierarchy_from_points(X).cut(2)
    [{0, 1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11, 12, 13}]
    """
    options = check_options(noise, merge, n_jobs, progress)
    table, distance = PointTable(X), Metric.choose(metric, metric_params)
    table.require_rows()
    options.check_size(len(table))
    points = distance.read(table)
    similarity = PointSimilarity(points, distance.fitted(points))
    with compiling_ahead(options.threads):
        return Hierarchy(build_tree(point_problem(table.nodes(), similarity, options), options))


def steps(
    G: Any,
    *,
    weight: Hashable | None = "weight",
    noise: float | str = "auto",
    similarity: SimilarityChoice = "walk",
    merge: str = "components",
    n_jobs: int | None = None,
) -> Iterator[Step]:
    """Run the algorithm one threshold at a time, and show its graphs at each.

    Parameters
    ----------
    G, weight, noise, similarity, merge, n_jobs
        As in `hierarchy`.

    Returns
    -------
    iterator of Step
        The steps stay valid as the run goes on. The last joins, of connected components and of
        blobs that outlast their neighbor lists, are not steps.

    Examples
    --------
    >>> step = next(rg.steps(nx.ring_of_cliques(4, 8), noise=0.03))
    >>> step.t, len(step.blobs), step.knn.to_networkx().out_degree(0)
    (6, 4, 6)
    """
    options = check_options(noise, merge, n_jobs, False)
    problem = graph_problem(read_graph(G, weight), similarity, options)
    forest = problem.new_forest(options.threads)
    return (
        Step(report, forest, problem.nodes, problem.order)
        for report in run_linkage(problem, forest, options, every_step=True)
    )


def rmnl_communities(G: Any, *, resolution: float | None = None, **options: Any) -> list[set[Node]]:
    """Find the best flat partition of a network, in the shape of `louvain_communities`.

    Parameters
    ----------
    G, **options
        As in `hierarchy`.
    resolution : float, optional
        Cut the tree where modularity at this resolution is highest; see `Hierarchy.communities`.

    Returns
    -------
    list of set
        The communities, largest first.

    Examples
    --------
    >>> rg.rmnl_communities(nx.barbell_graph(4, 0))
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """
    if resolution is not None:
        check_resolution(resolution)  # Before the long work.
    return hierarchy(G, **options).communities(resolution=resolution)


def rmnl_partitions(G: Any, **options: Any) -> Iterator[list[set[Node]]]:
    """Find nested partitions of a network, in the shape of `louvain_partitions`.

    Parameters
    ----------
    G, **options
        As in `hierarchy`.

    Returns
    -------
    iterator of list of set
        From one to eight levels, finest first.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> all(nx.community.is_partition(G, level) for level in rg.rmnl_partitions(G))
    True
    """
    return iter(hierarchy(G, **options).partitions())


def read_graphml(path: PathLike | BinaryIO) -> Hierarchy:
    """Restore a hierarchy from a file that `Hierarchy.write_graphml` wrote, in either view.

    Parameters
    ----------
    path : str, os.PathLike or binary file

    Returns
    -------
    Hierarchy
        Text, numbers and tuples of them keep their types. Other nodes come back as text.

    Raises
    ------
    ValueError
        If the file is cut short or damaged, is not a hierarchy, or has a newer format version.

    Examples
    --------
    >>> h = rg.hierarchy(nx.karate_club_graph())
    >>> h.write_graphml("karate.graphml")
    >>> rg.read_graphml("karate.graphml").cut(3) == h.cut(3)
    True
    """
    return Hierarchy(read_tree(path))
