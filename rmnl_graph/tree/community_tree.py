"""Everything that a result holds, as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from itertools import combinations
from typing import Annotated, Any, NamedTuple, get_args, get_type_hints

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, Node, Scalar
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.scores import NO_LEAF, find_near_copies, highest_scoring, lifetimes

MEMBERS_IN_A_TITLE = 3
# The fields of the scores that not every tree has, with their headings.
OPTIONAL_SCORES = {"support": "support", "q_values": "q_value", "evidence": "evidence"}
# What an update has made of a community. `changes` holds places in this list.
STATUSES = ("unchanged", "changed", "new")
UNCHANGED, CHANGED, NEW = range(3)
# The kinds of input. The first two are networks, whose nodes have names or are rows.
GRAPH, MATRIX, SIMILARITY, POINTS = KINDS = ("graph", "matrix", "similarity", "points")


class Earlier(NamedTuple):
    """A community of an earlier tree, with those of its members that are leaves of this one."""

    number: int
    title: str
    has_given_title: bool
    size: int
    leaves: IntArray

    @classmethod
    def of(cls, values: Sequence[Any]) -> "Earlier":
        """Take the five values as a file has them."""
        number, title, is_given, size, leaves = values
        return cls(int(number), str(title), bool(is_given), int(size), np.array(leaves, np.int64))

    def renamed(self, new_leaf: IntArray) -> "Earlier":
        """Call leaf i `new_leaf[i]`, and leave it out if that is negative."""
        leaves = new_leaf[self.leaves]
        return self._replace(leaves=leaves[leaves >= 0])


class Per(Enum):
    """What a field has a value for."""

    TREE = auto()
    LEAF = auto()
    MERGE = auto()
    TREE_NODE = auto()
    LEVEL = auto()
    # An array over all tree nodes, in which only the communities have a value.
    COMMUNITY = auto()
    # An array in the order of `CommunityTree.communities`.
    ROW = auto()
    # A dict by tree node.
    SOME_COMMUNITIES = auto()


class Field(NamedTuple):
    """How a field is derived, pickled, saved and checked."""

    # The version of the pickled state that added it.
    since: int
    per: Per
    # The type of a value. With one of NumPy's, the field is an array.
    kind: type
    # What a tree node gets that the tree had not had. An array without one has a rule of its own.
    fill: Any = None

    @property
    def is_array(self) -> bool:
        """Whether the field is one NumPy array."""
        return issubclass(self.kind, np.generic)


@dataclass(frozen=True, eq=False)
class CommunityTree:
    """The full tree, with its communities marked and scored. Leaf i is `nodes[i]`.

    The annotations are the table `FIELDS`. A field is None if it does not apply or is not known.
    """

    nodes: Annotated[Sequence[Node], Field(1, Per.LEAF, object)]
    full: Dendrogram
    # No leaf is a community; any other root is.
    is_community: Annotated[BoolArray, Field(1, Per.TREE_NODE, np.bool_)]
    # Nested prunings, finest first, made of communities and leaves. Each lists its largest first.
    levels: Annotated[tuple[IntArray, ...], Field(1, Per.LEVEL, np.ndarray)]
    best_level: Annotated[int, Field(1, Per.TREE, int)]
    conductance: Annotated[FloatArray, Field(1, Per.TREE_NODE, np.float64, 0.0)]
    # NaN in a tree from a file without leaves.
    outlier: Annotated[FloatArray, Field(1, Per.LEAF, np.float64, 1.0)]
    # From resamples of the edges.
    support: Annotated[FloatArray | None, Field(1, Per.COMMUNITY, np.float64, np.nan)] = None
    # Columns of the user's own, each of one type, with a value or None for each leaf.
    attributes: Annotated[Mapping[str, Sequence[Scalar | None]], Field(1, Per.TREE, dict)] = field(
        default_factory=dict
    )

    # The key members, filled up with NO_LEAF.
    keys: Annotated[IntArray | None, Field(2, Per.ROW, np.int32)] = None
    # The titles that were given as text. They stay with a community's name.
    titles: Annotated[Mapping[int, str] | None, Field(2, Per.SOME_COMMUNITIES, str)] = None
    # The titles that were worked out from the next five fields, and hold for these very members.
    made_titles: Annotated[Mapping[int, str] | None, Field(6, Per.SOME_COMMUNITIES, str)] = None
    # An attribute's name and values, and whether a later network may have it under that name.
    # Without values, the name stands for the typical nodes.
    titled_by: Annotated[tuple[str, bool] | None, Field(6, Per.TREE, tuple)] = None
    classes: Annotated[Sequence[Scalar | None] | None, Field(6, Per.LEAF, object)] = None
    # Known groups, as in `analysis.titles`; the places of a leaf's groups; and a community's fits.
    terms: Annotated[tuple[tuple, ...], Field(6, Per.TREE, tuple)] = ()
    leaf_terms: Annotated[Sequence[tuple | None] | None, Field(6, Per.LEAF, tuple)] = None
    fits: Annotated[Mapping[int, tuple] | None, Field(6, Per.SOME_COMMUNITIES, tuple)] = None
    # What titles and pictures call a leaf in place of its own text.
    aliases: Annotated[Sequence[str | None] | None, Field(2, Per.LEAF, str)] = None
    # The network's connected components; 0 if the input was no network, or is not known.
    component_count: Annotated[int, Field(2, Per.TREE, int)] = 0
    # The number in each name, unless it is the community's place in `communities`.
    numbers: Annotated[IntArray | None, Field(2, Per.ROW, np.int64)] = None
    # The ends of lifetimes that the merges do not tell: deaths above the root of a subtree, and all
    # of them in a tree from a file without leaves. Only such a tree has `births`.
    births: Annotated[Mapping[int, float] | None, Field(6, Per.SOME_COMMUNITIES, float)] = None
    deaths: Annotated[Mapping[int, float] | None, Field(2, Per.SOME_COMMUNITIES, float)] = None
    # The resolution of modularity from which a merge is undone.
    resolutions: Annotated[FloatArray | None, Field(3, Per.MERGE, np.float64)] = None
    # Only for one side of two-mode data: the other side's most typical nodes; and the column, or
    # "rows" or "columns", by which the side was chosen.
    typical: Annotated[Mapping[int, tuple] | None, Field(4, Per.SOME_COMMUNITIES, tuple)] = None
    side: Annotated[Node | None, Field(4, Per.TREE, object)] = None
    # What the user chose to do with negative weights.
    negative: Annotated[str | None, Field(5, Per.TREE, str)] = None
    # From further runs, as `support` is.
    q_values: Annotated[FloatArray | None, Field(4, Per.COMMUNITY, np.float64, np.nan)] = None
    steadiness: Annotated[tuple[float, ...] | None, Field(4, Per.LEVEL, float)] = None
    # The nats that a community saves.
    evidence: Annotated[FloatArray | None, Field(5, Per.COMMUNITY, np.float64, np.nan)] = None
    edges: Annotated[KeptEdges | None, Field(5, Per.TREE, KeptEdges)] = None
    # One of KINDS, and the number of the input's nodes; None and 0 if they are not known.
    kind: Annotated[str | None, Field(5, Per.TREE, str)] = None
    input_size: Annotated[int, Field(5, Per.TREE, int)] = 0
    # A leaf's place among the input's nodes, unless that is the leaf's own number.
    rows_in_input: Annotated[IntArray | None, Field(5, Per.LEAF, np.int64)] = None
    # The numbers below this have been in a name, in this tree or in one that it comes from.
    used_numbers: Annotated[int, Field(5, Per.TREE, int)] = 0
    # Whether `prune` has dropped communities, which a later cut must not bring back.
    is_pruned: Annotated[bool, Field(5, Per.TREE, bool)] = False
    # Only after an update: a place in STATUSES; the communities that have ended; and the share of a
    # leaf's edges that changed since the tree was last built anew.
    changes: Annotated[IntArray | None, Field(5, Per.COMMUNITY, np.int8, -1)] = None
    ended: Annotated[tuple[Earlier, ...], Field(5, Per.TREE, tuple)] = ()
    drift: Annotated[FloatArray | None, Field(5, Per.LEAF, np.float64, 0.0)] = None
    # Leaves with the same number, other than -1, are one set in each level that has them alone.
    remainders: Annotated[IntArray | None, Field(6, Per.LEAF, np.int32, -1)] = None
    # What was assumed of the input, for the summaries.
    note: Annotated[str | None, Field(5, Per.TREE, str)] = None

    @cached_property
    def communities(self) -> IntArray:
        """The tree nodes that are communities, largest first, so parents before children."""
        return self.full.largest_first(np.flatnonzero(self.is_community))

    @property
    def community_numbers(self) -> IntArray:
        """The number in the name of each of `communities`."""
        return np.arange(len(self.communities)) if self.numbers is None else self.numbers

    @property
    def next_number(self) -> int:
        """The first number that is free for a name."""
        return max(self.used_numbers, int(self.community_numbers.max(initial=0)) + 1)

    @cached_property
    def lifetimes(self) -> tuple[FloatArray, FloatArray]:
        """The thresholds at which each tree node was born and died."""
        birth, death = lifetimes(self.full, find_near_copies(self.full))
        for thresholds, given in ((birth, self.births), (death, self.deaths)):
            if given:
                thresholds[list(given)] = list(given.values())
        return birth, death

    @cached_property
    def rows(self) -> IntArray:
        """For each tree node, its place in `communities`, or -1."""
        rows = np.full(self.full.root + 1, -1, dtype=np.int32)
        rows[self.communities] = np.arange(len(self.communities))
        return rows

    @cached_property
    def homes(self) -> IntArray:
        """For each tree node, the smallest community that it is or lies in, or else the root."""
        return np.maximum(self.full.nearest_marked(self.is_community), 0)

    @cached_property
    def key_table(self) -> IntArray:
        """`keys` or, if they were not stored, the members with the lowest outlier scores."""
        if self.keys is not None:
            return self.keys
        return highest_scoring(self.full, self.communities, -self.outlier)

    @cached_property
    def own_titles(self) -> Mapping[int, str]:
        """The titles that do not come from key members."""
        return {**(self.made_titles or {}), **(self.titles or {})}

    @cached_property
    def title_leaves(self) -> Mapping[int, Sequence[int]]:
        """The members that title each community, unlike those of any community inside it.

        They are its first key members. If those are taken, the last gives way to a key member from
        outside the community that took them, its own or a child's, or else to the next ones.
        """
        chosen: dict[int, Sequence[int]] = {}
        owners: dict[frozenset[int], int] = {}
        for node in self.communities[::-1].tolist():
            keys = self.key_leaves(node)
            leaves: Sequence[int] = keys[:MEMBERS_IN_A_TITLE]
            if (owner := owners.get(frozenset(leaves))) is not None:
                start, size = self.full.starts[owner], self.full.sizes[owner]
                others = keys + [chosen[child][0] for child in self.children_of(node)]
                outside = [at for at in others if not 0 <= self.full.starts[at] - start < size]
                options = [(*leaves[:-1], leaf) for leaf in outside]
                options += combinations(keys, len(leaves))
                leaves = next((own for own in options if frozenset(own) not in owners), leaves)
            chosen[node] = leaves
            owners[frozenset(leaves)] = node
        return chosen

    @cached_property
    def leaf_of(self) -> Mapping[Node, int]:
        """The leaf of each of the user's nodes."""
        return {node: leaf for leaf, node in enumerate(self.nodes)}

    @cached_property
    def _families(self) -> tuple[IntArray, IntArray]:
        """The communities below the root sorted by parent, and those parents."""
        parents = self.homes[self.full.parents[self.communities[1:]]]
        order = np.argsort(parents, kind="stable")
        return self.communities[1:][order], parents[order]

    def leaves_of(self, part: "CommunityTree") -> Sequence[int]:
        """Return the leaves that hold the nodes of one of this tree's subtrees."""
        if part.nodes is self.nodes:
            return range(len(self.nodes))
        if not all(node in self.leaf_of for node in part.nodes):
            raise ValueError("whole must be a hierarchy that has all the nodes of this one")
        return [self.leaf_of[node] for node in part.nodes]

    def children_of(self, community: int) -> list[int]:
        """Return the communities directly inside one, largest first."""
        children, parents = self._families
        return children[slice(*np.searchsorted(parents, (community, community + 1)))].tolist()

    def communities_of(self, leaf: int) -> list[int]:
        """Return the communities that hold a leaf, from the smallest to the root."""
        path = [int(self.homes[leaf])]
        while path[-1] != self.full.root:
            path.append(int(self.homes[self.full.parents[path[-1]]]))
        return path

    def key_leaves(self, tree_node: int) -> list[int]:
        """Return the key members of a community. A leaf is its own, and other merges have none."""
        row = self.rows[tree_node]
        if row < 0:
            return [tree_node] if tree_node < self.full.leaf_count else []
        return [leaf for leaf in self.key_table[row].tolist() if leaf != NO_LEAF]

    def optional_scores(self) -> dict[str, FloatArray]:
        """Return, by their headings, those scores of the communities that not every tree has."""
        scores = {heading: getattr(self, name) for name, heading in OPTIONAL_SCORES.items()}
        return {name: values for name, values in scores.items() if values is not None}

    def level_number(self, level: Any) -> int:
        """Check a place in `levels` that the user gave. None is the best, and -1 the coarsest."""
        count = len(self.levels)
        if level is None:
            return self.best_level
        return check_integer(level, "level", -count, count - 1) % count

    def communities_at(self, level: int) -> IntArray:
        """Return a level without its lone nodes, which come last in it."""
        return self.levels[level][self.levels[level] >= self.full.leaf_count]

    def places(self, level: int) -> IntArray:
        """Say, for each tree node, which entry of a level it is or lies in, or -1 if above them."""
        place = np.full(self.full.root + 2, -1)
        place[self.levels[level]] = np.arange(len(self.levels[level]))
        return place[self.full.holders(self.levels[level])]

    def set_numbers(self, level: int) -> IntArray:
        """Number the sets as `places` does, largest first, but with each remainder as one set."""
        places, size = self.places(level), len(self.nodes)
        if self.remainders is None:
            return places
        entries = self.levels[level]
        rests = np.where(entries < size, self.remainders.take(entries, mode="clip"), -1)
        keys = np.where(rests < 0, np.arange(len(entries)), -1 - rests)
        _, firsts, set_of = np.unique(keys, return_index=True, return_inverse=True)
        order = np.lexsort((firsts, -np.bincount(set_of, self.full.sizes[entries])))
        return np.append(np.argsort(order)[set_of], -1)[places]

    def remainder_size(self) -> int:
        """Count the nodes of the best level that are in no community, and yet not alone."""
        sets = self.set_numbers(self.best_level)[: len(self.nodes)]
        lone = int(np.sum(np.bincount(sets) == 1))
        return len(self.levels[self.best_level]) - len(self.communities_at(self.best_level)) - lone

    def level_columns(self) -> dict[str, IntArray]:
        """Return `set_numbers` for each level. The best is there twice, first as `community`."""
        columns = {f"level_{level}": self.set_numbers(level) for level in range(len(self.levels))}
        return {"community": columns[f"level_{self.best_level}"], **columns}

    def members(self, tree_node: int) -> list[Node]:
        """Return the user's nodes under a tree node, from left to right."""
        return [self.nodes[leaf] for leaf in self.full.leaves(tree_node).tolist()]


FIELDS: dict[str, Field] = {
    name: get_args(hint)[1]
    for name, hint in get_type_hints(CommunityTree, include_extras=True).items()
    if name != "full"
}
