"""A result as one language spells it, with all that its file has to define and to say."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import isqrt
from typing import TypeAlias, TypeVar

from chyff.errors import InputError
from chyff.formula.atoms.symbol import is_name
from chyff.formula.nodes import Atom, Formula, Symbol, atoms, substituted
from chyff.formula.part import Language, Preamble
from chyff.subjects.record import ResultRecord

T = TypeVar("T")
ExactValue: TypeAlias = Fraction | list[list[Fraction]]

_ASCII = str.maketrans(
    {"·": ".", "½": "(1/2)", "Σ": "sum", "²": "^2", "ε": "e", "α": "alpha", "ρ": "rho", "μ": "mu", "ν": "nu"}
    | {"∈": " in ", "∅": "{}", "≠": "!=", "…": "...", "σ": "sigma", "×": "x"}
    # A backslash continues a line in C and FORM, and spells any character in Mathematica.
    | {"\\": "?"}
)

_PHYSICAL = Preamble(
    place=100,
    legend="The momenta sum to zero. No coupling, i or sqrt(2) is included.",
    latex=r"The momenta sum to zero. No coupling, $i$ or $\sqrt2$ is included.",
)
_INTEGRAND = Preamble(
    place=99,
    legend="This belongs to an integrand: it is no integrated amplitude. The propagators are linear in l,\n"
    "  as l·k_I + s_I, and the factor 1/l² is left out.",
    latex="This belongs to an integrand: it is no integrated amplitude. The propagators are linear in "
    r"$\ell$, as $\ell\cdot k_I + s_I$, and the factor $1/\ell^2$ is left out.",
    notebook=r"\text{an integrand without } 1/\ell^2 \text{, with propagators linear in } \ell"
    r"\text{, and no integrated amplitude}",
)


class Contents:
    """In `formulas`, each atom that the language cannot spell has given way to its definition."""

    def __init__(self, result: ResultRecord, language: Language) -> None:
        subject = result.subject
        self.legs, self._language = result.legs, language
        self.is_matrix = subject.kind == "matrix"
        self.has_spinors = subject.line is not None and subject.line.has_spinors
        self.has_loop = bool(subject.loop)
        self.has_symbolic_dimension = subject.has_dimension and not subject.fields["dimension"]
        self.title = "".join(c if c.isprintable() else "?" for c in " ".join(str(subject).split()))
        """One line of printable characters. Each language still has to escape its own comment marks."""
        self._spellings: dict[Atom, str] = {}
        own = dict.fromkeys(atom for formula in result.formulas for atom in atoms(formula))
        spellable = {atom: self._spellable(atom) for atom in own}
        self.formulas = result.formulas
        if any(atom is not formula for atom, formula in spellable.items()):
            self.formulas = tuple(substituted(formula, spellable.__getitem__) for formula in self.formulas)
        self.polarized = any(atom.polarized for atom in self._spellings)
        self.parameters = sorted(atom.name for atom in self._spellings if isinstance(atom, Symbol))
        for name in self.parameters:
            # Names are written into code, so this holds even for a formula that was put together by hand.
            if not is_name(name):
                raise InputError(
                    f"the parameter {name!r} is not an ASCII letter followed by letters and digits"
                )

        self._preambles = _preambles(self._spellings)
        # An atom that gave way is still explained, though no code is needed for it.
        replaced = _preambles(atom for atom, formula in spellable.items() if atom is not formula)
        self._preambles += [Preamble(p.place, p.legend) for p in replaced if p not in self._preambles]
        if subject.pair:
            self._preambles.append(_massive(subject.pair))
        if self.has_loop:
            self._preambles.append(_INTEGRAND)
        if subject.kind in ("numerator", "amplitude"):
            self._preambles.append(_PHYSICAL)
        self._preambles.sort(key=lambda preamble: preamble.place)

    def speller(self, parameter: Callable[[str], str] = str) -> Callable[[Atom], str]:
        """The spelling of each atom, where `parameter` spells the name of a parameter."""
        return (self._spellings | {Symbol(name): parameter(name) for name in self.parameters}).__getitem__

    def preambles(self, field: str) -> list[str]:
        """The texts that this file needs, in order, from one field of each `Preamble`."""
        texts = filter(None, (getattr(preamble, field) for preamble in self._preambles))
        sign = "-" if self.legs % 2 else ""
        return [text.replace("<legs>", str(self.legs)).replace("<sign>", sign) for text in texts]

    def header(self) -> list[str]:
        """The title, and lines that define the symbols in the formula."""
        return [self.title, *(line for legend in self.preambles("legend") for line in legend.split("\n"))]

    def ascii_header(self) -> list[str]:
        """The same, for a comment in a program."""
        return list(map(in_ascii, self.header()))

    def renamings(self, parameter: Callable[[str], str]) -> list[str]:
        """A line on each parameter whose name the language has to change."""
        return [
            f"The parameter {name} is {parameter(name)}."
            for name in self.parameters
            if parameter(name) != name
        ]

    def _spellable(self, atom: Atom) -> Formula:
        """The atom, or else its definition in atoms that the language can spell. Their spellings are kept."""
        spelling = atom.spelling(self._language, self.legs)
        if spelling is not None:
            self._spellings[atom] = spelling
            return atom
        definition = atom.definition()
        if definition is None:
            raise InputError(f"{atom.encoded()} cannot be written in the format {self._language}")
        return substituted(definition, self._spellable)


def _preambles(held: Iterable[Atom]) -> list[Preamble]:
    return list(dict.fromkeys(preamble for atom in held for preamble in atom.preambles()))


def _massive(pair: str) -> Preamble:
    mass = (
        r"s_I = \tfrac12 ((\textstyle\sum_{i\in I} k_i)^2 - m^2)"
        r" \text{ if } I \text{ holds just one of the legs } 1, <legs>"
    )
    return Preamble(
        place=4,
        legend=f"Legs 1 and <legs> are {pair}s of any mass m, and the others are massless.\n"
        "  If I holds just one of those two, s_I = ½((Σ_{i∈I} k_i)² - m²); so s_1j is still k_1·k_j.",
        latex=f"Legs 1 and <legs> are {pair}s of any mass $m$, and the others are massless.\n\n${mass}$.",
        notebook=mass,
    )


def in_ascii(line: str) -> str:
    return line.replace("μν", "μ ν").translate(_ASCII).encode("ascii", "replace").decode()


def rows(entries: Sequence[T]) -> list[Sequence[T]]:
    """The rows of a square matrix."""
    size = isqrt(len(entries))
    return [entries[start : start + size] for start in range(0, len(entries), size)]


def in_brackets(value: ExactValue, number: Callable[[Fraction], str], brackets: str) -> str:
    """A number, or a matrix as a list of rows between the two characters of `brackets`."""
    if not isinstance(value, list):
        return number(value)
    opening, closing = tuple(brackets)
    return opening + ",\n ".join(opening + ", ".join(map(number, row)) + closing for row in value) + closing
