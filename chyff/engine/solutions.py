"""One point with its algebras, for many integrands."""

from __future__ import annotations

from typing import Any

from flint import nmod

from chyff.algebra.punctures import Punctures
from chyff.algebra.quotient import QuotientAlgebra
from chyff.engine.quantities import Quantity
from chyff.kinematics.invariants import Kinematics
from chyff.reading.points import as_point


class Solutions:
    """The algebra of functions on the (n-3)! solutions at one point. Pass it as `at=`.

    It is built on first use, for each prime that is needed, and then shared with its Pfaffians by every
    later call for which it is the faster route. A copy made by pickling keeps the point alone. `point` is
    anything that `as_point` reads, and InputError says what is wrong with it.

    >>> import chyff
    >>> here = Solutions(chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
    >>> [chyff.integral(4, f"PT(1,2,3,4)*PT({order})", at=here) for order in ("1,2,3,4", "1,3,2,4")]
    [Fraction(5, 6), Fraction(-1, 3)]
    """

    def __init__(self, point: Any) -> None:
        self.point: Any = as_point(point)
        self._by_prime: dict[int, Punctures] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Solutions, (self.point,)

    def __repr__(self) -> str:
        return f"Solutions({self.point!r})"

    def _probe(self, quantity: Quantity, kinematics: Kinematics) -> list[nmod]:
        prime = kinematics.one.modulus()
        if kinematics.tables != self.point.modulo(prime).tables:  # on a line through a special point
            return probe(quantity, kinematics)
        if prime not in self._by_prime:
            self._by_prime[prime] = Punctures(QuotientAlgebra(kinematics))
        return quantity.values(self._by_prime[prime])


def probe(quantity: Quantity, kinematics: Kinematics) -> list[nmod]:
    """The quantity at one generic point modulo a prime. ZeroDivisionError at a special point."""
    return quantity.values(Punctures(QuotientAlgebra(kinematics)))
