"""The vectors at the ends of a chain."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias

from chyff.formula.part import FormulaPart, Language, Preamble, Scope, commas, read_legs, subscript
from chyff.kinematics.invariants import Kinematics, Scalar, Word

Dot: TypeAlias = Callable[["Vector", "Vector"], Scalar]


class Vector(FormulaPart):
    """Each kind is a frozen dataclass, like a kind of atom."""

    __slots__ = ()

    kinds: ClassVar[dict[str, Any]] = {}
    rank: ClassVar[int]
    """Of two vectors, the one of higher rank computes their dot product. So a new kind takes a new rank."""

    def times(self, other: Vector, kinematics: Kinematics, dot: Dot) -> Scalar:
        """The product with a vector of no higher rank. `dot` gives any other product, and remembers it."""
        raise NotImplementedError

    def parts(self) -> list[tuple[Vector, Fraction]]:
        """The vector as a sum of multiples of simpler ones, for a language that cannot spell it."""
        return [(self, Fraction(1))]


@dataclass(frozen=True, slots=True)
class Polarization(Vector):
    """The polarisation ε of one leg."""

    leg: int

    rank = 0
    polarized = True

    def times(self, other: Vector, kinematics: Kinematics, dot: Dot) -> Scalar:
        assert isinstance(other, Polarization)
        return kinematics.ee(other.leg, self.leg)

    def relabelled(self, label: Mapping[int, int]) -> Polarization:
        return Polarization(label[self.leg])

    def encoded(self) -> str:
        return f"e{self.leg}"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Polarization | None:
        legs = read_legs(text, scope, "e")
        return cls(legs[0]) if len(legs) == 1 else None

    def spelling(self, language: Language, legs: int) -> str:
        match language:
            case "latex":
                return rf"\varepsilon_{{{self.leg}}}"
            case "mathematica":
                return f"e[{self.leg}]"
            case "c":
                return f"E({self.leg})"
        return f"e{self.leg}"

    def preambles(self) -> Iterable[Preamble]:
        return (_POLARIZATION,)


@dataclass(frozen=True, slots=True)
class Momentum(Vector):
    """The sum of the momenta of these legs."""

    legs: Word

    rank = 1

    def times(self, other: Vector, kinematics: Kinematics, dot: Dot) -> Scalar:
        if len(self.legs) > 1:
            return dot(other, Momentum(self.legs[:-1])) + dot(other, Momentum(self.legs[-1:]))
        if isinstance(other, Polarization):
            return kinematics.ek(other.leg, self.legs[0])
        assert isinstance(other, Momentum)
        return dot(self, other) if len(other.legs) > 1 else kinematics.kk(other.legs[0], self.legs[0])

    def relabelled(self, label: Mapping[int, int]) -> Momentum:
        return Momentum(tuple(sorted([label[leg] for leg in self.legs])))

    def encoded(self) -> str:
        return f"k({commas(self.legs)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Momentum | None:
        legs = read_legs(text, scope, "k(", ")")
        return cls(legs) if legs else None

    def spelling(self, language: Language, legs: int) -> str:
        match language:
            case "text" if len(self.legs) > 1:
                return self.encoded()
            case "latex":
                return "k" + subscript(self.legs, legs)
            case "mathematica":
                return f"k[{commas(self.legs)}]"
            case "c":
                return "|".join(f"K({leg})" for leg in self.legs)
        return "+".join(f"k{leg}" for leg in self.legs)

    def preambles(self) -> Iterable[Preamble]:
        return (_MOMENTUM_SUM,) if len(self.legs) > 1 else ()


@dataclass(frozen=True, slots=True)
class Velocity(Vector):
    """v = (k_1 - k_n)/2 of a massive pair, which is m times its velocity."""

    last: int

    rank = 2

    def times(self, other: Vector, kinematics: Kinematics, dot: Dot) -> Scalar:
        return (dot(other, Momentum((1,))) - dot(other, Momentum((self.last,)))) / 2

    def parts(self) -> list[tuple[Vector, Fraction]]:
        return [(Momentum((1,)), Fraction(1, 2)), (Momentum((self.last,)), Fraction(-1, 2))]

    def relabelled(self, label: Mapping[int, int]) -> Velocity:
        return self

    def encoded(self) -> str:
        return "v"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Velocity | None:
        return cls(scope.legs) if text == "v" and scope.heavy else None

    def spelling(self, language: Language, legs: int) -> str | None:
        if language in ("python", "c"):
            return None
        return f"v[1,{self.last}]" if language == "mathematica" else "v"

    def preambles(self) -> Iterable[Preamble]:
        return (_VELOCITY,)


_VELOCITY = Preamble(
    place=5,
    legend="v = (k_1 - k_<legs>)/2, which is m times the velocity",
    latex=r"$v = \tfrac12 (k_1 - k_{<legs>})$.",
    notebook=r"v = \tfrac12 (k_1 - k_{<legs>})",
    form="Vector v;\n",
    form_last="id v = k1/2 - k<legs>/2;",
    mathematica="""\
toInvariants[formula_ /; ! FreeQ[formula, v[_, _]], point_ : {}] := Module[{chain},
  chain[a___, v[i_, j_], b___] := (chain[a, k[i], b] - chain[a, k[j], b]) / 2;
  toInvariants[formula /. Dot -> chain /. chain -> Dot, point]
];
""",
)
_POLARIZATION = Preamble(place=6, notation="e1 is ε_1")
_MOMENTUM_SUM = Preamble(
    place=7,
    notation="k(1,2) is k_1 + k_2",
    latex=r"$k_I = \textstyle\sum_{i\in I} k_i$.",
    notebook=r"\text{with } k_I = \textstyle\sum_{i\in I} k_i",
)
