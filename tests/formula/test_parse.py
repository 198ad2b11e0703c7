import math
from statistics import NormalDist

import pytest
from hypothesis import given
from hypothesis import strategies as st

import abaque
from abaque import ChartError
from abaque.formula.expression import evaluate
from abaque.formula.parse import Vocabulary, parse_condition, parse_equation


def value(text, **names):
    return float(evaluate(parse_equation(f"y = {text}", Vocabulary(declared=names)).right, names))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3 * 4", 14),
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2**-1", 0.5),
        ("8 / 4 / 2", 1),
        ("7 - 2 - 1", 4),
        ("1.5e3 + .5", 1500.5),
        ("min(3, 1, 2) + max(4, 5) + abs(-1)", 7),
        ("ln(exp(2)) + log10(1000)", 5),
        ("arctan(1) + asin(1) + tanh(0)", 0.75 * math.pi),
        ("2 × 3 · 4 − 3² + √16 + π", 19 + math.pi),
        ("10⁻²", 0.01),
        ("SQRT(4) + Ln(1) + POWER(2, 3) * PI()", 2 + 8 * math.pi),
        ("np.log(np.e) + math.sqrt(9) + numpy.arctan2(1, 1) + Math.PI", 4 + 1.25 * math.pi),
        ("math.log(8, 2) + log(81, 3) + log(100, 10) + hypot(3, 4) + cbrt(-8)", 12),
        ("2(3 + 4)(1 + 1) + 2 pi + 3√4 + 2^2 pi + [1 + 1]π", 34 + 8 * math.pi),
        ("np.sin(np.radians(30)) + degrees(pi)", 180.5),
        ("erf(0.5) + 2*erfc(0.5) + gamma(5)", math.erf(0.5) + 2 * math.erfc(0.5) + 24),
        ("normcdf(1) + norminv(0.975)", NormalDist().cdf(1) + NormalDist().inv_cdf(0.975)),
        ("tcdf(1, 1) + tinv(0.9, 2)", 0.75 + 0.8 * math.sqrt(2 / 0.36)),  # closed forms for 1 and 2 degrees of freedom
        ("ellipk(0.5) + ellipe(1)", math.gamma(0.25) ** 2 / 4 / math.sqrt(math.pi) + 1),
        ("if(1 < 2 < 3, 1, 2) + IF(1 > 2 or 2 >= 2 and 1 != 1, 10, 20)", 21),
        ("if((1 > 2 or 2 >= 2) and (1 + 1) * 2 == 4, 1, 2)", 1),
    ],
)
def test_arithmetic_follows_the_usual_rules(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["e", "lambda", "α", "min", "log", "pi", "T_0", "None", "débit"])
def test_any_name_is_free(name):
    assert value(f"2 * {name}", **{name: 21}) == 42


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("y = log(x)", "ambiguous.*ln or log10"),
        ("y = sqr(x)", "did you mean 'sqrt'"),
        ("y = x 2", r"column 7.*write \* to multiply"),
        ("y = 1/2x", r"ambiguous at column 8.*1/\(2\*x\) or \(1/2\)\*x"),
        ("y = a/b c", "ambiguous"),
        ("y = e^2x", "ambiguous.*exponent"),
        ("y = e^-k t", "ambiguous.*exponent"),
        ("y = √2x", "ambiguous.*root"),
        ("y = LOG(x)", "ambiguous"),
        ("y = if(x, 1, 2)", "a comparison"),
        ("y = if(x < 1, 2)", "3 arguments"),
        ("y = np.inf", "unknown constant"),
        ("y = a(x + 1)", "to multiply"),
        ("y = 1,5,2 * x", "decimals with a point"),
        ("y = (x + 1", r"expected an operator or '\)', found the end"),
        ("y = x +", "column 8"),
        ("y + x", "exactly one '='"),
        ("y = x = 2", "exactly one '='"),
        ("y = sqrt(x, 2)", "one argument"),
        ("y = x * 9^9^9", "too large"),
        ("y = x + 1/0", "too large"),
        ("y = " + "(" * 200 + "x" + ")" * 200, "deeper than the limit"),
        ("y = " + "-" * 900 + "x", "deeper than the limit"),
        ("y = x" + "+x" * 300, "deeper than the limit"),
        ("y = x" + " " * 1000, "longer than the limit"),
        ("y = __import__('os')", "unknown function"),
        ("y = x.real", "syntax error"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(text, complaint):
    with pytest.raises(ChartError, match=complaint):
        parse_equation(text)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('"y = 2x + 3" x=4', 11),
        ('"y = 2πr h" r=1 h=2', 4 * math.pi),
        ('"y = P(1 + r)^n" P=100 r=0.1 n=2', 121),
        ('"y = mc^2" m=2 c=3', 18),
        ('"y = A e^(-k t)" A=2 k=0.5 t=2', 2 / math.e),
        ('"y = e^x" x=2 e=3', 9),
        ('"y = e^x; e = 2*x" x=2', 16),
        ('"y = a*(1 - e^2)" y=3 a=4 e=0..1', 3),
        ('"y = if(x < 0, sqrt(-x), ln(x))" x=-4', 2),
        ('"y = atan2(a, b)" a=1m b=-100cm y=deg', 135),
        ('"y = if(a < b, a, b)" a=2m b=150cm y=m', 1.5),
        ('"y = cbrt(V)" V=8l y=cm', 20),
    ],
)
def test_a_formula_is_read_as_people_paste_it(solved, line, expected):
    assert solved(line)["values"]["y"] == pytest.approx(expected)


def test_a_value_for_e_makes_it_a_variable():
    chart = abaque.load("k = 2 * e^n")
    assert chart.solve(n=2)["k"] == pytest.approx(2 * math.e**2)
    assert chart.solve(n=2, e=3)["k"] == pytest.approx(18)
    assert abaque.solve_csv(chart, {"n": [2], "e": [3]}).values["k"] == pytest.approx([18])
    runs = {"e": [1, 2, 3, 4], "k": [3, 12, 27, 48]}
    assert abaque.fit(runs, "k = a * e^b").constants == pytest.approx({"a": 3, "b": 2})


def test_a_table_of_format_1_may_bear_the_name_of_a_later_function():
    tables = {"gamma": {"rows": [0, 10], "values": [0, 20]}, "cbrt": {"rows": [0, 10], "values": [0, 10]}}
    chart = abaque.load(
        {
            "equations": "y = gamma(x) + cbrt(z)",
            "tables": tables,
            "variables": {"z": {"range": [0, 9]}, "x": {}, "y": {}},
        }
    )
    assert chart.solve(x=4, y=16)["z"] == pytest.approx(8)


def test_a_chain_of_limits_includes_its_ends():
    margin = parse_condition("0.01 <= D ≤ 1").margin({"D": [0.005, 0.01, 0.5, 1, 1.01]})
    assert list(margin >= 0) == [False, True, True, True, False]


@given(
    st.lists(
        st.sampled_from([*"xy()+-*/^=,.19e√² <", "sqrt(", "min(", "if(", " and ", "np.", "log(", "1e999", "pi"]),
        max_size=14,
    )
)
def test_any_text_gives_an_equation_or_one_line_of_complaint(parts):
    try:
        assert parse_equation("y=" + "".join(parts)).left.name == "y"
    except ChartError as error:
        assert "\n" not in str(error)
