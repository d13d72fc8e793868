import gzip
from math import comb

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import rmnl_graph as rg
from tests.exports.samples import HOSTILE, clusters, graph_of
from tests.viz.trees import animals

G = nx.ring_of_cliques(4, 8)
CLIQUES = {f"clique {k}": set(range(8 * k, 8 * k + 8)) for k in range(4)}
LABELS = {node: name for name, members in CLIQUES.items() for node in members}


@pytest.fixture(scope="module")
def ring():
    return rg.hierarchy(G)


@pytest.fixture(scope="module")
def novel():
    return rg.hierarchy(nx.les_miserables_graph())


def test_the_table_is_what_a_search_of_all_pairs_gives(novel):
    communities, n, rng = clusters(novel), 77, np.random.default_rng(0)
    groups = [set(rng.choice(novel.nodes, size).tolist()) for size in (1, 2, 5, 9, 30, 200)]
    groups += [{*sorted(members)[1:], "Javert"} for members in communities.values()]
    table = novel.match([group | {"a stranger"} for group in groups])
    for group, row in zip(groups, table.itertuples(), strict=True):
        f1 = {name: 2 * len(group & c) / (len(group) + len(c)) for name, c in communities.items()}
        assert row.f1 == f1[row.community] == max(f1.values())
        found = communities[row.community]
        k, size = len(group), len(found)
        assert (row.overlap, row.group_size, row.missing) == (len(group & found), k, 1)
        ways = sum(comb(k, x) * comb(n - k, size - x) for x in range(row.overlap, size + 1))
        assert row.p_value == pytest.approx(ways / comb(n, size))
    unlisted = np.ones(len(groups) * (len(communities) - 1))
    expected = false_discovery_control(np.append(table["p_value"], unlisted))[: len(groups)]
    np.testing.assert_allclose(table["q_value"], expected)


def test_random_groups_are_not_significant(novel):
    rng, smallest = np.random.default_rng(0), []
    for _ in range(20):
        groups = [rng.permutation(novel.nodes)[: rng.integers(3, 20)] for _ in range(100)]
        table = novel.match(groups)
        assert (table["p_value"] < 0.05).sum() > 5  # So the correction is what does it.
        smallest.append(table["q_value"].min())
    assert np.mean(np.array(smallest) < 0.05) <= 0.05


def test_all_forms_of_groups_agree(ring, tmp_path):
    expected = ring.match(CLIQUES)
    assert [ring.community(name).members for name in expected["community"]] == [*CLIQUES.values()]
    labelled = G.copy()
    nx.set_node_attributes(labelled, LABELS, "label")
    lines = ["\t".join([name, "", *map(str, members)]) for name, members in CLIQUES.items()]
    (tmp_path / "a.gmt").write_text("\n".join(lines))
    (tmp_path / "a.gmt.gz").write_bytes(gzip.compress("\r\n".join(lines).encode("utf-16")))
    symbols = pd.DataFrame({"symbol": [f"S{node}" for node in G]})
    by_symbol = {name: [f"S{node}" for node in members] for name, members in CLIQUES.items()}
    for found in (
        ring.match(LABELS),
        ring.match(pd.Series(LABELS | {99: None})),
        ring.match(pd.Series(CLIQUES)),
        ring.match("label", G=labelled),
        ring.with_attributes(labelled).match("label"),
        ring.match(str(tmp_path / "a.gmt")),
        ring.match(tmp_path / "a.gmt.gz"),
        ring.match(by_symbol, G=symbols, by="symbol"),
    ):
        pd.testing.assert_frame_equal(found, expected)


def test_another_hierarchy_tracks_its_communities():
    renamed = animals(["oak", "cat", "elm", "dog", "wolf", "lion", "yeti", "Zoë"])
    table = animals().match(renamed).set_index("group")
    assert table.loc[["C2", "C3", "C4"], "community"].tolist() == ["C2", "C4", "C3"]
    assert table.loc["C2", ["overlap", "f1", "missing"]].tolist() == [2, 0.8, 1]


def test_our_own_gene_sets_match_whatever_the_names(tmp_path):
    names = [name for name in HOSTILE if name == name.strip() or not name.isprintable()]
    h = rg.hierarchy(graph_of(names))
    h.write_gmt(tmp_path / "own.gmt")
    table = h.match(tmp_path / "own.gmt")
    assert table["group"].tolist() == table["community"].tolist()
    assert (table["f1"] == 1).all()


def test_only_significant_matches_become_titles(ring):
    table = ring.match(
        {"fair": range(6), "exact": range(8), "chance": {8, 16}, "absent": {99}},
        background="network",
    )
    assert table.iloc[3, 1:8].tolist() == [None, 0, 0, 1, 1, 0, 1]
    titled = ring.with_titles(table)
    first, second = (ring.labels()[node] for node in (0, 8))
    assert titled.community(first).title == "exact"
    assert titled.community(second).title == ring.community(second).title


@pytest.mark.parametrize(
    ("groups", "error", "message"),
    [
        ({}, ValueError, "no groups"),
        ({"a": {"yeti"}}, ValueError, "no member of any group.*'cat'"),
        ({"a": {"cat"}, "dog": "b"}, TypeError, "not both"),
        (["cat", {"dog"}], TypeError, "group 0 must be a collection"),
        ([[["cat"]]], TypeError, "no node"),
        (7, TypeError, "not int"),
        ("legs", ValueError, "no attribute 'legs'"),
        ("none.gmt", FileNotFoundError, "none.gmt"),
    ],
)
def test_bad_groups_are_refused(groups, error, message):
    with pytest.raises(error, match=message):
        animals().match(groups)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\t\tcat\nb,,dog\n", "line 2: .*with tabs"),
        (b"a\tcats\n", "third column"),
        ("набор\t\tcat".encode("cp1251"), "save it as UTF-8$"),
    ],
)
def test_a_bad_gmt_file_is_refused_with_its_line(content, message, tmp_path):
    (tmp_path / "bad.gmt").write_bytes(content)
    with pytest.raises(ValueError, match=f"bad.gmt.*{message}"):
        animals().match(tmp_path / "bad.gmt")


def test_gmt_as_a_spreadsheet_or_enrichr_writes_it(tmp_path):
    text = '# comment\n"a, b"\t\t cat \tlion\t\t\n\t\t\nc\t\toak,1.0\telm,0.5\n'
    (tmp_path / "a.gmt").write_text(text, "utf-8-sig")
    table = animals().match(tmp_path / "a.gmt")
    assert table[["group", "f1", "missing"]].to_numpy().tolist() == [["a, b", 1, 0], ["c", 1, 0]]
