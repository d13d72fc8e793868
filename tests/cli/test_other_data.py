"""Signed and two-mode files."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from tests.checks import as_sets
from tests.inputs.test_two_mode import DAVIS, EDGES, TABLE, WOMEN


@pytest.mark.parametrize(
    ("write", "flags"),
    [
        (lambda path: EDGES.to_csv(path, index=False), "--side woman"),
        (lambda path: EDGES.iloc[:, ::-1].to_csv(path, index=False, header=False), "--side 1"),
        (lambda path: TABLE.rename_axis("name").to_csv(path), "--side rows"),
        (lambda path: TABLE.T.to_csv(path), "--side columns"),
        (
            lambda path: nx.write_graphml(nx.compose(DAVIS, nx.Graph(top="", bottom="")), path),
            "--side bipartite=0",
        ),
    ],
)
def test_one_side_is_grouped_titled_drawn_and_saved(command, write, flags):
    write("data")
    outputs = "-o tree.graphml -o page.html -o links.png --plot network --bridges b.csv"
    status, out, _ = command(f"data {flags} --titles typical --annotated all.graphml {outputs}")
    assert status == 0
    h = rg.read_graphml("tree.graphml")
    assert as_sets(h.communities()) == as_sets([WOMEN[:9], WOMEN[9:]])
    assert h.community(h.labels()[WOMEN[0]]).title.startswith("E5, ")
    assert "E5, " in out
    assert len(nx.read_graphml("all.graphml")) == 32
    assert len(pd.read_csv("b.csv")) > 10
    assert command(f"data {flags} --subtree C1 -o part.html").status == 0


def test_the_two_columns_may_use_the_same_numbers(command):
    rows = [
        f"{user},{item}\n" for user in range(12) for item in range(12) if user // 6 != item // 6
    ]
    Path("likes.csv").write_text("user,item\n" + "".join(rows))
    assert command("likes.csv --side user -o tree.graphml").status == 0
    first = rg.read_graphml("tree.graphml").communities_of("0")[0]
    assert first.members == set("012345")
    assert first.typical[0] == "item 10"


def test_signed_correlations(command):
    signs = np.resize([1, -1], 16)
    r = np.outer(signs, signs) * np.kron([[0.9, 0.1], [0.1, 0.9]], np.ones((8, 8)))
    pd.DataFrame(r, list("abcdefghijklmnop"), list("abcdefghijklmnop")).to_csv("r.csv")
    assert "--negative ignore to drop such ties, or --negative absolute" in command("r.csv").err
    assert command("r.csv --negative absolute -o tree.graphml").status == 0
    assert as_sets(rg.read_graphml("tree.graphml").communities()) == as_sets(
        ["abcdefgh", "ijklmnop"]
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("net.tsv --side who", "--side is 'who', but the columns are"),
        ("net.tsv --side weight", "not taken for an end"),
        ("net.tsv --side kind=person", "no node has the value"),
        ("net.tsv --titles typical", "no attribute 'typical'"),
        ("--example karate-club --side rows", "does not apply"),
    ],
)
def test_a_wrong_side_names_its_cause(command, line, message):
    status, _, err = command(line)
    assert status
    assert message in err
