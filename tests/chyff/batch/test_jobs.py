import re
import shutil
from pathlib import Path

import pytest

from chyff.batch.runner import run_job
from reconstruct import BudgetError
from tests.chyff.batch.support import PRIME, Counting, read_rows, write_job
from tests.helpers import cli

GOOD = {"command": "numerator", "legs": 4, "output": "n4.json"}
SCAN = {"command": "amplitude", "legs": 5, "theory": "gravity", "count": 3, "output": "rows.csv"}
UNCOUNTED = {key: value for key, value in SCAN.items() if key != "count"}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_analytic_tasks_write_what_their_commands_write(tmp_path):
    ideal = {"command": "local-residue", "function": "(1+x)/(1-y)", "variables": ["x", "y"]}
    local = ["local-residue", "(1+x)/(1-y)", "--variables", "x,y", "--ideal"]
    pairs = [
        ({**GOOD, "legs": 5, "order": [1, 3, 2, 4, 5]}, ["numerator", 5, "--order", "13245"]),
        ({**GOOD, "legs": 5, "form": "master"}, ["numerator", 5, "--form", "master"]),
        ({**GOOD, "format": "LaTeX"}, ["numerator", 4, "--format", "latex"]),
        (
            {"command": "amplitude", "legs": 5, "theory": "biadjoint", "order": ["12345", [1, 3, 2, 4, 5]]},
            ["amplitude", 5, "biadjoint", "--order", "12345", "--order", "13245"],
        ),
        # These two probe the same points, and share one store.
        ({"command": "matrix", "legs": 5, "q": "z2-z3"}, ["matrix", 5, "z2-z3"]),
        ({"command": "matrix", "legs": 5, "q": "z2-1"}, ["matrix", 5, "z2-1"]),
        ({"command": "residue", "legs": 4, "function": "1/z2"}, ["residue", 4, "1/z2"]),
        ({"command": "integral", "legs": 4, "integrand": "PfPsi^2"}, ["integral", 4, "PfPsi^2"]),
        ({**ideal, "ideal": "x^2+a*y^2, x*y"}, [*local, "x^2+a*y^2, x*y"]),
        ({**ideal, "ideal": ["x^2+2*y^2", "x*y"]}, [*local, "x^2+2*y^2, x*y"]),
    ]
    job = write_job(tmp_path, *({**task, "output": f"{k}.out"} for k, (task, _) in enumerate(pairs)))
    assert all(run_job(job))
    for k, (_, words) in enumerate(pairs):
        assert cli(*words, "-o", tmp_path / "wanted")[0] == 0
        assert (tmp_path / f"{k}.out").read_bytes() == (tmp_path / "wanted").read_bytes()
    assert all(outcome.skipped for outcome in run_job(job))


def test_a_new_format_needs_no_new_probes(tmp_path):
    run_job(write_job(tmp_path, GOOD))
    executor = Counting()
    assert all(run_job(write_job(tmp_path, {**GOOD, "output": "n4.txt"}), executor=executor))
    assert (executor.calls, (tmp_path / "n4.txt").read_text()) == (0, cli("numerator", 4)[1])


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ({**SCAN, "cuont": 1}, "did you mean count"),
        ({**SCAN, "command": "amplitudes"}, "unknown command"),
        ({**SCAN, "theory": "qed"}, "unknown theory"),
        ({**SCAN, "theory": 3}, "theory must be text"),
        ({**SCAN, "legs": 21}, "the limit is 13 legs"),
        ({**SCAN, "legs": True}, "legs"),
        ({**SCAN, "count": 0}, "count must be from 1"),
        ({**SCAN, "count": 10**10}, "count must be from 1"),
        ({**SCAN, "count": 2.5}, "whole number"),
        ({**SCAN, "prime": 2**31}, "not a prime"),
        ({**SCAN, "helicities": "--++"}, "helicities"),
        ({**SCAN, "order": "12345"}, "takes no order"),
        ({**SCAN, "theory": "nlsm", "order": [True, 2, 3, 4, 5]}, "not true or false"),
        ({**SCAN, "q": "z2"}, "q does not go with amplitude"),
        ({**SCAN, "metric": "+---"}, "metric does not go with random points"),
        ({**SCAN, "points": "lines.jsonl"}, "count does not go with points"),
        ({**SCAN, "format": "latex"}, "the formats are jsonl, csv"),
        ({**SCAN, "include_points": "no"}, "true or false"),
        ({**SCAN, "output": "missing/rows.csv"}, "there is no folder"),
        ({**SCAN, "output": "folder"}, "it is a folder"),
        ({**SCAN, "output": "/dev/null"}, "regular file"),
        ({**SCAN, "output": "/dev/stdout"}, "regular file"),
        ({**SCAN, "output": "x" * 300}, "too long"),
        ({**SCAN, "output": "out\rows.csv"}, "control character"),
        ({**SCAN, "output": "folder/../n4.json"}, "it is the output of task 1"),
        ({**SCAN, "output": "job.toml"}, "it is the job file"),
        ({**SCAN, "output": "job.toml.store"}, "it is the store"),
        ({**UNCOUNTED, "points": "lines.jsonl", "output": "lines.jsonl"}, "it holds points"),
        ({**UNCOUNTED, "points": "folder", "output": "folder/rows.csv"}, "in a folder of points"),
        ({**UNCOUNTED, "points": "."}, "a folder of their own"),
        ({**UNCOUNTED, "points": "absent.jsonl"}, "No such file"),
        ({**UNCOUNTED, "points": "empty"}, "there are no points"),
        ({**UNCOUNTED, "points": "pretty.json"}, "is not JSON Lines"),
        ({**UNCOUNTED, "points": "lines.jsonl", "metric": "flat"}, "the metric must be"),
        (UNCOUNTED, "an analytic result is not written as 'csv'"),
        ({**GOOD, "output": "b", "prime": PRIME}, "prime belongs to a scan"),
        ({**GOOD, "output": "b", "all": True}, "all belongs to a scan"),
        ({**GOOD, "output": "b", "legs": 7, "form": "pfaffian"}, "reaches 6 legs"),
        ({**UNCOUNTED, "output": "b", "legs": 9}, "out of reach"),
        ({"command": "integral", "legs": 4, "integrand": "PT(1,2,3,4)", "output": "b"}, "weight"),
        ({"command": "residue", "legs": 4, "function": "1/(z2-z2)", "output": "b"}, "zero"),
        ({"command": "numerator", "legs": 4}, "the key output is missing"),
    ],
)
def test_the_whole_job_is_checked_before_any_work(tmp_path, task, message):
    (tmp_path / "folder").mkdir()
    for name, text in {"lines.jsonl": "{}", "folder/a": "{}", "empty": "\n", "pretty.json": "{\n}"}.items():
        (tmp_path / name).write_text(text)
    job = write_job(tmp_path, GOOD, task)
    before = contents(tmp_path)
    status, out, err = cli("run", job)
    assert (status, out) == (2, "")
    assert err.startswith(f"chyff: {job}: ") and message in err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no task"),
        ("task = [1]", "there is no task"),
        ("version = 2\nnovelty = 1", "this release reads version 1"),
        ("[[tasks]]", "did you mean task"),
        ("[[task]]\ncommand = numerator", "invalid TOML"),
        ("[[task]]\nlegs = 4\nLegs = 5", "given twice"),
    ],
)
def test_files_that_are_not_jobs(tmp_path, text, message):
    (tmp_path / "job.toml").write_text(text)
    status, _, err = cli("run", tmp_path / "job.toml")
    assert status == 2 and message in err


def test_a_task_that_fails_late_does_not_hold_up_the_rest(tmp_path, monkeypatch):
    def formulas(request, run):
        if run.progress is None:
            return [], 0
        raise BudgetError("too many probes")

    monkeypatch.setattr("chyff.subjects.requests.NumeratorRequest.formulas", formulas)
    status, out, err = cli("run", write_job(tmp_path, GOOD, SCAN))
    assert (status, err) == (
        2,
        f"chyff: {tmp_path / 'n4.json'} was not written: the result is too large: too many probes\n",
    )
    assert out.endswith("at 3 points: done\n")
    assert {path.name for path in tmp_path.iterdir()} == {"job.toml", "job.toml.store", "rows.csv"}


def test_a_foreign_or_damaged_store_is_left_alone(tmp_path):
    job, store = write_job(tmp_path, SCAN), tmp_path / "store"

    def refused(message, *words):
        before = contents(tmp_path)
        status, _, err = cli(*words, "--store", store)
        assert status == 2 and message in err
        assert contents(tmp_path) == before

    assert cli("run", write_job(tmp_path, GOOD, name="other.toml"), "--store", store)[0] == 0
    refused("another job", "run", job)
    refused("another job", "numerator", 4)
    store.write_bytes(store.read_bytes()[:5000])
    refused("damaged", "run", tmp_path / "other.toml")


def test_the_seed_flag_is_the_default_of_random_points(tmp_path):
    job = write_job(tmp_path, {**SCAN, "output": "a"}, {**SCAN, "output": "b", "seed": 0})
    for seed in (0, 2):
        assert cli("run", job, "--seed", seed)[0] == 0
        assert read_rows(tmp_path / "a")[1]["source"] == f"seed {seed * 10**9 + 1}"
        assert read_rows(tmp_path / "b")[1]["source"] == "seed 1"


def test_a_dry_run_estimates_and_writes_nothing(tmp_path):
    large = {**SCAN, "legs": 9, "prime": PRIME, "method": "duality"}
    tasks = [{**large, "count": 10**k, "output": f"{k}.csv"} for k in (3, 9)]
    job = write_job(tmp_path, GOOD, {**UNCOUNTED, "output": "m.json"}, *tasks)
    status, out, _ = cli("run", job, "--dry-run", "--workers", 1)
    assert status == 0 and list(tmp_path.iterdir()) == [job]
    lines = out.splitlines()
    assert re.search(
        r"at 1,000 points: about \d+ s on one core, \d+ MB of memory; duality, compiled$", lines[2]
    )
    assert re.fullmatch(r"in all, with 1 worker: about \d+ days, and \d+ MB of memory", lines[4])


def test_the_example_runs(tmp_path):
    job = shutil.copy(Path(__file__).parents[3] / "examples" / "job.toml", tmp_path)
    status, out, err = cli("run", job)
    assert (status, out.count(": done\n"), err) == (0, 3, "")
    assert cli("run", job, "--dry-run")[1].count("finished earlier") == 3
