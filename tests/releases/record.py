"""Record what a release promises: its public surface, and the results and the model that it saved.

    python tests/releases/record.py NAME

writes the folder NAME beside this file, from whichever retrograph is imported. test_promises.py then
holds every later version to it.
"""

import hashlib
import inspect
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd

import retrograph as rg
from retrograph.cli.main import build_parser
from retrograph.io.options import ReadOptions

TREE = "(((a:0.1,b:0.2)x:0.1,(c:0.3,'d e':0.1)y:0.2)z:0.1,((f:0.2,g:0.1):0.3,h:0.4):0.1)top;"
PAIRS = [(f"n{v}", f"n{v // 2}") for v in range(2, 14)] + [("n2", "n3"), ("n4", "n6")]
DATES = {"n1": "2020-01-05", "n3": "2020-02-01", "n6": "2020-03-10", "n13": "2020-06-30"}
EDGE_DATES = {("n2", "n1"): 1990, ("n6", "n3"): (1994, 1997), ("n13", "n6"): 2001}
TIP_DATES = {"a": 2003.1, "b": 2004.2, "c": 2005.9, "d e": 2004.0, "f": 2005.8, "g": 2005.1, "h": 2005.0}
TRAINED = "trained.json"


def cases(folder):
    """The name of each kind of result, with the network and the options that make it."""
    tree = folder / "tree.nwk"
    tree.write_text(TREE)
    few = {"samples": 40}
    grown = rg.simulate(80, gamma=0.5, b=0.8, seed=1)
    groups = pd.concat(rg.simulate(12, seed=i).assign(cascade=f"c{i}") for i in range(3))
    partly_dated = groups.assign(time=groups["time"].where(groups["time"] % 3 == 0))
    return {
        "exact": (PAIRS[:8], {"gamma": 0.5}),
        "mcmc": (PAIRS, {"method": "mcmc", **few}),
        "smc": (PAIRS, {"method": "smc", "gamma": 1, **few}),
        "sis": (PAIRS, {"method": "sis", "gamma": 1, **few}),
        "onion": (PAIRS, {"method": "onion"}),
        "degree": (PAIRS, {"method": "degree"}),
        "spread": (PAIRS, {"model": "spread", **few}),
        "kernel": (PAIRS[:8], {"kernel": lambda k: k + 2.0}),
        "process": (PAIRS[:8], {"process": rg.Aging(0.5), **few}),
        "snapshot": (PAIRS[:8], {"gamma": 1, "snapshot": PAIRS[:2]}),
        "known": (PAIRS, {"model": "spread", "known": DATES, **few}),
        "phylogeny": (tree, few),
        "tested": ([(v, v // 3) for v in range(1, 30)], few),
        "known-edges": (PAIRS, {"gamma": 1, "known": EDGE_DATES, "snapshot": PAIRS[:2], **few}),
        "known-many": (grown[["source", "target"]], {"known": grown[::3], "repeats": "keep", **few}),
        "known-tips": (tree, {"known": TIP_DATES, **few}),
        "known-onion": (PAIRS, {"method": "onion", "known": DATES}),
        "by": (groups.drop(columns="time"), {"by": "cascade", "gamma": 1}),
        "by-known": (partly_dated, {"by": "cascade", "gamma": 1, "known": "time"}),
        "origins": (PAIRS, {"origins": 2, **few}),
        "trained": (PAIRS, {"model": folder / TRAINED, **few}),
    }


def results(folder):
    rg.train([rg.simulate(60, gamma=0.5, seed=seed) for seed in range(3)], folder / TRAINED, seed=1)
    found = {name: rg.infer(graph, seed=1, **options) for name, (graph, options) in cases(folder).items()}
    for name in (model["name"] for model in rg.models()["models"]):
        options = {"model": name, "direction": "new-to-old", "samples": 40, "seed": 1}
        found[f"model-{name}"] = rg.infer(PAIRS, **options)
        found[f"model-{name}-known"] = rg.infer(PAIRS, known=DATES, **options)
    return found


def parameters(function):
    """Name, default and, where it can be given by position, that position."""
    return {
        name: {
            "position": i if p.kind is p.POSITIONAL_OR_KEYWORD else None,
            "default": None if p.default is p.empty else repr(p.default),
        }
        for i, (name, p) in enumerate(inspect.signature(function).parameters.items())
        if not name.startswith("_") and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    }


def functions():
    found = {}
    for name in rg.__all__:
        value = getattr(rg, name)
        found[name] = parameters(value) if inspect.isfunction(value) or value is rg.Aging else {}
        for member, method in inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else ():
            if not member.startswith("_"):
                found[f"{name}.{member}"] = parameters(method)
    return found


def commands():
    """Each flag or positional argument, with its choices."""
    (subparsers,) = (action for action in build_parser()._actions if action.choices)
    return {
        command: {
            flag: sorted(action.choices or ())
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in subparsers.choices.items()
    }


def shape(value):
    """The keys of a dict, at any depth, and the columns of a table."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    return [str(column) for column in value.columns] if hasattr(value, "columns") else None


def outputs(found):
    truth = rg.simulate(30, seed=1)
    answers = {
        "simulate": truth,
        "roots": rg.roots(PAIRS[:8], gamma=1, seed=1),
        "fit": rg.fit(PAIRS[:8], bootstrap=5, seed=1),
        "symmetry": rg.symmetry(PAIRS),
        "score": rg.score(rg.infer(truth, gamma=1, seed=1), truth),
    }
    tables = {name: {"edges": r.edges, "nodes": r.nodes, "summary": r.summary} for name, r in found.items()}
    return shape(answers | {"infer": tables})


def surface(found):
    return {
        "functions": functions(),
        "reading": dict.fromkeys(ReadOptions.__annotations__),
        "commands": commands(),
        "outputs": outputs(found),
    }


def contents(result):
    """All that a user can get out of a result, with the long parts as hashes."""

    def digest(values):
        return hashlib.sha256(json.dumps(values.tolist(), default=str).encode()).hexdigest()[:16]

    found = {"summary": json.loads(json.dumps(result.summary))}
    for name, table in (("edges", result.edges), ("nodes", result.nodes)):
        found[name] = {c: [table[c].dtype.kind, digest(table[c])] for c in table}
    with suppress(rg.InputError):
        found["histories"] = digest(result.histories())
    with suppress(rg.InputError):
        found["traces"] = {name: digest(values) for name, values in result.traces().items()}
    return found


def record(folder):
    folder.mkdir()
    os.chdir(folder)  # so that no saved setting holds a path of this machine
    folder = Path()
    found = results(folder)
    for name, result in found.items():
        result.save(folder / f"{name}.zip")
    saved = {name: contents(result) for name, result in found.items()}
    for name, data in (("surface", surface(found)), ("saved", saved)):
        (folder / f"{name}.json").write_text(json.dumps(data, ensure_ascii=False) + "\n", "utf-8")
    (folder / "tree.nwk").unlink()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(Path(__file__).resolve().parent / sys.argv[1])
