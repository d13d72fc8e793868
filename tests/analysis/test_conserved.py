import itertools
import math
import random

import igraph as ig
import networkx as nx
import pytest

import rmnl_graph as rg


def nested(seed, joined=(), scattered=None):
    """Four pairs of groups of 20. Some pairs may be one group, and one group may have no ties."""
    rng, G = random.Random(seed), nx.empty_graph(160)
    for u, v in itertools.combinations(G, 2):
        is_pair = u // 40 == v // 40
        chance = 0.6 if u // 20 == v // 20 else 0.15 if is_pair else 0.01
        chance = 0.35 if is_pair and u // 40 in joined else chance
        chance = 0.08 if scattered in (u // 20, v // 20) else chance
        if rng.random() < chance:
            G.add_edge(u, v)
    return G


def rewired(G):
    random.seed(0)  # igraph draws from it.
    graph = ig.Graph.from_networkx(G)
    graph.rewire(10 * graph.ecount())
    return nx.Graph(graph.vs[ends]["_nx_name"] for ends in graph.get_edgelist())


def thinned(G):
    rng = random.Random(0)
    return nx.restricted_view(G, [], [edge for edge in G.edges if rng.random() > 0.7]).copy()


def statuses(h, G, size=20):
    """Give the status of each planted group that is a community, by its number."""
    table = h.conserved(G)
    found = {frozenset(h[row.community]): row.status for row in table.itertuples()}
    groups = (frozenset(range(start, start + size)) for start in range(0, 160, size))
    return {number: found[group] for number, group in enumerate(groups) if group in found}


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(nested(0))


def test_planted_changes_get_their_status(h):
    G = nested(1, joined=[0], scattered=2)
    G.remove_nodes_from(range(140, 151))
    kinds = ["merged", "merged", "lost", *["conserved"] * 4, "unmeasured"]
    assert statuses(h, G) == dict(enumerate(kinds))
    assert statuses(h, G, 40)[0] == "conserved"


def test_the_edges_are_those_among_the_shared_members(h):
    G = nested(1)
    G.remove_nodes_from(range(0, 160, 7))
    degree = dict(G.degree)

    def products(nodes):
        return sum(degree[u] * degree[v] for u, v in itertools.combinations(nodes, 2))

    table = h.conserved(nx.compose(G, nx.Graph([(1, "stranger")])))
    assert len(table) == len(h.to_dataframe(rows="communities")) - 1
    for row in table.itertuples():
        inside = G.subgraph(h[row.community])
        assert (row.n_shared, row.edges) == (len(inside), inside.size())
        assert row.expected_edges == pytest.approx(G.size() * products(inside) / products(G))


@pytest.mark.parametrize("name", ["yeast_gavin", "yeast_krogan", "cora"])
def test_real_networks_hold_when_thinned_and_not_when_rewired(name, shared_data):
    G = nx.Graph(rg.read_network(shared_data / "networks" / name / "edges.tsv"))
    h = rg.hierarchy(G)
    table = h.conserved(thinned(G))
    assert (table.query("n_members >= 8")["status"] == "conserved").mean() >= 0.8
    assert (table["status"] == "lost").mean() <= 0.01
    other, rng = rewired(G), random.Random(0)
    nx.set_edge_attributes(other, {edge: rng.paretovariate(1) for edge in other.edges}, "weight")
    for weight in ("weight", None):
        assert h.conserved(other, weight=weight)["status"].isin(["lost", "unclear"]).mean() >= 0.99


def test_a_network_without_structure_keeps_nothing(h):
    for G in (nx.gnp_random_graph(160, 0.1, 0), nx.barabasi_albert_graph(160, 8, 0)):
        assert set(statuses(h, G).values()) == {"lost"}
    assert set(statuses(h, rewired(nested(0))).values()) == {"lost"}


def test_too_few_edges_tell_nothing(h):
    for G in (nx.empty_graph(160), nx.gnm_random_graph(160, 8, 0)):
        assert set(h.conserved(G)["status"]) == {"unclear"}


def test_hubs_hide_nothing(h):
    G = nested(1)
    G.add_edges_from((hub, node) for hub in (0, 1, 50) for node in range(160))
    assert set(statuses(h, G).values()) == {"conserved"}
    # The hub's group has all the edges that it could have, and the others have none.
    assert statuses(h, nx.star_graph(159)) == dict.fromkeys(range(8), "lost") | {0: "unclear"}


def test_weights_count_in_any_unit(h):
    G, ties = nx.complete_graph(160), nested(1)
    for unit in (1e-200, 1e200):
        weights = {edge: unit * (20 if edge in ties.edges else 1) for edge in G.edges}
        nx.set_edge_attributes(G, weights, "weight")
        assert set(statuses(h, G).values()) == {"conserved"}
    assert "conserved" not in set(h.conserved(G, weight=None)["status"])


def test_few_shared_nodes(h):
    G = nested(1).subgraph([*range(20), *range(40, 60), 100])
    assert statuses(h, G) == dict.fromkeys(range(8), "unmeasured") | {
        0: "conserved",
        2: "conserved",
    }
    table = h.conserved(G, as_frame=False)
    assert [*map(math.isnan, table["q_value"])] == [s == "unmeasured" for s in table["status"]]
    with pytest.raises(ValueError, match="none of the hierarchy's nodes: it has '0'"):
        h.conserved(nx.relabel_nodes(nested(1), str))


def test_other_forms_of_the_tree_and_the_network(h, tmp_path):
    G = nested(1, joined=[0], scattered=2)
    table = h.conserved(G)
    for form in (nx.to_scipy_sparse_array(G), nx.to_pandas_edgelist(G), ig.Graph.from_networkx(G)):
        assert h.conserved(form).equals(table)
    part = h.subtree(h.communities_of(0)[-2])
    for tree in (h, part):
        tree.write_graphml(tmp_path / "tree.graphml")
        assert rg.read_graphml(tmp_path / "tree.graphml").conserved(G).equals(tree.conserved(G))
    assert statuses(part, G) == {0: "merged", 1: "merged"}
    assert statuses(part, G, 40) == {0: "conserved"}
    assert statuses(h.prune(min_size=30), G, 40)[0] == "conserved"
    assert rg.hierarchy(nx.empty_graph(1)).conserved(G).empty


def test_two_mode_data():
    def attendance(seed, own):
        rng = random.Random(seed)
        pairs = itertools.product(range(160), range(120))
        chances = {(u, f"e{e}"): own if u // 20 == e // 15 else 0.03 for u, e in pairs}
        return nx.Graph(pair for pair, chance in chances.items() if rng.random() < chance)

    h = rg.hierarchy(attendance(0, 0.6), side=range(160))
    assert [*statuses(h, attendance(1, 0.6)).values()] == ["conserved"] * 8
    assert "conserved" not in set(h.conserved(attendance(1, 0.03))["status"])
