"""Public objects, and what a program can see of each.

`python objects.py FILE` writes a dict of plain values. For each object that the running release can make, it
holds the object's pickle and what that release saw of it.
"""

import contextlib
import pathlib
import pickle
import sys
import tempfile
import warnings
from fractions import Fraction

import chyff
import reconstruct
from chyff import duality
from chyff.integrands import PT, C, Pf, PfA, PfPsi, ee, ek, kk, projector, s, z

PRIME = 2**31 - 1
JETS = [[-500, 0, 0, -500], [-500, 0, 0, 500], [500.0, 34.87824, 0, -498.782], [500.0, -34.87824, 0, 498.782]]


def rounded(**options):
    with warnings.catch_warnings(action="ignore"):
        return chyff.as_point(JETS, metric="+---", **options)


def raised(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except Exception as error:
        return error


def fields(names):
    return lambda thing: [plain(getattr(thing, name)) for name in names.split()]


def plain(value):
    if isinstance(value, dict):
        return [(plain(key), plain(entry)) for key, entry in value.items()]
    return list(map(plain, value)) if isinstance(value, list | tuple) else str(value)


def at_point(legs, **options):
    return lambda result: plain(result.evaluate(chyff.point(legs, seed=3, **options)))


def amplitude_at(legs, theory="yang-mills", **options):
    return lambda point: str(chyff.amplitude(legs, theory, at=point, **options))


def integrated(integrand):
    return str(integrand), str(chyff.integral(5, integrand, at=chyff.point(5, seed=3)))


def invariants(kinematics):
    return plain(
        [kinematics.kk(1, 3), kinematics.s([1, 2, 3]), kinematics.relabelled((2, 1, 3, 4, 5)).kk(1, 3)]
    )


def error(thing):
    kinds = [kind.__name__ for kind in type(thing).__mro__]
    return [kind for kind in kinds if kind in chyff.__all__ + reconstruct.__all__], str(thing)


def function(thing):
    return plain([thing.variables, thing(Fraction(2, 7), 5)])


def fraction():
    return reconstruct.rational_function(lambda x, y: (x + 2 * y) / (3 * x * y * (x + y) ** 2), ["x", "y"])


def survey():
    return reconstruct.survey(lambda x, y: (x * y + 1) / (x**3 - y * y + 2), ["x", "y"])


def biadjoint():
    return chyff.amplitude(4, "biadjoint")


def outcome():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        pathlib.Path("job.toml").write_text('[[task]]\ncommand = "numerator"\nlegs = 4\noutput = "n.json"')
        return chyff.run_job("job.toml")[0]


FIVE = PT(1, 2, 3, 4, 5)
comparison = fields("equal factor convention convention_factor finding")
check = fields(
    "valid basis local gauge_invariant gauge_invariant_legs crossing_symmetric factor coupling finding"
)
surveyed = fields("degrees factors remaining terms is_zero")

# How each is made, and what is seen of it.
OBJECTS = {
    "numerator": (lambda: chyff.numerator(5), at_point(5)),
    "master": (lambda: chyff.numerator(5, form="master", order="1,3,2,4,5"), at_point(5)),
    "local": (lambda: chyff.numerator(5, form="local", order="1,4,3,2,5"), at_point(5)),
    "symmetric": (lambda: chyff.numerator(5, form="symmetric"), at_point(5)),
    "graph": (lambda: chyff.numerator(5, form="local", graph="[[1,2],[3,4]]"), at_point(5)),
    "expanded": (lambda: chyff.numerator(4, form="local").expand(), at_point(4)),
    "pions": (lambda: chyff.numerator(6, theory="nlsm"), at_point(6)),
    "heavy numerator": (lambda: chyff.numerator(5, form="heavy"), at_point(5, mass=3)),
    "heavy amplitude": (lambda: chyff.amplitude(4, "gravity", heavy=True), at_point(4, mass=3)),
    "scalar pair": (lambda: chyff.amplitude(4, "yang-mills", pair="scalar"), at_point(4, mass=3)),
    "vector pair": (lambda: chyff.amplitude(4, "yang-mills", pair="vector"), at_point(4, mass=3)),
    "local scalar pair": (lambda: chyff.numerator(5, form="local", pair="scalar"), at_point(5, mass=3)),
    "numerator of a vector pair": (lambda: chyff.numerator(4, pair="vector"), at_point(4, mass=3)),
    "biadjoint": (lambda: chyff.amplitude(5, "biadjoint", orders=["12345", "13245"]), at_point(5)),
    "yang-mills": (lambda: chyff.amplitude(5, "yang-mills", orders=["13245"]), at_point(5)),
    "gravity": (lambda: chyff.amplitude(4, "gravity"), at_point(4)),
    "integral": (lambda: chyff.integral(5, "PT(1,2,3,4,5)*PT(1,2,3,4)*C(5)"), at_point(5)),
    "residue": (lambda: chyff.residue(5, "z2*z3"), at_point(5)),
    "matrix": (lambda: chyff.matrix(5, "z3"), at_point(5)),
    "local residue": (
        lambda: chyff.local_residue("(1+x)/(1-y)", "x^2+a*y^2, x*y-3*y^2", "x,y"),
        lambda result: str(result.evaluate({"a": 2})),
    ),
    "point": (lambda: chyff.point(5, seed=1), amplitude_at(5)),
    "modular point": (lambda: chyff.point(5, seed=1, prime=PRIME), amplitude_at(5)),
    "point with helicities": (lambda: chyff.point(5, seed=1, helicities="--+++"), amplitude_at(5)),
    "massive point": (lambda: chyff.point(5, seed=1, mass=3), amplitude_at(5)),
    "point of scalars": (
        lambda: chyff.as_point(chyff.point(5, seed=1, mass=3), pair="scalar"),
        amplitude_at(5, pair="scalar"),
    ),
    "rounded point": (rounded, amplitude_at(4, "biadjoint")),
    "rounded point with helicities": (
        lambda: rounded(helicities="--++", normalisation="textbook"),
        amplitude_at(4),
    ),
    "rounded value": (
        lambda: chyff.amplitude(4, "yang-mills", at=rounded(helicities="--++")),
        fields("real imag error rounding digits"),
    ),
    "kinematics": (lambda: chyff.point(5, seed=1).kinematics(), invariants),
    "kinematics of floats": (
        lambda: chyff.Kinematics.from_coordinates(5, [2.0, 3.0, 5.0, 7.0, 1.0]),
        invariants,
    ),
    "solutions": (lambda: chyff.Solutions(chyff.point(5, seed=1)), amplitude_at(5)),
    "equal": (lambda: chyff.compare(biadjoint(), "-s13/(s12*s23)"), comparison),
    "equal but for a factor": (lambda: chyff.compare(biadjoint(), "2/s12 + 2/s23"), comparison),
    "different": (lambda: chyff.compare(biadjoint(), "1/s12"), comparison),
    "valid numerator": (lambda: chyff.check_numerator(4, "-2*k1.k2*(k1+k2).k3", theory="nlsm"), check),
    "invalid numerator": (lambda: chyff.check_numerator(4, "e1.F2.F3.e4"), check),
    "verification": (lambda: chyff.verify(biadjoint()), lambda found: (bool(found), found.route)),
    "cycles": (lambda: -s(1, 2, 3) * FIVE**2 / 3 + kk(1, 3) * FIVE * PT(1, 3, 2, 4, 5), integrated),
    "polarised integrand": (lambda: ee(1, 2) * ek(3, 1) * FIVE * PT(1, 2, 3, 4) * C(5), integrated),
    "partial pfaffian": (lambda: FIVE * PT(1, 2, 3) * Pf(4, 5), integrated),
    "pfaffians": (lambda: FIVE * PfPsi + FIVE * PfA**2, integrated),
    "cross ratio": (lambda: FIVE**2 * z(1, 2) * z(3, 4) / (z(1, 3) * z(2, 4)), integrated),
    "projector": (lambda: projector(2, 3) * FIVE, integrated),
    "operator": (lambda: duality.DifferentialOperator({(2, 0): 7, (0, 1): 1}), fields("coefficients")),
    "input error": (lambda: raised(chyff.numerator, 3), error),
    "rounded point with a prime": (lambda: raised(chyff.as_point, JETS, metric="+---", prime=PRIME), error),
    "pole error": (
        lambda: raised(chyff.amplitude, 4, "biadjoint", at=chyff.Point(4, {(1, 2): 0, (2, 3): 1})),
        error,
    ),
    **{
        name: (lambda package=package, name=name: getattr(package, name)("the cause"), error)
        for package in (chyff, reconstruct)
        for name in package.__all__
        if name.endswith(("Error", "Warning"))
    },
    "outcome": (outcome, fields("output skipped failed_rows error")),
    "rational function": (fraction, fields("variables numerator denominator")),
    "partial fractions": (lambda: fraction().apart(), function),
    "field array": (
        lambda: 1 / (reconstruct.FieldArray([1, 2, 3], 7) - 2),
        lambda x: (x.prime, x.valid.tolist(), (x * x + 1).values[x.valid].tolist()),
    ),
    "linear fit": (
        lambda: reconstruct.linear_fit(lambda x: 3 * x + 1, lambda x: [x, 2 * x, 1], ["x"]),
        fields("coefficients redundant probes"),
    ),
    "survey": (survey, lambda found: (found.probes, found.bound, surveyed(found.outputs))),
    "output survey": (lambda: survey().outputs, surveyed),
}

if __name__ == "__main__":
    kept = {}
    for name, (make, seen) in OBJECTS.items():
        try:
            thing = make()
            kept[name] = pickle.dumps(thing), seen(thing)
            assert seen(pickle.loads(kept[name][0])) == kept[name][1]
        except Exception as failure:
            kept.pop(name, None)
            print(f"left out: {name}: {failure!r:.150}")
    with open(sys.argv[1], "wb") as stream:
        pickle.dump(kept, stream)
