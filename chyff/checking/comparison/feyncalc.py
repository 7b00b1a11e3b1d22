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
    "SFAD": "SFAD[k1 + k2] or SFAD[{{k1 + k2, 0}, {0, 1}, 2}], without a mass but the m of a massive pair",
    "StandardPropagatorDenominator": "StandardPropagatorDenominator[Momentum[k1 + k2, D], 0, 0, {1, 1}]",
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
            case "FAD" | "SFAD", [_, *_]:
                read = self._propagator if function == "FAD" else self._standard
                lines: list[list[Thing]] = [item if isinstance(item, list) else [item] for item in arguments]
                return reduce(operations.multiply, (read(function, line) for line in lines))
            case "StandardPropagatorDenominator", [momentum, linear, shift, [power, sign]]:
                square = operations.multiply(Fraction(-1), shift)
                return self._standard(function, [[momentum, linear], [square, sign], power])
            case "PropagatorDenominator", [_] | [_, _]:
                return self._propagator(function, arguments)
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

    def _propagator(self, function: str, line: list[Thing]) -> Thing:
        """1/(p² - m²)^power, from p, the mass and the power."""
        match line:
            case [VectorSum()]:
                return self._standard(function, line)
            case [VectorSum() as momentum, mass, *power] if mass == 0 or isinstance(mass, Slot):
                return self._standard(function, [momentum, self._operations.power(mass, Fraction(2)), *power])
        raise _misused(function)

    def _standard(self, function: str, line: list[Thing]) -> Thing:
        """1/(p² + linear - m²)^power, from {{p, linear}, {m², the sign of iη}, power} or a shorter form."""
        operations, zero = self._operations, Fraction(0)
        if not 1 <= len(line) <= 3:
            raise _misused(function)
        first, second = line[0], line[1] if len(line) > 1 else zero
        power = line[2] if len(line) > 2 else Fraction(1)
        momenta = first if isinstance(first, list) else [first, zero]
        masses = second if isinstance(second, list) else [second, Fraction(1)]
        match momenta, masses:
            case [VectorSum() | 0, total], [mass_squared, 1 | -1]:
                if isinstance(mass_squared, Slot) or mass_squared == zero:
                    if momenta[0] != 0:
                        total = operations.add(operations.dot(momenta[0], momenta[0]), total)
                    total = operations.add(total, operations.multiply(Fraction(-1), mass_squared))
                    return operations.power(operations.power(total, Fraction(-1)), power)
        raise _misused(function)


def _misused(function: str) -> InputError:
    return InputError(f"{function} is read as in {_EXAMPLES[function]}")
