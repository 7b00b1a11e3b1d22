"""The box on a line, where it is a rational function of one variable."""

import random
from collections.abc import Callable

import numpy as np
from flint import nmod_poly

from reconstruct.errors import NotRationalError, Unlucky, UnluckyPrime
from reconstruct.field import vector
from reconstruct.field.vector import ResidueArray
from reconstruct.multivariate.outputs import Output, Sample
from reconstruct.polynomial import IntegerPolynomial
from reconstruct.probing.prober import Prober
from reconstruct.univariate.fit import Fit, UnivariateFraction

# Singular points in a row after which a prime is given up: one that has never worked, and one that has.
_PATIENCE = 12, 100
# A line that is still open after so many points may be due to a box that answers at random.
_SUSPICIOUS_LENGTH = 128
# Unless the caller gives higher degrees, a function whose degrees add up to more counts as not rational.
MAX_DEGREE = 4096
# A formula is known to be rational. Its limit is one of time, which grows with the square of the degree.
MAX_FORMULA_DEGREE = 100_000


def spare_points(prime: int) -> int:
    """How many values beyond the necessary ones end a search. A mistake costs a retry, not the answer."""
    return 1 if prime.bit_length() >= 48 else 2


class LimitedBox:
    """A box that computes a formula has a `degree_limit` of its own, in place of MAX_DEGREE."""

    degree_limit: int | None = None


def formula_limit(box: object) -> int | None:
    return box.degree_limit if isinstance(box, LimitedBox) else None


def degrees_too_high(box: object, limit: int, of: str = "") -> NotRationalError:
    if formula_limit(box):
        cause = f"the degrees of the expression add up to more than {max(limit, MAX_FORMULA_DEGREE):,}"
    else:
        cause = f"the black box is not a rational function{of} whose degrees add up to at most {limit}"
    return NotRationalError(f"{cause}; if they are higher, give them as degrees=")


class ProbeLine:
    """Probes at origin + t·direction, for as many random t as anyone has needed."""

    def __init__(
        self, prober: Prober, prime: int, origin: ResidueArray, direction: ResidueArray, rng: random.Random
    ) -> None:
        self.prober, self.prime, self.rng = prober, prime, rng
        self.origin, self.direction = origin, direction
        self.parameters: list[int] = []
        self._values: list[ResidueArray] = []
        self._sample: Sample | None = None

    @classmethod
    def random(cls, prober: Prober, prime: int, rng: random.Random) -> "ProbeLine":
        origin, direction = vector.random_residues(rng, prime, 2, prober.variables)
        return cls(prober, prime, origin, direction, rng)

    def points(self, parameters: list[int]) -> ResidueArray:
        steps = vector.multiply(self.direction[:, None], np.array([parameters], np.uint64), self.prime)
        return vector.add(steps, self.origin[:, None], self.prime)

    def sample(self, count: int) -> Sample:
        """The probes so far, after making sure of at least `count` valid ones."""
        singular = 0
        while (missing := count - len(self.parameters)) > 0:
            drawn = dict.fromkeys(self.rng.randrange(1, self.prime) for _ in range(missing))
            known = set(self.parameters)
            parameters = [t for t in drawn if t not in known]
            if not parameters:
                continue
            batch = self.prober.probe(self.prime, self.points(parameters))
            singular = 0 if batch.valid.any() else singular + len(parameters)
            if singular >= _PATIENCE[self.prime in self.prober.good_primes]:
                raise UnluckyPrime("the black box is singular on a whole line")
            if not singular:
                self.parameters += [t for t, valid in zip(parameters, batch.valid, strict=True) if valid]
                self._values.append(batch.values[:, batch.valid])
        if self._sample is None or len(self._sample) < len(self.parameters):
            values = np.concatenate(self._values, axis=1)
            self._sample = Sample(self.prime, self.points(self.parameters), values)
        return self._sample

    def functions(
        self, rows: Callable[[Sample], ResidueArray], first: int, degree: int
    ) -> list[UnivariateFraction] | None:
        """Each of `rows` as a function of t, or None if its two degrees add up to more than `degree`.

        It starts with `first` probes. More come two at a time, so that they can run side by side, and on
        long lines a sixteenth more at a time, since an attempt costs the square of the length.
        """
        fit = Fit(self.prime, spare_points(self.prime))
        enough = degree + 1 + fit.spare
        count = min(first, enough)
        while True:
            sample = self.sample(count)
            done = len(fit.points)
            for t, row in zip(self.parameters[done:], rows(sample).T[done:], strict=True):
                fit.add(t, row)
            if fit.attempt():
                return fit.functions
            if len(sample) >= enough:
                return None
            if degree >= MAX_DEGREE and done < _SUSPICIOUS_LENGTH <= len(sample):
                self.prober.check_deterministic((self.prime, sample.points[:, :24], sample.values[:, :24]))
            count = min(len(sample) + max(2, len(sample) // 16), enough)

    def remainders(self, outputs: list[Output], first: int | None = None) -> list[UnivariateFraction]:
        """The remainders of some outputs as functions of t."""
        degree = max(sum(output.degrees) for output in outputs)
        functions = self.functions(lambda sample: sample.remainders(outputs), first or 2 * degree + 3, degree)
        if functions is None:
            raise Unlucky("the degrees on two lines differ")
        return functions

    def restrict(self, polynomial: IntegerPolynomial) -> nmod_poly:
        """A known polynomial as a function of t."""
        parameters = list(range(polynomial.degree + 1))
        values = polynomial.evaluate(self.points(parameters), self.prime)
        return interpolate(parameters, values.tolist(), self.prime)


def interpolate(points: list[int], values: list[int], p: int) -> nmod_poly:
    """Newton's interpolation."""
    result, vanishing = nmod_poly([], p), nmod_poly([1], p)
    for t, value in zip(points, values, strict=True):
        result += vanishing * ((value - result(t)) / vanishing(t))
        vanishing *= nmod_poly([-t, 1], p)
    return result


def sample_at(prober: Prober, prime: int, points: ResidueArray, rng: random.Random) -> Sample:
    """The box at points that cannot be replaced by others.

    Where the box is singular, the function need not be: its value is read from a line through the point.
    """
    batch = prober.probe(prime, points)
    length = 4
    for hole in np.flatnonzero(~batch.valid):
        line = ProbeLine(prober, prime, points[:, hole], vector.random_residues(rng, prime, len(points)), rng)
        functions = line.functions(lambda sample: sample.values, length, MAX_DEGREE - 1)
        if functions is None or any(denominator(0) == 0 for _, denominator in functions):
            raise Unlucky("a point of the interpolation lies on a pole")
        batch.values[:, hole] = [int(numerator(0) / denominator(0)) for numerator, denominator in functions]
        length = len(line.parameters)
    return Sample(prime, points, batch.values)


def random_sample(prober: Prober, prime: int, count: int, rng: random.Random) -> Sample:
    """The box at `count` independent random points at which it is not singular."""
    points, values = [], []
    singular = 0
    while count:
        drawn = vector.random_residues(rng, prime, prober.variables, count)
        batch = prober.probe(prime, drawn)
        singular = 0 if batch.valid.any() else singular + count
        if singular >= max(_PATIENCE[prime in prober.good_primes], count + 1):
            raise UnluckyPrime("the black box is singular at every point tried")
        if not singular:
            points.append(drawn[:, batch.valid])
            values.append(batch.values[:, batch.valid])
            count -= points[-1].shape[1]
    return Sample(prime, np.concatenate(points, axis=1), np.concatenate(values, axis=1))
