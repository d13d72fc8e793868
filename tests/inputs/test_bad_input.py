"""Bad input is refused before any long work, in words that name the cause."""

import igraph as ig
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rmnl_graph as rg

G = nx.karate_club_graph()
# `steps` must refuse when it is called, and not when its first step is asked for.
entry_functions = pytest.mark.parametrize(
    "entry", [rg.hierarchy, rg.steps, rg.rmnl_communities, rg.rmnl_partitions]
)


def with_weight(weight):
    return nx.Graph([("z", "a"), ("b", "c", {"weight": weight}), ("a", "d")])


@entry_functions
@pytest.mark.parametrize("similarity", ["walk", "weight"])
@pytest.mark.parametrize(
    ("weight", "error"),
    [
        (float("nan"), ValueError),
        (np.float32("inf"), ValueError),
        (-np.inf, ValueError),
        (10**400, ValueError),
        ("3", TypeError),
        (1j, TypeError),
        ([1], TypeError),
        (np.timedelta64(3, "D"), TypeError),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_weight_that_is_no_finite_number_names_its_edge(weight, error, similarity, entry):
    with pytest.raises(error, match=r"edge \('b', 'c'\) has the weight"):
        entry(with_weight(weight), similarity=similarity)


@entry_functions
def test_a_negative_weight_is_refused_for_the_walk_alone(entry):
    with pytest.raises(ValueError, match=r"edge \('b', 'c'\).*negative=\"ignore\""):
        entry(with_weight(-2))
    assert entry(with_weight(-2), similarity="weight")


def test_a_negative_weight_cannot_hide_behind_a_parallel_edge():
    with pytest.raises(ValueError, match=r"edge \(0, 1\).*negative"):
        rg.hierarchy(nx.MultiGraph([(0, 1, {"weight": 5}), (0, 1, {"weight": -1})]))


@pytest.mark.parametrize(
    ("graph", "error", "message"),
    [
        (nx.Graph(), ValueError, "no nodes"),
        (ig.Graph(), ValueError, "no nodes"),
        (sp.csr_array((0, 0)), ValueError, "no nodes"),
        (sp.csr_array((2, 3)), ValueError, r"square.*\(2, 3\)"),
        (sp.coo_array([1.0, 2.0]), ValueError, "square"),
        (sp.csr_array([[0, 1], [np.nan, 0]]), ValueError, r"entry \(1, 0\).*NaN"),
        (sp.csr_array([[0, -1], [-1, 0]]), ValueError, r"edge \(0, 1\).*negative"),
        (sp.csr_array([[0, 1j], [1j, 0]]), TypeError, "real numbers"),
        (ig.Graph([(0, 1)], edge_attrs={"weight": ["x"]}), TypeError, r"edge \(0, 1\).*'x'"),
        (ig.Graph(2, vertex_attrs={"name": ["a", "a"]}), ValueError, "'a' occurs more than once"),
        (ig.Graph(2, vertex_attrs={"name": [[1], [2]]}), TypeError, r"names.*hashable.*\[1\]"),
        ([[0, 1], [1, 0]], TypeError, "list.*hierarchy_from_similarity"),
        ([(0, 1)], TypeError, "NetworkX.*not list"),
        ("edges.tsv", TypeError, "not str.*read_network"),
    ],
)
def test_a_bad_graph_is_refused(graph, error, message):
    with pytest.raises(error, match=message):
        rg.hierarchy(graph)


@pytest.mark.parametrize("graph", [G, ig.Graph.Famous("Zachary"), sp.eye_array(3)])
def test_a_weight_name_that_no_edge_has_is_refused(graph):
    with pytest.raises(ValueError, match="weight='wieght'"):
        rg.hierarchy(graph, weight="wieght")


@entry_functions
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        *[({"noise": bad}, ValueError, r"noise.*1/6") for bad in (-0.01, 1 / 6, np.nan, "0.1")],
        *[({"noise": bad}, TypeError, "noise") for bad in (None, False, [0.1])],
        ({"noise": 10**400}, ValueError, "noise"),
        ({"merge": "single"}, ValueError, "merge.*'single'"),
        ({"merge": "ordered"}, ValueError, "numeric noise"),
        ({"similarity": "cosine"}, ValueError, "similarity.*'cosine'"),
        ({"similarity": np.eye(34)}, TypeError, "similarity must be"),
        ({"similarity": lambda A: None}, TypeError, "similarity function.*NoneType"),
        ({"similarity": lambda A: np.eye(3)}, ValueError, r"\(3, 3\).*34 nodes"),
        ({"similarity": lambda A: A * np.nan}, ValueError, "similarity function.*NaN"),
        ({"weight": lambda u, v, data: 1}, TypeError, "weight must be"),
        ({"weight": True}, TypeError, "weight must be"),
        ({"n_jobs": 0}, ValueError, "n_jobs"),
        ({"n_jobs": 1.5}, TypeError, "n_jobs"),
    ],
)
def test_a_bad_option_is_named(options, error, message, entry):
    with pytest.raises(error, match=message):
        entry(G, **options)


@pytest.mark.parametrize("options", [{"resamples": -1}, {"resamples": 2.5}, {"seed": -1}])
def test_a_bad_resampling_option_is_named(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        rg.hierarchy(G, **options)


def test_options_are_keyword_only():
    with pytest.raises(TypeError, match="positional"):
        rg.hierarchy(G, "weight")


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        (np.ones((2, 3)), ValueError, r"square.*\(2, 3\)"),
        (np.ones(6), ValueError, "square"),
        ([[1, 2], [3]], ValueError, "differ in length"),
        (np.empty((0, 0)), ValueError, "no nodes"),
        ([[0, 1, 2], [1, 0, 3], [2, 4, 0]], ValueError, r"not symmetric.*\(1, 2\)"),
        ([[1e9, 1], [2, 1e9]], ValueError, "not symmetric"),
        ([[0, np.nan], [np.nan, 0]], ValueError, r"entry \(0, 1\).*NaN"),
        ([[0, -np.inf], [-np.inf, 0]], ValueError, r"entry \(0, 1\).*-inf"),
        ([[0, 10**400], [10**400, 0]], ValueError, r"entry \(0, 1\).*inf"),
        (sp.csr_array([[0, np.inf], [0, 0]]), ValueError, r"entry \(0, 1\).*inf"),
        (np.ma.masked_equal([[0, 9], [9, 0]], 9), ValueError, r"entry \(0, 1\).*masked"),
        ([[0, None], [None, 0]], TypeError, r"entry \(0, 1\).*None"),
        ([["0", "1"], ["1", "0"]], TypeError, "not a real number"),
        (np.eye(2) * 1j, TypeError, "not a real number"),
        (nx.path_graph(3), TypeError, "not a graph.*hierarchy"),
        (ig.Graph.Ring(3), TypeError, "not a graph.*hierarchy"),
    ],
)
def test_a_bad_similarity_matrix_is_refused(matrix, error, message):
    with pytest.raises(error, match=message):
        rg.hierarchy_from_similarity(matrix)


@pytest.mark.parametrize(
    ("rows", "columns", "value", "message"),
    [
        ("ab", "ab", np.nan, r"entry \('a', 'b'\)"),
        ("aa", "aa", 1, "'a' occurs more than once"),
        ("ab", "ac", 1, "row 'b' but no column"),
    ],
)
def test_a_bad_dataframe_is_refused_by_its_labels(rows, columns, value, message):
    pd = pytest.importorskip("pandas")
    with pytest.raises(ValueError, match=message):
        rg.hierarchy_from_similarity(pd.DataFrame(value, index=list(rows), columns=list(columns)))


def test_a_numeric_noise_on_too_many_nodes_is_refused_at_once():
    message = r"limited to [\d,]+ nodes; these 200,000 would need about [\d,]+ GB.*noise=\"auto\""
    with pytest.raises(ValueError, match=message):
        rg.hierarchy(sp.eye_array(200_000), noise=0.01, similarity=pytest.fail)
    with pytest.raises(ValueError, match=message):
        rg.hierarchy_from_similarity(np.broadcast_to(1.0, (200_000, 200_000)), noise=0.01)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        *[({"k": k}, ValueError, f"k must be from 1 to 34, not {k}") for k in (0, -1, 35)],
        *[({"k": k}, TypeError, "k must be a whole number") for k in (2.5, "2", True)],
        ({"k": 2, "threshold": 7}, TypeError, "not both"),
        ({"threshold": "7"}, TypeError, "threshold"),
        ({"threshold": np.nan}, ValueError, "threshold"),
    ],
)
def test_a_bad_cut_is_refused(karate, options, error, message):
    with pytest.raises(error, match=message):
        karate.cut(**options)
