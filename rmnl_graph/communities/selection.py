"""From the full tree to the community tree: its levels, communities and scores."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.graphs import connected_parts
from rmnl_graph.communities.evidence import Ties
from rmnl_graph.communities.levels import (
    Nesting,
    choose_levels,
    division,
    persistent_clusters,
    smallest_groups,
    with_remainders,
)
from rmnl_graph.communities.search import Start, find_evidence
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.prunings import pruning_at, split_resolutions
from rmnl_graph.tree.scores import edge_shares, most_typical, outlier_scores, place_edges


def choose_communities(
    tree: Dendrogram,
    adjacency: sp.csr_array,
    threads: int,
    *,
    is_network: bool = True,
    start: Start | None = None,
    judged: tuple[sp.csr_array, sp.csr_array] | None = None,
) -> CommunityTree:
    """Find the communities of a tree, choose the levels among them, and score them.

    `adjacency` is the network or, if there is none, a graph of nearest neighbors. The nodes of the
    result are the leaves' numbers. `judged` has other weights and counts for the evidence.
    """
    edges = place_edges(tree, adjacency, threads)
    shares = edge_shares(tree, edges)
    conductance = shares.conductance()
    resolutions = split_resolutions(tree, shares.across, shares.volume)
    components = pruning_at(tree, resolutions, 0)
    ties = Ties.of(edges) if judged is None else Ties.placed(tree, *judged)
    evidence = find_evidence(tree, ties, components, start)
    is_community = ~np.isnan(evidence)
    nesting = Nesting(tree, is_community, components, edges)
    if is_network:
        flat = division(nesting)
    else:
        flat = persistent_clusters(tree, resolutions, conductance, is_community)
    levels, best_level = choose_levels(nesting, flat, smallest_groups(nesting, shares, flat))
    condensed = CommunityTree(
        nodes=range(tree.leaf_count),
        full=tree,
        is_community=is_community,
        levels=levels,
        best_level=best_level,
        conductance=conductance,
        outlier=outlier_scores(tree, adjacency, tree.labels(flat)),
        component_count=int(connected_parts(adjacency).max()) + 1 if is_network else 0,
        resolutions=resolutions,
        evidence=evidence,
        edges=KeptEdges.of(adjacency),
    )
    condensed = replace(condensed, keys=most_typical(tree, condensed.communities, edges))
    return with_remainders(condensed) if is_network else condensed
