"""The command that writes a recursion in C."""

from typing import Annotated

from typer import Option

from chyff.cli.flags import Legs, Output, OutputFlags, text


def kernel(
    legs: Legs,
    theory: Annotated[str, text("THEORY", "Such as yang-mills.")],
    order: Annotated[
        list[str] | None,
        Option(metavar="LEGS", help="A colour order; twice for two. Each defaults to 1,…,N."),
    ] = None,
    prime: Annotated[
        int | None, Option(metavar="P", help="Work modulo this prime, and not in complex doubles.")
    ] = None,
    pair: Annotated[
        str | None, Option(metavar="NAME", help="Legs 1 and N have any mass: vector or scalar.")
    ] = None,
    output: Output = None,
) -> None:
    """Write an amplitude's recursion as a C99 file.

    It needs no library, and is valid C++ too. Its first lines describe its functions. THEORY is one that
    `chyff amplitude` has a recursion for, with as many legs as that takes.

    \b
    chyff kernel 10 yang-mills -o gluons.c
    chyff kernel 8 nlsm --order 1,3,2,4,5,6,7,8 --prime 2147483647 -o pions.c
    """
    from chyff.cli.output import Destination
    from chyff.export.kernel import write
    from chyff.subjects.commands import ask
    from chyff.theories import theory_named

    theory_named(theory)  # which refuses a string, before that asks for its α′
    destination = Destination(OutputFlags(output, "c"))
    destination.write(write(ask("amplitude", legs, theory, order=order, pair=pair), prime))
