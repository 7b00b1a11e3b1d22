"""The number of legs and their orders, as users write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

from chyff.engine.plan import DUALITY_LEGS
from chyff.errors import InputError, LimitError

Order: TypeAlias = Sequence[int] | str
Orders: TypeAlias = Sequence[Order] | Order | None


def checked_legs(legs: Any, most: int = DUALITY_LEGS, what: str = "the paper's method") -> int:
    if not isinstance(legs, Integral) or legs < 4:
        raise InputError(f"the number of legs must be an integer from 4 to {most}, not {legs!r}")
    if int(legs) > most:
        raise LimitError(f"for {what}, the limit is {most} legs, not {legs}")
    return int(legs)


def read_order(order: Order | None, legs: int, whole: bool = True) -> tuple[int, ...]:
    """An order of all the legs, or of at least two. The default is 1, …, n."""
    if order is None:
        return tuple(range(1, legs + 1))
    labels: Any = order
    if isinstance(order, str):
        text = order.strip().strip("()[]{}").strip()
        words = list(text) if text.isdecimal() and legs < 10 else re.split(r"\s*,\s*|\s+", text)
        labels = [int(word) if word.isdecimal() and len(word) < 9 else word for word in words]
    labels = list(labels) if isinstance(labels, Iterable) else [labels]
    word = tuple(int(leg) for leg in labels if isinstance(leg, Integral) and 1 <= int(leg) <= legs)
    if len(set(word)) != len(labels) or len(word) < (legs if whole else 2):
        wanted, example = ("each", range(1, legs + 1)) if whole else ("at least two", (1, 2, 3))
        raise InputError(
            f"the order {order!r:.80} must list {wanted} of the legs 1 to {legs} once, "
            f"as in {','.join(map(str, example))}"
        )
    return word


def listed_orders(orders: Any) -> list[Any]:
    """The list of the orders in None, in one order, or in several."""
    if not isinstance(orders, Iterable) or isinstance(orders, str):
        return [] if orders is None else [orders]
    listed = list(orders)
    return [listed] if listed and isinstance(listed[0], Integral) else listed
