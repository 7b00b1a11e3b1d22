"""Keep the entries of a damaged store whose checksums hold, so that its job can go on.

The new store takes the place of the damaged one, which is kept as PATH.damaged. No run may be using it.
"""

import argparse
import sys
from collections.abc import Sequence

from reconstruct.console.streams import checked_streams, complain
from reconstruct.errors import StoreError
from reconstruct.probing.store import Store


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m reconstruct.salvage", description=__doc__)
    parser.add_argument("path", metavar="PATH", help="the damaged store")
    parser.add_argument("--job", help="the name of its job, if that is lost too; the job's error gives it")
    arguments = parser.parse_args(argv)
    try:
        with checked_streams():
            kept, damaged = Store.salvage(arguments.path, arguments.job)
            print(f"kept {kept} {'entry' if kept == 1 else 'entries'}; the damaged file is now {damaged}")
    except (StoreError, OSError) as error:
        complain("error", str(error))
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
