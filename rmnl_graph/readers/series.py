"""An edge list with a column of times or conditions, as one network for each of its values."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.readers.base import FileError, Listing, Reading, listed, shown
from rmnl_graph.readers.build import SettledNetwork, settle
from rmnl_graph.readers.numbers import number_in

MOST_STEPS = 100


def split_steps(listing: Listing, reading: Reading) -> dict[str, SettledNetwork]:
    """Order the steps as numbers or as ISO dates if all are such, and otherwise as they appear."""
    assert listing.steps is not None
    labels = list(dict.fromkeys(listing.steps.tolist()))
    if not all(labels):
        raise FileError(f"some rows have nothing in the column {shown(reading.over)} of `over`")
    if len(labels) > MOST_STEPS:
        raise FileError(
            f"the column of `over` has {len(labels):,} values, such as {listed(labels[:2])}: put "
            f"them into at most {MOST_STEPS} periods, such as days"
        )
    if None not in (numbers := [number_in(label) for label in labels]):
        labels = [label for _, label in sorted(zip(numbers, labels, strict=True))]
    elif all(label[:4].isdigit() and label[4:5] == "-" for label in labels):
        labels.sort()
    return {
        label: settle(_part(listing, np.flatnonzero(listing.steps == label)), deepcopy(reading))
        for label in labels
    }


def _part(listing: Listing, rows: IntArray) -> Listing:
    """Return some rows, with only the nodes that they name."""
    used, ends = np.unique((listing.sources[rows], listing.targets[rows]), return_inverse=True)
    return replace(
        listing,
        names=[listing.names[node] for node in used],
        sources=ends.reshape(2, -1)[0],
        targets=ends.reshape(2, -1)[1],
        weights=None if listing.weights is None else listing.weights[rows],
        attributes=listing.attributes and [dict(listing.attributes[node]) for node in used],
    )
