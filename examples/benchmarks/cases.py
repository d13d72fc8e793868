"""The networks that are measured: real ones, noisy copies of them, and generated ones."""

import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

NOISY_NETWORKS = [
    "football",
    "school",
    "email_eu",
    "eurosis",
    "polblogs",
    "newsgroups",
    "cora",
    "yeast_collins",
    "yeast_gavin",
    "amidohydrolases",
]
NOISE_MODELS = ("random edges", "false hubs", "heavy edges")
NOISE_SEEDS = (1, 2, 3)
REAL_SUITES = ("networks", "social", "families", "large")


class Case(NamedTuple):
    """A symmetric adjacency matrix and its known groups, as arrays of row numbers."""

    name: str
    adjacency: sp.csr_array
    groups: list[np.ndarray]
    # For planted groups, each node's group.
    labels: np.ndarray | None = None
    # Ever coarser levels of known groups, where the data has them.
    coarser: tuple[list[np.ndarray], ...] = ()

    @property
    def known_levels(self) -> list[list[np.ndarray]]:
        """All levels of known groups, finest first."""
        return [self.groups, *self.coarser]


def suite_cases(suite: str, data: Path | None) -> Iterator[Case]:
    """Yield the networks of a suite. Only the generated one needs no data folder."""
    if suite == "generated":
        yield from generated_cases()
    elif data is None:
        raise ValueError(f"the suite {suite!r} needs a data folder")
    elif suite in (*REAL_SUITES, "unseen"):
        yield from map(load_case, sorted((data / suite).iterdir()))
    else:
        for name in NOISY_NETWORKS:
            clean = load_case(data / "networks" / name)
            yield from (with_noise(clean, suite, seed) for seed in NOISE_SEEDS)


def load_case(folder: Path) -> Case:
    """Read a network, and renumber it at random so that no tie-break can read the answer."""
    edges = _read_rows(folder, "edges")
    names = sorted({name for edge in edges for name in edge[:2]})
    number = dict(zip(names, np.random.default_rng(0).permutation(len(names)), strict=True))
    ends = np.array([(number[edge[0]], number[edge[1]]) for edge in edges])
    weights = np.array([float(edge[2]) if len(edge) > 2 else 1.0 for edge in edges])
    groups, *coarser = (
        [np.array([number[name] for name in row]) for row in _read_rows(folder, stem) if row[1:]]
        for stem in sorted(path.name.partition(".")[0] for path in folder.glob("groups*"))
    )
    adjacency = _symmetric(ends, weights, len(names))
    return Case(folder.name, adjacency, groups, coarser=tuple(coarser))


def load_two_mode(folder: Path) -> Case:
    """Read two-mode data as a table, whose rows are the side that has the groups."""
    edges, rng = _read_rows(folder, "edges"), np.random.default_rng(0)
    sides = [sorted({edge[end] for edge in edges}) for end in (0, 1)]
    row, column = (dict(zip(side, rng.permutation(len(side)), strict=True)) for side in sides)
    ends = [row[edge[0]] for edge in edges], [column[edge[1]] for edge in edges]
    table = sp.csr_array(([float(edge[2]) if edge[2:] else 1.0 for edge in edges], ends))
    groups = [np.array([row[name] for name in group]) for group in _read_rows(folder, "groups")]
    return Case(folder.name, table, groups)


def load_days(folder: Path) -> tuple[dict[str, nx.Graph], list[set[str]]]:
    """Read a network whose fourth column is the day, and the groups that hold on all days."""
    days: dict[str, nx.Graph] = {}
    for u, v, weight, day in _read_rows(folder, "edges"):
        days.setdefault(day, nx.Graph()).add_edge(u, v, weight=float(weight))
    return dict(sorted(days.items())), list(map(set, _read_rows(folder, "groups")))


def co_expression(
    seed: int,
    samples: int = 60,
    sizes: tuple[int, ...] = (300, 220, 170, 130, 100, 80, 65, 55, 45, 35),
    noise: int = 800,
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the correlations of some modules among genes of pure noise, and the modules.

    A member follows its module's profile with a correlation from 0.5 to 0.9, a third inversely.
    """
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(len(sizes) + 1), (*sizes, noise)))
    signs = np.where(rng.random(len(labels)) < 1 / 3, -1, 1) * (labels < len(sizes))
    loadings = (signs * rng.uniform(0.5, 0.9, len(labels)))[:, None]
    profiles = rng.normal(size=(len(sizes) + 1, samples))[labels]
    genes = loadings * profiles + np.sqrt(1 - loadings**2) * rng.normal(size=profiles.shape)
    return np.corrcoef(genes), _groups(labels)[: len(sizes)]


def with_noise(case: Case, model: str, seed: int) -> Case:
    """Add edges between random nodes. A draw that is a loop or an edge already is dropped."""
    rng, size = np.random.default_rng(seed), case.adjacency.shape[0]
    weights = sp.triu(case.adjacency).data
    weight = 3 * np.quantile(weights, 0.9) if model == "heavy edges" else np.median(weights)
    if model == "false hubs":
        hubs = np.repeat(rng.choice(size, size // 50, replace=False), size // 5)
        ends = np.column_stack((hubs, rng.integers(size, size=len(hubs))))
    else:
        count = len(weights) // 2 if model == "random edges" else size // 2
        ends = rng.integers(size, size=(count, 2))
    drawn = unweighted(ends, size)
    added = drawn - drawn.multiply(case.adjacency != 0)
    return case._replace(adjacency=sp.csr_array(case.adjacency + weight * added))


def planted(
    size: int, sizes: tuple[int, ...], degrees: tuple[float, ...], *, seed: int = 0
) -> tuple[sp.csr_array, list[np.ndarray]]:
    """Return a graph with nested groups of the given sizes, and each level's labels.

    A node has about `degrees[i]` edges drawn inside its group of level i, and `degrees[-1]`
    drawn from the whole graph. The nodes are in random order.
    """
    rng = np.random.default_rng(seed)
    ends = []
    for span, degree in zip((*sizes, size), degrees, strict=True):
        tails = rng.integers(size, size=round(size * degree / 2))
        ends.append(
            np.column_stack((tails, tails // span * span + rng.integers(span, size=len(tails))))
        )
    shuffled = rng.permutation(size)
    place = np.argsort(shuffled)
    return unweighted(shuffled[np.concatenate(ends)], size), [place // span for span in sizes]


def generated_cases() -> Iterator[Case]:
    """Yield planted two-level graphs and LFR graphs, from easy to hard."""
    for outside in (2, 6, 10):
        adjacency, levels = planted(1600, (40, 200), (8, 4, outside))
        groups = [group for labels in levels for group in _groups(labels)]
        yield Case(f"two levels, {outside} edges outside", adjacency, groups)
    yield from (lfr(size, mixing) for size in (1000, 5000) for mixing in (0.2, 0.3, 0.4))


def lfr(size: int, mixing: float, seed: int = 1) -> Case:
    """Return NetworkX's LFR graph, with 16 edges a node and groups of 20 to 100 nodes."""
    graph = nx.LFR_benchmark_graph(
        size, 2.5, 1.5, mixing, average_degree=16, max_degree=50,
        min_community=20, max_community=100, seed=seed,
    )  # fmt: skip
    shuffled = np.random.default_rng(0).permutation(size)
    labels = np.empty(size, dtype=int)
    labels[shuffled] = [min(graph.nodes[node]["community"]) for node in range(size)]
    adjacency = unweighted(shuffled[np.array(graph.edges)], size)
    return Case(f"LFR, n = {size}, μ = {mixing}", adjacency, _groups(labels), labels)


def weak_groups(seed: int) -> Case:
    """Return 18 groups of 20 to 100 nodes, each with about 8 edges inside and 12 outside."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(20, 101, 18)
    labels = rng.permutation(np.repeat(np.arange(18), sizes))
    outside = 12 / (len(labels) - sizes[labels].mean())
    chance = np.where(labels[:, None] == labels, 8 / (sizes[labels] - 1), outside)
    adjacency = unweighted(np.argwhere(np.triu(rng.random(chance.shape) < chance)), len(labels))
    return Case("18 weak groups", adjacency, _groups(labels), labels)


def less_some_edges(adjacency: sp.csr_array, share: float, seed: int) -> sp.csr_array:
    """Return a network without a random share of its edges."""
    edges = sp.triu(adjacency).tocoo()
    kept = np.random.default_rng(seed).permutation(edges.nnz) >= round(share * edges.nnz)
    ends = np.column_stack((edges.row, edges.col))
    return _symmetric(ends[kept], edges.data[kept], adjacency.shape[0])


def unweighted(ends: np.ndarray, size: int) -> sp.csr_array:
    """Return the adjacency of some pairs of nodes, without loops or repeats."""
    ends = ends[ends[:, 0] != ends[:, 1]]
    return (_symmetric(ends, np.ones(len(ends)), size) != 0).astype(float)


def _symmetric(ends: np.ndarray, weights: np.ndarray, size: int) -> sp.csr_array:
    one_way = sp.csr_array((weights, ends.T.astype(np.int32)), shape=(size, size))
    return one_way + one_way.T


def _read_rows(folder: Path, stem: str) -> list[list[str]]:
    path = next(folder.glob(f"{stem}.tsv*"))
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return [line.split("\t") for line in content.decode().splitlines() if line]


def _groups(labels: np.ndarray) -> list[np.ndarray]:
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
