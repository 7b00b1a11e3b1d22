"""Run every reference command with the chyff that is installed, in the folder of the reference data."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from chyff.cli import main


def is_right(text, entry, tolerance):
    if "modulus" in entry:
        return abs(abs(complex(text)) / float(entry["modulus"]) - 1) < tolerance
    if "number" in entry:
        return abs(complex(text) / float(entry["number"]) - 1) < tolerance
    if "terms" in entry:
        return dict(map(str.split, text.splitlines())) == entry["terms"]
    return entry["value"] == (text if isinstance(entry["value"], str) else json.loads(text))


count = wrong = 0
# Some points of beyond.json have only seven digits. The tests are stricter with the others.
for name, tolerance in {"values.json": 0, "beyond.json": 1e-4, "outlook.json": 1e-9}.items():
    for entry in json.loads(Path(name).read_text()):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), suppress(SystemExit):
            main(entry["command"])
        count += 1
        if not ((text := out.getvalue().strip()) and is_right(text, entry, tolerance)):
            wrong += 1
            print("wrong:", *entry["command"], text, err.getvalue())
print(f"{count - wrong} of {count} reference values are right")
sys.exit(bool(wrong))
