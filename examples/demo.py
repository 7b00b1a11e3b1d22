"""`make demo`: formulas, a large integral, a large exact job, a collider event and a check."""

import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from chyff import integral

HIGHER_POLES = "PT(1,2,3,4)*PT(5,6,7,8)*PT(1,2,4,3,5,7,6,8)"
LARGE = "PT(1,2,3,4,5,6,7,8,9)*PT(10,11,12)*PT(1,2,3,4,6,5,7,8,9,10,12,11)*(z(3,7)*z(4,8)/(z(3,4)*z(7,8)))^2"

# Six gluons as a generator prints them: E, x, y, z in GeV, with the beams coming in.
EVENT = """\
P[1] =  2.60353331e+02  0.00000000e+00  0.00000000e+00  2.60353331e+02
P[2] =  9.90553825e+01  0.00000000e+00  0.00000000e+00 -9.90553825e+01
P[3] =  1.07286463e+02 -2.79103668e+01  9.16541220e+00  1.03186200e+02
P[4] =  7.69661020e+01  3.76365783e+01 -6.41685879e+01  1.97398368e+01
P[5] =  7.06610188e+01 -2.64939962e+01  2.53328530e+01 -6.04093892e+01
P[6] =  1.04495130e+02  1.67677847e+01  2.96703227e+01  9.87813016e+01
"""


def chyff(command: str, folder: str, show: bool = True) -> float:
    """Run a command as a user would, and give the seconds that it took."""
    if show:
        print(f"$ chyff {command}")
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "chyff", *shlex.split(command)],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=True,
    )
    # The lines of a formula's head explain its notation.
    print(
        end="".join(
            line for line in done.stdout.splitlines(keepends=True) if show and not line.startswith("#")
        )
    )
    return time.perf_counter() - start


with tempfile.TemporaryDirectory() as folder:
    print("== A formula: the four-gluon BCJ numerator, with s_ij = k_i.k_j")
    chyff("numerator 4", folder)

    print("\n== The paper's method: a formula from modular probes of reduction matrices", flush=True)
    print(f">>> chyff.integral(8, {HIGHER_POLES!r})")
    formula = integral(8, HIGHER_POLES)
    print(*(line for line in str(formula).splitlines() if not line.startswith("#")), sep="\n")
    print(f"reconstructed from {formula.probes:,} probes")

    print("\n== A large integral: twelve legs with higher poles, modulo a 50-bit prime", flush=True)
    chyff("point 12 --prime 1125899906842597 -o point.json", folder)
    job = f'integral 12 "{LARGE}" --at point.json'
    chyff(job, folder, show=False)  # the first run ever compiles the kernels
    print(f"vectors of 362,880 trees, in {chyff(job, folder):.1f} s, starting Python included")

    print("\n== A large exact job: every twelve-gluon numerator, at the same point", flush=True)
    job = "numerator 12 --at point.json --all --format npy -o all.npy"
    chyff(job, folder, show=False)
    seconds = chyff(job, folder)
    print(
        f"{len(np.load(Path(folder) / 'all.npy')):,} numerators in {seconds:.1f} s, starting Python included"
    )

    print("\n== A collider event, with rounded momenta")
    (Path(folder) / "event.txt").write_text(EVENT)
    chyff(
        "amplitude 6 yang-mills --at event.txt --helicities mmpmpp --metric=+--- --normalisation textbook",
        folder,
    )

    print("\n== The check: the six-gluon formula, against a recursion that shares no code with it")
    chyff("numerator 6 -o n6.json", folder)
    chyff("verify n6.json", folder)
