"""What the library has to say about an answer that it gives all the same."""

import sys
import warnings


class ChyffWarning(UserWarning):
    """Something was assumed about a point, or a value has few digits. The command line prints it as a note.

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ChyffWarning)  # refuse, in place of assuming
    ...     warnings.warn(ChyffWarning("the energy is taken to be the last column"))
    Traceback (most recent call last):
    chyff.kinematics.notices.ChyffWarning: the energy is taken to be the last column
    """


def warn(*notes: str | None) -> None:
    """A warning for each note, at the line of the user's program that called the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("chyff", "reconstruct"):
        frame, level = frame.f_back, level + 1
    for note in filter(None, notes):
        warnings.warn(note, ChyffWarning, stacklevel=level)
