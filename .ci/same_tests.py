"""Fail unless two collections of the tests give the same names and the same parameters.

They are made seconds apart and with different hash seeds. Parallel workers refuse to start if their
collections differ, as they do now and then with a time stamp or the order of a set in a test's name.
"""

import difflib
import hashlib
import os
import re
import subprocess
import sys
import time

import pytest

# A zip archive counts time in steps of two seconds.
SECONDS_APART = 2


def described(value):
    """The value as text, without the addresses of objects or the order of sets."""
    if isinstance(value, set | frozenset):
        return str(sorted(map(described, value)))
    if isinstance(value, dict | list | tuple):
        return str([described(entry) for entry in (value.items() if isinstance(value, dict) else value)])
    return hex(value) if isinstance(value, int) else re.sub(r" at 0x[0-9a-f]+", "", repr(value))


class Listing:
    def pytest_collection_finish(self, session):
        for test in session.items:
            parameters = test.callspec.params if hasattr(test, "callspec") else {}
            print(hashlib.sha256(ascii(described(parameters)).encode()).hexdigest()[:12], ascii(test.nodeid))


def collection(hash_seed):
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    done = subprocess.run([sys.executable, __file__, "list"], env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return re.findall(r"^[0-9a-f]{12} .*", done.stdout, re.MULTILINE)


if __name__ == "__main__":
    if sys.argv[1:] == ["list"]:
        sys.exit(pytest.main(["--collect-only", "-qq", "-m", ""], plugins=[Listing()]))
    first = collection(1)
    time.sleep(SECONDS_APART)
    if first != (second := collection(2)) or not first:
        changes = difflib.unified_diff(first, second, lineterm="", n=0)
        sys.exit("\n".join(["Two collections of the tests differ:", *changes]))
    print(f"two collections of {len(first):,} tests are the same")
