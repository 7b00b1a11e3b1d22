"""Large factors without punctures are taken out of a reconstruction, and small ones are not."""

import random

import pytest

import chyff
from chyff.analytic.integral import reconstructions
from chyff.results.storage import to_json
from chyff.subjects.commands import ask
from tests.helpers import DATA, PRIME

A, B = "(s(1,2)+s(2,3)+2*s(3,4)+s(4,5)+s(1,5))", "(s(1,3)-7*s(2,4)+s(1,2))"
P, Q, X = "PT(1,2,3,4,5)", "PT(1,3,2,4,5)", "(z(1,2)*z(3,4)/(z(1,3)*z(2,4)))"


def check(kind, expression, tmp_path):
    compute, point = getattr(chyff, kind), chyff.point(5, prime=PRIME, seed=1)
    result = compute(5, expression)
    result.save(tmp_path / "result.json")
    assert chyff.load(tmp_path / "result.json").evaluate(point) == compute(5, expression, at=point)
    return result


@pytest.mark.parametrize(
    ("kind", "expression"),
    [
        ("integral", f"{P}^2*{A}^100"),
        ("integral", f"{P}^2*{A}^100 - 3*{P}*{Q}*{B}^90/{A}^40"),
        ("integral", f"({P}*{A}^50 + {Q}*{B}^50)^2"),
        ("integral", f"{P}^2*({A}^20 + {X}*{B}^20 - s(1,2)^30)^2"),
        ("integral", f"{P}*PfPsi*{A}^100*ee(1,2)"),
        ("integral", f"{P}^2*(1+ee(1,2)+ee(1,3)+ek(1,2)+ek(2,3))^90"),
        ("integral", f"{P}^2*(1/s(1,2)+1/s(1,3)+{A})^100"),
        ("integral", f"{P}^2*" + "*".join(f"(s(1,2)+{k}*s(2,3)-s(3,4))" for k in range(40))),
        ("integral", f"{P}^2*{A}^100/(1+3*{X})"),
        ("integral", f"{P}^2/({B}^60+3*{X}*{B}^60)"),
        ("integral", f"{P}^2*{'7' * 900}^5"),
        ("residue", f"z2^2*{A}^100 + z3^2/{B}^100"),
        ("residue", "ee(1,2)*z2/z3"),
        ("matrix", f"z2*{A}^100 - z3*{A}^100"),
        ("matrix", f"z2/{A}^99 - z3/{A}^100"),
        ("matrix", "ek(1,2)*z2"),
    ],
    ids=lambda text: text[-40:],
)
def test_a_large_factor_costs_no_probes(kind, expression, tmp_path):
    assert check(kind, expression, tmp_path).probes < 3000


def test_the_factor_is_written_as_it_was_typed():
    text = str(chyff.integral(5, f"{P}^2*{A}^100")).splitlines()[-1]
    assert text.startswith("(s12 + s23 + 2*s34 + s45 + s15)^100*(1/(s12*s34) + ")


@pytest.mark.parametrize(
    "expression",
    [
        f"{P}^2*(s(1,2)+s(1,3)+s(1,4)+s(1,5))^100",
        f"{A}^100*(s(1,2)*{P} + (s(1,2)+s(2,3))*{Q} - s(2,5)*PT(1,3,4,2,5))*PfPsi",
    ],
)
def test_a_zero_is_still_seen(expression):
    assert str(chyff.integral(5, expression)).splitlines()[-1] == "0"


@pytest.mark.parametrize("seed", range(6))
def test_random_products_and_sums(seed, tmp_path):
    rng = random.Random(seed)

    def factor():
        return f"{rng.choice([A, B, 's(2,5)', '(2+ek(1,3))'])}^({rng.choice([-30, -1, 0, 1, 25, 40])})"

    def bracket():
        return f"({factor()}*{factor()} - {rng.randint(1, 9)}*{X}*{factor()})"

    check("integral", f"{P}*{factor()}*({P}*{bracket()}^2 + {Q}*{A}^30*{bracket()})", tmp_path)


@pytest.mark.parametrize("kind", ["integral", "residue"])
def test_small_factors_give_the_bytes_of_the_first_release(kind):
    path = DATA / f"formats/result-1-factors-{kind}.json"
    assert to_json(getattr(chyff, kind)(5, chyff.load(path).subject.expression)) == path.read_text()


def test_the_plan_leaves_the_factor_out():
    requests = (ask("integral", 5, text) for text in (f"{P}^2", f"{P}^2*{A}^100"))
    jobs = ((request.quantity, request.expression) for request in requests)
    plain, large = (reconstructions(*job) for job in jobs)
    assert plain == large


def test_too_many_parts_are_refused():
    with pytest.raises(chyff.LimitError, match="more than 500 integrals"):
        chyff.integral(5, f"{P}^2*({A} + {B}*{X} + s(1,2)*{X}^2)^90")
