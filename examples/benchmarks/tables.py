"""The measured rows as Markdown tables, one for each marked place in docs/benchmarks.md."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from examples.benchmarks.cases import NOISE_MODELS, NOISY_NETWORKS, REAL_SUITES
from examples.benchmarks.methods import METHODS
from examples.benchmarks.quality import Row

QUALITY_SUITES = ("networks", "social", "families", *NOISE_MODELS, "large", "unseen", "generated")
DOCUMENTS = ("citeseer", "cora", "cora_databases", "cora_networking", "newsgroups")


def by_network(rows: list[Row], score: str) -> pd.DataFrame:
    """Return a score for each network and method, averaged over the draws of the noise."""
    frame = pd.DataFrame(rows).reindex(columns=["network", "method", score])
    table = frame.pivot_table(score, "network", "method", sort=False)
    return table[[name for name in METHODS if name in table]]


def suite_means(results: dict[str, list[Row]]) -> pd.DataFrame:
    """Return each method's mean F1 on each suite of which it ran every network."""
    suites = [suite for suite in QUALITY_SUITES if suite in results]
    means = {suite: by_network(results[suite], "f1").mean(skipna=False) for suite in suites}
    return pd.DataFrame(means).T.reindex(columns=list(METHODS)).rename_axis("suite")


def make_tables(results: dict[str, list[Row]]) -> dict[str, str]:
    """Return the tables that the suites in `results` allow, by name."""
    tables, groups = {}, _groups_of_rows(results)
    if groups:
        tables["summary"] = _scores(
            _means(groups, "f1").filter(["RMNL", "Paris", "Walktrap", "One run", "Ablation"])
        )
        tables["exported"] = _scores(_means(groups, "community_f1"))
        tables["levels"] = _scores(
            _means(groups, "best_level_f1").drop(columns=["Leiden", "MCL"], errors="ignore")
        )
        tables["flat"] = _scores(_means(groups, "flat_f1"))
    if real := [row for suite in REAL_SUITES for row in results.get(suite, [])]:
        tables["networks"] = _each_network(real)
        tables["cost"] = _cost(real)
    if "families" in results:
        tables["families"] = _families(results["families"])
    if "networks" in results:
        tables["details"] = _details(results["networks"])
    return tables | {name: make(results[name]) for name, make in _OTHERS.items() if name in results}


def _groups_of_rows(results: dict[str, list[Row]]) -> dict[str, list[Row]]:
    """Return the suites, and the parts of them that are reported apart."""
    groups = {suite: results[suite] for suite in QUALITY_SUITES if suite in results}
    networks = results.get("networks", [])
    parts = {
        "networks and social": networks + results["social"] if "social" in results else [],
        "yeast": [row for row in networks if row["network"].startswith("yeast")],
        "citations, documents": [row for row in networks if row["network"] in DOCUMENTS],
        "noise suite, clean": [row for row in networks if row["network"] in NOISY_NETWORKS],
    }
    groups |= {name: rows for name, rows in parts.items() if rows}
    order = [
        "families",
        "networks",
        "social",
        *parts,
        *NOISE_MODELS,
        "large",
        "unseen",
        "generated",
    ]
    return {name: groups[name] for name in order if name in groups}


def _means(groups: dict[str, list[Row]], score: str) -> pd.DataFrame:
    means = {name: by_network(rows, score).mean(skipna=False) for name, rows in groups.items()}
    table = pd.DataFrame(means).T.rename_axis("suite")
    return table[[name for name in METHODS if name in table]]


def _each_network(rows: list[Row]) -> str:
    scores, seconds = by_network(rows, "f1"), by_network(rows, "seconds")
    lines = _scores(scores[["RMNL", "Paris", "Walktrap", "Leiden sweep"]]).splitlines()
    ratios = [f"{ratio:.2f}" for ratio in seconds.RMNL / seconds.Paris]
    ends = ["time over Paris's", "---:", *ratios]
    return "\n".join(f"{line} {end} |" for line, end in zip(lines, ends, strict=True))


def _families(rows: list[Row]) -> str:
    family = pd.Series({row["network"]: row["family"] for row in rows})
    flat, levels = by_network(rows, "flat_f1"), by_network(rows, "best_level_f1")
    levels = levels[["RMNL", "Leiden sweep"]].dropna()  # The sweep skips the largest network.
    scores = flat[["RMNL", "Leiden", "Infomap"]].assign(
        **{"RMNL's levels": levels.RMNL, "Leiden sweep": levels["Leiden sweep"]}
    )
    lead = (flat.RMNL - flat.Leiden).round(3)

    def line(name: str, networks: pd.Index) -> list[str]:
        record = f"{(lead[networks] > 0).sum()} / {(lead[networks] < 0).sum()}"
        means = scores.loc[networks].mean().map("{:.3f}".format)
        return [f"{name} ({len(networks)})", *means[:3], record, *means[3:]]

    parts = {**family.groupby(family).groups, "all": family.index}
    header = ["family", *scores.columns[:3], "ahead of / behind Leiden", *scores.columns[3:]]
    return _markdown(header, (line(*part) for part in parts.items()))


def _details(rows: list[Row]) -> str:
    ami = by_network(rows, "ami")
    yeast = [row for row in rows if row["network"].startswith("yeast")]
    means = {
        "two-sided F1 of the finest level, yeast": by_network(yeast, "finest_f1").mean(),
        "AMI of the flat partition": ami.mean(),
        "the same without karate and dolphins": ami.drop(["karate", "dolphins"]).mean(),
    }
    table = pd.DataFrame(means).T.rename_axis("on `networks`")
    counts = by_network(rows, "communities_per_node").mean()
    columns = [name for name in ("RMNL", "Leiden", "Louvain", "Infomap", "MCL") if name in table]
    cells = " | ".join(f"{counts[name]:.2f}" for name in columns)
    return f"{_scores(table[columns])}\n| communities per node | {cells} |"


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


def _cost(rows: list[Row]) -> str:
    seconds, memory = by_network(rows, "seconds"), by_network(rows, "mebibytes")
    nodes = pd.Series({row["network"]: row["nodes"] for row in rows})
    methods = ["RMNL", "Paris", "Walktrap", "Leiden", "Louvain", "Infomap"]
    middling = seconds[nodes.between(900, 20_000)]
    ratios = middling[methods].div(middling.Paris, axis=0)
    lines = [
        [
            "900 to 20,000 nodes: time over Paris's",
            *np.exp(np.log(ratios).mean()).map("{:.2f}".format),
        ],
        ["the worst of those", *ratios.max().map("{:.2f}".format)],
    ]
    for name in nodes.index[nodes > 20_000]:
        for unit, table, form in (("seconds", seconds, "{:.1f}"), ("MiB", memory, "{:,.0f}")):
            cells = table.loc[name, methods].map(form.format).replace("nan", "")
            lines.append([f"{name}, {nodes[name]:,} nodes: {unit}", *cells])
    return _markdown(["", *methods], lines)


def _figures(rows: list[Row]) -> str:
    return _markdown(["measure", "figure"], ([row["measure"], row["figure"]] for row in rows))


def _scaling(rows: list[Row]) -> str:
    seconds = {row["nodes"]: row["seconds"] for row in rows}

    def line(row: Row) -> list[str]:
        tenth = seconds.get(row["nodes"] // 10)
        return [
            *(f"{row[name]:,}" for name in ("nodes", "edges")),
            f"{row['seconds']:.2f}",
            f"{row['seconds'] / tenth:.1f}" if tenth else "",
            f"{row['mebibytes']:,.0f}",
            f"{row['f1']:.3f}",
        ]

    header = ["nodes", "edges", "seconds", "times that of a tenth", "peak MiB", "F1"]
    return _markdown(header, map(line, rows))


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
    families = [row for row in rows if row["suite"] == "families"]
    unseen = [row for row in rows if row["suite"] == "unseen"]
    tuned = [row for row in rows if row["suite"] not in ("unseen", "families")]
    small = [row for row in tuned if row["suite"] != "large"]
    survival = by_network([row for row in tuned if row["network"].startswith("yeast")], "survival")
    means = {
        "ARI: networks, social and large": by_network(tuned, "ari").mean(skipna=False),
        "ARI: networks and social": by_network(small, "ari").mean(),
        "ARI: families": by_network(families, "ari").mean(skipna=False),
        "ARI: networks, social and families": by_network(small + families, "ari").mean(
            skipna=False
        ),
        "ARI: unseen": by_network(unseen, "ari").mean(),
        **{f"finest sets that survive: {name}": row for name, row in survival.iterrows()},
        "modularity: networks and social": by_network(small, "modularity").mean(),
    }
    table = _scores(pd.DataFrame(means).T[list(survival)].rename_axis("measure"))
    jumps = by_network(tuned, "jump")
    cells = [f"{(jumps[name] > 1.6).sum()} of {jumps[name].count()}" for name in survival]
    return f"{table}\n| networks whose number of sets jumps | {' | '.join(cells)} |"


def _renaming(rows: list[Row]) -> str:
    scores = pd.DataFrame(rows).eval("spread = most - least")

    def line(kind: str, own: pd.DataFrame) -> list[str]:
        worst = own.loc[own.spread.idxmax()]
        widest = f"{worst.least:.2f} to {worst.most:.2f} ({worst.network})"
        return [f"{kind} ({len(own)})", f"{own.spread.median():.3f}", widest]

    lines = (line(*group) for group in scores.groupby("kind", sort=False))
    return _markdown(["data (number of sets)", "median range", "widest range"], lines)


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
    *networks, timing = rows
    table = _markdown(list(networks[0]), (list(row.values()) for row in networks))
    return f"{table}\n\n{_figures([timing])}"


def _updates(rows: list[Row]) -> str:
    frame = pd.DataFrame(rows)
    mean, times = frame.mean(numeric_only=True), frame.time.dropna()
    figures = {
        "ARI with the earlier division: an update": f"{mean.ari:.3f}",
        "the same: Leiden, started from its last answer": f"{mean.leiden_ari:.3f}",
        "the same: a new run of RMNL": f"{mean.new_ari:.3f}",
        "communities that keep their name and their members": f"{mean.names:.0%}",
        "time over a new run's, from 2,000 nodes": f"{np.exp(np.log(times).mean()):.2f}",
        "the worst of those": f"{times.max():.2f}",
        "the same on dblp": f"{mean.large_time:.2f}",
        "after doubling, F1 less a new run's: the full tree": f"{mean.f1_gap:+.3f}",
        "the same: the communities": f"{mean.community_f1_gap:+.3f}",
        "the same: the division": f"{mean.flat_f1_gap:+.3f}",
        "one more edge and a new run: ARI": f"{mean.edge_ari:.3f}",
        "the same: communities that are the same sets": f"{mean.edge_same:.0%}",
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
    "renaming": _renaming,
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
    "command": _figures,
}
