"""The job for the whole hierarchy of a folder of edges."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from rmnl_graph.cli.arguments import CUT_OPTIONS, PRUNE_OPTIONS
from rmnl_graph.cli.folders import check_folder_request, clocked, opened_on_cluster
from rmnl_graph.cli.members import is_members, write_partitions
from rmnl_graph.cli.outcome import Job, Outcome
from rmnl_graph.cli.summary import MOST_SETS, aligned
from rmnl_graph.cli.targets import Target
from rmnl_graph.cli.terminal import printable
from rmnl_graph.cli.writers import files_of, reporting, write
from rmnl_graph.distributed.whole import hierarchy_on_dask
from rmnl_graph.result import tree_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import tree_node_names

# These choose a sample, or need the whole tree in this process.
_REFUSED = ("sample_size", "noise", "similarity", "merge", "seed", *CUT_OPTIONS, *PRUNE_OPTIONS)


@contextmanager
def job(arguments: Namespace, targets: Sequence[Target]) -> Iterator[Job]:
    """Build the whole tree on Dask. Tables are of all of it, and other outputs of its top."""
    check_folder_request(arguments, targets, _REFUSED, "--whole")
    with opened_on_cluster(arguments, clocked(arguments)) as edges:
        whole = hierarchy_on_dask(
            edges, part_edges=arguments.part_edges, progress=not arguments.quiet
        )

        @cache
        def shown() -> CommunityTree:
            return tree_of(whole.subtree(arguments.subtree) if arguments.subtree else whole.top())

        def table(rows: str) -> Any:
            frame = whole.to_dataframe(rows)
            if not arguments.subtree:
                return frame
            if rows == "nodes":
                return frame[frame["node"].isin(list(shown().nodes))]
            return frame[frame["name"].isin(tree_node_names(shown(), shown().communities))]

        def write_target(target: Target) -> list[str]:
            if target.flag == "save" or (target.format == "rmnl" and not arguments.subtree):
                with reporting(target):
                    whole.save(target.path)
            elif target.flag == "communities" or is_members(target):
                write_partitions(table("nodes" if is_members(target) else "communities"), target)
            else:
                write(Outcome(shown(), None), target, arguments)
            return files_of(target, None, arguments)

        heading = repr(whole)[1:-1].replace("DaskHierarchy", "The hierarchy")
        yield Job(write_target, lambda: [heading, "", *_summary(table("communities"))])


def _summary(communities: Any) -> list[str]:
    """List the largest communities that are in some level."""
    largest = communities[communities["finest_level"] >= 0].nlargest(MOST_SETS, "n_members")
    rows = [["name", "nodes", "conductance", "levels", "title"]]
    for row in largest.compute().itertuples():
        levels = " to ".join(map(str, sorted({row.finest_level, row.coarsest_level})))
        scores = [f"{row.n_members:,}", f"{row.conductance:.2f}", levels]
        rows.append([row.name, *scores, printable(row.title)])
    return ["The largest communities of its levels", *aligned(rows)]
