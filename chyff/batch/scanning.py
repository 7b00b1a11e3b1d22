"""Running a scan: cut into batches, each kept in the store under a digest of all that its rows depend on."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from chyff.batch.estimates import row_cost
from chyff.batch.making import PointMaker
from chyff.batch.rows import Layout, Row
from chyff.batch.sources import Entry, RandomPoints, Tally
from chyff.batch.tasks import Scan
from chyff.batch.values import batch_values
from chyff.engine.lanes import Program, programs_for
from chyff.engine.plan import batches_together
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.errors import InputError
from chyff.kinematics.notices import warn
from chyff.reading.building import Reading
from chyff.rounded.value import FEW_DIGITS
from reconstruct.probing.scheduling import run_all, workers

_MOST_CHARACTERS_IN_A_BATCH = 2**22
_MOST_NOTES = 10
_FEW_DIGITS = f"the rounding of the input leaves fewer than {FEW_DIGITS} digits of the value"


@dataclass(frozen=True)
class ScanBatch:
    key: str
    first: int
    entries: list[Entry]


@dataclass(frozen=True)
class Scanner:
    """All that a worker needs besides a batch. It opens no file."""

    quantity: Quantity
    method: str
    lanes: list[Program]
    maker: PointMaker
    layout: Layout

    def __call__(self, batches: list[ScanBatch], run: Run) -> list[bytes]:
        """For each batch: its tally, then a space, then its rows compressed."""
        readings = map(self._checked, self.maker.many([given for x in batches for _, given in x.entries]))
        read = [list(islice(readings, len(batch.entries))) for batch in batches]
        points = [reading.point for some in read for reading in some if isinstance(reading, Reading)]
        run = run.derived(*(batch.key for batch in batches))
        answers = iter(batch_values(self.quantity, self.method, self.lanes, points, run))
        return [self._written(batch, some, answers) for batch, some in zip(batches, read, strict=True)]

    def _written(self, batch: ScanBatch, read: list[Reading | InputError], answers: Iterator[Any]) -> bytes:
        rows = [
            self.layout.row(number, source, reading.point, next(answers))
            if isinstance(reading, Reading)
            else Row(number, source, None, reading)
            for number, ((source, _), reading) in enumerate(
                zip(batch.entries, read, strict=True), batch.first
            )
        ]
        notes = Counter(note for reading in read if isinstance(reading, Reading) for note in reading.notes)
        notes.update(_FEW_DIGITS for row in rows if row.note)
        if self.layout.dtype:  # an array has no place for the reason
            notes.update(f"no value: {row.answer}" for row in rows if row.status != "ok")
        # The tally is the number of rows without a value and, after a colon, any notes with their counts.
        tally = str(sum(row.status != "ok" for row in rows))
        tally += f":{json.dumps(notes).encode().hex()}" if notes else ""
        return b"%b %b" % (tally.encode(), zlib.compress(self.layout.written(rows), 1))

    def _checked(self, reading: Reading | InputError) -> Reading | InputError:
        try:
            if isinstance(reading, Reading) and reading.point.mass_squared:
                self.layout.subject.check_mass()
            return reading
        except InputError as error:
            return error.with_traceback(None)


def scan_rows(scan: Scan, run: Run, write: Callable[[bytes], None]) -> int:
    """Write all the rows, in order, and return how many have no value.

    A batch goes into the store as soon as it is done, and waits there for its turn.
    """
    store = run.store
    assert store is not None
    scanner = Scanner(scan.quantity, scan.method, programs_for(scan.plan), scan.maker, scan.layout)
    queue: deque[str] = deque()
    done = failed = 0
    notes: Counter[str] = Counter()

    # A few slow points are done here, one after the other, with their primes spread and stored.
    few = run.executor is None or (scan.rational and scan.count < (workers(run.executor) or 2))
    here = few and scan.plan.slow
    inner, executor = (replace(run, progress=None), None) if here else (Run(run.seed), run.executor)

    def advance(count: int) -> None:
        nonlocal done, failed
        while queue and (data := store.get(queue[0])) is not None:
            tally, rows = data.split(b" ", 1)
            failures, _, noted = tally.decode().partition(":")
            notes.update(json.loads(bytes.fromhex(noted)) if noted else {})
            write(zlib.decompress(rows))
            failed += int(failures)
            queue.popleft()
        done += count
        if run.progress:
            run.progress("points", done, scan.count)

    def keep(piece: list[ScanBatch], results: list[bytes]) -> None:
        for batch, data in zip(piece, results, strict=True):
            store.put(batch.key, data)
        advance(sum(len(batch.entries) for batch in piece))

    def missing() -> Iterator[ScanBatch]:
        for batch in _batches(scan):
            queue.append(batch.key)
            if store.get(batch.key) is None:
                yield batch
            else:
                advance(len(batch.entries))

    write(scan.layout.header(scan.count))
    advance(0)
    wanted, together = missing(), batches_together(scan.plan, scan.batch_size, row_cost(scan).seconds)
    pieces = iter(lambda: list(islice(wanted, together)), [])
    run_all(scanner, ((piece, (piece, inner)) for piece in pieces), executor, keep)
    for note, count in notes.most_common(_MOST_NOTES):
        warn(f"{scan.output.name}, {count:,} of {scan.count:,} points: {note}")
    return failed


def _batches(scan: Scan) -> Iterator[ScanBatch]:
    """How the points are cut up does not depend on the workers, so any run can take over from any other."""
    size, recipe, tally = scan.batch_size, scan.recipe, Tally()
    entries: list[Entry] = []
    characters = 0

    def batch() -> ScanBatch:
        first = tally.count - len(entries) + 1
        digest = hashlib.sha256(f"{recipe} {first} {entries!a}".encode()).hexdigest()
        return ScanBatch(f"chyff/rows/{digest[:32]}", first, entries)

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
