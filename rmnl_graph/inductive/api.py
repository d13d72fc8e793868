"""The entry functions of the inductive algorithm."""

import math
import sys
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import scipy.sparse as sp

from rmnl_graph.common.compiled import expect_nodes
from rmnl_graph.common.files import PathLike
from rmnl_graph.common.notices import stage_counter
from rmnl_graph.distributed.points import sample_partitions
from rmnl_graph.inductive.edge_tables import fit_edge_table
from rmnl_graph.inductive.graphs import SIMILARITIES, sample_graph
from rmnl_graph.inductive.model import InductiveModel
from rmnl_graph.inductive.model_file import Stored, read_model
from rmnl_graph.inductive.objects import Scorer, sample_objects
from rmnl_graph.inductive.points import sample_points
from rmnl_graph.inductive.space import Sampler, Space
from rmnl_graph.inputs.edge_tables import EdgeColumns
from rmnl_graph.inputs.kinds import is_dask, is_graph
from rmnl_graph.inputs.options import check_integer, check_noise, check_options
from rmnl_graph.pipeline import build_tree
from rmnl_graph.similarity.data import Data
from rmnl_graph.similarity.metrics import Metric, MetricChoice
from rmnl_graph.tree.community_tree import CommunityTree

SAMPLE_SIZE = 1000


def inductive_hierarchy(
    data: Any,
    *,
    sample_size: int = SAMPLE_SIZE,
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
        space, problem = _draw(data, sampler, metric, metric_params, similarity, weight)
        return model_of(space, build_tree(problem, sampler.options), sampler)
    if source is None or target is None:
        raise TypeError("source and target go together: give both columns")
    if metric is not None or metric_params is not None or callable(similarity):
        raise TypeError("a table of edges takes neither a metric nor a similarity function")
    columns, similarity = EdgeColumns(source, target, weight), _named(similarity)
    with stage_counter(sampler.options.progress and is_dask(data)) as report:
        return model_of(*fit_edge_table(data, columns, similarity, sampler, report), sampler)


def checked_sampler(
    sample_size: Any = SAMPLE_SIZE,
    noise: Any = "auto",
    seed: Any = 0,
    merge: Any = "components",
    n_jobs: Any = None,
    progress: Any = False,
) -> Sampler:
    """Check the options of `inductive_hierarchy` that hold for all kinds of data."""
    level = check_noise(noise, denominator=12)
    options = check_options("auto" if level is None else 2 * level, merge, n_jobs, progress)
    seed = None if seed is None else check_integer(seed, "seed", 0)
    expect_nodes(sys.maxsize)  # A sample is drawn from what is large.
    return Sampler(check_integer(sample_size, "sample_size", 1), seed, options)


def model_of(space: Space, tree: CommunityTree, sampler: Sampler) -> InductiveModel:
    """Put a sample and its tree together."""
    return InductiveModel(Stored(space, tree, sampler.neighbor_count(len(tree.nodes))))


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
    return InductiveModel(read_model(path, given))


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
    if is_graph(data) or similarity is not None or (not has_metric and _is_adjacency(data)):
        if is_dask(data):
            raise TypeError("a network on Dask is a DataFrame of edges: give source and target")
        return sample_graph(data, _named(similarity), weight, sampler)
    if isinstance(data, list | tuple) and data and isinstance(data[0], str | bytes):
        raise TypeError("the data are text, not points: give a function as similarity")
    distance = Metric.choose("euclidean" if metric is None else metric, params)
    return (sample_partitions if is_dask(data) else sample_points)(data, distance, sampler)


def _named(similarity: Any) -> str:
    """Check the name of a graph's similarity."""
    if similarity is not None and not (isinstance(similarity, str) and similarity in SIMILARITIES):
        error = ValueError if isinstance(similarity, str) else TypeError
        raise error(f'similarity must be "walk", "weight" or a function, not {similarity!r:.80}')
    return similarity or "walk"


def _is_adjacency(data: Any) -> bool:
    if not sp.issparse(data) or data.shape != (data.shape[0],) * 2:
        return False
    if (sp.csr_array(data) != sp.csr_array(data.T)).nnz:
        raise ValueError(
            "a square sparse matrix that is not symmetric may be points or a directed graph: "
            'give metric="euclidean" or similarity="walk"'
        )
    return True


def inductive_sample_size(alpha: float, nu: float, delta: float, *, constant: float = 12) -> int:
    """Give the sample size at which the error is at most ν + δ, with probability 1 − δ.

    The theorem asks for Θ(ln(1 / δη) / η) items, where η = min(α, ν), and names no constant.
    This function takes 12, and rounds up. Each cluster must hold over 12(α + ν) of the data.

    The paper asks for the same order under the weak (α, β, ν) property, if β ≥ 14/15 and each
    subset holds over 24(α + ν) of the data. The constant is derived only for the strong one.

    Parameters
    ----------
    alpha, nu : float
        The data's (α, ν)-good neighborhood property, with α + ν < 1/12. If one is 0, no sample
        can have too much of that noise, and η is the other.
    delta : float
        Between 0 and 1.
    constant : float
        Another constant, in place of 12.

    Returns
    -------
    int
        The size, which does not depend on the size of the data.

    Notes
    -----
    The proof bounds the chance that a sample of n holds twice its share of a set by exp(−ηn/3),
    which the constant 12 makes (δη)⁴. That is small enough for the union over the 2n such events
    of the sample to stay under δ/8, and for the two of a placed point to stay under δ²/2.

    Examples
    --------
    >>> rg.inductive_sample_size(0.02, 0.02, 0.05)
    4145
    """
    for name, value in {"alpha": alpha, "nu": nu, "delta": delta, "constant": constant}.items():
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(f"{name} must be a number, not {value!r}")
    if not (min(alpha, nu) >= 0 and 0 < alpha + nu < 1 / 12):
        raise ValueError(
            f"alpha and nu must be at least 0, with a sum above 0 and below 1/12, "
            f"not {alpha} and {nu}"
        )
    if not 0 < delta < 1:
        raise ValueError(f"delta must be between 0 and 1, not {delta}")
    if not 0 < constant < math.inf:
        raise ValueError(f"constant must be positive and finite, not {constant}")
    eta = min(alpha, nu) or max(alpha, nu)
    return math.ceil(-constant / eta * (math.log(delta) + math.log(eta)))
