"""All (n-2)! local numerators modulo a prime: W from a tape, and the rest by a kernel."""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import chain, permutations
from math import factorial, perm

import numpy as np
from numpy.typing import NDArray

from chyff.kinematics.invariants import Kinematics
from chyff.ladders.weights import PlainSource, Tables, Weights
from chyff.ladders.words import dots_of, start_of
from chyff.recursion.compiled import Words, run_tape
from chyff.recursion.tape import ProductTape, Recorder, record

# The words of one lane differ in this many last places, and share the rest of their work.
_VARIED_PLACES = 5


def all_ladders(kinematics: Kinematics, weights: Weights) -> Words:
    """L(1,α,n) in the lexicographic order of α, at a point whose scalars are nmod."""
    from chyff.recursion.kernels.ladders import lengthen
    from reconstruct.field.compiled.montgomery import constants

    legs, prime = kinematics.legs, kinematics.one.modulus()
    tables, inner = weights.tables(kinematics), range(2, legs)
    source, dots = PlainSource(tables), np.zeros((len(inner), len(inner) + 1, 4), np.uint64)
    for j in inner:
        for i in set(inner) - {j}:
            dots[j - 2, i - 2] = [(int(x) << 64) % prime for x in dots_of(source, i, j)]
        dots[j - 2, -1, ::2] = [(int(x) << 64) % prime for x in start_of(source, 1, j)]
    f, *levels = _weights_of_all_words(weights, tables, legs, prime)
    chains = np.empty((0, 1, 2), np.uint64)
    for length, longer_f in enumerate(levels, 1):
        unused = len(inner) + 1 - length
        longer_chains = np.empty((length if unused > 1 else 0, len(longer_f), 2), np.uint64)
        scale = np.uint64((pow(unused, -1, prime) << 64) % prime)
        lengthen(f, chains, scale, dots, longer_f, longer_chains, constants(prime))
        f, chains = longer_f, longer_chains
    return np.where(f, np.uint64(prime) - f, f) if legs % 2 else f


def _weights_of_all_words(weights: Weights, tables: Tables, legs: int, prime: int) -> list[Words]:
    """For each length, W of every word of the inner legs, in lexicographic order."""
    from chyff.recursion.kernels.orders import gather

    inner, tape = legs - 2, _tape(weights, legs)
    varied, size = min(inner, _VARIED_PLACES), legs + 1
    # Each name has a matrix, in which a leg that an entry does without counts as leg 0.
    matrices = np.zeros((len(tables), size, size), np.uint64)
    for matrix, table in zip(matrices, tables.values(), strict=True):
        for key, value in table.items():
            matrix[(*key, 0, 0)[:2]] = int(value)
    starts = {name: place * size**2 for place, name in enumerate(tables)}
    rules = np.array([(starts[name], *key, 0, 0, 0)[:4] for name, key in tape.inputs], np.int64)
    labels = _labels(legs, varied)
    inputs = np.empty((len(labels), len(rules)), np.uint64)
    gather(matrices.ravel(), rules, labels, inputs)
    outputs = run_tape(tape, inputs, np.empty((len(labels), len(tape.outputs)), np.uint64), prime)
    heads = [outputs[:: factorial(inner - k) // factorial(varied), k].copy() for k in range(inner - varied)]
    ends = np.cumsum([len(heads), *(perm(varied, k) for k in range(varied + 1))])
    return heads + [block.flatten() for block in np.split(outputs, ends, axis=1)[1:-1]]


@lru_cache(maxsize=16)
def _tape(weights: Weights, legs: int) -> ProductTape:
    """W of each start of the word 2, 3, …, and of each way to go on with the legs of its varied places."""
    cut = max(2, legs - _VARIED_PLACES)
    head, varied = tuple(range(2, cut)), range(cut, legs)
    words = [head[:k] for k in range(len(head))]
    words += [head + tail for k in range(len(varied) + 1) for tail in permutations(varied, k)]

    def values(recorder: Recorder) -> list[int]:
        return list(map(weights.function(recorder, 1, legs), words))

    return record(legs, values)


@cache
def _labels(legs: int, varied: int) -> NDArray[np.int8]:
    """For each lane, in lexicographic order: 0, then an order (1,α,n) whose last places of α rise."""
    inner = range(2, legs)
    heads = permutations(inner, len(inner) - varied)
    orders = ((0, 1, *head, *(leg for leg in inner if leg not in head), legs) for head in heads)
    return np.fromiter(chain.from_iterable(orders), np.int8).reshape(-1, legs + 1)
