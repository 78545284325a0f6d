"""The warnings that the density of pulses calls for."""

import pytest

from reliability.lifetime.rates import Calendar
from reliability.probability.variables import Pulses


@pytest.mark.parametrize(
    ("duration", "words"), [(0.01, []), (0.04, ["8% too low"]), (0.1, ["overstated"])]
)
def test_the_side_on_which_coincidences_err_is_named(duration, words):
    warnings = Calendar({"A": Pulses(1, duration), "B": Pulses(1, duration)}, {}).warnings
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))
