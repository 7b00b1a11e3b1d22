"""The cost of short answers: partial fractions, factored lists and sums of integrals.

    python -m benchmarks.short_answers [--seeds N]

Each kind is run at one size and at ten times that, by the command in a fresh process, and the slowest seed
counts. Times leave out the start of Python, and memory is the peak of the whole process.
"""

import argparse
import random
import re
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import reconstruct
from benchmarks.measure import Outcome, fresh, memory, ratio, require, seconds, table
from reconstruct.command.job import main as command
from reconstruct.expressions.compiler import Compiler
from reconstruct.expressions.objects import finished
from reconstruct.shapes import Shape

PRIME = 2**61 - 1
INPUTS = Path(__file__).parents[1] / "tests" / "data" / "inputs"
# The most time, as a multiple of the plain job's, for our inputs and for a file; and the most bytes.
TARGET, FILE_TARGET, MOST_MEMORY = 5, 10, 2e9
HEADER = ["job", "plain job", "time", "plain", "of the target", "memory", "of the target"]


def fractions(count: int) -> list[str]:
    """Squares of different linear forms in four variables."""
    rng = random.Random(0)
    forms: dict[str, None] = {}
    while len(forms) < count:
        terms = [f"{rng.choice([-2, -1, 1, 2]):+}*{name}" for name in sorted(rng.sample("abce", 3))]
        forms[f"{''.join(terms)}{rng.randint(-2, 2):+}"] = None
    return [f"{k}/({form})^2" for k, form in enumerate(forms, 1)]


def factored_list(count: int, poles: int) -> str:
    """Polynomials in z, each over the product of z - r for many variables r."""
    rng = random.Random(0)
    below = "*".join(f"(z-r{k})" for k in range(poles))
    return listed(
        [f"({'+'.join(f'{rng.randint(1, 9)}*z^{k}' for k in range(9))})/({below})" for _ in range(count)]
    )


def coefficients(count: int) -> list[str]:
    """Short fractions in d, s and t, as they stand in front of master integrals."""
    rng = random.Random(0)
    factors = [
        *(f"d-{k}" for k in range(3, 7)),
        "2*d-9",
        "3*d-8",
        "3*d-10",
        "s",
        "s+t",
        "s-1",
        "t-4",
        "s+t-1",
    ]

    def term() -> str:
        return f"{rng.randint(1, 99)}*" + "*".join(f"{name}^{rng.randint(0, 2)}" for name in "dst")

    return [
        f"({'+'.join(term() for _ in range(6))})/(({')*('.join(rng.sample(factors, 4))}))"
        for _ in range(count)
    ]


def listed(items: list[str]) -> str:
    return "{" + ",\n".join(items) + "}"


def slowest(text: str, flags: list[str], seeds: int, expected: str | None = None) -> Outcome:
    """The slowest of the runs, each of which must equal what is expected: by default, the text."""
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.txt"), Path(folder, "out.json")
        source.write_text(text)
        for seed in range(seeds):
            outcome = fresh(command, [str(source), "-o", str(result), "--seed", str(seed), *flags])
            assert outcome is not None
            require(outcome.value == 0 and agrees(result, expected or text, seed), text[:40])
            outcomes.append(outcome)
    return max(outcomes, key=lambda outcome: outcome.wall)


def agrees(result: Path, text: str, seed: int) -> bool:
    """At a fresh point, with the text run modulo a prime and the results evaluated over Q."""
    found = reconstruct.load(result)
    results: list[Any] = list(found.values()) if isinstance(found, dict) else Shape.of(found)[1]
    rng, compiler = random.Random(seed), Compiler(results[0].variables)
    point = [rng.getrandbits(50) for _ in compiler.variables]
    tape = finished(compiler.read(text), compiler)[0]
    values = tape.all_values(point, PRIME)
    assert values is not None
    exact: list[Fraction] = [function(*point) for function in results]
    return all(
        (value.numerator - values[output] * value.denominator) % PRIME == 0
        for value, output in zip(exact, tape.outputs.tolist(), strict=True)
    )


def row(name: str, ours: Outcome, plain_name: str, plain: Outcome, target: int) -> list[str]:
    return [
        name,
        plain_name,
        seconds(ours.wall),
        seconds(plain.wall),
        ratio(ours.wall, target * plain.wall),
        memory(ours.peak),
        ratio(ours.peak, MOST_MEMORY),
    ]


def partial_fractions_of(paths: list[Path]) -> None:
    """Of expressions of the user's own, beside their reconstruction alone."""
    rows = []
    for path in paths:
        ours, plain = slowest(path.read_text(), ["--apart"], 1), slowest(path.read_text(), [], 1)
        rows.append(row(f"--apart, {path.name}", ours, "without --apart", plain, FILE_TARGET))
    print_rows(rows, FILE_TARGET)


def print_rows(rows: list[list[str]], target: int) -> None:
    print(
        f"The targets are {target}× the time of the plain job, and {memory(MOST_MEMORY)}. "
        "A ratio below 1 meets its target.\n"
    )
    print(table(HEADER, rows, left=2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3, metavar="N")
    seeds, rows = parser.parse_args().seeds, []
    for terms in (INPUTS / "short-fractions.txt").read_text().split(" + "), fractions(140):
        ours, plain = slowest(" + ".join(terms), ["--apart"], seeds), slowest(listed(terms), [], 1)
        rows.append(row(f"--apart, {len(terms)} fractions", ours, "its terms as a list", plain, TARGET))
    for count, text in (30, (INPUTS / "factored-list.txt").read_text()), (300, factored_list(300, 30)):
        ours, plain = slowest(text, [], seeds), slowest(factored_list(count, 70), [], 1)
        rows.append(row(f"{count} fractions in 31 variables", ours, "in 71 variables", plain, TARGET))
    for terms in re.findall(r"\]\*(.*)", (INPUTS / "sum-of-masters.txt").read_text()), coefficients(1000):
        text = " + ".join(f"M[{k}]*{term}" for k, term in enumerate(terms))
        ours, plain = slowest(text, ["--collect", "M"], seeds, listed(terms)), slowest(listed(terms), [], 1)
        rows.append(row(f"--collect, {len(terms):,} integrals", ours, "its coefficients", plain, TARGET))
    print_rows(rows, TARGET)


if __name__ == "__main__":
    main()
