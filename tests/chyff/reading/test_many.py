"""chyff as a black box: FieldArrays in, and FieldArrays out."""

import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import nmod

import chyff
import reconstruct
from chyff.independent import berends_giele
from chyff.kinematics.sampling import random_spinors
from chyff.reading import many
from chyff.reading.keywords import PointOptions
from chyff.reading.points import read
from reconstruct import FieldArray
from tests.chyff.kinematics.test_many import split_momenta
from tests.helpers import PRIME

COUNT = 6
X, Y = (FieldArray(row, PRIME) for row in np.random.default_rng(0).integers(1, PRIME, (2, COUNT)))


def arrays(stacked):
    """From an array with the points first, nested lists of FieldArrays."""
    stacked = np.asarray(stacked)
    return (
        FieldArray(stacked, PRIME) if stacked.ndim == 1 else [arrays(x) for x in np.moveaxis(stacked, 1, 0)]
    )


def picked(value, k):
    if isinstance(value, dict):
        return {key: picked(item, k) for key, item in value.items()}
    if isinstance(value, list):
        return [picked(item, k) for item in value]
    return nmod(int(value.values[k]), PRIME) if isinstance(value, FieldArray) else value


ANGLES, SQUARES = arrays([random_spinors(5, seed, None) for seed in range(COUNT)])
MOMENTA, TABLES = arrays(split_momenta(5, COUNT)), chyff.point(5).kinematics().tables
INVARIANTS = {
    "mandelstams": {"1,2": X, "2,3": Y, "3,4": Fraction(1, 2), "4,5": X * Y, "1,5": 7},
    "ek": TABLES["ek"],
    "ee": TABLES["ee"] | {(2, 3): X},
}


@pytest.mark.parametrize(
    ("source", "options", "at_once"),
    [
        (INVARIANTS, {}, True),
        (INVARIANTS, {"mass": 3, "pair": "scalar"}, True),
        (INVARIANTS, {"mass_squared": Y + 1}, False),
        ({"angles": ANGLES, "squares": SQUARES, "helicities": "-+-++"}, {}, True),
        ({"angles": ANGLES, "squares": SQUARES}, {"helicities": "-+-++", "normalisation": "textbook"}, False),
        (MOMENTA, {"metric": "+-+-", "helicities": "--+++"}, True),
        ({"momenta": MOMENTA, "polarizations": MOMENTA, "metric": "+-+-"}, {}, True),
    ],
)
def test_a_box_has_the_values_of_its_points(source, options, at_once):
    found = chyff.numerator_array(5, at=source, **options)
    singly = [chyff.numerator_array(5, at=picked(source, k), **picked(options, k)) for k in range(COUNT)]
    assert np.array_equal([x.values for x in found], np.transpose(singly)) and all(
        x.valid.all() for x in found
    )
    assert (
        isinstance(many.read_many(source, PointOptions(5, **options), read).points, chyff.Points) == at_once
    )


def test_poles_and_spoiled_points_are_invalid_and_limits_are_taken():
    s, t = FieldArray([2, 0, 5, 3], PRIME), 3 / FieldArray([1, 1, 0, -1], PRIME)
    at = {"kk": {(1, 2): s, (2, 3): t}}
    values = [
        chyff.amplitude(4, "biadjoint", at=at, method="duality"),
        chyff.amplitude(4, "biadjoint", at=chyff.Kinematics.from_coordinates(4, [s, t])),
        chyff.amplitude(4, "biadjoint").evaluate(at),
        chyff.propagator_matrix(4, at=at)[0][0],
    ]
    for value in values:
        assert value.valid.tolist() == [True, False, False, True] and value == 1 / s + 1 / t
    assert not chyff.amplitude(4, "biadjoint", at={"kk": {(1, 2): s / 0, (2, 3): 1}}).valid.any()


def test_a_formula_takes_momenta():
    found = chyff.amplitude(5, "biadjoint").evaluate(momenta=MOMENTA, metric="+-+-")
    assert found == chyff.amplitude(5, "biadjoint", at=MOMENTA, metric="+-+-")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ({"kk": {(1, 2): X, (2, 3): FieldArray([1], PRIME)}}, {}, "one prime and one length"),
        ({"kk": {(1, 2): X, (2, 3): Y}}, {"prime": 2**31 - 1}, "no value modulo"),
        (
            {"kk": {(1, 2): X, (2, 3): Y, (3, 4): X + np.arange(COUNT) // 3}},
            {},
            r"points\[3\]: momentum cons",
        ),
        ({"kk": {(1, 2): X}}, {}, "too few invariants"),
    ],
)
def test_bad_boxes_are_refused(source, options, message):
    with pytest.raises(chyff.InputError, match=message):
        chyff.amplitude(4, "biadjoint", at=source, **options)


def test_reconstruct_finds_a_formula():
    def box(s, t):
        return chyff.amplitude(4, "biadjoint", at={"kk": {(1, 2): s, (2, 3): t * 10**30}})

    function = reconstruct.rational_function(box, ["s", "t"])
    assert function(2, 3) == Fraction(1, 2) + Fraction(1, 3 * 10**30)


def test_the_nmhv_example_against_berends_giele():
    example = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "nmhv_slice.py"))
    angles, squares = (np.array(example[name], object) for name in ("ANGLES", "SQUARES"))
    for z, i, j in ((3, 0, 4), (-2, 2, 5)):
        squares[i], angles[j] = squares[i] + z * squares[j], angles[j] - z * angles[i]
    point = chyff.Point.from_spinors(angles.tolist(), squares.tolist(), "---+++")
    assert example["amplitude"](3, -2) == berends_giele.yang_mills(point.kinematics(), range(1, 7))
