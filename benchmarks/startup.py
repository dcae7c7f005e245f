"""How long a command takes to start: its help, a first run with nothing compiled, and a later one."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

import retrograph as rg
from benchmarks import release
from benchmarks.measure import RETROGRAPH, Row, in_fresh_process


def _best(*command: str | Path, env: dict[str, str] | None = None) -> float:
    return min(in_fresh_process(command, env).seconds for _ in range(3))


def _first_and_later(graph: Path, env: dict[str, str]) -> str:
    with tempfile.TemporaryDirectory() as cache:
        command = (*RETROGRAPH, "infer", graph, "-o", Path(cache, "edges.csv"), "--seed", "1", "-q")
        env = env | {"NUMBA_CACHE_DIR": cache}
        first, later = in_fresh_process(command, env).seconds, _best(*command, env=env)
    return f"the first run takes {first / later:.1f} times a later one ({first:.1f} s and {later:.2f} s)"


def run(quick: bool) -> Iterator[Row]:
    bare, shown = _best(sys.executable, "-c", ""), _best(*RETROGRAPH, "--help")
    yield Row("`--help`", f"{shown:.2f} s, {shown / bare:.1f} times Python's own start")
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "graph.csv")
        nx.write_edgelist(nx.karate_club_graph(), graph, delimiter=",", data=False)
        yield Row("the karate club", _first_and_later(graph, {}))
        if quick:
            return
        yield Row("the same in the first release", _first_and_later(graph, release.environment()))
        for case, options in (
            ("1,000 citations", {"edges": 1000, "model": "citation"}),
            ("an attachment tree of 500 edges", {"edges": 500, "gamma": 0.5}),
            ("100 edges of attachment with loops", {"edges": 100, "gamma": 0.5, "b": 0.75}),
            ("2,000 edges of attachment with loops", {"edges": 2000, "gamma": 0.5, "b": 0.75}),
        ):
            rg.simulate(**options, seed=1, output=graph)
            yield Row(case, _first_and_later(graph, {}))
