import random

import numpy as np
import pytest

from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.matching import best_matches, most_common


def best_jaccard(groups, tree):
    nodes, shared = best_matches(groups, tree)
    return shared / (np.array(list(map(len, groups))) + tree.sizes[nodes] - shared)


def random_tree(size, rng):
    """Return a tree, bushy or like a chain, and the leaves under each of its nodes."""
    standing, children, members = list(range(size)), [], [{leaf} for leaf in range(size)]
    grows_last = rng.random()
    while len(standing) > 1:
        first = standing.pop(-1 if rng.random() < grows_last else rng.randrange(len(standing)))
        second = standing.pop(rng.randrange(len(standing)))
        children.append(rng.sample([first, second], 2))
        standing.append(len(members))
        members.append(members[first] | members[second])
    return Dendrogram(np.array(children), np.ones(size - 1)), members


@pytest.mark.parametrize("size", [2, 3, 8, 40])
def test_the_best_jaccard_index_equals_brute_force(size):
    rng = random.Random(size)
    for _ in range(15):
        (tree, groups), (other, candidates) = random_tree(size, rng), random_tree(size, rng)
        leaves = [tree.leaves(node) for node in range(len(groups))]
        expected = [max(len(a & b) / len(a | b) for b in candidates) for a in groups]
        assert best_jaccard(leaves, other) == pytest.approx(expected)


def test_a_chain_whose_groups_hold_over_a_million_members_matches_itself():
    children = np.column_stack(([0, *range(1500, 2998)], range(1, 1500)))
    chain = Dendrogram(children, np.ones(1499))
    assert (best_jaccard([chain.leaves(node) for node in range(1500, 2999)], chain) == 1).all()


@pytest.mark.parametrize("size", [2, 3, 8, 40])
def test_the_common_ancestor_is_the_smallest_node_that_holds_both(size):
    tree, members = random_tree(size, random.Random(size))
    first, second = np.indices((len(members),) * 2).reshape(2, -1)
    expected = [
        next(node for node, held in enumerate(members) if members[a] | members[b] <= held)
        for a, b in zip(first, second, strict=True)
    ]
    assert tree.common_ancestors(first, second).tolist() == expected


@pytest.mark.parametrize("size", [2, 3, 8, 40])
def test_the_commonest_code_equals_brute_force(size):
    rng = random.Random(size)
    for _ in range(15):
        tree, members = random_tree(size, rng)
        codes = np.array(rng.choices(range(-1, 4), k=size))
        for held, code, count in zip(members, *most_common(tree, codes), strict=True):
            counts = np.bincount(codes[list(held)] + 1, minlength=5)[1:]
            assert count == counts.max()
            assert code == counts.argmax() or not count
