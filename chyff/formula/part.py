"""What atoms and the vectors inside them have in common: how they are saved, relabelled and printed."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

from chyff.kinematics.invariants import Word

Language: TypeAlias = Literal["text", "latex", "mathematica", "form", "python", "c"]


class Scope(NamedTuple):
    """What a file says of its formulas, which decides the atoms that they may hold."""

    legs: int
    """It is 0 for formulas in parameters."""
    heavy: bool = False
    strings: bool = False
    loop: bool = False
    fermions: bool = False


class Preamble(NamedTuple):
    """Something that an exported file has to say or to define, once, before its formula.

    In every text, <legs> becomes the number of legs n, and <sign> becomes "-" if n is odd.
    """

    place: int = 50
    """Lower places come first in the file. Equal ones come in the order in which the atoms list them."""
    legend: str = ""
    """Lines for the comment at the top of a text or a program."""
    notation: str = ""
    """A remark on a spelling that only plain text uses."""
    latex: str = ""
    """A paragraph of the LaTeX document."""
    notebook: str = ""
    """A line of mathematics under the formula in a notebook."""
    python: str = ""
    c: str = ""
    """Functions that the spellings call. In both languages `p` holds the dot products."""
    mathematica: str = ""
    """A rule for `toInvariants`, which rewrites the atom and then calls `toInvariants` again."""
    form: str = ""
    """Declarations and procedures."""
    form_first: str = ""
    """Statements that turn the atom into chains, traces and s_I. Inside den(x) they need `argument den`."""
    form_alone: str = ""
    """The name of a function that is a long sum, and so becomes a number by itself at a point."""
    form_last: str = ""
    """A statement to run when the chains have become dot products."""


class FormulaPart:
    """The base class of `Atom` and `Vector`."""

    __slots__ = ()

    kinds: ClassVar[dict[str, Any]]
    """`Atom` and `Vector` each have this table of their subclasses, which are what a file may hold."""

    def __init_subclass__(cls) -> None:
        # `dataclass` makes a class with slots twice, and the second takes the place of the first.
        if "kinds" not in vars(cls):
            cls.kinds[f"{cls.__module__}.{cls.__name__}"] = cls

    @classmethod
    def read(cls, text: str, scope: Scope) -> Self | None:
        """The atom, or the vector, of whichever kind decodes the text."""
        for kind in cls.kinds.values():
            found: Self | None = kind.decoded(text, scope)
            if found is not None:
                return found
        return None

    @property
    def polarized(self) -> bool:
        """Whether it holds a polarisation. Such factors are printed behind the coefficient of their term."""
        return False

    def relabelled(self, label: Mapping[int, int]) -> Self:
        """The same with `label[i]` in the place of each leg i."""
        raise NotImplementedError

    def encoded(self) -> str:
        """Its text in a result file. No other kind may decode it."""
        raise NotImplementedError

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Self | None:
        """The inverse of `encoded`. It is None unless the text is of this kind, and valid in this scope."""
        raise NotImplementedError

    def spelling(self, language: Language, legs: int) -> str | None:
        """How the language writes it, in a formula of this many legs. None asks for its definition."""
        return None

    def preambles(self) -> Iterable[Preamble]:
        """What a file that holds it has to say or to define."""
        return ()


def commas(labels: Iterable[object]) -> str:
    return ",".join(map(str, labels))


def subscript(labels: Word, legs: int) -> str:
    """For LaTeX. From ten legs on, the labels need commas between them."""
    return "_{" + ("," if legs > 9 else "").join(map(str, labels)) + "}"


def call(language: Language, name: str, function: str, labels: Word) -> str:
    """The spelling of name(labels). Python and C compute it by the `function` of a preamble."""
    match language:
        case "mathematica":
            return f"{name}[{commas(labels)}]"
        case "python":
            return f"_{function}(p, {', '.join(map(str, labels))})"
        case "c":
            return f'{function}(p, "{commas(labels)}")'
    return f"{name}({commas(labels)})"


def read_legs(text: str, scope: Scope, before: str, after: str = "") -> Word:
    """The legs that stand, with commas, between `before` and `after`.

    There are none if the text has another shape, repeats a leg, or names one that the scope lacks.
    """
    if not (text.startswith(before) and text.endswith(after)):
        return ()
    inner = text[len(before) : len(text) - len(after)]
    if not re.fullmatch("[0-9]{1,2}(?:,[0-9]{1,2})*", inner):
        return ()
    legs = tuple(map(int, inner.split(",")))
    return legs if len(set(legs)) == len(legs) and min(legs) >= 1 and max(legs) <= scope.legs else ()


READ_LEGS_IN_C = Preamble(
    place=2,
    c="""\
/* Read a list of legs such as "2,3,10", and return its length. */
static int read_legs(const char *text, int *legs)
{
    int length = 0;
    for (; *text; length++) {
        for (legs[length] = 0; *text && *text != ','; text++)
            legs[length] = 10 * legs[length] + (*text - '0');
        text += *text == ',';
    }
    return length;
}
""",
)
