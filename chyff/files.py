"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import secrets
from pathlib import Path

from chyff.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a destination now that `write_atomically` would refuse after the work is done."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if _is_stream(target):
        return
    folder = target.resolve().parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """Replace the file in one step. If anything fails, what it held stays as it was."""
    check_writable(path)
    try:
        if _is_stream(Path(path)):
            Path(path).write_text(text, encoding="utf-8", newline="\n")
        else:
            _replace(Path(path).resolve(), text)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _is_stream(path: Path) -> bool:
    """A pipe or a device such as /dev/null, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _replace(target: Path, text: str) -> None:
    draft = target.with_name(f".chyff-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as stream:
            stream.write(text)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
