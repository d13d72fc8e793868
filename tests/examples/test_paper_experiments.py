import math
from collections import Counter

import numpy as np
import pytest

from examples.paper import __main__ as command
from examples.paper import claims, data, figures, report
from examples.paper.algorithms import (
    DEFAULT,
    RANDOM_SAMPLE,
    SAMPLED_WARD,
    TRUE_NOISE,
    TUNED,
    WARD,
    inductive_trees,
    least_error,
    sample_size_for,
)
from examples.paper.experiments import FULL, QUICK, STANDARD, Trial, list_trials, run_trial
from examples.paper.results import Results

TINY = QUICK._replace(noises=(0.05,))
ABOUT = {"setting": QUICK._asdict()}


def made_up(ours, others):
    """Results of every experiment, in which RMNL and the others each always err alike."""
    errors = dict.fromkeys((DEFAULT, TUNED, TRUE_NOISE), ours)
    errors |= dict.fromkeys((WARD, SAMPLED_WARD, RANDOM_SAMPLE), others)
    return Results(ABOUT, dict.fromkeys(list_trials(QUICK, folder="any"), errors))


@pytest.mark.parametrize(("fraction", "size"), [(0.05, 4601), (0.1, 8124), (0.5, 110), (1, 9)])
def test_the_sample_is_the_largest_within_the_share_of_pairs(fraction, size):
    def share(sample):
        return 1 - math.comb(size - sample, 2) / math.comb(size, 2)

    sample = sample_size_for(fraction, size)
    assert share(sample) <= fraction
    assert sample == size or share(sample + 1) > fraction


def test_the_full_setting_has_the_runs_of_the_paper():
    trials = [trial.experiment for trial in list_trials(FULL, folder="any")]
    assert trials.count("aistat") == 3 * 9 * 10
    assert trials.count("corrupted similarities") == 4 * 5 * 30
    assert trials.count("inductive") == 4 * 2 * 10


def test_each_published_mean_of_random_runs_has_at_least_ten():
    runs = Counter(trial[:3] for trial in list_trials(STANDARD, folder="any"))
    fewer = {(experiment, x == 0) for (experiment, _, x), count in runs.items() if count < 10}
    # Nothing is drawn in these.
    assert fewer == {("clean", True), ("target", True), ("parameter", False)}


def test_on_aistat_the_true_noise_errs_by_at_most_nu():
    errors = run_trial(Trial("bound", "α = 8/256, ν = 2/256", 1, 0), TINY, None)
    assert errors[TRUE_NOISE] <= 2 / 256


def test_corrupted_similarities_hurt_linkage_and_leave_no_points_for_cure():
    clean = run_trial(Trial("clean", "Wine", 0, 0), TINY, None)
    noisy = run_trial(Trial("corrupted similarities", "Wine", 0.2, 0), TINY, None)
    assert set(clean) - set(noisy) == {"CURE"}
    assert clean[WARD] < 0.1
    assert noisy[TUNED] < 0.3 < noisy[WARD]


@pytest.mark.parametrize(
    ("name", "size", "classes"),
    [("BCW", 699, 2), ("Mushroom", 8124, 2), ("Digits4567", 3860, 4), ("astral_blast", 110, 8)],
)
def test_the_data_sets_have_their_known_sizes(shared_data, name, size, classes):
    rows, labels = data.load(name, shared_data)
    assert (rows.shape[0], len(np.unique(labels))) == (size, classes)


@pytest.mark.parametrize("version", [DEFAULT, TUNED])
def test_proteins_outside_the_sample_are_placed_far_better_than_by_chance(shared_data, version):
    rows, labels = data.load("amidohydrolases", shared_data)
    contests = [inductive_trees(rows, 0.5, TINY.noises, seed) for seed in range(100, 110)]
    unsampled = 1 - sample_size_for(0.5, len(labels)) / len(labels)
    assert unsampled > 0.7
    # The error if the sample were clustered perfectly, and the rest put with the largest family.
    guessing = unsampled * (1 - np.bincount(labels).max() / len(labels))
    assert np.mean([least_error(trees[version], labels) for trees in contests]) < guessing / 2


def test_on_digits_the_default_places_better_than_ward_on_the_same_sample(shared_data):
    rows, labels = data.load("Digits0123", shared_data)
    contests = [inductive_trees(rows, 0.1, (), seed) for seed in (100, 101, 102)]
    ours, ward = (
        np.mean([least_error(trees[name], labels) for trees in contests])
        for name in (DEFAULT, SAMPLED_WARD)
    )
    assert ours < ward < 0.25


def test_verdicts_follow_the_errors():
    good, bad = report.sections(made_up(0, 0.3)), report.sections(made_up(0.4, 0.3))
    assert "not reproduced" not in good["claims"]
    assert "missed" not in good["targets"]
    assert bad["targets"].count("missed") == 5
    assert "random-sample algorithm | not reproduced (0 of 8)" in bad["claims"]
    assert claims.verdict([True, False]) == "partly (1 of 2)"


def test_the_report_has_its_method_tables_and_figures(tmp_path):
    results = made_up(0.111, 0.333)
    figures.draw_all(results, tmp_path)
    report.write_summary(report.sections(results), tmp_path / "results.md")
    written = (tmp_path / "results.md").read_text(encoding="utf-8")
    assert "## Method" in written
    assert "0.111; Ward 0.333" in written
    assert {"aistat", "noise", "parameter"} <= {image.stem for image in tmp_path.glob("*.png")}


def test_the_command_writes_its_errors_and_tables(tmp_path, capsys, monkeypatch):
    monkeypatch.delenv("RMNL_DATA", raising=False)
    command.main(["--only", "target", "--jobs", "1", "--out", str(tmp_path)])
    means = Results.read(tmp_path / "results.json").means("target")
    assert means["Wine", 0][WARD] == pytest.approx(4 / 178)
    assert "20% of similarities corrupted" in capsys.readouterr().out


def test_a_stored_error_is_kept_and_the_others_are_measured():
    errors = run_trial(Trial("target", "Wine", 0, 0), TINY, None, known={DEFAULT: 0.75})
    assert errors == {DEFAULT: 0.75, WARD: pytest.approx(4 / 178)}


def test_a_wrong_data_folder_is_refused_before_anything_runs(tmp_path, capsys):
    with pytest.raises(SystemExit):
        command.main(["--data", str(tmp_path)])
    assert "points/spambase.data" in capsys.readouterr().err
