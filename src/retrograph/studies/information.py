"""The paper's Fig. 5: the information content of trees against their size, near the transition."""

from collections.abc import Iterator

import numpy as np

import retrograph as rg
from retrograph.studies import figures, steps
from retrograph.studies.plan import Row, Scope, Tables, Task

_GAMMAS = (1, *((m + 1) / m for m in range(10, 3, -1)))
"""The linear kernel, and the connectivity transitions from 11/10 to 5/4."""


def plan(scope: Scope) -> Iterator[Task]:
    for edges, graphs in scope.pick({10**4: 8}, {10**4: 60, 10**5: 16, 10**6: 4}).items():
        yield from scope.grid(graphs, edges, b=[1], gamma=_GAMMAS)


def measure(task: Task) -> Iterator[Row]:
    for snapshot in steps.snapshots(steps.grow(task)):
        found = rg.symmetry(steps.bare(snapshot))
        content = found["information_content"]
        excess = content - found["degree_information_content"]
        yield {"size": len(snapshot), "information_content": content, "excess": excess}


def summarise(tables: Tables) -> Tables:
    return {"summary": steps.means(tables["runs"], ["gamma", "size"], ["information_content", "excess"])}


def draw(figure: figures.Figure, tables: Tables) -> None:
    content, excess = axes = figures.panels(figure, 1, 2, 3.1, subplot_kw={"xscale": "log"})
    for rows, style in figures.by_gamma(tables["summary"]):
        figures.curve(content, rows, "size", "information_content", **style)
        figures.curve(excess, rows, "size", "excess", **style)
    sizes = np.unique(tables["summary"]["size"])
    content.plot(sizes, np.log(sizes), ":", color="black", label="ln T, the most possible")
    content.set(xlabel="edges T", ylabel="S (nats)", title="information content of trees", ylim=(0, None))
    excess.set(xlabel="edges T", ylabel="S − S of the degree classes (nats)", ylim=(0, None))
    excess.set_title("its excess over the degree classes")
    figures.legend(figure, content, 5)
    figures.letter(axes)
