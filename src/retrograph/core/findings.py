"""What an inference finds out on the way, as data. A finding becomes a sentence only in the summary."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

WARNING, NOTE = "warning", "note"


class Kind(NamedTuple):
    """Something that can be found. Calling it with the figures makes a finding."""

    level: str
    sentence: str | Callable[..., str]
    """A format string of the figures, or a function of them that is defined at the top of a module."""

    def __call__(self, **figures: Any) -> "Finding":
        return Finding(self, figures)


class Finding(NamedTuple):
    kind: Kind
    figures: Mapping[str, Any]
    networks: tuple[int, int] | None = None
    """In a table of many networks: how many it concerns, and how many there are."""
    is_example: bool = False
    """Whether the figures differ between those."""

    def of(self, cases: Sequence[Hashable], networks: int) -> "Finding":
        """As the first of these cases, which were found among so many networks."""
        return self._replace(networks=(len(cases), networks), is_example=len(set(cases)) > 1)

    def __str__(self) -> str:
        sentence = self.kind.sentence
        text = sentence.format(**self.figures) if isinstance(sentence, str) else sentence(**self.figures)
        if self.networks is None or (self.networks[0] == self.networks[1] and not self.is_example):
            return text
        return "In {:,} of the {:,} networks{}: {}".format(
            *self.networks, ", for example" * self.is_example, text
        )


def sentences(findings: Iterable[Finding], level: str) -> list[str]:
    return [str(finding) for finding in findings if finding.kind.level == level]


def pooled(findings: Sequence[Iterable[Finding]], networks: Sequence[int]) -> tuple[Finding, ...]:
    """Each kind once, from the findings of some batches that hold so many `networks`."""
    found: dict[Kind, Finding] = {}
    total = sum(networks)
    for own, size in zip(findings, networks, strict=True):
        for finding in own:
            first = found.get(finding.kind) or finding._replace(networks=(0, total))
            assert first.networks is not None
            count = first.networks[0] + (finding.networks[0] if finding.networks else size)
            differs = first.is_example or finding.is_example or first.figures != finding.figures
            found[finding.kind] = first._replace(networks=(count, total), is_example=differs)
    return tuple(found.values())
