"""The order of each pole of a sum, from a line modulo a prime.

The orders only choose among forms of the partial fractions, so bad luck here cannot make those wrong.
"""

from collections.abc import Sequence

from flint import fmpq_mpoly, nmod_poly

from reconstruct.field.primes import generator, random_prime
from reconstruct.results.decomposition.quotients import Quotient


def pole_orders(terms: Sequence[Quotient], factors: Sequence[fmpq_mpoly]) -> list[int]:
    """For each factor, its power in the denominator of the sum. Each term must be in lowest terms."""
    having: list[dict[int, int]] = [{} for _ in factors]
    for index, (_, below) in enumerate(terms):
        for place, power in below:
            having[place][index] = power
    orders = [max(powers.values()) for powers in having]
    # Nothing cancels a power that only one term has.
    doubtful = [k for k, powers in enumerate(having) if list(powers.values()).count(orders[k]) > 1]
    if not doubtful:
        return orders
    line = _Line(factors[0].context().nvars())
    on_line = list(map(line.restricted, factors))
    tops = {index: line.restricted(terms[index][0]) for index in set().union(*(having[k] for k in doubtful))}
    for place in doubtful:
        # The numerator of the sum times factor^order, as far as the pole needs it.
        factor, modulus = on_line[place], on_line[place] ** orders[place]
        numerator, denominator = factor * 0, factor**0
        for index, power in having[place].items():
            top, bottom = tops[index] * factor ** (orders[place] - power), factor**0
            for other, exponent in terms[index][1]:
                if other != place:
                    bottom *= on_line[other] ** exponent
            numerator = (numerator * bottom + top * denominator) % modulus
            denominator = denominator * bottom % modulus
        while orders[place] and (numerator % factor).is_zero():
            numerator //= factor
            orders[place] -= 1
    return orders


class _Line:
    def __init__(self, variables: int) -> None:
        rng = generator(0, "poles")
        self._prime = p = random_prime(rng, 62)
        self._coordinates = [nmod_poly([rng.randrange(p), rng.randrange(p)], p) for _ in range(variables)]

    def restricted(self, polynomial: fmpq_mpoly) -> nmod_poly:
        p = self._prime
        total = nmod_poly([], p)
        for monomial, coefficient in polynomial.terms():
            term = nmod_poly([int(coefficient.p) * pow(int(coefficient.q), p - 2, p)], p)
            for coordinate, exponent in zip(self._coordinates, monomial, strict=True):
                if exponent:
                    term *= coordinate ** int(exponent)
            total += term
        return total
