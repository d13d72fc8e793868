import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

import rmnl_graph as rg
from tests.checks import planted


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(nx.relaxed_caveman_graph(12, 8, 0.15, seed=0))


def terms(rng, universe):
    found = {f"near {at}": {*universe[at : at + 8], *rng.choice(universe, 3)} for at in (0, 20, 41)}
    return found | {f"random {k}": set(rng.choice(universe, 4 + k)) for k in range(12)}


@pytest.mark.parametrize("level", [None, 0])
@pytest.mark.parametrize("counting", ["nodes", "symbols", "background"])
def test_every_row_is_fishers_test_corrected_over_all_pairs(h, level, counting):
    symbol = {node: f"g{node // 2}" if counting != "nodes" else node for node in h.nodes}
    universe = list(dict.fromkeys(symbol.values()))
    options = {} if counting == "nodes" else {"by": "s", "G": pd.DataFrame({"s": symbol})}
    groups = terms(
        np.random.default_rng(0), [*universe, *[f"x{i}" for i in range(9)] * bool(options)]
    )
    if counting == "background":
        universe = options["background"] = [*universe[3:], "x0", "x1", "x2"]
    names = (
        h.to_dataframe(rows="communities").index[1:] if level is None else {*h.labels(0).values()}
    )
    expected, inside = {}, set(universe)
    if counting != "background":
        inside &= set().union(*groups.values())
    for name in filter(None, names):
        members = {symbol[node] for node in h.community(name)} & inside
        for term, listed in groups.items():
            a, b, c = len(members & listed), len(members - listed), len(listed & inside - members)
            if members and listed & inside:
                p = fisher_exact([[a, b], [c, len(inside) - a - b - c]], "greater").pvalue
                expected[name, term] = (p, members & listed, a / (a + b) / (a + c) * len(inside))
    q_of = dict(
        zip(expected, false_discovery_control([v[0] for v in expected.values()]), strict=True)
    )
    for max_q in (0.2, 1):
        found = h.enrich(groups, level, max_q=max_q, **options).set_index(["community", "group"])
        assert (
            set(found.index)
            == {k for k, q in q_of.items() if q <= max_q and expected[k][1]}
            != set()
        )
        for key, row in found.iterrows():
            p, shared, fold = expected[key]
            assert (row.p_value, row.q_value, row.fold_enrichment) == pytest.approx(
                (p, q_of[key], fold)
            )
            assert (set(row.members), row.overlap) == (shared, len(shared))
    if level is None:
        matched = h.match(groups, **options).set_index("group").query("community != 'C0'")
        for term, row in matched.dropna(subset="community").iterrows():
            assert row.p_value == pytest.approx(expected[row.community, term][0])
            assert row.f1 == pytest.approx(found.xs(term, level="group").f1.max())


def test_isoforms_of_one_gene_are_not_three_hits():
    G = planted(10, 30)
    nx.set_node_attributes(G, {node: node // 3 for node in G}, "gene")
    rng, h = np.random.default_rng(0), rg.hierarchy(G).with_attributes(G)
    sets = [rng.choice(100, 6, replace=False).tolist() for _ in range(100)]
    assert (h.match(sets, by="gene").q_value > 0.05).all()
    assert h.enrich(sets, by="gene").empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"background": "genes.txt"}, "a collection"),
        ({"background": ["other"]}, "both the background and the network"),
        ({"max_q": 5}, "from 0 to 1"),
    ],
)
def test_bad_options_name_their_cause(h, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        h.enrich([range(8)], **options)
