"""Two or three dated snapshots of each model's own graphs, against the rule: by stage, and then by onion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.dated import date_width, rank_width
from benchmarks.evidence import GROWTH
from benchmarks.measure import Row
from retrograph.scoring import pair_accuracy

_FORMAT = (
    "coverage {coverage:.3f} at width {width:.2f}, "
    "accuracy {accuracy:.3f}, expected {expected:.3f}, by hand {by_hand:.3f}; "
    "dates covered between the snapshots {between:.2f} at width {width_between:.2f}, "
    "and beyond them {beyond:.2f} at {width_beyond:.2f}"
)


def _trial(model: str, count: int, edges: int, seed: int) -> dict[str, float]:
    """Time goes as a power of the rank, from a history that speeds up to one that slows down."""
    truth, rng = rg.simulate(edges, model=model, seed=seed, **GROWTH[model]), np.random.default_rng(seed)
    ends, rank = truth[["source", "target"]], truth["time"].to_numpy()
    power, sizes = rng.uniform(0.4, 1.3), np.arange(1, count + 1) * edges // (count + 1)
    dates, taken = (20 * (own / edges) ** power for own in (rank + 0.5, sizes))
    snapshots = {date: ends[rank < size] for date, size in zip(taken, sizes, strict=True)}
    result = rg.infer(ends, model=model, repeats="keep", snapshot=snapshots, seed=seed, jobs=1)
    scores, stage = rg.score(result, truth), np.searchsorted(sizes, rank, "right")
    onion = rg.infer(ends, method="onion", repeats="keep").edges["time"].to_numpy()
    covered = ((result.edges["date_low"] <= dates) & (dates <= result.edges["date_high"])).to_numpy()
    inner = (stage > 0) & (stage < count)
    return {
        "coverage": scores["coverage"],
        "width": rank_width(result.edges),
        "accuracy": scores["pair_accuracy"],
        "expected": result.summary["expected_accuracy"],
        "by_hand": pair_accuracy(onion + edges * stage, rank.astype(float)),
        "between": covered[inner].mean(),
        "beyond": covered[~inner].mean(),
        "width_between": date_width(result.edges[inner], np.ptp(dates)),
        "width_beyond": date_width(result.edges[~inner], np.ptp(dates)),
    }


def run(quick: bool) -> Iterator[Row]:
    edges, graphs = (100, 2) if quick else (600, 20)
    for model in GROWTH:
        for count in 2, 3:
            found = pd.DataFrame([_trial(model, count, edges, seed) for seed in range(graphs)])
            yield Row(f"{model}, {count} snapshots", _FORMAT.format(**found.mean()))
