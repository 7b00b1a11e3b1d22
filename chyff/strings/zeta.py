"""Multiple zeta values: their reduction to a basis by the double-shuffle relations, and their size.

A word in 0 and 1 stands for the iterated integral from 0 to 1 of dz/z and dz/(1-z), outermost first. So
ζ(3,5) is 00001001. The relations are those of Ihara, Kaneko and Zagier, Compos. Math. 142 (2006) 307.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from itertools import accumulate, product
from typing import TypeAlias

from flint import arb, fmpq_mat, fmpz_mat, nmod_mat

from chyff.kinematics.precision import precision
from chyff.strings.products import Indices, ZetaProduct, of_weight

Words: TypeAlias = Counter[str]
"""A sum of words with integer coefficients."""

# The products of these words with all others give enough relations. If they did not, `reduction` would fail.
_FIRST_FACTORS = ("1", "01", "001", "011")
# Any large prime tells which equations are independent.
_PRIME = 2**31 - 1
VALUE_BITS = 256


def word_of(indices: Indices) -> str:
    return "".join("0" * (index - 1) + "1" for index in reversed(indices))


def words(length: int) -> list[str]:
    return list(map("".join, product("01", repeat=length)))


def shuffle(first: str, second: str) -> Words:
    """The product of two iterated integrals."""
    return _interleaved(tuple(first), tuple(second), merge=False)


def stuffle(first: str, second: str) -> Words:
    """The product of two nested sums, whose indices may also coincide."""
    left, right = (tuple(zeros + "1" for zeros in word.split("1")[:-1]) for word in (first, second))
    return _interleaved(left, right, merge=True)


def _interleaved(left: tuple[str, ...], right: tuple[str, ...], merge: bool) -> Words:
    @cache
    def rest(i: int, j: int) -> Words:
        if i == len(left) or j == len(right):
            return Counter(["".join(left[i:] + right[j:])])
        ways = [(left[i], rest(i + 1, j)), (right[j], rest(i, j + 1))]
        if merge:
            ways.append(("0" * len(left[i]) + right[j], rest(i + 1, j + 1)))
        total: Words = Counter()
        for head, tails in ways:
            for tail, count in tails.items():
                total[head + tail] += count
        return total

    return rest(0, 0)


def _dual(word: str) -> str:
    """The same integral in 1 - z."""
    return word[::-1].translate({48: 49, 49: 48})


def _convergent(weight: int) -> list[str]:
    return [f"0{middle}1" for middle in words(weight - 2)] if weight > 1 else []


def _relations(weight: int) -> Iterator[Words]:
    """Shuffle minus stuffle vanishes. With the factor ζ(1), the divergent word drops out of it."""
    for first in _FIRST_FACTORS:
        for second in _convergent(weight - len(first)):
            relation = shuffle(first, second)
            relation.subtract(stuffle(first, second))
            yield relation


def _as_words(factors: ZetaProduct) -> Words:
    def multiplied(total: Words, factor: Indices) -> Words:
        result: Words = Counter()
        for word, count in total.items():
            result.update({w: count * c for w, c in stuffle(word, word_of(factor)).items()})
        return result

    return reduce(multiplied, factors, Counter([""]))


@cache
def reduction(weight: int) -> dict[str, fmpq_mat]:
    """Each word of this length that starts with 0, as a row of coefficients of `of_weight(weight)`.

    A word that ends in 0 diverges at z = 0, and is regularised so that shuffles hold and ζ(0) = 0.

    >>> reduction(4)["0001"], reduction(3)["011"], reduction(2)["00"]  # ζ4 = 2/5 ζ2², and ζ(1,2) = ζ3
    ([2/5], [1], [0])
    """
    basis = of_weight(weight)
    place = {word: k for k, word in enumerate(sorted({min(w, _dual(w)) for w in _convergent(weight)}))}
    equations = [*map(_as_words, basis), *_relations(weight)]
    left, right = fmpz_mat(len(equations), len(place)), fmpz_mat(len(equations), len(basis))
    for row, equation in enumerate(equations):
        for word, count in equation.items():
            if count:
                left[row, place[min(word, _dual(word))]] += count
    for row in range(len(basis)):
        right[row, row] = 1
    rows = [fmpq_mat([row]) for row in _solved(left, right).tolist()]
    found = {word: rows[place[min(word, _dual(word))]] for word in _convergent(weight)}
    found["0" * weight] = zero = fmpq_mat(1, len(basis))
    for zeros in range(1, weight - 1):
        for head in _convergent(weight - zeros):
            # The shuffle of 0 with the word that has one 0 less at its end vanishes.
            others = (found[f"{head[:k]}0{head[k:]}{'0' * (zeros - 1)}"] for k in range(len(head)))
            found[head + "0" * zeros] = -sum(others, zero) / zeros
    return found


def _solved(left: fmpz_mat, right: fmpz_mat) -> fmpq_mat:
    """The one solution of a system with more equations than unknowns."""
    echelon, rank = nmod_mat(left.transpose(), _PRIME).rref()
    chosen, column = fmpz_mat(rank, left.nrows()), 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        chosen[row, column] = 1
    if rank == left.ncols():
        square = fmpq_mat(chosen * left)
        solution = square.solve(fmpq_mat(chosen * right), algorithm="dixon")  # type: ignore[call-arg]
        numerators, denominator = solution.numer_denom()
        if left * numerators == right * denominator:
            return solution
    raise ArithmeticError("the products of the generators are no basis of the zeta values")


@cache
def value(indices: Indices) -> arb:
    """The number, from the path cut at z = 1/2, where both halves are series that converge as 2^-k.

    >>> float(value((2,))), float(value((1, 2)))
    (1.6449340668482264, 1.2020569031595942)
    """
    word = word_of(indices)
    with precision(VALUE_BITS + 32):
        inner, outer = _to_a_half(word), _to_a_half(_dual(word))
        return sum((a * b for a, b in zip(inner, reversed(outer), strict=True)), arb(0))


def _to_a_half(word: str) -> list[arb]:
    """The integrals from 0 to 1/2 of the last 0, 1, 2, … letters. No term of their series exceeds 2^-k."""
    series, values = [arb(1)] + [arb(0)] * VALUE_BITS, [arb(1)]
    for letter in reversed(word):
        above = series[1:] if letter == "0" else list(accumulate(series[:-1]))
        series = [arb(0), *(c / k for k, c in enumerate(above, 1))]
        values.append(sum((c / 2**k for k, c in enumerate(series)), arb(0, 2.0**-VALUE_BITS)))
    return values
