"""Parke-Taylor factors and the dual-basis projector."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures


def parke_taylor(punctures: Punctures, cycle: Sequence[int]) -> Element:
    """PT(a_1, …, a_k) = 1/(σ_{a1 a2} ⋯ σ_{ak a1})."""
    links = zip(cycle, [*cycle[1:], cycle[0]], strict=True)
    return punctures.product(punctures.inverse_difference(i, j) for i, j in links)


def projector(punctures: Punctures, alpha: Sequence[int]) -> Element:
    """The dual of PT(1, α, n-1, n): ∫ projector(α) PT(1, β, n-1, n) = δ_αβ, for orders of 2..n-2.

    It equals the paper's KLT matrix times Parke-Taylor factors, but needs no KLT matrix.
    """
    return punctures.product(projector_factor(punctures, leg, alpha[:k]) for k, leg in enumerate(alpha))


def projector_factor(punctures: Punctures, leg: int, before: Iterable[int]) -> Element:
    """Σ s_{m,leg}/σ_{m,leg}, over m = 1 and the legs before this one."""
    kinematics = punctures.kinematics
    return punctures.sum(punctures.inverse_difference(m, leg) * kinematics.kk(m, leg) for m in (1, *before))
