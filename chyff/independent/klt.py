"""Minimal-basis numerators and gravity, from Berends-Giele amplitudes and the KLT kernel.

    N(1,α,n-1,n) = -Σ_γ S[α|γ] A(1,γ,n,n-1),      S[α|γ] = Π_i k_i·(k_1 + Σ_{j before i in α and in γ} k_j)

Here α, β and γ are orders of the legs 2..n-2. A ZeroDivisionError means that a propagator of one of these
amplitudes vanishes; the sum may still have a limit there.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import permutations

from chyff.independent.berends_giele import GluonCurrents, ScalarCurrents, checked_order
from chyff.kinematics.invariants import Kinematics, Scalar, Word

Amplitude = Callable[[Word], Scalar]


def numerator(kinematics: Kinematics, alpha: Sequence[int]) -> Scalar:
    """N(1,α,n-1,n)."""
    order = checked_order(alpha, _inner_legs(kinematics))
    return _numerators(kinematics, GluonCurrents(kinematics).amplitude, [order])[order]


def numerators(
    kinematics: Kinematics, orders: Sequence[Word] | None = None, amplitude: Amplitude | None = None
) -> dict[Word, Scalar]:
    """N(1,α,n-1,n) for these α, or for every α in lexicographic order. By default those of gluons."""
    wanted = permutations(_inner_legs(kinematics)) if orders is None else orders
    return _numerators(kinematics, amplitude or GluonCurrents(kinematics).amplitude, list(wanted))


def gravity(kinematics: Kinematics) -> Scalar:
    """The double copy Σ_α N(1,α,n-1,n) A(1,α,n-1,n)."""
    n, currents = kinematics.legs, GluonCurrents(kinematics)
    values = _numerators(kinematics, currents.amplitude, list(permutations(_inner_legs(kinematics))))
    return sum(value * currents.amplitude((1, *alpha, n - 1, n)) for alpha, value in values.items())


def amplitude_from_numerators(
    kinematics: Kinematics, alpha: Sequence[int], numerators: Mapping[Word, Scalar]
) -> Scalar:
    """Σ_β m(α|1,β,n-1,n) N(1,β,n-1,n), with `numerators` keyed by β.

    `alpha` is an order of all the legs, or an order of 2..n-2 that stands for (1,α,n-1,n).
    """
    n, currents = kinematics.legs, ScalarCurrents(kinematics)
    order = (1, *alpha, n - 1, n) if len(alpha) == n - 3 else alpha
    return sum(
        currents.amplitude(order, (1, *beta, n - 1, n)) * numerators[beta]
        for beta in permutations(_inner_legs(kinematics))
    )


def _inner_legs(kinematics: Kinematics) -> range:
    return range(2, kinematics.legs - 1)


def _numerators(kinematics: Kinematics, amplitude: Amplitude, orders: list[Word]) -> dict[Word, Scalar]:
    n, inner = kinematics.legs, _inner_legs(kinematics)
    amplitudes = [(_predecessors(gamma), amplitude((1, *gamma, n, n - 1))) for gamma in permutations(inner)]
    factors = [_kernel_factors(kinematics, leg) for leg in inner]
    values = {}
    for alpha in orders:
        in_alpha, total = _predecessors(alpha), kinematics.zero
        for in_gamma, term in amplitudes:
            for factor, first, second in zip(factors, in_alpha, in_gamma, strict=True):
                term = term * factor[first & second]
            total = total - term
        values[alpha] = total
    return values


def _predecessors(order: Word) -> list[int]:
    """For each of the legs 2, 3, …, the set of legs before it. Leg j is bit j - 2."""
    return [sum(1 << (other - 2) for other in order[: order.index(leg)]) for leg in sorted(order)]


def _kernel_factors(kinematics: Kinematics, leg: int) -> list[Scalar]:
    """k_leg·(k_1 + Σ_{j∈J} k_j), for every set J of inner legs."""
    sums = [kinematics.kk(leg, 1)]
    for other in _inner_legs(kinematics):
        sums += [total + kinematics.kk(leg, other) for total in sums]
    return sums
