"""Taking turns on a file system that has no locks, such as Lustre without `flock` or NFS without lockd."""

import errno
import os
import random
import sys
import time
from contextlib import suppress
from pathlib import Path

from reconstruct.writing.owners import has_ended, this_machine

# A claim that has not been touched for this long is a dead run's. A live one touches it whenever SQLite
# works, so only a single call of the file system that hangs for a minute could be mistaken for death.
_SECONDS_TO_DEATH = 60.0
_NO_LOCKS = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


def has_locks(store: Path) -> bool:
    """Whether the locks that SQLite takes work there. SQLite itself takes ENOLCK for another run's lock."""
    if sys.platform == "win32":
        return True
    import fcntl
    import tempfile

    try:
        # Not on the store itself: closing a file drops every lock that this process has on it.
        writable = os.access(store.parent, os.W_OK)
        with tempfile.TemporaryFile(dir=store.parent) if writable else store.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _NO_LOCKS
    return True


class FolderLock:
    """A run holds the lock while its claim, an empty file, is the only one in the folder `STORE-lock`.

    Of two runs that claim at once, at least one sees the other and steps back. Each claim has a name of its
    own, so removing that of a dead run can never remove a live one.
    """

    def __init__(self, store: Path) -> None:
        self._folder = Path(f"{store}-lock")
        self._machine = this_machine()
        self._claim: Path | None = None

    def __enter__(self) -> None:
        if not os.access(self._folder.parent, os.W_OK):
            return  # nothing can be written here, not even a journal
        self._claim = claim = self._folder / f"{self._machine}.{os.getpid()}.{os.urandom(6).hex()}"
        seen: dict[tuple[str, float], float] = {}
        try:
            while True:
                with suppress(FileExistsError):
                    self._folder.mkdir()
                try:
                    claim.touch()
                except FileNotFoundError:  # the last holder has just removed the folder
                    continue
                others = [path for path in self._folder.iterdir() if path != claim and path.name[0] != "."]
                if not others:
                    return
                claim.unlink()
                for other in others:
                    with suppress(FileNotFoundError):
                        # By our own clock, as those of two nodes may differ.
                        since = seen.setdefault((other.name, other.stat().st_mtime), time.monotonic())
                        if self._has_ended(other.name) or time.monotonic() - since > _SECONDS_TO_DEATH:
                            other.unlink()
                time.sleep(random.SystemRandom().uniform(0.001, 0.02))
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *exception: object) -> None:
        if self._claim is not None:
            with suppress(OSError):
                self._claim.unlink(missing_ok=True)
                self._folder.rmdir()
            self._claim = None

    def touch(self) -> None:
        """Show that the holder is alive."""
        if self._claim is not None:
            os.utime(self._claim)

    def _has_ended(self, claim: str) -> bool:
        machine, _, rest = claim.partition(".")
        process = rest.partition(".")[0]
        return machine == self._machine and process.isdecimal() and has_ended(int(process))
