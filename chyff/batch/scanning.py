"""Running a scan: cut into batches, each kept in the store under a digest of all that its rows depend on."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING

import numpy as np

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
from chyff.kinematics.many import Points
from chyff.kinematics.notices import warn
from chyff.lines import line_at
from chyff.reading.building import AnyPoint, Reading
from chyff.rounded.value import FEW_DIGITS, RoundedValue
from reconstruct.probing.scheduling import run_all, workers

if TYPE_CHECKING:
    from chyff.batch.floats import FloatRoute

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
    floats: FloatRoute | None = None

    def __call__(self, batches: list[ScanBatch], run: Run) -> list[bytes]:
        """For each batch: its tally, then a space, then its rows compressed."""
        if self.floats is not None:
            return [self._in_floats(self.floats, batch, run.derived(batch.key)) for batch in batches]
        numbered = [entry for batch in batches for entry in enumerate(batch.entries, batch.first)]
        done = iter(self._rows(numbered, run.derived(*(batch.key for batch in batches))))
        results = []
        for batch in batches:
            rows, notes = zip(*islice(done, len(batch.entries)), strict=True)
            results.append(self._packed(rows, Counter(chain(*notes)), self.layout.written(rows)))
        return results

    def _rows(self, numbered: list[tuple[int, Entry]], run: Run) -> list[tuple[Row, tuple[str, ...]]]:
        """The row of each entry, and what was assumed about its point."""
        made = self.maker.many([given for _, (_, given) in numbered])
        if isinstance(made, Points):
            # All that a row says of its point, they have in common, unless it holds the whole point.
            shown = made if self.layout.include_points else [made[0]] * len(made)
            readings = [self._checked(Reading(point)) for point in shown]
        else:
            readings = list(map(self._checked, made))
        points: Sequence[AnyPoint] = [reading.point for reading in readings if isinstance(reading, Reading)]
        points = made if points and isinstance(made, Points) else points
        answers = iter(batch_values(self.quantity, self.method, self.lanes, points, run) if points else ())
        return [
            (self.layout.row(number, source, reading.point, next(answers)), reading.notes)
            if isinstance(reading, Reading)
            else (Row(number, source, None, reading), ())
            for (number, (source, _)), reading in zip(numbered, readings, strict=True)
        ]

    def _in_floats(self, route: FloatRoute, batch: ScanBatch, run: Run) -> bytes:
        sources, givens = zip(*batch.entries, strict=True)
        done = route(givens)
        values, errors, roundings = done.found
        others = {
            place: Row(batch.first + place, sources[place], None, x) for place, x in done.faults.items()
        }
        # A value with few digits has a note in its row.
        for place in np.flatnonzero((errors + roundings) * 10**FEW_DIGITS > np.abs(values)).tolist():
            value = RoundedValue(values[place], *(float(f"{x[place]:.1e}") for x in (errors, roundings)))
            others[place] = Row(batch.first + place, sources[place], None, [value])
        left = [place for place in np.flatnonzero(np.isnan(errors)).tolist() if place not in others]
        alone = self._rows([(batch.first + place, batch.entries[place]) for place in left], run)
        for place, (row, notes) in zip(left, alone, strict=True):
            others[place] = row
            done.notes.update(() if done.noted[place] else notes)
        written = self.layout.written_floats(batch.first, sources, done.found, others)
        return self._packed(list(others.values()), done.notes, written)

    def _packed(self, rows: Sequence[Row], notes: Counter[str], written: bytes) -> bytes:
        """`rows` has at least those with a note, or without a value."""
        failed = [row for row in rows if row.status != "ok"]
        notes.update(_FEW_DIGITS for row in rows if row.note)
        if self.layout.dtype:  # an array has no place for the reason
            notes.update(f"no value: {row.answer}" for row in failed)
        # The tally is the number of rows without a value and, after a colon, any notes with their counts.
        tally = f"{len(failed)}:{json.dumps(notes).encode().hex()}" if notes else str(len(failed))
        return b"%b %b" % (tally.encode(), zlib.compress(written, 1))

    def _checked(self, reading: Reading | InputError) -> Reading | InputError:
        try:
            if isinstance(reading, Reading):
                subject, line = self.layout.subject, line_at(reading.point)
                if reading.point.mass_squared:
                    subject.check_mass()
                if line.has_spinors and subject.theory and not subject.pair:
                    raise InputError(f'the point has a {line.name} pair: give the task pair = "{line.name}"')
            return reading
        except InputError as error:
            return error.with_traceback(None)


def scan_rows(scan: Scan, run: Run, write: Callable[[bytes], None]) -> int:
    """Write all the rows, in order, and return how many have no value.

    A batch goes into the store as soon as it is done, and waits there for its turn.
    """
    store = run.store
    assert store is not None
    lanes = [] if scan.floats else programs_for(scan.plan)
    scanner = Scanner(scan.quantity, scan.method, lanes, scan.maker, scan.layout, scan.floats)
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
    if remark := scan.layout.subject.remark:
        warn(f"{scan.output.name}: {remark}")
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
