"""The plots, read back from matplotlib's artists and pixels."""

import io
import pickle
import random
import subprocess
import sys
from itertools import combinations, product
from pathlib import Path

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import rmnl_graph as rg
from rmnl_graph.result import tree_of
from tests.viz.trees import ANIMALS, animals, flat

pytest.importorskip("matplotlib")

from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

ROOT = Path(__file__).parents[2]
PLOTS = {
    "tree": lambda h, G, **options: h.plot(**options),
    "adjacency": lambda h, G, **options: h.plot_adjacency(G, **options),
    "network": lambda h, G, **options: h.plot_network(G, **options),
}
each_plot = pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
IN_TREE_ORDER = ["dog", "wolf", "fox", "cat", "lion", "oak", "elm", "Zoë"]


def artists(ax, kind):
    return [artist for artist in ax.collections if isinstance(artist, kind)]


def texts(ax):
    return {text.get_text(): text for text in ax.texts}


def dots(ax, number=0):
    return np.asarray(artists(ax, PathCollection)[number].get_offsets())


def pixels(ax):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def strip_colors(ax, names):
    """Read the color that is drawn beside each name."""
    image, boxes = pixels(ax), (texts(ax)[name].get_window_extent() for name in names)
    return [to_hex(image[-int(box.y0 + box.height / 2), int(box.x0 - 9)] / 255) for box in boxes]


@each_plot
def test_a_plot_draws_on_the_given_axes_or_on_a_new_figure(plot, new_axes):
    ax, G, figures = new_axes(), nx.path_graph(ANIMALS), pyplot.get_fignums()
    assert plot(animals(), G, ax=ax) is ax
    assert pyplot.get_fignums() == figures
    pyplot.switch_backend("agg")
    own = plot(animals(), G)
    assert set(ANIMALS) <= set(texts(own)) & set(texts(ax))
    pyplot.close(own.figure)


@pytest.mark.parametrize("level", [None, 0, -1])
def test_all_plots_give_a_node_the_same_color(level, new_axes):
    h, G, names = animals(), nx.path_graph(ANIMALS), IN_TREE_ORDER[:-1]
    pos = {name: (place, place % 2) for place, name in enumerate(IN_TREE_ORDER)}
    network = h.plot_network(G, level=level, pos=pos, ax=new_axes())
    image = pixels(network)
    places = network.transData.transform([pos[name] for name in names]).astype(int)
    colors = [to_hex(image[-y, x] / 255) for x, y in places]
    assert strip_colors(h.plot(level=level, ax=new_axes()), names) == colors
    assert strip_colors(h.plot_adjacency(G, level=level, ax=new_axes()), names) == colors
    groups = {frozenset(np.array(names)[np.array(colors) == color]) for color in colors}
    sets = h.communities() if level is None else h.partitions()[level]
    assert groups == {frozenset(members) for members in sets if len(members) > 1}


def test_the_matrix_is_the_network_in_tree_order(new_axes):
    G = nx.gnp_random_graph(9, 0.5, seed=1)
    nx.set_edge_attributes(G, {edge: 1 + sum(edge) for edge in G.edges}, "strength")
    G = nx.relabel_nodes(G, dict(enumerate([*ANIMALS, "not in the tree"])))
    for graph in (G, _as_igraph(G)):
        ax = animals().plot_adjacency(graph, weight="strength", ax=new_axes())
        expected = nx.to_numpy_array(G, IN_TREE_ORDER, weight="strength")
        np.testing.assert_array_equal(ax.images[0].get_array().filled(0), expected)
    outlines = artists(ax, PolyCollection)[-2].get_paths()
    assert [outline.get_extents().bounds for outline in outlines] == [(0, 0, 5, 5), (5, 5, 2, 2)]


def _as_igraph(G):
    return ig.Graph.TupleList(G.edges(data="strength"), edge_attrs="strength")


def test_a_large_matrix_is_binned_without_losing_an_edge(new_axes):
    G = nx.gnm_random_graph(5001, 9000, seed=0)
    cells = flat(5001).plot_adjacency(nx.to_scipy_sparse_array(G), ax=new_axes()).images[0]
    assert max(cells.get_array().shape) < 400
    assert cells.get_array().sum() == 2 * 9000


def test_the_network_has_its_edges_between_the_given_places(new_axes):
    G = nx.cycle_graph(ANIMALS)
    pos = {name: (float(place), float(place**2)) for place, name in enumerate(ANIMALS)}
    lines = artists(animals().plot_network(G, pos=pos, ax=new_axes()), LineCollection)[0]
    drawn = {frozenset(map(tuple, line)) for line in lines.get_segments()}
    assert drawn == {frozenset((pos[u], pos[v])) for u, v in G.edges}


def test_the_layout_follows_the_edges_and_keeps_dots_apart(new_axes):
    # The tree knows nothing of the groups, whose members are interleaved.
    planted = nx.planted_partition_graph(6, 50, 0.3, 0.003, seed=0)
    G = nx.relabel_nodes(planted, lambda node: node % 50 * 6 + node // 50)
    places = dots(flat(300).plot_network(G, ax=new_axes()))
    distances, nearest = KDTree(places).query(places, k=2)
    assert np.mean(nearest[:, 1] % 6 == np.arange(300) % 6) > 0.95
    assert distances[:, 1].min() > 0.02 * pdist(places).max()


def test_layouts_are_seeded_and_leave_the_users_random_state_alone(new_axes):
    h, G, step = animals(), nx.path_graph(ANIMALS), next(rg.steps(nx.ring_of_cliques(3, 8)))

    def random_state():
        return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002

    before = random_state()
    for draw in (lambda **options: h.plot_network(G, **options), step.plot):
        first, again, other = (dots(draw(seed=seed, ax=new_axes())) for seed in (0, 0, 1))
        assert np.array_equal(first, again)
        assert not np.allclose(first, other)
    assert random_state() == before


def test_names_on_a_network_do_not_overlap(new_axes):
    G = nx.les_miserables_graph()
    ax = rg.hierarchy(G).plot_network(G, ax=new_axes((9, 8)))
    pixels(ax)
    boxes = [text.get_window_extent().padded(-2.5) for text in ax.texts]
    assert len(boxes) > 40
    assert "Valjean" in texts(ax)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@each_plot
@pytest.mark.filterwarnings("error")
def test_odd_names_stay_text(plot, new_axes):
    names = [r"$\bad{$", "$5 to $6", "_hidden", "a\nb", "\x00\x1b", "\ud800", (1, "x"), "y" * 99]
    ax = plot(animals(names), nx.path_graph(names), ax=new_axes((12, 9)))
    with pyplot.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(stream := io.StringIO(), format="svg")
    for shown in [*names[:3], r"a\nb", r"\x00\x1b", r"\ud800", "y" * 39 + "…"]:
        assert f">{shown}</text>" in stream.getvalue()


@each_plot
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("G", [nx.empty_graph(1), nx.empty_graph(5), nx.path_graph(2)], ids=str)
def test_the_smallest_networks_are_drawn(plot, G, new_axes):
    ax = plot(rg.hierarchy(G), G, ax=new_axes())
    pixels(ax)
    assert {str(node) for node in G} <= set(texts(ax))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"level": 2}, ValueError, "level must be from -2 to 1"),
        ({"level": "best"}, TypeError, "level must be a whole number"),
        ({"seed": -1}, ValueError, "seed"),
        ({"ax": [1, 2]}, TypeError, "ax must be one matplotlib Axes"),
        ({"pos": np.zeros((8, 2))}, TypeError, "pos must map"),
        ({"pos": {"dog": (0, 0)}}, ValueError, "for node 'wolf'"),
        ({"pos": {"dog": (0, np.nan)}}, ValueError, "for node 'dog'"),
        ({"G": nx.path_graph(ANIMALS[1:])}, ValueError, "'cat' of the hierarchy is not in"),
    ],
)
def test_bad_arguments_are_named_and_leave_no_figure(options, error, message):
    figures = pyplot.get_fignums()
    with pytest.raises(error, match=message):
        animals().plot_network(**{"G": nx.path_graph(ANIMALS)} | options)
    assert pyplot.get_fignums() == figures


def test_a_step_shows_both_graphs_with_blobs_at_the_centers_of_their_points(new_axes):
    G = nx.relabel_nodes(nx.karate_club_graph(), lambda node: str(node * 7 % 34))
    for step in list(rg.steps(G))[:6]:
        ax = new_axes((14, 7))
        assert step.plot(ax=ax) is ax
        place = dict(zip(step.common_neighbors.nodes, map(tuple, dots(ax)), strict=True))
        assert all(tuple(texts(ax)[node].xy) == place[node] for node in G if node in texts(ax))
        common, between_blobs = (lines.get_segments() for lines in artists(ax, LineCollection))
        edges = [(u, v) for u, v in step.common_neighbors.to_networkx().edges if u != v]
        expected = {frozenset((place[u], place[v])) for u, v in edges}
        assert {frozenset(map(tuple, line)) for line in common} == expected
        assert len(between_blobs) == step.blob_graph.to_networkx().number_of_edges()
        centers = [np.mean([place[node] for node in blob], 0) for blob in step.blob_graph.nodes]
        moved = np.sort(dots(ax, 1), axis=0) - np.sort(centers, axis=0)
        np.testing.assert_allclose(moved - (moved[0, 0], 0), 0, atol=1e-9)
        assert dots(ax, 1)[:, 0].min() > dots(ax)[:, 0].max()


def test_a_step_on_cells_is_drawn(new_axes):
    G = nx.disjoint_union(nx.barabasi_albert_graph(4000, 1, seed=0), nx.complete_graph(3))
    step = next(step for step in rg.steps(G) if len(step.knn) < len(G))
    ax = step.plot(ax=new_axes())
    assert (len(dots(ax)), len(dots(ax, 1))) == (len(step.knn), len(step.blob_graph))


def test_without_matplotlib_only_the_plots_are_missing(tmp_path):
    script = """
import sys
sys.modules["matplotlib"] = None
from tests.viz.trees import animals
animals().write_html(sys.argv[1])
animals()._repr_html_()
animals().plot()
"""
    command = [sys.executable, "-c", script, tmp_path / "tree.html"]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert "ImportError: this feature needs matplotlib" in result.stderr
    assert (tmp_path / "tree.html").exists()


def legend_of(ax):
    legend = ax.get_legend()
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): to_hex(handle.get_color()) for text, handle in pairs}


@each_plot
def test_an_attribute_colors_the_nodes_as_its_legend_says(plot, new_axes):
    kinds = dict(zip(ANIMALS, ["_pet", "$tree$", "wild", "_pet", "wild", "$tree$"], strict=False))
    G = nx.path_graph(ANIMALS)
    nx.set_node_attributes(G, kinds, "kind")
    ax = plot(animals().with_attributes(G), G, color="kind", ax=new_axes())
    legend = legend_of(ax)
    assert list(legend) == ["$tree$", "_pet", "wild", "no value"]
    if points := artists(ax, PathCollection):
        colors = list(map(to_hex, points[0].get_facecolors()))
    else:
        colors = strip_colors(ax, IN_TREE_ORDER)
    assert colors == [legend[kinds.get(name, "no value")] for name in IN_TREE_ORDER]


def test_amounts_get_a_ramp(new_axes):
    ax = flat(600).plot(color={node: node for node in range(600)}, ax=new_axes())
    assert list(legend_of(ax)) == [f"{low} to {low + 99}" for low in range(0, 600, 100)]


def test_a_highlight_fades_and_leaves_unnamed_all_the_rest(new_axes):
    h, G = animals(), nx.path_graph(ANIMALS)
    ax = h.plot_network(G, highlight=[h.community("C3"), "oak"], ax=new_axes())
    colors = dict(zip(IN_TREE_ORDER, map(to_hex, ax.collections[1].get_facecolors()), strict=True))
    assert {name for name in ANIMALS if colors[name] != colors["dog"]} == {"cat", "lion", "oak"}
    assert set(texts(ax)) == {"cat", "lion", "oak"}
    with pytest.warns(UserWarning, match="passes over 2 of its 3 names"):
        ax = h.plot_network(G, highlight=["yeti", "oak", "elf"], ax=new_axes())
    assert set(texts(ax)) == {"oak"}
    with pytest.raises(ValueError, match="'yeti', which is no node and no community"):
        h.plot(highlight="yeti")


def test_hubs_are_large_and_are_named_before_others(new_axes):
    G = nx.relabel_nodes(nx.barabasi_albert_graph(250, 2, seed=0), "person number {}".format)
    h = rg.hierarchy(G)
    ax = h.plot_network(G, ax=new_axes((9, 8)))
    named = set(texts(ax)) & set(G)
    assert len(named) > 20
    assert max(G.degree[node] for node in set(G) - named) <= 2 * min(map(G.degree, named))
    degrees = [G.degree[h.nodes[leaf]] for leaf in tree_of(h).full.leaf_order]
    areas = artists(ax, PathCollection)[0].get_sizes()
    assert (np.diff(areas[np.argsort(degrees)]) >= 0).all()
    assert areas.max() > 3 * areas.min()


@pytest.mark.filterwarnings("error")
def test_a_community_graph_needs_a_community_but_no_link(new_axes):
    for G, count in ((nx.complete_graph(5), 1), (nx.caveman_graph(3, 4), 3)):
        ax = rg.hierarchy(G).plot_community_graph(G, ax=new_axes())
        pixels(ax)
        assert len(artists(ax, PolyCollection)) == count
    with pytest.raises(ValueError, match="only nodes that are alone"):
        rg.hierarchy(nx.empty_graph(3)).plot_community_graph(nx.empty_graph(3))


def test_the_community_graph_has_a_disc_for_each_and_a_line_for_each_link(new_axes):
    G = nx.empty_graph(ANIMALS)
    G.add_weighted_edges_from([("dog", "cat", 9), ("fox", "lion", 7), ("dog", "oak", 4)])
    ax = animals().plot_community_graph(G, level=0, ax=new_axes())
    boxes = [disc.get_paths()[0].get_extents() for disc in artists(ax, PolyCollection)]
    assert [(box.width / boxes[1].width) ** 2 for box in boxes] == pytest.approx([1.5, 1, 1], 0.01)
    [lines] = artists(ax, LineCollection)
    centers = np.array([box.get_points().mean(axis=0) for box in boxes])
    np.testing.assert_allclose(lines.get_segments(), centers[[[0, 1], [0, 2]]], atol=0.01)
    assert lines.get_linewidths()[0] == pytest.approx(2 * lines.get_linewidths()[1])
    assert "cat, lion\nC3 (2)" in texts(ax)


@pytest.mark.parametrize("size", [(3.4, 3.4), (7.5, 5), (13, 7)])
@pytest.mark.parametrize("options", [{"level": 0}, {"color": "evidence"}])
def test_labels_keep_off_the_discs(size, options):
    G = nx.les_miserables_graph()
    ax = Figure(figsize=size, layout="constrained").subplots()
    rg.hierarchy(G).plot_community_graph(G, ax=ax, **options)
    pixels(ax)
    discs = [
        Bbox.union([path.get_extents(ax.transData) for path in disc.get_paths()])
        for disc in artists(ax, PolyCollection)
    ]
    labels = [text.get_bbox_patch().get_window_extent() for text in ax.texts[1:]]
    assert len(labels) >= 0.8 * len(discs) > 4
    for disc, label in product(discs, labels):
        center = disc.get_points().mean(axis=0)
        assert np.hypot(*(np.clip(center, label.min, label.max) - center)) >= disc.width / 2


@pytest.mark.parametrize("size", [(4, 4), (7, 3), (12, 8)])
def test_the_margin_of_a_matrix_leaves_it_room(size):
    G = nx.les_miserables_graph()
    ax = Figure(figsize=size, layout="constrained").subplots()
    pixels(rg.hierarchy(G).plot_adjacency(G, color="evidence", ax=ax))
    assert ax.images[0].get_window_extent().width > 0.5 * min(ax.figure.bbox.size)
    boxes = [text.get_window_extent().padded(-1.5) for text in ax.texts]
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
