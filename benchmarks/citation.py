"""The citation model on the directed real citation networks, and on a million simulated arcs."""

import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated
from benchmarks.measure import RETROGRAPH, Row, in_fresh_process
from retrograph.core.components import Component
from retrograph.core.run import Run
from retrograph.dating.tables import draw_field
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.springs import Springs
from retrograph.io.readers.graph import read_graph
from retrograph.models.citation.inference import Noise, citation_field
from retrograph.models.citation.lags import Shape, distinct_arcs, fit_lags
from retrograph.scoring import pair_accuracy

_NOISES = [Noise(*values) for values in product((0.45, 0.53, 0.62, 0.72, 0.85), (0.0, 20.0, 40.0))]
_SHAPES = [Shape()] + [
    Shape()._replace(**{name: value * factor})
    for name, value in Shape()._asdict().items()
    for factor in (0.5, 2)
]
_FORMAT = "accuracy {accuracy:.3f}, coverage {coverage:.3f}, width {width:.2f}"


def _headed(network: dated.Network) -> pd.DataFrame:
    return network.table[["source", "target"]].set_axis(["citing", "cited"], axis=1)


def _as_a_user(networks: list[dated.Network]) -> Iterator[Row]:
    rows = {}
    for network in networks:
        result, about = rg.infer(_headed(network), seed=1), dated.index().loc[network.name]
        whole = Component.of(read_graph(_headed(network)))
        springs = Springs(whole.ends, whole.n_nodes).at_rest()[whole.ends].max(axis=1)
        rows[network.name] = dated.scores(result.edges, network.table["time"]) | {
            "springs": pair_accuracy(springs, network.table["time"].to_numpy(float)),
            "release": about["released_accuracy"],
            "onion": about["onion"],
        }
    table = pd.DataFrame(rows).T
    for name, row in (*table.iterrows(), ("mean", table.mean())):
        others = "; springs {springs:.3f}, release {release:.3f}, onion {onion:.3f}"
        yield Row(name, (_FORMAT + others).format(**row))


def _out_of_fold(networks: list[dated.Network]) -> Row:
    """Each network gets the constants that the others would choose: no two are of one family."""
    with Run(1) as run:
        graphs = [Evidence(read_graph(_headed(network))) for network in networks]
        wholes = [graph.whole for graph in graphs]
        times = [network.table["time"] for network in networks]
        fits = [[fit_lags(distinct_arcs(whole), run, shape) for shape in _SHAPES] for whole in wholes]
        accuracy = np.array(
            [
                [pair_accuracy(lags.heights[whole.ends].max(axis=1), time.to_numpy(float)) for lags in own]
                for whole, time, own in zip(wholes, times, fits, strict=True)
            ]
        )

        def scores(i: int, shape: int, noise: Noise) -> dict[str, float]:
            edges = draw_field(
                citation_field(graphs[i], fits[i][shape], noise), graphs[i], run, 100
            ).estimate.edges
            return dated.scores(pd.DataFrame(edges._asdict()).rename(columns={"mean": "time"}), times[i])

        every = range(len(networks))
        miss = np.array([[abs(scores(i, 0, noise)["coverage"] - 0.9) for noise in _NOISES] for i in every])
        shapes, noises = (
            (accuracy.sum(axis=0) - accuracy).argmax(axis=1),
            (miss.sum(axis=0) - miss).argmin(axis=1),
        )
        found = pd.DataFrame([scores(i, shapes[i], _NOISES[noises[i]]) for i in every])
    return Row("mean, with constants chosen on the other networks", _FORMAT.format(**found.mean()))


def _large(arcs: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        graph, table = Path(folder, "in.csv"), Path(folder, "out.csv")
        truth = rg.simulate(arcs, model="citation", seed=1, output=graph)
        command = [*RETROGRAPH, "infer", graph, "-o", table, "-q"]
        onion, ours = in_fresh_process([*command, "--method", "onion"]), in_fresh_process(command)
        quality = _FORMAT.format(**dated.scores(pd.read_csv(table), truth["time"]))
    cost = f"{ours.seconds:.0f} s, {ours.seconds / onion.seconds:.1f} times onion, {ours.megabytes:.0f} MB"
    return Row(f"{arcs:,} simulated arcs, from file to file", f"{cost}; {quality}")


def run(quick: bool) -> Iterator[Row]:
    yield _large(10_000 if quick else 1_000_000)
    sets = dated.index().query("domain == 'citation' and direction == 'new-to-old'")["edges"]
    networks = [next(dated.networks(name)) for name in (sets.nsmallest(2) if quick else sets).index]
    yield from _as_a_user(networks)
    yield _out_of_fold(networks)
