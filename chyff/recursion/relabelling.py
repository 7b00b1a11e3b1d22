"""All orders from one tape: the amplitudes of a few orders, relabelled in every way, are those of all.

The lanes take their inputs from one table of the point. A set of legs has the index Σ 2^(leg-1) there.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import chain, permutations

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.basis import block
from chyff.recursion.currents import Currents
from chyff.recursion.source import NumberSource
from chyff.recursion.tape import ProductTape, record

CONSTANTS = ("zero", "one", "half", "minus_one", "minus_half")


def varied_places(legs: int) -> int:
    """How many places of β a tape permutes.

    At twelve legs an amplitude takes 5,300, 3,500 and 2,100 products with 3, 4 and 5 places, and recording
    takes 0.02, 0.05 and 0.3 s.
    """
    return min(legs - 3, 3 if legs < 11 else 4 if legs < 13 else 5)


def _starts(legs: int) -> dict[str, int]:
    """Where each input lies in the table of a point. Matrices have an empty row and column 0."""
    names = (*CONSTANTS, "s", "propagator", "kk", "ek", "ee", "dirac")
    sizes = [1] * len(CONSTANTS) + [2**legs] * 2 + [(legs + 1) ** 2] * 3
    return dict(zip(names, np.cumsum([0, *sizes]).tolist(), strict=True))


@cache
def subsets(legs: int) -> list[Word]:
    """The sets of the legs but the last, by their indices."""
    return [
        tuple(leg for leg in range(1, legs) if index >> (leg - 1) & 1) for index in range(2 ** (legs - 1))
    ]


def dirac_entries(source: NumberSource) -> list[Scalar]:
    """What ends the table of a point with fermions: for each place a matrix, with the legs in column 0."""
    table, labels = source.kinematics.tables.get("dirac", {}), range(source.legs + 1)
    places = range(6 * bool(table))
    return [
        source.zero if j else table.get((i, k), source.zero) for k in places for i in labels for j in labels
    ]


def relabelled_block(
    kind: type[Currents], legs: int, end: Word
) -> tuple[ProductTape, NDArray[np.int64], NDArray[np.intp], NDArray[np.int8]]:
    """For all A(1,β,end): the tape, its rules, which inputs are propagators, and the labels of the lanes."""
    usual = (legs - 1, legs)
    recorded, labelled = (end, usual) if kind.line_ends else (usual, end)
    return *relabelled_tape(kind, legs, recorded), lane_labels(legs, labelled)  # type: ignore[arg-type]


@cache
def relabelled_tape(
    kind: type[Currents], legs: int, end: Word = ()
) -> tuple[ProductTape, NDArray[np.int64], NDArray[np.intp]]:
    """The tape of A(1,…,end) with the last places of β permuted, its rules, and which are propagators."""
    cut = legs - 1 - varied_places(legs)
    head, varied = tuple(range(1, cut)), tuple(range(cut, legs - 1))
    tape = record(legs, lambda source: block(source, kind, head, varied, end or (legs - 1, legs)))
    starts = _starts(legs)

    def rule(name: str, members: Sequence[int]) -> tuple[int, ...]:
        if name in ("kk", "ek", "ee"):
            return starts[name], *members, 0
        if name == "dirac":
            return starts[name] + members[1] * (legs + 1) ** 2, members[0], 0, 0
        return starts[name], 0, 0, sum(1 << (leg - 1) for leg in members)

    divided = np.flatnonzero([wanted.name == "propagator" for wanted in tape.inputs])
    return tape, np.array([rule(*wanted) for wanted in tape.inputs], np.int64), divided


@cache
def lane_labels(legs: int, end: Word) -> NDArray[np.int8]:
    """For each lane, in lexicographic order: 0, then an order (1,β,end) whose last places of β rise."""
    inner = range(2, legs - 1)
    heads = permutations(inner, len(inner) - varied_places(legs))
    orders = ((0, 1, *head, *(leg for leg in inner if leg not in head), *end) for head in heads)
    return np.fromiter(chain.from_iterable(orders), np.int8).reshape(-1, legs + 1)
