"""Scans with an `accuracy`, against the same scans without it."""

import csv
import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import chyff
from chyff.batch import making, tasks
from tests.chyff.batch.support import read_rows, write_job
from tests.chyff.rounded.collisions import boosted, collisions, event_file, event_text, rounded

TASK = {"command": "amplitude", "legs": 5, "theory": "yang-mills", "points": "events.lhe"}
TOP, LIGHT = [0, 0, 172.5, 172.5, 0], [0, 0, 0.33, 0, 0.33]
PLAIN = collisions([0] * 5, 8)
POLE = np.array([[-9, 0, 0, -9], [-9, 0, 0, 9], [3, 3, 0, 0], [6, 6, 0, 0], [9, -9, 0, 0]])
SPINS = [1, -1, -1, 1, 1]
EVENTS = {
    "plain": event_text(PLAIN[0], spins=SPINS),
    "other spins": event_text(PLAIN[1], spins=[-1, -1, -1, -1, 1], digits=17),
    "zero": event_text(PLAIN[2], spins=[-1, -1, 1, 1, 1]),
    "no spins": event_text(PLAIN[3]),
    "seven digits": event_text(PLAIN[4], spins=SPINS, digits=7),
    "boosted": event_text(boosted(rounded(PLAIN[5], 10), 0.3), spins=SPINS, digits=17),
    "off shell": event_text(PLAIN[6] * [1.001, 1, 1, 1], spins=SPINS),
    "wrong mass": event_text(PLAIN[7], [0, 0, 80, 0, 0], SPINS),
    "tops": event_text(collisions(TOP, 1)[0], TOP, SPINS, [21, 21, 6, -6, 21]),
    "quarks": event_text(collisions(LIGHT, 1)[0], LIGHT, SPINS, [21, 2, 2, 21, 1]),
    "six legs": event_text(collisions([0] * 6, 1)[0]),
    "pole": event_text(POLE, spins=SPINS),
    "damaged": "<event>\n5 1 1.0\n</event>\n",
}


def scan(folder, output="rows.jsonl", **keys):
    """The output's path, and the notes."""
    job = write_job(folder, TASK | keys | {"output": output})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        chyff.run_job(job)
    return folder / output, [str(warning.message) for warning in caught]


def assert_alike(rows, expected):
    assert [list(row) for row in rows] == [list(row) for row in expected]
    for row, slow in zip(rows, expected, strict=True):
        if slow["status"] == "ok":
            value, exact = complex(row.pop("value")), complex(slow.pop("value"))
            assert abs(value - exact) <= row.pop("error_bound") + slow.pop("error_bound") <= 1e-8 * abs(exact)
            assert (
                slow["rounding_error"] / 30 <= row.pop("rounding_error") <= 100 * slow.pop("rounding_error")
            )
        elif "has 6 legs" in slow["error"]:
            assert "has 6 legs" in row.pop("error") and slow.pop("error")
        assert row == slow


@pytest.fixture
def alone(monkeypatch):
    """The names of the events that are read one by one, but for the samples of the planner."""
    seen, many = [], making.PointMaker.many
    names = {"\n".join(text.split("\n")[:-1]): name for name, text in EVENTS.items()}
    monkeypatch.setattr(
        making.PointMaker,
        "many",
        lambda maker, givens: seen.extend(names.get(str(x)) for x in givens) or many(maker, givens),
    )
    return seen


@pytest.mark.parametrize(
    ("keys", "quick"),
    [
        ({}, {"plain", "other spins", "zero", "seven digits", "boosted", "six legs"}),
        ({"pair": "scalar", "helicities": "+-+"}, {"no spins", "tops", "quarks"}),
        ({"massless": True, "normalisation": "rational", "reorder": "2,1,5,4,3"}, {"plain", "quarks"}),
        ({"theory": "biadjoint", "digits": 7, "reorder": "3,1,2,5,4"}, {"no spins", "boosted", "tops"}),
        ({"theory": "nlsm", "reorder": "3,1,2,5,4"}, {"plain"}),
        ({"command": "numerator", "theory": "yang-mills", "helicities": "-+-++"}, {"plain"}),
    ],
)
def test_the_rows_are_those_of_single_points(tmp_path, keys, quick, alone):
    event_file(tmp_path / "events.lhe", EVENTS.values())
    path, slow_notes = scan(tmp_path, **keys)
    expected = read_rows(path)
    alone.clear()
    path, notes = scan(tmp_path, accuracy=1e-8, **keys)
    assert_alike(read_rows(path), expected)
    assert "damaged" in alone and not quick & set(alone)
    # The pole is exact as it stands, which only its own reader sees.
    starts = [
        sorted(x.split(": ")[1][:25] for x in some if "not used" not in x) for some in (notes, slow_notes)
    ]
    assert starts[0] == starts[1]


def test_every_format_has_the_same_values(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "_FLOAT_BATCH", 4)
    few = event_text(collisions([0, 0, 0, 0, 40], 1)[0], [0, 0, 0, 0, 40], SPINS, [21, 21, 21, 21, 5])
    event_file(tmp_path / "events.lhe", [*list(EVENTS.values())[:4], few, EVENTS["six legs"]])
    keys = {"accuracy": 1e-8, "massless": True}
    rows = read_rows(scan(tmp_path, **keys)[0])
    assert "the rounding of the input leaves" in rows[4]["note"]
    assert (tmp_path / "rows.jsonl").read_text().startswith(json.dumps(rows[0]))
    values = pytest.approx([complex(row.get("value", "nan+nanj")) for row in rows], rel=0, abs=0, nan_ok=True)
    assert np.load(scan(tmp_path, "rows.npy", **keys)[0]).tolist() == values
    numbers = read_rows(scan(tmp_path, columns="numbers", **keys)[0])
    assert [complex(row.get("real", np.nan), row.get("imaginary", np.nan)) for row in numbers] == values
    for columns, expected in (("text", rows), ("numbers", numbers)):
        with scan(tmp_path, "rows.csv", columns=columns, **keys)[0].open(newline="") as stream:
            cells = [{key: cell for key, cell in row.items() if cell != ""} for row in csv.DictReader(stream)]
        for found, row in zip(cells, expected, strict=True):
            row.pop("note", None)
            assert {key: type(row[key])(cell) for key, cell in found.items()} == row


def test_workers_change_no_byte(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "_FLOAT_BATCH", 3)
    event_file(tmp_path / "events.lhe", map(event_text, PLAIN))
    first = scan(tmp_path, accuracy=1e-8, helicities="--+++")[0].read_bytes()
    with (
        ThreadPoolExecutor(2) as pool,
        pytest.warns(chyff.ChyffWarning, match="8 of 8 points: this is a generator"),
    ):
        assert all(chyff.run_job(tmp_path / "job.toml", store=tmp_path / "other", executor=pool))
    assert (
        (tmp_path / "rows.jsonl").read_bytes() == first != scan(tmp_path, helicities="--+++")[0].read_bytes()
    )


@pytest.mark.parametrize(
    ("arrays", "keys"),
    [
        ({"momenta": rounded(PLAIN[:3], 11), "helicities": "-+-++"}, {"metric": "+---"}),
        (
            {
                "momenta": np.abs(PLAIN[:3, :, :1]) / PLAIN[:3, :, :1] * rounded(PLAIN[:3], 9),
                "metric": "+---",
            },
            {"helicities": "--+++"},
        ),
        (
            {"momenta": rounded(collisions(TOP, 2), 11), "mass": 172.5, "helicities": [SPINS] * 2},
            {"metric": "+---", "pair": "scalar"},
        ),
    ],
)
def test_momenta_in_an_archive(tmp_path, arrays, keys, alone):
    np.savez(tmp_path / "in.npz", **arrays)
    expected = read_rows(scan(tmp_path, points="in.npz", **keys)[0])
    alone.clear()
    assert_alike(read_rows(scan(tmp_path, points="in.npz", accuracy=1e-8, **keys)[0]), expected)
    assert not alone and {row["status"] for row in expected} == {"ok"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(({"accuracy": bad}, "accuracy must be from") for bad in (0, 1, 1e-20, True, "fine", [1e-8])),
        ({"method": "duality"}, "does not go with accuracy"),
        ({"include_points": True}, "does not go with accuracy"),
        ({"points": "points.jsonl"}, "is for Les Houches events"),
    ],
)
def test_bad_keys_are_refused(tmp_path, keys, message):
    event_file(tmp_path / "events.lhe", [EVENTS["plain"]])
    (tmp_path / "points.jsonl").write_text(chyff.point(5).to_json())
    with pytest.raises(chyff.InputError, match=message):
        scan(tmp_path, **{"accuracy": 1e-8} | keys)
