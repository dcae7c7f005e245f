"""The delays model beside the rules applied by hand: hidden onsets, index cases, infectors, and speed.

`python -m benchmarks.delays PART ...` runs some of the parts.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

import retrograph as rg
from benchmarks import dated, outbreaks
from benchmarks.measure import RETROGRAPH, InParts, Row, in_fresh_process, shared

HIDDEN = 0.3
_LISTS = ("covid_china_pairs", "covid_karnataka", "covid_tianjin")
_OTHERS = ("advisors_statistics", "soybean_pedigree", "linux_distribution_forks", "reddit_denmark")


def hide(truth: pd.Series, share: float, rng: Generator) -> pd.Series:
    return truth.where(rng.random(len(truth)) >= share)


def scores(result: rg.Result, truth: pd.Series, known: pd.Series, rule: pd.Series) -> pd.DataFrame:
    """A row for each hidden date."""
    found = result.nodes.set_index("node").reindex(truth.index[known.isna()])
    truth, rule = truth[found.index], rule.reindex(found.index)
    error = (found["date"] - truth).abs()
    columns = {
        "error": error,
        "beside": error.where(rule.notna()),
        "rule": (rule - truth).abs(),
        "covered": truth.between(found["date_low"], found["date_high"]),
        "width": found["date_high"] - found["date_low"],
        "unanswered": found["date"].isna(),
    }
    return pd.DataFrame(columns).assign(taken=result.summary["model"] == "delays")


def line_list(
    table: pd.DataFrame, rng: Generator, reports: bool, share: float, **options: Any
) -> pd.DataFrame:
    """With `reports`, the rule is the better of the two on this list, or the other where that is silent."""
    cases = table.set_index("case")
    known = hide(cases["onset"], share, rng)
    rule = outbreaks.by_neighbours(table["infector"], table["case"], known)
    if reports:
        rules = rule, outbreaks.by_report(cases["report"], known)
        both = [(own - cases["onset"])[rule.index.intersection(known.index[known.isna()])] for own in rules]
        best = int(both[1].abs().mean() < both[0].abs().mean())
        rule, options = rules[best].combine_first(rules[1 - best]), options | {"related_dates": "report"}
    shown = table.assign(onset=known.to_numpy())
    return scores(rg.infer(shown, known="onset", seed=1, **options), cases["onset"], known, rule)


def network(
    arcs: pd.DataFrame, truth: pd.Series, rng: Generator, share: float, **options: Any
) -> pd.DataFrame:
    known = hide(truth, share, rng)
    rule = outbreaks.by_neighbours(arcs.iloc[:, 0], arcs.iloc[:, 1], known)
    result = rg.infer(arcs, known=known.dropna(), direction="old-to-new", seed=1, **options)
    return scores(result, truth, known, rule)


def _row(name: str, trial: Callable[[Generator], pd.DataFrame], count: int) -> Row:
    found = pd.concat([trial(np.random.default_rng(seed)) for seed in range(count)]).mean()
    return Row(
        name,
        f"error {found.beside:.3g} against the rule's {found.rule:.3g}; of all {found.error:.3g}, covered "
        f"{found.covered:.2f}, width {found.width:.3g}, unanswered {found.unanswered:.0%}; "
        f"delays taken {found.taken:.0%}",
    )


def simulated(quick: bool) -> Iterator[Row]:
    for name, make in outbreaks.LINE_LISTS.items():
        count = 1 if quick else 60 if name == "25 cases" else 8
        for reports in (False, True):
            yield _row(name + ", with reports" * reports, partial(_simulated, make, reports, HIDDEN), count)
    yield _row(
        "four onsets in five hidden", partial(_simulated, outbreaks.outbreak, False, 0.8), 1 if quick else 10
    )
    for share in (HIDDEN, 0.7):
        trial = partial(lambda share, rng: network(*outbreaks.pedigree(rng), rng, share), share)
        yield _row(f"a pedigree, {share:.0%} hidden", trial, 1 if quick else 10)


def _simulated(
    make: Callable[[Generator], pd.DataFrame], reports: bool, share: float, rng: Generator
) -> pd.DataFrame:
    return line_list(make(rng), rng, reports, share)


def measles() -> pd.DataFrame:
    """The onset is the prodrome's, and the rash stands for the report."""
    table = pd.read_csv(shared("data/trees/measles_line_list.csv"), parse_dates=[2, 3]).iloc[:, :4]
    table.columns = ["case", "infector", "onset", "report"]
    return table.assign(
        **{name: (table[name] - table["onset"].min()).dt.days for name in ("onset", "report")}
    )


def real(quick: bool) -> Iterator[Row]:
    for reports in (False, True):
        trial = partial(line_list, measles(), reports=reports, share=HIDDEN)
        yield _row("measles" + ", with the rash" * reports, trial, 1 if quick else 20)
    for name in _LISTS[:1] if quick else (*_LISTS, *_OTHERS):
        whole = next(dated.networks(name))
        arcs = whole.table[["source", "target"]]
        assert whole.node_times is not None
        truth = whole.node_times.reindex(np.unique(arcs)).astype(float)
        options = {"several_parents": "one"} if name in _LISTS else {}
        trial = partial(network, arcs, truth, share=HIDDEN, **options)
        yield _row(name, trial, 1 if quick else int(np.clip(6000 // len(arcs), 4, 30)))


def index_cases(quick: bool) -> Iterator[Row]:
    """The first case that infected anyone, in a single chain or among a tenth as many introductions."""
    trials = [("auto", 0), ("auto", 0.1), ("spread", 0), ("attachment", 0), ("learned", 0)]
    for model, imports in trials:
        rows = []
        for seed in range(2 if quick else 100):
            rng = np.random.default_rng(seed)
            table = outbreaks.outbreak(rng, 100, imports).set_index("case")
            index = table["onset"][table["infector"].isna() & table.index.isin(table["infector"])].idxmin()
            shown = table.assign(onset=hide(table["onset"], HIDDEN, rng).mask(table.index == index))
            nodes = rg.infer(shown.reset_index(), known="onset", model=model, seed=1).nodes.set_index("node")
            low, high = nodes.loc[index, ["date_low", "date_high"]]
            rows.append((low <= table["onset"][index] <= high, high - low))
        covered, width = np.mean(rows, axis=0)
        yield Row(
            f"an undated index case{' among others' * bool(imports)}, {model}",
            f"covered {covered:.2f} of {len(rows)}, width {width:.1f}",
        )


def infectors(quick: bool) -> Iterator[Row]:
    for kind in ("random", "close", "spread"):
        for share in (0, HIDDEN):
            trials = [
                _infectors(np.random.default_rng(seed), kind, share) for seed in range(1 if quick else 10)
            ]
            picked, offered = (pd.concat(own) for own in zip(*trials, strict=True))
            bins = offered.groupby(pd.cut(offered["probability"], 5), observed=True)
            miss = np.average((bins["probability"].mean() - bins["true"].mean()).abs(), weights=bins.size())
            found = picked.mean()
            yield Row(
                f"infectors, {kind} contacts, {share:.0%} hidden",
                f"found {found.found:.3f}, promised {found.promised:.3f}; by the true law {found.law:.3f}, "
                f"by a guess {found.guess:.3f}; probabilities off by {miss:.3f}",
            )


def _infectors(rng: Generator, kind: str, share: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The true law and the guess both know every date, and choose among the contacts that are no later."""
    edges, onset, infector = outbreaks.contacts(rng, kind)
    result = rg.infer(edges, known=hide(onset, share, rng).dropna(), model="delays", seed=1)
    assert result.parents is not None
    offered = result.parents.assign(true=lambda t: t["parent"] == t["node"].map(infector))
    best = offered.groupby("node").first().reindex(infector.index)
    pairs = pd.DataFrame(np.vstack([edges, edges.iloc[:, ::-1]]), columns=["node", "parent"])
    pairs = pairs.assign(delay=pairs["node"].map(onset) - pairs["parent"].map(onset)).query("delay >= 0")
    pairs = pairs.assign(true=pairs["parent"] == pairs["node"].map(infector))
    by_law = pairs.loc[(pairs["delay"] ** 3 * np.exp(-pairs["delay"] / 1.25)).groupby(pairs["node"]).idxmax()]
    columns = {
        "found": best["true"].eq(True),
        "promised": best["probability"].fillna(0),
        "law": by_law.set_index("node")["true"],
        "guess": pairs.groupby("node")["true"].mean(),
    }
    return pd.DataFrame(columns).reindex(infector.index).astype(float), offered


def speed(quick: bool) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cases.csv"
        command = [
            *RETROGRAPH,
            "infer",
            path,
            "--nodes",
            Path(folder) / "nodes.csv",
            "--quiet",
            "--seed",
            "1",
        ]
        runs = {
            "onion": ["--method", "onion"],
            "onion with the dates": ["--method", "onion", "--known", "onset"],
            "auto": ["--known", "onset"],
            "with reports": ["--known", "onset", "--related-dates", "report"],
        }
        for cases in (500, 5000 if quick else 100_000):  # the first compiles
            table = (
                outbreaks.outbreak(rng, cases, imports=0.002)
                .nsmallest(cases, "onset")
                .sample(frac=1, random_state=0)
            )
            days = {"onset": hide(table["onset"], HIDDEN, rng), "report": table["report"]}
            table = (
                table[["case", "infector"]]
                .astype("Int64")
                .assign(**{name: pd.to_datetime(own + 19_000, unit="D") for name, own in days.items()})
            )
            table.to_csv(path, index=False)
            used = {name: in_fresh_process([*command, *options]) for name, options in runs.items()}
    for name in ("auto", "with reports"):
        bare, dated_ = (used[name].seconds / used[other].seconds for other in list(runs)[:2])
        yield Row(
            f"{len(table):,} cases, {name}",
            f"{bare:.1f} times onion, {dated_:.1f} times that with dates; {used[name].megabytes:,.0f} MB",
        )


run = InParts(simulated, real, index_cases, infectors, speed)

if __name__ == "__main__":
    run.main()
