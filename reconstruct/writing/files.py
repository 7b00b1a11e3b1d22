"""Writing to the path that a user names: a file is replaced in one step, and a stream is added to."""

from __future__ import annotations

import errno
import os
import re
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from reconstruct.writing.drafts import Draft, write_all

# Linux follows as many.
_MOST_LINKS = 40


def write_atomically(path: str | os.PathLike[str], content: str | bytes | Iterable[str | bytes]) -> None:
    """Replace the file in one step. If anything fails, it stays as it was, and an OSError names it.

    `content` may come in pieces, which are written as they come. Text is written as UTF-8. The file keeps its
    permissions, and a symbolic link stays one. A pipe, a device or /dev/stdout is written to as it is.
    """
    pieces = [content] if isinstance(content, str | bytes) else content
    data = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    try:
        if is_stream(path):
            _add_to_stream(path, data)
        else:
            with Draft(path) as draft:
                for piece in data:
                    draft.write(piece)
                draft.publish()
    except OSError as error:
        error.filename = os.fspath(path)
        del error.filename2
        raise


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the OSError that would otherwise come after the work is done."""

    def refusal(number: int, reason: str) -> OSError:
        return OSError(number, reason, os.fspath(path))

    if (descriptor := _descriptor(path)) is not None:
        try:
            os.write(descriptor, b"")
        except OSError as error:
            if error.errno == errno.EBADF:
                raise refusal(errno.EBADF, "it is not open for writing") from None
        return
    with suppress(FileNotFoundError, NotADirectoryError):
        os.stat(path)  # fails for a name that is too long, or a circle of links
    if os.path.isdir(path):
        raise refusal(errno.EISDIR, "it is a folder")
    folder = Path(os.path.realpath(path)).parent
    if not is_stream(path) and not folder.is_dir():
        missing = folder if os.path.islink(path) else Path(path).parent
        raise refusal(errno.ENOENT, f"there is no folder {missing}")
    if not os.access(path if is_stream(path) else folder, os.W_OK):
        raise refusal(errno.EACCES, "permission denied")


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether it is a pipe, a device or an open descriptor, which must be written to and not replaced."""
    if os.fspath(path).lower() == os.devnull or _descriptor(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def identity(path: str | os.PathLike[str]) -> object:
    """A value that is equal for two names of one file, whether or not the file exists yet.

    Resolved paths are not enough: on macOS and Windows, names that differ in case are one file as a rule.
    """
    with suppress(OSError):
        if (status := os.stat(path)).st_ino:
            return status.st_dev, status.st_ino
    name = os.path.realpath(path)
    return unicodedata.normalize("NFD", name).casefold() if sys.platform in ("darwin", "win32") else name


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    """The descriptor of this process that the path stands for, as /dev/stdout and /dev/fd/1 stand for 1."""
    own = re.compile(rf"(?:/dev|/proc/{os.getpid()}(?:/task/[0-9]+)?)/fd/([0-9]{{1,9}})")
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if match := own.fullmatch(os.path.join(os.path.realpath(folder), name)):
            return int(match[1])
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _add_to_stream(path: str | os.PathLike[str], data: Iterable[bytes]) -> None:
    # Opened anew, the file behind /dev/stdout would be written from its start, also after a shell's `>>`.
    descriptor = _descriptor(path)
    if descriptor == 1 and sys.stdout is not None:
        sys.stdout.flush()
    with open(path if descriptor is None else os.dup(descriptor), "wb", buffering=0) as stream:
        for piece in data:
            write_all(stream.fileno(), piece)
