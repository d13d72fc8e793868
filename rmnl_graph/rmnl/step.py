"""One step of the paper, as both schedules run and report it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.rmnl.blob_graph import BlobGraph, build_blob_graph, connected_components
from rmnl_graph.rmnl.common_neighbors import CommonNeighborGraph
from rmnl_graph.rmnl.forest import Forest
from rmnl_graph.rmnl.knn import KnnDigraph

# The stages that can merge blobs. Only the first is in the paper's Algorithm 1.
MEDIAN_TEST, STRAY_VOTE, COMPLETION = "median test", "stray vote", "completion"


class StepGraphs(NamedTuple):
    """The three graphs of one threshold, and the merges that they call for."""

    e: float
    knn: KnnDigraph
    common: CommonNeighborGraph
    blob_graph: BlobGraph
    # Each point's vertex in `blob_graph`.
    blob_before: IntArray
    # For each of those vertices, a label that it shares with the ones that it is to merge with.
    group_of: IntArray


class StepReport(NamedTuple):
    """What a schedule did at one threshold. The forest holds the blobs that came of it."""

    # In original nodes; `graphs.knn.t` is the same in the points of the current graph.
    threshold: int
    graphs: StepGraphs
    # For each stage in turn, a label for each point that says which blob it was in afterwards.
    stages: dict[str, IntArray]
    # A rough share of the run's work that is done.
    progress: float


def paper_step(
    ranking: KnnDigraph,
    common_neighbors: Callable[[int, float], CommonNeighborGraph],
    forest: Forest,
    *,
    t: int,
    e: float,
    smallest_blob: float,
) -> StepGraphs:
    """Build the kNN digraph, F_t and H_t, and find the components of H_t that are large enough."""
    knn = replace(ranking, t=t)
    common = common_neighbors(t, e)
    blob_graph = build_blob_graph(common, forest.blob_of, e, forest.threads)
    node_counts = np.bincount(forest.blob_of, weights=forest.masses)
    group_of = large_components(blob_graph, node_counts, smallest_blob)
    return StepGraphs(e, knn, common, blob_graph, forest.blob_of, group_of)


def large_components(graph: BlobGraph, sizes: IntArray, least: float) -> IntArray:
    """Group the blobs by component of H_t, where its `sizes` add up to at least `least`."""
    blobs = np.arange(len(graph))
    if not len(graph.edges):
        return blobs
    component = connected_components(len(graph), graph.edges)
    is_large = np.bincount(component, weights=sizes) >= least
    return np.where(is_large[component], len(graph) + component, blobs)
