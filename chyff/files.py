"""The writer of `reconstruct`, with chyff's errors."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from chyff.errors import InputError
from reconstruct.writing import files
from reconstruct.writing.files import identity, is_stream

__all__ = ["check_writable", "identity", "is_stream", "write_atomically"]


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a destination now that `write_atomically` would refuse after the work is done."""
    with _refusing(path):
        files.check_writable(path)


def write_atomically(path: str | os.PathLike[str], content: str | Iterable[str | bytes]) -> None:
    """Replace the file in one step. If anything fails, what it held stays as it was."""
    with _refusing(path):
        files.check_writable(path)
        files.write_atomically(path, content)


@contextmanager
def _refusing(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
