"""Jobs to be stopped half way, and resumed by a later release.

`python stores.py FOLDER` writes the store of each as SQL, and the SHA-256 of what each gives in the end.
"""

import contextlib
import hashlib
import json
import sqlite3
import sys
import tempfile
from pathlib import Path

import chyff
import reconstruct

SCAN = """
[[task]]
command = "amplitude"
legs = 9
theory = "yang-mills"
count = 20
seed = 4
prime = 2147483647
output = "rows.out"
"""
NUMERATORS = """
[[task]]
command = "numerator"
legs = 5
form = "local"
output = "local.out"

[[task]]
command = "numerator"
legs = 5
form = "symmetric"
graph = "[[1,2],[3,4]]"
count = 3
output = "graph.out"

[[task]]
command = "numerator"
legs = 5
form = "local"
pair = "scalar"
mass = 3
all = true
count = 3
output = "scalars.out"

[[task]]
command = "numerator"
legs = 5
form = "heavy"
mass = 3
count = 3
output = "heavy.out"

[[task]]
command = "amplitude"
legs = 5
theory = "gravity"
mass_squared = 2
count = 3
output = "vectors.out"

[[task]]
command = "numerator"
legs = 5
pair = "scalar"
method = "duality"
output = "formula.out"

[[task]]
command = "numerator"
legs = 5
pair = "vector"
output = "last.out"
"""


def job(text):
    def run(**options):
        Path("job.toml").write_text(text)
        assert all(chyff.run_job("job.toml", **options))
        return [path.read_text("utf-8") for path in sorted(Path().glob("*.out"))]

    return run


def at(legs, **options):
    return chyff.point(legs, seed=2, **options)


def value(formula):
    return formula.evaluate(at(formula.legs))


def box(x, y, z):
    return (3**70 * x * y + z**3 + 1) / (x**2 + y * z + 5)


JOBS = {
    "scan": job(SCAN),
    "job": job(NUMERATORS),
    "rational": lambda **options: chyff.amplitude(7, "gravity", at=at(7), **options),
    "massive": lambda **options: chyff.numerator(7, at=at(7, mass=3), pair="scalar", **options),
    "formula": lambda **options: value(chyff.numerator(5, method="duality", **options)),
    "integral": lambda **options: value(chyff.integral(5, "PT(1,2,3,4,5)*PT(1,2,3,4)*C(5)", **options)),
    "function": lambda **options: reconstruct.rational_function(box, ["x", "y", "z"], **options)(2, 3, 5),
}


def digest(answer):
    return hashlib.sha256(str(answer).encode()).hexdigest()


def stopped(run, entries):
    """Run until the store has been given so many entries, and then press Ctrl-C."""
    put, keys = reconstruct.Store.put, []

    def counted(store, key, data):
        if len(keys) == entries:
            raise KeyboardInterrupt
        keys.append(key)
        put(store, key, data)

    answer = None
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        reconstruct.Store.put = counted
        with contextlib.suppress(KeyboardInterrupt):
            answer = run(store="store")
        reconstruct.Store.put = put
        with contextlib.closing(sqlite3.connect("store")) as database:
            names = "application_id", "user_version"
            head = [f"PRAGMA {n} = {database.execute(f'PRAGMA {n}').fetchone()[0]};" for n in names]
            return answer, len(keys), "\n".join([*head, *database.iterdump(), ""])


if __name__ == "__main__":
    digests = {}
    for name, run in JOBS.items():
        answer, entries, _ = stopped(run, None)
        digests[name] = digest(answer)
        # The job file is stopped in its last tasks, so that its store holds something of each kind.
        _, kept, text = stopped(run, entries - 2 if name == "job" else entries // 2)
        Path(sys.argv[1], f"store-6152e07-{name}.sql").write_text(text)
        print(f"{name}: {kept} of {entries} entries")
    Path(sys.argv[1], "store-6152e07-answers.json").write_text(json.dumps(digests, indent=1) + "\n")
