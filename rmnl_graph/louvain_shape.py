"""Two functions that can stand where a program calls NetworkX's Louvain functions."""

from collections.abc import Hashable, Iterator
from typing import Any

from rmnl_graph.api import hierarchy
from rmnl_graph.common.arrays import Node
from rmnl_graph.inputs.kinds import is_graph, is_igraph
from rmnl_graph.inputs.options import check_integer, check_resolution
from rmnl_graph.result import Hierarchy

Partition = list[set[Node]]


def rmnl_communities(
    G: Any,
    weight: Hashable | None = "weight",
    resolution: float | None = None,
    threshold: float | None = None,
    max_level: int | None = None,
    seed: Any = None,
    **options: Any,
) -> Partition:
    """Find the best flat partition of a network, with the arguments of `louvain_communities`.

    Parameters
    ----------
    G, weight
        As in `hierarchy`, but a graph may have no nodes.
    resolution : float, optional
        Cut the tree where modularity at this resolution is highest; see `Hierarchy.communities`.
    threshold, seed
        These change nothing, since RMNL does not iterate to convergence and is not random.
    max_level : int, optional
        Stop after so many of the levels of `rmnl_partitions`, if the answer lies beyond them.
    **options
        Any other option of `hierarchy`.

    Returns
    -------
    list of set
        The communities, largest first.

    Examples
    --------
    >>> rg.rmnl_communities(nx.barbell_graph(4, 0), "weight", seed=None)
    [{0, 1, 2, 3}, {4, 5, 6, 7}]
    """
    if max_level is not None:
        check_integer(max_level, "max_level", 1)
    if (h := _hierarchy(G, weight, resolution, options)) is None:
        return []
    best = h.communities(resolution=resolution)
    return best if max_level is None else _up_to(h, best)[:max_level][-1]


def rmnl_partitions(
    G: Any,
    weight: Hashable | None = "weight",
    resolution: float | None = None,
    threshold: float | None = None,
    seed: Any = None,
    **options: Any,
) -> Iterator[Partition]:
    """Find nested partitions of a network, with the arguments of `louvain_partitions`.

    Parameters
    ----------
    G, weight, threshold, seed, **options
        As in `rmnl_communities`.
    resolution : float, optional
        End with the cut at this resolution, after the levels that lie inside it.

    Returns
    -------
    iterator of list of set
        The levels, finest first, up to the answer of `rmnl_communities`. `hierarchy` has any
        coarser ones.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> all(nx.community.is_partition(G, level) for level in rg.rmnl_partitions(G))
    True
    """
    if (h := _hierarchy(G, weight, resolution, options)) is None:
        return iter([[]])
    return iter(_up_to(h, h.communities(resolution=resolution)))


def _hierarchy(G: Any, weight: Any, resolution: Any, options: dict[str, Any]) -> Hierarchy | None:
    if (backend := options.pop("backend", None)) not in (None, "networkx"):
        raise ValueError(f"backend must be None, since RMNL runs on no other, not {backend!r:.80}")
    if resolution is not None:
        check_resolution(resolution)  # Before the long work.
    if is_graph(G) and not (G.vcount() if is_igraph(G) else len(G)):
        return None
    return hierarchy(G, weight=weight, **options)


def _up_to(h: Hierarchy, last: Partition) -> list[Partition]:
    """Return the levels that divide a partition further, and then the partition."""
    home = {node: members for members in last for node in members}
    finer = (level for level in h.partitions() if len(level) > len(last))
    return [level for level in finer if all(s <= home[next(iter(s))] for s in level)] + [last]
