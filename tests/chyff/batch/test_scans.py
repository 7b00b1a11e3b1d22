import csv
import json
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

import chyff
from chyff import Point
from chyff.batch import scanning, tasks, values
from chyff.batch.runner import run_job
from chyff.engine.lanes import programs_for
from chyff.engine.plan import plan
from chyff.engine.run import Run
from chyff.independent import berends_giele
from chyff.subjects.commands import ask
from tests.chyff.batch.support import PRIME, Counting, read_rows, stored, write_job, write_points
from tests.helpers import cli

BIADJOINT = {"command": "amplitude", "legs": 4, "theory": "biadjoint", "output": "rows.jsonl"}
FROM_FILE = {**BIADJOINT, "points": "points.jsonl"}


def four(s, t):
    return json.dumps({"legs": 4, "kk": {"1,2": str(s), "2,3": str(t)}}) + "\n"


def recursion(point):
    return berends_giele.yang_mills(point.kinematics(), range(1, point.legs + 1))


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(tasks, "batch_size", lambda *_: 3)
    monkeypatch.setattr(scanning, "batches_together", lambda *_: 1)


def force_lanes(monkeypatch, lanes):
    monkeypatch.setattr(scanning, "programs_for", lambda chosen: programs_for(replace(chosen, lanes=lanes)))


@pytest.mark.parametrize(
    ("legs", "count", "prime", "helicities", "lanes"),
    [
        (5, 10, None, None, False),
        (6, 40, None, None, True),
        (6, 40, None, "-+-++-", True),
        (7, 70, PRIME, None, True),
        (6, 70, 2**31 - 1, "--++++", True),
        (5, 20, 2**61 - 1, None, True),
        (9, 2, PRIME, None, False),
    ],
)
@pytest.mark.usefixtures("each_method")
def test_random_points_agree_with_recursion(tmp_path, monkeypatch, legs, count, prime, helicities, lanes):
    force_lanes(monkeypatch, lanes)
    task = {
        **BIADJOINT,
        "theory": "yang-mills",
        "legs": legs,
        "count": count,
        "seed": 3,
        "include_points": True,
    }
    task |= {key: value for key, value in {"prime": prime, "helicities": helicities}.items() if value}
    assert all(run_job(write_job(tmp_path, task)))
    rows = read_rows(tmp_path / "rows.jsonl")
    assert [row["index"] for row in rows] == list(range(1, count + 1))
    for row in rows:
        point = chyff.as_point(row["point"])
        seed = int(row["source"].removeprefix("seed "))
        assert point == chyff.point(legs, seed=seed, prime=prime, helicities=helicities)
        assert row["value"] == str(recursion(point))
        assert row.get("prime") == (prime and str(prime))


@pytest.mark.usefixtures("each_method")
def test_a_long_scan_of_few_legs_runs_on_the_lanes(tmp_path, monkeypatch):
    monkeypatch.setattr(values, "values_at", None)
    task = {**BIADJOINT, "legs": 7, "count": 3000}
    gluons = {**task, "theory": "yang-mills", "helicities": "--+-+++", "count": 128, "output": "c"}
    assert all(
        run_job(write_job(tmp_path, {**task, "prime": PRIME}, {**task, "count": 512, "output": "b"}, gluons))
    )


@pytest.mark.parametrize("method", ["duality", "recursion"])
def test_lanes_take_any_mixture_of_points(method):
    rng = random.Random(1)

    def scaled(point, factor):
        tables = point.kinematics().map(lambda name, _, x: x * factor if name == "kk" else x / 7).tables
        return Point(5, **tables)

    points = [Point.random(5, seed=k, prime=p) for k in range(9) for p in (None, PRIME, 2**31 - 1, 2**61 - 1)]
    points += [scaled(Point.random(5, seed=k), Fraction(3**k, 2**70 + k)) for k in range(1, 90, 8)]
    tables = Point.random(5).kinematics().tables
    # s13 = 0 is harmless in this order, and s12 = 0 is a pole.
    harmless, pole = (
        Point(5, {(1, 2): s12, (1, 3): s13, (2, 3): 5, (2, 4): 7, (3, 4): 11}, tables["ek"], tables["ee"])
        for s12, s13 in ((2, 0), (0, 3))
    )
    unpolarised = Point(5, tables["kk"])
    points += [harmless, pole, unpolarised]
    rng.shuffle(points)
    quantity = ask("amplitude", 5, "yang-mills").quantity
    programs = programs_for(replace(plan(quantity, method), lanes=True))
    answers = values.batch_values(quantity, method, programs, points, Run())
    for point, answer in zip(points, answers, strict=True):
        if point in (pole, unpolarised):
            assert isinstance(answer, chyff.PoleError if point == pole else chyff.InputError)
        else:
            assert list(map(str, answer)) == [str(recursion(point))]


def test_bad_points_are_reported_in_their_rows(tmp_path):
    lines = [four(2, 3), "\n", four(0, 3), '{"legs": 4, "kk": \n', Point.random(5).to_json(), four(1, -1)]
    write_points(tmp_path / "points.jsonl", lines)
    job = write_job(tmp_path, FROM_FILE)
    for state in ("done", "finished earlier"):
        status, out, err = cli("run", job)
        assert (status, err) == (1, "")
        assert out.endswith(f"at 5 points: {state}; 3 rows have no value\n")
    rows = read_rows(tmp_path / "rows.jsonl")
    assert rows[0] == {"version": 1, "index": 1, "source": "line 1", "status": "ok", "value": "5/6"}
    assert [row["source"] for row in rows] == [f"line {k}" for k in (1, 3, 4, 5, 6)]
    assert [row["status"] for row in rows] == ["ok", "pole", "invalid", "invalid", "ok"]
    assert "s12" in rows[1]["error"] and "5 legs" in rows[3]["error"] and rows[4]["value"] == "0"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_other_systems_write_them(tmp_path, encoding, newline):
    job = write_job(tmp_path, FROM_FILE)
    job.write_text(job.read_text(), encoding=encoding, newline=newline)
    text = f"[\n{four(2, 3).strip()},\n# a comment\n{four(1, 1)}]\n"
    (tmp_path / "points.jsonl").write_text(text, encoding=encoding, newline=newline)
    assert all(run_job(job))
    assert [row["value"] for row in read_rows(tmp_path / "rows.jsonl")] == ["5/6", "2"]


def test_unreadable_lines_spoil_only_themselves(tmp_path, monkeypatch):
    monkeypatch.setattr("chyff.reading.text.MAX_BYTES", 100)
    good = four(2, 3).encode()
    (tmp_path / "points.jsonl").write_bytes(good.replace(b'"3"', b'"3\xff"') + b"1" * 350 + b"\n" + good)
    run_job(write_job(tmp_path, FROM_FILE))
    rows = read_rows(tmp_path / "rows.jsonl")
    assert [row.get("value") for row in rows] == [None, None, "5/6"]
    assert "longer than the limit" in rows[1]["error"] and rows[2]["source"] == "line 3"


def test_a_folder_as_csv_keeps_text_as_text(tmp_path):
    folder = tmp_path / "points"
    (folder / "inner").mkdir(parents=True)
    files = {
        "p10": four(1, 1),
        "p2": four(-2, "-1/3"),
        '=1+1;@A1,"\n': four(2, 3),
        ".hidden": "",
        "p3": "binary\0",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    [outcome] = run_job(write_job(tmp_path, {**BIADJOINT, "points": "points", "output": "rows.csv"}))
    assert (outcome.failed_rows, bool(outcome)) == (1, False)
    with outcome.output.open(newline="", encoding="utf-8") as stream:
        assert list(csv.reader(stream)) == [
            ["version", "index", "source", "prime", "status", "value", "error"],
            ["1", "1", "'=1+1;'@A1,\"\\n", "", "ok", "5/6", ""],
            ["1", "2", "p2", "", "ok", "-7/2", ""],
            ["1", "3", "p3", "", "invalid", "", "cannot read p3: it is not a text file"],
            ["1", "4", "p10", "", "ok", "2", ""],
        ]


@pytest.mark.parametrize("lanes", [False, True])
@pytest.mark.usefixtures("each_method")
def test_rows_with_many_values(tmp_path, monkeypatch, lanes):
    force_lanes(monkeypatch, lanes)
    every = {"command": "numerator", "legs": 6, "all": True, "count": 8}
    matrix = {"command": "matrix", "legs": 5, "q": "z2-z3", "count": 8}
    outputs = {"n.jsonl": every, "n.csv": every, "m.jsonl": matrix, "m.csv": matrix}
    assert all(run_job(write_job(tmp_path, *({**task, "output": name} for name, task in outputs.items()))))
    tables = {
        name: list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("n.csv", "m.csv")
    }
    order = "1,3,4,2,5,6"
    numerator = str(chyff.numerator(6, order=order, at=chyff.point(6, seed=7)))
    assert (
        read_rows(tmp_path / "n.jsonl")[7]["value"][order] == tables["n.csv"][7][f"N({order})"] == numerator
    )
    entry = str(chyff.matrix(5, "z2-z3", at=chyff.point(5, seed=7))[0][1])
    assert read_rows(tmp_path / "m.jsonl")[7]["value"][0][1] == tables["m.csv"][7]["M(1,2)"] == entry


def test_momenta_with_the_options_of_the_task(tmp_path):
    momenta = [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]
    write_points(tmp_path / "points.jsonl", [json.dumps(momenta)])
    task = {**FROM_FILE, "theory": "yang-mills", "metric": "+---", "helicities": "--++", "prime": "2^31-19"}
    assert all(run_job(write_job(tmp_path, task)))
    point = Point.from_momenta(momenta, metric="+---", helicities="--++", prime=2**31 - 19)
    assert read_rows(tmp_path / "rows.jsonl")[0]["value"] == str(recursion(point))


def test_changed_points_are_computed_again_and_no_others(tmp_path, small_batches):
    job, lines = write_job(tmp_path, FROM_FILE), [four(k, 1) for k in range(1, 10)]

    def run(calls, skipped=False):
        write_points(tmp_path / "points.jsonl", lines)
        executor = Counting()
        assert run_job(job, executor=executor)[0].skipped == skipped
        assert executor.calls == calls
        wanted = [str(1 + 1 / Fraction(json.loads(line)["kk"]["1,2"])) for line in lines]
        assert [row["value"] for row in read_rows(tmp_path / "rows.jsonl")] == wanted

    run(3)
    run(0, skipped=True)
    lines[4] = four(7, 1)  # the file keeps its size
    run(1)
    lines.append(four(50, 1))
    run(1)
    del lines[6:]
    run(0)
    (tmp_path / "rows.jsonl").write_text("edited\n")
    run(0)
    (tmp_path / "rows.jsonl").unlink()
    run(0)


@pytest.mark.parametrize(
    "change",
    [
        {"theory": "yang-mills"},
        {"order": [1, 3, 2, 4]},
        {"legs": 5},
        {"count": 4},
        {"seed": 1},
        {"prime": PRIME},
        {"helicities": "--++"},
        {"format": "csv"},
        {"include_points": True},
    ],
)
def test_a_changed_task_is_as_if_it_were_new(tmp_path, small_batches, change):
    task = {**BIADJOINT, "count": 5}
    run_job(write_job(tmp_path, task))
    before = (tmp_path / "rows.jsonl").read_bytes()
    assert not run_job(write_job(tmp_path, task | change))[0].skipped
    run_job(write_job(tmp_path, task | change | {"output": "fresh"}, name="other.toml"))
    assert (tmp_path / "rows.jsonl").read_bytes() == (tmp_path / "fresh").read_bytes() != before


def test_points_that_change_during_the_job_are_noticed(tmp_path):
    write_points(tmp_path / "points.jsonl", [four(2, 3)])
    job = write_job(tmp_path, FROM_FILE)
    [outcome] = run_job(job, progress=lambda *_: write_points(tmp_path / "points.jsonl", [four(1, 1)]))
    assert "changed while the job ran" in outcome.error
    assert not list(tmp_path.glob("rows*"))


def test_rows_stream_out_before_the_scan_ends(tmp_path, small_batches):
    seen = []

    def progress(stage, done, total):
        if total:
            assert not (tmp_path / "rows.jsonl").exists()
            seen.append((stage, done, total, len(read_rows(tmp_path / "rows.jsonl.partial"))))

    run_job(write_job(tmp_path, {**BIADJOINT, "count": 7}), progress=progress)
    assert seen == [("rows.jsonl: points", done, 7, done) for done in (0, 3, 6, 7)]


def test_batches_may_finish_in_any_order(tmp_path, small_batches, monkeypatch):
    job = write_job(tmp_path, {**BIADJOINT, "count": 40})
    with ThreadPoolExecutor(3) as threads:
        run_job(job, executor=threads, store=tmp_path / "threads")
    wanted = (tmp_path / "rows.jsonl").read_bytes()

    def last_first(futures, timeout, return_when):
        return SimpleNamespace(done=[list(futures)[-1]])

    monkeypatch.setattr("reconstruct.probing.scheduling.wait", last_first)
    assert not run_job(job, executor=Counting())[0].skipped
    assert (tmp_path / "rows.jsonl").read_bytes() == wanted


def test_a_few_slow_points_have_their_primes_spread_and_stored(tmp_path, monkeypatch):
    monkeypatch.setattr("chyff.engine.plan._PIECE_SECONDS", 1e-4)
    executor = Counting()
    job = write_job(tmp_path, {**BIADJOINT, "legs": 6, "theory": "yang-mills", "count": 1})
    assert all(run_job(job, executor=executor))
    assert executor.calls >= len(stored(tmp_path / "job.toml.store", "reconstruct/numbers/")) > 2
    assert read_rows(tmp_path / "rows.jsonl")[0]["value"] == str(recursion(chyff.point(6)))


def test_quick_batches_share_a_piece_of_work_and_are_stored_apart(tmp_path):
    executor = Counting()
    task = {**BIADJOINT, "legs": 14, "theory": "yang-mills", "count": 9, "prime": PRIME}
    assert all(run_job(write_job(tmp_path, task), executor=executor))
    assert executor.calls < len(stored(tmp_path / "job.toml.store")) == 9
    assert read_rows(tmp_path / "rows.jsonl")[8]["value"] == str(
        recursion(chyff.point(14, seed=8, prime=PRIME))
    )
