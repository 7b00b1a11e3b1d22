"""Exact fractions from a computation that can be run modulo any prime."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from fractions import Fraction

import numpy as np

from .errors import BudgetError, SingularError
from .field.primes import MAX_BITS, MIN_BITS, check_integer, generator, random_prime
from .field.vector import Residues
from .lifting import Remainders, common_denominator, lift, spread
from .scheduling import Progress
from .store import StoreLike
from .streams import Stream, distinct

# Each answer is confirmed modulo fresh primes with at least this many bits between them.
_CHECK_BITS = 48
# About one step of Euclid's algorithm in 2^8 then offers a false candidate to that check.
_MARGIN_BITS = 8
# A computation that has worked in some prime gets five times the patience.
_UNLUCKY_PRIMES_IN_A_ROW = 8


def rational_numbers(
    residues: Callable[[int], Sequence[int]],
    *,
    seed: int = 0,
    prime_bits: int = 50,
    max_primes: int = 1000,
    executor: Executor | None = None,
    store: StoreLike = None,
    progress: Progress | None = None,
) -> list[Fraction]:
    """The fractions whose images modulo a prime are `residues(prime)`.

    `residues` may raise ZeroDivisionError, and that prime is skipped. Each fraction is confirmed in a
    prime that played no part in finding it.

    >>> rational_numbers(lambda p: [3**80 * pow(7, -1, p), -2]) == [Fraction(3**80, 7), -2]
    True
    """
    check_integer("prime_bits", prime_bits, MIN_BITS, MAX_BITS)
    check_integer("max_primes", max_primes, 1, 2**prime_bits // 100)
    rng = generator(seed, "numbers")
    primes = distinct(lambda: random_prime(rng, prime_bits), max_primes)
    job = f"rational_numbers seed={seed:x} prime_bits={prime_bits}"
    stream = Stream(residues, None, job, f"reconstruct/numbers/{seed:x}", "primes")
    lifter = Lifter(prime_bits)
    unlucky = 0
    with stream.rows(primes, executor, store, progress) as images:
        while taken := images.take():
            prime, image = taken
            unlucky = unlucky + 1 if image is None else 0
            if unlucky == _UNLUCKY_PRIMES_IN_A_ROW * (5 if lifter.primes else 1):
                raise SingularError(f"the computation divides by zero in {unlucky} random primes in a row")
            if image is not None and lifter.add(prime, image):
                return lifter.fractions
    raise BudgetError(
        f"max_primes={max_primes} primes were not enough: the numbers are larger than "
        f"{max_primes * prime_bits} bits, or the residues are not those of fixed fractions"
    )


def check_primes(prime_bits: int) -> int:
    """How many fresh primes confirm an answer."""
    return -(-_CHECK_BITS // prime_bits)


class Lifter:
    """Lifts the numbers in order, so that a prime that is not the last costs one failed attempt."""

    def __init__(self, prime_bits: int) -> None:
        self.checks = check_primes(prime_bits)
        self.primes: list[int] = []
        self.images: list[Residues] = []
        self.fractions: list[Fraction] = []
        self.shared = 1
        self.next_attempt = self.next_guess = self.checks + 1

    def add(self, prime: int, image: Residues) -> bool:
        """Take one more prime, and say whether every number is now confirmed."""
        self.primes.append(prime)
        self.images.append(image)
        if len(self.primes) < self.next_attempt:
            return not len(image)
        # An attempt costs the square of the size, so the larger the numbers, the rarer the attempts.
        self.next_attempt = len(self.primes) + max(
            1, len(self.primes) // (50 if len(self.primes) < 200 else 8)
        )
        known, fresh = Remainders(self.primes[: -self.checks]), Remainders(self.primes[-self.checks :])
        table = np.array(self.images)
        for index in range(len(self.fractions), len(image)):
            column = table[:, index].tolist()
            check = fresh.combine(column[-self.checks :])

            def accept(numerator: int, denominator: int, check: int = check) -> bool:
                invertible = math.gcd(denominator % fresh.modulus, fresh.modulus) == 1
                return invertible and (numerator - denominator * check) % fresh.modulus == 0

            residue = known.combine(column[: -self.checks])
            fraction = lift(residue, known.modulus, _MARGIN_BITS, self.shared, accept)
            if fraction is None and (guess := self._guess_denominator(table[:, index:], known)):
                fraction = lift(residue, known.modulus, _MARGIN_BITS, guess, accept)
                self.shared = guess if fraction else self.shared
            if fraction is None:
                return False
            self.fractions.append(fraction)
            if self.shared % fraction.denominator:
                self.shared = math.lcm(self.shared, fraction.denominator)
                if self.shared > known.modulus:
                    self.shared = fraction.denominator
        return True

    def _guess_denominator(self, table: Residues, known: Remainders) -> int | None:
        """A denominator shared by the first column and some others, which saves up to half the primes."""
        table = table[: -self.checks, table.any(axis=0)]
        if table.shape[1] < 3 or len(self.primes) < self.next_guess:
            return None
        # Lattice reduction is dearer than Euclid's algorithm.
        self.next_guess = len(self.primes) + 1 + len(self.primes) // 10
        residues = [known.combine(table[:, place].tolist()) for place in spread(table.shape[1])]
        return common_denominator(residues, known.modulus, _MARGIN_BITS)
