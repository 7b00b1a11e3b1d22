"""Probes, time and memory of `reconstruct` beside FireFly's, and its scaling.

    python -m benchmarks.reconstruction [--firefly PATH] [--only NAME ...] [--file PATH ...]

Each reconstruction runs on one thread in a process of its own. Times are CPU seconds; ours include expanding
the result, and the start of Python is shown apart. Memory is the peak of the whole process. FireFly runs as
its own `ff_insert` program, with and without its factor scan, and the better figure stands in each column.
A --file is an expression of your own, such as a two-loop amplitude, to be reconstructed and taken apart.
"""

import argparse
import ast
import json
import math
import operator
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import reconstruct
from benchmarks.measure import progress, ratio, seconds, table

ROOT = Path(__file__).parents[1]
OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
# How many times faster than FireFly we mean to be.
SPEED_TARGETS = {"f2": 2, "f3": 2, "b8": 10}


@dataclass(frozen=True)
class Run:
    probes: int
    seconds: float
    process_seconds: float
    megabytes: float


def functions() -> list[dict[str, Any]]:
    return json.loads((ROOT / "tests" / "data" / "functions.json").read_text())


def as_box(formula: str) -> Callable[..., Any]:
    """A function of z1, z2, … from a formula with + - * / ^."""
    tree = ast.parse(formula.replace("^", "**"), mode="eval").body

    def value(node: ast.expr, z: Sequence[Any]) -> Any:
        if isinstance(node, ast.BinOp):
            return OPERATORS[type(node.op)](value(node.left, z), value(node.right, z))
        if isinstance(node, ast.Name):
            return z[int(node.id[1:]) - 1]
        return ast.literal_eval(node)

    return lambda *z: value(tree, z)


def names(count: int) -> list[str]:
    return [f"z{i + 1}" for i in range(count)]


def timed(box: Callable[..., Any], variables: int) -> tuple[int, int, float]:
    """Probes, terms and seconds."""
    rational_function = reconstruct.rational_function  # which is imported on first use
    start = time.process_time()
    result = rational_function(box, names(variables))
    terms = len(result.numerator) + len(result.denominator)
    return result.probes, terms, time.process_time() - start


def spawn(command: Sequence[str], directory: Path) -> tuple[str, float, float]:
    """The output, CPU seconds and peak megabytes of a program."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as log:
        with subprocess.Popen(command, cwd=directory, env=environment, stdout=log, stderr=log) as process:
            peak = 0.0
            # A child's own record of its peak starts at its parent's size, so Linux is asked while it runs.
            while not (finished := os.wait4(process.pid, os.WNOHANG))[0]:
                time.sleep(0.002)
                peak = max(peak, peak_megabytes(process.pid))
        log.seek(0)
        text, (_, status, usage) = log.read(), finished
    if status:
        raise RuntimeError(f"{command[0]} failed:\n{text[-2000:]}")
    return text, usage.ru_utime + usage.ru_stime, peak or math.nan


def peak_megabytes(pid: int) -> float:
    try:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return 0.0
    return int(found[1]) / 1024 if found else 0.0


def run_ours(entry: dict[str, Any]) -> Run:
    output, total, megabytes = spawn(
        [sys.executable, "-m", "benchmarks.reconstruction", "--child", entry["name"]], ROOT
    )
    probes, terms, cpu = json.loads(output)
    if terms != entry["expanded_terms"]:
        raise RuntimeError(f"{entry['name']} came out with {terms} terms, not {entry['expanded_terms']}")
    return Run(probes, cpu, total, megabytes)


def run_firefly(program: Path, entry: dict[str, Any]) -> Run:
    """FireFly's own `ff_insert`, with and without its factor scan; the better of the two in each column."""
    runs = []
    for options in ([], ["--nofactorscan"]):
        with tempfile.TemporaryDirectory() as name:
            directory = Path(name)
            (directory / "config").mkdir()
            (directory / "replacements").mkdir()
            (directory / "config" / "vars").write_text("\n".join(names(entry["variables"])) + "\n")
            (directory / "config" / "functions").write_text("F\n")
            (directory / "in.m").write_text(f"F[1]*({entry['function']})\n")
            output, cpu, megabytes = spawn([str(program), *options, "in.m"], directory)
        probes = re.findall(r"Completed reconstruction in \S+ s \| (\d+) probes", output)
        runs.append((int(probes[-1]), cpu, cpu, megabytes))
    return Run(*map(min, *runs))


def compare(entries: list[dict[str, Any]], program: Path | None) -> bool:
    print(
        "CPU time on one core, all primes and checks counted. Our first time leaves out starting Python.",
        end=" ",
    )
    print(
        "FireFly ran in the same run.\n"
        if program
        else "FireFly was skipped: its figures are recorded ones.\n"
    )
    rows, met = [], True
    for entry in entries:
        progress(entry["name"])
        ours = run_ours(entry)
        row = [
            f"{entry['target_probes']:,}",
            f"{ours.probes:,}",
            seconds(ours.seconds),
            seconds(ours.process_seconds),
        ]
        row.append(f"{ours.megabytes:.0f} MB")
        missed = ours.probes > entry["target_probes"]
        if program:
            theirs = run_firefly(program, entry)
            missed |= theirs.seconds < ours.seconds * SPEED_TARGETS.get(entry["name"], 0)
            row += [
                f"{theirs.probes:,}",
                seconds(theirs.seconds),
                f"{theirs.megabytes:.0f} MB",
                ratio(theirs.seconds, ours.seconds),
            ]
        else:
            row += [f"{entry['firefly_probes']:,}", seconds(entry["firefly_seconds"]), "", ""]
        rows.append([entry["name"], *row])
        if missed:
            progress(f"{entry['name']} misses its target")
        met &= not missed
    header = ["function", "target", "probes", "time", "with start", "memory"]
    print(table([*header, "FireFly: probes", "time", "memory", "gain"], rows))
    return met


def sparse_formula(terms: int) -> str:
    """A product of three sparse polynomials, which has many terms but is cheap to evaluate."""
    rng = random.Random(terms)
    factors = [
        "+".join(
            f"{k + 1}*z{i}^{rng.randrange(60)}*z{i + 1}^{rng.randrange(60)}"
            for k in range(round(terms ** (1 / 3)))
        )
        for i in (1, 3, 5)
    ]
    return "(1+(" + ")*(".join(factors) + "))/(1+z1*z2+z3^2)"


def scaling() -> None:
    families = {
        "dense": (5, [f"((1+z1+z2+z3+z4+z5)^{d}+2*z1)/(z4-z2+(z1*z2*z3*z4*z5)^2)" for d in (10, 15, 19)]),
        "sparse": (6, [sparse_formula(terms) for terms in (512, 1728, 5832)]),
    }
    rows = []
    for family, (variables, formulas) in families.items():
        runs = [timed(as_box(formula), variables) for formula in formulas]
        exponent = math.log(runs[-1][2] / runs[0][2]) / math.log(runs[-1][1] / runs[0][1])
        columns = [f"{terms:,} terms, {probes:,} probes, {seconds(cpu)}" for probes, terms, cpu in runs]
        rows.append([family, *columns, f"terms^{exponent:.2f}"])
    print("\n" + table(["family", "small", "medium", "large", "time grows as"], rows))


def find_firefly(path: Path) -> Path | None:
    places = [path, path / "ff_insert", path / "build" / "ff_insert", path / "bin" / "ff_insert"]
    return next((place.absolute() for place in places if place.is_file() and os.access(place, os.X_OK)), None)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 1 if a target is missed."""
    entries = {entry["name"]: entry for entry in functions()}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--firefly", type=Path, help="FireFly's ff_insert program, or the folder it was built in"
    )
    parser.add_argument("--only", nargs="+", choices=list(entries), help="these functions, and nothing else")
    parser.add_argument(
        "--file", nargs="+", type=Path, metavar="PATH", help="expressions for --apart, as well"
    )
    parser.add_argument("--child", choices=list(entries), help=argparse.SUPPRESS)
    arguments = parser.parse_args(argv)
    if arguments.child:
        entry = entries[arguments.child]
        print(json.dumps(timed(as_box(entry["function"]), entry["variables"])))
        return 0
    program = arguments.firefly and find_firefly(arguments.firefly)
    if arguments.firefly and not program:
        parser.error(f"no ff_insert program at {arguments.firefly}")
    met = compare([entries[name] for name in arguments.only or entries], program)
    if not arguments.only:
        scaling()
    if arguments.file:
        # The children of this module are measured, and must not load the command.
        from benchmarks.short_answers import partial_fractions_of

        print()
        partial_fractions_of(arguments.file)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
