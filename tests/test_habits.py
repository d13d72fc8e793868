"""What users of NetworkX, SciPy, scikit-learn and scanpy take for granted."""

import inspect
import random
import warnings

import igraph as ig
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.cluster.hierarchy import fcluster, is_monotonic
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline

import rmnl_graph as rg
from tests.checks import as_sets, groups_of

RING = nx.ring_of_cliques(3, 8)
MATRIX, NAMES = nx.to_numpy_array(RING), [f"n{row:02}" for row in range(24)]
LINE = (np.arange(24.0) + np.arange(24) // 8 * 500)[:, None]


@pytest.mark.parametrize(
    ("build", "data"),
    [
        (rg.hierarchy, MATRIX),
        (rg.hierarchy, sp.csr_array(MATRIX)),
        (rg.hierarchy_from_similarity, -abs(LINE - LINE.T)),
        (rg.hierarchy_from_points, LINE),
    ],
)
def test_nodes_names_the_rows_of_any_matrix(build, data):
    h = build(data, nodes=np.array(NAMES[::-1]))
    assert h.nodes == NAMES[::-1]
    assert as_sets(h.communities()) == as_sets([NAMES[:8], NAMES[8:16], NAMES[16:]])
    assert h.community_graph(MATRIX).size("weight") == RING.size()
    for numbers in (np.roll(np.arange(24), 3), np.arange(24) * 7 % 24):
        links = build(data, nodes=numbers).community_graph(MATRIX)
        assert sorted(weight for *_, weight in links.edges(data="weight")) == [1, 1, 1, 28, 28, 28]
    for nodes, message in ((NAMES[1:], "23 names"), (["a"] * 24, "distinct"), ({*NAMES}, "order")):
        with pytest.raises((ValueError, TypeError), match=message):
            build(data, nodes=nodes)


@pytest.mark.parametrize("kind", ["communities", "partitions"])
def test_louvains_arguments_are_taken_in_their_order(kind):
    ours, theirs = getattr(rg, f"rmnl_{kind}"), getattr(nx.community, f"louvain_{kind}")
    names = [n for n in inspect.signature(theirs).parameters if not n.startswith("backend")]
    assert list(inspect.signature(ours).parameters)[: len(names)] == names
    for seed in (None, 3, random.Random(0), np.random.default_rng(0), np.random.RandomState(0)):
        assert list(ours(RING, None, seed=seed)) == list(ours(RING))
    assert list(ours(nx.Graph())) == list(theirs(nx.Graph()))


def test_louvains_levels_end_at_the_resolution():
    G = nx.les_miserables_graph()
    levels = list(rg.rmnl_partitions(G, "weight", 0.5))
    assert len(levels) > 1
    assert levels[-1] == rg.rmnl_communities(G, "weight", 0.5)
    assert levels[0] == rg.rmnl_communities(G, "weight", 0.5, max_level=1)


@pytest.mark.parametrize("convert", [nx.Graph, nx.MultiDiGraph, ig.Graph.from_networkx])
def test_weights_under_another_name_get_a_warning_at_the_users_line(convert):
    G = nx.Graph((u, v, {"Weight": 2, "kind": "a", "id": u}) for u, v in RING.edges)
    with pytest.warns(UserWarning, match="pass weight='Weight'") as caught:
        rg.rmnl_communities(convert(G))
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error", category=UserWarning):
        rg.hierarchy(convert(G), weight="Weight"), rg.hierarchy(convert(G), weight=None)


@pytest.mark.parametrize("neighbors", [8, 15, 40])
def test_the_estimator_takes_sparse_distances(neighbors):
    X, labels = make_blobs(600, n_features=5, centers=4, random_state=0)
    steps = KNeighborsTransformer(n_neighbors=neighbors), rg.RMNLClustering(metric="precomputed")
    assert adjusted_rand_score(labels, make_pipeline(*steps).fit_predict(X)) > 0.98
    nearest = steps[0].transform(X)
    with pytest.raises(ValueError, match="pass it as a sparse matrix"):
        steps[1].fit(nearest.maximum(nearest.T).toarray())


def test_scipy_cuts_distinct_heights_as_cut_does():
    h = rg.hierarchy(nx.convert_node_labels_to_integers(nx.les_miserables_graph()))
    Z = h.to_linkage(distinct=True)
    assert is_monotonic(Z)
    for k in range(1, 76):
        assert as_sets(groups_of(fcluster(Z, k, "maxclust"))) == as_sets(h.cut(k))
    for t in np.unique(h.to_linkage()[:, 2]):
        assert as_sets(groups_of(fcluster(Z, t, "distance"))) == as_sets(h.cut(threshold=t))


def test_the_community_graph_can_keep_directions():
    G = nx.DiGraph(RING.edges)
    G.add_edge(20, 3, weight=0.5)
    h = rg.hierarchy(G)
    rows = [(h.labels()[u], h.labels()[v], w) for u, v, w in G.edges(data="weight", default=1)]
    expected = pd.DataFrame(rows).groupby([0, 1])[2].sum().to_dict()
    assert nx.get_edge_attributes(h.community_graph(G, directed=True), "weight") == expected
    with pytest.raises(ValueError, match="needs a directed network"):
        h.community_graph(RING, directed=True)


@pytest.fixture
def cells():
    anndata = pytest.importorskip("anndata")
    rng, kinds = np.random.default_rng(0), np.repeat(["B", "T", "NK"], [90, 60, 30])
    X = rng.normal(size=(180, 12)) + 4 * (kinds[:, None] == np.resize(["B", "T", "NK"], 12))
    obs = pd.DataFrame({"kind": pd.Categorical(kinds)}, [f"cell{row}" for row in range(180)])
    adata = anndata.AnnData(abs(X), obs)
    nearest = KNeighborsTransformer(n_neighbors=12, mode="connectivity").fit_transform(X).tolil()
    nearest[0], nearest[:, 0] = 0, 0
    adata.obsp["connectivities"] = nearest.maximum(nearest.T).tocsr()
    return adata


@pytest.mark.parametrize("group", range(3))
def test_a_cell_outside_the_tree_joins_its_neighbors_under_any_key(group):
    anndata = pytest.importorskip("anndata")
    G = nx.ring_of_cliques(3, 8)
    G.add_edges_from((24, 8 * group + k) for k in (2, 3))
    adata = anndata.AnnData(np.zeros((25, 1)))
    adata.obsp["wnn_connectivities"] = nx.to_scipy_sparse_array(G).astype(float)
    rg.hierarchy(adata[:24], weight="wnn_connectivities").annotate(adata)
    found = adata.obs["rmnl_community"]
    assert found.nunique() == 3
    assert found.iloc[24] == found.iloc[8 * group + 2]


def test_an_anndata_gives_its_cells_and_takes_the_levels(cells):
    scanpy = pytest.importorskip("scanpy")
    h = rg.hierarchy(cells)
    cells.obs["x"] = h.labels()
    h.annotate(cells)
    found = cells.obs["rmnl_community"]
    assert not found.isna().any()
    assert found[1:].tolist() == cells.obs["x"][1:].tolist()
    assert adjusted_rand_score(cells.obs["kind"][1:], found[1:]) == 1
    scanpy.tl.rank_genes_groups(cells, "rmnl_community")
    assert int(cells.uns["rank_genes_groups"]["names"][found.iloc[-1]][0]) % 3 == 2
    cells.obsm["X_pca"] = cells.X[:, :2]
    scanpy.pl.pca(cells, color="rmnl_community", show=False)
    assert (h.match("kind", G=cells).f1 > 0.99).all()
    assert h.match(cells.obs["kind"]).equals(h.match("kind", G=cells))
    legend = h.plot_network(cells, color="kind").get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["B", "NK", "T"]


@pytest.mark.parametrize("lone", [0, 1, 2])
@pytest.mark.filterwarnings("ignore")
def test_scanpys_next_steps_work_with_lone_cells(cells, lone, tmp_path):
    scanpy = pytest.importorskip("scanpy")
    scanpy.pp.neighbors(cells, n_neighbors=35, transformer="sklearn")  # PAGA needs some links.
    cells.obsm["X_umap"] = cells.X[:, :2]
    h = rg.hierarchy(cells[lone:].copy())
    h.annotate(cells)
    assert (cells.obs["rmnl_community"] == "none").sum() == (lone if lone > 1 else 0)
    stored = list(cells.uns["rmnl_community_colors"])
    scanpy.tl.paga(cells, "rmnl_community")
    scanpy.tl.rank_genes_groups(cells, "rmnl_community")
    theirs = scanpy.pl.umap(cells, color="rmnl_community", show=False).collections[0]
    ours = h.plot_embedding(cells)[1].collections[0]
    assert list(cells.uns["rmnl_community_colors"]) == stored
    assert ours.get_offsets().tolist() == cells.X[lone:, :2].tolist()
    assert ours.get_facecolors() == pytest.approx(theirs.get_facecolors()[lone:])
    cells.write_h5ad(tmp_path / "cells.h5ad")


def test_an_anndata_that_does_not_fit_says_why(cells):
    with pytest.raises(ValueError, match=r"nodes=adata\.obs_names"):
        rg.hierarchy(cells.obsp["connectivities"]).annotate(cells)
    del cells.obsp["connectivities"]
    with pytest.raises(ValueError, match=r"scanpy\.pp\.neighbors"):
        rg.hierarchy(cells)
