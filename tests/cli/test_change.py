"""Updates, times, cuts and prunings through the command."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import rmnl_graph as rg

CASES = Path(__file__).parents[1] / "cases"


def steps_of(command, line):
    result = command(f"{line} -o events.csv")
    assert result.status == 0, result.err
    return pd.read_csv("events.csv", dtype=str).label.unique().tolist()


def dated(*labels):
    rows = (f"{u},{v},{label}\n" for label in labels for u, v in nx.complete_graph(4).edges)
    Path("log.csv").write_text("source,target,when\n" + "".join(rows))
    return "log.csv --over when"


def test_a_saved_tree_is_updated_in_place(command):
    command("net.tsv -o t.graphml --no-leaves")
    before = rg.read_graphml("t.graphml").labels()
    rows = [row for row in Path("net.tsv").read_text().splitlines() if "c" not in row]
    Path("net.tsv").write_text("\n".join([*rows, "new\ta1\t2", "new\ta2\t2"]))
    result = command("net.tsv --previous t.graphml -o t.graphml --communities c.csv --ended e.csv")
    assert "1 unchanged, 1 changed, 0 new" in result.out
    assert rg.read_graphml("t.graphml").labels()["new"] == before["a1"]
    assert pd.read_csv("c.csv", index_col=0).status[before["b0"]] == "unchanged"
    assert pd.read_csv("e.csv").name.tolist() == [before["c0"]]


@pytest.mark.parametrize(
    ("line", "steps"),
    [
        ("dates_day_first.csv --over date", ["20/12/2023", "15/01/2024", "03/02/2024"]),
        ("months_unpadded.csv --over month", ["2024-9", "2024-10", "2024-11"]),
        ("dates_with_times.csv --over sent --period month", ["2024-01", "2024-02", "2024-03"]),
        ("dates_day_first.csv --over date --period year", ["2023", "2024"]),
        ("dates_day_first.csv --over date --period week", ["2023-W51", "2024-W03", "2024-W05"]),
    ],
)
def test_steps_are_in_the_order_of_time(command, line, steps):
    assert steps_of(command, f"{CASES}/{line}") == steps


@pytest.mark.parametrize(
    "labels",
    [
        ["12/20/23", "1/15/24", "2/3/24"],
        ["31.12.2023", "1.2.2024", "2.1.2025"],
        ["Dec 2023", "Jan 2024", "February 2024"],
        ["2024-01-01T09:00+09:00", "2024-01-01T01:00Z", "2024-01-01 02:00"],
        ["2024-W09", "2024-W10", "2025-W01"],
    ],
)
def test_dates_are_read_as_people_write_them(command, labels):
    assert steps_of(command, dated(*labels[::-1])) == labels


def test_conditions_stay_in_their_order_and_unix_times_have_periods(command):
    assert steps_of(command, dated("t2", "t1", "day 3")) == ["t2", "t1", "day 3"]
    assert steps_of(command, dated(1710000000, 1700000000) + " --period day") == [
        "2023-11-14",
        "2024-03-09",
    ]
    assert "is not a date" in command(dated("control", "treated") + " --period day").err


def test_ambiguous_dates_are_asked_about(command):
    line = dated("01/02/2024", "02/01/2024")
    assert "set --dates to day-first or month-first" in command(line).err
    assert steps_of(command, f"{line} --dates day-first") == ["02/01/2024", "01/02/2024"]
    assert steps_of(command, f"{line} --dates month-first") == ["01/02/2024", "02/01/2024"]
    assert "cannot start with the day" in command(dated("13/01/2024", "01/13/2024")).err
    assert "--period" in command(f"{CASES}/dates_with_times.csv --over sent").err


@pytest.mark.parametrize("flag", ["", "--independent"])
def test_a_step_with_other_nodes_gets_a_warning(command, flag):
    result = command(f"{CASES}/steps_disjoint.csv --over year -o events.csv -q {flag}")
    assert result.err.startswith("rmnl-graph: warning: step '2023' has no node")
    events = pd.read_csv("events.csv").groupby("label").event.agg(list)
    assert (events[2023].count("departed"), events[2024].count("arrived")) == (2, 2)


@pytest.mark.parametrize("flags", ["--resolution 3", "-k 4", "--max-size 9", "--max-communities 4"])
def test_a_cut_or_pruning_acts_on_every_output(command, flags):
    outputs = "-o t.graphml -o n.csv --communities c.csv --bridges b.csv"
    assert command(f"--example les-miserables {flags} {outputs}").status == 0
    G = nx.les_miserables_graph()
    name, number = flags.lstrip("-").replace("-", "_").split()
    expected = (rg.hierarchy(G).prune if "comm" in name else rg.hierarchy(G).at)(
        **{name: int(number)}
    )
    assert rg.read_graphml("t.graphml").labels() == expected.labels()
    names = pd.read_csv("n.csv", index_col=0).community_name.dropna().to_dict()
    assert names == {node: name for node, name in expected.labels().items() if name}
    assert (
        pd.read_csv("c.csv").name.tolist()
        == expected.to_dataframe(rows="communities").index.tolist()
    )
    assert pd.read_csv("b.csv").other.tolist() == expected.bridges(G).other.tolist()
    name = max(names.values(), key=lambda name: int(name[1:]))
    assert command(f"t.graphml --subtree {name} -o part.csv").status == 0
    assert set(pd.read_csv("part.csv").node) == expected.community(name).members
