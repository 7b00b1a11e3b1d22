"""The help shows every flag, and an example of each command that works."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import chyff
from chyff.cli.commands import app
from tests.helpers import analytic_numerator, cli

COMMANDS = get_command(app).commands
EVENTS = Path(chyff.__file__).parents[1] / "examples/three_jets.lhe"


def test_every_command_has_a_topic():
    shown = cli("--help")[1]
    assert all(f"\n  {name} " in shown for name in COMMANDS)
    assert "Commands:" not in shown


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_shown_once(name):
    shown = cli(name, "--help")[1]
    for flag in (p.opts[0] for p in COMMANDS[name].params if p.param_type_name == "option"):
        assert len(re.findall(rf"^  (?:-\w, )?{flag}(?:[ ,]|$)", shown, re.MULTILINE)) == 1, flag


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_work(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shown = cli(name, "--help")[1]
    examples = re.findall(rf"^  chyff ({name} .*)", shown, re.MULTILINE)
    assert examples
    shutil.copy(EVENTS, "events.lhe")
    analytic_numerator(6).save("n6.json")
    Path("mine.txt").write_text(str(analytic_numerator(5 if name == "check" else 6)), encoding="utf-8")
    Path("job.toml").write_text("[[task]]" + shown.partition("[[task]]")[2].partition("\n\n")[0])
    Path("points.jsonl").write_text(chyff.point(7).to_json().replace("\n", "") + "\n")
    for words in map(shlex.split, examples):
        legs = int(words[1]) if words[1].isdigit() else 6
        point = chyff.point(legs, loop="--loop" in words, spinors=name == "square")
        Path("point.json").write_text(point.to_json())
        status, _, errors = cli(*words)
        assert status == 0, errors
