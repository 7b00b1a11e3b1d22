"""The local and symmetric forms: their values, their graphs and their formulas."""

import json
import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from flint import nmod

import chyff
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Local, Mandelstam
from chyff.independent import berends_giele, half_ladders, klt
from chyff.results.storage import to_json
from chyff.theories import gluons, ladders
from reconstruct import FieldArray
from tests.helpers import DATA, PRIME, cli

REFERENCE = [
    entry
    for entry in json.loads((DATA / "beyond.json").read_text())
    if {"local", "symmetric"} & set(entry["command"])
]
THEORIES = ["yang-mills", "nlsm"]


def random_graph(rng, legs):
    branches = rng.sample(range(1, legs), legs - 1)
    while len(branches) > 1:
        k = rng.randrange(len(branches) - 1)
        branches[k : k + 2] = [tuple(branches[k : k + 2])]
    return branches[0]


def graphs(labels):
    """Every rooted cubic graph, in one of its orientations."""
    if len(labels) == 1:
        yield labels[0]
    for mask in range(1, 2 ** len(labels) - 1, 2):
        left, right = ([leg for k, leg in enumerate(labels) if mask >> k & 1 == side] for side in (1, 0))
        yield from ((a, b) for a in graphs(left) for b in graphs(right))


def renamed(graph, label):
    return label[graph] if isinstance(graph, int) else tuple(renamed(branch, label) for branch in graph)


def rooted_at(leg, graph, rest):
    """The same oriented graph, seen from one of its legs; `rest` is what its present root leads to."""
    if graph == leg:
        return rest
    if isinstance(graph, int):
        return None
    a, b = graph
    return rooted_at(leg, a, (b, rest)) or rooted_at(leg, b, (rest, a))


def jacobi_triples(graph):
    """[[a,b],c] + [[b,c],a] + [[c,a],b] at each inner line."""
    if isinstance(graph, int):
        return
    left, right = graph
    for pair, c in (left, right), (right, left):
        if not isinstance(pair, int):
            a, b = pair
            yield ((a, b), c), ((b, c), a), ((c, a), b)
    yield from ([(term, right) for term in triple] for triple in jacobi_triples(left))
    yield from ([(left, term) for term in triple] for triple in jacobi_triples(right))


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: " ".join(entry["command"][1:-2]))
def test_reference_values_directly_and_through_a_file(entry, tmp_path):
    *job, _, point = entry["command"]
    at, expected = ("--at", DATA / point), (0, entry["value"] + "\n", "")
    assert cli(*job, *at) == expected
    assert cli(*job, "-o", tmp_path / "n.json") == (0, "", "")
    assert cli("eval", tmp_path / "n.json", *at) == expected
    if "--order" in job:
        assert cli(*job[:-2], "-o", tmp_path / "n.json")[0] == 0
        assert cli("eval", tmp_path / "n.json", *job[-2:], *at) == expected


@pytest.mark.parametrize("form", ["local", "symmetric"])
@pytest.mark.parametrize("legs", [4, 5, 6, 7, 8])
def test_they_give_the_gluon_and_graviton_amplitudes(legs, form):
    point = chyff.point(legs, prime=PRIME, seed=legs)
    numerators, here = chyff.all_numerators(legs, form=form, at=point), point.kinematics()
    assert list(numerators) == [(1, *alpha, legs) for alpha in permutations(range(2, legs))]
    scalars, gluons = berends_giele.ScalarCurrents(here), berends_giele.GluonCurrents(here)
    beta = random.Random(legs).sample(range(1, legs + 1), legs)
    assert sum(scalars.amplitude(beta, o) * value for o, value in numerators.items()) == gluons.amplitude(
        beta
    )
    assert sum(gluons.amplitude(o) * value for o, value in numerators.items()) == klt.gravity(here)


@pytest.mark.parametrize("form", [None, "symmetric"])
@pytest.mark.parametrize("legs", [4, 5, 6, 8])
def test_the_pions(legs, form):
    point = chyff.point(legs, prime=PRIME)
    numerators, here = chyff.all_numerators(legs, form=form, theory="nlsm", at=point), point.kinematics()
    scalars, beta = berends_giele.ScalarCurrents(here), random.Random(0).sample(range(1, legs + 1), legs)
    total = sum(scalars.amplitude(beta, order) * value for order, value in numerators.items())
    assert total == half_ladders.pion_amplitude(here, beta)
    assert total == chyff.amplitude(legs, "nlsm", orders=beta, at=point, method="duality")
    order = list(numerators)[-1]
    assert numerators[order] == chyff.numerator(legs, form=form, theory="nlsm", order=order, at=point)


@pytest.mark.parametrize(
    ("legs", "theory"), [(4, "yang-mills"), (5, "yang-mills"), (6, "yang-mills"), (6, "nlsm")]
)
def test_the_symmetric_form_obeys_every_jacobi_identity_and_relabelling(legs, theory):
    point, labels = chyff.point(legs, prime=PRIME), range(1, legs + 1)
    here, known = point.kinematics(), {}

    def value(graph):
        """Each graph is computed once, and is antisymmetric at each vertex by the test below."""
        sign, key = oriented(graph)
        if key not in known:
            known[key] = chyff.graph_numerator(legs, key, form="symmetric", theory=theory, at=point)
        return nmod(known[key] * sign, PRIME)

    def oriented(graph):
        if isinstance(graph, int):
            return 1, graph
        (s, a), (t, b) = map(oriented, graph)
        return (s * t, (a, b)) if str(a) < str(b) else (-s * t, (b, a))

    every = list(graphs(labels[:-1]))
    for graph in every:
        assert value(graph) != 0
        assert all(sum(map(value, triple)) == 0 for triple in jacobi_triples(graph))
    # Every order of all the legs, for a graph of each shape: one formula gives them all.
    shapes = {4: [((1, 2), 3)], 5: [(((1, 2), 3), 4)], 6: [((((1, 2), 3), 4), 5), (((1, 2), (3, 4)), 5)]}
    orders = list(permutations(labels))
    for shape in shapes[legs]:
        formula = chyff.numerator(legs, form="symmetric", theory=theory, graph=shape)
        tables = [here.relabelled(order).tables for order in orders]
        lanes = here.map(lambda name, pair, _, t=tables: FieldArray([x[name][pair] for x in t], PRIME))
        for order, found in zip(orders, Evaluator(lanes)(formula.formulas[0]).values.tolist(), strict=True):
            moved = renamed(shape, dict(enumerate(order, 1)))
            assert found == value(moved if order[-1] == legs else rooted_at(legs, moved, order[-1]))


@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_against_the_definition(seed):
    rng = random.Random(seed)
    legs, form, theory = rng.randint(4, 7), rng.choice(["local", "symmetric"]), THEORIES[seed % 4 == 3]
    legs += theory == "nlsm" and legs % 2 and (1 if legs < 7 else -1)
    graph, point = random_graph(rng, legs), chyff.point(legs, seed=seed, prime=rng.choice([PRIME, 2**61 - 1]))
    job = {"form": form, "theory": theory}
    expected = half_ladders.graph_numerator(
        point.kinematics(),
        graph,
        symmetric=form != "local",
        ladder=half_ladders.pions if theory == "nlsm" else half_ladders.gluons,
    )
    assert chyff.numerator(legs, graph=graph, at=point, **job) == expected
    assert chyff.graph_numerator(legs, graph[::-1], at=point, **job) == -expected
    assert chyff.numerator(legs, graph=str(graph), **job).evaluate(point) == expected


@pytest.mark.parametrize(("legs", "form"), [(5, "pfaffian"), (5, "master"), (6, "master")])
def test_graphs_in_the_minimal_basis(legs, form, tmp_path):
    rng, point = random.Random(legs), chyff.point(legs)
    for graph in [
        ((1, legs - 1), ((2, 3), 4) if legs == 6 else (2, 3)),
        random_graph(rng, legs),
        random_graph(rng, legs),
    ]:
        chyff.numerator(legs, form=form, graph=graph).save(tmp_path / "n.json")
        result = chyff.load(tmp_path / "n.json")
        assert result.evaluate(point) == chyff.graph_numerator(legs, graph, at=point)
        assert chyff.verify(result)


@pytest.mark.slow
def test_arrays_agree_with_the_definition_past_twelve_inner_legs():
    here = chyff.point(11, prime=PRIME).kinematics()
    order = (1, *range(10, 1, -1), 11)
    assert ladders.listed(gluons.GluonLadders().values(here, np.array([order], np.uint8))) == [
        half_ladders.gluons(here, order)
    ]
    here = chyff.point(16, prime=PRIME).kinematics()
    order = (1, 9, *range(2, 9), *range(10, 17))
    found = chyff.numerator(16, form="local", order=order, at=chyff.point(16, prime=PRIME))
    assert found == Evaluator(here)(Local(order))


@pytest.mark.parametrize("form", ["local", "symmetric"])
def test_a_special_point_has_no_pole(form):
    point = chyff.point(5, seed=3)
    tables = point.kinematics().tables
    flat = chyff.Point(
        5, {(1, 2): 1, (2, 3): 0, (1, 3): 0, (2, 4): 3, (3, 4): -4}, tables["ek"], tables["ee"]
    )
    with pytest.raises(chyff.PoleError):
        chyff.numerator(5, at=flat)
    ladder = (((1, 2), 3), 4)
    expected = half_ladders.graph_numerator(
        flat.kinematics(), ladder, symmetric=form != "local", ladder=half_ladders.gluons
    )
    assert chyff.numerator(5, form=form, at=flat) == chyff.numerator(5, form=form).evaluate(flat) == expected
    assert chyff.numerator_array(5, form=form, at=flat)[0] == expected


def test_all_orders_at_a_rounded_point():
    at = DATA / "inputs/near-minus-z.txt"
    legs = chyff.as_point(at, metric="+---").legs
    point = chyff.as_point(at, metric="+---", helicities="-+-+++++"[:legs])
    every = chyff.all_numerators(legs, form="local", at=point)
    formula = chyff.numerator(legs, form="local")
    scale = max(map(abs, every.values()))
    assert scale > 0
    for order in list(every)[::5]:
        assert formula.evaluate(point, order=order) == pytest.approx(every[order], abs=1e-9 * scale)


@pytest.mark.parametrize(("legs", "count"), [(4, 13), (5, 76), (6, 565), (7, 5116)])
def test_the_expansion_is_flat(legs, count):
    order, point = (1, *range(legs - 1, 1, -1), legs), chyff.point(legs, prime=PRIME)
    result = chyff.numerator(legs, form="local", order=order)
    [total] = result.expand().formulas
    assert len(total.terms) == count
    assert all(isinstance(f, Mandelstam) or not f.fields for term in total.terms for f, _ in term.factors)
    assert result.expand().evaluate(point) == result.evaluate(point)


@pytest.mark.parametrize("theory", THEORIES)
def test_the_expansion_is_unique(theory):
    half_ladder, mirrored = (
        chyff.numerator(6, form="symmetric", theory=theory, order=o) for o in ("123456", "654321")
    )
    respelled = chyff.Result(half_ladder.subject, mirrored.formulas)
    assert respelled != half_ladder
    assert respelled.expand() == half_ladder.expand() == half_ladder.expand().expand()
    assert chyff.verify(half_ladder.expand())


@pytest.mark.parametrize(
    ("legs", "form"),
    [(5, "local"), (9, "local"), (5, "symmetric"), pytest.param(7, "symmetric", marks=pytest.mark.slow)],
)
def test_verify_rejects_a_change(legs, form, tmp_path):
    result = chyff.numerator(legs, form=form)
    assert len(to_json(result)) < 20_000
    assert str(chyff.verify(result)).startswith("verified against Berends-Giele recursion and its definition")
    old, new = ("e1.F2.F3", "e1.F3.F2") if (legs, form) == (5, "local") else ("L(1,2,3,4", "L(1,3,2,4")
    (tmp_path / "n.json").write_text(to_json(result).replace(old, new, 1))
    assert cli("verify", tmp_path / "n.json")[0] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "says version 1"),
        ('"version": 2', '"version": 4', "version 4"),
        ('"symmetric"', '"light"', "unknown form"),
        ('"numerator"', '"amplitude"', "damaged"),
        ("[1, [2, 3]]", "[1, [2, 4]]", "graph"),
        ("L(1,2,3,4)", "L(1,2,3)", "damaged"),
    ],
)
def test_a_damaged_file_is_refused(old, new, message, tmp_path):
    text = (DATA / "formats/result-2-symmetric.json").read_text()
    assert old in text
    (tmp_path / "n.json").write_text(text.replace(old, new, 1))
    with pytest.raises(chyff.InputError, match=message):
        chyff.load(tmp_path / "n.json")


def test_only_what_is_new_has_the_new_version():
    jobs = [{}, {"theory": "yang-mills"}, {"form": "local"}, {"theory": "nlsm"}, {"graph": "[1,[2,3]]"}]
    assert [json.loads(to_json(chyff.numerator(4, **job)))["version"] for job in jobs] == [1, 1, 2, 2, 2]


def test_all_orders_from_the_command_line(tmp_path):
    point = DATA / "points/modular5.json"
    expected = chyff.all_numerators(5, form="local", at=point)
    status, out, _ = cli("numerator", 5, "--form", "local", "--all", "--at", point)
    assert (status, out) == (0, "".join(f"{','.join(map(str, o))} {v}\n" for o, v in expected.items()))
    cli(
        "numerator", 5, "--form", "local", "--all", "--at", point, "--format", "npy", "-o", tmp_path / "n.npy"
    )
    assert np.load(tmp_path / "n.npy").tolist() == list(expected.values())
    assert type(chyff.numerator_array(4, theory="nlsm", at=chyff.point(4))[0]) is Fraction


@pytest.mark.parametrize(
    "text", ["[[3,[1,5]],[4,2]]", " ((3, (1, 5)), (4, 2)) ", "{{3,{1,5}},{4,2}}", "[3,[1,5]],[4,2]"]
)
def test_spellings_of_a_graph(text):
    assert chyff.numerator(6, form="local", graph=text) == chyff.numerator(
        6, form="local", graph=[[3, [1, 5]], [4, 2]]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("10 --form local", "reach 9 legs"),
        ("8 --form symmetric", "reach 7 legs"),
        ("16 --form symmetric --at points/modular16.json", "limit is 13 legs"),
        ("13 --form local --all --at points/modular13.json", "limit is 12 legs"),
        ("11 --form symmetric --all --at points/modular11.json", "limit is 10 legs"),
        ("5 --form local --order 2,1,3,4,5", "start with 1 and end with 5"),
        ("5 --form local --method duality", "duality"),
        ("5 --theory gravity", "yang-mills and nlsm"),
        ("6 --theory nlsm --form master", "local or symmetric"),
        ("5 --graph [[1,2],[3,5]]", "leg 5 is its root"),
        ("5 --graph [[1,2],[3,4]", "ends too soon"),
        ("5 --graph [[1,2),[3,4]]", "out of place"),
        ("5 --graph [1,2,3,4]", "nested pair"),
        ("5 --graph " + "[" * 5000, "nested pair"),
        ("5 --graph [[1,2],[3,4]] --order 1,2,3,4,5", "not both"),
        ("5 --graph [[1,2],[3,4]] --all --at points/modular5.json", "--all"),
        ("5 --form local --expand --at points/modular5.json", "--expand"),
        ("9 --form local --graph [1,[[[2,3],[4,5]],[[6,7],8]]] --expand", "at most 4 half ladders"),
    ],
    ids=lambda text: text[:40],
)
def test_what_is_refused(arguments, message, monkeypatch):
    monkeypatch.chdir(DATA)
    status, out, err = cli("numerator", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_graph_of_too_many_half_ladders_is_refused():
    comb = 2
    for leg in range(3, 20):
        comb = (comb, leg)
    with pytest.raises(chyff.LimitError, match="131,072 half ladders"):
        chyff.graph_numerator(20, (1, comb), form="local", at=DATA / "points/modular20.json")


def test_a_job_file(tmp_path):
    (tmp_path / "points.jsonl").write_text(json.dumps(json.loads(chyff.point(4).to_json())) + "\n")
    task = '[[task]]\ncommand = "numerator"\nlegs = 4\n'
    (tmp_path / "job.toml").write_text(
        f'{task}form = "symmetric"\ngraph = [1, [2, 3]]\noutput = "n.json"\n'
        f'{task}theory = "nlsm"\nall = true\npoints = "points.jsonl"\noutput = "all.jsonl"\n'
    )
    assert cli("run", tmp_path / "job.toml")[0] == 0
    assert (tmp_path / "n.json").read_text() == (DATA / "formats/result-2-symmetric.json").read_text()
    expected = chyff.all_numerators(4, theory="nlsm", at=chyff.point(4))
    row = (tmp_path / "all.jsonl").read_text().replace(" ", "")
    assert all(f'"{",".join(map(str, order))}":"{value}"' in row for order, value in expected.items())
