import numpy as np
import pytest
from scipy import stats

from reliability.probability.folded import Folded
from reliability.probability.marginals import as_marginal, marginal


@pytest.mark.parametrize("mean", [0.0, 0.1, -0.3])
def test_the_magnitude_of_a_normal_variable_is_folded_normal(mean):
    found = Folded.of(marginal("normal", mean, 0.1))
    law = as_marginal(stats.foldnorm(abs(mean) / 0.1, scale=0.1))
    z = np.linspace(-3, 5, 17)
    assert (found.mean, found.std) == pytest.approx((law.mean, law.std), rel=1e-4)
    assert found.from_normal(z) == pytest.approx(law.from_normal(z), rel=1e-3)
    assert found.slope(z) == pytest.approx(law.slope(z), rel=0.01)
