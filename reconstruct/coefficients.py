"""Lifting many coefficients to Q, each as soon as the primes so far determine it."""

import math
from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from .errors import Unlucky, UnluckyPrime
from .field import vector
from .field.vector import Residues
from .lifting import candidates
from .polynomial import Exponents, Polynomial

# Coefficients from which a common denominator is guessed.
_SAMPLE = 7
# Euclid's algorithm offers a false fraction at each of its steps, so it needs a wider margin.
_EUCLID_BITS = 6
# Failures of Euclid's algorithm, beyond one for each success, after which the next prime is awaited.
_PATIENCE = 24


class Coefficients:
    """Fractions known modulo some primes. One is believed when it is `margin` bits smaller than they allow.

    Nothing here is final: the finished function is checked in a fresh prime.
    """

    def __init__(self, image: Residues, prime: int, margin: int) -> None:
        self.margin = margin
        self.known = np.zeros(len(image), bool)
        self.numerators: NDArray[Any] = np.zeros(len(image), object)
        self.denominators: NDArray[Any] = np.ones(len(image), object)
        self._modulus = prime
        self._residues: NDArray[Any] = image  # of the unknown ones; Python integers after the first prime
        self._shared = 1
        self._lift()

    @property
    def complete(self) -> bool:
        return not len(self._residues)

    def image(self, p: int) -> Residues:
        """The known coefficients modulo p, and 0 for the others."""
        denominators = (self.denominators % p).astype(np.uint64)
        if not denominators.all():
            raise UnluckyPrime("the prime divides a denominator")
        return vector.multiply((self.numerators % p).astype(np.uint64), vector.inverse(denominators, p), p)

    def add(self, image: Residues, p: int) -> None:
        """Take all the coefficients modulo one more prime."""
        if not self.complete:
            old = self._residues.astype(object)
            step = (image[~self.known].astype(object) - old) * pow(self._modulus, -1, p) % p
            self._residues = old + step * self._modulus
            self._modulus *= p
            self._lift()

    def _lift(self) -> None:
        """Most coefficients are small integers over one denominator; the rest are lifted one by one."""
        shared = self._shared
        scaled, small = self._times(shared, self.margin)
        for _ in range(8):
            if small.all() or (factor := self._common_denominator(scaled[~small])) is None:
                break
            shared *= factor
            scaled, small = self._times(shared, self.margin)
        # Each coefficient that is too large has its own chance to look small.
        margin = self.margin + int((~small).sum()).bit_length()
        scaled, small = self._times(shared, margin)
        numerators, denominators = scaled.astype(object), np.full(len(scaled), shared, object)
        credit = _PATIENCE
        for index in np.flatnonzero(~small).tolist():
            for guess in dict.fromkeys((1, shared)):
                if fraction := self._fraction(int(self._residues[index]) * guess, margin):
                    numerators[index], denominators[index] = fraction[0], fraction[1] * guess
                    small[index] = True
                    break
            credit += 1 if small[index] else -1
            if not credit:
                break
        places = np.flatnonzero(~self.known)[small]
        self.numerators[places], self.denominators[places] = numerators[small], denominators[small]
        self.known[places] = True
        self._residues = self._residues[~small]
        # A denominator that has swallowed unrelated ones would only hinder the next prime.
        self._shared = shared if shared**2 < self._modulus or 2 * small.sum() > len(small) else 1

    def _times(self, factor: int, margin: int) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """The residues times a factor, with signs, and which of them are small."""
        modulus = self._modulus
        if self._residues.dtype == object:
            scaled = self._residues * factor % modulus
        else:
            scaled = vector.multiply(self._residues, factor % modulus, modulus).view(np.int64)
        scaled = np.where(scaled > modulus // 2, scaled - modulus, scaled)
        return scaled, np.asarray(abs(scaled) <= modulus >> margin, bool)

    def _fraction(self, residue: int, margin: int) -> tuple[int, int] | None:
        return small_fraction(residue % self._modulus, self._modulus, margin + _EUCLID_BITS)

    def _common_denominator(self, residues: NDArray[Any]) -> int | None:
        """A number whose products with the first few residues are all small.

        Alone, n/d needs a modulus of the size of n·d. Lattice reduction of k of them needs n·d^(1/k).
        """
        sample = residues[:: max(1, len(residues) // _SAMPLE)][:_SAMPLE].tolist()
        if fraction := self._fraction(sample[0], self.margin):
            return fraction[1] if fraction[1] > 1 else None
        modulus, count = self._modulus, len(sample)
        basis = [[1, *sample]] + [[modulus * (i == j) for j in range(-1, count)] for i in range(count)]
        shortest = [abs(int(entry)) for entry in fmpz_mat(basis).lll().tolist()[0]]
        convincing = (2 * max(shortest)) ** (count + 1) << self.margin < modulus**count
        return shortest[0] if convincing and math.gcd(shortest[0], modulus) == 1 else None


def small_fraction(residue: int, modulus: int, margin: int) -> tuple[int, int] | None:
    """A numerator and a positive denominator that leave `margin` bits of the modulus unused."""
    for numerator, denominator in candidates(residue, modulus, margin):
        common = math.gcd(numerator, denominator) * (1 if denominator > 0 else -1)
        if math.gcd(denominator // common, modulus) == 1:
            return numerator // common, denominator // common
    return None


class Terms(Coefficients):
    """A polynomial up to a constant factor, which may be large and is lifted apart from it."""

    def __init__(self, exponents: Exponents, image: Residues, prime: int, margin: int) -> None:
        if not len(image):
            raise Unlucky("a factor vanishes in one prime")
        self.exponents = exponents
        unit = int(image[_typical(image, prime, margin)])
        super().__init__(vector.multiply(image, pow(unit, -1, prime), prime), prime, margin)

    def polynomial(self) -> Polynomial:
        denominators = set(self.denominators.tolist())
        if len(denominators) == 1:
            return Polynomial(self.exponents, self.numerators.tolist())
        common = math.lcm(*denominators)
        return Polynomial(self.exponents, (self.numerators * (common // self.denominators)).tolist())


def _typical(image: Residues, p: int, margin: int) -> int:
    """The place of a coefficient to scale to 1. Dividing by one that is unusually large makes all large."""
    places = range(0, len(image), max(1, len(image) // _SAMPLE))
    for i in places:
        inverse = pow(int(image[i]), -1, p)
        if any(small_fraction(int(image[j]) * inverse % p, p, margin) for j in places if j > i):
            return i
    return 0
