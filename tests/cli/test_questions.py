"""What a community is, whether it is real, and what becomes of it."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import rmnl_graph as rg


def test_enriched_terms_become_a_table_and_titles(command):
    Path("terms.gmt").write_text("first\t\ta0\ta1\ta2\ta3\ta4\tz1\nmixed\t\ta0\tb0\tc0\n")
    genes = [f"{letter}{number}" for letter in "abcz" for number in range(6)]
    Path("all.txt").write_text("# assayed\n" + "\n".join(genes))
    line = "net.tsv --enrich terms.gmt --background all.txt --level 0 --enriched e.csv -o t.graphml"
    assert "enriched in a community, at q <= 0.05: 1" in command(line).out
    [row] = pd.read_csv("e.csv").to_dict("records")
    assert (row["group"], row["members"]) == ("first", "a0, a1, a2, a3, a4")
    assert row["p_value"] == pytest.approx((6 * 18 + 1) / 134_596)
    assert rg.read_graphml("t.graphml").community(row["community"]).title == "first"


def test_pruning_does_not_change_the_tests(command):
    rows = [f"{letter}{n},{letter},{ord(letter) + n / 9}" for letter in "abc" for n in range(5)]
    Path("n.csv").write_text("\n".join(["id,team,age", *rows]))
    line = "net.tsv --nodes n.csv --enrich team --match team --compare age -o t.graphml"
    line += " --enriched e.csv --matches m.csv --compared c.csv"
    tables = []
    for pruning in ("", " --max-communities 1"):
        assert command(line + pruning).status == 0
        tables.append([Path(f"{name}.csv").read_text() for name in "emc"])
    assert tables[0] == tables[1]
    assert len(pd.read_csv("e.csv")) >= 3
    assert len(rg.read_graphml("t.graphml").root.children) == 1


def test_the_summary_has_steadiness_and_q_values(command):
    out = command("net.tsv --resamples 10 -o t.graphml").out
    assert "steadiness" in out
    assert "q_value" in out
    assert command("t.graphml --max-q 0.05 -o kept.graphml").status == 0
    assert len(rg.read_graphml("kept.graphml").communities()) == 3


@pytest.mark.parametrize("line", ["d9.tsv -q d10.tsv", "all.csv --over day", "all.csv --over 2"])
def test_several_files_or_a_column_are_followed(command, line):
    days = {10: nx.complete_graph(12), 9: nx.barbell_graph(6, 0)}
    for day, G in days.items():
        nx.write_edgelist(G, f"d{day}.tsv", data=False)
    rows = [(u, v, day) for day, G in days.items() for u, v in G.edges]
    pd.DataFrame(rows, columns=["from", "to", "day"]).to_csv("all.csv", index=False)
    assert command(f"{line} -o events.csv -o change.svg").status == 0
    table = pd.read_csv("events.csv", dtype=str)
    assert table.event.tolist() == ["new", "new", "merged"]
    assert table.label.str.removeprefix("d").tolist() == ["9", "9", "10"]
    assert table.came_from.iloc[-1] == "L1, L2"
    assert ">L2: " in Path("change.svg").read_text()


def test_the_summary_counts_groups_of_absent_nodes_apart(command):
    for name, start in ("a", 10), ("b", 20):
        G = nx.union(nx.complete_graph(6), nx.complete_graph(range(start, start + 6)))
        nx.write_edgelist(G, f"{name}.tsv", data=False)
    rows = [line.split() for line in command("a.tsv b.tsv").out.splitlines()]
    counts = dict(zip(rows[1], rows[3], strict=False))
    assert [counts[event] for event in ("new", "ended", "arrived", "departed")] == [*"0011"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("net.tsv --max-q 0.05", "add --resamples 20"),
        ("net.tsv --enriched e.csv", "needs --enrich"),
        ("net.tsv --background b.txt", "needs --match or --enrich"),
        ("net.tsv net.tsv", "given twice"),
        ("net.tsv --over day", "--over is 'day', but the columns are"),
        ("net.tsv --over from", "taken for nodes"),
        ("net.tsv --over weight -o tree.graphml", "a table (.csv, .tsv) or a figure"),
        ("net.tsv --over weight -k 2", "--cut does not apply"),
    ],
)
def test_a_mistake_names_its_cause(command, line, message):
    status, _, err = command(line)
    assert status
    assert message in err
