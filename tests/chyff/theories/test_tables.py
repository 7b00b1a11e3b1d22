"""A theory or a form that is added to its table, and nowhere else, works by every route."""

import json
from dataclasses import replace

import numpy as np
import pytest

import chyff
from chyff.engine.plan import plan
from chyff.engine.run import Run
from chyff.engine.values import route_of
from chyff.lines import LINES
from chyff.numerators import FORMS
from chyff.subjects.commands import ask
from chyff.theories import THEORIES
from tests.chyff.batch.support import write_job
from tests.helpers import DATA, PRIME, cli

JETS = DATA / "inputs/forward-jets.txt"
READING = {"metric": "+---", "helicities": "++--++"}


@pytest.fixture(params=["yang-mills", "gravity", "nlsm", "biadjoint"])
def theory(request, monkeypatch):
    monkeypatch.setitem(THEORIES, "copy", replace(THEORIES[request.param], name="copy"))
    return request.param


@pytest.fixture(params=["local", "symmetric", "heavy"])
def form(request, monkeypatch):
    monkeypatch.setitem(FORMS, "copy", replace(FORMS[request.param], name="copy"))
    return request.param


def scanned(folder, **task):
    assert chyff.run_job(write_job(folder, {"output": "rows.jsonl", "prime": PRIME, **task}))[0]
    return [json.loads(line)["value"] for line in (folder / "rows.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("method", ["recursion", "duality"])
def test_a_theory_at_an_exact_point(theory, method):
    point = chyff.point(6, seed=1)
    assert chyff.amplitude(6, "copy", at=point, method=method) == chyff.amplitude(6, theory, at=point) != 0


def test_a_theory_in_the_kernels(theory):
    point = chyff.point(10, prime=PRIME)
    chosen = replace(plan(ask("amplitude", 10, "copy").quantity, "recursion", point), compiled=True)
    [value] = route_of(chosen).probe(point.kinematics(), Run().progress)
    assert value == chyff.amplitude(10, theory, at=point) != 0


def test_a_theory_in_a_scan(theory, tmp_path, monkeypatch):
    monkeypatch.setattr("chyff.engine.plan._loading", lambda kernels: 0)
    values = scanned(tmp_path, command="amplitude", legs=6, theory="copy", count=100)
    for seed in (0, 99):
        assert int(values[seed]) == chyff.amplitude(6, theory, at=chyff.point(6, prime=PRIME, seed=seed))


def test_a_theory_at_rounded_momenta(theory):
    value = chyff.amplitude(6, "copy", at=JETS, **READING)
    assert value == chyff.amplitude(6, theory, at=JETS, **READING) != 0
    momenta = np.tile(np.loadtxt(JETS), (200, 1, 1))
    assert chyff.amplitudes(6, "copy", momenta, "++--++") == pytest.approx([value] * 200, rel=1e-5)


def test_a_theory_as_a_formula_and_a_command(theory, tmp_path):
    assert cli("amplitude", 4, "copy", "-o", tmp_path / "a.json") == (0, "", "")
    result = chyff.load(tmp_path / "a.json")
    assert result.formulas == chyff.amplitude(4, theory).formulas
    assert "copy" in str(result.subject) and chyff.verify(result)
    at = "--at", DATA / "points/rational6.json"
    assert cli("amplitude", 6, "copy", *at) == cli("amplitude", 6, theory, *at)
    assert "copy" in cli("amplitude", "--help")[1]
    assert "copy" in cli("amplitude", 4, "qcd")[2]


def test_a_theory_keeps_its_masses_and_numerators(monkeypatch, tmp_path):
    monkeypatch.setitem(THEORIES, "copy", replace(THEORIES["yang-mills"], name="copy"))
    point = chyff.point(5, mass=3)
    for choice in ({"pair": "scalar"}, {"heavy": True}):
        assert chyff.amplitude(5, "copy", at=point, **choice) == chyff.amplitude(
            5, "yang-mills", at=point, **choice
        )
    for choice in ({}, {"form": "local"}, {"pair": "scalar"}):
        chyff.numerator(5, theory="copy", **choice).save(tmp_path / "n.json")
        result = chyff.load(tmp_path / "n.json")
        assert result.evaluate(point) == chyff.numerator(5, at=point, **choice)
        assert result.subject.theory.name == "copy" and chyff.verify(result)
    assert chyff.check_numerator(4, chyff.numerator(4), "copy")


def test_a_form_by_every_route(form, tmp_path):
    for point, reading in ((chyff.point(6), {}), (chyff.point(6, prime=PRIME), {}), (JETS, READING)):
        value = chyff.numerator(6, form="copy", at=point, **reading)
        assert value == chyff.numerator(6, form=form, at=point, **reading) != 0
    table = chyff.all_numerators(5, form=form, at=chyff.point(5, prime=PRIME))
    [row] = scanned(tmp_path, command="numerator", legs=5, form="copy", all=True, count=1)
    assert list(map(int, row.values())) == list(table.values())
    assert cli("numerator", 5, "--form", "copy", "-o", tmp_path / "n.json") == (0, "", "")
    result = chyff.load(tmp_path / "n.json")
    assert result.formulas == chyff.numerator(5, form=form).formulas
    assert result.subject.form == "copy" and chyff.verify(result)
    assert "copy" in cli("numerator", "--help")[1]
    assert "copy" in cli("numerator", 5, "--form", "other")[2]


@pytest.mark.parametrize("name", ["pfaffian", "master"])
def test_a_formula_of_the_minimal_basis(name, monkeypatch):
    monkeypatch.setitem(FORMS, "copy", replace(FORMS[name], name="copy"))
    assert chyff.numerator(5, form="copy") == chyff.numerator(5, form=name)
    assert chyff.numerator(5, form="copy", method="duality") == chyff.numerator(5, form=name)


def test_the_help_lists_the_tables():
    amplitude, numerator = (cli(command, "--help")[1] for command in ("amplitude", "numerator"))
    assert all(name in amplitude for name in (*THEORIES, *LINES))
    assert all(name in numerator for name in (*FORMS, *LINES, "nlsm"))
    assert not any("s}" in cli(command, "--help")[1] for command in ("integral", "eval", "check", "point"))
