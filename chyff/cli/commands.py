"""The commands, their flags and their help. Each imports the library only when it runs."""

import inspect
from copy import copy
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import chyff
from chyff.cli import numerators, squares
from chyff.cli.flags import (
    At,
    Dimension,
    Legs,
    Method,
    Order,
    Output,
    OutputFlags,
    ResultFile,
    Seed,
    grouped,
    point_flag,
    text,
)
from chyff.cli.help import TopicalCommand, TopicalGroup
from chyff.cli.kernel import kernel
from chyff.cli.running import RunFlags
from chyff.reading.keywords import PointOptions

app = typer.Typer(
    cls=TopicalGroup,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Help through rich would double the time to start.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
command = partial(app.command, cls=TopicalCommand)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"chyff {chyff.__version__}")
        raise typer.Exit


@app.callback()
def top(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Exact scattering amplitudes and BCJ numerators, from CHY integrals over finite fields.

    Here s_ij = k_i·k_j, without a factor 2. With --at a command prints a value, which is exact if the point
    is, and without it a formula. The exit status is 1 for a check that fails, and 2 for bad input or a pole.
    Each command has a --help of its own, with examples.
    """


for _command in numerators.COMMANDS:
    command()(_command)


@command()
@grouped
def amplitude(
    legs: Legs,
    theory: Annotated[str, text("THEORY", "One of those above.")],
    order: Annotated[
        list[str] | None,
        Option(metavar="LEGS", help="A colour order; twice for two. Each defaults to 1,…,N."),
    ] = None,
    heavy: Annotated[
        bool, Option("--heavy", help="The leading term for two scalars of a large mass, legs 1 and N.")
    ] = False,
    loop: Annotated[
        list[str] | None,
        Option(metavar="PARTICLE", help="The one-loop integrand; twice for the two copies of gravity."),
    ] = None,
    dimension: Dimension = None,
    weight: Annotated[
        int | None, Option(metavar="W", help="For a string: its expansion through α′^W, for W to 12.")
    ] = None,
    alpha_prime: Annotated[
        str | None, Option(metavar="X", help="For a string: its value at this α′, a fraction or a decimal.")
    ] = None,
    method: Method = "auto",
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """An amplitude of a known theory.

    THEORY is one of these, each with its most legs at a point and the orders that it takes:

    \b
    {theories}

    With --loop, yang-mills and gravity give an integrand with propagators linear in l. The particles are:

    \b
    {particles}

    \b
    chyff amplitude 5 biadjoint --order 1,2,3,4,5 --order 1,3,2,4,5
    chyff amplitude 5 yang-mills --at events.lhe --event 2 --helicities ppmmp
    chyff amplitude 4 gravity --pair scalar
    chyff amplitude 5 gravity --loop maximal --loop gluon --at point.json
    chyff amplitude 5 open-string --weight 8 --at point.json
    """
    from chyff.cli import actions

    choice = {"order": order, "heavy": heavy, "loop": loop or None, "dimension": dimension, "method": method}
    choice |= {"weight": weight, "alpha_prime": alpha_prime}
    actions.compute("amplitude", legs, theory, at=at, where=where, output=output, run=run, **choice)


command()(squares.square)


@command()
@grouped
def integral(
    legs: Legs,
    integrand: Annotated[str, text("INTEGRAND", "An expression, in quotes.")],
    loop: Annotated[
        bool,
        Option(
            "--loop", help="Sum over the regular solutions on the nodal sphere, with the labels l and -l."
        ),
    ] = False,
    method: Method = "auto",
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """The CHY integral of any integrand of Möbius weight 4.

    INTEGRAND is arithmetic in z(i,j), PT(…), s(i,j,…), kk(i,j), ek(i,j), ee(i,j), PfPsi, PfA, Pf(…), C(i) and
    projector(…).

    \b
    chyff integral 6 "PT(1,2,3,4,5,6)^2*z(1,3)*z(2,4)/(z(1,2)*z(3,4))"
    chyff integral 4 "PT(l,1,2,3,4,-l)^2" --loop --at point.json
    """
    from chyff.cli import actions

    choice = {"loop": loop, "method": method}
    actions.compute("integral", legs, integrand, at=at, where=where, output=output, run=run, **choice)


@command()
@grouped
def residue(
    legs: Legs,
    function: Annotated[str, text("FUNCTION", "An expression, in quotes.")],
    method: Method = "auto",
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """The paper's residue I_n of a function of z2, …, z(N-2).

    \b
    chyff residue 5 "(z2-1)*z3/((z3-1)^2*z2)"
    """
    from chyff.cli import actions

    actions.compute("residue", legs, function, method=method, at=at, where=where, output=output, run=run)


@command()
@grouped
def matrix(
    legs: Legs,
    q: Annotated[str, text("Q", "An expression, in quotes.")],
    method: Method = "auto",
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """The reduction matrix M_q, in the canonical basis.

    Q is a function of z2, …, z(N-2) and z0, which is σ_0. --format json prints rows of strings.

    \b
    chyff matrix 5 "z2-z3"
    """
    from chyff.cli import actions

    actions.compute("matrix", legs, q, method=method, at=at, where=where, output=output, run=run)


@command()
@grouped
def local_residue(
    function: Annotated[str, text("FUNCTION", "An expression, in quotes.")],
    ideal: Annotated[str, Option(metavar="POLYNOMIALS", help="Homogeneous, one for each variable.")],
    variables: Annotated[str, Option(metavar="NAMES", help="Any other symbol is a parameter.")],
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """The residue at an isolated zero of any polynomials.

    \b
    chyff local-residue "(1+x)/(1-y)" --ideal "x^2+a*y^2, x*y-3*y^2" --variables x,y
    """
    from chyff.cli import actions

    actions.local_residue(function, ideal, variables, output, run)


@command()
def point(
    legs: Legs,
    prime: Annotated[
        int | None, Option(metavar="P", help="A prime from 2^20 to 2^63; rational without.")
    ] = None,
    helicities: Annotated[str | None, point_flag("helicities")] = None,
    mass: Annotated[str | None, point_flag("mass")] = None,
    mass_squared: Annotated[str | None, point_flag("mass_squared")] = None,
    loop: Annotated[bool, Option("--loop", help="Add a loop momentum.")] = False,
    pair: Annotated[
        str | None, Option(metavar="NAME", help="With fermion, legs 1 and N are a quark line.")
    ] = None,
    spinors: Annotated[
        bool, Option("--spinors", help="Write spinors, or momenta with a mass, as a square needs them.")
    ] = False,
    seed: Seed = 0,
    output: Output = None,
) -> None:
    """Write a random point file.

    \b
    chyff point 6 -o point.json
    chyff point 12 --prime 2147483647 --seed 7 -o modular.json
    chyff point 5 --helicities mmppp --mass 3/2 -o massive.json
    """
    from chyff.cli.output import Destination

    destination = Destination(OutputFlags(output, "json"))
    made = chyff.point(
        legs,
        prime=prime,
        seed=seed,
        helicities=helicities,
        mass=mass,
        mass_squared=mass_squared,
        loop=loop,
        pair=pair,
        spinors=spinors,
    )
    destination.write(made.to_json())


@command("eval")
@grouped
def evaluate(
    file: ResultFile,
    order: Order = None,
    dimension: Dimension = None,
    seed: Seed = 0,
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
) -> None:
    """The value of a saved result at the point of --at.

    \b
    chyff eval n6.json --at point.json --order 1,3,2,4,5,6
    """
    from chyff.cli import actions

    actions.evaluate(file, order, dimension, seed, at, where, output)


@command()
def verify(file: ResultFile, seed: Seed = 0) -> None:
    """Check a saved result; exit 1 if it is wrong.

    It is compared at fresh points with a route of its own, which the answer names: Berends-Giele recursion,
    Feynman rules or unitarity cuts where there is one, and else its direct evaluation.

    \b
    chyff verify n6.json
    """
    _report(chyff.verify(chyff.load(file), seed=seed))


@command()
def export(
    file: ResultFile,
    output: Output = None,
    format: Annotated[
        str | None,
        Option(metavar="NAME", help="text (the default), latex, mathematica, form, python, c or json."),
    ] = None,
) -> None:
    """Write a saved result in another language.

    \b
    chyff export n6.json --format latex -o n6.tex
    """
    from chyff.cli.output import Destination

    Destination(OutputFlags(output, format), file, default="text").result(chyff.load(file))


@command()
def compare(
    file: ResultFile,
    expression_file: Annotated[Path, Argument(help="An expression as text, or another saved result.")],
    seed: Seed = 0,
) -> None:
    """Compare a saved result with an expression.

    The exit status is 1 unless they are equal. A constant factor, or the convention s = 2k·k, is named.

    \b
    chyff compare n6.json mine.txt
    """
    from chyff.reading.text import read_text
    from chyff.results.storage import FORMAT, MAX_BYTES, VALUE_FORMAT, from_json

    result, written = chyff.load(file), read_text(expression_file, max_bytes=MAX_BYTES)
    saved = any(f'"{name}"' in written for name in (FORMAT, VALUE_FORMAT))
    _report(chyff.compare(result, from_json(written, expression_file) if saved else written, seed=seed))


command()(kernel)


@command("run")
@grouped
def run_job(
    file: Annotated[Path, Argument(metavar="JOB", help="A TOML file of tasks.", show_default=False)],
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only check the job, and estimate its time and memory.")
    ] = False,
    *,
    run: RunFlags,
) -> None:
    """Do the tasks of a job file; exit 1 if a point has no value.

    A task is an analytic result, or a scan over many points. Finished work is kept in JOB.store, unless
    --store names another file, and a second run skips it. Paths are relative to the job file.

    \b
    chyff run job.toml --workers 4

    where job.toml holds:

    \b
    [[task]]
    command = "amplitude"
    legs = 7
    theory = "yang-mills"
    points = "points.jsonl"  # or events.lhe, a folder, or count = 1000 and seed = 1
    output = "values.csv"    # or .jsonl
    """
    from chyff.cli import jobs

    raise typer.Exit(jobs.run(file, dry_run, run))


def app_for(name: str) -> typer.Typer:
    """The app in which only this command has its flags. Building those of all takes 15 ms."""
    lean = copy(app)
    lean.registered_commands = list(map(copy, app.registered_commands))
    for info in lean.registered_commands:
        assert info.callback is not None
        info.name = info.name or info.callback.__name__.replace("_", "-")
        if info.name != name:
            info.help, info.callback = inspect.getdoc(info.callback), lambda: None
    return lean


def _report(outcome: object) -> None:
    print(outcome)
    if not outcome:
        raise typer.Exit(1)
