"""The report: one HTML page that holds its data, style and script, and may load nothing else."""

import base64
import hashlib
import json
from collections.abc import Mapping
from functools import partial
from html import escape
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING, Any

from retrograph.core.charts import Panel
from retrograph.io.files.atomic import PathLike
from retrograph.io.writers.output import write_text
from retrograph.results.report import charts
from retrograph.results.report.answer import answers
from retrograph.results.report.markup import answer_html, sentence, statements_html, warnings_html
from retrograph.results.report.payload import payload
from retrograph.results.report.scene import Stage
from retrograph.results.report.words import extent, short

if TYPE_CHECKING:
    from retrograph import Result

_SCRIPTS = (
    *("common", "theme", "ticks", "rows", "scene", "card", "view", "paint", "legend"),
    *("replay", "explorer", "search", "table", "chart", "lists", "main"),
)
_MOST_BYTES = 5_000_000
_LONGEST_RECORD = 20_000
_DIAGNOSTICS = {
    "ess_median": "Effective samples, median edge: {:,.0f}.",
    "ess_min": "Worst edge: {:,.0f}.",
    "rounds": "Rounds of messages: {:,}.",
    "rhat_max": "Largest R̂: {:.3f} (1 is ideal).",
    "ancestors": "Distinct surviving ancestors: {:,}.",
}


def write_report(result: "Result", path: PathLike) -> None:
    write_text(render(result).encode(errors="replace").decode(), path)


def render(result: "Result") -> str:
    summary, stage, panels = result.summary, Stage(result), charts.panels(result)
    name = (summary.get("input") or {}).get("name")
    script = "\n".join(['"use strict";', *(_asset(f"{part}.js") for part in _SCRIPTS)])
    these = "these networks" if result._graph.groups else "this network"
    fill = partial(
        Template(_asset("page.html")).substitute,
        title=escape(f"How {short(name, 60) if name else these} grew"),
        extent=escape(extent(result)),
        warnings=warnings_html(result),
        answers="".join(map(answer_html, answers(stage))),
        panels="".join(_panel(panel, number) for number, panel in enumerate(panels)),
        convergence=_convergence(summary),
        statements=statements_html(result),
        tested=_tested(summary),
        record=escape(json.dumps(summary, indent=2, ensure_ascii=False)[:_LONGEST_RECORD]),
        version=escape(summary["version"]),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    room = _MOST_BYTES - 1 - len(fill(data="").encode(errors="replace"))
    return fill(data=payload(stage, panels, room))


def _asset(name: str) -> str:
    return (files("retrograph.results.report") / "assets" / name).read_text(encoding="utf-8")


def _panel(panel: Panel, number: int) -> str:
    alarm = f'<p class="warning">{escape(panel.alarm)}</p>' if panel.alarm else ""
    return (
        f'<section class="panel"><h2>{escape(panel.title)}</h2>{alarm}<p>{sentence(panel.text)}</p>'
        f'<div id="panel-{number}" class="chart"></div></section>'
    )


def _convergence(summary: Mapping[str, Any]) -> str:
    """Nothing for a method that has no chains, particles or rounds."""
    if summary["converged"] is False:
        verdict = "The run did NOT converge: times may be off, and intervals too narrow."
    elif any(summary.get(key) is not None for key in ("rhat_max", "ancestors", "rounds")):
        verdict = "The run converged. That vouches for the computation, not for the model."
    else:
        return ""
    figures = (
        text.format(summary[key]) for key, text in _DIAGNOSTICS.items() if summary.get(key) is not None
    )
    return (
        f'<section id="convergence"><h2>Did the sampler converge?</h2><p>{verdict}</p>'
        f'<p class="quiet">{" ".join(figures)}</p>'
        '<label id="trace-choice" hidden>Chains should overlap in '
        '<select id="trace-name" autocomplete="off"></select></label>'
        '<div id="trace" class="chart"></div></section>'
    )


def _tested(summary: Mapping[str, Any]) -> str:
    """Why each model before the chosen one was passed over."""
    tested = summary.get("models_tested") or {}
    rows = "".join(
        f"<dt>{escape(name)}</dt><dd>{escape(found['assessment'])}: {sentence(found['reason'])}.</dd>"
        for name, found in tested.items()
        if name != summary["model"]
    )
    return (
        f"<details><summary>Models that were passed over</summary><dl>{rows}</dl></details>" if rows else ""
    )
