"""The errors that chyff raises on purpose. The command line turns each into exit status 2."""


class ChyffError(Exception):
    """The base of all of chyff's errors."""


class InputError(ChyffError, ValueError):
    """An argument, a file or an expression is not valid."""


class LimitError(InputError):
    """A job is past a stated limit. It is refused before any work wherever that can be foreseen."""


class PoleError(ChyffError, ArithmeticError):
    """The quantity has no finite value at this point."""
