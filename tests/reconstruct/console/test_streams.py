"""No output of either command is lost in silence, in a real shell."""

import os
import signal
import subprocess
import sys

import pytest

from reconstruct.command.job import main
from tests.helpers import cli

COMMANDS = {
    "chyff": "chyff point 12",
    "reconstruct": "reconstruct in",
    "job": "chyff run job.toml",
    "help": "chyff --help",
    "named": "reconstruct in -o /dev/stdout",
}
BOTH = ["chyff", "reconstruct"]


@pytest.fixture
def shell(tmp_path):
    (tmp_path / "in").write_text("7^2000*x")
    (tmp_path / "job.toml").write_text('[[task]]\ncommand = "numerator"\nlegs = 4\noutput = "n.json"')

    def run(name, after="", before="", stdout=subprocess.PIPE):
        command = ["sh", "-c", f'{before} exec "$0" -m {COMMANDS[name]} {after}', sys.executable]
        done = subprocess.run(command, cwd=tmp_path, stdout=stdout, stderr=subprocess.PIPE, check=False)
        return done.returncode, done.stderr.decode()

    return run


@pytest.mark.parametrize("unbuffered", ["1", ""])
@pytest.mark.parametrize("name", BOTH)
def test_a_full_disk(shell, name, unbuffered):
    before = f"ulimit -f 1; export PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED={unbuffered};"
    status, message = shell(name, "> out", before)
    assert status == 2 and message.startswith(name) and message.endswith(" File too large\n")


@pytest.mark.parametrize("name", BOTH)
def test_a_log_is_added_to(shell, tmp_path, name):
    (tmp_path / "log").write_text("earlier\n")
    assert shell(name, "-o /dev/stdout >> log") == (0, "")
    text = (tmp_path / "log").read_text()
    assert text.startswith("earlier\n") and len(text) > 1500


@pytest.mark.parametrize(("name", "after"), [("reconstruct", ">&-"), ("chyff", "-o /dev/fd/4")])
def test_a_stream_that_is_not_open(shell, name, after):
    status, message = shell(name, after)
    assert status == 2 and ("is closed" in message or "not open" in message)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_log_does_not_change_the_exit_status(shell):
    assert shell("job", "2> /dev/full", "export CHYFF_LOG_SECONDS=0.0001;") == (0, "")
    assert shell("chyff", "--prime 4 2> /dev/full") == (2, "")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_reader_that_has_gone(shell, name):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as stream:
        assert shell(name, stdout=stream) == (-signal.SIGPIPE, "")


def test_a_private_file_stays_private(tmp_path):
    (tmp_path / "in").write_text("x")
    (out := tmp_path / "out").touch(0o600)
    assert main([str(tmp_path / "in"), "-o", str(out)]) == 0
    assert (out.read_text(), out.stat().st_mode & 0o777) == ("x\n", 0o600)
    assert cli("point", 4, "-o", out)[0] == 0
    assert out.read_text().startswith("{") and out.stat().st_mode & 0o777 == 0o600


def test_a_note_tells_the_format_that_was_written(tmp_path):
    assert cli("point", 5, "--prime", 2**31 - 1, "-o", tmp_path / "p")[0] == 0
    command = ["numerator", 5, "--all", "--at", tmp_path / "p"]
    assert cli(*command, "--format", "npy", "-o", tmp_path / "x.txt") == (0, "", "")
    assert (tmp_path / "x.txt").read_bytes().startswith(b"\x93NUMPY")
    assert "written as json: for npy, add --format npy" in cli(*command, "-o", tmp_path / "x.npy")[2]
