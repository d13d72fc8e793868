import itertools

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from examples.benchmarks.cases import load_days
from rmnl_graph.viz.plots.alluvial import untangled


def network(rng, groups, inside=0.6, outside=0.02):
    nodes = [node for group in groups for node in group]
    labels = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    chance = np.where(labels[:, None] == labels, inside, outside)
    pairs = np.argwhere(np.triu(rng.random(chance.shape) < chance, 1))
    return nx.Graph([(nodes[u], nodes[v]) for u, v in pairs])


@pytest.mark.parametrize("seed", range(8))
def test_planted_events_are_found_exactly(seed):
    rng = np.random.default_rng(seed)
    ends = np.cumsum([0, *rng.integers(20, 45, 7)])
    a, b, c, d, e, gone, late = (frozenset(range(*span)) for span in itertools.pairwise(ends))
    before, after = [a | b, c, d, e, gone], [a, b, c | d, e, late]
    change, outside = seed % 3 + 1, rng.uniform(0.005, 0.04)
    plan = [before] * change + [after] * (4 - change)
    table = rg.follow([rg.hierarchy(network(rng, g, outside=outside)) for g in plan]).to_dataframe()
    table["members"] = table.members.map(frozenset)
    name = dict(table[table.step == change - 1][["members", "name"]].values)
    found = {
        (r.event, r.members, frozenset(r.came_from))
        for r in table[table.step == change].itertuples()
    }
    assert found == {
        (event, members, frozenset(map(name.get, sources)))
        for event, members, sources in [
            ("split", a, [a | b]),
            ("split", b, [a | b]),
            ("merged", c | d, [c, d]),
            ("continues", e, [e]),
            ("arrived", late, []),
            ("departed", frozenset(), [gone]),
        ]
    }
    assert set(table.event[(table.step != change) & (table.step > 0)]) == {"continues"}
    assert table[table.members == e].name.nunique() == 1
    assert table.beyond_noise.isna().all()


def test_members_come_go_and_move():
    rng = np.random.default_rng(0)
    before = [range(30), range(30, 60), range(60, 90)]
    after = [[*range(2, 30), 100], range(31, 60), [30, *range(60, 90)]]
    days = {"Mon": rg.hierarchy(network(rng, before)), "Tue": rg.hierarchy(network(rng, after))}
    table = rg.follow(days).to_dataframe().query("label == 'Tue'")
    changes = sorted((sorted(r.gained), sorted(r.lost)) for r in table.itertuples())
    assert changes == [([], [30]), ([30], []), ([100], [0, 1])]
    assert set(table.event) == {"continues"}
    assert all(
        days["Tue"].community(r.community).members == {*r.members} for r in table.itertuples()
    )


def test_support_tells_a_real_change_from_another_draw():
    rng, groups = np.random.default_rng(0), [range(at, at + 25) for at in range(0, 100, 25)]
    plan = groups, [range(50), *groups[2:]]
    table = rg.follow(rg.hierarchy(network(rng, g), resamples=4) for g in plan).to_dataframe()
    verdicts = table[table.step == 1][["event", "beyond_noise"]].values.tolist()
    assert verdicts == [["merged", True], ["continues", False], ["continues", False]]


@pytest.mark.parametrize("seed", range(3))
def test_absent_members_are_told_from_a_real_change(seed):
    rng = np.random.default_rng(seed)
    old = [[*range(at, at + 30)] for at in range(0, 180, 30)]
    recruits, strangers = [n for group in old for n in group[:3]], [*range(200, 220)]
    new = [*(group[3:] for group in old), recruits, strangers]
    trees = [rg.hierarchy(network(rng, groups, 0.8, 0.01), resamples=4) for groups in (old, new)]
    for order, real, absent in (1, "new", "arrived"), (-1, "ended", "departed"):
        timeline = rg.follow(trees[::order])
        table = timeline.to_dataframe().query("step == 1 and event != 'continues'")
        found = {r.event: (sorted(r.members + r.lost), r.n_absent) for r in table.itertuples()}
        assert found == {real: (recruits, 0), absent: (strangers, 20)}
        assert table.set_index("event").beyond_noise.dropna().to_dict() == {real: True}
        ax = timeline.plot()
        for row in table.itertuples():
            texts = [t.get_text() for t in ax.texts if t.get_text().endswith(f"({row.event})")]
            assert [text.split(":")[0] for text in texts] == [row.name]
        (stub,) = ax.collections[-1].get_paths()
        assert np.ptp(stub.vertices[:, 1]) == pytest.approx(20)
        plt.close(ax.figure)


@pytest.mark.parametrize("size", [None, (4, 3), (10, 6)])
def test_a_crowded_diagram_has_the_largest_flows_and_clips_no_text(size):
    def cliques(*groups):
        graphs = [nx.complete_graph(f"WWWWWWWW{n}" for n in group) for group in groups]
        return rg.hierarchy(nx.union_all(graphs))

    # The largest communities have the smallest flows.
    steady = [range(at, at + 6) for at in range(0, 120, 6)]
    churning = [
        [[*range(at, at + 4), *range(at + shift, at + shift + 5)] for at in range(200, 800, 20)]
        for shift in (5, 10)
    ]
    timeline = rg.follow({"W" * 9 + str(i): cliques(*steady, *churning[i]) for i in (0, 1)}, 0)
    ax = timeline.plot(ax=size and plt.subplots(figsize=size)[1])
    ax.figure.canvas.draw()
    widths = [np.ptp(p.vertices[[0, -2], 1]) for p in ax.collections[0].get_paths()]
    assert sorted(widths) == pytest.approx([4] * 4 + [6] * 20)
    words = " ".join(text.get_text() for text in ax.texts).replace("\n", " ")
    assert "Left out: 52 of 100 communities and 26 of 50 flows." in words
    boxes = [text.get_window_extent() for text in ax.texts]
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert np.ptp(ax.transData.transform([(0, 0), (1, 0)])[:, 0]) > ax.figure.bbox.width / 5
    plt.close(ax.figure)


def test_the_classes_of_a_school_last_through_the_week(shared_data):
    days, classes = load_days(shared_data / "daily" / "highschool_2013")
    trees, h = {}, None
    for day, G in days.items():
        trees[day] = h = rg.hierarchy(G, previous=h)
    table = rg.follow(trees).to_dataframe()
    for pupils in classes:
        present = table.label.map(lambda day, pupils=pupils: len(pupils & set(days[day])))
        f1 = 2 * table.members.map(pupils.intersection).map(len) / (table.n_members + present)
        best = f1.groupby(table.step).idxmax()
        assert f1[best].min() > 0.7
        assert table.name[best].nunique() == 1


def test_the_diagram_has_every_block_and_shows_titles_as_text():
    rng = np.random.default_rng(0)
    plan = [range(40), range(40, 60)], [range(20), range(20, 40), range(40, 60)]
    first, second = (rg.hierarchy(network(rng, groups)) for groups in plan)
    ax = rg.follow({"$a$": first.with_titles({"C1": "$x^$"}), "b": second}).plot()
    ax.figure.canvas.draw()
    heights = [
        np.ptp(p.vertices[:, 1]) for blocks in ax.collections[1:] for p in blocks.get_paths()
    ]
    assert heights == pytest.approx([40, 20, 20, 20, 20])
    assert {"$a$", "b", "L1: $x^$"} < {text.get_text() for text in ax.texts}
    plt.close(ax.figure)


@pytest.mark.parametrize("seed", range(4))
def test_ribbons_that_need_not_cross_do_not(seed):
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(count) for count in (3, 6, 12)]
    halves = [np.kron(np.eye(n), [[1, 1]]) * rng.integers(2, 20, (n, 2 * n)) for n in (3, 6)]
    flows = [half[orders[i]][:, orders[i + 1]] for i, half in enumerate(halves)]

    def crosses(orders):
        for flow, rows, columns in zip(flows, orders, orders[1:], strict=False):
            # The ribbons by their left ends must be in the order of their right ends too.
            yield (np.diff(np.nonzero(flow[rows][:, columns])[1]) < 0).any()

    assert any(crosses([np.arange(len(order)) for order in orders]))
    assert not any(crosses(untangled([3, 6, 12], flows)))


def test_one_step_and_steps_without_communities(karate):
    assert set(rg.follow([karate]).to_dataframe().event) == {"new"}
    alone = rg.hierarchy(nx.empty_graph(3))
    table = rg.follow([alone, karate, alone, rg.hierarchy(nx.empty_graph(1))]).to_dataframe()
    assert (
        table.event.tolist()
        == ["arrived"] * (count := len(karate.communities())) + ["departed"] * count
    )
    plt.close(rg.follow([alone, karate, alone]).plot().figure)


def test_bad_input_names_its_cause(karate):
    for given, level, message in [
        (karate, None, "a list or a dict"),
        ([], None, "no hierarchies"),
        ({"Mon": nx.path_graph(3)}, None, "'Mon' must be a Hierarchy"),
        ([karate, karate], 7, "at step 0, level must be"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            rg.follow(given, level)
    with pytest.warns(UserWarning, match="no node of the step before"):
        rg.follow([karate, rg.hierarchy(nx.path_graph("abc"))])


def test_each_lineage_keeps_a_color_of_its_own():
    days = [nx.caveman_graph(count, 5) for count in (12, 20, 16)]
    ax = rg.follow(map(rg.hierarchy, days)).plot()
    first, second, third = (set(map(tuple, c.get_facecolors())) for c in ax.collections[2:5])
    assert list(map(len, (first, second, third))) == [12, 20, 16]
    assert first < third < second
    plt.close(ax.figure)
