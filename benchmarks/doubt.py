"""What `auto` promises, scores and covers where a model takes a network that it did not grow.

The same on the models' own graphs shows what that caution costs.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated, lookalikes
from benchmarks.choice import PARAMETERS
from benchmarks.measure import Row
from retrograph.core.run import Run
from retrograph.io.readers.graph import read_graph
from retrograph.models.choice import choose_model
from retrograph.models.problem import Problem

_FORMAT = "promise {promise:.3f}, accuracy {accuracy:.3f}, coverage {coverage:.3f}, width {width:.2f}"
_LARGEST_CUT = 40_000


def _taken(networks: Iterable[dated.Network]) -> Iterator[dated.Network]:
    """Those that `auto` gives to a law of growth."""
    for network in networks:
        graph = read_graph(network.table[["source", "target"]], direction=network.direction, repeats="keep")
        with Run(0, 1) as run:
            if choose_model(Problem(graph), run).model.grows:
                yield network


def _scores(network: dated.Network, result: rg.Result) -> dict[str, float]:
    return dated.scores(result.edges, network.table["time"]) | {
        "promise": result.summary["expected_accuracy"]
    }


def _row(case: str, networks: Iterable[dated.Network]) -> Row:
    rows, named, verdicts = [], [], Counter[str]()
    for network in networks:
        result = network.infer(jobs=1)
        verdicts["{model} {assessment}".format(**result.summary)] += 1
        rows.append(_scores(network, result))
        if result.summary["assessment"] == "doubtful":
            result = network.infer(jobs=1, model=result.summary["model"])
        named.append(_scores(network, result))
    if not rows:
        return Row(case, "no law of growth took any")
    found, at_its_word = (_FORMAT.format(**pd.DataFrame(own).mean()) for own in (rows, named))
    least = min(own["coverage"] for own in rows)
    taken = ", ".join(f"{count} {name}" for name, count in verdicts.most_common())
    return Row(case, f"{found}, least coverage {least:.2f}; at its word {at_its_word}; {taken}")


def _beginnings(size: int) -> Iterator[dated.Network]:
    """The first edges of each real network, which are few enough to pass for a model's."""
    for name in dated.index().query(f"edges < {_LARGEST_CUT}").index:
        network = next(dated.networks(name))
        table = network.table.sort_values("time", kind="stable").head(size).sample(frac=1, random_state=1)
        if table["time"].nunique() > 3:
            yield network._replace(table=table)


def _own(model: str, count: int, rng: np.random.Generator) -> Iterator[dated.Network]:
    for seed in range(count):
        table = rg.simulate(400, model=model, seed=seed, **PARAMETERS[model](rng))
        direction = "new-to-old" if "citing" in table else "none"
        table = table.rename(columns={"citing": "source", "cited": "target"})
        yield dated.Network(
            model, "", model, direction, table.set_axis(["source", "target", "time"], axis=1), None
        )


def run(quick: bool) -> Iterator[Row]:
    count, (rng, *others) = 2 if quick else 20, np.random.default_rng(1).spawn(4)
    meetings = (lookalikes.contacts(rng) for _ in range(50 * count))
    yield _row("dense contacts that a law of growth takes", islice(_taken(meetings), count))
    yield _row("libraries, rewritten", (lookalikes.library(others[0]) for _ in range(count)))
    yield _row("packages in layers", (lookalikes.packages(others[0]) for _ in range(count)))
    yield _row("real imports without their cycles", lookalikes.programs(others[0]))
    crowds = (network for _ in range(count) for network in lookalikes.crowds(others[1]))
    yield _row("parts of real crowds that a law of growth takes", _taken(crowds))
    for size in () if quick else (40, 100, 300):
        yield _row(
            f"the first {size} edges of real networks, where one takes them", _taken(_beginnings(size))
        )
    for model in PARAMETERS:
        yield _row(f"graphs of {model}, 400 edges", _own(model, 2 * count, others[2]))
