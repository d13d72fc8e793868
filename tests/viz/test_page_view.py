"""The map, the lists and the downloads all show one view. Each test walks through several steps."""

from dataclasses import replace

import networkx as nx
import numpy as np

import rmnl_graph as rg
from rmnl_graph.result import tree_of
from tests.viz.test_page import download, find, middle_of, path, rows, saved, zoomed
from tests.viz.test_page_links import ZOO, drawn
from tests.viz.trees import ANIMALS, animals, flat, hierarchy_of, pairs


def visit(page, address):
    page.evaluate(
        """address => new Promise(done => {
            addEventListener("popstate", () => done(), { once: true });
            location.hash = address;
        })""",
        address,
    )


def resize(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.wait_for_function("() => Math.abs(picture.width - map.clientWidth) < 1")


def lines(page):
    return page.evaluate("links.toDataURL()")


def test_a_row_without_a_line_is_marked_and_gets_one_when_pointed_at(open_page):
    page = open_page(flat(30), G=nx.complete_graph(30))
    visit(page, "list=links&row=201")
    note = "Lines: 300 of 435 edges between the nodes in view; each weighs 1."
    assert page.text_content("#link-note") == note
    assert page.locator(".lineless").count() == 0
    page.click("#next")
    assert page.locator(".lineless").count() == 100
    assert page.is_visible("#line-note")
    plain = lines(page)
    page.hover("tbody tr")
    hovered = lines(page)
    page.hover("h1")
    assert lines(page) == plain != hovered
    page.focus("tbody tr")
    assert lines(page) == hovered


def test_loose_nodes_have_links_and_the_choice_follows_clicks_but_not_zooming(open_page):
    G = ZOO.copy()
    G.add_weighted_edges_from([("Zoë", "cat", 7), ("Zoë", "fox", 2)])
    page = open_page(animals(), G=G)
    page.click("#show-links")
    assert [[cell.split()[0] for cell in row] for row in rows(page)] == [
        ["9", "C1", "no"],
        ["1", "C1", "C4"],
    ]
    assert page.locator(".lineless").count() == 0

    # The line to "no community" ends on the rim of an outlined area, and not on Zoë's dot.
    visit(page, "node=Zoë")
    dot = np.subtract(
        middle_of(page, "#pin"), [page.locator("#map").bounding_box()[k] for k in "xy"]
    )
    page.evaluate("""() => {
        const pen = links.getContext("2d");
        pen.strokeRect = (...area) => (window.outlined = area);
        pen.quadraticCurveTo = (...points) => (window.ends ??= []).push(points.slice(2));
    }""")
    visit(page, "chosen=C1")
    (x, y, width, height), end = page.evaluate("[outlined, ends[0]]")
    assert x < dot[0] < x + width
    assert end[1] == y < dot[1] - 10 < y + height

    visit(page, "chosen=C1&zoom=C1")
    page.mouse.move(*middle_of(page, "#map"))
    page.mouse.wheel(0, -100)
    page.wait_for_selector("#path .zoomed:text-is('C2')")
    assert page.text_content("#name") == "C1"

    find(page, "wolf")
    page.click("#path >> text=C1")
    assert (zoomed(page), page.text_content("#name")) == ("C1", "C1")
    assert {row[0] for row in download(page)[1:]} == {"dog", "wolf", "fox", "cat", "lion"}


def test_a_communitys_own_nodes_have_a_row_and_a_line(open_page):
    merges = [(0, 1), (2, 3), (5, 6), (7, 4)]
    h = hierarchy_of("abcdh", merges, [7, 7, 9, 9], [[8]], also=[5, 6])
    page = open_page(h, G=nx.Graph(["ab", "cd", "ha", "hb", "hc"]))
    page.click("#show-links")
    assert [(row[0], row[2]) for row in rows(page)] == [("2", "rest of C0"), ("1", "rest of C0")]
    assert page.text_content("#link-note").startswith("Lines: 2 links")


def test_attributes_show_their_own_values_in_any_window(open_page):
    kinds = ["tame", *["wild"] * 7]
    names = [f"{name} ({number})" for number, name in enumerate(ANIMALS)]
    attributes = {"a long heading " * 9: kinds, "Partners": [1, 8, 2, 7, 3, 6, 4, 5]}
    h = animals(names, attributes=attributes, support=np.ones(15), evidence=np.ones(15))
    page = open_page(h, G=nx.relabel_nodes(ZOO, dict(zip(ANIMALS, names, strict=True))))
    texts, _ = drawn(page, lambda: page.select_option("#shading", "0"))
    assert "80% wild" in texts
    find(page, "cat")
    page.mouse.move(*middle_of(page, "#pin"))
    tooltip = page.text_content("#tooltip")
    assert ": tame" in tooltip
    assert "wild" not in tooltip

    page.keyboard.press("Home")
    page.click("th >> text=Partners (attribute)")
    assert [row[-1] for row in rows(page)] == list("87654321")

    find(page, "C1")
    resize(page, 1366, 650)
    heights = [page.locator(part).bounding_box()["height"] for part in ("#rows", "aside")]
    assert heights[0] > 0.55 * heights[1]
    resize(page, 915, 360)
    box = page.locator("#map").bounding_box()
    assert min(box["height"], 360 - box["y"]) > 200

    resize(page, 390, 750)
    page.evaluate("""() => {
        window.texts = [];
        CanvasRenderingContext2D.prototype.fillText = function (text) {
            texts.push([text, this.measureText(text.trimEnd()).width]);
        };
    }""")
    saved(page, "#save-image")
    texts, widths = zip(*page.evaluate("texts"), strict=True)
    assert f"Color: {'a long heading ' * 9}." in "".join(texts)
    assert max(widths) <= 390


def test_the_filter_holds_everywhere_and_what_cannot_be_shown_is_said(open_page):
    q = np.where(np.arange(15) == 10, 0.5, 0)  # Only C3 fails.
    page = open_page(animals(q_values=q, aliases=[name.upper() for name in ANIMALS]))
    page.select_option("#level", "0")
    page.select_option("#filter", label="q-value up to 0.05")
    assert page.text_content("#level option") == "Level 0: 2 communities"
    page.click("th >> text=Outlier score")
    assert rows(page)[-1][:3] == ["CAT", "cat", "C1"]
    header, *body = download(page)
    assert header[:3] == ["Node", "Id", "Directly in"]
    assert [row[:3] for row in body] == [row[:3] for row in rows(page)]
    assert not any("C3" in row for row in body)
    assert saved(page, "#download")[0] == "C0-members-filtered-significant.csv"

    find(page, "C3")
    assert path(page) == ["All nodes"]
    assert page.text_content("#notice") == "C3 is hidden by the filter “q-value up to 0.05”."
    page.click("#show-all")
    assert not page.is_visible("#notice")
    assert [row[:3] for row in download(page)[1:]] == [row[:3] for row in rows(page)]
    visit(page, "node=unicorn")
    assert page.text_content("#notice") == "This page has no node “unicorn”."


def test_a_list_keeps_its_page_and_a_tiny_community_its_frame(open_page):
    count = 20_000
    page = open_page(
        rg.Hierarchy(replace(tree_of(pairs(count)), evidence=np.arange(4.0 * count - 1)))
    )
    find(page, "C9000")
    page.click("#zoom-out")
    assert zoomed(page) == "All nodes"
    frame = page.locator("#chosen").bounding_box()
    assert 10 < frame["width"] < 30

    page.click("#show-all")
    page.click("th >> text=Evidence")
    top = rows(page)
    assert [row[0] for row in top] == [str(rank) for rank in range(1, 101)]
    page.select_option("#filter", label="evidence from 10")
    assert rows(page) == top
    page.click("#next")
    page.click("#next")
    third = rows(page)
    assert third[0][0] == "201"
    resize(page, 1100, 700)
    assert rows(page) == third
    page.reload()
    assert rows(page) == third
