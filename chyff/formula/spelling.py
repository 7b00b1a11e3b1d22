"""Writing a reconstructed function the way a paper would: in whichever invariants make it shortest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpz_mat

from chyff.formula.linear import Vectors, directions, first_occurrences, named_forms, unit_kinematics
from chyff.formula.nodes import Atom, Formula, Mandelstam, Product, product_of, sum_of
from chyff.kinematics.invariants import channel, channels, momentum_coordinates

# The search for a shorter basis costs about a hundred substitutions a step, so longer polynomials are left.
_MOST_TERMS_TO_SHORTEN = 3000


class Speller:
    """Spells polynomials whose variables are the s_I of `basis`.

    The first `vanishing` of the basis are zero and are not variables: a spelling may differ by them.
    """

    def __init__(self, legs: int, basis: Sequence[tuple[int, ...]] | None = None, vanishing: int = 0) -> None:
        self._legs = legs
        self._basis = list(basis or momentum_coordinates(legs))
        self._vanishing = vanishing
        self._spelled: dict[str, Formula] = {}

    def quotient(self, constant: Fraction, factors: Iterable[tuple[fmpq_mpoly, int]]) -> Formula:
        """constant × Π factor^exponent, the simplest factors first."""
        spelled = product_of(((self.polynomial(factor), exponent) for factor, exponent in factors), constant)
        if not isinstance(spelled, Product):
            return spelled
        return product_of(sorted(spelled.factors, key=_simplest), spelled.constant)

    def polynomial(self, polynomial: fmpq_mpoly) -> Formula:
        key = str(polynomial)
        if key not in self._spelled:
            self._spelled[key] = self._named(polynomial) or self._shortened(polynomial)
        return self._spelled[key]

    @cached_property
    def _forms(self) -> tuple[Vectors, int]:
        """The named forms in our variables, as integer rows over one denominator."""
        s = unit_kinematics(self._legs).s
        inverse, denominator = fmpz_mat([s(subset).tolist() for subset in self._basis]).inv().numer_denom()
        change = np.array([[int(entry) for entry in row] for row in inverse.tolist()], dtype=np.int64)
        return named_forms(self._legs)[1] @ change[:, self._vanishing :], int(denominator)

    @cached_property
    def _by_direction(self) -> dict[bytes, int]:
        return first_occurrences(self._forms[0])

    def _named(self, polynomial: fmpq_mpoly) -> Formula | None:
        terms = polynomial.to_dict()
        if any(sum(powers) != 1 or value.q != 1 or abs(value) > 2**31 for powers, value in terms.items()):
            return None
        vector = sum(np.array(powers, dtype=np.int64) * int(value) for powers, value in terms.items())
        index = self._by_direction.get(directions(np.array([vector])).tobytes())
        if index is None:
            return None
        rows, denominator = self._forms
        place = int(np.flatnonzero(vector)[0])
        scale = Fraction(int(vector[place]) * denominator, int(rows[index, place]))
        return product_of([(named_forms(self._legs)[0][index], 1)], scale)

    def _shortened(self, polynomial: fmpq_mpoly) -> Formula:
        """Trade one variable at a time for another s_I, as long as that leaves fewer terms."""
        context, (rows, denominator) = polynomial.context(), self._forms
        names: list[Atom] = [Mandelstam(channel(s, self._legs)) for s in self._basis[self._vanishing :]]
        gens = list(context.gens())
        others = {
            name: sum(
                (x * fmpq(int(c), denominator) for x, c in zip(gens, row, strict=True)), context.constant(0)
            )
            for name, row in zip(named_forms(self._legs)[0], rows[: len(channels(self._legs))], strict=False)
        }
        while 1 < len(polynomial) <= _MOST_TERMS_TO_SHORTEN:
            best = None
            used = polynomial.degrees()
            for name, form in others.items():
                for powers, value in form.to_dict().items() if len(form) > 1 else ():
                    k = powers.index(1)
                    if used[k]:
                        change = [*gens[:k], gens[k] + (gens[k] - form) / value, *gens[k + 1 :]]
                        trial = polynomial.compose(*change)
                        if len(trial) < len(best[0] if best else polynomial):
                            best = (trial, change, k, name)
            if best is None:
                break
            polynomial, change, k, names[k] = best
            others = {name: form.compose(*change) for name, form in others.items()}
        return polynomial_formula(polynomial, names)


def polynomial_formula(polynomial: fmpq_mpoly, names: Sequence[Atom]) -> Formula:
    """Term by term, with the content taken out so that the first term is positive."""
    ranks = sorted(range(len(names)), key=lambda k: _simplest((names[k], 1)))
    terms = [([int(powers[k]) for k in ranks], fraction(value)) for powers, value in polynomial.terms()]
    terms.sort(reverse=True)
    values = [value for _, value in terms]
    content = Fraction(gcd(*(v.numerator for v in values)), lcm(*(v.denominator for v in values)))
    content = content if values[0] > 0 else -content
    atoms = [names[k] for k in ranks]
    total = sum_of(product_of(zip(atoms, powers, strict=True), value / content) for powers, value in terms)
    return product_of([(total, 1)], content)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _simplest(factor: tuple[Formula, int]) -> tuple[int, int, object]:
    base = factor[0]
    if isinstance(base, Mandelstam):
        return 0, len(base.legs), base.legs
    return 1, len(getattr(base, "terms", ())), repr(base)
