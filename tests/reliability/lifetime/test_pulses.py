import math

import numpy as np
import pytest
from scipy.special import ndtr

from reliability.errors import ModelError
from reliability.lifetime.pulses import pulse_lifetime
from reliability.lifetime.rates import Calendar
from reliability.probability.variables import Correlation, Pulses
from reliability.settings import Settings
from tests.hangers import hangers
from tests.limit_states import formulas, variable

QUICK = Settings(cov=0.015)


def pulse(name, mean, std, rate, duration, distribution="normal"):
    return variable(name, distribution, mean, std, pulses=Pulses(rate, duration))


def first_failures(system, years, lives, seed=0):
    """The time at which each life fails, by following every pulse on and off."""
    rng = np.random.default_rng(seed)

    def draw(v, count):
        return v.marginal.from_normal(rng.standard_normal(count))

    spacing, lasting, changes = 4.0 * years, {}, {}
    for v in system.variables:
        if v.pulses is None:
            lasting[v.name] = draw(v, lives)
            continue
        life = np.repeat(np.arange(lives), rng.poisson(v.pulses.rate * years, lives))
        starts = spacing * life + years * rng.random(len(life))
        if v.pulses.rate * v.pulses.duration >= 1:
            starts, lengths = np.sort(np.append(starts, spacing * np.arange(lives))), years
        else:
            starts, lengths = np.sort(starts), rng.exponential(v.pulses.duration, len(life))
        changes[v.name] = starts, starts + lengths, draw(v, len(starts))
    moments = np.concatenate(
        [spacing * np.arange(lives), *(t for c in changes.values() for t in c[:2])]
    )
    moments = np.sort(moments[moments % spacing < years])
    life = (moments // spacing).astype(int)
    values = {name: x[life] for name, x in lasting.items()}
    for name, (starts, ends, amplitudes) in changes.items():
        last = np.searchsorted(starts, moments, side="right") - 1
        values[name] = np.where((last >= 0) & (moments < ends[last]), amplitudes[last], 0.0)
    failed = np.min([g(values) for g in system.limit_states.values()], axis=0) <= 0
    first = np.full(lives, np.inf)
    np.minimum.at(first, life[failed], moments[failed] % spacing)
    return first


def assert_matches(result, first, slack=0.0):
    """At three times, within the scatter of both figures; `slack` only on the safe side."""
    for k in (0, len(result.times) // 2, -1):
        direct = np.mean(first <= result.times[k])
        error = 3.5 * math.hypot(math.sqrt(direct / len(first)), direct * result.check.cov)
        assert direct - error < 1 - result.reliability[k] < direct * (1 + slack) + error


def test_shirakis_portal_frame():
    variables = [
        variable("M1", mean=420, std=63),
        variable("M2", mean=550, std=82.5),
        pulse("S1", 100, 10, 2, 0.01),
        pulse("S2", 50, 15, 0.5, 0.01),
        pulse("S3", 50, 20, 0.1, 0.005),
    ]
    terms = [
        (4, 2, 1, 1),
        (4, 0, 0, 1),
        (2, 4, 1, 1),
        (3, 1, 0, 1),
        (0, 4, 1, 0),
        (2, 2, 0, 1),
        (1, 3, 1, 0),
        (2, 2, 1, 0),
    ]
    texts = {
        f"g{k}": "{}*M1 + {}*M2 - {}*10*S1 - {}*15*(S2 + S3)".format(*t)
        for k, t in enumerate(terms)
    }
    system = formulas(variables, **texts)
    result = pulse_lifetime(system, 50)
    rates = [1.977, 0.47925, 0.09625, 0.01998, 0.00298, 0.00073, 0.00002]
    probabilities = [2.618e-4, 2.964e-3, 8.878e-3, 6.140e-3, 0.01412, 0.3513, 0.3844]
    assert [row.rate for row in result.coincidences] == pytest.approx(rates)
    assert [row.pf for row in result.coincidences] == pytest.approx(probabilities, rel=0.07)
    assert (result.rate, result.pf_poisson, result.pf) == pytest.approx(
        (3.222e-3, 0.1488, 0.0792), rel=0.02
    )
    assert result.warnings == ()
    assert_matches(result, first_failures(system, 50, 12_000))


@pytest.mark.parametrize(("rate", "strength"), [(0.002, 9.0), (1.0, 12.0), (1e5, 14.0)])
def test_one_load_against_quadrature_however_often_it_comes(rate, strength):
    system = formulas([variable("R", mean=strength), pulse("S", 3, 1, rate, 0)], g="R - S")
    t = np.linspace(-10, 10, 4001)
    fails = -np.expm1(-50 * rate * ndtr(3 - strength - t))
    exact = np.average(fails, weights=np.exp(-(t**2) / 2))
    assert pulse_lifetime(system, 50, QUICK).pf == pytest.approx(exact, rel=0.05)


def test_with_no_lasting_scatter_the_poisson_formula_is_right():
    system = formulas([pulse("A", 3, 1, 2, 0.005), pulse("B", 3, 1, 1, 0.005)], g="6.5 - A - B")
    result = pulse_lifetime(system, 20.5, QUICK)
    assert result.pf == pytest.approx(result.pf_poisson, rel=0.04)
    assert result.times[-2:] == (20, 20.5)


def test_a_permanent_load_that_can_fail_the_structure_alone():
    variables = [
        variable("R", mean=10, std=2),
        variable("G", mean=6),
        pulse("W", 0.5, 0.3, 1, 0.001),
    ]
    system = formulas(variables, g="R - G - W")
    result = pulse_lifetime(system, 10, QUICK)
    assert_matches(result, first_failures(system, 10, 60_000))
    assert "With no pulse on" in result.warnings[0]


@pytest.mark.parametrize(
    ("scatters", "renewal"),
    [((0.3, 1.5, 0.4), 0.2), ((1.5, 0.4, 0.5), 0.2), ((0.8, 0.8, 0.8), 0.02)],
)
def test_a_load_that_is_always_on(scatters, renewal):
    r, q, w = scatters
    variables = [
        variable("R", mean=10.5, std=r),
        pulse("Q", 4, q, renewal, 1 / renewal),
        pulse("W", 2, w, 2, 1e-4),
    ]
    system = formulas(variables, g="R - Q - W")
    result = pulse_lifetime(system, 20, Settings(cov=0.03))
    assert [row.loads for row in result.coincidences] == [("Q",), ("Q", "W")]
    assert_matches(result, first_failures(system, 20, 30_000), slack=0.1)


def test_dense_pulses_are_reported_and_err_on_the_safe_side():
    variables = [
        variable("R", mean=11),
        pulse("snow", 3, 1, 1, 0.25),
        pulse("wind", 3, 1, 5, 0.002),
    ]
    system = formulas(variables, g="R - snow - wind")
    result = pulse_lifetime(system, 10, QUICK)
    assert "too dense" in result.warnings[0]
    assert_matches(result, first_failures(system, 10, 20_000), slack=0.5)


def test_the_rest_bounds_the_coincidences_that_are_still_to_come():
    loads = [pulse(f"S{k}", 1, 1, 0.3 * (k + 1), 0.001) for k in range(7)]
    meetings = list(Calendar.of(loads, ()).meetings())
    assert len({meeting.loads for meeting in meetings}) == 2**7 - 1
    for k, meeting in enumerate(meetings):
        assert meeting.rest >= (1 - 1e-9) * sum(later.rate for later in meetings[k + 1 :])


def test_a_structure_against_its_pulses_followed_one_by_one():
    loads = [
        variable("G", mean=5, std=0.5),
        pulse("A", 7, 2, 2, 0.01),
        pulse("B", 5, 2, 1, 0.01, "gumbel"),
    ]
    model = hangers(
        [variable("fy", mean=10), *loads], [["G", "A", "B"], ["B"]], [(1, 1.2), (0.9, 0.9)]
    )
    twin = formulas(model.variables, first="2.2*fy - G - A - B", second="1.8*fy - B")
    assert_matches(pulse_lifetime(model, 20, QUICK), first_failures(twin, 20, 25_000))


def test_what_cannot_fail_and_what_was_not_seen_to():
    load = pulse("S", 1, 0.1, 1, 0.01, "uniform")
    assert pulse_lifetime(formulas([load], g="2 - S"), 50).check.status == "cannot-fail"
    unseen = pulse_lifetime(formulas([load], g="S*S - 2*S + 1.1"), 50)
    assert unseen.check.status == "upper-bound"
    assert unseen.pf > 0


def test_bad_input_is_named():
    R, S = variable("R", mean=5), pulse("S", 1, 1, 1, 0.01)
    with pytest.raises(ModelError, match="no load has pulses"):
        pulse_lifetime(formulas([R, S], g="R"), 50)
    with pytest.raises(ModelError, match="positive number of years"):
        pulse_lifetime(formulas([R, S], g="R - S"), 0)
    with pytest.raises(ModelError, match="different times"):
        pulse_lifetime(formulas([R, S], g="R - S", correlations=[Correlation("R", "S", 0.3)]), 50)
    with pytest.raises(ModelError, match="describes a material"):
        pulse_lifetime(hangers([pulse("fy", 10, 1, 1, 0.01), S], [["S"]]), 50)


def test_coincidences_past_the_limit_count_as_failures(monkeypatch):
    loads = [pulse(f"S{k}", 2, 0.7, 0.5, 0.002) for k in range(4)]
    system = formulas([variable("R", mean=9), *loads], g="R - S0 - S1 - S2 - S3")
    whole = pulse_lifetime(system, 50, Settings(cov=0.05))
    monkeypatch.setattr("reliability.lifetime.strata.MAX_COINCIDENCES", 4)
    cut = pulse_lifetime(system, 50, Settings(cov=0.05))
    assert (len(whole.coincidences), len(cut.coincidences)) == (15, 4)
    assert (whole.check.status, cut.check.status) == ("converged", "upper-bound")
    assert cut.pf > 6 * 0.5**2 * 0.004 * 50 > whole.pf
