"""What the page shows of titles, attributes and the network, in a real browser."""

import io

import networkx as nx
import pytest

from rmnl_graph.analysis.links import adjacency_in_tree_order
from rmnl_graph.result import tree_of
from rmnl_graph.viz.page import edge_data
from tests.viz.test_page import color_under_pin, find, path, rows, saved
from tests.viz.trees import ANIMALS, animals, flat, pairs

ZOO = nx.empty_graph(ANIMALS)
ZOO.add_weighted_edges_from(
    [
        ("dog", "wolf", 5),
        ("dog", "cat", 2),
        ("dog", "oak", 1),
        ("fox", "lion", 4),
        ("oak", "elm", 3),
    ]
)


def drawn(page, action):
    """Record the texts and the dots' radii that an action puts on the map."""
    page.evaluate("""() => {
        window.calls = { fillText: [], arc: [] };
        const pen = document.getElementById("picture").getContext("2d");
        for (const [name, at] of [["fillText", 0], ["arc", 2]]) {
            pen[name] = (...given) => calls[name].push(given[at]);
        }
    }""")
    action()
    return page.evaluate("[calls.fillText, calls.arc]")


def has_lines(page):
    return page.evaluate("""() => {
        const canvas = document.getElementById("links");
        const image = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return image.data.some(Boolean);
    }""")


def test_links_and_partners_have_the_networks_weights(open_page):
    page = open_page(animals(), G=ZOO)
    page.select_option("#level", "0")
    assert "2 links between the communities in view; the widest weighs 6" in page.text_content(
        "#link-note"
    )
    find(page, "C2")
    page.click("#show-links")
    assert rows(page) == [["C3", "cat, lion", "6", "35.3%"], ["C4", "oak, elm", "1", "5.88%"]]
    find(page, "dog")
    assert [row[:3] for row in rows(page)] == [
        ["wolf", "C2", "5"],
        ["cat", "C3", "2"],
        ["oak", "C4", "1"],
    ]
    assert has_lines(page)
    page.click("tbody >> text=oak")
    assert path(page)[-1] == "oak"
    page.uncheck("#show-lines")
    assert not has_lines(page)


def test_without_the_network_no_links_are_offered(open_page):
    page = open_page(animals())
    assert not any(map(page.is_visible, ("#show-links", "#show-lines", "#shading")))


def test_boxes_carry_titles_names_are_whole_and_hubs_are_large(open_page):
    names = [*ANIMALS[:7], "Aemon Targaryen, the maester of Castle Black"]
    G = nx.relabel_nodes(ZOO, {"Zoë": names[7]})
    page = open_page(animals(names).with_titles({"C3": "felines"}), G=G)
    texts, radii = drawn(page, lambda: page.select_option("#level", "0"))
    assert {"felines", "dog, wolf, fox", *ANIMALS[:7]} <= set(texts)
    assert names[7] in " ".join(texts)
    assert max(radii) > 2 * min(radii)
    find(page, "feli")
    assert (page.text_content("#name"), page.text_content("#title")) == ("C3", "felines")


@pytest.mark.parametrize(("count", "dots"), [(3000, 6000), (10_000, 0)])
def test_either_every_node_is_a_dot_or_none_is(open_page, count, dots):
    page = open_page(pairs(count), color={node: node % 2 for node in range(2 * count)})
    assert len(drawn(page, lambda: page.select_option("#shading", ""))[1]) == dots


def test_an_attribute_colors_the_dots_as_the_legend_says(open_page):
    page = open_page(animals(attributes={"kind": ["<b>", "tree", *["beast"] * 6]}))
    find(page, "cat")
    page.select_option("#shading", label="kind")
    assert page.locator("#legend bdi").all_text_contents() == ["<b>", "beast", "tree"]
    shown = page.eval_on_selector("#legend .dot", "dot => dot.style.background")
    assert shown == "rgb({}, {}, {})".format(*color_under_pin(page))


def test_a_subtree_keeps_its_names_under_a_title_that_stays_text(open_page):
    title = "</title><img src=x> $data & Zoë"
    page = open_page(animals().subtree("C1"), G=ZOO, title=title)
    assert page.title() == page.text_content("h1") == title
    find(page, "c3")
    assert path(page) == ["C1", "C3"]


def test_the_view_is_saved_as_an_image(open_page):
    image = pytest.importorskip("PIL.Image")
    page = open_page(animals(), G=ZOO)
    name, content = saved(page, "#save-image")
    picture = image.open(io.BytesIO(content)).convert("RGB")
    assert name == "C0.png"
    assert picture.width > 2 * page.locator("#map").bounding_box()["width"]
    assert (0x33, 0x22, 0x88) in {color for _, color in picture.getcolors(2**24)}


def test_of_too_many_edges_each_nodes_heaviest_are_kept_and_the_page_says_so(
    open_page, monkeypatch
):
    monkeypatch.setattr("rmnl_graph.viz.page.MOST_EDGES", 60)
    G = nx.gnm_random_graph(40, 300, seed=0)
    nx.set_edge_attributes(G, {edge: number + 1 for number, edge in enumerate(G.edges)}, "weight")
    data = edge_data(adjacency_in_tree_order(tree_of(flat(40)), G, "weight"))

    def rank(u, v):
        return sum(other["weight"] > G[u][v]["weight"] for other in G[u].values())

    ranked = sorted(
        G.edges(data="weight"), key=lambda e: (min(rank(*e[:2]), rank(*e[1::-1])), -e[2])
    )
    assert sorted(data["weights"]) == sorted(weight for _, _, weight in ranked[:60])
    assert data["degree"] == [G.degree[node] for node in range(40)]
    assert "come from 60 of the edges" in open_page(flat(40), G=G).text_content("#edge-note")
