"""Points from momenta and spinors: exact, rounded, and from lips."""

import json
import math
from fractions import Fraction
from itertools import combinations

import mpmath
import numpy as np
import pytest
import sympy
from flint import nmod

from chyff.errors import InputError
from chyff.independent.berends_giele import yang_mills
from chyff.kinematics.field import RoundedPointError
from chyff.kinematics.point import Point
from chyff.kinematics.sampling import random_spinors
from chyff.kinematics.vectors import momenta_and_polarizations, products, widened
from chyff.reading.points import as_point
from tests.chyff.reading.support import parse_point

ONE_MOD_FOUR, THREE_MOD_FOUR = 2**31 - 19, 2**31 - 1
MOMENTA = [[-13, 0, 0, -13], [-13, 0, 0, 13], [13, 3, 4, 12], [13, -3, -4, -12]]
POLARIZATIONS = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 4, -3, 0], [0, 4, 0, -1]]


def amplitude(kinematics):
    return yang_mills(kinematics, range(1, kinematics.legs + 1))


def parke_taylor(spinors, i, j):
    """det(i, j)⁴ / (det(1, 2) ⋯ det(n, 1)), with legs counted from 0."""

    def bracket(a, b):
        return spinors[a][0] * spinors[b][1] - spinors[a][1] * spinors[b][0]

    return bracket(i, j) ** 4 / math.prod(bracket(leg - 1, leg) for leg in range(len(spinors)))


def signs(legs, minus):
    return [-1 if leg in minus else 1 for leg in range(legs)]


@pytest.mark.parametrize("prime", [None, ONE_MOD_FOUR, THREE_MOD_FOUR])
@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_mhv_amplitudes_are_a_quarter_of_parke_taylor(legs, prime):
    angles, squares = (
        [[Fraction(x) if prime is None else nmod(x, prime) for x in spinor] for spinor in spinors]
        for spinors in random_spinors(legs, 3, prime)
    )

    def value(helicities):
        return amplitude(Point.random(legs, seed=3, prime=prime, helicities=helicities).kinematics())

    for i, j in combinations(range(0, legs, 1 + legs // 6), 2):
        helicities = signs(legs, (i, j))
        assert value(helicities) == parke_taylor(angles, i, j) / 4
        assert value([-sign for sign in helicities]) == parke_taylor(squares, i, j) / 4
    assert value("+" * legs) == value("m" + "p" * (legs - 1)) == 0


@pytest.mark.parametrize("prime", [None, ONE_MOD_FOUR, THREE_MOD_FOUR])
@pytest.mark.parametrize("legs", [5, 6])
def test_a_lips_point_gives_parke_taylor(legs, prime):
    lips, syngular = pytest.importorskip("lips"), pytest.importorskip("syngular")
    field = syngular.Field("finite field", prime, 1) if prime else syngular.Field("rational", 0, 0)
    particles = lips.Particles(legs, field=field, seed=legs)
    point = as_point(particles, helicities="-+-" + "+" * (legs - 3))
    expected = particles("⟨1|3⟩") ** 4 / math.prod(
        particles(f"⟨{i}|{i % legs + 1}⟩") for i in range(1, legs + 1)
    )
    convert = int if prime else Fraction
    assert point.prime == prime
    assert 4 * amplitude(point.kinematics()) == convert(expected)
    assert 2 * as_point(particles).kinematics().s((1, 2, 4)) == convert(particles("s_124"))
    particles.helconf = "mpm" + "p" * (legs - 3)
    assert as_point(particles) == point


def test_lips_points_that_are_refused():
    lips, syngular = pytest.importorskip("lips"), pytest.importorskip("syngular")
    with pytest.raises(InputError, match="not padic"):
        as_point(lips.Particles(4, seed=1, field=syngular.Field("padic", THREE_MOD_FOUR, 2)))
    field = syngular.Field("finite field", THREE_MOD_FOUR, 1)
    with pytest.raises(InputError, match="momentum conservation"):
        as_point(lips.Particles(5, seed=1, field=field, fix_mom_cons=False))
    with pytest.raises(InputError, match=r"leg 1 .* off the mass shell"):
        as_point(lips.Particles(6, seed=1, field=field).cluster([[1, 2], [3], [4], [5], [6]]))


def test_spinors_in_a_file():
    angles, squares = random_spinors(5, 1, None)
    expected = Point.random(5, seed=1, helicities="--+++")
    assert parse_point(json.dumps({"angles": angles, "squares": squares}), helicities="- - + + +") == expected
    assert (
        as_point({"spinors": {"lambda": angles, "lambda_tilde": squares}, "helicities": "mmppp"}) == expected
    )
    with pytest.raises(InputError, match=r"helicities as --\+\+\+, not -\+-\+\+"):
        as_point({"angles": angles, "squares": squares, "helicities": "--+++"}, helicities="-+-++")
    with pytest.raises(InputError, match="momentum conservation"):
        Point.from_spinors(angles, squares[::-1])
    with pytest.raises(InputError, match="4 helicities for 5 legs"):
        Point.from_spinors(angles, squares, "--++")
    with pytest.raises(InputError, match="row of signs"):
        Point.from_spinors(angles, squares, "--0++")


@pytest.mark.parametrize(
    ("metric", "imaginary"), [("+---", [2]), ("+-+-", []), ("-+++", [2]), ("++++", [2, 3]), ("++--", [])]
)
@pytest.mark.parametrize("prime", [None, ONE_MOD_FOUR, THREE_MOD_FOUR])
def test_helicities_from_momenta(metric, imaginary, prime):
    """The product of an amplitude and its parity image has no little-group scale."""
    momenta = []
    for (a, b), (c, d) in zip(*random_spinors(5, 2, None), strict=True):
        vector = [sympy.Rational(x, 2) for x in (a * c + b * d, a * d + b * c, a * d - b * c, a * c - b * d)]
        if metric.startswith("++"):
            vector[1], vector[2] = vector[2], vector[1]
        momenta.append([x * sympy.I if mu in imaginary else x for mu, x in enumerate(vector)])
    plain = Point.from_momenta(momenta, metric=metric, prime=prime).kinematics()
    first, second = (
        Point.from_momenta(momenta, metric=metric, helicities=helicities, prime=prime).kinematics()
        for helicities in ("-+-++", "+-+--")
    )
    assert first.tables["kk"] == plain.tables["kk"]
    assert Point(5, **first.tables).prime == prime
    cycle = math.prod(2 * plain.kk(i, i % 5 + 1) for i in range(1, 6))
    assert 16 * amplitude(first) * amplitude(second) == (2 * plain.kk(1, 3)) ** 4 / cycle


def test_real_momenta_with_helicities_need_i(tmp_path):
    path = tmp_path / "momenta.json"
    path.write_text(json.dumps({"momenta": MOMENTA, "metric": "+---", "helicities": "-+-+"}))
    with pytest.raises(RoundedPointError, match=r"complex.*1 mod 4"):
        Point.from_momenta(MOMENTA, metric="+---", helicities="-+-+")
    with pytest.raises(InputError, match="1 mod 4"):
        as_point(path, prime=THREE_MOD_FOUR)

    def expected(i, one):
        # Leg 2 has E + z = 0, so its spinor is the column (x - iy, E - z).
        angles = [
            [one * (t + z), x + i * y] if t + z else [x - i * y, one * (t - z)] for t, x, y, z in MOMENTA
        ]
        return parke_taylor(angles, 0, 2) / 4

    root = min(int(root) for root in (nmod(-1, ONE_MOD_FOUR).sqrt(), -nmod(-1, ONE_MOD_FOUR).sqrt()))
    exact = amplitude(as_point(path, prime=ONE_MOD_FOUR).kinematics())
    assert exact == expected(nmod(root, ONE_MOD_FOUR), nmod(1, ONE_MOD_FOUR))
    assert amplitude(as_point(path).kinematics()) == pytest.approx(expected(1j, 1.0))


def test_momenta_in_any_dimension_and_metric():
    four = Point.from_momenta(MOMENTA, POLARIZATIONS, metric="+---")
    assert (four.kinematics().kk(1, 3), four.kinematics().ek(1, 3)) == (-13, -3)
    padded = ([[*row, 0, 0] for row in rows] for rows in (MOMENTA, POLARIZATIONS))
    assert Point.from_momenta(*padded, metric="mostly-minus") == four
    assert Point.from_momenta(sympy.Matrix(MOMENTA), np.array(POLARIZATIONS), metric=(1, -1, -1, -1)) == four
    flipped = Point.from_momenta(MOMENTA, POLARIZATIONS, metric="mostly-plus").kinematics()
    assert flipped.tables == four.kinematics().map(lambda name, pair, value: -value).tables
    partly = Point.from_momenta(MOMENTA, [POLARIZATIONS[0], None, None, POLARIZATIONS[3]], metric="+---")
    assert partly.kinematics().tables["ee"] == {(1, 4): -4}


@pytest.mark.parametrize(
    ("momenta", "polarizations", "message"),
    [
        ([*MOMENTA[:3], [13, -3, -4, 11]], None, "leg 4 is off the mass shell"),
        ([*MOMENTA[:3], [13, -4, -3, -12]], None, "momentum conservation fails: the sum of component 1"),
        ([[13, 0, 0, 13], [13, 0, 0, -13], *MOMENTA[2:]], None, "reverse the sign of leg 1 and leg 2"),
        (MOMENTA, POLARIZATIONS[::-1], "transversality fails at leg 1"),
        (MOMENTA, POLARIZATIONS[:3], "3 polarizations for 4 legs"),
        ([*MOMENTA[:3], [1, 1, 0]], None, "3 components for leg 4"),
        (MOMENTA[:3], None, "4 to 20 legs"),
    ],
)
def test_refusals_name_the_condition_and_the_leg(momenta, polarizations, message):
    with pytest.raises(InputError, match=message) as caught:
        Point.from_momenta(momenta, polarizations, metric="+---")
    assert not isinstance(caught.value, RoundedPointError)


def rotated(rows, angle=0.7):
    c, s = np.cos(angle), np.sin(angle)
    return [[t + 0 * c, c * x + s * z, y + 0 * c, c * z - s * x] for t, x, y, z in rows]


@pytest.mark.parametrize("style", [".17g", ".8e", ".6f", ".3f"])
def test_rounded_momenta(tmp_path, style):
    def write(momenta):
        k, e = ("".join(" ".join(format(x, style) for x in row) + "\n" for row in rows) for rows in momenta)
        path.write_text(f"metric +---\n{k}polarizations\n{e}")

    path = tmp_path / "momenta.txt"
    momenta, polarizations = rotated(MOMENTA), rotated(POLARIZATIONS)
    write([momenta, polarizations])
    with pytest.raises(RoundedPointError, match=r"mass shell.*rounded.*as_point"):
        Point.from_momenta(np.array(momenta).round(6), metric="+---")
    exact = amplitude(Point.from_momenta(MOMENTA, POLARIZATIONS, metric="+---").kinematics())
    value = amplitude(as_point(path, legs=4).kinematics())
    assert value.imag == 0
    assert value == pytest.approx(exact, rel={".17g": 1e-13, ".3f": 1e-2}.get(style, 1e-5))

    momenta[2][2] += {".17g": 1e-4, ".3f": 0.1}.get(style, 1e-3)
    write([momenta, polarizations])
    with pytest.raises(InputError, match="leg 3 is off the mass shell"):
        as_point(path)


def test_a_slip_among_whole_numbers_is_not_rounding(tmp_path):
    path = tmp_path / "momenta.json"
    path.write_text(
        str([[-500.0, 0, 0, -500], [-500, 0, 0, 500], [500, 300, 0, 401.0], [500, -300, 0, -400]])
    )
    with pytest.raises(InputError, match="leg 3 is off the mass shell"):
        as_point(path, metric="+---")


def test_the_physical_modulus_follows_from_the_documented_scale(tmp_path):
    path = tmp_path / "momenta.json"
    path.write_text(str(MOMENTA))
    value = amplitude(as_point(path, metric="+---", helicities="-+-+").kinematics())
    scales = [abs(t + z) or abs(2 * t) for t, _, _, z in MOMENTA]
    s, t, u = 676, 26, 650
    assert abs(value) * scales[1] * scales[3] / scales[0] / scales[2] == pytest.approx(t**2 / (s * u) / 4)


def test_rounded_invariants(tmp_path):
    path = tmp_path / "point.m"
    path.write_text("{kk[1,2] -> 0.333333, kk[1,3] -> 0.333333, kk[1,4] -> -0.666667}")
    with pytest.raises(RoundedPointError, match="leg 1"):
        Point(4, {(1, 2): 0.333333, (1, 3): 0.333333, (1, 4): -0.666667})
    assert as_point(path).kinematics().kk(2, 3) == pytest.approx(-2 / 3, rel=1e-5)


def test_unchecked_vectors_of_any_kind():
    def kinematics_from_vectors(momenta, polarizations=None, signs=(1, -1, -1, -1)):
        return products(*widened(*momenta_and_polarizations(momenta, polarizations)), signs)

    exact = amplitude(Point.from_momenta(MOMENTA, POLARIZATIONS, metric="+---").kinematics())
    angles = np.linspace(0, 1, 7)
    lanes = kinematics_from_vectors(np.array(rotated(MOMENTA, angles)), rotated(POLARIZATIONS, angles))
    assert amplitude(lanes) == pytest.approx([float(exact)] * 7)
    assert amplitude(kinematics_from_vectors(MOMENTA, 1j * np.array(POLARIZATIONS))) == pytest.approx(exact)
    assert kinematics_from_vectors(np.array(MOMENTA) * 2**40, signs=(-1, 1, 1, 1)).kk(1, 3) == 13 * 2**80
    with mpmath.workdps(50):
        value = amplitude(kinematics_from_vectors(mpmath.matrix(MOMENTA), POLARIZATIONS))
        assert abs(value * exact.denominator / exact.numerator - 1) < 1e-45
    with pytest.raises(InputError, match="must be numbers"):
        kinematics_from_vectors([["1", "0"]] * 4)
