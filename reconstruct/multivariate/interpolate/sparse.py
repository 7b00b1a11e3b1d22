"""The terms of a remainder P/Q in the first prime, and their coefficients in later ones."""

from collections.abc import Iterator

import numpy as np

from reconstruct.errors import Unlucky
from reconstruct.field import vector
from reconstruct.field.vector import ResidueArray
from reconstruct.lifting.coefficients import PolynomialLift
from reconstruct.multivariate.interpolate.components import (
    DENOMINATOR,
    NUMERATOR,
    Completion,
    Component,
    Known,
    Search,
)
from reconstruct.multivariate.interpolate.curves import is_reciprocal, solve_components
from reconstruct.multivariate.interpolate.sequences import Sequences
from reconstruct.multivariate.interpolate.support import Support
from reconstruct.multivariate.outputs import Output
from reconstruct.polynomial import Exponents, monomial_count
from reconstruct.univariate.fit import UnivariateFraction, coefficients_of
from reconstruct.univariate.geometric import GeometricSum, Vandermonde

Image = tuple[Exponents, ResidueArray]

# Values solved for at once, 8 MB.
_CHUNK = 1 << 20


def scaled_variables(output: Output, sequences: Sequences) -> tuple[int, ...]:
    """The variables that t multiplies. A homogeneous function would learn nothing from scaling them all."""
    fixed = output.variables[-1] if output.homogeneous else None
    return tuple(variable for variable in range(sequences.prober.variables) if variable != fixed)


def _one(p: int) -> Known:
    return Known(DENOMINATOR, 0, GeometricSum(p, np.ones(1, np.uint64), np.ones(1, np.uint64)))


def polynomial_support(
    variables: list[int],
    degree: int,
    homogeneous: bool,
    sequences: Sequences,
    bounds: list[int] | None = None,
) -> Support:
    free, fillers = (variables[:-1], [(variables[-1], degree)]) if homogeneous else (variables, [])
    return Support(free, degree, fillers, bounds or [degree] * sequences.prober.variables)


def find_dense(outputs: list[Output], support: Support, sequences: Sequences) -> Iterator[Image]:
    """The terms of polynomial remainders within one support, from one probe for each of its monomials."""
    p, exponents = sequences.prime, support.monomials()
    sample = sequences.table(0, ()).plain_sample(len(exponents))
    system = Vandermonde(sequences.nodes(exponents), p)
    scales = vector.inverse(sequences.at_base(exponents), p)
    step = max(1, _CHUNK // len(exponents))
    for start in range(0, len(outputs), step):
        rows = sample.remainders(some := outputs[start : start + step])
        inverted = list(map(is_reciprocal, some))
        rows[inverted] = vector.inverse(rows[inverted], p)
        for coefficients in vector.multiply(system.all_amplitudes(rows), scales, p):
            present = coefficients.nonzero()[0]
            yield exponents[present], coefficients[present]


def lacks_degrees(output: Output, sequences: Sequences) -> bool:
    """Whether a polynomial remainder has terms of only some degrees, so that it pays to cut it by degree."""
    side = through_origin(output, sequences)[is_reciprocal(output)]
    powers = [power for power, value in enumerate(side.coeffs()) if value != 0]
    free = len(output.variables) - output.homogeneous - 1
    return 4 * sum(monomial_count(max(free, 0), power) for power in powers) < 3 * output.size


def through_origin(output: Output, sequences: Sequences) -> UnivariateFraction:
    """The remainder on the line from the origin to the first point, which shows the degrees that occur."""
    origin = sequences.bases[0].copy()
    origin[list(scaled_variables(output, sequences))] = 0
    return sequences.line(origin, sequences.bases[0]).remainders([output], first=4)[0]


def find_polynomial(
    output: Output, sequences: Sequences, limit: int | None = None, growth: int = 8
) -> Image | None:
    """The terms of a polynomial remainder, as one component. None if they need more than `limit` probes."""
    bounds = None
    if output.bounds and sequences.prober.plan.uses_degree_bounds:
        bounds = output.bounds[is_reciprocal(output)]
    support = polynomial_support(output.variables, max(output.degrees), output.homogeneous, sequences, bounds)
    search = Search(NUMERATOR, 0, support, sequences)
    search.growth = growth
    one = _one(sequences.prime)
    if not solve_components(sequences.table(0, ()), output, [search, one], limit):
        return None
    return _images(output, sequences, [search], (), [one])[0]


def find_terms(output: Output, sequences: Sequences, limit: int | None = None) -> list[Image] | None:
    """The terms of P and of Q, degree by degree. None if they need more than about `limit` probes.

    A line through the origin shows which degrees occur. A side that is constant is left out.
    """
    scaled = scaled_variables(output, sequences)
    sides = through_origin(output, sequences)
    degrees = output.degrees
    bounds = output.bounds or tuple([degree] * sequences.prober.variables for degree in degrees)
    if is_reciprocal(output):
        sides, degrees, bounds = sides[::-1], degrees[::-1], bounds[::-1]
    # A power of t that divides both P and Q has cancelled.
    cancelled = degrees[0] - sides[0].degree()
    if cancelled < 0 or degrees[1] - sides[1].degree() != cancelled or sides[1](1) == 0:
        raise Unlucky("the degrees on two lines differ")
    variables = [variable for variable in output.variables if variable in scaled]
    searches: list[Search] = []
    for side in (NUMERATOR, DENOMINATOR):
        siblings: list[Search] = []
        for power, value in enumerate((sides[side] * (1 / sides[1](1))).coeffs(), cancelled):
            if value != 0:
                fillers = [(variables[-1], power)] + [
                    (output.variables[-1], degrees[side])
                ] * output.homogeneous
                search = Search(side, power, Support(variables[:-1], power, fillers, bounds[side]), sequences)
                search.values, search.siblings = [int(value)], siblings
                search.attempt()
                siblings.append(search)
        searches += siblings
    lines = None if limit is None else limit // max(sum(search.solution is None for search in searches), 1)
    if not solve_components(sequences.table(0, scaled, first=1), output, list(searches), lines):
        return None
    return _images(output, sequences, searches, scaled, [])[: 1 + (degrees[1] > 0)]


def _images(
    output: Output, sequences: Sequences, searches: list[Search], scaled: tuple[int, ...], fixed: list[Known]
) -> list[Image]:
    """Turn the nodes and amplitudes of solved components into the monomials and coefficients of each side."""
    p = sequences.prime
    solutions = {search: search.solution for search in searches if search.solution}

    def coefficients(search: Search) -> ResidueArray:
        assert search.exponents is not None
        at_base = sequences.at_base(search.exponents)
        return vector.multiply(solutions[search].amplitudes, vector.inverse(at_base, p), p)

    if len(sequences.groups) > 1 and len(output.variables) <= sequences.prober.plan.most_rounded:
        for search in searches:
            # A wrong monomial of the support has the same node once in 2^24 times.
            if search.exponents is None and search.size << 24 < p and len(solutions[search].nodes):
                found = sequences.exponents_in(output.variables, solutions[search].nodes)
                search.exponents = found if found is not None and search.support.contains(found) else None
    unread = {search: [solutions[search].amplitudes] for search in searches if search.exponents is None}
    for group in range(1, len(sequences.groups) if unread else 0):
        completions = [Completion(s.side, s.power, solutions[s].nodes, p) for s in unread]
        components: list[Component] = [*completions, *fixed]
        for search in searches:
            if search.exponents is not None:
                moved = vector.multiply(coefficients(search), sequences.at_base(search.exponents, group), p)
                components.append(
                    Known(search.side, search.power, GeometricSum(p, solutions[search].nodes, moved))
                )
        solve_components(sequences.table(group, scaled), output, components)
        for amplitudes, completion in zip(unread.values(), completions, strict=True):
            amplitudes.append(completion.amplitudes)
    for search, amplitudes in unread.items():
        search.exponents = sequences.exponents(solutions[search].nodes, amplitudes)
        if not search.support.contains(search.exponents):
            raise Unlucky("a term has the wrong degree")
    images = []
    for side in sorted({search.side for search in searches}):
        parts = [
            (s.exponents, coefficients(s)) for s in searches if s.side == side and s.exponents is not None
        ]
        images.append((np.concatenate([e for e, _ in parts]), np.concatenate([c for _, c in parts])))
    return images


def _from_axis(output: Output, sequences: Sequences, sides: list[PolynomialLift]) -> list[ResidueArray]:
    """All coefficients of a function of one variable, scaled to agree with those that are known."""
    p, [variable] = sequences.prime, output.variables
    origin, end = sequences.bases[0].copy(), sequences.bases[0].copy()
    origin[variable], end[variable] = 0, 1
    images = []
    for terms, side in zip(sides, sequences.line(origin, end).remainders([output])[0], strict=True):
        powers, known = terms.exponents[:, variable], terms.image(p)
        image = coefficients_of(side, int(powers.max()) + 1)[powers]
        place = int(known.argmax())
        if image[place]:
            image = vector.multiply(image, int(known[place]) * pow(int(image[place]), -1, p) % p, p)
        if not known[place] or (image != known)[terms.known].any():
            raise Unlucky("coefficients from an earlier prime do not hold in a later one")
        images.append(image)
    return images


def find_coefficients(
    output: Output, sequences: Sequences, sides: list[PolynomialLift]
) -> list[ResidueArray]:
    """The coefficients that are still unknown, in a later prime, at about one probe for each."""
    p = sequences.prime
    terms_in_all = sum(len(terms.exponents) for terms in sides)
    long = terms_in_all > max(sequences.prober.plan.most_components, sum(output.degrees) // 2)
    if long and len(sides) == 2 and len(output.variables) == 1:
        return _from_axis(output, sequences, sides)
    scaled = scaled_variables(output, sequences) if len(sides) == 2 else ()
    completions: list[list[tuple[np.ndarray, Completion]]] = []
    for side, terms in enumerate(sides):
        nodes = sequences.nodes(terms.exponents)
        amplitudes = vector.multiply(terms.image(p), sequences.at_base(terms.exponents), p)
        powers = terms.exponents[:, list(scaled)].sum(axis=1)
        completions.append([])
        for power in np.unique(powers).tolist():
            unknown, known = (
                np.flatnonzero((powers == power) & mask) for mask in (~terms.known, terms.known)
            )
            part = GeometricSum(p, nodes[known], amplitudes[known]) if len(known) else None
            completions[side].append((unknown, Completion(side, power, nodes[unknown], p, part)))
    components: list[Component] = [completion for side in completions for _, completion in side]
    solve_components(sequences.table(0, scaled), output, components + [_one(p)] * (len(sides) == 1))
    images = []
    for terms, parts in zip(sides, completions, strict=True):
        scales = {completion.scale for _, completion in parts if completion.scale is not None}
        if len(scales) != 1 or 0 in scales:
            raise Unlucky("coefficients from an earlier prime do not hold in a later one")
        amplitudes = np.zeros(len(terms.exponents), np.uint64)
        for unknown, completion in parts:
            amplitudes[unknown] = completion.amplitudes
        at_base = vector.multiply(sequences.at_base(terms.exponents), scales.pop(), p)
        images.append(
            vector.add(terms.image(p), vector.multiply(amplitudes, vector.inverse(at_base, p), p), p)
        )
    return images
