"""The entry functions for a whole hierarchy on Dask."""

import os
from collections.abc import Hashable
from typing import Any

import numpy as np
import scipy.sparse as sp
from dask.distributed import default_client

from rmnl_graph.common.compiled import expect_nodes
from rmnl_graph.common.files import PathLike
from rmnl_graph.common.notices import progress_bar
from rmnl_graph.distributed.blocks import Blocks, collected, kept
from rmnl_graph.distributed.cutting import Limit, cut_into_parts
from rmnl_graph.distributed.graph import cut_into_blocks
from rmnl_graph.distributed.numbering import block_count, number_edges
from rmnl_graph.distributed.parts import Pieces, join_parts
from rmnl_graph.distributed.result import DaskHierarchy
from rmnl_graph.inductive.to_sample import RowBlock
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.inputs.graphs import rounded
from rmnl_graph.inputs.kinds import is_dask, is_frame
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.stored.saved_tree import load_part, load_top

SMALLEST_PART = 100
# The memory of one run, as measured. Dask pauses a worker that uses 80% of its memory.
EDGE_BYTES, NODE_BYTES, IDLE_BYTES, USABLE_SHARE = 150, 1400, 450e6, 0.7


def hierarchy_on_dask(
    edges: Any,
    *,
    source: Hashable = "source",
    target: Hashable = "target",
    weight: Hashable | None = "weight",
    part_edges: int | None = None,
    progress: bool = False,
) -> DaskHierarchy:
    """Find the whole community hierarchy of a network that is too large for one process.

    The tree of a sample divides the nodes into parts that each fit a worker. Each part gets the
    tree that `hierarchy` would give it, and these hang under the sample's large communities. The
    work is done by your current Dask client. It needs the `dask` extra.

    Parameters
    ----------
    edges : dask.dataframe.DataFrame
        One edge a row. Loops and directions are ignored, and repeated edges add up.
    source, target : hashable
        The columns that hold the two ends, as integers or as text. If the table lacks the
        default names, they are found as in a file, and so are the weights.
    weight : hashable or None
        The column of the weights, which must not be negative. Without it, all weigh 1.
    part_edges : int, optional
        The most edges in one part, from 100 up. By default it follows from the memory that the
        workers have for each thread. With the same value, the result does not depend on the
        workers, nor on the partitions or the order of the rows.
    progress : bool
        Show a progress bar.

    Returns
    -------
    DaskHierarchy

    See Also
    --------
    hierarchy : For a network that fits in memory, which it handles several times as fast.
    inductive_hierarchy : For just the large communities, as a model that can place new nodes.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
    >>> nodes = rg.hierarchy_on_dask(edges, part_edges=1000).to_dataframe().compute()
    >>> nodes.groupby("community_name").size().tolist()
    [6, 6, 6, 6]
    """
    if not (isinstance(edges, NamedPartitions) or (is_dask(edges) and is_frame(edges))):
        kind = type(edges).__name__
        raise TypeError(f"edges must be a Dask DataFrame, and for this {kind} use hierarchy")
    edges = NamedPartitions.of(edges, EdgeColumns(source, target, weight))
    if part_edges is not None:
        part_edges = check_integer(part_edges, "part_edges", SMALLEST_PART)
    memory = 0.0 if part_edges else _memory_for_a_part()
    with progress_bar(progress, "RMNL on Dask") as show:
        network = number_edges(edges, allow_negative=False)
        expect_nodes(network.node_count)
        show(0.05)
        count = block_count(network.edge_count, network.edges.npartitions)
        graph = cut_into_blocks(network, count, for_walk=True)
        entries, lightest, heaviest = zip(*collected(_extent, graph), strict=True)
        if min(lightest) < max(heaviest):
            graph = kept(_rounded, graph, (min(lightest), max(heaviest)))
        show(0.15)
        density = max(sum(entries) / network.node_count, 1) / 2
        part_edges = part_edges or int(memory / (EDGE_BYTES + NODE_BYTES / density))
        cut = cut_into_parts(graph, Limit(part_edges, density), lambda s: show(0.15 + 0.4 * s))
        pieces = join_parts(network, graph, cut, part_edges, lambda s: show(0.55 + 0.4 * s))
        show(1.0)
    return DaskHierarchy(pieces)


def load_dask_hierarchy(path: PathLike) -> DaskHierarchy:
    """Restore a hierarchy that `DaskHierarchy.save` wrote. Nothing in the file is run.

    Parameters
    ----------
    path : str or os.PathLike
        The file. If there is a client, its workers must see it under this path too.

    Returns
    -------
    DaskHierarchy

    Raises
    ------
    ValueError
        If the file is damaged, is of another kind or has a newer format version.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.ring_of_cliques(4, 6)), npartitions=1)
    >>> rg.hierarchy_on_dask(edges, part_edges=1000).save("ring.rmnl")
    >>> rg.load_dask_hierarchy("ring.rmnl")
    <DaskHierarchy of 24 nodes in 1 part, with 1 level>
    """
    path = os.path.abspath(path)
    top, sizes, details, checksum = load_top(path)
    numbers = Blocks(range(len(sizes)))
    parts = kept(load_part, path, numbers, Blocks(sizes), len(top.levels), checksum)
    return DaskHierarchy(Pieces(top, parts, sizes, *details))


def _extent(block: RowBlock) -> tuple[int, float, float]:
    return block.edges.nnz, block.edges.data.min(initial=np.inf), block.edges.data.max(initial=0)


def _rounded(block: RowBlock, extremes: tuple[float, float]) -> RowBlock:
    """Round as `hierarchy` does, so that noise in the weights moves no border between parts."""
    # Beside the extremes of the whole network, a block's weights get the scale of the whole.
    weights = sp.csr_array([np.append(block.edges.data, extremes)])
    return block.weighted(rounded(weights).data[:-2])


def _memory_for_a_part() -> float:
    """Return the bytes that one task can use on the smallest worker."""
    try:
        client = default_client()
    except ValueError:
        raise ValueError(
            "there is no Dask client: give part_edges, or start one with "
            'dask.distributed.Client(host="127.0.0.1", dashboard_address="127.0.0.1:8787")'
        ) from None
    client.wait_for_workers(1)
    workers = client.scheduler_info()["workers"].values()
    if not all(worker["memory_limit"] for worker in workers):
        raise ValueError("a worker has no memory limit to size the parts by: give part_edges")
    memory = min((USABLE_SHARE * w["memory_limit"] - IDLE_BYTES) / w["nthreads"] for w in workers)
    if memory < 10e6:
        raise ValueError("the workers have too little memory: give each 1 GB, or give part_edges")
    return memory
