"""A function's residues at one argument after another, for a caller who does not know when it will stop."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from .errors import NotDeterministicError, StoreError
from .field import vector
from .field.vector import Residues
from .scheduling import Progress, some_finished, workers
from .store import Store, StoreLike, opened

Row = Residues | None  # None where the function divides by zero


@dataclass(frozen=True)
class Stream:
    """`function(argument)` modulo `prime`, or modulo the argument itself if there is no `prime`."""

    function: Callable[[int], Sequence[int]]
    prime: int | None
    job: str  # names a store that is opened here
    prefix: str  # of the keys in any store
    stage: str  # for `progress`

    def row(self, argument: int) -> Row:
        try:
            row = vector.residues(self.function(argument), self.prime or argument)
        except ZeroDivisionError:
            return None
        if row.ndim != 1:
            raise TypeError("the function must return a flat sequence of integers")
        return row

    def rows(
        self, arguments: Iterator[int], executor: Executor | None, store: StoreLike, progress: Progress | None
    ) -> Generator[tuple[int, Row], None, None]:
        """(argument, row) in the order of the arguments. Closing it cancels the work begun ahead."""
        length = None
        with opened(store, self.job) as kept:
            queue = _Queue(self, arguments, executor, kept, trusted=kept is store)
            try:
                for done in count(1):
                    # On a cluster of unknown size, the calls begun in vain are at most a third of all.
                    if (result := queue.take(workers(executor) or max(2, done // 2))) is None:
                        return
                    if (row := result[1]) is not None:
                        if length not in (None, len(row)):
                            raise NotDeterministicError(f"got {length} values, and later {len(row)}")
                        length = len(row)
                    if progress:
                        progress(self.stage, done, None)
                    yield result
            finally:
                for future in queue.running:
                    future.cancel()


class _Queue:
    """Work begun ahead. A failure waits its turn, so that one the caller never reaches changes nothing."""

    def __init__(
        self,
        stream: Stream,
        arguments: Iterator[int],
        executor: Executor | None,
        store: Store | None,
        trusted: bool,
    ) -> None:
        self.stream, self.arguments, self.executor = stream, arguments, executor
        self.store, self.trusted = store, trusted
        self.line: deque[int] = deque()
        self.running: dict[Future[Row], int] = {}
        self.failed: dict[int, Future[Row]] = {}
        self.ready: dict[int, Row] = {}

    def take(self, window: int) -> tuple[int, Row] | None:
        self._fill(1)
        if not self.line:
            return None
        # Nothing is begun while the store has the answers, so a finished job starts no work.
        while (argument := self.line[0]) not in self.ready:
            if argument in self.failed:
                self.failed[argument].result()
            self._fill(window)
            for future in some_finished(self.running):
                finished = self.running.pop(future)
                if future.cancelled() or future.exception() is not None:
                    self.failed[finished] = future
                else:
                    self._keep(finished, future.result())
        return self.line.popleft(), self.ready.pop(argument)

    def _fill(self, length: int) -> None:
        for argument in islice(self.arguments, max(length - len(self.line), 0)):
            self.line.append(argument)
            if self._recall(argument):
                continue
            if self.executor is None:
                self._keep(argument, self.stream.row(argument))
            else:
                self.running[self.executor.submit(self.stream.row, argument)] = argument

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
