"""Steps on a points chart, and rows that stand for one another, read back from the finished SVG and the tally."""

import re

import numpy as np
import pytest

import abaque
from abaque.drawing.draw import draw
from support.points_reader import place, points_at, result_at
from support.svg_reader import MM, NS

STAIRS = "if(x < 6, 0, if(x < 10, 1, 2))"
MIXED = "if(x < 10, x/10, if(x <= 20, 5, 4 - x/20))"
# A term of x from 0 to 50, and each step's name and level above the term's least.
STEPS = [
    (STAIRS, {"0 to < 6": 0, "6 to < 10": 1, "10 to 50": 2}),
    ("if(x <= 6, 5, if(x <= 10, 4, 1))", {"0 to 6": 4, "> 6 to 10": 3, "> 10 to 50": 0}),
    ("if(x < 9, 3, if(x < 21, 0, 3))", {"0 to < 9": 3, "9 to < 21": 0, "21 to 50": 3}),
    ("if(x < 7, 0, if(x < 7.01, 9, 0))", {"0 to < 7": 0, "7 to < 7.01": 9, "7.01 to 50": 0}),
    ("if(x > 0, 2, 0)", {"0": 0, "> 0 to 50": 2}),
    ("if(x == 3, 2, 0)", {"0 to < 3": 0, "3": 2, "> 3 to 50": 0}),
    ("if(x^2 <= 200, 0, 3)", {"0 to 14.14": 0, "> 14.14 to 50": 3}),
    ("min(max(x, 10), 30)/10", {"0 to 10": 0, "30 to 50": 2}),
    (MIXED, {"10 to 20": 5}),
]


def score(term, **keys):
    """With a second input that spans 10, so that a level of 1 is 10 points."""
    variables = {"x": {"range": [0, 50], **keys}, "z": {"range": [0, 10]}}
    return abaque.load({"equations": f"y = {term} + z", "variables": variables, "chart": {"kind": "points"}})


def spaced(text):
    return " ".join(text.split())


def texts_with_places(svg):
    """Each text, and the left end of its baseline in mm."""
    for text in svg.root.iter(f"{NS}text"):
        numbers = [text.get("x"), text.get("y")] if text.get("x") else re.findall(r"-?[\d.]+", text.get("transform"))
        yield spaced(text.text), np.array([float(numbers[0]) * MM, svg.size[1] - float(numbers[1]) * MM])


def steps_on(svg, stem="step-x"):
    """In the order of their ids: the points of each step, by the name that stands at the end of its tick."""
    found = {}
    for tick in svg.valued(stem).values():
        near = [
            (text, at) for text, at in texts_with_places(svg) if abs(at[1] - tick[-1, 1]) < 3 and at[0] < tick[-1, 0]
        ]
        name, _ = max(near, key=lambda pair: pair[1][0])
        found[name] = float(points_at(svg, tick[0, 0]))
    return found


def first_table(text):
    rows = text.split("\n\n")[0].splitlines()[1:]
    return {spaced(values): int(points) for values, points in (row.rsplit(maxsplit=1) for row in rows)}


@pytest.mark.parametrize(("term", "levels"), STEPS, ids=[term for term, _ in STEPS])
def test_each_step_stands_at_its_own_points(svg_of, term, levels):
    found = steps_on(svg_of(score(term)))
    assert list(found) == list(levels)
    assert found == pytest.approx({name: 10 * level for name, level in levels.items()}, abs=0.01)


@pytest.mark.parametrize(("term", "levels"), STEPS, ids=[term for term, _ in STEPS])
def test_the_tally_lists_each_step(term, levels):
    table = first_table(score(term).tally())
    assert {name: table.get(name) for name in levels} == {name: 10 * level for name, level in levels.items()}


def test_the_tally_has_both_sides_of_a_jump():
    table = first_table(score(MIXED).tally())
    assert list(table.items())[:5] == [("0", 0), ("5", 5), ("< 10", 10), ("10 to 20", 50), ("> 20", 30)]


def test_thirty_steps_are_all_drawn_and_named(svg_of):
    chart = score(" + ".join(f"if(x < {1.5 * k:g}, 0, 0.25)" for k in range(1, 30)))
    assert list(steps_on(svg_of(chart)).values()) == pytest.approx(2.5 * np.arange(30), abs=0.01)
    assert chart.check().warnings == ()


def test_the_steps_of_a_count_are_whole(svg_of):
    svg = svg_of(score("if(x < 1, 0, if(x <= 3.5, 1, 2))", whole=True))
    assert steps_on(svg) == pytest.approx({"0": 0, "1 to 3": 10, "4 to 50": 20}, abs=0.01)


def test_each_level_of_a_choice_has_its_own_steps(svg_of):
    variables = {"x": {"range": [0, 50]}, "z": {"range": [0, 10]}, "sex": {"choices": {"m": 0, "f": 1}}}
    equation = "y = if(sex == m, if(x < 20, 0, 1), if(x < 30, 2, 5)) + z"
    svg = svg_of({"equations": equation, "variables": variables}, kind="points")
    assert steps_on(svg, "branch2-step-x") == pytest.approx({"0 to < 30": 20, "30 to 50": 50}, abs=0.01)


def test_the_tick_of_a_threshold_is_on_the_slope_that_holds_it(svg_of):
    chart = score("if(x < 20, x/10, 3 + x/10)")
    svg = svg_of(chart)
    assert points_at(svg, place(svg, "x", [20])) == pytest.approx(50, abs=0.01)
    assert chart.check().faults == ()


@pytest.mark.parametrize(("x", "points"), [(5.99, 0), (6, 10), (10, 20)])
def test_a_mark_at_a_threshold_takes_the_right_step(svg_of, x, points):
    svg = svg_of(score(STAIRS).mark(x=x, z=1))
    assert points_at(svg, svg.points("mark1-x")[0, 0]) == pytest.approx(points, abs=0.01)


def test_a_steps_path_knows_its_values():
    items = draw(score(STAIRS)._spec, "", []).sheet.scene.items
    (values,) = [item.stands_for for item in items if getattr(item, "id", None) == "step-x-2"]
    assert [values.holds(x) for x in (5.9999, 6, 9.9999, 10)] == [False, True, True, False]


def test_the_result_reaches_the_best_and_the_worst_step_of_every_input(svg_of):
    names = [f"x{k}" for k in range(8)]
    terms = (f"if({name} < 2, 1, if({name} < 3, 0, if({name} < 4, 3, 2)))" for name in names)
    svg = svg_of(abaque.load("y = " + " + ".join(terms), **dict.fromkeys(names, "0..10")), kind="points")
    assert result_at(svg, "y", [0.03, 23.97]) == pytest.approx([0.03, 23.97], abs=0.01)


def test_a_worksheet_takes_steps(run):
    score(MIXED).save("mixed.toml")
    score(STAIRS).save("stairs.toml")
    assert run("worksheet", "mixed.toml", "-o", "a.pdf").status == 0
    assert run("worksheet", "stairs.toml", "-o", "b.pdf").status == 0


def test_a_variable_that_restates_another_is_no_row_of_its_own(svg_of):
    svg = svg_of("hazen-williams", kind="points")
    radius, diameter, slope = (svg.scale(name).feet[0, 1] for name in "RDJ")
    assert radius - diameter < (diameter - slope) / 2
    assert any(text.startswith("or full pipe") for text in svg.texts)
    assert "count once" in spaced(" ".join(svg.texts))
    assert place(svg, "D", [2]) == pytest.approx(place(svg, "R", [0.5]), abs=0.01)


def test_a_chart_without_alternatives_speaks_of_none(svg_of):
    assert "bracket" not in " ".join(svg_of(score(STAIRS)).texts)


def test_rounding_noise_gives_a_result_no_further_rows(svg_of):
    svg = svg_of(abaque.load("y = (a - 4)^2 + b + c", a="1..9", b="1..9", c="1..9"), kind="points")
    assert len(set(svg.scale("y").feet[:, 1].round(2))) == 1
    assert "again-tick-y-2" not in svg.groups
