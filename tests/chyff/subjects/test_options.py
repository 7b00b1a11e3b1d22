"""Every option means the same in Python, on the command line and in a job file, and none is ignored."""

import json
from fractions import Fraction

import pytest

import chyff
from chyff.reading.keywords import POINT_FLAGS, PointKeywords
from chyff.results.storage import as_strings, to_json
from chyff.subjects.commands import COMMANDS
from tests.chyff.batch.support import write_job
from tests.helpers import DATA, cli

EVENTS = DATA.parents[1] / "examples/three_jets.lhe"
EXACT = json.loads(chyff.point(5, seed=2).to_json())
MOMENTA = {"momenta": [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]}
MASSIVE = {"momenta": [[-5, 0, 0, -4], [-4, 0, 0, 4], [4, 4, 0, 0], [5, -4, 0, 0]], "metric": "+---"}
LOOP = json.loads(chyff.point(4, seed=2, loop=True).to_json())
ROUNDED_LOOP = MOMENTA | {"loop": [0.123456789, 1.23456789, -2.3456789, 3.456789012], "metric": "+---"}
GLUONS = "amplitude", "yang-mills"

VALUES = [
    (*GLUONS, 4, MOMENTA, {"metric": "+---", "helicities": "--++"}),
    (*GLUONS, 4, MOMENTA, {"metric": "+---", "helicities": "-+-+", "normalisation": "textbook"}),
    (*GLUONS, 5, EXACT, {"prime": 2**31 - 1}),
    (*GLUONS, 5, EXACT, {"order": "1,3,2,5,4", "method": "duality"}),
    (*GLUONS, 5, EXACT, {"heavy": True}),
    (*GLUONS, 5, EVENTS, {"event": 2, "helicities": "--+++"}),
    (*GLUONS, 4, MASSIVE, {"mass": "3", "pair": "scalar", "helicities": "+-"}),
    (*GLUONS, 4, MASSIVE, {"mass_squared": "9", "pair": "scalar", "helicities": "++"}),
    (*GLUONS, 5, EVENTS, {"event": 1, "helicities": "--+++", "digits": 6, "reorder": "3,1,2,5,4"}),
    (*GLUONS, 5, DATA / "inputs/shower-masses.lhe", {"helicities": "--+++", "massless": True}),
    ("numerator", None, 5, EXACT, {"form": "symmetric", "graph": "[[1,2],[3,4]]"}),
    ("numerator", None, 4, MOMENTA, {"theory": "nlsm", "order": "1,3,2,4", "metric": "-+++"}),
    ("numerator", None, 5, EXACT, {"all": True, "pair": "scalar"}),
    (
        "integral",
        "PT(1,2,3,4,5)*PfPsi",
        5,
        EXACT,
        {"pair": "scalar", "prime": 2**31 - 1, "method": "duality"},
    ),
    ("amplitude", "open-string", 5, EXACT, {"weight": 3}),
    ("amplitude", "z-theory", 5, EXACT, {"alpha_prime": "1/1009"}),
    ("numerator", None, 4, LOOP, {"loop": "gluon", "dimension": 6, "graph": "[1,2],3,4"}),
    ("numerator", None, 4, LOOP, {"loop": "fermion", "all": True, "prime": 2**31 - 1}),
    (*GLUONS, 4, ROUNDED_LOOP, {"loop": "scalar", "helicities": "+-++", "normalisation": "textbook"}),
    ("amplitude", "gravity", 4, LOOP, {"loop": "maximal", "method": "duality"}),
    ("integral", "PT(l,1,2,3,4,-l)^2", 4, LOOP, {"loop": True}),
    ("square", None, 4, MOMENTA, {"metric": "+---", "colours": 4, "average": True}),
    ("square", None, 4, MASSIVE, {"mass": "3", "pair": "fermion", "helicities": "++--"}),
    ("residue", "z2", 5, EXACT, {"prime": 2**31 - 1}),
    ("matrix", "z2", 5, EXACT, {"prime": 2**31 - 1}),
]
FORMULAS = [
    ("numerator", None, 4, {"form": "master", "expand": True}),
    ("numerator", None, 5, {"form": "local", "pair": "scalar"}),
    (*GLUONS, 4, {"heavy": True}),
    ("amplitude", "open-string", 4, {"weight": 3}),
    ("numerator", None, 4, {"loop": "gluon", "dimension": 6}),
    (*GLUONS, 4, {"pair": "fermion"}),
]


def flags(options):
    words = ([f"--{key.replace('_', '-')}", *([] if x is True else [x])] for key, x in options.items())
    return [word for flag in words for word in flag]


def task(command, argument, legs, options):
    named = {} if argument is None else {COMMANDS[command].argument: argument}
    return {"command": command, "legs": legs, **named, **options}


def test_the_cases_hold_every_option():
    keywords = {key for command in COMMANDS.values() for key in command.keywords}
    assert {key for case in VALUES + FORMULAS for key in case[-1]} >= {"method", *keywords, *POINT_FLAGS}
    assert PointKeywords.__annotations__.keys() == POINT_FLAGS.keys()


@pytest.mark.filterwarnings("ignore::chyff.ChyffWarning")
@pytest.mark.parametrize(("command", "argument", "legs", "point", "options"), VALUES)
def test_a_value(command, argument, legs, point, options, tmp_path):
    if isinstance(point, dict):
        (tmp_path / "point.jsonl").write_text(json.dumps(point))
        point = tmp_path / "point.jsonl"
    arguments = [legs] if argument is None else [legs, argument]
    call = chyff.all_numerators if "all" in options else getattr(chyff, command)
    value = as_strings(call(*arguments, at=point, **{key: x for key, x in options.items() if key != "all"}))
    assert value != "0"

    status, out, _ = cli(command, *arguments, "--at", point, *flags(options), "-o", tmp_path / "value.json")
    assert (status, out) == (0, "")
    assert json.loads((tmp_path / "value.json").read_text())["value"] == value

    scan = task(command, argument, legs, options) | {"points": str(point), "output": "rows.jsonl"}
    assert chyff.run_job(write_job(tmp_path, scan))[0]
    assert json.loads((tmp_path / "rows.jsonl").read_text())["value"] == value


@pytest.mark.parametrize(("command", "argument", "legs", "options"), FORMULAS)
def test_a_formula(command, argument, legs, options, tmp_path):
    arguments = [legs] if argument is None else [legs, argument]
    text = to_json(getattr(chyff, command)(*arguments, **options))
    assert cli(command, *arguments, *flags(options), "--format", "json") == (0, text, "")
    assert chyff.run_job(write_job(tmp_path, task(command, argument, legs, options) | {"output": "r.json"}))[
        0
    ]
    assert (tmp_path / "r.json").read_text() == text


@pytest.mark.parametrize("name", sorted(POINT_FLAGS.keys() - {"pair"}))
def test_an_option_of_a_point_is_refused_without_one(name):
    value = "textbook" if name == "normalisation" else 1
    with pytest.raises(chyff.InputError, match="point"):
        chyff.amplitude(4, "biadjoint", **{name: value})


@pytest.mark.parametrize("legs", [4, 5])
def test_the_coefficients_of_a_scalar_pair(legs):
    """They are read off the expanded formula, which knows nothing of probing polarisations."""
    import sympy

    point = chyff.point(legs, seed=3)
    formula = sympy.expand(chyff.numerator(legs, pair="scalar").expand().to_sympy())
    values = {s: point.kinematics().s(map(int, s.name[1:])) for s in formula.free_symbols if s.name[0] == "s"}
    terms = formula.subs(values).as_coefficients_dict()
    assert len(terms) > 2
    scalars = chyff.as_point(point, pair="scalar")
    for monomial, coefficient in terms.items():
        text = "*".join(f"{s.name[:2]}({s.name[2]},{s.name[3]})" for s in monomial.free_symbols)
        expected = Fraction(coefficient.p, coefficient.q)
        assert chyff.monomial_coefficient(legs, text, at=point, pair="scalar") == expected
        assert chyff.monomial_coefficient(legs, text, at=scalars) == expected


def test_scalars_have_no_polarisation_in_a_monomial():
    with pytest.raises(chyff.InputError, match="legs 1 and 4 are scalars"):
        chyff.monomial_coefficient(4, "ee(1,2)*ee(3,4)", at=chyff.point(4), pair="scalar")


@pytest.mark.parametrize(
    ("call", "note"),
    [
        (lambda: chyff.amplitude(5, "biadjoint", at=EXACT, metric="-+++"), "metric is not used"),
        (lambda: chyff.as_point(chyff.point(4), metric="-+++"), "metric is not used"),
        (
            lambda: chyff.numerator(4).evaluate(chyff.point(4).kinematics(), metric="+---"),
            "metric is not used",
        ),
        (lambda: chyff.numerator(5, at=EXACT, graph="[[1,2],[3,4]]", form="master"), "changes nothing"),
        (lambda: chyff.amplitude(4, "nlsm", method="recursion"), "comes from the method duality"),
        (
            lambda: chyff.local_residue("a", "x", "x").evaluate({"a": 1}, helicities="++"),
            "not use helicities",
        ),
    ],
)
def test_what_releases_ignored_still_runs_with_a_note(call, note):
    with pytest.warns(chyff.ChyffWarning, match=note):
        call()


def test_eval_takes_a_prime_for_parameters_and_uses_its_seed(tmp_path, monkeypatch):
    chyff.local_residue("1/a", "x", "x").save(tmp_path / "r.json")
    (tmp_path / "a.json").write_text('{"a": 2}')
    assert (
        cli("eval", tmp_path / "r.json", "--at", tmp_path / "a.json", "--prime", 2**31 - 1)[1] == f"{2**30}\n"
    )

    seeds = []
    monkeypatch.setattr(
        "chyff.results.values.exact_values", lambda *given: seeds.append(given[-1].seed) or [0]
    )
    chyff.numerator(5).save(tmp_path / "n.json")
    cli("eval", tmp_path / "n.json", "--at", DATA / "points/modular5.json", "--seed", 7)
    assert seeds == [7]


def test_a_scan_refuses_an_event_that_it_cannot_pick(tmp_path):
    scan = {"command": "amplitude", "legs": 5, "theory": "biadjoint", "output": "rows.csv"}
    for source, message in (
        ({"count": 2}, "event does not go with"),
        ({"points": str(EVENTS)}, "no event 999"),
    ):
        status, _, err = cli("run", write_job(tmp_path, scan | source | {"event": 999}))
        assert status == 2 and message in err
