"""`python -m chyff` is the `chyff` command."""

from chyff.cli import main

if __name__ == "__main__":
    main()
