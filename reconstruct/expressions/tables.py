"""Tables of rules: Mathematica's lists of `a -> b`, FORM's `id a = b;`, and our own `a = b;`.

This finds the two sides of each rule, and the one grammar reads them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from reconstruct.expressions.compiler import Compiled, Compiler, in_square_brackets
from reconstruct.expressions.drawings import refuse_drawings
from reconstruct.expressions.grammar import DOT_PRODUCT, NAME, Place
from reconstruct.expressions.operands import VARIABLE
from reconstruct.expressions.printed import without_comments, without_continuations

_LEFT = rf"(?:Global`)?(?:{DOT_PRODUCT}|{NAME})(?:\[[-+0-9,{{}}\s]*+\]|\([-+0-9,\s]*+\))?"
_ARROW = re.compile(rf"[{{,]\s*+({_LEFT})\s*+[-:]>")
_NAME_OF_THE_LIST = re.compile(r"\s*+(?:[A-Za-z]\w*(?:\[[0-9]+\])?(?://InputForm)?\s*=)?")
_EQUATION = re.compile(rf"(?:(?i:id|identify|fill)[\s,]++)?({_LEFT})\s*+=")
_FORM_MARK = re.compile(r"^[ \t]*(?:id|identify|fill|symbols?|cfunctions?)[ \t,]+[\w\[]", re.M | re.I)
_FORM_COMMENT, _FORM_NAME = re.compile(r"^\*.*", re.M), re.compile(r"(?<![\w\]])\[([A-Za-z]\w*)\]")
_DECLARATIONS = r"(?:\s++|\.sort\b;?|#[-+]|(?:s|symbols?|cf|cfunctions?)[ ,][\w\s,]+;)"
_HARMLESS = re.compile(rf"(?:{_DECLARATIONS}|#ifndef `DECLARED'{_DECLARATIONS}*#endif)*", re.I)
_DEEPEST = 10
_EXAMPLE = "such as {f[2,1] -> x*f[1,1], …}, id f(2,1) = x*f(1,1); or f[2,1] = x*f[1,1];"

# Where the left side of a rule starts and ends, and where its right side does.
_Sides = tuple[int, int, int, int]


class RuleTable:
    """`rules` has the value of each name on the tape of `compiler`. Its keys are `in_square_brackets`."""

    def __init__(self, variables: Sequence[str] = ()) -> None:
        """`variables` are read as names even if they could be something else. Any others may occur."""
        self.compiler = Compiler(variables, collecting=True)
        self.rules: dict[str, Compiled] = {}

    def read(self, text: str) -> None:
        """Add the rules of a file. One that leaves a name as it is, as for a master integral, is dropped."""
        if _FORM_MARK.search(text) and not text.lstrip().startswith(("{", "(*", "# ")):
            text = _FORM_NAME.sub(r"  \1", _FORM_COMMENT.sub("", text))
        elif not (text := without_comments(text)).strip():
            raise ValueError("there is no rule")
        if "(*" in text:
            raise ValueError(f"{Place(text, text.index('(*'))}: this comment is never closed")
        refuse_drawings(text, ValueError)
        text = without_continuations(text)
        is_list = "->" in text or ":>" in text or text.lstrip().startswith("{")
        self._add(text, _in_lists(text) if is_list else _in_statements(text))

    def read_settings(self, text: str) -> None:
        """Add rules that are typed on one line, such as d=4-2*eps,s=1."""
        pieces = re.split(r"[,;]\s*(?=" + _LEFT + r"\s*=)", text)
        try:
            for piece in pieces:
                if not (found := _EQUATION.match(piece := piece.strip())):
                    raise ValueError("expected NAME=VALUE, such as d=4-2*eps")
                self._add(piece, [(*found.span(1), found.end(), len(piece))])
        except ValueError as error:
            raise ValueError(re.sub(r"^line 1, column \d+: ", "", str(error))) from None

    def _add(self, text: str, rules: Iterable[_Sides]) -> None:
        compiler = self.compiler
        for left, left_end, right, right_end in rules:
            name = self._name_of(compiler.expression(text, left, left_end))
            if not text[right:right_end].strip():
                raise ValueError(f"{Place(text, left)}: this rule has no right side")
            value = compiler.expression(text, right, right_end)
            if name is None or isinstance(value, list):
                raise ValueError(f"{Place(text, left)}: a rule must give one expression for one name")
            if name != self._name_of(value):
                earlier = self.rules.setdefault(name, value)
                if (type(earlier), earlier) != (type(value), value):
                    raise ValueError(f"{Place(text, left)}: this is a second rule for {name:.60}")
        compiler.check_names()
        compiler.warn_of_doubts()

    def _name_of(self, value: object) -> str | None:
        steps = self.compiler.writer.steps
        if type(value) is not int or steps[3 * value] != VARIABLE:
            return None
        return in_square_brackets(self.compiler.variables[steps[3 * value + 1]])


def _in_lists(text: str) -> Iterator[_Sides]:
    """The lists may be nested, and the whole may have a name."""
    arrows = list(_ARROW.finditer(text))
    starts = [arrow.start(1) for arrow in arrows] + [len(text)]
    named = _NAME_OF_THE_LIST.match(text)
    assert named is not None
    # The text with 0 for each rule.
    frame = [text[named.end() : starts[0]]]
    if stray := re.search(r"[^{},;\s]", frame[0]):
        raise ValueError(f"{Place(text, named.end() + stray.start())}: expected a table of rules, {_EXAMPLE}")
    for arrow, following in zip(arrows, starts[1:], strict=True):
        end = arrow.end() + len(text[arrow.end() : following].rstrip("{},; \t\n"))
        if stray := re.compile("[-:]>").search(text, arrow.end(), end):
            raise ValueError(
                f"{Place(text, stray.start())}: before an arrow there must be a comma, "
                "and a name with integer indices"
            )
        frame.append(text[end:following])
        yield *arrow.span(1), arrow.end(), end
    rest = "".join("0".join(frame).split()).removesuffix(";")
    for _ in range(_DEEPEST):
        rest = re.sub(r"\{(?:0,)*0?\}", "0", rest)
    if rest != "0":
        raise ValueError("the braces and commas around the rules do not make one list; it may be cut short")


def _in_statements(text: str) -> Iterator[_Sides]:
    position = 0
    while (skipped := _HARMLESS.match(text, position)) and (position := skipped.end()) < len(text):
        if not (found := _EQUATION.match(text, position)):
            raise ValueError(f"{Place(text, position)}: expected a rule, {_EXAMPLE}")
        if not (position := text.find(";", found.end()) + 1):
            raise ValueError(f"{Place(text, found.start())}: this rule has no semicolon; it may be cut short")
        yield *found.span(1), found.end(), position - 1
