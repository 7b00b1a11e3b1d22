"""What an analytic job would cost, and refusing it before it starts."""

from __future__ import annotations

from math import factorial

from chyff.errors import LimitError

# Both limit a worst case: most results factor, and cost far less.
MAX_SECONDS = 1800
MAX_TERMS = 10_000_000


def seconds_per_lane(legs: int, outputs: int) -> float:
    """Roughly, for one point of a large batch: a few hundred products modulo χ, and some for each output."""
    return 2e-6 + 4e-10 * factorial(legs - 3) ** 2 * (300 + 10 * outputs)


def hopeless(reason: str) -> LimitError:
    return LimitError(f"the analytic result is out of reach: {reason}. Use --at for its value at a point")
