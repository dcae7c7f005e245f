"""Where a result's histories cannot support a statistic."""

from collections.abc import Iterator

from retrograph.results.questions.past import Past


def doubts(past: Past, statistic: str | None) -> Iterator[str]:
    yield from ()
