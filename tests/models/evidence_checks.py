"""What holds of any result's histories, checked through the public interface alone."""

import numpy as np
import pandas as pd
import pytest


def _pairs(table):
    return pd.MultiIndex.from_arrays(np.sort(table[["source", "target"]].to_numpy(), axis=1).T)


def _bounds(result, known):
    """Which table is dated, its dated rows, and their earliest and latest dates."""
    if isinstance(known, dict):
        table, (low, high) = (
            pd.DataFrame(known.keys(), columns=["source", "target"]),
            np.array([*known.values()]).T,
        )
    else:
        table, low, high = known, known["time"].to_numpy(), known["time"].to_numpy()
    if "node" in table:
        return "nodes", pd.Index(result.nodes["node"]).get_indexer(table["node"]), low, high
    return "edges", _pairs(result.edges).get_indexer_for(_pairs(table)), low, high


def drawn(result, of, column, n):
    return result.draws(n, of)[column].to_numpy().reshape(n, -1)


def breaks(result, known=None, snapshot=None, n=100):
    """Whether any history goes against the order of the dates, or does not begin with the snapshot."""
    ranks = result.histories(n)
    assert (np.sort(ranks) == np.arange(len(result.edges))).all()
    if snapshot is not None:
        wanted, pairs = sorted(_pairs(snapshot)), _pairs(result.edges)
        if any(sorted(pairs[own < len(snapshot)]) != wanted for own in ranks):
            return True
    if known is None:
        return False
    of, rows, low, high = _bounds(result, known)
    earlier, later = np.nonzero(high[:, None] < low)
    if of == "nodes" and result.summary["direction"] == "new-to-old":  # a source is there before it is cited
        cites = result.nodes["node"].isin(result.edges["source"]).to_numpy()[rows]
        earlier, later = earlier[cites[earlier]], later[cites[earlier]]
    times = drawn(result, of, "time", n)[:, rows]
    return bool((times[:, earlier] > times[:, later]).any())


def assert_kept(result, known=None, snapshot=None, n=100):
    assert not breaks(result, known, snapshot, n)
    if known is None:
        return
    of, rows, low, high = _bounds(result, known)
    dates = {name: drawn(result, name, "date", n) for name in ("edges", "nodes")}
    assert ((low <= dates[of][:, rows]) & (dates[of][:, rows] <= high)).all()
    assert not (
        np.diff(np.take_along_axis(dates["edges"], np.argsort(result.histories(n)), axis=1)) < 0
    ).any()
    for end in ("source", "target"):
        assert not (
            dates["nodes"][:, pd.Index(result.nodes["node"]).get_indexer(result.edges[end])] > dates["edges"]
        ).any()


def assert_tables_match(result):
    """Within five Monte Carlo errors, of as many independent draws as the worst edge has."""
    n = len(result.histories())
    size = min(n, result.summary["ess_min"] or n)
    for of in ("edges", "nodes"):
        table, times = getattr(result, of), drawn(result, of, "time", n)
        assert (np.abs(times.mean(axis=0) - table["time"]) < 5 * table["sd"] / size**0.5 + 0.05).all()
        assert ((table["low"].to_numpy() <= times) & (times <= table["high"].to_numpy())).mean() > 0.88
        assert times.std(axis=0).mean() == pytest.approx(table["sd"].mean(), rel=0.05)
        if "date" in table:
            dates = drawn(result, of, "date", n)
            assert (
                (dates < table["date"].to_numpy()).mean() < 0.52 > (dates > table["date"].to_numpy()).mean()
            )
            assert (
                (table["date_low"].to_numpy() <= dates) & (dates <= table["date_high"].to_numpy())
            ).mean() > 0.88
    p_first = result.edges["p_first"]
    assert (
        np.abs((result.histories() == 0).mean(axis=0) - p_first) < 5 * np.sqrt((p_first + 1 / size) / size)
    ).all()
