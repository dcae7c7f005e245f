"""What the summary, the terminal and the report say of the laws."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from retrograph.core.charts import ACCENT, INK, Chart, Panel, Series
from retrograph.core.estimate import TAIL
from retrograph.core.graph import Graph
from retrograph.io.context import counted
from retrograph.io.labels import distinct
from retrograph.models.delays.law import Law
from retrograph.models.delays.learning import Laws, Seen

_ARCS = "arcs"
_LEVELS = np.linspace(0.05, 0.95, 19)
_SCORES = ndtri((np.arange(20_000) + 0.5) / 20_000)


def entries(laws: Laws, step: float) -> dict[str, Any]:
    """The summary's `delays`: that of the arcs, and that to each related date by its column's name."""
    names, every = distinct([_ARCS, *laws.related]), [laws.arcs, *laws.related.values()]
    return {name: _entry(law, seen, step) for name, law, seen in zip(names, every, laws.seen, strict=True)}


def _entry(law: Law, seen: Seen, step: float) -> dict[str, Any]:
    order = np.argsort(seen.delay)
    share = np.cumsum(seen.weight[order]) / max(law.pairs, 1e-300)
    entry = {
        "pairs": round(law.pairs),
        "given": law.exact,
        "quantiles": law.warp.value(ndtri(_LEVELS)).tolist(),
        "quantiles_seen": seen.delay[order[np.searchsorted(share, _LEVELS)]].tolist()
        if law.pairs >= 1
        else None,
    }
    if law.exact:
        values = law.warp.value(_SCORES)
        figures = {
            "mean": float(f"{values.mean():.3g}"),
            "mean_interval": None,
            "sd": float(f"{values.std():.3g}"),
        }
        return figures | {"sd_interval": None} | entry
    return _moments(seen, step, law.expected.shared) | entry


def _moments(seen: Seen, step: float, shared: float) -> dict[str, Any]:
    """Those of the dated pairs. Siblings count for less than one each, by what they share."""
    delay, weight, pairs = seen.delay, seen.weight, max(float(seen.weight.sum()), 2.0)
    mean = float(np.average(delay, weights=weight))
    variance = float(np.average((delay - mean) ** 2, weights=weight)) * pairs / (pairs - 1)
    sizes = np.bincount(np.unique(seen.family, return_inverse=True)[1], weight)
    worth = max(pairs / (1 + shared * max(float(sizes @ sizes) / pairs - 1, 0)), 2)
    least, factor = max(variance, step**2 / 12), stdtrit(worth - 1, 1 - TAIL)
    kurtosis = max(float(np.average((delay - mean) ** 4, weights=weight)) / least**2, 3)
    error, ratio = factor * np.sqrt(least / worth), np.exp(factor * np.sqrt((kurtosis - 1) / worth) / 2)
    return {
        "mean": mean,
        "mean_interval": [float(mean - error), float(mean + error)],
        "sd": float(variance**0.5),
        "sd_interval": [float(variance**0.5 / ratio), float(least**0.5 * ratio)],
    }


def _figures(law: Mapping[str, Any], *values: float) -> list[str]:
    """All to the place that gives the law's deviation two digits, unless that is tiny beside its mean."""
    decimals = int(np.clip(1 - np.floor(np.log10(max(abs(law["mean"]) / 5, law["sd"], 1e-9))), 0, 9))
    return [f"{value:,.{decimals}f}" for value in values]


def _sentence(name: str, law: Mapping[str, Any], unit: str) -> str:
    what = "along an arc" if name == _ARCS else f"to {name!r}"
    basis = "as given" if law["given"] else f"from {counted(law['pairs'], 'pair')}"
    return f"{' ± '.join(_figures(law, law['mean'], law['sd']))}{unit} {what} ({basis})"


def _unit(summary: Mapping[str, Any]) -> str:
    return " days" * ((summary.get("known") or {}).get("unit") == "days")


def describe(summary: Mapping[str, Any]) -> list[str]:
    return [_sentence(name, law, _unit(summary)) for name, law in (summary.get("delays") or {}).items()]


def fit_lines(found: Mapping[str, Any]) -> Iterator[str]:
    for name, law in (found["delays"] or {}).items():
        yield f"delay        {_sentence(name, law, '')}"
        if not law["given"]:
            ends = _figures(law, *law["mean_interval"], *law["sd_interval"])
            yield "90% interval mean from {} to {}; deviation from {} to {}".format(*ends)
    yield f"assessment   {found['assessment']}: {found['reason']}"


def panels(summary: Mapping[str, Any], graph: Graph) -> list[Panel]:
    found, unit = [], _unit(summary)
    for name, law in (summary.get("delays") or {}).items():
        series = [Series("the law", "line", ACCENT, np.array(law["quantiles"]), _LEVELS)]
        if law["quantiles_seen"]:
            series.append(Series("dated pairs", "dots", INK, np.array(law["quantiles_seen"]), _LEVELS))
        text = f"The mean and deviation are {_sentence(name, law, unit)}."
        if law["mean_interval"]:
            text += " The mean's 90% interval is {} to {}.".format(*_figures(law, *law["mean_interval"]))
        title = "The delay from parent to child" if name == _ARCS else f"The delay to {name!r}"
        found.append(
            Panel(title, text, Chart(f"delay{unit and ', days'}", "share of delays up to this", series))
        )
    return found
