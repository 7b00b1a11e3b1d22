"""What a result is made of, and so what an export has to define and to say."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from math import isqrt
from typing import TypeAlias, TypeVar

from chyff.errors import InputError
from chyff.formula.nodes import Atom, Chain, Mandelstam, Master, Polarization, Symbol, Trace, atoms
from chyff.results.result import Result

T = TypeVar("T")
Value: TypeAlias = Fraction | list[list[Fraction]]

_ASCII = str.maketrans(
    {"·": ".", "½": "(1/2)", "Σ": "sum", "²": "^2", "ε": "e", "α": "alpha", "ρ": "rho", "μ": "mu", "ν": "nu"}
    | {"∈": " in ", "∅": "{}", "…": "..."}
)


class Contents:
    def __init__(self, result: Result) -> None:
        self.subject = result.subject
        self.legs = result.legs
        self.is_matrix = result.subject.kind == "matrix"
        self.atoms = list(dict.fromkeys(atom for formula in result.formulas for atom in atoms(formula)))
        self.symbols = sorted(atom.name for atom in self.atoms if isinstance(atom, Symbol))
        self.mandelstams = any(isinstance(atom, Mandelstam) for atom in self.atoms)
        self.masters = any(isinstance(atom, Master) for atom in self.atoms)
        self.traces = any(isinstance(atom, Trace) for atom in self.atoms)
        self.fields = (
            self.masters or self.traces or any(isinstance(a, Chain) and a.fields for a in self.atoms)
        )
        self.polarizations = any(map(is_polarized, self.atoms))
        for name in self.symbols:
            # Names are written into code, so this holds even for a formula that was put together by hand.
            if not re.fullmatch("[A-Za-z][A-Za-z0-9]*", name):
                raise InputError(
                    f"the parameter {name!r} is not an ASCII letter followed by letters and digits"
                )

    @property
    def title(self) -> str:
        """One line of printable characters. Each format still has to escape its own comment marks."""
        title = " ".join(str(self.subject).split())
        return "".join(character if character.isprintable() else "?" for character in title)

    def conventions(self) -> list[str]:
        """Lines that define the symbols in the formula."""
        lines = []
        if self.mandelstams:
            lines.append("s_ij = k_i·k_j (not 2 k_i·k_j), s_I = ½(Σ_{i∈I} k_i)²")
        if self.fields:
            lines.append("F_i^{μν} = k_i^μ ε_i^ν - ε_i^μ k_i^ν")
        if self.masters:
            sign = "-" * (self.legs % 2)
            lines += [
                f"n(α) = {sign}Σ_ρ ε_1·F_ρ·ε_{self.legs} g(α without ρ), over the sub-words ρ of α, where",
                "  g(H) = Σ_c (Y·F_c·k_1) g(H without c) / (k_1·Σ_{h∈H} k_h), over the non-empty sub-words c of H,",
                "  g(∅) = 1, and Y sums the momenta not in H that stand before the first leg of c in (1,α)",
            ]
        if self.subject.kind in ("numerator", "amplitude"):
            lines.append("The momenta sum to zero. No coupling, i or sqrt(2) is included.")
        return lines

    def ascii_header(self) -> list[str]:
        """The title and the conventions, for a comment in a program."""
        return [
            line.translate(_ASCII).encode("ascii", "replace").decode()
            for line in (self.title, *self.conventions())
        ]


def is_polarized(atom: Atom) -> bool:
    if isinstance(atom, Chain):
        return (
            bool(atom.fields) or isinstance(atom.left, Polarization) or isinstance(atom.right, Polarization)
        )
    return isinstance(atom, Trace | Master)


def rows(entries: Sequence[T]) -> list[Sequence[T]]:
    """The rows of a square matrix."""
    size = isqrt(len(entries))
    return [entries[start : start + size] for start in range(0, len(entries), size)]


def commas(items: Sequence[object]) -> str:
    return ",".join(map(str, items))
