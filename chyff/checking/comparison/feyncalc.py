"""FeynCalc's scalar products, polarisation vectors and propagators, in its short and its internal form."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from chyff.checking.comparison.operations import Dimension, Operations, Thing, VectorSum
from chyff.checking.comparison.tape import Slot
from chyff.errors import InputError
from chyff.formula.nodes import Momentum, Polarization

_EXAMPLES = {
    **{name: f"{name}[k1, Polarization[k2, I]]" for name in ("SP", "SPD", "ScalarProduct")},
    "Pair": "Pair[Momentum[k1], Momentum[k2]]",
    "Momentum": "Momentum[k1 + k2, D]",
    "Polarization": "Polarization[k1, I], with the momentum of one leg",
    "FAD": "FAD[k1 + k2] or FAD[{k1 + k2, 0, 2}], without a mass but the m of a massive pair",
    "PropagatorDenominator": "PropagatorDenominator[Momentum[k1 + k2], 0], without a mass but m",
    "FeynAmpDenominator": "FeynAmpDenominator[PropagatorDenominator[Momentum[k1 + k2], 0]]",
}
FUNCTIONS = frozenset(_EXAMPLES)


class FeynCalc:
    def __init__(self, operations: Operations) -> None:
        self._operations = operations
        self._phases: dict[int, int] = {}

    def call(self, function: str, arguments: list[Thing]) -> Thing:
        operations = self._operations
        match function, arguments:
            case "SP" | "SPD" | "ScalarProduct" | "Pair", [VectorSum() as left, VectorSum() as right]:
                return operations.dot(left, right)
            case "SP" | "SPD" | "ScalarProduct", [VectorSum() as vector]:
                return operations.dot(vector, vector)
            case "Momentum", [VectorSum() as vector, *dimension] if len(dimension) < 2:
                if all(isinstance(d, Dimension) or d == 4 for d in dimension):
                    return vector
            case "Polarization", [VectorSum(parts, ()), *phase] if len(phase) < 2:
                sign = operations.tape.unit_sign(phase[0]) if phase else 1
                match list(parts.items()):
                    case [(Momentum((leg,)), size)] if size == 1 and sign:
                        return self._polarization(leg, sign)
            case "FAD", [_, *_]:
                lines = (item if isinstance(item, list) else [item] for item in arguments)
                return reduce(operations.multiply, (self._propagator(function, *line) for line in lines))
            case "PropagatorDenominator", [_] | [_, _]:
                return self._propagator(function, *arguments)
            case "FeynAmpDenominator", [_, *_]:
                return reduce(operations.multiply, arguments)
        raise _misused(function)

    def _polarization(self, leg: int, sign: int) -> VectorSum:
        """An outgoing leg has the conjugate vector, and that is then its ε."""
        if self._phases.setdefault(leg, sign) != sign:
            raise InputError(
                f"leg {leg} has both a polarisation and its conjugate, but a tree holds only one"
            )
        return VectorSum({Polarization(leg): Fraction(1)})

    def _propagator(self, function: str, momentum: Thing, *rest: Thing) -> Thing:
        """1/(p² - m²)^power, from p, the mass and the power."""
        if (
            not isinstance(momentum, VectorSum)
            or len(rest) > 2
            or (rest and rest[0] != 0 and not isinstance(rest[0], Slot))
        ):
            raise _misused(function)
        square = self._operations.dot(momentum, momentum)
        if rest and rest[0] != 0:
            shift = self._operations.multiply(Fraction(-1), self._operations.power(rest[0], Fraction(2)))
            square = self._operations.add(square, shift)
        inverse = self._operations.power(square, Fraction(-1))
        return self._operations.power(inverse, rest[1]) if len(rest) == 2 else inverse


def _misused(function: str) -> InputError:
    return InputError(f"{function} is read as in {_EXAMPLES[function]}")
