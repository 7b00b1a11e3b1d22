"""A massive pair: vectors, scalars, and their heavy-mass limit."""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

import pytest
from flint import nmod

import chyff
import reconstruct
from chyff.formula.nodes import Chain, Mandelstam, Polarization, atoms
from chyff.independent import berends_giele, heavy, klt
from chyff.results.storage import to_json
from tests.chyff.export import consumers
from tests.chyff.export.samples import minkowski
from tests.chyff.export.test_consumers import check_mathematica, close, sympy_values
from tests.helpers import DATA, PRIME, cli

REFERENCE = [e for e in json.loads((DATA / "beyond.json").read_text()) if "massive" in e["command"][-1]]


def path(legs):
    return DATA / f"points/massive{legs}.json"


def vectors(legs):
    content = json.loads(path(legs).read_text())
    tables = ([list(map(Fraction, row)) for row in content[key]] for key in ("momenta", "polarizations"))
    return Fraction(content["mass_squared"]), *tables


def combined(*terms):
    return [sum(c * vector[mu] for c, vector in terms) for mu in range(4)]


def by_feynman_rules(legs):
    """A(1,…,n) of a scalar line, in four-vectors, with the propagators 2/(P² - m²)."""
    mass_squared, k, e = vectors(legs)

    def momentum(start, end):
        return combined(*((1, row) for row in k[start:end]))

    @cache
    def gluon(start, end):
        if end - start == 1:
            return e[start]
        terms = []
        for cut in range(start + 1, end):
            x, y, p, q = gluon(start, cut), gluon(cut, end), momentum(start, cut), momentum(cut, end)
            half = minkowski(x, y) / 2
            terms += [(minkowski(x, q), y), (-minkowski(y, p), x), (half, p), (-half, q)]
        for a, b in combinations(range(start + 1, end), 2):
            x, y, z = gluon(start, a), gluon(a, b), gluon(b, end)
            terms += [(minkowski(x, z), y), (-minkowski(x, y) / 2, z), (-minkowski(y, z) / 2, x)]
        total = momentum(start, end)
        return combined((2 / minkowski(total, total), combined(*terms)))

    def vertices(end):
        both = (combined((1, momentum(0, cut)), (1, momentum(0, end))) for cut in range(1, end))
        cubic = sum(scalar(cut) * minkowski(gluon(cut, end), p) for cut, p in enumerate(both, 1))
        pairs = combinations(range(1, end), 2)
        return -(cubic + sum(scalar(a) * minkowski(gluon(a, b), gluon(b, end)) for a, b in pairs)) / 2

    @cache
    def scalar(end):
        total = momentum(0, end)
        return Fraction(1) if end == 1 else 2 * vertices(end) / (minkowski(total, total) - mass_squared)

    return vertices(legs - 1) * (-1) ** legs


def label(entry):
    return " ".join(entry["command"][:-2])


@pytest.mark.parametrize("entry", REFERENCE, ids=label)
def test_reference_values(entry):
    *job, _, point = entry["command"]
    for method in ["auto"] if "heavy" in job or job[1] == "7" else ["recursion", "duality"]:
        assert cli(*job, "--at", DATA / point, "--method", method) == (0, entry["value"] + "\n", "")


@pytest.mark.parametrize(
    "entry",
    [
        pytest.param(e, marks=[pytest.mark.slow] * (e["command"][:2] == ["amplitude", "6"]))
        for e in REFERENCE
        if e["command"][1] != "7" or "heavy" in e["command"]
    ],
    ids=label,
)
def test_reference_values_through_a_file(entry, tmp_path):
    *job, _, point = entry["command"]
    pair = [] if {"--pair", "heavy"} & set(job) else ["--pair", "vector"]
    assert cli(*job, *pair, "-o", tmp_path / "f.json") == (0, "", "")
    assert json.loads((tmp_path / "f.json").read_text())["version"] == 3
    assert cli("eval", tmp_path / "f.json", "--at", DATA / point) == (0, entry["value"] + "\n", "")
    assert cli("verify", tmp_path / "f.json")[0] == 0


def test_the_compton_amplitudes():
    gluons, gravitons = (chyff.amplitude(4, theory, pair="scalar") for theory in ("yang-mills", "gravity"))
    assert chyff.compare(gluons, "-p1.F2.F3.p1/(s12*s23)")
    assert chyff.compare(gravitons, "-(p1.F2.F3.p1)^2/(s12*s13*s23)")
    # With the true momenta and their mass, as people write it.
    assert chyff.compare(gluons, "-4*p1.F2.F3.p1*FAD[{p1 + p2, m}]/(p1 + p4)^2")
    assert chyff.compare(gluons, "-2*p1.F2.F3.p1/(((p1 + p2)^2 - m^2)*(p1.p4 + m^2))")
    assert not chyff.compare(gluons, "-p1.F2.F3.p1/(s12*p1.p4)")
    assert "s_I = ½((Σ_{i∈I} k_i)² - m²)" in str(gluons)
    assert chyff.compare(chyff.amplitude(4, "yang-mills", heavy=True), "-v.F2.F3.v/(v.k2*s23)")
    assert chyff.compare(chyff.amplitude(4, "gravity", heavy=True), "(v.F2.F3.v/v.k2)^2/s23")


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_scalars_against_feynman_rules(legs):
    assert chyff.amplitude(legs, "yang-mills", pair="scalar", at=path(legs)) == by_feynman_rules(legs)


@pytest.mark.parametrize("job", [{"pair": "vector"}, {"pair": "scalar"}, {"heavy": True}], ids=str)
@pytest.mark.parametrize("theory", ["yang-mills", "gravity"])
def test_gauge_invariance(theory, job):
    mass_squared, k, e = vectors(5)

    def value(polarizations):
        point = {"metric": "+---", "mass_squared": mass_squared, "momenta": k, "polarizations": polarizations}
        return chyff.amplitude(5, theory, at=point, **job)

    assert value(e) != 0
    for leg in 1, 2, 3:
        assert value([*e[:leg], k[leg], *e[leg + 1 :]]) == 0


@pytest.mark.parametrize(("legs", "theory"), [(n, t) for n in (4, 5, 6) for t in ("yang-mills", "gravity")])
def test_the_heavy_amplitudes_are_the_limit_of_the_full_ones(legs, theory):
    """With v times t and q fixed, the amplitude is a rational function of t, which is reconstructed whole."""
    point, ends = chyff.point(legs, prime=PRIME, seed=legs), (1, legs)
    here, order = point.kinematics(), (1, *range(legs - 1, 1, -1), legs)

    def full(t):
        def moved(name, pair, value):
            i, j = pair if name == "ek" or pair[0] != 1 else pair[::-1]
            if name != "kk" and (i in ends or (name == "ee" and j in ends)):
                return nmod(name == "ee" and pair == ends, PRIME)
            if name == "ee" or i in ends or j not in ends:
                return value
            first, last = (getattr(here, name)(i, end) for end in ends)
            return (first + last + (first - last) * (t if j == 1 else -t)) / 2

        there = here.map(moved)
        return [int(klt.gravity(there) if theory == "gravity" else berends_giele.yang_mills(there, order))]

    [(above, below)] = reconstruct.univariate_functions(full, PRIME)
    assert above.degree() - below.degree() == 1 + (theory == "gravity")
    job = {"orders": order} if theory == "yang-mills" else {}
    expected = above.leading_coefficient() / below.leading_coefficient()
    assert chyff.amplitude(legs, theory, heavy=True, at=point, **job) == expected
    formula = chyff.amplitude(legs, theory, heavy=True)
    assert formula.evaluate(point, order=job.get("orders")) == expected
    assert chyff.verify(formula)


@pytest.mark.filterwarnings("ignore::chyff.ChyffWarning")
@pytest.mark.parametrize("job", [{"pair": "vector"}, {"pair": "scalar"}, {"heavy": True}], ids=str)
def test_rounded_momenta(job):
    """Momenta over 7 have no last digit. The amplitude of five legs has degree -1 in them."""
    mass_squared, k, e = vectors(5)
    k, e = ([[float(x / scale) for x in row] for row in table] for table, scale in ((k, 7), (e, 1)))
    point = {"metric": "+---", "mass_squared": float(mass_squared / 49), "momenta": k, "polarizations": e}
    expected = pytest.approx(7 * float(chyff.amplitude(5, "yang-mills", at=path(5), **job)), rel=1e-7)
    assert complex(chyff.amplitude(5, "yang-mills", at=point, **job)) == expected
    assert complex(chyff.amplitude(5, "yang-mills", **job).evaluate(point)) == expected


def test_all_heavy_numerators():
    point = chyff.point(6, prime=PRIME)
    expected = {(1, *w, 6): heavy.numerator(point.kinematics(), w) for w in permutations(range(2, 6))}
    assert chyff.all_numerators(6, form="heavy", at=point) == expected
    assert chyff.numerator(6, form="heavy").evaluate(point, order="1,4,2,5,3,6") == expected[1, 4, 2, 5, 3, 6]


@pytest.mark.parametrize("pair", ["vector", "scalar"])
@pytest.mark.parametrize(
    "job",
    [
        {"form": "pfaffian", "order": "1,3,2,4,5"},
        {"form": "master", "graph": "[[1,[2,3]],4]"},
        {"form": "local", "order": "1,4,2,3,5"},
        {"form": "local", "graph": "[[1,2],[3,4]]"},
        {"form": "symmetric", "order": "2,1,5,4,3"},
    ],
    ids=lambda job: job["form"],
)
def test_every_form_of_the_numerator(job, pair, tmp_path):
    chyff.numerator(5, pair=pair, **job).save(tmp_path / "n.json")
    result = chyff.load(tmp_path / "n.json")
    valued = {**job, "form": None} if job["form"] == "pfaffian" else job
    expected = chyff.numerator(5, pair=pair, at=path(5), **valued)
    assert result.evaluate(path(5)) == result.expand().evaluate(path(5)) == expected
    assert chyff.verify(result)
    assert chyff.compare(result, str(result))
    # A program that knows nothing of the mass gets it right from the true vectors.
    assert consumers.python_module(result)["from_vectors"](*vectors(5)[1:]) == expected
    for atom in atoms(result.formulas[0]):
        assert not (isinstance(atom, Mandelstam) and {1, 5} <= set(atom.legs))
        if pair == "scalar" and isinstance(atom, Chain):
            assert not {atom.left, atom.right} & {Polarization(1), Polarization(5)}


def test_the_exports_of_a_heavy_formula(tmp_path):
    result = chyff.amplitude(5, "yang-mills", heavy=True)
    expected, here = (
        chyff.amplitude(5, "yang-mills", heavy=True, at=path(5)),
        chyff.as_point(path(5)).kinematics(),
    )
    assert consumers.python_module(result)["from_vectors"](*vectors(5)[1:]) == expected
    assert consumers.form_values(result, here, tmp_path) == sympy_values(result, here) == [expected]
    assert consumers.form_values(result, here, tmp_path, symbolic=True) == [expected]
    assert consumers.c_values(result, here, tmp_path) == close([expected])
    assert result.expand().evaluate(path(5)) == expected
    for format in "text", "form", "mathematica":
        assert chyff.compare(result, result.export(format))
    for text in result.export("latex"), result._repr_latex_():
        assert r"v = \tfrac12 (k_1 - k_{5})" in text
        assert "- m^2" in text


@pytest.mark.slow
def test_a_heavy_formula_in_mathematica(tmp_path):
    check_mathematica({"heavy": chyff.amplitude(5, "yang-mills", heavy=True)}, tmp_path)


def test_scalars_keep_their_places_in_another_order():
    result = chyff.amplitude(5, "yang-mills", pair="scalar", orders="1,2,5,3,4")
    expected = chyff.amplitude(5, "yang-mills", pair="scalar", orders="1,4,5,2,3", at=path(5))
    assert result.evaluate(path(5), order="1,4,5,2,3") == expected
    with pytest.raises(chyff.InputError, match="keep their places"):
        result.evaluate(path(5), order="1,2,3,4,5")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"version": 3', '"version": 2'),
        ('"version": 3', '"version": 1'),
        ('"scalar"', '"vector"'),
        ('"scalar"', '"spinor"'),
        ('"form": "heavy",', ""),
        ('"gravity"', '"nlsm"'),
    ],
)
def test_a_damaged_file_is_refused(old, new, tmp_path):
    text = (DATA / "formats/result-3-heavy.json").read_text()
    assert old in text
    (tmp_path / "f.json").write_text(text.replace(old, new, 1))
    with pytest.raises(chyff.InputError):
        chyff.load(tmp_path / "f.json")


def test_verify_tells_scalars_from_vectors(tmp_path):
    text = to_json(chyff.amplitude(4, "yang-mills", pair="scalar"))
    (tmp_path / "f.json").write_text(text.replace('"scalar"', '"vector"'))
    assert not chyff.verify(chyff.load(tmp_path / "f.json"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("amplitude 4 nlsm --pair scalar", "Goldstone"),
        ("amplitude 4 nlsm --at points/massive4.json", "Goldstone"),
        ("numerator 4 --theory nlsm --at points/massive4.json", "Goldstone"),
        ("amplitude 4 galileon --heavy", "shift symmetry"),
        ("amplitude 4 biadjoint --heavy", "yang-mills and gravity"),
        ("amplitude 4 biadjoint --pair vector", "all scalars"),
        ("amplitude 4 gravity --heavy --pair vector", "scalar pair"),
        ("amplitude 4 gravity --pair spinor", "vector or scalar"),
        ("amplitude 5 yang-mills --heavy --order 1,2,5,3,4", "end with 5"),
        ("amplitude 8 yang-mills --heavy", "reaches 7 legs"),
        ("amplitude 8 yang-mills --pair scalar", "reaches 7 legs"),
        ("amplitude 10 gravity --heavy --at points/modular10.json", "limit is 9 legs"),
        ("numerator 10 --form heavy", "9 legs"),
        ("numerator 4 --form heavy --graph [1,[2,3]]", "no graph"),
    ],
)
def test_what_is_refused(arguments, message, monkeypatch):
    monkeypatch.chdir(DATA)
    status, out, err = cli(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err
