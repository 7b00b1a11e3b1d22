"""The paper's section 3, formula by formula: Chen and Wang, arXiv:1709.08503.

Each formula is typed in as printed, and compared with chyff's as a rational function. Where the paper has a
misprint (docs/conventions.md lists them), the test shows both that it is wrong and what is right.
"""

from itertools import combinations, permutations
from math import factorial, prod

import pytest
import sympy
from sympy import Matrix
from sympy.combinatorics import Permutation

import chyff
import reconstruct
from chyff import Kinematics, Point, duality
from chyff.duality.prepared import prepared_coefficients
from chyff.independent import berends_giele
from chyff.integrands import PT, z
from tests.helpers import PRIME
from tests.symbolic import chain, equal, s

I5 = "(z2-1)*z3/((z3-1)^2*z2)"


def analytic(legs, probe):
    """What `probe(point)` lists at modular points, reconstructed as SymPy expressions."""
    pairs = [pair for pair in combinations(range(1, legs), 2) if pair != (1, legs - 1)]

    def box(values, prime):
        return [int(x) for x in probe(Point(legs, dict(zip(pairs, values, strict=True)), prime=prime))]

    symbols = [s(i, j) for i, j in pairs]

    def expression(polynomial):
        terms = {
            tuple(map(int, powers)): sympy.Rational(int(c.p), int(c.q)) for powers, c in polynomial.terms()
        }
        return sympy.Poly(terms or 0, *symbols).as_expr()

    functions = reconstruct.rational_function(reconstruct.pointwise(box), list(map(str, symbols)))
    return Matrix([expression(f.numerator) / expression(f.denominator) for f in functions])


def operator_coefficients(legs, order, exponents):
    """Row i holds these coefficients of D_i."""

    def probe(point):
        operators = duality.LocalDuality(point, order).operators
        return [d.coefficients.get(powers, 0) for d in operators for powers in exponents]

    return analytic(legs, probe).reshape(factorial(legs - 3), len(exponents))


def equations(legs):
    """eq:polySE, and its variables σ_2, …, σ_{n-2}, σ_0."""
    sigma = {i: sympy.Symbol(f"z{i % (legs - 1)}") for i in range(2, legs)}
    subsets = (combinations(sigma, t) for t in range(1, legs - 2))
    polynomials = [
        sum(s("".join(map(str, (*subset, legs)))) * prod(sigma[i] for i in subset) for subset in group)
        for group in subsets
    ]
    return polynomials, list(sigma.values())


def test_the_homogenised_scattering_equations():
    def coefficients(point):
        return [c for h in duality.scattering_equations(point) for c in h.coeffs()]

    assert equal(4, analytic(4, coefficients), Matrix([s(13), s(12)]))
    assert equal(5, analytic(5, coefficients), Matrix([s(134), s(124), s(123), s(14), s(13), s(12)]))
    h1, h2 = duality.scattering_equations(Point.random(5, prime=PRIME))
    assert h1.monoms() + h2.monoms() == [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)]


def test_the_operator_at_four_legs():
    assert equal(4, operator_coefficients(4, 1, [(0, 1), (1, 0)]), Matrix([[1, -s(12) / s(13)]]))


def test_the_operators_of_order_three_at_five_legs():
    """eq:DiffOPFiveHighest."""
    printed = [
        [-s(35) / (3 * s(45)), -2 * s(12) / s(14), 1, 0],
        [-s(25) / (3 * s(45)), -2 * s(13) / s(14), 0, 1],
    ]
    found = operator_coefficients(5, 3, [(0, 0, 3), (1, 1, 1), (0, 1, 2), (1, 0, 2)])
    assert equal(5, found, Matrix(printed))


def test_the_conditions_of_order_two_at_five_legs():
    """eq:localSEAorder2example."""
    a = operator_coefficients(5, 2, [(0, 2, 0), (1, 1, 0), (0, 1, 1), (1, 0, 1)])
    conditions = Matrix([[2 * s(35), s(25), s(45), 0], [0, s(235), s(345), s(245)]])
    assert equal(5, conditions * a.T, sympy.zeros(2, 2))
    assert equal(5, a[:, 2:], sympy.eye(2))


def printed_prepared_coefficients(legs, r):
    """eq:valA1. The derivative at zero of h_1⋯h_{n-3} is r! times a coefficient."""
    _, sigmas = equations(legs)
    sets = [subset for t in range(1, legs - 2) for subset in combinations(range(2, legs), t)]
    names = {subset: sympy.Symbol("s" + "".join(map(str, (*subset, legs)))) for subset in sets}
    ring, *gens = sympy.ring([*sigmas, *names.values()], sympy.ZZ)
    terms = {subset: ring(name) * prod(gens[i - 2] for i in subset) for subset, name in names.items()}
    whole = prod(sum(term for subset, term in terms.items() if len(subset) == t) for t in range(1, legs - 2))
    values = []
    for gamma in permutations(range(legs - 3)):
        if r and gamma[r - 2]:
            values.append(0)
            continue
        powers = (*(0 if i == r else e + 1 for i, e in enumerate(gamma, 2)), int(r != 0))
        found = {
            (0,) * len(sigmas) + m[len(sigmas) :]: c for m, c in whole.items() if m[: len(sigmas)] == powers
        }
        derivative = ring(found).as_expr() * prod(map(factorial, powers))
        values.append(Permutation(gamma).signature() * factorial(legs - 3) / derivative)
    return Matrix(values)


@pytest.mark.parametrize(("legs", "r"), [(n, r) for n in (4, 5, 6, 7) for r in (0, *range(2, n - 1))])
def test_the_prepared_coefficients_have_a_misprinted_sign(legs, r):
    kinematics = Kinematics(legs, {(i, j): s(i, j) for i, j in combinations(range(1, legs + 1), 2)})
    found, printed = Matrix(prepared_coefficients(kinematics, r)), printed_prepared_coefficients(legs, r)
    sign = (-1) ** ((legs - 3) * (legs - 4) // 2) * (-1 if r else 1)
    assert equal(legs, found, sign * printed)
    assert not equal(legs, found, -sign * printed)


@pytest.mark.parametrize(
    ("legs", "r", "printed"),
    [(4, 0, [1 / s(13)]), (4, 2, [-1 / s(12)]), (5, 2, [1 / (s(12) * s(124)), 0])],
)
def test_the_prepared_coefficients_of_the_examples(legs, r, printed):
    """eq:Mexample4 and eq:asigma2."""
    assert equal(legs, analytic(legs, lambda point: duality.prepared_form(point, r)), Matrix(printed))


@pytest.mark.parametrize(("legs", "r"), [(4, 0), (4, 2), (5, 0), (5, 2), (5, 3)])
def test_section_2_gives_the_prepared_coefficients_too(legs, r):
    polynomials, sigmas = equations(legs)
    operator = chyff.residue_operator([*polynomials, f"z{r}"], sigmas)
    canonical = Matrix([operator[*gamma, 0].to_sympy() for gamma in permutations(range(legs - 3))])
    assert equal(legs, canonical, analytic(legs, lambda point: duality.prepared_form(point, r)))


def test_the_matrix_at_four_legs():
    assert equal(4, chyff.matrix(4, "z2-z0"), Matrix([[-s(13) / (s(12) + s(13))]]))


def test_the_matrix_printed_as_the_inverse_of_m_sigma3_is_m_sigma3_itself():
    printed = Matrix(
        [
            [-s(35) / s(45), -s(25) / s(45)],
            [s(12) * s(35) / (s(13) * s(45)), (s(12) * s(25) - s(14) * s(45)) / (s(13) * s(45))],
        ]
    )
    assert equal(5, chyff.matrix(5, "z3"), printed)
    assert not equal(5, chyff.matrix(5, "1/z3"), printed)
    by_duality = analytic(5, lambda at: duality.reduction_matrix(at, duality.variables(at)[1]).entries())
    assert equal(5, by_duality.reshape(2, 2), printed)


def test_the_inverse_matrices_are_linear():
    """eq:MinvRel, and M_σ0 = 1."""
    m2, m3, m23 = (chyff.matrix(5, q).to_sympy() for q in ("z2", "z3", "z2-z3"))
    assert equal(5, m23 * (m3 - m2), m2 * m3)
    assert chyff.matrix(5, "z0").to_sympy() == sympy.eye(2)


def test_the_matrix_of_sigma2_minus_sigma3():
    """eq:M235."""
    printed = Matrix(
        [
            [(s(12) * s(14) + s(1, 34) * s(23)) * s(124), s(13) * (s(14) - s(23)) * s(134, 2)],
            [s(12) * (s(14) - s(23)) * s(124), (s(13) * s(14) + s(1, 24) * s(23)) * s(134, 2)],
        ]
    ) / (s(1, 234) * s(23) * s(123))
    assert equal(5, chyff.matrix(5, "z2-z3"), printed)


def test_the_matrix_of_c4():
    """eq:c453."""
    k2k3, k3k2, k1k2, k1k3 = map(chain, ["k2.F4.k3", "k3.F4.k2", "k1.F4.k2", "k1.F4.k3"])
    printed = Matrix(
        [
            [-s(1, 34) * s(124) * k2k3 + s(234) * s(34) * k1k2, -s(13) * s(134) * k2k3],
            [-s(12) * s(124) * k3k2, -s(1, 24) * s(134) * k3k2 + s(234) * s(24) * k1k3],
        ]
    ) / (s(234) * s(24) * s(34))
    terms = [chain(f"e4.k{j}") * chyff.matrix(5, f"z({j},4)").to_sympy() for j in (1, 2, 3)]
    assert equal(5, sum(terms, sympy.zeros(2, 2)), printed)


def test_i4():
    assert equal(4, chyff.residue(4, "1/(z2-1)"), -1 / (s(12) + s(13)))


def test_i5_is_printed_with_the_wrong_sign():
    printed = (s(234) * s(14) + s(12) * s(24) + s(234) * s(24)) / (s(12) * s(234) * s(34) ** 2)
    result = chyff.residue(5, I5)
    assert equal(5, result, -printed)
    assert not equal(5, result, printed)

    def by_the_paper_s_method(point):
        z2, z3, z0 = duality.variables(point)
        return [duality.residue(point, (z2 - 1) * z3, [z3 - z0, z3 - z0, z2])]

    assert equal(5, analytic(5, by_the_paper_s_method)[0], -printed)


@pytest.mark.parametrize(("legs", "sign"), [(4, 1), (5, 1), (6, -1), (7, -1), (8, 1)])
def test_the_sign_of_the_propagator_matrix_is_misprinted_at_six_and_seven_legs(legs, sign):
    """eq:minCHY."""
    point, order = Point.random(legs, prime=PRIME), range(1, legs + 1)
    jacobian = prod(z(t, r) for r, t in combinations(range(1, legs), 2))
    printed = -chyff.residue(legs, jacobian * PT(order) ** 2, at=point)
    assert berends_giele.biadjoint(point.kinematics(), order, order) == sign * printed
