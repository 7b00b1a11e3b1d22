"""Telling a formula that is drawn in two dimensions from one that merely takes several lines.

Read line by line, a drawing is another formula: the bar of a fraction passes for minus signs, and an exponent
for a term or a factor. It is known by lines that interlock: one has blanks where the next has symbols.
"""

from __future__ import annotations

import re

_LONG_BAR_OR_TALL_BRACKET = ("---", "─", "⎛", "⎡", "↪")
# Bars, and the pieces of tall brackets, are all that may touch the line above or below.
_MAY_TOUCH = " -/\\|"


def refuse_drawings(text: str, error: type[ValueError]) -> None:
    """Raise the error for what Maxima prints by default, or SymPy's pprint, or Mathematica's OutputForm.

    >>> refuse_drawings("x\\n- y\\n+ 1", ValueError)
    >>> refuse_drawings("  2\\n-x", ValueError)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: line 1: the formula is drawn ...
    """
    if "\n" in text.strip() and (line := _drawn_line(text)):
        raise error(
            f"line {line}: the formula is drawn in two dimensions, with fraction bars or raised exponents. "
            "Print it on one line: display2d:false in Maxima, print in SymPy, InputForm in Mathematica"
        )


def _drawn_line(text: str) -> int | None:
    for mark in _LONG_BAR_OR_TALL_BRACKET:
        if mark in text:
            return text.count("\n", 0, text.index(mark)) + 1
    # A program that draws has no use for these signs, and nearly every long text has one.
    if "^" in text or "**" in text:
        return None
    lines = [*text.expandtabs().split("\n"), ""]
    for number in range(1, len(lines) - 1):
        above, line, below = lines[number - 1 : number + 2]
        if _interlock(above, line) and (
            _is_script(above, line) or _is_script(line, above) or _has_bar(above, line, below)
        ):
            return number
    return None


def _interlock(upper: str, lower: str) -> bool:
    return all(a in _MAY_TOUCH or b in _MAY_TOUCH for a, b in zip(upper, lower, strict=False))


def _goes_on(line: str) -> bool:
    """Whether it ends as a line of ordinary text does that is continued."""
    return line.rstrip().endswith(("+", "-", "*", "/", ",", "(", "="))


def _is_script(script: str, base: str) -> bool:
    """Whether a line starts as an exponent or an index does, just right of a symbol in the other line."""
    margin = re.match(r"[ /|]+(?=\w)", script)
    if not margin or _goes_on(script) or _goes_on(base):
        return False
    before, beneath = base[: margin.end()], base[margin.end() : margin.end() + 1]
    return len(before) == margin.end() and not beneath.strip() and before.rstrip(")")[-1:].isalnum()


def _has_bar(above: str, line: str, below: str) -> bool:
    if _goes_on(above) or not _interlock(line, below):
        return False
    bars = (bar.span() for bar in re.finditer("-+", line))
    return any(_is_spanned(above, *bar) and _is_spanned(below, *bar) for bar in bars)


def _is_spanned(line: str, start: int, end: int) -> bool:
    """Whether these columns hold a numerator or a denominator, which is never wider than its bar."""
    edges = line[start - 1 : start] + line[end : end + 1]
    return re.search(r"\w", line[start:end]) is not None and not edges.strip(_MAY_TOUCH)
