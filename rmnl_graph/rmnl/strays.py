"""Attaching the singletons that the median test has left behind."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays, joined_with
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, KnnDigraph

# Strays are attached once there are fewer than this many times e. The appendix has 4, but t
# rises in jumps here, and the large blobs must not get to join each other first.
FEW_STRAYS = 10


def find_strays(blob_of: IntArray) -> IntArray:
    """Return the points that are blobs by themselves."""
    return np.flatnonzero(np.bincount(blob_of)[blob_of] == 1)


def attach_last_strays(
    blob_of: IntArray, knn: KnnDigraph, e: float, edges: sp.csr_array | None, component_of: IntArray
) -> IntArray:
    """Once few strays are left in a component, put each where most of its neighbors are.

    This is the idea of the appendix's Step 6. Without it, the last merges would be those of
    single outliers, and a cut into three would give one giant and two of them.
    """
    strays = find_strays(blob_of)
    strays = strays[(knn.lists[strays, 1:2] != NO_NEIGHBOR).any(axis=1)]
    homes = component_of[strays]
    strays = strays[np.bincount(homes)[homes] < FEW_STRAYS * e]
    if not len(strays):
        return blob_of
    ballots = np.append(blob_of, -1)
    ballots[strays] = -1
    winners, voters = _vote(strays, knn, knn.t, ballots, edges), knn.lists[strays, 1 : knn.t]
    cast = ballots[voters]
    # A stray waits if most of its neighbors are strays too, as in a large, loose group that stays
    # single until late, and if the votes for and against the winner are tied.
    total, won = (cast >= 0).sum(axis=1), (cast == winners[:, None]).sum(axis=1)
    has_quorum = 2 * total >= (voters != NO_NEIGHBOR).sum(axis=1)
    is_clear = (winners >= 0) & has_quorum & (2 * won != total)
    attached = blob_of.copy()
    attached[strays[is_clear]] = winners[is_clear]
    return attached


def attach_all_strays(blob_of: IntArray, knn: KnnDigraph, edges: sp.csr_array | None) -> IntArray:
    """Join each stray to the blob, or the other stray, that the closer half of its list votes for.

    Only strays reach out, each in one direction, so two larger blobs are never joined.
    """
    strays = find_strays(blob_of)
    winners = _vote(strays, knn, knn.t // 2, np.append(blob_of, -1), edges)
    strays, winners = blob_of[strays[winners >= 0]], winners[winners >= 0]
    # Strays that vote for strays pair off. Otherwise ties would string them into long chains.
    is_stray = np.bincount(blob_of) == 1
    wants_stray = np.zeros_like(is_stray)
    wants_stray[strays] = is_stray[winners]
    may_pair = wants_stray[strays] & wants_stray[winners]
    partner_of = np.arange(len(is_stray))
    _match(strays[may_pair], winners[may_pair], partner_of)
    partner_of[strays] = np.where(partner_of[strays] != strays, partner_of[strays], winners)
    return joined_with(partner_of)[blob_of]


def _vote(
    strays: IntArray, knn: KnnDigraph, t: int, ballots: IntArray, edges: sp.csr_array | None
) -> IntArray:
    """Return the ballot with most affinity among each stray's t nearest, or -1 if there is none.

    Given a network, only a ballot that one of the stray's neighbors in it holds can win. `ballots`
    has one more -1 at its end, for NO_NEIGHBOR.
    """
    network = None if edges is None else csr_arrays(edges)
    return _count_votes(strays, knn.lists[:, 1:t], knn.affinity[:, 1:t], ballots, network)


@kernel
def _count_votes(
    strays: IntArray, voters: IntArray, weights: FloatArray, ballots: IntArray, network: Any
) -> IntArray:
    """Add up the weights for each ballot. A tie goes to the first neighbor's."""
    winners, votes = np.empty(len(strays), np.int32), np.zeros(len(ballots))
    for row in range(len(strays)):
        x, winners[row], most = strays[row], -1, -1.0
        for place in range(voters.shape[1]):
            votes[ballots[voters[x, place]]] += weights[x, place]
        neighbors = voters[x]
        if network is not None:
            indptr, indices = network
            neighbors = indices[indptr[x] : indptr[x + 1]]
        for y in neighbors:
            if ballots[y] >= 0 and votes[ballots[y]] > most:
                winners[row], most = ballots[y], votes[ballots[y]]
        for y in voters[x]:
            votes[ballots[y]] = 0
    return winners


@kernel
def _match(points: IntArray, partners: IntArray, partner_of: IntArray) -> None:
    """Take each proposed pair in turn if both are still their own partners."""
    for place in range(len(points)):
        x, y = points[place], partners[place]
        if partner_of[x] == x and partner_of[y] == y:
            partner_of[x], partner_of[y] = y, x
