"""A result as a notebook shows it: the page's answers, its first picture, and the oldest rows."""

import base64
import io
import warnings
from html import escape
from typing import TYPE_CHECKING

from retrograph.results.report import pictures
from retrograph.results.report.answer import Answer, answers
from retrograph.results.report.markup import sentence, statements_html, warnings_html
from retrograph.results.report.scene import Scene
from retrograph.results.report.words import shorten

if TYPE_CHECKING:
    from retrograph import Result

_ROWS = 5


def notebook_html(result: "Result") -> str:
    """Styles are inline, since notebooks strip style sheets. The classes keep `$` from becoming maths."""
    scene = Scene.of(result)
    rows = result.edges.iloc[scene.stage.edge_rows[scene.edge_rows[:_ROWS]]].dropna(axis=1, how="all")
    rows = rows.assign(**{name: shorten(rows[name]) for name in rows if rows[name].dtype.kind == "O"})
    cards = "".join(map(_card, answers(scene.stage)))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{warnings_html(result)}'
        f'<div style="display:flex;flex-wrap:wrap;gap:4px 24px">{cards}</div>{_picture(scene)}'
        f"<details><summary>How it was made</summary>{statements_html(result)}</details>"
        "<p>The oldest rows of <code>.edges</code>:</p>"
        f"{rows.to_html(float_format='{:.2f}'.format, na_rep='', border=0)}</div>"
    )


def _card(answer: Answer) -> str:
    details = "".join(f'<p style="margin:4px 0">{sentence(text)}</p>' for text in answer.details)
    return (
        f'<div style="flex:1 1 20em;margin:6px 0"><div style="opacity:0.75">{answer.question}</div>'
        f'<div style="font-size:1.3em;font-weight:600">{escape(answer.headline)}</div>{details}</div>'
    )


def _picture(scene: Scene) -> str:
    """Nothing without Matplotlib. Pyplot is left alone, or the notebook would show the figure twice."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        return ""
    figure, file = Figure((8, 5), layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        (pictures.timeline if scene.opens_along_time else pictures.network)(scene, figure.subplots())
        figure.savefig(file, format="png", dpi=100)
    what = "The network along time" if scene.opens_along_time else "The network"
    image = base64.b64encode(file.getvalue()).decode()
    return f'<img alt="{what}" style="max-width:100%" src="data:image/png;base64,{image}">'
