"""Writing a task's output as it comes, in a draft that takes the output's place when it is whole.

Each run has a draft that no other run opens. So two runs cannot mix one output, even where locks fail or hold
on one node only. OUTPUT.partial is a second name for that draft. Its lock, where there are locks, makes a
second run wait instead of doing the same work.
"""

from __future__ import annotations

import errno
import hashlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from chyff.errors import InputError
from reconstruct.writing import drafts


def draft_of(output: Path) -> Path:
    target = output.resolve()
    return target.with_name(f"{target.name}.partial")


def checksum(path: Path) -> str | None:
    """The digest of the file's content, or None if it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


class TaskOutput:
    """An output that is being written. The file itself changes only in `publish`."""

    def __init__(self, output: Path, waiting: Callable[[], None]) -> None:
        self.output, self._partial = output, draft_of(output)
        self._hash = hashlib.sha256()
        with self._guard(), ExitStack() as held:
            had_company = os.path.lexists(self._partial)
            while (claim := _claimed(self._partial)) is None:
                waiting()
                time.sleep(0.1)
            descriptor, locked = claim
            self._ours = [os.fstat(descriptor)]
            # The name goes before the lock does. But Windows has no lock, and removes no open file.
            if sys.platform == "win32":
                os.close(descriptor)
            else:
                held.callback(os.close, descriptor)
            held.callback(self._drop_the_name)
            if had_company:
                drafts.remove_abandoned(self._partial.parent, self._ours[0] if locked else None)
            self._draft = held.enter_context(drafts.Draft(output))
            if sys.platform != "win32":  # which renames no open file
                self._ours.append(os.fstat(self._draft.file.fileno()))
                held.callback(self._drop_the_name)  # while the draft is open, and so locked
                with suppress(OSError):  # without hard links, OUTPUT.partial stays as it is
                    _lock(self._draft.file.fileno())
                    self._draft.link(self._partial)
            self._held = held.pop_all()

    @property
    def checksum(self) -> str:
        return self._hash.hexdigest()

    def write(self, data: bytes) -> None:
        self._hash.update(data)
        with self._guard():
            self._draft.write(data)

    def publish(self) -> None:
        with self._guard():
            self._draft.publish()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        # After Ctrl-C the rows so far stay to be read. After an error they go: the disk may be full.
        interrupted = kind is not None and not issubclass(kind, Exception)
        with suppress(OSError), self._held:
            if interrupted and not self._draft.published and self._draft.file.tell():
                self._ours = []
                self._draft.keep_as(self._partial)

    def _drop_the_name(self) -> None:
        with suppress(OSError):
            if any(os.path.samestat(self._partial.stat(), status) for status in self._ours):
                self._partial.unlink()
        self._ours = []

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            reason = error.strerror
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                reason = f"the disk is full ({reason}); what was stored before is safe"
            raise WriteError(f"cannot write {self.output}: {reason}") from None


class WriteError(InputError):
    """An output cannot be written. Unlike a task that is out of reach, this ends the job."""


def _claimed(path: Path) -> tuple[int, bool] | None:
    """The file, open, and whether it is locked. None while another run has its lock."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o666)
    with ExitStack() as opened:
        opened.callback(os.close, descriptor)
        with suppress(BlockingIOError, FileNotFoundError):
            locked = _lock(descriptor)
            # The run that had it may have ended, or moved the name, since it was opened here.
            if not locked or os.path.samestat(os.fstat(descriptor), path.stat()):
                opened.pop_all()
                return descriptor, locked
    return None


def _lock(descriptor: int) -> bool:
    """False where there are no locks. BlockingIOError if another run has this one."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except OSError:  # ENOSYS from Lustre, ENOLCK from NFS, and others
        return False
    return True
