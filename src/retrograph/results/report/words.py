"""A result in a few plain sentences: what the terminal, the notebook and the page all say."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from retrograph.core.graph import Floats
from retrograph.io.labels import telling_labels
from retrograph.models import registry
from retrograph.results.columns import Clock, as_datetimes, clock_of, networks, numbers
from retrograph.results.report.origin import CONFIDENCE, Candidates

if TYPE_CHECKING:
    from retrograph import Result


NEAR_CHANCE = 0.57
"""Below this expected accuracy, fewer than one pair in seven is ordered by more than luck."""
ROUGH = 0.7
"""The least accuracy of an order that is not called weak."""
_LONGEST_LABEL = 40
_NAMED_ORIGINS, _MOST_NAMED = 3, 6
_LEAST_NAMED = 0.01
FEW_DAYS = 14
_METHODS = {
    "mcmc": "MCMC",
    "messages": "message passing",
    "smc": "sequential Monte Carlo",
    "sis": "sequential importance sampling",
    "onion": "onion decomposition",
}
_VERDICTS = {
    "fits": "The {} model fits this network",
    "doubtful": "The fit of the {} model is doubtful",
    "rejected": "The {} model does not fit this network",
}
_DEMO = (
    "grown with γ = {gamma:g} and b = {b:g}. The estimate has a correlation of {correlation:.2f} with the "
    "hidden times, and orders {pair_accuracy:.0%} of pairs of edges rightly; its 90% intervals hold "
    "{coverage:.0%} of the times."
)


class Statement(NamedTuple):
    topic: str
    text: str


def describe(result: "Result") -> list[str]:
    """One line a statement. The warnings are not among them."""
    return [f"{topic + ':':<8}{text}" for topic, text in statements(result)]


def statements(result: "Result") -> list[Statement]:
    """What was read, the model and why, the method, the likely origin, and how far to trust it."""
    summary = result.summary
    texts = {
        "Read": extent(result),
        "Notes": _join(*summary.get("notes") or ()),
        "Used": _evidence(summary),
        "Left": _join(*summary.get("evidence_left") or ()),
        "Model": _join(_model(summary), summary.get("model_reason")) if summary["model"] else "",
        "Method": _join(_method(summary), summary.get("method_reason")),
        "Origin": _origin(result),
        "Trust": _join(expectation(summary), summary.get("trust")),
        "Truth": _DEMO.format_map(summary["demo"]) if "demo" in summary else "",
    }
    return [Statement(topic, text) for topic, text in texts.items() if text]


def count(number: int, noun: str) -> str:
    """'1 edge', '2,000 edges'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(probability: float) -> str:
    """A probability, never rounded to certainty."""
    if 0 < probability < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < probability < 1 else f"{probability:.0%}"


def one_line(label: object) -> str:
    return " ".join(str(label).splitlines()).encode(errors="replace").decode()


def short(label: object, longest: int = _LONGEST_LABEL) -> str:
    """A label as one line of text, cut in the middle if it is long."""
    text, half = one_line(label), (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def shorten(labels: Iterable[object], longest: int = _LONGEST_LABEL) -> list[str]:
    """The same for many. Those that would then read alike keep the part in which they differ instead."""
    texts, alike = list(map(one_line, labels)), defaultdict(set)
    cut: dict[str, str] = {}
    for text in texts:
        if len(text) > longest:
            alike[short(text, longest)].add(text)
    for name, own in alike.items():
        cut |= _differences(sorted(own), longest) if len(own) > 1 else dict.fromkeys(own, name)
    taken = set(texts) - set(cut)
    for number, (text, name) in enumerate(cut.items(), 1):
        if name in taken:
            cut[text] = f"{short(name, longest - 2 - len(str(number)))} #{number}"
        taken.add(name)
    return [cut.get(text, text) for text in texts]


def _differences(texts: list[str], longest: int) -> dict[str, str]:
    """Each one's beginning, and what lies between the two ends that all share, with a little of those."""
    head, context = longest // 4, longest // 6
    begin = max(_shared(texts) - context, head)
    end = max(_shared([text[begin:][::-1] for text in texts]) - context, 0)
    gap, tail = "…" * (begin > head), "…" * bool(end)
    return {
        text: f"{text[:head]}{gap}{short(text[begin : len(text) - end], longest - head - 2)}{tail}"
        for text in texts
    }


def _shared(texts: list[str]) -> int:
    """The length of their common beginning."""
    first, last = min(texts), max(texts)
    return next((i for i, letter in enumerate(first) if letter != last[i]), len(first))


def date_decimals(span: float) -> int:
    """How many decimals tell apart numbers that range this far."""
    return int(np.clip(2 - np.floor(np.log10(span)), 0, 12)) if span > 0 else 3


def date_text(value: float, span: float, clock: Clock) -> str:
    """A date as text, no finer than the `span` of all dates calls for. Empty for NaN."""
    if np.isnan(value):
        return ""
    if clock == "number":
        return f"{round(value, date_decimals(span)):.15g}"
    fine = span < FEW_DAYS and value % 1
    return str(as_datetimes(np.array(value)).astype(f"datetime64[{'s' if fine else 'D'}]")).replace("T", " ")


def accuracy(summary: Mapping[str, Any]) -> float | None:
    """The share of pairs expected in the right order: as measured on the known dates, if it was."""
    return _measured(summary) or summary.get("expected_accuracy")


def assessment(summary: Mapping[str, Any]) -> str:
    """Early releases saved only `model_fits`, which known dates can also turn false."""
    if summary.get("model_fits") is False:
        return "rejected"
    return summary.get("assessment") or ("fits" if summary.get("model_fits") else "untested")


def verdict(summary: Mapping[str, Any]) -> str:
    """A sentence on the model's fit, with the reason where that is poor. Empty if it was not tested."""
    found, model = assessment(summary), summary["model"]
    if not model or found == "untested":
        return ""
    own = (summary.get("models_tested") or {}).get(model) or {}
    why = ""
    if found != "fits" and own.get("assessment") == found:
        why = f": {own['reason']}"
    elif found != "fits":
        warned = any("model" in warning for warning in summary["warnings"])
        why = ": see the warning above" if warned else ", for a reason that this result did not record"
    return f"{_VERDICTS[found].format(model)}{why}."


def method_name(summary: Mapping[str, Any]) -> str:
    own = registry.of_result(summary).method_title if summary["method"] == summary["model"] else None
    return own or _METHODS.get(summary["method"], summary["method"])


def origin_doubt(summary: Mapping[str, Any]) -> str:
    """A sentence, where the probabilities of the origin cannot be taken at their word."""
    if summary["converged"] is False:
        return "The run did not converge, so this may be far off."
    return "The model does not fit, so this may be far off." if summary.get("model_fits") is False else ""


def _join(*sentences: str | None) -> str:
    return " ".join(sentence for sentence in sentences if sentence)


def listing(items: Iterable[str]) -> str:
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last


def extent(result: "Result") -> str:
    unlinked = len(result.nodes) - result._graph.n_nodes - bool(result._graph.root_place)
    more = f"{count(unlinked, 'more node')} {'has' if unlinked == 1 else 'have'} no link."
    return _join(_linked_extent(result), more * bool(unlinked))


def _linked_extent(result: "Result") -> str:
    graph, parts = result._graph, result.summary["components"]
    size = f"{count(graph.n_edges, 'edge')} and {count(graph.n_nodes, 'node')}"
    if graph.groups is not None:
        found = networks(graph)
        return (
            f"{size} in {count(len(found), 'group')} by {short(graph.groups.column)!r}; "
            f"the largest has {count(len(found[0].edges), 'edge')}."
        )
    acyclic = graph.n_edges == graph.n_nodes - parts
    if parts == 1:
        return f"{size}, {'a tree' if acyclic else 'connected, with cycles'}."
    largest = count(int((result.edges["component"] == 0).sum()), "edge")
    return f"{size} in {count(parts, 'tree' if acyclic else 'component')}; the largest has {largest}."


def arcs_against(summary: Mapping[str, Any]) -> str:
    against = summary.get("arcs_against")
    if against is None:
        return ""
    return f"{count(against, 'arc') if against else 'No arc'} go{'es' * (against < 2)} against the order."


def expectation(summary: Mapping[str, Any]) -> str:
    """Empty where the accuracy was measured on known dates, which `trust` then tells."""
    expected = summary.get("expected_accuracy")
    if expected is None or _measured(summary):
        return ""
    return f"Expect {percent(expected)} of pairs of edges in the right order; chance is 50%."


def origin(
    labels: np.ndarray, found: Candidates, rank: Floats, summary: Mapping[str, Any], where: str = ""
) -> str:
    """Sentences on the likeliest first nodes; the first begins in lower case."""
    labels, where = labels[found.rows], where or "in the largest component," * (found.components > 1)
    if found.chance[0] > 0:
        text, doubt = _likeliest(labels, found, "no" if where else "unclear. No"), origin_doubt(summary)
    else:
        text, doubt = _earliest(labels, rank[found.rows]), "This result has no probabilities for it."
    return _join(where, text, doubt)


def origins_of_groups(found: list[Candidates], summary: Mapping[str, Any]) -> str:
    """The same for many networks."""
    if not any(one.chance[0] for one in found):
        return "each group has its own. This result has no probabilities for them."
    sure = sum(one.chance[0] >= CONFIDENCE for one in found)
    where = f"in {sure:,} of the {count(len(found), 'group')} one node has" if sure else "no node has"
    first = "the first" if sure else "the first of its group"
    text = f"{where} a probability of {CONFIDENCE:.0%} or more of being {first}."
    return _join(text, origin_doubt(summary))


def _measured(summary: Mapping[str, Any]) -> float | None:
    return ((summary.get("known") or {}).get("cross_validation") or {}).get("pair_accuracy")


def _evidence(summary: Mapping[str, Any]) -> str:
    used = summary.get("evidence")
    if used is None:
        return ""
    names = {"direction": f"the direction ({summary['direction']})", "lengths": "the branch lengths"}
    text = listing(["the shape", *(names.get(name, f"the {name}") for name in used)])
    return _join(f"{text}{'' if used else ' alone'}.", arcs_against(summary))


def _model(summary: Mapping[str, Any]) -> str:
    return ", ".join([summary["model"], *registry.of_result(summary).describe(summary)]) + "."


def _method(summary: Mapping[str, Any]) -> str:
    text = method_name(summary)
    if summary["converged"] is False:
        text += ", NOT converged"
    elif summary["rhat_max"] is not None or summary.get("rounds"):
        text += ", converged"
    if summary["ess_median"] is not None:
        text += f" ({count(round(summary['ess_median']), 'effective sample')})"
    return text + "."


def found_root(summary: Mapping[str, Any]) -> str:
    """A sentence that begins in lower case."""
    clock = summary["known"]["molecular_clock"]
    tips, name = clock["outgroup_size"], short(clock["outgroup_tip"])
    side = f"the tip {name}" if tips == 1 else f"{tips:,} tips, such as {name},"
    chance = percent(min(clock["root_branch_probability"], 0.999))
    return f"the dates put the root on the branch that parts {side} from the rest (probability {chance})."


def _root_date(result: "Result", row: int) -> str:
    dates = np.array([numbers(result.nodes, name) for name in ("date", "date_low", "date_high")])
    at, low, high = (date_text(own, float(np.ptp(dates[0])), clock_of(result)) for own in dates[:, row])
    return f"Its date is about {at} (90%: {low} to {high})." if low != high else ""


def _origin(result: "Result") -> str:
    summary, graph = result.summary, result._graph
    if graph.root_place is not None or summary.get("root") is not None:
        row = graph.n_nodes if graph.root_place else int(numbers(result.nodes, "p_root").argmax())
        when = _root_date(result, row) if (summary.get("known") or {}).get("molecular_clock") else ""
        return _join(
            found_root(summary) if graph.root_place else f"node {short(summary['root'])}, as given.", when
        )
    rank, chance = (numbers(result.nodes, name) for name in ("time", "p_root"))
    component = result.nodes["component"].to_numpy()
    found = [Candidates.among(one.nodes, component, chance, rank) for one in networks(graph)]
    if graph.groups:
        return origins_of_groups(found, summary)
    return origin(telling_labels(graph), found[0], rank, summary)


def _likeliest(labels: np.ndarray, found: Candidates, no: str) -> str:
    p, several = found.chance, found.origins > 1
    named = int(np.sum(p[: min(_NAMED_ORIGINS + found.origins - 1, _MOST_NAMED)] >= _LEAST_NAMED))
    reach = f"it takes {count(found.needed, 'node')} to reach {CONFIDENCE:.0%}"
    if not named:
        return f"{no} node has a probability of {_LEAST_NAMED:.0%}{f', and {reach}' * (not several)}."
    text = f"the likeliest {'node is' if named == 1 else 'nodes are'} "
    if several:
        verb = "is" if named == 1 else "are"
        text = f"there are {found.origins:,} origins, and the likeliest to be one {verb} "
    text += listing(f"{name} ({percent(own)})" for name, own in zip(shorten(labels[:named]), p, strict=False))
    if tied := int(np.isclose(p[named:], p[named - 1]).sum()):
        text += f", tied with {count(tied, 'other')}"
    return f"{text}; {reach}." if found.needed > named and not several else f"{text}."


def _earliest(labels: np.ndarray, time: np.ndarray) -> str:
    tied = labels[time == time.min()]
    names = shorten(tied[:_NAMED_ORIGINS])
    if len(tied) > len(names):
        names.append(count(len(tied) - len(names), "other"))
    return f"node {names[0]} ranks earliest." if len(tied) == 1 else f"nodes {listing(names)} rank earliest."
