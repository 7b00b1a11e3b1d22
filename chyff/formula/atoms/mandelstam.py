"""The Mandelstam invariants."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from chyff.formula.part import READ_LEGS_IN_C, Language, Preamble, Scope, call, commas, read_legs, subscript
from chyff.formula.tree import Atom, AtPoint
from chyff.kinematics.invariants import Scalar, Word


@dataclass(frozen=True, slots=True)
class Mandelstam(Atom):
    """s_I = ½(Σ_{i∈I} k_i)²."""

    legs: Word

    def value(self, at: AtPoint) -> Scalar:
        return at.kinematics.s(self.legs)

    def relabelled(self, label: Mapping[int, int]) -> Mandelstam:
        return Mandelstam(tuple(sorted([label[leg] for leg in self.legs])))

    def encoded(self) -> str:
        return f"s({commas(self.legs)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Mandelstam | None:
        legs = read_legs(text, scope, "s(", ")")
        return cls(legs) if len(legs) > 1 else None

    def spelling(self, language: Language, legs: int) -> str:
        if language == "text" and legs < 10:
            return "s" + "".join(map(str, self.legs))
        if language == "latex":
            return "s" + subscript(self.legs, legs)
        return call(language, "s", "mandelstam" if language == "c" else "s", self.legs)

    def sympy(self, printer: Any) -> Any:
        return printer.symbol("s", self.legs)

    def preambles(self) -> Iterable[Preamble]:
        return READ_LEGS_IN_C, _PREAMBLE


_LATEX = (
    r"s_{ij} = k_i\cdot k_j \text{ (not } 2k_i\cdot k_j),\quad s_I = \tfrac12 (\textstyle\sum_{i\in I} k_i)^2"
)
_PREAMBLE = Preamble(
    place=3,
    legend="s_ij = k_i·k_j (not 2 k_i·k_j), s_I = ½(Σ_{i∈I} k_i)²",
    latex=f"${_LATEX}$.",
    notebook=rf"\text{{where }} {_LATEX}",
    python='''
def _s(p, *legs):
    """s_I, the sum of k_i.k_j over the pairs in I."""
    return sum((p[f"k{i}", f"k{j}"] for i in legs for j in legs if i < j), p.one * 0)
''',
    c="""\
/* s_I, the sum of k_i.k_j over the pairs in I. */
static chyff_number mandelstam(point p, const char *subset)
{
    int legs[LEGS], length = read_legs(subset, legs);
    chyff_number total = N(0);
    for (int a = 0; a < length; a++)
        for (int b = 0; b < a; b++)
            total = total + p[legs[a] - 1][legs[b] - 1];
    return total;
}
""",
)
