"""Every probe goes through here: the budget, batches, the executor, the store and progress."""

import json
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from reconstruct.errors import BudgetError, NotDeterministicError, SingularError, StoreError
from reconstruct.field import vector
from reconstruct.field.primes import generator, random_prime
from reconstruct.field.vector import ResidueArray
from reconstruct.probing.boxes import Box, Pointwise, ProbeBatch, evaluate, layout_of
from reconstruct.probing.plans import TODAY, plan_in
from reconstruct.probing.scheduling import Progress, run_all
from reconstruct.probing.store import Store, digest
from reconstruct.shapes import Nested, Shape

T = TypeVar("T")
# A prime, points and the values there.
Answers = tuple[int, ResidueArray, ResidueArray]

_PROBES, _FINGERPRINT = "reconstruct/probes/", "reconstruct/fingerprint"
_SHAPES = "reconstruct/shapes/"

# After a failed attempt, 32 MB of residues are kept to tell a flaky box from one that is not rational.
_KEPT_RESIDUES = 1 << 22
# A box is given up if, in primes where it works at all, it has been singular this often for each answer.
_SINGULAR_FOR_EACH_VALID = 25
_SINGULAR_AT_LEAST = 2000


class Pause(Exception):
    """Internal: the job is about to pass `Prober.pause_at`. It can be taken up again with no probe lost."""


class Prober:
    """Evaluates a black box. How points are cut into batches depends on nothing but their number."""

    def __init__(
        self,
        box: Box,
        variables: int,
        seed: int,
        max_probes: int,
        batch_size: int | None = None,
        executor: Executor | None = None,
        store: Store | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.box, self.variables, self.seed = box, variables, seed
        self.max_probes, self.batch_size = max_probes, batch_size
        self.executor, self.store, self.progress = executor, store, progress
        self.count = 0
        self.pause_at: int | None = None
        # The first batch may show that an earlier release began the job, whose plan then holds.
        self.plan = TODAY
        # Known once a point has been valid.
        self.outputs: int | None = None
        self.single, self.layout = False, ""
        self._shape: Shape | None = None
        self.good_primes: set[int] = set()
        # Of the first answers, and of the large constants that went into them.
        self.signature = ""
        self._witness: Answers | None = None
        self._valid = self._singular = 0
        self._kept: list[Answers] = []
        self._room: int | None = None
        self._unconfirmed: bytes | None = None
        self.begin("degrees")

    def begin(self, stage: str, total: int | None = None) -> None:
        """Name what the next probes are for."""
        self._stage, self._stage_total, self._stage_done = stage, total, 0

    def announce(self, count: int) -> None:
        """Like `require`, for a caller that may be interrupted here."""
        if self.pause_at is not None and self.count + count > self.pause_at:
            self.pause_at = None
            raise Pause
        self.require(count)

    def require(self, count: int) -> None:
        if self.count + count > self.max_probes:
            raise BudgetError(
                f"max_probes={self.max_probes} is not enough: {self.count} probes were made, "
                f"and the next step ({self._stage}) needs {count} more"
            )

    def probe(self, prime: int, points: ResidueArray, tag: str = "") -> ProbeBatch:
        """The box at points given as one row for each variable. A new `tag` bypasses stored answers."""
        count = points.shape[1]
        self.require(count)
        size = self._batch_size(count)
        pieces = [points[:, start : start + size] for start in range(0, count, size)]
        batches: dict[int, ProbeBatch] = {}
        keys = [self._key(prime, piece, tag) for piece in pieces] if self.store else []
        if self.store and not self.count:
            self.plan = plan_in(self.store, keys)
        for index, key in enumerate(keys):
            if (stored := self._recall(key, prime, pieces[index])) is not None:
                batches[index] = stored
                self._advance(pieces[index])

        def finished(index: int, batch: ProbeBatch) -> None:
            self._note_shape(batch)
            if self.store:
                self.store.put(keys[index], batch.to_bytes())
            batches[index] = batch
            self._advance(pieces[index])

        self._evaluate(prime, {i: piece for i, piece in enumerate(pieces) if i not in batches}, finished)
        batch = self._join([batches[index] for index in range(len(pieces))])
        self._learn(prime, points, batch)
        return batch

    def shaped(self, results: list[T]) -> Nested[T]:
        """One result for each output, arranged as the box arranges its outputs."""
        if not self.layout:
            return results[0] if self.single else results
        if self._shape is None and self.store and (data := self.store.get(_SHAPES + self.layout)):
            self._shape = Shape.from_json(json.loads(data))
        if layout_of(self._shape) != self.layout:
            # Every probe came from a store that cannot hold the keys, so the box is asked once, uncounted.
            assert self._witness is not None
            prime, points, _ = self._witness
            self._shape = None
            self._evaluate(prime, {0: points[:, :1]}, lambda _, batch: self._note_shape(batch))
            self._confirm(layout_of(self._shape) == self.layout)
        assert self._shape is not None
        return self._shape.fill(results)

    def _note_shape(self, batch: ProbeBatch) -> None:
        if self._shape is None and batch.shape is not None and batch.valid.any():
            self._shape = batch.shape
            if self.store:
                with suppress(TypeError):
                    self.store.setdefault(_SHAPES + batch.layout, json.dumps(batch.shape.to_json()).encode())

    def _evaluate(
        self, prime: int, pieces: dict[int, ResidueArray], finished: Callable[[int, ProbeBatch], None]
    ) -> None:
        tasks = [(index, (self.box, prime, piece, not self.signature)) for index, piece in pieces.items()]
        run_all(evaluate, tasks, self.executor, finished)

    def _learn(self, prime: int, points: ResidueArray, batch: ProbeBatch) -> None:
        if valid := int(batch.valid.sum()):
            self.good_primes.add(prime)
            if self._witness is None:
                self._witness = prime, points[:, batch.valid][:, :4], batch.values[:, batch.valid][:, :4]
                self.signature = digest(batch.to_bytes())
            if self._room is not None and self._room > 0:
                self._kept.append((prime, points[:, batch.valid], batch.values[:, batch.valid]))
                self._room -= points.size + batch.values.size
        if prime in self.good_primes:
            self._valid += valid
            self._singular += len(batch.valid) - valid
            if self._singular > max(_SINGULAR_FOR_EACH_VALID * self._valid, _SINGULAR_AT_LEAST):
                raise SingularError(
                    f"the black box is singular almost everywhere: at {self._singular} of "
                    f"{self._singular + self._valid} points"
                )

    def check_deterministic(self, answers: Answers | None = None) -> None:
        """Ask again the first few questions, or those of `answers`, as far as the budget allows.

        The last is asked alone, which shows a box whose answers depend on the size of the batch.
        """
        if answers := answers or self._witness:
            prime, points, values = answers
            count = min(points.shape[1], self.max_probes - self.count)
            for part in (slice(0, count - 1), slice(count - 1, count)):
                if not 0 <= part.start < part.stop:
                    continue
                again = self.probe(prime, points[:, part], tag=f"again {self.count}")
                if not np.array_equal(again.values[:, again.valid], values[:, part][:, again.valid]):
                    raise NotDeterministicError(
                        f"the black box is not deterministic: it gave two answers at one point modulo {prime}"
                    )

    def keep_answers(self) -> None:
        """From now on, remember answers for `check_kept_answers`."""
        if self._room is None:
            self._room = _KEPT_RESIDUES

    def check_kept_answers(self) -> None:
        """A rare slip shows only when the very question that it spoiled is asked again."""
        self._room = 0
        for answers in self._kept:
            self.check_deterministic(answers)

    def check_store(self, prime_bits: int) -> None:
        """Refuse a store that another box has filled, at the price of one probe that is not counted."""
        assert self.store is not None
        rng = generator(self.seed, "fingerprint")
        fingerprint = b""
        batches: dict[int, ProbeBatch] = {}
        for _ in range(20):
            prime = random_prime(rng, prime_bits)
            self._evaluate(
                prime, {0: vector.random_residues(rng, prime, self.variables, 1)}, batches.__setitem__
            )
            if batches[0].valid.all():
                fingerprint = replace(batches[0], constants=b"").to_bytes()
                break
        if self.store.get(_FINGERPRINT) is None and self.store.has_keys(_PROBES):
            self._unconfirmed = fingerprint  # salvage has lost the entry, so a stored probe must stand in
        else:
            self._confirm(self.store.setdefault(_FINGERPRINT, fingerprint) == fingerprint)

    def _confirm(self, same: bool) -> None:
        if self.store and not same:
            raise StoreError(
                f"the store {self.store.path} belongs to another job: its black box is different"
            )

    def _recall(self, key: str, prime: int, points: ResidueArray) -> ProbeBatch | None:
        if self.store is None or (data := self.store.get(key)) is None:
            return None
        batch = ProbeBatch.from_bytes(data, points.shape[1])
        if self._unconfirmed is not None and batch.valid.any():
            again: dict[int, ProbeBatch] = {}
            self._evaluate(prime, {0: points}, again.__setitem__)
            self._confirm(np.array_equal(again[0].values, batch.values))
            self.store.put(_FINGERPRINT, self._unconfirmed)
            self._unconfirmed = None
        return batch

    def _batch_size(self, count: int) -> int:
        if self.batch_size is not None:
            return self.batch_size
        if isinstance(self.box, Pointwise):
            # Nothing is gained by grouping such points but fewer tasks, and each may take seconds.
            return min(1 + count // 64, 32)
        batches = max(-(-count // 2048), min(count // 256, 4), 1)
        return -(-count // batches)

    def _key(self, prime: int, points: ResidueArray, tag: str) -> str:
        label = f"{self.seed:x} {prime} {points.shape} {tag}".encode()
        return _PROBES + digest(label, points.astype("<u8").tobytes())

    def _advance(self, points: ResidueArray) -> None:
        self.count += points.shape[1]
        self._stage_done += points.shape[1]
        if self._stage_total is not None:
            self._stage_total = max(self._stage_total, self._stage_done)
        if self.progress:
            self.progress(self._stage, self._stage_done, self._stage_total)

    def _join(self, batches: list[ProbeBatch]) -> ProbeBatch:
        for batch in batches:
            if batch.valid.any():
                if self.outputs is None:
                    self.outputs, self.single, self.layout = len(batch.values), batch.single, batch.layout
                if len(batch.values) != self.outputs:
                    message = f"the black box returned {self.outputs} outputs, and later {len(batch.values)}"
                    if len(batch.values) == len(batch.valid) and not isinstance(self.box, Pointwise):
                        message += "; if those are its values at the points, return them as one FieldArray"
                    raise NotDeterministicError(message)
                if batch.layout != self.layout:
                    raise NotDeterministicError(
                        "the black box changed the shape of its outputs; the keys of its dicts must be the "
                        "same in every call, and so must their repr"
                    )
        rows = self.outputs or 0
        parts = [b.values if b.valid.any() else np.zeros((rows, len(b.valid)), np.uint64) for b in batches]
        valid = np.concatenate([b.valid for b in batches])
        return ProbeBatch(np.concatenate(parts, axis=1), valid, self.single, batches[0].constants)
