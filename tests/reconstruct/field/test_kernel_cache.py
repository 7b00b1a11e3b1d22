"""The cache of compiled kernels, on small modules written for the purpose."""

import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import reconstruct
from reconstruct.field import modular

HEAD = "from reconstruct.field.modular import cached_njit, multiply\nfrom numba import njit\n"
FILES = {
    "__init__": "__version__ = '1.0'\n",
    "constants": "SHIFT = 100\nSCALE = 1\n",
    "unrelated": "X = 1\n",
    "helper": HEAD + "from .constants import SHIFT\n@njit\ndef shifted(x): return x + SHIFT\n",
    "hook": "def hook(x): raise NotImplementedError\n",
    "overloads": "from numba.extending import overload\nfrom own.hook import hook\n"
    "@overload(hook)\ndef _hook(x): return lambda x: 1000\n",
    "main": HEAD + "import own.overloads\nfrom own import constants, helper\nfrom own.hook import hook\n"
    "@cached_njit()\ndef kernel(x): return helper.shifted(x) * constants.SCALE + hook(x)\n"
    "def adder(step): return cached_njit()(lambda x: x + step)\n",
}


class Package:
    def __init__(self, root):
        self.root, self.cache = root, root / "cache"
        (root / "own").mkdir()
        for name, text in FILES.items():
            (root / "own" / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.root / "own" / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def imported(self):
        forget()
        return importlib.import_module("own.main")

    def run(self):
        """The value after a fresh import, and whether it was compiled."""
        kernel = self.imported().kernel
        return kernel(1), not kernel.stats.cache_hits

    def start(self, code, **variables):
        paths = os.pathsep.join([str(self.root), str(Path(reconstruct.__file__).parents[1])])
        environment = os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(self.cache)} | variables
        command = [sys.executable, "-B", "-c", f"from own.main import *\n{code}"]
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "own"]:
        del sys.modules[name]
    importlib.invalidate_caches()


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield Package(tmp_path)
    forget()


@pytest.mark.parametrize(
    ("edit", "outcome"),
    [
        (("helper", "x + SHIFT", "x - SHIFT"), (901, True)),
        (("constants", "100", "200"), (1201, True)),
        (("constants", "SCALE = 1", "SCALE = 2"), (1202, True)),
        (("overloads", "1000", "2000"), (2101, True)),
        (("__init__", "1.0", "1.1"), (1101, True)),
        (("unrelated", "1", "2"), (1101, False)),
    ],
)
def test_a_kernel_is_compiled_again_when_its_sources_change(package, edit, outcome):
    assert [package.run(), package.run()] == [(1101, True), (1101, False)]
    package.edit(*edit)
    assert [package.run(), package.run()] == [outcome, (outcome[0], False)]
    assert len(list(package.cache.rglob("*.nbc"))) == 1


def test_the_cache_beside_the_source_is_keyed_alike(package, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    package.run()
    package.edit("constants", "100", "200")
    assert [package.run(), package.run()] == [(1201, True), (1201, False)]
    assert not package.cache.exists()


def test_a_constant_that_is_computed_at_import_is_part_of_the_key(package, monkeypatch):
    package.edit("constants", "SHIFT = 100", "import os\nSHIFT = int(os.environ['OWN_SHIFT'])")
    for shift in 100, 200:
        monkeypatch.setenv("OWN_SHIFT", str(shift))
        assert [package.run(), package.run()] == [(1001 + shift, True), (1001 + shift, False)]


@pytest.mark.parametrize(
    "statement",
    ["from . import overloads", "from .overloads import *", "try: import own.overloads as o\nfinally: pass"],
)
def test_overloads_are_followed_through_every_kind_of_import(package, statement):
    package.edit("main", "import own.overloads", statement)
    assert [package.run(), package.run()] == [(1101, True), (1101, False)]
    package.edit("overloads", "1000", "2000")
    assert package.run() == (2101, True)


def test_an_upgrade_during_a_run_leaves_no_old_code_under_the_new_key(package):
    old = package.imported()
    package.edit("helper", "x + SHIFT", "x - SHIFT")
    assert old.kernel(1) == 1101
    assert package.run() == (901, True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:300] + bytes([data[300] ^ 1]) + data[301:],
    ],
    ids=["empty", "cut", "zeros", "one bit"],
)
def test_a_damaged_cache_is_mended(package, damage):
    package.run()
    for path in package.cache.rglob("*.nb?"):
        path.write_bytes(damage(path.read_bytes()))
    assert [package.run(), package.run()] == [(1101, True), (1101, False)]


def test_a_full_quota_costs_only_the_cache(package, monkeypatch):
    def full(*arguments):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(os, "replace", full)
    assert [package.run(), package.run()] == [(1101, True), (1101, True)]
    assert not [path for path in package.cache.rglob("*") if path.is_file()]


def test_processes_fill_a_cold_cache_at_once(package):
    """Each has its own closure and signature, which must not be taken for those of another."""
    jobs = [package.start(f"print(adder({k})(1), kernel({x}))") for k, x in enumerate((1, 0.5))]
    assert [job.communicate()[0] for job in jobs] == ["1 1101\n", "2 1100.5\n"]
    main = package.imported()
    adders = [main.adder(k) for k in range(2)]
    assert [add(1) for add in adders] == [1, 2]
    assert (main.kernel(1), main.kernel(0.5)) == (1101, 1100.5)
    assert not any(kernel.stats.cache_misses for kernel in (*adders, main.kernel))


def test_products_are_exact_without_the_compiler(package):
    p, a, b = 2**50 - 27, 2**49 + 12345, 3**31
    job = package.start(f"print(int(multiply({a}.0, {b}.0, {p}.0, 1 / {p})) % {p})", NUMBA_DISABLE_JIT="1")
    assert job.communicate()[0] == f"{a * b % p}\n"


def test_a_numba_without_the_private_options_still_compiles(monkeypatch):
    from numba.core.cpu import CPUTargetOptions

    owner = next(kind for kind in CPUTargetOptions.__mro__ if "_nrt" in vars(kind))
    monkeypatch.delattr(owner, "_nrt")
    double = modular.inner_njit()(lambda x: 2 * x)
    assert modular.cached_njit(_nrt=False)(lambda x: double(x) + 1)(20) == 41


def test_a_numba_with_another_cache_still_compiles(package, monkeypatch):
    monkeypatch.setitem(sys.modules, "reconstruct.field.compiled.cache", None)
    assert [package.run(), package.run()] == [(1101, True), (1101, True)]
