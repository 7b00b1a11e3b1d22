"""chyff as a guest in another program."""

import multiprocessing
import pickle
import random
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import chyff
from chyff.engine import solutions
from tests.helpers import PRIME


def loaded_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
    )


def test_small_jobs_load_no_compiler():
    modules = loaded_after(
        "import chyff, reconstruct\n"
        "str(chyff.numerator(5)), chyff.numerator(7), chyff.amplitude(5, 'gravity')\n"
        "chyff.amplitude(8, 'yang-mills', at=chyff.point(8, prime=2**31 - 1))"
    )
    assert "flint" in modules
    assert not modules & {"numba", "sympy", "dask", "distributed", "typer"}


def test_kernels_load_where_no_cache_can_be_written():
    modules = loaded_after(
        "import tempfile\n"
        "def read_only(*args, **keywords): raise PermissionError\n"
        "tempfile.TemporaryFile = read_only  # how numba tries a folder\n"
        "import chyff.algebra.compiled.ring, chyff.algebra.lanes.kernel, reconstruct.field.modular\n"
        "assert reconstruct.field.modular.multiply(3.0, 4.0, 11.0, 1 / 11) == 1"
    )
    assert "numba" in modules


def test_help_loads_no_mathematics():
    modules = loaded_after("from chyff.cli import main\ntry: main(['--help'])\nexcept SystemExit: pass")
    assert "typer" in modules
    assert not modules & {"flint", "numpy"}


def test_no_pattern_repeats_a_group_possessively():
    # Python before 3.11.5 matches (…)*+ wrongly, and (?>(…)*) rightly.
    sources = sorted(Path(chyff.__file__).parent.rglob("*.py"))
    assert sources
    assert [
        path for path in sources if re.search(r"(?<!\\)\)[*+?]\+", path.read_text(encoding="utf-8"))
    ] == []


def test_every_public_name_exists():
    assert all(getattr(chyff, name) for name in chyff.__all__)
    with pytest.raises(AttributeError):
        _ = chyff.define


def test_a_fraction_past_the_limit_is_an_error_of_ours(monkeypatch):
    monkeypatch.setattr("chyff.engine.exact.MAX_PRIMES", 3)
    with pytest.raises(chyff.LimitError, match="too large"):
        chyff.residue(4, "7^100", at=chyff.point(4))


def test_orders_may_be_none_or_any_iterable():
    point = chyff.Point(4, {(1, 2): 2, (2, 3): 3})
    assert chyff.amplitude(4, "nlsm", at=point, orders=None) == -5
    assert chyff.amplitude(4, "nlsm", at=point, orders=iter([1, 3, 2, 4])) == 2
    with pytest.raises(chyff.InputError, match="each of the legs"):
        chyff.amplitude(4, "nlsm", at=point, orders=1324)


def test_verify_takes_a_result():
    with pytest.raises(chyff.InputError, match="takes a Result"):
        chyff.verify("n4.json")


def test_a_mistyped_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="'order'"):
        chyff.integral(4, "PT(1,2,3,4)^2", at=chyff.point(4), order=(1, 3, 2, 4))


def test_solutions_build_one_algebra_for_many_integrands(monkeypatch, by_duality):
    point, theories = chyff.point(6, prime=PRIME), ["yang-mills", "gravity", "nlsm"]
    expected = [chyff.amplitude(6, theory, at=point) for theory in theories]
    built, real = [], solutions.QuotientAlgebra
    monkeypatch.setattr(solutions, "QuotientAlgebra", lambda kinematics: built.append(1) or real(kinematics))
    shared = chyff.Solutions(point)
    assert [chyff.amplitude(6, theory, at=shared) for theory in theories] == expected
    assert len(built) == 1
    assert chyff.amplitude(6, "gravity", at=pickle.loads(pickle.dumps(shared))) == expected[1]


def test_threads_and_processes_give_the_same_and_nothing_is_printed(capfd):
    state, point = random.getstate(), chyff.point(6)
    expected = chyff.amplitude(6, "gravity", at=point)
    shared = chyff.Solutions(point)
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(lambda _: chyff.amplitude(6, "gravity", at=shared), range(8))) == {expected}
        assert len(set(threads.map(chyff.numerator, [5] * 4))) == 1
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as processes:
        assert chyff.amplitude(6, "gravity", at=point, executor=processes) == expected
        assert processes.submit(chyff.numerator, 4).result() == chyff.numerator(4)
    assert random.getstate() == state
    assert capfd.readouterr() == ("", "")
