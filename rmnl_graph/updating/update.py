"""From an earlier tree and the present network to the present tree."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.warning import warn
from rmnl_graph.inputs.options import Options
from rmnl_graph.neighbors.graphs import edges_within
from rmnl_graph.neighbors.wild_weights import winsorized
from rmnl_graph.pipeline import full_tree, walk_problem
from rmnl_graph.sources import Edges, TwoModes
from rmnl_graph.tree.community_tree import POINTS, SIMILARITY, UNCHANGED, CommunityTree
from rmnl_graph.tree.condense import condense
from rmnl_graph.tree.derivation import renamed
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.succession import succeeding
from rmnl_graph.updating.changes import changed_shares, earlier_leaves, inverse, is_unrelated
from rmnl_graph.updating.leaning import leaning_on
from rmnl_graph.updating.placing import STALE, place_nodes
from rmnl_graph.updating.stitching import stitched


class UnrelatedWarning(UserWarning):
    """The earlier tree was of no use."""


def check_update(earlier: CommunityTree, kind: str, is_default: bool) -> None:
    """Refuse what cannot be updated."""
    if kind == POINTS or earlier.kind in (POINTS, SIMILARITY):
        raise ValueError(
            "previous is only for networks, and not for points, cells or similarities: build a "
            "new hierarchy, and line the two up with follow"
        )
    if not is_default:
        raise ValueError(
            'previous needs the default method, with noise="auto" and similarity="walk"'
        )


def updated(earlier: CommunityTree, data: Edges, options: Options) -> CommunityTree:
    """Keep of the earlier tree what still holds, and hand on its names."""
    size, leaves = len(data.nodes), earlier_leaves(earlier, data.nodes)
    leaf_of, by_row = inverse(leaves, len(earlier.nodes)), leaves[data.order]
    network = data.ties() if isinstance(data, TwoModes) else winsorized(data.matrix)
    # The edges that a tree of one side keeps are not those of its data, so it is built anew.
    changes = np.ones(size)
    is_one_mode = earlier.typical is None and not isinstance(data, TwoModes)
    if is_one_mode and earlier.edges is None:
        warn(
            "the previous hierarchy has no edges, as one from GraphML, so the tree is built anew "
            "and gets its names and titles: a saved tree (.rmnl) would keep more"
        )
    elif is_one_mode and earlier.edges is not None:
        own = network if data.unfiltered is None else winsorized(data.unfiltered)
        before = earlier.edges.renamed(inverse(by_row, len(earlier.nodes))).adjacency(size)
        changes = np.where(by_row < 0, 1, changed_shares(before, KeptEdges.thinned(own)))
    if size == len(earlier.nodes) and not changes.any():
        same = replace(renamed(earlier, data.nodes, leaf_of), ended=(), rows_in_input=None)
        return replace(same, changes=np.where(same.is_community, UNCHANGED, -1).astype(np.int8))

    if is_unrelated(earlier, by_row, network, changes):
        warn(
            "the network has next to nothing in common with the previous hierarchy, so a new one "
            f"was built: its nodes are like {data.nodes[0]!r:.80}, and those were like "
            f"{earlier.nodes[0]!r:.80}",
            UnrelatedWarning,
        )
        return succeeding(data.tree(options), earlier, np.full(len(leaf_of), -1))
    drift = changes if earlier.drift is None else (changes + earlier.drift[by_row]).clip(max=1)
    degrees = np.diff(network.indptr)
    if drift @ degrees >= STALE * degrees.sum() or len(earlier.nodes) == 1:
        tree = data.tree(options)
    else:
        tree = _mended(earlier, by_row, network, drift, changes, options)
        tree = data.with_own_weights(renamed(tree, data.nodes, data.order))
    return succeeding(leaning_on(tree, earlier, leaf_of), earlier, leaf_of)


def _mended(
    earlier: CommunityTree,
    leaves: IntArray,
    network: sp.csr_array,
    drift: FloatArray,
    changes: FloatArray,
    options: Options,
) -> CommunityTree:
    """Run RMNL only inside the branches that have changed much, and judge all communities again."""
    placement = place_nodes(earlier, leaves, network, drift, changes)
    nodes, rebuilt = np.flatnonzero(placement.branches >= 0), None
    inner = edges_within(network[nodes][:, nodes].sorted_indices(), placement.branches[nodes])
    if inner.nnz:
        problem = walk_problem(range(len(nodes)), np.arange(len(nodes)), inner, options)
        rebuilt = full_tree(problem, options)[0].renamed(problem.order)
    full, was_community, is_rebuilt = stitched(earlier, placement, network, rebuilt)
    # A pruned tree does not say which of its other merges were communities.
    is_free = is_rebuilt | earlier.is_pruned
    start = (was_community, is_free)
    tree = condense(full, network, is_network=True, threads=options.threads, start=start)
    return replace(tree, drift=drift if drift.any() else None)
