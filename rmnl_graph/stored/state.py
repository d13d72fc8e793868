"""A tree as a versioned dictionary of plain values, which is what a pickle holds."""

from typing import Any

from rmnl_graph.tree.community_tree import FIELDS, CommunityTree, Earlier
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.kept_edges import KeptEdges

STATE_VERSION = max(field.since for field in FIELDS.values())


def to_state(tree: CommunityTree) -> dict[str, Any]:
    """Take a tree apart, so that no internal class is named in what users store."""
    state = {name: getattr(tree, name) for name in FIELDS}
    state.update(version=STATE_VERSION, children=tree.full.children, heights=tree.full.heights)
    state.update(edges=tree.edges and tuple(tree.edges), ended=list(map(tuple, tree.ended)))
    return state


def from_state(state: dict[str, Any]) -> CommunityTree:
    """Put a tree together again."""
    if state["version"] > STATE_VERSION:
        raise ValueError(
            f"this hierarchy was stored in version {state['version']} of its format, which is "
            f"newer than version {STATE_VERSION}, the last that this rmnl_graph reads: upgrade it"
        )
    fields = {name: state[name] for name in FIELDS if FIELDS[name].since <= state["version"]}
    if state.get("is_absolute"):  # Version 4 knew only this choice.
        fields["negative"] = "absolute"
    fields["edges"] = state.get("edges") and KeptEdges(*state["edges"])
    fields["ended"] = tuple(Earlier(*community) for community in state.get("ended", ()))
    return CommunityTree(full=Dendrogram(state["children"], state["heights"]), **fields)
