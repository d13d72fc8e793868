"""The measured rows as Markdown tables, one for each marked place in docs/benchmarks.md."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from examples.benchmarks.cases import NOISE_MODELS, NOISY_NETWORKS, REAL_SUITES
from examples.benchmarks.methods import METHODS
from examples.benchmarks.quality import Row

QUALITY_SUITES = ("networks", "social", "families", *NOISE_MODELS, "large", "unseen", "generated")


def by_network(rows: list[Row], score: str) -> pd.DataFrame:
    """Return a score for each network and method, averaged over the draws of the noise."""
    frame = pd.DataFrame(rows).reindex(columns=["network", "method", score])
    table = frame.pivot_table(score, "network", "method", sort=False)
    return table[[name for name in METHODS if name in table]]


def make_tables(results: dict[str, list[Row]]) -> dict[str, str]:
    """Return the tables that the suites in `results` allow, by name."""
    tables = {}
    if groups := _groups_of_rows(results):
        trees, shown = _means(groups, "f1"), _means(groups, "community_f1")
        trees = trees.filter(["RMNL", "Paris", "Walktrap", "Ablation"])
        trees["RMNL's communities"], trees["Leiden sweep"] = shown.RMNL, shown["Leiden sweep"]
        levels = _means(groups, "best_level_f1").filter(["RMNL", "Leiden sweep", "Infomap"])
        if yeast := groups.get("yeast"):
            levels.loc["yeast, the finest level"] = by_network(yeast, "finest_f1").mean()
        tables = {"trees": trees, "levels": levels, "division": _means(groups, "flat_f1")}
        tables = {name: _scores(table) for name, table in tables.items()}
    if real := [row for suite in REAL_SUITES for row in results.get(suite, [])]:
        tables["each network"] = _scores(by_network(real, "flat_f1"))
    return tables | {name: make(results[name]) for name, make in _OTHERS.items() if name in results}


def _groups_of_rows(results: dict[str, list[Row]]) -> dict[str, list[Row]]:
    """Return the suites, and the parts of them that are reported apart."""
    networks = results.get("networks", [])
    groups = {
        "networks and social": networks + results.get("social", []),
        "yeast": [row for row in networks if row["network"].startswith("yeast")],
        **{suite: results.get(suite) for suite in ("families", "large", "unseen")},
        "noise suite, clean": [row for row in networks if row["network"] in NOISY_NETWORKS],
        **{suite: results.get(suite) for suite in (*NOISE_MODELS, "generated")},
    }
    return {name: rows for name, rows in groups.items() if rows}


def _means(groups: dict[str, list[Row]], score: str) -> pd.DataFrame:
    means = {name: by_network(rows, score).mean(skipna=False) for name, rows in groups.items()}
    table = pd.DataFrame(means).T.rename_axis("suite")
    return table[[name for name in METHODS if name in table]]


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _scores(table: pd.DataFrame) -> str:
    """Tabulate scores, with the best of each row in bold."""
    table = table.round(3)
    best = table.max(axis=1)

    def cell(name: str, method: str) -> str:
        score = table.loc[name, method]
        text = "" if pd.isna(score) else f"{score:.3f}"
        return f"**{text}**" if score == best[name] else text

    rows = ([name, *(cell(name, method) for method in table)] for name in table.index)
    return _markdown([table.index.name or "network", *table.columns], rows)


def _whole_call(rows: list[Row]) -> str:
    seconds = pd.DataFrame(rows).set_index("network")
    ratios = seconds.drop(columns="RMNL").rdiv(seconds.RMNL, axis=0)
    summary = pd.concat([np.exp(np.log(ratios).mean()), ratios.min(), ratios.max()], axis=1)
    lines = ([name, *row.map("{:.2f}".format)] for name, row in summary.iterrows())
    return _markdown(
        [f"our time over that of, on {len(rows)} networks", "mean", "least", "most"], lines
    )


def _figures(rows: list[Row]) -> str:
    return _markdown(["measure", "figure"], ([row["measure"], row["figure"]] for row in rows))


def _scaling(rows: list[Row]) -> str:
    def line(row: Row) -> list[str]:
        return [
            f"{row['nodes']:,}",
            f"{row['seconds']:.1f}",
            f"{row['mebibytes']:,.0f}",
            f"{row['added'] * 2**20 / 1000 / row['nodes']:.2f}",
            f"{row['f1']:.3f}",
        ]

    return _markdown(["nodes", "seconds", "peak MiB", "kB added a node", "F1"], map(line, rows))


def _exact(rows: list[Row]) -> str:
    def line(row: Row) -> list[str]:
        ours, printed = row["seconds"], row["printed_seconds"]
        return [str(row["spread"]), f"{ours:.2f} s", f"{printed:.1f} s", f"{printed / ours:.0f}"]

    return _markdown(["spread", "this package", "as printed", "ratio"], map(line, rows))


def _startup(rows: list[Row]) -> str:
    def line(row: Row) -> list[str]:
        first, later = row["first_seconds"], row["later_seconds"]
        return [row["network"], f"{first:.1f} s", f"{later:.1f} s", f"{first / later:.1f}"]

    return _markdown(["network", "first run", "later runs", "ratio"], map(line, rows))


def _trust(rows: list[Row]) -> str:
    def line(row: Row) -> list[str]:
        found, scores = row["planted"], ("support", "conductance")
        counts = f"{found['count']} / {row['random']['count']}"
        cells = (f"{found[name]:.2f}" for name in scores)
        return [str(row["outside"]), counts, *cells, f"{row['auc']:.3f}"]

    header = ["edges outside", "communities", "support", "conductance", "outlier AUC"]
    return _markdown(header, map(line, rows))


def _planted(rows: list[Row]) -> str:
    return _scores(by_network(rows, "ari"))


def _steadiness(rows: list[Row]) -> str:
    tuned = [row for row in rows if row["suite"] != "unseen"]
    families = [row for row in tuned if row["suite"] == "families"]
    parts = {
        "ARI: networks, social and families": (tuned, "ari"),
        "ARI: families alone": (families, "ari"),
        "ARI: unseen": ([row for row in rows if row["suite"] == "unseen"], "ari"),
        "modularity: networks, social and families": (tuned, "modularity"),
    }
    means = {name: by_network(*part).mean() for name, part in parts.items()}
    return _scores(pd.DataFrame(means).T.rename_axis("measure"))


def _stages(rows: list[Row]) -> str:
    shares = pd.DataFrame(rows).fillna(0)

    def line(stage: str) -> list[str]:
        return [stage, *(f"{share:.0%}" for share in shares[stage].agg(["min", "median", "max"]))]

    return _markdown(["stage", "least", "median", "most"], map(line, shares))


def _other_data(rows: list[Row]) -> str:
    scores = pd.DataFrame(rows).drop(columns="network").groupby("kind", sort=False)
    means = scores.mean().rename(lambda kind: f"{kind} ({scores.size()[kind]})")
    cells = ([kind, *map("{:.3f}".format, row)] for kind, row in means.iterrows())
    return _markdown(["data (number of sets)", *means], cells)


def _significance(rows: list[Row]) -> str:
    return _markdown(list(rows[0]), (list(row.values()) for row in rows))


def _updates(rows: list[Row]) -> str:
    mean = pd.DataFrame(rows).mean(numeric_only=True)
    figures = {
        "ARI with the earlier division: an update": f"{mean.ari:.3f}",
        "the same: Leiden, started from its last answer": f"{mean.leiden_ari:.3f}",
        "the same: a new run of RMNL": f"{mean.new_ari:.3f}",
        "communities that keep their name and their members": f"{mean.names:.0%}",
        "after doubling, F1 less a new run's: the full tree": f"{mean.f1_gap:+.3f}",
        "the same: the communities": f"{mean.community_f1_gap:+.3f}",
        "the same: the division": f"{mean.flat_f1_gap:+.3f}",
    }
    return _markdown(["measure", "figure"], figures.items())


def _few_labels(rows: list[Row]) -> str:
    frame = pd.DataFrame(rows)
    means = frame.groupby("suite", sort=False).mean(numeric_only=True).T
    means["both"] = frame.mean(numeric_only=True)
    lines = [[name, *(f"{value:.3f}" for value in row)] for name, row in means.iterrows()]
    return _markdown(["measure", *means.columns], lines)


_OTHERS = {
    "few labels": _few_labels,
    "updates": _updates,
    "whole call": _whole_call,
    "other data": _other_data,
    "significance": _significance,
    "scaling": _scaling,
    "exact": _exact,
    "startup": _startup,
    "trust": _trust,
    "planted": _planted,
    "steadiness": _steadiness,
    "stages": _stages,
    "threads": _figures,
}
