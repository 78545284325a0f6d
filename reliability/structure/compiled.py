"""How the loops are compiled."""

import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,  # the loops make no arrays, and counting references would slow every call
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},  # but NaN stays NaN, and fails every test
}


def compiled(function: _Function) -> _Function:
    """A function that only other compiled ones call."""
    return cast(_Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def small(function: _Function) -> _Function:
    """The same for one of a few lines in an inner loop, whose call would cost more than it does."""
    return cast(
        _Function, register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def inlined(function: _Function) -> _Function:
    """The same for a large one with one caller. Each level of calls would optimise it anew."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))


def entry(what: str = "") -> Callable[[_Function], _Function]:
    """A function that Python calls. It is kept on disk, with all that it calls, if it can be.

    Numba would notice a change in the function's own file only, so its name holds the others that
    it is built from. `what` is its name for the user.
    """

    def decorate(function: _Function) -> _Function:
        sources = b"".join(path.read_bytes() for path in _sources(function))
        function.__qualname__ += f"_{zlib.crc32(sources):08x}"
        try:
            dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # no folder can be written to
            dispatcher = numba.njit(**_OPTIONS)(function)
        if what:
            event.register("numba:compile", _Notice(dispatcher, what))
        return cast(_Function, dispatcher)

    return decorate


def _sources(function: Callable[..., Any]) -> list[Path]:
    """Those of its folder with compiled functions or their constants, and those that all share."""
    own, here = Path(function.__code__.co_filename).parent.glob("*.py"), Path(__file__)
    built = [
        p for p in own if p.stem in ("records", "shapes") or __name__.encode() in p.read_bytes()
    ]
    return sorted([*built, here, here.with_name("lanes.py")])


class _Notice(event.Listener):
    """Says why the first run pauses."""

    def __init__(self, dispatcher: object, what: str) -> None:
        self._dispatcher, self._what = dispatcher, what

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self._dispatcher:
            logging.getLogger("reliability").warning("Compiling %s, the first time.", self._what)

    def on_end(self, compiling: Any) -> None:
        """Nothing more needs saying."""
