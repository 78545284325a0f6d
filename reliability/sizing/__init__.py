"""How the criteria change with a design: all that `optim` sees beside the model's values."""

from reliability.margins.linearised import Linearised
from reliability.margins.system import System
from reliability.simulation.subjects import FormulaSystem
from reliability.sizing.combinations import Factored
from reliability.sizing.cuts import Nearby
from reliability.sizing.estimates import Elsewhere, Local
from reliability.sizing.evaluator import Evaluator
from reliability.sizing.formulas import Formulas
from reliability.sizing.limits import Limits
from reliability.sizing.plastic import Cones, Statical
from reliability.sizing.readings import Demand, reading
from reliability.sizing.target import Proof, Target

__all__ = [  # noqa: RUF022
    "Elsewhere", "Linearised", "Local", "Proof",  # what the loop sees of any design
    "Demand", "Evaluator", "Factored", "Limits", "System", "Target", "reading",  # of a structure
    "Cones", "Statical",  # and of its two convex programs
    "FormulaSystem", "Formulas", "Nearby",  # of formulas
]  # fmt: skip
