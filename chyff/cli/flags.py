"""The flags that several commands share, in groups."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from chyff.reading.keywords import POINT_FLAGS, PointOptions

Legs = Annotated[int, Argument(metavar="N", help="The number of legs.", show_default=False)]
ResultFile = Annotated[Path, Argument(metavar="FILE", help="A result saved with -o.", show_default=False)]
Order = Annotated[str | None, Option(metavar="LEGS", help="An order of the legs, such as 1,3,2,4,5.")]
Method = Annotated[
    str,
    Option(metavar="NAME", help="duality (the paper's), recursion, or auto for the faster."),
]
Dimension = Annotated[
    int | None,
    Option(metavar="D", help="Of a gluon in the loop. Without it a value has 4, and a formula the symbol D."),
]
Seed = Annotated[int, Option(help="Seeds every random choice.")]
At = Annotated[
    Path | None, Option(metavar="POINT", help="A point file: give the value there, not the formula.")
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write to this file, whole or not at all.")
]


def text(name: str, help: str) -> Any:
    """An argument that is a name or an expression."""
    return Argument(metavar=name, help=help, show_default=False)


def point_flag(name: str) -> Any:
    """The flag of one of the `PointOptions`."""
    flag = POINT_FLAGS[name]
    return Option(f"--{name.replace('_', '-')}", *flag.aliases, metavar=flag.metavar or None, help=flag.help)


@dataclass
class OutputFlags:
    output: Output = None
    format: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="text, json, latex, mathematica, form, python or c. The default is text, or json with -o.",
        ),
    ] = None


def _flags_of(group: Any) -> Mapping[str, inspect.Parameter]:
    if group is not PointOptions:
        return inspect.signature(group).parameters
    return {
        name: inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[flag.kind | None, point_flag(name)],
        )
        for name, flag in POINT_FLAGS.items()
    }


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass parameter in its place, and hand the command the dataclass."""
    own = inspect.signature(command).parameters
    groups = {name: _flags_of(p.annotation) for name, p in own.items() if is_dataclass(p.annotation)}
    flat = [p for name in own for p in (groups[name].values() if name in groups else [own[name]])]

    @wraps(command)
    def call(**values: Any) -> None:
        built = {
            name: own[name].annotation(**{field: values.pop(field) for field in fields})
            for name, fields in groups.items()
        }
        command(**values, **built)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    vars(call)["__signature__"] = signature
    call.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    return call
