"""The duplication model on NetworkX's graphs of that model, and on real protein networks."""

from collections.abc import Iterator

import networkx as nx

from benchmarks import dated
from benchmarks.measure import Row
from benchmarks.node_growth import compared, hidden

MODEL = "duplication"


def run(quick: bool) -> Iterator[Row]:
    for nodes, retain in [(200, 0.4)] if quick else [(500, 0.3), (500, 0.45), (500, 0.6), (5000, 0.4)]:
        graphs = [nx.duplication_divergence_graph(nodes, retain, seed) for seed in range(1 if quick else 5)]
        yield Row(
            f"`duplication_divergence_graph({nodes}, {retain})`",
            compared([hidden(g, 0) for g in graphs], MODEL),
        )
    for name in () if quick else dated.index().query("domain == 'protein'").index:
        network = next(dated.networks(name))
        result = network.infer(model=MODEL)
        found = dated.scores(result.edges, network.table["time"]) | result.summary
        text = "{assessment}; {accuracy:.3f} (expected {expected_accuracy:.3f}), coverage {coverage:.2f}"
        text += " at width {width:.2f}"
        yield Row(name, f"{text.format(**found)}; onion {dated.index()['onion'][name]:.3f}")
