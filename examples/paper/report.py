"""A run as a report in Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from examples.paper.algorithms import DEFAULT, OURS, SAMPLED_WARD, TRUE_NOISE, WARD, Errors
from examples.paper.claims import CLAIMS, ROUNDING, verdict, within_nu
from examples.paper.experiments import NOISE_MODELS, SWEEPS, TARGET_LEVEL
from examples.paper.results import Results, average
from rmnl_graph.common.files import atomic_text

CORRUPTED_TARGET = 0.12
METHOD = Path(__file__).with_name("method.md")


def sections(results: Results) -> dict[str, str]:
    """Return each part of the report by its name. A part that was not run is empty."""
    return {
        "setting": _setting(results),
        "targets": _targets(results),
        "claims": _claims(results),
        "aistat": _aistat(results),
        "transductive": _transductive(results),
        "inductive": _inductive(results),
    }


def write_summary(parts: Mapping[str, str], path: Path) -> str:
    """Write the method and the parts as one page, and return the parts' text."""
    page = "\n".join(f"## {name}\n\n{text}\n" for name, text in parts.items() if text)
    with atomic_text(path) as stream:
        stream.write(METHOD.read_text(encoding="utf-8") + "\n" + page)
    return page


def _setting(results: Results) -> str:
    setting = results.about["setting"]
    return (
        f"These results are from the {setting['name']} setting. "
        f"The runs behind each mean: {setting['aistat_runs']} on AIStat, "
        f"{setting['noise_runs']} under noise, {setting['inductive_runs']} inductive.\n"
        f"The tuned noise is the best of {', '.join(map(str, setting['noises']))}."
    )


def _targets(results: Results) -> str:
    rows = []
    for version in TRUE_NOISE, DEFAULT:
        if cases := within_nu(results, version):
            measured = f"in {sum(cases)} of {len(cases)} runs"
            rows.append((f"AIStat, α + ν < 1/24: {version}", "error ≤ ν", measured, all(cases)))
    means = results.means("target")
    for level in sorted({level for _, level in means}):
        mean = average(errors for (_, x), errors in means.items() if x == level)
        name, aim, most = "clean", "mean error ≤ Ward's", mean[WARD]
        if level == TARGET_LEVEL:
            name, most = f"{level:.0%} of similarities corrupted", CORRUPTED_TARGET
            aim = f"mean error ≤ {most}"
        measured = f"{mean[DEFAULT]:.3f}; Ward {mean[WARD]:.3f}"
        is_met = mean[DEFAULT] <= most + ROUNDING
        rows.append((f"Iris, Wine and BCWD, {name}: {DEFAULT}", aim, measured, is_met))
    if means := results.means("inductive"):
        mean = average(means.values())
        measured = f"{mean[DEFAULT]:.3f}; Ward {mean[SAMPLED_WARD]:.3f}"
        is_met = mean[DEFAULT] <= mean[SAMPLED_WARD] + ROUNDING
        name = f"Inductive, the paper's four sets: {DEFAULT}"
        rows.append((name, "mean error ≤ Ward's on the sample", measured, is_met))
    worded = [[*cells, "met" if is_met else "**missed**"] for *cells, is_met in rows]
    return _table(["data and version", "target", "measured", "verdict"], worded)


def _claims(results: Results) -> str:
    rows = [
        [claim.text, *(verdict(claim.rule(results, v)) if v else "" for v in claim.versions)]
        for claim in CLAIMS
    ]
    return _table(["the paper's claim", "as in the paper", "with the default"], rows)


def _aistat(results: Results) -> str:
    rows = {}
    for sweep, curve in results.curves("aistat").items():
        for step in sorted({0, 2, max(curve)} & set(curve)):
            alpha, nu = (rise * step for rise in SWEEPS[sweep])
            rows[f"{8 + alpha}, {nu}"] = curve[step]
    return _error_table("α, ν (× 256)", rows)


def _transductive(results: Results) -> str:
    rows = {
        f"{data}, {model}": curve[max(curve)]
        for model in ("clean", *NOISE_MODELS)
        for data, curve in results.curves(model).items()
    }
    return _error_table("data", rows)


def _inductive(results: Results) -> str:
    means = results.means("inductive") | results.means("proteins")
    rows = {f"{data}, {x:.0%}": errors for (data, x), errors in means.items()}
    return _error_table("data, share of similarities", rows)


def _error_table(heading: str, rows: Mapping[str, Errors]) -> str:
    """Show errors in percent, with ours first and the least of each row in bold."""
    names = list(dict.fromkeys(name for errors in rows.values() for name in errors))
    names.sort(key=lambda name: name not in OURS)

    def cell(errors: Errors, name: str) -> str:
        if name not in errors:
            return "–"
        text = f"{100 * errors[name]:.1f}"
        return f"**{text}**" if errors[name] <= min(errors.values()) + ROUNDING else text

    body = [[title, *(cell(errors, name) for name in names)] for title, errors in rows.items()]
    return _table([heading, *names], body)


def _table(headings: Sequence[str], rows: Sequence[Iterable[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)
