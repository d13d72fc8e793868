"""Checks on a tree that came from a file, before compiled code trusts its indices."""

from itertools import pairwise
from types import NoneType

import numpy as np

from rmnl_graph.common.arrays import IntArray, offsets
from rmnl_graph.inputs.options import check_negative
from rmnl_graph.tree.community_tree import FIELDS, KINDS, STATUSES, CommunityTree, Per
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.scores import KEY_COUNT, NO_LEAF


def check_tree(tree: CommunityTree) -> None:
    """Raise ValueError unless the tree is sound in every field."""
    check_dendrogram(tree.full)
    _check_fields(tree)
    check_community_tree(tree)
    _check_descriptions(tree)
    _check_history(tree)


def _check_fields(tree: CommunityTree) -> None:
    """Check that each field has the size and the type that `FIELDS` gives it."""
    leaves, size = tree.full.leaf_count, tree.full.root + 1
    counts = {Per.LEAF: leaves, Per.MERGE: leaves - 1, Per.TREE_NODE: size, Per.COMMUNITY: size}
    counts |= {Per.LEVEL: len(tree.levels), Per.ROW: int(tree.is_community.sum())}
    communities = {*np.flatnonzero(tree.is_community).tolist(), tree.full.root}
    for name, field in FIELDS.items():
        value = getattr(tree, name)
        if value is None and getattr(CommunityTree, name, ...) is None:
            continue
        if field.is_array:
            shape = (counts[field.per], KEY_COUNT) if name == "keys" else (counts[field.per],)
            fits = value.shape == shape and not np.isinf(value).any()
        elif field.per is Per.TREE:
            fits = isinstance(value, field.kind)
        elif field.per is Per.SOME_COMMUNITIES:
            fits = all(type(node) is int and node in communities for node in value)
            fits = fits and all(isinstance(each, field.kind) for each in value.values())
        else:
            kinds = set(map(type, value)) - {NoneType if field.per is Per.LEAF else None}
            fits = len(value) == counts[field.per] and all(issubclass(k, field.kind) for k in kinds)
        if not fits:
            raise ValueError(f"its field {name!r} does not fit the tree")
    for name, column in tree.attributes.items():
        kinds = set(map(type, column)) - {NoneType}
        if len(column) != leaves or len(kinds) > 1 or not kinds <= {bool, int, float, str}:
            raise ValueError(f"its attribute {name!r:.80} is not one column of one type")


def check_dendrogram(tree: Dendrogram) -> None:
    """Raise ValueError unless the arrays are one binary tree with rising heights."""
    made = np.arange(tree.leaf_count, tree.root + 1)
    if tree.children.shape != (len(made), 2) or tree.heights.shape != made.shape:
        raise ValueError("its merges and their thresholds do not match")
    uses_each_once = np.array_equal(np.sort(tree.children, axis=None), np.arange(tree.root))
    if not uses_each_once or (tree.children >= made[:, None]).any():
        raise ValueError("its merges do not form one tree")
    if not np.isfinite(tree.heights).all() or (np.diff(tree.heights, prepend=0) < 0).any():
        raise ValueError("its thresholds are not finite and rising")


def check_community_tree(tree: CommunityTree) -> None:
    """Raise ValueError unless the nodes, communities and levels fit a sound full tree."""
    full = tree.full
    if len(set(tree.nodes)) != full.leaf_count:
        raise ValueError("its leaves are not distinct nodes")
    if tree.is_community[: full.leaf_count].any() or tree.is_community[-1] != (full.root > 0):
        raise ValueError("a leaf is marked as a community, or the root is not")
    if not 0 <= tree.best_level < len(tree.levels):
        raise ValueError(f"it has no level {tree.best_level}")
    for number, level in enumerate(tree.levels):
        if not _is_pruning(full, level):
            raise ValueError(f"level {number} is not a partition of the nodes")
    for number, (fine, coarse) in enumerate(pairwise(tree.levels)):
        if not np.isin(full.starts[coarse], full.starts[fine]).all():
            raise ValueError(f"level {number} does not lie inside level {number + 1}")


def _check_descriptions(tree: CommunityTree) -> None:
    """Raise ValueError unless the key members, titles, names and resolutions fit a sound tree."""
    full, communities = tree.full, tree.communities
    if not 0 <= tree.component_count <= full.leaf_count:
        raise ValueError(f"it cannot have {tree.component_count} components")
    if tree.numbers is not None and (np.diff(np.sort(tree.numbers), prepend=-1) <= 0).any():
        raise ValueError("its communities do not have distinct numbers")
    if tree.resolutions is not None:
        of_parents = tree.resolutions[full.parents[full.leaf_count : -1] - full.leaf_count]
        if (tree.resolutions < np.append(of_parents, 0)).any():
            raise ValueError("a merge has a resolution below 0, or below that of its parent")
    terms = [place for own in tree.leaf_terms or () for place in own or ()]
    fits = [fit for own in (tree.fits or {}).values() for fit in own]
    is_sound = all(len(fit) == 4 for fit in fits) and all(len(term) == 6 for term in tree.terms)
    if not is_sound or not {*terms, *(fit[0] for fit in fits)} <= set(range(len(tree.terms))):
        raise ValueError("the known groups of its titles do not fit it")
    if tree.keys is None:
        return
    is_due = np.arange(KEY_COUNT) < full.sizes[communities, None]
    is_leaf = (tree.keys >= 0) & (tree.keys < full.leaf_count)
    places = full.starts[np.where(is_leaf, tree.keys, 0)] - full.starts[communities, None]
    is_member = is_leaf & (places >= 0) & (places < full.sizes[communities, None])
    ordered = np.sort(tree.keys, axis=1)
    repeats = (np.diff(ordered, axis=1) == 0) & (ordered[:, 1:] != NO_LEAF)
    if repeats.any() or not np.where(is_due, is_member, tree.keys == NO_LEAF).all():
        raise ValueError("the key members of a community are not distinct members of it")


def _check_history(tree: CommunityTree) -> None:
    """Raise ValueError unless what the tree says of its input and of its updates fits it."""
    if tree.kind not in (None, *KINDS):
        raise ValueError(f"there is no kind of input {tree.kind!r:.80}")
    check_negative(tree.negative)
    if tree.edges is not None:
        ends, weights = tree.edges
        is_paired = weights.ndim == 1 and ends.shape == (len(weights), 2)
        if not is_paired or ends.min(initial=0) < 0 or ends.max(initial=0) >= len(tree.nodes):
            raise ValueError("an edge of the network is not between two leaves")
        if not ((weights > 0) & np.isfinite(weights)).all():
            raise ValueError("an edge of the network has no positive weight")
    rows = tree.rows_in_input
    if rows is not None and not 0 <= rows.min() <= rows.max() < tree.input_size:
        raise ValueError("a leaf has a row that its input did not have")
    if not 0 <= tree.used_numbers < 2**62:
        raise ValueError(f"it cannot have used {tree.used_numbers} names")
    if tree.changes is not None:
        has_status = (tree.changes >= 0) & (tree.changes < len(STATUSES))
        if not np.where(tree.is_community, has_status, tree.changes == -1).all():
            raise ValueError("its communities, and only those, must have a status")
    for community in tree.ended:
        leaves = community.leaves
        if leaves.ndim != 1 or not ((leaves >= 0) & (leaves < len(tree.nodes))).all():
            raise ValueError(f"the ended C{community.number} has members that are no leaves")


def _is_pruning(tree: Dendrogram, nodes: IntArray) -> bool:
    if not ((nodes >= 0) & (nodes <= tree.root)).all():
        return False
    nodes = nodes[np.argsort(tree.starts[nodes])]
    return np.array_equal(offsets(tree.sizes[nodes]), [*tree.starts[nodes], tree.leaf_count])
