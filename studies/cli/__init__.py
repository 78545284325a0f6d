"""The `betaopt` command."""

import io
import sys

from studies.cli.commands import app


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # for a terminal that lacks a name's letters
    app(prog_name="betaopt")
