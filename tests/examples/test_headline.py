"""The README's figures for `communities()` hold on the real networks."""

import re
from pathlib import Path

import numpy as np
import pytest

import rmnl_graph as rg
from examples.benchmarks.cases import suite_cases
from examples.benchmarks.scores import two_sided_f1

README = (Path(__file__).parents[2] / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("question", "suites"),
    [("25 real networks", ["networks", "social"]), ("23 more", ["families"])],
)
def test_the_readme_has_the_mean_score(question, suites, shared_data):
    stated = re.search(rf"^\| {question}[^|]*\| \**([\d.]+)", README, re.MULTILINE)
    scores = []
    for case in (case for suite in suites for case in suite_cases(suite, shared_data)):
        flat = rg.hierarchy(case.adjacency).to_dataframe()["community"].to_numpy()
        scores.append(max(two_sided_f1(flat, groups) for groups in case.known_levels))
    assert np.mean(scores) == pytest.approx(float(stated[1]), abs=0.01)
