"""Known groups against communities: each group's best match, and each community's terms."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.analysis.background import Group, KnownGroups
from rmnl_graph.analysis.significance import SIGNIFICANT, chance_of_overlap, corrected
from rmnl_graph.common.arrays import FloatArray, IntArray, batches, entry_rows, offsets
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import best_matches
from rmnl_graph.tree.titles import titles_of, tree_node_names

OVERLAPS_PER_BATCH = 1 << 22


def match_columns(tree: CommunityTree, known: KnownGroups) -> dict[str, list[Any]]:
    """Tabulate the groups in their order. One with no member in the tree has no community."""
    groups, full = known.groups, tree.full
    sizes = np.array([len(group.members) for group in groups])
    found: IntArray
    drawn: IntArray
    if np.array_equal(known.of_leaves, np.arange(len(known.identifiers))):  # The quicker way.
        found = np.flatnonzero(sizes)
        best, overlap = best_matches([groups[row].members for row in found], full, tree.homes)
        their_sizes = full.sizes[best]
        drawn = full.sum_up(1.0 * known.in_background)[best].astype(np.int64)
    else:
        found, best, overlap, their_sizes, drawn = _best_by_identifiers(tree, known, sizes)
    total = int(known.in_background.sum())
    p_values = _tails(overlap, total, sizes[found], drawn)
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
        "q_value": column(corrected(p_values, len(found) * max(len(tree.communities), 1)), 1.0),
        "group_size": sizes.tolist(),
        "missing": [group.missing for group in groups],
        "n_members": column(their_sizes, 0),
        "title": column(titles_of(tree, best), None),
        "fold_enrichment": column(overlap / drawn * total / sizes[found], 0.0),
        "description": [group.description for group in groups],
        "n_in_background": column(drawn, 0),
        "background_size": [total] * len(groups),
    }


def enrichment_columns(
    tree: CommunityTree, known: KnownGroups, communities: IntArray, max_q: float
) -> dict[str, list[Any]]:
    """Test every community for every group, and tabulate the best overlaps up to a q-value."""
    holds, total = _identifiers_in(tree, communities, known), int(known.in_background.sum())
    n_members, sizes = np.diff(holds.indptr), holds @ known.in_background.astype(np.int64)
    group_sizes = np.array([len(group.members) for group in known.groups])
    test_count = int(np.count_nonzero(sizes)) * int(np.count_nonzero(group_sizes))
    # The chance of just this overlap is quick to find, and at most the p-value. So is the bound
    # that the correction sets. Together they spare nearly all tails. The factor covers rounding.
    parts = []
    for terms, rows, overlap in _overlaps(known.groups, group_sizes, holds):
        least = 0.9999 * chance_of_overlap(overlap, total, group_sizes[terms], sizes[rows])
        parts.append([values[least <= max_q] for values in (terms, rows, overlap, least)])
    terms, rows, overlap, least = map(np.concatenate, zip(*parts, strict=True))
    kept = corrected(least, test_count) <= max_q
    terms, rows, overlap = terms[kept], rows[kept], overlap[kept]
    p_values = _tails(overlap, total, group_sizes[terms], sizes[rows])
    q_values = corrected(p_values, test_count)
    order = np.lexsort((terms, rows, p_values))
    order = order[q_values[order] <= max_q]
    terms, rows, overlap = terms[order], rows[order], overlap[order]
    counts = np.array([overlap, np.full(len(rows), total), group_sizes[terms], sizes[rows]])
    reasons = _explaining_rows(tree, communities[rows], terms, counts, q_values[order])

    names, titles = tree_node_names(tree, communities), titles_of(tree, communities)
    return {
        "community": [names[row] for row in rows],
        "group": [known.groups[term].name for term in terms],
        "overlap": overlap.tolist(),
        "p_value": p_values[order].tolist(),
        "q_value": q_values[order].tolist(),
        "fold_enrichment": (overlap / sizes[rows] * total / group_sizes[terms]).tolist(),
        "f1": (2 * overlap / (n_members[rows] + group_sizes[terms])).tolist(),
        "n_members": n_members[rows].tolist(),
        "group_size": group_sizes[terms].tolist(),
        "title": [titles[row] for row in rows],
        "members": list(_shared_members(known, holds, rows, terms)),
        "description": [known.groups[term].description for term in terms],
        "n_in_background": sizes[rows].tolist(),
        "background_size": [total] * len(rows),
        "explained_by": [names[rows[row]] if row >= 0 else None for row in reasons],
    }


def _explaining_rows(
    tree: CommunityTree,
    communities: IntArray,
    terms: IntArray,
    counts: IntArray,
    q_values: FloatArray,
) -> list[int]:
    """Find the pairs that are not enriched without the significant ones of their group inside them.

    Each gets the first of those inside it that stand on their own, and the others get -1. `counts`
    has the arguments of `_tails` for each pair.
    """
    pairs = list(zip(communities.tolist(), terms.tolist(), strict=True))
    row_of = {pair: row for row, pair in enumerate(pairs)}
    parents, rest, links = tree.homes[tree.full.parents].tolist(), counts.copy(), []
    # Children come before their parents.
    for row in sorted(np.flatnonzero(q_values <= SIGNIFICANT).tolist(), key=pairs.__getitem__):
        node, term = pairs[row]
        while node != tree.full.root:
            node = parents[node]
            if (above := row_of.get((node, term))) is not None:
                links.append((row, above))
                if q_values[above] <= SIGNIFICANT:
                    break
    inner, outer = np.array(links, dtype=np.int64).reshape(-1, 2).T
    np.subtract.at(rest.T, outer, counts[[0, 3, 0, 3]].T[inner])
    is_explained, tested = np.zeros(len(pairs), dtype=bool), np.unique(outer)
    # Nothing may be left, and the tail is then NaN.
    is_explained[tested] = ~(_tails(*rest[:, tested]) <= SIGNIFICANT)
    best = np.where(is_explained, len(pairs), np.arange(len(pairs))).tolist()
    for row, above in links:
        if is_explained[above]:
            best[above] = min(best[above], best[row])
    return np.where(is_explained, best, -1).tolist()


def _shared_members(
    known: KnownGroups, holds: sp.csr_array, rows: IntArray, terms: IntArray
) -> Iterator[list[Any]]:
    """List what some pairs of a community and a group share, by searching the larger of the two."""
    held = np.split(holds.sorted_indices().indices.astype(np.int64), holds.indptr[1:-1])
    for row, term in zip(rows.tolist(), terms.tolist(), strict=True):
        few, many = sorted((held[row], known.groups[term].members), key=len)
        shared = few[many.take(many.searchsorted(few), mode="clip") == few]
        yield [known.identifiers[place] for place in shared.tolist()]


def _best_by_identifiers(
    tree: CommunityTree, known: KnownGroups, sizes: IntArray
) -> tuple[IntArray, IntArray, IntArray, IntArray, IntArray]:
    """Return the groups that have a match, their communities, and the overlaps.

    The sizes of those communities follow, in all and in the background.
    """
    communities = tree.communities if tree.full.root else np.array([0])
    holds = _identifiers_in(tree, communities, known)
    their_sizes, parts = np.diff(holds.indptr), []
    for terms, rows, overlap in _overlaps(known.groups, sizes, holds):
        f1 = overlap / (sizes[terms] + their_sizes[rows])
        order = np.lexsort((tree.full.sizes[communities[rows]], -f1, terms))
        best = order[np.diff(terms[order], prepend=-1) > 0]
        parts.append((terms[best], rows[best], overlap[best]))
    found, rows, overlap = map(np.concatenate, zip(*parts, strict=True))
    drawn = holds @ known.in_background.astype(np.int64)
    return found, communities[rows], overlap, their_sizes[rows], drawn[rows]


def _identifiers_in(tree: CommunityTree, communities: IntArray, known: KnownGroups) -> sp.csr_array:
    """Mark the identifiers that each community has, however many of its nodes share one."""
    leaves = np.flatnonzero(known.of_leaves >= 0)
    shape = (len(tree.nodes), len(known.identifiers))
    has = sp.csr_array((np.ones(len(leaves)), (leaves, known.of_leaves[leaves])), shape)
    return (tree.full.membership(communities) @ has > 0).astype(np.int32)


def _overlaps(
    groups: Sequence[Group], sizes: IntArray, holds: sp.csr_array
) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
    """Yield, in batches, each group and community that overlap, and by how much."""
    places, lies_in = np.concatenate([group.members for group in groups]), sp.csr_array(holds.T)
    starts, shape = offsets(sizes), (len(groups), holds.shape[1])
    members = sp.csr_array((np.ones(len(places), np.int32), places, starts), shape)
    for terms in batches(members @ np.diff(lies_in.indptr), OVERLAPS_PER_BATCH):
        shared = sp.csr_array(members[terms] @ lies_in)
        yield terms[entry_rows(shared.indptr)], shared.indices, shared.data


def _tails(overlap: IntArray, total: Any, first: IntArray, second: IntArray) -> FloatArray:
    """Return the chance that random sets of two sizes overlap at least so much."""
    from scipy.stats import hypergeom  # It takes half a second to load.

    counts = np.array(np.broadcast_arrays(overlap - 1, total, first, second))
    cases, place = np.unique(counts, axis=1, return_inverse=True)
    return hypergeom.sf(*cases)[place.ravel()]
