"""The compiler and its cache, each case in a process and with a cache of its own."""

import os
import subprocess
import sys

import numpy as np
import pytest

import retrograph as rg
from retrograph.core import jit
from retrograph.models.attachment.messages import histories

FILES = {
    "constants.py": "A, B, UNUSED = 1, 10, 0\n",
    "callee.py": "from constants import A\nfrom retrograph.core.jit import inner\n"
    "@inner\ndef value():\n    return A + 100\n",
    "caller.py": "import constants\nfrom callee import value\nfrom retrograph.core.jit import kernel\n"
    "@kernel\ndef run():\n    return value() + constants.B\n",
}
SESSION = """
import sys, pathlib, importlib
from retrograph.core import kernel_cache

def run():
    for name in ("constants", "callee", "caller"):
        sys.modules.pop(name, None)
    kernel = importlib.import_module("caller").run
    return kernel(), len(kernel.stats.cache_hits)

def edit(name, old, new):
    path = pathlib.Path(name)
    path.write_text(path.read_text().replace(old, new))

def damage(pattern, change):
    paths = list(pathlib.Path("cache").rglob(pattern))
    assert paths
    for path in paths:
        path.write_bytes(change(path.read_bytes()))
"""


def python(script, folder, **env):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | env
    done = subprocess.run([sys.executable, "-B", "-c", script], cwd=folder, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done


def test_the_cache_serves_only_what_is_current_and_whole(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    python(SESSION + "assert run() == (111, 0)", tmp_path)
    steps = """
assert run() == (111, 1)
edit("constants.py", ", 0", ", 555")
assert run() == (111, 1), "a change that the kernel does not see"
edit("callee.py", "100", "2000")
assert run() == (2011, 0), "a callee"
edit("constants.py", "1, 10", "2, 10")
assert run() == (2012, 0), "a callee's constant"
edit("constants.py", "10", "20")
assert run() == (2022, 0), "a module's constant"
kernel_cache.__version__ = "next"
assert [run(), run()] == [(2022, 0), (2022, 1)], "an upgrade"
for pattern in ("*.nbi", "*.nbc"):
    for change in (lambda x: b"", lambda x: x[:-40], lambda x: x[:-60] + b"damaged!" + x[-52:]):
        damage(pattern, change)
        assert [run()[0], run()] == [2022, (2022, 1)], pattern
"""
    python(SESSION + steps, tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        "caching.IndexDataCacheFile.load = None",
        "del caching.IndexDataCacheFile.save",
        "dispatcher.Dispatcher.enable_caching = None",
    ],
)
def test_a_change_in_numbas_internals_costs_only_the_cache(change, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    changed = f"from numba.core import caching, dispatcher\n{change}\n"
    python(changed + SESSION + "assert [run(), run()] == [(111, 0), (111, 0)]", tmp_path)


def test_python_users_are_told_of_compiling_once(tmp_path):
    script = (
        "import numba, numpy as np; from retrograph import scoring; import sys\n"
        "numba.njit(lambda: 0)(); print('theirs', file=sys.stderr)\n"
        "scoring.pair_accuracy(np.arange(9000.0), np.arange(9000.0))"
    )
    lines = python(script, tmp_path).stderr.decode().splitlines()
    assert lines == ["theirs", "Compiling for this machine; later runs skip this."]


@pytest.mark.parametrize("method", ["mcmc", "messages"])
@pytest.mark.parametrize(("variable", "value"), [("NUMBA_DISABLE_JIT", "1"), ("NUMBA_BOUNDSCHECK", "0")])
def test_without_the_compiler_or_its_checks_the_result_is_the_same(
    method, variable, value, tmp_path, monkeypatch
):
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (0, 5), (3, 6)]
    options = {"model": "attachment", "method": method, "gamma": 0.5, "samples": 40, "seed": 1}
    monkeypatch.setattr(histories, "_BEGINNINGS", (40, 40))
    script = (
        "import warnings, retrograph as rg; warnings.simplefilter('error', RuntimeWarning)\n"
        "from retrograph.models.attachment.messages import histories; histories._BEGINNINGS = (40, 40)\n"
        f"print(*rg.infer({edges}, **{options}).edges['time'])"
    )
    printed = python(script, tmp_path, **{variable: value}).stdout.split()
    np.testing.assert_allclose(np.array(printed, float), rg.infer(edges, **options).edges["time"])


def test_what_python_cannot_follow_is_one_message(monkeypatch):
    monkeypatch.setattr(jit, "INTERPRETED", True)
    with pytest.raises(rg.InputError, match="unset the environment variable NUMBA_DISABLE_JIT"):
        jit.kernel(lambda x: 1 / x)(0)
