"""`python -m tablegen` is the `tablegen` command."""

from tablegen.cli import main

if __name__ == "__main__":
    main()
