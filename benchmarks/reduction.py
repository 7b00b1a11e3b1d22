"""Reducing the two-loop double box: the time and memory of `--solve`, beside a release and when resumed.

    python -m benchmarks.reduction [--release FOLDER]

FOLDER is a checkout of an earlier release, such as 6152e07, which solves the smaller system too. The wanted
integrals have all seven propagators and up to three powers of numerators. Each job is a whole process, and
times are CPU seconds. Both systems reduce them fully, so all jobs must print the same table.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import double_box
from benchmarks.measure import memory, progress, ratio, require, seconds, table
from benchmarks.reconstruction import ROOT, spawn

# The dots and numerators of the seeds. The first system only compiles the kernels.
SEEDS = [(1, 2), (1, 4), (3, 3)]
SPEED_TARGET = 2


def write_system(path: Path, dots: int, numerators: int) -> int:
    """The number of its equations."""
    with path.open("w") as file:
        return len([file.write(equation) for equation in double_box.identities(dots, numerators)])


def solved(checkout: Path, path: Path, numerators: int, *flags: str) -> tuple[str, float, float]:
    """The table, the seconds and the peak megabytes."""
    seeds = double_box.seeds(0, min(numerators, 3))
    wanted = ",".join(double_box.name(a) for a in seeds if min(a[: double_box.LINES]) > 0)
    output = path.with_suffix(".txt")
    command = [
        sys.executable,
        "-m",
        "reconstruct",
        str(path),
        "--solve",
        "--wanted",
        wanted,
        "-o",
        str(output),
    ]
    _, cpu, megabytes = spawn([*command, *flags], checkout)
    return output.read_text(), cpu, megabytes


def main() -> int:
    """Returns 1 if the target is missed."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--release", type=Path, metavar="FOLDER", help="a checkout of an earlier release")
    release = parser.parse_args().release
    rows, tables, met = [], set(), True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "system.kira")
        for place, (dots, numerators) in enumerate(SEEDS):
            progress(f"{(count := write_system(path, dots, numerators)):,} equations")
            if not place:
                for checkout in filter(None, [ROOT, release]):
                    solved(checkout, path, numerators)
                continue
            store = ["--store", str(Path(folder, f"store{place}"))]
            runs = [solved(ROOT, path, numerators, *store) for _ in range(2)]
            (_, ours, megabytes), (_, resumed, _) = runs
            row = [f"{count:,}", memory(path.stat().st_size), seconds(ours), memory(megabytes * 2**20)]
            row += [seconds(resumed), "", "", ""]
            if release and place == 1:
                runs.append(solved(release, path, numerators))
                _, theirs, megabytes = runs[-1]
                row[-3:] = seconds(theirs), memory(megabytes * 2**20), ratio(theirs, ours)
                met = theirs >= SPEED_TARGET * ours
            tables |= {text for text, _, _ in runs}
            rows.append(row)
    require(len(tables) == 1, "the double box")
    header = ["equations", "size", "time", "memory", "resumed", "release", "its memory", "gain"]
    print(f"The target is a gain of {SPEED_TARGET}×.\n\n" + table(header, rows, left=0))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
