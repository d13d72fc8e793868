"""The page, in a real browser."""

import base64
import csv
import io

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from rmnl_graph.result import tree_of
from rmnl_graph.viz.colors import COLORS, level_colors
from tests.viz.trees import ANIMALS, animals, deep, flat, pairs


def find(page, text):
    page.keyboard.press("/")
    page.keyboard.insert_text(text)
    page.keyboard.press("Enter")


def path(page):
    return page.locator("#path > *").all_text_contents()


def zoomed(page):
    return page.text_content("#path .zoomed")


def rows(page):
    return page.eval_on_selector_all(
        "tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def saved(page, button):
    """Return the name and the content of the file that a button offers."""
    if page.context.browser.browser_type.name == "chromium":
        with page.expect_download() as event:
            page.press(button, "Enter")
        return event.value.suggested_filename, event.value.path().read_bytes()
    # Playwright does not hear of a stock Firefox's downloads, so take the file from its link.
    name, content = page.eval_on_selector(
        button,
        """button => new Promise(done => {
            URL.createObjectURL = (file) => (window.offered = file);
            HTMLAnchorElement.prototype.click = async function () {
                done([this.download, btoa(Array.from(await offered.bytes(),
                    (byte) => String.fromCharCode(byte)).join(""))]);
            };
            button.click();
        })""",
    )
    return name, base64.b64decode(content)


def download(page):
    text = saved(page, "#download")[1].decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline="")))


def middle_of(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def color_under_pin(page):
    return page.evaluate("""() => {
        const pin = document.getElementById("pin");
        const at = [pin.offsetLeft + pin.offsetWidth / 2, pin.offsetTop + pin.offsetHeight / 2];
        const pen = document.getElementById("picture").getContext("2d");
        return [...pen.getImageData(...at, 1, 1).data.slice(0, 3)];
    }""")


def test_search_shows_the_path_the_members_and_the_scores(open_page):
    page = open_page(animals(support=np.arange(15) / 20))
    find(page, "WOL")
    assert path(page) == ["All nodes", "C1", "C2", "wolf"]
    assert rows(page) == [["dog", "C2", "0.30"], ["wolf", "C2", "0.40"], ["fox", "C2", "0.60"]]
    assert page.text_content("tbody [aria-current] td") == "wolf"
    scores = page.locator("#scores dd[id]:visible").all_text_contents()
    assert scores == ["7", "13", "0.09", "0.45"]
    assert page.is_visible("#support")


def test_support_is_left_out_where_there_is_none(open_page):
    page = open_page(animals())
    find(page, "c3")
    assert page.is_visible("#conductance")
    assert not page.is_visible("#support")


def test_search_ranks_exact_matches_first_and_reads_accents_and_attributes(open_page):
    names = ["bobcat", "catfish", "Cat", "cat", "e", "f", "g", "Zoë"]
    page = open_page(animals(names, attributes={"symbol": [None] * 6 + ["TP53", None]}))
    for query, expected in [
        ("cat", ["cat", "Cat", "catfish", "bobcat"]),
        ("zoe", ["Zoë"]),
        ("tp5", ["g"]),
        ("(", []),
    ]:
        page.fill("#search", query)
        assert page.locator("#matches bdi").all_text_contents() == expected
    assert page.text_content("#match-count") == "No match"
    page.fill("#search", "cat")
    page.press("#search", "ArrowUp")
    page.press("#search", "Enter")
    assert path(page)[-1] == "bobcat"


def test_keys_walk_and_zoom_the_tree(open_page):
    page = open_page(animals())
    page.focus("#map")
    for key, chosen, top in [
        ("ArrowUp", "All nodes", "All nodes"),
        ("ArrowDown", "C1", "All nodes"),
        ("ArrowRight", "C4", "All nodes"),
        ("ArrowRight", "C4", "All nodes"),
        ("ArrowLeft", "C1", "All nodes"),
        ("Enter", "C1", "C1"),
        ("ArrowDown", "C2", "C1"),
        ("Enter", "C2", "C2"),
        ("ArrowRight", "C3", "C1"),
        ("Escape", "C3", "All nodes"),
        ("Home", "All nodes", "All nodes"),
    ]:
        page.keyboard.press(key)
        assert (page.text_content("#name"), zoomed(page)) == (chosen, top), key


def test_tab_reaches_every_control_and_arrows_move_through_the_rows(open_page):
    page = open_page(animals())
    stops = []
    while "TR" not in stops and len(stops) < 30:
        page.keyboard.press("Tab")
        stops.append(page.evaluate("document.activeElement.id || document.activeElement.tagName"))
    assert {"search", "level", "zoom-in", "map", "download", "show-parts", "TR"} <= set(stops)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert path(page)[-1] == "wolf"
    assert page.evaluate("document.activeElement.cells[0].textContent") == "wolf"


def test_the_pointer_chooses_and_zooms(open_page):
    page = open_page(animals())
    find(page, "lion")
    lion = middle_of(page, "#pin")
    page.keyboard.press("Home")
    page.mouse.move(*lion)
    assert page.text_content("#tooltip").startswith("lion\n")
    page.mouse.click(*lion)
    assert (path(page)[-2:], zoomed(page)) == (["C3", "lion"], "All nodes")
    page.mouse.dblclick(*lion)
    if page.context.browser.browser_type.name == "firefox":  # It gets two single clicks.
        page.dispatch_event("#map", "dblclick")
    assert zoomed(page) == "C3"
    page.mouse.wheel(0, 100)
    page.wait_for_selector("#path .zoomed:text-is('C1')")
    page.click("#path button")
    assert page.inner_text("#path .zoomed") == "All nodes"


def test_a_level_colors_the_map_as_it_does_the_plots(open_page):
    h = animals()
    page = open_page(h)
    assert page.input_value("#level") == "1"
    find(page, "cat")
    seen = []
    for level, place in [(0, 1), (1, 0)]:
        page.select_option("#level", str(level))
        seen.append("#" + bytes(color_under_pin(page)).hex())
        assert seen[-1] == COLORS[level_colors(tree_of(h))[level][place]]
    assert seen[0] != seen[1]


def test_tables_sort_and_lead_to_subcommunities(open_page):
    page = open_page(animals(attributes={"legs": [4, None, 4, 3, 10, None, 4, 2]}))
    page.click("th >> text=Outlier score")
    assert [row[0] for row in rows(page)] == ANIMALS[::-1]
    page.click("th >> text=legs")
    assert [row[3] for row in rows(page)] == ["10", "4", "4", "4", "3", "2", "", ""]
    page.click("#show-parts")
    assert [row[:2] for row in rows(page)] == [["C1", "5"], ["C4", "2"]]
    page.click("tbody >> text=C4")
    assert [row[0] for row in rows(page)] == ["oak", "elm"]


def test_the_download_holds_the_members_and_their_attributes(open_page):
    page = open_page(animals(attributes={"note": ['a,"b"\nc', *[None] * 7]}))
    find(page, "C3")
    levels = ["community_at_level_0", "community_at_level_1"]
    assert download(page) == [
        ["Node", "Directly in", "Outlier score", "note", *levels],
        ["cat", "C3", "0", 'a,"b"\nc', "C3", "C1"],
        ["lion", "C3", "0.2", "", "C3", "C1"],
    ]


def test_the_download_holds_no_formula(open_page):
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "＝1"]
    names = [*formulas, "a;=1", "-2.5"]
    header, *body = download(open_page(animals(names, attributes={"=2": names})))
    expected = {*(f"'{formula}" for formula in formulas), "a;'=1", "-2.5"}
    assert {row[0] for row in body} == {row[3] for row in body} == expected
    assert header[3] == "'=2"


def test_markup_in_names_stays_text(open_page):
    markup = "</script><img src=x onerror=\"document.title='run'\">"
    names = [markup, "<!--<script>", "$script", "&amp;", "__proto__", "a\x00\ud800", "", "\u2028"]
    page = open_page(animals(names, attributes={markup: names, "__proto__": names}))
    shown = {*names[:5], "a\\u0000\\ud800", *names[6:]}
    assert [set(column) for column in zip(*rows(page), strict=True)][3:] == [shown, shown]
    assert markup in page.locator("th").all_text_contents()
    find(page, "onerror")
    page.mouse.move(*middle_of(page, "#pin"))
    assert path(page)[-1] == page.text_content("#tooltip").split("\n")[0] == markup
    assert page.locator("img").count() == 0
    assert page.title() == "Community hierarchy"


def test_the_policy_allows_only_the_pages_own_style_and_script(open_page):
    policy = open_page(animals()).get_attribute("[http-equiv=Content-Security-Policy]", "content")
    sources = dict(directive.split(maxsplit=1) for directive in policy.split("; "))
    assert sources["default-src"] == "'none'"
    for source in " ".join(sources.values()).split():
        assert source == "'none'" or source.startswith("'sha256-")


def test_the_page_agrees_with_the_other_exports(open_page):
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G)
    tree, page = h.to_networkx(), open_page(h)
    find(page, "Cosette")
    steps = nx.shortest_path(tree, tree.graph["root"], h.nodes.index("Cosette"))
    assert path(page)[1:] == [tree.nodes[step]["name"] for step in steps[1:]]
    shown = float(page.text_content("#conductance"))
    assert shown == pytest.approx(tree.nodes[steps[-2]]["conductance"], abs=0.006)


def test_one_node(open_page):
    page = open_page(rg.hierarchy(nx.empty_graph(["only"])))
    find(page, "only")
    assert path(page) == ["All nodes", "only"]
    assert [row[0] for row in download(page)] == ["Node", "only"]


def test_a_hundred_thousand_direct_members_are_listed_a_page_at_a_time(open_page):
    page = open_page(flat(100_000))
    find(page, "76543")
    assert page.text_content("tbody [aria-current] td") == "76543"
    assert page.is_visible("#pin")
    page.click("#next")
    assert [row[0] for row in rows(page)] == [str(node) for node in range(76600, 76700)]
    assert len(download(page)) == 1 + 100_000


def test_one_of_thousands_of_tiny_components_can_be_found_and_seen(open_page):
    page = open_page(pairs(40_000))
    find(page, "60001")
    assert [row[0] for row in rows(page)] == ["60000", "60001"]
    page.keyboard.press("ArrowRight")
    assert [row[0] for row in rows(page)] == ["60002", "60003"]
    assert zoomed(page) == page.text_content("#name")


def test_a_deep_tree_shows_the_whole_path(open_page):
    page = open_page(deep(5000))
    find(page, "0")
    assert path(page) == ["All nodes", *(f"C{number}" for number in range(1, 4999)), "0"]
    assert page.is_visible("#pin")


def test_a_phone_needs_no_sideways_scrolling(open_page):
    page = open_page(animals([f"{name} " * 30 for name in ANIMALS]))
    page.set_viewport_size({"width": 360, "height": 700})
    find(page, "wolf")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert 0 < middle_of(page, "#pin")[0] < 360
