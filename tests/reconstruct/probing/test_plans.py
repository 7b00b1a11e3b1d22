"""A job that an earlier release began goes on by that release's plan."""

import sqlite3
from contextlib import closing

import pytest

from reconstruct import Store, rational_function
from reconstruct.probing import prober
from tests.reconstruct.probing.released_jobs import JOBS_0_2
from tests.reconstruct.support import FORMATS


@pytest.mark.parametrize("name", JOBS_0_2)
def test_a_half_finished_store_of_release_0_2_resumes(tmp_path, monkeypatch, name):
    with closing(sqlite3.connect(tmp_path / "store")) as database:
        database.executescript((FORMATS / "store-6152e07-probes.sql").read_text())
    box, count, left = JOBS_0_2[name]
    names, seed, asked, evaluate = [f"x{i}" for i in range(count)], len(name) + count, [], prober.evaluate

    def counted(box, prime, points, *rest):
        asked.append(points.shape[1])
        return evaluate(box, prime, points, *rest)

    monkeypatch.setattr(prober, "evaluate", counted)
    for _ in range(2):
        with Store(tmp_path / "store", "released") as store:
            results = rational_function(box, names, seed=seed, store=store)
        assert sum(asked) == left
    assert results == rational_function(box, names)
