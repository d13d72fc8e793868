"""What a viewer shows of the files when it fits them into a window of 1,000 pixels."""

import json

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import rmnl_graph as rg


@pytest.fixture(scope="module", params=["small", "networks/yeast_collins", "large/bioplex"])
def whole(request):
    if request.param == "small":
        return rg.hierarchy(nx.les_miserables_graph())
    folder = request.getfixturevalue("shared_data") / request.param
    return rg.hierarchy(rg.read_network(next(folder.glob("edges.tsv*"))))


@pytest.fixture(params=[None, 50])
def h(whole, request):
    return whole.prune(request.param) if request.param else whole


def in_pixels(nodes):
    """Return the 30 largest communities, their places, and the pixels in a unit."""
    scale = 1000 / np.ptp([(node["x"], node["y"]) for node in nodes], axis=0).max()
    largest = sorted((n for n in nodes if n["n_members"] > 1), key=lambda n: -n["n_members"])[:30]
    return largest, scale * np.array([(node["x"], node["y"]) for node in largest]), scale


def test_the_largest_communities_are_large_and_apart_in_graphml(h, tmp_path):
    h.write_graphml(tmp_path / "tree.graphml")
    tree = nx.read_graphml(tmp_path / "tree.graphml")
    largest, places, scale = in_pixels([data for _, data in tree.nodes(data=True)])
    radii = scale * np.array([node["size"] for node in largest])
    assert radii.min() >= 6  # From there on, sigma.js writes the label.
    assert (pdist(places) >= pdist(radii[:, None], lambda a, b: a[0] + b[0])).all()
    assert all(0 < d["weight"] <= 25 and d["color"][0] == "#" for *_, d in tree.edges(data=True))


def test_their_labels_can_be_read_in_cx2(h, tmp_path):
    h.write_cx2(tmp_path / "tree.cx2")
    aspects = {
        k: v for part in json.loads((tmp_path / "tree.cx2").read_text()) for k, v in part.items()
    }
    mapping = aspects["visualProperties"][0]["nodeMapping"]
    font, fill = (
        mapping[f"NODE_{key}"]["definition"]["attribute"]
        for key in ("LABEL_FONT_SIZE", "BACKGROUND_COLOR")
    )
    largest, _, scale = in_pixels([node | node["v"] for node in aspects["nodes"]])
    assert np.median([scale * node[font] for node in largest]) >= 11
    assert min(min(bytes.fromhex(node[fill][1:])) for node in largest) > 150
