import json

import pytest

from chyff.theories import THEORIES
from tests.helpers import DATA, cli

VALUES, BEYOND, OUTLOOK = (
    json.loads((DATA / f"{name}.json").read_text()) for name in ("values", "beyond", "outlook")
)


def by_each_method(entry):
    kind, legs, name, *_ = command = entry["command"]
    both = "--at" in command and (kind == "numerator" or (kind == "amplitude" and THEORIES[name].currents))
    for flags in [["--method", "duality"], ["--method", "recursion"]] if both else [[]]:
        marks = [pytest.mark.slow] if legs == "10" and "recursion" not in flags else []
        yield pytest.param(command + flags, entry["value"], marks=marks, id=" ".join(command + flags))


def at_many_legs(entry):
    command = entry["command"]
    if command[-1].startswith("points/modular"):
        marks = [pytest.mark.slow] if command[1] == "13" else []
        yield pytest.param(command, entry["value"], marks=marks, id=" ".join(command))


CASES = [case for entry in VALUES for case in by_each_method(entry)]
CASES += [case for entry in BEYOND for case in at_many_legs(entry)]


@pytest.mark.parametrize(("command", "value"), CASES)
def test_command_prints_the_reference_value(command, value, monkeypatch):
    monkeypatch.chdir(DATA)
    status, out, err = cli(*command)
    assert (status, err) == (0, "")
    assert (json.loads(out) if isinstance(value, list) else out) == (
        value if isinstance(value, list) else f"{value}\n"
    )


def outlook_cases():
    for entry in OUTLOOK:
        marks = [pytest.mark.slow] if entry["command"][:2] == ["integral", "13"] else []
        yield pytest.param(entry, marks=marks, id=" ".join(entry["command"]))


@pytest.mark.parametrize("entry", list(outlook_cases()))
def test_the_paper_s_open_problems(entry, monkeypatch):
    monkeypatch.chdir(DATA)
    status, out, _ = cli(*entry["command"])
    assert status == 0
    if "value" in entry:
        assert out == f"{entry['value']}\n"
    elif "terms" in entry:
        assert dict(map(str.split, out.splitlines())) == entry["terms"]
    elif "number" in entry:
        assert complex(out) == pytest.approx(float(entry["number"]), rel=1e-9, abs=0)
    else:
        assert abs(complex(out)) == pytest.approx(float(entry["modulus"]), rel=1e-9, abs=0)
