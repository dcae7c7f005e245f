"""`models`: what each model is for, and what it takes."""

from typing import Any

from retrograph.models import registry


def models() -> dict[str, Any]:
    """List the models.

    Returns
    -------
    dict
        Under "models", each one's `name`, `description`, the evidence that it `uses`, and its
        `parameters`, in the order in which `auto` asks them.

    Examples
    --------
    >>> import retrograph as rg
    >>> rg.models()["models"][0]["name"]
    'attachment'
    """
    listed = [
        {
            "name": model.name,
            "description": model.description,
            "uses": list(dict.fromkeys([*model.uses, "dates"])),
            "parameters": list(dict.fromkeys(parameter.name for parameter in model.parameters)),
        }
        for model in registry.MODELS
    ]
    return {"models": listed}
