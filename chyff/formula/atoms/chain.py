"""Chains and traces of field strengths, and their values from the invariants alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from chyff.formula.atoms.vectors import Momentum, Polarization, Vector
from chyff.formula.part import READ_LEGS_IN_C, Language, Preamble, Scope, call, commas, read_legs
from chyff.formula.tree import Atom, AtPoint, Formula, product_of, sum_of
from chyff.kinematics.invariants import Kinematics, Scalar, Word


@dataclass(frozen=True, slots=True)
class Chain(Atom):
    """left·F_a⋯F_b·right, with F = k ε - ε k. Without field strengths it is a dot product."""

    left: Vector
    fields: Word
    right: Vector

    compound = True

    @property
    def polarized(self) -> bool:
        return bool(self.fields) or self.left.polarized or self.right.polarized

    def definition(self) -> Formula | None:
        ends = ((a, b, x * y) for a, x in self.left.parts() for b, y in self.right.parts())
        expanded = sum_of(product_of([(Chain(a, self.fields, b), 1)], size) for a, b, size in ends)
        return None if expanded == self else expanded

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(chains_at).chain(self.left, self.fields, self.right)

    def relabelled(self, label: Mapping[int, int]) -> Chain:
        fields = tuple([label[leg] for leg in self.fields])
        return Chain(self.left.relabelled(label), fields, self.right.relabelled(label))

    def encoded(self) -> str:
        return dotted("text", self.fields, self.left.encoded(), self.right.encoded())

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Chain | None:
        if "." not in text:
            return None
        first, *middle, last = text.split(".")
        left, right = Vector.read(first, scope), Vector.read(last, scope)
        labels = [read_legs(field, scope, "F") for field in middle]
        if left is None or right is None or any(len(label) != 1 for label in labels):
            return None
        fields = tuple(leg for (leg,) in labels)
        # No polarisation may occur twice: ε_i·ε_i is not an invariant of a point.
        polarized = [*fields, *(end.leg for end in (left, right) if isinstance(end, Polarization))]
        return cls(left, fields, right) if len(set(polarized)) == len(polarized) else None

    def spelling(self, language: Language, legs: int) -> str | None:
        left, right = self.left.spelling(language, legs), self.right.spelling(language, legs)
        if left is None or right is None:
            return None
        match language:
            case "form" if self.fields or "+" in left + right:
                return f"chain({commas([left, *self.fields, right])})"
            case "python" if self.fields:
                return f'_chain(p, "{left}", {list(self.fields)}, "{right}")'
            case "python":
                return f'p["{left}", "{right}"]'
            case "c" if self.fields:
                return f'chain(p, {left}, "{commas(self.fields)}", {right})'
            case "c":
                return f"dot(p, {left}, {right})"
        return dotted(language, self.fields, left, right)

    def sympy(self, printer: Any) -> Any:
        return printer.written_out(self)

    def preambles(self) -> Iterable[Preamble]:
        return *self.left.preambles(), *self.right.preambles(), *(_CHAIN if self.fields else [_DOT_IN_C])


@dataclass(frozen=True, slots=True)
class Trace(Atom):
    """tr(F_a⋯F_b)."""

    fields: Word

    polarized = True

    def value(self, at: AtPoint) -> Scalar:
        return at.shared(chains_at).trace(self.fields)

    def relabelled(self, label: Mapping[int, int]) -> Trace:
        return Trace(tuple([label[leg] for leg in self.fields]))

    def encoded(self) -> str:
        return f"tr({commas(self.fields)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Trace | None:
        fields = read_legs(text, scope, "tr(", ")")
        return cls(fields) if len(fields) > 1 else None

    def spelling(self, language: Language, legs: int) -> str:
        match language:
            case "text":
                return f"tr({dotted(language, self.fields)})"
            case "latex":
                return rf"\mathrm{{tr}}({dotted(language, self.fields)})"
            case "mathematica":
                return f"tr[{dotted(language, self.fields)}]"
        return call(language, "tr", "trace", self.fields)

    def preambles(self) -> Iterable[Preamble]:
        return *_CHAIN, _TRACE


def dot(left: Vector, right: Vector) -> Chain:
    return Chain(left, (), right)


def polarization_atom(table: str, i: int, j: int) -> Chain:
    """ε_i·k_j for the table "ek", or ε_i·ε_j for "ee"."""
    return dot(Polarization(i), Momentum((j,)) if table == "ek" else Polarization(j))


def dotted(language: Language, fields: Word, left: str = "", right: str = "") -> str:
    """The field strengths, between two vectors if they are given, with dots."""
    if language == "latex":
        mark, names = r"{\cdot}", [f"F_{{{leg}}}" for leg in fields]
    else:
        mark, names = ".", [f"F[{leg}]" if language == "mathematica" else f"F{leg}" for leg in fields]
    return mark.join([left, *names, right] if left else names)


def chains_at(at: AtPoint) -> Chains:
    return Chains(at.kinematics)


class Chains:
    """Values at one point. Chains that start alike share their work."""

    def __init__(self, kinematics: Kinematics) -> None:
        self.kinematics = kinematics
        self._dots: dict[tuple[Vector, Vector], Scalar] = {}
        self._heads: dict[tuple[Vector, Word], tuple[Scalar, Scalar]] = {}

    def chain(self, left: Vector, fields: Word, right: Vector) -> Scalar:
        """left·F_a⋯F_b·right."""
        if not fields:
            return self._dot(left, right)
        along_polarization, along_momentum = self._head(left, fields)
        last = fields[-1]
        first_part = along_polarization * self._dot(Polarization(last), right)
        return first_part - along_momentum * self._dot(Momentum((last,)), right)

    def trace(self, fields: Word) -> Scalar:
        """tr(F_a⋯F_b)."""
        momentum, polarization = Momentum(fields[:1]), Polarization(fields[0])
        return self.chain(polarization, fields[1:], momentum) - self.chain(momentum, fields[1:], polarization)

    def _head(self, left: Vector, fields: Word) -> tuple[Scalar, Scalar]:
        """(x, y), where left·F_a⋯F_b = x ε_b - y k_b."""
        key = (left, fields)
        if key not in self._heads:
            self._heads[key] = (
                self.chain(left, fields[:-1], Momentum(fields[-1:])),
                self.chain(left, fields[:-1], Polarization(fields[-1])),
            )
        return self._heads[key]

    def _dot(self, left: Vector, right: Vector) -> Scalar:
        key = (left, right)
        if key not in self._dots:
            if left.rank > right.rank:
                self._dots[key] = self._dot(right, left)
            else:
                self._dots[key] = right.times(left, self.kinematics, self._dot)
        return self._dots[key]


FIELD_STRENGTH = Preamble(
    place=8,
    legend="F_i^{μν} = k_i^μ ε_i^ν - ε_i^μ k_i^ν",
    latex=r"$F_i^{\mu\nu} = k_i^\mu \varepsilon_i^\nu - \varepsilon_i^\mu k_i^\nu$.",
)
CHAIN_IN_PYTHON = Preamble(
    place=9,
    python='''
def _chain(p, left, fields, right):
    """left.F_a...F_b.right"""
    # The part on the right is x u - y v, and F_a.w = k_a (e_a.w) - e_a (k_a.w).
    x, u, y, v = 1, right, 0, right
    for leg in reversed(fields):
        k, e = f"k{leg}", f"e{leg}"
        x, u, y, v = p[e, u] * x - p[e, v] * y, k, p[k, u] * x - p[k, v] * y, e
    return p[left, u] * x - p[left, v] * y
''',
)
_DOT_IN_C = Preamble(
    place=1,
    c="""\
/* A sum of vectors, as a bit mask. */
typedef unsigned long long vectors;
#define K(leg) (1ULL << ((leg) - 1))
#define E(leg) (1ULL << (LEGS + (leg) - 1))

static chyff_number dot(point p, vectors left, vectors right)
{
    chyff_number total = N(0);
    for (int a = 0; left >> a; a++)
        if (left >> a & 1)
            for (int b = 0; right >> b; b++)
                if (right >> b & 1)
                    total = total + p[a][b];
    return total;
}
""",
)
_CHAIN_IN_C = Preamble(
    place=9,
    c="""\
/* left.F_a...F_b.right */
static chyff_number chain(point p, vectors left, const char *fields, vectors right)
{
    /* The part on the right is x u - y v, and F_a.w = k_a (e_a.w) - e_a (k_a.w). */
    int legs[LEGS];
    chyff_number x = N(1), y = N(0);
    vectors u = right, v = 0;
    for (int a = read_legs(fields, legs) - 1; a >= 0; a--) {
        vectors k = K(legs[a]), e = E(legs[a]);
        chyff_number along_k = x * dot(p, e, u) - y * dot(p, e, v);
        y = x * dot(p, k, u) - y * dot(p, k, v);
        x = along_k, u = k, v = e;
    }
    return x * dot(p, left, u) - y * dot(p, left, v);
}
""",
)
_CHAIN = FIELD_STRENGTH, CHAIN_IN_PYTHON, _DOT_IN_C, READ_LEGS_IN_C, _CHAIN_IN_C
_TRACE = Preamble(
    place=10,
    python='''
def _trace(p, first, *rest):
    """tr(F_a...F_b)"""
    return _chain(p, f"e{first}", rest, f"k{first}") - _chain(p, f"k{first}", rest, f"e{first}")
''',
    c="""\
/* tr(F_a...F_b) */
static chyff_number trace(point p, const char *fields)
{
    int legs[LEGS] = {1};
    read_legs(fields, legs);
    while (*fields && *fields++ != ',')
        continue;
    return chain(p, E(legs[0]), fields, K(legs[0])) - chain(p, K(legs[0]), fields, E(legs[0]));
}
""",
)
