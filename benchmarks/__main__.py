"""Run the benchmarks that docs/performance.md names, print their tables, and renew the figures of that page.

A section of the page is <!-- module arguments --> … <!-- end -->. Each table in it is a choice of rows and
columns from a table that the module prints. Its cells are renewed, and the text around it stays.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path

from benchmarks.measure import progress
from chyff.files import write_atomically

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "performance.md"
PEERS = {"reconstruction": ["firefly", "file"], "jobs": ["files", "firefly", "ratracer"]}
SECTION = re.compile(r"(<!-- (?!end )(\w+)([^>]*) -->\n)(.*?)(<!-- end -->)", re.DOTALL)
TABLE = re.compile(r"^\|.*(?:\n\|.*)*", re.MULTILINE)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    packages = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "numpy", "numba"))
    return (
        f"{model[1] if model else platform.machine()}{' with AVX-512' if 'avx512f' in text else ''}, "
        f"{os.cpu_count()} cores; Python {platform.python_version()}, {packages}.\n"
    )


def cells(table: str) -> list[list[str]]:
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in table.splitlines()]


def chosen(kept: list[list[str]], printed: list[list[str]]) -> list[list[str]] | None:
    """The rows and columns of a printed table that the kept one has, or None if it lacks any of them."""
    columns = [-1]
    for heading in kept[0]:
        if heading not in printed[0][columns[-1] + 1 :]:
            return None
        columns.append(printed[0].index(heading, columns[-1] + 1))
    rows = [[row[column] for column in columns[1:]] for row in printed[2:] if len(row) > columns[-1]]
    renewed = kept[:2]
    for old in kept[2:]:
        # A row is known by as many of its first cells as tell it from the others.
        matches = ([row for row in rows if row[:width] == old[:width]] for width in range(1, len(old)))
        new = next((found[0] for found in matches if len(found) == 1), None)
        if new is None or any(before and not after for before, after in zip(old, new, strict=True)):
            return None
        renewed.append(new)
    return renewed


def renewed_table(output: str, kept: re.Match[str]) -> str:
    for printed in TABLE.findall(output):
        if rows := chosen(cells(kept[0]), cells(printed)):
            return "\n".join(f"| {' | '.join(row)} |" for row in rows)
    progress(f"This table was not measured in full, and keeps its old figures:\n{kept[0]}")
    return kept[0]


def main() -> None:
    sections = list(SECTION.finditer(PAGE.read_text(encoding="utf-8")))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sorted({section[2] for section in sections}))
    parser.add_argument("--firefly", metavar="PATH", help="a built FireFly")
    parser.add_argument("--ratracer", metavar="PATH", help="a built ratracer")
    parser.add_argument("--files", metavar="PATH", help="a folder of large expressions, one in each *.txt")
    parser.add_argument("--file", metavar="PATH", help="a large expression, for its partial fractions")
    options = vars(parser.parse_args())

    failed = []
    for section in sections:
        opening, name, arguments, body, closing = section.groups()
        if name == "machine":
            output = body = machine()
        elif options["only"] is None or name in options["only"]:
            progress(f"== {name}")
            peers = [f"--{peer}={options[peer]}" for peer in PEERS.get(name, []) if options[peer]]
            command = [sys.executable, "-m", f"benchmarks.{name}", *arguments.split(), *peers]
            done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8", check=False)
            output = done.stdout
            # A benchmark that misses a target fails too, but it has printed its figures.
            if done.returncode:
                failed.append(name)
            body = TABLE.sub(partial(renewed_table, output), body)
        else:
            continue
        print(output, flush=True)
        page = PAGE.read_text(encoding="utf-8")
        write_atomically(PAGE, page.replace(section[0], opening + body + closing))
    if failed:
        raise SystemExit(f"these benchmarks failed, or missed a target: {', '.join(failed)}")


if __name__ == "__main__":
    main()
