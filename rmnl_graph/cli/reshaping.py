"""The flags that cut the tree, prune it, or keep a part of it. They act on every output."""

from argparse import Namespace
from dataclasses import replace

import networkx as nx

from rmnl_graph.cli.arguments import CUT_OPTIONS, PRUNE_OPTIONS, given
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.terminal import UsageError
from rmnl_graph.communities.cuts import CutRequest, recut
from rmnl_graph.communities.pruning import PruneRequest, pruned
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import subtree
from rmnl_graph.tree.titles import find_community, tree_node_names

# No attribute that is carried from the input can have this name.
CUT_COLUMN = "rmnl_cut"


def reshaped(outcome: Outcome, arguments: Namespace) -> Outcome:
    """Keep what is significant, take the subtree, cut it, and prune it, in that order."""
    tree, name = pruned(outcome.tree, PruneRequest(max_q=arguments.max_q)), arguments.subtree
    is_cut = bool(given(arguments, CUT_OPTIONS))
    # A set that gets its name from the cut can only be taken afterwards.
    is_named_by_cut = is_cut and name not in tree_node_names(tree, tree.communities)
    if name is not None and not is_named_by_cut:
        tree = subtree(tree, find_community(tree, name))
    if is_cut:
        tree = _cut(tree, arguments)
    if name is not None and is_named_by_cut:
        tree = subtree(tree, find_community(tree, name))
    tree = pruned(tree, PruneRequest(*(getattr(arguments, option) for option in PRUNE_OPTIONS)))

    outcome = _narrowed(outcome, tree) if name is not None else outcome._replace(tree=tree)
    if not is_cut:
        return outcome
    labels = tree.set_numbers(tree.best_level)[: len(tree.nodes)].tolist()
    if outcome.network is not None:
        nx.set_node_attributes(
            outcome.network, dict(zip(tree.nodes, labels, strict=True)), CUT_COLUMN
        )
    tree = replace(tree, attributes={**tree.attributes, CUT_COLUMN: labels})
    is_level = not given(arguments, ("cut", "threshold", "resolution"))
    return outcome._replace(tree=tree, is_cut=True, is_level=is_level)


def check_count(k: int | None, node_count: int) -> None:
    """Refuse more sets than there are nodes."""
    if k is not None and k > node_count:
        raise UsageError(f"-k is {k}, but the number of nodes is {node_count:,}")


def _cut(tree: CommunityTree, arguments: Namespace) -> CommunityTree:
    check_count(arguments.cut, len(tree.nodes))
    if arguments.level is not None and not -len(tree.levels) <= arguments.level < len(tree.levels):
        raise UsageError(
            f"--level is {arguments.level}, but the last level is {len(tree.levels) - 1}"
        )
    return recut(tree, CutRequest(*(getattr(arguments, option) for option in CUT_OPTIONS)))


def _narrowed(outcome: Outcome, part: CommunityTree) -> Outcome:
    """Keep a part of the tree, and that part of the network."""
    whole, network = outcome.tree, outcome.network
    if network is not None:
        network.remove_nodes_from([node for node in whole.nodes if node not in part.leaf_of])
        # Of the other side of two-mode data, only what is still linked stays.
        network.remove_nodes_from([n for n in nx.isolates(network) if n not in part.leaf_of])
    kept = [whole.leaf_of[node] for node in part.nodes]
    degrees = None if outcome.degrees is None else outcome.degrees[kept]
    return outcome._replace(tree=part, degrees=degrees)
