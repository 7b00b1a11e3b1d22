"""A basis of linear forms in which a polynomial has few terms."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

# The search stops after substituting into this many terms in all, which takes a fraction of a second.
_BUDGET = 400_000


def fewest_terms(
    polynomial: fmpq_mpoly,
    forms: Sequence[Sequence[int]],
    denominator: int,
    basis: list[int],
    hints: Sequence[int],
) -> tuple[fmpq_mpoly, list[int]]:
    """The polynomial in new variables, and which of the forms those are.

    Each form is a row of coefficients over `denominator`, and the present variables are the forms in
    `basis`. A numerator is short in the invariants of its denominator, so the hints are tried together
    first. Then one variable at a time is traded for another form, while that leaves fewer terms.
    """
    state = _Basis(polynomial, [[fmpq(c, denominator) for c in row] for row in forms], basis)
    hinted = state
    for form in hints:
        places = [k for k in hinted.support(form) if hinted.chosen[k] not in hints]
        if places:
            hinted = hinted.traded(
                *min(((form, k, hinted.substituted(form, k)) for k in places), key=lambda t: len(t[2]))
            )
    if len(hinted.polynomial) < len(polynomial):
        state = hinted

    spent = failures = form = 0
    while failures < len(forms) and spent < _BUDGET and len(state.polynomial) > 1:
        failures += 1
        for k in state.support(form):
            if state.chosen[k] != form and len(state.slices(k)) > 1:
                trial = state.substituted(form, k)
                spent += len(trial)
                if len(trial) < len(state.polynomial):
                    state, failures = state.traded(form, k, trial), 0
                    break
        form = (form + 1) % len(forms)
    return state.polynomial, state.chosen


class _Basis:
    def __init__(self, polynomial: fmpq_mpoly, forms: list[list[fmpq]], chosen: list[int]) -> None:
        self.polynomial, self.forms, self.chosen = polynomial, forms, chosen
        self._variables = polynomial.context().gens()
        self._slices: dict[int, list[fmpq_mpoly]] = {}
        self._linear: dict[int, fmpq_mpoly] = {}

    def support(self, form: int) -> list[int]:
        return [k for k, c in enumerate(self.forms[form]) if c]

    def slices(self, k: int) -> list[fmpq_mpoly]:
        """The coefficients of the powers of variable k, the highest first."""
        if k not in self._slices:
            rest, slices = self.polynomial, []
            while rest:
                rest, lowest = divmod(rest, self._variables[k])
                slices.append(lowest)
            self._slices[k] = slices[::-1]
        return self._slices[k]

    def substituted(self, form: int, k: int) -> fmpq_mpoly:
        """The polynomial when this form takes the place of variable k, by Horner's rule."""
        row, x = self.forms[form], self._variables
        if form not in self._linear:
            self._linear[form] = sum((x[j] * row[j] for j in self.support(form)), x[k] * 0)
        old = x[k] + (x[k] - self._linear[form]) / row[k]
        value, *lower = self.slices(k)
        for coefficient in lower:
            value = value * old + coefficient
        return value

    def traded(self, form: int, k: int, polynomial: fmpq_mpoly) -> _Basis:
        pivot, support = self.forms[form], self.support(form)

        def moved(row: list[fmpq]) -> list[fmpq]:
            if not row[k]:
                return row
            ratio, new = row[k] / pivot[k], list(row)
            for j in support:
                new[j] -= ratio * pivot[j]
            new[k] = ratio
            return new

        return _Basis(
            polynomial, list(map(moved, self.forms)), [*self.chosen[:k], form, *self.chosen[k + 1 :]]
        )
