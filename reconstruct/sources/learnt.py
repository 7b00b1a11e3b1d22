"""What the eliminations of a linear system have shown, and its entries in a store."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly

from reconstruct.expressions.box import TapeBox
from reconstruct.expressions.tape import StepTape
from reconstruct.probing.store import Store, digest
from reconstruct.shapes import Shape

# The number is the version of these entries. A release that does not know it looks for other keys.
_KEYS = "reconstruct/eliminations/1/"
# SQLite takes entries of up to 1 GB, and a long tape can be larger.
_PART = 1 << 25


class LearntSystem(NamedTuple):
    """`box` gives one coefficient for each of the `entries`: a wanted column and a free one."""

    box: TapeBox
    entries: list[tuple[int, int]]
    pivots: bytes
    """For each column, whether it is solved for."""
    equations_used: int

    @classmethod
    def of(
        cls,
        tape: StepTape,
        hints: Sequence[fmpq_mpoly],
        entries: list[tuple[int, int]],
        pivots: bytes,
        used: int,
    ) -> LearntSystem:
        return cls(
            TapeBox(tape, Shape(list(range(len(entries))), len(entries)), hints), entries, pivots, used
        )

    def to_bytes(self) -> bytes:
        """A line of JSON; the steps, the outputs and the entries as 32-bit integers; and the pivots."""
        tape = self.box.tape
        head = {
            "steps": len(tape.steps),
            "outputs": len(tape.outputs),
            "equations": self.equations_used,
            "constants": [[f"{top:x}", f"{bottom:x}"] for top, bottom in tape.constants],
        }
        numbers = (np.asarray(part, "<i4").tobytes() for part in (tape.steps, tape.outputs, self.entries))
        return b"".join([json.dumps(head).encode(), b"\n", *numbers, zlib.compress(self.pivots)])

    @classmethod
    def from_bytes(cls, data: bytes, hints: Sequence[fmpq_mpoly]) -> LearntSystem:
        head = json.loads(data[: (start := data.index(b"\n") + 1)])
        numbers = np.frombuffer(data, "<i4", 3 * (head["steps"] + head["outputs"]), start).astype(np.int32)
        steps, outputs, entries = np.split(numbers, [3 * head["steps"], 3 * head["steps"] + head["outputs"]])
        constants = [(int(top, 16), int(bottom, 16)) for top, bottom in head["constants"]]
        pairs = list(zip(entries[::2].tolist(), entries[1::2].tolist(), strict=True))
        pivots = zlib.decompress(data[start + numbers.nbytes :])
        return cls.of(
            StepTape(steps.reshape(-1, 3), constants, outputs), hints, pairs, pivots, head["equations"]
        )


class KeptSystem:
    """The entries of one system in a store. The first says how far the job has come, and names the others."""

    def __init__(self, store: Store, name: str, claim: Callable[[TapeBox], None]) -> None:
        """`claim` raises StoreError if the store is that of another box. Nothing is written before it."""
        self._store, self._key, self._claim = store, _KEYS + name, claim
        self._parts: list[str] = []

    def recall(self, hints: Sequence[fmpq_mpoly]) -> tuple[LearntSystem | None, bool]:
        """What an earlier run has learnt, and whether a second elimination has confirmed that."""
        state, *self._parts = (self._store.get(self._key) or b"none").decode().split()
        parts = [part for part in map(self._store.get, self._parts) if part is not None]
        # Salvage may have lost a part.
        if not parts or len(parts) < len(self._parts):
            return None, False
        return LearntSystem.from_bytes(b"".join(parts), hints), state == "confirmed"

    def keep(self, learnt: LearntSystem) -> None:
        self._claim(learnt.box)
        data, self._parts = learnt.to_bytes(), []
        for start in range(0, len(data), _PART):
            self._parts.append(_KEYS + digest(part := data[start : start + _PART]))
            self._store.put(self._parts[-1], part)
        self._store.put(self._key, " ".join(["learnt", *self._parts]).encode())

    def confirm(self) -> None:
        """Mark what was last kept or recalled."""
        self._store.put(self._key, " ".join(["confirmed", *self._parts]).encode())
