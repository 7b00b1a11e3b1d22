"""What the releases pickled, stored and printed, tried through public names alone."""

import json
import pickle
import re
import runpy
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from hashlib import sha256

import pytest

import chyff
import reconstruct
from tests.helpers import DATA, cli

FORMATS, FIRST, SECOND = DATA / "formats", DATA / "released", DATA / "released/6152e07"
OBJECTS, STORES = (runpy.run_path(str(SECOND / f"{name}.py")) for name in ("objects", "stores"))
PICKLES = {
    f"{release} {name}": (name, *entry)
    for release in ("322c0dd", "6152e07")
    for name, entry in pickle.loads((FORMATS / f"objects-{release}.pickle").read_bytes()).items()
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", PICKLES)
def test_a_pickle_opens_whole(case, tmp_path):
    name, data, seen_then = PICKLES[case]
    make, seen = OBJECTS["OBJECTS"][name]
    old = pickle.loads(data)
    again = pickle.loads(pickle.dumps(old))
    assert seen(old) == seen(again) == seen_then
    if isinstance(old, Exception):
        return
    new = make()
    assert type(old) is type(new) and seen(new) == seen_then
    if type(new).__eq__ is not object.__eq__ and not isinstance(new, reconstruct.FieldArray):
        assert old == new == again
    if isinstance(new, chyff.Result | chyff.Point | reconstruct.RationalFunction):
        assert hash(old) == hash(new)
    if type(new).__repr__ is not object.__repr__ and not isinstance(new, reconstruct.FieldArray):
        assert (repr(old), str(old)) == (repr(new), str(new))
    if isinstance(new, chyff.Result):
        old.save(tmp_path / "result.json")
        assert chyff.load(tmp_path / "result.json") == new and chyff.verify(old)
        assert old.export("mathematica") == new.export("mathematica")
    if isinstance(new, chyff.Point | chyff.RoundedPoint):
        assert old.to_json() == new.to_json()


# How many entries the release itself had still to make.
LEFT = {"scan": 2, "job": 2, "rational": 7, "massive": 3, "formula": 13, "integral": 2, "function": 10}


@pytest.mark.parametrize("name", STORES["JOBS"])
def test_a_store_that_was_left_half_written_resumes(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("store")) as database:
        database.executescript((FORMATS / f"store-6152e07-{name}.sql").read_text())
        kept = {key for (key,) in database.execute("SELECT key FROM work")}
    put, done = reconstruct.Store.put, set()
    monkeypatch.setattr(reconstruct.Store, "put", lambda *given: done.add(given[1]) or put(*given))
    expected = json.loads((FORMATS / "store-6152e07-answers.json").read_text())[name]
    assert STORES["digest"](STORES["JOBS"][name](store="store")) == expected
    assert 0 < len(done - kept) <= LEFT[name]
    # No work is done again. Only a box is recognised anew, and outputs that are missing are written.
    assert all(key.startswith(("reconstruct/fingerprint", "chyff/finished/")) for key in done & kept)


def printed(script, folder):
    done = subprocess.run(
        [sys.executable, script], cwd=folder, capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr


@pytest.mark.parametrize(
    "script",
    [*sorted(FIRST.glob("*.py")), SECOND / "heavy_compton.py", SECOND / "one_loop_box.py"],
    ids=lambda script: script.name,
)
def test_an_example_prints_what_it_did(script, tmp_path):
    streams = script.with_suffix(".out"), script.with_suffix(".err")
    assert printed(script, tmp_path) == tuple(s.read_text("utf-8") if s.exists() else "" for s in streams)


def test_the_example_job_writes_what_it_did(tmp_path):
    assert cli("run", shutil.copy(FIRST / "job.toml", tmp_path))[0] == 0
    for line in (FIRST / "job.sha256").read_text().splitlines():
        digest, name = line.split()
        assert sha256((tmp_path / name).read_bytes()).hexdigest() == digest


@pytest.mark.slow
def test_the_example_with_events_writes_what_it_did(tmp_path):
    assert printed(SECOND / "events_to_plot.py", tmp_path)[0] == (SECOND / "events_to_plot.out").read_text()
    assert (tmp_path / "amplitudes.csv").read_bytes() == (SECOND / "amplitudes.csv").read_bytes()


@pytest.mark.slow
def test_the_demo_prints_what_it_did(tmp_path):
    texts = printed(SECOND / "demo.py", tmp_path)[0], (SECOND / "demo.out").read_text("utf-8")
    now, then = (re.sub(r"in [0-9.]+ s", "", text) for text in texts)
    assert now == then
