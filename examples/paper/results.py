"""The errors of a run, and their JSON file."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from examples.paper.algorithms import Errors
from examples.paper.experiments import Trial
from rmnl_graph.common.files import atomic_text

VERSION = 1


@dataclass(frozen=True)
class Results:
    """Each trial's errors, and what is worth knowing about the run."""

    about: dict[str, Any]
    errors: dict[Trial, Errors]

    def means(self, experiment: str) -> dict[tuple[str, float], Errors]:
        """Average an experiment over its runs, for each data set and each x."""
        runs = defaultdict(list)
        for trial, errors in self.errors.items():
            if trial.experiment == experiment:
                runs[trial.data, trial.x].append(errors)
        return {case: average(errors) for case, errors in runs.items()}

    def curves(self, experiment: str) -> dict[str, dict[float, Errors]]:
        """Group the means by data set, in the order of x."""
        curves: dict[str, dict[float, Errors]] = {}
        for (data, x), errors in self.means(experiment).items():
            curves.setdefault(data, {})[x] = errors
        return curves

    def write(self, path: Path) -> None:
        """Write everything as JSON."""
        trials = [trial._asdict() | {"errors": errors} for trial, errors in self.errors.items()]
        with atomic_text(path) as stream:
            json.dump({"version": VERSION, "about": self.about, "trials": trials}, stream, indent=1)

    @classmethod
    def read(cls, path: Path) -> "Results":
        """Read what `write` wrote."""
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["version"] != VERSION:
            raise ValueError(f"{path} has version {stored['version']}, not {VERSION}")
        trials = [Trial(*(row[field] for field in Trial._fields)) for row in stored["trials"]]
        errors = [row["errors"] for row in stored["trials"]]
        return cls(stored["about"], dict(zip(trials, errors, strict=True)))


def average(runs: Iterable[Errors]) -> Errors:
    """Take each algorithm's mean error."""
    runs = list(runs)
    return {name: fmean(errors[name] for errors in runs) for name in runs[0]}
