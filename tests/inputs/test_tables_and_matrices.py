"""Networks as people hold them: tables of edges, dense matrices, converted graphs."""

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg

G = nx.les_miserables_graph()
EDGES = nx.to_pandas_edgelist(G)
FORMS = {
    "edges": (EDGES, {}),
    "other order": (EDGES.rename(columns=str.title).iloc[::-1, ::-1], {}),
    "other names": (EDGES.set_axis(["a", "b", "n"], axis=1), {"weight": "n"}),
    "adjacency": (nx.to_pandas_adjacency(G), {}),
    "shuffled adjacency": (nx.to_pandas_adjacency(G).iloc[::-1], {}),
    "only column labels": (nx.to_pandas_adjacency(G).reset_index(drop=True), {}),
    "converted": (ig.Graph.from_networkx(G), {}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_graphs_communities_and_links(form):
    (data, options), expected = FORMS[form], rg.hierarchy(G)
    h = rg.hierarchy(data, **options)
    assert h.partitions() == expected.partitions()
    assert h.root.key_members == expected.root.key_members
    assert nx.utils.graphs_equal(h.community_graph(data, **options), expected.community_graph(G))


@pytest.mark.parametrize("directed", [False, True])
def test_a_dense_matrix_is_read_as_a_sparse_one(directed):
    graph = nx.gnp_random_graph(30, 0.2, seed=0, directed=directed)
    A = nx.to_numpy_array(graph)
    np.fill_diagonal(A, np.nan)
    before = A.copy()
    assert np.array_equal(rg.hierarchy(A).to_linkage(), rg.hierarchy(graph).to_linkage())
    assert np.array_equal(A, before, equal_nan=True)


def test_whole_numbers_stay_nodes_beside_a_column_of_floats():
    h = rg.hierarchy(pd.DataFrame({"u": [5, 7, 9], "v": [7, 9, 5], "weight": [0.5, 1, 2]}))
    assert repr(h.nodes) == "[5, 7, 9]"


def test_a_column_of_weights_under_another_name_is_pointed_out():
    with pytest.warns(UserWarning, match="'score' was taken for `weight`"):
        h = rg.hierarchy(EDGES.rename(columns={"weight": "score"}))
    assert h.partitions() == rg.hierarchy(G).partitions()


TWO_MODE = pd.DataFrame(np.eye(6, 3, dtype=int), index=list("abcdef"), columns=list("xyz"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (TWO_MODE, {}, "two-mode.*side="),
        (TWO_MODE.reset_index(), {}, "two-mode"),
        (TWO_MODE.reset_index(drop=True), {}, "two-mode"),
        (TWO_MODE.iloc[:3], {}, "two-mode"),
        (TWO_MODE.to_numpy(), {}, r"square.*\(6, 3\).*two-mode"),
        (EDGES[["source"]], {}, "two columns"),
        (EDGES.iloc[:0], {}, "no nodes"),
        (EDGES, {"weight": "n"}, "weight='n', but the columns are"),
        (EDGES.assign(target=EDGES["target"].mask(EDGES.index == 3)), {}, "row 3 .* no 'target'"),
        (EDGES.assign(weight=np.nan), {}, "'Napoleon', 'Myriel'.*not finite"),
        (pd.DataFrame([[0, np.nan], [1, 0]], list("ab"), list("ab")), {}, "'a', 'b'.*not finite"),
    ],
)
def test_what_is_no_network_is_refused_with_advice(data, options, message):
    with pytest.raises(ValueError, match=message):
        rg.hierarchy(data, **options)


def test_a_series_whose_index_has_the_nodes_in_another_order_gets_a_warning(recwarn):
    h = rg.hierarchy(nx.relabel_nodes(nx.barbell_graph(4, 0), dict(enumerate("abcdefgh"))))
    labels = pd.Series([0, 0, 0, 0, 1, 1, 1, 1], index=list("abcdefgh"))
    shuffled = labels[list("aebfcgdh")]
    with pytest.warns(UserWarning, match=r"labels\.to_dict\(\)"):
        assert rg.evaluation.best_pruning(h, shuffled).error > 0
    with pytest.warns(UserWarning, match="another order"):
        assert rg.evaluation.classification_error(shuffled, labels) == 0.5
    assert rg.evaluation.best_pruning(h, labels).error == 0
    assert rg.evaluation.best_pruning(h, labels.reset_index(drop=True)).error == 0
    assert rg.evaluation.classification_error(shuffled, shuffled) == 0
    assert not recwarn
