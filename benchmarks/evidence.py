"""Each model on its own graphs, with a snapshot or 40 dates: coverage, and the accuracy promised and reached.

`python -m benchmarks.evidence MODEL ...` takes only some.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.measure import Row

_GROWTH: dict[str, dict[str, Any]] = {
    "attachment": {"gamma": 0.5, "b": 0.7},
    "spread": {},
    "barabasi-albert": {},
    "citation": {},
    "noisy-tree": {},
    "duplication": {},
}


def evidence(truth: pd.DataFrame, kind: str, rng: np.random.Generator, dates: int = 40) -> dict[str, Any]:
    """Options of `infer`."""
    if kind == "snapshot":
        return {"snapshot": truth.loc[truth["time"] < len(truth) // 2, ["source", "target"]]}
    if kind == "edge dates":
        repeated = pd.DataFrame(np.sort(truth[["source", "target"]])).duplicated(keep=False).to_numpy()
        return {"known": truth[~repeated].sample(dates, random_state=rng)}
    if kind == "node dates":
        first = node_times(truth)
        return {"known": first.sample(min(dates, len(first)), random_state=rng)}
    return {}


def node_times(truth: pd.DataFrame) -> pd.DataFrame:
    """That of each node's first edge. With arcs, of its first to an older node, if it has any."""
    ends = ["source"] if truth.attrs.get("direction") else ["source", "target"]
    return truth.melt("time", ends, value_name="node").groupby("node")["time"].min().reset_index()


def _trial(model: str, kind: str, edges: int, seed: int) -> dict[str, float]:
    truth = rg.simulate(edges, model=model, seed=seed, **_GROWTH[model])
    given, begun = evidence(truth, kind, np.random.default_rng(seed)), time.process_time()
    result = rg.infer(truth[["source", "target"]], model=model, repeats="keep", seed=seed, **given)
    scores, known = rg.score(result, truth), result.summary["known"] or {}
    return {name: scores[name] for name in ("coverage", "pair_accuracy", "date_coverage")} | {
        "expected": result.summary["expected_accuracy"],
        "conditioned": known.get("conditioned"),
        "converged": result.summary["converged"],
        "seconds": time.process_time() - begun,
    }


def _rows(model: str, edges: int = 600, graphs: int = 12) -> Iterator[Row]:
    for kind in ("nothing", "snapshot", "edge dates", "node dates"):
        found = pd.DataFrame([_trial(model, kind, edges, seed) for seed in range(graphs)]).astype(float)
        text = "coverage {coverage:.3f} ± {error:.3f}, accuracy {pair_accuracy:.3f}, expected {expected:.3f}"
        text += ", dates covered {date_coverage:.2f}, conditioned {conditioned:.0%}" * ("dates" in kind)
        text += ", converged {converged:.0%}, {seconds:.1f} s"
        yield Row(f"{model}, {kind}", text.format(**found.mean(), error=found["coverage"].sem()))


def run(quick: bool) -> Iterator[Row]:
    for model in _GROWTH:
        yield from _rows(model, 100, 2) if quick else _rows(model)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        for row in _rows(name):
            print(f"| {row.case} | {row.measured} |", flush=True)
