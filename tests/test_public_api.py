"""What users see of both packages: names, docstrings and annotations."""

import doctest
import inspect
import re
import typing
from importlib import import_module
from pkgutil import resolve_name

import pytest

from tests import typed_user
from tests.helpers import DATA

PUBLIC = {
    f"{package}.{name}": getattr(import_module(package), name)
    for package in ("chyff", "reconstruct")
    for name in import_module(package).__all__
}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
CLASSES = [name for name, thing in PUBLIC.items() if inspect.isclass(thing)]


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_help_has_an_example(name):
    assert doctest.DocTestParser().get_examples(PUBLIC[name].__doc__ or "")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_function_returns_any(name):
    for variant in [PUBLIC[name], *typing.get_overloads(PUBLIC[name])]:
        assert "Any" not in str(variant.__annotations__["return"]).removeprefix("typing.").split(" | ")


def test_the_typed_script_runs(capsys):
    typed_user.main()
    assert capsys.readouterr() == ("", "")


def test_each_name_of_a_class_serves_one_type():
    sources = [
        path for package in ("chyff", "reconstruct") for path in (DATA.parents[1] / package).rglob("*.py")
    ]
    names = [
        name for path in sources for name in re.findall(r"^class ([A-Z]\w*)", path.read_text("utf-8"), re.M)
    ]
    assert len(names) > 100
    # Formulas and integrands each have their sums and products.
    assert {name for name in names if names.count(name) > 1} <= {"Sum", "Product"}


@pytest.mark.parametrize(
    "name",
    [
        *(
            f"chyff.{name}"
            for name in [
                "algebra",
                "analytic",
                "api",
                "batch",
                "checks",
                "cli",
                "duality",
                "engine",
                "formula",
            ]
        ),
        *(
            f"chyff.{name}"
            for name in ["integrands", "kinematics", "local", "numerators", "results", "verification"]
        ),
        "chyff.errors.InputError",
        "chyff.verification.verify",
        "chyff.api.numerator",
        *(f"reconstruct.field.modular.{name}" for name in ("cached_njit", "fma", "multiply", "reduce")),
    ],
)
def test_what_the_first_manual_names_is_where_it_was(name):
    assert resolve_name(name)
