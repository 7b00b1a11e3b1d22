"""The requests of calls that come again: checking one takes longer than its value on the lanes."""

from __future__ import annotations

from typing import Any

from chyff.recursion import KEPT_TAPES
from chyff.subjects.commands import ask
from chyff.subjects.requests import Request

_PLAIN = {str, int, bool, type(None)}
_DEEPEST = 24

REQUESTS: dict[object, Request] = {}


def kept_request(command: str, legs: int, *argument: Any, **keywords: Any) -> Request:
    """`ask`, which is done only once for arguments that are text, integers, or sequences of those."""
    try:
        key = (*keywords, _key((command, legs, *argument, *keywords.values()), _DEEPEST))
    except TypeError:
        return ask(command, legs, *argument, **keywords)
    if (request := REQUESTS.get(key)) is None:
        if len(REQUESTS) >= KEPT_TAPES:
            REQUESTS.clear()
        request = REQUESTS[key] = ask(command, legs, *argument, **keywords)
    return request


def _key(items: Any, depth: int) -> tuple[object, ...]:
    """It has the types too, since True equals 1 and is no leg."""
    if type(items) not in (tuple, list, range) or not depth or len(items[: KEPT_TAPES + 1]) > KEPT_TAPES:
        raise TypeError
    kinds = tuple(map(type, items))
    if _PLAIN.issuperset(kinds):
        return kinds, *items
    return kinds, *(item if type(item) in _PLAIN else _key(item, depth - 1) for item in items)
