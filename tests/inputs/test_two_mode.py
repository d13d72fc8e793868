import io
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from examples.benchmarks.cases import load_two_mode
from examples.benchmarks.scores import two_sided_f1
from tests.checks import as_sets, contents, labels_of

DAVIS = nx.davis_southern_women_graph()
WOMEN, EVENTS = DAVIS.graph["top"], DAVIS.graph["bottom"]
TABLE = pd.DataFrame(nx.bipartite.biadjacency_matrix(DAVIS, WOMEN, EVENTS).toarray(), WOMEN, EVENTS)
EDGES = pd.DataFrame(DAVIS.edges, columns=["woman", "event"])
FORMS = {
    "graph": (DAVIS, {"side": set(WOMEN)}),
    "edges": (EDGES, {"side": "woman"}),
    "second column": (EDGES[["event", "woman"]], {"side": "woman"}),
    "rows": (TABLE, {"side": "rows"}),
    "columns": (TABLE.T, {"side": "columns"}),
    "array": (TABLE.to_numpy(), {"side": "rows", "nodes": WOMEN}),
    "sparse": (sp.csr_matrix(TABLE.T.to_numpy()), {"side": "columns", "nodes": WOMEN}),
}


@pytest.fixture(scope="module")
def women():
    return rg.hierarchy(DAVIS, side=WOMEN)


def attendance(rng, groups, size, events, members, mixing):
    own = np.arange(events)[:, None] % groups * size + rng.integers(size, size=(events, members))
    rows = np.where(
        rng.random(own.shape) < mixing, rng.integers(groups * size, size=own.shape), own
    )
    columns = np.arange(events).repeat(members)
    table = sp.csr_array((np.ones(own.size), (rows.ravel(), columns)), (groups * size, events))
    return (table > 0) * 1.0, np.arange(groups * size) // size


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_two_circles_of_the_southern_women(form, women):
    data, options = FORMS[form]
    h = rg.hierarchy(data, **options)
    assert h.nodes == WOMEN
    assert as_sets(h.communities()) == as_sets([WOMEN[:9], WOMEN[9:]])
    links = h.community_graph(data)
    assert links.size("weight") == pytest.approx(women.community_graph(DAVIS).size("weight"))
    assert 0 < links.edges[tuple(links)]["weight"] < links.size("weight") / 2


@pytest.mark.parametrize(
    ("events", "members", "mixing"), [(2500, 2, 0.3), (2000, 4, 0.5), (300, 12, 0.4), (40, 60, 0.2)]
)
def test_groups_are_found_whether_events_are_many_and_small_or_few_and_large(
    events, members, mixing
):
    rng = np.random.default_rng(events)
    table, labels = attendance(rng, 5, 40, events, members, mixing)
    assert (
        adjusted_rand_score(labels, labels_of(rg.hierarchy(table, side="rows").communities())) > 0.9
    )
    noise, _ = attendance(rng, 1, 200, events, members, 0)
    assert len(rg.hierarchy(noise, side="rows").communities()[0]) > 190


def test_real_two_mode_networks(shared_data):
    scores = []
    for case in map(load_two_mode, (shared_data / "two_mode").iterdir()):
        found = rg.hierarchy(case.adjacency, side="rows").communities()
        scores.append(two_sided_f1(labels_of(found), case.groups))
    assert len(scores) == 4
    assert np.mean(scores) >= 0.75


def test_user_1_is_not_item_1():
    rows = [(user, item, 3) for user in range(12) for item in range(12) if user // 6 != item // 6]
    ratings = pd.DataFrame(rows, columns=["user", "item", "stars"]).assign(time=10**9)
    h = rg.hierarchy(ratings, side="user", weight="stars")
    assert h.communities_of(0)[0].members == set(range(6))
    assert h.communities_of(0)[0].typical == [6, 7, 8, 9, 10]


def test_typical_nodes_are_common_inside_and_rare_outside(women):
    first = women.community(women.labels()[WOMEN[0]])
    inside, outside = TABLE[:9].sum(), TABLE[9:].sum()
    expected = (inside + outside) * inside.sum() / TABLE.to_numpy().sum()
    scores = (inside * np.log(inside.clip(1e-9) / expected))[first.typical]
    assert first.typical[0] == "E5"
    assert len(scores) == 5
    assert scores.is_monotonic_decreasing
    assert women.root.typical[0] == TABLE.sum().idxmax()
    titled = women.with_titles("typical").community(first.name)
    assert titled.title == ", ".join(first.typical[:3])
    assert women.to_dataframe(rows="communities").typical[first.name] == first.typical


def test_a_network_with_one_mode_has_no_typical_nodes(karate):
    assert karate.root.typical == []
    with pytest.raises(ValueError, match="no attribute"):
        karate.with_titles("typical")


@pytest.mark.parametrize("form", ["graph", "edges", "sparse"])
def test_it_is_saved_whole_and_drawn(form, tmp_path):
    data, options = FORMS[form]
    h = rg.hierarchy(data, resamples=2, **options)
    h.write_graphml(tmp_path / "tree.graphml")
    for again in (rg.read_graphml(tmp_path / "tree.graphml"), pickle.loads(pickle.dumps(h))):
        assert contents(again) == contents(h)
        assert again.subtree("C1").root.typical == h.community("C1").typical != []
        assert again.bridges(data).equals(h.bridges(data))
    assert h.plot_network(data).collections
    h.write_html(tmp_path / "page.html", G=data)
    assert ", ".join(map(str, h.root.typical)) in (tmp_path / "page.html").read_text("utf-8")


def test_one_huge_event_takes_no_square_of_memory():
    table, labels = attendance(np.random.default_rng(0), 200, 50, 20_000, 3, 0.05)
    table = sp.hstack((table, np.ones((10_000, 1))), format="csr")
    tracemalloc.start()
    h = rg.hierarchy(table, side="rows")
    h.community_graph(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000**2
    assert adjusted_rand_score(labels, labels_of(h.communities())) > 0.9


@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (7, 1), (3, 3)])
@pytest.mark.parametrize("value", [0, 1])
def test_the_smallest_tables(shape, value):
    h = rg.hierarchy(np.full(shape, value), side="rows", resamples=1)
    assert len(h.communities()) == (1 if value else shape[0])
    h.write_graphml("/dev/null")
    assert pickle.load(io.BytesIO(pickle.dumps(h))).nodes == list(range(shape[0]))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DAVIS, {"side": [*WOMEN, "E1"]}, "'E1'.* both ends in the side"),
        (DAVIS, {"side": WOMEN[1:]}, "Evelyn.* both ends outside the side"),
        (DAVIS, {"side": ["Nobody"]}, "'Nobody', which is not a node"),
        (DAVIS, {"side": []}, "no nodes"),
        (DAVIS, {"side": "rows"}, "a container of the graph's nodes"),
        (DAVIS, {"side": WOMEN, "similarity": "weight"}, 'needs similarity="walk"'),
        (EDGES, {"side": "man"}, r"one of the columns \['woman', 'event'\]"),
        (EDGES.assign(day=1), {"side": "day"}, "not taken for an end"),
        (-TABLE, {"side": "rows"}, "negative weight"),
        (TABLE.to_numpy(), {}, 'side="rows"'),
    ],
)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(ValueError, match=message):
        rg.hierarchy(data, **options)
