"""The building blocks of integrands. Their names and arguments are those of the text language."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures
from chyff.errors import InputError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Atom, Mandelstam, polarization_atom
from chyff.integrands import parke_taylor, pfaffian
from chyff.integrands.expression import Integrand, Monomial, Weights


def _is_loop(label: object) -> bool:
    """Whether it names one of the two ends of a loop that is cut open."""
    return isinstance(label, str) and label in ("l", "-l")


@dataclass(frozen=True, init=False, repr=False)
class Block(Integrand):
    """A named function of distinct legs."""

    labels: tuple[int, ...]
    name: ClassVar[str]
    fewest: ClassVar[int] = 0
    most: ClassVar[int | None] = 0

    def __init__(self, *labels: int | str | Iterable[int | str]) -> None:
        flat: list[Any] = []
        for label in labels:
            flat.extend(label if isinstance(label, Iterable) and not _is_loop(label) else [label])
        if not all(isinstance(leg, Integral) or _is_loop(leg) for leg in flat):
            raise InputError(f"{self.name} takes leg labels, not {labels!r}")
        object.__setattr__(self, "labels", tuple(leg if _is_loop(leg) else int(leg) for leg in flat))
        if len(flat) < self.fewest or (self.most is not None and len(flat) > self.most):
            wanted = f"at least {self.fewest}" if self.most is None else self.most
            raise InputError(f"{self}: {self.name} takes {wanted} leg labels")
        if len(set(flat)) < len(flat):
            raise InputError(f"{self} repeats a leg")

    def check_legs(self, legs: int) -> None:
        for leg in self.labels:
            if _is_loop(leg):
                raise InputError(f"{self} names the loop momentum, which needs --loop (loop=True in Python)")
            if not 1 <= leg <= legs:
                raise InputError(f"{self} names leg {leg}, but the legs are 1 to {legs}")

    def __str__(self) -> str:
        return f"{self.name}({','.join(map(str, self.labels))})" if self.labels else self.name


class Difference(Block, Monomial):
    """z(i,j) = σ_i - σ_j.

    It has Möbius weight -1 in legs i and j, so a cross ratio has none. A repeated leg is an InputError.

    >>> import chyff
    >>> from chyff.integrands import PT, z
    >>> ratio = z(1, 2) * z(3, 4) / (z(1, 3) * z(2, 4))
    >>> chyff.integral(4, PT(1, 2, 3, 4) ** 2 * ratio, at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(1, 3)
    """

    name, fewest, most = "z", 2, 2

    def links(self) -> list[tuple[int, int, int]]:
        return [(self.labels[0], self.labels[1], 1)]


class ParkeTaylor(Block, Monomial):
    """PT(a,b,…,c) = 1/(σ_ab ⋯ σ_ca).

    It takes two or more different legs, one by one or as a list, and has Möbius weight 2 in each. The
    integral of its square is the sum of the planar cubic graphs, here 1/s12 + 1/s23:

    >>> import chyff
    >>> from chyff.integrands import PT
    >>> chyff.integral(4, PT(1, 2, 3, 4) ** 2, at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(5, 6)
    """

    name, fewest, most = "PT", 2, None

    def links(self) -> list[tuple[int, int, int]]:
        return [(i, j, -1) for i, j in zip(self.labels, self.labels[1:] + self.labels[:1], strict=True)]


class Position(Block):
    """z2, z3, …: one gauge-fixed puncture, with z0 = σ_0 = 1. It is for residues and matrices."""

    name, fewest, most = "z", 1, 1

    def element(self, punctures: Punctures) -> Element:
        return punctures.sigma(self.labels[0] or punctures.legs - 1)

    def weights(self, legs: int) -> Weights:
        raise InputError(f"{self} has no Möbius weight: in an integral, write differences z(i,j)")

    def check_legs(self, legs: int) -> None:
        if not 0 <= self.labels[0] < legs:
            raise InputError(
                f"there is no {self} at {legs} legs: the variables are z2 to z{legs - 2}, and z0"
            )

    def __str__(self) -> str:
        return f"z{self.labels[0]}"


class Invariant(Block):
    """A Lorentz invariant."""

    fewest = 2
    most: ClassVar[int | None] = 2

    @property
    def atom(self) -> Atom:
        if self.name in ("ek", "ee"):
            return polarization_atom(self.name, *(self.labels if self.name == "ek" else sorted(self.labels)))
        return Mandelstam(tuple(sorted(self.labels)))

    def element(self, punctures: Punctures) -> Element:
        return punctures.one * Evaluator(punctures.kinematics)(self.atom)


class S(Invariant):
    """s(i,j,…) = ½(k_i + k_j + …)².

    It takes two or more different legs. So s(i,j) is k_i·k_j, without a factor 2.

    >>> import chyff
    >>> from chyff.integrands import PT, s
    >>> chyff.integral(4, s(1, 2) * s(2, 3) * PT(1, 2, 3, 4) ** 2, at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(5, 1)
    """

    name, most = "s", None


class KK(Invariant):
    """kk(i,j) = k_i·k_j.

    It takes two different legs, and equals s(i,j).

    >>> import chyff
    >>> from chyff.integrands import PT, kk
    >>> chyff.integral(4, kk(1, 2) * PT(1, 2, 3, 4) ** 2, at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(5, 3)
    """

    name = "kk"


class EK(Invariant):
    """ek(i,j) = ε_i·k_j.

    It takes two different legs, of which the first needs a polarisation in the point.

    >>> import chyff
    >>> from chyff.integrands import PT, ek
    >>> print(str(chyff.integral(4, ek(1, 2) * PT(1, 2, 3, 4) ** 2)).splitlines()[-1])
    (1/s12 + 1/s14) * e1.k2
    """

    name = "ek"


class EE(Invariant):
    """ee(i,j) = ε_i·ε_j.

    It takes two different legs, which both need a polarisation in the point.

    >>> import chyff
    >>> from chyff.integrands import PT, ee
    >>> print(str(chyff.integral(4, ee(1, 2) * PT(1, 2, 3, 4) ** 2)).splitlines()[-1])
    (1/s12 + 1/s14) * e1.e2
    """

    name = "ee"


class ReducedPfaffian(Block):
    """PfPsi = Pf′Ψ.

    The reduced Pfaffian of CHY's matrix Ψ, with the paper's signs. It takes no legs, has Möbius weight 2 in
    every leg, and is linear in every polarisation. With a Parke-Taylor factor it gives Yang-Mills:

    >>> import chyff
    >>> from chyff.integrands import PT, PfPsi
    >>> point = chyff.point(5)
    >>> value = chyff.integral(5, PT(1, 2, 3, 4, 5) * PfPsi, at=point)
    >>> value == chyff.amplitude(5, "yang-mills", at=point)
    True
    """

    name = "PfPsi"

    def element(self, punctures: Punctures) -> Element:
        return punctures.remembered(self, lambda: pfaffian.reduced_pfaffian(punctures))

    def weights(self, legs: int) -> Weights:
        return dict.fromkeys(range(1, legs + 1), 2)

    def divergence(self, cluster: frozenset[int], legs: int) -> int:
        # On the solutions it is a sum of Parke-Taylor factors with polynomial coefficients.
        return len(cluster) - 1


class ReducedPfaffianA(Block):
    """PfA = Pf′A.

    The Pfaffian of k_i·k_j/σ_ij over the legs 2..n-1, which is zero for odd n. It takes no legs, and has
    Möbius weight 1 in every leg. Its square gives the pions, whose four-leg amplitude is s13:

    >>> import chyff
    >>> from chyff.integrands import PT, PfA
    >>> chyff.integral(4, PT(1, 2, 3, 4) * PfA**2, at=chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    Fraction(-5, 1)
    """

    name = "PfA"

    def element(self, punctures: Punctures) -> Element:
        return punctures.remembered(self, lambda: pfaffian.reduced_pfaffian_a(punctures))

    def weights(self, legs: int) -> Weights:
        return dict.fromkeys(range(1, legs + 1), 1)

    def divergence(self, cluster: frozenset[int], legs: int) -> int:
        # An even cluster's own Pfaffian vanishes on its scattering equations, which costs one power.
        return (len(cluster) - 1) // 2


class PartialPfaffian(Block):
    """Pf(i,j,…): the Pfaffian of Ψ restricted to these legs, which starts with + C(i) C(j) ⋯.

    It takes one or more different legs, and has Möbius weight 2 in each. It couples them to a trace:

    >>> import chyff
    >>> from chyff.integrands import PT, Pf
    >>> point = chyff.point(5)
    >>> value = chyff.integral(5, PT(1, 2, 3, 4, 5) * PT(1, 2, 3) * Pf(4, 5), at=point)
    >>> value == chyff.amplitude(5, "yang-mills-scalar", orders=["12345", "123"], at=point)
    True
    """

    name, fewest = "Pf", 1
    most: ClassVar[int | None] = None

    def element(self, punctures: Punctures) -> Element:
        return punctures.remembered(self, lambda: pfaffian.partial_pfaffian(punctures, self.labels))

    def weights(self, legs: int) -> Weights:
        return dict.fromkeys(self.labels, 2)

    def divergence(self, cluster: frozenset[int], legs: int) -> int:
        return len(cluster.intersection(self.labels))


class Diagonal(PartialPfaffian):
    """C(i) = Σ_{j≠i} ε_i·k_j/σ_ji.

    It takes one leg, equals Pf(i), and has Möbius weight 2 in that leg. It adds one gluon to scalars:

    >>> import chyff
    >>> from chyff.integrands import PT, C
    >>> point = chyff.point(5)
    >>> value = chyff.integral(5, PT(1, 2, 3, 4, 5) * PT(1, 2, 3, 4) * C(5), at=point)
    >>> value == chyff.amplitude(5, "yang-mills-scalar", orders=["12345", "1234"], at=point)
    True
    """

    name, most = "C", 1


class Projector(Block):
    """projector(α), dual to PT(1,α,n-1,n). Its labels are α, an order of 2..n-2, or the whole order.

    For the word w = (1,α) it is Π_{k≥2} Σ_{m<k} s(w_m,w_k)/z(w_m,w_k), of Möbius weight 2 in every leg.
    ∫ projector(α) PT(1,β,n-1,n) = δ_αβ, so ∫ projector(α) PfPsi is the numerator N(1,α,n-1,n).

    >>> import chyff
    >>> from chyff.integrands import PT, projector
    >>> point = chyff.point(5)
    >>> [chyff.integral(5, projector(2, 3) * PT(1, *b, 4, 5), at=point) for b in [(2, 3), (3, 2)]]
    [Fraction(1, 1), Fraction(0, 1)]
    """

    name, fewest, most = "projector", 1, None

    def element(self, punctures: Punctures) -> Element:
        alpha = self.labels[1:-2] if len(self.labels) == punctures.legs else self.labels
        return parke_taylor.projector(punctures, alpha)

    def weights(self, legs: int) -> Weights:
        return dict.fromkeys(range(1, legs + 1), 2)

    def divergence(self, cluster: frozenset[int], legs: int) -> int:
        # It cancels every pole of a Parke-Taylor factor but those of the KLT matrix.
        return len(cluster) - 1 if {1, legs - 1} <= cluster else len(cluster) - 2

    def check_legs(self, legs: int) -> None:
        if any(map(_is_loop, self.labels)):
            super().check_legs(legs)
        whole = self.labels if len(self.labels) == legs else (1, *self.labels, legs - 1, legs)
        if sorted(whole) != list(range(1, legs + 1)) or (whole[0], *whole[-2:]) != (1, legs - 1, legs):
            raise InputError(f"{self} must list an order of the legs 2 to {legs - 2}")
