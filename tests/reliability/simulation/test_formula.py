import contextlib
import math
import pickle
import random

import numpy as np
import pytest

from reliability.errors import ModelError
from reliability.simulation.formula import MAX_LENGTH, MAX_NESTING, parse_formula
from reliability.simulation.ranges import least_value

VALUES = {"a": 2.0, "b": 3.0, "荷重": 5.0, "résist": 7.0, "lambda": 11.0, "µ": 13.0, "min": 17.0}


def value(text):
    return float(parse_formula(text, VALUES)(VALUES))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + a*b^2", 19),
        ("-a^2", -4),
        ("a^b^2", 512),
        ("a**-1", 0.5),
        ("12/a/b", 2),
        ("a - b - 1", -2),
        ("a − b", -1),
        ("min(b, a, 4) + max(a, b) + abs(-1)", 6),
        ("sqrt(exp(log(4))) * cos(pi) + sin(0)", -2),
        ("1e2 + .5 + 2.\n+ 1E-1", 102.6),
        ("荷重 * résist + lambda - µ", 33),
        ("min(min, 20)", 17),
    ],
)
def test_arithmetic(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a + resist", "character 5.*did you mean 'résist'"),
        ("A", "did you mean 'a'"),
        ("sqr(a)", "unknown function 'sqr'.*'sqrt'"),
        ("a(b)", r"write a\*"),
        ("2a", "operator is missing"),
        ("(a + b", r"'\)' is missing"),
        ("a + b)", r"no '\('"),
        ("a *", "found the end"),
        ("1,5 * a", "decimals with a point"),
        ("a < b", "fail at or below zero"),
        ("sqrt(a, b)", "one argument"),
        ("sqrt", "parentheses"),
        ("1e999", "too large"),
        ("a.real", "unexpected '.'"),
        ("__import__('os')", "unknown function"),
        ("[a for a in b]", "found '\\['"),
        ("a+" * MAX_LENGTH, "limit is"),
        ("(" * 5000, "nested"),
        ("-" * 5000 + "a", "nested"),
        ("a^" * 5000 + "a", "nested"),
        ("abs(" * 5000, "nested"),
    ],
    ids=lambda item: item[:20],
)
def test_a_refusal_names_its_cause(text, message):
    with pytest.raises(ModelError, match=message):
        parse_formula(text, VALUES)


def test_long_and_deep_formulas_within_the_limits_work():
    assert value("+".join(["a"] * 20_000)) == 40_000
    assert value("abs(" * MAX_NESTING + "a" + ")" * MAX_NESTING) == 2
    assert value("9^9^9^9") == math.inf


def test_a_formula_is_a_picklable_value_that_knows_its_form():
    formula = parse_formula("min(b - 2*a, min(a/pi, a*b))", VALUES)
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert formula.names == ("b", "a")
    assert [float(branch(VALUES)) for branch in formula.branches()] == [-1, 2 / math.pi, 6]
    assert [branch.is_linear() for branch in formula.branches()] == [True, True, False]


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b", "2.0", "0.5", "3.0"])
    left, right = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    shapes = [f"{left} {symbol} {right}" for symbol in ("+", "-", "*", "/", "**")]
    calls = [f"{name}({left})" for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "-", "")]
    return rng.choice([*shapes, *shapes, *calls, f"min({left}, {right})", f"max({left}, {right})"])


def test_random_formulas_agree_with_python_and_stay_above_their_proven_least():
    rng, compared, bounded = random.Random(0), 0, 0
    ranges = {"a": (-1.0, 2.5), "b": (0.5, 4.0)}
    a, b = np.meshgrid(*(np.linspace(*span, 15) for span in ranges.values()))
    known = {name: getattr(math, name) for name in ("sqrt", "exp", "log", "sin", "cos")}
    for _ in range(1500):
        text = random_formula(rng, 3)
        formula = parse_formula(text, VALUES)
        if (least := least_value(formula, ranges)) > -math.inf:
            bounded += 1
            assert (formula({"a": a, "b": b}) >= least - 1e-9 * min(abs(least), 1e300)).all(), text
        try:
            expected = float(eval(text, {**known, "a": 2.0, "b": 3.0}))
        except (ArithmeticError, ValueError, TypeError):
            continue
        if not math.isnan(found := float(formula(VALUES))):
            compared += 1
            assert found == pytest.approx(expected, rel=1e-6, abs=1e-12), text
    assert compared > 1000 and bounded > 500


def test_any_text_is_either_parsed_or_refused():
    rng, parsed = random.Random(1), 0
    pieces = [*"ab()()+-*/^,. 019e\n\0'[²٣∞＋\ud800", "min(", "sqrt(", "pi", "**", "荷重"]
    for _ in range(20_000):
        with contextlib.suppress(ModelError):
            value("".join(rng.choices(pieces, k=rng.randint(1, 7))))
            parsed += 1
    assert 500 < parsed < 10_000
