"""The analytic result that users hold: a record, with the methods of the packages below."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.reading.keywords import PointKeywords, point_options
from chyff.reading.text import read_text
from chyff.results import storage, values
from chyff.rounded.value import RoundedValue
from chyff.subjects.record import ResultRecord

if TYPE_CHECKING:
    import sympy

# The exports and the expansion are imported when they are called, only because most jobs need neither.

ExactEntry: TypeAlias = Fraction | int
NumericEntry: TypeAlias = Fraction | int | float | complex | NDArray[np.generic]
"""Numbers of any other kind, such as mpmath's, give their own kind too."""


class EvaluationOptions(PointKeywords, total=False):
    order: Sequence[int] | str | None
    dimension: int | None


@dataclass(frozen=True, repr=False)
class Result(ResultRecord):
    """An exact formula, or a matrix of them. `numerator`, `amplitude` and the like give one without `at`.

    It is immutable, it pickles, and `str` gives it as text, in which s_ij = k_i·k_j. `subject` says what it
    is the formula of, `legs` is the number of legs, and `probes` counts the modular evaluations that it took.
    Two results are equal when they are spelled alike: see `expand` and `chyff.compare`.

    >>> import chyff
    >>> result = chyff.amplitude(4, "biadjoint")
    >>> result
    <Result: 4-leg biadjoint amplitude A(1,2,3,4|1,2,3,4)>
    >>> print(result)
    # 4-leg biadjoint amplitude A(1,2,3,4|1,2,3,4)
    # s_ij = k_i·k_j (not 2 k_i·k_j), s_I = ½(Σ_{i∈I} k_i)²
    # The momenta sum to zero. No coupling, i or sqrt(2) is included.
    + 1/s12
    + 1/s14
    """

    @overload
    def evaluate(
        self, at: RoundedPoint, **options: Unpack[EvaluationOptions]
    ) -> RoundedValue | list[list[RoundedValue]]: ...

    @overload
    def evaluate(
        self, at: Point, **options: Unpack[EvaluationOptions]
    ) -> ExactEntry | list[list[ExactEntry]]: ...

    @overload
    def evaluate(
        self,
        at: Kinematics | Mapping[str, Any] | str | os.PathLike[str] | object = None,
        *,
        momenta: ArrayLike | None = None,
        polarizations: ArrayLike | None = None,
        loop: ArrayLike | None = None,
        **options: Unpack[EvaluationOptions],
    ) -> NumericEntry | list[list[NumericEntry]]: ...

    def evaluate(
        self,
        at: Any = None,
        *,
        order: Sequence[int] | str | None = None,
        momenta: Any = None,
        polarizations: Any = None,
        loop: Any = None,
        dimension: int | None = None,
        **reading: Unpack[PointKeywords],
    ) -> NumericEntry | list[list[ExactEntry]] | list[list[RoundedValue]] | list[list[NumericEntry]]:
        """The value at a point; for a matrix, a list of rows.

        `at` is anything that `as_point` reads, with all its keywords, such as `helicities`, `prime` and
        `pair`. An exact point gives a Fraction or a residue 0..p-1, and a
        rounded one a `RoundedValue`. A `Kinematics` gives its own kind of number, with no check. For a local
        residue, `at` maps each parameter to its value. `order` asks for another order of the legs of a
        numerator or of an amplitude with one order. `dimension` is the D of a gluon in a loop, by default 4.

        Instead of `at`, give outgoing `momenta` and `polarizations`, with shape (legs, dimension) or (legs,
        dimension, points), as floats, complex or mpmath numbers, and get that kind back. The metric defaults
        to mostly minus. They are repaired first, and each entry of an array is right to about 1e-8. Momenta
        that fail a condition by more than their digits explain are used as they stand, with a ChyffWarning.
        A result of one loop needs the vector `loop` beside them.

        Where a denominator vanishes, the value is the limit. Raises PoleError if there is none, and
        InputError if the point or the order does not fit the result.

        >>> import chyff
        >>> amplitude = chyff.amplitude(4, "biadjoint")
        >>> amplitude.evaluate(chyff.Point(4, {(1, 2): 2, (2, 3): 3}))
        Fraction(5, 6)
        >>> amplitude.evaluate(momenta=[[-5.0, 0, 0, -5], [-5, 0, 0, 5], [5, 3, 0, 4], [5, -3, 0, -4]]) * 450
        -1.0
        """
        where = point_options(reading)
        return values.evaluate(self, at, order, momenta, polarizations, where, dimension=dimension, loop=loop)

    def expand(self) -> Result:
        """The unique form: a sum of independent monomials in ε·ε and ε·k, each with a reduced coefficient.

        It reaches five legs. A local or symmetric numerator is a polynomial, and expands at any number of
        legs, into a flat sum of monomials in ε·ε, ε·k and the s_ij. Raises LimitError if it is too large.

        >>> import chyff
        >>> chyff.numerator(4).expand() == chyff.numerator(4, form="master").expand()
        True
        """
        from chyff.results.expansion import expanded

        return replace(self, formulas=expanded(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write versioned JSON, atomically; `chyff.load` has an example. Equal results give equal bytes."""
        storage.save(self, path)

    def export(self, format: str = "text") -> str:
        """A whole file of text, latex, mathematica, form, python or c, which defines all that it uses.

        >>> import chyff
        >>> print(chyff.amplitude(4, "biadjoint").export("form").partition("Local")[2].strip())
        result =
          + den(s(1,2))
          + den(s(1,4))
          ;
        """
        from chyff.export import export

        return export(self, format)

    def to_sympy(self) -> sympy.Expr | sympy.Matrix:
        """A SymPy expression or matrix, in the symbols s12 = k_1·k_2, s123, ek12 = ε_1·k_2 and ee12.

        Raises ChyffError if SymPy is not installed.

        >>> import chyff
        >>> chyff.amplitude(4, "biadjoint").to_sympy()
        1/s14 + 1/s12
        """
        from chyff.export.to_sympy import to_sympy

        return to_sympy(self)

    def __str__(self) -> str:
        return self.export().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Result: {self.subject}>"

    def _repr_latex_(self) -> str:
        from chyff.export.latex import notebook_latex

        return notebook_latex(self)


def load(path: str | os.PathLike[str]) -> Result:
    """The result in a file that `Result.save` or `-o` wrote, with this release or an earlier one.

    The file is data, and nothing in it is run. Raises InputError if it cannot be read, is damaged, holds a
    value at one point, or comes from a later release.

    >>> import chyff, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     chyff.numerator(4).save(pathlib.Path(folder, "n4.json"))
    ...     chyff.load(pathlib.Path(folder, "n4.json"))
    <Result: BCJ numerator N(1,2,3,4)>
    """
    record = storage.from_json(read_text(path, max_bytes=storage.MAX_BYTES), path)
    return Result(record.subject, record.formulas)
