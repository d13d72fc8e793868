"""Measure this package beside Paris, Walktrap, Leiden, Infomap and MCL.

    python -m examples.benchmarks [--data FOLDER] [SUITE ...]

Needs the `bench` extra. Without a data folder, only the suites that generate their graphs run.
"""

import argparse
import json
import os
from pathlib import Path

from examples.benchmarks import (
    few_labels,
    other_data,
    significance,
    speed,
    steadiness,
    trust,
    updates,
    whole_call,
)
from examples.benchmarks.quality import Row, run_suite, warm_up
from examples.benchmarks.tables import QUALITY_SUITES, make_tables
from examples.pages import DOCS, fill_page
from rmnl_graph.common.files import atomic_text

OTHER_SUITES = {
    "planted": steadiness.run_planted,
    "trust": trust.run_trust,
    "exact": speed.run_exact,
    "startup": speed.run_startup,
    "scaling": speed.run_scaling,
}
WITHOUT_DATA = ("generated", *OTHER_SUITES)
DATA_SUITES = {
    "steadiness": steadiness.run_steadiness,
    "updates": updates.run_updates,
    "stages": steadiness.run_stages,
    "other data": other_data.run_other_data,
    "few labels": few_labels.run_few_labels,
    "significance": significance.run_significance,
    "threads": speed.run_threads,
    "whole call": whole_call.run_whole_call,
}
SUITES = (*OTHER_SUITES, *DATA_SUITES, *QUALITY_SUITES)


def parse_arguments() -> argparse.Namespace:
    """Read and check the command line."""
    parser = argparse.ArgumentParser(
        "python -m examples.benchmarks", description=__doc__.splitlines()[0]
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of: {', '.join(SUITES)}")
    parser.add_argument("--data", type=Path, default=os.environ.get("RMNL_DATA") or None)
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    parser.add_argument(
        "--update-docs", action="store_true", help="put all results in --out into the manual"
    )
    arguments = parser.parse_args()
    possible = SUITES if arguments.data else WITHOUT_DATA
    for suite in arguments.suites:
        if suite not in possible:
            parser.error(f"{suite!r} " + ("needs --data" if suite in SUITES else "is not a suite"))
    arguments.suites = arguments.suites or possible
    return arguments


def main() -> None:
    """Run the suites, keep their rows as JSON, and print the tables."""
    arguments = parse_arguments()
    arguments.out.mkdir(parents=True, exist_ok=True)
    warm_up()
    results: dict[str, list[Row]] = {}
    for suite in arguments.suites:
        if suite in OTHER_SUITES:
            results[suite] = OTHER_SUITES[suite]()
        elif suite in DATA_SUITES:
            results[suite] = DATA_SUITES[suite](arguments.data)
        else:
            results[suite] = run_suite(suite, arguments.data)
        with atomic_text(arguments.out / f"{suite}.json") as stream:
            json.dump(results[suite], stream, indent=1)
    for name, table in make_tables(results).items():
        print(f"\n{name}\n\n{table}")
    if arguments.update_docs:
        update_docs(
            {path.stem: json.loads(path.read_text()) for path in arguments.out.glob("*.json")}
        )


def update_docs(results: dict[str, list[Row]]) -> None:
    """Write the tables into the manual."""
    tables = make_tables(results)
    if "stages" in tables:
        fill_page(DOCS / "algorithm.md", {"stages": tables.pop("stages")})
    tables.pop("each network", None)  # It is only printed.
    fill_page(DOCS / "benchmarks.md", tables)


if __name__ == "__main__":
    main()
