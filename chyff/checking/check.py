"""Whether someone's BCJ numerator gives the amplitudes: A(β) = Σ_α m(β|1,α,n) N(1,α,n)."""

from __future__ import annotations

import hashlib
import os
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import permutations
from math import factorial
from numbers import Integral

from flint import nmod, nmod_mat, nmod_poly

from chyff.checking.comparison.candidate import Candidate
from chyff.checking.comparison.factors import constant_ratio, overall_coupling, uneven
from chyff.checking.comparison.outcome import EQUAL, Comparison, different, proportional
from chyff.checking.comparison.tape import DividesByZero
from chyff.checking.properties import Properties, random_point
from chyff.errors import InputError, LimitError
from chyff.independent import berends_giele, half_ladders
from chyff.kinematics.invariants import Kinematics, Word
from chyff.kinematics.sampling import generator
from chyff.kinematics.scalars import whole_number
from chyff.numerators import numerator_theory
from chyff.numerators.graphs import graph_text, half_ladder
from chyff.reading.text import read_text
from chyff.results import storage
from chyff.theories.theory import Theory
from reconstruct import random_prime

MAX_LEGS = 9
"""The formula is evaluated in each order that shares a graph with 1, …, n: 1,806 of them at nine legs."""

# Arrays multiply three times as fast below 2^50. A wrong formula of degree d passes once in (2^49/d)².
_PRIME_BITS = 50
_PRIMES = 2
# A denominator that vanishes in this many random primes, each with its own point, is zero.
_ATTEMPTS = 3


@dataclass(frozen=True, repr=False)
class NumeratorCheck:
    """What `check_numerator` found. It is true only if the numerator is valid as it stands.

    `basis` is "ddm" if the sum over the (n-2)! orders (1,α,n) of Del Duca, Dixon and Maltoni gives the
    amplitudes, and "minimal" if that over the (n-3)! orders (1,α,n-1,n) does, at least up to `factor`,
    `coupling` or `convention`, which are those of a `Comparison`. Otherwise it is None.

    >>> found = check_numerator(4, "-2*k1.k2*(k1+k2).k3", theory="nlsm")
    >>> bool(found), found.basis, found.factor, found.local
    (False, 'ddm', Fraction(2, 1), True)
    """

    valid: bool
    basis: str | None
    local: bool
    """Whether it is a polynomial in the dot products, once momentum is conserved."""
    gauge_invariant: bool
    """Whether it is so in every leg."""
    gauge_invariant_legs: tuple[int, ...]
    crossing_symmetric: bool
    """Whether relabelling all n legs gives every half ladder, and every Jacobi identity then holds."""
    factor: Fraction | None
    convention: bool
    convention_factor: Fraction | None
    coupling: str | None
    finding: str

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return self.finding

    def __repr__(self) -> str:
        return f"<NumeratorCheck: {self.finding.splitlines()[0]}>"


def check_numerator(
    legs: int, expression: object, theory: str | None = None, *, seed: int = 0
) -> NumeratorCheck:
    """Whether a formula is a valid BCJ numerator in any gauge, to nine legs. `theory` is as in `numerator`.

    The formula is that of the half ladder (1, …, n). It is relabelled over the orders α of 2..n-1, and over
    the minimal basis. It is valid if either gives A(β) = Σ_α m(β|1,α,n) N(1,α,n) at random modular points,
    with the amplitudes A and m from Berends-Giele recursion. If it is not valid, the finding says whether its
    nested commutator is, as it is for a numerator in the trace basis.

    `expression` is anything that `compare` reads, or the Path of a file. Numerators that are no relabellings
    of one formula go in a mapping from each order of a basis to its formula, or in text that has a
    statement `N(1,3,2,4) = …;` for each. Raises InputError if a formula cannot be read or divides by zero.

    >>> import chyff
    >>> print(check_numerator(5, chyff.numerator(5)))
    valid: it gives the yang-mills amplitudes
    basis: minimal, the 2 orders that start with 1 and end with 4,5
    local: no
    gauge invariant: yes
    crossing symmetric: no
    >>> check_numerator(4, "e1.F2.F3.e4")
    <NumeratorCheck: not valid: it does not give the yang-mills amplitudes>
    """
    if not isinstance(legs, Integral) or legs < 4:
        raise InputError(f"the number of legs must be an integer from 4 to {MAX_LEGS}, not {legs!r}")
    if legs > MAX_LEGS:
        raise LimitError(f"numerators can be checked to {MAX_LEGS} legs, not {legs}")
    own = numerator_theory(theory)
    if isinstance(expression, os.PathLike):
        expression = read_text(expression, max_bytes=storage.MAX_BYTES)
    candidate = Candidate(int(legs), expression)
    # The primes depend on the text, so that its numbers cannot be made of them.
    text = expression if isinstance(expression, str) else ""
    digest = hashlib.sha256(text.encode(errors="replace")).digest()
    sums = AmplitudeSums(candidate, own, generator(whole_number(seed, "seed"), digest).getrandbits(128))
    basis, outcome, scale = sums.outcome()

    properties = Properties(candidate, scale, sums.primes[0], generator(sums.seed, "properties"))
    try:
        local, invariant = properties.local(), properties.gauge_invariant_legs()
    except ZeroDivisionError as error:
        raise _pole(error) from None
    try:
        symmetric = properties.crossing_symmetric()
    except ZeroDivisionError:
        symmetric = False
    gauge = "yes" if len(invariant) == legs else "no"
    if 0 < len(invariant) < legs:
        gauge += f", only in leg{'s' * (len(invariant) > 1)} {','.join(map(str, invariant))}"
    lines = [
        _verdict(outcome, own) if basis else _refutation(outcome, candidate, own, sums.seed),
        *([f"basis: {_described(basis, legs)}"] if basis else []),
        f"local: {'yes' if local else 'no'}",
        f"gauge invariant: {gauge}",
        f"crossing symmetric: {'yes' if symmetric else 'no'}",
    ]
    return NumeratorCheck(
        valid=outcome.equal,
        basis=basis,
        local=local,
        gauge_invariant=len(invariant) == legs,
        gauge_invariant_legs=invariant,
        crossing_symmetric=symmetric,
        factor=outcome.factor,
        convention=outcome.convention,
        convention_factor=outcome.convention_factor,
        coupling=outcome.coupling,
        finding="\n".join(lines),
    )


class AmplitudeSums:
    """Both sides of A(β) = Σ m(β|1,α,n) N(1,α,n). A point is named by a prime and a number.

    For one formula, β = (1, …, n) is enough: relabelling that identity gives it for a basis of orders.
    """

    # A numerator of the minimal basis gives n - 2 times the amplitude in the other, so it comes first.
    single_bases: tuple[str, ...] = ("minimal", "ddm")

    def __init__(self, candidate: Candidate, theory: Theory, seed: int) -> None:
        assert theory.ladders is not None
        self._candidate, self._amplitude, self.seed = candidate, theory.ladders.independent_amplitude, seed
        legs, single = candidate.legs, len(candidate.orders) == 1
        inner = range(2, legs - 1)
        self._colours = [(1, *beta, legs - 1, legs) for beta in ([inner] if single else permutations(inner))]
        self._bases = self.single_bases if single else ("minimal" if candidate.minimal else "ddm",)
        self._place, self._sums = cache(self._new_place), cache(self._new_sums)
        self.primes = self._good_primes()

    def outcome(self) -> tuple[str | None, Comparison, int]:
        """The basis, how the candidate compares with a valid numerator in it, and the scale of its s."""
        notation, prime = self._candidate.notation, self.primes[0]

        def sums(couplings: Mapping[str, int]) -> list[nmod_poly]:
            return [value for side in self._new_sums(prime, 0, 1, couplings).values() for value in side]

        coupling = overall_coupling(notation.couplings, sums, prime, generator(self.seed, "coupling"))
        if coupling is None:
            return None, different(uneven(notation.couplings)), 1
        if not coupling and (basis := self.valid_basis()):
            return basis, EQUAL, 1
        found = []
        for basis in self._bases:
            as_written, doubled = (
                constant_ratio(partial(self._ratio, basis, scale), self.primes, self.seed)
                if scale == 1 or notation.tape.has_mandelstams
                else None
                for scale in (1, 2)
            )
            if as_written or doubled:
                outcome = proportional(as_written, doubled, "expression", coupling, "valid numerator")
                found.append((basis, outcome, 1 if as_written else 2))
        exact = (item for item in found if 1 in (item[1].factor, item[1].convention_factor))
        reason = "its decimals were read as exact" if notation.has_decimals else ""
        return next(exact, found[0] if found else (None, different(reason), 1))

    def valid_basis(self) -> str | None:
        def holds(basis: str, prime: int) -> bool:
            sides = zip(self._sums(prime, 0, 1)[basis], self._place(prime, 0)[1], strict=True)
            return not any(theirs - ours for theirs, ours in sides)

        return next((b for b in self._bases[::-1] if all(holds(b, prime) for prime in self.primes)), None)

    def _good_primes(self) -> list[int]:
        rng, failures = generator(self.seed, "primes"), 0
        primes: list[int] = []
        while len(primes) < _PRIMES:
            prime = random_prime(rng, _PRIME_BITS)
            try:
                self._sums(prime, 0, 1)
            except ZeroDivisionError as error:
                failures += 1
                if failures == _ATTEMPTS:
                    raise _pole(error) from None
            else:
                primes.append(prime)
        return primes

    def _ratio(self, basis: str, scale: int, prime: int, point: int) -> nmod_poly | None:
        pairs = list(zip(self._place(prime, point)[1], self._sums(prime, point, scale)[basis], strict=True))
        ratio = next((theirs * (1 / ours) for ours, theirs in pairs if ours), None)
        return None if ratio is None or any(theirs - ratio * ours for ours, theirs in pairs) else ratio

    def _new_place(self, prime: int, number: int) -> tuple[Kinematics, list[nmod], dict[Word, list[nmod]]]:
        """The point, its amplitudes, and the m(β|order) of each order that contributes."""
        legs, orders = self._candidate.legs, self._candidate.orders
        point = random_point(legs, prime, generator(self.seed, "point", prime, number))
        scalars, single = berends_giele.ScalarCurrents(point), len(orders) == 1
        ladders = [(1, *alpha, legs) for alpha in permutations(range(2, legs))] if single else orders
        weights = {order: [scalars.amplitude(beta, order) for beta in self._colours] for order in ladders}
        amplitudes = [self._amplitude(point, beta) for beta in self._colours]
        return point, amplitudes, {order: row for order, row in weights.items() if any(row) or not single}

    def _new_sums(
        self, prime: int, number: int, scale: int, couplings: Mapping[str, int] = {}
    ) -> dict[str, list[nmod_poly]]:
        candidate, (point, _, weights) = self._candidate, self._place(prime, number)
        orders, legs = list(weights), candidate.legs
        if len(candidate.orders) == 1:
            table = candidate.ladder([(point, order) for order in orders], scale, couplings).T
        else:
            table = candidate.values(orders, [(point, tuple(range(1, legs + 1)))], scale, couplings)[..., 0]
        sums = {}
        for basis in self._bases:
            kept = [k for k, order in enumerate(orders) if basis == "ddm" or order[-2] == legs - 1]
            propagators = nmod_mat([weights[orders[k]] for k in kept], prime).transpose()
            sums[basis] = [
                nmod_poly(row, prime)
                for row in (propagators * nmod_mat(table[kept].tolist(), prime)).tolist()
            ]
        return sums


class CommutatorSums(AmplitudeSums):
    """The same for the nested commutator [[1,2],…,n-1] of one formula, in the basis of all (n-2)! orders."""

    single_bases = ("ddm",)

    def _new_place(self, prime: int, number: int) -> tuple[Kinematics, list[nmod], dict[Word, list[nmod]]]:
        point, amplitudes, ladders = super()._new_place(prime, number)
        legs, weights = self._candidate.legs, defaultdict[Word, nmod](lambda: point.zero)
        words = half_ladders.commutator(half_ladder(legs))
        for order, [weight] in ladders.items():
            for sign, word in words:
                weights[(*(order[leg - 1] for leg in word), legs)] += weight * sign
        return point, amplitudes, {order: [weight] for order, weight in weights.items() if weight}


def _verdict(outcome: Comparison, theory: Theory) -> str:
    if outcome:
        return f"valid: it gives the {theory.name} amplitudes"
    return f"not valid as it stands: {outcome}"


def _refutation(outcome: Comparison, candidate: Candidate, theory: Theory, seed: int) -> str:
    """The verdict where no basis serves. The formula may still be a numerator in the trace basis."""
    if len(candidate.orders) == 1:
        with suppress(InputError):  # it may have a pole in an order that only the commutator needs
            basis, nested, _ = CommutatorSums(candidate, theory, seed).outcome()
            if basis:
                verdict = "is valid" if nested else f"is nearly valid: {nested}"
                return (
                    "not valid as it stands: it is in the trace basis, and its nested commutator "
                    f"{graph_text(half_ladder(candidate.legs))} {verdict}"
                )
    reason = outcome.finding.removeprefix("different: ")
    return f"not valid: it does not give the {theory.name} amplitudes" + (f" ({reason})" if reason else "")


def _described(basis: str, legs: int) -> str:
    if basis == "ddm":
        return (
            f"Del Duca-Dixon-Maltoni, the {factorial(legs - 2)} orders that start with 1 and end with {legs}"
        )
    if legs == 4:
        return "minimal, the one order 1,2,3,4"
    return f"minimal, the {factorial(legs - 3)} orders that start with 1 and end with {legs - 1},{legs}"


def _pole(error: ZeroDivisionError) -> InputError:
    place = f"{error}: " if isinstance(error, DividesByZero) and str(error) else ""
    return InputError(f"{place}the expression divides by zero, once momentum is conserved")
