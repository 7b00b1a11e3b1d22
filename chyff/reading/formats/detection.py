"""Telling the formats apart by their content, whatever the file is called.

A parser other than JSON's is imported when it is needed, since compiling its patterns would slow every start.
"""

from __future__ import annotations

import re

from chyff.errors import InputError, LimitError
from chyff.kinematics.scalars import MAX_NESTING
from chyff.reading.formats.keyed import parse_json, parse_toml
from chyff.reading.record import Record, record_of

MAX_ITEMS = 50_000

_STRING_OR_COMMENT = re.compile(
    r'"(?>(?:[^"\\\n]|\\.)*)"?|(?:#|//)[^\n]*|/\*.*?(?:\*/|\Z)|\(\*.*?(?:\*\)|\Z)', re.DOTALL
)
# In a table, a label such as P[1] = is followed by bare numbers.
_RULES = re.compile(
    r"->|:>|→|\\\[Rule\]|\A(?:\w++\s*+=\s*+)?\{\s*+\{"
    r'|^[ \t]*+(?!\w++\[ *+\d++ *+\][ \t]*+=[ \t(,;"]*+[-+−]?[\d.,])\w++\[[\d, ]++\][ \t]*+=',
    re.MULTILINE,
)
_JSON = re.compile(r"\{|\[\s*+[\[{]\s*+[^a-zA-Z]")
# A section header, or a key whose value is an array, an inline table or (for a quoted key) anything.
_TOML = re.compile(
    r'^[ \t]*+(?:\[++[ \t]*+[a-zA-Z"][\w." ]*+\]++[ \t]*+$'
    r"|(?:[a-zA-Z]{3,}+|kk|ek|ee|s)[ \t]*+(?:=[ \t]*+[\[{]|\.\S++[ \t]*+=)"
    r'|""[ \t]*+=)',
    re.MULTILINE | re.IGNORECASE,
)
_ASSIGNMENT = re.compile(r'\s*+[\w"]++\s*+=\s*+[\w".+/-]++\s*+')


def parse(text: str, event: int | None = None) -> Record:
    """A point in JSON, TOML or Mathematica's syntax, in a table of momenta, or in a Les Houches event."""
    if is_events(text):
        from chyff.reading.formats.events import chosen_event

        return chosen_event([text], event)
    if event is not None and text.strip():
        raise no_events()
    if sum(map(text.count, ',;\n"([{#/')) > 4 * MAX_ITEMS:
        raise LimitError(f"the text is too long for one point: the limit is about {MAX_ITEMS:,} items")
    text = re.sub(r"(?m)^```\w*+ *+$", "", text)  # the fences of a block pasted from Markdown
    skeleton = _STRING_OR_COMMENT.sub(lambda found: '""' if found[0][0] == '"' else " ", text).strip()
    if not skeleton:
        raise InputError("there is no point: the text is empty")
    _check_nesting(skeleton)
    if _RULES.search(skeleton) and ("{" in skeleton or "[" in skeleton or "<|" in skeleton):
        from chyff.reading.formats.rules import parse_rules

        content = parse_rules(text)
    elif _JSON.match(skeleton):
        content = parse_json(text)
    elif _TOML.search(skeleton) or all(map(_ASSIGNMENT.fullmatch, filter(str.strip, skeleton.split("\n")))):
        content = parse_toml(text)
    else:
        from chyff.reading.formats.table import parse_table

        return parse_table(text)
    if isinstance(content, list) and content and all(isinstance(item, dict) for item in content):
        if len(content) > 1:
            raise InputError(f"there are {len(content)} points here, and one is needed")
        content = content[0]
    return record_of(content if isinstance(content, dict) else {"momenta": content})


def is_events(start: str) -> bool:
    """Whether a text that starts like this is a Les Houches file, or one event of it."""
    if "<" not in start[:4096]:
        return False
    opening = r"(?is)\s*+(?>(?:(?><\?.*?\?>|<!--.*?-->)\s*+)*)<(?:LesHouchesEvents|header|init|event)[\s>]"
    return "<LesHouchesEvents" in start[:4096] or bool(re.match(opening, start[:1024]))


def no_events() -> InputError:
    return InputError("--event (event= in Python) chooses from a Les Houches file, and this is none")


def _check_nesting(skeleton: str) -> None:
    depth = 0
    for bracket in re.findall(r"[\[\]{}()]|<\||\|>", skeleton):
        depth = depth + 1 if bracket[0] in "[{(<" else max(0, depth - 1)
        if depth > MAX_NESTING:
            raise LimitError(f"brackets are nested past the limit of {MAX_NESTING} levels")
