"""Checked input of any kind, with the weights from which its similarity is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.compiled import expect_nodes
from rmnl_graph.common.graphs import with_entries
from rmnl_graph.inputs.graphs import Network, rounded
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.inputs.options import Options, check_integer
from rmnl_graph.similarity.complete import as_correlations, looks_like_correlations, walk_weights
from rmnl_graph.similarity.two_mode import strongest_ties

SimilarityChoice = str | Callable[[sp.csr_array], Any]
SIGN_ADVICE = 'pass negative="ignore" to drop such ties, or negative="absolute" to take their size'


class Kind(Enum):
    """What `Data.values` holds."""

    # The adjacency of a network, for the walk or for the user's own function.
    NETWORK = auto()
    # A sparse table with a column for each event.
    TWO_MODE = auto()
    # The adjacency of a graph that links near points, such as single cells.
    NEIGHBORS = auto()
    # A sparse or a dense matrix of similarities, which are ranked as they are.
    SPARSE = auto()
    DENSE = auto()
    # A `PointSimilarity`.
    POINTS = auto()


@dataclass(frozen=True)
class Data:
    """Checked input. Row i of `values` is the user's `nodes[order[i]]`."""

    kind: Kind
    nodes: Sequence[Node]
    order: IntArray
    values: Any
    # The names of the columns of two-mode data.
    events: Sequence[Node] = ()
    # What the user passed as `similarity`, if it was a function.
    function: Callable[[sp.csr_array], Any] | None = None
    # The user's own weights, if `values` has faded or dropped the weak ones.
    unfiltered: sp.csr_array | None = None
    # Whether the weights are correlations, and what was assumed of them.
    has_correlations: bool = False
    note: str | None = None

    @classmethod
    def of(cls, kind: Kind, values: Any, nodes: Sequence[Node] | None = None) -> "Data":
        """Take values whose rows are in the order of the nodes, which by default are numbers."""
        nodes = range(values.shape[0]) if nodes is None else nodes
        return cls(kind, nodes, np.arange(len(nodes)), values)

    def ties(self) -> sp.csr_array:
        """Return the positive weights between the rows, or the strongest that events make."""
        if self.kind is Kind.TWO_MODE:
            return strongest_ties(self.values)
        return with_entries(self.values, self.values.data > 0)


def network_data(
    network: Network,
    options: Options,
    similarity: SimilarityChoice = "walk",
    negative: str | None = None,
    samples: Any = None,
) -> Data:
    """Take a graph's weights as the similarity that the user chose needs them."""
    is_named = isinstance(similarity, str) and similarity in ("walk", "weight")
    if not is_named and not callable(similarity):
        error = ValueError if isinstance(similarity, str) else TypeError
        raise error(f'similarity must be "walk", "weight" or a function, not {similarity!r:.80}')
    nodes, order, unsigned = network.nodes, network.order, network.unsigned(negative)
    if samples is not None:
        samples = check_integer(samples, "samples", 4)
        if network.side_size or similarity != "walk" or network.has_points:
            raise ValueError(
                "`samples` is only for a matrix of correlations, with the default similarity"
            )
    if size := network.side_size:
        if similarity != "walk":
            raise ValueError('two-mode data needs similarity="walk", since a side has no edges')
        table = rounded(unsigned.for_walk(SIGN_ADVICE))[:size, size:]
        events = [nodes[place] for place in order[size:]]
        return Data(Kind.TWO_MODE, nodes[:size], order[:size], table, events)

    prepare_for_size(len(nodes), options)
    if network.has_points and similarity == "walk":
        return Data(Kind.NEIGHBORS, nodes, order, rounded(unsigned.for_walk(SIGN_ADVICE)))
    kind, more = Kind.NETWORK, dict[str, Any]()
    if callable(similarity):
        values, more["function"] = unsigned.summed(), similarity
    elif similarity == "weight":
        kind, values = Kind.SPARSE, unsigned.largest()
    else:
        adjacency = rounded(unsigned.for_walk(SIGN_ADVICE))
        values, more["note"] = walk_weights(network, adjacency, negative, samples)
        more["unfiltered"] = None if values is adjacency else adjacency
    has_correlations = samples is not None or looks_like_correlations(network)
    return Data(kind, nodes, order, values, has_correlations=has_correlations, **more)


def matrix_data(matrix: Any, options: Options) -> Data:
    """Check a matrix of similarities. One that is too large is refused before it is copied."""
    shape = (len(matrix),) if isinstance(matrix, list | tuple) else getattr(matrix, "shape", ())
    prepare_for_size(int(next(iter(shape), 0)), options)
    nodes, checked = read_similarity(matrix)
    return Data.of(Kind.SPARSE if sp.issparse(checked) else Kind.DENSE, checked, nodes)


def correlations_as_network(data: Data, options: Options, samples: Any) -> Data:
    """Make a network of a dense matrix that holds correlations, and leave any other as it is."""
    if data.kind is not Kind.DENSE or options.noise is not None:
        if samples is not None:
            raise ValueError(
                "`samples` is only for a dense matrix of correlations, with the default noise"
            )
        return data
    samples = None if samples is None else check_integer(samples, "samples", 4)
    if (found := as_correlations(data.values, samples)) is None:
        return data
    matrix, note = found
    return Data(Kind.NETWORK, data.nodes, data.order, matrix, has_correlations=True, note=note)


def prepare_for_size(node_count: int, options: Options) -> None:
    """Refuse an input that is too large for the options, and compile if it is not tiny."""
    options.check_size(node_count)
    # A numeric noise takes many more steps, so far fewer nodes are tiny.
    expect_nodes(node_count * (1 if options.noise is None else 4))
