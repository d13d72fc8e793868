"""Tables and matrices as people have them."""

import io
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.cli import main

CASES = Path(__file__).parents[1] / "cases"


def read(text, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return rg.read_network(io.BytesIO(text.encode()), **options)


def communities(tmp_path, name, *flags):
    assert main([str(CASES / name), *map(str, flags), "-o", str(tmp_path / "t.graphml")]) == 0
    return sorted(map(sorted, rg.read_graphml(tmp_path / "t.graphml").communities()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "options", "nodes", "edges"),
    [
        ("mail_several_recipients.csv", {}, 8, 25),
        ("mail_several_recipients.csv", {"lists": False}, 16, 17),
        ("matrix_exponents.csv", {}, 6, 15),
        ("ids_with_point_zero.csv", {}, 8, 13),
        ("ends_not_first.csv", {}, 14, 24),
        ("counts_no_row_names.csv", {"side": "rows"}, 30, 216),
        ("genes.parquet", {}, 32, 116),
    ],
)
def test_the_size_of_a_case(name, options, nodes, edges):
    G = rg.read_network((CASES / name).as_uri(), **options)
    assert (len(G), G.number_of_edges()) == (nodes, edges)


@pytest.mark.parametrize(
    ("name", "flags", "sizes"),
    [
        ("matrix_exponents.csv", [], [3, 3]),
        ("distances.csv", ["--distances"], [8, 8, 8]),
        ("cast.csv", ["--nodes", CASES / "cast_nodes.csv", "--side", "type=actor"], [4, 4]),
        ("genes.parquet", ["--enrich", CASES / "sets_plain.gmt"], [8] * 4),
    ],
)
def test_the_command_finds_the_groups_of_a_case(name, flags, sizes, tmp_path, capsys):
    assert list(map(len, communities(tmp_path, name, *flags))) == sizes
    assert "warning" not in capsys.readouterr().err


def test_the_command_takes_an_anndata_as_the_library_does(tmp_path):
    cells = pytest.importorskip("anndata").read_h5ad(CASES / "cells.h5ad")
    expected = sorted(map(sorted, rg.hierarchy(cells).communities()))
    assert communities(tmp_path, "cells.h5ad", "-o", tmp_path / "t.html") == expected
    assert len(expected) == 3
    with pytest.raises(ValueError, match="AnnData"):
        rg.read_network(CASES / "cells.h5ad")


class TestLists:
    @pytest.mark.parametrize("mark", [";", ", "])
    def test_recipients_are_split_and_share_the_weight(self, mark):
        rows = [("ann", "bo|cy"), ("bo", "cy|di"), ("cy", "di|ann|ed"), ("di", "bo")]
        text = "".join(f'{a},"{b.replace("|", mark)}",2\n' for a, b in rows)
        G = read("from,to,weight\n" + text)
        expected = {(a, b, 2) for a, others in rows for b in others.split("|")}
        assert set(G.edges(data="weight")) == expected

    def test_a_name_with_a_comma_stays_one_node(self):
        a, b, c = "Smith, John", "Smith, Ann", "Doe, John"
        assert set(read(f"from\tto\n{a}\t{b}; {c}\n{b}\t{c}\n{c}\t{a}\n")) == {a, b, c}
        assert set(read(f"from\tto\nx\t{a}\ny\t{b}\nx\t{c}\n")) == {a, b, c, "x", "y"}
        first, second = f"{a} <j@x.org>", f"{b} <a@x.org>"
        assert set(read(f"from\tto\nz@x.org\t{first}, {second}\n")) == {"z@x.org", first, second}

    def test_two_readings_need_a_choice(self):
        text = "source,target\np1,A;B\np2,B;C\np2,A;C\np3,A;B;C\n"
        with pytest.raises(ValueError, match="set `lists` to ';'"):
            read(text)
        assert (len(read(text, lists=";")), len(read(text, lists=False))) == (6, 7)


@pytest.mark.parametrize(
    ("rows", "nodes"),
    [
        ("1,2 2,3 3,NA 4,NA", "1 2 3 4"),
        ("a,b b,a c,NaN d,NaN", "a b c d"),
        ("ZA,NA NA,BW BW,ZA", "BW NA ZA"),
        ("1.0,2.0 2.0,3.0", "1.0 2.0 3.0"),
        ("1,2.0 2,3.0 3,n/a", "1 2 3"),
        ('1,"2,0" 2,"3,0" 3,"4,0" 4,"1,0"', "1 2 3 4"),
        ("1,2 2,1.000", "1 1.000 2"),
        ("1.5,2 2.0,3", "1.5 2 2.0 3"),
    ],
)
def test_gaps_and_points_at_the_ends(rows, nodes):
    assert sorted(read("\n".join(["source,target", *rows.split()]))) == nodes.split()


@pytest.mark.parametrize("form", ["%.1e", "%.18e", "%d"])
@pytest.mark.parametrize("size", [5, 6, 40])
def test_a_matrix_needs_no_labels_and_no_symmetry(form, size):
    matrix = np.random.default_rng(0).integers(1, 90, (size, size))
    np.savetxt(text := io.StringIO(), matrix, form)
    assert nx.to_numpy_array(read(text.getvalue())).tolist() == matrix.tolist()


def test_counts_without_row_names_ask_for_a_side():
    with pytest.raises(ValueError, match="set `side`"):
        rg.read_network(CASES / "counts_no_row_names.csv")


@pytest.mark.filterwarnings("ignore:'NA' was taken for no edge")
@pytest.mark.parametrize("gap", ["", "NA"])
def test_counts_may_begin_with_a_gap(gap):
    text = f"ash,elm,oak\n{gap},2,5\n4,0,1\n4,3,0\n1,1,1\n"
    G = rg.read_network(io.BytesIO(text.encode()), side="rows")
    assert dict(G.degree(["ash", "elm", "oak"], "weight")) == {"ash": 9, "elm": 6, "oak": 7}


def test_a_repeated_row_of_counts_is_named():
    with pytest.raises(ValueError, match="line 4: a row of the matrix repeats the label 'hill'"):
        read(",ash,elm,oak\nhill,2,5,1\nbog,4,0,1\nhill,4,3,0\n", side="rows")


def test_distances_are_noticed_and_correlations_are_not_taken_for_them():
    with pytest.raises(ValueError, match="look like distances"):
        rg.hierarchy(rg.read_network(CASES / "distances.csv"))
    r = abs(pd.read_csv(CASES / "expression.csv").corr())
    assert len(rg.hierarchy(read((r - np.eye(100) * r).to_csv())).nodes) == 100


def test_graphrags_relationships_need_no_options(tmp_path):
    pairs = [("SMITH, JOHN", "ACME"), ("ACME", "#1 FAN"), ("#1 FAN", "SMITH, JOHN")]
    table = pd.DataFrame(pairs, columns=["source", "target"], index=[5, 7, 9])
    table.insert(0, "id", ["3f-a", "9c-b", "77-c"])
    table.insert(1, "human_readable_id", [0, 1, 2])
    more = {"description": "a, b; c", "weight": [2.0, 7, 1], "combined_degree": 4}
    table.assign(**more, text_unit_ids=[["x"], [], ["y"]]).to_parquet(tmp_path / "r.parquet")
    G = rg.read_network(tmp_path / "r.parquet")
    assert [G.edges[pair]["weight"] for pair in pairs] == [2, 7, 1]


@pytest.mark.parametrize("kind", ["parquet", "csv"])
def test_a_folder_does_not_drop_the_weights_of_later_files(kind, tmp_path, capsys):
    table = pd.DataFrame({"source": [1, 2], "target": [2, 3]})
    for name, own in {"a": table, "b": table.assign(weight=2.5)}.items():
        getattr(own, f"to_{kind}")(tmp_path / f"{name}.{kind}", index=False)
    assert main([str(tmp_path)]) == 1
    assert "which the first one lacks" in capsys.readouterr().err


def test_a_constant_variable_is_alone_in_python_too():
    r = pd.read_csv(CASES / "correlations_with_nan.csv", index_col=0)
    with pytest.warns(UserWarning, match="NaN, as for 'flat'"):
        found = rg.hierarchy(r, negative="absolute").communities()
    assert sorted({node[0] for node in part} for part in found).count({"f"}) == 1
    assert list(map(len, found)) == [5, 5, 1]


def test_an_address_is_not_fetched():
    with pytest.raises(ValueError, match="download it"):
        rg.read_network("https://example.invalid/edges.csv")


def test_json_lines_are_not_called_cytoscapes():
    assert read('{"source": "a", "target": "b"}\n' * 2, weight=False).graph["format"] == "json"


def test_louvains_backend_may_be_passed_on():
    G = nx.barbell_graph(4, 0)
    assert len(rg.rmnl_communities(G, backend=None)) == 2
    assert list(rg.rmnl_partitions(G, backend=None)) == list(rg.rmnl_partitions(G))
