import errno
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from reconstruct.writing import drafts, files


@pytest.fixture(params=["nameless", "named"], autouse=True)
def kind_of_draft(request, monkeypatch):
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    return request.param


def test_pieces_are_written_whole_or_not_at_all(tmp_path):
    def pieces():
        yield "new"
        raise ValueError("no more")

    files.write_atomically(tmp_path / "f", iter(["ε\n", b"\xff"]))
    with pytest.raises(ValueError, match="no more"):
        files.write_atomically(tmp_path / "f", pieces())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"\xce\xb5\n\xff"]


@pytest.mark.parametrize(("call", "number"), [("fsync", errno.EINVAL), ("chmod", errno.EPERM)])
def test_a_file_system_may_lack_syncs_and_permissions(tmp_path, monkeypatch, call, number):
    def refuse(*arguments, **keywords):
        raise OSError(number, os.strerror(number))

    (tmp_path / "f").write_text("old")
    monkeypatch.setattr(os, call, refuse)
    files.write_atomically(tmp_path / "f", "new")
    assert (tmp_path / "f").read_text() == "new"


def test_windows_is_asked_again_while_a_file_is_in_use(tmp_path, monkeypatch):
    replace = os.replace

    def busy_once(*paths):
        monkeypatch.setattr(os, "replace", replace)
        raise PermissionError(errno.EACCES, "used by another process")

    monkeypatch.setattr(drafts, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "replace", busy_once)
    files.write_atomically(tmp_path / "f", "new")
    assert (tmp_path / "f").read_text() == "new"


@pytest.mark.parametrize(("platform", "same"), [("linux", False), ("darwin", True), ("win32", True)])
def test_two_names_of_one_file(tmp_path, monkeypatch, platform, same):
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform=platform))
    assert (files.identity(tmp_path / "Rows") == files.identity(tmp_path / "rows")) == same
    (tmp_path / "a").touch(), (tmp_path / "b").touch(), os.link(tmp_path / "a", tmp_path / "c")
    assert files.identity(tmp_path / "b") != files.identity(tmp_path / "a") == files.identity(tmp_path / "c")


def test_short_writes_are_continued(tmp_path, monkeypatch):
    write = os.write
    monkeypatch.setattr(os, "write", lambda descriptor, data: write(descriptor, data[:3]))
    files.write_atomically(tmp_path / "f", "0123456789")
    monkeypatch.undo()
    assert (tmp_path / "f").read_text() == "0123456789"


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o755, 0o444])
def test_permissions_and_links_are_kept_and_the_draft_is_as_private(tmp_path, mode):
    (tmp_path / "f").touch()
    (tmp_path / "f").chmod(mode)
    (tmp_path / "link").symlink_to("f")
    with drafts.Draft(tmp_path / "link") as draft:
        assert os.fstat(draft.file.fileno()).st_mode & 0o077 & ~mode == 0
        draft.write(b"new")
        draft.publish()
    assert (tmp_path / "link").is_symlink() and (tmp_path / "f").read_text() == "new"
    assert (tmp_path / "f").stat().st_mode & 0o777 == mode


def test_a_killed_writer_leaves_no_draft_for_good(tmp_path, kind_of_draft):
    script = f"""
import os, sys
from reconstruct.writing.files import write_atomically
if {kind_of_draft == "named"}:
    vars(os).pop("O_TMPFILE", None)
write_atomically(sys.argv[1], (piece or os.kill(os.getpid(), 9) for piece in ["new", ""]))
"""
    (tmp_path / "f").write_text("old")
    assert subprocess.call([sys.executable, "-c", script, tmp_path / "f"]) == -signal.SIGKILL
    assert len(os.listdir(tmp_path)) == (1 if hasattr(os, "O_TMPFILE") else 2)
    files.write_atomically(tmp_path / "other", "")
    assert sorted(os.listdir(tmp_path)) == ["f", "other"] and (tmp_path / "f").read_text() == "old"


@pytest.mark.parametrize("mode", ["w", "a"])
def test_a_descriptor_is_written_where_it_stands(tmp_path, mode):
    with open(tmp_path / "log", mode) as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        for name in f"/dev/fd/{log.fileno()}", tmp_path / "link":
            print("a", end="", file=log, flush=True)
            files.check_writable(name)
            files.write_atomically(name, "b")
    assert (tmp_path / "log").read_text() == "abab"


def test_a_named_pipe_stays_one(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        files.write_atomically(tmp_path / "pipe", "new")
        assert reader.read() == "new" and (tmp_path / "pipe").is_fifo()


def test_what_cannot_be_written_is_refused_beforehand(tmp_path):
    (tmp_path / "circle").symlink_to("circle")
    (tmp_path / "astray").symlink_to("missing/f")
    with open(os.devnull) as reader:
        for name, reason in [
            ("circle", "symbolic links"),
            ("astray", "no folder .*missing"),
            ("x" * 300, "too long"),
            (".", "is a folder"),
            (f"/dev/fd/{reader.fileno()}", "not open for writing"),
            ("/dev/fd/987", "not open for writing"),
        ]:
            with pytest.raises(OSError, match=reason):
                files.check_writable(tmp_path / name)
