"""Ways to read a text and to compare graphs."""

import io
import warnings

from rmnl_graph.readers import read_network


def stream(content, name=None):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(content, name=None, **options):
    """Read a file that must give no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read_network(stream(content, name), **options)


def edges(graph):
    """The weight of each edge, or None, by its ends; these are sorted if it has no direction."""
    order = tuple if graph.is_directed() else lambda ends: tuple(sorted(ends))
    return {order((str(u), str(v))): weight for u, v, weight in graph.edges(data="weight")}
