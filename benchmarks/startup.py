"""How long a command takes to start: its help, a first run that compiles, and a later one."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import retrograph as rg
from benchmarks.measure import RETROGRAPH, Row, in_fresh_process


def _best(*command: str | Path, env: dict[str, str] | None = None) -> float:
    return min(in_fresh_process(command, env).seconds for _ in range(3))


def run(quick: bool) -> Iterator[Row]:
    bare, imports = _best(sys.executable, "-c", ""), _best(sys.executable, "-c", "import numba, pandas")
    shown = _best(*RETROGRAPH, "--help")
    yield Row("`--help`", f"{shown:.2f} s, {shown / bare:.1f} times Python's own start", "0.2 s")
    for case, edges, b in [] if quick else [("100 edges with loops", 100, 0.75), ("a tree of 500", 500, 1)]:
        with tempfile.TemporaryDirectory() as folder:
            graph, env = Path(folder, "graph.csv"), {"NUMBA_CACHE_DIR": folder}
            rg.simulate(edges, gamma=0.5, b=b, seed=1, output=graph)
            command = (*RETROGRAPH, "infer", graph, "-o", Path(folder, "edges.csv"), "--seed", "1", "-q")
            first, later = in_fresh_process(command, env).seconds, _best(*command, env=env)
        yield Row(f"{case}, no options: compiling in the first run", f"{first - later:.1f} s", "20 s")
        yield Row(
            "a later run", f"{later:.2f} s, {later / imports:.1f} times importing Numba and pandas", "1.5 s"
        )
