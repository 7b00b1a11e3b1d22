"""Stopping promptly on Ctrl-C and SIGTERM, with advice and no traceback.

Python runs a handler only between bytecodes, and one call of FLINT or of a kernel can last for minutes. So
a small second process hears of the signal through `set_wakeup_fd`, gives the job a moment to clean up, prints
the advice, and ends the job if it is still there. Stores and outputs are safe against an end at any moment.

Windows cannot fork. There the job stops once the call under way has returned, and Ctrl-Break ends it at once.
"""

from __future__ import annotations

import ctypes
import os
import select
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

# Half of the second within which a job is promised to stop.
_SECONDS_TO_CLEAN_UP = 0.5


class _Stopped(BaseException):
    pass


@contextmanager
def stopping(advice: str) -> Iterator[None]:
    """For the main thread of a process with no other thread yet. The process dies of the signal it got."""
    # A shell starts background jobs with Ctrl-C ignored.
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    with (_watched if hasattr(os, "fork") else _unwatched)(numbers, advice):
        yield


@contextmanager
def _unwatched(numbers: list[signal.Signals], advice: str) -> Iterator[None]:
    """With no second process. The exit status is the one that a shell gives for the signal."""
    received: list[int] = []

    def stop(number: int, frame: object) -> None:
        received.append(number)
        signal.signal(number, signal.SIG_DFL)
        raise _Stopped

    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        if received:
            print(_farewell(received[0], advice), end="", file=sys.stderr)
            sys.exit(128 + received[0])


@contextmanager
def _watched(numbers: list[signal.Signals], advice: str) -> Iterator[None]:
    received: list[int] = []

    def stop(number: int, frame: object) -> None:
        received.append(number)
        # An exception in the middle of numba or of an import is printed as some other failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        raise _Stopped

    job, (reader, writer) = os.getpid(), os.pipe()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        watchdog = os.fork()
    except OSError:  # a limit on processes, as login nodes have
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        watchdog = None
    if watchdog is None:
        os.close(reader)
        os.close(writer)
        with _unwatched(numbers, advice):
            yield
        return
    if not watchdog:
        os.close(writer)
        _watch(job, reader, numbers, advice)
    os.close(reader)
    writer = _out_of_the_way(writer)
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)
    for number in numbers:
        signal.signal(number, stop)
        _only_once(number)
    try:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        signal.set_wakeup_fd(-1)
        os.close(writer)
        with suppress(ChildProcessError):
            os.waitpid(watchdog, 0)
        if received:
            signal.raise_signal(received[0])
            os._exit(128 + received[0])  # the first process of a container cannot die of its own signal


def _out_of_the_way(descriptor: int) -> int:
    """Give it a high number, so that a mistaken `-o /dev/fd/4` does not write into our pipe."""
    import fcntl

    with suppress(OSError):
        moved = fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, 200)
        os.close(descriptor)
        return moved
    return descriptor


def _farewell(number: int, advice: str) -> str:
    return f"chyff: stopped by {signal.Signals(number).name}.{advice}\n"


def _only_once(number: int) -> None:
    """Let the same signal be fatal the second time, where the C library can (System V's semantics)."""
    if install := getattr(ctypes.CDLL(None), "sysv_signal", None):
        handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
        install(number, ctypes.c_void_p(handler(number)))


def _watch(job: int, reader: int, numbers: list[signal.Signals], advice: str) -> NoReturn:
    """The second process. Its signals stay blocked, and its pipe ends when the job does."""

    def ended() -> bool:
        while select.select([reader], [], [], _SECONDS_TO_CLEAN_UP)[0]:
            if not os.read(reader, 1):
                return True
        return False

    try:
        while (byte := os.read(reader, 1)) and byte[0] not in numbers:
            pass
        # `timeout` signals the job and then its whole group, which can be fatal before the job tells us.
        if heard := [*byte, *signal.sigpending().intersection(numbers)]:
            stuck = not ended()
            erase = "\r\x1b[2K" if os.isatty(2) and os.environ.get("TERM") != "dumb" else ""
            with suppress(OSError):
                os.write(2, (erase + _farewell(heard[0], advice)).encode())
            for number in (heard[0], signal.SIGKILL) if stuck else ():
                if os.getppid() == job:
                    os.kill(job, number)
                    ended()
    finally:
        os._exit(0)
