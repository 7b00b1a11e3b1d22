"""Local residues against the transformation law, and against sums over the roots of a deformed system."""

import random
from fractions import Fraction
from itertools import product
from math import factorial, prod

import pytest
import sympy
from sympy import Matrix, Rational
from sympy.abc import a, b, c, d, w, x, y

import chyff
from chyff import InputError, LimitError, PoleError
from tests.helpers import cli

EXAMPLE = "x^2+2*y^2, x*y-3*y^2"


def forms(variables, degree):
    return sorted(sympy.itermonomials(variables, degree, degree), key=str)


def random_form(variables, degree, rng):
    return sum(rng.choice([-3, -2, -1, 1, 2, 3, 4]) * m for m in forms(variables, degree))


def by_transformation_law(function, ideal, variables):
    """If z_i^p = Σ_j A_ij g_j, the residue is the coefficient of Π z_i^(p-1) in function·det A."""
    degrees = [sympy.Poly(g, *variables).total_degree() for g in ideal]
    p = sum(degrees) - len(degrees) + 1
    ring = sympy.QQ.frac_field(a, b) if Matrix(ideal).has(a, b) else sympy.QQ
    multipliers = [(j, q) for j, degree in enumerate(degrees) for q in forms(variables, p - degree)]
    columns = [
        sympy.Poly(e, *variables) for e in [q * ideal[j] for j, q in multipliers] + [z**p for z in variables]
    ]
    system = Matrix([[column.coeff_monomial(m) for column in columns] for m in forms(variables, p)])
    echelon, pivots = system.to_DM(ring).rref()
    law = sympy.zeros(len(ideal))
    for row, (j, q) in zip(echelon.to_Matrix().tolist(), (multipliers[k] for k in pivots), strict=False):
        law[:, j] += Matrix(row[len(multipliers) :]) * q
    top, bottom = (sympy.Poly(part, *variables) for part in sympy.fraction(sympy.together(function)))
    constant = bottom.coeff_monomial(1)
    series = top * sum((1 - bottom * (1 / constant)) ** k for k in range(p)) * (1 / constant)
    determinant = sympy.Poly(law.det(method="berkowitz"), *variables)
    return (series * determinant).coeff_monomial(prod(variables) ** (p - 1))


def test_the_example_with_and_without_a_parameter(tmp_path):
    assert cli("local-residue", "(1+x)/(1-y)", "--ideal", EXAMPLE, "--variables", "x,y") == (0, "-4/11\n", "")
    result = chyff.local_residue("(1+x)/(1-y)", "x^2+a*y^2, x*y-3*y^2", "x,y")
    assert result.to_sympy() == -4 / (a + 9)
    assert chyff.local_residue("2(1+x)/(2-2y)", "x^2+a y^2, x y-3y^2", "x,y").to_sympy() == -4 / (a + 9)
    result.save(tmp_path / "residue.json")
    assert chyff.load(tmp_path / "residue.json").evaluate({"a": 2}) == Fraction(-4, 11)
    with pytest.raises(PoleError):
        result.evaluate({"a": -9})


@pytest.mark.parametrize(
    "degrees", [(1,), (5,), (1, 1), (2, 2), (1, 4), (3, 2), (3, 4), (1, 1, 1), (2, 1, 2)]
)
def test_random_ideals_against_the_transformation_law(degrees):
    rng, variables = random.Random(str(degrees)), [x, y, w][: len(degrees)]
    ideal = [random_form(variables, degree, rng) for degree in degrees]
    function = sum(random_form(variables, k, rng) for k in range(3)) / (
        3 + random_form(variables, 1, rng) + x**2
    )
    assert (
        chyff.local_residue(function, ideal, variables)
        == by_transformation_law(function, ideal, variables)
        != 0
    )


@pytest.mark.parametrize("degrees", [(4,), (3, 5), (2, 3, 2), (2, 2, 2, 2), (1, 2, 1, 3, 1)])
def test_products_of_planes_against_the_roots_of_a_deformed_system(degrees):
    """Moving the planes off the origin leaves simple roots, and keeps the residue of a form of degree m."""
    rng, variables = random.Random(str(degrees)), sympy.symbols(f"z1:{len(degrees) + 1}")
    planes = [[[rng.randint(-99, 99) for _ in range(len(degrees) + 1)] for _ in range(k)] for k in degrees]
    function = random_form(variables, sum(degrees) - len(degrees), rng)
    expected = 0
    for chosen in product(*planes):
        normals = Matrix([plane[1:] for plane in chosen])
        root = normals.solve(-Matrix([plane[0] for plane in chosen]))
        others = [plane for group in planes for plane in group if plane not in chosen]
        jacobian = normals.det() * prod(plane[0] + root.dot(plane[1:]) for plane in others)
        expected += function.xreplace(dict(zip(variables, root, strict=True))) / jacobian
    ideal = [prod(Matrix(variables).dot(plane[1:]) for plane in group) for group in planes]
    assert chyff.local_residue(function, ideal, variables) == expected != 0


@pytest.mark.parametrize(
    ("function", "ideal"),
    [
        ((1 + b * x) / (a - y), [x**2 + a * y**2, x * y - b * y**2]),
        (1 / (1 - x - b * y), [a * x**3 + y**3 / 7, x**2 / (a + b) - x * y]),
        (x**2 / 5 + b * y**2, [x**2 + y**2, x * y]),
    ],
)
def test_parameters_against_the_transformation_law(function, ideal):
    result = chyff.local_residue(function, ideal, "x,y")
    assert sympy.cancel(result.to_sympy() - by_transformation_law(function, ideal, [x, y])) == 0


def test_the_order_of_the_polynomials_and_of_the_variables_fixes_the_sign():
    assert chyff.local_residue("1", "a*x+b*y, c*x+d*y", "x,y").to_sympy() == 1 / (a * d - b * c)
    assert [chyff.local_residue(1, g, z) for g in ("x,y", "y,x") for z in ("x,y", "y,x")] == [1, -1, -1, 1]


@pytest.mark.parametrize(
    ("function", "ideal", "variables", "expected"),
    [
        ("1/(1-x)^3", "x^100", "x", 5050),
        ("1/(1-x-y)", "x^31, y^21", "x,y", factorial(50) // factorial(30) // factorial(20)),
        ("x+x^3", EXAMPLE, "x,y", 0),
        ("0", EXAMPLE, "x,y", 0),
        ("(x^2-y^2)*x/(x-y)", "{x^2, y^2}", "[x, y]", 1),
        ("0.25*x**2", ["x^4/x"], ["x"], Fraction(1, 4)),
        (Fraction(2, 3), x, x, Fraction(2, 3)),
    ],
)
def test_known_values_and_ways_to_write_them(function, ideal, variables, expected):
    value = chyff.local_residue(function, ideal, variables)
    assert (value, type(value)) == (expected, Fraction)


@pytest.mark.parametrize("ideal", [[x**3 - 2 * x * y**2, x * y + y**2], [x**2 + a * y**2, x * y - b * y**2]])
def test_the_operator_gives_residues_kills_the_ideal_and_counts_the_intersections(ideal):
    operator = chyff.residue_operator(ideal, [x, y])

    def applied(function):
        return sympy.cancel(
            sum(
                (value.to_sympy() if isinstance(value, chyff.Result) else Rational(value))
                * function.diff(x, i, y, j).subs({x: 0, y: 0})
                for (i, j), value in operator.items()
            )
        )

    function = (1 + x) / (2 - y + x * y)
    assert applied(function) == sympy.cancel(by_transformation_law(function, ideal, [x, y]))
    assert [applied(g * function) for g in ideal] == [0, 0]
    assert applied(Matrix(ideal).jacobian([x, y]).det()) == prod(sympy.total_degree(g, x, y) for g in ideal)


def test_each_coefficient_of_an_operator_names_the_residue_that_it_is():
    [(powers, result)] = chyff.residue_operator("a*x^100*x^50", "x").items()
    assert (powers, result.to_sympy()) == ((149,), 1 / (a * factorial(149)))
    assert chyff.local_residue(result.subject.expression, result.subject.ideal, "x") == result


@pytest.mark.parametrize(
    ("ideal", "variables"),
    [
        ("x*y, x^2", "x,y"),
        ("x+y, 2*x+2*y", "x,y"),
        ("x^2+y^2, x^3+x*y^2", "x,y"),
        ("(x-a*y)*x, (x-a*y)*y", "x,y"),
        ("x*y, y*w, x*w", "x,y,w"),
        ("x^2-y*w, y^2-x*w, w^2-x*y", "x,y,w"),
        ("x, x", "x,y"),
    ],
)
def test_a_zero_that_is_not_isolated_is_refused(ideal, variables):
    with pytest.raises(InputError, match="not isolated"):
        chyff.local_residue("1", ideal, variables)
    with pytest.raises(InputError, match="not isolated"):
        chyff.residue_operator(ideal, variables)


@pytest.mark.parametrize(
    ("function", "ideal", "variables", "error", "message"),
    [
        ("1/x", EXAMPLE, "x,y", InputError, "singular at the origin"),
        ("1/(a*x+y)", EXAMPLE, "x,y", InputError, "singular at the origin"),
        ("1/(x-x)", EXAMPLE, "x,y", InputError, "divides by zero.* column 2"),
        ("1+(x-x)^-1", EXAMPLE, "x,y", InputError, "divides by zero"),
        ("exp(1)", EXAMPLE, "x,y", InputError, "plain symbol"),
        ("a(x + 1)", EXAMPLE, "x,y", InputError, r"write \* for a product, at column 1"),
        ("1/(2e-1)", EXAMPLE, "x,y", InputError, "may be one number"),
        ("1.5d-3", EXAMPLE, "x,y", InputError, "looks like one number"),
        ("x_1", EXAMPLE, "x,y", InputError, "plain symbol"),
        ("", EXAMPLE, "x,y", InputError, "is empty"),
        ("1", "x^2, y^2+)", "x,y", InputError, "column 10"),
        ("1", "x^2+y, y", "x,y", InputError, r"'x\^2\+y' must be a homogeneous"),
        ("1", "x, a", "x,y", InputError, "positive degree"),
        ("1", "x, 0", "x,y", InputError, "positive degree"),
        ("1", "x, y^2/x", "x,y", InputError, "homogeneous polynomial"),
        ("1", "x", "x,y", InputError, "one polynomial for each of the 2 variables, not 1"),
        ("1", "x, y", "x,x", InputError, "different names"),
        ("1", "x, y", "x y", InputError, "different names"),
        ("1", "x", "", InputError, "different names"),
        ("1", "x, y", {"x", "y"}, InputError, "order fixes"),
        ("1", "x^100*x, y^100*y^2", "x,y", LimitError, "order 201"),
        ("1", "x^30, y^30, w^30", "x,y,w", LimitError, "2000 unknowns"),
        ("+".join(f"a{k}" for k in range(20)), "x", "x", LimitError, "at most 20"),
        ("(1+x+y+a+b)^30", EXAMPLE, "x,y", LimitError, "20000 terms"),
        (f"{'9' * 999}^100*x*y", EXAMPLE, "x,y", LimitError, "too large"),
        ("x" + "+x" * 10_000, "x", "x", LimitError, "20000 characters"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_input_is_refused(function, ideal, variables, error, message):
    with pytest.raises(error, match=message):
        chyff.local_residue(function, ideal, variables)


def test_the_command_line_reports_an_error_with_status_2():
    status, out, err = cli("local-residue", "1", "--ideal", "x*y, x^2", "--variables", "x,y")
    assert (status, out) == (2, "")
    assert "not isolated" in err


def test_the_paper_s_operator_of_order_three_gives_i5():
    """I_n = -D[P/(σ_0 - 1)], with the operator of the scattering equations and h_0."""
    point = chyff.point(5)
    s = point.kinematics().s
    ideal = [
        f"{s([2, 5])}*z2 + {s([3, 5])}*z3 + {s([4, 5])}*z0",
        f"{s([1, 4])}*z2*z3 + {s([1, 3])}*z2*z0 + {s([1, 2])}*z3*z0",
        "(z3-z0)^2*z2",
    ]
    value = -chyff.local_residue("(z2-1)*z3/(z0-1)", ideal, "z2,z3,z0")
    assert value == chyff.residue(5, "(z2-1)*z3/((z3-1)^2*z2)", at=point)
