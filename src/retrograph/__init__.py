"""Network archaeology: in which order did a network's edges and nodes arrive?

>>> import retrograph as rg
>>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], gamma=0)
>>> result.edges["p_first"].round(2).tolist()
[0.25, 0.5, 0.25]

The names in ``__all__`` are the public interface; the submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from retrograph.core.errors import InputError
from retrograph.version import __version__

if TYPE_CHECKING:
    from retrograph.api.demo import demo
    from retrograph.api.fit import fit
    from retrograph.api.infer import infer
    from retrograph.api.models import models
    from retrograph.api.roots import roots
    from retrograph.api.score import score
    from retrograph.api.simulate import simulate
    from retrograph.api.suggest import suggest
    from retrograph.api.symmetry import symmetry
    from retrograph.api.train import train
    from retrograph.models.attachment.aging import Aging
    from retrograph.models.attachment.process import Process
    from retrograph.results.result import Result, load
    from retrograph.studies.study import study

# Loaded on first use, so that `retrograph --help` imports neither Numba nor pandas.
_HOMES = {
    "Aging": "models.attachment.aging",
    "Process": "models.attachment.process",
    "Result": "results.result",
    "demo": "api.demo",
    "fit": "api.fit",
    "infer": "api.infer",
    "load": "results.result",
    "models": "api.models",
    "roots": "api.roots",
    "score": "api.score",
    "simulate": "api.simulate",
    "study": "studies.study",
    "suggest": "api.suggest",
    "symmetry": "api.symmetry",
    "train": "api.train",
}

# `models` is a public function and a private package. A package binds its name here on its first import
# only, so that import is done now, and the name is freed for the function.
import_module("retrograph.models")
globals().pop("models", None)

__all__ = [
    "Aging",
    "InputError",
    "Process",
    "Result",
    "__version__",
    "demo",
    "fit",
    "infer",
    "load",
    "models",
    "roots",
    "score",
    "simulate",
    "study",
    "suggest",
    "symmetry",
    "train",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'retrograph' has no attribute {name!r}")
    return getattr(import_module(f"retrograph.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
