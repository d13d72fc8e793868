import datetime
import io

import networkx as nx
import openpyxl
import pytest

from tests.readers.checks import edges, read

EXPECTED = {("a", "b"): 2, ("b", "c"): 0.5}
MATRICES = {
    "pandas": ",a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "named corner": "gene\ta\tb\tc\na\t0\t2\t0\nb\t2\t0\t0.5\nc\t0\t0.5\t0\n",
    "R's write.table": '"a" "b" "c"\n"a" 0 2 0\n"b" 2 0 0.5\n"c" 0 0.5 0\n',
    "Gephi": ";a;b;c\na;0;2;0\nb;2;0;0,5\nc;0;0,5;0\n",
    "title": "Ties,,,\n,a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "columns in capitals": ",A,B,C\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "corner like a comment": "#gene,a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "groups over the labels": ",men,,women\n,a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "upper triangle": ",a,b,c\na,-,2,\nb,,-,0.5\nc,,,-\n",
    "lower triangle": ",a,b,c\na,0\nb,2,0\nc,0,0.5,0\n",
    "NA on the diagonal": ",a,b,c\na,NA,2,0\nb,2,NA,0.5\nc,0,0.5,NA\n",
    "rows in another order": ",a,b,c\nc,0,0.5,0\na,0,2,0\nb,2,0,0.5\n",
    "column labels alone": "a,b,c\n0,2,0\n2,0,0.5\n0,0.5,0\n",
    "row labels alone": "a,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n",
    "R's made-up columns": '"","V1","V2","V3"\n"a",0,2,0\n"b",2,0,0.5\n"c",0,0.5,0\n',
}


@pytest.mark.parametrize("kind", MATRICES)
def test_a_symmetric_matrix_is_undirected_and_not_doubled(kind):
    graph = read(MATRICES[kind])
    assert edges(graph) == EXPECTED
    assert graph.graph["format"] == "matrix"


def test_an_asymmetric_matrix_is_directed_and_keeps_lone_nodes():
    graph = read(",1,2,3,4\n1,0,1,0,0\n2,0,0,3,0\n3,1,0,0,0\n4,0,0,0,0\n")
    assert edges(graph) == {("1", "2"): 1, ("2", "3"): 3, ("3", "1"): 1}
    assert len(graph) == 4


def test_labels_that_r_has_respelt_still_match():
    assert edges(read(",Jon.Snow,X7\nJon Snow,0,1\n7,1,0\n")) == {("7", "Jon Snow"): 1}


def test_bare_numbers_are_a_matrix_if_square():
    assert edges(read("0 1 0\n1 0 2\n0 2 0\n")) == {("1", "2"): 1, ("2", "3"): 2}
    assert edges(read("0 1\n3 0\n", format="matrix")) == {("1", "2"): 1, ("2", "1"): 3}


@pytest.mark.parametrize("labelled", [True, False])
def test_a_matrix_may_be_longer_than_the_sample(labelled):
    ring = nx.cycle_graph(map(str, range(1, 601)))
    text = nx.to_pandas_adjacency(ring).to_csv(index=labelled, header=labelled)
    assert edges(read(text)) == dict.fromkeys(edges(ring), 1)


def test_other_columns_than_rows_make_a_two_mode_network():
    text = ",chess,golf,choir\nAnn,1,0,1\nBob,0,1,0\n"
    expected = {("Ann", "chess"): 1, ("Ann", "choir"): 1, ("Bob", "golf"): 1}
    assert edges(read(text)) == edges(read("who" + text, format="matrix")) == expected
    with pytest.raises(ValueError, match="`format`"):
        read("who" + text)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if "padded" in sheets:
        book["padded"]["A1"].number_format = "000"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


EDGE_ROWS = [["From", "To", "Weight"], ["a", "b", 2], ["b", "c", 0.5]]


def test_the_sheet_of_edges_is_found_under_a_title_and_a_margin():
    rows = [["Survey"], [], *EDGE_ROWS]
    graph = read(workbook(people=[["Id", "Age"], ["a", 3]], data=[[None, *row] for row in rows]))
    assert edges(graph) == EXPECTED
    assert graph.graph["sheet"] == "data"


def test_a_sheet_may_hold_a_matrix():
    rows = [[None, "a", "b", "c"], ["a", None, 2], ["b", 2, None, 0.5], ["c", None, 0.5]]
    assert edges(read(workbook(ties=rows))) == EXPECTED


def test_rival_sheets_are_in_doubt_until_one_is_chosen():
    data = workbook(May=[EDGE_ROWS[0], ["x", "y", 1]], June=EDGE_ROWS)
    with pytest.raises(ValueError, match="all hold edges: set `sheet`"):
        read(data)
    assert edges(read(data, sheet="june")) == edges(read(data, sheet=1)) == EXPECTED
    with pytest.raises(ValueError, match="the sheets are 'May', 'June'"):
        read(data, sheet="July")


def test_cells_are_named_as_excel_shows_them():
    assert list(read(workbook(padded=[[7, 8.0], [8, "007"]]))) == ["007", "8"]


def test_a_name_that_excel_made_a_date_is_pointed_out():
    rows = [*EDGE_ROWS, [datetime.date(2024, 9, 2), "a", 1]]
    assert "cell A4" in read(workbook(genes=rows)).graph["notes"]


def test_a_fault_in_a_sheet_gives_its_row():
    with pytest.raises(ValueError, match="line 5: the weight 'high'"):
        read(workbook(edges=[*EDGE_ROWS, [], ["a", "c", "high"]]))
    with pytest.raises(ValueError, match="cut short or damaged"):
        read(workbook(edges=EDGE_ROWS)[:-200])
