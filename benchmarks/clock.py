"""The molecular clock on unrooted trees: beside TreeTime, with wrong dates, without signal, and at scale."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.clock_trees import GENOMES, RATE, ClockTree, simulated
from benchmarks.dated import date_width
from benchmarks.measure import Row, in_fresh_process
from benchmarks.real_data import YEAR
from benchmarks.simulated_trees import birth_death

_CLOCKS = {"one rate": 0.0, "rates that vary by half": 0.5}


def by_treetime(tree: ClockTree, **options: Any) -> tuple[np.ndarray, float, float]:
    """Each node's date, the root's, and the rate. It roots and filters as its command does."""
    from Bio import Phylo
    from treetime import TreeTime

    read = Phylo.read(io.StringIO(tree.newick().removeprefix("[&U]")), "newick")
    with redirect_stdout(io.StringIO()):
        own = TreeTime(tree=read, dates=tree.known, seq_len=tree.sites, gtr="JC69", verbose=0, rng_seed=1)
        root = "least-squares" if tree.root is None else None
        own.run(
            root=root, n_iqd=4, branch_length_mode="input", resolve_polytomies=False, max_iter=2, **options
        )
    found = {node.name: node.numdate for node in own.tree.find_clades()}
    dates = np.array([found.get(f"n{v}", np.nan) for v in range(len(tree.dates))])
    return dates, own.tree.root.numdate, own.date2dist.clock_rate


def scores(tree: ClockTree, **options: Any) -> dict[str, float]:
    """Errors are in days. The inner nodes are those of the tree as it is given."""
    begin = time.process_time()
    result = tree.infer(**options)
    seconds, clock = time.process_time() - begin, result.summary["known"]["molecular_clock"]
    rows = np.r_[np.flatnonzero(~tree.is_tip), -1 if tree.root is None else tree.root]
    nodes, truth = result.nodes.iloc[rows], np.r_[tree.dates[~tree.is_tip], tree.origin]
    error = YEAR * (nodes["date"].to_numpy() - truth)
    covered = ((nodes["date_low"] <= truth) & (truth <= nodes["date_high"])).to_numpy()
    place, on_a_branch = result._graph.root_place, len(tree.beside_root) == 2
    return {
        "root": abs(error[-1]),
        "inner": np.abs(error[:-1]).mean(),
        "bias": error[:-1].mean(),
        "coverage": covered.mean(),
        "width": YEAR * date_width(nodes),
        "root_coverage": covered[-1],
        "root_width": YEAR * date_width(nodes.tail(1)),
        "rate": clock["rate"],
        "rate_coverage": clock["rate_interval"][0] <= RATE <= clock["rate_interval"][1],
        "rate_width": np.ptp(clock["rate_interval"]) / RATE,
        "suspects": result.nodes["suspect"].sum() / tree.is_tip.sum(),
        "promised": clock["root_branch_probability"] if on_a_branch else np.nan,
        "found": set(tree.beside_root) == set(tree.ends[place.edge]) if on_a_branch else np.nan,
        "seconds": seconds,
    }


def _beside_treetime(case: str, trees: list[ClockTree], truth: bool) -> Row:
    rows = []
    for tree in trees:
        own, begin = scores(tree), time.process_time()
        dates, root, rate = by_treetime(tree)
        own |= {"their_seconds": time.process_time() - begin, "their_root": YEAR * abs(root - tree.origin)}
        rows.append(
            own
            | {"their_inner": YEAR * np.nanmean(np.abs(dates - tree.dates)[~tree.is_tip]), "their_rate": rate}
        )
    mean = pd.DataFrame(rows).astype(float).mean()
    text = (
        "root off by {root:.0f} days (TreeTime {their_root:.0f}), "
        "inner nodes by {inner:.1f} ({their_inner:.1f}); "
        "coverage {coverage:.2f} at width {width:.0f}, of the root {root_coverage:.2f} at {root_width:.0f}; "
        "{suspects:.2%} of the tips suspect; "
    )
    if truth:
        text += (
            "rate covered {rate_coverage:.2f} at a width of {rate_width:.0%} of it; "
            "the root's branch found {found:.2f}, promised {promised:.2f}; "
        )
    else:
        text += "rate {rate:.3g} ({their_rate:.3g}); "
    return Row(case, text.format(**mean) + f"{mean['their_seconds'] / mean['seconds']:.0f} times as fast")


def _zika() -> Iterator[Row]:
    """Nextstrain's dates imply a rate: all mutations over all time. A coalescent prior is what raises it."""
    tree = ClockTree.real("Zika")
    implied = tree.lengths.sum() / np.diff(tree.dates[tree.ends]).sum()
    for case, options in (
        ("as fitted", {}),
        ("at the rate that Nextstrain's dates imply", {"clock_rate": implied}),
    ):
        yield Row(
            f"Zika, {case}",
            "rate {rate:.3g}, inner nodes later by {bias:.0f} days, "
            "coverage {coverage:.2f} at width {width:.0f}".format(**scores(tree, **options)),
        )
    for case, options in (
        ("without a prior", {}),
        ("with a coalescent", {"Tc": "opt"}),
        ("with a narrow coalescent", {"Tc": 1e-3}),
    ):
        dates = by_treetime(tree, **options)[0]
        later, rate = (
            YEAR * (dates - tree.dates)[~tree.is_tip].mean(),
            tree.lengths.sum() / np.diff(dates[tree.ends]).sum(),
        )
        yield Row(
            f"Zika, by TreeTime {case}", f"implied rate {rate:.3g}, inner nodes later by {later:.0f} days"
        )


def _wrong_dates(case: str, trees: list[ClockTree], each: int, rng: np.random.Generator) -> Iterator[Row]:
    clean = [tree.infer().summary["known"]["molecular_clock"]["rate"] for tree in trees]
    for slip, years in (
        ("a year early", -1),
        ("a year late", 1),
        ("three years late", 3),
        ("ten years early", -10),
    ):
        named, moved = [], []
        for tree, rate in zip(trees, clean, strict=True):
            for tip in rng.choice(np.flatnonzero(tree.is_tip), each, replace=False):
                result = tree.infer(known=tree.known | {f"n{tip}": tree.dates[tip] + years})
                named.append(result.nodes["suspect"][tip])
                moved.append(abs(result.summary["known"]["molecular_clock"]["rate"] / rate - 1))
        text = f"named {np.mean(named):.2f} of {len(named)}; "
        text += f"the rate moves by {np.median(moved):.1%}, and at most {max(moved):.1%}"
        yield Row(f"{case}, one tip {slip}", text)


def _without_signal(count: int, rng: np.random.Generator) -> Row:
    fooled = 0
    for tree in simulated(count, 100, 0.5, rng):
        tree = tree.unrooted(rng)
        known = dict(zip(tree.known, rng.permutation(list(tree.known.values())), strict=True))
        fooled += tree.infer(known=known).summary["known"]["molecular_clock"] is not None
    return Row("shuffled dates", f"a clock was fitted to {fooled} of {count} trees")


def _at_scale(tips: int, rng: np.random.Generator) -> Iterator[Row]:
    """The command in a process of its own, on a tenth as many tips and then on all."""
    used = []
    with TemporaryDirectory() as folder:
        tree, dates, output = (Path(folder) / name for name in ("tree.nwk", "dates.csv", "dated.nwk"))
        for size in tips // 10, tips:
            own = ClockTree.grown(birth_death(2 * size, rng), 0.5, rng, sites=100_000).unrooted(rng)
            tree.write_text(own.newick())
            pd.Series(own.known, name="date").rename_axis("name").to_csv(dates)
            used.append(
                in_fresh_process(
                    [sys.executable, "-m", "retrograph", "infer", tree, "--known", dates, "-o", output]
                )
            )
    ratio = used[1].seconds / used[0].seconds
    yield Row(
        f"{own.is_tip.sum():,} tips",
        f"{used[1].megabytes:.0f} MB, {used[1].seconds:.0f} s, {ratio:.1f} times a tenth's",
    )


def run(quick: bool) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    count, size = (3, 60) if quick else (30, 400)
    sets = {
        f"{count} simulated, {name}": [tree.unrooted(rng) for tree in simulated(count, size, spread, rng)]
        for name, spread in _CLOCKS.items()
    }
    real = {name: [ClockTree.real(name).unrooted(rng)] for name in ([] if quick else GENOMES)}
    next(iter(sets.values()))[0].infer()  # compiles
    for case, trees in (sets | real).items():
        yield from (
            _wrong_dates(case, trees, 1 if quick else 60 // len(trees), rng)
            if case in sets or "Ebola" in case
            else ()
        )
    yield _without_signal(3 if quick else 200, rng)
    yield from _at_scale(300 if quick else 100_000, rng)
    if find_spec("treetime") is None:
        yield Row("TreeTime", 'skipped: pip install ".[benchmark]"')
        return
    yield from (_beside_treetime(case, trees, case in sets) for case, trees in (sets | real).items())
    yield from () if quick else _zika()
