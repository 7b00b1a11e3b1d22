"""What a result is made of, and so what an export has to define and to say."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from math import isqrt
from typing import TypeAlias, TypeVar

from chyff.errors import InputError
from chyff.formula.nodes import (
    Atom,
    Chain,
    Local,
    Mandelstam,
    Master,
    Momentum,
    Polarization,
    Symbol,
    Trace,
    Velocity,
    atoms,
    without_velocity,
)
from chyff.subjects.record import ResultRecord
from chyff.subjects.subject import PairSubject

T = TypeVar("T")
ExactValue: TypeAlias = Fraction | list[list[Fraction]]

_ASCII = str.maketrans(
    {"·": ".", "½": "(1/2)", "Σ": "sum", "²": "^2", "ε": "e", "α": "alpha", "ρ": "rho", "μ": "mu", "ν": "nu"}
    | {"∈": " in ", "∅": "{}", "≠": "!=", "…": "...", "σ": "sigma"}
    # A backslash continues a line in C and FORM, and spells any character in Mathematica.
    | {"\\": "?"}
)


class Contents:
    def __init__(self, result: ResultRecord) -> None:
        self.subject = result.subject
        self.legs = result.legs
        self.is_matrix = result.subject.kind == "matrix"
        self.is_physical = result.subject.kind in ("numerator", "amplitude")
        self.atoms = list(dict.fromkeys(atom for formula in result.formulas for atom in atoms(formula)))
        self.symbols = sorted(atom.name for atom in self.atoms if isinstance(atom, Symbol))
        self.mandelstams = any(isinstance(atom, Mandelstam) for atom in self.atoms)
        self.masters = any(isinstance(atom, Master) for atom in self.atoms)
        self.ladders = any(isinstance(atom, Local) for atom in self.atoms)
        self.traces = any(isinstance(atom, Trace) for atom in self.atoms)
        chains = [atom for atom in self.atoms if isinstance(atom, Chain)]
        ends = [end for chain in chains for end in (chain.left, chain.right)]
        self.chains_or_traces = self.traces or bool(chains)
        self.field_chains = self.traces or any(chain.fields for chain in chains)
        self.fields = self.masters or self.ladders or self.field_chains
        self.pair = result.subject.pair if isinstance(result.subject, PairSubject) else ""
        self.velocity = any(isinstance(end, Velocity) for end in ends)
        self.in_momenta = tuple(map(without_velocity, result.formulas)) if self.velocity else result.formulas
        """The formulas without v, for programs, which know only the legs' own vectors."""
        self.momentum_sums = any(isinstance(end, Momentum) and len(end.legs) > 1 for end in ends)
        self.polarization_vectors = any(isinstance(end, Polarization) for end in ends)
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
        if self.pair:
            lines += [
                f"Legs 1 and {self.legs} are {self.pair}s of any mass m, and the others are massless.",
                "  If I holds just one of those two, s_I = ½((Σ_{i∈I} k_i)² - m²); so s_1j is still k_1·k_j.",
            ]
        if self.velocity:
            lines.append(f"v = (k_1 - k_{self.legs})/2, which is m times the velocity")
        if self.fields:
            lines.append("F_i^{μν} = k_i^μ ε_i^ν - ε_i^μ k_i^ν")
        if self.masters:
            sign = "-" * (self.legs % 2)
            lines += [
                f"n(α) = {sign}Σ_ρ ε_1·F_ρ·ε_{self.legs} g(α without ρ), over the sub-words ρ of α, where",
                "  g(H) = Σ_c (Y·F_c·k_1) g(H without c) / (k_1·Σ_{h∈H} k_h), over its sub-words c ≠ ∅,",
                "  g(∅) = 1, and Y sums the momenta not in H that stand before the first leg of c in (1,α)",
            ]
        if self.ladders:
            sign = "-" * (self.legs % 2)
            lines += [
                f"L(a,α,z) = {sign}Σ_ρ ε_a·F_ρ·ε_z g(α without ρ), over the sub-words ρ of α, where",
                "  g(H) = -Σ_c (Y·F_{c without j}·ε_j) g(H without c) / |H|, over its sub-words c ≠ ∅,",
                "  g(∅) = 1, j is the last leg of c, and Y sums the momenta not in H that stand before the",
                "  first leg of c in (a,α)",
            ]
        if self.is_physical:
            lines.append("The momenta sum to zero. No coupling, i or sqrt(2) is included.")
        return lines

    def ascii_header(self) -> list[str]:
        """The title and the conventions, for a comment in a program."""
        lines = (line.replace("μν", "μ ν").translate(_ASCII) for line in (self.title, *self.conventions()))
        return [line.encode("ascii", "replace").decode() for line in lines]


def is_polarized(atom: Atom) -> bool:
    if isinstance(atom, Chain):
        return (
            bool(atom.fields) or isinstance(atom.left, Polarization) or isinstance(atom.right, Polarization)
        )
    return isinstance(atom, Trace | Master | Local)


def rows(entries: Sequence[T]) -> list[Sequence[T]]:
    """The rows of a square matrix."""
    size = isqrt(len(entries))
    return [entries[start : start + size] for start in range(0, len(entries), size)]


def commas(items: Sequence[object]) -> str:
    return ",".join(map(str, items))
