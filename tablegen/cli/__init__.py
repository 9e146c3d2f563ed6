"""The `tablegen` command. Each subcommand has a module, which imports what is heavy only when it runs."""

from tablegen.cli.app import main

__all__ = ["main"]
