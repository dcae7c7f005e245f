"""The four answers with which the page and a notebook open, and what a picture must not be without."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from retrograph.models import registry
from retrograph.results.report import first, words
from retrograph.results.report.scene import Stage, older_first
from retrograph.results.report.words import NEAR_CHANCE, ROUGH, count, listing

Summary = Mapping[str, Any]

_GRADES = ((0.85, "A good order"), (ROUGH, "A rough order"), (NEAR_CHANCE, "A weak order"))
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
    found = [
        Answer("What came first?", *first.in_words(stage)),
        _trust(stage),
        _evidence(stage),
        _help(stage),
    ]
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


def _trust(stage: Stage) -> Answer:
    summary = stage.summary
    question, accuracy = "How far can you trust it?", words.accuracy(summary)
    verdict = words.assessment(summary)
    details = [words.verdict(summary), words.expectation(summary), summary.get("trust") or ""]
    if summary["converged"] is False:
        return Answer(question, "Not yet: it did not converge", details[::2], alarming=True)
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
