"""`Explanation`: why a node is where it is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import Node, sum_by
from rmnl_graph.common.notices import counted, shortened
from rmnl_graph.exports.tables import plain_frame
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import shown_names, titles_of, tree_node_names

if TYPE_CHECKING:
    import pandas as pd

PARTNERS = 3
_TITLE_WIDTH = 50


class Membership(NamedTuple):
    """A node's ties to one of its communities, and to the best other that it could have joined."""

    community: str
    title: str
    n_members: int
    share: float
    partners: list[Node]
    runner_up: str | None
    runner_up_share: float


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a node is where it is. Print it, or take its table.

    It is made by `Hierarchy.explain`.

    Attributes
    ----------
    node : hashable
    rows : list of named tuples
        One for each `community` that holds the node, the smallest first: its `title` and
        `n_members`; the `share` of the node's weight that lies in it; its strongest `partners`
        there; and the `runner_up`, the sibling that has most of its weight, with that
        `runner_up_share`. For the root it is the best child, if the node is in none.

    Examples
    --------
    >>> G = nx.barbell_graph(4, 0)
    >>> rg.hierarchy(G).explain(3, G).rows[0].runner_up
    'C2'
    """

    node: Node
    rows: list[Membership]
    _text: str

    def to_dataframe(self) -> pd.DataFrame:
        """Return `rows` as a table. It needs the `pandas` extra.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> G = nx.barbell_graph(4, 0)
        >>> rg.hierarchy(G).explain(3, G).to_dataframe()["share"].tolist()
        [0.75, 1.0]
        """
        return plain_frame(dict(zip(Membership._fields, zip(*self.rows, strict=True), strict=True)))

    def __repr__(self) -> str:
        return self._text


def explained(tree: CommunityTree, adjacency: sp.coo_array, leaf: int) -> Explanation:
    """Follow a leaf up the tree. The adjacency has the leaves from left to right."""
    full, is_own = tree.full, adjacency.row == tree.full.starts[leaf]
    partners, weights = full.leaf_order[adjacency.col[is_own]], adjacency.data[is_own]
    order = np.lexsort((partners, -weights))
    partners, weights = partners[order], weights[order]
    shares = full.sum_up(sum_by(partners, weights, full.leaf_count)) / (weights.sum() or 1)
    path = tree.communities_of(leaf)

    (shown,), rows = shown_names(tree, [leaf]), []
    total = f"{counted(len(partners), 'partner')}, with a total weight of {weights.sum():,.6g}"
    lines = [f"{shown} has {total}."]
    for community, parent in zip(path, [*path[1:], path[-1]], strict=True):
        is_root_of_others = community == parent and len(path) > 1
        rivals = [c for c in tree.children_of(parent) if c != community and shares[c] > 0]
        rival = [] if is_root_of_others else sorted(rivals, key=lambda c: -shares[c])[:1]
        both = np.array([community, *rival])
        names, titles = tree_node_names(tree, both), titles_of(tree, both)
        place = full.starts[partners] - full.starts[community]
        inside = partners[(place >= 0) & (place < full.sizes[community])][:PARTNERS].tolist()
        row = Membership(
            names[0] if full.root else "C0",
            titles[0],
            int(full.sizes[community]),
            min(float(shares[community]), 1.0),
            [tree.nodes[partner] for partner in inside],
            names[1] if rival else None,
            float(shares[rival].sum()),
        )
        rows.append(row)
        captions = [shortened(title, _TITLE_WIDTH) for title in titles]
        lines.append(f"{row.community} ({counted(row.n_members, 'node')}: {captions[0]})")
        through = f", most with {', '.join(shown_names(tree, inside))}" * bool(inside)
        lines.append(f"  {row.share:.0%} of the weight{through}")
        if rival:
            lines.append(f"  runner-up: {row.runner_up_share:.0%} in {names[1]} ({captions[1]})")
    return Explanation(tree.nodes[leaf], rows, "\n".join(lines))
