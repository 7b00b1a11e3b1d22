"""From residues modulo several primes back to fractions."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction


class Remainders:
    """Chinese remaindering for a fixed list of distinct primes."""

    def __init__(self, primes: Sequence[int]) -> None:
        self.modulus = math.prod(primes)
        self._weights = [(rest := self.modulus // p) * pow(rest % p, -1, p) for p in primes]

    def combine(self, residues: Sequence[int]) -> int:
        return sum(map(int.__mul__, residues, self._weights)) % self.modulus


def candidates(residue: int, modulus: int, margin: int) -> Iterator[tuple[int, int]]:
    """Pairs (n, d) with n ≡ d·residue and |n·d| < modulus/2^margin, in order of growing |d|.

    These are the steps of Euclid's algorithm that come before a large quotient (Monagan's maximal
    quotient rule), so the numerator and the denominator may be of any two sizes. If a prime gave a wrong
    residue, it appears as a common factor of n and d, and the fraction is still right.
    """
    if residue == 0:
        yield 0, 1
    threshold = 1 << margin
    previous, current, previous_factor, factor = modulus, residue, 0, 1
    while current:
        quotient, remainder = divmod(previous, current)
        if quotient >= threshold:
            yield current, factor
        previous, current = current, remainder
        previous_factor, factor = factor, previous_factor - quotient * factor


def lift(
    residue: int, modulus: int, margin: int, shared: int, accept: Callable[[int, int], bool]
) -> Fraction | None:
    """The first candidate that `accept` confirms. `shared` is a guess at most of its denominator."""
    for guess in dict.fromkeys((shared, 1)):
        if math.gcd(guess % modulus, modulus) == modulus:
            continue
        for numerator, denominator in candidates(residue * guess % modulus, modulus, margin):
            if accept(numerator, denominator * guess):
                return Fraction(numerator, denominator * guess)
    return None
