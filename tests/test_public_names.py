"""The public names are those that the manual documents. Its programs run in `test_manual.py`."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rmnl_graph as rg

PAGE = (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8")
DOCUMENTED = {
    "rg": """Community Explanation Hierarchy InductiveModel Step Timeline datasets evaluation follow
        hierarchy hierarchy_from_points hierarchy_from_similarity inductive_hierarchy
        inductive_sample_size load_hierarchy load_model read_graphml read_network rmnl_communities
        rmnl_partitions steps DaskHierarchy RMNLClustering hierarchy_on_dask load_dask_hierarchy""",
    "Hierarchy": """nodes steadiness at communities labels partitions cut prune significant subtree
        with_attributes with_titles root community communities_at communities_of community_graph
        bridges brokers explain match enrich compare conserved aggregate annotate to_linkage
        to_networkx to_igraph to_vertex_dendrogram to_newick to_dataframe save write_graphml
        write_newick classify
        write_table write_gmt write_cx2 write_annotated write_html plot plot_adjacency plot_network
        plot_community_graph plot_embedding n_levels best_level attribute_names""",
    "Community": """name title members key_members typical parent children status evidence threshold
        birth persistence conductance support q_value""",
    "Timeline": "plot to_dataframe to_dict",
    "DaskHierarchy": "part_edges save subtree to_dataframe to_hierarchy top",
}


@pytest.mark.parametrize("owner", DOCUMENTED)
def test_the_documented_names_exist_and_are_all_that_is_public(owner):
    holder, names = rg if owner == "rg" else getattr(rg, owner), DOCUMENTED[owner].split()
    assert [name for name in names if not hasattr(holder, name)] == []
    assert [name for name in dir(holder) if name[0] != "_" and name not in names] == []
    assert [name for name in names if not re.search(rf"`{name}[`(]", PAGE)] == []


@pytest.mark.parametrize(("name", "shown"), re.findall(r"^\| `(\w+)(\(.*?\))` \|", PAGE, re.M))
def test_the_api_page_shows_the_real_signature(name, shown):
    real = inspect.signature(getattr(rg.Hierarchy, name, None) or getattr(rg, name))
    plain = [p.replace(annotation=p.empty) for p in real.parameters.values() if p.name != "self"]
    assert shown == str(inspect.Signature(plain)).replace("'", '"')


def test_the_result_loads_no_picture_reader_export_or_analysis_until_it_is_used():
    code = "import sys, rmnl_graph.result; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    later = r"dask|rmnl_graph\.(viz|readers|exports|stored|analysis)"
    assert [name for name in loaded if re.match(later, name)] == []
