"""Fit the shipped parameters again, and write them into the package: python -m benchmarks.learned.rebuild"""

import numpy as np

from benchmarks.learned import dating_prior
from benchmarks.learned.cases import cases
from benchmarks.measure import Skipped
from retrograph.core.run import Run
from retrograph.dating.regression import prior
from retrograph.models.learned.parameters import DEFAULT, Parameters, default
from retrograph.models.learned.training import Training, fit


def trained() -> Training:
    with Run(seed=0) as run:
        return fit(cases(np.random.default_rng(0)), Parameters(), run)


if __name__ == "__main__":
    try:
        DEFAULT.write_text(trained().parameters().text(), encoding="utf-8")
        default.cache_clear()
        prior.FILE.write_text(dating_prior.text(), encoding="utf-8")
    except Skipped as reason:
        raise SystemExit(str(reason)) from None
    print(f"Wrote {DEFAULT} and {prior.FILE}")
