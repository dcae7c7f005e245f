"""How often true dates are called suspect, and how often planted placeholders and slips are found."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from benchmarks import real_data
from benchmarks.measure import Row, shared
from retrograph.io.dates.periods import days_of
from retrograph.io.dates.suspects import find_suspects

SIZES = (5, 10, 30, 200)
Pool = tuple[str, np.ndarray, bool]
"""The kind of axis, all true dates of one set, and whether they are of the calendar."""
Fault = Callable[[float, np.random.Generator], float]


def _mistyped(year: int, rng: np.random.Generator) -> int:
    """A digit doubled, left out or replaced, or two swapped."""
    text, at = str(year), rng.integers(4)
    left, right, swap = text[:at], text[at + 1 :], min(at, 2)
    swapped = text[:swap] + text[swap + 1] + text[swap] + text[swap + 2 :]
    return int(
        rng.choice([left + 2 * text[at] + right, left + right, f"{left}{rng.integers(10)}{right}", swapped])
    )


def _day(text: str) -> Fault:
    return lambda *_: days_of([text])[0]


def _in_mistyped_year(day: float, rng: np.random.Generator) -> float:
    year = int(1970 + day / 365.2425)
    return day + round((_mistyped(year, rng) - year) * 365.2425)


FAULTS: dict[str, dict[str, Fault]] = {
    "years": {
        "9999": lambda *_: 9999,
        "0": lambda *_: 0,
        "a 0 too many": lambda year, _: 10 * year,
        "any slip": lambda year, rng: _mistyped(int(year), rng),
    },
    "calendar dates": {
        **{text: _day(text) for text in ("9999-12-31", "1900-01-01", "1970-01-01")},
        "any slip in the year": _in_mistyped_year,
    },
    "Unix times": {"0": lambda *_: 0, "a 0 too many": lambda time, _: 10 * time},
}


def pools() -> Iterator[Pool]:
    """Every set as it is written. Days and Unix times count as calendar dates too, and minutes as seconds."""
    folder = shared("data/dated")
    for own in pd.read_csv(folder / "INDEX.tsv", sep="\t").itertuples():
        file = f"{own.name}.nodes.csv.gz" if own.dated == "nodes" else f"{own.name}.csv.gz"
        dates, unit = pd.read_csv(folder / file)["time"].dropna().to_numpy(float), own.time_unit
        unix = unit.startswith("unix")
        yield "years" if unit.startswith("year") else "Unix times" if unix else "other numbers", dates, False
        if unix or "1970" in unit:
            yield "calendar dates", dates / (86_400 if unix else 1), True
        if unit.startswith("minutes"):
            yield "other numbers", np.round(60 * dates), False
    for name in real_data.TREES:
        dates = real_data.load(name).node_dates
        yield "trees", dates[~np.isnan(dates)], name == "measles"


def _flagged(dates: np.ndarray, calendar: bool) -> np.ndarray:
    return find_suspects(dates, dates, calendar)


def _false_alarms(sets: list[Pool], size: int, repeats: int, rng: np.random.Generator) -> np.ndarray:
    """By set: the share of samples in which some true date is called suspect."""
    return np.array(
        [
            np.mean([_flagged(_sample(dates, size, rng), calendar).any() for _ in range(repeats)])
            for _, dates, calendar in sets
        ]
    )


def _sample(dates: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    return rng.choice(dates, min(size, len(dates)), replace=False)


def _found(sets: list[Pool], fault: Fault, size: int, repeats: int, rng: np.random.Generator) -> float:
    """Of the planted dates that lie over one span beyond the others, since nearer ones do little harm."""
    found = []
    for _, dates, calendar in sets * repeats:
        sample = _sample(dates, size, rng)
        sample[0] = fault(sample[0], rng)
        if max(sample[0] - sample[1:].max(), sample[1:].min() - sample[0]) > np.ptp(sample[1:]):
            found.append(_flagged(sample, calendar)[0])
    return float(np.mean(found))


def run(quick: bool) -> Iterator[Row]:
    rng, repeats, sets = np.random.default_rng(0), 3 if quick else 300, list(pools())
    sizes = f"of {', '.join(map(str, SIZES))} dates"
    for kind in dict.fromkeys(kind for kind, _, _ in sets):
        own = [pool for pool in sets if pool[0] == kind]
        rates = [_false_alarms(own, size, repeats, rng) for size in SIZES]
        cells = ", ".join(f"{rate.mean():.2%} ({rate.max():.1%})" for rate in rates)
        whole = sum(_flagged(dates, calendar).any() for _, dates, calendar in own)
        yield f"{kind}, {len(own)} sets: false alarms (worst set) {sizes}", f"{cells}; {whole} whole sets"
        for name, fault in FAULTS.get(kind, {}).items():
            shares = (_found(own, fault, size, repeats // 3, rng) for size in SIZES)
            yield f"{kind}: {name} found, {sizes}", ", ".join(f"{share:.0%}" for share in shares)
