"""What came first: the opening's first answer, and the bars that go with it."""

from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints, sums
from retrograph.results.columns import GroupRows, networks
from retrograph.results.report import words
from retrograph.results.report.origin import Candidates
from retrograph.results.report.scene import Stage, older_first
from retrograph.results.report.words import ROUGH, count, listing

_SURE, _LIKELY, _POSSIBLE = 0.9, 0.6, 0.2
_NEXT = 3
_FOUND_ROOT = "The probability that the root lies where it is drawn, or else on a branch beside another node."


class Bars(NamedTuple):
    text: str
    """What they mean."""
    rows: Ints
    chance: Floats
    rest: float
    """What all other nodes hold."""


def candidates(stage: Stage, network: GroupRows) -> Candidates:
    return Candidates.among(network.nodes, stage.nodes.component, stage.nodes.chance, stage.nodes.rank.at)


def earliest(stage: Stage, network: GroupRows) -> Candidates | None:
    """The candidates of all components together, where there are several and dates compare them.

    Each history votes for the earliest of the nodes that can be first in their component.
    """
    rows = network.nodes
    date, weight = stage.nodes.date.at[rows], np.nan_to_num(stage.nodes.chance[rows], nan=1)
    part = np.unique(stage.nodes.component[rows], return_inverse=True)[1]
    if not part.any() or not np.ptp(date) > 0:
        return None
    chance, able = np.zeros(len(rows)), np.flatnonzero(weight)
    if stage.drawn and not np.isnan(drawn := stage.drawn["nodes"][:, rows[able]]).any():
        votes = (drawn == drawn.min(axis=1, keepdims=True)) * weight[able]
        chance[able] = (votes / votes.sum(axis=1, keepdims=True)).mean(axis=0)
        # A component with one origin shares out its votes as the table of nodes does, which knows better.
        chance = np.where(np.isclose(sums(part, weight), 1)[part], sums(part, chance)[part] * weight, chance)
        if np.ptp(drawn, axis=0).any():  # so few histories prove nothing to be certain
            chance = chance.clip(max=1 - 1 / (len(drawn) + 1))
    order = np.lexsort((-weight, date, -chance))
    return Candidates(rows[order], chance[order], 1)


def bars(stage: Stage, network: GroupRows, top: int) -> Bars:
    found, summary = earliest(stage, network), stage.summary
    what = "the earliest of all nodes"
    if found is None or not found.chance.any():
        found = candidates(stage, network)
        what = f"one of the {found.origins} origins" if found.origins > 1 else "the first node"
        what += " of the largest component" * (found.components > 1)
    rows, chance = found.rows[:top], found.chance[:top]
    rows, chance = rows[chance > 0], chance[chance > 0]
    if summary.get("root") is not None or not len(rows):
        return Bars("", rows[:0], chance[:0], 0)
    text = f"The probability of being {what}, if the model holds. {words.origin_doubt(summary)}".strip()
    rest = 0 if found.origins > 1 else float(found.chance[top:].sum())
    return Bars(_FOUND_ROOT if stage.root_is_found else text, rows, chance, rest)


def in_words(stage: Stage) -> tuple[str, list[str]]:
    """The headline and its details."""
    summary, root, everything = stage.summary, stage.graph.root, networks(stage.graph)
    if stage.graph.groups:
        text = words.origins_of_groups([candidates(stage, one) for one in everything], summary)
        return "Each group has its own origin", [_capital(text), "Choose a group below to see its own."]
    if root is not None and summary.get("root") is not None:
        given = f"Node {stage.names[root]} was given as the first, not inferred."
        details = [given, _date_of(stage, root), _earlier(stage, root), _parts(stage)]
        return "The root" if stage.graph.phylogeny else stage.names[root], details
    if root is not None and stage.root_is_found:
        return "The root", [_capital(words.found_root(summary)), _date_of(stage, root, "Its date: ")]
    largest, of_all = candidates(stage, everything[0]), earliest(stage, everything[0])
    return _of_largest(stage, largest) if of_all is None else _of_all(stage, of_all, largest)


def _of_all(stage: Stage, found: Candidates, largest: Candidates) -> tuple[str, list[str]]:
    first, date = int(found.rows[0]), stage.nodes.date.at
    if found.chance.any():
        headline, named = _headline(stage, found)
        text = _origin(stage, found, "In the whole network,")
    else:
        named = bool(date[first] < date[found.rows[1]])
        headline = f"Perhaps node {stage.names[first]}" if named else "No clear origin"
        text = "This goes by the estimated dates alone: the result has no probabilities for it."
    own = _date_of(stage, first) if named else ""
    lone = "It has no link." * (named and first >= stage.linked)
    elsewhere = first not in largest.rows
    details = [f"{own} {lone}".strip(), _earlier(stage, first if named else None), _parts(stage)]
    return headline, [text, *details, _capital(_origin(stage, largest)) * elsewhere]


def _of_largest(stage: Stage, found: Candidates) -> tuple[str, list[str]]:
    (headline, named), first = _headline(stage, found), int(found.rows[0])
    details = [
        f"{_capital(_origin(stage, found))} {_only_source(stage, found)}".strip(),
        _date_of(stage, first) * named,
        _earlier(stage, first),
        _next(stage, found) * (named and found.origins == 1),
    ]
    if found.components == 1:
        return headline, details
    where = ", in the largest component" * (named or found.origins > 1)
    return headline + where, [*details, f"{_parts(stage)} It takes dates to say which began first."]


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _origin(stage: Stage, found: Candidates, where: str = "") -> str:
    return words.origin(stage.names, found, stage.nodes.rank.at, stage.summary, where)


def _parts(stage: Stage) -> str:
    """Empty for a network in one piece."""
    graph, parts = stage.graph, len(np.unique(stage.nodes.component[: stage.linked]))
    lone, forest = graph.n_nodes - stage.linked, graph.n_edges == stage.linked - parts
    chains = graph.several_parents == "one" or (forest and graph.direction == "old-to-new")
    noun = "separate " * (parts > 1) + ("chain" if chains else "component")
    text = f"There {'is' if parts == 1 else 'are'} {count(parts, noun)}"
    return f"{text}, and {count(lone, 'node')} with no link." if lone else f"{text}." * (parts > 1)


def _earlier(stage: Stage, row: int | None) -> str:
    """The earliest date, unless it is that row's."""
    date = stage.nodes.date.at
    first = int(np.argmin(date))
    if row is not None and not date[first] < date[row]:
        return ""
    tied = int(np.sum(date == date[first])) - 1
    others = f" and {count(tied, 'other')}" * bool(tied)
    return _date_of(stage, first, f"The earliest date is that of {{}}{others}: ", alone=not tied)


def _only_source(stage: Stage, found: Candidates) -> str:
    """Where the arcs state the origin, it is no finding of ours."""
    arcs = older_first(stage.graph.ends, stage.graph.direction)
    if arcs is None or np.setdiff1d(found.rows, arcs[:, 1]).tolist() != [found.rows[0]]:
        return ""
    return f"By the direction of the edges, only {stage.names[found.rows[0]]} follows no other."


def _next(stage: Stage, found: Candidates) -> str:
    """The nodes expected soonest after a sure origin, unless the order is weak or tied."""
    others = found.rows[1:][np.argsort(stage.nodes.rank.at[found.rows[1:]], kind="stable")[: _NEXT + 1]]
    time = stage.nodes.rank.at[others]
    clear = others[time < time.max(initial=0) - 1e-6]
    if not len(clear) or found.chance[0] < _SURE or (words.accuracy(stage.summary) or 0) < ROUGH:
        return ""
    return f"Expected soonest after it: {listing(stage.names[clear])}."


def _headline(stage: Stage, found: Candidates) -> tuple[str, bool]:
    """And whether it names the likeliest node. A doubted result is never said to be sure, or likely."""
    p, names = np.r_[found.chance[:4], 0, 0, 0], stage.names[found.rows[:3]]
    doubted, origins = bool(words.origin_doubt(stage.summary)), found.origins
    if origins > 1:
        if origins > len(names) or p[origins - 1] < _POSSIBLE:
            return f"{origins} origins", False
        least, text = p[origins - 1], listing(names[:origins])
    elif p[0] < _LIKELY <= p[0] + p[1] and not np.isclose(p[1], p[2]):
        least, text = min(p[0] + p[1], _LIKELY), f"{names[0]} or {names[1]}"
    elif p[0] >= _POSSIBLE and not np.isclose(p[0], p[1]):
        least, text = p[0], names[0]
    else:
        return "No clear origin", False
    hedge = "Perhaps " if doubted or least < _LIKELY else "Probably " if least < _SURE else ""
    return f"{hedge}{'node' if hedge else 'Node'}{'s' * (origins > 1)} {text}", True


def _date_of(stage: Stage, row: int, opening: str = "The date of {}: ", alone: bool = True) -> str:
    """Unless it stands `alone`, it is the date of several, whose intervals differ."""
    dates = stage.nodes.date
    if np.isnan(dates.at[row]):
        return ""
    span = float(np.nanmax(dates.at) - np.nanmin(dates.at))
    at, low, high = (words.date_text(values[row], span, stage.clock) for values in dates)
    interval = f" (90%: {low} to {high})" if low and high and low != high else ""
    text = f"{at}, as given" if stage.nodes.given[row] and not interval else f"about {at}{interval}"
    return f"{opening.format(stage.names[row])}{text if alone else at}."
