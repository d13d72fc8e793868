"""Walking the tree, titles, subtrees, links and bridges."""

import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import rmnl_graph as rg
from rmnl_graph.result import tree_of
from rmnl_graph.tree.scores import most_typical, place_edges
from tests.exports.samples import clusters
from tests.viz.trees import ANIMALS, animals, deep


@pytest.fixture(scope="module")
def novel():
    G = nx.les_miserables_graph()
    G.add_node("Nobody")
    return G, rg.hierarchy(G)


def walk(h):
    found = [h.root]
    for c in found:
        found += c.children
    return found


def described(h):
    scores = ("threshold", "birth", "persistence", "conductance", "support")
    fields = ("title", "members", "key_members", *scores)
    return {c.name: [getattr(c, field) for field in fields] for c in walk(h)}


def test_the_tree_can_be_walked():
    h = animals(support=np.arange(15) / 20)
    assert [c.name for c in h.communities_of("wolf")] == ["C2", "C1", "C0"]
    assert h.communities_of("Zoë") == [h.root]
    c = h.community("C2")
    assert (c.members, set(c), len(c)) == ({"dog", "wolf", "fox"}, c.members, 3)
    assert [name for name in [*ANIMALS, "yeti"] if name in c] == ["dog", "wolf", "fox"]
    assert (c.threshold, c.birth, c.persistence, c.conductance, c.support) == (7, 7, 13, 0.09, 0.45)
    assert (c.children, c.parent.children) == ([], [c, h.community("C3")])
    assert h.root.parent is None
    assert animals().root.support is None


def test_labels_are_names_and_none_for_a_lone_node():
    fine = dict(zip(ANIMALS, ["C3", "C4", "C3", "C2", "C2", "C4", "C2", None], strict=True))
    assert animals().labels(level=0) == fine
    assert (
        animals().labels()
        == animals().labels(-1)
        == {node: "C1" if name in ("C2", "C3") else name for node, name in fine.items()}
    )


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda h: h.community("C5"), KeyError, "no community 'C5'.*C0 to C4"),
        (lambda h: h.subtree("C03"), ValueError, "no community 'C03'"),
        (lambda h: h.community(3), TypeError, "such as .C3"),
        (lambda h: h.communities_of("yeti"), KeyError, "'yeti' is not in"),
        (lambda h: h.labels(2), ValueError, "level must be from -2 to 1"),
        (lambda h: h.with_titles("legs"), ValueError, "no attribute 'legs'.*with_attributes"),
        (lambda h: h.with_titles({"C1": 4}), TypeError, "title of C1"),
        (lambda h: h.with_titles(pd.DataFrame({"a": [1]})), ValueError, "column 'group'"),
        (lambda h: h.with_titles(pd.Series({"yeti": 1})), ValueError, "indexed by node"),
        (lambda h: h.bridges(nx.path_graph(ANIMALS[1:])), ValueError, "'cat' of the hierarchy"),
    ],
)
def test_mistakes_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call(animals())


def test_a_single_node_is_its_own_root():
    G = nx.empty_graph(["only"])
    h = rg.hierarchy(G)
    assert h.communities_of("only") == [h.community("C0")] == [h.root]
    assert (h.root.name, h.root.title, h.root.children) == ("C0", "only", [])
    assert h.labels() == {"only": None}
    assert (len(h.community_graph(G)), len(h.bridges(G))) == (0, 0)
    assert h.match([{"only"}])["community"].tolist() == ["C0"]


def test_a_community_has_one_name_everywhere(novel):
    _, h = novel
    assert {c.name: c.members for c in walk(h)} == clusters(h)
    nodes, table = h.to_dataframe(), h.to_dataframe(rows="communities")
    for level, column in [(None, "community_name"), (0, "level_0_name")]:
        assert nodes[column].dropna().to_dict() == {n: c for n, c in h.labels(level).items() if c}
    assert nodes["smallest_community"].tolist() == [h.communities_of(n)[0].name for n in h.nodes]
    assert nodes.loc["Javert", "community_title"] == h.community(h.labels()["Javert"]).title
    shown = {data["name"]: data["title"] for data in h.to_networkx().nodes.values()}
    for c in walk(h):
        assert table.loc[c.name, "key_members"] == c.key_members
        assert table.loc[c.name, "title"] == shown[c.name] == c.title


def typicality(inside, strengths):
    return (inside / strengths) ** 2 * inside / (inside + np.median(strengths))


def test_key_members_are_the_most_typical():
    G = nx.les_miserables_graph()
    nx.set_edge_attributes(G, 1, "weight")
    strengths = np.array([degree for _, degree in G.degree])
    for c in walk(rg.hierarchy(G)):
        inside = np.array([len(c.members & set(G[node])) for node in G])
        scores = dict(zip(G, typicality(inside, strengths), strict=True))
        best = sorted((scores[node] for node in c), reverse=True)[:5]
        assert [scores[node] for node in c.key_members] == pytest.approx(best)


def test_key_members_of_a_deep_tree_with_ties():
    tree, A = tree_of(deep(60)), nx.to_numpy_array(nx.gnp_random_graph(60, 0.2, seed=0))
    keys = most_typical(tree.full, tree.communities, place_edges(tree.full, sp.csr_array(A)))
    for size, row in zip(range(60, 1, -1), keys, strict=True):
        scores = typicality(A[:size].sum(axis=0), A.sum(axis=0))[:size]
        expected = np.argsort(-scores.round(12), kind="stable")[:5]
        assert row[row >= 0].tolist() == expected.tolist()


def test_an_inductive_model_hands_on_its_samples_key_members():
    G = nx.disjoint_union(nx.wheel_graph(30), nx.wheel_graph(20))
    model = rg.inductive_hierarchy(G, sample_size=25)
    whole = model.to_hierarchy(G)
    assert whole.root.key_members == model.sample_hierarchy.root.key_members
    assert all(set(c.key_members) <= c.members for c in walk(whole))
    assert model.predict(nx.relabel_nodes(G, {49: "45"}), nodes="45").shape == (1,)


def test_values_that_differ_stand_for_the_nodes():
    symbols = pd.Series({name: name.upper() for name in ANIMALS if name != "wolf"})
    h = animals().with_titles(symbols)
    assert h.community("C2").title == "DOG, wolf, FOX"
    assert h.community("C2").key_members == ["dog", "wolf", "fox"]
    assert animals().with_titles(symbols.to_dict()).root.title == h.root.title
    assert h.with_titles(None).community("C2").title == "dog, wolf, fox"


def test_values_that_repeat_give_the_commonest_and_its_share(novel):
    G, h = novel
    people = pd.DataFrame(
        {"dept": np.random.default_rng(0).integers(4, size=70)}, index=list(G)[:70]
    )
    for titled in (h.with_titles("dept", G=people), h.with_attributes(people).with_titles("dept")):
        for c in walk(titled):
            counts = Counter(people["dept"].get(node) for node in c.members if node in people.index)
            if counts:
                dept = min(counts, key=lambda value: (-counts[value], value))
                assert c.title == f"{counts[dept] / len(c):.0%} dept {dept}"


@pytest.mark.parametrize("full", [False, True])
def test_titles_and_subtrees_survive_saving(novel, tmp_path, full):
    G, h = novel
    odd = " <a>&\x00_x0041_\n"
    h = h.with_titles(pd.Series({node: node.lower() for node in G})).with_titles({"C2": odd})
    for tree in (h, h.subtree("C2")):
        tree.write_graphml(tmp_path / "t.graphml", full=full)
        for back in (rg.read_graphml(tmp_path / "t.graphml"), pickle.loads(pickle.dumps(tree))):
            assert described(back) == described(tree)
            assert back.community("C2").title == odd
    shown = nx.read_graphml(tmp_path / "t.graphml").nodes.values()
    assert all(data["shared name"] == data["name"] for data in shown)


def test_a_subtree_keeps_names_titles_and_scores(novel):
    G, h = novel
    whole = described(h)
    for c in walk(h):
        part = h.subtree(c)
        assert part.nodes == [node for node in G if node in c.members]
        assert described(part) == {
            name: whole[name] for name in whole if whole[name][1] <= c.members
        }
        assert all(nx.community.is_partition(G.subgraph(c), level) for level in part.partitions())
        assert len(part.communities()) > 1 or not c.children
    assert animals().subtree("C1").subtree("C3").root.name == "C3"


def zoo():
    G = nx.MultiDiGraph()
    edges = [("dog", "wolf", 4), ("wolf", "dog", 1), ("dog", "cat", 2), ("dog", "oak", 1)]
    edges += [("cat", "lion", 6), ("Zoë", "dog", 2), ("elm", "elm", 9), ("fox", "yeti", 9)]
    G.add_weighted_edges_from(edges, "w")
    return G


def test_the_community_graph_adds_up_the_weights():
    graph = animals().community_graph(zoo(), level=0, weight="w")
    expected = {("C2", "C2", 5), ("C2", "C3", 2), ("C2", "C4", 1), ("C3", "C3", 6)}
    assert set(graph.edges(data="weight")) == expected
    assert graph.nodes["C4"] == {"title": "oak, elm", "n_members": 2}
    assert set(graph) == {"C2", "C3", "C4"}


def test_bridges_give_each_nodes_share_of_weight_into_other_communities():
    bridges = animals().bridges(zoo(), level=0, weight="w")
    assert bridges.iloc[:, :5].to_numpy().tolist() == [
        ["dog", "C2", "C3", 2, 0.2],
        ["cat", "C3", "C2", 2, 0.25],
        ["Zoë", None, "C2", 2, 1],
        ["dog", "C2", "C4", 1, 0.1],
        ["oak", "C4", "C2", 1, 1],
    ]
