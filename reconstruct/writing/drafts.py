"""The draft of a file, which takes the file's place in one step when it is whole.

On Linux a draft has no name until then, so a process that is killed leaves nothing behind. Elsewhere, and on
file systems such as NFS, it has a hidden name that tells whose it is, and a later process removes it.
"""

from __future__ import annotations

import errno
import os
import re
import sys
import time
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Self

from reconstruct.writing.owners import has_ended, this_machine

_HIDDEN_NAME = re.compile(r"\.draft-(?P<machine>[0-9a-f]{16})-(?P<process>[0-9]{1,9})-[0-9a-f]{8}\.tmp")
# Whether a process on another node is alive cannot be asked. Its draft goes once it has rested this long.
_SECONDS_TO_ABANDON = 24 * 3600
# Listing a large folder is slow, so a process looks for abandoned drafts only once in each.
_SEARCHED: set[Path] = set()


class Draft:
    """The next content of `target`, or of the file that it links to. Only `publish` changes that file."""

    def __init__(self, target: str | os.PathLike[str]) -> None:
        self.target = Path(os.path.realpath(target))
        if self.target.parent not in _SEARCHED:
            remove_abandoned(self.target.parent)
        self._name: Path | None = None
        self.file = self._created(nameless=True)
        self.published = False

    def write(self, data: bytes) -> None:
        write_all(self.file.fileno(), data)

    def link(self, path: Path) -> None:
        """Make `path` a second name of the draft. OSError where there are no hard links."""
        link = self._hidden_name()
        try:
            self._link(link)
            os.replace(link, path)
        finally:
            link.unlink(missing_ok=True)

    def publish(self) -> None:
        """Put the draft in the target's place, with the target's permissions."""
        _sync(self.file.fileno())
        name = self._named()
        with suppress(OSError):  # there is no target yet, or the file system keeps no permissions
            name.chmod(self.target.stat().st_mode)
        self.published = True
        self.keep_as(self.target)

    def keep_as(self, path: Path) -> None:
        """Let the draft stay under this name, in place of any file that has it."""
        name = self._named()
        if sys.platform == "win32":
            self.file.close()
            # Windows refuses while any program has either file open, as a virus scanner does for a moment.
            for pause in (0.01, 0.1, 1.0):
                with suppress(PermissionError):
                    return os.replace(name, path)
                time.sleep(pause)
        os.replace(name, path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self.file.close()
        finally:
            if self._name is not None:
                self._name.unlink(missing_ok=True)

    def _created(self, nameless: bool) -> FileIO:
        """An empty file that is no more open to others than the target is."""
        try:
            old = self.target.stat()
        except FileNotFoundError:
            old = None
        mode = 0o666 if old is None else old.st_mode & 0o666 | 0o600
        descriptor = None
        if nameless and hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
            with suppress(OSError):  # not every file system has nameless files
                descriptor = os.open(self.target.parent, os.O_TMPFILE | os.O_RDWR, mode)
        if descriptor is None:
            self._name = self._hidden_name()
            flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
            descriptor = os.open(self._name, flags, mode)
        if old is not None and hasattr(os, "fchown"):
            with suppress(OSError):  # only a member may give it to a group, and only root to another user
                os.fchown(descriptor, -1, old.st_gid)
                os.fchown(descriptor, old.st_uid, -1)
        return FileIO(descriptor, "r+")

    def _named(self) -> Path:
        """A hidden name of the draft, from which it can be renamed."""
        if self._name is None:
            with suppress(OSError):
                self._link(name := self._hidden_name())
                self._name = name
        if self._name is None or not self._name.exists():
            # It cannot be linked, or another process took this one for dead. Its bytes can still be read.
            earlier, self.file = self.file, self._created(nameless=False)
            with earlier:
                earlier.seek(0)
                while data := earlier.read(2**20):
                    self.write(data)
            _sync(self.file.fileno())
        assert self._name is not None
        return self._name

    def _link(self, path: Path) -> None:
        if self._name is not None:
            os.link(self._name, path)
        else:
            # The path is absolute, so `src_dir_fd` does nothing but select linkat, which follows that link.
            os.link(f"/proc/self/fd/{self.file.fileno()}", path, src_dir_fd=self.file.fileno())

    def _hidden_name(self) -> Path:
        return self.target.with_name(f".draft-{this_machine()}-{os.getpid()}-{os.urandom(4).hex()}.tmp")


def write_all(descriptor: int, data: bytes) -> None:
    """One call of `os.write` may take only the first bytes, as on a disk that is nearly full."""
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def remove_abandoned(folder: Path, ended: os.stat_result | None = None) -> None:
    """Remove the drafts of processes that were killed. `ended` is a file that is known to be one."""
    _SEARCHED.add(folder)
    with suppress(OSError):
        for name in filter(None, map(_HIDDEN_NAME.fullmatch, os.listdir(folder))):
            with suppress(OSError):
                status = (folder / name[0]).stat()
                if _is_abandoned(name, status) or (ended and os.path.samestat(status, ended)):
                    (folder / name[0]).unlink()


def _is_abandoned(name: re.Match[str], status: os.stat_result) -> bool:
    rested = time.time() - status.st_mtime
    if name["machine"] != this_machine():
        return rested > _SECONDS_TO_ABANDON
    if sys.platform == "win32":
        # There an open file cannot be removed, and a closed one is renamed at once.
        return rested > 60
    return has_ended(int(name["process"]))


def _sync(descriptor: int) -> None:
    """Wait until the file is on its disk, if the file system can tell."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP):
            raise
