"""The `betaopt` command."""

import atexit
import gc
import io
import logging
import os
import sys

from studies.cli import exchange as exchange  # which adds its commands
from studies.cli.commands import app
from studies.cli.session import say


def main() -> None:
    """Run the command line."""
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")  # Accelerate reads it as NumPy loads.
    # The libraries' many objects all stay, and sweeping them would take a second or two.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    _keep_stdout()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8 whatever the code page. A terminal may lack some letters.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    logging.getLogger("betaopt").addHandler(_Once())
    app(prog_name="betaopt")


def _keep_stdout() -> None:
    """Send what compiled libraries and worker processes print to standard error instead."""
    own = sys.__stdout__
    if own and sys.stderr and own is sys.stdout and not own.isatty():
        own.flush()
        sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8")
        os.dup2(2, 1)


class _Once(logging.Handler):
    """Prints each of the package's log messages the first time that it comes."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            say(f"Warning: {message}")
