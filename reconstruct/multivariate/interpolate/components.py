"""The pieces into which a remainder P/Q is cut, each interpolated from its own sequence of values."""

from __future__ import annotations

import numpy as np

from reconstruct.errors import Unlucky
from reconstruct.field import vector
from reconstruct.field.vector import ResidueArray
from reconstruct.multivariate.interpolate.sequences import Sequences
from reconstruct.multivariate.interpolate.support import Support
from reconstruct.multivariate.lines import spare_points
from reconstruct.polynomial import Exponents
from reconstruct.univariate.geometric import GeometricSum, Vandermonde, find_nodes

NUMERATOR, DENOMINATOR = 0, 1
# FLINT finds a root in 300 to 600 µs, once there are hundreds. Trying a candidate takes about 5 µs.
_TRIALS_FOR_A_ROOT = 50


class Component:
    """The terms of one `side` that scale as t^`power`. It collects values until it has its `solution`.

    Its values are a combination of `size` known sequences, its `basis`.
    """

    def __init__(self, side: int, power: int, size: int) -> None:
        self.side, self.power, self.size = side, power, size
        self.values: list[int] = []
        self.solution: GeometricSum | None = None

    def wanted(self, available: int) -> int:
        """How many values to have before the next attempt, if `available` of them cost no new probes."""
        raise NotImplementedError

    def attempt(self) -> None:
        raise NotImplementedError

    def basis(self, count: int) -> ResidueArray:
        """The first `count` values (rows) of each of those sequences (columns)."""
        raise NotImplementedError


class Known(Component):
    """A component with nothing left to find."""

    def __init__(self, side: int, power: int, solution: GeometricSum) -> None:
        super().__init__(side, power, 0)
        self.solution = solution


class Completion(Component):
    """Unknown amplitudes at known nodes, plus an unknown multiple `scale` of the sum `known`."""

    def __init__(
        self, side: int, power: int, nodes: ResidueArray, prime: int, known: GeometricSum | None = None
    ) -> None:
        super().__init__(side, power, len(nodes) + (known is not None))
        self.nodes, self.prime, self.known = nodes, prime, known
        self.amplitudes = nodes[:0]
        self.scale: int | None = None

    def wanted(self, available: int) -> int:
        return self.size

    def basis(self, count: int) -> ResidueArray:
        known = [] if self.known is None else [self.known.values(count)]
        return np.vstack([vector.powers(self.nodes, count, self.prime), *known]).T

    def attempt(self) -> None:
        p, count = self.prime, self.size
        if len(self.values) < count:
            return
        values = np.array(self.values[:count], np.uint64)
        system = Vandermonde(self.nodes, p)
        if self.known is None:
            self.amplitudes = system.amplitudes(values)
            self.solution = GeometricSum(p, self.nodes, self.amplitudes)
            return
        known = self.known.values(count)
        if not (defect := system.defect(known)):
            raise Unlucky("the known terms vanish")
        self.scale = system.defect(values) * pow(defect, -1, p) % p
        self.amplitudes = system.amplitudes(vector.subtract(values, vector.multiply(known, self.scale, p), p))
        scaled = vector.multiply(self.known.amplitudes, self.scale, p)
        self.solution = GeometricSum(
            p, np.concatenate([self.nodes, self.known.nodes]), np.concatenate([self.amplitudes, scaled])
        )


class Search(Component):
    """Unknown terms: T of them are found from 2T values, or from as many as `support` has monomials.

    `exponents` is None until they are known.
    """

    def __init__(self, side: int, power: int, support: Support, sequences: Sequences) -> None:
        super().__init__(side, power, support.size)
        self.support, self.sequences = support, sequences
        self.exponents: Exponents | None = None
        # Components of the same side whose density hints at this one's.
        self.siblings: list[Search] = []
        # Waiting for 1/growth more values between attempts keeps their total cost quasi-linear.
        self.growth = 8

    def wanted(self, available: int) -> int:
        count = len(self.values)
        if self._looks_dense():
            return self.size
        return min(max(count + 1 + count // self.growth, min(available, 4 * count + 32)), self.size)

    def basis(self, count: int) -> ResidueArray:
        return vector.powers(self.sequences.nodes(self.support.monomials()), count, self.sequences.prime).T

    def _looks_dense(self) -> bool:
        """Whether a sibling of at least a quarter the size was dense. A mistake costs 4 times its probes."""
        return self.size > 100 and any(
            other.solution is not None and 2 * len(other.solution.nodes) > other.size >= self.size / 4
            for other in self.siblings
        )

    def attempt(self) -> None:
        count = len(self.values)
        if count >= self.size:
            exponents = self.support.monomials()
            self._solve(self.sequences.nodes(exponents), exponents)
        elif count == 2 and (single := self._single_term()) is not None:
            self._solve(self.sequences.nodes(single), single)
        elif count > 2 and (nodes := self._sparse_nodes()) is not None:
            self._solve(nodes, None)

    def _sparse_nodes(self) -> ResidueArray | None:
        p = self.sequences.prime
        return None if self._looks_dense() else find_nodes(self.values, spare_points(p), p, self._possible)

    def _possible(self, count: int) -> ResidueArray | None:
        if count < self.sequences.prober.plan.many_roots or self.size > _TRIALS_FOR_A_ROOT * count:
            return None
        return np.unique(self.sequences.nodes(self.support.monomials()))

    def _solve(self, nodes: ResidueArray, exponents: Exponents | None) -> None:
        p = self.sequences.prime
        amplitudes = Vandermonde(nodes, p).amplitudes(np.array(self.values, np.uint64))
        present = amplitudes.nonzero()[0]
        self.solution = GeometricSum(p, nodes[present], amplitudes[present])
        self.exponents = None if exponents is None else exponents[present]

    def _single_term(self) -> Exponents | None:
        """Two values suffice for one term, when it is no accident that their ratio is a possible node."""
        p, (first, second) = self.sequences.prime, self.values
        if len(self.sequences.groups) > 1 or self.size << 24 > p or not (first and second):
            return None
        node = np.array([second * pow(first, -1, p) % p], np.uint64)
        try:
            exponents = self.sequences.exponents(node, [node])
        except Unlucky:
            return None
        return exponents if self.support.contains(exponents) else None
