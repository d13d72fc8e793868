"""Which communities hold in a second network."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import gammaincc, kl_div, ndtr

from rmnl_graph.analysis.links import shared_adjacency
from rmnl_graph.analysis.significance import SIGNIFICANT, corrected
from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows, sum_by
from rmnl_graph.common.graphs import with_values
from rmnl_graph.similarity.weights import winsorized
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.scores import PlacedEdges, place_edges
from rmnl_graph.tree.titles import titles_of, tree_node_names


class Contrast(NamedTuple):
    """Sets of nodes, each within a larger one. Only the edges of the larger one count."""

    # The weight inside the set, its members' degrees, and the sum of their squares.
    inside: FloatArray
    volume: FloatArray
    squares: FloatArray
    # The weight of the larger set, and the sum of its squared degrees.
    total: FloatArray
    total_squares: FloatArray
    # The weight that counts as one observation.
    unit: FloatArray

    def chance(self) -> FloatArray:
        """Return the weights that the degrees predict: inside, across the border, and outside."""
        rest, rest_squares = 2 * self.total - self.volume, self.total_squares - self.squares
        pairs = np.array(
            [self.volume**2 - self.squares, 2 * self.volume * rest, rest**2 - rest_squares]
        ).clip(0)
        return self.total * pairs / pairs.sum(axis=0).clip(1e-300)

    def p_values(self, inside: FloatArray) -> FloatArray:
        """Test for so much weight inside by the one-sided G-test, with Yates's correction.

        A Poisson test of the inside alone would miss a set that is most of the larger one.
        """
        inside, chance = inside - self.unit / 2, self.chance()
        found = np.array([inside, self.volume - 2 * inside, self.total - self.volume + inside])
        deviance = 2 * kl_div(found.clip(0), chance.clip(1e-300)).sum(axis=0) / self.unit
        is_above = (inside > chance[0]) & (found[2] > chance[2])
        return np.where(is_above, ndtr(-np.sqrt(deviance.clip(0))), 1)


def conservation_columns(
    tree: CommunityTree, graph: Any, weight: Hashable | None
) -> dict[str, list]:
    """Tabulate how each community fares on the edges of another network."""
    full, nodes = tree.full, tree.communities
    # A subtree does not know the other nodes of its network, so all of the second one stand in.
    is_part = bool(tree.community_numbers[:1].any())
    adjacency, is_shared = shared_adjacency(tree, graph, weight, with_others=is_part)
    sizes, shared = full.sizes[nodes], full.sum_up(is_shared.astype(float))[nodes].astype(int)
    is_measured = 2 * shared >= sizes
    is_tested = is_measured & (is_part | (nodes != full.root))

    def q_values(p_values: FloatArray) -> FloatArray:
        return corrected(np.where(is_tested, p_values, np.nan), int(is_tested.sum()))

    if adjacency.nnz:  # Tempered, so that a few heavy edges cannot decide.
        weights = np.sqrt(winsorized(with_values(adjacency, adjacency.data / adjacency.max())).data)
        adjacency = with_values(adjacency, weights / weights.mean())
    parents = tree.rows[tree.homes[np.append(full.parents[:-1], full.root)[nodes]]]
    overall, local = _contrasts(tree, adjacency, parents)
    found, expected = overall.inside, overall.chance()[0]
    q = q_values(overall.p_values(found))
    holds = q <= SIGNIFICANT

    # What is all that the network has of its parent is judged in its parent's place.
    is_own = np.zeros(full.root + 1, dtype=bool)
    is_own[nodes] = (shared < shared[parents]) | (nodes == full.root)
    judged = tree.rows[full.nearest_marked(is_own)[nodes]]
    stands_out = q_values(local.p_values(local.inside)[judged]) <= SIGNIFICANT
    if not is_part:  # Within the root, the two tests are one.
        stands_out |= parents[judged] == 0
    # There are edges enough if a set halfway between chance and isolation would stand out.
    halfway = (local.chance()[0] + np.minimum(local.volume / 2, local.total)) / 2
    could_stand_out = q_values(local.p_values(halfway)[judged]) <= SIGNIFICANT

    # The weight inside, had the members kept the share of their edges that they had there.
    # A hub can have no more of them than the others offer. Its degree dominates the squares.
    room = np.minimum(overall.volume / 2, overall.volume - np.sqrt(overall.squares)).clip(0)
    if_kept = (1 - tree.conductance[nodes]) * room
    if_kept = np.minimum(if_kept, shared * (shared - 1) / 2 * adjacency.data.max(initial=0))
    would_hold = q_values(overall.p_values(if_kept)) <= SIGNIFICANT
    falls_short = q_values(gammaincc(found / overall.unit + 1, if_kept / overall.unit))
    is_lost = would_hold & (falls_short <= SIGNIFICANT) & (2 * found < if_kept + expected)

    cases = {
        "unmeasured": ~is_measured,
        "conserved": holds & stands_out,
        "merged": holds & holds[parents[judged]] & could_stand_out,
        "lost": ~holds & is_lost,
    }
    columns = {
        "community": tree_node_names(tree, nodes),
        "title": titles_of(tree, nodes),
        "n_members": sizes.tolist(),
        "n_shared": shared.tolist(),
        "edges": found.tolist(),
        "expected_edges": expected.tolist(),
        "q_value": q.tolist(),
        "status": np.select(list(cases.values()), list(cases), "unclear").tolist(),
    }
    return {name: values[0 if is_part else 1 :] for name, values in columns.items()}


def _contrasts(
    tree: CommunityTree, adjacency: sp.csr_array, parents: IntArray
) -> tuple[Contrast, Contrast]:
    """Set each community against the whole network, and against its parent."""
    full, nodes, count = tree.full, tree.communities, tree.full.leaf_count
    edges, degrees = place_edges(full, adjacency[:count, :count]), adjacency.sum(axis=1)
    inside, squared = (
        full.sum_up(sum_by(edges.ancestors, edges.weights**power, full.root + 1))[nodes]
        for power in (1, 2)
    )
    # Uneven weights vary more than counts do, and one heavy edge is still one observation.
    usual = (adjacency.data**2).mean() if adjacency.nnz else 1.0
    unit = np.maximum(squared / inside.clip(1e-300), usual)
    volume, squares = (full.sum_up(degrees[:count] ** power)[nodes] for power in (1, 2))
    totals = np.full(len(nodes), degrees.sum() / 2), np.full(len(nodes), degrees @ degrees)
    overall = Contrast(inside, volume, squares, *totals, unit)
    if len(nodes) < 2:
        return overall, overall
    own_squares, border, added_squares = _inner_degrees(tree, edges, parents)
    volume, squares = 2 * inside + border, own_squares + added_squares
    local = Contrast(inside, volume, squares, inside[parents], own_squares[parents], unit)
    for column, of_root in zip(local, overall, strict=True):
        column[0] = of_root[0]
    return overall, local


def _inner_degrees(
    tree: CommunityTree, edges: PlacedEdges, parents: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return each community's squared inner degrees, summed, and what its parent's edges add.

    Those add first to the degrees, and then to their squares.
    """
    full, nodes, count = tree.full, tree.communities, len(tree.communities)
    # What each leaf gains in each community around it, from the smallest to the largest.
    homes = count - 1 - tree.rows[tree.homes[edges.ancestors]]
    entries = edges.weights.repeat(2), (edges.ends.ravel(), homes.repeat(2))
    gains = sp.coo_array(entries, (full.leaf_count, count)).tocsr()
    leaves, rows = entry_rows(gains.indptr), count - 1 - gains.indices.astype(np.int64)
    running = np.append(0, gains.data.cumsum())
    added = gains.data * (2 * (running[1:] - running[gains.indptr[leaves]]) - gains.data)
    squares = full.sum_up(sum_by(nodes[rows], added, full.root + 1))[nodes]

    # Each gain belongs to the child that holds the leaf, if one does.
    firsts = parents.astype(np.int64) * full.leaf_count + full.starts[nodes]
    order, places = np.argsort(firsts[1:]) + 1, rows * full.leaf_count + full.starts[leaves]
    child = order[np.searchsorted(firsts[order], places, side="right") - 1]
    is_held = (firsts[child] <= places) & (places < firsts[child] + full.sizes[nodes[child]])
    return (
        squares,
        sum_by(child, gains.data * is_held, count),
        sum_by(child, added * is_held, count),
    )
