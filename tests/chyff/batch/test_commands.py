"""Scans of what the table of commands has gained since they were written."""

import numpy as np
import pytest

import chyff
from tests.chyff.batch.support import PRIME, read_rows, write_job, write_points
from tests.chyff.kinematics.support import matrices
from tests.chyff.rounded.collisions import collisions

LOOPS = [chyff.point(4, seed=seed, prime=PRIME, loop=True) for seed in range(17)]
TREES = [chyff.point(4, seed=seed, prime=PRIME) for seed in range(17)]
TASK = {"command": "amplitude", "legs": 4, "theory": "yang-mills", "output": "rows.jsonl"}


def values(folder, **keys):
    assert all(chyff.run_job(write_job(folder, TASK | keys)))
    return [int(row["value"]) for row in read_rows(folder / "rows.jsonl")]


def test_a_loop_from_every_source(tmp_path):
    lists = {
        name: [list(map(int, x.kinematics().entries[name].values())) for x in LOOPS] for name in ("lk", "le")
    }
    tables = dict(zip(("kk", "ek", "ee"), (np.array(x, np.int64) for x in matrices(TREES)), strict=True))
    np.savez(tmp_path / "in.npz", prime=PRIME, **tables, **lists)
    write_points(tmp_path / "in.jsonl", LOOPS)
    expected = [chyff.amplitude(4, "yang-mills", at=x, loop="gluon", dimension=6) for x in LOOPS]
    trees = [chyff.amplitude(4, "yang-mills", at=x) for x in TREES]
    for source in ({"points": "in.npz"}, {"points": "in.jsonl"}, {"count": 17, "prime": PRIME}):
        with pytest.warns(chyff.ChyffWarning, match="no integrated amplitude"):
            assert values(tmp_path, loop="gluon", dimension=6, **source) == expected
        assert values(tmp_path, **source) == trees
    with pytest.raises(chyff.InputError, match="mass does not go with a loop"):
        values(tmp_path, loop="gluon", count=1, mass=3)


def test_spinors_are_not_passed_over(tmp_path):
    momenta = [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]
    point = chyff.as_point(momenta, metric="+---", helicities="--++", pair="fermion")
    write_points(tmp_path / "in.jsonl", [point])
    [outcome] = chyff.run_job(write_job(tmp_path, TASK | {"points": "in.jsonl"}))
    assert outcome.failed_rows == 1 and 'pair = "fermion"' in read_rows(tmp_path / "rows.jsonl")[0]["error"]
    assert values(tmp_path, points="in.jsonl", pair="fermion", prime=PRIME) == [
        chyff.amplitude(4, "yang-mills", at=point, prime=PRIME)
    ]


def test_a_string_at_a_finite_alpha_prime(tmp_path):
    point, momenta = chyff.point(4), collisions([0] * 4, 1)
    task = TASK | {"theory": "open-string", "alpha_prime": "1/1000", "count": 1}
    assert all(chyff.run_job(write_job(tmp_path, task)))
    expected = chyff.amplitude(4, "open-string", at=point, alpha_prime="1/1000")
    assert complex(read_rows(tmp_path / "rows.jsonl")[0]["value"]) == expected
    said = {"helicities": "--++", "alpha_prime": 1e-6}
    expected = chyff.amplitude(4, "open-string", at=momenta[0], metric="+---", **said)
    assert chyff.amplitudes(4, "open-string", momenta, **said).tolist() == [expected]
