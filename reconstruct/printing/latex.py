"""A LaTeX document that fits its page, and bounded formulas for notebooks."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from reconstruct.printing.document import Document
from reconstruct.printing.tree import (
    Node,
    NodeTest,
    Powers,
    ProductLike,
    bracketed_name,
    digits,
    is_atom,
    is_polynomial,
    never,
    split,
    terms_of,
)

# Each term is a paragraph of inline mathematics, which TeX can break at a sign and between factors.
PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\newcommand{\term}[2][0]{\par\noindent\hspace*{#1em}\hangindent=\dimexpr#1em+2em\relax$\displaystyle{}#2$\par}
\begin{document}
\raggedright
\setlength{\parindent}{0pt}\setlength{\parskip}{5pt}\setlength{\lineskip}{4pt}\setlength{\lineskiplimit}{4pt}
"""

# A fraction cannot break. This many printed characters fit the line even if all are capitals.
_WIDEST_FRACTION = 48
# TeX holds a whole paragraph in its memory, which is fixed.
_LONGEST_PARAGRAPH = 20_000
_NEW_PARAGRAPH = "\0"
# A line may break between factors, but rather at a sign.
_BREAK = r"\penalty5000 "

NOTEBOOK_CHARACTERS = 12_000


class LatexPrinter:
    def __init__(
        self, spell: Callable[[Node], str], *, compound: NodeTest = never, apart: NodeTest = never
    ) -> None:
        """The arguments are those of `Infix`, but a `compound` atom gets brackets in every product."""
        self._spell, self._compound, self._apart = spell, compound, apart
        # A bracket is tried in several layouts, which would take exponential time in nested fractions.
        self.inline = cache(self._inline)

    def term(self, term: ProductLike, first: bool = False) -> str:
        above, below, structure = split(term, self._apart)
        top = self._factors(abs(term.constant.numerator), above)
        bottom = self._factors(term.constant.denominator, below)
        parts = top
        if bottom:
            upper, lower = self._side(top, above), self._side(bottom, below)
            if not self.fits(lower):
                inverses = [self._power(base, -exponent) for base, exponent in below]
                divisor = term.constant.denominator
                parts = top + ([] if divisor == 1 else [rf"({_integer(divisor)})^{{-1}}"]) + inverses
            elif self.fits(upper):
                parts = [rf"\frac{{{upper or 1}}}{{{lower}}}"]
            else:
                parts = [rf"\frac{{1}}{{{lower}}}", *top]
        text = rf"\,{_BREAK}".join(parts + [self._power(*factor) for factor in structure]) or "1"
        return f"- {text}" if term.constant < 0 else text if first else f"+ {text}"

    def fits(self, text: str) -> bool:
        printed = re.sub(r"\\[a-z]+|\\.|[{}_^ ]", "", text.replace(r"\cdot", ".").replace(_BREAK, ""))
        return len(printed) <= _WIDEST_FRACTION and _NEW_PARAGRAPH not in text

    def _inline(self, formula: Node) -> str:
        terms = [self.term(term, first=not index) for index, term in enumerate(terms_of(formula))]
        if any(split(term, self._apart)[2] for term in terms_of(formula)) and not self.fits("".join(terms)):
            return _NEW_PARAGRAPH.join(terms)
        length = 0
        for index, text in enumerate(terms):
            length += len(text)
            if length > _LONGEST_PARAGRAPH and index:
                terms[index], length = _NEW_PARAGRAPH + text, 0
        return " ".join(terms)

    def _factors(self, integer: int, factors: Powers) -> list[str]:
        return ([] if integer == 1 else [_integer(integer)]) + [self._power(*factor) for factor in factors]

    def _side(self, parts: list[str], factors: Powers) -> str:
        """Above or below a fraction bar, a lone factor needs no brackets."""
        if len(parts) == len(factors) == 1 and factors[0][1] == 1:
            base = factors[0][0]
            return self.inline(base) if not is_atom(base) else self._spell(base)
        return r"\,".join(parts)

    def _power(self, base: Node, exponent: int) -> str:
        if not is_atom(base):
            size = ("(", ")") if is_polynomial(base, self._apart) else (r"\Bigl(", r"\Bigr)")
            text = size[0] + self.inline(base) + size[1]
        else:
            text = f"({self._spell(base)})" if self._compound(base) else self._spell(base)
        return text if exponent == 1 else f"{text}^{{{exponent}}}"

    def paragraphs(self, formula: Node, name: str = "") -> list[str]:
        """Lines for a document that starts with PREAMBLE. `name` stands before the first term."""
        lines = []
        for index, term in enumerate(terms_of(formula)):
            text = self.term(term) if index else name + self.term(term, first=True)
            first, *rest = text.split(_NEW_PARAGRAPH)
            lines += [rf"\term{{{_folded(first)}}}", *(rf"\term[2]{{{_folded(part)}}}" for part in rest)]
        return lines


class NotebookPrinter(LatexPrinter):
    """A notebook does not break lines, so a long bracket is cut short."""

    terms_in_a_bracket = 8

    def fits(self, text: str) -> bool:
        return True

    def _inline(self, formula: Node) -> str:
        terms = terms_of(formula)
        shown = terms[: self.terms_in_a_bracket]
        texts = [self.term(term, first=not index) for index, term in enumerate(shown)]
        return " ".join(texts) + more(len(terms) - len(shown))


def typewriter(text: str) -> str:
    """ASCII text with no active character left in it, and a place to break in every long word."""
    pieces = re.findall(r"[A-Za-z0-9]{1,12}|.", text)
    escaped = (p if re.fullmatch(r"[A-Za-z0-9 (),.+*/|-]+", p) else rf"\char{ord(p)}{{}}" for p in pieces)
    words = "".join(f"{piece}\0" for piece in escaped).split(" ")
    # Only a word that is too long for a line gets places to break, so that ordinary titles stay readable.
    return " ".join(word.replace("\0", "\\allowbreak\n" if len(word) > 60 else "") for word in words)


def _integer(value: int) -> str:
    return _BREAK.join(re.findall(".{1,40}", digits(value)))


def fraction(value: Fraction) -> str:
    if value.denominator == 1:
        return digits(value.numerator)
    return rf"{'-' * (value < 0)}\frac{{{digits(abs(value.numerator))}}}{{{digits(value.denominator)}}}"


def matrix(entries: list[list[str]]) -> str:
    """An array, since `pmatrix` stops at ten columns."""
    body = " \\\\\n".join(" & ".join(row) for row in entries)
    return f"\\left(\\begin{{array}}{{{'c' * len(entries[0])}}}\n{body}\n\\end{{array}}\\right)"


def more(count: int) -> str:
    return rf" + \cdots\ (\text{{{count} more term{'s' * (count > 1)}}})" if count else ""


def _folded(text: str) -> str:
    """Source lines of moderate length: TeX's input buffer is fixed."""
    return re.sub(r"(.{100,}?) ", "\\1\n", text)


def without_breaks(text: str) -> str:
    return text.replace(_BREAK, "")


def aligned(lines: list[str]) -> str:
    """Display mathematics for a notebook, one line under another."""
    body = without_breaks(" \\\\\n".join(f"& {line}" for line in lines))
    return f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$"


def notebook_text(text: str) -> str:
    """ASCII text inside mathematics, in the few commands that notebooks know."""
    text = re.sub(r"[^\w ()\[\],|+\-*/=.:^]", "?", text)
    return r"\text{" + text.replace("_", r"}\_\text{").replace("^", r"}\hat{\ }\text{") + "}"


def symbol(name: str) -> str:
    """A name of letters and digits, with the last digits as a subscript."""
    stem = name.rstrip("0123456789")
    number = name[len(stem) :]
    return (stem if len(stem) == 1 else rf"\mathit{{{stem}}}") + (f"_{{{number}}}" if number else "")


def write(document: Document) -> str:
    names = _spellings(document, lambda name: rf"\text{{\ttfamily {typewriter(name)}}}")
    printer, lines = LatexPrinter(names.__getitem__), [PREAMBLE]
    for label, place in document.labels():
        name = "" if document.shape.single else rf"\text{{\ttfamily {typewriter(label)}}} = "
        lines += printer.paragraphs(document.formulas[place], name)
    return "\n".join([*lines, r"\null", r"\end{document}", ""])


def notebook(document: Document) -> str:
    """Mathematics of bounded length, which says how many results and terms it leaves out."""
    spell = _spellings(document, notebook_text).__getitem__
    printer, room = _WidePrinter(spell), NOTEBOOK_CHARACTERS
    lines: list[str] = []
    for label, place in (labels := document.labels()):
        if room < 0:
            lines.append(rf"\cdots\ (\text{{{len(labels) - len(lines)} more}})")
            break
        text = without_breaks(printer.inline(document.formulas[place]))
        text = text if len(text) <= NOTEBOOK_CHARACTERS else r"\text{too long to show}"
        if document.shape.single:
            return f"${text}$"
        lines.append(notebook_text(label.replace("'", "")[:100]) + f" = {text}")
        room -= len(lines[-1])
    return aligned(lines)


class _WidePrinter(NotebookPrinter):
    """A rational function has few brackets, so each may be longer."""

    terms_in_a_bracket = 60


def _spellings(document: Document, text: Callable[[str], str]) -> dict[str, str]:
    """x_1 is set as x1 is, unless there are both."""
    names, taken = {}, set(document.variables)
    for name in document.variables:
        short = re.sub(r"(?<=[A-Za-z])_(?=\d+$)", "", name)
        if re.fullmatch("[A-Za-z][A-Za-z0-9]*", short) and (short == name or short not in taken):
            names[name] = symbol(short)
        else:
            names[name] = f"{{({text(name)})}}" if bracketed_name(name) != name else f"{{{text(name)}}}"
    return names
