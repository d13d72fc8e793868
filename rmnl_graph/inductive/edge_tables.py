"""The nodes of a table of edges, which is in pandas or on Dask."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import require
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.graphs import GraphSpace, sample_graph, walks_kept
from rmnl_graph.inductive.space import Sampler
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions, read_edge_table
from rmnl_graph.inputs.kinds import is_dask
from rmnl_graph.pipeline import build_tree
from rmnl_graph.tree.community_tree import CommunityTree

# These import Dask, which is an extra, so they are loaded only for data that are on Dask.
if TYPE_CHECKING:
    from rmnl_graph.distributed.numbering import NumberedEdges
    from rmnl_graph.distributed.placing import PlacedNodes


class _LastPlacing:
    """What the workers found while sampling, kept for labelling the same edges."""

    def __init__(self) -> None:
        self._client: Any = None
        self._fingerprint: Any = None
        self._placed: PlacedNodes | None = None

    def remember(self, network: "NumberedEdges", placed: "PlacedNodes") -> None:
        self._client, self._fingerprint, self._placed = _client_id(), network.fingerprint, placed

    def recall(self, edges: NamedPartitions) -> "PlacedNodes | None":
        if self._placed is None or self._client != _client_id():
            return None
        futures = require("dask.distributed", extra="dask").futures_of(list(self._placed.blocks))
        if any(future.cancelled() for future in futures):
            return None
        from rmnl_graph.distributed.numbering import fingerprint_of

        # The edges are read again, since Dask's token stays the same when a file changes.
        return self._placed if fingerprint_of(edges) == self._fingerprint else None

    def __reduce__(self) -> tuple[Any, ...]:
        return _LastPlacing, ()


@dataclass(frozen=True, kw_only=True)
class EdgeTableSpace(GraphSpace):
    """Sampled nodes, and the columns in which a table has the ends of its edges."""

    source: Hashable
    target: Hashable
    last_placing: _LastPlacing = field(default_factory=_LastPlacing, compare=False, repr=False)

    @property
    def columns(self) -> EdgeColumns:
        """The names of the three columns."""
        return EdgeColumns(self.source, self.target, self.weight)

    def label_table(self, table: Any, descent: Descent, labels: IntArray, threads: int) -> Any:
        """Return a table of the same kind with each node and the entry of `labels` at its leaf."""
        if not _is_spread(table):
            network = read_edge_table(table, self.columns, self.similarity == "weight")
            found = {"node": network.nodes, "label": labels[self.place(network, descent, threads)]}
            frame = require("pandas", extra="pandas").DataFrame(found)
            return frame.astype({"node": "string"}) if isinstance(network.nodes[0], str) else frame
        edges = _partitions(table, self.columns)
        return (self.last_placing.recall(edges) or self._place(edges, descent)).labelled(labels)

    def _place(self, edges: NamedPartitions, descent: Descent) -> "PlacedNodes":
        from rmnl_graph.distributed.nearest import Neighborhoods
        from rmnl_graph.distributed.numbering import number_edges
        from rmnl_graph.distributed.placing import PlacedNodes

        network = number_edges(edges, self.similarity == "weight")
        sources = self.check_found(network.numbers_of(self.sample))
        width = walks_kept(descent.neighbor_count)
        found = Neighborhoods.find(network, sources, self.similarity, width, lambda stage: None)
        return PlacedNodes.of(found, descent)


def fit_edge_table(
    table: Any,
    columns: EdgeColumns,
    similarity: str,
    sampler: Sampler,
    report: Callable[[str], None],
) -> tuple[EdgeTableSpace, CommunityTree]:
    """Draw the sample that the graph of a table's edges has, and build its tree.

    On Dask, `report` hears of each stage, and the nodes are placed while their walks are at hand.
    """

    def space_of(sample: Sequence[Any]) -> EdgeTableSpace:
        return EdgeTableSpace(sample, similarity, is_pruned=True, **columns._asdict())

    if not _is_spread(table):
        local = read_edge_table(table, columns, similarity == "weight")
        drawn, problem = sample_graph(local, similarity, None, sampler)
        return space_of(drawn.sample), build_tree(problem, sampler.options)

    report("Checking the edges and numbering the nodes")
    edges = _partitions(table, columns)
    from rmnl_graph.distributed.nearest import Neighborhoods
    from rmnl_graph.distributed.numbering import number_edges
    from rmnl_graph.distributed.placing import PlacedNodes

    network = number_edges(edges, similarity == "weight")
    report(f"Sampling from {network.node_count:,} nodes with {network.edge_count:,} edges")
    sources = sampler.draw(network.node_count)
    space, count = space_of(network.names_at(sources)), sampler.neighbor_count(len(sources))
    found = Neighborhoods.find(network, sources, similarity, walks_kept(count), report)
    report("Building the sample's tree")
    between = found.between_cells() if similarity == "walk" else found.within_sample()
    tree = build_tree(space.problem(between, sampler.options), sampler.options)
    report("Placing the nodes")
    space.last_placing.remember(network, PlacedNodes.of(found, Descent.of(tree.full, count)))
    return space, tree


def _is_spread(table: Any) -> bool:
    return is_dask(table) or isinstance(table, NamedPartitions)


def _partitions(table: Any, columns: EdgeColumns) -> NamedPartitions:
    for module in ("dask.dataframe", "dask.distributed"):
        require(module, extra="dask")
    return table if isinstance(table, NamedPartitions) else NamedPartitions.of(table, columns)


def _client_id() -> Any:
    """Tell the clients apart, since results are lost with their client."""
    try:
        return require("dask.distributed", extra="dask").default_client().id
    except ValueError:
        return None
