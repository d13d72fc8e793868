"""From a file's list of edges to the network, and to a report of what was understood."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.common.notices import counted
from rmnl_graph.readers.base import FileError, Listing, Reading, listed, shown

# In other formats, an undirected edge may be written either way round.
_ORDERED_ENDS = ("edgelist", "adjlist", "sif")

_FORMAT_NAMES = {
    "edgelist": "edge list",
    "matrix": "adjacency matrix",
    "adjlist": "adjacency list",
    "graphml": "GraphML",
    "pajek": "Pajek",
    "mtx": "Matrix Market",
    "json": "node-link JSON",
    "cyjs": "Cytoscape JSON",
    "mat": "MATLAB",
}


class SettledNetwork(NamedTuple):
    """A network as arrays, with one edge for each pair. Undirected edges run either way."""

    names: list[str]
    attributes: list[dict[str, Scalar]] | None  # of the nodes
    sources: NDArray[np.integer]
    targets: NDArray[np.integer]
    weights: NDArray[np.float64] | None  # NaN where an edge has none
    counts: NDArray[np.integer]  # of the rows behind each edge
    directed: bool
    facts: dict[str, Any]  # what `G.graph` holds, with the notes

    @property
    def nodes(self) -> list[str]:
        """The names, as a graph or a tree has them."""
        return self.names


def settle(listing: Listing, reading: Reading) -> SettledNetwork:
    """Make one edge of each pair, and record what was merged."""
    if not listing.names:
        raise FileError("the file holds no nodes")
    _note_look_alikes(listing.names, reading)
    network, rows = _one_edge_a_pair(listing, reading), len(listing.sources)
    if network.weights is None:
        reading.facts.pop("weight", None)
        repeats = (network.counts - network.counts.min(initial=rows)).sum()
        if reading.weighted and 3 * repeats > rows:
            reading.notes.append(
                "many pairs are listed again and again, but each counts once: to weight them by "
                "their rows, set `weight` to count, or else to no weights"
            )
    else:
        _note_odd_weights(network.weights, reading)
    notes = {"notes": "\n".join(reading.notes)} if reading.notes else {}
    return network._replace(facts=reading.facts | notes)


def build_graph(network: SettledNetwork) -> nx.Graph:
    """Make a Graph or a DiGraph."""
    graph = nx.DiGraph() if network.directed else nx.Graph()
    graph.graph.update(network.facts)
    if network.attributes is None:
        graph.add_nodes_from(network.names)
    else:
        graph.add_nodes_from(zip(network.names, network.attributes, strict=True))
    names = np.fromiter(graph, object, len(graph))
    sources, targets = names[network.sources], names[network.targets]
    graph.add_edges_from(zip(sources, targets, _edge_attributes(network), strict=True))
    return graph


def _one_edge_a_pair(listing: Listing, reading: Reading) -> SettledNetwork:
    """Merge the repeats, settle the direction, and then merge what has none."""
    rows, weights = len(listing.sources), listing.weights if reading.weighted else None
    edges = listing.sources, listing.targets, weights, np.ones(rows, np.int32)
    network = _merged(SettledNetwork(listing.names, listing.attributes, *edges, True, {}))
    some_mirrored, all_mirrored = _mirror_images(network)
    mirrors = 0
    if all_mirrored and not (listing.directed and listing.keeps_direction):
        directed, why = False, "every edge is listed both ways"
        half = network.sources <= network.targets
        mirrors = int(network.counts[~half].sum())
        network = network._replace(
            sources=network.sources[half],
            targets=network.targets[half],
            weights=None if network.weights is None else network.weights[half],
            counts=network.counts[half],
        )
    elif listing.directed is not None:
        directed, why = listing.directed, "as the file gives it"
        if some_mirrored and not directed:
            low, high = np.sort([network.sources, network.targets], axis=0)
            network = _merged(network._replace(sources=low, targets=high))
    elif some_mirrored:
        directed, why = True, "some pairs are listed both ways, but not all of them alike"
    else:
        directed, why = False, "no pair is listed both ways"
    reading.facts.update(
        rows=rows,
        direction=f"{'directed' if directed else 'undirected'}: {why}",
        mirrors_merged=mirrors,
        repeats_merged=rows - mirrors - len(network.sources),
        self_loops=int((network.sources == network.targets).sum()),
    )
    return network._replace(directed=directed)


def _merged(network: SettledNetwork) -> SettledNetwork:
    """Make one edge of each ordered pair, and sort them. Weights add up, a missing one as 1."""
    n, weights = len(network.names), None
    keys = network.sources.astype(np.int64) * n + network.targets
    keys, pair = np.unique(keys, return_inverse=True)
    counts = np.bincount(pair, network.counts).astype(np.int32)
    if network.weights is not None and len(keys):
        missing = np.isnan(network.weights)
        weights = np.bincount(pair, np.where(missing, 1.0, network.weights)).astype(float)
        alone = pair[missing]
        weights[alone[counts[alone] == 1]] = np.nan
    sources, targets = (keys // n).astype(np.int32), (keys % n).astype(np.int32)
    return network._replace(sources=sources, targets=targets, weights=weights, counts=counts)


def _mirror_images(network: SettledNetwork) -> tuple[bool, bool]:
    """Tell whether some pairs are listed both ways, and whether all are, with equal weights."""
    n, sources, targets = len(network.names), network.sources, network.targets
    up, down = sources < targets, sources > targets
    up_keys = sources[up].astype(np.int64) * n + targets[up]
    down_keys = targets[down].astype(np.int64) * n + sources[down]
    both, _, order = np.intersect1d(up_keys, down_keys, assume_unique=True, return_indices=True)
    all_mirrored = 0 < len(both) == len(up_keys) == len(down_keys)
    if all_mirrored and network.weights is not None:
        weights = np.nan_to_num(network.weights, nan=1.0)
        # A symmetric matrix that was computed, such as one of correlations, differs by rounding.
        all_mirrored = np.allclose(weights[up], weights[down][order], rtol=1e-9, atol=0)
    return len(both) > 0, all_mirrored


def _note_look_alikes(names: Sequence[str], reading: Reading) -> None:
    """Point out names that differ only in case, a final point, or the form of a character."""
    folded = unicodedata.normalize("NFKC", "\0".join(names) + "\0").casefold()
    forms = folded.replace(".\0", "\0").split("\0")[:-1]
    extra = len(forms) - len(set(forms))
    if extra and len(forms) == len(names):
        commonest = Counter(forms).most_common(1)[0][0]
        alike = [name for name, form in zip(names, forms, strict=True) if form == commonest]
        reading.notes.append(
            f"names that look alike were kept apart ({extra:,} in all), such as {listed(alike[:2])}"
        )


def _note_odd_weights(weights: NDArray[np.float64], reading: Reading) -> None:
    if np.isinf(weights).any():
        raise FileError("the weights of a repeated edge add up to more than a float can hold")
    if missing := int(np.isnan(weights).sum()):
        reading.notes.append(f"no weight on {counted(missing, 'edge')}, which counts as 1")
    if zeros := int((weights == 0).sum()):
        reading.notes.append(f"a weight of 0, which is no edge, on {counted(zeros, 'edge')}")
    if negative := int((weights < 0).sum()):
        reading.notes.append(f"a negative weight on {counted(negative, 'edge')}")


def _edge_attributes(edges: SettledNetwork) -> Iterator[dict[str, float]]:
    weights = np.full(len(edges.counts), np.nan) if edges.weights is None else edges.weights
    for weight, count in zip(weights.tolist(), edges.counts.tolist(), strict=True):
        attributes = {} if math.isnan(weight) else {"weight": weight}
        if count > 1:
            attributes["count"] = count
        yield attributes


def separate_modes(listing: Listing, reading: Reading) -> None:
    """Renumber a list whose two columns each name their own kind of node."""
    left, listing.sources = np.unique(listing.sources, return_inverse=True)
    right, listing.targets = np.unique(listing.targets, return_inverse=True)
    rows, columns = ([listing.names[i] for i in side] for side in (left, right))
    listing.set_two_modes(rows, columns, reading)


def mark_side(listing: Listing, reading: Reading) -> None:
    """Give the nodes the attribute `bipartite`, and record the value that the chosen side has."""
    is_marked = listing.attributes and all("bipartite" in row for row in listing.attributes)
    is_ordered = listing.directed or reading.facts["format"] in _ORDERED_ENDS
    if reading.mode is None or not (is_marked or is_ordered):
        raise FileError(
            f"`side` is {shown(reading.side)}, but this file does not tell its two sides apart in "
            "that way: give a node attribute and its value, as in type=person"
        )
    if not is_marked:
        separate_modes(listing, reading)
    listing.directed = False
    reading.facts["side"] = reading.mode


def describe_reading(network: SettledNetwork) -> list[str]:
    """Put the record of a reading into a few lines."""
    facts, nodes, edges = network.facts, len(network.names), len(network.sources)
    size = f"{counted(nodes, 'node')} and {counted(edges, 'edge')}"
    form = [_FORMAT_NAMES.get(facts["format"], facts["format"].upper())]
    form += [facts[key] for key in ("compression", "encoding") if key in facts]
    if "sheet" in facts:
        form.append(f"sheet {facts['sheet']!r}")
    if "delimiter" in facts:
        form.append(f"{facts['delimiter']}-separated")
    columns = [f"{key}: {facts[key]}" for key in ("source", "target", "weight") if key in facts]
    if "weight" not in facts:
        columns.append("no weights")
    details = ["; ".join(columns), facts["direction"], _tally(facts)]
    details += facts.get("notes", "").splitlines()
    return [f"Read {size} from {facts['file']} ({', '.join(form)})"] + [f"  {d}" for d in details]


def _tally(facts: dict[str, Any]) -> str:
    summed = (
        ", their weights added"
        if "weight" in facts
        else ", counting once (`weight` count adds them up)"
    )
    parts = [f"{counted(facts['rows'], 'edge')} listed"]
    for key, noun, fate in [
        ("mirrors_merged", "mirror image", "merged"),
        ("repeats_merged", "repeat", "merged" + summed),
        ("self_loops", "self-loop", "kept"),
        ("skipped_lines", "comment or title line", "skipped"),
    ]:
        if facts[key]:
            parts.append(f"{counted(facts[key], noun)} {fate}")
    return "; ".join(parts)
