"""Geometric sequences of points in one prime, shared by all outputs, and the reading of exponents."""

import random

import numpy as np
from flint import fmpz_mat

from reconstruct.errors import Unlucky
from reconstruct.field import vector
from reconstruct.field.smooth import SmoothPrime
from reconstruct.field.vector import ResidueArray
from reconstruct.multivariate.lines import ProbeLine, sample_at
from reconstruct.multivariate.outputs import Output, Sample
from reconstruct.polynomial import Exponents, monomial_values
from reconstruct.probing.prober import Prober


class Sequences:
    """The points base·ratio^k, with ratio_i = root^(weight_i) for a primitive root.

    A monomial x^e has the node ratio^e, whose logarithm is Σ weight_i·e_i. With the powers of a radix
    as weights, the exponents are its digits (Kronecker). When the prime is too small for all the digits,
    the variables are cut into groups. Each further group has a sequence of its own, whose base is moved by
    that group's powers of the radix: the change in a term's amplitude then gives that group's digits.
    """

    def __init__(
        self, prober: Prober, field: SmoothPrime, variables: list[int], degree: int, rng: random.Random
    ) -> None:
        self.prober, self.field, self.rng = prober, field, rng
        self.prime = p = field.prime
        self.radix = degree + 1
        capacity = 1
        while self.radix ** (capacity + 1) < p:
            capacity += 1
        self.groups = [variables[i : i + capacity] for i in range(0, len(variables), capacity)]
        self._weights = [rng.randrange(p - 1) for _ in range(prober.variables)]
        for place, variable in enumerate(self.groups[0]):
            self._weights[variable] = self.radix**place
        self.ratio = np.array([pow(field.root, weight, p) for weight in self._weights], np.uint64)
        self.bases = [vector.random_residues(rng, p, prober.variables)]
        for group in self.groups[1:]:
            base = self.bases[0].copy()
            for place, variable in enumerate(group):
                base[variable] = int(base[variable]) * pow(field.root, self.radix**place, p) % p
            self.bases.append(base)
        self._tables: dict[tuple[int, tuple[int, ...], int], Table] = {}
        self._lines: dict[tuple[bytes, bytes], ProbeLine] = {}

    def table(self, group: int, scaled: tuple[int, ...], first: int = 0) -> "Table":
        if (group, scaled, first) not in self._tables:
            self._tables[group, scaled, first] = Table(self, self.bases[group], scaled, first)
        return self._tables[group, scaled, first]

    def tables_from(self, base: ResidueArray) -> list["Table"]:
        return [table for table in self._tables.values() if table.base is base]

    def probed(self, count: int) -> list[ResidueArray]:
        """Every output at up to `count` different points of the sequence that have been probed."""
        table = max(self._tables.values(), key=lambda table: table.length(0), default=None)
        if table is None or (count := min(count, table.length(0) - 1)) < 1:
            return []
        return [table.plain_sample(count).values]

    def probes_on_curves(self) -> int:
        return sum(table.size for table in self._tables.values() if table.scaled)

    def line(self, origin: ResidueArray, end: ResidueArray) -> ProbeLine:
        """The line that is at `origin` for t = 0 and at `end` for t = 1."""
        key = origin.tobytes(), end.tobytes()
        if key not in self._lines:
            direction = vector.subtract(end, origin, self.prime)
            self._lines[key] = ProbeLine(self.prober, self.prime, origin, direction, self.rng)
        return self._lines[key]

    def nodes(self, exponents: Exponents) -> ResidueArray:
        return monomial_values(exponents, self.ratio[:, None], self.prime)[:, 0]

    def at_base(self, exponents: Exponents, group: int = 0) -> ResidueArray:
        return monomial_values(exponents, self.bases[group][:, None], self.prime)[:, 0]

    def exponents(self, nodes: ResidueArray, amplitudes: list[ResidueArray]) -> Exponents:
        """The monomials with these nodes, given their amplitudes in the sequence of each group."""
        p = self.prime
        if not all(amplitude.all() for amplitude in amplitudes):
            raise Unlucky("a term is missing from one sequence")
        exponents = np.zeros((len(nodes), self.prober.variables), np.int32)
        for group, moved in zip(self.groups[1:], amplitudes[1:], strict=True):
            change = vector.multiply(moved, vector.inverse(amplitudes[0], p), p)
            exponents[:, group] = self._digits(change, len(group))
        first = vector.multiply(nodes, vector.inverse(self.nodes(exponents), p), p)
        exponents[:, self.groups[0]] = self._digits(first, len(self.groups[0]))
        return exponents

    def exponents_in(self, variables: list[int], nodes: ResidueArray) -> Exponents | None:
        """Monomials in a few variables with these nodes, whichever groups the variables are in, or None.

        The exponents with Σ weight_i·e_i ≡ log(node) form a shifted lattice. Rounding in a reduced basis
        (Babai) finds its point near the origin, if the variables are few enough for that to stand out.
        """
        size, order = len(variables), self.prime - 1
        # A last column, of great weight, holds Σ weight_i·e_i.
        rows = [[int(i == j) for j in variables] + [self._weights[i] * order] for i in variables]
        basis = fmpz_mat([*rows, [0] * size + [order * order]]).lll()
        inverse, scale = basis.inv().numer_denom()  # type: ignore[attr-defined]
        steps = [
            [int(inverse[size, j]) * log * order for j in range(size + 1)]
            for log in self.field.logarithms(nodes)
        ]
        near = fmpz_mat([[(2 * step + scale) // (2 * scale) for step in row] for row in steps]) * basis
        found = np.array(list(map(int, near.entries())), object).reshape(len(nodes), size + 1)[:, :size]
        exponents = np.zeros((len(nodes), self.prober.variables), np.int32)
        exponents[:, variables] = found.clip(0, self.radix)
        # Rounding may carry between the digits of the first group, so those are read again.
        exponents[:, self.groups[0]] = 0
        first = vector.multiply(nodes, vector.inverse(self.nodes(exponents), self.prime), self.prime)
        try:
            exponents[:, self.groups[0]] = self._digits(first, len(self.groups[0]))
        except Unlucky:
            return None
        return exponents

    def _digits(self, values: ResidueArray, count: int) -> Exponents:
        logarithms = np.array(self.field.logarithms(values), np.int64)
        if (logarithms >= self.radix**count).any():
            raise Unlucky("a value is not that of a monomial")
        return (logarithms[:, None] // self.radix ** np.arange(count) % self.radix).astype(np.int32)


class Table:
    """Probes on a sequence of lines: on line k, the `scaled` coordinates of base·ratio^k are multiplied by t.

    Column j has one t for all lines, with t = 1 in column 0. Lines before `first` are never asked for.
    """

    def __init__(self, sequences: Sequences, base: ResidueArray, scaled: tuple[int, ...], first: int) -> None:
        self.sequences, self.base, self.scaled, self.first = sequences, base, scaled, first
        self.prime = sequences.prime
        self.size = 0
        self._parameters = [1]
        self._points = base[:, None]
        self._columns: list[list[ResidueArray]] = []
        self._lengths: list[int] = []

    def length(self, column: int) -> int:
        """How many lines have been probed in this column."""
        own = self._lengths[column] if column < len(self._lengths) else self.first
        return max([own, *(table._lengths[0] for table in self._siblings() if not column)])

    def _siblings(self) -> list["Table"]:
        """The tables whose column 0 has the same points as ours."""
        if not self.sequences.prober.plan.shares_points:
            return []
        return [
            table for table in self.sequences.tables_from(self.base) if table is not self and table._lengths
        ]

    def _borrow(self, stop: int) -> None:
        """Take over what other tables have in column 0."""
        for table in sorted(self._siblings(), key=lambda table: table.first):
            if self._lengths[0] < min(table._lengths[0], stop):
                self._probe(table.first, 1)
                start = table.first
                for block in table._columns[0]:
                    if (start := start + block.shape[1]) > self._lengths[0]:
                        self._columns[0].append(block[:, self._lengths[0] - start :])
                        self._lengths[0] = start

    def parameters(self, count: int) -> ResidueArray:
        while len(self._parameters) < count:
            self._parameters.append(self.sequences.rng.randrange(2, self.prime))
        return np.array(self._parameters[:count], np.uint64)

    def points(self, start: int, stop: int, column: int = 0) -> ResidueArray:
        p = self.prime
        while (known := self._points.shape[1]) < stop:
            jump = vector.power(self.sequences.ratio, known, p)[:, None]
            self._points = np.concatenate([self._points, vector.multiply(self._points, jump, p)], axis=1)
        points = self._points[:, start:stop].copy()
        if column:
            rows = list(self.scaled)
            points[rows] = vector.multiply(points[rows], int(self.parameters(column + 1)[column]), p)
        return points

    def remainder(self, output: Output, start: int, stop: int, columns: int) -> ResidueArray:
        """The remainder of an output on lines start..stop-1 (rows), in the first columns."""
        self._fill(stop, columns)
        points = np.concatenate([self.points(start, stop, j) for j in range(columns)], axis=1)
        values = np.concatenate([self._read(output.index, start, stop, j) for j in range(columns)])
        remainder = Sample(self.prime, points, values[None]).divide(values, output.factors)
        return remainder.reshape(columns, stop - start).T

    def plain_sample(self, count: int) -> Sample:
        """Every output on the first lines of column 0."""
        self._fill(self.first + count, 1)
        values = np.concatenate(self._columns[0], axis=1)[:, :count]
        return Sample(self.prime, self.points(self.first, self.first + count), values)

    def _read(self, row: int, start: int, stop: int, column: int) -> ResidueArray:
        values = np.concatenate([block[row] for block in self._columns[column]])
        return values[start - self.first : stop - self.first]

    def _fill(self, stop: int, columns: int) -> None:
        while len(self._columns) < columns:
            self._columns.append([])
            self._lengths.append(self.first)
        if columns:
            self._borrow(stop)
        self._probe(stop, columns)

    def _probe(self, stop: int, columns: int) -> None:
        short = [j for j in range(columns) if self._lengths[j] < stop]
        if not short:
            return
        prober = self.sequences.prober
        prober.announce(sum(stop - self._lengths[j] for j in short))
        points = np.concatenate([self.points(self._lengths[j], stop, j) for j in short], axis=1)
        values = sample_at(prober, self.prime, points, self.sequences.rng).values
        self.size += points.shape[1]
        for j in short:
            count = stop - self._lengths[j]
            self._columns[j].append(values[:, :count])
            self._lengths[j], values = stop, values[:, count:]
