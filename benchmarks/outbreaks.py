"""Simulated line lists, contact networks and pedigrees whose dates are known, and the rules applied by hand.

A line list has `case`, `infector`, `onset` and `report`, in whole days.
"""

import heapq
from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd
from numpy.random import Generator


def outbreak(
    rng: Generator,
    cases: int = 600,
    imports: float = 0.02,
    shortening: float = 1.0,
    early_onsets: bool = False,
    running: bool = False,
) -> pd.DataFrame:
    """A branching process with superspreading, in a community that runs out of people.

    Serial intervals are 5 ± 2.5 days, and reports follow by 4 ± 2.8; both fall to `shortening` times that.
    With `early_onsets`, incubation varies apart from transmission, so that an infectee may fall ill first.
    A list that is still `running` is cut off while it doubles every generation.
    """
    while True:
        first = np.r_[0, rng.uniform(0, 40, rng.poisson(imports * cases))]
        queue, rows = [(time, -1) for time in np.sort(first)], []
        while queue and len(rows) < cases * (3 if running else 1.5):
            time, infector = heapq.heappop(queue)
            pace = 1 + (shortening - 1) * min(len(rows) / cases, 1)
            rate = 1.8 if running else max(2 - 2 * len(rows) / cases, 0.05)
            for _ in range(rng.negative_binomial(0.6, 0.6 / (0.6 + rate))):
                heapq.heappush(queue, (time + pace * rng.gamma(4, 1.25), len(rows)))
            onset = time + early_onsets * rng.lognormal(1.5, 0.5)
            rows.append((len(rows), infector, onset, onset + pace * rng.gamma(2, 2)))
        table = pd.DataFrame(rows, columns=["case", "infector", "onset", "report"])
        table[["onset", "report"]] = np.floor(table[["onset", "report"]])
        if len(table) >= cases * (3 if running else 0.6):
            break
    if running:
        table = table[table["onset"] <= table["onset"].quantile(1 / 3)]
        table = table.assign(infector=table["infector"].where(table["infector"].isin(table["case"]), -1))
    name = np.append(rng.permutation(len(rows)), np.nan)
    table = table.assign(case=name[table["case"]], infector=name[table["infector"]])
    return table.sample(frac=1, random_state=rng, ignore_index=True)


def _unlinked(table: pd.DataFrame, rng: Generator) -> pd.DataFrame:
    return table.assign(infector=table["infector"].where(rng.random(len(table)) < 0.25))


def _traced(table: pd.DataFrame, rng: Generator) -> pd.DataFrame:
    """Most contacts are reported with their infector, if ill by then; and no one at weekends."""
    found = np.maximum(table["infector"].map(table.set_index("case")["report"]) + 1, table["onset"] - 1)
    report = table["report"].mask(found.notna() & (rng.random(len(table)) < 0.7), found)
    return table.assign(report=report + np.select([report % 7 == 5, report % 7 == 6], [2, 1]))


def _mistyped(table: pd.DataFrame, rng: Generator) -> pd.DataFrame:
    """One onset in fifty has the wrong month."""
    return table.assign(onset=table["onset"] + rng.choice([0, -30, 30], len(table), p=[0.98, 0.01, 0.01]))


LINE_LISTS: dict[str, Callable[[Generator], pd.DataFrame]] = {
    "plain": outbreak,
    "delays that halve": lambda rng: outbreak(rng, shortening=0.5),
    "onsets before the infector's": lambda rng: outbreak(rng, early_onsets=True),
    "three infectors in four unknown": lambda rng: _unlinked(outbreak(rng), rng),
    "a third of the rows missing": lambda rng: outbreak(rng).sample(frac=2 / 3, random_state=rng),
    "contacts traced, no reports at weekends": lambda rng: _traced(outbreak(rng), rng),
    "mistyped onsets": lambda rng: _mistyped(outbreak(rng), rng),
    "25 cases": lambda rng: outbreak(rng, 25),
    "cut off while it grows": lambda rng: outbreak(rng, running=True),
}


def by_neighbours(older: pd.Series, younger: pd.Series, dates: pd.Series) -> pd.Series:
    """The parents' date plus the mean delay, or else the children's less that."""
    before, after = older.map(dates).to_numpy(float), younger.map(dates).to_numpy(float)
    mean = np.nanmean(after - before)
    forward = pd.Series(before + mean).groupby(younger.to_numpy()).mean()
    return forward.combine_first(pd.Series(after - mean).groupby(older.to_numpy()).mean()).dropna()


def by_report(report: pd.Series, dates: pd.Series) -> pd.Series:
    """The report's date less the median delay."""
    return (report - (report - dates).median()).dropna()


def contacts(rng: Generator, kind: str, cases: int = 400) -> tuple[pd.DataFrame, pd.Series, pd.Series]:
    """Contacts with their ends shuffled, each case's onset, and its infector.

    "random" and "close" add to an outbreak's tree as many contacts again, between any cases or between those
    two or three steps apart. "spread" runs an epidemic over a small world, whose infected part is kept.
    """
    if kind == "spread":
        world = nx.connected_watts_strogatz_graph(cases, 6, 0.2, seed=int(rng.integers(1 << 30)))
        arcs = nx.DiGraph()
        arcs.add_weighted_edges_from(
            (u, v, rng.gamma(4, 1.25)) for u, v in world.to_directed().edges if u == 0 or rng.random() < 0.5
        )
        before, time = nx.dijkstra_predecessor_and_distance(arcs, 0)
        onset = np.floor(pd.Series(time) + rng.random())
        infector = pd.Series({v: own[0] for v, own in before.items() if own})
        graph = nx.Graph(world.subgraph(time))
    else:
        table = outbreak(rng, cases, imports=0).astype({"case": int}).set_index("case")
        onset, infector = table["onset"], table["infector"].dropna().astype(int)
        graph = nx.Graph(list(infector.items()))
        tree = graph.copy()
        for u in rng.choice(onset.index, len(infector)).tolist():
            near = [v for v, d in nx.single_source_shortest_path_length(tree, u, 3).items() if d > 1]
            v = int(rng.choice(near if kind == "close" and near else onset.index))
            graph.add_edges_from([(u, v)] * (u != v))
    ends = rng.permuted(rng.permutation(np.array(graph.edges)), axis=1)
    return pd.DataFrame(ends, columns=["source", "target"]), onset, infector


def pedigree(rng: Generator, people: int = 400) -> tuple[pd.DataFrame, pd.Series]:
    """`parent` and `child`, and each one's year of birth: a couple's descendants and their spouses."""
    born, arcs = [1750.0], []
    for person in range(people):
        if person >= len(born) or len(born) >= people:
            break
        if any(parent == person for parent, _ in arcs) or (person > 4 and rng.random() < 0.3):
            continue
        born.append(born[person] + rng.normal(0, 4))
        spouse, year = len(born) - 1, max(born[person], born[-1]) + 17 + rng.gamma(3, 2)
        for _ in range(1 + rng.poisson(2.2)):
            born.append(year := year + 1 + rng.exponential(1.8))
            arcs += [(person, len(born) - 1), (spouse, len(born) - 1)]
    name = rng.permutation(len(born))
    table = pd.DataFrame(name[rng.permutation(np.array(arcs))], columns=["parent", "child"])
    return table, pd.Series(np.floor(born), name).sort_index()
