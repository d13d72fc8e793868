"""Which merges of the full tree have enough evidence to be communities.

All merges start as communities, and the one with the least evidence is dropped until each of the
others has some, given the communities above and below it. Here a merge goes by its row in the
linkage matrix, and not by its tree node.
"""

import heapq

import numpy as np
from scipy.special import gammaln, rel_entr

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, sum_by
from rmnl_graph.common.compiled import kernel
from rmnl_graph.communities.evidence import (
    CHILDREN,
    NODES,
    PRICE,
    Ties,
    evidence_for,
    merge_tallies,
)
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.scores import SAME_COMMUNITY, PlacedEdges

# A set costs less by this share of the log of the number of communities of about its size. One
# triangle may be chance, but among hundreds of small complexes most triangles are real. At most its
# price is waived, or in a huge network every merge would pay.
FAMILIARITY = 0.5

# For an update, two marks on the tree nodes: the earlier communities, which stay as they are or
# are dropped, and the merges among which new ones are sought.
Start = tuple[BoolArray, BoolArray]


def find_evidence(
    tree: Dendrogram, ties: Ties, components: IntArray, start: Start | None = None
) -> FloatArray:
    """Return the evidence for each tree node that is a community, and NaN for the others.

    Each connected component is judged as a network of its own, and is itself a community.
    """
    size, evidence = tree.leaf_count, np.full(tree.root + 1, np.nan)
    if size == 1:
        return evidence
    search = _Search(tree, ties, components)
    # A community takes along the leaves that hang on it.
    counted = np.append(1.0 * search.is_counted, search.sizes)
    fullest = tree.nearest_marked(np.append(counted[:-1] < counted[tree.parents[:-1]], True))
    is_tried = is_free = np.ones(size - 1, dtype=bool)
    if start is not None:
        is_free = start[1][size:]
        is_tried = is_free | (np.bincount(fullest, start[0]) > 0)[fullest[size:]]
    doublings = np.log2(search.sizes.clip(1)).astype(np.int64)
    kind_of = np.unique(64 * search.component_of + doublings, return_inverse=True)[1]
    counts = sum_by(kind_of, 1.0 * search.without_discount(is_tried))[kind_of]
    discounts = (FAMILIARITY * np.log(counts.clip(1))).clip(max=PRICE)
    is_kept, found = search.run(is_tried, is_free, discounts)

    kept = np.flatnonzero(is_kept & ~search.is_top)
    evidence[fullest[size + kept]] = found[kept]
    evidence[components] = _evidence_for_components(tree, ties.edges, components)
    evidence[:size], evidence[-1] = np.nan, 0
    return evidence


def evidence_of(tree: Dendrogram, edges: PlacedEdges, is_community: BoolArray) -> FloatArray:
    """Return the evidence for given communities, which is negative if chance explains them."""
    search = _Search(tree, Ties.of(edges), np.array([tree.root]))
    found = search.measure(is_community[tree.leaf_count :])
    return np.append(np.full(tree.leaf_count, np.nan), found)


def _evidence_for_components(
    tree: Dendrogram, edges: PlacedEdges, components: IntArray
) -> FloatArray:
    """Return what it saves to know that no edge leaves each, less its labels, or else 0."""
    counts = tree.sum_up(sum_by(edges.ancestors, None, tree.root + 1))
    inside, total, sizes = counts[components], counts[-1], tree.sizes[components]
    saving = -rel_entr(inside, total) - rel_entr(total - inside, total)
    linked = sizes[inside > 0].sum()
    cost = gammaln(linked + 1) - gammaln(sizes + 1) - gammaln((linked - sizes).clip(0) + 1)
    return (saving - cost).clip(0)


class _Search:
    """The merges of a tree, with all that does not depend on which of them are kept."""

    def __init__(self, tree: Dendrogram, ties: Ties, components: IntArray) -> None:
        size, holders = tree.leaf_count, tree.holders(components)
        self.is_counted = is_counted = ties.counted_nodes(size)
        self.component_of = holders[size:]
        self.is_top = self.component_of == np.arange(size, tree.root + 1)
        # A component has no parent, and nor have the merges that join components.
        is_inner = (self.component_of >= 0) & ~self.is_top
        self._parents = np.where(is_inner, tree.parents[size:] - size, -1)
        self._paths = tree.heavy_paths.heads[size:] - size
        self._tallies = merge_tallies(tree, ties.less_misplaced(tree), holders[:size], is_counted)
        self._totals = self._gathered(np.zeros(size - 1, dtype=bool))[0]
        self.sizes = self._totals[:, NODES]
        has_nodes = np.append(is_counted, self.sizes > 0)
        self._is_candidate = is_inner & has_nodes[tree.children].all(axis=1)
        self._log_factorial = gammaln(np.arange(size + 1) + 1.0)

    def without_discount(self, is_tried: BoolArray) -> BoolArray:
        """Mark roughly those of the merges whose evidence is positive without a discount."""
        is_kept = (self._is_candidate & is_tried) | self.is_top
        self._prune(is_kept, np.zeros(len(is_kept)))
        return is_kept & ~self.is_top

    def run(
        self, is_tried: BoolArray, is_free: BoolArray, discounts: FloatArray
    ) -> tuple[BoolArray, FloatArray]:
        """Mark those of the merges that are kept, and give their evidence, with the discounts."""
        is_kept = (self._is_candidate & is_tried) | self.is_top
        self._prune(is_kept, discounts)
        # A kept set may be a few nodes too large or too small, so move it to its best merge nearby.
        best = np.arange(len(is_kept))
        _shift(*self._gathered(is_kept), is_kept, self._paths, self._log_factorial, best)
        moved = np.where(is_free & is_free[best], best, np.arange(len(best)))[is_kept]
        is_kept[:] = False
        is_kept[moved] = True
        return is_kept, self._prune(is_kept, discounts)

    def measure(self, is_kept: BoolArray) -> FloatArray:
        """Return the evidence for each of some merges among the others, and 0 for the rest."""
        evidence, (tallies, above) = np.zeros(len(is_kept)), self._gathered(is_kept)
        for merge in np.flatnonzero(is_kept & ~self.is_top).tolist():
            nats = evidence_for(tallies[merge], tallies[above[merge]], self._log_factorial)
            evidence[merge] = nats if nats > -np.inf else -PRICE
        return evidence

    def _prune(self, is_kept: BoolArray, discounts: FloatArray) -> FloatArray:
        """Unmark merges until all that are left have positive evidence, and return the evidence."""
        evidence, (tallies, above) = np.zeros(len(is_kept)), self._gathered(is_kept)
        state = (tallies, above, is_kept, discounts, self._log_factorial)
        judged = np.full((len(is_kept), 2), -1.0)
        while True:
            _drop_weakest(*state, evidence)
            if _drop_tilings(*state, self._totals, judged):
                continue
            # Of a community and an only child that has nearly all its nodes, one stands for both.
            inner = np.flatnonzero(is_kept & ~self.is_top)
            outer = above[inner]
            is_copy = (tallies[outer, CHILDREN] == 1) & ~self.is_top[outer]
            is_copy &= self.sizes[inner] >= SAME_COMMUNITY * self.sizes[outer]
            if not is_copy.any():
                return evidence
            inner, outer = inner[is_copy], outer[is_copy]
            weaker = np.where(evidence[inner] < evidence[outer], inner, outer)
            _drop_each(tallies, above, is_kept, np.setdiff1d(weaker, inner + outer - weaker))

    def _gathered(self, is_kept: BoolArray) -> tuple[FloatArray, IntArray]:
        """Tally each merge down to the kept ones below it, and find the kept one above it."""
        tallies, above = self._tallies.copy(), self._parents.copy()
        _gather(tallies, above, is_kept)
        return tallies, above


@kernel
def _gather(tallies: FloatArray, above: IntArray, is_kept: BoolArray) -> None:
    for merge in range(len(above)):
        if above[merge] >= 0 and is_kept[merge]:
            tallies[above[merge], CHILDREN] += 1
        elif above[merge] >= 0:
            for column in range(CHILDREN + 1):
                tallies[above[merge], column] += tallies[merge, column]
    for merge in range(len(above) - 1, -1, -1):
        if above[merge] >= 0 and not is_kept[above[merge]]:
            above[merge] = above[above[merge]]


@kernel
def _parent(above: IntArray, is_kept: BoolArray, merge: int) -> int:
    """Return the nearest kept merge above one, and shorten the way there."""
    while not is_kept[above[merge]]:
        step = above[merge]
        if not is_kept[above[step]]:
            above[step] = above[above[step]]
        above[merge] = above[step]
    return above[merge]


@kernel
def _absorb(parent: FloatArray, child: FloatArray) -> None:
    """Add a child's tally to its parent's, in which it is then no child any more."""
    for column in range(CHILDREN + 1):
        parent[column] += child[column]
    parent[CHILDREN] -= 1


@kernel
def _drop_each(tallies: FloatArray, above: IntArray, is_kept: BoolArray, merges: IntArray) -> None:
    for merge in merges:
        _absorb(tallies[_parent(above, is_kept, merge)], tallies[merge])
        is_kept[merge] = False


@kernel
def _drop_weakest(
    tallies: FloatArray,
    above: IntArray,
    is_kept: BoolArray,
    discounts: FloatArray,
    log_factorial: FloatArray,
    evidence: FloatArray,
) -> None:
    """Drop the merges that have no evidence, the weakest first, and note that of the others."""
    heap = [(0.0, 0)]
    while True:
        heap.clear()
        for merge in range(len(above)):
            if is_kept[merge] and above[merge] >= 0:
                parent = tallies[_parent(above, is_kept, merge)]
                evidence[merge] = evidence_for(tallies[merge], parent, log_factorial)
                evidence[merge] += discounts[merge]
                if evidence[merge] <= 0:
                    heapq.heappush(heap, (evidence[merge], merge))
        if len(heap) == 0:
            return
        while len(heap) > 0:
            before, merge = heapq.heappop(heap)
            parent = tallies[_parent(above, is_kept, merge)]
            now = evidence_for(tallies[merge], parent, log_factorial) + discounts[merge]
            if now <= before + 1e-9 and now <= 0:
                _absorb(parent, tallies[merge])
                is_kept[merge] = False
            elif now <= 0:
                heapq.heappush(heap, (now, merge))


@kernel
def _drop_tilings(
    tallies: FloatArray,
    above: IntArray,
    is_kept: BoolArray,
    discounts: FloatArray,
    log_factorial: FloatArray,
    totals: FloatArray,
    judged: FloatArray,
) -> bool:
    """Drop together the sets in a community that do not pay alone, unless they pay together.

    Chance sets that tile a random group prop each other up, since the last node of a set is cheap
    to name once all others are taken. Return whether any were dropped.

    `judged` has the marks of each community and of its parent from the last call. A community is
    passed over if neither has changed since, nor any below it.
    """
    # The children of each community, as linked lists.
    first, following = np.full(len(above), -1), np.full(len(above), -1)
    weak, pooled = np.empty(len(above), np.int64), np.empty(CHILDREN + 1)
    has_dropped, is_due = False, np.zeros(len(above), np.bool_)
    for top in range(len(above)):
        if not is_kept[top]:
            continue
        upper = top if above[top] < 0 else _parent(above, is_kept, top)
        if upper != top:
            following[top], first[upper] = first[upper], top
        is_due[top] |= judged[top, 0] != _mark(tallies, top)
        if not is_due[top] and judged[top, 1] == _mark(tallies, upper):
            continue
        judged[top, 0], judged[top, 1] = _mark(tallies, top), _mark(tallies, upper)
        weak[0], done, count = top, 0, 1
        while done < count:
            child, done = first[weak[done]], done + 1
            while child >= 0:
                if is_kept[child]:
                    for column in range(CHILDREN):
                        pooled[column] = totals[top, column] - totals[child, column]
                    pooled[CHILDREN] = 1
                if not is_kept[child] or evidence_for(totals[child], pooled, log_factorial) <= 0:
                    weak[count], count = child, count + 1
                child = following[child]
        for column in range(CHILDREN + 1):
            pooled[column] = tallies[top, column]
        together = 0.0
        for child in weak[1:count]:
            if is_kept[child]:
                together += evidence_for(tallies[child], pooled, log_factorial) + discounts[child]
                _absorb(pooled, tallies[child])
        # The community itself may have evidence only thanks to those weak children.
        if count > 1 and upper != top:
            together += min(
                evidence_for(pooled, tallies[upper], log_factorial) + discounts[top], 0.0
            )
        if together < 0:
            for child in weak[1:count]:
                if is_kept[child]:
                    _absorb(tallies[top], tallies[child])
                    is_kept[child], has_dropped = False, True
        is_due[upper] |= is_due[top] or together < 0
    return has_dropped


@kernel
def _mark(tallies: FloatArray, merge: int) -> float:
    """Return a number that changes whenever a community takes in a child."""
    return tallies[merge, NODES] * len(tallies) + tallies[merge, CHILDREN]


@kernel
def _shift(
    tallies: FloatArray,
    above: IntArray,
    is_kept: BoolArray,
    paths: IntArray,
    log_factorial: FloatArray,
    best: IntArray,
) -> None:
    """Find the merge on each kept one's heavy path that would have most evidence in its place."""
    most, kept_below = np.full(len(above), -np.inf), np.full(len(above), -1)
    own, rest = np.empty(CHILDREN + 1), np.empty(CHILDREN + 1)
    for merge in range(len(above)):
        if above[merge] < 0:
            continue
        if is_kept[merge]:
            kept_below[paths[merge]] = merge
        lower, upper = kept_below[paths[merge]], above[merge]
        if is_kept[merge] or above[upper] < 0 or paths[upper] != paths[merge]:
            upper = -1
        for kept in (lower, upper):
            if kept >= 0:
                for column in range(CHILDREN + 1):
                    own[column] = tallies[merge, column]
                if kept < merge:
                    _absorb(own, tallies[kept])
                for column in range(CHILDREN + 1):
                    rest[column] = tallies[above[kept], column] + tallies[kept, column]
                    rest[column] -= own[column]
                evidence = evidence_for(own, rest, log_factorial)
                if evidence > most[kept]:
                    most[kept], best[kept] = evidence, merge
