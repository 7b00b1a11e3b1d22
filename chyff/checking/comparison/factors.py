"""The overall factor between two sides: a constant, and powers of couplings."""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from flint import nmod_poly

from chyff.checking.comparison.outcome import Constant
from chyff.errors import LimitError
from reconstruct import BudgetError, rational_numbers

_PRIME_BITS = 62
# Enough for a fraction of about 3,700 digits in all.
_MAX_PRIMES = 200
MAX_COUPLING_POWER = 100


def constant_ratio(
    ratio: Callable[[int, int], nmod_poly | None], primes: Iterable[int], seed: int
) -> Constant | None:
    """The ratio, if it is a constant other than 0. It is given in powers of ζ, by a prime and a point."""
    try:
        for prime in primes:
            first = ratio(prime, 0)
            if first is None or first != ratio(prime, 1):
                return None
    except ZeroDivisionError:
        return None

    def residues(prime: int) -> list[int]:
        value = ratio(prime, 0)
        if value is None:
            raise ZeroDivisionError
        return [int(value[power]) for power in range(4)]

    try:
        found = rational_numbers(residues, seed=seed, prime_bits=_PRIME_BITS, max_primes=_MAX_PRIMES)
    except BudgetError:
        raise LimitError("the two differ by a constant of thousands of digits, too large to find") from None
    return Constant.from_powers(found) if any(found) else None


def overall_coupling(
    names: Collection[str],
    values: Callable[[Mapping[str, int]], Sequence[nmod_poly]],
    prime: int,
    rng: random.Random,
) -> str | None:
    """The factor as text, which is empty if there is none; None if the couplings are no overall factor.

    `values` gives the expression at one point, with the couplings that it is not given set to 1.
    """
    if not names:
        return ""
    plain, given, scale, factors = values({}), {}, 1, []
    for name in sorted(names):
        # The earlier ones stay, so that a term such as (g - 1)(kappa - 1) is seen too.
        coupling = given[name] = rng.randrange(2, prime)
        pairs = list(zip(plain, values(given), strict=True))
        for power in sorted(range(-MAX_COUPLING_POWER, MAX_COUPLING_POWER + 1), key=abs):
            trial = scale * pow(coupling, power, prime) % prime
            if all(old * trial == new for old, new in pairs):
                break
        else:
            return None
        scale = trial
        if power:
            factors.append(name if power == 1 else f"{name}^{power}")
    return "*".join(factors)


def uneven(names: Collection[str]) -> str:
    return f"the coupling {' or '.join(sorted(names))} is not an overall factor of the expression"
