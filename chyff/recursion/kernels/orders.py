"""Loops over the orders of the legs: relabelling a point, and the momentum kernel.

The place of an order of the inner legs, counted from 0, is Σ digit·weight. Digit k counts the legs after
position k that are smaller than the leg there, and weight k is the number of orders of those later legs.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled import montgomery
from reconstruct.field.compiled.jit import inlined, kernel

Words: TypeAlias = NDArray[np.uint64]
Integers: TypeAlias = NDArray[np.int64]

# The inner legs in rising order, four bits each.
ALL_LEGS = 0xEDCBA9876543210


@kernel
def gather(table: Words, rules: Integers, labels: NDArray[np.int8], inputs: Words) -> None:
    """The inputs of each lane, whose leg i is leg `labels[lane, i]` of the point.

    A rule is a start in the table, and then the row and the column of a matrix, or the set that is an index.
    """
    size = labels.shape[1]
    for lane in range(len(labels)):
        for k in range(len(rules)):
            index, row, column, members = rules[k, 0], rules[k, 1], rules[k, 2], rules[k, 3]
            index += size * labels[lane, row] + labels[lane, column]
            leg = 1
            while members:
                index += (members & 1) << (labels[lane, leg] - 1)
                members, leg = members >> 1, leg + 1
            inputs[lane, k] = table[index]


@inlined
def _find_weights(weights: Integers) -> None:
    weights[-1] = 1
    for k in range(len(weights) - 2, -1, -1):
        weights[k] = weights[k + 1] * (len(weights) - 1 - k)


@inlined
def spell(digits: Integers, start: int, r: int, left: Integers, word: Integers) -> None:
    """Find the legs of the word from position `start` to r. `left[k]` has the legs not before position k."""
    for k in range(start, r + 1):
        shift = 4 * digits[k]
        word[k] = left[k] >> shift & 15
        left[k + 1] = left[k] & ((1 << shift) - 1) | left[k] >> (shift + 4) << shift


@inlined
def _move(place: int, r: int, digits: Integers, word: Integers, weights: Integers, places: Words) -> None:
    """Find the place of the order with its leg r moved to each position up to r.

    Moving a leg past a neighbour changes two digits.
    """
    places[r], digit = place, digits[r]
    for k in range(r - 1, -1, -1):
        smaller = np.int64(word[k] < word[r])
        place += (digit + smaller - digits[k]) * weights[k]
        place += (digits[k] - 1 + smaller - digit) * weights[k + 1]
        places[k], digit = place, digit + smaller


@kernel
def momentum_factor(
    source: Words, target: Words, kk: Words, r: int, first: int, last: int, modulus: montgomery.Modulus
) -> None:
    """target = T_r source, for the words w j of r + 1 legs with the places first..last-1 among all such.

    Row j of `kk` has R·k_j·k_m for the inner legs m, and last R·k_j·k_1.
    """
    count, p = len(kk), modulus[0]
    weights, left = np.empty(count, np.int64), np.empty(r + 2, np.int64)
    digits, word = np.empty(r + 1, np.int64), np.empty(r + 1, np.int64)
    factors, places = np.empty(r + 1, np.uint64), np.empty(r + 1, np.uint64)
    _find_weights(weights)
    for k in range(r + 1):
        digits[k] = first * weights[r] // weights[k] % (count - k)
    left[0], changed = ALL_LEGS, 0
    for number in range(first, last):
        spell(digits, changed, r, left, word)
        j = np.uint64(word[r])
        factor = kk[j, count]
        for k in range(r):
            factors[k], factor = factor, montgomery.below(factor + kk[j, np.uint64(word[k])], p)
        factors[r] = factor
        _move(number * weights[r], r, digits, word, weights, places)
        for rest in range(weights[r]):
            sums, step = montgomery.EMPTY, np.uint64(rest)
            for k in range(r + 1):
                sums = montgomery.added(sums, factors[k], source[places[k] + step], p)
            target[places[r] + step] = montgomery.total(sums, modulus)
        changed = r
        while changed and digits[changed] == count - 1 - changed:
            digits[changed] = 0
            changed -= 1
        digits[changed] += 1


@kernel
def momentum_terms(places: Integers, count: int, r: int) -> Words:
    """The r + 1 terms of T_r at the orders with these places: their factors, and then the places they read.

    The factor k_j·(k_1 + k_I) has the number count! + j·2^count + I, where I has a bit for each inner leg.
    """
    weights, left = np.empty(count, np.int64), np.empty(r + 2, np.int64)
    digits, word = np.empty(r + 1, np.int64), np.empty(r + 1, np.int64)
    terms = np.empty((len(places), 2 * r + 2), np.uint64)
    _find_weights(weights)
    left[0] = ALL_LEGS
    for row in range(len(places)):
        for k in range(r + 1):
            digits[k] = places[row] // weights[k] % (count - k)
        spell(digits, np.int64(0), r, left, word)
        factor = count * weights[0] + (word[r] << count)
        for k in range(r + 1):
            terms[row, k] = factor
            factor += 1 << word[k]
        _move(places[row], r, digits, word, weights, terms[row, r + 1 :])
    return terms
