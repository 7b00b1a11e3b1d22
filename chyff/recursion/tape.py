"""A recursion's steps, recorded once, for a kernel to repeat on many lanes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.invariants import Scalar
from chyff.recursion.source import NumberSource, Word
from reconstruct.field.registers import allocate

LANES = 16
"""A tape runs on this many lanes at once. Their running sums fill half the registers of AVX2."""

MOST_TERMS = 11
"""The kernel for doubles adds this many products before it must reduce."""

RECIPROCAL, IS_ZERO = -1, -2
"""Only the kernels for floats know these. Each stands in the place of a count, and has one term."""


class Input(NamedTuple):
    """A constant of a `NumberSource`, or one of its functions of some legs."""

    name: str
    legs: Word = ()

    def of(self, source: NumberSource) -> Scalar:
        value = getattr(source, self.name)
        if not self.legs:
            return value
        return value(self.legs) if self.name in ("s", "propagator") else value(*self.legs)


class ProductTape(NamedTuple):
    """Register k starts as input k. Registers are named by their offsets, in a row of `LANES` for each."""

    inputs: list[Input]
    code: NDArray[np.int32]
    """For each instruction: the number of its terms, its target, then the two factors of each term."""
    outputs: NDArray[np.int32]
    registers: int
    products: int


def record(legs: int, values: Callable[[Recorder], Sequence[Scalar]]) -> ProductTape:
    """The tape that computes `values(source)`."""
    recorder = Recorder(legs)
    return assembled(recorder, np.array(values(recorder)))


def assembled(recorder: Recorder, outputs: NDArray[np.int64]) -> ProductTape:
    """The tape of all that a recorder has seen."""
    counts, factors = np.array(recorder.counts, np.int64), np.array(recorder.factors, np.int64)
    first = len(recorder.inputs)
    # Input k is numbered -k-1, and the value of instruction k is numbered k.
    factors, outputs = (np.where(x < 0, -x - 1, x + first) for x in (factors, outputs))
    owners = np.repeat(np.arange(len(counts)), 2 * counts)
    # The inputs count as the first steps. They are kept to the end, since constants are loaded only once.
    last_reads = np.arange(first + len(counts))
    np.maximum.at(last_reads, factors, first + owners)
    last_reads[:first] = last_reads[outputs] = len(last_reads) - 1
    offsets = LANES * allocate(last_reads).astype(np.int32)

    code = np.empty(2 * len(counts) + len(factors), np.int32)
    starts = 2 * (np.cumsum(counts + 1) - counts - 1)
    code[starts], code[starts + 1] = counts, offsets[first:]
    code[starts[list(recorder.operations)]] = list(recorder.operations.values())
    code[np.arange(len(factors)) + 2 * owners + 2] = offsets[factors]
    registers = int(offsets.max()) // LANES + 1
    return ProductTape(list(recorder.inputs), code, offsets[outputs], registers, int(counts.sum()))


class Recorder(NumberSource):
    """A source that computes nothing. Each of its scalars is the number of an input or an instruction."""

    def __init__(self, legs: int) -> None:
        self.legs = legs
        self.inputs: dict[Input, int] = {}
        self.counts: list[int] = []
        self.factors: list[int] = []
        self.operations: dict[int, int] = {}
        for name in ("zero", "one", "half", "minus_one", "minus_half"):
            setattr(self, name, self.input(name))
        for name in ("kk", "ek", "ee", "dirac"):
            setattr(self, name, partial(self.input, name))
        self.s = lambda legs: self.input("s", *legs)

    def input(self, name: str, *legs: int) -> int:
        key = Input(name, tuple(sorted(legs)) if name in ("kk", "ee", "s", "propagator") else legs)
        return self.inputs.setdefault(key, -len(self.inputs) - 1)

    def propagator(self, word: Word) -> int:
        return self.input("propagator", *word)

    def unary(self, operation: int, value: int) -> int:
        self.operations[len(self.counts)] = operation
        self.factors += value, value
        self.counts.append(1)
        return len(self.counts) - 1

    def dot(self, lefts: Sequence[int], rights: Sequence[int]) -> int:
        count = len(lefts)
        if count == 1 and self.one in (lefts[0], rights[0]):
            return lefts[0] + rights[0] - self.one
        if count > MOST_TERMS:
            head = self.dot(lefts[:MOST_TERMS], rights[:MOST_TERMS])
            for start in range(MOST_TERMS, count, MOST_TERMS - 1):
                span = slice(start, start + MOST_TERMS - 1)
                head = self.dot((*lefts[span], head), (*rights[span], self.one))
            return head
        terms = [0] * (2 * count)
        terms[::2], terms[1::2] = lefts, rights
        self.factors += terms
        self.counts.append(count)
        return len(self.counts) - 1
