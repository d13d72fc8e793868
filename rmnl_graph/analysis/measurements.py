"""Measurements on the nodes: which communities stand out in them, and their profiles."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigh
from scipy.special import ndtr

from rmnl_graph.analysis.significance import chance_of_overlap, corrected
from rmnl_graph.common.arrays import FloatArray, IntArray, Node, runs, sum_by
from rmnl_graph.common.notices import require, warn
from rmnl_graph.inputs.attributes import values_by_node
from rmnl_graph.inputs.groups import Finder, is_missing
from rmnl_graph.inputs.kinds import is_anndata, is_frame, is_series
from rmnl_graph.inputs.nodes import require_distinct
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of, tree_node_names

# The test is exact if one side has at most so many values, as SciPy's is.
MOST_EXACT = 8


def comparison_columns(
    tree: CommunityTree, values: FloatArray, communities: IntArray
) -> dict[str, list[Any]]:
    """Test each community against all other nodes. NaN is left out, and an untested row has it."""
    is_known = ~np.isnan(values)
    _, tie, ties = np.unique(values[is_known], return_inverse=True, return_counts=True)
    total = int(is_known.sum())
    ranks = np.zeros(len(values))
    ranks[is_known] = (ties.cumsum() - (ties - 1) / 2)[tie] - (total + 1) / 2

    def summed(of_leaves: Any) -> FloatArray:
        return tree.full.sum_up(of_leaves)[communities]

    counts, rank_sums, sums = summed(is_known), summed(ranks), summed(np.where(is_known, values, 0))
    others = total - counts
    is_tested, p_values = (counts > 0) & (others > 0), np.full(len(communities), np.nan)
    p_values[is_tested] = _p_values(rank_sums[is_tested], counts[is_tested], ranks[is_known])
    is_small = is_tested & (np.minimum(counts, others) <= MOST_EXACT)
    classes = sp.csr_array(
        (np.ones(total), (np.flatnonzero(is_known), tie)), (len(values), len(ties))
    )
    exact = _exact_p_values(tree.full.membership(communities[is_small]) @ classes, ties)
    # With ties, that is only a bound, but far out in the tails it is closer than the normal curve.
    p_values[is_small] = exact if len(ties) == total else np.minimum(exact, p_values[is_small])
    with np.errstate(invalid="ignore", divide="ignore"):
        columns = {
            "mean": sums / counts,
            "mean_of_others": np.where(
                others > 0, (values[is_known].sum() - sums) / others, np.nan
            ),
            "effect_size": np.where(is_tested, 2 * rank_sums / (counts * others), np.nan),
            "p_value": p_values,
            "q_value": corrected(p_values, int(is_tested.sum())),
            "n_values": counts.astype(np.int64),
            "n_members": tree.full.sizes[communities],
        }
    return {
        "community": tree_node_names(tree, communities),
        **{name: column.tolist() for name, column in columns.items()},
        "title": titles_of(tree, communities),
    }


def _exact_p_values(held: sp.csr_array, ties: IntArray) -> FloatArray:
    """Return Mann and Whitney's exact two-sided p-values, with each tie broken against the finding.

    `held` says how often each community has each distinct value, and `ties` how often all nodes do.
    """
    total, counts = int(ties.sum()), held.sum(axis=1)
    inner_pairs = (counts**2 - held.multiply(held).sum(axis=1)) / 2
    wins = np.maximum(held @ (ties.cumsum() - ties), held @ (total - ties.cumsum())) - inner_pairs
    statistics = (counts * (total - counts) - wins).astype(np.int64)
    sizes, p_values = np.minimum(counts, total - counts), np.ones(len(counts))
    # The ways to get each statistic are the coefficients of a Gaussian binomial, which takes one
    # more factor for each size. Starting from ones adds them up.
    ways = np.ones(statistics.max(initial=0) + 1)
    for size in range(1, int(sizes.max(initial=0)) + 1):
        shift = total - size + 1
        ways[shift:] = ways[shift:] - ways[:-shift]
        for start in range(size):
            ways[start::size] = ways[start::size].cumsum()
        rows = sizes == size
        p_values[rows] = 2 * ways[statistics[rows]] / float(math.comb(total, size))
    return p_values.clip(max=1)


def _p_values(sums: FloatArray, counts: FloatArray, ranks: FloatArray) -> FloatArray:
    """Return the two-sided chance of such sums, when so many of the centered ranks are drawn."""
    distinct, ties = np.unique(ranks, return_counts=True)
    if len(ties) <= 1:
        return np.ones(len(sums))
    if ties.max() <= len(ranks) / 2:
        return (2 * _upper_tail(abs(sums), counts, ranks)).clip(max=1)

    # Where most values are equal, as with counts that are mostly 0, the sum is far from normal.
    # So the number of other values in a community is taken exactly, and only their sum as normal.
    usual = distinct[ties.argmax()]
    rest = ranks[ranks != usual]
    fewest = (counts - ties.max()).clip(0).astype(np.int64)
    lengths = np.minimum(counts, len(rest)).astype(np.int64) - fewest + 1
    drawn, row = runs(fewest, lengths).astype(float), np.repeat(np.arange(len(sums)), lengths)
    chances = chance_of_overlap(drawn, len(ranks), len(rest), counts[row])
    excess = sums[row] - (counts[row] - drawn) * usual - drawn * rest.mean()
    above, below = (
        sum_by(row, chances * _upper_tail(sign * excess, drawn, rest), len(sums))
        for sign in (1, -1)
    )
    return (2 * np.minimum(above, below)).clip(max=1)


def _upper_tail(excess: FloatArray, counts: FloatArray, ranks: FloatArray) -> FloatArray:
    """Return the normal chance that the sum of some ranks exceeds its mean by at least so much."""
    variance = counts * (len(ranks) - counts) / max(len(ranks) - 1, 1) * ranks.var()
    return np.where(
        variance > 0, ndtr((0.5 - excess) / np.sqrt(variance.clip(1e-300))), excess < 0.25
    )


def mean_profile(members: FloatArray) -> FloatArray:
    """Average the columns of a table of samples, without the missing values."""
    counts = (~np.isnan(members)).sum(axis=1)
    return np.where(counts > 0, np.nansum(members, axis=1) / counts.clip(1), np.nan)


def eigengene(members: FloatArray) -> FloatArray:
    """Return the first principal component of the standardized columns, as WGCNA does.

    It has length 1, and rises with their mean. A missing value counts as its column's mean.
    """
    members = members[:, np.fmax.reduce(members, axis=0) > np.fmin.reduce(members, axis=0)]
    if not members.size:
        return np.full(len(members), np.nan)
    scaled = np.nan_to_num((members - np.nanmean(members, axis=0)) / np.nanstd(members, axis=0))
    is_wide = scaled.shape[1] > len(scaled)
    products = scaled @ scaled.T if is_wide else scaled.T @ scaled
    first = eigh(products, subset_by_index=[len(products) - 1] * 2)[1][:, 0]
    profile = first if is_wide else scaled @ first
    loadings = profile @ scaled
    # Two members that mirror each other have no mean to follow, so the first one decides.
    is_balanced = abs(loadings.sum()) < 1e-9 * abs(loadings).sum()
    is_reversed = (loadings[0] if is_balanced else loadings.sum()) < 0
    return profile / np.linalg.norm(profile) * (-1 if is_reversed else 1)


SUMMARIES = {"mean": mean_profile, "eigengene": eigengene}


def community_profiles(tree: CommunityTree, data: Any, level: int | None, how: str) -> Any:
    """Return a DataFrame with a row for each sample and a column for each community of a level."""
    pandas = require("pandas", extra="pandas")
    if not isinstance(how, str) or how not in SUMMARIES:
        raise ValueError(f'how must be "mean" or "eigengene", not {how!r:.80}')
    communities = tree.communities_at(tree.level_number(level))
    table, samples, columns = read_samples(data, tree.nodes)
    profiles = np.empty((table.shape[0], len(communities)))
    for place, community in enumerate(communities.tolist()):
        own = columns[np.sort(tree.full.leaves(community))]
        members = table[:, own[own >= 0]]
        members = members.toarray() if sp.issparse(members) else members  # type: ignore[attr-defined]
        profiles[:, place] = SUMMARIES[how](members.astype(float))
    return pandas.DataFrame(profiles, index=samples, columns=tree_node_names(tree, communities))


def numbers_by_node(values: Any, nodes: Sequence[Node]) -> FloatArray:
    """Read a mapping, a Series or a sequence in the nodes' order. A missing number is NaN."""
    if isinstance(values, Mapping) or is_series(values):
        require_distinct(list(values.keys()), "the labels of values")
        values = values_by_node(values, nodes, "values")
    elif is_frame(values) or np.ndim(values) != 1:
        raise TypeError(f"values must be one number for each node, not a {type(values).__name__}")
    elif len(values) != len(nodes):
        raise ValueError(f"there are {len(values):,} values for {len(nodes):,} nodes")
    for node, value in zip(nodes, values, strict=True):
        if not (isinstance(value, Real | np.bool_) or is_missing(value)):
            raise ValueError(
                f"values must be numbers, but node {node!r:.80} has {value!r:.80}; to find the "
                "communities in which a class is common, use `enrich`"
            )
    numbers = np.array([np.nan if is_missing(value) else value for value in values], dtype=float)
    if np.isnan(numbers).all():
        raise ValueError("all values are missing")
    return numbers


def read_samples(data: Any, nodes: Sequence[Node]) -> tuple[Any, Any, IntArray]:
    """Return a table with a row for each sample, the samples' labels, and each node's column or -1.

    The nodes are sought among the columns or else the rows: by label, or in their order.
    """
    if is_anndata(data):
        table, labels = data.X, (data.obs_names, data.var_names)
    elif is_frame(data):
        table, labels = data, (data.index, data.columns)
    else:
        table, labels = data if sp.issparse(data) else np.asarray(data), None
    if len(table.shape) != 2 or len(nodes) not in (table.shape if labels is None else [len(nodes)]):
        raise ValueError(
            f"X must be a table with a column for each of the {len(nodes):,} nodes, but its shape "
            f"is {table.shape}"
        )
    columns: IntArray
    if labels is None:
        is_turned, samples, columns = table.shape[1] != len(nodes), None, np.arange(len(nodes))
    else:
        finders = [Finder(list(axis)) for axis in labels]
        in_rows, in_columns = ([finder.find(node) for node in nodes] for finder in finders)
        is_turned = sum(map(bool, in_rows)) > sum(map(bool, in_columns))
        samples = labels[is_turned]
        columns = _one_each(in_rows if is_turned else in_columns, nodes)
    table = table.T if is_turned else table
    if is_frame(table):  # Its other columns may hold anything.
        is_found = columns >= 0
        table = table.iloc[:, columns[is_found]]
        columns = np.where(is_found, is_found.cumsum() - 1, -1)
    return _as_numbers(table), samples, columns


def _one_each(found: Sequence[Sequence[int]], nodes: Sequence[Node]) -> IntArray:
    counts = np.array([len(places) for places in found])
    if not counts.any():
        raise ValueError(f"X has no column or row for any node, such as {nodes[0]!r:.80}")
    if counts.max() > 1:
        raise ValueError(f"X has node {nodes[int(counts.argmax())]!r:.80} more than once")
    if lacking := int((counts == 0).sum()):
        example = nodes[int(counts.argmin())]
        warn(f"X lacks {lacking:,} of the {len(nodes):,} nodes, such as {example!r:.80}")
    return np.array([places[0] if places else -1 for places in found])


def _as_numbers(table: Any) -> Any:
    try:
        if sp.issparse(table):
            table = sp.csc_array(table, dtype=float)
        elif is_frame(table):
            table = table.to_numpy(dtype=float, na_value=np.nan)
        elif table.dtype.kind != "f":
            table = table.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"X must hold numbers: {error}") from None
    if np.isinf(table.data if sp.issparse(table) else table).any():
        raise ValueError("X holds an infinite value, as the log of 0 is")
    return table
