"""Writing a task's output as it comes, under a name of its own until it is whole."""

from __future__ import annotations

import errno
import hashlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from chyff.errors import InputError


def draft_of(output: Path) -> Path:
    target = output.resolve()
    return target.with_name(f"{target.name}.partial")


def checksum(path: Path) -> str | None:
    """Of the file's content, or None if it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


class Draft:
    """OUTPUT.partial, which one run at a time may hold. The output itself changes only in `publish`."""

    def __init__(self, output: Path, waiting: Callable[[], None]) -> None:
        self.output, self.path = output, draft_of(output)
        self._hash = hashlib.sha256()
        self._published = False
        with self._guard():
            while (descriptor := _claimed(self.path)) is None:
                waiting()
                time.sleep(0.1)
            self._descriptor = descriptor
            os.ftruncate(descriptor, 0)

    @property
    def checksum(self) -> str:
        return self._hash.hexdigest()

    def write(self, data: bytes) -> None:
        self._hash.update(data)
        with self._guard():
            rest = memoryview(data)
            while rest:
                rest = rest[os.write(self._descriptor, rest) :]

    def publish(self) -> None:
        with self._guard():
            os.fsync(self._descriptor)
            if (target := self.output.resolve()).exists():
                self.path.chmod(target.stat().st_mode)
            self.path.replace(target)
        self._published = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        # After Ctrl-C the rows so far stay to be read. After an error they go: the disk may be full.
        interrupted = kind is not None and not issubclass(kind, Exception)
        if not self._published and not (interrupted and os.fstat(self._descriptor).st_size):
            self.path.unlink(missing_ok=True)
        os.close(self._descriptor)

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


def _claimed(path: Path) -> int | None:
    """The file, open and locked, or None while another run has it."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o666)
    try:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The run that had it may have given it its final name since it was opened here.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except (BlockingIOError, FileNotFoundError):
        pass
    except OSError:
        os.close(descriptor)
        raise
    os.close(descriptor)
    return None
