"""Values of one loop, against the definitions, the cuts and the nodal sphere."""

import json
import random
from fractions import Fraction
from functools import cache
from itertools import permutations
from math import factorial

import numpy as np
import pytest

import chyff
from chyff import InputError, LimitError, PoleError
from chyff.independent import one_loop
from chyff.independent.berends_giele import yang_mills
from chyff.independent.cuts import Cut
from chyff.kinematics.loop import without_loop
from chyff.ladders.closed import PARTICLES
from chyff.loops import cuts
from chyff.loops.integrands import GravityIntegrand, PlanarIntegrand
from chyff.loops.numerators import AllPolygons, LoopNumerator, polygons
from tests.helpers import DATA, PRIME, cli

slow = pytest.mark.slow
each_particle = pytest.mark.parametrize("particle", PARTICLES)
FILE = json.loads((DATA / "points" / "loop4.json").read_text())


@cache
def point(legs, prime=PRIME, helicities=None):
    return chyff.point(legs, prime=prime, helicities=helicities, loop=True)


def dimension_of(particle, dimension):
    return {"dimension": dimension} if particle == "gluon" else {}


@each_particle
@pytest.mark.parametrize("legs", [4, 5, 6, pytest.param(7, marks=slow)])
def test_every_two_particle_cut_is_a_product_of_trees(legs, particle):
    """All orders are one formula, so the cuts of one order are all the cuts."""
    rng = random.Random(legs)
    for dimension in (4, 5, 6, 7) if legs < 6 else (4, 6):
        for cut in cuts.cuts_of(tuple(range(1, legs + 1)), dimension, PRIME, rng):
            polygon = polygons(cut.kinematics, PARTICLES[particle].weights(dimension))
            trees = cut.planar(particle, dimension, cut.left, cut.right)
            assert cuts.planar_residue(cut, lambda orders, n=polygon: list(map(n, orders))) == trees != 0


def test_a_gluon_in_more_dimensions_is_a_gluon_and_scalars():
    cut = Cut((1, 2), (3, 4, 5), 4, PRIME, random.Random(0))
    polygon = polygons(cut.kinematics, PARTICLES["gluon"].weights(26))
    assert cuts.planar_residue(cut, lambda orders: list(map(polygon, orders))) == cut.planar(
        "gluon", 26, cut.left, cut.right
    )


@each_particle
@pytest.mark.parametrize("legs", [4, 5])
def test_numerators_and_integrands_are_their_definitions(legs, particle):
    at, options = point(legs), dimension_of(particle, 7)
    tables, order = at.kinematics(), (2, 4, 1, 3, 5)[:legs]
    polygon, other = (one_loop.polygons(tables, name, 7) for name in (particle, "fermion"))
    every = chyff.all_numerators(legs, loop=particle, at=at, **options)
    assert every == {alpha: int(polygon(alpha)) for alpha in permutations(range(1, legs + 1))}
    assert chyff.numerator(legs, loop=particle, order=order, at=at, **options) == every[order]
    planar = chyff.amplitude(legs, "yang-mills", loop=particle, order=order, at=at, **options)
    assert planar == int(one_loop.planar(tables, order, polygon))
    gravity = chyff.amplitude(legs, "gravity", loop=[particle, "fermion"], at=at, **options)
    assert gravity == int(one_loop.gravity(tables, polygon, other))


@pytest.mark.parametrize("prime", [PRIME, 2**61 - 1])
@pytest.mark.parametrize("legs", [4, 6])
def test_the_kernels_agree_with_plain_python(legs, prime):
    tables, labels = point(legs, prime).kinematics(), tuple(range(legs, 0, -1))
    copies = PARTICLES["maximal"].weights(4), PARTICLES["gluon"].weights(6)
    for quantity in (
        AllPolygons(legs, (PARTICLES["fermion"].weights(4),)),
        LoopNumerator(legs, copies[1:], labels, ((2, (1, 3)), *range(4, legs + 1))),
        PlanarIntegrand(legs, copies[1:], labels),
        GravityIntegrand(legs, copies),
    ):
        assert quantity.compiled(tables).tolist() == list(map(int, quantity(tables)))


@slow
@pytest.mark.parametrize(("legs", "particle"), [(8, "fermion"), (9, "maximal"), (10, "gluon")])
def test_many_gluons(legs, particle):
    at, order = point(legs), tuple(range(legs, 0, -1))
    wanted = int(one_loop.polygons(at.kinematics(), particle, 4)(order))
    assert chyff.numerator_array(legs, loop=particle, at=at)[-1] == wanted
    assert chyff.numerator(legs, loop=particle, order=order, at=at) == wanted


def test_a_graph_is_a_commutator_of_polygons():
    at = point(5)
    n = chyff.all_numerators(5, loop="gluon", at=at)
    wanted = (n[3, 1, 2, 5, 4] - n[3, 2, 1, 5, 4] - n[3, 1, 2, 4, 5] + n[3, 2, 1, 4, 5]) % PRIME
    for graph in "3,[1,2],[5,4]", "[3, [1,2], [5,4]]", (3, (1, 2), (5, 4)):
        assert chyff.graph_numerator(5, graph, loop="gluon", at=at) == wanted


def test_every_maximal_box_is_the_tree():
    at = point(4, None)
    tree = at.kinematics()
    wanted = -tree.s((1, 2)) * tree.s((2, 3)) * yang_mills(without_loop(tree), (1, 2, 3, 4))
    assert set(chyff.numerator_array(4, loop="maximal", at=at)) == {wanted} != {0}
    assert chyff.amplitude(4, "yang-mills", at=at) * -tree.s((1, 2)) * tree.s((2, 3)) == wanted


@pytest.mark.parametrize(
    "graph",
    [
        "[1,2],3,4",
        "[1,2],[3,4]",
        "[[1,2],3],4,5",
        "[1,2],[3,4],5",
        "[1,[2,3]],[4,5],6",
        "[[1,2],[3,4]],[5,6]",
    ],
)
def test_maximal_supersymmetry_has_no_triangles_and_no_bubbles(graph):
    legs = max(int(c) for c in graph if c.isdigit())
    at, trees = point(legs), json.loads(f"[{graph}]")
    assert one_loop.graph_numerator(one_loop.polygons(at.kinematics(), "maximal", 4), trees) == 0
    assert chyff.graph_numerator(legs, graph, loop="maximal", at=at) == 0
    assert chyff.graph_numerator(legs, graph, loop="gluon", at=at) != 0


@pytest.mark.parametrize("legs", [4, 5, 6, pytest.param(7, marks=slow)])
def test_the_number_of_regular_solutions(legs):
    chi = chyff.duality.regular_polynomial(point(legs))
    assert chi.degree() == factorial(legs - 1) - 2 * factorial(legs - 2)
    assert chi(1) != 0 and chi.gcd(chi.derivative()) == 1


def test_the_reduction_matrices_obey_the_scattering_equations():
    at = point(5)
    tables, matrix = at.kinematics(), cache(lambda i, j: chyff.duality.nodal_reduction_matrix(at, i, j))
    for i in range(1, 6):
        others = (matrix(i, j) * tables.kk(i, j) for j in range(1, 6) if j != i)
        assert not any(sum(others, matrix(i, "l") * tables.entries["lk"][i,]).entries())
    assert matrix(1, 2) * matrix(3, "l") == matrix(3, "l") * matrix(1, 2)
    with pytest.raises(InputError, match="labels must be"):
        matrix(1, 6)


@pytest.mark.parametrize("theory", ["yang-mills", "gravity"])
@pytest.mark.parametrize("legs", [4, 5, 6, pytest.param(7, marks=slow)])
def test_the_two_methods_agree(legs, theory):
    for at in point(legs, None if legs == 4 else PRIME), point(legs, PRIME, "-+-++++"[:legs]):
        duality, graphs = (
            chyff.amplitude(legs, theory, loop="maximal", at=at, method=method)
            for method in ("duality", "recursion")
        )
        assert duality == graphs != 0


def test_an_integral_on_the_nodal_sphere():
    at, paths = point(4, None), [f"PT(l,{','.join(map(str, a))},-l)" for a in permutations(range(1, 5))]
    planar = " + ".join(f"PT(l,{order},-l)" for order in ("1,2,3,4", "2,3,4,1", "3,4,1,2", "4,1,2,3"))
    wanted = chyff.amplitude(4, "yang-mills", loop="maximal", at=at)
    box = chyff.numerator(4, loop="maximal", at=at)
    assert box * chyff.integral(4, f"({planar})*({' + '.join(paths)})", loop=True, at=at) == wanted
    # The sum of all the paths is one monomial.
    half = "z(l,-l)^2/(z(l,1)*z(1,-l)*z(l,2)*z(2,-l)*z(l,3)*z(3,-l)*z(l,4)*z(4,-l))"
    assert -box * chyff.integral(4, f"({planar})*{half}", loop=True, at=at) == wanted
    objects = chyff.integrands.PT("l", 1, 2, 3, 4, "-l") ** 2
    tables, plain = at.kinematics().entries, chyff.integral(4, objects, loop=True, at=at)
    for text, factor in [
        ("lk2", tables["lk"][2,]),
        ("kk(-l,2)", -tables["lk"][2,]),
        ("e3.l", tables["le"][3,]),
        ("le[3]", tables["le"][3,]),
        ("s(ℓ,1,2) - s12", tables["lk"][1,] + tables["lk"][2,]),
        ("ek12", tables["ek"][1, 2]),
    ]:
        assert chyff.integral(4, f"({text})*{objects}", loop=True, at=at) == factor * plain


def rounded(legs):
    """An exact point, and the same with its ℓ·k_i moved in the 13th digit."""
    exact = point(legs, None)
    content = json.loads(exact.to_json())
    content["lk"] = [f"{float(x) * (1 + 1e-13 * k * k):.14e}" for k, x in enumerate(content["lk"])]
    return exact, chyff.as_point(content, digits=12)


@pytest.mark.parametrize(
    ("legs", "theory", "method"),
    [
        (4, "yang-mills", "auto"),
        (4, "gravity", "auto"),
        (4, "gravity", "duality"),
        (5, "yang-mills", "duality"),
        pytest.param(6, "gravity", "duality", marks=slow),
    ],
)
def test_a_rounded_point(legs, theory, method):
    exact, near = rounded(legs)
    wanted = chyff.amplitude(legs, theory, loop="maximal", at=exact)
    value = chyff.amplitude(legs, theory, loop="maximal", at=near, method=method)
    assert abs(value - float(wanted)) <= value.rounding < 1e-6 * abs(value)


def test_many_points_and_a_pole_among_them():
    on_cut = chyff.as_point(FILE | {"lk": [4, 6, -3, -7]}, prime=PRIME)  # s12 is -10
    points = [chyff.point(4, prime=PRIME, seed=seed, loop=True) for seed in range(50)]
    for theory in "yang-mills", "gravity":
        values = chyff.amplitude(4, theory, loop="gluon", at=[on_cut, *points])
        assert values.tolist() == [None, *(chyff.amplitude(4, theory, loop="gluon", at=x) for x in points)]
    assert np.shape(chyff.numerator_array(4, loop="scalar", at=points)) == (50, 24)


def test_a_pole_is_named_and_a_propagator_that_does_not_occur_is_none():
    with pytest.raises(PoleError, match=r"s\(l,1,2\)"):
        chyff.amplitude(4, "yang-mills", loop="gluon", at=FILE | {"lk": [4, 6, -3, -7]})
    special = chyff.as_point(FILE | {"lk": [5, 6, -3, -8]})  # s(l,1,3) is zero
    wanted = one_loop.planar(
        special.kinematics(), (1, 2, 3, 4), one_loop.polygons(special.kinematics(), "maximal", 4)
    )
    for method in "recursion", "duality":
        assert chyff.amplitude(4, "yang-mills", loop="maximal", at=special, method=method) == wanted


def test_a_prime_that_divides_a_propagator_is_no_pole():
    from chyff.engine.exact import Evaluation
    from chyff.engine.routes import Route
    from chyff.engine.run import Run

    at = chyff.as_point(FILE | {"lk": [PRIME, 6, -3, -3 - PRIME]})
    quantity = PlanarIntegrand(4, (PARTICLES["scalar"].weights(4),), (1, 2, 3, 4))
    with pytest.raises(ZeroDivisionError):
        Evaluation(at, Route(quantity), quantity.poles)._residues(Run(), PRIME)
    assert isinstance(chyff.amplitude(4, "yang-mills", loop="scalar", at=at), Fraction)


def test_the_command_says_what_it_prints(tmp_path):
    command = ["amplitude", "4", "gravity", "--loop", "gluon", "--at", DATA / "points" / "loop4.json"]
    status, out, err = cli(*command)
    assert status == 0 and "no integrated amplitude" in err and "linear in l" in err
    assert cli(*command, "--loop", "gluon", "-o", tmp_path / "v.json")[0] == 0
    saved = json.loads((tmp_path / "v.json").read_text())
    assert (saved["value"], saved["dimension"], saved["version"]) == (out.strip(), 4, 5)
    assert "linear in l" in saved["remark"]
    lines = cli("numerator", "4", "--loop", "scalar", "--all", *command[-2:])[1].splitlines()
    assert len(lines) == 24 and lines[7] == "2,1,4,3 4544408965/3"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("numerator 4 --loop quark", "choose scalar, gluon, fermion or maximal"),
        ("numerator 4 --loop scalar --loop gluon", "takes one particle"),
        ("numerator 4 --loop scalar --dimension 6", "this loop has none"),
        ("numerator 4 --loop gluon --dimension 1", "from 2 to"),
        ("numerator 4 --dimension 6", "needs --loop"),
        ("numerator 4 --loop gluon --form master", "option form does not go with a loop"),
        ("numerator 4 --loop gluon --theory nlsm", "option theory"),
        ("numerator 4 --loop gluon --pair scalar", "option pair"),
        ("numerator 4 --loop gluon --expand", "option expand"),
        ("numerator 4 --loop gluon --all", "are values"),
        ("numerator 4 --loop gluon --graph [1,2],3", "each of the legs 1 to 4 once"),
        ("numerator 4 --loop gluon --graph [1,2,3],4", "nested pairs"),
        ("numerator 4 --loop maximal --method duality", "only the integrands"),
        ("numerator 11 --loop gluon --at LOOP", "limit is 10 legs"),
        ("numerator 8 --loop gluon", "reach 7 legs"),
        ("numerator 4 --loop gluon --at TREE", "needs a loop momentum"),
        ("amplitude 4 nlsm --loop scalar", "for yang-mills and gravity"),
        ("amplitude 4 yang-mills --loop scalar --loop gluon", "takes one particle"),
        ("amplitude 4 yang-mills --loop gluon --heavy", "option heavy"),
        ("amplitude 4 gravity --loop gluon --order 1,2,3,4", "takes no order"),
        (
            "amplitude 4 gravity --loop maximal --loop gluon --method duality",
            "only the integrands of maximal",
        ),
        ("amplitude 4 gravity --loop gluon --at LOOP --mass 2", "takes no mass"),
        ("amplitude 9 gravity --loop gluon --at LOOP", "limit is 8 legs"),
        ("amplitude 8 gravity --loop maximal --method duality --at LOOP", "limit is 7 legs"),
        ("amplitude 6 gravity --loop maximal", "reach 5 legs"),
        ("integral 4 PT(l,1,2,3,4,-l)^2 --loop", "are values"),
        ("integral 4 PT(l,1,2,3,4,-l)^2 --loop --method recursion --at LOOP", "no recursion"),
        ("integral 4 PT(l,1,2,3,4,-l)^2 --loop --pair scalar --at LOOP", "option pair"),
        ("integral 4 PT(l,1,2,3,4,-l)*PT(l,1,2,3,4) --loop --at LOOP", "leg -l has weight 2"),
        ("integral 4 PT(l,1,2,3,5,-l)^2 --loop --at LOOP", "names leg 5"),
        ("integral 4 PT(l,1,2,3,4,l)^2 --loop --at LOOP", "PT(l,1,2,3,4,l) repeats a leg"),
        ("integral 4 PT(l,1,2,3,4,-l)*PfPsi --loop --at LOOP", "no meaning on the nodal sphere"),
        ("integral 4 PT(l,1,2,3,4,-l)^2*ek(l,1) --loop --at LOOP", "they have none"),
    ],
)
def test_what_does_not_go_with_a_loop_is_refused(command, message):
    files = {"LOOP": DATA / "points" / "loop4.json", "TREE": DATA / "points" / "rational4.json"}
    status, out, err = cli(*(files.get(word, word) for word in command.split()))
    assert (status, out) == (2, "") and message in err


def test_all_numerators_of_many_gluons_are_refused_at_a_rounded_point():
    with pytest.raises(LimitError, match="at a rounded point"):
        chyff.numerator_array(10, loop="gluon", at=rounded(10)[1])
