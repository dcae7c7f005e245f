"""The models, and which of them some options ask for."""

import os
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from retrograph.core.errors import InputError, check_choice, check_integer, check_number
from retrograph.models.contract import Model, Parameter
from retrograph.models.structural import Structural

_FOLDERS = (
    "attachment",
    "spread",
    "barabasi_albert",
    "citation",
    "noisy_tree",
    "duplication",
    "delays",
    "learned",
)
MODELS: list[Model] = [import_module(f"retrograph.models.{folder}").MODEL for folder in _FOLDERS]
"""In the order in which `auto` asks them. The first is the default of `fit` and `simulate`."""

STRUCTURAL = Structural()


def find(name: object) -> Model | None:
    return next((model for model in MODELS if model.name == name), None)


def of_result(summary: Mapping[str, Any]) -> Model:
    """The model that speaks for a result; one that states nothing, if the result names none of these."""
    return find(summary["model"]) or STRUCTURAL


def names() -> list[str]:
    return ["auto", *(model.name for model in MODELS)]


def growers() -> dict[str, Model]:
    """By each name that `simulate` takes."""
    return {name: model for model in MODELS if model.grows for name in (model.name, *model.also_grows)}


def methods() -> list[str]:
    return ["auto", *dict.fromkeys(method for model in (*MODELS, STRUCTURAL) for method in model.methods)]


def parameters(command: str, model: Model | None = None) -> dict[str, Parameter]:
    """Those that one model, or any, takes in a command. Where models share a name, the first speaks."""
    found: dict[str, Parameter] = {}
    for parameter in (p for one in ([model] if model else MODELS) for p in one.parameters):
        if command in parameter.commands:
            found.setdefault(parameter.name, parameter)
    return found


def separate(command: str, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
    """The models' parameters that are given, and all other keywords."""
    known = parameters(command)
    given = {name: value for name, value in keywords.items() if name in known and value is not None}
    return given, {name: value for name, value in keywords.items() if name not in known}


def check_parameters(command: str, model: Model, given: Mapping[str, Any]) -> None:
    own = parameters(command, model)
    for name, value in given.items():
        if name not in own:
            owner = next(other for other in MODELS if name in parameters(command, other))
            raise InputError(
                f"The {model.name} model has no {name}: leave it out, or use the {owner.name} model."
            )
        if own[name].kind is int:
            check_integer(name, value, int(own[name].low))
        if own[name].kind in (int, float):
            check_number(name, value, own[name].low, own[name].high)


def asked_for(command: str, name: Any, given: Mapping[str, Any], method: str = "auto") -> Model | None:
    """The model named, or implied by a parameter or a method; None where the network is to choose."""
    check_choice("method", method, methods())
    own_method = method != "auto" and method not in STRUCTURAL.methods
    if name != "auto":
        model: Model | None = _named(name)
    elif given:
        model = max(MODELS, key=lambda one: len(given.keys() & parameters(command, one)))
    else:
        model = next((one for one in MODELS if method in one.methods), None)
    if model is not None:
        check_parameters(command, model, given)
        if own_method and method not in model.methods:
            raise InputError(
                f"The {model.name} model has a sampler of its own: leave out the method {method}, "
                "or leave out the model."
            )
        model = model.configured({**given, "model": name, "method": method})
    return STRUCTURAL if method in STRUCTURAL.methods else model


def _named(name: Any) -> Model:
    model = find(name)
    if model is None and isinstance(name, str | os.PathLike) and os.path.isfile(name):
        model = next(filter(None, (one.load(os.fspath(name)) for one in MODELS)), None)
    if model is None:
        is_path = isinstance(name, os.PathLike) or (isinstance(name, str) and set(name) & set("./\\"))
        if is_path and not os.path.isfile(name):
            raise InputError(
                f"There is no file {name}: give the path of a model that train wrote, or one of "
                f"{', '.join(names())}."
            )
        raise InputError(f"model is {name!r}: choose one of {', '.join(names())}.")
    return model
