"""What a saved result holds beside its kept ranks, to date them and to draw more. See docs/formats.md.

The names of these records and of their fields are part of the format: to change one, migrate it here.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from retrograph.core.estimate import Draws
from retrograph.core.graph import Graph, Ints
from retrograph.core.precedence import Precedence
from retrograph.dating.field import Field
from retrograph.dating.histories import Histories
from retrograph.dating.noise import Inherited, Shaken
from retrograph.dating.normal import Normal
from retrograph.evidence.dates import Dates
from retrograph.evidence.limits import Limits
from retrograph.evidence.snapshots import Snapshots

_RECORDS: dict[str, Any] = {
    kind.__name__: kind for kind in (Dates, Field, Inherited, Limits, Normal, Precedence, Shaken, Snapshots)
}
_OF_DRAWS = ("places", "node_dates", "unlinked")
_OF_HISTORIES = ("count", "seed", "field", "dates", "snapshots", "unlinked_dates", "limits")


def pack_drawing(histories: Histories, store: Callable[[str, np.ndarray], str]) -> dict[str, Any]:
    """For the manifest. `store` adds an array to the archive, and returns its member."""

    def packed(stem: str, owner: Any, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: one(f"{stem}/{name}", getattr(owner, name)) for name in names}

    def one(stem: str, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return store(stem, value)
        if type(value).__name__ in _RECORDS:
            return {"record": type(value).__name__, **packed(stem, value, value._fields)}
        return value.item() if isinstance(value, np.generic) else value

    early = None
    if histories.snapshots is not None and not has_stages(histories):
        early = store("drawing/early", histories.snapshots.stage == 0)
        histories = replace(histories, snapshots=None)
    entry = packed("drawing", histories.kept, _OF_DRAWS) | packed("drawing", histories, _OF_HISTORIES)
    return entry | {"early": early}


def has_stages(histories: Histories | None) -> bool:
    """Whether it has more than the one undated snapshot that the first format holds, as `early`."""
    snapshots = None if histories is None else histories.snapshots
    return snapshots is not None and (snapshots.dates is not None or bool(snapshots.stage.max() > 1))


def unpack_drawing(
    graph: Graph, ranks: Ints, entry: dict[str, Any] | None, read: Callable[[str], np.ndarray]
) -> Histories | None:
    """An earlier release wrote no `entry`: its result has the ranks that it kept, and no more."""

    def one(value: Any) -> Any:
        if isinstance(value, dict):
            return _RECORDS[value["record"]](
                **{name: one(own) for name, own in value.items() if name != "record"}
            )
        return read(value) if isinstance(value, str) else value

    entry = entry or {"count": len(ranks)}
    kept = Draws(ranks, *(one(entry.get(name)) for name in _OF_DRAWS))
    histories = Histories(graph, kept, **{name: one(entry[name]) for name in _OF_HISTORIES if name in entry})
    if entry.get("early") is not None:
        histories = replace(histories, snapshots=Snapshots((~read(entry["early"])).astype(int)))
    if not all(_sound(histories)):
        raise ValueError("its histories do not match its graph")
    return histories if len(ranks) else None


def _sound(histories: Histories) -> Iterator[bool]:
    """Compiled code trusts these shapes and indices. NumPy checks the others as it goes."""
    graph, kept, field, dates = histories.graph, histories.kept, histories.field, histories.dates
    yield kept.ranks.shape[1:] == (graph.n_edges,)
    if (snapshots := histories.snapshots) is not None:
        yield snapshots.stage.shape == (graph.n_edges,) and _within(snapshots.stage, graph.n_edges)
        if snapshots.sizes is not None:
            yield _within(snapshots.sizes, graph.n_edges + 1) and bool((np.diff(snapshots.sizes) >= 0).all())
    if dates is not None:
        size = graph.n_edges if dates.on_edges else graph.n_nodes
        yield all(own.shape == (size,) for own in dates[1:])
        yield kept.places is None or kept.places.shape == (len(kept.ranks), size)
        yield kept.node_dates is None or kept.node_dates.shape == (len(kept.ranks), graph.n_nodes)
    if histories.unlinked_dates is not None:
        size = graph.with_unlinked().n_nodes - graph.n_nodes
        yield all(own.shape == (size,) for own in histories.unlinked_dates[1:])
        yield kept.unlinked is None or kept.unlinked.shape == (len(kept.ranks), size)
    if field is not None:
        size = graph.n_edges if field.on_edges else graph.n_nodes
        yield field.law.mean.shape == field.law.sd.shape == (size,)
        yield _within(np.array(field.order), size)
        noise = field.noise
        yield (
            _within(noise.ends, size)
            if isinstance(noise, Shaken)
            else _within(np.array(noise.descent), len(noise.own))
        )


def _within(indices: Ints, size: int) -> bool:
    return bool(((indices >= 0) & (indices < size)).all())
