"""What dating is told of the model, and what it reports of the dates."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from retrograph.core.graph import Floats
from retrograph.scoring import correlation, pair_accuracy

FEWEST_TO_MEASURE = 20
"""With fewer dates, no accuracy is measured on them: ten folds then hold one or two each."""
SIGNAL_LEVEL = 0.05
"""At most this share of the shuffles of a phylogeny's dates may fit as well as they do. The usual level."""


class Standing(NamedTuple):
    """Of the model whose answer dating starts from."""

    believed: bool
    """Whether its spreads can be taken at their word. Not so where it is rejected, or has none."""
    is_prior: bool
    """Whether it is a law of growth whose posterior was reached. If not, the dates overrule it."""
    promised: float
    """The accuracy that it expects."""
    leaves_are_young: bool
    arcs_bind: bool
    edges_wait: bool


class Validation(NamedTuple):
    """On dates that were held out. Errors are in the unit of the dates."""

    pair_accuracy: float
    pair_accuracy_without_dates: float
    correlation: float
    median_error: float
    mean_error: float
    coverage: float

    @classmethod
    def of(
        cls, guess: Floats, truth: Floats, order: Floats, without_dates: Floats, coverage: float
    ) -> "Validation":
        """The two orders are scored as such, and the `guess` as dates."""
        error = np.abs(guess - truth)
        accuracies = pair_accuracy(order, truth), pair_accuracy(without_dates, truth)
        return cls(
            *accuracies, correlation(guess, truth), float(np.median(error)), float(error.mean()), coverage
        )


class Leaning(NamedTuple):
    """What the regression says of the nodes, for a model in calendar time to lean toward."""

    dates: Floats
    held_out: Floats
    weight: Floats


class Report(NamedTuple):
    contradictions: tuple[str, ...] = ()
    """The names of those dated before one that the arcs or the root put first."""
    disordered: bool = False
    """Whether they are so many that this order is not imposed."""
    refuted: bool = False
    """Whether the dates speak against a model that the network's shape allows."""
    from_tips: bool = False
    all_tips: bool = False
    by_clock: bool = False
    """Whether a molecular clock was used."""
    bias: str | None = None
    """What shows that the dated items are no fair sample."""
    surely_biased: bool = False
    """Whether that is beyond the doubt that a false alarm leaves."""
    separation: float = 0.0
    """How well they can then be told from the others, from 0 to 1."""
    learned: bool = False
    """Whether a regression learned from the dates."""
    validation: Validation | None = None
    """Of the regression, where there are dates enough."""
    of_model: Validation | None = None
    """Of the model's answer without dates."""
    held_out: Floats | None = None
    """By item: the date that the regression gave it without its own; NaN for the undated."""
    beats_model: bool = False
    """Whether the first is clearly the better."""
    in_calendar: bool = False
    """Whether the model drew the dates itself, and so needs no time scale."""
    reach: float | None = None
    """Where a rising map through the known dates gave the others: how many of their spans it may run on."""
    attributes: Mapping[str, float | None] | None = None
    """Those that the regression used, each with the accuracy that it added, if that could be measured."""
