"""The weights that the walk follows where nearly every pair has one, as with correlations."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, entry_rows
from rmnl_graph.common.graphs import connected_parts, falling_entries, with_entries, with_values
from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.graphs import Network
from rmnl_graph.similarity.correlations import LEAST_VARIABLES, ONE, Screening, screened

# Suspect powers of correlations if a tenth of the nodes have no weight above a tenth of a typical
# node's heaviest.
FAINT = 0.1

# A component is dense if this share of its pairs are tied.
DENSE = 0.5
# There, so many of a node's heaviest edges count in full. The others fall with their rank squared.
FULL_EDGES = 5

# Some measures, such as that of Bray and Curtis, break the triangle inequality now and then.
_BROKEN_TRIANGLES = 0.02
_JUDGED_NODES = 60

# The weights, and a sentence on what was assumed to get them.
Weights = tuple[sp.csr_array, str | None]


def looks_like_correlations(network: Network) -> bool:
    """Say whether most pairs have a weight, and those differ and are signed or at most 1."""
    size, weights = len(network.nodes), network.weights
    if 2 * len(weights) < DENSE * size * (size - 1) or (weights == weights[:1]).all():
        return False
    is_dense = network.unsigned("absolute").summed().nnz >= DENSE * size * (size - 1)
    return is_dense and bool(weights.min() < 0 or weights.max() <= ONE)


def looks_like_distances(network: Network) -> bool:
    """Say whether all pairs obey the triangle inequality, and light pairs have the same profile.

    Any weights in a narrow range pass the first test. But among weights, it is the heavy pairs
    whose ties to the other nodes agree, and among random ones neither kind.
    """
    size, weights = len(network.nodes), network.weights
    if size < 6 or network.side_size or 2 * len(weights) < 0.9 * size * (size - 1):
        return False
    judged = np.linspace(0, size - 1, count := min(size, _JUDGED_NODES)).astype(int)
    is_judged = np.isin(np.arange(size), judged)
    part = network.with_edges(is_judged[network.tails] & is_judged[network.heads])
    matrix, pairs = part.largest()[judged][:, judged].toarray(), np.triu_indices(count, 1)
    if weights.min() < 0 or (matrix[pairs] > 0).mean() < 0.9 or len(np.unique(matrix[pairs])) < 3:
        return False
    matrix /= matrix.max()
    roots = np.sqrt(matrix)  # Squared distances and 1 - r obey it only so.
    if (roots[:, None] > roots[:, :, None] + roots).mean() > _BROKEN_TRIANGLES:
        return False
    # Fisher's transform gives a bound that chance seldom passes.
    bound = -max(0.55, np.tanh(6 / np.sqrt(len(pairs[0]) - 3)))
    # Hubs alone can give such a pattern, so it must also hold without the nodes' own levels.
    levels = matrix.sum(axis=1) / (count - 2)
    return all(_agreement(own) < bound for own in (matrix, matrix - levels - levels[:, None]))


def _agreement(matrix: FloatArray) -> float:
    """Correlate the value of each pair with how well its two rows agree in the other columns."""
    pairs = np.triu_indices(count := len(matrix), 1)
    is_other = (np.arange(count) != np.array(pairs)[:, :, None]).all(axis=0)
    left, right = (matrix[end][is_other].reshape(-1, count - 2) for end in pairs)
    return float(_correlation(matrix[pairs], _correlation(left, right)))


def _correlation(left: FloatArray, right: FloatArray) -> FloatArray:
    """Correlate along the last axis. A constant gives 0."""
    left, right = (side - side.mean(axis=-1, keepdims=True) for side in (left, right))
    spread = np.sqrt((left**2).sum(axis=-1) * (right**2).sum(axis=-1))
    return (left * right).sum(axis=-1) / np.maximum(spread, 1e-20)


def walk_weights(
    network: Network, adjacency: sp.csr_array, negative: str | None, samples: int | None
) -> Weights:
    """Fade the weak pairs of a dense network, and leave out its variables of pure noise."""
    size = len(network.nodes)
    if samples is None and (network.weights == network.weights[:1]).all():
        return adjacency, None
    # A pair whose negative weight was dropped has been measured all the same.
    tied = network.unsigned("absolute").summed() if negative == "ignore" else adjacency
    is_complete = tied.nnz >= DENSE * size * (size - 1)
    if samples is not None and not is_complete:
        raise ValueError("`samples` needs the correlations of all pairs, but most have no weight")
    if is_complete and (size >= LEAST_VARIABLES or samples is not None):
        sizes = network.unsigned("absolute" if negative else None).largest().toarray()
        if negative == "ignore":
            sizes[adjacency.toarray() == 0] *= -1
        if (screening := screened(sizes, samples)) is not None:
            return _without_noise(adjacency, tied, screening, samples)
    if is_complete and size > 1 and abs(network.weights).max() <= ONE:
        _warn_of_powers(tied)
    return faded(adjacency, in_dense_components(tied)), None


def as_correlations(matrix: FloatArray, samples: int | None) -> Weights | None:
    """Do the same for a similarity matrix, if it holds correlations or minus their distances."""
    if matrix.max() <= 0 and matrix.min() >= -2:
        matrix = matrix + 1
        np.fill_diagonal(matrix, 0)
    if (screening := screened(matrix, samples)) is None:
        return None
    positive = sp.csr_array(matrix.clip(0))
    return _without_noise(positive, sp.csr_array(abs(matrix)), screening, samples)


def _without_noise(
    adjacency: sp.csr_array, tied: sp.csr_array, screening: Screening, stated: int | None
) -> Weights:
    is_kept = screening.is_kept
    size, count = len(is_kept), int(is_kept.sum())
    note = f"Taken as correlations of {screening.samples:.0f} samples"
    note += ". " if stated else ", which is an estimate that `samples` overrides. "
    if count == 0:
        note += "All are such as chance gives, so their sizes were ignored."
        return with_values(tied, np.ones(tied.nnz)), note
    if count == size:
        note += "No pair was dropped, since no variable is clearly noise."
    else:
        dropped = (size * (size - 1) - count * (count - 1)) // 2
        note += (
            f"{size - count:,} variables are only noise, and their {dropped:,} pairs were dropped."
        )
        is_between = is_kept[entry_rows(adjacency.indptr)] & is_kept[adjacency.indices]
        adjacency = with_entries(adjacency, is_between)
    return faded(adjacency, is_kept), note


def _warn_of_powers(weights: sp.csr_array) -> None:
    heaviest = weights.max(axis=1).toarray().ravel()
    faint = int(((heaviest > 0) & (heaviest < FAINT * np.quantile(heaviest, 0.75))).sum())
    if faint > FAINT * len(heaviest):
        warn(
            f"{faint:,} nodes have only faint weights, and are put into communities all the same. "
            "If the weights are powers of correlations or their topological overlap, pass the "
            "correlations themselves, so that variables of pure noise are left alone"
        )


def in_dense_components(network: sp.csr_array) -> BoolArray:
    """Mark the nodes of the dense components."""
    parts = connected_parts(network)
    sizes = np.bincount(parts).astype(float)
    return (np.bincount(parts, np.diff(network.indptr)) >= DENSE * sizes * (sizes - 1))[parts]


def faded(network: sp.csr_array, is_dense: BoolArray) -> sp.csr_array:
    """Weaken the edges of some whole components, by the mean of a factor at each end.

    Equal weights share the best of their ranks, so a network without weights stays as it is.
    """
    degrees = np.diff(network.indptr)
    if not (degrees[is_dense] > FULL_EDGES).any():
        return network
    is_faded = np.repeat(is_dense, degrees)
    part = with_entries(network, is_faded)
    rows, order = entry_rows(part.indptr), falling_entries(part)
    is_new = np.append(True, (np.diff(part.data[order]) != 0) | (np.diff(rows) != 0))
    ranks = np.empty(part.nnz)
    ranks[order] = np.maximum.accumulate(is_new * np.arange(part.nnz)) - part.indptr[rows] + 1
    factors = with_values(part, np.minimum(FULL_EDGES / ranks, 1) ** 2)
    weights = network.data.copy()
    weights[is_faded] *= (factors.data + sp.csr_array(factors.T).sorted_indices().data) / 2
    return with_values(network, weights)
