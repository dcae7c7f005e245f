"""A whole result in one file."""

from retrograph.findings import Findings
from retrograph.io.atomic import PathLike


def save(findings: Findings, path: PathLike) -> None:
    raise NotImplementedError


def load(path: PathLike) -> Findings:
    raise NotImplementedError
