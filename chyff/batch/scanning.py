"""Running a scan: cut into batches, each kept in the store under a digest of all that its rows depend on."""

from __future__ import annotations

import hashlib
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, replace

from chyff.algebra.lanes.program import Program
from chyff.batch.estimates import batch_size, uses_lanes
from chyff.batch.rows import Layout, Row
from chyff.batch.sources import Entry, RandomPoints, Tally
from chyff.batch.tasks import PointMaker, Scan
from chyff.batch.values import batch_values, programs_for
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.errors import InputError
from chyff.kinematics.point import Point

_MOST_CHARACTERS_IN_A_BATCH = 2**22
# From here on, one prime is worth storing, or sending to a worker.
_SLOW_LEGS = 10


@dataclass(frozen=True)
class Batch:
    key: str
    first: int
    entries: list[Entry]


@dataclass(frozen=True)
class Scanner:
    """All that a worker needs besides a batch. It opens no file."""

    quantity: Quantity
    lanes: list[Program]
    maker: PointMaker
    layout: Layout

    def __call__(self, batch: Batch, run: Run) -> bytes:
        """The number of rows without a value, then a space, then the rows compressed."""
        read = [self._point(given) for _, given in batch.entries]
        points = [point for point in read if isinstance(point, Point)]
        answers = iter(batch_values(self.quantity, self.lanes, points, run.derived(batch.key)))
        rows = [
            Row(number, source, point, next(answers))
            if isinstance(point, Point)
            else Row(number, source, None, point)
            for number, ((source, _), point) in enumerate(zip(batch.entries, read, strict=True), batch.first)
        ]
        failed = sum(row.status != "ok" for row in rows)
        return b"%d %b" % (failed, zlib.compress(self.layout.written(rows), 1))

    def _point(self, given: str | int | InputError) -> Point | InputError:
        try:
            return self.maker(given)
        except InputError as error:
            return error


def scan_rows(scan: Scan, run: Run, write: Callable[[bytes], None]) -> int:
    """Write all the rows, in order, and return how many have no value.

    A batch goes into the store as soon as it is done, and waits there for its turn.
    """
    store = run.store
    assert store is not None
    lanes = programs_for(scan.quantity) if uses_lanes(scan) else []
    scanner = Scanner(scan.quantity, lanes, scan.maker, scan.layout)
    queue: deque[str] = deque()
    running: dict[Future[bytes], Batch] = {}
    done = failed = 0

    # A few slow points are done here, one after the other, with their primes spread and stored.
    few = run.executor is None or (scan.rational and scan.count < _worker_count(run.executor, 2))
    here = few and scan.quantity.legs >= _SLOW_LEGS
    inner, executor = (replace(run, progress=None), None) if here else (Run(run.seed), run.executor)

    def advance(count: int) -> None:
        nonlocal done, failed
        while queue and (data := store.get(queue[0])) is not None:
            failures, rows = data.split(b" ", 1)
            write(zlib.decompress(rows))
            failed += int(failures)
            queue.popleft()
        done += count
        if run.progress:
            run.progress("points", done, scan.count)

    def collect() -> None:
        finished = wait(running, return_when=FIRST_COMPLETED).done
        # What has succeeded is stored before a failure ends the scan.
        for future in sorted(finished, key=lambda future: future.exception() is not None):
            store.put(running[future].key, future.result())
        advance(sum(len(running.pop(future).entries) for future in finished))

    write(scan.layout.header())
    advance(0)
    try:
        for batch in _batches(scan):
            queue.append(batch.key)
            if store.get(batch.key) is not None:
                advance(len(batch.entries))
            elif executor is None:
                store.put(batch.key, scanner(batch, inner))
                advance(len(batch.entries))
            else:
                running[executor.submit(scanner, batch, inner)] = batch
                while len(running) >= 2 * _worker_count(executor, 128):
                    collect()
        while running:
            collect()
    finally:
        for future in running:
            future.cancel()
    return failed


def _worker_count(executor: Executor, guess: int) -> int:
    """How many calls it runs at once. The standard executors tell, under a private name."""
    return getattr(executor, "_max_workers", guess)


def _batches(scan: Scan) -> Iterator[Batch]:
    """How the points are cut up does not depend on the workers, so any run can take over from any other."""
    size, recipe, tally = batch_size(scan), scan.recipe, Tally()
    entries: list[Entry] = []
    characters = 0

    def batch() -> Batch:
        first = tally.count - len(entries) + 1
        digest = hashlib.sha256(f"{recipe} {first} {entries!a}".encode()).hexdigest()
        return Batch(f"chyff/rows/{digest[:32]}", first, entries)

    for entry in scan.source:
        tally.add(entry)
        entries.append(entry)
        characters += len(entry[1]) if isinstance(entry[1], str) else 0
        if len(entries) == size or characters > _MOST_CHARACTERS_IN_A_BATCH:
            yield batch()
            entries, characters = [], 0
    if not isinstance(scan.source, RandomPoints) and tally.digest != scan.digest:
        raise InputError(f"the points in {scan.source.path} changed while the job ran: run it again")
    if entries:
        yield batch()
