"""Imports run one way, as docs/architecture.md lays out."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import retrograph

PACKAGE = Path(retrograph.__file__).parent
FLOORS = [
    {"io", "orbits", "scoring"},
    {"evidence"},
    {"sampling", "estimators"},
    {"dating"},
    {"models"},
    {"results"},
    {"api"},
    {"studies"},
    {"cli", "__main__"},
]
FILES = {".".join(p.relative_to(PACKAGE).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")}
del FILES["__init__"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("retrograph"):
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names)):
                name = name.removeprefix("retrograph.")
                yield from {name, f"{name}.__init__"} & set(FILES)


def floor(module):
    return next((i for i, names in enumerate(FLOORS) if module.partition(".")[0] in names), -1)


def test_no_module_imports_from_above():
    assert [
        (own, name) for own, path in FILES.items() for name in imports(path) if floor(name) > floor(own)
    ] == []


def test_there_are_no_circles():
    order = TopologicalSorter({own: set(imports(path)) for own, path in FILES.items()}).static_order()
    assert set(order) == set(FILES)


def test_dating_and_results_import_no_particular_model():
    folders = {f"models.{path.parent.name}." for path in PACKAGE.glob("models/*/__init__.py")}
    shared = [path for own, path in FILES.items() if own.startswith(("dating.", "results."))]
    assert len(folders) >= 7 and len(shared) > 20
    assert [name for path in shared for name in imports(path) if name.startswith(tuple(folders))] == []
