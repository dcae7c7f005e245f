"""Outbreaks and phylogenies with known dates, grown by processes that are not the spread model.

Every simulator returns a `DatedTree` whose node 0 is the root and whose parents precede their children.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class DatedTree(NamedTuple):
    parent: np.ndarray
    """-1 for the root."""
    date: np.ndarray


def outbreak(size: int, rng: np.random.Generator, *, finished: bool = True) -> DatedTree:
    """Who infected whom, in 1 to 20 linked towns, with superspreading and Gamma generation times."""
    while True:
        towns = int(rng.choice([1, 5, 20]))
        r0, dispersion, shape = rng.uniform(1.3, 3), 10 ** rng.uniform(-0.7, 0.7), rng.uniform(1, 6)
        travel, people = 10 ** rng.uniform(-2, -1), size / towns * (1.5 if finished else 10)
        infected = np.zeros(towns)
        contacts = [(0.0, -1, 0)]
        cases: list[tuple[int, float]] = []
        while contacts and (finished or len(cases) < size):
            date, source, town = heapq.heappop(contacts)
            if rng.random() < infected[town] / people:
                continue
            infected[town] += 1
            for _ in range(rng.poisson(rng.gamma(dispersion, r0 / dispersion))):
                target = rng.integers(towns) if rng.random() < travel else town
                heapq.heappush(contacts, (date + rng.gamma(shape, 1 / shape), len(cases), target))
            cases.append((source, date))
        if len(cases) >= size / 2:
            return DatedTree(*map(np.array, zip(*cases, strict=True)))


def sampled_outbreak(size: int, rng: np.random.Generator, *, finished: bool = True) -> DatedTree:
    """The phylogeny of some cases of an outbreak, whose lineages split at transmissions."""
    cases = outbreak(int(size * rng.uniform(1, 4)), rng, finished=finished)
    n = len(cases.parent)
    sampled = rng.choice(n, min(n, size // 2), replace=False)
    events = [(cases.date[v], cases.parent[v], v) for v in range(1, n)]
    events += [(cases.date[v] + rng.gamma(2, 0.5), v, -1) for v in sampled]
    parent, date, latest = [-1], [0.0], {0: 0}
    for when, host, infectee in sorted(events):
        parent.append(latest[host])
        date.append(when)
        latest[host] = latest[infectee] = len(parent) - 1
        if infectee < 0:  # a tip of its own, marked by hanging from the host's lineage
            parent.append(latest[host])
            date.append(np.nan)
    return _ancestry(np.array(parent), np.array(date), rng)


def birth_death(size: int, rng: np.random.Generator) -> DatedTree:
    """Lineages split and die at constant rates; some are sampled as they die."""
    while True:
        birth, sampling = rng.uniform(0.52, 0.75), rng.uniform(0.2, 1)
        parent, date, alive, now, tips = [-1], [0.0], [0], 0.0, 0
        while alive and tips < size // 2:
            now += rng.exponential(1 / len(alive))
            parent.append(alive.pop(rng.integers(len(alive))))
            date.append(now)
            if rng.random() < birth:
                alive += [len(parent) - 1] * 2
            elif rng.random() < sampling:
                parent.append(len(parent) - 1)
                date.append(np.nan)
                tips += 1
        if alive:
            return _ancestry(np.array(parent), np.array(date), rng)


def coalescent(size: int, rng: np.random.Generator) -> DatedTree:
    """Kingman's coalescent for tips sampled over a window of 0.3 to 10 times the population's time scale."""
    waiting = sorted(rng.uniform(0, 10 ** rng.uniform(-0.5, 1), size // 2))
    n = 2 * len(waiting) - 1
    parent, date = np.full(n, -1), np.zeros(n)
    lineages: list[int] = []
    now = waiting[-1]
    for v in range(n - 1, -1, -1):
        pairs = len(lineages) * (len(lineages) - 1) / 2
        now -= rng.exponential(1 / pairs) if pairs else np.inf
        if waiting and now < waiting[-1]:
            now = waiting.pop()
        else:
            parent[[lineages.pop(rng.integers(len(lineages))) for _ in range(2)]] = v
        date[v] = now
        lineages.append(v)
    return _unresolved(DatedTree(parent, date), rng)


def _ancestry(parent: np.ndarray, date: np.ndarray, rng: np.random.Generator) -> DatedTree:
    """The tree of the samples (the nodes dated NaN, which take their parent's date) and their forks."""
    sample = np.isnan(date)
    date = np.where(sample, date[parent], date)
    lines = np.zeros(len(parent), int)
    for v in range(len(parent) - 1, 0, -1):
        lines[parent[v]] += sample[v] or lines[v] > 0
    return _unresolved(_keep(DatedTree(parent, date), sample | (lines > 1)), rng)


def _unresolved(tree: DatedTree, rng: np.random.Generator) -> DatedTree:
    """Collapse up to 30% of the inner branches, the shortest, as sequences that cannot resolve them do."""
    inner = np.isin(np.arange(len(tree.parent)), tree.parent) & (tree.parent >= 0)
    length = tree.date - tree.date[tree.parent]
    return _keep(tree, ~(inner & (length < np.quantile(length[inner], rng.uniform(0, 0.3)))))


def _keep(tree: DatedTree, kept: np.ndarray) -> DatedTree:
    above = np.full(len(kept), -1)
    for v, p in enumerate(tree.parent[1:], 1):
        above[v] = p if kept[p] else above[p]
    number = np.append(np.cumsum(kept) - 1, -1)
    return DatedTree(number[above[kept]], tree.date[kept])


FAMILIES: dict[str, Callable[[int, np.random.Generator], DatedTree]] = {
    "transmission tree, finished": outbreak,
    "transmission tree, growing": lambda size, rng: outbreak(size, rng, finished=False),
    "outbreak phylogeny, finished": sampled_outbreak,
    "outbreak phylogeny, growing": lambda size, rng: sampled_outbreak(size, rng, finished=False),
    "birth–death phylogeny": birth_death,
    "coalescent phylogeny": coalescent,
}
