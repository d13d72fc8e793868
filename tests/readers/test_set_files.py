"""Gene sets in the layouts in which people have them."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.side_files import read_node_table

CASES = Path(__file__).parents[1] / "cases"
NAMES = [f"{name} complex" for name in ("alpha", "beta", "delta", "gamma")]
_ROWS = [line.split("\t") for line in (CASES / "sets_plain.gmt").read_text().splitlines()]
GENES = {name: genes for name, _, *genes in sorted(_ROWS)}


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(rg.read_network(CASES / "genes.tsv"))


def titles(h, groups):
    found = h.enrich(groups, level=0)
    assert found.overlap.tolist() == [8] * 4
    return sorted(c.title for c in h.with_titles(found).root.children)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name",
    [
        "plain.gmt",
        "complex_table.txt",
        "names_in_column_2.gmt",
        "term2gene.tsv",
        "term2gene_named.tsv",
    ],
)
def test_the_sets_are_found_by_name(h, name):
    assert titles(h, CASES / f"sets_{name}") == NAMES
    if not name.endswith("gmt"):
        assert titles(h, pd.read_csv(CASES / f"sets_{name}", sep="\t")) == NAMES


@pytest.mark.parametrize("name", ["no_description", "comma_after_name"])
def test_members_in_the_first_columns_count(h, name):
    assert titles(h, CASES / f"sets_{name}.gmt") == NAMES
    assert "as members" in h.match(CASES / f"sets_{name}.gmt").attrs["report"]


def test_a_synonym_counts_only_for_a_node_that_no_symbol_finds():
    h = rg.hierarchy(rg.read_network(CASES / "staff_edges.csv"))
    found = h.match(CASES / "synonyms.gaf")
    assert dict(zip(found.group, found.group_size, strict=True)) == {
        f"GO:999000{k}": 6 for k in (1, 2, 3)
    }


def test_gaf_is_read_without_its_negations(h):
    path = CASES / "sets_annotations.gaf"
    for groups in (path, pd.read_csv(path, sep="\t", comment="!", header=None)):
        assert h.match(groups)[["overlap", "group_size"]].values.tolist() == [[8, 8]] * 4


def test_sets_of_one_name_are_told_apart(h):
    found = h.match(CASES / "sets_same_name.gmt")
    assert found.group.nunique() == 5
    assert "same name" in found.attrs["report"]


def test_few_finds_come_with_their_cause(h):
    with pytest.warns(UserWarning, match="only 1 of the groups' 32 .* 31 more .* letter case"):
        h.enrich(CASES / "sets_other_case.gmt")
    with pytest.raises(ValueError, match="8 more would be found without a version"):
        h.enrich({"a": [f"{gene}.3" for gene in GENES[NAMES[0]]]})
    ids = pd.DataFrame({"entrez": range(100, 132)}, index=h.nodes)
    with pytest.raises(ValueError, match="by the attribute 'entrez'"):
        h.with_attributes(ids).enrich({"a": range(100, 108)})


def test_a_background_of_hits_gets_a_warning(h):
    with pytest.warns(UserWarning, match="29 of the 32 nodes are outside"):
        h.enrich(GENES, background=(CASES / "background_small.txt").read_text().split())


@pytest.mark.parametrize(
    "header",
    [
        "ComplexID|ComplexName|Organism|Synonyms|subunits(UniProt IDs)|GO ID|subunits(Gene name)|"
        "PubMed ID",
        "complex_id|complex_name|organism|synonyms|subunits_uniprot_id|go_id|subunits_gene_name|pmid",
    ],
)
def test_corum_is_read_for_the_networks_organism_and_names(h, header, tmp_path):
    lines = [header.replace("|", "\t")]
    for organism, count in (("Mouse", 3), ("Human", 8), ("Pig", 2)):
        for name, genes in GENES.items():
            members = genes[:count]
            ids = ";".join(f"P{gene}" for gene in members)
            cells = [len(lines), name, organism, '5" cap', ids, "GO:1;GO:2", ";".join(members), 7]
            lines.append("\t".join(map(str, cells)))
    (path := tmp_path / "allComplexes.txt").write_text("\n".join(lines))
    assert titles(h, path) == titles(h, pd.read_csv(path, sep="\t")) == NAMES
    assert "organism 'Human'" in h.match(path).attrs["report"]
    ids = pd.DataFrame({"uniprot": [f"P{gene}" for gene in h.nodes]}, index=h.nodes)
    assert h.match(path, G=ids, by="uniprot").overlap.tolist() == [8] * 4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize("order", [["term", "gene"], ["gene", "term"], ["gene", "id", "term"]])
def test_terms_and_genes_come_in_any_order(h, header, delimiter, order, tmp_path):
    rows = [(f"GO:{NAMES.index(name)}", name, gene) for name in GENES for gene in GENES[name]]
    table = pd.DataFrame(rows, columns=["id", "term", "gene"])[order]
    table.to_csv(path := tmp_path / "sets.txt", sep=delimiter, header=header, index=False)
    assert titles(h, path) == titles(h, table) == titles(h, table.set_index(order[0])) == NAMES


def test_a_column_may_hold_lists(h):
    assert titles(h, pd.DataFrame({"term": NAMES, "genes": list(GENES.values())})) == NAMES


def test_measurements_are_no_groups(h):
    with pytest.raises(ValueError, match="measurements"):
        h.enrich(CASES / "genes_logfc.csv")


def test_a_no_break_space_does_not_hide_a_node(tmp_path):
    (sets := tmp_path / "s.gmt").write_text("S\tabout\tA\xa0B\tC\tD\n", encoding="utf-8")
    tree = rg.hierarchy(nx.relabel_nodes(nx.barbell_graph(3, 0), {0: "A B", 1: "C", 2: "D"}))
    assert tree.match(sets).overlap.tolist() == [3]
    (table := tmp_path / "n.csv").write_text("name,age\nA\xa0B,3\nC,4\n", encoding="utf-8")
    assert read_node_table(table, ["A B", "C"], Reading()) == [{"age": 3}, {"age": 4}]
