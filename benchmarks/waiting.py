"""What users wait for: large networks with no options, the same with dates, and thousands of small ones.

Unless a case says otherwise, a run is a new process, from file to file, with its kernels compiled already.
"""

import json
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated
from benchmarks.measure import RETROGRAPH, Row, Skipped, Usage, in_fresh_process

_DATED_SHARE = 0.1
_JOINED = ("cite_us_supreme_court", "simplewiki_first10k")
"""Together they are larger than any one real network that we have."""
_CASCADES = {"spread": {}, "attachment": {"gamma": 0.5}}


def _file_to_file(folder: Path, *options: str | Path) -> Usage:
    """The quicker of two runs, so that the first may compile."""
    command = [*RETROGRAPH, "infer", folder / "in.csv", "-o", folder / "out.csv", "-q", "--seed", "1"]
    return min(in_fresh_process([*command, "--summary", folder / "run.json", *options]) for _ in range(2))


def _quality(folder: Path, truth: pd.Series, group: pd.Series | None = None) -> str:
    """Of the last run, on the rows that `truth` has."""
    edges = pd.read_csv(folder / "out.csv").loc[truth.index]
    if len(truth) < edges["high"].max() and group is None:  # ranks among the undated edges alone
        edges[["low", "high"]] = np.searchsorted(np.sort(edges["time"]), edges[["low", "high"]])
    pieces = [edges] if group is None else [own for _, own in edges.groupby(group)]
    found = pd.DataFrame([dated.scores(own, truth[own.index]) for own in pieces]).mean()
    model = json.loads((folder / "run.json").read_text())["model"]
    return model + ", accuracy {accuracy:.3f}, coverage {coverage:.2f} at width {width:.2f}".format(**found)


def _large(name: str, table: pd.DataFrame, folder: Path) -> Iterator[Row]:
    """A row with no options, and then one with dates."""
    table[["source", "target"]].to_csv(folder / "in.csv", index=False)
    known = table.sample(frac=_DATED_SHARE, random_state=1)
    known[["source", "target", "time"]].to_csv(folder / "known.csv", index=False)
    onion = _file_to_file(folder, "--method", "onion")
    for case, options, truth in (
        (f"{name}, {len(table):,} edges, no options", (), table["time"]),
        ("the same with a tenth dated", ("--known", folder / "known.csv"), table["time"].drop(known.index)),
    ):
        ours = _file_to_file(folder, *options)
        cost = (
            f"{ours.seconds / onion.seconds:.1f} times onion ({ours.seconds:.1f} s, {ours.megabytes:.0f} MB)"
        )
        yield Row(case, f"{cost}; {_quality(folder, truth)}")


def _clustered(edges: int) -> pd.DataFrame:
    """Teams of 2 to 6, who pick old members by their ties, and friends of those. No model here grows it."""
    rng, graph, members = np.random.default_rng(1), nx.Graph([(0, 1)]), [0, 1]
    rows = [(0, 1)]
    while len(rows) < edges:
        team = [members[rng.integers(len(members))]]
        for draw in rng.random(rng.integers(1, 6)):
            team.append(len(graph) + len(team) if draw < 0.4 else members[int(draw * 1e9) % len(members)])
        for i, one in enumerate(team):
            for other in team[:i]:
                if one != other and not graph.has_edge(one, other):
                    graph.add_edge(one, other)
                    rows.append((one, other))
        members += team
    ends = rng.permuted(rng.permutation(np.max(rows) + 1)[np.array(rows)], axis=1)
    table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "time": range(len(ends))})
    return table.sample(frac=1, random_state=1, ignore_index=True)


def _side_by_side(*names: str) -> pd.DataFrame:
    """Real networks as one, without direction. Each time becomes its share of that network's history."""
    tables = [next(dated.networks(name)).bare().table for name in names]
    for number, table in enumerate(tables):
        table[["source", "target"]] += number * 10**6
        table["time"] = table["time"].rank(pct=True)
    return pd.concat(tables, ignore_index=True)


def _cascades(count: int, model: str, folder: Path) -> Row:
    grow = partial(rg.simulate, model=model, **_CASCADES[model])
    grow(100 * count, seed=1)[["source", "target"]].to_csv(folder / "in.csv", index=False)
    one = _file_to_file(folder)
    table = pd.concat([grow(100, seed=i).assign(cascade=i) for i in range(count)])
    table = table.sample(frac=1, random_state=1, ignore_index=True)
    table.drop(columns="time").to_csv(folder / "in.csv", index=False)
    many = _file_to_file(folder, "--by", "cascade")
    cost = f"{many.seconds / one.seconds:.1f} times one tree of {100 * count:,} ({many.seconds:.1f} s)"
    quality = _quality(folder, table["time"], table["cascade"])
    return Row(f"{count:,} cascades of 100 edges, grown by {model}, with `--by`", f"{cost}; {quality}")


def _small_groups(count: int, direction: str) -> Row:
    """Within this process and in CPU time, so that neither the start nor other work hides a cost."""

    def cost(networks: int, size: int) -> float:
        new = np.tile(np.arange(1, size + 1), networks)
        table = pd.DataFrame({"source": np.random.default_rng(1).integers(new), "target": new})
        table["tree"] = np.repeat(np.arange(networks), size)
        begin = time.process_time()
        rg.infer(table, by="tree", model="learned", direction=direction, seed=1, jobs=1)
        return time.process_time() - begin

    cost(2, 20)  # compiles
    one, many = cost(1, 20 * count), cost(count, 20)
    return Row(
        f"{count:,} trees of 20 edges under learned, direction {direction}, with `--by`",
        f"{many / one:.1f} times one tree of {20 * count:,} ({many:.1f} s; the goal is at most 5 times)",
    )


def run(quick: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from _large("simulated teams", _clustered(3000 if quick else 300_000), folder)
        if not quick:
            yield next(_large("simulated teams", _clustered(1_000_000), folder))
        yield from (_cascades(20 if quick else 2000, model, folder) for model in _CASCADES)
        yield from (_small_groups(50 if quick else 5000, direction) for direction in ("none", "old-to-new"))
        try:
            largest = [] if quick else dated.index().query("domain != 'cascade'")["edges"].nlargest(2).index
        except Skipped as reason:
            yield Row("the largest real networks", f"skipped: {reason}")
            return
        for real in largest:
            yield from _large(f"`{real}` without its direction", _side_by_side(real), folder)
        if not quick:
            yield from _large(" and ".join(_JOINED), _side_by_side(*_JOINED), folder)
