"""The four answers with which the page and a notebook open, and what a picture must not be without."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.models import registry
from retrograph.results.columns import GroupRows, networks
from retrograph.results.report import words
from retrograph.results.report.origin import Candidates
from retrograph.results.report.scene import Stage, older_first
from retrograph.results.report.words import NEAR_CHANCE, count, listing, short

Summary = Mapping[str, Any]

_SURE, _LIKELY, _POSSIBLE = 0.9, 0.6, 0.2
_NEXT = 3
_GRADES = ((0.85, "A good order"), (0.7, "A rough order"), (NEAR_CHANCE, "A weak order"))
_VERDICTS = {
    "fits": "The {} model fits this network.",
    "doubtful": "The fit of the {} model is doubtful.",
    "rejected": "The {} model does not fit this network.",
    "untested": "The fit of the {} model was not tested.",
}
_EVIDENCE = {"lengths": "branch lengths", "snapshot": "an earlier snapshot", "root": "the root"}
_ARCS = {
    "new-to-old": "Each edge points from its younger end to its older one.",
    "old-to-new": "Each edge points from its older end to its younger one.",
    "unordered": "Edges have a direction, which by itself says nothing of age.",
}


class Answer(NamedTuple):
    question: str
    headline: str
    details: list[str]
    accuracy: float | None = None
    """To be drawn on a scale from chance to certainty."""
    alarming: bool = False


def answers(stage: Stage) -> list[Answer]:
    found = [_first(stage), _trust(stage), _evidence(stage), _help(stage)]
    return [one._replace(details=[text for text in one.details if text]) for one in found]


def picture_caveat(summary: Summary) -> str:
    """A picture travels without the warnings, so it carries the gravest itself."""
    accuracy = words.accuracy(summary)
    due = {
        "NOT converged.": summary["converged"] is False,
        "The model does not fit.": summary.get("model_fits") is False and not summary.get("known"),
        "This order is little better than a guess.": accuracy is not None and accuracy < NEAR_CHANCE,
    }
    return " ".join(text for text, applies in due.items() if applies)


def candidates(stage: Stage, network: GroupRows) -> Candidates:
    return Candidates.among(network.nodes, stage.nodes.component, stage.nodes.chance, stage.nodes.rank.at)


def origin_chart(stage: Stage, network: GroupRows, top: int) -> tuple[str, Ints, Floats, float]:
    """What the bars mean; the rows and probabilities of the likeliest origins; and what all others hold."""
    found, summary = candidates(stage, network), stage.summary
    rows, chance = found.rows[:top], found.chance[:top]
    rows, chance = rows[chance > 0], chance[chance > 0]
    if summary.get("root") is not None or not len(rows):
        return "", rows[:0], chance[:0], 0
    several = found.origins > 1
    what = f"one of the {found.origins} origins" if several else "the first node"
    where = " of the largest component" if found.components > 1 else ""
    text = f"The probability of being {what}{where}, if the model holds. {words.origin_doubt(summary)}"
    if stage.root_is_found:
        text = (
            "The probability that the root lies where it is drawn, or else on a branch beside another node."
        )
    return text.strip(), rows, chance, 0 if several else float(found.chance[top:].sum())


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _first(stage: Stage) -> Answer:
    question, summary, labels = "What came first?", stage.summary, stage.graph.labels
    all_networks = networks(stage.graph)
    if stage.graph.groups:
        text = words.origins_of_groups([candidates(stage, one) for one in all_networks], summary)
        details = [_capital(text), "Choose a group below to see its own."]
        return Answer(question, "Each group has its own origin", details)
    found = candidates(stage, all_networks[0])
    if stage.graph.root is not None and summary.get("root") is not None:
        name = "The root" if stage.graph.phylogeny else short(summary["root"])
        details = [f"Node {short(summary['root'])} was given as the first, not inferred."]
        return Answer(question, name, [*details, _date_of(stage, stage.graph.root)])
    if stage.graph.root is not None and stage.root_is_found:
        return Answer(
            question,
            "The root",
            [_capital(words.found_root(summary)), _date_of(stage, stage.graph.root, "Its date: ")],
        )
    text = words.origin(stage.graph, found, stage.nodes.rank.at, summary)
    headline, named = _origin_headline(found, [short(label, 28) for label in labels[found.rows[:3]]], summary)
    first = int(found.rows[0])
    details = [f"{_capital(text)} {_only_source(stage, found)}".strip(), _date_of(stage, first) * named]
    earliest = int(np.argmin(stage.nodes.date.at))
    if stage.nodes.date.at[earliest] < stage.nodes.date.at[first]:
        details.append(_date_of(stage, earliest, "The earliest date is that of {}: "))
    return Answer(question, headline, [*details, _next(stage, found) * (named and found.origins == 1)])


def _only_source(stage: Stage, found: Candidates) -> str:
    """Where the arcs state the origin, it is no finding of ours."""
    arcs = older_first(stage.graph.ends, stage.graph.direction)
    if arcs is None or np.setdiff1d(found.rows, arcs[:, 1]).tolist() != [found.rows[0]]:
        return ""
    return f"By the direction of the edges, only {short(stage.graph.labels[found.rows[0]])} follows no other."


def _next(stage: Stage, found: Candidates) -> str:
    """The nodes expected soonest after a sure origin, unless the order is weak or tied."""
    others = found.rows[1:][np.argsort(stage.nodes.rank.at[found.rows[1:]], kind="stable")[: _NEXT + 1]]
    time = stage.nodes.rank.at[others]
    clear = others[time < time.max(initial=0) - 1e-6]
    if not len(clear) or found.chance[0] < _SURE or (words.accuracy(stage.summary) or 0) < _GRADES[1][0]:
        return ""
    return f"Expected soonest after it: {listing(short(label) for label in stage.graph.labels[clear])}."


def _origin_headline(found: Candidates, names: list[str], summary: Summary) -> tuple[str, bool]:
    """And whether it names the likeliest node. A doubted result is never said to be sure, or likely."""
    p = np.r_[found.chance[:4], 0, 0, 0]
    doubted, origins = bool(words.origin_doubt(summary)), found.origins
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


def _date_of(stage: Stage, row: int, opening: str = "The date of {}: ") -> str:
    dates = stage.nodes.date
    if np.isnan(dates.at[row]):
        return ""
    span = float(np.nanmax(dates.at) - np.nanmin(dates.at))
    at, low, high = (words.date_text(values[row], span, stage.clock) for values in dates)
    interval = f" (90%: {low} to {high})" if low and high and low != high else ""
    text = f"{at}, as given" if stage.nodes.given[row] and not interval else f"about {at}{interval}"
    return f"{opening.format(short(stage.graph.labels[row]))}{text}."


def _trust(stage: Stage) -> Answer:
    summary = stage.summary
    question, accuracy = "How far can you trust it?", words.accuracy(summary)
    verdict = words.assessment(summary)
    details = [
        words.expectation(summary),
        _VERDICTS[verdict].format(summary["model"]) if summary["model"] and verdict != "untested" else "",
        summary.get("trust") or "",
    ]
    if summary["converged"] is False:
        return Answer(question, "Not yet: it did not converge", details[1:], alarming=True)
    if verdict == "rejected" and not summary.get("known"):
        return Answer(question, "Little: the model does not fit", details, accuracy, alarming=True)
    if accuracy is None:
        return Answer(question, "Its accuracy was not estimated", details)
    grade = next((text for least, text in _GRADES if accuracy >= least), "Little better than a guess")
    if stage.graph.phylogeny and accuracy != summary.get("expected_accuracy") and accuracy >= NEAR_CHANCE:
        grade += " of the tips"  # it was measured on them
    return Answer(question, grade, details, accuracy, alarming=accuracy < NEAR_CHANCE)


def _used(stage: Stage) -> list[str]:
    """Early releases saved no list of the evidence."""
    summary = stage.summary
    held = {"root": summary.get("root") is not None, "dates": bool(summary.get("known"))}
    return summary.get("evidence", [name for name in held if held[name]])


def _evidence(stage: Stage) -> Answer:
    summary, used = stage.summary, _used(stage)
    headline = listing(["The shape", *(_EVIDENCE.get(name, name) for name in used)])
    facts = [_ARCS[summary["direction"]]] if "direction" in used else []
    if not used and "evidence" in summary:
        headline, facts = "The shape alone", ["Nothing was used but which nodes are joined."]
    if (known := summary.get("known") or {}).get("count"):
        total = stage.graph.n_edges if known["kind"] == "edges" else stage.graph.n_nodes
        facts.append(f"Dates were given for {known['count']:,} of {count(total, known['kind'][:-1])}.")
    facts.append(_against_dates(stage) or words.arcs_against(summary))
    if summary["model"] is None:
        how = f"Method: {words.method_name(summary)}, which has no model."
    else:
        model = registry.find(summary["model"])
        how = f"Model: {summary['model']}. {model.description if model else ''}"
    return Answer("What was it based on?", headline, [" ".join(facts).strip(), how.strip()])


def _against_dates(stage: Stage) -> str:
    """The ranks may follow the arcs where the dates do not, and the picture shows the dates."""
    arcs = older_first(stage.graph.ends, stage.graph.direction)
    arcs = None if arcs is None else arcs[~(stage.p_tree < 0.5)]
    against = 0 if arcs is None else int(np.sum(np.diff(stage.nodes.date.at[arcs]) < -1e-6))
    return f"{count(against, 'arc')} go{'es' * (against == 1)} against the dates." * bool(against)


def _help(stage: Stage) -> Answer:
    found = list(_remedies(stage)) or [("Nothing more", "All that can be dated has a date.")]
    headline, details = found[0][0], [text for _, text in found[:3]]
    return Answer("What would help most?", headline, details)


def _remedies(stage: Stage) -> Iterator[tuple[str, str]]:
    """The most useful first: mend the run, use what the file holds already, and then gather more."""
    summary, used, model = stage.summary, _used(stage), registry.of_result(stage.summary)
    if summary["converged"] is False:
        yield "A longer run", "Give the sampler more time (--max-time) or more draws (--samples)."
    if not summary["model"]:
        yield "A model", "Leave out --method, to get intervals and the probability of each origin."
    elif words.assessment(summary) == "rejected" and (summary.get("settings") or {}).get("model") != "auto":
        yield "Another model", "Leave out --model, so that one is chosen to suit the network."
    for hint in summary.get("evidence_left") or ():
        yield "Evidence that was left unused", hint
    if (suspects := int(np.sum(~np.isnan(np.r_[stage.nodes.suspect, stage.edges.suspect])))) > 0:
        yield "A look at the suspect dates", f"Check {count(suspects, 'date')} that could not be used."
    if "dates" not in used:
        text = "Dates of some nodes or edges (--known) put the rest on a calendar"
        yield "A few known dates", f"{text}. Ten help already, and retrograph suggest says which."
    elif (stage.datable & ~stage.nodes.given & ~(stage.nodes.date.low == stage.nodes.date.high)).any():
        yield "More dates", "More dates (--known) would narrow the intervals; retrograph suggest says which."
    if stage.graph.two_mode:
        return
    if stage.graph.direction in ("none", "unordered") and "root" not in used and not stage.root_is_found:
        yield (
            "The direction of the edges",
            "If you know which end of each edge is the older, say so (--direction).",
        )
    if "weights" in model.uses and "weights" not in used:
        yield "Weights", "If you know how often each tie was used, name that column (--weight)."
