"""Rerun the paper's Section 6, and write its report, figures and raw errors to a folder.

examples/paper/method.md lists the data that it needs.
"""

import argparse
import json
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from examples.paper import figures, report
from examples.paper.algorithms import DEFAULT, Errors
from examples.paper.data import missing_files
from examples.paper.experiments import (
    EXPERIMENTS,
    FULL,
    QUICK,
    STANDARD,
    Trial,
    list_trials,
    run_trial,
)
from examples.paper.results import Results


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    """Read the command line, and check the data folder before anything is run."""
    parser = argparse.ArgumentParser("python -m examples.paper", description=__doc__)
    add, size = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    size("--quick", dest="setting", action="store_const", const=QUICK, help="the fewest runs")
    size("--full", dest="setting", action="store_const", const=FULL, help="every level; 30 runs")
    size("--redraw", action="store_true", help="run nothing, and use the results in --out")
    add("--data", type=Path, default=os.environ.get("RMNL_DATA") or None, help="or set RMNL_DATA")
    add("--out", type=Path, default=Path("results/paper"), help="default: %(default)s")
    add("--only", nargs="+", choices=list(EXPERIMENTS), help="run only these experiments")
    add("--resume", action="store_true", help="keep the errors in --out, and run the rest")
    add("--redo-default", action="store_true", help="resume, but run RMNL's default again")
    add("--jobs", type=int, default=os.cpu_count() or 1, help="processes; default: %(default)s")
    parser.set_defaults(setting=STANDARD)
    arguments = parser.parse_args(argv)
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    if arguments.data and (missing := missing_files(arguments.data)):
        parser.error(f"the data folder {arguments.data} lacks {', '.join(missing)}")
    if arguments.redraw and not (arguments.out / "results.json").is_file():
        parser.error(f"--redraw needs the results.json of an earlier run in {arguments.out}")
    return arguments


def kept_errors(arguments: argparse.Namespace, stored: Path) -> dict[Trial, Errors]:
    """Read what an earlier run has left, if it is to be resumed."""
    if not (arguments.resume or arguments.redo_default) or not stored.is_file():
        return {}
    earlier = Results.read(stored)
    if json.dumps(earlier.about["setting"]) != json.dumps(arguments.setting._asdict()):
        sys.exit(f"{stored} is of another setting, and cannot be resumed; choose another --out")
    return earlier.errors


def run(arguments: argparse.Namespace, stored: Path) -> None:
    """Run the trials in processes of one thread each, and store each as it ends."""
    setting, folder = arguments.setting, arguments.data
    if folder is None:
        print(
            "Without --data or RMNL_DATA, BCW and the inductive runs are left out.", file=sys.stderr
        )
    errors, chosen = kept_errors(arguments, stored), arguments.only or EXPERIMENTS
    every = list(list_trials(setting, folder))
    trials = [trial for trial in every if trial.experiment in chosen]
    redone = [DEFAULT] if arguments.redo_default else []
    known = [
        {name: error for name, error in errors.get(trial, {}).items() if name not in redone}
        for trial in trials
    ]
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(arguments.jobs, context, threadpool_limits, (1,)) as pool:
        finished = pool.map(run_trial, trials, repeat(setting), repeat(folder), known)
        for trial, found in zip(tqdm(trials, unit="trial", disable=None), finished, strict=True):
            if errors.get(trial) != found:
                errors[trial] = found
                # The tables follow this order, which must not depend on how a run was split.
                in_order = {each: errors[each] for each in every if each in errors} | errors
                Results({"setting": setting._asdict()}, in_order).write(stored)


def main(argv: list[str] | None = None) -> None:
    """Run the command."""
    arguments = parse_arguments(argv)
    arguments.out.mkdir(parents=True, exist_ok=True)
    stored = arguments.out / "results.json"
    if not arguments.redraw:
        run(arguments, stored)
    results = Results.read(stored)
    figures.draw_all(results, arguments.out)
    sections = report.sections(results)
    print(report.write_summary(sections, arguments.out / "results.md"))


if __name__ == "__main__":
    main()
