"""Known groups against communities: each group's best match, and each community's terms."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import betaln

from rmnl_graph.common.arrays import FloatArray, IntArray, batches, entry_rows, offsets
from rmnl_graph.inputs.groups import Group, KnownGroups
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import best_marked
from rmnl_graph.tree.titles import titles_of, tree_node_names

OVERLAPS_PER_BATCH = 1 << 22


def match_columns(tree: CommunityTree, known: KnownGroups) -> dict[str, list[Any]]:
    """Tabulate the groups in their order. One with no member in the tree has no community."""
    groups, full = known.groups, tree.full
    sizes = np.array([len(group.members) for group in groups])
    found: IntArray
    if known.is_of_leaves:
        found = np.flatnonzero(sizes)
        best, overlap = best_marked([groups[row].members for row in found], full, tree.homes)
        their_sizes = full.sizes[best]
    else:
        found, best, overlap, their_sizes = _best_by_identifiers(tree, known, sizes)
    p_values = _tails(overlap, len(known.identifiers), sizes[found], their_sizes)
    names = tree_node_names(tree, best) if full.root else ["C0"] * len(best)

    def column(values: Any, otherwise: Any) -> list[Any]:
        filled = np.full(len(groups), otherwise, dtype=object)
        filled[found] = values
        return filled.tolist()

    return {
        "group": [group.name for group in groups],
        "community": column(names, None),
        "overlap": column(overlap, 0),
        "f1": column(2 * overlap / (sizes[found] + their_sizes), 0.0),
        "p_value": column(p_values, 1.0),
        "q_value": column(_corrected(p_values, len(found) * max(len(tree.communities), 1)), 1.0),
        "group_size": sizes.tolist(),
        "missing": [group.missing for group in groups],
        "n_members": column(their_sizes, 0),
        "title": column(titles_of(tree, best), None),
    }


def enrichment_columns(
    tree: CommunityTree, known: KnownGroups, communities: IntArray, max_q: float
) -> dict[str, list[Any]]:
    """Test every community for every group, and tabulate the overlaps up to a q-value."""
    holds, total = _identifiers_in(tree, communities, known), len(known.identifiers)
    sizes, group_sizes = np.diff(holds.indptr), np.array([len(g.members) for g in known.groups])
    test_count = int(np.count_nonzero(sizes)) * int(np.count_nonzero(group_sizes))
    # The chance of just this overlap is quick to find, and at most the p-value. So is the bound
    # that the correction sets. Together they spare nearly all tails.
    parts = []
    for terms, rows, overlap in _overlaps(known.groups, holds):
        least = _chance_of(overlap, total, group_sizes[terms], sizes[rows])
        parts.append([values[least <= max_q] for values in (terms, rows, overlap, least)])
    terms, rows, overlap, least = map(np.concatenate, zip(*parts, strict=True))
    kept = _corrected(least, test_count) <= max_q
    terms, rows, overlap = terms[kept], rows[kept], overlap[kept]
    p_values = _tails(overlap, total, group_sizes[terms], sizes[rows])
    q_values = _corrected(p_values, test_count)
    order = np.lexsort((terms, p_values, rows))
    order = order[q_values[order] <= max_q]
    terms, rows, overlap = terms[order], rows[order], overlap[order]

    names, titles = tree_node_names(tree, communities), titles_of(tree, communities)
    shared = sp.csr_array(_membership(known.groups, total)[terms].multiply(holds[rows]))
    members = [known.identifiers[at] for at in shared.sorted_indices().indices.tolist()]
    return {
        "community": [names[row] for row in rows],
        "group": [known.groups[term].name for term in terms],
        "overlap": overlap.tolist(),
        "p_value": p_values[order].tolist(),
        "q_value": q_values[order].tolist(),
        "fold_enrichment": (overlap / sizes[rows] * total / group_sizes[terms]).tolist(),
        "f1": (2 * overlap / (sizes[rows] + group_sizes[terms])).tolist(),
        "n_members": sizes[rows].tolist(),
        "group_size": group_sizes[terms].tolist(),
        "title": [titles[row] for row in rows],
        "members": [members[a:b] for a, b in zip(shared.indptr, shared.indptr[1:], strict=False)],
    }


def _best_by_identifiers(
    tree: CommunityTree, known: KnownGroups, sizes: IntArray
) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Return the groups that have a match, their communities, the overlaps and those sizes."""
    communities = tree.communities if tree.full.root else np.array([0])
    holds = _identifiers_in(tree, communities, known)
    their_sizes, parts = np.diff(holds.indptr), []
    for terms, rows, overlap in _overlaps(known.groups, holds):
        f1 = overlap / (sizes[terms] + their_sizes[rows])
        order = np.lexsort((tree.full.sizes[communities[rows]], -f1, terms))
        best = order[np.diff(terms[order], prepend=-1) > 0]
        parts.append((terms[best], rows[best], overlap[best]))
    found, rows, overlap = map(np.concatenate, zip(*parts, strict=True))
    return found, communities[rows], overlap, their_sizes[rows]


def _identifiers_in(tree: CommunityTree, communities: IntArray, known: KnownGroups) -> sp.csr_array:
    """Mark the identifiers that each community has, however many of its nodes share one."""
    leaves = np.flatnonzero(known.of_leaves >= 0)
    shape = (len(tree.nodes), len(known.identifiers))
    has = sp.csr_array((np.ones(len(leaves)), (leaves, known.of_leaves[leaves])), shape)
    return (tree.full.membership(communities) @ has > 0).astype(np.int32)


def _membership(groups: Sequence[Group], width: int) -> sp.csr_array:
    members = np.concatenate([group.members for group in groups])
    starts = offsets(np.array([len(group.members) for group in groups]))
    return sp.csr_array((np.ones(len(members), np.int32), members, starts), (len(groups), width))


def _overlaps(
    groups: Sequence[Group], holds: sp.csr_array
) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
    """Yield, in batches, each group and community that overlap, and by how much."""
    members, lies_in = _membership(groups, holds.shape[1]), sp.csr_array(holds.T)
    for terms in batches(members @ np.diff(lies_in.indptr), OVERLAPS_PER_BATCH):
        shared = sp.csr_array(members[terms] @ lies_in)
        yield terms[entry_rows(shared.indptr)], shared.indices, shared.data


def _chance_of(overlap: IntArray, total: int, first: IntArray, second: IntArray) -> FloatArray:
    """Return the hypergeometric probability, a little low so that rounding loses no test."""

    def ways(count: Any, chosen: Any) -> FloatArray:
        return -np.log1p(count) - betaln(count - chosen + 1, chosen + 1)

    logs = ways(first, overlap) + ways(total - first, second - overlap) - ways(total, second)
    return np.exp(logs - 1e-6)


def _tails(overlap: IntArray, total: int, first: IntArray, second: IntArray) -> FloatArray:
    """Return the chance that random sets of two sizes overlap at least so much."""
    from scipy.stats import hypergeom  # It takes half a second to load.

    cases, place = np.unique(np.array([overlap, first, second]), axis=1, return_inverse=True)
    return hypergeom.sf(cases[0] - 1, total, cases[1], cases[2])[place.ravel()]


def _corrected(p_values: FloatArray, test_count: int) -> FloatArray:
    """Adjust as Benjamini and Hochberg do. The tests that are not listed count as p = 1."""
    order = np.argsort(p_values)
    scaled = p_values[order] * test_count / np.arange(1, len(order) + 1)
    q_values = np.empty(len(order))
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(q_values, 1.0)
