"""Telling whether the process that left a file, such as a draft or the claim to a lock, is still there."""

import hashlib
import os
import platform
from contextlib import suppress


def this_machine() -> str:
    """A name for the processes whose numbers mean the same as ours. A container has numbers of its own."""
    name = platform.node()
    with suppress(OSError):
        name += os.readlink("/proc/self/ns/pid")
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]


def has_ended(process: int) -> bool:
    """For a process of this machine. Not for Windows, where os.kill would kill it."""
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
