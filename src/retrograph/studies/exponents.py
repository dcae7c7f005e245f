"""From growing networks to the exponents of their decline, and to the γ at which condensation sets in."""

import numpy as np
import pandas as pd

from retrograph.studies.plan import Row

LEAST_ONSET = 100
"""An earlier onset is decided by the first few edges, and says nothing of the transition."""


def predicted(gamma: float) -> float:
    """δ if the hub gets all but a share T^(1 − γ) of the edges, and all but a few from γ = 2 up."""
    return float(np.clip((gamma - 1) / 2, 0, 0.5))


def exponents(runs: pd.DataFrame) -> pd.DataFrame:
    """δ of a mean that falls as T^(−δ), over the decade that ends at `size`.

    Both ends are measured on the same networks, which cancels most of the scatter between them.
    """
    rows = []
    for (b, gamma, quantity), group in runs.groupby(["b", "gamma", "quantity"]):
        values = group.pivot(index="seed", columns="size", values="value")
        for before, size in zip(values.columns, values.columns[1:], strict=False):
            found = _exponent(values[[before, size]].dropna(), np.log(size / before))
            expected = np.nan if quantity == "hub_share" else predicted(gamma)
            rows.append(
                {"b": b, "gamma": gamma, "quantity": quantity, "size": size, **found, "predicted": expected}
            )
    return pd.DataFrame(rows)


def _exponent(pairs: pd.DataFrame, span: float) -> Row:
    """The error is that of a ratio of means, by the delta method."""
    before, after = pairs.mean()
    if min(before, after) <= 0:
        return {"runs": len(pairs), "delta": np.nan, "delta_error": np.nan}
    influence = pairs.iloc[:, 0] / before - pairs.iloc[:, 1] / after
    return {"runs": len(pairs), "delta": np.log(before / after) / span, "delta_error": influence.sem() / span}


def median_onsets(onsets: pd.DataFrame) -> pd.DataFrame:
    """The median logarithm of the size from which the hub has half of the edges.

    A network whose hub has less counts as later than all others. The error comes from the order
    statistics two standard deviations either side of the median; both must have been reached.
    """
    rows = []
    for (b, gamma), group in onsets.groupby(["b", "gamma"]):
        logs = np.log(group["onset"].to_numpy(float))
        logs, reach = np.where(np.isnan(logs), np.inf, logs), min(len(logs) ** -0.5, 0.5)
        low, median, high = np.quantile(logs, [0.5 - reach, 0.5, 0.5 + reach], method="nearest")
        found = (median, (high - low) / 4) if np.isfinite(high) else (np.nan, np.nan)
        rows.append((b, gamma, len(logs), np.isfinite(logs).mean(), *found))
    return pd.DataFrame(rows, columns=["b", "gamma", "runs", "reached", "log_onset", "log_onset_error"])


def transition(medians: pd.DataFrame) -> pd.DataFrame:
    """Fit ln T = c / (γ − γ_c) to the onsets, as the straight line 1 / ln T against γ.

    Errors are statistical, widened where the line fits worse than they allow. Three onsets are needed.
    """
    usable = medians[(medians["log_onset"] >= np.log(LEAST_ONSET)) & (medians["log_onset_error"] > 0)]
    rows = []
    for b, group in usable.groupby("b"):
        if len(group) < 3:
            continue
        gamma, inverse = group["gamma"].to_numpy(), 1 / group["log_onset"].to_numpy()
        weight = 1 / (group["log_onset_error"].to_numpy() * inverse**2)
        (slope, offset), covariance = np.polyfit(gamma, inverse, 1, w=weight, cov="unscaled")
        chi_squared = float((((slope * gamma + offset - inverse) * weight) ** 2).sum())
        covariance *= max(1, chi_squared / (len(group) - 2))
        gradient = np.array([offset / slope**2, -1 / slope])
        errors = np.sqrt(gradient @ covariance @ gradient), np.sqrt(covariance[0, 0]) / slope**2
        rows.append((b, len(group), -offset / slope, errors[0], 1 / slope, errors[1], chi_squared))
    return pd.DataFrame(
        rows, columns=["b", "points", "gamma_c", "gamma_c_error", "c", "c_error", "chi_squared"]
    )
