"""The integration-by-parts identities of the massless planar double box, in Kira's format.

The first seven of the nine squares are propagators, and the last two are numerators. There are ten identities
for each seed, from the divergence in either loop momentum of each of the five momenta times the integrand.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpq_mpoly_ctx
from numpy.typing import NDArray

Indices = tuple[int, ...]

# The momentum of each square, in k1, k2, p1, p2, p3.
MOMENTA = [
    (1, 0, 0, 0, 0),
    (1, 0, 1, 0, 0),
    (1, 0, 1, 1, 0),
    (0, 1, 1, 1, 0),
    (0, 1, 1, 1, 1),
    (0, 1, 0, 0, 0),
    (1, -1, 0, 0, 0),
    (1, 0, 1, 1, 1),
    (0, 1, 1, 0, 0),
]
LINES = 7
RING = fmpq_mpoly_ctx.get(("s", "t", *(f"x{k}" for k in range(len(MOMENTA)))), "lex")
S, T, *SQUARES = RING.gens()


@cache
def _scalar_products() -> dict[tuple[int, int], Any]:
    """Of the five momenta, in s, t and the nine squares."""
    known = {(2, 3): S / 2, (3, 4): T / 2, (2, 4): -(S + T) / 2, **{(k, k): S * 0 for k in (2, 3, 4)}}
    pairs = [(i, j) for i in (0, 1) for j in range(i, 5)]
    inverse = fmpq_mat([[q[i] * q[j] * (1 + (i < j)) for i, j in pairs] for q in MOMENTA]).inv()
    rests = [
        x - sum(2 * q[i] * q[j] * value for (i, j), value in known.items())
        for x, q in zip(SQUARES, MOMENTA, strict=True)
    ]
    for pair, row in zip(pairs, inverse.tolist(), strict=True):
        known[pair] = sum(weight * rest for weight, rest in zip(row, rests, strict=True))
    return known | {(j, i): value for (i, j), value in known.items()}


@cache
def has_a_scale(sector: tuple[bool, ...]) -> bool:
    """By Lee's criterion (arXiv:1310.1145), from the monomials of the Symanzik polynomials U + F."""
    lines = [(x, q) for x, q, there in zip(SQUARES, MOMENTA, sector, strict=True) if there]
    form = [[sum((x * q[i] * q[j] for x, q in lines), S * 0) for j in range(5)] for i in range(5)]
    u = form[0][0] * form[1][1] - form[0][1] ** 2
    f = sum(
        _scalar_products()[i, j]
        * (
            form[i][j] * u
            - form[0][i] * (form[1][1] * form[0][j] - form[0][1] * form[1][j])
            - form[1][i] * (form[0][0] * form[1][j] - form[0][1] * form[0][j])
        )
        for i, j in product((2, 3, 4), repeat=2)
    )
    rows = [list(monomial[2:]) for monomial in (u + f).monoms()]
    return bool(u) and fmpq_mat([[*row, 1] for row in rows]).rank() > fmpq_mat(rows).rank()


@cache
def _operators() -> list[dict[Indices, NDArray[np.int64]]]:
    """For each identity and shift, the matrix from the indices to the multiples of 1, s and t."""
    operators = []
    for loop, vector in product((0, 1), range(5)):
        terms: dict[Indices, NDArray[np.int64]] = {}
        for line, q in enumerate(MOMENTA):
            derivative = -2 * q[loop] * sum(q[k] * _scalar_products()[k, vector] for k in range(5))
            for (s, t, *lowered), weight in derivative.terms():
                shift = tuple((k == line) - int(power) for k, power in enumerate(lowered))
                matrix = terms.setdefault(shift, np.zeros((3, len(MOMENTA)), np.int64))
                matrix[int(s + 2 * t), line] += int(weight)
        operators.append(terms)
    return operators


def seeds(dots: int, numerators: int) -> Iterator[Indices]:
    """The integrals with a scale, and at most so many dots and powers of numerators."""
    for lines in product((False, True), repeat=LINES):
        if has_a_scale(sector := (*lines, False, False)):
            above, below = ([k for k, there in enumerate(sector) if there == side] for side in (False, True))
            for up in combinations_with_replacement([-1, *below], dots):
                for down in combinations_with_replacement([-1, *above], numerators):
                    yield tuple(there + up.count(k) - down.count(k) for k, there in enumerate(sector))


def name(indices: Iterable[int]) -> str:
    return f"dbox[{','.join(map(str, indices))}]"


def identities(dots: int, numerators: int) -> Iterator[str]:
    """The text of each equation, with the empty line after it."""

    # Indices are the bytes of one integer, so that a shift is one addition.
    def packed(indices: Indices) -> int:
        return sum(index << 8 * place for place, index in enumerate(indices))

    @cache
    def integral(number: int) -> str:
        indices = [byte - 128 for byte in number.to_bytes(len(MOMENTA), "little")]
        return name(indices) if has_a_scale(tuple(index > 0 for index in indices)) else ""

    shifts = [(k, shift) for k, operator in enumerate(_operators()) for shift in operator]
    weights = np.array([_operators()[k][shift] for k, shift in shifts])
    # The divergence of a loop momentum is d.
    terms = [(k, packed(shift), k in (0, 6) and not any(shift)) for k, shift in shifts]
    for a in seeds(dots, numerators):
        seed, equations = packed(tuple(index + 128 for index in a)), [""] * 10
        for (k, shift, d), (one, s, t) in zip(terms, (weights @ a).tolist(), strict=True):
            if (d or one or s or t) and (unknown := integral(seed + shift)):
                equations[k] += f"{unknown}*({_linear(d, one, s, t)})\n"
        yield from (f"{equation}\n" for equation in equations if equation)


@cache
def _linear(d: bool, one: int, s: int, t: int) -> str:
    terms = (f"{weight:+}{factor}" for weight, factor in ((s, "*s"), (t, "*t"), (one, "")) if weight)
    return (("d" if d else "") + "".join(terms)).removeprefix("+")
