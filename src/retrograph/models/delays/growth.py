"""Grows an outbreak in calendar time: a branching process that died out after so many infections."""

from collections.abc import Mapping
from typing import Any

from numpy.random import Generator

from retrograph.core.graph import Floats, Ints
from retrograph.models.delays.given import USUAL, read_law
from retrograph.models.spread.growth import outbreak


def simulate_dated(n_edges: int, options: Mapping[str, Any], rng: Generator) -> tuple[Ints, Floats]:
    law = read_law(options.get("delay", USUAL))
    return outbreak(n_edges, options.get("dispersion", 1.0), lambda n: law.value(rng.standard_normal(n)), rng)


def simulate(n_edges: int, options: Mapping[str, Any], rng: Generator) -> Ints:
    return simulate_dated(n_edges, options, rng)[0]
