"""The text of an expression, read by the grammar of reconstruct and never run."""

from __future__ import annotations

import re
from fractions import Fraction

from chyff.checking.comparison.notation import FOREIGN_FUNCTIONS, Notation
from chyff.checking.comparison.operations import Thing
from chyff.checking.comparison.tape import MAX_BITS, bounded
from chyff.errors import InputError, LimitError
from chyff.kinematics.notices import warn
from reconstruct.expressions import grammar
from reconstruct.expressions.printed import blank, find_statements

MAX_CHARACTERS = 10_000_000
MAX_NESTING = 200

# The definitions in chyff's own Mathematica files, and the brackets of their empty chain.
_DEFINITIONS = re.compile(r"^to(?:Invariants|FeynCalc)\[formula_.*?(?:^\];|\Z)|(?<=dirac)\[\]", re.S | re.M)
# Only a known function is called, so that s12(s13 + s14) is a product.
_FUNCTION = re.compile(
    r"(?i:s|k|p|e|eps|epsilon|ε|ϵ|f|kk|ek|ee|n|tr|trace|dot|sqrt|rational|matrix|\\\[(Curly)?Epsilon\])"
    r"|pp|pe|ep|ke|L|rat|den|chain|d_|sqrt_"
    r"|SPD?|ScalarProduct|Pair|Momentum|Polarization|S?FAD|Complex"
    r"|FeynAmpDenominator|(Standard)?PropagatorDenominator"
)
# FORM's optimised output computes an expression in steps, with names such as Z1_ for what it keeps.
_TEMPORARY = re.compile(r"[A-Za-z]+[0-9]+_")


class Parser(grammar.Meaning):
    """Gives the operations of the grammar the meaning that they have in a notation."""

    syntax_error, limit_error = InputError, LimitError
    max_nesting, max_digits = MAX_NESTING, MAX_BITS // 3

    def __init__(self, notation: Notation) -> None:
        self._notation = notation
        self._grammar = grammar.ExpressionParser(self)
        self._temporaries: dict[str, Thing] = {}
        self._reading = False

    def parse(self, text: str) -> Thing:
        """The one expression in the text."""
        [thing] = self.expressions(text, several=False).values()
        return thing

    def expressions(self, text: str, several: bool = True) -> dict[str, Thing]:
        """The expressions in the text, by name. Of several with one name, the last counts."""
        if len(text) > MAX_CHARACTERS:
            raise LimitError(f"the expression has more than {MAX_CHARACTERS:,} characters")
        text, statements = find_statements(_DEFINITIONS.sub(lambda match: blank(match[0]), text), self)
        steps = {statement for statement in statements[:-1] if _TEMPORARY.fullmatch(statement.name)}
        last = {statement.name: statement for statement in statements if statement not in steps}
        if len(last) > 1 and not several:
            raise InputError(f"expected one expression, but there are {len(last)}: {', '.join(last):.80}")
        name, start, _ = statements[-1]
        if len(last) == 1 and re.fullmatch(r"\s*\w+\s*=", text[:start]) and self._notation.has_meaning(name):
            place = grammar.Place(text, text.index(name))
            raise InputError(f"{place}: expected one expression, not an equation for {name}")
        found: dict[str, Thing] = {}
        self._temporaries, self._reading = {}, True
        for statement in statements:
            name, start, end = statement
            if statement in steps:
                self._temporaries[name] = self._grammar.parse(text, start, end)
            elif statement == last[name]:
                found[name] = self._grammar.parse(text, start, end)
        return found

    def doubt(self, message: str) -> None:
        warn(message)

    def number(self, value: Fraction, literal: str) -> Thing:
        self._notation.has_decimals |= "." in literal
        if (scale := re.search("[eE][0-9]*", literal)) and scale[0] in self._notation.parameters:
            warn(f"{literal:.40} is read as one number: write a * if {scale[0]} is the parameter")
        return bounded(value)

    def name(self, text: str) -> Thing:
        return self._temporaries[text] if text in self._temporaries else self._notation.name(text)

    def is_function(self, name: str, bracket: str) -> bool:
        """A parameter that is named like a function of FORM or FeynCalc multiplies the bracket after it."""
        if self._notation.is_function(name, bracket):
            return True
        shadowed = bracket == "(" and name in FOREIGN_FUNCTIONS and name in self._notation.parameters
        return not shadowed and _FUNCTION.fullmatch(name) is not None

    def call(self, name: str, bracket: str, arguments: list[Thing]) -> Thing:
        self._notation.tape.place = self._grammar.place
        return self._notation.call(name, arguments)

    def add(self, left: Thing, right: Thing) -> Thing:
        return self._notation.add(left, right)

    def multiply(self, left: Thing, right: Thing) -> Thing:
        return self._notation.multiply(left, right)

    def power(self, base: Thing, exponent: Thing) -> Thing:
        self._notation.tape.place = self._grammar.place if self._reading else ""
        return self._notation.power(base, exponent)

    def dot(self, left: Thing, right: Thing) -> Thing:
        return self._notation.dot(left, right)
