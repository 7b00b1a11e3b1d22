import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import chyff
from chyff import InputError, Point, as_point
from tests.helpers import DATA, cli

PRIME = 2147483629
MOMENTA = [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]
POLARIZATIONS = [[0, 1, 2, 0], [1, 1, -1, -1], [0, 4, 1, -3], [0, 8, 5, -6]]
LOOP = [7, 2, -3, 11]
VECTORS = {"metric": "+---", "momenta": MOMENTA, "polarizations": POLARIZATIONS, "loop": LOOP}
FILE = json.loads((DATA / "points" / "loop4.json").read_text())


def dot(a, b):
    return a[0] * b[0] - sum(x * y for x, y in zip(a[1:], b[1:], strict=True))


def test_a_vector_gives_its_products():
    content = json.loads(as_point(VECTORS).to_json())
    assert content["version"] == 3
    assert content["lk"] == [str(dot(LOOP, k)) for k in MOMENTA]
    assert content["le"] == [str(dot(LOOP, e)) for e in POLARIZATIONS]


@pytest.mark.parametrize("prime", [None, PRIME])
@pytest.mark.parametrize("helicities", [None, "-+-++"])
def test_a_random_point_comes_back_from_its_file_its_pickle_and_its_tables(prime, helicities):
    point = chyff.point(5, prime=prime, helicities=helicities, seed=3, loop=True)
    assert as_point(json.loads(point.to_json())) == pickle.loads(pickle.dumps(point)) == point
    assert as_point(point.kinematics()) == point
    tree = chyff.point(5, prime=prime, helicities=helicities, seed=3)
    assert tree != point
    assert {k: v for k, v in point.kinematics().entries.items() if k[0] != "l"} == tree.kinematics().tables


def test_with_helicities_the_loop_momentum_is_four_dimensional():
    from flint import fmpq, fmpq_mat

    tables = chyff.point(5, helicities="-+-++", loop=True).kinematics()
    rows = [[tables.kk(i, j) for j in range(5)] for i in range(1, 5)]
    rows += [[tables.ek(i, j) for j in range(5)] for i in range(1, 6)]
    assert fmpq_mat([[fmpq(x.numerator, x.denominator) for x in row] for row in rows]).rank() == 4


def test_the_spellings_of_one_point():
    point = as_point(FILE)
    by_leg = FILE | {name: dict(zip("1234", FILE[name], strict=True)) for name in ("lk", "le")}
    flat = {k: v for k, v in FILE.items() if k != "lk"} | {f"lk[{i}]": x for i, x in enumerate(FILE["lk"], 1)}
    assert as_point(by_leg) == as_point(flat) == point
    tables = point.kinematics().entries
    assert Point(4, tables["kk"], tables["ek"], tables["ee"], lk=FILE["lk"], le=FILE["le"]) == point
    moved = as_point(FILE, reorder="2,3,4,1").kinematics().entries
    assert [moved["le"][i,] for i in (4, 1, 2, 3)] == list(map(Fraction, FILE["le"]))


@pytest.mark.parametrize("normalisation", ["rational", "textbook"])
@pytest.mark.parametrize("states", [{}, {"polarizations": None, "helicities": "--++"}])
def test_rounded_vectors_give_the_tables_of_the_exact_ones(normalisation, states):
    exact = as_point(VECTORS | states, normalisation=normalisation)
    noise = np.random.default_rng(1).uniform(1 - 1e-12, 1 + 1e-12, (4, 4))
    rounded = as_point(VECTORS | states | {"momenta": MOMENTA * noise}, normalisation=normalisation)
    assert rounded.digits and as_point(json.loads(rounded.to_json())) == rounded
    assert json.loads(rounded.to_json())["version"] == 3
    for name, table in exact.kinematics().entries.items():
        wanted = {key: complex(value) for key, value in table.items()}
        assert rounded.kinematics().entries[name] == pytest.approx(wanted, abs=1e-8)


def test_the_energy_may_be_last_in_the_loop_momentum_too():
    last = {name: np.roll(VECTORS[name], -1, -1).tolist() for name in ("momenta", "polarizations", "loop")}
    with pytest.warns(chyff.ChyffWarning, match="the energy is the last"):
        assert as_point(VECTORS | last) == as_point(VECTORS)


def test_rounded_products_are_repaired():
    point = as_point(FILE | {"lk": ["-516.333333", "-378.333333", "-788.333333", "1683.000000"]})
    assert abs(sum(point.kinematics().entries["lk"].values())) < 1e-12 and point.digits


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FILE | {"lk": FILE["lk"][:3]}, r"missing lk\[4\]"),
        (FILE | {"le": None}, r"missing le\[1\]"),
        (FILE | {"lk": [1, 2, 3, 4]}, "the sum of lk is 10"),
        (FILE | {"lk": [*FILE["lk"], 0]}, r"lk\[5\] is out of range"),
        (FILE | {"lk": 3}, "must be a list"),
        (FILE | {"lk": {"1,2": 3}}, "must name one leg"),
        (FILE | {"ek": None, "ee": None}, "leg 1 has no ek"),
        (FILE | {"loop": LOOP}, "goes with momenta"),
        (FILE | {"version": 99}, "needs a newer chyff"),
        (VECTORS | {"loop": LOOP[:3]}, "vector of 4 components"),
        (VECTORS | {"loop": "gluon"}, "vector of 4 components"),
        (VECTORS | {"loop": None, "lk": FILE["lk"]}, "go with invariants"),
    ],
)
def test_a_bad_loop_momentum_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        as_point(content)


def test_the_frozen_sample_opens():
    assert as_point(DATA / "formats" / "point-3.json") == chyff.point(4, seed=1, loop=True)


def test_the_command_writes_a_point():
    assert cli("point", "4", "--loop") == (0, chyff.point(4, loop=True).to_json(), "")
    status, _, err = cli("point", "4", "--loop", "--mass", "2")
    assert status == 2 and "takes no mass" in err
