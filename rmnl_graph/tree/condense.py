"""From the full tree to the community tree: its levels, communities and scores."""

from dataclasses import replace

import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.neighbors.graphs import connected_parts
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.division import find_communities, smallest_groups
from rmnl_graph.tree.key_members import best_connected
from rmnl_graph.tree.lasting import lasting_clusters
from rmnl_graph.tree.levels import choose_levels
from rmnl_graph.tree.prunings import pruning_at, split_resolutions
from rmnl_graph.tree.scores import (
    edge_shares,
    find_near_copies,
    outlier_scores,
    place_edges,
)
from rmnl_graph.tree.selection import select_communities


def condense(
    tree: Dendrogram,
    affinity: FloatArray,
    adjacency: sp.csr_array,
    *,
    is_network: bool,
    threads: int,
) -> CommunityTree:
    """Choose the levels and the communities of a tree, and score them.

    `affinity` is the mean affinity across each merge. `adjacency` is the network or, if there
    is none, a graph of nearest neighbors. The nodes of the result are the leaves' numbers.
    """
    edges = place_edges(tree, adjacency, threads)
    shares, copies = edge_shares(tree, edges), find_near_copies(tree)
    conductance = shares.conductance()
    resolutions = split_resolutions(tree, shares.across, shares.volume)
    if is_network:
        best = find_communities(tree, edges, pruning_at(tree, resolutions, 0), shares)
    else:
        best = lasting_clusters(tree, resolutions, conductance, copies)
    smallest = smallest_groups(tree, edges, shares, best)
    levels, best_level = choose_levels(tree, edges, resolutions, best, smallest)
    structureless = best if len(smallest) == len(best) else best[:0]
    condensed = CommunityTree(
        nodes=range(tree.leaf_count),
        full=tree,
        is_community=select_communities(
            tree, affinity, shares, conductance, copies, levels, structureless
        ),
        levels=tuple(levels),
        best_level=best_level,
        conductance=conductance,
        outlier=outlier_scores(tree, adjacency, tree.labels(levels[best_level])),
        component_count=int(connected_parts(adjacency).max()) + 1 if is_network else 0,
        resolutions=resolutions,
    )
    return replace(condensed, keys=best_connected(tree, condensed.communities, edges))
