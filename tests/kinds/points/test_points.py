"""Points charts of formulas, read back from the finished SVG."""

import re

import numpy as np
import pytest
from pypdf import PdfReader

import abaque
from support.pdf_reader import words
from support.points_reader import place, points_at, read, result_at

RANDOM = np.random.default_rng(11)
RISK = {
    "equations": ["lp = -4 + 0.05*age - 0.02*chol + stage", "p = exp(lp) / (1 + exp(lp))"],
    "variables": {
        "age": {"range": [20, 80]},
        "chol": {"range": [20, 100]},
        "stage": {"choices": {"I": 0, "II": 0.05, "III a": 1.2}},
        "lp": {"draw": False},
        "p": {"range": [0, 1]},
    },
    "chart": {"kind": "points"},
}


def cases(svg, names, count=200):
    return {name: RANDOM.choice(svg.scale(name).values, count) for name in names}


def assert_true(svg, case, result, truth):
    found = read(svg, case, result)
    on_scale = np.isfinite(found)
    assert on_scale.mean() > 0.95
    assert found[on_scale] == pytest.approx(truth[on_scale], rel=0.002, abs=1e-4)


def test_the_least_contribution_is_no_points_and_the_strongest_spans_a_hundred(svg_of):
    svg = svg_of(RISK)
    ends = {"age": [20, 80], "chol": [100, 20], "stage": ["I", "III a"]}
    found = [points_at(svg, place(svg, name, values)) for name, values in ends.items()]
    assert np.array(found) == pytest.approx(np.array([(0, 100), (0, 160 / 3), (0, 40)]), abs=0.01)
    case = cases(svg, ["age", "chol"]) | {"stage": ["II"] * 200}
    assert_true(svg, case, "p", 1 / (1 + np.exp(4 - 0.05 * case["age"] + 0.02 * case["chol"] - 0.05)))


@pytest.mark.parametrize(
    ("equation", "formula"),
    [
        ("y = 3 * a^2 * sqrt(b) / c", lambda a, b, c: 3 * a**2 * np.sqrt(b) / c),
        ("y = -a * 1.1^b * exp(c / 9)", lambda a, b, c: -a * 1.1**b * np.exp(c / 9)),
        ("1/y = 1/a + 1/b + 1/c", lambda a, b, c: 1 / (1 / a + 1 / b + 1 / c)),
        ("y = sqrt(a^2 + 2*(b - ln(c) + 3))", lambda a, b, c: np.sqrt(a**2 + 2 * (b - np.log(c) + 3))),
        ("y / (1 - y) = a * b / c^2", lambda a, b, c: 1 / (1 + c**2 / a / b)),
        ("y = (a - 4)^2 + b + c", lambda a, b, c: (a - 4) ** 2 + b + c),
    ],
)
@pytest.mark.sample(2)
def test_any_sum_under_a_function_products_too(svg_of, equation, formula):
    chart = abaque.load(equation, a="1..9", b="1..9", c="1..9")
    svg = svg_of(chart, kind="points")
    case = cases(svg, "abc")
    assert_true(svg, case, "y", formula(**case))
    assert chart.check(kind="points").faults == ()
    assert svg.scale("y").feet[0, 0] < svg.scale("y").feet[-1, 0]


@pytest.mark.parametrize("term", ["1/a", "a + 1/a", "1/(a - 0.7)^2", "tan(a/2)", "a/(3.1 - a)"])
@pytest.mark.parametrize("ends", ["-2..8", "-1..4"])
@pytest.mark.sample(3)
def test_a_pole_inside_a_range_is_refused(term, ends):
    with pytest.raises(abaque.ChartError, match="its points would be infinite"):
        abaque.load(f"y = b + {term}", a=ends, b="0..10").check(kind="points")


def test_twenty_inputs_are_drawn_as_points_unasked(svg_of):
    weights = {f"x{k}": (-1) ** k * (1 + k / 10) for k in range(20)}
    chart = abaque.load(
        "y = 500 + " + " + ".join(f"{w:g}*{n}" for n, w in weights.items()), **dict.fromkeys(weights, "0..10")
    )
    svg = svg_of(chart)
    case = cases(svg, weights)
    assert_true(svg, case, "y", 500 + sum(weights[name] * values for name, values in case.items()))
    assert chart.check().faults == ()


def test_several_results_stand_under_one_total_which_counts_the_risk(svg_of):
    equations = "S1 = 0.95^exp(0.03*a + 0.4*b - 2); S5 = 0.7^exp(0.03*a + 0.4*b - 2)"
    svg = svg_of(abaque.load(equations, a="20..80", b="0..3"), kind="points")
    case = cases(svg, "ab")
    for name, baseline in (("S1", 0.95), ("S5", 0.7)):
        assert_true(svg, case, name, baseline ** np.exp(0.03 * case["a"] + 0.4 * case["b"] - 2))
    assert points_at(svg, place(svg, "a", [20])) == pytest.approx(0, abs=0.01)


def test_a_predictor_gets_a_row_for_each_branch_step_and_level(svg_of):
    variables = {name: {"range": [0, 10]} for name in "abc"} | {"sex": {"choices": {"m": 0, "f": 1}}}
    equation = "y = (a - 4)^2 + if(b < 5, 0, b) + if(sex == f, 2, 1) * c + 3 * sex"
    chart = abaque.load({"equations": equation, "variables": variables})
    svg, per_unit = svg_of(chart, kind="points"), 100 / 36
    assert [len(set(svg.scale(name).feet[:, 1].round(2))) for name in "ab"] == [2, 1]
    assert points_at(svg, svg.points("step-b-1")[0, 0]) == pytest.approx(0, abs=0.01)
    assert points_at(svg, place(svg, "b", [5, 6, 10])) == pytest.approx(np.array([5, 6, 10]) * per_unit, abs=0.01)
    rows = [points_at(svg, place(svg, "c", [4], stem))[0] for stem in ("tick", "branch2")]
    assert rows == pytest.approx([4 * per_unit, 11 * per_unit], abs=0.01)
    assert chart.check(kind="points").faults == ()
    assert result_at(svg, "y", [20 * per_unit]) == pytest.approx([20], rel=1e-3)


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("y = a * b + c", "a and b act together"),
        ("y = a * b * (c - 1)", "range of c its points would be infinite"),
        ("y = a * b * (c - 4.1)", "range of c its points would be infinite"),
        ("y = a + b + c; z = a * b * c", "do not follow from one sum"),
    ],
)
def test_what_is_no_sum_is_refused(equation, cause):
    with pytest.raises(abaque.ChartError, match=cause):
        abaque.load(equation, a="1..9", b="1..9", c="1..9").figure(kind="points")


def test_a_mark_shows_each_rows_points_their_sum_and_the_result(svg_of):
    svg = svg_of(abaque.load(RISK).mark(age=50, chol=40, stage="III a"), size="120x80mm")
    assert {"50.0", "40.0", "130.0", "0.250"} <= set(svg.texts)
    assert points_at(svg, svg.points("mark1-age")[:, 0]) == pytest.approx(50, abs=0.01)


def test_the_tally_has_whole_points_and_says_what_rounding_costs(run):
    abaque.load(RISK).save("risk.toml")
    text = run("tally", "risk.toml").out
    assert re.search(r"\b45 +42\n", text)  # 25/60 of 100
    assert re.search(r"III a +40\n", text)
    assert re.search(r"\b130 +0\.250\n", text)
    # At most 1.5 points of 0.03 each, where p changes by a quarter of that.
    assert 0.005 < float(re.search(r"at most by ([\d.]+)\.", text)[1]) < 1.5 * 0.03 / 4
    assert run("tally", "risk.toml", "-o", "a.pdf", "--lang", "fr").status == 0
    assert "Total des points" in words(PdfReader("a.pdf").pages[0])


@pytest.mark.parametrize("command", [["note", "age=50", "chol=40", "stage=II"], ["worksheet"], ["atlas"]])
@pytest.mark.sample(3)
def test_documents_take_a_points_chart(run, command):
    abaque.load(RISK).save("risk.toml")
    assert run(command[0], "risk.toml", *command[1:], "-o", "a.pdf").status == 0
    assert "Total points" in " ".join(map(words, PdfReader("a.pdf").pages))
