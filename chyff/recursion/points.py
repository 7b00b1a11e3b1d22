"""A recursion at many modular points, each on a lane of its tape."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, combinations
from typing import TypeAlias

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff import cores
from chyff.kinematics.invariants import Kinematics, channel
from chyff.kinematics.many import Points, Words
from chyff.kinematics.point import Point
from chyff.recursion import KEPT_TAPES
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.compiled import run_tape, whole_tape
from chyff.recursion.relabelling import CONSTANTS
from chyff.recursion.source import NumberSource
from chyff.recursion.threads import share

Rules: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.uint32]]

# The inputs of this many points stay in the processor's cache.
_POINTS_IN_A_PIECE = 256
# They take about a millisecond, which repays waking a thread.
_PRODUCTS_FOR_THREADS = 4_000_000


@dataclass(frozen=True)
class ManyPoints:
    """It holds no tape, so that it is quick to send to a worker."""

    recursion: Recursion

    def __call__(self, points: Points) -> tuple[Words, NDArray[np.bool_]] | None:
        """A row of values for each point, and which met no division by zero. None if they lack an input."""
        if (rules := _rules(self.recursion, _Shape(points._like))) is None:
            return None
        from chyff.recursion.kernels.modular import gather_sums

        tape, count, prime = whole_tape(self.recursion), len(points), points.prime
        constants, modulus = _constants(self.recursion, prime)
        outputs, valid = np.empty((count, len(tape.outputs)), np.uint64), np.empty(count, np.bool_)

        def work(start: int) -> None:
            lanes = slice(start, start + _POINTS_IN_A_PIECE)
            table = points._table[lanes]
            inputs = np.empty((len(table), len(constants)), np.uint64)
            gather_sums(table, constants, *rules, inputs, valid[lanes], modulus)
            run_tape(tape, inputs, outputs[lanes], prime)

        if count <= _POINTS_IN_A_PIECE:
            work(0)
        else:
            threads = cores.available() if count * tape.products > _PRODUCTS_FOR_THREADS else 1
            share(work, range(0, count, _POINTS_IN_A_PIECE), threads)
        return outputs, valid


class _Shape:
    """A point as the key of a cache, in which all points with the same entries are equal."""

    def __init__(self, point: Point) -> None:
        self.point = point

    def __hash__(self) -> int:
        return hash(self.point._shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Shape) and self.point._shape == other.point._shape


@lru_cache(maxsize=KEPT_TAPES)
def _rules(recursion: Recursion, shape: _Shape) -> Rules | None:
    """For `gather_sums`: where the terms of each input end, their columns, and which inputs are inverted."""
    inputs, columns = whole_tape(recursion).inputs, shape.point._columns()
    terms: list[list[int]] = []
    for name, legs in inputs:
        if name in ("s", "propagator"):
            terms.append([columns["kk"][pair] for pair in combinations(channel(legs, recursion.legs), 2)])
        elif name in CONSTANTS or (name in ("kk", "ek") and legs[0] == legs[1]):
            terms.append([])
        elif legs in columns.get(name, ()):
            terms.append([columns[name][legs]])
        else:
            return None
    divided = [k for k, wanted in enumerate(inputs) if wanted.name == "propagator"]
    ends, flat = list(accumulate(map(len, terms))), list(chain(*terms))
    return np.array(ends, np.uint32), np.array(flat, np.uint32), np.array(divided, np.uint32)


@lru_cache(maxsize=KEPT_TAPES)
def _constants(recursion: Recursion, prime: int) -> tuple[Words, tuple[np.uint64, ...]]:
    """The value of each input that is a constant and 0 for the others, and the kernel's modulus."""
    from reconstruct.field.compiled.montgomery import constants

    source = NumberSource(Kinematics(recursion.legs, {(1, 2): nmod(0, prime)}))
    values = [int(x.of(source)) if x.name in CONSTANTS else 0 for x in whole_tape(recursion).inputs]
    return np.array(values, np.uint64), constants(prime)
