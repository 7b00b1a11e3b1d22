"""Scans of events and of other rounded points, and of rows that are malformed or extreme."""

import csv
import json
import random
import re
import runpy
import sys

import pytest

import chyff
from tests.chyff.batch.support import read_rows, write_job
from tests.chyff.rounded.support import event, les_houches, particles, textbook_amplitude, written
from tests.helpers import DATA, cli, gzipped

EVENTS = [event(legs, "plain", random.Random(seed)) for seed, legs in enumerate((5, 5, 4, 5, 5))]
TASK = {"command": "amplitude", "legs": 5, "theory": "yang-mills", "points": "events.lhe.gz"}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture
def folder(tmp_path):
    listed = [particles(k, [1, 1, 1, -1, 1]) for k in EVENTS]
    listed[3][3] = (*listed[3][3][:5], 4.7, 1)
    (tmp_path / "events.lhe.gz").write_bytes(gzipped(les_houches(listed).encode()))
    return tmp_path


def test_each_event_gets_its_row(folder):
    outputs = [{"output": "a.jsonl"}, {"output": "b.csv"}, {"output": "c.csv", "columns": "numbers"}]
    status, out, err = cli("run", write_job(folder, *(TASK | keys for keys in outputs)))
    assert status == 1 and out.count("2 rows have no value") == 3
    assert "a.jsonl, 3 of 5 points: this is a generator's output" in err
    rows, texts, numbers = (
        read_rows(folder / "a.jsonl"),
        read_csv(folder / "b.csv"),
        read_csv(folder / "c.csv"),
    )
    assert [row["source"] for row in rows] == [f"event {k}" for k in range(1, 6)]
    assert (
        "has 4 legs, not 5" in rows[2]["error"]
        and "leg 4" in rows[3]["error"]
        and "mass is 4.7" in rows[3]["error"]
    )
    assert list(texts[0]) == [
        "version",
        "index",
        "source",
        "prime",
        "status",
        "value",
        "error",
        "error_bound",
        "rounding_error",
    ]
    assert list(numbers[0]) == [
        "version",
        "index",
        "source",
        "status",
        "real",
        "imaginary",
        "error",
        "message",
    ]
    assert (numbers[2]["real"], numbers[2]["message"]) == ("", rows[2]["error"])
    for k in (0, 1, 4):
        value = complex(float(numbers[k]["real"]), float(numbers[k]["imaginary"]))
        assert value == complex(rows[k]["value"]) == complex(texts[k]["value"])
        assert float(numbers[k]["error"]) == rows[k]["error_bound"] + float(texts[k]["rounding_error"])
        assert abs(value - textbook_amplitude(EVENTS[k], "--+-+")) <= float(numbers[k]["error"])
    alone = cli("amplitude", 5, "yang-mills", "--at", folder / "events.lhe.gz", "--event", 5)
    assert alone[:2] == (0, rows[4]["value"] + "\n")


def test_flags_of_the_task_come_first_and_workers_change_nothing(folder):
    task = TASK | {
        "helicities": "+-+-+",
        "normalisation": "rational",
        "output": "a.jsonl",
        "include_points": True,
    }
    cli("run", write_job(folder, task), "--workers", 1)
    first = (folder / "a.jsonl").read_bytes()
    expected = chyff.amplitude(5, "yang-mills", at=written(EVENTS[0], 11), metric="+---", helicities="+-+-+")
    row = read_rows(folder / "a.jsonl")[0]
    assert complex(row["value"]) == expected == chyff.amplitude(5, "yang-mills", at=row["point"])
    cli("run", write_job(folder, task | {"method": "duality"}, name="other.toml"), "--workers", 2)
    assert (folder / "a.jsonl").read_bytes() == first


def test_an_archive_that_was_cut_short_keeps_its_events(tmp_path):
    packed = gzipped(
        les_houches([particles(event(4, "plain", random.Random(k))) for k in range(150)]).encode()
    )
    (tmp_path / "events.lhe.gz").write_bytes(packed[: len(packed) * 3 // 4])
    chyff.run_job(write_job(tmp_path, TASK | {"legs": 4, "theory": "biadjoint", "output": "a.jsonl"}))
    *good, last = read_rows(tmp_path / "a.jsonl")
    assert len(good) > 50 and {row["status"] for row in good} == {"ok"} and "cut short" in last["error"]


def test_exact_and_rounded_points_in_one_scan(tmp_path):
    lines = [
        chyff.point(5).to_json(),
        json.dumps(written(EVENTS[0], 9)) + "\n",
        chyff.point(5, prime=2**31 - 1).to_json(),
    ]
    (tmp_path / "p.jsonl").write_text("".join(lines))
    task = TASK | {"theory": "biadjoint", "points": "p.jsonl", "metric": "+---"}
    chyff.run_job(
        write_job(tmp_path, task | {"output": "a.csv"}, task | {"output": "b.csv", "columns": "numbers"})
    )
    texts, numbers = read_csv(tmp_path / "a.csv"), read_csv(tmp_path / "b.csv")
    assert list(texts[0])[-1] == "error" and texts[1]["error"].startswith("error_bound ")
    assert float(numbers[0]["real"]) == float(chyff.amplitude(5, "biadjoint", at=chyff.point(5)))
    assert [row["status"] for row in numbers] == ["ok", "ok", "invalid"]


def test_a_scan_with_a_massive_pair(tmp_path):
    task = {
        "command": "amplitude",
        "legs": 5,
        "theory": "gravity",
        "count": 2,
        "mass": "3/2",
        "pair": "scalar",
    }
    assert all(chyff.run_job(write_job(tmp_path, task | {"helicities": "+-+", "output": "a.jsonl"})))
    point = chyff.point(5, seed=1, mass="3/2", helicities="0+-+0")
    assert read_rows(tmp_path / "a.jsonl")[1]["value"] == str(
        chyff.amplitude(5, "gravity", at=point, pair="scalar")
    )
    (tmp_path / "p.jsonl").write_text(chyff.point(4, mass=2).to_json())
    chyff.run_job(
        write_job(tmp_path, TASK | {"legs": 4, "theory": "nlsm", "points": "p.jsonl", "output": "b.jsonl"})
    )
    assert "means nothing in nlsm" in read_rows(tmp_path / "b.jsonl")[0]["error"]


EXTREME = [
    *(
        "0",
        "-0.0",
        "1e308",
        "1e-320",
        "1.234567e99",
        "1.234567e-99",
        "1e999999999",
        "NaN",
        "-Infinity",
        "1/0",
    ),
    *(
        "9" * 400,
        "9" * 5000,
        "0." + "3" * 3000,
        "1.2345678901+2.5i",
        "true",
        "null",
        "[]",
        "x",
        "",
        "\x00",
        "1,5",
    ),
]
NUMBER = re.compile(r"[-+]?\d[\d.]*(?:e[-+]?\d+)?")


def spoiled(text, stream):
    """With some numbers replaced, all of them scaled, one repeated throughout, or a piece cut out."""
    choice, numbers = stream.random(), list(NUMBER.finditer(text))
    if choice < 0.55:
        for found in sorted(
            stream.sample(numbers, stream.choice([1, 1, 3])), key=lambda found: -found.start()
        ):
            text = text[: found.start()] + stream.choice(EXTREME) + text[found.end() :]
    elif choice < 0.7:
        shift = stream.choice([-400, -99, -60, 60, 95, 400])
        text = re.sub(r"(?<=\d)e([-+]\d+)", lambda found: f"e{int(found[1]) + shift}", text)
    elif choice < 0.8:
        same = stream.choice(["0", "0.0e+00", "1.0000000001e+00"])
        text = re.sub(
            r"[-+]?\d\.\d+e[-+]\d+", lambda found: same if stream.random() < 0.9 else found[0], text
        )
    else:
        start = stream.randrange(len(text))
        text = text[:start] + stream.choice(["", *'{}[]",: -']) + text[start + stream.randrange(30) :]
    return text


@pytest.mark.parametrize(
    ("seed", "keys"),
    [
        (0, {"theory": "yang-mills"}),
        (1, {"theory": "biadjoint", "columns": "numbers"}),
        (2, {"theory": "df2"}),
    ],
)
@pytest.mark.parametrize("events", [False, True])
def test_malformed_and_extreme_rows_spoil_only_themselves(tmp_path, seed, keys, events):
    stream, task = random.Random(seed), TASK | {"legs": 4, "points": "points", "output": "a.jsonl"} | keys
    momenta = [event(4, kind, stream) for kind in ("plain", "boosted", "near-axis")]
    if events:
        whole = [les_houches([particles(k, [1, 1, 1, 1])]) for k in momenta]
        good = [text[text.index("'>") + 2 : text.index("#rwgt")] for text in whole]
    else:
        good = [
            json.dumps({"momenta": written(k, 10), "metric": "+---", "helicities": "--++"}) for k in momenta
        ]
        good += [chyff.point(4, seed=1, mass=mass).to_json().strip() for mass in (0, 2)][: 2 - (seed == 2)]
    texts = [
        good[k // 4 % len(good)] if k % 4 == 3 else spoiled(stream.choice(good), stream) for k in range(120)
    ]
    framed = [f"<event>{text}\n</event>" if events else f'{{"comment": 0, {text[1:]}' for text in texts]
    (tmp_path / "points").write_text("\n".join(["<LesHouchesEvents>"] * events + framed))
    [outcome] = chyff.run_job(write_job(tmp_path, task))
    rows = read_rows(tmp_path / "a.jsonl")
    assert outcome.error is None and [row["index"] for row in rows] == list(range(1, 121))
    failed = [row for row in rows if row["status"] != "ok"]
    assert 45 < len(failed) == outcome.failed_rows
    assert all(row["index"] % 4 and 10 < len(row.get("error") or row["message"]) < 500 for row in failed)
    values = [row.get("value") or row["real"] for row in rows[3::4]]
    assert values == [values[k % len(good)] for k in range(len(values))]


def test_one_huge_point_does_not_get_the_scan_refused(tmp_path):
    huge = json.dumps({"kk": {"1,2": "7" * 3900, "2,3": "1/" + "3" * 3899 + "1"}})
    (tmp_path / "p.jsonl").write_text(f"{huge}\n{chyff.point(4).to_json()}")
    chyff.run_job(
        write_job(tmp_path, TASK | {"legs": 4, "theory": "nlsm", "points": "p.jsonl", "output": "a.jsonl"})
    )
    assert [row["status"] for row in read_rows(tmp_path / "a.jsonl")] == ["invalid", "ok"]


def test_the_example_goes_from_events_to_a_plot(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["events_to_plot.py"])
    found = runpy.run_path(str(DATA.parents[1] / "examples" / "events_to_plot.py"))
    assert len(found["moduli"]) == 40 and (tmp_path / "amplitudes.png").read_bytes().startswith(b"\x89PNG")
