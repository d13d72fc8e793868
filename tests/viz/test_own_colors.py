"""Palettes, color maps, and a value for each community."""

import json

import networkx as nx
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex

import rmnl_graph as rg

G = nx.ring_of_cliques(12, 5)
POSITIONS = {node: (node, node % 5) for node in G}


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(G)


def node_colors(h, ax, **options):
    dots = h.plot_network(G, pos=POSITIONS, ax=ax, **options).collections[1]
    nodes = dots.get_offsets()[:, 0].astype(int).tolist()
    return dict(zip(nodes, map(to_hex, dots.get_facecolors()), strict=True))


def test_a_palette_gives_more_communities_a_color_of_their_own(h, new_axes):
    colors = node_colors(h, new_axes(), palette="tab20")
    assert set(colors.values()) == set(map(to_hex, colormaps["tab20"].colors[:12]))
    assert set(node_colors(h, new_axes(), palette=["red", "b"]).values()) == {"#ff0000", "#0000ff"}


def test_a_palette_may_name_communities_or_classes(h, new_axes):
    by_name = node_colors(h, new_axes(), palette={h.labels()[7]: "red"})
    by_class = node_colors(h, new_axes(), color={n: n // 5 for n in G}, palette={1: "red"})
    for colors in (by_name, by_class):
        assert {node for node in G if colors[node] == "#ff0000"} == set(range(5, 10))


def test_signed_values_of_communities_part_in_the_middle_of_the_color_map(h, new_axes):
    values = pd.Series({h.labels()[5 * k]: k - 2.5 for k in range(12)}, name="effect")
    colors = node_colors(h, ax := new_axes(), color=values, cmap="bwr")
    assert [node for node in sorted(G) if colors[node].endswith("ff")] == list(range(15))
    assert (colors[0], colors[59]) == ("#0000ff", "#ff0000")
    assert ax.get_legend().get_title().get_text() == "effect"


@pytest.mark.parametrize("method", ["plot", "plot_adjacency", "plot_community_graph"])
def test_every_plot_is_colored_by_a_score(h, method, new_axes):
    data = () if method == "plot" else (G,)
    ax = getattr(h, method)(*data, color="evidence", cmap="Greys", palette="Set2", ax=new_axes())
    legend = ax.get_legend()
    assert legend.get_title().get_text() == "evidence"
    assert legend.legend_handles[-1].get_color() == "#000000"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"palette": "nothing"}, "palette is 'nothing'"),
        ({"palette": ["red", "nothing"]}, "palette must be"),
        ({"cmap": 3}, "cmap is 3"),
        ({"color": {"C99": 1}}, "no community 'C99'"),
    ],
)
def test_bad_colors(h, options, message, new_axes):
    with pytest.raises(ValueError, match=message):
        h.plot(ax=new_axes(), **options)


def test_the_page_gives_each_community_its_own_status_in_a_fixed_color(tmp_path):
    h = rg.hierarchy(nx.ring_of_cliques(3, 6))
    seen = []
    for statuses in (["lost", "lost", "conserved"], ["conserved", "lost", "conserved"]):
        h.write_html(
            tmp_path / "t.html", color=dict(zip(["C1", "C2", "C3"], statuses, strict=True))
        )
        text = (tmp_path / "t.html").read_text("utf-8").split('"shadings":')[1]
        (shading,), _ = json.JSONDecoder().raw_decode(text)
        assert [shading["values"][code] for code in shading["ofCommunities"][1:]] == statuses
        seen.append(dict(zip(shading["values"], shading["colors"], strict=True)))
    assert seen[0] == seen[1]


def test_a_color_map_makes_whole_numbers_amounts():
    G = nx.karate_club_graph()
    ages = {node: 20 + node for node in G}
    h = rg.hierarchy(G)
    as_classes, as_amounts = (
        [text.get_text() for text in h.plot_network(G, color=ages, **more).get_legend().get_texts()]
        for more in ({}, {"cmap": "viridis"})
    )
    assert "other" in as_classes
    assert "other" not in as_amounts
