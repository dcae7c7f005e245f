"""Network archaeology: in which order did a network's edges and nodes arrive?

>>> import retrograph as rg
>>> result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], gamma=0)
>>> result.edges["p_first"].round(2).tolist()
[0.25, 0.5, 0.25]

The names in ``__all__`` are the public interface; the submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from retrograph.errors import InputError
from retrograph.version import __version__

if TYPE_CHECKING:
    from retrograph.api.infer import infer
    from retrograph.api.simulate import simulate
    from retrograph.result import Result

# Loaded on first use, so that `retrograph --help` imports neither Numba nor pandas.
_HOMES = {
    "Result": "result",
    "infer": "api.infer",
    "simulate": "api.simulate",
}

__all__ = ["InputError", "Result", "__version__", "infer", "simulate"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'retrograph' has no attribute {name!r}")
    return getattr(import_module(f"retrograph.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
