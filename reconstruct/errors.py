"""The ways in which a reconstruction can fail. A bad argument raises ValueError or TypeError instead."""

import sys
import warnings


class ReconstructionError(Exception):
    """Base of every error that this package raises about a black box or a store.

    >>> from reconstruct import rational_function
    >>> try:
    ...     rational_function(lambda x: x / 0, ["x"])
    ... except ReconstructionError as error:
    ...     print(type(error).__name__)
    SingularError
    """


class BudgetError(ReconstructionError):
    """The allowed number of probes or primes ran out before the answer was confirmed.

    >>> from reconstruct import rational_function
    >>> rational_function(lambda x: x**20, ["x"], max_probes=10)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    reconstruct.errors.BudgetError: max_probes=10 is not enough: ...
    """


class NotRationalError(ReconstructionError):
    """The values of the black box are not those of one rational function over Q.

    >>> from reconstruct import rational_function
    >>> rational_function(lambda x: x ** (x.prime % 101), ["x"])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    reconstruct.errors.NotRationalError: the black box is not one rational function over Q: ...
    """


class NotDeterministicError(ReconstructionError):
    """The black box gave two different answers to the same question.

    >>> from reconstruct import rational_function
    >>> rational_function(lambda x: [x] * (1 + x.prime % 101), ["x"])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    reconstruct.errors.NotDeterministicError: the black box returned ... outputs, and later ...
    """


class SingularError(ReconstructionError):
    """The black box divides by zero at every point tried, or in every prime tried.

    >>> from reconstruct import rational_function
    >>> rational_function(lambda x: 1 / (x - x), ["x"])
    Traceback (most recent call last):
    reconstruct.errors.SingularError: the black box is singular at every point tried, in 12 primes in a row
    """


class AnsatzError(ReconstructionError):
    """The black box is not a linear combination of the given functions.

    >>> from reconstruct import linear_fit
    >>> linear_fit(lambda x: x**2, lambda x: [1, x], ["x"])
    Traceback (most recent call last):
    reconstruct.errors.AnsatzError: the black box is not a linear combination of the 2 given functions
    """


class StoreError(ReconstructionError):
    """A store belongs to another job, is damaged, or cannot be read or written.

    >>> from reconstruct import Store
    >>> Store("no/such/folder/probes", "job")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    reconstruct.errors.StoreError: cannot open the store ...
    """


class ReadingWarning(UserWarning):
    """A text has two readings. The message says how to write each, and the command prints it as a note.

    >>> from reconstruct import rational_function
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ReadingWarning)  # refuse, in place of choosing
    ...     rational_function("1.5D-03", ["D"])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    reconstruct.errors.ReadingWarning: 1.5D-03 ...
    """


def warn(message: str) -> None:
    """A ReadingWarning, at the line of the user's program that called the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "reconstruct":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReadingWarning, stacklevel=level)


class Unlucky(Exception):
    """Internal: something learnt from a random choice was contradicted, so the attempt starts afresh."""


class UnluckyPrime(Unlucky):
    """Internal: the black box is singular at every point tried in this prime."""


def is_singular(error: Exception) -> bool:
    """Whether it is a division by zero. Only its text tells `pow(0, -1, p)` from other ValueErrors."""
    inverting = type(error) is ValueError and error.args == ("base is not invertible for the given modulus",)
    return inverting or isinstance(error, ZeroDivisionError)
