"""Every probe goes through here: the budget, batches, the executor, the store and progress."""

import os
from concurrent.futures import Executor
from contextlib import closing

import numpy as np

from .boxes import Batch, Box, Pointwise, evaluate
from .errors import BudgetError, NotDeterministicError, StoreError
from .field import vector
from .field.primes import generator, random_prime
from .field.vector import Residues
from .scheduling import Progress, completed, workers
from .store import Store, digest


class Prober:
    """Evaluates a black box. How points are cut into batches depends on nothing but their number."""

    def __init__(
        self,
        box: Box,
        variables: int,
        *,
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
        # Known once a point has been valid.
        self.outputs: int | None = None
        self.single = False
        self.good_primes: set[int] = set()
        self._witness: tuple[int, Residues, Residues] | None = None
        self.begin("degrees")

    def begin(self, stage: str, total: int | None = None) -> None:
        """Name what the next probes are for."""
        self._stage, self._stage_total, self._stage_done = stage, total, 0

    def require(self, count: int) -> None:
        if self.count + count > self.max_probes:
            raise BudgetError(
                f"max_probes={self.max_probes} is not enough: {self.count} probes were made, "
                f"and the next step ({self._stage}) needs {count} more"
            )

    def probe(self, prime: int, points: Residues, tag: str = "") -> Batch:
        """The box at points given as one row for each variable. A new `tag` bypasses stored answers."""
        count = points.shape[1]
        self.require(count)
        size = self._batch_size(count)
        pieces = [points[:, start : start + size] for start in range(0, count, size)]
        batches: dict[int, Batch] = {}
        keys = [self._key(prime, piece, tag) for piece in pieces] if self.store else []
        for index, key in enumerate(keys):
            if self.store and (data := self.store.get(key)) is not None:
                batches[index] = Batch.from_bytes(data, pieces[index].shape[1])
                self._advance(pieces[index])
        tasks = [(i, (self.box, prime, piece)) for i, piece in enumerate(pieces) if i not in batches]
        with closing(completed(evaluate, tasks, self.executor, self._window)) as results:
            for index, batch in results:
                if self.store:
                    self.store.put(keys[index], batch.to_bytes())
                batches[index] = batch
                self._advance(pieces[index])
        batch = self._join([batches[index] for index in range(len(pieces))])
        if batch.valid.any():
            self.good_primes.add(prime)
            if self._witness is None:
                self._witness = prime, points[:, batch.valid][:, :4], batch.values[:, batch.valid][:, :4]
        return batch

    def check_deterministic(self, answers: tuple[int, Residues, Residues] | None = None) -> None:
        """Ask again the first few questions, or those of `answers`: a prime, points and their values."""
        if answers := answers or self._witness:
            prime, points, values = answers
            again = self.probe(prime, points, tag=f"again {self.count}")
            if not np.array_equal(again.values[:, again.valid], values[:, again.valid]):
                raise NotDeterministicError(
                    f"the black box is not deterministic: it gave two answers at one point modulo {prime}"
                )

    def check_store(self, prime_bits: int) -> None:
        """Refuse a store that another box has filled, at the price of one probe that is not counted."""
        assert self.store is not None
        rng = generator(self.seed, "fingerprint")
        fingerprint = b""
        for _ in range(20):
            prime = random_prime(rng, prime_bits)
            task = (self.box, prime, vector.random_residues(rng, prime, self.variables, 1))
            [(_, batch)] = completed(evaluate, [(0, task)], self.executor, self._window)
            if batch.valid.all():
                fingerprint = batch.to_bytes()
                break
        stored = self.store.setdefault("reconstruct/fingerprint", fingerprint)
        if stored != fingerprint:
            raise StoreError(
                f"the store {self.store.path} belongs to another job: its black box is different"
            )

    def _batch_size(self, count: int) -> int:
        if self.batch_size is not None:
            return self.batch_size
        if isinstance(self.box, Pointwise):
            # Nothing is gained by grouping such points but fewer tasks, and each may take seconds.
            return min(1 + count // 64, 32)
        batches = max(-(-count // 2048), min(count // 256, 4), 1)
        return -(-count // batches)

    def _window(self) -> int:
        return 2 * (workers(self.executor) or 64 * (os.cpu_count() or 1))

    def _key(self, prime: int, points: Residues, tag: str) -> str:
        label = f"{self.seed:x} {prime} {points.shape} {tag}".encode()
        return "reconstruct/probes/" + digest(label, points.astype("<u8").tobytes())

    def _advance(self, points: Residues) -> None:
        self.count += points.shape[1]
        self._stage_done += points.shape[1]
        if self._stage_total is not None:
            self._stage_total = max(self._stage_total, self._stage_done)
        if self.progress:
            self.progress(self._stage, self._stage_done, self._stage_total)

    def _join(self, batches: list[Batch]) -> Batch:
        for batch in batches:
            if batch.valid.any():
                if self.outputs is None:
                    self.outputs, self.single = len(batch.values), batch.single
                if len(batch.values) != self.outputs:
                    raise NotDeterministicError(
                        f"the black box returned {self.outputs} outputs, and later {len(batch.values)}"
                    )
        rows = self.outputs or 0
        parts = [b.values if b.valid.any() else np.zeros((rows, len(b.valid)), np.uint64) for b in batches]
        return Batch(np.concatenate(parts, axis=1), np.concatenate([b.valid for b in batches]), self.single)
