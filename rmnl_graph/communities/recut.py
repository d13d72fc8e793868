"""The tree whose best level is a cut that the user asked for, with its sets named and scored."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree

from rmnl_graph.common.arrays import BoolArray, IntArray, Node
from rmnl_graph.communities.cuts import CutRequest, Selection, select
from rmnl_graph.communities.levels import levels_around
from rmnl_graph.communities.search import evidence_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.derivation import NOWHERE, Regrowth, derived, with_levels
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.matching import with_names_of
from rmnl_graph.tree.prunings import marked_within
from rmnl_graph.tree.scores import edge_shares, highest_scoring, most_typical, place_edges


def node_sets(tree: CommunityTree, request: CutRequest) -> list[set[Node]]:
    """Return the sets that `recut` would make the best level, without naming and scoring them."""
    selection = select(tree, request)
    if selection.remainders is not None:
        return node_sets(recut(tree, request), CutRequest())
    if selection.level is not None:
        numbers = tree.set_numbers(selection.level)
    elif selection.homes is None:
        numbers = tree.full.labels(selection.pruning)
    else:
        growth, sets = selection.grown(tree)
        numbers = growth.full.labels(sets)
    found = defaultdict(set)
    for number, node in zip(numbers.tolist(), tree.nodes, strict=False):
        found[number].add(node)
    return [found[number] for number in range(len(found))]


def recut(tree: CommunityTree, request: CutRequest) -> CommunityTree:
    """Make a cut the best level. A community keeps its name; other sets get unused ones."""
    selection = select(tree, request)
    if selection.level is not None:
        return replace(tree, best_level=selection.level)
    tree = replace(tree, remainders=selection.remainders)
    for number, level in enumerate(tree.levels):
        if selection.homes is None and np.array_equal(level, selection.pruning):
            return replace(tree, best_level=number)
    levels, best = levels_around(tree.full, tree.levels, selection.pruning)
    growth, sets = selection.grown(tree)
    is_intact = _keeps_members(tree, selection)
    altered = tree.communities[~is_intact[tree.communities]]
    added = np.concatenate((sets, growth.cores[altered], *(growth.images[own] for own in levels)))
    if selection.homes is not None:
        # A community above the cut may have lost the node that held it together.
        is_broken = _is_disconnected(growth.full, tree.edges)
        is_broken[sets] = False
        added = added[(added != NOWHERE) & ~is_broken[added]]
    source = replace(tree, levels=tuple(levels), best_level=best, steadiness=None)
    result = derived(source, growth, is_kept=is_intact, added=added)
    levels = [marked_within(result.full, result.is_community, own) for own in result.levels]
    result = with_levels(result, levels)

    is_new = np.zeros(result.full.root + 1, dtype=bool)
    is_new[result.communities] = result.community_numbers >= tree.next_number
    inherited = {
        int(growth.cores[node]): title
        for node, title in (tree.titles or {}).items()
        if growth.cores[node] != NOWHERE and is_new[growth.cores[node]]
    }
    result = replace(result, titles={**inherited, **(result.titles or {})} or None)
    result = _described(tree, result, growth, is_intact, is_new)
    # After an update, the sets of an earlier cut are among the ended communities.
    return result if tree.changes is None else with_names_of(result, result.ended, is_new)


def _is_disconnected(full: Dendrogram, edges: KeptEdges | None) -> BoolArray:
    """Mark the tree nodes whose edges do not connect their leaves."""
    assert edges is not None
    size, (tails, heads) = full.leaf_count, edges.ends.T
    # Take the edges in the order of their merges, and count those that join two parts.
    meetings = sp.csr_array(
        (1.0 * full.common_ancestors(tails, heads), (tails, heads)), (size, size)
    )
    joins = np.bincount(minimum_spanning_tree(meetings).data.astype(np.int64))
    return full.sum_up(1.0 * joins) < full.sizes - 1


def _keeps_members(tree: CommunityTree, selection: Selection) -> BoolArray:
    """Mark the tree nodes that no leaf enters or leaves. What is hung on one lies outside it."""
    full, homes = tree.full, selection.homes
    crossings = np.zeros(full.root + 1)
    if homes is not None:
        moved = np.flatnonzero(homes != np.arange(len(homes)))
        ends = moved, full.parents[homes[moved]]
        for nodes, count in ((ends[0], 1), (ends[1], 1), (full.common_ancestors(*ends), -2)):
            np.add.at(crossings, nodes, count)
    return full.sum_up(crossings) == 0


def _described(
    old: CommunityTree,
    tree: CommunityTree,
    growth: Regrowth,
    is_intact: BoolArray,
    is_new: BoolArray,
) -> CommunityTree:
    """Give the new communities their key members and scores, from the edges if there are any."""
    full, communities, size = tree.full, tree.communities, len(tree.nodes)
    conductance, evidence = tree.conductance, tree.evidence
    if tree.edges is None:
        keys = highest_scoring(full, communities, -tree.outlier)
    else:
        # From left to right, so that ties and sums do not depend on the order of the nodes.
        ordered = full.renamed(full.starts[:size])
        adjacency = tree.edges.renamed(full.starts).adjacency(size)
        edges = place_edges(ordered, adjacency)
        keys = np.append(full.leaf_order, -1)[most_typical(ordered, communities, edges)]
        is_altered = ~is_intact[growth.origins] | (
            growth.cores[growth.origins] != np.arange(len(is_new))
        )
        is_altered[:size] = False
        shares = edge_shares(ordered, edges, adjacency.diagonal())
        conductance = np.where(is_altered, shares.conductance(), conductance)
        if evidence is not None:
            evidence = np.where(is_new, evidence_of(ordered, edges, tree.is_community), evidence)
    stayed: IntArray = old.communities[is_intact[old.communities]]
    keys[tree.rows[growth.cores[stayed]]] = old.key_table[old.rows[stayed]]
    return replace(tree, keys=keys.astype(np.int32), conductance=conductance, evidence=evidence)
