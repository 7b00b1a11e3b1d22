"""Programs on arrays of numbers: in Python, or by the recursion's kernels for residues and for balls.

The last axis of an array holds the inputs or the outputs of a program. All others are its lanes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import prod
from operator import itemgetter, mul
from typing import Any, TypeAlias

import numpy as np
from flint import acb, nmod
from numpy.typing import NDArray

from chyff.kinematics.invariants import Scalar
from chyff.recursion.balls import ball_of, rows_of
from chyff.recursion.compiled import run_tape
from chyff.recursion.tape import LANES, ProductTape, Recorder, record
from reconstruct import FieldArray
from reconstruct.field.registers import aligned_registers

Numbers: TypeAlias = NDArray[Any]

LIMB_BITS = 50

_CONSTANTS = {"zero": 0, "one": 1, "half": Fraction(1, 2), "minus_one": -1, "minus_half": Fraction(-1, 2)}
# The inputs of so many bytes go to a kernel at once, and stay in the cache.
_PIECE_BYTES = 2**22


def mask(legs: Iterable[int]) -> int:
    """The place of x_I in a table."""
    return sum(1 << leg - 1 for leg in legs)


class Program:
    """A tape whose inputs are entries of named arrays.

    `tape.input(name, k)` is entry k of that array, and `tape.s` and `tape.kk` are entries of the table `x`.
    The propagators are the entries of `inverses`, in the order of the sets in `divisors`.
    """

    def __init__(self, legs: int, build: Callable[[Recorder], Sequence[int]]) -> None:
        self.tape: ProductTape = record(legs, build)
        self.divisors: list[int] = []
        found = defaultdict[str, list[tuple[int, int]]](list)
        for place, (name, labels) in enumerate(self.tape.inputs):
            if name in _CONSTANTS:
                found["constants"].append((place, list(_CONSTANTS).index(name)))
            elif name in ("s", "kk"):
                found["x"].append((place, mask(labels)))
            elif name == "propagator":
                found["inverses"].append((place, len(self.divisors)))
                self.divisors.append(mask(labels))
            else:
                found[name].append((place, labels[0]))
        self.columns = {
            name: [_index(side) for side in zip(*pairs, strict=True)] for name, pairs in found.items()
        }
        """For each array: the inputs that it gives, and its entries that they are."""

    @cached_property
    def instructions(self) -> list[tuple[int, Any, Any]]:
        """For Python: each target, and what picks its left and its right factors from the registers."""
        code, at, found = self.tape.code.tolist(), 0, []
        while at < len(code):
            end = at + 2 + 2 * code[at]
            target, *factors = (offset // LANES for offset in code[at + 1 : end])
            found.append((target, _picker(factors[::2]), _picker(factors[1::2])))
            at = end
        return found


def _picker(places: list[int]) -> Any:
    """It gives a sequence, even of one."""
    return itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1))


def _index(places: Sequence[int]) -> Any:
    """A slice where one will do, since it copies many times faster."""
    first = places[0]
    consecutive = list(places) == list(range(first, first + len(places)))
    return slice(first, first + len(places)) if consecutive else np.array(places)


_PRODUCT = Program(0, lambda tape: [tape.dot([tape.input("left", 0)], [tape.input("right", 0)])])
_SUM = Program(0, lambda tape: [tape.dot([tape.input("left", 0), tape.input("right", 0)], [tape.one] * 2)])


class Machine:
    """In Python, on scalars of the kind of `one`. The subclasses hold the numbers as their kernels do."""

    dtype: np.dtype[Any] = np.dtype(object)

    def __init__(self, one: Scalar) -> None:
        self.one = one

    def numbers(self, scalars: Iterable[Scalar]) -> Numbers:
        return np.fromiter(scalars, object)

    def scalars(self, numbers: Numbers) -> list[Scalar]:
        """Those of a flat array."""
        return list(numbers)

    def fractions(self, values: Iterable[Any]) -> Numbers:
        return self.numbers(self.one * int(x.numerator) / int(x.denominator) for x in values)

    def reciprocals(self, numbers: Numbers) -> Numbers:
        """ZeroDivisionError for the residue 0. The reciprocal of a ball around 0 is not finite."""
        return self.numbers(self.one / x for x in numbers.flat).reshape(numbers.shape)

    def plus(self, left: Numbers, right: Numbers) -> Numbers:
        return self.run(_SUM, left=left[..., None], right=right[..., None])[..., 0]

    def times(self, left: Numbers, right: Numbers) -> Numbers:
        return self.run(_PRODUCT, left=left[..., None], right=right[..., None])[..., 0]

    def run(self, program: Program, **arrays: Numbers) -> Numbers:
        """The outputs, for the lanes that the arrays have together when they are broadcast."""
        tape, shape = program.tape, np.broadcast_shapes(*(array.shape[:-1] for array in arrays.values()))
        arrays["constants"], lanes = self._constants, prod(shape)
        parts = [(places, arrays[name][..., entries]) for name, (places, entries) in program.columns.items()]
        outputs = np.empty((lanes, len(tape.outputs)), self.dtype)
        step = LANES * max(1, _PIECE_BYTES // (LANES * len(tape.inputs) * self.dtype.itemsize))
        for start in range(0, lanes, step):
            here, some = shape, parts
            if lanes > step:
                index = np.unravel_index(np.arange(start, min(start + step, lanes)), shape)
                some = [(places, np.broadcast_to(x, (*shape, x.shape[-1]))[index]) for places, x in parts]
                here = index[0].shape
            inputs = np.empty((*here, len(tape.inputs)), self.dtype)
            for places, part in some:
                inputs[..., places] = part
            self._run(program, inputs.reshape(-1, len(tape.inputs)), outputs[start : start + step])
        return outputs.reshape(*shape, -1)

    @cached_property
    def _constants(self) -> Numbers:
        return self.fractions(_CONSTANTS.values())

    def _run(self, program: Program, inputs: Numbers, outputs: Numbers) -> None:
        tape = program.tape
        places = (tape.outputs // LANES).tolist()
        for lane, row in enumerate(inputs.tolist()):
            registers = row + [None] * (tape.registers - len(row))
            for target, lefts, rights in program.instructions:
                products = map(mul, lefts(registers), rights(registers))
                registers[target] = sum(products, next(products))
            outputs[lane] = self.numbers(registers[place] for place in places)


class Residues(Machine):
    dtype = np.dtype(np.uint64)

    def __init__(self, prime: int) -> None:
        self.one, self.prime = nmod(1, prime), prime

    def numbers(self, scalars: Iterable[Scalar]) -> Numbers:
        return np.fromiter(map(int, scalars), np.uint64)

    def scalars(self, numbers: Numbers) -> list[Scalar]:
        return [nmod(x, self.prime) for x in numbers.tolist()]

    def reciprocals(self, numbers: Numbers) -> Numbers:
        if not numbers.all():
            raise ZeroDivisionError("a step of the disk is singular")
        return (1 / FieldArray(numbers.ravel(), self.prime)).values.reshape(numbers.shape)

    def _run(self, program: Program, inputs: Numbers, outputs: Numbers) -> None:
        run_tape(program.tape, inputs, outputs, self.prime)


def _newton_step(tape: Recorder) -> list[int]:
    """A better reciprocal r + r·e, and the defect e = 1 - r·d of the one before."""
    d, r = tape.input("number", 0), tape.input("guess", 0)
    defect = tape.dot([tape.one, tape.dot([r], [d])], [tape.one, tape.minus_one])
    return [tape.dot([r, r], [tape.one, defect]), defect]


_NEWTON = Program(0, _newton_step)


class Balls(Machine):
    """Complex balls of several doubles. Each is one item of an array, whatever its limbs."""

    def __init__(self, limbs: int, radii: bool = True) -> None:
        """Without `radii` only the centres come out, for a caller that has its own estimate of the error."""
        self.one, self._limbs, self._radii = acb(1), limbs, radii
        self.dtype = np.dtype(f"V{8 * (2 * limbs + 1)}")

    def numbers(self, scalars: Iterable[Scalar]) -> Numbers:
        return rows_of(scalars, self._limbs).view(self.dtype)[:, 0]

    def scalars(self, numbers: Numbers) -> list[Scalar]:
        return [ball_of(row if self._radii else [*row[:-1], 0.0]) for row in _parts(numbers).tolist()]

    def reciprocals(self, numbers: Numbers) -> Numbers:
        guess = np.zeros(numbers.shape, self.dtype)
        parts = _parts(guess)
        with np.errstate(all="ignore"):
            start = 1 / (_parts(numbers)[:, 0] + 1j * _parts(numbers)[:, 1])
            parts[:, 0], parts[:, 1] = start.real, start.imag
            for _ in range(self._limbs.bit_length()):
                parts[:, -1] = 0
                both = self.run(_NEWTON, number=numbers[..., None], guess=guess[..., None])
                guess, defect = both[..., 0].copy(), np.abs(_parts(both[..., 1])).sum(axis=1)
                parts = _parts(guess)
            # The true reciprocal is r·(1 + e + e²/(1 - e)).
            parts[:, -1] += np.where(defect < 0.25, 4 * np.abs(parts).sum(axis=1) * defect**2, np.inf)
        return guess

    def _run(self, program: Program, inputs: Numbers, outputs: Numbers) -> None:
        from chyff.recursion.kernels import balls

        tape, rows = program.tape, np.arange(inputs.size, dtype=np.uint64).reshape(inputs.shape)
        registers = aligned_registers(tape.registers * LANES * (self._limbs + 1))
        found = _parts(outputs).reshape(*outputs.shape, -1)
        balls.run(tape.code, tape.outputs, _parts(inputs), rows, found, registers)


def _parts(balls: Numbers) -> NDArray[np.float64]:
    """A row of doubles for each ball. It is a view if the array is contiguous."""
    return balls.ravel().view(np.float64).reshape(balls.size, -1)
