"""Linear factors, from the roots of the outputs on a few lines.

A factor a·x + a_0 vanishes at one point x* of each line. The vectors with a·x* + a_0 ≡ 0 at those points
form a lattice of determinant p^lines, in which the factor is an unusually short vector.
"""

import itertools
import math
import random
from collections import Counter

import numpy as np
from flint import fmpz_mat, nmod_mat, nmod_poly

from .field import vector
from .hints import Candidates, primitive
from .lines import Line
from .outputs import Output
from .polynomial import Polynomial
from .univariate import Quotient

Form = tuple[int, ...]
# The multiplicity of each root on one line, negative for poles.
Roots = dict[int, int]

# A vector is believed when chance would put one so short in the lattice less than once in 2^26 times.
_EVIDENCE_BITS = 26
# Lines are added until their primes have this many bits between them.
_MAX_LATTICE_BITS = 200
# Which root on one line goes with which on the next is found by trial, up to this many ways for one root.
_MAX_PAIRINGS = 300
# A line of this many probes is cheap enough to spend on a mere suspicion.
_SHORT_LINE = 64


def remove_linear_factors(outputs: list[Output], line: Line, hints: Candidates, rng: random.Random) -> None:
    """Move the linear factors of each remainder into its `factors`. One that is missed only costs probes."""
    search = _Search(line, hints)
    roots = {o: [search.roots((o.numerator, o.denominator))] for o in outputs if not o.solved}
    for output, found in roots.items():
        search.remove_known(output, found)
    while True:
        for output, found in roots.items():
            search.discover(output, found)
        if len(search.lines) * line.prime.bit_length() >= _MAX_LATTICE_BITS:
            return
        roots = {output: found for output, found in roots.items() if _worth_a_line(output, found, line.prime)}
        if not roots:
            return
        another = search.add_line(Line.random(line.prober, line.prime, rng))
        line.prober.begin("linear factors")
        for output, function in zip(list(roots), another.remainders(list(roots)), strict=True):
            roots[output].append(search.roots(function))


class _Search:
    def __init__(self, line: Line, hints: Candidates) -> None:
        self.prime = p = line.prime
        self.lines = [line]
        self._hints = hints.linear
        self._factors: dict[Form, tuple[Polynomial, list[int | None]]] = {}
        self._found: dict[int, Form] = {}
        self._tried: set[tuple[bool, tuple[int, ...]]] = set()
        self._roots: dict[tuple[int, ...], Roots] = {}
        ends = np.array([[*line.origin, 1], [*line.direction, 0]], np.uint64)
        offsets, slopes = vector.matmul(vector.residues(hints.linear, p), ends.T, p).T
        roots = vector.multiply(vector.subtract(0, offsets, p), vector.inverse(slopes, p), p)
        usable = np.flatnonzero(slopes)
        self._hinted = dict(zip(roots[usable].tolist(), usable.tolist(), strict=True))

    def add_line(self, line: Line) -> Line:
        self.lines.append(line)
        return line

    def roots(self, function: Quotient) -> Roots:
        poles = {root: -multiplicity for root, multiplicity in self._roots_of(function[1]).items()}
        return self._roots_of(function[0]) | poles

    def _roots_of(self, polynomial: nmod_poly) -> Roots:
        if polynomial.degree() < 1:
            return {}
        key = tuple(map(int, (polynomial * (1 / polynomial.leading_coefficient())).coeffs()))
        if key not in self._roots:
            # FLINT would factor completely, so first keep only the linear factors, with their powers.
            x = nmod_poly([0, 1], self.prime)
            split = polynomial.gcd(x.pow_mod(self.prime, polynomial) - x)
            if split.degree() > 0 and (repeated := polynomial.gcd(polynomial.derivative())).degree() > 0:
                split *= repeated.gcd(split.pow_mod(polynomial.degree(), repeated))
            self._roots[key] = {int(root): int(multiplicity) for root, multiplicity in split.roots()}
        return self._roots[key]

    def remove_known(self, output: Output, roots: list[Roots]) -> None:
        for root in list(roots[0]):
            if root in self._hinted and root not in self._found:
                self._found[root] = primitive(self._hints[self._hinted[root]].tolist())
            if root in self._found:
                self._remove(output, roots, self._found[root])

    def discover(self, output: Output, roots: list[Roots]) -> None:
        self.remove_known(output, roots)
        for root, multiplicity in list(roots[0].items()):
            partners = [[t for t, m in others.items() if m == multiplicity] for others in roots[1:]]
            if math.prod(map(len, partners)) > _MAX_PAIRINGS:
                continue
            for rest in itertools.product(*partners):
                if form := self._vanishing_form((root, *rest), output.homogeneous):
                    self._found[root] = form
                    self._remove(output, roots, form)
                    break

    def _remove(self, output: Output, roots: list[Roots], form: Form) -> None:
        """Divide by the form, provided that every line agrees."""
        p = self.prime
        if form not in self._factors:
            self._factors[form] = Polynomial.linear(form), []
        factor, zeros = self._factors[form]
        for line in self.lines[len(zeros) :]:
            offset = sum(map(int.__mul__, form, [*line.origin.tolist(), 1]))
            slope = sum(map(int.__mul__, form, line.direction.tolist())) % p
            zeros.append(-offset * pow(slope, -1, p) % p if slope else None)
        pairs = [(found, zero) for found, zero in zip(roots, zeros, strict=True) if zero in found]
        if len(pairs) == len(roots) and len({found[zero] for found, zero in pairs}) == 1:
            for found, zero in pairs:
                del found[zero]
            output.remove(factor, nmod_poly([-pairs[0][1], 1], p))

    def _vanishing_form(self, parameters: tuple[int, ...], homogeneous: bool) -> Form | None:
        """The linear form that vanishes at one given point of each line, if there is a convincing one."""
        if (homogeneous, parameters) in self._tried:
            return None
        self._tried.add((homogeneous, parameters))
        p = self.prime
        points = [
            [(a + t * b) % p for a, b in zip(line.origin.tolist(), line.direction.tolist(), strict=True)]
            + [1] * (not homogeneous)
            for line, t in zip(self.lines, parameters, strict=True)
        ]
        width = len(points[0])
        rank = min(len(points), width - 1)
        if rank < 1:
            return None
        reduced = [list(map(int, row)) for row in nmod_mat(points[:rank], p).rref()[0].tolist()]
        if not all(reduced[i][i] for i in range(rank)):
            return None
        basis = [[p * (i == j) for j in range(width)] for i in range(rank)]
        basis += [
            [-row[i] for row in reduced] + [int(i == j) for j in range(rank, width)]
            for i in range(rank, width)
        ]
        lattice = fmpz_mat(basis).lll()
        form = [int(lattice[0, j]) for j in range(width)]
        if not _convincing(sum(map(abs, form)), width, rank, p):
            return None
        return primitive(form + [0] * homogeneous)


def _convincing(norm: int, width: int, lines: int, p: int) -> bool:
    """Whether chance is unlikely to have put a vector with Σ|a_i| ≤ norm in the lattice."""
    vectors = sum(2**k * math.comb(width, k) * math.comb(norm, k) for k in range(width + 1))
    return bool(vectors << _EVIDENCE_BITS < p**lines)


def _worth_a_line(output: Output, roots: list[Roots], p: int) -> bool:
    """Whether the roots that are left could be factors that one more line would reveal.

    An irreducible polynomial has one root on a line on average, so roots alone mean little.
    """
    persistent = Counter(roots[0].values())
    for others in roots[1:]:
        persistent &= Counter(others.values())
    cost = sum(output.degrees) + 2
    width = len(output.variables) + (not output.homogeneous)
    if not persistent or output.size < 4 * cost or len(roots) >= width - 1:
        return False
    if min(persistent.values()) ** len(roots) > _MAX_PAIRINGS:
        return False
    if any(abs(multiplicity) > 1 for multiplicity in persistent):
        return True
    for sign, degree in zip((1, -1), output.degrees, strict=True):
        if persistent[sign] >= max(2, degree / 2) and (cost <= _SHORT_LINE or persistent[sign] == degree):
            return True
    # In many variables, the lines so far cannot reveal even coefficients of size 2.
    return not _convincing(2 * width, width, len(roots), p)
