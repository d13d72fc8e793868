"""The page's rankings, its filter, and lists that agree with the map."""

import re

import networkx as nx
import pytest

import rmnl_graph as rg

G = nx.les_miserables_graph()


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(G, resamples=20)


def rows(page):
    return [row.split("\t") for row in page.locator("tbody tr").all_inner_texts()]


def find(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")


def test_all_communities_are_ranked_and_the_address_keeps_the_order(h, open_page):
    page = open_page(h, G=G)
    page.click("#show-all")
    page.click("th >> text=Evidence")
    page.reload()
    table = h.to_dataframe(rows="communities").drop("C0")
    assert [row[1] for row in rows(page)] == table.evidence.sort_values().index[::-1].tolist()
    assert page.evaluate("rows.scrollWidth <= rows.clientWidth")


def test_the_map_follows_the_filter(h, open_page):
    page, kept = open_page(h, G=G), h.significant()
    before = page.evaluate("picture.toDataURL()")
    page.select_option("#filter", label="q-value up to 0.05")
    assert page.evaluate("picture.toDataURL()") != before
    page.click("#show-all")
    page.reload()
    assert {row[1] for row in rows(page)} == set(kept.to_dataframe(rows="communities").index[1:])
    find(page, "Eponine")
    assert page.inner_text("#name") == kept.communities_of("Eponine")[0].name


def test_the_links_add_up_to_all_the_weight_that_leaves(h, open_page):
    page, community = open_page(h, G=G), h.community(h.labels(0)["Myriel"])
    page.select_option("#level", "0")
    for name in (community.name, h.labels(0)["Valjean"]):
        find(page, name)
        page.click("#show-links")
        cut = nx.cut_size(G, h.community(name).members, weight="weight")
        assert sum(float(row[2]) for row in rows(page)) == cut
    assert "no community" in [row[0] for row in rows(page)]


def test_the_lines_and_the_list_agree_before_and_after_zooming(h, open_page):
    page = open_page(h, G=G)
    find(page, "C2")
    page.click("#show-links")
    for _ in range(2):
        count = re.search(r"(\d+) links", page.inner_text("#link-note"))[1]
        assert len(rows(page)) == int(count) > 1
        page.click("#zoom-in")


def test_several_names_find_the_communities_with_all_of_them(h, open_page):
    page = open_page(h)
    page.fill("#search", "valjean Marius")
    both = [c.name for c in h.communities_of("Valjean") if "Marius" in c]
    assert page.locator("#matches bdi").all_inner_texts() == both


def test_a_marked_node_stays_marked_and_the_button_names_it(h, open_page):
    page = open_page(h, G=G)
    find(page, "Eponine")
    assert "Eponine-partners" in page.text_content("#download")
    page.click("#path button >> nth=1")
    page.click("#path button >> nth=0")
    assert page.is_visible("#pin")
    assert "node=Eponine" in page.url


def test_forty_values_get_forty_colors(open_page):
    ring = nx.ring_of_cliques(40, 4)
    page = open_page(rg.hierarchy(ring), color={node: f"v{node // 4}" for node in ring})
    colors = page.locator("#legend .dot").evaluate_all("dots => dots.map(d => d.style.background)")
    assert len(set(colors)) == len(colors) == 40


def test_the_map_fills_a_phone(h, open_page):
    page = open_page(h, G=G)
    page.set_viewport_size({"width": 390, "height": 800})
    box = page.locator("#map").bounding_box()
    assert box["width"] > page.evaluate("document.body.clientWidth") - 10
    assert min(box["height"], 800 - box["y"]) > 500


def test_a_tree_that_has_no_outlier_scores_lists_its_members(open_page, tmp_path):
    rg.hierarchy(nx.complete_graph("abcd")).write_graphml(tmp_path / "t.graphml", leaves=False)
    page = open_page(rg.read_graphml(tmp_path / "t.graphml"))
    assert page.get_by_text("Outlier score", exact=True).first.is_visible()
    assert page.evaluate("document.body.innerText").count("NaN") == 0
