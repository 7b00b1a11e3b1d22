"""The command for squares, with its flags and help. It imports the library only when it runs."""

from typing import Annotated

from typer import Option

from chyff.cli.flags import At, Legs, OutputFlags, grouped
from chyff.cli.running import RunFlags
from chyff.reading.keywords import PointOptions


@grouped
def square(
    legs: Legs,
    colours: Annotated[int, Option("--colours", "--colors", metavar="N", help="The N of SU(N).")] = 3,
    average: Annotated[
        bool, Option("--average", help="Over the two incoming legs, and with the symmetry factor.")
    ] = False,
    at: At = None,
    *,
    where: PointOptions,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """Σ|M|² for gluons, or for one quark line, summed over all colours.

    It is at g = 1 in the textbook normalisation, and summed over the helicities unless --helicities gives
    them. The point must have four-dimensional momenta or spinors. With --pair fermion, leg 1 is a quark and
    leg N an antiquark; an event says so by its particle codes. It reaches 8 legs, and 9 at one helicity.

    \b
    chyff square 5 --at events.lhe --event 1 --average
    chyff square 6 --at point.json --pair fermion --colours 4
    """
    from chyff.cli import actions

    choice = {"helicities": where.helicities, "colours": colours, "average": average}
    actions.compute("square", legs, at=at, where=where, output=output, run=run, **choice)
