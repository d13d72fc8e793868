"""Reading a file as two-mode data, in which a name may stand for one node on each side."""

import numpy as np

from rmnl_graph.readers.base import FileError, Listing, Reading, shown
from rmnl_graph.readers.naming import two_mode_names

# The words for the first side, and for the second.
MATRIX_SIDES, END_SIDES = ("rows", "columns"), ("source", "target")
# In other formats, an undirected edge may be written either way round.
_ORDERED_ENDS = ("edgelist", "adjlist", "sif")


def separate_modes(listing: Listing, reading: Reading) -> None:
    """Renumber a list whose two columns each name their own kind of node."""
    left, listing.sources = np.unique(listing.sources, return_inverse=True)
    right, listing.targets = np.unique(listing.targets, return_inverse=True)
    rows, columns = ([listing.names[i] for i in side] for side in (left, right))
    listing.set_two_modes(two_mode_names(rows, columns, reading), len(left))


def choose_mode(reading: Reading) -> None:
    """Note which side the caller chose, if a word says so. A column's name is found later."""
    for words in (MATRIX_SIDES, END_SIDES):
        if reading.side in words:
            reading.mode = words.index(reading.side)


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
