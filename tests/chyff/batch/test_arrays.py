"""Scans that read .npz and write .npy, and random points that are made at once."""

import random
import zipfile

import numpy as np
import pytest

import chyff
from chyff import Point, run_job
from chyff.batch import array_files, making
from chyff.independent import berends_giele
from chyff.kinematics import sampling
from chyff.kinematics.random_points import random_points
from tests.chyff.batch.support import read_rows, write_job
from tests.chyff.kinematics.support import matrices, with_special_points
from tests.chyff.kinematics.test_many import split_momenta
from tests.helpers import PRIME, cli

GLUONS = {"command": "amplitude", "legs": 5, "theory": "yang-mills"}
TASK = GLUONS | {"points": "in.npz", "output": "out.npy"}
MISSING = 2**64 - 1
LISTED = with_special_points(5, 20, PRIME)
ARRAYS = dict(zip(("kk", "ek", "ee"), (x.astype(np.int64) for x in matrices(LISTED)), strict=True))


def gluons(points):
    return [int(berends_giele.yang_mills(point.kinematics(), range(1, 6))) for point in points]


@pytest.mark.parametrize(
    ("legs", "prime", "helicities", "mass_squared"),
    [
        (4, None, None, None),
        (7, None, None, "3/2"),
        (12, 2**20 + 7, None, None),
        (6, 2**63 - 25, None, "5"),
        (8, 2**50 + 55, None, None),
        (6, PRIME, "-+-++-", None),
        (5, None, "--+++", None),
    ],
)
def test_random_points_at_once_are_those_of_each_seed(legs, prime, helicities, mass_squared):
    options = {"prime": prime, "helicities": helicities, "mass_squared": mass_squared}
    found = random_points(legs, range(-5, 35), **options)
    expected = [Point.random(legs, seed=seed, **options) for seed in range(-5, 35)]
    assert [(x.to_json(), x._states) for x in found] == [(x.to_json(), x._states) for x in expected]


@pytest.mark.parametrize(("prime", "low", "high"), [(None, -64, 64), (2**31 + 11, 0, 2**31 + 10)])
def test_draws_are_those_of_randrange(prime, low, high):
    draw, plain = sampling._integers(random.Random(1), 64, prime), random.Random(1)
    assert draw(7) + draw(500) == [plain.randrange(low, high) or high for _ in range(507)]


@pytest.mark.parametrize(
    ("save", "change"),
    [(np.savez, np.asarray), (np.savez_compressed, np.asfortranarray), (np.savez, lambda x: x.astype(">u8"))],
)
def test_invariants_in_and_residues_out(tmp_path, monkeypatch, save, change):
    monkeypatch.setattr(array_files, "_BLOCK_BYTES", 2000)
    save(tmp_path / "in.npz", prime=PRIME, **{name: change(x) for name, x in ARRAYS.items()})
    alone, reader = [], making.PointMaker.alone
    monkeypatch.setattr(making.PointMaker, "alone", lambda *x: alone.append(x) or reader(*x))
    status, _, err = cli("run", write_job(tmp_path, TASK))
    found = np.load(tmp_path / "out.npy")
    assert found.dtype == np.uint64 and found.tolist() == [MISSING, *gluons(LISTED[1:])]
    assert status == 1 and "1 of 20 points: no value: pole at s12" in err and not alone


def test_a_bad_point_spoils_its_row_alone_and_a_change_is_seen(tmp_path):
    job = write_job(tmp_path, TASK | {"output": "rows.jsonl", "prime": PRIME})
    np.savez(tmp_path / "in.npz", **ARRAYS)
    assert run_job(job)[0].failed_rows == 1
    ek = ARRAYS["ek"].copy()
    ek[7, 0, 1] += 1
    np.savez(tmp_path / "in.npz", **ARRAYS | {"ek": ek})
    assert run_job(job)[0].failed_rows == 2
    rows = read_rows(tmp_path / "rows.jsonl")
    assert rows[7]["source"] == "point 8" and "fails at leg 1" in rows[7]["error"]
    assert [int(row["value"]) for row in rows[8:]] == gluons(LISTED[8:])


@pytest.mark.parametrize("helicities", ["-+-++", [-1, 1, -1, 1, 1], [[-1, 1, -1, 1, 1]] * 17])
def test_momenta_with_their_settings(tmp_path, helicities):
    momenta = split_momenta(5, 17)
    np.savez(
        tmp_path / "in.npz", momenta=momenta, helicities=helicities, metric="+-+-", comment="made by hand"
    )
    assert all(run_job(write_job(tmp_path, TASK | {"prime": PRIME})))
    listed = [Point.from_momenta(k, metric="+-+-", helicities="-+-++", prime=PRIME) for k in momenta]
    assert np.load(tmp_path / "out.npy").tolist() == gluons(listed)


def test_floats_in_and_complex_numbers_out(tmp_path):
    x, z = np.sin(0.3), np.cos(0.3)
    good = [[-1, 0, 0, -1], [-1, 0, 0, 1], [1, x, 0, z], [1, -x, 0, -z]]
    np.savez(tmp_path / "in.npz", momenta=[good, np.ones((4, 4))])
    with pytest.warns(chyff.ChyffWarning, match="no value"):
        run_job(write_job(tmp_path, TASK | {"legs": 4, "theory": "biadjoint", "metric": "+---"}))
    found = np.load(tmp_path / "out.npy")
    assert found[0] == pytest.approx(1 / 2 - 1 / (1 + z)) and np.isnan(found[1])


def test_an_array_has_the_shape_of_a_call(tmp_path):
    common = {"legs": 5, "count": 3, "prime": PRIME}
    every, matrix = {"command": "numerator", "all": True}, {"command": "matrix", "q": "z2", "format": "npy"}
    assert all(
        run_job(write_job(tmp_path, common | every | {"output": "a.npy"}, common | matrix | {"output": "b"}))
    )
    listed = [chyff.point(5, seed=seed, prime=PRIME) for seed in range(3)]
    assert np.load(tmp_path / "a.npy").tolist() == [chyff.numerator_array(5, at=x).tolist() for x in listed]
    assert np.load(tmp_path / "b").tolist() == [chyff.matrix(5, "z2", at=x) for x in listed]


def damaged(path):
    np.savez(path, **ARRAYS)
    data = bytearray(path.read_bytes())
    data[2000] ^= 1
    path.write_bytes(data)


def other_archive(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("points.txt", "")


@pytest.mark.parametrize(
    ("arrays", "keys", "message"),
    [
        (ARRAYS, {}, "no fractions"),
        (ARRAYS, {"prime": PRIME, "include_points": True}, "does not go with the format npy"),
        ({"arr_0": ARRAYS["kk"]}, {}, "unknown key 'arr_0'"),
        ({"kk": ARRAYS["kk"].astype(object)}, {}, "not of the type object"),
        ({"kk": ARRAYS["kk"][0]}, {}, "no array of shape (points, legs"),
        ({"kk": ARRAYS["kk"][:0]}, {}, "there are no points"),
        (ARRAYS | {"ee": ARRAYS["ee"][:3]}, {}, "3 and 20 points"),
        (damaged, {}, "damaged"),
        (other_archive, {}, "no .npz file"),
    ],
)
def test_bad_archives_are_refused(tmp_path, arrays, keys, message):
    arrays(tmp_path / "in.npz") if callable(arrays) else np.savez(tmp_path / "in.npz", **arrays)
    status, _, err = cli("run", write_job(tmp_path, TASK | keys))
    assert status == 2 and message in err and not (tmp_path / "out.npy").exists()
