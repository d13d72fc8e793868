"""The entry functions."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, BinaryIO

from rmnl_graph.analysis.resampling import with_resamples
from rmnl_graph.common.arrays import Node
from rmnl_graph.common.files import PathLike
from rmnl_graph.inputs.kinds import is_matrix
from rmnl_graph.inputs.nodes import named_rows
from rmnl_graph.inputs.options import Options, check_negative, check_options
from rmnl_graph.inputs.points import PointTable
from rmnl_graph.inputs.two_mode import read_network_input
from rmnl_graph.inspection import Step
from rmnl_graph.pipeline import build_tree, find_similarity, linkage_steps
from rmnl_graph.result import Hierarchy, tree_of
from rmnl_graph.rmnl.forest import Forest
from rmnl_graph.similarity.complete import looks_like_distances
from rmnl_graph.similarity.data import (
    Data,
    Kind,
    SimilarityChoice,
    correlations_as_network,
    matrix_data,
    network_data,
)
from rmnl_graph.similarity.metrics import Metric, MetricChoice
from rmnl_graph.similarity.points import PointSimilarity
from rmnl_graph.tree.community_tree import GRAPH, MATRIX, POINTS, SIMILARITY, CommunityTree


def hierarchy(
    G: Any,
    *,
    weight: Hashable | None = "weight",
    negative: str | None = None,
    side: Any = None,
    nodes: Sequence[Node] | None = None,
    noise: float | str = "auto",
    similarity: SimilarityChoice = "walk",
    merge: str = "components",
    resamples: int = 0,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = False,
    previous: Hierarchy | None = None,
    samples: int | None = None,
    check_distances: bool = True,
) -> Hierarchy:
    """Find the community hierarchy of a network by Robust Median Neighborhood Linkage.

    Two nodes count as close if short random walks from them end in the same places. Each node
    lists its t closest nodes, and two groups merge when their members' lists mostly agree, which
    a few false edges cannot bring about. The last single nodes join the group that their neighbors
    vote for. As t grows, the merges form a tree. A first tree is used to correct the borders of
    the groups, and the final one is built within those. Its communities are the groups that
    shorten the description of the edges, and a network without any stays whole.

    Parameters
    ----------
    G : networkx.Graph, igraph.Graph, DataFrame of edges, adjacency matrix or AnnData
        Any kind of graph; it is not changed. Loops and the direction of edges are ignored. The
        ends and the weights of a DataFrame's edges are found as they are in a file.
        A matrix is sparse, dense, or a DataFrame with the same labels on both sides. An AnnData
        gives the graph of `scanpy.pp.neighbors`, with the cells' names.
    weight : hashable or None
        The edge attribute or column that holds the weights. An edge without it, and every edge
        if this is None, has weight 1. For an AnnData, it may name another graph in `obsp`.
    negative : "ignore" or "absolute", optional
        Drop the edges of negative weight, as for votes or alliances, or count them by their size,
        as for co-expression. Without this, the walk refuses them. With `weight=None`, "ignore"
        still drops the edges whose `weight` is negative.
    side : container of nodes, column name, "rows" or "columns", optional
        For two-mode data, such as people and the events that they attend: the side to group. It
        is some of a graph's nodes, a column of a table of edges, or one dimension of a matrix.
        The result holds only that side, and the other describes it; see `Community.typical`.
    nodes : sequence, optional
        Names for the rows of a matrix or, with `side="columns"`, for its columns.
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
        of the edges, and a `q_value` from as many on random networks with the same degrees, unless
        the weights are correlations. Each level gets a `steadiness`. 20 is usually enough.
    seed : int
        Seeds the resamples. Nothing else is random.
    n_jobs : int, optional
        The number of threads, by default one for each core. The result does not depend on it.
    progress : bool
        Show a progress bar.
    previous : Hierarchy, optional
        The hierarchy of this network at an earlier time, to update. What still holds of it is
        kept: communities that are essentially the same keep their names and the titles that you
        gave them, and each has a `status`. Nodes keep their carried attributes. It needs a
        network and the default method.
    samples : int, optional
        Says that the weights are all the correlations among some variables, and from how many
        samples. Variables whose correlations are all chance are then left alone. By default that
        number is worked out from a matrix that looks like correlations, and printing the result
        shows it.
    check_distances : bool
        Refuse weights on all pairs that look like distances, which belong in
        `hierarchy_from_similarity`. False takes them as weights all the same.

    Returns
    -------
    Hierarchy

    Raises
    ------
    ValueError, TypeError
        If the graph has no nodes, a weight is not a finite number or is negative for the walk,
        the weights look like distances, an edge lies inside a side, or an option is out of range.

    See Also
    --------
    hierarchy_from_similarity, hierarchy_from_points : For data that is not a network.
    hierarchy_on_dask : For a network that does not fit in memory.
    rmnl_communities : Just the communities, in the shape of NetworkX's Louvain function.
    steps : The same run, one threshold at a time.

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
    options = check_options(noise, merge, n_jobs, progress, resamples, seed)
    if previous is not None and not isinstance(previous, Hierarchy):
        raise TypeError(
            f"previous must be a Hierarchy, as from load_hierarchy, not {previous!r:.80}"
        )
    network = read_network_input(G, weight, check_negative(negative), side, nodes)
    if check_distances and not callable(similarity) and looks_like_distances(network):
        raise ValueError(
            "these look like distances, which as weights make the farthest pairs the closest: "
            "call hierarchy_from_similarity(-D) on their matrix, or give the command --distances. "
            "If larger does mean closer, pass check_distances=False, or give --no-distances"
        )
    data = network_data(network, options, similarity, negative, samples)
    form = POINTS if network.has_points else MATRIX if is_matrix(G) or nodes is not None else GRAPH
    record = {"kind": form, "side": network.side, "negative": negative}
    del network  # Its list of edges would add to the peak of memory.

    if previous is None:
        tree = build_tree(data, options)  # Similarity, linkage, and the choice of communities.
    else:
        from rmnl_graph.analysis.titles import with_true_titles
        from rmnl_graph.change.update import updated

        tree = with_true_titles(updated(tree_of(previous), data, options), G)
    return _result(tree, data, options, **record)


def hierarchy_from_similarity(
    K: Any,
    *,
    nodes: Sequence[Node] | None = None,
    noise: float | str = "auto",
    merge: str = "components",
    resamples: int = 0,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = False,
    samples: int | None = None,
) -> Hierarchy:
    """Find the hierarchy of the items of a similarity matrix.

    Parameters
    ----------
    K : array, DataFrame or SciPy sparse matrix
        Finite numbers, larger meaning closer; the diagonal is ignored. A dense matrix must be
        symmetric up to rounding, and all its entries are neighbors. In a sparse one only stored
        entries are, and the larger direction counts. The nodes are a DataFrame's labels, and
        otherwise the row numbers. A matrix of correlations, or of correlations less 1, is taken as
        a network of its positive entries, in which variables of pure noise are left alone.
    nodes, noise, merge, seed, n_jobs, progress, samples
        As in `hierarchy`.
    resamples : int
        As in `hierarchy`. A dense matrix that is ranked as it is has no edges, so a resample
        keeps four fifths of its items, and there is no `q_value`.

    Returns
    -------
    Hierarchy

    Examples
    --------
    >>> x = np.array([0, 1, 2, 3, 4, 5, 6, 50, 51, 52, 53, 54, 55, 56])
    >>> rg.hierarchy_from_similarity(-abs(x[:, None] - x)).cut(2)
    [{0, 1, 2, 3, 4, 5, 6}, {7, 8, 9, 10, 11, 12, 13}]
    """
    options = check_options(noise, merge, n_jobs, progress, resamples, seed)
    data = matrix_data(K, options)
    data = correlations_as_network(
        replace(data, nodes=named_rows(nodes, data.nodes)), options, samples
    )
    return _result(build_tree(data, options), data, options, kind=SIMILARITY)


def hierarchy_from_points(
    X: Any,
    *,
    nodes: Sequence[Node] | None = None,
    metric: MetricChoice = "euclidean",
    metric_params: Mapping[str, Any] | None = None,
    noise: float | str = "auto",
    merge: str = "components",
    resamples: int = 0,
    seed: int = 0,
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
    nodes, noise, merge, seed, n_jobs, progress
        As in `hierarchy`.
    resamples : int
        If not 0, give each community a `support` from this many runs on four fifths of the points.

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
    options = check_options(noise, merge, n_jobs, progress, resamples, seed)
    table, distance = PointTable(X), Metric.choose(metric, metric_params)
    table.require_rows()
    options.check_size(len(table))
    points = distance.read(table)
    similarity = PointSimilarity(points, distance.fitted(points))
    names = table.nodes() if nodes is None else named_rows(nodes, range(len(table)))
    data = Data.of(Kind.POINTS, similarity, names)
    return _result(build_tree(data, options), data, options, kind=POINTS)


def _result(tree: CommunityTree, data: Data, options: Options, **record: Any) -> Hierarchy:
    """Record what the input was, and add the scores of any resamples."""
    tree = replace(tree, input_size=len(data.nodes), note=data.note, **record)
    return Hierarchy(with_resamples(tree, data, options) if options.resamples else tree)


def steps(
    G: Any,
    *,
    weight: Hashable | None = "weight",
    negative: str | None = None,
    nodes: Sequence[Node] | None = None,
    noise: float | str = "auto",
    similarity: SimilarityChoice = "walk",
    merge: str = "components",
    n_jobs: int | None = None,
) -> Iterator[Step]:
    """Run the algorithm one threshold at a time, and show its graphs at each.

    Parameters
    ----------
    G, weight, negative, nodes, noise, similarity, merge, n_jobs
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
    network = read_network_input(G, weight, check_negative(negative), None, nodes)
    data = network_data(network, options, similarity, negative)
    problem = find_similarity(data, options)
    forest = Forest(len(data.nodes), len(problem.similarity), options.threads)
    return (
        Step(report, forest, data.nodes, problem.order)
        for report in linkage_steps(problem, forest, options, every_step=True)
    )


def load_hierarchy(path: PathLike | BinaryIO) -> Hierarchy:
    """Restore a hierarchy, with all that it held, from a file that `Hierarchy.save` wrote.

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
        If the file is damaged, is of another kind, or has a newer format version.

    Examples
    --------
    >>> G = nx.ring_of_cliques(4, 6)
    >>> rg.hierarchy(G).save("ring.rmnl")
    >>> rg.hierarchy(G, previous=rg.load_hierarchy("ring.rmnl")).root.status
    'unchanged'
    """
    from rmnl_graph.stored.saved_tree import load_tree

    return Hierarchy(load_tree(path))


def read_graphml(path: PathLike | BinaryIO) -> Hierarchy:
    """Restore a hierarchy from a file that `Hierarchy.write_graphml` wrote, in any view.

    It has what the file has: no edges of the network and, without leaves, only the communities.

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
    from rmnl_graph.stored.graphml_reader import read_tree

    return Hierarchy(read_tree(path))
