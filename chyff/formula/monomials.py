"""A local numerator multiplied out: a flat sum of monomials in independent dot products.

With the legs in the numerator's order (1, …, n), momentum conservation removes k_n, k_1·k_{n-1} and ε_n·k_1.
The half ladder L(1,…,n) holds none of those, so it gains no term by it.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from chyff.errors import InputError, LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import ZERO, Atom, Formula, Local, Mandelstam, Product, Sum, atoms, polarization_atom
from chyff.kinematics.invariants import Kinematics, Pair, Scalar, Word

# A half ladder of nine legs has 674,964 monomials, and takes about 1 GB to multiply out.
MAX_MONOMIALS = 3_000_000
MAX_NINE_LEG_LADDERS = 4


def monomials(formula: Formula, order: Word) -> Formula:
    legs = len(order)
    if legs > 8 and len({atom for atom in atoms(formula) if isinstance(atom, Local)}) > MAX_NINE_LEG_LADDERS:
        raise LimitError(
            f"at nine legs, a graph expands if it is at most {MAX_NINE_LEG_LADDERS} half ladders"
        )
    labels = range(1, legs + 1)
    # The polarisations come first, so that terms with the same ones stand together.
    pairs = {"ee": combinations(labels, 2), "ek": permutations(labels, 2), "kk": combinations(labels, 2)}
    keys = [(table, pair) for table in pairs for pair in pairs[table]]
    ring = fmpq_mpoly_ctx.get([f"x{k}" for k in range(len(keys))])
    x = dict(zip(keys, ring.gens(), strict=True))
    free = Kinematics(legs, **{name: {pair: x[t, pair] for t, pair in keys if t == name} for name in pairs})
    # Conservation comes last, when most terms of a sum of half ladders have met or cancelled.
    polynomial = _Polynomials(free.relabelled([order.index(leg) + 1 for leg in labels]))(formula)
    degrees = dict(zip(keys, polynomial.degrees(), strict=True))
    for key, value in _relations(free):
        if degrees[key] > 0:
            polynomial = _substituted(polynomial, x[key], value)
            degrees = dict(zip(keys, polynomial.degrees(), strict=True))
    return _flat(polynomial, [_atom(table, order[i - 1], order[j - 1]) for table, (i, j) in keys])


def _relations(free: Kinematics) -> Iterator[tuple[tuple[str, Pair], Scalar]]:
    """Each dependent product, in terms of those that are independent or come later."""
    n, inner = free.legs, range(1, free.legs)
    for i in inner:
        yield ("ek", (i, n)), -sum(free.ek(i, j) for j in inner)
        yield ("kk", (i, n)), -sum(free.kk(i, j) for j in inner)
    yield ("ek", (n, 1)), -sum(free.ek(n, j) for j in inner[1:])
    yield ("kk", (1, n - 1)), free.kk(1, n - 1) - free.s(inner)


def _substituted(polynomial: fmpq_mpoly, variable: fmpq_mpoly, value: fmpq_mpoly) -> fmpq_mpoly:
    slices = []
    while polynomial:
        polynomial, lowest = divmod(polynomial, variable)
        slices.append(lowest)
    for coefficient in reversed(slices):
        polynomial = _checked(polynomial * value + coefficient)
    return polynomial


def _atom(table: str, i: int, j: int) -> Atom:
    if table == "ek":
        return polarization_atom(table, i, j)
    return (
        Mandelstam((min(i, j), max(i, j)))
        if table == "kk"
        else polarization_atom(table, min(i, j), max(i, j))
    )


class _Polynomials(Evaluator):
    """It keeps no half ladder, since each is large, and refuses what only a damaged file would hold."""

    def power(self, base: Formula, exponent: int) -> fmpq_mpoly:
        if exponent < 0:
            raise InputError("a local numerator has no denominator, but this formula has one")
        if exponent > 1 and len(self.power(base, 1)) ** min(exponent, 30) > MAX_MONOMIALS:
            raise _too_large()
        if isinstance(base, Local) and exponent == 1:
            return Evaluator(self.kinematics)(base)
        return _checked(super().power(base, exponent))


def _checked(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    if len(polynomial) > MAX_MONOMIALS:
        raise _too_large()
    return polynomial


def _flat(polynomial: fmpq_mpoly, names: list[Atom]) -> Formula:
    """From FLINT's text, which is ten times as quick as its tuples of a hundred exponents a term."""
    if not _checked(polynomial):
        return ZERO

    factor = {
        (f"x{k}^{exponent}" if exponent > 1 else f"x{k}"): (name, exponent)
        for k, (name, degree) in enumerate(zip(names, polynomial.degrees(), strict=True))
        for exponent in range(1, int(degree) + 1)
    }.__getitem__
    number = cache(Fraction)
    terms: list[Formula] = []
    for term in str(polynomial).replace(" - ", " + -").replace("-x", "-1*x").split(" + "):
        texts = term.split("*")
        constant = number("1" if term[0] == "x" else texts.pop(0))
        terms.append(Product(constant, tuple(map(factor, texts))))
    return Sum(tuple(terms)) if len(terms) > 1 else terms[0]


def _too_large() -> LimitError:
    return LimitError(f"the expansion has more than {MAX_MONOMIALS:,} monomials")
