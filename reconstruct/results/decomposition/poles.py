"""Partial fractions from one pole at a time, so that every term that is computed is a term of the answer.

Let d be the first linear factor of N/(d^m·E). On the plane d = 0, N/E is a function of one variable fewer,
and is decomposed in the same way. Its terms, read as functions on the whole space, make a sum S with
N/E - S = 0 on the plane. So S/d^m is part of the answer, and what is left has only d^(m-1).

Linear factors that are proportional on a plane are all replaced there by the last of them. With only linear
factors the answer is then unique, so a sum can be done term by term. Factors of higher degree come last in
the list, and what has only those goes to `leinartas.py`.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mpoly

from reconstruct.results.decomposition.leinartas import Leinartas
from reconstruct.results.decomposition.parallel import ParallelFactors
from reconstruct.results.decomposition.quotients import (
    Denominator,
    Quotient,
    as_denominator,
    cancelled,
    collected,
    together,
)


def by_poles(terms: Sequence[Quotient], factors: Sequence[fmpq_mpoly]) -> list[Quotient]:
    """The partial fractions of a sum. The order of the factors decides which of several forms they have."""
    space = _Flat(factors, ParallelFactors(factors))
    return collected(part for term in terms for part in space.decomposed(*term))


class _Flat:
    """The factors on the set where some of them vanish, which is a plane in an `outer` such set."""

    def __init__(
        self,
        factors: Sequence[fmpq_mpoly],
        parallel: ParallelFactors,
        vanishing: tuple[int, ...] = (),
        outer: _Flat | None = None,
    ) -> None:
        self._factors, self._parallel, self._vanishing, self._outer = factors, parallel, vanishing, outer
        self._images: dict[int, fmpq_mpoly] = {}
        self._planes: dict[int, _Flat] = {}
        self._stand_ins: dict[int, int] = {}
        self._general: dict[tuple[int, ...], Leinartas] = {}

    def decomposed(self, numerator: fmpq_mpoly, denominator: Denominator) -> list[Quotient]:
        numerator, denominator = self._simplified(numerator, denominator)
        terms: list[Quotient] = []
        while denominator and numerator:
            (place, power), others = denominator[0], denominator[1:]
            # On a plane, a factor of higher degree can be a multiple of a linear one.
            if not self._is_linear(place) or not all(self._plane(place)._image(k) for k, _ in others):
                return terms + self._by_relations(numerator, denominator)
            quotient, on_plane = divmod(numerator, self._image(place))
            if on_plane:
                leading = self._plane(place).decomposed(on_plane, others)
                terms += [(top, ((place, power), *below)) for top, below in leading]
                found, below = together(leading, self._image)
                rest, others = together([(numerator, others), (-found, below)], self._image)
                quotient = rest / self._image(place)
            numerator, denominator = quotient, ((place, power - 1), *others) if power > 1 else others
        return [*terms, (numerator, ())] if numerator else terms

    def _is_linear(self, place: int) -> bool:
        return self._factors[place].total_degree() == 1

    def _image(self, place: int) -> fmpq_mpoly:
        """The factor, with one variable eliminated for each that vanishes."""
        if self._outer is None:
            return self._factors[place]
        if place not in self._images:
            self._images[place] = self._outer._image(place) % self._outer._image(self._vanishing[-1])
        return self._images[place]

    def _plane(self, place: int) -> _Flat:
        if place not in self._planes:
            self._planes[place] = _Flat(self._factors, self._parallel, (*self._vanishing, place), self)
        return self._planes[place]

    def _stand_in(self, place: int) -> int:
        """The last linear factor that is proportional to this one here."""
        if place not in self._stand_ins:
            self._stand_ins[place], image = place, self._image(place)
            if self._vanishing and self._is_linear(place):
                for later in self._parallel.after(place, self._vanishing):
                    other = self._image(later)
                    if other and other * image.leading_coefficient() == image * other.leading_coefficient():
                        self._stand_ins[place] = later
                        break
        return self._stand_ins[place]

    def _simplified(self, numerator: fmpq_mpoly, denominator: Denominator) -> Quotient:
        """With proportional factors taken together, and without those that are constant or cancel."""
        powers: dict[int, int] = {}
        scale = numerator.context().constant(1)
        for place, power in denominator:
            image = self._image(place)
            scale /= image.leading_coefficient() ** power
            if not image.is_constant():
                other = self._stand_in(place)
                scale *= self._image(other).leading_coefficient() ** power
                powers[other] = powers.get(other, 0) + power
        return cancelled(numerator * scale, powers, self._image)

    def _by_relations(self, numerator: fmpq_mpoly, denominator: Denominator) -> list[Quotient]:
        places, powers = zip(*denominator, strict=True)
        if places not in self._general:
            self._general[places] = Leinartas(list(map(self._image, places)))
        found = self._general[places].decomposed(numerator, powers)
        return [(top, as_denominator(dict(zip(places, below, strict=True)))) for below, top in found.items()]
