"""A network with all its evidence, and what was asked about it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from retrograph.core.groups import Batch
from retrograph.evidence.evidence import Evidence

if TYPE_CHECKING:
    from retrograph.dating.tips.fitting import Clock

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Problem(Evidence):
    options: Mapping[str, Any] = field(default_factory=dict)
    """The parameters that were given."""
    method: str = "auto"
    samples: int | None = None
    named: bool = False
    """Whether the user chose the model. Its test then measures all it can, where `auto` would stop early."""
    clock: "Clock | None" = None
    """Where a phylogeny's lengths grow with its dates. If it finds the root, the graph's is a fork by it."""
    _known: dict[Any, Any] = field(default_factory=dict)

    def with_only(self, evidence: Collection[str]) -> "Problem":
        blank: dict[str, Any] = {"direction": "none", "weights": None, "lengths": None, "root": None}
        hidden = {name: blank[name] for name in self.graph.evidence if name not in evidence}
        if not hidden:
            return self
        return self.once(tuple(hidden), lambda: replace(self, graph=replace(self.graph, **hidden)))

    def about(self, batch: Batch) -> "Problem":
        """The same question about some of the networks of a table that holds many."""
        dates = self.dates and self.dates.take(batch.rows(self.dates.on_edges))
        return replace(
            self, graph=batch.graph, dates=dates, unlinked=None, related={}, attributes={}, _known={}
        )

    def once(self, key: Any, compute: Callable[[], T]) -> T:
        """Keep what several models need, or a test and the inference after it. All evidence shares a key."""
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]
