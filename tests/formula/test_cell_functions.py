"""Rounding and annuities from a spreadsheet, and signs that may mean something else."""

import pytest

import abaque
from abaque import ChartError, ChartWarning

GROWN = 1.05**10
ANNUITY = (GROWN - 1) / 0.05


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=PMT(A1,10,1000)", -1000 * GROWN / ANNUITY),
        ("=-PMT(A1*2/2,10,1000)", 1000 * GROWN / ANNUITY),
        ("=PMT(A1, 10, -1000, 200, 1)", (1000 * GROWN - 200) / ANNUITY / 1.05),
        ("=FV(A1,10,-100)", 100 * ANNUITY),
        ("=FV(A1,10,,-100)", 100 * GROWN),
        ("=FV(A1;10;-100;-50;1)", 105 * ANNUITY + 50 * GROWN),
        ("=PV(A1,10,100)", -100 * ANNUITY / GROWN),
        ("=PV(A1;10;100;50;A1>0)", -(105 * ANNUITY + 50) / GROWN),
        ("=1/PV(A1;10;0;50)", -GROWN / 50),
        ("=PMT(0;10;A1;1)", -0.105),
        ("=RMZ(A1;10;1000)", -1000 * GROWN / ANNUITY),
    ],
)
def test_an_annuity_has_the_signs_of_a_spreadsheet(formula, expected):
    assert abaque.load(formula).solve(A1=0.05)["y"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "chart",
    ["=ROUND(A1*1.19,2)", "=RUNDEN(A1*1,19;2)", "=(ROUND(1.19*A1,-1))", {"equations": "y = =ROUND(A1*1.19, 2)"}],
)
def test_an_outermost_rounding_is_left_out_with_a_warning(chart):
    with pytest.warns(ChartWarning, match="rounding"):
        assert abaque.load(chart).solve(A1=1.11)["y"] == pytest.approx(1.11 * 1.19)


def test_the_command_warns_of_a_rounding_that_it_leaves_out(run):
    assert "rounding" in run("solve", "=ROUND(A1*1.19,2)", "A1=3").err


def test_a_fit_warns_of_a_rounding_that_it_leaves_out():
    with pytest.warns(ChartWarning, match="rounding"):
        abaque.fit({"A1": [1, 2, 4], "y": [2, 4, 8]}, "=ROUND(k*A1,2)")


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("=2*ROUND(A1+1,0)", r"write \(A1 \+ 1\) in its place"),
        ("=ROUNDUP(A1/3,0)", r"write \(A1/3\) in its place"),
        ("y = round(x, 2)", "write only what it rounds"),
        ("y = PMT(r, n, P)", "y = =PMT"),
        ("=PMT(A1;10)", "3 to 5 arguments"),
        (r"y = \frac12 x^23", r"\^\{23\} or \^\{2\} \\cdot 3"),
    ],
)
def test_a_refusal_says_what_to_type(formula, advice):
    with pytest.raises(ChartError, match=advice):
        abaque.load(formula)


@pytest.mark.parametrize("command", [["solve", "b=3", "h=4"], ["draw", "b=1..3", "h=1..4", "-o", "a.svg"]])
def test_a_missing_x_between_factors_may_mean_times(run, command):
    assert "if x means times, write *" in run(command[0], "A = ½ x b x h", *command[1:]).err


def test_an_x_between_factors_can_still_be_solved_for():
    assert abaque.load("y = a x b").solve(y=24, a=2, b=3)["x"] == pytest.approx(4)
