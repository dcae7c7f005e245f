"""A converged posterior of a million edges with loops, from file to file. Takes about ten minutes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import retrograph as rg
from benchmarks.measure import RETROGRAPH, Row, Usage, in_fresh_process
from benchmarks.sampling import state


def _infer(edges: int, folder: Path) -> tuple[dict[str, Any], Usage, str]:
    graph, table, summary = folder / "graph.csv", folder / "edges.csv", folder / "run.json"
    truth = rg.simulate(edges, gamma=0.5, b=0.75, seed=1, output=graph)
    options = ("--gamma", "0.5", "--seed", "1", "--jobs", "2", "--quiet")
    usage = in_fresh_process([*RETROGRAPH, "infer", graph, "-o", table, "--summary", summary, *options])
    covered = "{coverage:.1%} at width {width:.2f}".format(**rg.score(table, truth))
    return json.loads(summary.read_text()), usage, covered


def run(quick: bool) -> Iterator[Row]:
    edges = 10_000 if quick else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        _infer(1000, Path(folder))  # compile
        (small, _, _), (large, usage, coverage) = (_infer(n, Path(folder)) for n in (edges // 10, edges))
    case = f"T = {edges:,}, γ = 0.5, b = 0.75, two threads"
    yield Row(case, f"{state(large)}; {usage.seconds / 60:.1f} min in all")
    yield Row("its peak memory", f"{usage.megabytes / 1000:.2f} GB")
    yield Row("true times within its 90% intervals", coverage)
    less, more = (run["sampling_seconds"] / run["ess_median"] / run["edges"] for run in (small, large))
    yield Row("its cost per edge and effective sample", f"{more / less:.2f} times that at a tenth")
