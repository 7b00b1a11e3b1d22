"""Whole commands, against the time that Python takes to import FLINT and NumPy."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import chyff
from benchmarks.measure import PRIME, best, once, ratio, seconds, table


def run(arguments: Sequence[str], cache: str) -> None:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL, check=True)


def main(argv: Sequence[str] | None = None) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        point = Path(folder) / "point.json"
        chyff.point(9, prime=PRIME).save(point)
        baseline = best(partial(run, ["-c", "import flint, numpy"], folder)).wall
        for index, command in enumerate(
            ["--help", "numerator 5", "numerator 6", "amplitude 9 yang-mills --at POINT"]
        ):
            words = [str(point) if word == "POINT" else word for word in command.split()]
            job = partial(run, ["-m", "chyff", *words], f"{folder}/{index}")
            first, later = once(job).wall, best(job, budget=3, repeats=10).wall
            rows.append(
                [
                    f"`chyff {command}`",
                    seconds(first),
                    ratio(first, baseline),
                    seconds(later),
                    ratio(later, baseline),
                ]
            )
    print(f'The ratios are to `python -c "import flint, numpy"` ({seconds(baseline)}).', end=" ")
    print("A first run starts with no compiled kernels.\n")
    print(table(["command", "first run", "ratio", "later runs", "ratio"], rows))


if __name__ == "__main__":
    main()
