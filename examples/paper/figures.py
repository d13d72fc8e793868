"""The figures of Section 6."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from examples.paper.algorithms import (
    DEFAULT,
    OURS,
    RANDOM_SAMPLE,
    SAMPLED_WARD,
    TRUE_NOISE,
    TUNED,
    Errors,
)
from examples.paper.experiments import NOISE_MODELS, SWEEPS, UNIT
from examples.paper.results import Results
from rmnl_graph.common.files import atomic_bytes

PANEL_INCHES = (2.9, 2.3)
DOTS_PER_INCH = 80
STYLES = {
    DEFAULT: ("#d55e00", "o"),
    TUNED: ("#000000", "s"),
    TRUE_NOISE: ("#cc79a7", "D"),
    "Single": ("#999999", "v"),
    "Average": ("#56b4e9", "^"),
    "Complete": ("#8c6d31", "<"),
    "Ward": ("#0072b2", ">"),
    "Wishart": ("#009e73", "x"),
    "EigenCluster": ("#e69f00", "+"),
    "CURE": ("#7b5cd6", "*"),
    RANDOM_SAMPLE: ("#56b4e9", "v"),
    SAMPLED_WARD: ("#0072b2", ">"),
}


def draw_all(results: Results, folder: Path) -> None:
    """Write a PNG file for each experiment that was run."""
    drawings = {
        "aistat": _aistat(results),
        "clean": _bars({data: errors for (data, _), errors in results.means("clean").items()}),
        "noise": _noise(results),
        "parameter": _parameter(results),
        "inductive": _bars(_by_fraction(results, "inductive")),
        "proteins": _bars(_by_fraction(results, "proteins")),
    }
    for name, figure in drawings.items():
        if figure is not None:
            _add_legend(figure)
            with atomic_bytes(folder / f"{name}.png") as stream:
                figure.savefig(stream, format="png", dpi=DOTS_PER_INCH)


def _aistat(results: Results) -> Figure | None:
    if not (curves := results.curves("aistat")):
        return None
    figure, axes = _panels(1, len(curves))
    for panel, (sweep, curve) in zip(axes[0], curves.items(), strict=True):
        rise = sum(SWEEPS[sweep])
        _lines(panel, {8 + rise * step: errors for step, errors in curve.items()})
        panel.axvline(1 / 24 / UNIT, color="gray", linestyle=":", label="α + ν = 1/24")
        panel.set(title=f"raising {sweep}", xlabel="(α + ν) × 256")
    return figure


def _noise(results: Results) -> Figure | None:
    rows = {model: curves for model in NOISE_MODELS if (curves := results.curves(model))}
    if not rows:
        return None
    clean = results.curves("clean")
    figure, axes = _panels(len(rows), max(map(len, rows.values())))
    for panels, (model, curves) in zip(axes, rows.items(), strict=True):
        for panel, (data, curve) in zip(panels, curves.items(), strict=True):
            _lines(panel, clean.get(data, {}) | curve)
            panel.set(title=data, xlabel=model)
    return figure


def _parameter(results: Results) -> Figure | None:
    if not (curves := results.curves("parameter")):
        return None
    clean = results.means("clean")
    figure, axes = _panels(1, len(curves))
    for panel, (data, curve) in zip(axes[0], curves.items(), strict=True):
        errors = [100 * errors[TUNED] for errors in curve.values()]
        panel.plot(list(curve), errors, "k.-", label="RMNL at this noise")
        if (data, 0) in clean:
            panel.axhline(100 * clean[data, 0][DEFAULT], color=STYLES[DEFAULT][0], label=DEFAULT)
        panel.set(title=data, xlabel="α + ν")
    return figure


def _by_fraction(results: Results, experiment: str) -> dict[str, Errors]:
    return {f"{data}\n{x:.0%}": errors for (data, x), errors in results.means(experiment).items()}


def _bars(groups: Mapping[str, Errors]) -> Figure | None:
    if not groups:
        return None
    figure, axes = _panels(1, 1, widths=3.5)
    names, places = list(next(iter(groups.values()))), np.arange(len(groups))
    width = 0.8 / len(names)
    for number, name in enumerate(names):
        heights = [100 * errors[name] for errors in groups.values()]
        axes[0, 0].bar(places + number * width, heights, width, color=STYLES[name][0], label=name)
    axes[0, 0].set_xticks(places + 0.4 - width / 2, list(groups))
    return figure


def _lines(panel: Any, curve: Mapping[float, Errors]) -> None:
    for name in list(curve.values())[-1]:
        color, marker = STYLES[name]
        errors = [100 * errors[name] for errors in curve.values()]
        emphasis = {"linewidth": 2, "zorder": 3} if name in OURS else {"linewidth": 1}
        panel.plot(list(curve), errors, color=color, marker=marker, ms=4, label=name, **emphasis)


def _panels(rows: int, columns: int, widths: float = 1) -> tuple[Figure, Any]:
    width, height = PANEL_INCHES
    figure = Figure((width * columns * widths, height * rows + 0.6), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, sharey=True)
    for panel in axes[:, 0]:
        panel.set_ylabel("error (%)")
    return figure, axes


def _add_legend(figure: Figure) -> None:
    handles: dict[str, Any] = {}
    for panel in figure.axes:
        lines, names = panel.get_legend_handles_labels()
        handles.update(zip(names, lines, strict=True))
    style: dict[str, Any] = {"loc": "outside lower center", "ncols": 5, "frameon": False}
    figure.legend(handles.values(), handles, **style)
