"""The runs whose times the manual gives, each with the seconds that it is meant to stay within."""

from pathlib import Path
from typing import NamedTuple

_OWN = Path(__file__).parent / "studies"
_OFFICE = Path(__file__).parents[1] / "validation" / "studies" / "office-6.toml"
_SECOND = ("analysis.order=2",)


class Row(NamedTuple):
    """`study` is a file, an example, FAMILY:SIZE, or a classic truss that is not bundled."""

    name: str
    study: str | Path
    seconds: float | None = None
    settings: tuple[str, ...] = ()
    command: str = "design"
    peers: tuple[str, ...] = ()


CLASSICS = ("tower-72.toml", "truss-200.toml", "tower-942.toml")
ROWS = (
    Row("office-6", _OFFICE, 15),
    Row("office-6, order 2", _OFFICE, 60, _SECOND, peers=("opensees",)),
    Row("block-4", _OWN / "block-4.toml", 60),
    Row("block-4, order 2", _OWN / "block-4.toml", 300, _SECOND),
    Row("office-20, order 2", _OWN / "office-20.toml", 600, _SECOND),
    Row("tower-72", CLASSICS[0], peers=("linprog", "warm")),
    Row("tower-72, residual 0.8", CLASSICS[0], 60, ("materials.aluminium.axial.residual=0.8",)),
    Row("truss-200, brittle", CLASSICS[1], 60, ("materials.steel.axial.residual=0",)),
    Row("footbridge, order 1", "footbridge", 10, ("analysis.order=1",)),
    Row("footbridge, order 2", "footbridge", 10),
    Row("tower-942", CLASSICS[2], 60),
    Row("1,000 spans", "frame:1000", 30, ("materials.steel.interaction=none",), "analyze"),
    Row("1,000 spans, bilinear", "frame:1000", 30, (), "analyze"),
    Row("tower of 100", "tower:100"),
    Row("tower of 1,000", "tower:1000"),
    Row("tower of 10,000", "tower:10000", 1200),
    Row("frame of 20 spans", "frame:20"),
    Row("frame of 200 spans", "frame:200"),
)
