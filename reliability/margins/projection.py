"""The point nearest the origin beyond several planes (Hildreth 1957), compiled by Numba."""

from reliability.arrays import Floats
from reliability.structure.compiled import entry

_SWEEPS, _SETTLED = 40, 3e-4


@entry()
def project(beta: Floats, gram: Floats, most: float, multipliers: Floats) -> None:
    """For each set of planes α · u ≥ β, fill in the λ ≤ `most` for which that point is Σ λ α.

    `gram` has the products of their normals, and the multipliers start from where they are.
    """
    for m in range(len(beta)):
        for _ in range(_SWEEPS):
            change = 0.0
            for k in range(beta.shape[1]):
                before, short = multipliers[m, k], beta[m, k]
                for j in range(beta.shape[1]):
                    short -= gram[m, k, j] * multipliers[m, j]
                multipliers[m, k] = min(max(before + short, 0.0), most)
                change = max(change, abs(multipliers[m, k] - before))
            if change < _SETTLED:
                break
