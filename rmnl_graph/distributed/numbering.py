"""From the partitions of a table of edges to nodes numbered in the order of their names."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, NamedTuple

import dask.dataframe as dd
import numpy as np
import pandas as pd

from rmnl_graph.common.arrays import IntArray, Node, offsets
from rmnl_graph.distributed.blocks import Blocks, as_table, collected, kept, lazily, partitions
from rmnl_graph.inputs.edge_tables import TEXT, NamedPartitions, checked_edges

# The number of edges that one task works on. A worker's memory follows this, and not the network.
BLOCK_EDGES = 500_000
# Each two blocks trade a parcel. So that those stay few, blocks grow from 50 million edges on.
PARCEL_EDGES = 5000
# A small network is still shared out, if it comes in this many partitions.
FEWEST_BLOCKS = 3
MOST_NODES = 2**31 - 1


class _Tally(NamedTuple):
    """What the client learns about a partition."""

    rows: int
    kind: str
    least_name: Any
    heaviest: float
    hashed: int


@dataclass(frozen=True)
class NumberedEdges:
    """Checked edges, and the sorted names of their ends."""

    edges: dd.DataFrame
    edge_count: int
    # The largest weight that is not on a loop.
    heaviest: float
    # Tables of each `node` with its `number`. Those of block b begin at `starts[b]`.
    names: Blocks
    starts: IntArray
    # A hash of the rows, which does not depend on their order.
    fingerprint: int

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return int(self.starts[-1])

    @property
    def name_type(self) -> Any:
        """The dtype of the names."""
        return self.edges.dtypes["tail"]

    def find(self, column: str, wanted: Iterable[Hashable]) -> dict[Node, int]:
        """Fetch the sorted names, with their numbers, that have some `node` or `number`."""
        return dict(chain(*collected(_find, self.names, column, set(wanted))))

    def by_number(self) -> Blocks:
        """Plan tables of the edges with numbers for names, by a join for each end."""
        meta = _numbered(pd.DataFrame({"node": pd.Series(dtype=self.name_type)}), 0)
        nodes = as_table(lazily(_renumbered, self.names), meta)
        edges = self.edges
        for end in ("tail", "head"):
            ends = nodes.rename(columns={"node": end, "number": f"{end}_number"})
            edges = edges.merge(ends, on=end, broadcast=False).drop(columns=end)
        return partitions(edges)


def number_edges(partitioned: NamedPartitions, allow_negative: bool) -> NumberedEdges:
    """Read, check and keep the edges, and number their ends."""
    tables, places, columns = partitioned
    checked = kept(checked_edges, Blocks(tables), columns, Blocks(places), allow_negative)
    tallies = collected(_tally, checked)
    kind, edge_count = _common_kind(tallies, places), sum(tally.rows for tally in tallies)
    step = _block_edges(edge_count)
    pieces = [
        (block, slice(start, start + step))
        for block, tally in zip(checked, tallies, strict=True)
        for start in range(0, tally.rows, step)
    ]
    meta = pd.DataFrame({"tail": [], "head": [], "weight": []}).astype({"tail": kind, "head": kind})
    edges = as_table(lazily(_piece, *map(Blocks, zip(*pieces, strict=True)), kind), meta)
    names = _sorted_names(edges, block_count(edge_count, len(pieces)))
    starts = offsets(np.array(collected(len, names)))
    if starts[-1] > MOST_NODES:
        raise ValueError(f"the network has {starts[-1]:,} nodes, and the limit is {MOST_NODES:,}")
    names = kept(_numbered, names, Blocks(starts[:-1].tolist()))
    heaviest, fingerprint = max(t.heaviest for t in tallies), sum(t.hashed for t in tallies)
    return NumberedEdges(edges, edge_count, heaviest, names, starts, fingerprint % 2**64)


def fingerprint_of(partitioned: NamedPartitions) -> int:
    """Read some edges for just their `NumberedEdges.fingerprint`."""
    tables, places, columns = partitioned
    checked = lazily(checked_edges, Blocks(tables), columns, Blocks(places), True)
    return sum(collected(_hashed, checked)) % 2**64


def block_count(edge_count: int, partition_count: int) -> int:
    """Return into how many blocks to cut some edges."""
    count = math.ceil(edge_count / _block_edges(edge_count))
    return max(count, min(partition_count, FEWEST_BLOCKS))


def _block_edges(edge_count: int) -> int:
    return max(BLOCK_EDGES, math.isqrt(edge_count * PARCEL_EDGES))


def _sorted_names(edges: dd.DataFrame, count: int) -> Blocks:
    ends = dd.concat([edges[[end]].rename(columns={end: "node"}) for end in ("tail", "head")])
    # Kept, since a sort reads its input twice: first to find where to part it.
    distinct = kept(_renumbered, partitions(ends.drop_duplicates(split_out=count)))
    meta = pd.DataFrame({"node": pd.Series(dtype=edges.dtypes["tail"])})
    filled = Blocks(b for b, rows in zip(distinct, collected(len, distinct), strict=True) if rows)
    names = as_table(lazily(_renumbered, filled), meta).sort_values("node")
    return kept(_renumbered, partitions(names))


def _common_kind(tallies: Sequence[_Tally], places: Sequence[str]) -> str:
    """Return the dtype that holds the names of all partitions."""
    filled = [pair for pair in zip(tallies, places, strict=True) if pair[0].rows]
    if not filled:
        raise ValueError("the table has no edges")
    for (before, first_place), (after, place) in pairwise(filled):
        if (before.kind == TEXT) != (after.kind == TEXT):
            raise ValueError(
                f"{place} has the node {after.least_name!r:.80}, and {first_place} has "
                f"{before.least_name!r:.80}: names must be all integers or all text"
            )
    if all(tally.kind != "uint64" for tally, _ in filled):
        return filled[0][0].kind
    for tally, place in filled:
        if tally.least_name < 0:
            fault = "which cannot go with names from 2**63 on"
            raise ValueError(f"{place} has the node {tally.least_name}, {fault}")
    return "uint64"


def _tally(edges: pd.DataFrame) -> _Tally:
    least = min(edges["tail"].min(), edges["head"].min()) if len(edges) else None
    weights = edges["weight"].to_numpy()[(edges["tail"] != edges["head"]).to_numpy(bool)]
    name = least.item() if isinstance(least, np.generic) else least
    kind = edges["tail"].dtype.name
    return _Tally(len(edges), kind, name, weights.max(initial=0.0), _hashed(edges))


def _hashed(edges: pd.DataFrame) -> int:
    return int(pd.util.hash_pandas_object(edges, index=False).to_numpy().sum())


def _piece(edges: pd.DataFrame, rows: slice, kind: str) -> pd.DataFrame:
    return edges.iloc[rows].astype({"tail": kind, "head": kind})


def _renumbered(names: pd.DataFrame) -> pd.DataFrame:
    return names.reset_index(drop=True)


def _numbered(names: pd.DataFrame, start: int) -> pd.DataFrame:
    stop = start + len(names)
    return names.set_axis(range(start, stop)).assign(number=np.arange(start, stop, dtype=np.int32))


def _find(names: pd.DataFrame, column: str, wanted: set[Hashable]) -> list[tuple[Node, int]]:
    # Not by `isin`, which may refuse or convert a name of another type.
    found = names.iloc[[row for row, key in enumerate(names[column].tolist()) if key in wanted]]
    return list(zip(found["node"].tolist(), found["number"].tolist(), strict=True))
