"""The commands for numerators, with their flags and help. Each imports the library only when it runs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from chyff.cli.flags import At, Dimension, Legs, Method, Order, OutputFlags, Seed, grouped
from chyff.cli.running import RunFlags
from chyff.reading.keywords import PointOptions

Theory = Annotated[str | None, Option(metavar="NAME", help="{numerator theories}.")]


@grouped
def numerator(
    legs: Legs,
    order: Order = None,
    every: Annotated[
        bool, Option("--all", help="Every order at the point, as ORDER VALUE lines or --format npy.")
    ] = False,
    form: Annotated[str | None, Option(metavar="NAME", help="One of the forms above.")] = None,
    graph: Annotated[
        str | None,
        Option(metavar="PAIRS", help="A cubic graph: nested pairs of the legs 1 to N-1, rooted at leg N."),
    ] = None,
    theory: Theory = None,
    expand: Annotated[bool, Option("--expand", help="Multiply the formula out into monomials.")] = False,
    loop: Annotated[
        list[str] | None, Option(metavar="PARTICLE", help="The one-loop N-gon, with this in the loop.")
    ] = None,
    dimension: Dimension = None,
    method: Method = "auto",
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """The BCJ numerator of a half ladder, or of any cubic graph.

    By default it is N(1,…,n) of the minimal basis, which has poles; but the pions' numerators are local.
    The forms are:

    \b
    {forms}

    With --loop, a graph lists the trees that stand on the loop, as in "[1,2],3,4". The particles are:

    \b
    {particles}

    \b
    chyff numerator 6 -o n6.json
    chyff numerator 5 --at point.json --order 1,3,2,4,5
    chyff numerator 9 --at point.json --prime 2147483647 --all --format npy -o all.npy
    chyff numerator 6 --form local --graph "[[3,[1,5]],[4,2]]" --expand
    chyff numerator 5 --loop maximal
    """
    from chyff.cli import actions

    choice: dict[str, object] = {
        "order": order,
        "form": form,
        "graph": graph,
        "theory": theory,
        "all": every,
        "expand": expand,
    }
    choice |= {"loop": loop or None, "dimension": dimension}
    actions.compute("numerator", legs, method=method, at=at, where=where, output=output, run=run, **choice)


def check(
    legs: Legs,
    file: Annotated[
        Path, Argument(metavar="FILE", help="A formula as text, or a saved result.", show_default=False)
    ],
    theory: Theory = None,
    seed: Seed = 0,
) -> None:
    """Tell whether a formula is a valid BCJ numerator, in any gauge; exit 1 if not.

    It is taken as the half ladder (1,…,N), and relabelled over the orders of the legs 2 to N-1 and over the
    minimal basis. It is valid if either gives the amplitudes. FILE may be what SymPy, Mathematica, FeynCalc
    or FORM printed. It may also hold a statement such as N(1,3,2,4) = …; for each order of a basis.

    \b
    chyff check 5 mine.txt
    """
    from chyff.checking.check import check_numerator

    print(outcome := check_numerator(legs, file, theory, seed=seed))
    if not outcome:
        raise Exit(1)


COMMANDS = [numerator, check]
