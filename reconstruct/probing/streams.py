"""A function's residues at one argument after another, for a caller who does not know when it will stop."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reconstruct.errors import NotDeterministicError, StoreError, is_singular
from reconstruct.field import vector
from reconstruct.field.vector import ResidueArray
from reconstruct.probing.scheduling import Calls, Progress, check_scheduling, failed, workers
from reconstruct.probing.store import Store, StoreLike, opened

Row = ResidueArray | None  # None where the function divides by zero


@dataclass(frozen=True)
class Stream:
    """`function(argument)` modulo `prime`, or modulo the argument itself if there is no `prime`."""

    function: Callable[[int], Sequence[int] | NDArray[Any]]
    prime: int | None
    job: str  # names a store that is opened here
    prefix: str  # of the keys in any store
    stage: str  # for `progress`

    def row(self, argument: int) -> Row:
        try:
            row = vector.residues(self.function(argument), self.prime or argument)
        except (ZeroDivisionError, ValueError) as error:
            if is_singular(error):
                return None
            raise
        if row.ndim != 1:
            raise TypeError("the function must return a flat sequence of integers")
        return row

    @contextmanager
    def rows(
        self, arguments: Iterator[int], executor: Executor | None, store: StoreLike, progress: Progress | None
    ) -> Iterator["_Rows"]:
        """(argument, row) in the order of the arguments. Leaving cancels the work begun ahead."""
        check_scheduling(executor, progress)
        calls = nullcontext() if executor is None else Calls[int, Row](self.row, executor)
        with opened(store, self.job) as kept, calls as running:
            yield _Rows(self, arguments, running, kept, progress, trusted=kept is store)


class _Rows:
    """Work begun ahead. A failure waits its turn, so that one the caller never reaches changes nothing."""

    def __init__(
        self,
        stream: Stream,
        arguments: Iterator[int],
        calls: Calls[int, Row] | None,
        store: Store | None,
        progress: Progress | None,
        trusted: bool,
    ) -> None:
        self.stream, self.arguments, self.calls = stream, arguments, calls
        self.store, self.progress, self.trusted = store, progress, trusted
        self.done = 0
        self.length: int | None = None
        self.line: deque[int] = deque()
        self.failed: dict[int, Future[Row]] = {}
        self.ready: dict[int, Row] = {}

    def take(self) -> tuple[int, Row] | None:
        """The next one, or None after the last argument."""
        self._fill(1)
        if not self.line:
            return None
        # Nothing is begun while the store has the answers, so a finished job starts no work.
        while (argument := self.line[0]) not in self.ready:
            if argument in self.failed:
                self.failed[argument].result()
            assert self.calls is not None
            # On a cluster of unknown size, the calls begun in vain are at most a third of all.
            self._fill(workers(self.calls.executor) or max(2, self.done // 2))
            for finished, future in self.calls.some_finished():
                if failed(future):
                    self.failed[finished] = future
                else:
                    self._keep(finished, future.result())
        if (row := self.ready.pop(self.line.popleft())) is not None:
            if self.length not in (None, len(row)):
                raise NotDeterministicError(f"got {self.length} values, and later {len(row)}")
            self.length = len(row)
        self.done += 1
        if self.progress:
            self.progress(self.stream.stage, self.done, None)
        return argument, row

    def _fill(self, length: int) -> None:
        for argument in islice(self.arguments, max(length - len(self.line), 0)):
            self.line.append(argument)
            if self._recall(argument):
                continue
            if self.calls is None:
                self._keep(argument, self.stream.row(argument))
            else:
                self.calls.start(argument, argument)

    def _keep(self, argument: int, row: Row) -> None:
        self.ready[argument] = row
        if self.store:
            self.store.put(f"{self.stream.prefix}/{argument}", _encode(row))

    def _recall(self, argument: int) -> bool:
        if self.store is None or (data := self.store.get(f"{self.stream.prefix}/{argument}")) is None:
            return False
        if not self.trusted:
            if data != _encode(self.stream.row(argument)):
                raise StoreError(f"the store {self.store.path} belongs to another job: its values differ")
            self.trusted = data != b"-"
        self.ready[argument] = None if data == b"-" else np.frombuffer(data, "<u8").astype(np.uint64)
        return True


def distinct(draw: Callable[[], int], limit: int) -> Iterator[int]:
    """The first `limit` different results of `draw()`."""
    seen: set[int] = set()
    while len(seen) < limit:
        if (value := draw()) not in seen:
            seen.add(value)
            yield value


def _encode(row: Row) -> bytes:
    return b"-" if row is None else row.astype("<u8").tobytes()
