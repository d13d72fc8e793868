"""Quality, time and memory of `hierarchy_on_dask`, beside a run in one piece.

    python -m examples.benchmarks.whole_on_dask [--edges 20000000] [--data DIR]

It runs a planted network from Parquet on two workers of 2 GB, a tenth of it on a new cluster, and
then all of it in one process. With `--data` it also cuts up the real networks of `large/`.
"""

import argparse
import tempfile
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import scipy.sparse as sp

import rmnl_graph as rg
from examples.benchmarks.cases import Case, suite_cases
from examples.benchmarks.cost import in_child, peak_mebibytes, timed
from examples.benchmarks.scores import f1_of_sets
from examples.place_parquet import connect

GROUP_SIZE, MEAN_DEGREE, SHARE_INSIDE, FILE_ROWS = 100, 10, 0.85, 500_000
# A node's name is its number times this, modulo 2**32, so that the names' order gives nothing away.
SCRAMBLE = 2_654_435_761
# The most of a real network's edges in one part. Parts are not filled, so there are about ten.
PART_SHARE = 1 / 6


def write_planted(edge_count: int, folder: Path) -> None:
    """Write a network of equal groups."""
    rng, groups = np.random.default_rng(0), 2 * edge_count // MEAN_DEGREE // GROUP_SIZE
    for start in range(0, edge_count, FILE_ROWS):
        count = min(FILE_ROWS, edge_count - start)
        group, other = rng.integers(groups, size=(2, count))
        other = np.where(rng.random(count) < SHARE_INSIDE, group, other)
        nodes = GROUP_SIZE * np.stack((group, other)) + rng.integers(GROUP_SIZE, size=(2, count))
        tails, heads = nodes * SCRAMBLE % 2**32
        pd.DataFrame({"source": tails, "target": heads}).to_parquet(folder / f"{start}.parquet")


def overlaps(nodes: pd.DataFrame) -> pd.Series:
    """Count the nodes that each planted group shares with each community."""
    numbers = nodes["node"].to_numpy(np.uint64) * np.uint64(pow(SCRAMBLE, -1, 2**32)) % 2**32
    pairs = nodes.assign(group=numbers // GROUP_SIZE)
    return pairs.groupby(["group", "community_name"]).size()


def mean_f1(shared: pd.Series) -> float:
    """Give each group the F1 of its best community, and average them."""
    shared = shared.groupby(level=[0, 1]).sum()
    sizes = shared.groupby(level=1).transform("sum")
    best = (2 * shared / (sizes + GROUP_SIZE)).groupby(level=0).max()
    return float(best.sum() / (best.index.max() + 1))


def run_on_dask(folder: Path, part_edges: int | None) -> tuple[float, int]:
    """Return the seconds and the size of the parts, on a cluster with its compiled code loaded."""
    with tempfile.TemporaryDirectory() as small, connect(None, workers=2, memory="2GB") as client:
        write_planted(20_000, Path(small))
        rg.hierarchy_on_dask(dd.read_parquet(small), part_edges=5000)
        edges = dd.read_parquet(folder)
        whole, seconds = timed(lambda: rg.hierarchy_on_dask(edges, part_edges=part_edges))
        tables = whole.to_dataframe().to_delayed()
        f1 = mean_f1(pd.concat(overlaps(table.compute()) for table in tables))
        peak = max(client.run(peak_mebibytes).values())
        print(
            f"{whole}, parts of up to {whole.part_edges:,} edges: {seconds:.0f} s, F1 {f1:.3f}; "
            f"peak memory {peak:.0f} MiB a worker, {peak_mebibytes():.0f} MiB in the client",
            flush=True,
        )
        return seconds, whole.part_edges


def run_in_one_piece(folder: Path) -> float:
    """Return the seconds of `hierarchy` on a table in memory, with its compiled code loaded."""
    edges = pd.read_parquet(folder)
    rg.hierarchy(edges.head(20_000))
    h, seconds = timed(rg.hierarchy, edges)
    nodes = pd.Series(h.labels()).rename_axis("node").reset_index(name="community_name")
    f1, peak = mean_f1(overlaps(nodes)), peak_mebibytes()
    print(f"In one piece: {seconds:.0f} s, F1 {f1:.3f}; peak memory {peak:.0f} MiB", flush=True)
    return seconds


def compare_on_planted(edge_count: int) -> None:
    """Run both sizes with the default size of a part, and the larger in one piece."""
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
        in_child(write_planted, edge_count // 10, Path(small))
        in_child(write_planted, edge_count, Path(large))
        seconds, part_edges = run_on_dask(Path(large), None)
        tenth, _ = run_on_dask(Path(small), part_edges)
        in_memory = in_child(run_in_one_piece, Path(large), fresh=True)
    print(
        f"{seconds / tenth:.1f} times the time of a tenth, {seconds / in_memory:.1f} of one piece"
    )


def compare_on_real(data: Path) -> None:
    """Score the communities of the exported trees by best-match F1."""

    def score(h: rg.Hierarchy, case: Case) -> float:
        communities = list(map(np.array, h.to_dataframe(rows="communities")["members"]))
        return f1_of_sets(communities, case.groups, case.adjacency.shape[0])

    with connect(None, workers=2):
        for case in suite_cases("large", data):
            upper = sp.triu(case.adjacency).tocoo()
            edges = pd.DataFrame({"source": upper.row, "target": upper.col, "weight": upper.data})
            table = dd.from_pandas(edges, npartitions=2)
            whole = rg.hierarchy_on_dask(table, part_edges=int(PART_SHARE * len(edges)))
            cut, uncut = score(whole.to_hierarchy(), case), score(rg.hierarchy(edges), case)
            print(f"{case.name}: {whole}: F1 {cut:.3f}, in one piece {uncut:.3f}", flush=True)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, default=20_000_000, help="0 leaves these out")
    parser.add_argument("--data", type=Path, help="the folder that holds large/")
    arguments = parser.parse_args()
    if arguments.edges:
        compare_on_planted(arguments.edges)
    if arguments.data:
        compare_on_real(arguments.data)


if __name__ == "__main__":
    main()
