"""Linear factors, from the roots of the outputs on a few lines through one point.

A factor L has one root on each line, t = -L(origin)/L(direction). Hints are matched to the roots on the
first line by hashing, and other factors are found by lattice reduction from a root on each line. Which roots
belong together is found by trial when there are few. Otherwise one more line ties them: 1/t is linear in
the direction, so on the line whose direction is the sum of two others, 1/t is the sum of theirs.

A polynomial in a few of many variables has roots that belong to no factor over Q, and wide lattices are slow
to show that. Once they have failed often, the variables of each output are found, which makes them narrow.
"""

import itertools
import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from flint import nmod_poly

from reconstruct.field import vector
from reconstruct.multivariate.learn.hints import Candidates, primitive
from reconstruct.multivariate.learn.lattice import is_convincing, largest_coefficient, vanishing_form
from reconstruct.multivariate.learn.structure import Structure
from reconstruct.multivariate.learn.wide_factors import remove_wide_factors
from reconstruct.multivariate.lines import ProbeLine
from reconstruct.multivariate.outputs import Output
from reconstruct.polynomial import IntegerPolynomial
from reconstruct.univariate.fit import UnivariateFraction, monic_key, roots_of

Form = tuple[int, ...]
# The multiplicity of each root on one line, negative for poles.
Roots = dict[int, int]

# Lattice reduction takes tenths of a second once the primes of the lines have this many bits between them.
_MAX_LATTICE_BITS = 1000
# Lattice reductions, of a few milliseconds each, that are worth trying for one output to save a line.
_MAX_TRIALS = 80
# From this many variables on a lattice is wide: one reduction takes from 1 ms up, and 30 ms with many lines.
_WIDE = 16
# A line of this many probes is spent on a mere suspicion. A judgement: a wrong one costs only probes.
_SHORT_LINE = 64


@dataclass
class _Suspects:
    """The roots of one output that no factor explains yet, on each line."""

    roots: list[Roots]
    # For lines that are tied to the first: the root there that belongs to each root on the first.
    ties: dict[int, dict[int, int]] = field(default_factory=dict)

    def partners(self, root: int) -> list[list[int]]:
        """On each further line, the roots that could come from the same factor."""
        multiplicity = self.roots[0][root]
        return [
            [
                t
                for t, m in roots.items()
                if m == multiplicity and (i not in self.ties or self.ties[i].get(root) == t)
            ]
            for i, roots in enumerate(self.roots)
            if i
        ]

    def are_all_of(self, output: Output) -> bool:
        """Whether the remainder has nothing but roots on the first line."""
        return sum(map(abs, self.roots[0].values())) == sum(output.degrees)

    def trials(self) -> int:
        return sum(math.prod(map(len, self.partners(root))) for root in self.roots[0])


def remove_linear_factors(
    outputs: list[Output],
    line: ProbeLine,
    hints: Candidates,
    structure: Structure,
    rng: random.Random,
    thorough: bool = False,
) -> None:
    """Move the linear factors of each remainder into its `factors`. One that is missed only costs probes.

    `thorough` follows up every root, also where interpolating would be cheaper.
    """
    search, plan = _Search(line, hints, rng), line.prober.plan
    pending = {o: _Suspects([search.roots((o.numerator, o.denominator))]) for o in outputs if not o.solved}
    if line.prober.variables > plan.widest_lattice:
        for output, suspects in pending.items():
            search.remove_known(output, suspects)
        if suspected := [output for output, suspects in pending.items() if suspects.roots[0]]:
            structure.find_variables(suspected)
        line.prober.begin("linear factors")
        remove_wide_factors([o for o in suspected if len(o.variables) > plan.widest_lattice], line, rng)
        pending = {o: pending[o] for o in suspected if len(o.variables) <= plan.widest_lattice}
    line.prober.begin("linear factors")
    while True:
        # Once so many in a row need another line, it is certain, and the rest are spared a vain attempt.
        in_a_row, patience = 0, 4 * plan.crowd
        # Where lattices are slow, one output that needs another line is enough for that.
        line_is_due = postponed = False
        for output, suspects in pending.items():
            search.remove_known(output, suspects)
            if in_a_row >= patience and _awaits_a_line(output, suspects, line.prime):
                continue
            if search.is_impatient_with(output, suspects):
                structure.find_variables([output])
                structure.describe([output])
                search.remove_single_variables(output, suspects)
            slow = search.is_impatient_with(output, suspects)
            most_trials = 2 * len(suspects.roots[0]) if slow else _MAX_TRIALS
            for index in range(1, len(search.lines)):
                if index not in suspects.ties and suspects.trials() > most_trials:
                    search.tie(output, suspects, index)
            if slow and line_is_due and _worth_a_line(output, suspects, line.prime, crowd=thorough):
                postponed = True
                continue
            search.discover(output, suspects)
            if slow and not output.solved and _worth_a_line(output, suspects, line.prime, crowd=thorough):
                line_is_due = True
            if in_a_row < patience:
                in_a_row = in_a_row + 1 if _awaits_a_line(output, suspects, line.prime) else 0
        left = {output: suspects for output, suspects in pending.items() if not output.solved}
        split = {output for output, suspects in left.items() if suspects.are_all_of(output)}
        if len(split) < max(plan.crowd, 0.75 * len(left)) and in_a_row < patience:
            split = set()
        pending = {
            o: s for o, s in left.items() if _worth_a_line(o, s, line.prime, crowd=thorough or o in split)
        }
        if not pending or (
            plan.ignores_chance_roots
            and not (thorough or split or postponed)
            and _may_be_chance(pending, len(left), line.prime)
        ):
            return
        for suspects, function in zip(
            pending.values(), search.add_line().remainders(list(pending)), strict=True
        ):
            suspects.roots.append(search.roots(function))


class _Search:
    def __init__(self, line: ProbeLine, hints: Candidates, rng: random.Random) -> None:
        self.prime = p = line.prime
        self.lines, self.rng = [line], rng
        self._ends = [(line.origin.tolist(), line.direction.tolist())]
        self._ties: dict[int, ProbeLine] = {}
        # How many wide lattices have been reduced in vain.
        self._vain = 0
        self._hints = hints.linear
        self._factors: dict[Form, tuple[IntegerPolynomial, list[int | None]]] = {}
        self._found: dict[int, Form] = {}
        self._tried: set[tuple[bool, tuple[int, ...], tuple[int, ...]]] = set()
        self._roots: dict[tuple[int, ...], Roots] = {}
        ends = np.array([[*line.origin.tolist(), 1], [*line.direction.tolist(), 0]], np.uint64)
        # The variables themselves are candidates, and come first.
        offsets, slopes = np.vstack(
            [ends.T[:-1], vector.matmul(vector.residues(hints.linear, p), ends.T, p)]
        ).T
        roots = vector.multiply(vector.subtract(0, offsets, p), vector.inverse(slopes, p), p)
        usable = np.flatnonzero(slopes)
        self._hinted = dict(zip(roots[usable].tolist(), usable.tolist(), strict=True))

    def _hint(self, index: int) -> Form:
        count = self.lines[0].prober.variables
        if index < count:
            return tuple(int(place == index) for place in range(count + 1))
        return primitive(self._hints[index - count].tolist())

    def _line(self, direction: vector.ResidueArray) -> ProbeLine:
        return ProbeLine(self.lines[0].prober, self.prime, self.lines[0].origin, direction, self.rng)

    def add_line(self) -> ProbeLine:
        self.lines.append(self._line(vector.random_residues(self.rng, self.prime, len(self.lines[0].origin))))
        self._ends.append((self._ends[0][0], self.lines[-1].direction.tolist()))
        return self.lines[-1]

    def roots(self, function: UnivariateFraction) -> Roots:
        poles = {root: -multiplicity for root, multiplicity in self._roots_of(function[1]).items()}
        return self._roots_of(function[0]) | poles

    def _roots_of(self, polynomial: nmod_poly) -> Roots:
        if polynomial.degree() < 1:
            return {}
        if (key := monic_key(polynomial)) not in self._roots:
            self._roots[key] = roots_of(polynomial)
        return self._roots[key]

    def tie(self, output: Output, suspects: _Suspects, index: int) -> None:
        """Pair the roots on one line with those on the first. The roots of other factors find no partner."""
        p = self.prime
        if index not in self._ties:
            self._ties[index] = self._line(
                vector.add(self.lines[0].direction, self.lines[index].direction, p)
            )
        [function] = self._ties[index].remainders([output])
        first, other, both = (
            {t: pow(t, -1, p) for t in roots if t}
            for roots in (suspects.roots[0], suspects.roots[index], self.roots(function))
        )
        sums = set(both.values())
        suspects.ties[index] = {
            s: t for s, a in first.items() for t, b in other.items() if (a + b) % p in sums
        }

    def remove_known(self, output: Output, suspects: _Suspects) -> None:
        for root in list(suspects.roots[0]):
            if root in self._hinted and root not in self._found:
                self._found[root] = self._hint(self._hinted[root])
            if root in self._found:
                self._remove(output, suspects.roots, self._found[root])

    def is_impatient_with(self, output: Output, suspects: _Suspects) -> bool:
        """An output with nothing but roots is likely a product of linear factors, so it gets more time."""
        patience = self.lines[0].prober.plan.lattice_patience
        return _is_wide(output) and self._vain >= (8 * patience if suspects.are_all_of(output) else patience)

    def remove_single_variables(self, output: Output, suspects: _Suspects) -> None:
        """Settle the roots at which a variable has the same value on two lines. Their factor is x - value."""
        if len(self.lines) < 2:
            return
        p, (origin, first), (_, second) = self.prime, *self._ends[:2]
        for root, i in itertools.product(list(suspects.roots[0]), output.variables):
            if root in suspects.roots[0] and any(
                (root * first[i] - t * second[i]) % p == 0 for t in suspects.roots[1]
            ):
                if form := vanishing_form([[(origin[i] + root * first[i]) % p, 1]], p, False):
                    self._remove(output, suspects.roots, self._form(form, [i]))
                suspects.roots[0].pop(root, None)

    def _form(self, coefficients: list[int], variables: Sequence[int]) -> Form:
        """From the coefficients of some variables, followed by the constant if there is one."""
        width = self.lines[0].prober.variables
        found = dict(zip((*variables, width), coefficients, strict=False))
        return primitive([found.get(i, 0) for i in range(width + 1)])

    def discover(self, output: Output, suspects: _Suspects) -> None:
        p, variables = self.prime, tuple(output.variables)
        for root in list(suspects.roots[0]):
            for rest in itertools.product(*suspects.partners(root)):
                parameters = (root, *rest)
                if (output.homogeneous, variables, parameters) in self._tried:
                    continue
                self._tried.add((output.homogeneous, variables, parameters))
                points = [
                    [(origin[i] + t * direction[i]) % p for i in variables] + [1] * (not output.homogeneous)
                    for (origin, direction), t in zip(self._ends, parameters, strict=True)
                ]
                if form := vanishing_form(points, p, self.lines[0].prober.plan.first_columns_only):
                    self._found[root] = self._form(form, variables)
                    self._remove(output, suspects.roots, self._found[root])
                    break
                if _is_wide(output):
                    self._vain += 1

    def _remove(self, output: Output, roots: list[Roots], form: Form) -> None:
        """Divide by the form, provided that every line agrees."""
        p = self.prime
        if form not in self._factors:
            self._factors[form] = IntegerPolynomial.linear(form), []
        factor, zeros = self._factors[form]
        for origin, direction in self._ends[len(zeros) :]:
            offset = sum(map(int.__mul__, form, [*origin, 1]))
            slope = sum(map(int.__mul__, form, direction)) % p
            zeros.append(-offset * pow(slope, -1, p) % p if slope else None)
        pairs = [(found, zero) for found, zero in zip(roots, zeros, strict=True) if zero in found]
        if len(pairs) == len(roots) and len({found[zero] for found, zero in pairs}) == 1:
            for found, zero in pairs:
                del found[zero]
            output.remove(factor, nmod_poly([-pairs[0][1], 1], p))


def _is_wide(output: Output) -> bool:
    return not output.solved and len(output.variables) >= _WIDE


def _awaits_a_line(output: Output, suspects: _Suspects, p: int) -> bool:
    return (
        not output.solved and suspects.are_all_of(output) and _worth_a_line(output, suspects, p, crowd=True)
    )


def _may_be_chance(pending: dict[Output, _Suspects], outputs: int, p: int) -> bool:
    """Among several outputs, some quartic has two simple roots on line after line, and each line costs.

    Such roots are left alone if few outputs have them, and the lines so far rule out coefficients of a digit.
    """
    for output, suspects in pending.items():
        width = len(output.variables) + (not output.homogeneous)
        counts = Counter(suspects.roots[0].values())
        if (
            not counts.keys() <= {1, -1}
            or any(counts[sign] > 1 and d > 4 for sign, d in zip((1, -1), output.degrees, strict=True))
            or not is_convincing(5 * width, width, len(suspects.roots), p)
        ):
            return False
    return len(pending) < 0.75 * outputs


def _worth_a_line(output: Output, suspects: _Suspects, p: int, crowd: bool) -> bool:
    """Whether the roots that are left could be factors that one more line would reveal.

    An irreducible polynomial has one root on a line on average, so roots alone mean little, unless
    the output is one of a `crowd` that have nothing but roots.
    """
    lines = len(suspects.roots)
    alive = Counter(m for root, m in suspects.roots[0].items() if all(suspects.partners(root)))
    for others in suspects.roots[1:]:
        alive &= Counter(others.values())
    cost = sum(output.degrees) + 2
    width = len(output.variables) + (not output.homogeneous)
    if (
        not alive
        or (output.size < 4 * cost and not crowd)
        or lines >= width - 1
        or lines * p.bit_length() >= _MAX_LATTICE_BITS
        or is_convincing(largest_coefficient(p) * width, width, lines, p)
    ):
        return False
    if crowd or suspects.ties or any(abs(multiplicity) > 1 for multiplicity in alive):
        return True
    for sign, degree in zip((1, -1), output.degrees, strict=True):
        if alive[sign] >= max(2, degree / 2) and (cost <= _SHORT_LINE or alive[sign] == degree):
            return True
    # In many variables, the lines so far may not reveal even coefficients of size 2.
    return not is_convincing(2 * width, width, lines, p)
