"""Which areas are lightest?

The names in `__all__` are public, and the rest is private.
"""

from optim.criteria import Criteria, DeflectionLimit
from optim.driver import design
from optim.results import ActiveConstraint, Comparison, Design, Round

__all__ = [
    "ActiveConstraint",
    "Comparison",
    "Criteria",
    "DeflectionLimit",
    "Design",
    "Round",
    "design",
]
