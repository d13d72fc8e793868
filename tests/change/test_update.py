"""An update keeps what still holds, follows what has changed, and never gives a name twice."""

import pickle
import random

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import as_sets, assert_sound, contents, planted, shuffled


def members(h):
    return h.to_dataframe(rows="communities").members.map(frozenset).to_dict()


def saved(h, folder):
    h.save(folder / "tree.rmnl")
    return rg.load_hierarchy(folder / "tree.rmnl")


def changed(G, rng, share):
    """Return a copy in which nodes and edges have come and gone, and weights have changed."""
    G, count = G.copy(), max(1, round(share * G.size()))
    G.remove_nodes_from(rng.sample(sorted(G), count // 8))
    G.remove_edges_from(rng.sample(sorted(G.edges), count // 2))
    for node in range(max(G) + 1, max(G) + 1 + count // 4):
        G.add_node(node)
        G.add_edges_from((node, other) for other in rng.sample(sorted(G)[-60:], rng.randrange(4)))
    G.add_edges_from((rng.sample(sorted(G), 2) for _ in range(count // 2)), weight=2)
    return G


@pytest.mark.parametrize("seed", range(8))
def test_a_line_of_updates_is_sound_and_says_truly_what_has_changed(seed, tmp_path):
    rng = random.Random(seed)
    G = nx.disjoint_union(nx.powerlaw_cluster_graph(250, 2, 0.9, seed), nx.caveman_graph(6, 3))
    h = rg.hierarchy(G)
    used = set(members(h))
    for share in rng.choices([0.003, 0.02, 0.06, 0.3], k=5):
        G, earlier, before = changed(G, rng, share), h, members(h)
        h = rg.hierarchy(G, previous=earlier)
        assert contents(rg.hierarchy(G, previous=saved(earlier, tmp_path))) == contents(h)
        assert_sound(h, G)
        assert as_sets(h.communities(resolution=0)) == as_sets(nx.connected_components(G))
        now = members(h)
        for name in list(now)[1:]:
            community = h.community(name)
            assert nx.is_connected(G.subgraph(community))
            assert community.evidence > 0 if community.conductance else community.evidence >= 0
            if name in before:
                assert 2 * len(now[name] & before[name]) >= len(now[name] | before[name])
                assert community.status == ("unchanged" if now[name] == before[name] else "changed")
            else:
                assert community.status == "new"
                assert name not in used
                assert now[name] not in before.values()
        for again in (h, saved(h, tmp_path), pickle.loads(pickle.dumps(h))):
            assert set(again.to_dataframe(rows="ended").index) == set(before) - set(now)
        used |= set(now)


def test_the_same_network_gives_the_same_hierarchy(tmp_path):
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G).with_titles({"C2": "the students"})
    for network in (G, shuffled(G, 0)):
        same = rg.hierarchy(network, previous=saved(h, tmp_path))
        table = same.to_dataframe(rows="communities")
        assert set(table.pop("status")) == {"unchanged"}
        assert table.equals(h.to_dataframe(rows="communities"))
        assert (same.nodes, same.partitions()) == (list(network), h.partitions())


def test_a_few_new_nodes_rename_nothing_and_titles_stay():
    G = planted(8, 20)
    h = rg.hierarchy(G)
    h = h.with_titles({h.labels()[0]: "first"})
    G.add_edges_from((f"new {n}", 20 * n + other) for n in range(3) for other in range(4))
    update = rg.hierarchy(G, previous=h)
    assert update.labels() == h.labels() | {f"new {n}": h.labels()[20 * n] for n in range(3)}
    assert update.communities_of("new 0")[0].title == "first"
    assert update.to_dataframe(rows="communities").status[1:].tolist().count("changed") == 3


def grouped(groups, seed, density=0.4):
    """Draw edges inside some groups. A pair gets the same lot in every draw of one seed."""
    size = sum(map(len, groups))
    chance, lots = (
        np.full((size, size), 0.8 / size),
        np.random.default_rng(seed).random((size, size)),
    )
    for group in groups:
        chance[np.ix_(group, group)] = density
    return nx.from_numpy_array(np.triu(lots < chance, 1) * 1.0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("first", "second", "others"), [(30, 30, 2), (30, 30, 25), (200, 20, 12)])
def test_a_merge_and_a_split_are_followed_at_once(first, second, others, seed):
    both = first + second
    rest = [range(both + 30 * n, both + 30 * (n + 1)) for n in range(others)]
    apart, together = [range(first), range(first, both), *rest], [range(both), *rest]
    trees = [rg.hierarchy(grouped(apart, seed))]
    for groups in (together, apart):
        trees.append(rg.hierarchy(grouped(groups, seed), previous=trees[-1]))
        assert as_sets(trees[-1].communities()) == as_sets(groups)
        assert all(trees[-1].labels()[own[0]] == trees[0].labels()[own[0]] for own in rest)
    events = rg.follow(trees).to_dataframe().query("step > 0 and event != 'continues'")
    assert events.event.tolist() == ["merged", "split", "split"]


def test_a_new_group_becomes_a_community():
    G = planted(12, 20)
    h = rg.hierarchy(G)
    G.add_edges_from([*nx.complete_graph(range(240, 252)).edges, (240, 0), (241, 50), (242, 1)])
    update = rg.hierarchy(G, previous=h)
    assert as_sets(update.communities()) == as_sets([*h.communities(), range(240, 252)])
    assert update.communities_of(245)[0].status == "new"


def test_sets_of_limited_size_keep_their_names_through_an_update():
    G = nx.powerlaw_cluster_graph(400, 3, 0.8, 0)
    before = rg.hierarchy(G).at(max_size=10)
    G.add_edges_from([("new", 7), ("new", 8), (100, 200)])
    after = rg.hierarchy(G, previous=before).at(max_size=10)
    old, new = before.labels(), after.labels()
    assert np.mean([old[node] == new[node] for node in old]) > 0.85
    for name in set(new.values()) - {None}:
        is_same = members(before).get(name) == members(after)[name]
        assert (after.community(name).status == "unchanged") == is_same


def test_two_modes_and_signs_are_updated_too():
    rng, groups = np.random.default_rng(0), np.arange(60) // 20
    table = 1.0 * (rng.random((60, 60)) < np.where(groups[:, None] == groups, 0.6, 0.03))
    signed = np.triu(table - (rng.random((60, 60)) < 0.05), 1)
    for data, options in ((table, {"side": "rows"}), (signed + signed.T, {"negative": "ignore"})):
        h = rg.hierarchy(data, **options)
        data[0, 1] = data[1, 0] = 2
        assert rg.hierarchy(data, previous=h, **options).labels() == h.labels()


@pytest.mark.parametrize("other", [nx.les_miserables_graph(), shuffled(planted(), 0)])
def test_an_unrelated_network_warns_and_gets_a_new_tree(other):
    other = nx.convert_node_labels_to_integers(other) if 0 in other else other
    h = rg.hierarchy(planted())
    with pytest.warns(UserWarning, match="next to nothing in common"):
        update = rg.hierarchy(other, previous=h)
    assert update.partitions() == rg.hierarchy(other).partitions()
    assert set(members(update)) & set(members(h)) == {"C0"}


@pytest.mark.parametrize("sizes", [(1, 1), (1, 5), (5, 1), (2, 3), (30, 0)])
@pytest.mark.filterwarnings("ignore:the network has next to nothing")
@pytest.mark.filterwarnings("ignore:the network has 30 connected")
def test_tiny_and_empty_networks(sizes, tmp_path):
    before, after = (nx.path_graph(size) if size else nx.empty_graph(30) for size in sizes)
    assert_sound(saved(rg.hierarchy(after, previous=rg.hierarchy(before)), tmp_path), after)


def test_other_inputs_are_refused(karate):
    G, points = nx.karate_club_graph(), rg.hierarchy_from_points(np.arange(34.0)[:, None])
    for options, message in [
        ({"previous": points}, "only for networks"),
        ({"previous": "tree.graphml"}, "must be a Hierarchy"),
        ({"previous": karate, "noise": 0.01}, "default method"),
        ({"previous": karate, "similarity": "weight"}, "default method"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            rg.hierarchy(G, **options)


def test_two_shared_members_make_no_lineage():
    before = nx.complete_graph(40)
    after = nx.relabel_nodes(before, lambda node: node + 38)
    events = rg.follow([rg.hierarchy(before), rg.hierarchy(after)]).to_dataframe().event
    assert events.tolist() == ["new", "arrived", "departed"]


def closest(h, group):
    """Return the Jaccard index of the community that is most like a group, and that community."""
    scores = {name: len(own & group) / len(own | group) for name, own in members(h).items()}
    name = max(scores, key=scores.get)
    return scores[name], h.community(name)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["inside", "spread", "newcomers"])
def test_new_cliques_are_found(kind, seed):
    G, rng = nx.planted_partition_graph(5, 200, 0.1, 0.001, seed=seed), random.Random(seed)
    h = rg.hierarchy(G)
    pool = {
        "inside": range(400),
        "spread": rng.sample(range(1000), 400),
        "newcomers": range(1000, 1400),
    }[kind]
    size = 35 if kind == "spread" else 15
    groups = [set(pool[:size]), set(pool[200 : 200 + size])]
    for group in groups:
        G.add_edges_from(nx.complete_graph(group).edges)
        for node in group - set(h.nodes):
            G.add_edges_from((node, old) for old in rng.sample(range(200), 10))
    update, new = rg.hierarchy(G, previous=h), rg.hierarchy(G)
    for group in groups:
        score, community = closest(update, group)
        assert score >= closest(new, group)[0] > 0.7
        assert community.status == "new"
    assert set(members(h)) <= set(members(update))


@pytest.mark.parametrize("seed", range(3))
def test_a_group_that_grows_slowly_is_found_once_it_is_clear(seed):
    G, group = nx.planted_partition_graph(3, 200, 0.1, 0.001, seed=seed), set(range(20))
    h, edges = rg.hierarchy(G), list(nx.complete_graph(group).edges)
    random.Random(seed).shuffle(edges)
    for step in range(10):
        G.add_edges_from(edges[step::10])
        h, (score, found) = rg.hierarchy(G, previous=h), closest(rg.hierarchy(G), group)
        if score > 0.5 and found.evidence > 20:
            assert closest(h, set(found))[0] >= 0.5
    assert closest(h, group)[0] >= 0.9


def test_the_root_of_a_subtree_goes_on_or_ends():
    G = planted(4, 20)
    h = rg.hierarchy(G)
    part = h.subtree("C2")
    nodes, others = part.nodes, sorted(set(G) - set(part.nodes))
    assert rg.hierarchy(G.subgraph(nodes[1:]), previous=part).root.name == "C2"
    assert members(rg.hierarchy(G, previous=part))["C2"] == set(nodes)
    gone = rg.hierarchy(G.subgraph(nodes[:8] + others[:10]), previous=part)
    assert (gone.root.name, list(gone.to_dataframe(rows="ended").index)) == ("C0", ["C2"])


def test_only_the_carried_attributes_survive(tmp_path):
    G = nx.karate_club_graph()
    nx.set_node_attributes(G, 1, "secret")
    h, clubs = rg.hierarchy(G).with_attributes(G, names="club"), dict(G.nodes(data="club"))
    G.remove_node(11)
    G.add_edge("new", 0)
    update = saved(rg.hierarchy(G, previous=h), tmp_path)
    assert list(update.attribute_names) == ["club"]
    assert update.to_dataframe().club.dropna().to_dict() == {n: clubs[n] for n in G if n != "new"}
