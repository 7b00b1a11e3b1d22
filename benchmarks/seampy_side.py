# mypy: ignore-errors
"""One gluon amplitude by seampy, for peers.py: spinors as JSON on stdin, the value and times on stdout.

It runs under seampy's own interpreter, which for the PyPI release is Python 2.7: hence the old syntax.
"""

import json
import platform
import sys
from timeit import default_timer


def main():
    import lips
    import mpmath
    import numpy
    import seampy

    job = json.load(sys.stdin)
    particles = lips.Particles(len(job["helicities"]), seed=1)
    for leg in range(len(particles)):
        angle, square = (numpy.array(list(map(mpmath.mpc, job[key][leg]))) for key in ("angles", "squares"))
        particles[leg + 1].r_sp_d, particles[leg + 1].l_sp_d = angle, square
    amplitude = seampy.NumericalAmplitude("YM", helconf=str(job["helicities"]))
    solve, solved = amplitude.solve_se, []

    def timed_solve(point):
        solutions = solve(point)
        solved.append(default_timer())
        return solutions

    amplitude.solve_se = timed_solve
    start = default_timer()
    value = amplitude(particles)
    end = default_timer()
    answer = {
        "real": str(value.real),
        "imaginary": str(value.imag),
        "seconds": end - start,
        "solving": solved[0] - start,
        "digits": mpmath.mp.dps,
        "backend": mpmath.libmp.BACKEND,
        "python": platform.python_version(),
    }
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
