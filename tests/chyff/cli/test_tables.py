"""`numerator --all`, which writes its values as they come."""

import json

import numpy as np
import pytest

import chyff
from chyff.results.storage import as_strings, value_to_json
from chyff.subjects.subject import Subject
from tests.helpers import DATA, cli


@pytest.mark.parametrize("name", ["modular7", "rational6", "rational4"])
def test_each_format_has_the_bytes_of_a_whole_table(name, tmp_path, monkeypatch):
    monkeypatch.setattr("chyff.cli.tables._VALUES_AT_ONCE", 4)
    point = chyff.as_point(path := DATA / f"points/{name}.json")
    table = as_strings(chyff.all_numerators(point.legs, at=point, method="duality"))
    command = ["numerator", point.legs, "--at", path, "--all", "--method", "recursion"]
    assert cli(*command) == (0, "".join(f"{order} {value}\n" for order, value in table.items()), "")
    assert cli(*command, "--format", "json") == (0, json.dumps(table) + "\n", "")
    assert cli(*command, "-o", tmp_path / "n") == (0, "", "")
    assert (tmp_path / "n").read_text() == value_to_json(Subject("numerator", point.legs), point, table)


def test_npy_holds_the_array(tmp_path):
    point = DATA / "points/modular7.json"
    assert cli("numerator", 7, "--at", point, "--all", "--format", "npy", "-o", tmp_path / "n") == (0, "", "")
    array = np.load(tmp_path / "n")
    assert array.dtype == np.uint64
    assert array.tolist() == list(chyff.all_numerators(7, at=point, method="duality").values())
