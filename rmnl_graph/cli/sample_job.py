"""The job for a folder of edges: a sample's tree, and every node placed in it."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rmnl_graph.cli.arguments import given
from rmnl_graph.cli.folders import check_folder_request, clocked, opened_on_cluster
from rmnl_graph.cli.members import is_members, write_members
from rmnl_graph.cli.outcome import Job, Outcome
from rmnl_graph.cli.reshaping import reshaped
from rmnl_graph.cli.summary import summarize
from rmnl_graph.cli.targets import Target
from rmnl_graph.cli.terminal import UsageError
from rmnl_graph.cli.writers import files_of, write
from rmnl_graph.common.notices import counted
from rmnl_graph.inductive.sampling import SAMPLE_SIZE, checked_sampler
from rmnl_graph.model import InductiveModel


@contextmanager
def job(arguments: Namespace, targets: Sequence[Target]) -> Iterator[Job]:
    """Sample and place on Dask. The summary, and all outputs but the members, are of the sample."""
    check_folder_request(arguments, targets, ("subtree",), "a folder, without --whole")
    if arguments.noise not in (None, "auto") and arguments.noise >= 1 / 12:
        raise UsageError(
            "--noise must be below 1/12 for a folder, as the sample runs with twice it"
        )
    if (arguments.cut or 0) > (arguments.sample_size or SAMPLE_SIZE):
        raise UsageError(f"-k is {arguments.cut}, which is more than the sample: see --sample-size")
    sampler = checked_sampler(
        **given(arguments, ("sample_size", "noise", "seed", "merge", "n_jobs"))
    )
    tell = clocked(arguments)
    with opened_on_cluster(arguments, tell) as edges:
        from rmnl_graph.distributed.placing import fit_edges

        similarity = arguments.similarity or "walk"
        space, tree, placed = fit_edges(edges, edges.columns, similarity, sampler, tell)
        outcome, count = reshaped(Outcome(tree, None), arguments), len(tree.nodes)
        # Cut into single leaves, a label tells the leaf, and so the node's set at every level.
        leaves = InductiveModel(space, tree, sampler.neighbor_count(count), placed).predict(
            edges, count
        )

        def write_target(target: Target) -> list[str]:
            if not is_members(target):
                return write(outcome, target, arguments)
            write_members(leaves, tree.full.cut(count), outcome.tree, target)
            return files_of(target, None, arguments)

        heading = f"The sample of {counted(count, 'node')}"
        yield Job(write_target, lambda: [heading, "", *summarize(outcome)])
