"""Makes the files of the guides. All are simulated, so the truth is known, and stands beside each.

python examples/make_data.py [FOLDER]
"""

import heapq
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import retrograph as rg

START = pd.Timestamp("2024-02-05")


def day(days: float) -> str:
    return f"{START + pd.Timedelta(days=days):%Y-%m-%d}"


def outbreak(folder: Path, rng: np.random.Generator) -> None:
    """Two introductions into a community of 160. Serial intervals are 5 ± 2.5 days, and reports 3 ± 2 later.

    Tracing finds most infectors, leaves two possible for some, and finds none for others.
    """
    contacts, cases = [(0.0, -1), (9.0, -1)], []
    while contacts:
        onset, infector = heapq.heappop(contacts)
        if infector < 0 or rng.random() > len(cases) / 160:
            for _ in range(3 if infector < 0 else rng.negative_binomial(1, 1 / 2.6)):
                heapq.heappush(contacts, (onset + rng.gamma(4, 1.25), len(cases)))
            cases.append((infector, onset))
    names = [f"C{number + 1:03}" for number in rng.permutation(len(cases))]
    rows = [
        (name, "unknown" if infector < 0 else names[infector], day(onset))
        for name, (infector, onset) in zip(names, cases, strict=True)
    ]
    table = pd.DataFrame(sorted(rows), columns=["case_id", "infector", "onset"])
    table.to_csv(folder / "linelist-truth.csv", index=False)
    onset = table["onset"].astype("datetime64[s]")
    reported = onset + pd.to_timedelta(rng.gamma(2.25, 4 / 3, len(table)).round(), "D")
    near = (onset.to_numpy()[:, None] - onset.to_numpy()).astype("timedelta64[D]").astype(int)
    other = [rng.choice(table["case_id"][(np.abs(row) <= 20) & (row != 0)]) for row in near]
    links = pd.concat(
        [table[["infector", "case_id"]].query("infector != 'unknown'"), table.assign(infector=other)[::2]]
    )
    pairs = {tuple(sorted(pair)) for pair in links[["infector", "case_id"]].to_numpy().tolist()}
    pd.DataFrame(sorted(pairs), columns=["source", "target"]).to_csv(folder / "contacts.csv", index=False)

    traced, index = rng.random(len(table)), table["infector"] == "unknown"
    either = [";".join(sorted({one, two})) for one, two in zip(table["infector"], other, strict=True)]
    table["infector"] = np.select(
        [index | (traced < 0.15), traced < 0.25], ["unknown", either], table["infector"]
    )
    table["onset"] = table["onset"].where((rng.random(len(table)) < 0.6) & ~index)
    table.assign(reported=reported.where(rng.random(len(table)) < 0.8)).to_csv(
        folder / "linelist.csv", index=False
    )


def pedigree(folder: Path, rng: np.random.Generator) -> None:
    """Six generations from one couple, with those who married in. Half of the years of birth are known."""
    born, arcs, generation = [1780.0], [], [0]
    for _ in range(5):
        children = []
        for person in generation[:9]:
            born.append(born[person] + rng.normal(0, 4))
            spouse, year = len(born) - 1, max(born[person], born[-1]) + 17 + rng.gamma(3, 2)
            for _ in range(2 + rng.poisson(1)):
                born.append(year := year + 1 + rng.exponential(1.8))
                children.append(len(born) - 1)
                arcs += [(person, children[-1]), (spouse, children[-1])]
        generation = rng.permutation(children).tolist()
    names = np.array([f"I{number + 1:03}" for number in rng.permutation(len(born))])
    pd.DataFrame(sorted(names[arcs].tolist()), columns=["parent", "child"]).to_csv(
        folder / "pedigree.csv", index=False
    )
    years = pd.Series(np.array(born, int), names, name="year").rename_axis("person")
    years.sort_index().to_csv(folder / "births-truth.csv")
    years.iloc[2:].sample(frac=0.5, random_state=rng).sort_index().to_csv(folder / "births.csv")


def citations(folder: Path, rng: np.random.Generator) -> None:
    """Thirty years of a small field, of whose papers a tenth have a known year."""
    arcs = rg.simulate(1500, model="citation", references=5, seed=int(rng.integers(1000)))
    arcs[["source", "target"]] = "P" + arcs[["source", "target"]].astype(str)
    arcs[["source", "target"]].to_csv(folder / "citations.csv", header=["citing", "cited"], index=False)
    rank = arcs.melt("time", value_name="paper").groupby("paper")["time"].min()
    year = arcs.groupby("source")["time"].min().reindex(rank.index).fillna(rank)
    year = (1995 + 30 * np.sqrt(year / len(arcs))).astype(int).rename("year")
    year.to_csv(folder / "citations-truth.csv")
    year.sample(frac=0.1, random_state=rng).to_csv(folder / "years.csv")


def phylogeny(folder: Path, rng: np.random.Generator) -> None:
    """A coalescent of 60 samples over two years. A genome of 10,000 sites gains 15 mutations a year.

    One date is a year too early.
    """
    dates = np.sort(rng.uniform(200, 730, 60)).round()
    waiting = [(f"S{i + 1:02}|{day(date)}", date) for i, date in zip(rng.permutation(60), dates, strict=True)]
    lineages, now, truth = [], dates[-1], []
    while waiting or len(lineages) > 1:
        pairs = len(lineages) * (len(lineages) - 1) / 2
        now -= rng.exponential(180 / pairs) if pairs else np.inf
        if waiting and now < waiting[-1][1]:
            lineages.append(waiting.pop())
            now = lineages[-1][1]
            continue
        children = [lineages.pop(rng.integers(len(lineages))) for _ in range(2)]
        branches = [f"{text}:{rng.poisson(15 * (date - now) / 365) / 1e4:g}" for text, date in children]
        truth.append((f"N{len(waiting) + len(lineages):02}", day(now)))
        lineages.append((f"({','.join(branches)}){truth[-1][0]}", now))
    # As a program that builds trees writes it: the root's two branches are one, and it hangs from a fork.
    (fork, first), (other, second) = sorted(branch.rsplit(":", 1) for branch in branches)
    inside, name = fork.rsplit(")", 1)
    text = f"{inside},{other}:{float(first) + float(second):g}){name};\n"
    (folder / "tree.nwk").write_text(text.replace(str(day(dates[-3])), str(day(dates[-3] - 366))))
    truth[-1] = "root", truth[-1][1]
    pd.DataFrame(sorted(truth), columns=["node", "date"]).to_csv(folder / "tree-truth.csv", index=False)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent / "data")
    folder.mkdir(exist_ok=True)
    for make in (outbreak, pedigree, citations, phylogeny):
        make(folder, np.random.default_rng(1))
