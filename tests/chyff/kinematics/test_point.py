"""Points as values: completing, checking, drawing and saving them."""

import json
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpz, fmpz_mod_ctx, nmod

from chyff.errors import InputError, LimitError
from chyff.kinematics.invariants import channels
from chyff.kinematics.point import Point
from chyff.reading.points import as_point
from tests.chyff.reading.support import parse_point

POINTS = Path(__file__).parents[2] / "data" / "points"
PRIME = 2**31 - 1


@pytest.mark.parametrize(
    "path",
    sorted({*POINTS.glob("*.json")} - {*POINTS.glob("massive*"), *POINTS.glob("loop*")}),
    ids=lambda path: path.stem,
)
def test_reference_files_are_written_back_with_a_version(path):
    assert json.loads(as_point(path).to_json()) == {"version": 1, **json.loads(path.read_text())}


@pytest.mark.parametrize("prime", [None, PRIME])
@pytest.mark.parametrize("legs", [4, 5, 6, 7, 11])
def test_any_sufficient_set_of_invariants_gives_the_point(legs, prime):
    point = Point.random(legs, seed=legs, prime=prime)
    full, stream = point.kinematics(), random.Random(legs)
    ek = {}
    for i in range(1, legs + 1):
        ek |= {(i, j): full.ek(i, j) for j in stream.sample(sorted({*range(1, legs + 1)} - {i}), legs - 2)}
    ee = {(j, i): value for (i, j), value in full.tables["ee"].items()}
    planar = [tuple(range(i, j + 1)) for i, j in combinations(range(1, legs), 2) if j - i < legs - 2]
    assert Point(legs, None, ek, ee, mandelstams={I: 2 * full.s(I) for I in planar}) == point  # noqa: E741

    kk, mandelstams = {}, {}
    for subset in stream.sample(channels(legs), min(len(channels(legs)), 200)):
        if len(subset) == 2:
            kk[subset] = full.s(subset)
        else:
            mandelstams[tuple({*range(1, legs + 1)} - {*subset})] = 2 * full.s(subset)
    assert Point(legs, kk, ek, ee, mandelstams=mandelstams) == point


def test_the_invariants_named_as_missing_are_enough():
    with pytest.raises(InputError, match=r"missing kk\[1,3\], kk\[2,3\], kk\[2,4\]$"):
        Point(5, {(1, 2): 1, (1, 5): 7})
    with pytest.raises(InputError, match=r"missing ek\[2,3\], ee\[1,2\]$"):
        Point(4, {(1, 2): 1, (2, 3): 2}, {(1, 2): 1, (1, 3): 1, (2, 1): 1})
    assert Point(5, {(1, 2): 1, (1, 5): 7, (1, 3): 2, (2, 3): 3, (2, 4): 5}).kinematics().kk(3, 4) == -1


def test_polarisations_may_be_given_for_some_legs():
    point = Point(4, {(1, 2): 1, (2, 3): 2}, {(2, 1): 3, (2, 4): 4, (2, 2): 0}, {(2, 2): -1})
    assert point.kinematics().ek(2, 3) == -7
    assert parse_point(point.to_json()) == point
    assert repr(point) == "<Point: 4 legs, rational, polarisations of legs 2>"
    with pytest.raises(InputError, match="needs polarisations"):
        point.kinematics().ek(1, 2)


KK = {(1, 2): 1, (2, 3): 2}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kk": KK | {(2, 4): 5}}, "momentum conservation or the mass shell fails at leg 2"),
        ({"kk": KK | {(3, 4): 5}}, r"kk\[3,4\] is 5, the other invariants make it 1"),
        ({"kk": KK, "mandelstams": {(1, 2): 1}}, r"mandelstams\[i,j\] is 2 kk\[i,j\]"),
        ({"kk": KK, "mandelstams": {(1, 2, 3): 1}}, "momentum conservation fails"),
        ({"kk": KK | {(3, 3): 1}}, "leg 3 is off the mass shell"),
        ({"kk": KK, "mandelstams": {(4,): 1}}, "leg 4 is off the mass shell"),
        ({"kk": KK, "ek": {(1, 1): 1}}, "transversality fails at leg 1"),
        ({"kk": KK, "ek": {(3, 1): 1, (3, 2): 1, (3, 4): 1}}, "transversality fails at leg 3"),
        ({"kk": KK | {(2, 1): 5}}, r"kk\[1,2\] is given twice"),
        ({"kk": KK | {(0, 1): 5}}, "numbered 1 to 4"),
        ({"kk": KK | {(1, 2, 3): 5}}, "two legs"),
        ({"kk": KK, "mandelstams": {(1, 2, 2): 5}}, "a leg twice"),
        ({"kk": {"1,2": 1}}, "tuple of legs"),
        ({"kk": [1, 2]}, "must map legs to numbers"),
        ({"kk": KK, "prime": 2**31 + 1}, "not a prime"),
        ({"kk": KK, "prime": 101}, "from 2\\^20 to 2\\^63"),
        ({"kk": KK, "prime": 2**89 - 1}, "from 2\\^20 to 2\\^63"),
        ({"kk": KK | {(1, 2): Fraction(1, PRIME)}, "prime": PRIME}, "no value modulo"),
        ({"kk": KK | {(1, 2): 2.0**60}, "prime": PRIME}, "float too large"),
        ({"kk": KK | {(1, 2): nmod(1, 2**61 - 1)}, "prime": PRIME}, "but the point is modulo"),
        ({"kk": KK | {(1, 2): nmod(1, 2**40)}}, "not a prime"),
        ({"kk": KK | {(1, 2): 1j}}, "complex"),
    ],
)
def test_refusals_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Point(4, **arguments)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *(
            (value, -3)
            for value in (np.int8(-3), fmpz(-3), sympy.Integer(-3), -3.0, -3 + 0j, "−3", " - 3 ", "-3.")
        ),
        *((value, "1/10") for value in (0.1, np.float32(0.1), Decimal("0.1"), sympy.Float("0.1"))),
        *(
            (value, "1/10")
            for value in (fmpq(1, 10), sympy.Rational(1, 10), "1 / 10", "(1/10)", "+.1", "0,1")
        ),
        *((value, "-3/200") for value in ("-1.5e-2", "-1.5D-02", "-1.5*^-2", "-1.5`16.*^-2", "-1.5×10^-2")),
        ("-(3/4)", "-3/4"),
        ("(-3)/4", "-3/4"),
        ("0,125", "1/8"),
        (mpmath.mpf("0.125"), "1/8"),
        (np.int64(2**62), 2**62),
    ],
)
def test_numbers_are_read_exactly(value, expected):
    kinematics = Point(4, {(1, 2): value, (2, 3): value}).kinematics()
    assert kinematics.kk(1, 3) == -2 * Fraction(expected)


@pytest.mark.parametrize(
    "value",
    [
        *(
            "",
            "x",
            "1 2",
            "1-2",
            "1/2/3",
            "2024-01-02",
            "(1)(2)",
            "(1)2",
            "-(1+2i)",
            "1/2i",
            "--3",
            "1e",
            "1/0",
        ),
        *("1,234", "1.234,5", "1,234,567", "0x10", "3%", "2^3", "Sqrt[2]", "nan", "1_000", "٣"),
        *(
            True,
            np.True_,
            None,
            float("nan"),
            float("inf"),
            sympy.sqrt(2),
            sympy.Symbol("x"),
            sympy.oo,
            [1],
            b"1",
        ),
    ],
)
def test_what_is_not_a_number_is_refused(value):
    with pytest.raises(InputError, match=r"kk\[1,2\] (must be|has no value|is ambiguous|divides by zero)"):
        Point(4, KK | {(1, 2): value})


@pytest.mark.parametrize(
    "value",
    ["1e999999999", "1e-999999999", "9" * 4001, 10**5000, Decimal("1e999999999"), "1e" + "9" * 5000],
    ids=range(6),
)
def test_huge_numbers_are_refused_at_once(value):
    with pytest.raises(LimitError, match="4000 digits"):
        Point(4, KK | {(1, 2): value})


@pytest.mark.parametrize("kind", [lambda x: nmod(x, PRIME), fmpz_mod_ctx(PRIME), sympy.GF(PRIME)])
def test_finite_field_numbers_bring_their_prime(kind):
    assert Point(4, {(1, 2): kind(-1), (2, 3): "1/2"}) == Point(4, {(1, 2): -1, (2, 3): 2**30}, prime=PRIME)


@pytest.mark.parametrize("prime", [None, PRIME])
def test_a_point_is_an_immutable_value(prime, tmp_path):
    point = Point.random(5, seed=1, prime=prime, helicities="--+++")
    point.save(tmp_path / "point.json")
    assert len({point, pickle.loads(pickle.dumps(point)), as_point(tmp_path / "point.json")}) == 1
    with pytest.raises(AttributeError):
        point.legs = 6
    point.kinematics().tables["kk"].clear()
    assert isinstance(point.kinematics().kk(1, 2), nmod if prime else Fraction)


def test_reduction_modulo_a_prime():
    point = Point(4, {(1, 2): Fraction(1, PRIME), (2, 3): -2})
    other = 2**61 - 1
    assert point.modulo(other).kk(3, 4) * PRIME == 1
    assert as_point(point, prime=other).kinematics().kk(1, 4) == other - 2
    with pytest.raises(ZeroDivisionError):
        point.modulo(PRIME)
    with pytest.raises(InputError, match="divides a denominator"):
        as_point(point, prime=PRIME)
    with pytest.raises(InputError, match="given modulo"):
        Point.random(4, prime=PRIME).modulo(other)


@pytest.mark.parametrize(("legs", "helicities"), [(4, None), (6, None), (8, None), (6, "--++++")])
def test_random_points_are_consistent_and_have_no_poles(legs, helicities):
    points = [Point.random(legs, seed=seed, helicities=helicities) for seed in range(-40, 40)]
    assert len(set(points)) == len(points)
    assert Point.random(legs, seed=-40, helicities=helicities) == points[0]
    subsets = [subset for size in range(1, legs - 1) for subset in combinations(range(2, legs + 1), size)]
    for point in points:
        kinematics = point.kinematics()
        assert Point(legs, **kinematics.tables) == point
        assert all(kinematics.s(subset) != 0 for subset in channels(legs))
        assert all(sum(kinematics.kk(1, leg) for leg in subset) != 0 for subset in subsets)


@pytest.mark.parametrize("legs", [3, 21, 10**9, 4.5, "4", True])
def test_the_number_of_legs_is_limited(legs):
    with pytest.raises(InputError, match="legs"):
        Point.random(legs)


def test_pickles_of_the_first_release_load():
    points = pickle.loads((POINTS.parent / "formats" / "point-1.pickle").read_bytes())
    assert points == [
        Point(4, {(1, 2): "3/4", (2, 3): -2}),
        Point.random(5, seed=1, prime=PRIME),
        Point.random(5, seed=2, helicities="--+++"),
    ]
    assert [as_point(json.loads(point.to_json())) for point in points] == points
