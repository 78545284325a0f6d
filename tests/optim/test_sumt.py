"""SUMT on problems with known answers."""

import numpy as np
import pytest

from optim.sumt import sumt

BOX = (np.full(2, -5.0), np.full(2, 5.0))


def plane(x):
    return float(x.sum()), np.ones(2)


def test_the_lowest_point_of_a_disc_and_its_multiplier():
    def disc(x):
        return np.array([2 - x @ x, 3 - x[0]]), lambda w: -2 * x * w[0] - [w[1], 0]

    solution = sumt(plane, disc, np.array([3.0, -4.0]), BOX)
    assert solution.feasible
    assert solution.x == pytest.approx([-1, -1], abs=1e-4)
    assert solution.multipliers == pytest.approx([0.5, 0], abs=1e-4)


def test_what_cannot_be_met_is_violated_least():
    def beyond(x):
        return np.array([x[0] - 7]), lambda w: np.array([w[0], 0])

    solution = sumt(plane, beyond, np.zeros(2), BOX)
    assert not solution.feasible
    assert solution.x == pytest.approx([5, -5])
