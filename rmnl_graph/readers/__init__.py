"""Reading of network files, as people save them.

A file passes through `unpack` (bytes, then text) and `detect` (its format) to one of the
readers in `tables` and `formats`. Each gives a `Listing`, which `build` settles into arrays,
and those into the graph.
"""

from rmnl_graph.readers.build import describe_reading
from rmnl_graph.readers.dispatch import FORMATS, read_arrays, read_network

__all__ = ["FORMATS", "describe_reading", "read_arrays", "read_network"]
