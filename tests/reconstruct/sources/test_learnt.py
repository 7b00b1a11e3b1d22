"""A job reports its eliminations, and a resumed one does not repeat them."""

import sqlite3
from contextlib import closing, suppress
from itertools import pairwise

import pytest

from reconstruct import Store, StoreError, solve
from reconstruct.sources import learnt
from reconstruct.sources.solving import solved
from tests.reconstruct.sources.test_solving import BOX
from tests.reconstruct.support import FORMATS

SYSTEM = *BOX["system"](1, 0), BOX["VARIABLES"]
WANTED = [(2, 1, 1, 1), (1, 1, 1, 1)]


def stages_of(store, until=None, series=None):
    """Those of a job that is stopped at one, and its result."""
    stages = set()

    def progress(stage, done, total):
        if stage == until:
            raise KeyboardInterrupt
        stages.add(stage)

    with suppress(KeyboardInterrupt):
        found = solved(*SYSTEM, WANTED, series, {"store": store, "progress": progress})
        assert found == solved(*SYSTEM, WANTED, series, {})
    return stages & {"eliminating", "confirming"}


def entries(path):
    with closing(sqlite3.connect(path)) as database:
        return dict(database.execute("SELECT key, data FROM work"))


@pytest.mark.parametrize("series", [None, ("d", 1)])
def test_each_elimination_is_done_once(tmp_path, monkeypatch, series):
    monkeypatch.setattr(learnt, "_PART", 200)
    with Store(tmp_path / "open", "job") as opened:
        for store in tmp_path / "store", opened:
            assert stages_of(store, "confirming", series) == {"eliminating"}
            assert stages_of(store, "degrees", series) == {"confirming"}
            assert stages_of(store, None, series) == set()


def test_every_long_step_reports():
    reports, count = [], 5000
    equations = [{f"f[{k}]": f"x + {k % 300}", "f[0]": f"x^2 - {k % 300} + 1/x"} for k in range(1, count)]
    unknowns = [f"f[{k}]" for k in range(count)][::-1]
    solve(equations, unknowns, ["x"], unknowns[:300], progress=lambda *report: reports.append(report))
    stages = {stage for stage, done, _ in reports if done}
    assert {"reading", "eliminating", "recording", "confirming, back substitution", "results found"} <= stages
    done = [done for stage, done, _ in reports if stage == "eliminating"]
    assert done[-1] == count - 1 and max(b - a for a, b in pairwise(done)) <= 64


def test_a_lost_part_is_learnt_again(tmp_path):
    stages_of(path := tmp_path / "store")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM work WHERE key LIKE '%eliminations%' AND key NOT LIKE '%/1/0/%'")
    assert stages_of(path) == {"eliminating", "confirming"}
    assert stages_of(path) == set()


def test_another_system_is_refused_and_writes_nothing(tmp_path):
    stages_of(path := tmp_path / "store", "confirming")
    before, (equations, unknowns, variables) = entries(path), SYSTEM
    for others, wanted in ([*equations, {(1, 1, 1, 1): 1}], WANTED), (equations, [(1, 2, 1, 1)]):
        with pytest.raises(StoreError, match="another job"):
            solve(others, unknowns, variables, wanted, store=path)
    assert entries(path) == before


@pytest.mark.parametrize("name", ["store-1-eliminations", "store-6152e07-system"])
def test_frozen_stores(tmp_path, name):
    """The first holds a confirmed elimination. The second was open when a release solved the system in it."""
    with closing(sqlite3.connect(path := tmp_path / "store")) as database:
        database.executescript((FORMATS / f"{name}.sql").read_text())
    before = entries(path)
    if name == "store-1-eliminations":
        assert stages_of(path) == set()
    else:
        with Store(path, "released") as store:
            assert stages_of(store) == {"eliminating", "confirming"}
        assert all("eliminations" in key for key in entries(path).keys() - before.keys())
