"""What the commands for numerators do."""

from __future__ import annotations

from typing import Any

from chyff import api
from chyff.cli.actions import compute, flagged_point, unasked_processes
from chyff.cli.flags import OutputFlags, PointFlags
from chyff.cli.running import RunFlags
from chyff.cli.tables import TableDestination
from chyff.engine.plan import methods
from chyff.errors import InputError
from chyff.subjects.definition import define_numerator


def numerator(
    legs: int,
    choice: dict[str, Any],
    every: bool,
    expand: bool,
    method: Any,
    where: PointFlags,
    output: OutputFlags,
    run: RunFlags,
) -> None:
    """`choice` has the keywords `order`, `form`, `graph`, `theory` and `pair`."""
    if every and (where.at is None or choice["order"] is not None or choice["graph"] is not None):
        raise InputError("--all needs --at, and goes with neither --order nor --graph")
    if expand and where.at is not None:
        raise InputError("--expand belongs to a formula, so it does not go with --at")
    subject, quantity, _ = definition = define_numerator(legs, **choice, every=every, values=bool(where.at))
    if expand:
        from chyff.results.expansion import check_expansion

        check_expansion(subject)
    if not every:

        def call(**keywords: Any) -> Any:
            answer = api.numerator(legs, **choice, method=method, **keywords)
            return answer.expand() if expand else answer

        return compute(call, definition, where, output, run, method)
    methods(quantity, method)
    destination = TableDestination(output, where.at, run.store)
    point = flagged_point(where, legs, subject)
    assert point is not None
    destination.check(point)
    with run.options(unasked_processes(quantity, method, point)) as options:
        shared = {key: choice[key] for key in ("form", "theory", "pair")}
        values = api.numerator_array(legs, at=point, method=method, **shared, **options)
    destination.table(subject.every_order_as_text(), values, subject, point)
