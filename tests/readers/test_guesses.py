"""A guess at the columns gives the network that was written, or an error whose advice works."""

import itertools
import random

import networkx as nx
import pytest

from tests.readers.checks import edges, read

KARATE = nx.karate_club_graph()
EXPECTED = {frozenset(map(str, edge)) for edge in KARATE.edges}


def table(header, row):
    """The karate club: the ends are {a} and {b}, and the other fields are not nodes."""
    rng, lines = random.Random(0), [header]
    for i, (a, b) in enumerate(KARATE.edges, 1):
        flags = {"f": rng.randrange(2), "g": rng.randrange(2), "kind": rng.choice(["bite", "play"])}
        times = {"date": f"2020-01-{i % 28 + 1:02}", "unix": 1385982020 + rng.randrange(10**6)}
        lines.append(row.format(i=i, a=a, b=b, x=rng.random(), **flags, **times))
    return "\n".join(lines).strip() + "\n"


def pairs(graph):
    return {frozenset(name.lstrip("n") for name in edge) for edge in graph.edges}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("When,Bird,Act,Other", "{date},{a},{kind},{b}"),
        ("When,Act,Bird,Other", "{date} 10:00,{kind},n{a},n{b}"),
        ("Site,Act,Bird,Other", "s{f},{kind},n{a},n{b}"),
        ("", "{unix} {a} {b}"),
        ("", "{date},{a},{b}"),
        ("", "{f} {g} {a} {b}"),
        ("", "{i} {b} {a}"),
        ("", "{i} {a} {b}"),
        ("", "1 {a} {b} {x}"),
        ("# part1\n# part2", "n{a} {b}"),
        ("id,friend1,friend2", "{i},{a},{b}"),
        ("from_all,to_all,who,whom", "{f},{g},{a},{b}"),
        ("Record No,who,whom", "{i}7,{a},{b}"),
        ("", "{a},n{a},{b},n{b},{x}"),
        ("", "n{a}\t1{a}\tn{b}\t1{b}\t{x}"),
        ("Bird Name,Other Name", "n{a},n{b}"),
        ("Wer,Wen", "n{a},n{b}"),
        ("Birds,,\n#from,to,weight", "{a},{b},{x}"),
        ("# BLASTP\n# Fields: query id, subject id, evalue, bit score", "n{a}\tn{b}\t0.0\t{x}"),
    ],
)
def test_the_ends_are_found_among_times_flags_and_numbers(header, row):
    graph = read(table(header, row))
    assert pairs(graph) == EXPECTED
    assert "{x}" not in row or all(0 < weight < 1 for weight in edges(graph).values())


@pytest.mark.parametrize(
    ("text", "source", "target", "count"),
    [
        (table("When,Site,Bird,Tree", "{date},s{f},b{a},t{b}"), "Bird", "Tree", 78),
        ("Id,Label,Boss\n1,a,b\n2,b,c\n", "Label", "Boss", 2),
        ("lat,lon,who,whom\n0.5,1.5,1,2\n0.25,2.5,2,3\n", "who", "whom", 2),
        ("from,to\n" + "a,b\n" * 200, "from", "to", 1),
        ("a,b,knows\n", 0, 1, 1),
    ],
)
def test_unsafe_ends_are_an_error_that_lists_the_columns(text, source, target, count):
    with pytest.raises(ValueError, match=f"`source` and `target` among .*{source}.*{target}"):
        read(text)
    assert read(text, source=source, target=target).number_of_edges() == count


@pytest.mark.parametrize(
    "text", [",a,b,c\n", "gene\ta\tb\tc", '"a" "b" "c"\n', ",1,2\n", "1 2 3 4 5"]
)
def test_the_header_of_a_matrix_is_no_edge(text):
    with pytest.raises(ValueError, match=r"cut short|no edges"):
        read(text)


def test_a_later_header_is_no_edge():
    with pytest.raises(ValueError, match="column names 'Source', 'Target': delete it"):
        read("from,to\na,b\nSource,Target\nb,c\n")
    assert len(read("from,to\na,b\nb,c\n")) == 3


@pytest.mark.parametrize(
    "rows",
    [
        list(itertools.combinations("abcde", 2)),
        [*itertools.permutations("abc", 2), *itertools.permutations("defg", 2)],
        list(itertools.product("abc", "wxyz")),
    ],
)
def test_all_pairs_are_no_network_until_the_tie_is_chosen(rows):
    lines = [f"{a},{b},{str(i % 3 == 0).upper()}\n" for i, (a, b) in enumerate(rows)]
    text = "ego,alter,friends\n" + "".join(lines)
    with pytest.raises(ValueError, match=r"every pair.*'friends'"):
        read(text)
    graph = read(text, weight="friends")
    assert {(a, b) for a, b in rows if graph[a][b]["weight"]} == set(rows[::3])


@pytest.mark.parametrize(
    "rows",
    [
        [(0, i, 1 + i % 3) for i in range(1, 1500)],
        [(i, i + 1, 1 + i % 9) for i in range(12)],
        [(i, i // 2, 1 + i % 9) for i in range(1, 20)],
        [(f"user{i // 3}", f"film{i % 7}", 1 + i % 5, 1 + i % 4) for i in range(20)],
        [(1000000000 + i, 1000000100 + i % 7, 1 + i % 5) for i in range(40)],
    ],
)
def test_stars_chains_trees_and_ratings_keep_their_first_two_columns(rows):
    graph = read("\n".join(" ".join(map(str, row)) for row in rows))
    assert edges(graph) == {tuple(sorted(map(str, row[:2]))): row[2] for row in rows}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,weight\na,b,1\nb,c,NA\n",
        "*Vertices 3\n*Edges\n1 2 1\n2 3 x\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 x\n",
        "nodedef>name\na\nb\nc\nedgedef>node1,node2,weight\na,b,1\nb,c,x\n",
        "dl n=3 format=edgelist1 data:\n1 2 1\n2 3 x\n",
        "%%MatrixMarket matrix array real general\n2 2\n0\nx\n1\n0\n",
        ",a,b,c\na,0,1,0\nb,x,0,1\nc,0,1,0\n",
    ],
)
def test_no_weights_are_advised_only_where_that_helps(text):
    with pytest.raises(ValueError, match="is not a number") as fault:
        read(text)
    if "no weights" in str(fault.value):
        assert read(text, weight=False).number_of_edges() == 2
    else:
        with pytest.raises(ValueError, match="is not a number"):
            read(text, weight=False)


def test_nominations_may_be_floats_and_have_codes_for_nobody():
    graph = read("age,id,choice1,choice2,choice3\n9,1,2.0,3.0,\n9,2,1.0,0,NA\n8,3,,,\n")
    assert set(edges(graph)) == {("1", "2"), ("1", "3"), ("2", "1")}


def test_a_multiline_adjacency_list_is_refused_by_name():
    lines = list(nx.generate_multiline_adjlist(KARATE))
    with pytest.raises(ValueError, match="multiline adjacency list"):
        read("\n".join(lines))


def test_a_nominee_without_a_row_is_pointed_out():
    graph = read("id,choice1,choice2,choice3\n1,2,3,99\n2,1,,\n3,,,\n")
    assert "'99' have no row" in graph.graph["notes"]


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_table_of_categories_is_refused_with_its_columns(seed):
    rng = random.Random(seed)
    kinds = {"gene": 25, "drug name": 30, "organism": 3, "action": 4, "source db": 5, "added by": 5}
    headings = rng.sample(list(kinds), len(kinds))
    rows = [
        [f"{'db' if kinds[h] == 5 else h}{rng.randrange(kinds[h])}" for h in headings]
        for _ in range(80)
    ]
    text = "".join(",".join(row) + "\n" for row in [headings, *rows])
    with pytest.raises(ValueError, match=r"set `source` and `target` among.*'drug name'"):
        read(text)
    assert len(read(text, source="gene", target="drug name")) > 40
