"""Robust Median Neighborhood Linkage as the paper prints it: the oracle for `noise=<number>`.

It shares no code with the package, and is slow on purpose: it multiplies n × n matrices at every
threshold, and takes a median for every pair of blobs.

A similarity is a symmetric array in which -inf marks a pair that is not a neighbor. A blob is a
sorted list of points, and a list of blobs is kept in the order of their lowest members.
"""

import math
from itertools import combinations

import numpy as np

ABSENT = -np.inf


def run(similarity, noise, *, merge="components"):
    """Yield (t, the blobs after t), until one blob is left or no two lists can share enough."""
    similarity = np.asarray(similarity, dtype=float)
    n = len(similarity)
    e = round(noise * n, 9)
    lists = neighbor_lists(similarity)
    longest = max(map(len, lists))
    t = math.floor(round(6 * e, 9)) + 1
    blobs = [[x] for x in range(n)]
    while len(blobs) > 1 and t - 2 * e <= longest:
        F = common_neighbor_graph(knn_digraph(lists, t), t, e)
        if merge == "components":
            blobs = merge_components(F, blobs, e)
        else:
            blobs = merge_best_pairs(F, blobs, e)
            blobs = merge_components_in_turn(F, blobs, e)
            blobs = attach_singletons(similarity, blobs, t, e)
        yield t, blobs
        t += 1


def neighbor_lists(similarity):
    """List each point itself, then the others by falling similarity, ties to the lower index."""
    lists = []
    for x, row in enumerate(similarity):
        others = np.argsort(-row, kind="stable")
        lists.append([x, *others[(others != x) & (row[others] > ABSENT)].tolist()])
    return lists


def knn_digraph(lists, t):
    """I_t: 1 where y is among the t nearest neighbors of x."""
    nearest = np.zeros((len(lists), len(lists)), dtype=np.float32)
    for x, neighbors in enumerate(lists):
        nearest[x, neighbors[:t]] = 1
    return nearest


def common_neighbor_graph(nearest, t, e):
    """F_t: 1 where x and y share at least t − 2e neighbors, and on the diagonal."""
    F = (nearest @ nearest.T >= np.float64(t - 2 * e)).astype(np.float32)
    np.fill_diagonal(F, 1)
    return F


def blob_graph(F, blobs, e):
    """H_t, as {(u, v): median of S_t / (|C_u| + |C_v|)} with u < v; None for two singletons."""
    blob_of = np.empty(len(F), dtype=int)
    for u, blob in enumerate(blobs):
        blob_of[blob] = u
    NS = F @ F.T
    FC = F * (blob_of[:, None] == blob_of)
    S = F @ FC.T + FC @ F.T
    H = {}
    for (u, C_u), (v, C_v) in combinations(enumerate(blobs), 2):
        size = len(C_u) + len(C_v)
        if size == 2:
            if float(NS[C_u[0], C_v[0]]) > e:
                H[u, v] = None
        elif (median := float(np.median(S[np.ix_(C_u, C_v)]))) > size / 4:
            H[u, v] = median / size
    return H


def components(count, edges):
    """Return the connected components of a graph on 0 to count − 1, by their lowest vertices."""
    adjacent = [[] for _ in range(count)]
    for u, v in edges:
        adjacent[u].append(v)
        adjacent[v].append(u)
    seen, found = set(), []
    for start in range(count):
        if start not in seen:
            seen.add(start)
            component = [start]
            for u in component:
                fresh = [v for v in adjacent[u] if v not in seen]
                seen.update(fresh)
                component += fresh
            found.append(component)
    return found


def large_components(F, blobs, e):
    """Return the components of H_t that have two or more blobs and at least 4e points."""
    return [
        component
        for component in components(len(blobs), blob_graph(F, blobs, e))
        if len(component) > 1 and sum(len(blobs[u]) for u in component) >= 4 * e
    ]


def merged(blobs, groups):
    """Replace each group of blobs by its union."""
    used = {u for group in groups for u in group}
    unions = [sorted(x for u in group for x in blobs[u]) for group in groups]
    return sorted(unions + [blob for u, blob in enumerate(blobs) if u not in used])


def merge_components(F, blobs, e):
    """Step 4 of Algorithm 1."""
    return merged(blobs, large_components(F, blobs, e))


def merge_best_pairs(F, blobs, e):
    """Step 4 of the appendix: the most confident pair first, ties to the lowest members."""
    while pairs := [
        (-confidence, u, v)
        for (u, v), confidence in blob_graph(F, blobs, e).items()
        if confidence is not None and len(blobs[u]) + len(blobs[v]) > 4 * e
    ]:
        blobs = merged(blobs, [min(pairs)[1:]])
    return blobs


def merge_components_in_turn(F, blobs, e):
    """Step 5 of the appendix: one component at a time, the one with the lowest member first."""
    while found := large_components(F, blobs, e):
        blobs = merged(blobs, found[:1])
    return blobs


def attach_singletons(similarity, blobs, t, e):
    """Step 6 of the appendix, all at once; ties go to the blob with the lowest member.

    A singleton stays if no blob has a median, as when most of its pairs are absent.
    """
    singletons = [u for u, blob in enumerate(blobs) if len(blob) == 1]
    groups = {u: [u] for u, blob in enumerate(blobs) if len(blob) > 1}
    if not groups or len(singletons) >= max(4 * e, t / 2):
        return blobs
    for u in singletons:
        medians = {v: np.median(similarity[blobs[u][0], blobs[v]]) for v in groups}
        best = max(medians, key=medians.get)
        if medians[best] > ABSENT:
            groups[best].append(u)
    return merged(blobs, list(groups.values()))
