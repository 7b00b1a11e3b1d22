"""A rational function as a flat list of steps a·b + c and 1/b, which runs modulo any prime."""

from __future__ import annotations

import hashlib
from array import array
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reconstruct.expressions.operands import INVERSE, MINUS_ONE, ONE, VARIABLE, ZERO
from reconstruct.field.vector import ResidueArray

# Python takes 0.15 µs for a step at one point and 4 µs for an inverse, and numba half a second to start.
_BREAK_EVEN, _STEPS_IN_AN_INVERSE = 2_000_000, 25
_steps_in_python = 0


class TapeWriter:
    """Writes steps. A step that `step` or `inverse` has written before is used again."""

    def __init__(self) -> None:
        self.steps = array("i")
        self.count = 0
        self.constants: list[tuple[int, int]] = [(0, 1), (1, 1), (-1, 1)]
        self._constants = {pair: ~place for place, pair in enumerate(self.constants)}
        self._known: dict[int, int] = {}

    @classmethod
    def after(cls, tape: StepTape) -> TapeWriter:
        """A writer that goes on from the end of a tape."""
        writer = cls()
        writer.steps.frombytes(tape.steps.tobytes())
        writer.count, writer.constants = len(tape.steps), list(tape.constants)
        return writer

    def constant(self, numerator: int, denominator: int = 1) -> int:
        pair = numerator, denominator
        if (operand := self._constants.get(pair)) is None:
            operand = self._constants[pair] = ~len(self.constants)
            self.constants.append(pair)
        return operand

    def fraction(self, operand: int) -> Fraction:
        return Fraction(*self.constants[~operand])

    def append(self, a: int, b: int, c: int) -> int:
        """A new step, in which b is no constant."""
        self.steps.extend((a, b, c))
        self.count += 1
        return self.count - 1

    def _shared(self, a: int, b: int, c: int) -> int:
        key = (a << 66) + (b << 33) + c
        if (operand := self._known.get(key)) is None:
            operand = self._known[key] = self.append(a, b, c)
        return operand

    def variable(self, place: int) -> int:
        return self._shared(VARIABLE, place, ZERO)

    def step(self, a: int, b: int, c: int = ZERO) -> int:
        """a·b + c."""
        if a > b:
            a, b = b, a
        if b < 0:
            return self._shared(ONE, self.lifted(c), self.constant(*self._product(a, b)))
        return b if a == ONE and c == ZERO else self._shared(a, b, c)

    def _product(self, a: int, b: int) -> tuple[int, int]:
        return (self.fraction(a) * self.fraction(b)).as_integer_ratio()

    def lifted(self, operand: int) -> int:
        """The operand as a step. A constant becomes 0·x + constant, with the first variable for x."""
        return operand if operand >= 0 else self._shared(ZERO, self.variable(0), operand)

    def inverse(self, b: int) -> int:
        return self._shared(INVERSE, self.lifted(b), ZERO)

    def power(self, base: int, exponent: int) -> int:
        """For an exponent from 1 up."""
        result = base
        for bit in bin(exponent)[3:]:
            result = self.step(result, result)
            if bit == "1":
                result = self.step(result, base)
        return result

    def finished(self, outputs: Sequence[int]) -> StepTape:
        steps = np.array(self.steps, np.int32).reshape(-1, 3)
        return StepTape(steps, list(self.constants), np.array(outputs, np.int32))


class StepTape:
    """Steps, constants as pairs of integers, and the operands that are the outputs. It pickles."""

    def __init__(
        self, steps: NDArray[np.int32], constants: list[tuple[int, int]], outputs: NDArray[np.int32]
    ):
        self.steps, self.constants, self.outputs = steps, constants, outputs
        self._cost = len(steps) + _STEPS_IN_AN_INVERSE * int((steps[:, 0] == INVERSE).sum())
        self._residues: tuple[int, list[int] | None, NDArray[np.int64]] | None = None
        self._allocated: tuple[Any, ...] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_residues": None, "_allocated": None}

    @cached_property
    def digest(self) -> int:
        """Of everything on the tape. No value modulo p tells 1 from 1 + p, so primes are drawn from this."""
        found = hashlib.sha256(self.steps.astype("<i4").tobytes() + self.outputs.astype("<i4").tobytes())
        for top, bottom in self.constants:
            found.update(b"%x/%x " % (top, bottom))
        return int.from_bytes(b"\1" + found.digest())

    def pruned(self) -> StepTape:
        """Without the steps and the constants that no output needs."""
        needed = bytearray(len(self.steps) + len(self.constants))  # constants count from the end
        for operand in self.outputs.tolist():
            needed[operand] = 1
        flat = self.steps.ravel().data
        for place in range(len(self.steps) - 1, -1, -1):
            if needed[place] and (a := flat[3 * place]) != VARIABLE:
                needed[flat[3 * place + 1]] = needed[flat[3 * place + 2]] = 1
                if a != INVERSE:
                    needed[a] = 1
        needed[MINUS_ONE:] = b"\1\1\1"
        kept = np.frombuffer(needed, bool)
        live, used = kept[: len(self.steps)], kept[len(self.steps) :][::-1]
        renamed = np.concatenate([np.cumsum(live) - 1, -np.cumsum(used)[::-1]]).astype(np.int32)
        steps = self.steps[live]
        operands = steps > VARIABLE
        operands[steps[:, 0] == VARIABLE, 1] = False
        steps[operands] = renamed[steps[operands]]
        return StepTape(
            steps, [self.constants[k] for k in np.flatnonzero(used).tolist()], renamed[self.outputs]
        )

    def run(self, points: ResidueArray, prime: int) -> tuple[ResidueArray, NDArray[np.bool_]]:
        """The outputs (rows) at points given as a row for each variable, and which points are valid."""
        global _steps_in_python
        count = points.shape[1]
        values, valid = np.zeros((len(self.outputs), count), np.uint64), np.zeros(count, bool)
        _, constants, table = self._reduced(prime)
        if constants is None:
            return values, valid
        _steps_in_python += self._cost * count
        if _steps_in_python > _BREAK_EVEN:
            from reconstruct.expressions import kernels

            if kernels.COMPILED:
                if self._allocated is None:
                    self._allocated = kernels.allocate(self.steps, self.outputs)
                signed = np.array(points, np.int64, order="C")
                kernels.run(*self._allocated, table, signed, prime, values.view(np.int64), valid)
                return values, valid
        for column, point in enumerate(points.T.tolist()):
            if (found := self.all_values(point, prime)) is not None:
                values[:, column], valid[column] = [found[k] for k in self.outputs.tolist()], True
        return values, valid

    def all_values(self, point: Sequence[int], prime: int) -> list[int] | None:
        """The value of each operand at one point, as a list that operands index. None at a pole."""
        if (constants := self._reduced(prime)[1]) is None:
            return None
        values = [0] * len(self.steps) + constants[::-1]
        flat = iter(self.steps.ravel().data)
        for place, a, b, c in zip(range(len(self.steps)), flat, flat, flat, strict=True):
            if a > VARIABLE:
                values[place] = (values[a] * values[b] + values[c]) % prime
            elif a == VARIABLE:
                values[place] = point[b]
            elif values[b]:
                values[place] = pow(values[b], -1, prime)
            else:
                return None
        return values

    def _reduced(self, prime: int) -> tuple[int, list[int] | None, NDArray[np.int64]]:
        """The constants modulo the prime, or None if it divides a denominator."""
        # Threads share this, so it is read once and replaced whole.
        found = self._residues
        if found is None or found[0] != prime:
            bottoms = {bottom for _, bottom in self.constants}
            residues = None
            if all(bottom % prime for bottom in bottoms):
                inverses = {bottom: pow(bottom, -1, prime) for bottom in bottoms}
                residues = [top * inverses[bottom] % prime for top, bottom in self.constants]
            found = self._residues = prime, residues, np.array(residues or [], np.int64)
        return found
