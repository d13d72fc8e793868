"""`Step`: one threshold of the algorithm, under the user's own node names."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node, grouped, per_group, renumber
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.rmnl.common_neighbors import CommonNeighborGraph
from rmnl_graph.rmnl.forest import Forest
from rmnl_graph.rmnl.knn import KnnDigraph, Vertices, empty_lists
from rmnl_graph.rmnl.step import StepGraphs, StepReport

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Step:
    """The three graphs of one threshold, and the blobs that came of them. See `steps`.

    Each graph has `nodes`, `to_scipy()`, `to_networkx()` and `to_igraph()`. Once a large
    network has been coarsened, the points of the first two are cells: frozensets of nodes.

    Attributes
    ----------
    t : int
        The threshold, in nodes. `knn.t` is the same in points, and differs only on cells.
    e : float
        The number of misplaced neighbors that is tolerated, in points: the paper's (α + ν)n.
    knn : KnnDigraph
        An arc from each point to itself and to the others of its t nearest neighbors.
    common_neighbors : CommonNeighborGraph
        F_t: an edge between points that share at least t − 2e of those.
    blob_graph : BlobGraph
        H_t: an edge between blobs that pass the median test. Its nodes are the blobs from
        before the step, as frozensets.
    blobs : list of set
        The blobs after the step, singletons included, largest first.
    merges : list of (str, list of set)
        Each merge in turn: the stage that made it, and the blobs that it joined. The stage is
        "median test" for a component of H_t, "stray vote" for single nodes that joined the blob
        of their neighbors, or "completion" for the rest of a set that t has outgrown.

    Examples
    --------
    >>> step = next(rg.steps(nx.ring_of_cliques(4, 8)))
    >>> step
    <Step t=7: 32 blobs before, 4 after>
    >>> [(stage, len(blobs)) for stage, blobs in step.merges][0]
    ('median test', 8)
    """

    def __init__(
        self, report: StepReport, forest: Forest, nodes: Sequence[Node], order: IntArray
    ) -> None:
        number_of, graphs = np.argsort(order), report.graphs
        self._nodes = nodes
        self._point_of = forest.point_of[number_of]
        self._stages = {"": graphs.blob_before, **report.stages}
        self._stage_points = self._point_of
        if len(graphs.knn) + forest.isolated_count == len(nodes):
            graphs, self._point_of = _with_isolated(graphs, forest.isolated_count), number_of
        self._labels_after = forest.node_labels()[number_of]
        self._labels_before = np.append(graphs.blob_before, -1)[self._point_of]
        self.t = report.threshold
        self.e = graphs.e
        self.knn = replace(graphs.knn, naming=lambda: self._points)
        self.common_neighbors = replace(graphs.common, naming=lambda: self._points)
        self.blob_graph = replace(graphs.blob_graph, naming=lambda: self._blobs_before)

    @cached_property
    def blobs(self) -> list[set[Node]]:
        """The blobs after the step, singletons included, largest first."""
        groups = self._groups(np.arange(len(self._nodes)), renumber(self._labels_after))
        return sorted(map(set, groups), key=len, reverse=True)

    @cached_property
    def merges(self) -> list[tuple[str, list[set[Node]]]]:
        """Each merge of the step in turn: the stage that made it, and the blobs that it joined."""
        present = np.flatnonzero(self._stage_points >= 0)
        points, merges = self._stage_points[present], []
        for (_, before), (stage, after) in pairwise(self._stages.items()):
            blob_of = renumber(before[points])
            joined_in = per_group(blob_of, renumber(after[points]))
            blobs, (_, starts, parts) = self._groups(present, blob_of), grouped(joined_in)
            merges += [
                (stage, [set(blobs[part]) for part in parts[start:stop]])
                for start, stop in pairwise(starts)
                if stop - start > 1
            ]
        return merges

    def plot(self, *, seed: int = 0, ax: "Axes | None" = None) -> "Axes":
        """Draw F_t beside H_t, colored by the blobs after the step. This needs the `plot` extra.

        Parameters
        ----------
        seed : int
            Seeds the layout.
        ax : matplotlib.axes.Axes, optional
            One wide axes for both graphs; by default, that of a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> step = next(rg.steps(nx.ring_of_cliques(4, 8)))
        >>> step.plot().figure.savefig("step.png")
        """
        from rmnl_graph.viz.plots.step import plot_step

        # Any node of a point can speak for it, since no cell spans two blobs.
        present = np.flatnonzero(self._point_of >= 0)
        node_of = per_group(self._points.position[self._point_of[present]], present)
        graphs = [graph.to_scipy() for graph in (self.knn, self.common_neighbors, self.blob_graph)]
        before = self._blobs_before.position[self._labels_before[node_of]]
        names = self._nodes if len(self.knn) == len(self._nodes) else None
        seed = check_integer(seed, "seed", 0)
        return plot_step(self.t, graphs, before, self._labels_after[node_of], names, seed, ax)

    @cached_property
    def _points(self) -> Vertices:
        if len(self.knn) < len(self._nodes):
            return self._as_sets(self._point_of)
        return Vertices(list(self._nodes), np.argsort(self._point_of))

    @cached_property
    def _blobs_before(self) -> Vertices:
        return self._as_sets(self._labels_before)

    def _as_sets(self, vertex_of: IntArray) -> Vertices:
        """Name each vertex by its nodes, and order the vertices by their first nodes."""
        present = np.flatnonzero(vertex_of >= 0)
        shown_as = renumber(vertex_of[present])
        position = per_group(vertex_of[present], shown_as.astype(np.int64))
        return Vertices([frozenset(group) for group in self._groups(present, shown_as)], position)

    def _groups(self, places: IntArray, labels: IntArray) -> list[list[Node]]:
        _, starts, members = grouped(labels)
        in_groups = [self._nodes[place] for place in places[members].tolist()]
        return [in_groups[start:stop] for start, stop in pairwise(starts)]

    def __repr__(self) -> str:
        return f"<Step t={self.t}: {len(self.blob_graph)} blobs before, {len(self.blobs)} after>"


def _with_isolated(graphs: StepGraphs, count: int) -> StepGraphs:
    """Show the isolated nodes, which the run leaves out, as further points and blobs."""
    if not count:
        return graphs
    knn, common, blobs = graphs.knn, graphs.common, graphs.blob_graph
    more = np.arange(count, dtype=np.int32)
    lists, affinity = empty_lists(count, knn.lists.shape[1])
    lists[:, 0] += len(knn)
    return graphs._replace(
        knn=KnnDigraph(np.vstack((knn.lists, lists)), np.vstack((knn.affinity, affinity)), knn.t),
        common=CommonNeighborGraph(
            np.append(common.indptr, common.indptr[-1] + 1 + more),
            np.append(common.indices, len(knn) + more),
        ),
        blob_graph=replace(blobs, sizes=np.append(blobs.sizes, np.ones_like(more))),
        blob_before=np.append(graphs.blob_before, len(blobs) + more),
    )
