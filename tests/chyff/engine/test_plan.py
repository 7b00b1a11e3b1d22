"""What the planner chooses, and what it refuses."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

import chyff
from chyff import cores
from chyff.engine import plan as planner
from chyff.engine.plan import plan
from chyff.engine.quantities import AllNumerators
from chyff.subjects.commands import ask
from tests.chyff.batch.support import write_job
from tests.helpers import DATA, PRIME, cli


def amplitude(legs, theory):
    return ask("amplitude", legs, theory).quantity


def residue(legs):
    """One that has no closed form."""
    return ask("residue", legs, "1/(z2 + 1)").quantity


@pytest.fixture
def cold(monkeypatch):
    def loading(kernels):
        assert find_spec(f"chyff.{kernels}"), "the planner waits for a module that does not exist"
        return 0.3

    monkeypatch.setattr(planner, "_loading", loading)


@pytest.mark.parametrize(
    ("quantity", "points", "route"),
    [
        (amplitude(9, "yang-mills"), 1, "recursion, in Python"),
        (amplitude(20, "yang-mills"), 1, "recursion, in Python"),
        (amplitude(9, "yang-mills"), 10**4, "recursion, on lanes"),
        (amplitude(7, "gravity"), 1, "duality, in FLINT"),
        (amplitude(10, "gravity"), 1, "recursion, compiled"),
        (AllNumerators(11), 100, "recursion, compiled"),
        (amplitude(7, "df2"), 1, "duality, in FLINT"),
        (amplitude(7, "df2"), 10**5, "duality on trees, on lanes"),
        (amplitude(10, "df2"), 1, "duality on trees, compiled"),
        (amplitude(10, "einstein-yang-mills"), 1, "recursion, compiled"),
        (residue(7), 10**4, "duality, on lanes"),
        (residue(10), 1, "duality, compiled"),
    ],
)
def test_auto_takes_the_faster_route(cold, quantity, points, route):
    assert str(plan(quantity, points=points)) == route


def test_a_small_job_does_not_load_numba():
    script = f"""
import sys, chyff
for legs in range(4, 9):
    for prime in (None, {PRIME}) if legs < 8 else ({PRIME},):
        point = chyff.point(legs, prime=prime)
        chyff.numerator_array(legs, at=point), chyff.amplitude(legs, "gravity", at=point)
chyff.amplitude(9, "yang-mills", at=chyff.point(9))
chyff.amplitude(20, "yang-mills", at=chyff.point(20, prime={PRIME}))
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_without_a_compiler_python_stands_in_or_the_job_is_refused(monkeypatch):
    monkeypatch.setattr(cores, "_obstacle", lambda: "numba is not installed")
    assert str(plan(AllNumerators(10))) == "recursion, in Python"
    assert str(plan(residue(9))) == "duality, in FLINT"
    assert str(plan(amplitude(10, "df2"))) == "duality on trees, in Python"
    for quantity in (AllNumerators(12), residue(10), amplitude(13, "df2")):
        with pytest.raises(chyff.LimitError, match="numba is not installed"):
            plan(quantity)


def test_a_job_that_cannot_fit_is_refused_at_once(monkeypatch, tmp_path):
    monkeypatch.setattr(cores, "memory", lambda: 600e6)
    status, out, err = cli("numerator", 11, "--method", "duality", "--at", DATA / "points/modular11.json")
    assert (status, out) == (2, "") and "GB of memory, and this process may use 600 MB" in err
    with pytest.raises(chyff.LimitError, match="memory"):
        chyff.numerator_array(12, at=chyff.point(12))
    for task in (
        {"command": "numerator", "legs": 13, "all": True, "count": 1, "prime": PRIME},
        {"command": "residue", "legs": 11, "function": "1/(z2 + 1)", "count": 1, "prime": PRIME},
    ):
        job = write_job(tmp_path, {**task, "output": "rows"})
        status, _, err = cli("run", job)
        assert status == 2 and "task 1: the job needs about" in err and list(tmp_path.iterdir()) == [job]


@pytest.mark.parametrize(("memory", "workers"), [(64e9, 16), (4e9, 3), (1.5e9, 1)])
def test_unasked_workers_fit_in_memory(monkeypatch, tmp_path, memory, workers):
    monkeypatch.setattr(cores, "available", lambda: 16)
    monkeypatch.setattr(cores, "shared_memory", lambda: memory)
    task = {
        "command": "residue",
        "legs": 11,
        "function": "1/(z2 + 1)",
        "count": 99,
        "prime": PRIME,
        "output": "rows",
    }
    assert f"in all, with {workers} worker" in cli("run", write_job(tmp_path, task), "--dry-run")[1]


def test_a_forecast_follows_the_machine_and_the_plan_does_not(monkeypatch, tmp_path):
    task = {
        "command": "residue",
        "legs": 10,
        "function": "1/(z2 + 1)",
        "count": 100,
        "prime": PRIME,
        "output": "rows",
    }
    lines = []
    for slowness in (1, 60):
        monkeypatch.setattr("chyff.batch.estimates.slowness", lambda factor=slowness: factor)
        lines.append(cli("run", write_job(tmp_path, task), "--dry-run")[1].splitlines()[0])
    assert lines[0].endswith("; duality, compiled")
    assert lines[0].replace(" s on one core", " min on one core") == lines[1] != lines[0]
