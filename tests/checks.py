"""Graphs and checks that the core's tests share. They use the public interface alone."""

import math
import random

import networkx as nx
import numpy as np
from scipy.cluster.hierarchy import is_monotonic, is_valid_linkage


def as_sets(groups):
    """Return a partition in a form that ignores all order."""
    return {frozenset(group) for group in groups}


def merges(h):
    """Return each merge of the full tree, in order, as (its nodes, its threshold)."""
    members, linkage = [frozenset([node]) for node in h.nodes], h.to_linkage()
    for left, right in linkage[:, :2].astype(int).tolist():
        members.append(members[left] | members[right])
    return list(zip(members[len(h.nodes) :], linkage[:, 2].tolist(), strict=True))


def members_in(h, tree):
    """Return the user's nodes under each node of `h.to_networkx()`."""
    members = {}
    for node in reversed(list(nx.topological_sort(tree))):
        below = [members[child] for child in tree[node]]
        members[node] = frozenset().union(*below) if below else frozenset([h.nodes[node]])
    return members


def contents(h):
    """Return all that a hierarchy shows, in a form that compares by value and by type."""
    trees = [h.to_networkx(full=full) for full in (False, True)]
    return {
        "nodes": repr(h.nodes),
        "linkage": h.to_linkage().tolist(),
        "communities": h.communities(),
        "partitions": h.partitions(),
        "trees": [(repr(list(tree.nodes(data=True))), list(tree.edges)) for tree in trees],
    }


def shown(h):
    """Return what a file without leaves shows of a hierarchy."""
    table = h.to_dataframe(rows="communities")
    table["members"] = table.members.map(lambda members: sorted(map(repr, members)))
    levels = [as_sets(level) for level in h.partitions()]
    return repr(h.nodes), repr(table.to_dict("index")), levels, h.labels()


def assert_partition(groups, nodes):
    assert all(isinstance(group, set) and group for group in groups)
    assert sum(map(len, groups)) == len(nodes)
    assert set().union(*groups) == set(nodes)


def assert_sound(h, nodes):
    """Check that `h` is one valid tree over exactly these nodes, however it is read."""
    nodes = list(nodes)
    n, linkage = len(nodes), h.to_linkage()
    assert h.nodes == nodes
    assert linkage.shape == (n - 1, 4)
    assert np.isfinite(linkage).all()
    if n > 1:
        assert is_valid_linkage(linkage, throw=True)
        assert is_monotonic(linkage)
        assert linkage[-1, 3] == n
    # Isolated nodes are joined at the last threshold, and do not count towards k.
    isolated = (
        sum(len(members) == 1 for members in h.cut(threshold=linkage[-1, 2] - 0.5)) if n > 1 else 0
    )
    for k in range(1, n + 1) if n <= 80 else (1, 2, 3, n // 2, n):
        cut = h.cut(k)
        assert k <= len(cut) <= k + isolated
        assert_partition(cut, nodes)
    assert h.communities() in h.partitions()
    for level in h.partitions():
        assert_partition(level, nodes)
    tree = h.to_networkx()
    assert nx.is_arborescence(tree)
    assert sorted(node for node in tree if not tree[node]) == list(range(n))
    values = [value for _, data in tree.nodes(data=True) for value in data.values()]
    assert all(math.isfinite(value) for value in values if isinstance(value, float))


def assert_components_join_last(h, G):
    components = as_sets(nx.connected_components(G))
    assert as_sets(h.cut(max(sum(len(nodes) > 1 for nodes in components), 1))) == components


def planted(groups=4, size=20, inside=0.5, outside=0.03, *, seed=0, weighted=False):
    """Return a graph whose node x is in group x // size."""
    found = nx.planted_partition_graph(groups, size, inside, outside, seed=seed)
    G, rng = nx.empty_graph(groups * size), random.Random(seed)
    for u, v in found.edges:
        G.add_edge(u, v, **({"weight": rng.uniform(0.5, 2)} if weighted else {}))
    return G


def nested(*, seed=0, outer=3, inner=4, size=16):
    """Return a graph of groups within groups, under random names, and its two levels."""
    rng, n = np.random.default_rng(seed), outer * inner * size
    place = rng.permutation(n)
    fine, coarse = place // size, place // (size * inner)
    chance = np.where(fine[:, None] == fine, 0.9, np.where(coarse[:, None] == coarse, 0.1, 0.002))
    G = nx.from_numpy_array(np.triu(rng.random((n, n)) < chance, 1).astype(int), edge_attr=None)
    return G, groups_of(fine), groups_of(coarse)


def groups_of(labels):
    return as_sets(np.flatnonzero(labels == label).tolist() for label in np.unique(labels))


def shuffled(G, seed):
    """Return the same graph with its nodes and edges added in another order."""
    rng, copy = random.Random(seed), G.__class__()
    copy.add_nodes_from(rng.sample(list(G), len(G)))
    edges = list(G.edges(data=True))
    for u, v, data in rng.sample(edges, len(edges)):
        flip = not G.is_directed() and rng.random() < 0.5
        copy.add_edge(*((v, u) if flip else (u, v)), **data)
    return copy


def unequal_groups(sizes, inside=12, outside=1, *, seed=0):
    """Return a graph in which each node has about so many edges, and its groups' labels."""
    rng, labels = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    own = np.minimum(inside / (np.array(sizes)[labels] - 1), 0.95)
    chance = np.where(labels[:, None] == labels, own, outside / len(labels))
    G = nx.empty_graph(len(labels))
    G.add_edges_from(np.argwhere(np.triu(rng.random(chance.shape) < chance, 1)).tolist())
    return G, labels


def labels_of(sets):
    """Label the nodes 0, 1, 2, ... by their sets."""
    labels = np.empty(sum(map(len, sets)), dtype=int)
    for label, members in enumerate(sets):
        labels[list(members)] = label
    return labels
