"""The standard output and standard error of a command: every byte arrives, or the command fails."""

from __future__ import annotations

import io
import os
import select
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO


@contextmanager
def checked_streams() -> Iterator[None]:
    """Inside, both streams are UTF-8 whatever the locale says, and output that is lost raises OSError.

    If their reader has gone, as after `| head`, the process cleans up and then dies of SIGPIPE. The signal
    is not simply left fatal, since the pipe to a worker or a cluster can break too, and that needs a message.
    """
    sys.stdout, sys.stderr = _checked(sys.stdout, sys.__stdout__), _checked(sys.stderr, sys.__stderr__)
    try:
        try:
            yield
        finally:
            _flush(sys.stdout)
    except BaseException as error:
        if _is_broken_pipe(error) and _reader_has_gone():
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            signal.raise_signal(signal.SIGPIPE)
            os._exit(128 + signal.SIGPIPE)  # the first process of a container cannot die of its own signal
        raise
    finally:
        # Either the failure is on its way to the caller, or only lines of progress were lost.
        _discard_unwritten(sys.stdout)
        _discard_unwritten(sys.stderr)


def check_standard_output() -> None:
    """Python's `print` does nothing where a shell has closed the stream."""
    if sys.stdout is None:
        raise OSError("standard output is closed: use -o FILE")


def complain(program: str, message: str) -> None:
    """Print an error. If standard error fails too, the exit status must tell."""
    try:
        if sys.stderr is not None:
            print(f"{program}: {message}", file=sys.stderr, flush=True)
    except OSError:
        _discard_unwritten(sys.stderr)


def _checked(stream: TextIO, original: TextIO | None) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream is original and isinstance(stream.buffer, io.FileIO):
        # Under PYTHONUNBUFFERED, Python does not look at how many bytes a write took. A buffer does.
        raw = io.FileIO(stream.fileno(), "w", closefd=False)
        stream = io.TextIOWrapper(io.BufferedWriter(raw), "utf-8", line_buffering=True)
    stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    return stream


def _flush(stream: TextIO | None) -> None:
    if stream is not None:
        stream.flush()


def _discard_unwritten(stream: TextIO | None) -> None:
    """Python would try it again on the way out, and exit with status 120."""
    try:
        _flush(stream)
    except OSError:
        assert stream is not None
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_broken_pipe(error: BaseException | None) -> bool:
    """Whether it is one or came of one: Typer turns a broken pipe into exit status 1."""
    return error is not None and (isinstance(error, BrokenPipeError) or _is_broken_pipe(error.__context__))


def _reader_has_gone() -> bool:
    if sys.platform == "win32":  # which has no SIGPIPE
        return False
    streams = select.poll()
    for descriptor in (1, 2):
        streams.register(descriptor, select.POLLOUT)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in streams.poll(0))
