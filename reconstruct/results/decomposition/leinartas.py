"""N/Π d^α as a sum of such terms, with no factor d that was not there.

This is Leinartas's decomposition, with the factors in a fixed order, so that equal denominators meet and
cancel; Heller and von Manteuffel, arXiv:2101.08283, describe it and why that matters. Two steps are repeated:

- If a term's factors obey a relation Σ c_β d^β = 0, its lowest monomial d^γ gives 1 = -Σ (c_β/c_γ) d^(β-γ).
- The numerator is divided by the factors, and the quotients move down. If the factors have no common zero,
  nothing remains. If they obey no relation, the remainder is final.

Either step lowers (number of factors, total power, powers in order), so the terms are taken in that order,
and each denominator is met once.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from functools import cache

from flint import fmpq_mpoly

from reconstruct.results.decomposition.ideals import Ideal
from reconstruct.results.decomposition.relations import Relations

Powers = tuple[int, ...]


class Leinartas:
    """It keeps what it has learnt about its factors, whose order decides which of several forms it gives."""

    def __init__(self, factors: Sequence[fmpq_mpoly]) -> None:
        self._factors, self._relations = factors, Relations(factors)
        self._ideal = cache(lambda places: Ideal([factors[place] for place in places]))
        self._circuits = cache(self._relations.circuits)

    def decomposed(self, numerator: fmpq_mpoly, powers: Powers) -> dict[Powers, fmpq_mpoly]:
        """The numerator over each denominator."""
        factors, ideal = self._factors, self._ideal
        waiting: dict[Powers, fmpq_mpoly] = {}
        queue: list[tuple[int, int, list[int], Powers]] = []
        linear = {place for place, factor in enumerate(factors) if factor.total_degree() == 1}
        final = {}

        def add(powers: Sequence[int], part: fmpq_mpoly) -> None:
            for factor, power in zip(factors, powers, strict=True):
                if power < 0:
                    part = part * factor**-power
            if (key := tuple(max(power, 0) for power in powers)) in waiting:
                waiting[key] += part
            else:
                waiting[key] = part
                heapq.heappush(queue, (key.count(0), -sum(key), [-power for power in key[::-1]], key))

        def divided(numerator: fmpq_mpoly, powers: Powers, places: tuple[int, ...]) -> fmpq_mpoly:
            if not places or numerator.is_zero():
                return numerator
            quotients, remainder = ideal(places).divide(numerator)
            for place, quotient in zip(places, quotients, strict=True):
                if not quotient.is_zero():
                    add([power - (k == place) for k, power in enumerate(powers)], quotient)
            return remainder

        def separated(numerator: fmpq_mpoly, powers: Powers, circuit: tuple[int, ...]) -> bool:
            if not ideal(circuit).has_zeros:
                return divided(numerator, powers, circuit).is_zero()
            if (relation := self._relations.of(circuit)) is None:
                return False
            lowest = min(relation, key=lambda exponents: (sum(exponents), exponents[::-1]))
            for exponents, coefficient in relation.items():
                if exponents != lowest:
                    moved = list(powers)
                    for place, up, down in zip(circuit, lowest, exponents, strict=True):
                        moved[place] += up - down
                    add(moved, numerator * (-coefficient / relation[lowest]))
            return True

        add(powers, numerator)
        while queue:
            powers = heapq.heappop(queue)[-1]
            places = tuple(place for place, power in enumerate(powers) if power)
            # Dividing by the linear factors first is cheap, and shortens what a relation would copy.
            numerator = divided(
                waiting.pop(powers), powers, tuple(place for place in places if place in linear)
            )
            if numerator.is_zero() or (
                places and any(separated(numerator, powers, c) for c in self._circuits(places))
            ):
                continue
            if not linear.issuperset(places):
                numerator = divided(numerator, powers, places)
            if not numerator.is_zero():
                final[powers] = numerator
        return final
