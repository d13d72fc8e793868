"""What to tell the user of a network in which there is little to find."""

from rmnl_graph.tree.community_tree import CommunityTree


def lack_of_structure(tree: CommunityTree, option: str) -> list[str]:
    """Say so if the finest level is just the components, or most nodes are in no community."""
    finest, count = tree.levels[0], tree.component_count
    if tree.is_pruned:
        return []
    if len(finest) == count and (count == 1 or not tree.conductance[finest].any()):
        beyond = f" beyond the {count:,} connected components" * (count > 1)
        verdict = f"No community structure was found{beyond}."
    elif 2 * tree.remainder_size() > len(tree.nodes):
        verdict = "Most nodes are in no community."
    else:
        return []
    advice = f"To divide the network all the same, use {option}."
    return [verdict, *[advice] * (tree.resolutions is not None)]
