"""Small results of real runs, each with 100 histories, so that `draws()` shows what an answer rests on."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from benchmarks import outbreaks


def line_list(seed=0, cases=60):
    rng = np.random.default_rng(seed)
    table = outbreaks.outbreak(rng, cases, imports=0.1)
    return pd.DataFrame(
        {
            "case": table["case"].map("c{:.0f}".format),
            "infector": table["infector"].map("c{:.0f}".format, na_action="ignore"),
            "onset": pd.to_datetime(table["onset"].where(rng.random(len(table)) < 0.7) + 18_320, unit="D"),
            "district": rng.choice(["north", "=south", None], len(table)),
        }
    )


def loopy():
    table = rg.simulate(90, model="barabasi-albert", triads=0.8, seed=3)
    table = pd.concat([table, table[:5], table[:2].assign(target=table["source"][:2])], ignore_index=True)
    return table.assign(tie=np.arange(len(table)) % 3)


def wards():
    return pd.concat([line_list(seed, 25).assign(ward=name) for seed, name in enumerate("AB")])


RUNS = {
    "line list": lambda: (line_list(), {"known": "onset"}),
    "loopy": lambda: (loopy().drop(columns="time"), {"model": "learned", "repeats": "keep"}),
    "loopy, dated": lambda: (
        loopy().eval("time = 1990 + time / 5").assign(time=lambda t: t["time"].where(t.index % 4 == 1)),
        {"model": "learned", "repeats": "keep", "known": "time"},
    ),
    "wards": lambda: (wards(), {"known": "onset", "by": "ward"}),
    "wards, undated": lambda: (wards().drop(columns="onset"), {"by": "ward", "model": "spread"}),
}


@pytest.fixture(scope="session")
def run():
    @cache
    def result(name):
        graph, options = RUNS[name]()
        return rg.infer(graph, samples=100, seed=1, **options)

    return result


@pytest.fixture(params=RUNS)
def any_run(request, run):
    return run(request.param)


@pytest.fixture
def cases():
    return line_list()
