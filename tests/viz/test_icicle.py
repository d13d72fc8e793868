"""The nested bars of `plot`, read back from the drawn figure."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.viz.trees import ANIMALS, animals, deep, flat, pairs

pytest.importorskip("matplotlib")

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

COLUMN, SLIDE = (3.4, 5), (13, 7)
G = nx.les_miserables_graph()


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(G)


def drawn(h, size, **options):
    figure = Figure(figsize=size, layout="constrained")
    ax = h.plot(ax=figure.subplots(), **options)
    FigureCanvasAgg(figure).draw()
    return ax


def boxes(ax, collection):
    return [path.get_extents(ax.transData) for path in collection.get_paths()]


def holds(outer, inner):
    return (outer.min - 1 <= inner.min).all() and (inner.max <= outer.max + 1).all()


def bars(ax):
    """Return each bar's box, with the texts in it."""
    texts = [(text.get_text(), text.get_window_extent()) for text in ax.texts]
    found = boxes(ax, ax.collections[0])
    return [(bar, [words for words, box in texts if holds(bar, box)]) for bar in found]


def titled_by_name(h):
    return h.with_titles({name: f"of{name}" for name in h.to_dataframe(rows="communities").index})


@pytest.mark.parametrize("size", [COLUMN, SLIDE])
def test_bars_nest_as_their_members_do(h, size):
    found = bars(drawn(titled_by_name(h), size))
    box_of = {words[0][2:]: box for box, words in found if words and words[0].startswith("of")}
    assert len(box_of) >= 15
    for first, second in combinations(sorted(box_of, key=lambda n: -len(h.community(n))), 2):
        outer, inner = box_of[first], box_of[second]
        if set(h.community(second)) < set(h.community(first)):
            assert outer.x1 < inner.x0
            assert outer.y0 - 0.01 <= inner.y0 < inner.y1 <= outer.y1 + 0.01
        else:
            assert inner.y1 < outer.y0 or outer.y1 < inner.y0


def test_a_name_stands_beside_just_the_bars_that_hold_it(h):
    ax = drawn(titled_by_name(h), SLIDE)
    rows = {t.get_text(): t.get_window_extent().intervaly.mean() for t in ax.texts}
    for box, words in bars(ax):
        if words and words[0].startswith("of"):
            beside = {node for node in G if box.y0 < rows[node] < box.y1}
            assert beside == set(h.community(words[0][2:]))


@pytest.mark.parametrize("size", [COLUMN, (3.4, 8), (2, 2), SLIDE])
@pytest.mark.parametrize(
    "options", [{}, {"color": dict(G.degree)}, {"highlight": ["Javert", "C3"]}]
)
def test_no_text_overlaps_another_or_leaves_its_bar(h, size, options):
    long = h.with_titles({"C2": "Wide WWW title (of, many, words) " * 4, "C4": "m" * 80})
    ax = drawn(long, size, **options)
    found = boxes(ax, ax.collections[0])
    assert not any(first.overlaps(second) for first, second in combinations(found, 2))
    texts = [text.get_window_extent() for text in ax.texts]
    for box in texts:
        assert holds(ax.figure.bbox, box)
        assert all(holds(bar, box) for bar in found if bar.overlaps(box.padded(-1)))
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(texts, 2))


def test_a_band_shows_the_make_up_of_its_community(h):
    kinds = {node: "abc"[len(node) % 3] for node in G}
    ax = drawn(titled_by_name(h), COLUMN, color=kinds)
    legend = ax.get_legend()
    keys = zip(legend.legend_handles, legend.get_texts(), strict=True)
    kind_of = {to_hex(handle.get_color()): text.get_text() for handle, text in keys}
    assert len(ax.collections) > 10
    for band in ax.collections[1:]:
        parts = boxes(ax, band)
        [words] = [words for box, words in bars(ax) if holds(box, parts[0])]
        members = h.community(words[0][2:])
        widths = len(members) * np.array([p.width for p in parts]) / sum(p.width for p in parts)
        shown = zip(map(to_hex, band.get_facecolors()), widths, strict=True)
        expected = Counter(kinds[node] for node in members)
        assert {kind_of[color]: width for color, width in shown} == pytest.approx(expected)


@pytest.mark.parametrize("h", [flat(100_000), deep(3000), pairs(2000)], ids=str)
def test_a_large_tree_is_summed_up_in_a_few_bars(h):
    found = bars(drawn(h, COLUMN))
    assert len(found) < 20
    assert found[0][1][0] == f"{len(h.nodes):,} nodes"


@pytest.mark.parametrize("how", ["title", "highlight"])
def test_a_telling_community_is_drawn_before_others_of_its_size(how):
    h = pairs(100)
    assert "C77 · 2" not in [text.get_text() for text in drawn(h, COLUMN).texts]
    if how == "title":
        ax = drawn(h.with_titles({"C77": "the one"}), COLUMN)
    else:
        ax = drawn(h, COLUMN, highlight="C77")
    assert "C77 · 2" in [text.get_text() for text in ax.texts]


def test_small_components_take_little_room_and_the_note_says_so():
    ax = drawn(
        rg.hierarchy(nx.disjoint_union(nx.ring_of_cliques(10, 30), nx.caveman_graph(300, 2))),
        COLUMN,
    )
    [rest] = [box for box, words in bars(ax) if words == ["600 other nodes"]]
    assert rest.height < 0.1 * ax.bbox.height
    assert ax.texts[-1].get_text() == "11 of 311 communities, not to scale, with sizes in nodes"


def test_a_subtree_is_drawn_with_its_own_names_and_titles():
    ax = drawn(animals().with_titles({"C3": "felines", "C1": "beasts"}).subtree("C1"), SLIDE)
    titles = [words for _, words in bars(ax)]
    assert titles == [["beasts", "C1 · 5"], ["dog, wolf, fox", "C2 · 3"], ["felines", "C3 · 2"]]
    assert set(ANIMALS) - {text.get_text() for text in ax.texts} == {"oak", "elm", "Zoë"}
