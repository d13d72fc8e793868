"""Headers, odd cells and distances: the likelier reading is taken, or an error names both."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import rmnl_graph as rg
from rmnl_graph.cli import main
from tests.readers.checks import read

CASES = Path(__file__).parents[1] / "cases"
CLIQUE = "".join(f"{a},{b}\n" for a, b in combinations(["Alba", "Brio", "Cora", "Dano", "Eno"], 2))


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "note"),
    [
        ("header_unknown_words.csv", 8, 13, "the header"),
        ("header_lettered.csv", 8, 13, ""),
        ("neo4j_browser_table.csv", 8, 13, "the header"),
        ("missing_as_na.csv", 24, 64, "13 rows"),
        ("lists_in_both.csv", 24, 64, "lists of nodes"),
        ("r_ids_1e05.csv", 15, 30, "merged"),
        ("nbsp_in_name.csv", 8, 13, "merged"),
    ],
)
def test_the_likelier_reading_is_taken_and_noted(name, nodes, edges, note):
    graph = read((CASES / name).read_bytes(), name)
    assert (len(graph), graph.to_undirected().number_of_edges()) == (nodes, edges)
    assert note in graph.graph.get("notes", "")


@pytest.mark.parametrize("header", ["от,кому", "起点,终点", "Osoba 1,Osoba 2", "KIMDEN,KIME"])
def test_a_header_in_any_language(header):
    assert len(read(f"{header}\n{CLIQUE}")) == 5


def test_a_first_edge_is_never_lost():
    assert len(read("leaf,Alba\n" + CLIQUE)) == 6
    assert len(read("Xeno,Yara\n" + CLIQUE + "Ugo,Vera\n")) == 9
    with pytest.raises(ValueError, match=r"line 1.*set `header` if this is a header, or no header"):
        read("Xeno,Yara\n" + CLIQUE)
    assert [len(read("Xeno,Yara\n" + CLIQUE, header=h)) for h in (True, False)] == [5, 7]


def test_na_is_a_name_among_unquoted_names():
    rows = "from,to\n" + CLIQUE + "Eno,Finn\nEno,Gus\nAlba,NA\nNA,Brio\n"
    assert set(read(rows)["NA"]) == {"Alba", "Brio"}
    assert len(read("from,to\n" + CLIQUE + "oseltamivir,NA\nzanamivir,NA\n")["NA"]) == 2
    assert "NULL" not in read(rows.replace("NA", "NULL"))
    assert "NULL" in read(rows.replace("NA", '"NULL"'))


@pytest.mark.parametrize("text", ["A B\tpp\tC\nD\tpp\tA\xa0B\n", "A B,C\nD,A\xa0B\nC,D\n"])
def test_a_no_break_space_makes_no_second_node(text):
    assert set(read(text)["A B"]) == {"C", "D"}


def test_a_word_in_a_two_mode_table_is_refused_on_its_diagonal_too():
    with pytest.raises(ValueError, match="'two' is not a number"):
        read(",x,y,z\na,two,1,0\nb,0,1,1\n", side="rows")


def test_a_survey_of_several_waves_is_told_how_to_give_nominations():
    with pytest.raises(ValueError, match=r"'sch_friend11'.*nominations of one wave"):
        rg.read_network(CASES / "survey_waves_schools.csv")


def test_zeros_that_may_be_codes_need_a_choice():
    path = Path(__file__).parent / "cases" / "mode_codes_as_weights.tsv"
    with pytest.raises(ValueError, match=r"set `weight` to 2 .* or else to no weights"):
        rg.read_network(path)
    assert [rg.read_network(path, weight=w).size("weight") for w in (2, False)] == [4, 6]


def test_users_and_items_that_share_ids_need_a_choice():
    rows = "user_id,item_id\n1,2\n2,3\n"
    with pytest.raises(ValueError, match=r"set `side`.*`source` and `target`"):
        read(rows)
    assert (len(read(rows, side="user_id")), len(read(rows, source=0, target=1))) == (4, 3)


def test_repeats_count_once_and_are_noted():
    graph = rg.read_network(Path(__file__).parent / "cases" / "repeated_contacts_default.tsv")
    assert "set `weight` to count" in graph.graph["notes"]


@pytest.mark.parametrize("name", ["lists_in_both.csv", "nbsp_in_name.csv"])
def test_a_frame_gets_no_false_nodes(name):
    with pytest.raises(ValueError, match=r"read_network.*from_pandas_edgelist"):
        rg.hierarchy(pd.read_csv(CASES / name))


def test_hubs_are_not_taken_for_distances():
    rng = np.random.default_rng(0)
    levels = rng.lognormal(size=20)
    assert (
        len(rg.hierarchy(rng.lognormal(0, 0.2, (20, 20)) * (levels + levels[:, None])).nodes) == 20
    )


def test_two_delimiters_that_fit_alike_need_a_choice():
    with pytest.raises(ValueError, match="`delimiter`"):
        read("a,b;c\nd,e;f\n")


def test_the_command_asks_about_distances(capsys):
    path = str(CASES / "distances_no_header.tsv")
    assert main([path]) == 1
    error = capsys.readouterr().err
    assert "--distances" in error
    assert "--no-distances" in error
    assert main([path, "--distances"]) == main([path, "--no-distances"]) == 0


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "correlation", "braycurtis"])
def test_distances_are_refused_and_their_opposites_are_not(metric):
    rng = np.random.default_rng(0)
    distances = pdist(np.repeat(5 * rng.random((3, 8)), 6, axis=0) + rng.random((18, 8)), metric)
    with pytest.raises(ValueError, match=r"hierarchy_from_similarity\(-D\).*check_distances=False"):
        rg.hierarchy(squareform(distances))
    assert len(rg.hierarchy(squareform(distances), check_distances=False).nodes) == 18
    for weights in (2 * distances.max() - distances, 1 + rng.random(len(distances))):
        assert len(rg.hierarchy(squareform(weights)).nodes) == 18
