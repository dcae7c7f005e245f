"""`retrograph models`."""

import argparse

import retrograph
from retrograph.cli.options import add_json
from retrograph.cli.terminal import Terminal

HELP = "list the models, the evidence that each uses, and its parameters"
EXAMPLE = "retrograph models --json"
add_arguments = add_json


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    found = retrograph.models()
    if args.json:
        return terminal.output_json(found)
    for model in found["models"]:
        terminal.output(f"{model['name']}: {model['description']}")
        for key in ("uses", "parameters"):
            terminal.output(f"  {key:<11} {', '.join(model[key]) or 'none'}")
    return None
