"""The paper's section 4, formula by formula: projectors, Pfaffians and numerators. See also test_paper.py."""

from itertools import permutations
from math import prod

import pytest
from sympy import Matrix, Rational, eye

import chyff
from chyff import Point
from chyff.independent import berends_giele, klt
from chyff.integrands import PT, C, PfPsi, projector, z
from tests.helpers import analytic_numerator
from tests.symbolic import chain as c
from tests.symbolic import equal, s, tr, value

pytestmark = pytest.mark.usefixtures("by_duality")


def integrals(legs, lefts, rights):
    return Matrix([[chyff.integral(legs, a * b).to_sympy() for b in rights] for a in lefts])


def test_the_projector_at_four_legs():
    """eq:dualProj4. The coefficient of PT(β) in a function f is ∫ f projector(β)."""
    printed = s(12) * s(1, 23) / s(13)
    assert equal(4, chyff.integral(4, "projector(2)^2"), printed)
    assert equal(4, chyff.amplitude(4, "biadjoint").to_sympy() * printed, 1)


def test_the_projector_at_five_legs_has_a_misprinted_sign():
    first = s(12) * s(34) * s(1, 24) * s(12, 3) / (s(14) * s(124))
    first += s(12) ** 2 * s(34) * s(13) / (s(14) * s(134))
    second = s(12) * s(13) * s(24) * s(34) * (1 / (s(14) * s(134)) + 1 / (s(14) * s(124)))
    printed, corrected = Matrix([[first, second]]), Matrix([[-first, second]])
    duals, basis = [projector(2, 3), projector(3, 2)], [PT(1, 2, 3, 4, 5), PT(1, 3, 2, 4, 5)]
    assert equal(5, integrals(5, duals[:1], duals), corrected)
    assert equal(5, corrected * integrals(5, basis, basis), Matrix([[1, 0]]))
    assert not equal(5, printed * integrals(5, basis, basis), Matrix([[1, 0]]))


@pytest.mark.parametrize("legs", [4, 5, 6])
def test_the_projector_is_dual_to_the_parke_taylor_factors(legs):
    """eq:dualBasis."""
    alphas = list(permutations(range(2, legs - 1)))
    basis = [PT(1, *alpha, legs - 1, legs) for alpha in alphas]
    assert integrals(legs, [projector(alphas[0])], basis) == eye(len(alphas))[:1, :]


def test_n4():
    """eq:AmpYM4EX1, without its factor ε1·F2·ε4. In the Pfaffian, and so in N(1234), it has a minus sign."""
    assert equal(4, chyff.integral(4, "projector(2)*PT(1,2,4)*C(3)"), c("k1.F3.k2") / s(13))


def test_n5():
    """eq:Five2, without its factor ε1·F2·F3·ε5."""
    printed = c("k1.F4.k3") / s(14) - s(34) * c("k1.F4.k2") / (s(14) * s(124))
    assert equal(5, chyff.integral(5, "projector(2,3)*PT(1,2,3,5)*C(4)"), printed)


def n1234(trace=1, last=-1):
    """eq:Amp4BCJ; the defaults are as printed."""
    return (
        c("e1.F2.F3.e4")
        + s(12) / s(13) * c("e1.F3.F2.e4")
        - trace * s(12) / s(1, 23) * tr("F2.F3") * c("e1.e4")
        - c("k1.F3.k2") * c("e1.F2.e4") / s(13)
        - c("k1.F2.k3") * c("e1.F3.e4") / s(13)
        + last * c("k1.F3.k2") * c("k1.F2.k3") * c("e1.e4") / (s(13) * s(1, 23))
    )


def n12345(a=1, b=1, factor=1):
    """The defaults are as printed: a, b and factor multiply the three misprinted terms."""
    s12, s13, s14, s23, s25, s34, s124, s134 = map(s, [12, 13, 14, 23, 25, 34, 124, 134])
    # fmt: off
    return (
        (c("k1.F4.k3") - s34 / s124 * c("k1.F4.k2")) * c("e1.F2.F3.e5") / s14
        + a / s14 * c("k1.F2.F3.F4.k1") * c("e1.e5")
        + (c("k1.F2.k34") * c("k1.F3.F4.k1") / s134 + c("k12.F3.k4") * c("k1.F2.F4.k1") / s124)
        * c("e1.e5") / s14
        + ((s12 * s23 + s14 * s(2, 34)) / (s124 * s14 * s134) * c("k1.F3.F4.k1")
           + b * (s12 * s23 + s(12, 3) * s(2, 34)) / (s25 * s34) * tr("F3.F4")) * c("e1.F2.e5")
        - (c("k1.F3.F4.k2") + s(1, 24) / s14 * c("k2.F3.F4.k1") + c("k2.F3.F4.k2")) * c("e1.F2.e5") / s124
        + ((s14 - s23) * s34 / (s124 * s14) * c("k1.F2.F4.k1") - c("k1.F2.F4.k3")
           - c("k1.F2.k3") * c("k1.F4.k3") / s14) * c("e1.F3.e5") / s134
        + (c("k1.F2.F3.k4") + s12 / s14 * c("k14.F2.F3.k4")
           - factor * s(1, 24) / s14 * c("k1.F2.k3") * c("k1.F3.k4")) * c("e1.F4.e5") / s124
        + (s12 / (s14 * s134) * c("k3.F2.k4") * c("k1.F3.k4") - c("k1.F2.k4") * c("k1.F3.k4") / s134)
        * c("e1.F4.e5") / s124
        + s12 / (s14 * s134) * c("k1.F4.k3") * c("e1.F3.F2.e5") + c("k12.F3.k4") * c("e1.F2.F4.e5") / s124
        + ((s14 - s23) / s134 * c("k1.F3.k4") + c("k2.F3.k4")) * s12 * c("e1.F4.F2.e5") / (s14 * s124)
        - (s(1, 24) * s(13, 4) / s14 * c("k1.F2.k3") - s13 * c("k1.F2.k4")
           - s12 * s(13, 4) / s14 * c("k3.F2.k4")) * c("e1.F4.F3.e5") / (s124 * s134)
        + c("k1.F2.k34") * c("e1.F3.F4.e5") / s134
        - c("e1.F2.F3.F4.e5")
        - s(12, 3) / s124 * c("e1.F2.F4.F3.e5")
        - s12 / s134 * c("e1.F3.F4.F2.e5")
        + s12 * s34 / (s124 * s14) * c("e1.F4.F2.F3.e5")
        + s12 * s(13, 4) / (s134 * s14) * c("e1.F4.F3.F2.e5")
    )
    # fmt: on


FOUR = (4, n1234, {"trace": Rational(1, 2), "last": 1})
FIVE = (5, n12345, {"a": -1, "b": 0, "factor": 1 / s(134)})


@pytest.mark.parametrize("form", ["pfaffian", "master"])
@pytest.mark.parametrize(("legs", "formula", "corrections"), [FOUR, FIVE])
def test_the_corrected_numerators(legs, formula, corrections, form):
    assert equal(legs, analytic_numerator(legs, form), formula(**corrections))


@pytest.mark.parametrize(("legs", "formula", "corrections"), [FOUR, FIVE])
def test_each_correction_of_a_numerator_is_needed_to_match_feynman_rules(legs, formula, corrections):
    point = Point.random(legs)
    expected = klt.numerator(point.kinematics(), range(2, legs - 1))
    assert value(formula(**corrections), point) == expected
    assert value(formula(), point) != expected
    for left_out in corrections:
        others = {name: x for name, x in corrections.items() if name != left_out}
        assert value(formula(**others), point) != expected


def test_the_other_numerator_at_five_legs_is_a_relabelling():
    corrected = n12345(**FIVE[2])

    def swapped(symbol):
        stem, labels = symbol.name[:-2], symbol.name[-2:].translate(str.maketrans("23", "32"))
        return c({"s": "k{}.k{}", "ek": "e{}.k{}", "ee": "e{}.e{}"}[stem].format(*labels))

    relabelled = corrected.xreplace({symbol: swapped(symbol) for symbol in corrected.free_symbols})
    assert equal(5, chyff.numerator(5, order="1,3,2,4,5"), relabelled)
    assert not equal(5, corrected, relabelled)


def fields(legs):
    return [f"F{leg}" for leg in legs]


def open_chain(point, *rho):
    """ε_1·F_ρ·ε_n PT(1,ρ,n)."""
    return value(c(".".join(["e1", *fields(rho), f"e{point.legs}"])), point) * PT(1, *rho, point.legs)


def cycle(point, *legs):
    """tr(F_c) PT(c)."""
    return value(tr(".".join(fields(legs))), point) * PT(legs)


def cycle_expansion(point):
    """The formula of docs/conventions.md."""

    def closed(legs):
        if not legs:
            return 1
        first, *others = legs
        total = C(first) * closed(others)
        for tail in (tail for size in range(1, len(legs)) for tail in permutations(others, size)):
            rest = [leg for leg in others if leg not in tail]
            total += (-1) ** len(tail) * cycle(point, first, *tail) / 2 * closed(rest)
        return total

    inner = range(2, point.legs)
    return sum(
        (-1) ** size * open_chain(point, *rho) * closed([leg for leg in inner if leg not in rho])
        for size in range(point.legs - 1)
        for rho in permutations(inner, size)
    )


def printed_pfaffian(p):
    """eq:redPfYM4 and eq:Pfaffian5. In the latter, 1/σ_ij has to mean PT(i,j) to have a weight."""
    if p.legs == 4:
        scalar = value(c("e1.e4"), p) / z(1, 4) ** 2
        return (
            -open_chain(p, 2, 3)
            - open_chain(p, 3, 2)
            + scalar * value(tr("F2.F3"), p) / (2 * z(2, 3) ** 2)
            + open_chain(p, 2) * C(3)
            + open_chain(p, 3) * C(2)
            - scalar * C(2) * C(3)
        )
    summed = sum(
        -open_chain(p, i, j, k)
        + open_chain(p, i) * cycle(p, j, k) / 4
        + open_chain(p, i, j) * C(k)
        - open_chain(p, i) * C(j) * C(k) / 2
        for i, j, k in permutations([2, 3, 4])
    )
    pairs = cycle(p, 2, 3) * C(4) + cycle(p, 3, 4) * C(2) + cycle(p, 2, 4) * C(3)
    triples = (cycle(p, 2, 3, 4) + cycle(p, 3, 2, 4)) / 2
    return summed + open_chain(p) * (triples - pairs + prod(map(C, [2, 3, 4])))


@pytest.mark.parametrize("legs", [4, 5, 6])
def test_the_cycle_expansion_is_the_reduced_pfaffian_and_the_printed_ones_are_not(legs):
    point, order = Point.random(legs), range(1, legs + 1)
    expansion, expected = cycle_expansion(point), berends_giele.yang_mills(point.kinematics(), order)
    assert chyff.integral(legs, PT(order) * expansion, at=point) == expected
    assert chyff.integral(legs, (expansion - PfPsi) ** 2, at=point) == 0
    if legs < 6:
        assert abs(chyff.integral(legs, PT(order) * printed_pfaffian(point), at=point)) != abs(expected)
