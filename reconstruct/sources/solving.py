"""Sparse linear systems whose coefficients are rational functions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

from reconstruct.expressions.box import TapeBox
from reconstruct.field.primes import generator
from reconstruct.functions import FunctionOptions, rational_function
from reconstruct.probing.jobs import JobSettings, read_variables
from reconstruct.probing.prober import Prober
from reconstruct.probing.store import Store
from reconstruct.results.function import RationalFunction
from reconstruct.sources.series import laurent, series_kind

if TYPE_CHECKING:
    from reconstruct.sources.equations import PackedEquations

U = TypeVar("U", bound=Hashable)


def solve(
    equations: Iterable[Mapping[U, Any]],
    unknowns: Iterable[U],
    variables: Sequence[str],
    wanted: Iterable[U] | None = None,
    **options: Unpack[FunctionOptions],
) -> dict[U, dict[U, RationalFunction]]:
    """Each wanted unknown of a homogeneous linear system, as {free unknown: coefficient}.

    An equation maps unknowns to coefficients, and Σ coefficient·unknown = 0. A coefficient is text, an exact
    number, a result or a SymPy expression in the `variables`. `unknowns` stands in the order of elimination,
    the most complex first, so the last ones stay free. `wanted` defaults to all. Zero coefficients are left
    out, and a free unknown maps to itself with coefficient 1.

    >>> solve([{"a": "x", "b": 1, "c": -1}, {"b": "x + 1", "c": "-x"}], ["a", "b", "c"], ["x"])["a"]
    {'c': <RationalFunction 1/(x*(x + 1))>}

    A right-hand side is one more unknown, put last. If it comes out as {}, which is 0, there is no solution.

    The pivots and the equations that matter are learnt at one random point, and confirmed by a second
    elimination modulo another prime. Probes then replay only the steps that the wanted unknowns need. A
    `store` keeps those steps too, so that a resumed job does not eliminate again. The `options` and the
    errors are those of `rational_function`. An unknown that is not listed, or a coefficient that cannot be
    read, raises ValueError or TypeError with the number of its equation.
    """
    if strangers := options.keys() - FunctionOptions.__optional_keys__:
        raise TypeError(f"solve() got an unexpected keyword argument {min(strangers)!r}")
    return solved(equations, unknowns, variables, wanted, None, dict(options))


def solved(
    equations: Iterable[Mapping[U, Any]] | PackedEquations,
    unknowns: Iterable[U],
    variables: Sequence[str],
    wanted: Iterable[U] | None,
    series: tuple[str, int] | None,
    options: dict[str, Any],
) -> dict[U, dict[U, Any]]:
    """As `solve`. Given a parameter and an order, each coefficient is what `laurent` gives."""
    from reconstruct.sources.learnt import KeptSystem
    from reconstruct.sources.systems import LinearSystem

    names = read_variables(variables)
    job = JobSettings(**{name: value for name, value in options.items() if name in JobSettings._fields})
    seed = job.checked_seed()
    one: Any = laurent("1", names, *series) if series else None
    if isinstance(unknowns, str | set | frozenset):
        raise TypeError("unknowns must be a sequence, since their order decides which stay free")
    if isinstance(equations, Mapping | str) or isinstance(wanted, str):
        raise TypeError(f"{'wanted' if isinstance(wanted, str) else 'equations'} must be a list, even of one")
    columns: dict[Any, int] = {}
    for column, unknown in enumerate(order := list(unknowns)):
        if columns.setdefault(unknown, column) != column:
            raise ValueError(f"the unknown {unknown!r:.80} is given twice")
    asked = order if wanted is None else list(wanted)
    if missing := [unknown for unknown in asked if unknown not in columns]:
        raise ValueError(f"{missing[0]!r:.80} is wanted, but is not among the unknowns")

    # A box learns the prime from its arguments, so it needs at least one.
    arguments, places = names or ("_",), [columns[unknown] for unknown in asked]
    system = LinearSystem(equations, columns, arguments, job.progress)
    # The probes in an open store are found by the digest of the tape, so it must stay what it was.
    system.records_in_python = isinstance(job.store, Store)
    with job.opened_store(series_kind(*series) if series else "rational_function", arguments) as store:

        def claim(box: TapeBox) -> None:
            if store is not job.store:
                Prober(box, len(arguments), seed, job.max_probes, store=store).check_store(job.prime_bits)

        kept = KeptSystem(store, f"{seed:x}/{system.digest(places)}", claim) if store else None
        learnt = system.learn(places, system.points(seed), kept)
    del system
    if isinstance(job.store, Store):
        # An open store tells boxes apart by their seeds, and other wanted unknowns make another box.
        options["seed"] = generator(seed, f"{learnt.box.tape.digest:x}").getrandbits(64)
    functions: Any = []
    if series:
        if learnt.entries:
            functions = laurent(learnt.box, names, *series, **options)
    else:
        if learnt.entries:
            found: Any = rational_function(learnt.box, arguments, **options)
            functions = found if names else [RationalFunction((), f.constant, {}, f.probes) for f in found]
        one = RationalFunction(names, Fraction(1), {}, functions[0].probes if functions else 0)
    result = {u: {} if learnt.pivots[columns[u]] else {u: one} for u in asked}
    for (column, free), function in zip(learnt.entries, functions, strict=True):
        result[order[column]][order[free]] = function
    return result
