import dendropy
import networkx as nx
import pytest
from hypothesis import example, given

import rmnl_graph as rg
from rmnl_graph.stored.graphml_document import unescape
from tests.exports.samples import HOSTILE, caterpillar, clusters, graph_of, hostile_names


def parse(text):
    return dendropy.Tree.get(data=text, schema="newick", suppress_leaf_node_taxa=True)


def leaves(node):
    return [unescape(leaf.label) for leaf in node.leaf_nodes()]


@pytest.mark.parametrize("full", [False, True])
def test_dendropy_finds_the_same_clusters(h, full):
    tree = parse(h.to_newick(full=full))
    found = {node.label: set(leaves(node)) for node in tree.internal_nodes()}
    assert found == clusters(h, full=full)


@pytest.mark.parametrize("full", [False, True])
def test_branch_lengths_add_up_to_the_thresholds(h, full):
    tree = parse(h.to_newick(full=full))
    top = h.to_linkage()[-1, 2]
    threshold = {d["name"]: d["threshold"] for d in h.to_networkx(full=full).nodes.values()}
    for node in tree.nodes()[1:]:
        assert node.distance_from_root() == pytest.approx(top - threshold[node.label])


@given(hostile_names)
@example(HOSTILE)
def test_any_names_come_back_from_a_file_of_one_line(folder, names):
    # DendroPy takes a quoted label of one punctuation mark for the mark itself.
    names = [name * 2 + "!" if name in tuple("(),:;") else name for name in names]
    rg.hierarchy(graph_of(names)).write_newick(folder / "tree.nwk")
    [line] = (folder / "tree.nwk").read_text(encoding="utf-8").splitlines()
    assert sorted(leaves(parse(line).seed_node)) == sorted(names)


def test_nodes_with_the_same_text_stay_apart():
    text = rg.hierarchy(nx.path_graph([1, "1", "1 #0"])).to_newick()
    taxa = dendropy.Tree.get(data=text, schema="newick").taxon_namespace.labels()
    assert sorted(taxa) == ["1", "1 #0", "1 #0 #0"]


def test_a_single_node_is_a_tree():
    assert rg.hierarchy(nx.empty_graph(["only"])).to_newick() == "only;\n"


def test_a_tree_100000_deep_is_written():
    size = 100_000
    text = caterpillar(size).to_newick(full=True)
    assert text.startswith("(" * (size - 1) + "0:1.0,1:1.0)M0:1.0,2:2.0)M1:1.0,")
    assert text.endswith(",99999:99999.0)C0;\n")
    assert text.count(")") == size - 1
