"""Any cut or pruning is a hierarchy like another, whatever it was made from."""

import pickle
import re
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from tests.checks import as_sets, assert_sound, contents, nested, shown, shuffled


def members_by_name(h):
    return h.to_dataframe(rows="communities").members.map(frozenset).to_dict()


@cache
def drawn_network(seed):
    """Return a weighted network with hubs, leaves, triangles and two components."""
    rng = np.random.default_rng(seed)
    G = nx.disjoint_union(nested(seed=seed, size=7)[0], nx.powerlaw_cluster_graph(70, 2, 0.8, seed))
    G.add_edges_from(list(enumerate(rng.integers(len(G), size=15).tolist(), start=len(G))))
    nx.set_edge_attributes(G, {edge: int(rng.integers(1, 5)) for edge in G.edges}, "weight")
    return G


def as_input(G, kind, rng):
    """Return the network in some form, its options, and what its nodes are called."""
    A, order = nx.to_scipy_sparse_array(G), rng.permutation(len(G)).tolist()
    texts = [f"u{node}" for node in order]
    return {
        "graph": (shuffled(G, 0), {}, list(G)),
        "edges": (nx.to_pandas_edgelist(G), {}, list(G)),
        "array": (A.toarray(), {}, list(G)),
        "permuted rows": (A, {"nodes": order}, order),
        "named rows": (A, {"nodes": texts}, texts),
        "frame": (pd.DataFrame(A.toarray(), texts, texts), {}, texts),
    }[kind]


KINDS = ["graph", "edges", "array", "permuted rows", "named rows", "frame"]
OPTIONS = [{}, {"weight": None}, {"negative": "absolute"}, {"n_jobs": 1}, {"similarity": "weight"}]
DERIVED = [
    lambda h, rng: h,
    lambda h, rng: h.at(0),
    lambda h, rng: h.at(resolution=rng.uniform(0.2, 8)),
    lambda h, rng: h.at(k=int(rng.integers(2, 9))),
    lambda h, rng: h.at(max_size=int(rng.integers(2, 15))),
    lambda h, rng: h.at(0, min_size=4, max_size=int(rng.integers(5, 15))),
    lambda h, rng: h.prune(int(rng.integers(1, 12))),
    lambda h, rng: h.prune(min_size=8, max_depth=2),
    lambda h, rng: h.subtree(h.root.children[0]) if h.root.children else h,
]


@pytest.mark.parametrize("seed", range(60))
def test_any_derived_tree_of_any_input_agrees_with_networkx(seed, tmp_path):
    rng = np.random.default_rng(seed)
    data, options, names = as_input(drawn_network(seed % 3), KINDS[seed % 6], rng)
    G = nx.relabel_nodes(drawn_network(seed % 3), dict(enumerate(names)))
    for place in rng.choice(len(OPTIONS), 2):
        options = options | OPTIONS[place]
    h = whole = rg.hierarchy(data, **options)
    for place in rng.choice(len(DERIVED), 2):
        h = DERIVED[place](h, rng)
    if seed % 2:
        h.write_graphml(tmp_path / "tree.graphml")
        assert contents(rg.read_graphml(tmp_path / "tree.graphml")) == contents(h)
        h.write_graphml(tmp_path / "tree.graphml", leaves=False)
        assert shown(rg.read_graphml(tmp_path / "tree.graphml")) == shown(h)
        h.save(tmp_path / "tree.rmnl")
        before, h = h, rg.load_hierarchy(tmp_path / "tree.rmnl")
        assert contents(h) == contents(before) == contents(pickle.loads(pickle.dumps(before)))
        assert contents(h.at(max_size=3)) == contents(before.at(max_size=3))
    assert_sound(h, [node for node in whole.nodes if node in h.root])

    members, earlier, weight = (
        members_by_name(h),
        members_by_name(whole),
        options.get("weight", "weight"),
    )
    assert all(earlier.get(name, own) == own for name, own in members.items())
    labels = h.labels()
    assert {members[name] for name in labels.values() if name} == {
        frozenset(own) for own in h.communities() if labels[next(iter(own))]
    }
    for name, own in members.items():
        community = h.community(name)
        assert set(community.key_members) <= own
        assert community.evidence is not None
        if len(own) < len(G) / 4 and len(h.nodes) == len(G):
            expected = nx.conductance(G, own, weight=weight)
            assert community.conductance == pytest.approx(expected, abs=1e-5)
    for first, second, total in h.community_graph(data, weight=weight).edges(data="weight"):
        between = nx.cut_size(G, members[first], members[second], weight=weight)
        assert total == pytest.approx(between)
    for row in h.bridges(data, weight=weight).itertuples():
        assert row.weight == nx.cut_size(G, {row.node}, members[row.other], weight=weight)


@pytest.mark.parametrize(
    "cut", [{"level": 0}, {"resolution": 3}, {"max_size": 6}, {"level": 0, "min_size": 5}]
)
def test_a_cut_is_the_communities_and_named_sets_keep_their_names(cut):
    h = rg.hierarchy(drawn_network(0)).with_titles({"C3": "mine"})
    part, name_of = h.at(**cut), {own: name for name, own in members_by_name(h).items()}
    assert part.communities() == h.communities(**cut)
    for name, own in members_by_name(part).items():
        assert name == name_of.get(own) or (own not in name_of and name not in name_of.values())
        assert part.subtree(name).root.members == own
    assert "mine" in part.to_dataframe(rows="communities").title.tolist()
    assert as_sets(h.at(k=7).communities()) == as_sets(h.cut(7))
    assert h.at(0).partitions() == h.partitions()


@pytest.mark.parametrize("most", [2, 3, 10])
@pytest.mark.parametrize("seed", range(3))
def test_a_node_is_alone_only_if_its_neighbors_sets_are_full(seed, most):
    G = drawn_network(seed)
    part = rg.hierarchy(G).at(max_size=most)
    set_of = {node: own for own in part.communities() for node in own}
    alone = [node for node in G if len(set_of[node]) == 1]
    assert all(len(set_of[other]) == most for node in alone for other in G[node])
    assert all(len(own) <= most and nx.is_connected(G.subgraph(own)) for own in set_of.values())
    in_none = list(part.labels().values()).count(None)
    assert not alone or re.search(f"{in_none} (lone node|nodes in none)", repr(part))
    assert as_sets(rg.hierarchy(shuffled(G, 1)).communities(max_size=most)) == as_sets(
        set_of.values()
    )


def test_pruning_keeps_what_is_asked_for_and_changes_nothing_else():
    h = rg.hierarchy(drawn_network(1))
    table = h.to_dataframe(rows="communities")
    depths = pd.Series(0, table.index)
    for name, parent in table.parent[1:].items():
        depths[name] = depths[parent] + 1
    for limit, is_kept in [
        ({"min_size": 8}, table.n_members >= 8),
        ({"max_depth": 2}, depths <= 2),
        ({"min_evidence": 20}, (table.evidence >= 20) | (depths == 0)),
    ]:
        assert 1 < is_kept.sum() < len(table)
        left, columns = (
            h.prune(**limit).to_dataframe(rows="communities"),
            ["members", "key_members", "evidence"],
        )
        assert left[columns].equals(table[columns][is_kept])
    assert h.prune(max_depth=1).communities() == [c.members for c in h.root.children]


def test_a_few_communities_cover_the_network_before_they_go_into_depth():
    G, fine, coarse = nested(outer=4, inner=4)
    h = rg.hierarchy(G)
    assert as_sets(h.prune(4).communities()) == coarse
    kept = set(members_by_name(h.prune(10)).values())
    assert (len(kept & coarse), len(kept & fine)) == (4, 6)


@pytest.mark.parametrize("cut", [{"resolution": 2}, {"min_size": 3}, {"max_size": 9}])
def test_pruned_communities_do_not_return(cut, tmp_path):
    rg.hierarchy(drawn_network(2)).prune(min_evidence=20).write_graphml(tmp_path / "t.graphml")
    h = rg.read_graphml(tmp_path / "t.graphml")
    sets = as_sets(own for own in h.communities(**cut) if len(own) > 1)
    assert sets
    assert sets <= set(members_by_name(h).values())


def test_a_file_without_leaves_lists_the_members(tmp_path):
    G = nx.relabel_nodes(nx.ring_of_cliques(3, 4), {0: 'van "Dyke"', 5: "<b>"})
    h = rg.hierarchy(G)
    h.write_graphml(tmp_path / "t.graphml", leaves=False)
    tree = nx.read_graphml(tmp_path / "t.graphml")
    assert nx.is_arborescence(tree)
    assert len(tree) == 4
    lists = {data["members"] for _, data in tree.nodes(data=True) if data["n_members"] == 4}
    assert lists == {'"van ""Dyke""" 1 2 3', "4 <b> 6 7", "8 9 10 11"}
    text = (tmp_path / "t.graphml").read_text()
    (tmp_path / "t.graphml").write_text(text.replace(">8 9 10 11<", ">8 9 10 4<"))
    with pytest.raises(ValueError, match="damaged"):
        rg.read_graphml(tmp_path / "t.graphml")
    with pytest.raises(ValueError, match="without its leaves"):
        h.write_graphml(tmp_path / "t.graphml", full=True, leaves=False)


def test_foes_stay_foes_without_weights():
    G = nx.complete_graph(16)
    nx.set_edge_attributes(G, {(u, v): 3 if u % 2 == v % 2 else -1 for u, v in G.edges}, "weight")
    for data in (G, nx.to_numpy_array(G), nx.to_pandas_edgelist(G)):
        h = rg.hierarchy(data, negative="ignore", weight=None)
        assert as_sets(h.communities()) == as_sets([range(0, 16, 2), range(1, 16, 2)])
        assert h.bridges(data, weight=None).empty


@pytest.mark.parametrize("size", [60, 480])
def test_the_conductance_of_a_dense_network_is_on_its_own_weights(size):
    rng, labels = np.random.default_rng(0), np.arange(size) % 3
    A = np.triu(rng.uniform(2, 4, (size, size)) + 2 * (labels[:, None] == labels), 1)
    A, h = A + A.T, rg.hierarchy(A + A.T)
    for tree in (h, h.at(max_size=8)):
        for name in set(tree.labels().values()) - {None}:
            own = list(tree.community(name))
            expected = 1 - A[np.ix_(own, own)].sum() / A[own].sum()
            assert tree.community(name).conductance == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda h: h.at(0, k=2), "either level or k"),
        (lambda h: h.at(k=0), "k must be"),
        (lambda h: h.prune(-1), "max_communities must be"),
        (lambda h: h.prune(max_depth=1.5), "max_depth must be"),
        (lambda h: h.prune(min_evidence="much"), "min_evidence must be"),
    ],
)
def test_bad_requests_are_refused(karate, call, error):
    with pytest.raises((TypeError, ValueError), match=error):
        call(karate)
