"""Interpolating what is left once the linear factors are gone: the choice of method, and later primes."""

import random
from collections.abc import Iterator

import numpy as np
from flint import fmpq_mpoly_ctx, nmod_poly

from reconstruct.errors import Unlucky, UnluckyPrime
from reconstruct.field import vector
from reconstruct.field.smooth import SmoothPrime
from reconstruct.lifting.coefficients import PolynomialLift
from reconstruct.multivariate.interpolate.axes import scan_axes, scan_cost
from reconstruct.multivariate.interpolate.curves import is_reciprocal
from reconstruct.multivariate.interpolate.dense import Grid
from reconstruct.multivariate.interpolate.sequences import Sequences
from reconstruct.multivariate.interpolate.sparse import (
    Image,
    find_coefficients,
    find_dense,
    find_polynomial,
    find_terms,
    lacks_degrees,
    polynomial_support,
)
from reconstruct.multivariate.learn.structure import Structure
from reconstruct.multivariate.lines import ProbeLine, random_sample
from reconstruct.multivariate.outputs import Output, Sample
from reconstruct.multivariate.sharing import FactorIndex
from reconstruct.polynomial import IntegerPolynomial, monomial_count, monomial_values
from reconstruct.univariate.fit import coefficients_of

# The shares below bound what a wrong guess can waste; none of them can change a result.
# Where grids are preferred: up to this many polynomials each get a search, and more go together on a grid.
_FEW = 4
# A grid of at most this many points is not worth trying to beat, since a search takes two probes for each
# term and a few to end. The second figure holds for many polynomials, where grids are preferred.
_SMALL_GRID = 20, 128
# A search for sparsity may add an eighth to the probes of a grid.
_SEARCH_SHARE = 8
# A scan of the axes may add a quarter to the probes of an output.
_SCAN_SHARE = 4
# Solving many polynomials at once may add a sixteenth to the probes so far.
_BATCH_SHARE = 16
# A polynomial with more possible terms than this is quicker to find degree by degree: finding 3,000 roots at
# once takes FLINT 1.8 s, twice as long as in six lots.
_LARGE = 2000


class Interpolator:
    """Solves remainders from probes that they share. `fields` yields fresh primes."""

    def __init__(
        self,
        line: ProbeLine,
        field: SmoothPrime,
        fields: Iterator[SmoothPrime],
        outputs: list[Output],
        structure: Structure,
        context: fmpq_mpoly_ctx,
        margin: int,
        dense: bool,
        rng: random.Random,
    ) -> None:
        self.line, self.prober, self.fields, self.structure = line, line.prober, fields, structure
        self.context, self.rng = context, rng
        self.margin = margin + len(outputs).bit_length()
        self.variables = sorted({variable for output in outputs for variable in output.variables})
        self.degree = max(max(output.degrees) for output in outputs)
        self.first = Sequences(self.prober, field, self.variables, self.degree, rng)
        self.prefers_grids = dense
        self._later: list[tuple[Sequences, Sample]] = []
        self._found, self._count = 0, len(outputs)

    def solve(self, outputs: list[Output]) -> None:
        """It may be called again after a `Pause`."""
        outputs = sorted(outputs, key=lambda output: output.size)
        for output in outputs:
            if not output.solved and len(output.variables) == 1:
                self._finish(output, self._from_line(output))
        poles = FactorIndex([output for output in outputs if output.degrees[1]], numerators=False)
        for output in outputs:
            if min(output.degrees) > 0:
                self.prober.begin("sparse interpolation")
                before = set(output.factors)
                self._by_degree(output)
                for factor, exponent in output.factors.items():
                    if exponent < 0 and factor not in before and len(outputs) > 1:
                        self._share(factor, poles)
        if not self.prefers_grids:
            self._on_one_sequence([output for output in outputs if not output.solved])
        for homogeneous in (True, False):
            self._polynomials([o for o in outputs if not o.solved and o.homogeneous == homogeneous])

    def _by_degree(self, output: Output) -> None:
        """Solve one output. If that proves long, scan the axes and start again: no probe is lost."""
        allowance, unscanned = _SCAN_SHARE * scan_cost(output), output.bounds is None
        images = find_terms(
            output, self.first, allowance if unscanned and output.size > 4 * allowance else None
        )
        if images is None:
            scan_axes(output, self.line, self.first)
            images = None if output.solved else find_terms(output, self.first)
        if images is not None:
            self._finish(output, images)

    def _share(self, denominator: IntegerPolynomial, poles: FactorIndex) -> None:
        """Outputs tend to have the same poles, and one whose denominator is known is only a polynomial."""
        if others := poles.sharing(self.line.restrict(denominator)):
            for factor in denominator.split(self.context, quick=self.prober.plan.factors_quickly):
                on_line = self.line.restrict(factor)
                for other in others:
                    other.remove(factor, on_line)
            self.structure.describe([other for other in others if not other.solved])

    def _on_one_sequence(self, outputs: list[Output]) -> None:
        """Solve polynomials, hardest first, from probes that all of them share, so that more cost no more.

        It leaves one that is alone, and those with too many monomials for the prime.
        """
        table, alone = self.first.table(0, ()), len(outputs) == 1
        groups: dict[tuple[bool, int], list[Output]] = {}
        for output in sorted(outputs, key=lambda output: output.size):
            groups.setdefault((output.homogeneous, max(output.degrees)), []).append(output)
        self.prober.begin("sparse interpolation")
        for group in sorted(groups.values(), key=lambda group: -group[-1].size):
            variables = sorted({variable for output in group for variable in output.variables})
            support = polynomial_support(variables, max(group[0].degrees), group[0].homogeneous, self.first)
            while group:
                spare = self.prober.count // _BATCH_SHARE
                if (
                    support.size <= table.length(0) + spare
                    and not self._is_crowded(support.size)
                    and len(group) > 1
                ):
                    for output, image in zip(group, find_dense(group, support, self.first), strict=True):
                        self._finish(output, [image])
                    break
                if (alone and not self.first.probes_on_curves()) or self._suits_a_grid(group[-1]):
                    group.pop()
                else:
                    self._search(group.pop())

    def _is_crowded(self, size: int) -> bool:
        """Whether two of so many monomials may have the same value, in a small prime."""
        return len(self.first.groups) > 1 and 8 * size**2 > self.first.prime

    def _suits_a_grid(self, output: Output) -> bool:
        return self._is_crowded(output.size) and self.prober.count + output.size < self.prober.max_probes

    def _search(self, output: Output) -> None:
        """One of several polynomials. Cut by degree, each would lengthen the lines for its own parts."""
        off_the_sequence = self.first.probes_on_curves() - self.first.table(0, ()).length(0)
        if off_the_sequence > self.prober.count // _BATCH_SHARE:  # those lines are paid for
            return self._by_degree(output)
        allowance = _SCAN_SHARE * scan_cost(output)
        worth_a_scan = output.bounds is None and output.size > max(_LARGE, 4 * allowance)
        image = find_polynomial(output, self.first, allowance if worth_a_scan else None)
        if image is None:
            scan_axes(output, self.line, self.first)
            if output.solved:
                return None
            if lacks_degrees(output, self.first):
                return self._by_degree(output)
            image = find_polynomial(output, self.first)
        assert image is not None
        return self._finish(output, [image])

    def _polynomials(self, outputs: list[Output]) -> None:
        """Hardest first: if that one needs a grid, the grid serves all the rest."""
        outputs = sorted(outputs, key=lambda output: max(output.degrees))
        few = len(outputs) <= _FEW
        variables = sorted({variable for output in outputs for variable in output.variables})
        self.prober.begin("sparse interpolation")
        while outputs:
            output = outputs[-1]
            grid = monomial_count(len(variables) - output.homogeneous, max(output.degrees))
            affordable = self.prober.count + grid < self.prober.max_probes
            crowded = self._is_crowded(output.size) and affordable
            images: list[Image] | None
            if grid <= _SMALL_GRID[not few]:
                images = None
            elif 4 * self.first.probes_on_curves() > output.size or (
                few and output.size > _LARGE and not crowded
            ):
                self._by_degree(outputs.pop())
                continue
            elif few and not crowded:
                images = _listed(find_polynomial(output, self.first))
            else:
                limit = grid // _SEARCH_SHARE if affordable else None
                images = _listed(find_polynomial(output, self.first, limit, growth=2))
            if images is None:
                return self._on_grid(outputs, variables)
            self._finish(outputs.pop(), images)

    def _on_grid(self, outputs: list[Output], variables: list[int]) -> None:
        degrees = {output: max(output.degrees) for output in outputs}
        grid = Grid(
            self.prober, self.first.prime, variables, max(degrees.values()), outputs[0].homogeneous, self.rng
        )
        for degree in sorted(set(degrees.values())):
            group = [output for output in outputs if degrees[output] == degree]
            for output, image in zip(group, grid.solve(group, degree), strict=True):
                self._finish(output, [image])

    def _from_line(self, output: Output) -> list[Image]:
        """A function of one variable is already known from the first line."""
        [variable], p = output.variables, self.line.prime
        slope = pow(int(self.line.direction[variable]), -1, p)
        t = nmod_poly([-int(self.line.origin[variable]) * slope, slope], p)
        images = []
        for side in (output.numerator, output.denominator):
            if side.degree() > 0:
                coefficients = coefficients_of(side.compose(t), side.degree() + 1)
                present = coefficients.nonzero()[0]
                exponents = np.zeros((len(present), self.prober.variables), np.int32)
                exponents[:, variable] = present
                images.append((exponents, coefficients[present]))
        return images

    def _finish(self, output: Output, images: list[Image]) -> None:
        """Lift P and Q, or the one polynomial, with as many more primes as their coefficients need."""
        sides = [
            PolynomialLift(exponents, image, self.first.prime, self.margin) for exponents, image in images
        ]
        index = 0
        while not all(side.complete for side in sides):
            sequences, check = self._prime(index)
            index += 1
            self.prober.begin(f"prime {index + 1}")
            try:
                later = find_coefficients(output, sequences, sides)
            except UnluckyPrime:
                continue
            _check_image(output, sides, later, check)
            for side, image in zip(sides, later, strict=True):
                side.add(image, sequences.prime)
        polynomials = [side.polynomial() for side in sides]
        signs = [-1] if is_reciprocal(output) else [1, -1]
        if [polynomial.degree for polynomial in polynomials] != [d for d in output.degrees if d]:
            raise Unlucky("the degrees differ from those on the first line")
        output.finish(dict(zip(polynomials, signs, strict=False)))
        # Among thousands of outputs, most need no new probe, and the job would seem to stand still.
        self._found += 1
        if self.prober.progress and not self._found % 256:
            self.prober.progress("results found", self._found, self._count)

    def _prime(self, index: int) -> tuple[Sequences, Sample]:
        """The probes of a later prime, with two random points to check them."""
        while len(self._later) <= index:
            field = next(self.fields)
            try:
                check = random_sample(self.prober, field.prime, 2, self.rng)
            except UnluckyPrime:
                continue
            self._later.append((Sequences(self.prober, field, self.variables, self.degree, self.rng), check))
        return self._later[index]


def _listed(image: Image | None) -> list[Image] | None:
    return None if image is None else [image]


def _check_image(
    output: Output, sides: list[PolynomialLift], images: list[vector.ResidueArray], check: Sample
) -> None:
    """A term that the first prime missed would otherwise spoil every later prime, until the budget ends."""
    p = check.prime
    values = [
        vector.matmul(image[None], monomial_values(side.exponents, check.points, p), p)[0]
        for side, image in zip(sides, images, strict=True)
    ]
    remainder = check.remainder(output)
    left = vector.inverse(remainder, p) if is_reciprocal(output) else remainder
    if len(values) == 2:
        left = vector.multiply(left, values[1], p)
    if int(left[0]) * int(values[0][1]) % p != int(left[1]) * int(values[0][0]) % p:
        raise Unlucky("the terms found in one prime do not hold in another")
