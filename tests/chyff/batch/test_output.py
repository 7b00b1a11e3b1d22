"""Outputs on file systems with no locks or no links, and under the rules of Windows."""

import errno
import fcntl
import os
import signal
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from chyff.batch import output
from chyff.batch.output import TaskOutput
from reconstruct.writing import drafts
from tests.chyff.batch.support import SLOW_SCAN, finish, started, write_job


def failing(number):
    def call(*arguments, **keywords):
        raise OSError(number, os.strerror(number))

    return call


def like_windows(monkeypatch):
    """An open file can be neither renamed, replaced nor removed, and os.kill is no question."""

    def guarded(function):
        def call(*paths):
            if {file.path for file in psutil.Process().open_files()} & set(map(str, paths)):
                raise PermissionError(errno.EACCES, "used by another process")
            return function(*paths)

        return call

    for module in (output, drafts):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))
    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    monkeypatch.delattr(os, "kill")
    monkeypatch.setitem(sys.modules, "fcntl", None)


@pytest.fixture(params=["ENOSYS", "ENOLCK", "locks of one node", "no links", "named drafts", "Windows"])
def target(request, tmp_path, monkeypatch):
    refusal = failing(errno.ENOLCK if request.param == "ENOLCK" else errno.ENOSYS)
    monkeypatch.setattr(fcntl, "flock", (lambda *_: None) if "node" in request.param else refusal)
    if request.param == "no links":
        monkeypatch.setattr(os, "link", failing(errno.EPERM))
    if request.param in ("named drafts", "Windows"):
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    if request.param == "Windows":
        like_windows(monkeypatch)
    return tmp_path / "rows"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_two_runs_never_mix(target, order):
    with TaskOutput(target, pytest.fail) as first:
        first.write(b"a")
        with TaskOutput(target, pytest.fail) as second:
            second.write(b"b")
            for draft, letter in ([(first, b"a"), (second, b"b")][k] for k in order):
                draft.write(letter * 2)
                draft.publish()
                assert target.read_bytes() == letter * 3
    assert contents(target.parent) == {"rows": letter * 3}


@pytest.mark.parametrize(("stop", "left"), [(KeyboardInterrupt, {"rows.partial": b"a"}), (ValueError, {})])
def test_rows_stay_after_ctrl_c_and_go_after_an_error(target, stop, left):
    target.write_bytes(b"old")
    with pytest.raises(stop), TaskOutput(target, pytest.fail) as draft:
        draft.write(b"a")
        raise stop
    assert contents(target.parent) == {"rows": b"old", **left}
    with TaskOutput(target, pytest.fail) as draft:
        draft.write(b"new")
        draft.publish()
    assert contents(target.parent) == {"rows": b"new"}


def test_only_the_files_of_dead_runs_are_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", failing(errno.ENOSYS))
    with started(program=("-c", "")) as gone:
        finish(gone)

    def left_by(machine, process, age):
        path = tmp_path / f".draft-{machine}-{process}-{age:08x}.tmp"
        path.touch()
        os.utime(path, (time.time() - age,) * 2)
        return path

    here, week = drafts.this_machine(), 7 * 24 * 3600
    alive = {left_by(here, os.getpid(), week), left_by("e" * 16, gone.pid, 60)}
    left_by(here, gone.pid, 0), left_by("e" * 16, os.getpid(), week)
    (tmp_path / "rows.partial").touch()
    with TaskOutput(tmp_path / "rows", pytest.fail):
        pass
    assert set(tmp_path.iterdir()) == alive


WITHOUT_FLOCK = """
import errno, fcntl
from chyff.cli import main

def flock(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")

fcntl.flock = flock
main()
"""


def test_two_runs_of_a_job_without_locks(tmp_path):
    task = {**SLOW_SCAN, "count": 500}
    job, program = write_job(tmp_path, task), ("-c", WITHOUT_FLOCK)
    with started("run", job, program=program) as first, started("run", job, program=program) as second:
        assert [finish(run)[::2] for run in (first, second)] == [(0, "")] * 2
    assert {path.name for path in tmp_path.iterdir()} == {job.name, "job.toml.store", "rows.jsonl"}
    rows = (tmp_path / "rows.jsonl").read_text().splitlines()
    assert len(rows) == len(set(rows)) == 500


@pytest.mark.parametrize("change", ["del os.fork", "os.fork = lambda: os.close(-1)"])
def test_ctrl_c_gives_advice_without_a_second_process(change):
    script = (
        f"import os, signal; {change}; from chyff.cli.signals import stopping\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with stopping(' Run it again.'): signal.raise_signal(signal.SIGINT); print('went on')"
    )
    with started(program=("-c", script)) as process:
        assert finish(process) == (128 + signal.SIGINT, "", "chyff: stopped by SIGINT. Run it again.\n")
