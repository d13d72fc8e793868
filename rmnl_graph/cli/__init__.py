"""The `rmnl-graph` command. Internal: what is public is the command line.

It is a user of the public methods, and takes from below them only the readers and `common`.
`flags` and `arguments` parse the line, and `targets` checks the outputs. `source` reads a file,
`run` calls the library, and `writers` and `terminal` give the results. `folders` does it on Dask.
Modules load only when their turn comes, so that help and mistakes do not wait for Numba, and
Ctrl-C is caught from the start.
"""

import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from rmnl_graph.cli.terminal import Printer, UsageError, complain, explain, with_flags

EXIT_FAILURE = 1
EXIT_USAGE = 2
# What a shell reports for a program that SIGINT or SIGPIPE ended.
EXIT_INTERRUPTED = 130
EXIT_CLOSED_PIPE = 141


def script() -> NoReturn:
    """Run the command as a process."""
    gc.set_threshold(100_000)  # Or the collector goes through the libraries again and again.
    status = main(owns_process=True)
    if status == EXIT_INTERRUPTED:
        # Drafts are removed by now, and a usual exit would wait for threads in compiled loops.
        os._exit(status)
    gc.freeze()  # Leave the memory to the system. All outputs are closed by now.
    sys.exit(status)


def main(argv: Sequence[str] | None = None, *, owns_process: bool = False) -> int:
    """Run the command, and return its exit status."""
    try:
        try:
            _command(argv, owns_process)
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        _drop_unwritten_output()
        return EXIT_CLOSED_PIPE
    except (ValueError, OSError, ImportError, MemoryError) as error:
        _drop_unwritten_output()
        complain("error", explain(error))
        return EXIT_USAGE if isinstance(error, UsageError) else EXIT_FAILURE
    return 0


def _command(argv: Sequence[str] | None, owns_process: bool) -> None:
    from rmnl_graph.cli.arguments import parse
    from rmnl_graph.cli.flags import build_parser
    from rmnl_graph.cli.targets import plan_targets

    arguments = parse(build_parser(), argv)
    with _reporting(arguments.quiet):
        if arguments.compile:
            from rmnl_graph.precompile import compile_all

            compile_all()
            return
        targets = plan_targets(arguments)
        if owns_process:
            _load_igraph_without_plots()
        if arguments.is_folder:
            from rmnl_graph.cli.folders import run
        else:
            from rmnl_graph.cli.run import run
        run(arguments, targets)


@contextmanager
def _reporting(quiet: bool) -> Iterator[None]:
    """Print the library's warnings and its log as the command's own."""
    logger, handler = logging.getLogger("rmnl_graph"), Printer()
    level = logger.level
    logger.setLevel(logging.ERROR if quiet else logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: complain("warning", with_flags(str(text)))
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _load_igraph_without_plots() -> None:
    """Import igraph as if matplotlib were missing, or it would load pyplot for plots of its own."""
    if "matplotlib" in sys.modules:
        return
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        import igraph  # noqa: F401
    finally:
        del sys.modules["matplotlib"]


def _drop_unwritten_output() -> None:
    """Keep Python from trying a broken stream again as it exits, and reporting that."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
