"""The named expressions in what a program printed, without the lines around them.

What is dropped leaves its line breaks behind, so that an error still names the line of the file.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from reconstruct.expressions.drawings import refuse_drawings
from reconstruct.expressions.grammar import Meaning, Place

_COMMENT_START, _COMMENT_MARK = re.compile(r"#[^\n]*|\(\*"), re.compile(r"\(\*|\*\)")
# FORM and Mathematica go on with a line after a backslash, and Fermat after a backquote.
_CONTINUED = re.compile(r"^(?:.*[\\`]\n)+.*", re.M)
_BREAK = re.compile(r"[\\`]\n[ \t]*")

_PLAIN = r"[^\W\d]\w{0,99}"
_NAME = rf"{_PLAIN}(?:\([-\d, ]+\)|\[\{{?[-\d, ]+\}}?\]|\{{[\d, ]+\}})?|\[[^\]\n]{{1,99}}\]"
# Singular starts each entry of a list with [1]: and so on.
_ASSIGNMENT = re.compile(
    rf"(?:^|(?<=;))[ \t\ufeff]*+(?:(\[\d+\]):(?!=)|({_NAME})(?://InputForm)?\s*(?::?=|->))", re.M
)
# PARI/GP sets a matrix between empty lines, with only a blank between its entries.
_ONE_ROW = re.compile(r"\n\[(?=[^\n]*[\w)] -?[\w(])[^,\n]*\]\n\n")

_FORM_MARK = re.compile(
    r"^(?:T|Par)?FORM \d|^W?Time =|\bsec out of\b|^[ \t]*(?i:\.end|\.sort|(?:local|l|global|g) +\S+ *=)", re.M
)
# FORM indents what it prints by three columns, or six if it optimises, and its echo by four or more.
_FORM_PRINTED = re.compile(r"^(?: {3}| {4,6}(?=[\w\[]))([^\s=]+) ?=([^;]*;?)", re.M)
# What a statement cannot go on from: a line that ends one, a module's end, or a line of statistics.
_FORM_BOUNDARY = re.compile(r"\A\s*\Z|(?:;|\.(?i:sort|end)|= +\d+)\s*\Z")
_FORM_ERROR = re.compile(
    r"^(?:\S.* Line \d+ (?:--|==)> (?!Warning)|Program terminating|Terminate called).*", re.M
)
_FORM_COUNT = re.compile(r"\( *\d+ terms? *\)")
_FORM_DEFINED = re.compile(r"^[ \t]*(?:local|l|global|g) +(\S+?) *=([^;]*;?)", re.M | re.I)
_FORM_HARMLESS = re.compile(r"\s+|^\*.*|\.(?:sort|end)|(?:print|format)\b[^;]*;", re.M | re.I)


class Statement(NamedTuple):
    """A name, which may be empty, and where its expression starts and ends."""

    name: str
    start: int
    end: int


def find_statements(text: str, meaning: Meaning) -> tuple[str, list[Statement]]:
    """The text without its comments and continuation marks, and the statements in that, in their order.

    >>> text, found = find_statements("a = x + 1; (* two *) b = 2", Meaning())
    >>> [(name, text[start:end].strip()) for name, start, end in found]
    [('a', 'x + 1;'), ('b', '2')]
    """
    calls = re.search(r"#(call|include)\b", text[text.rfind("#endprocedure") + 1 :]) is not None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = without_comments(text)
    # The searches below take a second for every 20 MB, and most long texts need none of them.
    is_form = any(mark in text for mark in ("=", "FORM", "sec out of", ".")) and _FORM_MARK.search(text)
    if not is_form:
        if "(*" in text:
            raise meaning.syntax_error(f"{Place(text, text.index('(*'))}: this comment is never closed")
        refuse_drawings(text, meaning.syntax_error)
    text = without_continuations(text)
    if is_form:
        return text, _from_form(text, calls, meaning)
    if _ONE_ROW.fullmatch(text):
        meaning.doubt(
            "this is read as one expression: if it is a row of a PARI/GP matrix, show it with print"
        )
    names = list(_ASSIGNMENT.finditer(text)) if any(mark in text for mark in ("=", ":", "->")) else []
    if not names or text[: names[0].start()].strip("\ufeff \t\n"):
        return text, [Statement("", 0, len(text))]
    ends = [following.start() for following in names[1:]] + [len(text)]
    found = [Statement(name[1] or name[2], name.end(), end) for name, end in zip(names, ends, strict=True)]
    return text, _nested(found, names, text) if names[0][1] else found


def without_continuations(text: str) -> str:
    if ("\\" in text or "`" in text) and _BREAK.search(text):
        return _CONTINUED.sub(lambda lines: _BREAK.sub("", lines[0]) + "\n" * lines[0].count("\n"), text)
    return text


def without_comments(text: str) -> str:
    """Mathematica's comments nest. One that is never closed stays, with all that follows it."""
    if "#" not in text and "(*" not in text:
        return text
    pieces: list[str] = []
    done = 0
    while start := _COMMENT_START.search(text, done):
        end, depth = start.end(), int(start[0] == "(*")
        while depth and (mark := _COMMENT_MARK.search(text, end)):
            end, depth = mark.end(), depth + (1 if mark[0] == "(*" else -1)
        if depth:
            break
        pieces += text[done : start.start()], blank(text[start.start() : end])
        done = end
    return "".join([*pieces, text[done:]])


def _nested(statements: list[Statement], names: list[re.Match[str]], text: str) -> list[Statement]:
    """Singular indents the entries of an entry. Each is named by its whole path, such as [1]_[2]."""
    found: list[Statement] = []
    path: list[tuple[int, str]] = []
    for (name, start, end), match in zip(statements, names, strict=True):
        indent = len(match[0]) - len(match[0].lstrip())
        if path and path[-1][0] < indent and not text[found[-1].start : found[-1].end].strip():
            found.pop()
        else:
            path = [step for step in path[:-1] if step[0] < indent]
        path.append((indent, name))
        found.append(Statement("".join(name for _, name in path), start, end))
    return found


def _is_printed(assignment: re.Match[str], is_log: bool) -> bool:
    """Whether `name = …` is FORM's output, and not the second line of a statement such as `id`."""
    text, start = assignment.string, assignment.start()
    if not text.startswith("    ", start):
        return True
    before = text[text.rfind("\n", 0, max(start - 1, 0)) + 1 : start]
    return _FORM_BOUNDARY.search(before) is not None or (is_log and not before.startswith("    "))


def _from_form(text: str, calls: bool, meaning: Meaning) -> list[Statement]:
    error = meaning.syntax_error
    if (" Line " in text or "erminat" in text) and (failure := _FORM_ERROR.search(text)):
        raise error(f"FORM stopped with an error; mend that and run it again: {failure[0].strip():.120}")
    is_log = re.search(r"^(?:(?:T|Par)?FORM \d|W?Time =)", text, re.M) is not None
    found = [match for match in _FORM_PRINTED.finditer(text) if _is_printed(match, is_log)]
    if not found:
        found = list(_FORM_DEFINED.finditer(text))
        rest = _FORM_DEFINED.sub("", text[found[0].start() :]) if found else ""
        # A statement after a definition would change it, and only FORM can tell how.
        if not found or _FORM_HARMLESS.sub("", rest) or calls:
            raise error("FORM has printed no expression here: give its output after `Print;`")
    if not found[-1][2].endswith(";"):
        raise error(f"FORM's output is cut short: {found[-1][1]:.40} does not end with a semicolon")
    last = {match[1]: match for match in found}
    counts = {match for match in found if "term" in match[2] and _FORM_COUNT.search(match[2])}
    if counted := [name for name, match in last.items() if match in counts]:
        raise error(
            f"FORM has printed counts of terms for {counted[0]:.40}, and no expression: "
            "write `Print;` in place of `Print[];`"
        )
    if re.match(r"\s*(?:T|Par)?FORM \d", text) and text.find("sec out of", found[-1].end()) < 0:
        meaning.doubt("FORM's log lacks its last line, with the time: if it was cut short, so is the result")
    return [Statement(match[1], *match.span(2)) for match in found if match not in counts]


def blank(text: str) -> str:
    """Blanks that end in the same line and column as the text."""
    return "\n" * text.count("\n") + " " * len(text.rpartition("\n")[2])
