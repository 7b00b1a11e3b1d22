"""Both sides at random modular points, at which momentum is conserved."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache, partial
from math import isqrt
from typing import Any

from flint import nmod, nmod_poly

from chyff.checking.comparison.factors import constant_ratio, overall_coupling, uneven
from chyff.checking.comparison.fermions import FermionNotation, Sandwich
from chyff.checking.comparison.loops import InDimension, LoopNotation
from chyff.checking.comparison.notation import MASS, Notation
from chyff.checking.comparison.operations import Thing
from chyff.checking.comparison.outcome import EQUAL, Comparison, Constant, different, proportional
from chyff.checking.comparison.parsing import Parser
from chyff.checking.comparison.strings import StringNotation
from chyff.checking.comparison.tape import DividesByZero
from chyff.errors import InputError
from chyff.formula.evaluation import Arithmetic, Evaluator
from chyff.formula.nodes import Atom, Chain, Mandelstam, Symbol, Trace, atoms
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.kinematics.loop import with_random_loop
from chyff.kinematics.sampling import generator
from chyff.kinematics.scalars import whole_number
from chyff.lines import VECTORS
from chyff.results.result import Result
from chyff.subjects.record import ResultRecord
from reconstruct import random_prime

_PRIME_BITS = 62
# A sum of terms whose coefficients are all multiples of one prime must not pass for zero.
_PRIMES = 2
# A denominator that vanishes in this many random primes, each with its own point, is zero.
_ATTEMPTS = 3

Shape = tuple[int, int] | None


def compare(result: Result, other: object, *, seed: int = 0) -> Comparison:
    """Compare a result with a SymPy expression or matrix, the text of an expression, or another result.

    Both are evaluated at random points in two 62-bit primes, with massless momenta that sum to zero and
    transverse polarisations, in any dimension. If they differ, the outcome says whether it is by a constant
    (which may hold √2 and i), or because s_ij means 2 k_i·k_j in `other`. Text is read by a grammar
    and never run: it may be what SymPy, Mathematica, FeynCalc, FORM or chyff prints. An overall coupling
    such as g^2 is named like a constant. `seed` chooses the points.

    Raises InputError for an expression that cannot be read or that divides by zero, with the place in it.

    >>> import chyff
    >>> amplitude = chyff.amplitude(4, "biadjoint")
    >>> compare(amplitude, "-s13/(s12*s23)")
    <Comparison: equal>
    >>> compare(amplitude, "I/k1.k2 + I/k2.k3")
    <Comparison: different by a constant: expression = I * result>
    """
    if not isinstance(result, Result):
        raise InputError(f"the first argument of compare must be a Result, not {type(result).__name__}")
    sides = _Sides(result, other, whole_number(seed, "seed"))
    if (sides.shape or (1, 1)) != (_shape(result) or (1, 1)):
        return different(
            f"the result is {_described(_shape(result))}, and the {sides.noun} {_described(sides.shape)}"
        )
    primes = sides.good_primes()
    ours = [value for prime in primes for value in sides.ours(prime, 0)]
    theirs = [value for prime in primes for value in sides.theirs(prime, 0, 1)]
    if (coupling := sides.coupling(primes[0])) is None:
        return different(uneven(sides.notation.couplings))
    if not coupling and not any(a - b for a, b in zip(theirs, ours, strict=True)):
        return EQUAL
    if not any(ours):
        return different(f"the result is zero, and the {sides.noun} is not")
    as_written = sides.constant(primes, scale=1)
    doubled = sides.constant(primes, scale=2) if sides.notation.tape.has_mandelstams else None
    if as_written or doubled:
        return proportional(as_written, doubled, sides.noun, coupling)
    if not any(theirs):
        return different(f"the {sides.noun} is zero, and the result is not")
    reason = f"the {sides.noun} is not a constant times the result"
    if sides.notation.tape.has_mandelstams:
        reason += ", whether its s_ij means k_i.k_j or 2 k_i.k_j"
    return different(reason + " (its decimals were read as exact)" * sides.notation.has_decimals)


class _Sides:
    """A point is named by a prime and a number. `scale` multiplies each s of the other side."""

    def __init__(self, result: Result, other: Any, seed: int) -> None:
        self._result, self._other, self._seed = result, other, seed
        self._evaluator = cache(self._new_evaluator)
        self.theirs = cache(self._theirs)
        self._line = result.subject.line or VECTORS
        self._loop = any(side.subject.loop for side in (result, other) if isinstance(side, ResultRecord))
        self.notation = _notation(result)
        if isinstance(other, ResultRecord):
            if (other.subject.line or VECTORS).has_spinors != self._line.has_spinors:
                raise InputError("only one of the two results is for a fermion pair")
            if other.legs != result.legs:
                raise InputError(
                    f"the results have different numbers of legs: {result.legs} and {other.legs}"
                )
            self.noun, self.shape = "other result", _shape(other)
            self._parameters = sorted(_parameters(result) | _parameters(other))
        else:
            self.noun = "expression"
            self.shape, self._entries = self.notation.entries(read(other, self.notation))
            self._parameters = sorted(self.notation.parameters)

    def ours(self, prime: int, point: int) -> list[nmod]:
        return list(map(self._evaluator(prime, point), self._result.formulas))

    def good_primes(self) -> list[int]:
        """Primes at whose first point both sides are finite."""
        rng, failures = generator(self._seed, "compare"), 0
        primes: list[int] = []
        while len(primes) < _PRIMES:
            prime = random_prime(rng, _PRIME_BITS)
            try:
                self.ours(prime, 0)
                self.theirs(prime, 0, 1)
            except ZeroDivisionError as error:
                failures += 1
                if failures == _ATTEMPTS:
                    raise _pole(error, self._result.legs) from None
            else:
                primes.append(prime)
        return primes

    def constant(self, primes: Iterable[int], scale: int) -> Constant | None:
        """The other side divided by the result, if that is a constant other than 0."""
        usable = [prime for prime in primes if any(self.ours(prime, 0))]
        return constant_ratio(partial(self._ratio, scale=scale), usable, self._seed)

    def coupling(self, prime: int) -> str | None:
        values = partial(self._theirs, prime, 0, 1)
        return overall_coupling(self.notation.couplings, values, prime, generator(self._seed, "coupling"))

    def _ratio(self, prime: int, point: int, scale: int) -> Any:
        """The ratio that all entries have at this point, or None."""
        pairs = list(zip(self.ours(prime, point), self.theirs(prime, point, scale), strict=True))
        ratio = next((theirs * (1 / ours) for ours, theirs in pairs if ours), None)
        return None if ratio is None or any(theirs - ratio * ours for ours, theirs in pairs) else ratio

    def _theirs(self, prime: int, point: int, scale: int, couplings: Mapping[str, int] = {}) -> list[Any]:
        evaluate = self._evaluator(prime, point)
        if isinstance(self._other, ResultRecord):
            return [nmod_poly([evaluate(formula)], prime) for formula in self._other.formulas]

        # Typed products are those of the true momenta, of which two are massive if the result has a pair.
        mass = nmod(generator(self._seed, "mass", prime, point).randrange(prime), prime)
        here: Any = self._point(prime, point) if self.notation.massive else None
        mass = here.mass if self._line.has_spinors else mass
        typed = Evaluator(_Massive(here, mass)) if self.notation.massive else evaluate

        def atom(atom: Atom) -> nmod:
            if isinstance(atom, Sandwich):
                return atom.value(here)
            if isinstance(atom, Chain | Trace):
                return typed(atom)
            if self.notation.massive and atom == MASS:
                return mass
            if isinstance(atom, Symbol) and self._result.legs:
                return nmod(couplings.get(atom.name, 1), prime)
            return evaluate(atom) * (scale if isinstance(atom, Mandelstam) else 1)

        return self.notation.tape.evaluate(self._entries, prime, atom)

    def _new_evaluator(self, prime: int, point: int) -> Callable[[Any], nmod]:
        if self._loop:
            any_dimension = generator(self._seed, "dimension", prime, point).randrange(prime)
            dimension = self._result.subject.fields.get("dimension") or any_dimension
            return cache(InDimension(self._point(prime, point), dimension))
        if self._result.legs:
            return cache(Evaluator(self._point(prime, point)))
        rng = generator(self._seed, "compare", prime, point)
        symbols = {name: nmod(rng.randrange(prime), prime) for name in self._parameters}
        return cache(Arithmetic(nmod(1, prime), symbols))

    def _point(self, prime: int, point: int) -> Kinematics:
        rng, legs = generator(self._seed, "compare", prime, point), self._result.legs

        def draw(keys: Iterable[Any]) -> dict[Any, nmod]:
            return {key: nmod(rng.randrange(prime), prime) for key in keys}

        momenta, polarizations = draw(momentum_coordinates(legs)), draw(polarization_coordinates(legs))
        tables = Kinematics.from_coordinates(legs, [*momenta.values()], [*polarizations.values()]).tables
        # No result holds an ε_i·ε_i, but an expression may.
        squares = draw((leg, leg) for leg in range(1, legs + 1))
        whole = Kinematics(legs, tables["kk"], tables["ek"], {**tables["ee"], **squares})
        if self._loop:
            whole = with_random_loop(whole, lambda: nmod(rng.randrange(prime), prime))
        return self._line.independent(self._line.generic(whole))


class _Massive(Kinematics):
    """The products of the true momenta, from those in one more dimension."""

    def __init__(self, massless: Kinematics, mass: nmod) -> None:
        super().__init__(massless.legs, **massless.tables)
        self._square = mass * mass

    def kk(self, i: int, j: int) -> nmod:
        if {i, j} <= {1, self.legs}:
            return super().kk(i, j) + (self._square if i == j else -self._square)
        return super().kk(i, j)


def read(other: Any, notation: Notation) -> Thing:
    """Text, a number or a SymPy expression, put on the tape of the notation."""
    if isinstance(other, str):
        return Parser(notation).parse(other)
    if isinstance(other, int | Fraction) and not isinstance(other, bool):
        return Fraction(other)
    if any(str(kind.__module__).startswith("sympy.") for kind in type(other).__mro__):
        from chyff.checking.comparison.from_sympy import convert

        return convert(other, notation)
    raise InputError(
        f"cannot compare with {type(other).__name__}: "
        "give a SymPy expression or matrix, the text of an expression, or a Result"
    )


def _notation(result: Result) -> Notation:
    subject = result.subject
    if subject.terms:
        return StringNotation(result.legs)
    if subject.loop:
        return LoopNotation(result.legs)
    if subject.line is not None and subject.line.has_spinors:
        return FermionNotation(result.legs)
    return Notation(result.legs, _parameters(result), bool(subject.pair))


def _parameters(result: ResultRecord) -> set[str]:
    """Those of a local residue, with any that have cancelled from its formula."""
    if result.legs:
        return set()
    subject = result.subject
    named = set(re.findall("[A-Za-z][A-Za-z0-9]*", f"{subject.expression} {subject.ideal}"))
    held = {atom.name for formula in result.formulas for atom in atoms(formula) if isinstance(atom, Symbol)}
    return held | (named - set(subject.variables))


def _shape(result: ResultRecord) -> Shape:
    size = isqrt(len(result.formulas))
    return (size, size) if result.subject.kind == "matrix" else None


def _described(shape: Shape) -> str:
    return f"a {shape[0]} x {shape[1]} matrix" if shape else "a single formula"


def _pole(error: ZeroDivisionError, legs: int) -> InputError:
    place = f"{error}: " if isinstance(error, DividesByZero) and str(error) else ""
    which = "the expression" if isinstance(error, DividesByZero) else "a formula"
    return InputError(f"{place}{which} divides by zero" + (", once momentum is conserved" if legs else ""))
