"""The Laurent coefficients of a box in one of its variables, as a box in the others.

At each point the box is a rational function of the parameter t alone. It is found from a few values of t,
and expanded. Factors such as t^k and 2t - 1, which are the same at every point, need no values.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from reconstruct.errors import NotDeterministicError, NotRationalError, Unlucky
from reconstruct.field import FieldArray, vector
from reconstruct.field.primes import generator
from reconstruct.field.vector import ResidueArray
from reconstruct.multivariate.lines import LimitedBox, ProbeLine, degrees_too_high, formula_limit
from reconstruct.probing.boxes import Box, evaluate
from reconstruct.probing.prober import Prober
from reconstruct.univariate.fit import coefficients_of, from_roots, lagrange_basis, roots_of


@dataclass(frozen=True)
class Dependence:
    """An output is Π (t - root)^power × a fraction whose degrees in t are `above` and `below`."""

    roots: tuple[tuple[Fraction, int], ...]
    above: int
    below: int

    @property
    def leading(self) -> int:
        return dict(self.roots).get(Fraction(0), 0)


def learn_dependence(
    prober: Prober, place: int, primes: Iterator[int], limit: int, rng: random.Random
) -> list[Dependence | None]:
    """Of each output, or None for zero. Two random lines along the parameter, in two primes, must agree."""
    prober.begin("degrees in the parameter")
    lines = []
    for _ in range(2):
        origin = vector.random_residues(rng, prime := next(primes), prober.variables)
        origin[place] = 0
        direction = (np.arange(prober.variables) == place).astype(np.uint64)
        functions = ProbeLine(prober, prime, origin, direction, rng).functions(lambda s: s.values, 2, limit)
        if functions is None:
            prober.check_deterministic()
            raise degrees_too_high(prober.box, limit, " of the parameter")
        lines.append(functions)
    found: list[Dependence | None] = []
    for first, second in zip(*lines, strict=True):
        if [side.degree() for side in first] != [side.degree() for side in second]:
            raise Unlucky("the degrees in the parameter differ at two points")
        if first[0].is_zero():
            found.append(None)
            continue
        mine, theirs = ([_rational_roots(side) for side in function] for function in (first, second))
        if any(a[Fraction(0)] != b[Fraction(0)] for a, b in zip(mine, theirs, strict=True)):
            raise Unlucky("the leading powers differ at two points")
        zeros, poles = (a & b for a, b in zip(mine, theirs, strict=True))
        roots = sorted([*zeros.items(), *((root, -power) for root, power in poles.items())])
        found.append(
            Dependence(tuple(roots), first[0].degree() - zeros.total(), first[1].degree() - poles.total())
        )
    return found


def _rational_roots(polynomial: nmod_poly) -> Counter[Fraction]:
    """Each root as the smallest fraction that it could be. Only another prime can tell whether it is."""
    p, roots = polynomial.modulus(), Counter[Fraction]()
    for root, power in roots_of(polynomial).items():
        larger, top, before, bottom = p, root, 0, 1
        while 2 * top * top > p:
            larger, top, before, bottom = top, larger % top, bottom, before - larger // top * bottom
        roots[Fraction(top, bottom)] = power
    return roots


class CoefficientBox(LimitedBox):
    """The coefficients from the leading power to `order`, output after output."""

    def __init__(
        self,
        box: Box,
        place: int,
        width: int,
        outputs: list[Dependence | None],
        order: int,
        signature: str,
        batch_size: int,
    ) -> None:
        """The parameter is at `place` of `width` variables. `signature` is of the box's first answers."""
        self._box, self._place, self._width, self._batch_size = box, place, width, batch_size
        self._outputs, self._signature = outputs, int.from_bytes(signature.encode())
        self.degree_limit = formula_limit(box)
        self.powers = [range(output.leading, order + 1) if output else range(0) for output in outputs]
        # One more than the fraction needs, so that every probe checks what was learnt.
        self.nodes = max(
            (o.above + o.below + 2 for o, powers in zip(outputs, self.powers, strict=True) if o and powers),
            default=0,
        )

    def __call__(self, *variables: FieldArray) -> list[FieldArray]:
        first, p = variables[0], variables[0].prime
        first.note(self._signature)
        nodes = generator(self._signature, f"nodes {p}").sample(range(1, p), self.nodes)
        values, valid = self._sampled(np.array([v.values for v in variables])[: self._width - 1], nodes, p)
        if not valid.any() or any(
            root.denominator % p == 0 for o in self._outputs if o for root, _ in o.roots
        ):
            return [first._spoiled()] * sum(map(len, self.powers))
        # Outputs that depend on the parameter alike are fitted together, as if they were further points.
        alike: dict[Dependence, list[int]] = {}
        for index, output in enumerate(self._outputs):
            if output and self.powers[index]:
                alike.setdefault(output, []).append(index)
        rows: dict[int, ResidueArray] = {}
        sound = valid.copy()
        for output, indices in alike.items():
            count, length = output.above + output.below + 2, len(self.powers[indices[0]])
            table = np.concatenate(list(values[indices, :count]), axis=1)
            series, regular = _series(output, nodes[:count], table, np.tile(valid, len(indices)), length, p)
            sound &= regular.reshape(len(indices), -1).all(axis=0)
            rows.update(zip(indices, np.split(series, len(indices), axis=1), strict=True))
        return [first._like(row, sound) for index in sorted(rows) for row in rows[index]]

    def _sampled(
        self, points: ResidueArray, nodes: list[int], p: int
    ) -> tuple[ResidueArray, NDArray[np.bool_]]:
        """The values by output, node and point, and the points at which no node is singular."""
        count = points.shape[1]
        parameter = np.repeat(np.array(nodes, np.uint64), count)
        grid = np.insert(np.tile(points, len(nodes)), self._place, parameter, axis=0)
        values = np.zeros((len(self._outputs), len(parameter)), np.uint64)
        valid = np.zeros(len(parameter), bool)
        for start in range(0, len(parameter), self._batch_size):
            part = slice(start, start + self._batch_size)
            if (batch := evaluate(self._box, p, grid[:, part], False)).valid.any():
                if len(batch.values) != len(values):
                    raise NotDeterministicError(
                        f"the black box returned {len(values)} outputs, and later {len(batch.values)}"
                    )
                values[:, part], valid[part] = batch.values, batch.valid
        return values.reshape(-1, len(nodes), count), np.logical_and.reduce(valid.reshape(len(nodes), count))


def _series(
    output: Dependence, nodes: list[int], table: ResidueArray, valid: NDArray[np.bool_], length: int, p: int
) -> tuple[ResidueArray, NDArray[np.bool_]]:
    """The first coefficients (rows) at each point, from the values at the nodes; and where they hold."""
    t = nmod_poly([0, 1], p)
    powers = [(t - root.numerator * pow(root.denominator, -1, p), power) for root, power in output.roots]
    zeros, poles = (math.prod((f ** abs(e) for f, e in powers if e * s > 0), start=t**0) for s in (1, -1))
    zeros_there, poles_there = (np.array([int(f(x)) for x in nodes], np.uint64) for f in (zeros, poles))
    zeros, poles = zeros.right_shift(max(output.leading, 0)), poles.right_shift(max(-output.leading, 0))
    if not zeros_there.all() or poles[0] == 0:
        return np.zeros((length, len(valid)), np.uint64), np.zeros(len(valid), bool)
    scale = vector.multiply(poles_there, vector.inverse(zeros_there, p), p)
    interpolant = vector.matmul(vector.multiply(lagrange_basis(nodes, p), scale[:, None], p).T, table, p)
    numerator, denominator, regular = _fraction(interpolant, from_roots(nodes, p), output.below, p)
    if (valid & regular & (numerator[-1] != 0)).any():
        raise NotRationalError(
            "the black box is not one rational function: its degrees in the parameter vary"
        )
    inverse = vector.inverse(denominator[0], p)
    series = np.zeros((length, len(valid)), np.uint64)
    series[: len(numerator)] = numerator[:length]
    for k in range(length):
        series[k] = vector.multiply(series[k], inverse, p)
        if len(later := series[k + 1 : k + len(denominator)]):
            later[:] = vector.subtract(
                later, vector.multiply(denominator[1 : 1 + len(later)], series[k], p), p
            )
    known = coefficients_of(zeros.mul_low(poles.inverse_series_trunc(length), length), length)
    product = np.zeros_like(series)
    for k in np.flatnonzero(known).tolist():
        product[k:] = vector.add(product[k:], vector.multiply(series[: length - k], int(known[k]), p), p)
    return product, regular & (denominator[0] != 0)


def _fraction(
    interpolant: ResidueArray, vanishing: nmod_poly, degree: int, p: int
) -> tuple[ResidueArray, ResidueArray, NDArray[np.bool_]]:
    """n and d, with n ≡ d·interpolant and d of this degree, by Euclid's algorithm at all points at once.

    Coefficients are rows, lowest first. For random nodes each remainder is one degree lower than the last;
    the mask says where that was so.
    """
    count, width = interpolant.shape
    previous = np.repeat(coefficients_of(vanishing, count + 1)[:, None], width, axis=1)
    current, regular = interpolant, np.ones(width, bool)
    before, denominator = np.zeros((0, width), np.uint64), np.ones((1, width), np.uint64)

    def less(older: ResidueArray, newer: ResidueArray, quotient: list[ResidueArray]) -> ResidueArray:
        result = np.zeros((len(newer) + 1, width), np.uint64)
        result[: len(older)] = older
        for part, coefficient in zip((result[:-1], result[1:]), quotient, strict=True):
            part[:] = vector.subtract(part, vector.multiply(newer, coefficient, p), p)
        return result

    for _ in range(degree):
        regular &= current[-1] != 0
        inverse = vector.inverse(current[-1], p)
        high = vector.multiply(previous[-1], inverse, p)
        low = vector.multiply(
            vector.subtract(previous[-2], vector.multiply(high, current[-2], p), p), inverse, p
        )
        previous, current = current, less(previous, current, [low, high])[:-2]
        before, denominator = denominator, less(before, denominator, [low, high])
    return current, denominator, regular
