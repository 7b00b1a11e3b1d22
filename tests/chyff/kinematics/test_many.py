"""`Points` against the `Point`s that it stands for."""

from fractions import Fraction

import numpy as np
import pytest

import chyff
from chyff import Point, Points
from chyff.kinematics.sampling import SPLIT_METRIC, random_massive_momenta, random_spinors
from chyff.kinematics.spinors import as_vector
from tests.chyff.kinematics.support import matrices
from tests.helpers import PRIME

WIDE = 2**63 - 25
SMALL = [chyff.point(5, seed=seed) for seed in range(3)]
# Two beams, of which one has E + z = 0, and two jets.
COLLISIONS = [
    [[-5, 0, 0, -5 * way], [-5, 0, 0, 5 * way], [5, x, y, z], [5, -x, -y, -z]]
    for way, x, y, z in [(1, 3, 0, 4), (-1, 0, 4, 3), (1, 3, 4, 0), (1, 0, 0, -5), (-1, 4, 0, -3)]
]


def split_momenta(legs, count):
    """Integer four-vectors in the metric +-+-."""
    points = (zip(*random_spinors(legs, seed, None), strict=True) for seed in range(count))
    doubled = [[[[Fraction(2 * a * b) for b in right] for a in left] for left, right in p] for p in points]
    return np.array([[list(map(int, as_vector(k, SPLIT_METRIC, None))) for k in p] for p in doubled])


@pytest.mark.parametrize("kind", [object, np.int64, np.int16, list])
@pytest.mark.parametrize("prime", [2**20 + 7, PRIME, WIDE])
def test_integers_of_any_kind_are_reduced(kind, prime):
    given = [x.tolist() if kind is list else x.astype(kind) for x in matrices(SMALL)]
    assert list(Points(*given, prime=prime)) == [chyff.as_point(x, prime=prime) for x in SMALL]


def test_large_integers_lose_nothing_and_the_arrays_are_copied():
    listed = [chyff.point(20, seed=seed, prime=WIDE) for seed in range(2)]
    given = matrices(listed)
    assert list(Points(*[(x - 2**70 * WIDE).tolist() for x in given], prime=WIDE)) == listed
    words = [(x + WIDE).astype(np.uint64) for x in given]
    points = Points(*words, prime=WIDE)
    words[0][:] = 0
    assert list(points) == listed and list(points[np.array([False, True])]) == [points[-1]] == listed[1:]
    with pytest.raises(AttributeError):
        points.prime = 7


def test_a_mass_is_on_the_diagonal():
    listed = [chyff.point(5, seed=seed, prime=PRIME, mass=3) for seed in range(2)]
    kk, ek, ee = matrices(listed)
    kk[:, [0, 4], [0, 4]] += 9
    kk[:, [0, 4], [4, 0]] -= 9
    assert list(Points(kk, ek, ee, prime=PRIME, mass=3)) == listed
    with pytest.raises(chyff.InputError, match=r"points\[0\]: the mass shell fails at leg 1: kk\[1,1\] is 9"):
        Points(kk, ek, ee, prime=PRIME)


@pytest.mark.parametrize("prime", [PRIME, WIDE])
@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        (0, {(0, 1): 1, (0, 2): -1}, r"kk\[1,2\] and kk\[2,1\] differ"),
        (0, {(1, 2): 1, (2, 1): 1}, r"conservation fails at leg 2: the sum of kk\[2,j\] over j is 1"),
        (0, {(1, 1): 1}, "the mass shell fails at leg 2"),
        (1, {(4, 0): 2}, r"conservation fails at leg 5: the sum of ek\[5,j\]"),
        (1, {(2, 2): 1, (2, 3): -1}, "transversality fails at leg 3"),
        (2, {(4, 3): 1}, r"ee\[4,5\] and ee\[5,4\] differ"),
    ],
)
def test_the_first_bad_point_is_named(table, changes, message, prime):
    given = [np.tile(x.astype(np.int64), (900, 1, 1)) for x in matrices(SMALL)]
    given[0][2001, 0, 1] += 1
    for (i, j), change in changes.items():
        given[table][2000, i, j] += change
    with pytest.raises(chyff.InputError, match=rf"points\[2000\]: .*{message}"):
        Points(*given, prime=prime)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([np.zeros((2, 4, 4))], "array of integers"),
        ([np.ma.masked_all((2, 4, 4), int)], "array of integers"),
        ([[[[0] * 4] * 4, [[0] * 4] * 3]], "array of integers"),
        ([np.zeros((4, 4), int)], "shape"),
        ([np.zeros((2, 3, 3), int)], "4 to 20 legs"),
        ([np.zeros((2, 4, 4), int)] * 2, "both ek and ee"),
        ([np.zeros((n, 4, 4), int) for n in (2, 2, 3)], "ee has the shape"),
    ],
)
def test_bad_arrays_are_refused(given, message):
    with pytest.raises(chyff.InputError, match=message):
        Points(*given, prime=PRIME)


MASSIVE = [random_massive_momenta(5, seed, PRIME, Fraction(4)) for seed in range(3)]


@pytest.mark.parametrize(
    ("momenta", "options"),
    [
        (COLLISIONS, {"metric": "+---"}),
        (COLLISIONS, {"metric": "+---", "helicities": "-+-+"}),
        (split_momenta(6, 5), {"metric": "+-+-", "helicities": "--+-++", "prime": WIDE}),
        (MASSIVE, {"metric": "+-+-", "helicities": "+-+-+", "mass": 2}),
        (
            [[[x.numerator * pow(x.denominator, -1, PRIME) for x in k] for k in p] for p in MASSIVE],
            {"metric": "+-+-", "helicities": "+-+-+", "mass": 2},
        ),
    ],
)
def test_momenta_give_the_points_that_each_gives_alone(momenta, options):
    options = {"prime": PRIME} | options
    points, listed = (
        Points.from_momenta(momenta, **options),
        [Point.from_momenta(k, **options) for k in momenta],
    )
    assert list(points) == listed and [x._states for x in points] == [x._states for x in listed]


def test_only_special_momenta_are_read_alone(monkeypatch):
    calls, alone = [], Point.from_momenta
    monkeypatch.setattr(Point, "from_momenta", lambda *x, **y: calls.append(x) or alone(*x, **y))
    momenta = split_momenta(5, 20)
    Points.from_momenta(momenta, metric="+-+-", helicities="--+++", prime=PRIME)
    points = Points.from_momenta(momenta, 3 * momenta, metric="+-+-", prime=PRIME)
    assert len(calls) < 8 and points[7] == alone(momenta[7], 3 * momenta[7], metric="+-+-", prime=PRIME)


def test_helicities_for_each_point_and_the_textbook_normalisation():
    helicities, options = ["--++", "-+-+", "++--", "+--+"], {"metric": "+---", "prime": PRIME}
    momenta = [*COLLISIONS[:3], COLLISIONS[4]]
    for signs, each in ((helicities, helicities), ("-+-+", ["-+-+"] * 4)):
        points = Points.from_momenta(momenta, helicities=signs, **options)
        listed = [Point.from_momenta(k, helicities=h, **options) for k, h in zip(momenta, each, strict=True)]
        expected = [chyff.amplitude(4, "yang-mills", at=x, normalisation="textbook") for x in listed]
        assert chyff.amplitude(4, "yang-mills", at=points, normalisation="textbook").tolist() == expected


def test_the_first_bad_momenta_are_named():
    momenta = split_momenta(5, 6)
    momenta[3, 1] *= 2
    momenta[5, 0, 0] += 1
    with pytest.raises(chyff.InputError, match=r"points\[3\]: momentum conservation fails"):
        Points.from_momenta(momenta, metric="+-+-", helicities="--+++", prime=PRIME)
    with pytest.raises(chyff.InputError, match="polarizations for 2 points, and momenta for 6"):
        Points.from_momenta(momenta, momenta[:2], metric="+-+-", prime=PRIME)


def test_a_loop_momentum():
    listed = [chyff.point(4, seed=seed, prime=PRIME, loop=True) for seed in range(3)]
    lk, le = (
        [[int(x) for x in p.kinematics().entries[name].values()] for p in listed] for name in ("lk", "le")
    )
    trees = matrices([chyff.point(4, seed=seed, prime=PRIME) for seed in range(3)])
    assert list(Points(*trees, prime=PRIME, lk=lk, le=le)) == listed
    assert Points(trees[0], prime=PRIME, lk=lk)[1] == Point(
        4, listed[1].kinematics().entries["kk"], prime=PRIME, lk=lk[1]
    )
    for keywords, message in [
        ({"lk": lk}, "needs le"),
        ({"lk": lk[:2], "le": le}, r"shape \(3, 4\)"),
        ({"lk": [lk[0], le[1], le[2]], "le": le}, r"points\[1\]: momentum conservation"),
        ({"lk": lk, "le": le, "mass": 1}, "no mass"),
    ]:
        with pytest.raises(chyff.InputError, match=message):
            Points(*trees, prime=PRIME, **keywords)
    momenta = [[[-5, 0, 0, -5], [-5, 0, 0, 5], [5, x, 0, z], [5, -x, 0, -z]] for x, z in [(3, 4), (4, 3)]]
    loops, said = [[1, 2, 3, 4], [7, -1, 0, 2]], {"metric": "+---", "prime": PRIME, "helicities": "--++"}
    expected = [Point.from_momenta(k, loop=ell, **said) for k, ell in zip(momenta, loops, strict=True)]
    assert list(Points.from_momenta(momenta, loop=loops, **said)) == expected
