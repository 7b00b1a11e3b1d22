"""The points of a fermion pair: their states, their files, and the quark line of an event."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import chyff
from chyff.independent import dirac
from tests.chyff.batch.support import read_rows, write_job
from tests.chyff.rounded.collisions import collisions, event_file, event_text, rounded
from tests.fermions import as_file, dirac_point, slash
from tests.helpers import DATA, PRIME, cli

pytestmark = pytest.mark.filterwarnings("ignore::chyff.ChyffWarning")

TOPS = collisions([0, 0, 172.5, 0, 172.5], 1)[0][[2, 0, 1, 3, 4]]
SAID = {"metric": "+---", "mass": 172.5, "pair": "fermion"}


def ends(point):
    tables = point.kinematics()
    return (np.array([tables.dirac(leg, k) for k in range(4)]) for leg in (1, point.legs))


def value(at, **options):
    return chyff.amplitude(5, "yang-mills", at=at, **options)


def test_the_spinors_are_those_of_the_manual():
    p, q, mass, unit = slash(TOPS[0]), slash(TOPS[-1]), 172.5, np.eye(4)
    gamma0, gamma5, total = slash(np.array([1, 0, 0, 0])), np.diag([-1, -1, 1, 1]), 0
    axis = slash(TOPS[0] / mass - mass * TOPS[1] / (TOPS[0] * TOPS[1] @ [1, -1, -1, -1]))
    for sign in 1, -1:
        ubar, xi = ends(chyff.as_point(TOPS, helicities=[sign] * 5, normalisation="textbook", **SAID))
        u, v = gamma0 @ ubar.conj(), (q - mass * unit) @ xi
        assert ubar @ p == pytest.approx(mass * ubar)
        assert v.conj() @ gamma0 @ v == pytest.approx(-2 * mass)
        assert gamma5 @ axis @ u == pytest.approx(sign * u)
        total += np.outer(u, ubar)
    assert total == pytest.approx(p + mass * unit)


@pytest.mark.parametrize("digits", [7, 16])
def test_a_file_may_give_its_dirac_spinors(digits):
    point = chyff.as_point(TOPS, helicities="+-++-", normalisation="textbook", **SAID)
    ubar, xi = ends(point)
    spinors = {"ubar": ubar, "v": (slash(TOPS[-1]) - 172.5 * np.eye(4)) @ xi}
    spinors = {name: rounded(x.real, digits) + 1j * rounded(x.imag, digits) for name, x in spinors.items()}
    for helicities in "-++", "0-++0":
        given = chyff.as_point(
            {"momenta": TOPS, **spinors}, helicities=helicities, normalisation="textbook", **SAID
        )
        found = value(given)
        assert (
            abs(found - value(point))
            <= found.rounding + 1e-13 * abs(found)
            < 10.0 ** (5 - digits) * abs(found)
        )
    assert value(json.loads(given.to_json())) == found
    # The same ξ is made of that v, so the numerators agree too.
    assert chyff.numerator(5, at=given) == pytest.approx(chyff.numerator(5, at=point), rel=1e-4)
    with pytest.raises(chyff.InputError, match="v does not solve Dirac's equation"):
        chyff.as_point({"momenta": TOPS, **spinors, "v": spinors["v"][::-1]}, helicities="-++", **SAID)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_mass_that_is_a_residue_keeps_its_sign(sign):
    point = dirac_point(5)
    mass, start = point.mass * sign, point.xi.transpose()
    point = dirac.DiracPoint(point.k, point.e, mass, start * dirac.slash(point.k[1]) + start * mass, point.xi)
    assert value(as_file(point, mass=mass)) == int(dirac.yang_mills(point, range(1, 6)))


def test_a_scan_of_arrays_with_dirac_spinors(tmp_path):
    points = [as_file(dirac_point(5, massive=False, seed=k)) for k in range(16)]
    arrays = {name: [point[name] for point in points] for name in ("momenta", "ubar", "xi")}
    arrays["polarizations"] = [[[0] * 4, *point["polarizations"].values(), [0] * 4] for point in points]
    np.savez(tmp_path / "points.npz", **arrays)
    task = {"command": "amplitude", "legs": 5, "theory": "yang-mills", "pair": "fermion", "metric": "+-+-"}
    assert (
        cli(
            "run", write_job(tmp_path, task | {"prime": PRIME, "points": "points.npz", "output": "out.jsonl"})
        )[0]
        == 0
    )
    assert int(read_rows(tmp_path / "out.jsonl")[-1]["value"]) == value(points[-1])


def test_polarisation_vectors_go_with_helicities_for_the_pair():
    point = dirac_point(5)
    content = as_file(point, ubar=None, xi=None)
    assert (
        value(content, pair="fermion", helicities="-+")
        == value(content, pair="fermion", helicities="-000+")
        != 0
    )


@pytest.mark.parametrize("prime", [None, 2**31 - 1])
@pytest.mark.parametrize("mass", [None, "3/2"])
def test_a_random_point_is_saved_and_read_again(mass, prime, tmp_path):
    flags = [*(["--mass", mass] if mass else []), *(["--prime", prime] if prime else []), "--pair", "fermion"]
    point = chyff.point(5, pair="fermion", helicities="-+-++", mass=mass, prime=prime)
    assert cli("point", 5, *flags, "--helicities", "mpmpp")[1] == point.to_json()
    assert json.loads(point.to_json())["version"] == 4
    again = chyff.as_point(json.loads(point.to_json()))
    assert again == point == pickle.loads(pickle.dumps(point))
    assert again.to_json() == point.to_json()
    assert cli("point", 5, *flags, "-o", tmp_path / "p.json")[0] == 0
    status, out, _ = cli("amplitude", 5, "yang-mills", "--at", tmp_path / "p.json", "--helicities", "mpmpp")
    assert (status, Fraction(out)) == (0, value(point))
    assert "give --helicities" in cli("amplitude", 5, "yang-mills", "--at", tmp_path / "p.json")[2]


def test_a_rational_point_agrees_with_its_residues():
    point = chyff.point(5, pair="fermion", helicities="++-++", mass=3)
    exact = value(point)
    assert value(point, prime=PRIME) == exact.numerator * pow(exact.denominator, -1, PRIME) % PRIME != 0


def test_the_frozen_sample():
    point = chyff.as_point(DATA / "formats/point-4.json")
    assert point.to_json() == (DATA / "formats/point-4.json").read_text()
    assert value(point) == value(chyff.point(5, pair="fermion", helicities="++-++", mass=3))


def test_a_point_that_was_read_without_a_pair_keeps_its_vectors():
    wanted = value(chyff.point(5, pair="fermion", helicities="-+-++"))
    assert value(chyff.point(5, helicities="-+-++"), pair="fermion") == wanted
    massive = chyff.as_point(TOPS, metric="+---", mass=172.5, helicities="--++-")
    with pytest.raises(chyff.InputError, match="needs the state of every leg"):
        value(massive, pair="fermion")  # it has not kept the helicities of its massive legs
    assert value(massive, pair="fermion", helicities="--++-") == value(TOPS, helicities="--++-", **SAID)


def test_an_irrational_mass():
    content = json.loads(chyff.point(5, spinors=True, mass_squared=2).to_json())
    flips = value(content, pair="fermion", helicities="++-++")
    assert isinstance(flips, chyff.RoundedValue)
    with pytest.raises(chyff.InputError, match="has no root modulo"):
        value(content, pair="fermion", helicities="++-++", prime=1048589)


def test_moduli_do_not_depend_on_the_metric():
    wanted = abs(value(TOPS, helicities="++-++", normalisation="textbook", **SAID))
    for metric, rows in ("-+++", TOPS), ("---+", np.roll(TOPS, -1, axis=1)):
        said = SAID | {"metric": metric, "normalisation": "textbook"}
        found = {abs(value(rows, helicities=signs, **said)) for signs in ("++-++", "--+--")}
        assert list(found) == pytest.approx([wanted] * len(found), rel=1e-11)


@pytest.mark.parametrize(
    ("codes", "order"),
    [
        ([2, 21, 21, 2, 21], [4, 2, 3, 5, 1]),
        ([-1, 21, -1, 21, 21], [1, 2, 4, 5, 3]),
        ([3, -3, 21, 21, 21], [2, 3, 4, 5, 1]),
        ([21, 21, -4, 21, 4], [5, 1, 2, 4, 3]),
    ],
)
def test_the_quark_line_of_an_event_or_a_table(codes, order, tmp_path):
    k = collisions([0] * 5, 1)[0]
    signs = {order[0]: -1, order[1]: 1, order[2]: -1, order[3]: 1, order[4]: 1}
    spins = [signs[row] * (-1 if row < 3 else 1) for row in range(1, 6)]
    wanted = value(
        k[np.array(order) - 1], metric="+---", pair="fermion", helicities="-+-++", normalisation="textbook"
    )
    event = event_file(tmp_path / "event.lhe", [event_text(k, spins=spins, codes=codes, digits=16)])
    assert value(event, pair="fermion") == pytest.approx(wanted, rel=1e-11)
    lines = (
        f"{code} {' '.join(map(str, row * np.sign(row[0])))}" for code, row in zip(codes, k, strict=True)
    )
    (tmp_path / "table.txt").write_text("\n".join(["pdg E px py pz", *lines]))
    assert value(tmp_path / "table.txt", pair="fermion", helicities="-+-++") == pytest.approx(
        wanted, rel=1e-11
    )
    with pytest.raises(chyff.InputError, match="must be legs 1 and 5"):
        value(event, pair="fermion", reorder=order[::-1])


def test_the_spins_of_heavy_quarks_in_an_event_are_not_taken_for_ours(tmp_path):
    masses = [0, 0, 172.5, 172.5, 0]
    text = event_text(collisions(masses, 1)[0], masses, [1, 1, 1, -1, 1], [21, 21, 6, -6, 21])
    event = event_file(tmp_path / "event.lhe", [text])
    with pytest.raises(chyff.InputError, match="give --helicities"):
        value(event, pair="fermion")
    assert chyff.as_point(event, pair="fermion").mass_squared == 2 * Fraction(172.5) ** 2


@pytest.mark.parametrize(
    ("at", "options", "message"),
    [
        (
            DATA / "points/rational5.json",
            {},
            "needs four-dimensional momenta or spinors, and this point has only inv",
        ),
        (chyff.point(5), {}, "has only invariants"),
        (np.hstack([TOPS, 0 * TOPS[:, :2]]), {"metric": "+-----", "mass": 172.5}, "these have 6 components"),
        (TOPS, {"metric": "+---", "mass": 172.5, "helicities": "-++"}, "3 helicities for 5 legs"),
        (TOPS, {"metric": "+---", "mass": 172.5, "helicities": "0-+++"}, "both the quark and the antiquark"),
        (as_file(dirac_point(5)), {"helicities": "+000-"}, "has Dirac spinors, so its two helicities"),
        (as_file(dirac_point(5)), {"helicities": "+-+"}, "leg 2 has a polarisation vector"),
        (as_file(dirac_point(5), xi=None), {}, "give two Dirac spinors"),
        (as_file(dirac_point(5), v=[1, 2, 3, 4]), {}, "give two Dirac spinors"),
        (as_file(dirac_point(5), xi=[1, 2]), {}, "xi must be a list of four components"),
        (as_file(dirac_point(5), ubar=[1, 2, 3, 4]), {}, "ubar does not solve Dirac's equation"),
        (as_file(dirac_point(5)), {"normalisation": "textbook"}, "cannot go with a prime"),
        (as_file(dirac_point(5)), {"pair": "scalar"}, "are fermions, so they cannot be a scalar pair"),
    ],
)
def test_refusals(at, options, message):
    with pytest.raises(chyff.InputError, match=message):
        value(at, **{"pair": "fermion"} | options)
