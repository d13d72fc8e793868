"""Ordinary jobs on the page, from start to end, in a real browser."""

import io

import networkx as nx
import pytest

import rmnl_graph as rg
from tests.viz.test_page import download, find, middle_of, path, rows, saved, zoomed
from tests.viz.test_page_links import ZOO, drawn
from tests.viz.test_page_view import visit
from tests.viz.trees import animals, pairs

NOVEL = nx.les_miserables_graph()


def view(page):
    controls = (
        page.input_value("#level"),
        page.input_value("#shading"),
        page.is_checked("#show-lines"),
    )
    return path(page), zoomed(page), controls, rows(page), page.text_content("footer")


def step(page, by):
    """Go back or forward within the page, which `go_back` never sees the end of in Firefox."""
    page.evaluate("by => new Promise(done => { onpopstate = () => done(); history.go(by) })", by)


def test_a_view_survives_reloading_going_back_and_being_sent(open_page):
    page = open_page(animals(attributes={"kind & <": ["a b"] * 4 + ["c"] * 4}), G=ZOO)
    seen = [view(page)]
    for action in (
        lambda: page.select_option("#level", "0"),
        lambda: page.select_option("#shading", "0"),
        lambda: find(page, "Zoë"),
        lambda: find(page, "dog"),
        lambda: page.click("#zoom-in"),
        lambda: page.uncheck("#show-lines"),
        lambda: page.click("#show-members"),
    ):
        action()
        seen.append(view(page))
        assert seen[-1] != seen[-2]
    page.reload()
    for expected in seen[:0:-1]:
        assert view(page) == expected
        step(page, -1)
    assert view(page) == seen[0]
    step(page, 1)
    # In Firefox, Playwright does not see the return from another page.
    if page.context.browser.browser_type.name == "chromium":
        page.goto("about:blank")
        page.go_back()
    assert view(page) == seen[1]
    visit(page, "#level=length&zoom=C99&chosen=%&node=<b>&list=__proto__")
    assert view(page) == seen[0]


def test_the_make_up_is_shown_and_colors_go_to_the_values_in_view(open_page):
    teams = {node: f"team {node // 4 + (node == 43)}" for node in range(48)}
    page = open_page(rg.hierarchy(nx.ring_of_cliques(12, 4)), color=teams)
    legend = page.locator("#legend bdi").all_text_contents()
    assert legend == [f"team {number}" for number in range(12)]
    find(page, "40")
    assert page.locator("#shares > span").all_text_contents() == ["team 10: 75%", "team 11: 25%"]
    assert not page.is_visible("#swatch")
    texts, _ = drawn(page, lambda: page.click("#zoom-in"))
    assert "75% team 10 (value)" in texts
    assert page.locator("#legend bdi").all_text_contents() == ["team 10", "team 11"]


def test_the_lines_and_the_list_agree_for_every_community(open_page):
    h = rg.hierarchy(NOVEL)
    page = open_page(h, G=NOVEL)
    for name in h.to_dataframe(rows="communities").index[1::3]:
        page.evaluate(f"location.hash = 'chosen={name}&list=links'")
        page.wait_for_selector(f"#name >> text='{name}'")
        weights = [int(row[2]) for row in rows(page)]
        assert sum(weights) == nx.cut_size(NOVEL, h.community(name).members, weight="weight")
        note = page.text_content("#link-note")
        assert f" {len(weights)} link" in note
        assert note.endswith(f" weighs {weights[0]}.")


def test_the_saved_picture_has_the_marks_the_level_and_the_key(open_page):
    image = pytest.importorskip("PIL.Image")
    page = open_page(animals())
    find(page, "wolf")
    pin, frame = (page.locator(part).bounding_box() for part in ("#pin", "#map"))
    page.evaluate("""() => {
        window.texts = [];
        CanvasRenderingContext2D.prototype.fillText = (text) => texts.push(text);
    }""")
    picture = image.open(io.BytesIO(saved(page, "#save-image")[1]))
    on_ring = pin["x"] - frame["x"] + 13, pin["y"] - frame["y"] + pin["height"] / 2 + 38
    assert max(picture.getpixel([3 * at for at in on_ring])[:3]) < 70
    caption = " ".join(page.evaluate("texts"))
    assert all(part in caption for part in ("at level 1", "Framed: C2", "Ringed: wolf", "Hollow"))


def test_titles_and_late_matches_are_found_and_keys_work_anywhere(open_page):
    page = open_page(pairs(100))
    title = page.evaluate("JSON.parse(data.textContent).communities.title[7]")
    find(page, title)
    assert page.text_content("#title") == title
    page.fill("#search", "1")
    for _ in range(70):
        page.keyboard.press("ArrowDown")
    name = page.text_content("#matches [aria-selected=true] bdi")
    page.keyboard.press("Enter")
    assert path(page)[-1] == name
    page.click("#zoom-in")
    page.keyboard.press("Home")
    assert path(page) == ["All nodes"]


def test_a_double_click_stays_on_its_member_and_the_download_is_what_is_listed(open_page):
    page = open_page(animals(), G=ZOO)
    page.mouse.dblclick(*middle_of(page, "tbody tr:first-child"))
    assert path(page)[-1] == "dog"
    assert [row[:3] for row in download(page)[1:]] == [row[:3] for row in rows(page)]
    assert page.text_content("#download") == "Download 3 rows dog-partners.csv"


def test_on_a_phone_the_path_and_the_details_are_on_the_screen(open_page):
    page = open_page(rg.hierarchy(NOVEL), G=NOVEL)
    page.set_viewport_size({"width": 390, "height": 750})
    find(page, "Babet")
    assert page.text_content("#brief").startswith("Babet · 10 partners")
    for part in page.locator("#path > *, #brief").all():
        box = part.bounding_box()
        assert 0 <= box["x"] <= 390 - box["width"]
        assert 0 <= box["y"] <= 750 - box["height"]
