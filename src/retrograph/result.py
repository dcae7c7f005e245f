"""The result of an inference."""

from retrograph.findings import Findings


class Result(Findings):
    """What `infer` returns."""
