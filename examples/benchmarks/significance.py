"""Whether q-values, enrichment and the verdicts of `follow` mean what they claim."""

import random
from pathlib import Path

import igraph as ig
import numpy as np
import scipy.sparse as sp

import rmnl_graph as rg
from examples.benchmarks.cases import Case, less_some_edges, load_case
from examples.benchmarks.quality import Row

NETWORKS = ("yeast_collins", "yeast_gavin", "yeast_krogan")
RESAMPLES, SIGNIFICANT, RECOVERED, TERM_COUNT = 20, 0.05, 0.75, 20_000


def run_significance(data: Path) -> list[Row]:
    """Measure each yeast network beside a rewired copy."""
    return [_calibration(load_case(data / "networks" / name)) for name in NETWORKS]


def _calibration(case: Case) -> Row:
    print(f"significance: {case.name}", flush=True)
    h, rewired, thinned = (
        rg.hierarchy(graph, resamples=RESAMPLES)
        for graph in (
            case.adjacency,
            _rewired(case.adjacency),
            less_some_edges(case.adjacency, 0.05, 0),
        )
    )
    q_values, by_chance = (tree.to_dataframe(rows="communities").q_value for tree in (h, rewired))
    groups = [group.tolist() for group in case.groups]
    recovered = h.match(groups).query(f"f1 >= {RECOVERED}").community.drop_duplicates()
    finest = recovered[recovered.isin(set(h.labels(0).values()))]
    is_significant = q_values[recovered] <= SIGNIFICANT
    # A complex is named by its number, and key members have commas.
    titles = h.with_titles(h.enrich(groups, 0)).to_dataframe(rows="communities").title
    changes = rg.follow([h, thinned], 0).to_dataframe().query("step == 1")
    return {
        "network": case.name,
        "significant communities": f"{(q_values <= SIGNIFICANT).sum()} of {len(q_values):,}",
        "after rewiring": f"{(by_chance <= SIGNIFICANT).sum()} of {len(by_chance):,}",
        "recovered complexes that are significant": f"{is_significant.mean():.0%}",
        "that get a title": f"{titles[finest].str.isdigit().mean():.0%}",
        "false alarms of `follow`": f"{changes.beyond_noise.mean():.1%}",
    }


def _rewired(adjacency: sp.csr_array) -> ig.Graph:
    """Rewire with igraph, and so not with the code that the q-values use."""
    random.seed(0)
    edges = sp.triu(adjacency).tocoo()
    graph = ig.Graph(adjacency.shape[0], np.column_stack((edges.row, edges.col)).tolist())
    graph.rewire(n=20 * graph.ecount())
    graph.es["weight"] = np.random.default_rng(0).permutation(edges.data).tolist()
    return graph
