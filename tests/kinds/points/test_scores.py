"""Scores of whole points, rows at listed values, and the ends of results, read back from the finished SVG."""

import re

import numpy as np
import pytest

import abaque
from support.points_reader import place, points_at, result_at


def score(equations, **variables):
    keys = {"psa": {"range": [0, 50]}, "stage": {"choices": {"I": 0, "II": 1, "III": 3}}, **variables}
    return abaque.load({"equations": equations, "variables": keys, "chart": {"kind": "points"}})


@pytest.mark.parametrize("slope", [0.5, -0.5])
@pytest.mark.parametrize("levels", [(0, 1, 4), (-2, 0, 3), (1, 2, 5)])
@pytest.mark.sample(3)
def test_a_score_of_whole_points_keeps_them(svg_of, levels, slope):
    steps = "if(psa < 6, {}, if(psa < 10, {}, {}))".format(*levels)
    chart = score(
        f"p = 1 / (1 + exp({4 * slope} - {slope} * ({steps} + stage + 2 * n)))", n={"range": [0, 2], "whole": True}
    )
    svg = svg_of(chart)
    assert points_at(svg, [svg.points(f"step-psa-{k}")[0, 0] for k in (1, 2, 3)]) == pytest.approx(levels, abs=0.01)
    assert points_at(svg, place(svg, "stage", ["I", "II", "III"])) == pytest.approx([0, 1, 3], abs=0.01)
    totals = np.arange(levels[0], levels[2] + 8)
    assert svg.scale("total").values.tolist() == totals.tolist()
    assert result_at(svg, "p", totals, 0.001) == pytest.approx(1 / (1 + np.exp(slope * (4 - totals))), rel=0.005)
    assert chart.check().faults == ()
    assert chart.check().unread_percent == 0


def test_the_tally_of_a_score_lists_every_total_and_rounds_nothing():
    text = score("y = 10 + if(psa < 6, 0, 2) + stage").tally()
    assert re.findall(r"^ *(\d+) +(\d+)$", text, re.MULTILINE) == [(str(k), str(10 + k)) for k in range(6)]
    assert "at most" not in text


def test_points_that_are_not_whole_are_rescaled(svg_of):
    svg = svg_of(score("y = if(psa < 6, 0, 1.2) + stage"))
    assert points_at(svg, svg.points("step-psa-2")[0, 0]) == pytest.approx(40, abs=0.01)


def test_an_input_with_listed_values_gives_another_a_row_for_each(svg_of):
    variables = {"a": {"range": [0, 10]}, "b": {"values": [1, 2, 4]}, "c": {"range": [0, 16]}}
    chart = abaque.load({"equations": "y = a * b^2 + c", "variables": variables, "chart": {"kind": "points"}})
    svg = svg_of(chart)
    rows = [points_at(svg, place(svg, "a", [8], stem))[0] for stem in ("tick", "branch2", "branch3")]
    assert rows == pytest.approx([5, 20, 80], abs=0.01)
    between = svg_of(chart.mark(a=8, b=3, c=1))
    x, y = min(between.points("mark1-a").tolist(), key=lambda point: point[1])
    assert points_at(between, x) == pytest.approx(45, abs=0.01)
    assert between.scale("a", "branch3").feet[0, 1] + 1 < y < between.scale("a", "branch2").feet[0, 1] - 1
    # Half-way from 2 to 4, the chord of b² is 1 too high; at a = 10 that is 6.25 points.
    assert "off by up to 7." in " ".join(" ".join(svg.texts).split())
    assert chart.check().faults == ()


def test_a_result_starts_at_zero_points_and_labels_no_odd_end(svg_of):
    svg = svg_of(abaque.load("y = 0.8468 + a + b", a="0..2", b="0..1"), kind="points", example=False)
    assert svg.scale("y").feet[0, 0] == pytest.approx(svg.scale("total").feet[0, 0], abs=0.01)
    assert "0.8468" not in svg.texts


def test_frequencies_need_a_count_for_each_value():
    with pytest.raises(abaque.ChartError, match="one count for each value"):
        score("y = psa + stage", psa={"range": [0, 50], "frequencies": [{"at": [1, 2], "counts": [3]}]})


@pytest.mark.parametrize("term", ["2 * chf", "if(chf == 1, 1, 0)"])
def test_a_score_with_a_bare_range_from_0_to_1_says_how_to_declare_it(tmp_path, term):
    with pytest.warns(abaque.ChartWarning, match="drawn for chf; .* whole = true or choices"):
        score(f"y = {term} + if(psa < 6, 0, 2) + stage", chf={"range": [0, 1]}).save(tmp_path / "score.svg")


@pytest.mark.filterwarnings("error::abaque.ChartWarning")
@pytest.mark.parametrize(("term", "whole"), [("chf", True), ("if(chf > 0.4, 1, 0)", False), ("0.7 * chf", False)])
def test_a_declared_input_or_a_true_fraction_gets_no_such_warning(svg_of, term, whole):
    assert svg_of(score(f"y = {term} + if(psa < 6, 0, 2) + stage", chf={"range": [0, 1], "whole": whole})).texts


def test_all_ticks_of_a_row_that_ends_at_a_turn_point_up(svg_of):
    variables = {"a": {"range": [12, 41]}, "b": {"range": [0, 100]}}
    keys = {"equations": "y = (a - 25.9)^2 + b", "variables": variables, "chart": {"kind": "points"}}
    svg = svg_of(abaque.load(keys))
    ids = [id for id in svg.groups if re.search(r"tick-a-\d", id)]
    assert any(id.endswith("-26") for id in ids)
    assert len({np.sign(np.diff(svg.points(id)[:2, 1]))[0] for id in ids}) == 1
