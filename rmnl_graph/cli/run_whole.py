"""One run of the command on a folder of edges, for the whole hierarchy."""

from argparse import Namespace
from collections.abc import Sequence
from functools import cache
from typing import Any

from rmnl_graph.cli.members import is_members, write_partitions
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.run import conclude
from rmnl_graph.cli.run_folder import check_folder_request, clocked, opened_on_cluster
from rmnl_graph.cli.summary import MOST_SETS, aligned
from rmnl_graph.cli.targets import Target
from rmnl_graph.cli.terminal import printable
from rmnl_graph.cli.writers import reporting, write
from rmnl_graph.distributed.whole.api import hierarchy_on_dask
from rmnl_graph.result import tree_of

# These choose a sample, or a cut of its tree.
_REFUSED = ("sample_size", "noise", "similarity", "merge", "seed", "cut", "threshold", "level")


def run_whole(arguments: Namespace, targets: Sequence[Target]) -> None:
    """Build the whole tree on Dask. Tables are of all of it, and other outputs of its top."""
    check_folder_request(arguments, targets, _REFUSED, "--whole")
    tell = clocked(arguments)
    with opened_on_cluster(arguments, tell) as edges:
        whole = hierarchy_on_dask(
            edges, part_edges=arguments.part_edges, progress=not arguments.quiet
        )

        @cache
        def shown() -> Outcome:
            h = whole.subtree(arguments.subtree) if arguments.subtree else whole.top()
            return Outcome(tree_of(h), None)

        # The saved file comes first, since it holds all the work.
        for target in sorted(targets, key=lambda target: target.flag != "save"):
            if target.flag == "save":
                with reporting(target):
                    whole.save(target.path)
            elif target.flag == "communities" or is_members(target):
                rows = "communities" if target.flag == "communities" else "nodes"
                write_partitions(whole.to_dataframe(rows), target)
            else:
                write(shown(), target, arguments)
            tell(f"Wrote {target.path}")
        lines = [repr(whole)[1:-1].replace("DaskHierarchy", "The hierarchy"), ""]
        lines += _summary(whole.to_dataframe("communities"))
    conclude(lines, arguments, targets)


def _summary(communities: Any) -> list[str]:
    """List the largest communities that are in some level."""
    largest = communities[communities["finest_level"] >= 0].nlargest(MOST_SETS, "n_members")
    rows = [["name", "nodes", "conductance", "levels", "title"]]
    for row in largest.compute().itertuples():
        levels = " to ".join(map(str, sorted({row.finest_level, row.coarsest_level})))
        scores = [f"{row.n_members:,}", f"{row.conductance:.2f}", levels]
        rows.append([row.name, *scores, printable(row.title)])
    return ["The largest communities of its levels", *aligned(rows)]
