"""Sharing the pieces of a job among threads. The kernels release the interpreter's lock."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

Piece = TypeVar("Piece")


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Each process keeps its pool, since a new thread can take milliseconds to reach a core of its own."""
    return ThreadPoolExecutor(threads, "chyff")


def share(
    work: Callable[[Piece], object],
    pieces: Iterable[Piece],
    threads: int,
    report: Callable[[int], object] | None = None,
) -> None:
    """Do every piece, in any order. The calling thread takes part, and reports how many are done.

    Each thread takes the next piece when it is free, so a slow core holds nothing up. After an error or
    Ctrl-C, only the pieces that are under way are finished.
    """
    waiting, finished = deque(pieces), list[Piece]()

    def drain(caller: bool = False) -> None:
        try:
            while True:
                try:
                    piece = waiting.popleft()
                except IndexError:
                    return
                work(piece)
                finished.append(piece)
                if caller and report and waiting:
                    report(len(finished))
        finally:
            waiting.clear()

    others = [_pool(os.getpid(), threads - 1).submit(drain) for _ in range(min(threads, len(waiting)) - 1)]
    try:
        drain(caller=True)
    finally:
        started = [future for future in others if not future.cancel()]
        wait(started)
    for future in started:
        future.result()
    if report:
        report(len(finished))
