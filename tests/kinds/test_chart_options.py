"""Axes, choices, bands, domains and marks, read back from the finished SVG."""

import re

import numpy as np
import pytest
import shapely

import abaque
from abaque import ChartError, ChartWarning
from support.directions_reader import moves
from support.svg_reader import MM, NS, Svg, line_errors, off_ruler, on_pivot

SEX = {"choices": {"male": 1, "female": 0.85}}
CLEARANCE = {
    "equations": "Cl = (140 - age) * w * sex / (72 * Cr)",
    "variables": {"age": {"range": [20, 90]}, "w": {"range": [40, 120]}, "Cr": {"range": [0.5, 5]}, "sex": SEX},
}
BANDS = [{"to": 20, "name": "low"}, {"from": 20, "to": 50, "name": "fair"}, {"from": 50, "name": "high"}]


def chart(equation, file=None, **variables):
    return abaque.load({"equations": equation, "variables": variables, **(file or {})})


def product(x=None, y=None, z=None, **file):
    ranged = {"range": [1, 10]}
    return chart("z = x * y", file, x={**ranged, **(x or {})}, y={**ranged, **(y or {})}, z=z or {})


def test_the_command_puts_the_axes_where_and_how_they_are_asked_for(run):
    line = ["z = x*y", "x=1..10", "y=1..10", "--x", "y", "--y", "z", "--scale", "z=linear", "--title", "<A & B>"]
    assert run("draw", *line, "-o", "a.svg").status == 0
    svg = Svg("a.svg")
    y, z = svg.scale("y"), svg.scale("z")
    assert np.ptp(y.feet[:, 1]) == 0
    assert np.ptp(z.feet[:, 0]) == 0
    assert "<A & B>" in svg.texts
    assert z.arc == pytest.approx((z.values - z.low) * z.length / (z.high - z.low), abs=0.01)
    assert y.arc == pytest.approx(np.log10(y.values) * y.length, abs=0.01)
    assert max(line_errors(svg, "x", "y", "z", lambda y, z: z / y).values()) < 0.05


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--x", "q"], "unknown name 'q'"),
        (["--x", "x", "--y", "x"], "x axis already"),
        (["--scale", "x=cubic"], "x=log or x=linear"),
        (["--scale", "y=log"], "reaches 0"),
        (["--x", "x", "--as", "alignment"], "axes of a grid"),
    ],
)
def test_a_wish_that_cannot_be_is_refused(run, options, complaint):
    result = run("draw", "z = x*y", "x=1..10", "y=0..10", *options, "-o", "a.svg")
    assert result.status == 2
    assert complaint in result.err


@pytest.mark.parametrize("equation", ["z = x * y", "z = sqrt(x) * y + x / y"])
def test_a_reversed_axis_runs_back_and_its_lines_are_true(svg_of, equation):
    file = {"chart": {"x": "x", "y": "y"}}
    svg = svg_of(chart(equation, file, x={"range": [1, 10], "reverse": True}, y={"range": [1, 4], "reverse": True}))
    assert np.diff(svg.scale("x").feet[:, 0]).max() < 0
    assert np.diff(svg.scale("y").feet[:, 1]).max() < 0
    formula = (lambda x, y: x * y) if equation == "z = x * y" else (lambda x, y: np.sqrt(x) * y + x / y)
    assert max(line_errors(svg, "z", "x", "y", formula).values()) < 0.05


def test_a_nomogram_grants_what_it_can_and_says_what_it_cannot(svg_of):
    svg = svg_of(product(x={"reverse": True, "scale": "linear"}), kind="alignment")
    x = svg.scale("x")
    assert x.feet[:, 1] == pytest.approx(x.feet[0, 1] - (x.values - 1) * x.length / 9, abs=0.01)
    assert off_ruler(x.point(4), svg.scale("y").point(5), svg.scale("z").point(20)) < 0.01
    with pytest.warns(ChartWarning, match="scale of x is not log"):
        svg_of(chart("z = x + y", x={"range": [1, 10], "scale": "log"}, y={"range": [1, 10]}), kind="alignment")


def test_lines_that_cannot_be_straightened_give_the_familiar_plot(svg_of):
    svg = svg_of(abaque.load("A = 1/sqrt((1 - r^2)^2 + (2*d*r)^2)", r="0.1..3", d="0.1..1"))
    errors = line_errors(svg, "d", "r", "A", lambda r, A: np.sqrt(np.abs(A**-2 - (1 - r**2) ** 2)) / (2 * r))
    assert len(errors) > 8
    assert np.median(list(errors.values())) < 0.05


def test_one_scale_keeps_one_notation(svg_of):
    texts = svg_of(chart("z = x * y", x={"range": [1e4, 1e8]}, y={"range": [1, 9]}), size="160x120mm").texts
    assert [text for text in texts if re.fullmatch(r"\d+(\s\d{3})+", text)] == []
    assert "2×10" in texts


def test_a_choice_is_a_named_point_with_no_graduation_between(svg_of):
    svg = svg_of(abaque.load(CLEARANCE).set(w=72))
    assert {id for id in svg.groups if "-sex-" in id} == {"tick-sex-male", "tick-sex-female"}
    assert {"male", "female"} <= set(svg.texts)
    (first, second, pivot), (start, third, fourth) = moves(svg)
    assert pivot == "I"
    assert start == "I"
    assert {first, second, third} == {"age", "sex", "Cr"}
    assert fourth == "Cl"
    points = {name: svg.scale(name).point([value]) for name, value in {"age": 60, "Cr": 2, "Cl": 34}.items()}
    points["sex"] = svg.points("tick-sex-female")[:1]
    assert off_ruler(on_pivot(svg, 1, points[first], points[second]), points[third], points[fourth]) < 0.05


def test_on_a_grid_it_is_a_named_line(svg_of):
    svg = svg_of(abaque.load(CLEARANCE).set(w=72, age=40))
    assert {id for id in svg.groups if id.startswith("line-")} == {"line-sex-male", "line-sex-female"}
    x, y = svg.points("line-sex-female").T
    assert svg.scale("Cl").value(y, 1) == pytest.approx(85 / svg.scale("Cr").value(x, 0), rel=1e-3)


@pytest.mark.parametrize("kind", ["grid", "alignment"])
def test_a_formula_may_ask_for_a_choice_by_name(kind):
    file = {**CLEARANCE, "equations": "Cl = (140 - age) * w * if(sex == female, 0.85, 1) / (72 * Cr)"}
    file["variables"] = {**file["variables"], "sex": {"choices": {"male": 0, "female": 1}}}
    assert abaque.load(file).solve(age=40, w=72, Cr=1, sex=["female", "Male"])["Cl"] == pytest.approx([85, 100])
    assert abaque.load(file).check(kind=kind).faults == ()


@pytest.mark.sweep
def test_every_command_knows_a_choice_by_name(run, tmp_path):
    abaque.load(CLEARANCE).save("c.toml")
    case = ["age=40", "w=72", "Cr=1"]
    assert re.search(r"sex = female\n +Cl = 85", run("solve", "c.toml", *case, "sex=female").out)
    assert "Cl = 85" in run("solve", "c.toml", *case, "--set", "sex=female").out
    assert "did you mean 'female'" in run("solve", "c.toml", *case, "sex=femal").err
    assert "write male or female" in run("solve", "c.toml", *case, "sex=0.9").err
    assert "none of its choices" in run("solve", "c.toml", *case, "Cl=90").err
    (tmp_path / "c.csv").write_text("age,w,Cr,sex\n40,72,1,female\n40,72,1,other\n")
    rows = run("solve", "c.toml", "--csv", "c.csv").out.splitlines()
    assert rows[1] == "40,72,1,female,85,,"
    assert "unknown choice 'other'" in rows[2]
    assert run("draw", "c.toml", "--mark", "age=40,w=72,Cr=1,sex=female", "-o", "a.svg").status == 0
    assert "= female" in Svg("a.svg").texts
    for command in (
        ["note", "c.toml", *case, "sex=female"],
        ["worksheet", "c.toml"],
        ["lesson", "c.toml"],
        ["atlas", "c.toml"],
    ):
        assert run(*command, "-o", "a.pdf").status == 0


@pytest.mark.parametrize("kind", ["grid", "alignment"])
@pytest.mark.filterwarnings("ignore:.* of the cases cannot be read")  # the line of z = 1 is a corner
def test_a_whole_variable_has_whole_ticks_and_lines(svg_of, kind):
    whole = product(x={"whole": True}, z={"whole": True, "range": [1, 12]})
    svg = svg_of(whole, kind=kind)
    assert list(svg.valued("tick-x")) == list(range(1, 11))
    assert list(svg.valued("tick-z") or svg.valued("line-z"))[-10:] == list(range(3, 13))
    assert [size.size for size in whole.solve(x=3, y=2.5).sizes if size.holding == ("x",)] == [7, 8]
    with pytest.raises(ChartError, match=r"2\.5 is not a whole number"):
        whole.solve(x=2.5, y=3)


def test_listed_values_stand_alone_on_a_nomogram_unless_they_are_the_answer(svg_of):
    svg = svg_of(product(x={"values": [1, 2]}, z={"values": [2, 5, 10], "range": [1, 100]}), kind="alignment")
    assert list(svg.valued("tick-x")) == [1, 2]
    assert svg.valued("fine-x") == {}
    assert len(svg.valued("fine-z")) > 30


def area_of(svg, id):
    return shapely.Polygon(svg.points(id))


@pytest.mark.parametrize("style", ["colour", "black"])
def test_a_band_lies_between_its_lines(svg_of, style):
    svg = svg_of(product(z={"bands": BANDS}), style=style, size="160x120mm")
    x, y = svg.scale("x"), svg.scale("y")
    for (a, b), number in {(4, 4.98): 1, (4, 5.02): 2, (7, 7.1): 2, (7, 7.17): 3}.items():
        point = shapely.Point(x.point(a)[0], y.point(b)[1])
        assert [k for k in (1, 2, 3) if area_of(svg, f"band-z-{k}").contains(point)] == [number]
    assert {"low", "fair", "high"} <= set(svg.texts)


def test_a_band_lies_along_its_scale_and_solve_names_it(svg_of, run):
    banded = product(z={"bands": BANDS})
    svg = svg_of(banded, kind="alignment")
    heights = svg.points("band-z-2")[:, 1]
    assert [heights.min(), heights.max()] == pytest.approx(np.sort(svg.scale("z").point([20, 50])[:, 1]), abs=0.01)
    assert list(banded.solve(x=4, y=np.array([4.9, 5, 9.9])).bands["z"]) == ["low", "fair", "fair"]
    assert "(overweight)" in run("solve", "bmi", "m=90", "h=180").out


@pytest.mark.parametrize(
    ("variable", "complaint"),
    [
        ({"choices": {"a": 1}}, "two or more"),
        ({"choices": {"a": 1, "b": 2}, "range": [1, 2]}, "does not go with choices"),
        ({"range": [1.1, 1.9], "whole": True}, "fewer than two whole"),
        ({"range": [1, 9], "bands": [{"to": 5, "name": "a"}, {"from": 4, "name": "b"}]}, "overlap"),
        ({"range": [1, 9], "bands": [{"from": 5, "to": 2, "name": "a"}]}, "lower end first"),
        ({"range": [1, 9], "bands": [{"form": 5, "name": "a"}]}, "did you mean 'from'"),
        ({"range": [1, 9], "scale": "logarithmic"}, "'log' or 'linear'"),
    ],
)
def test_keys_that_disagree_are_refused(variable, complaint):
    with pytest.raises(ChartError, match=f"variables.x.*{complaint}"):
        chart("z = 2 * x", x=variable)


def test_nothing_is_drawn_outside_the_domain(svg_of):
    triangle = product(domain=["y <= x"])
    svg = svg_of(triangle)
    points = np.vstack(list(svg.valued("line-z").values()))
    assert 0.998 < (svg.scale("y").value(points[:, 1], 1) / svg.scale("x").value(points[:, 0], 0)).max() < 1.003
    with pytest.warns(ChartWarning, match="outside the formula's domain"):
        triangle.solve(x=2, y=3)
    with pytest.raises(ChartError, match="domain is y <= x"):
        svg_of(triangle.mark(x=2, y=3))
    assert svg_of(product(domain=["x <= 6"]), kind="alignment").scale("x").high == 6


def test_a_jump_is_drawn_as_a_jump_and_is_never_a_root(svg_of):
    step = chart("y = if(x < 4, x, x + 3)", x={"range": [0, 10]})
    with pytest.raises(ChartError, match="no solution"):
        step.solve(y=5.5)
    svg = svg_of(step)
    ends = np.array([piece.coords[k] for piece in svg.line("curve-y").geoms for k in (0, -1)])
    found = np.c_[svg.scale("x").value(ends[:, 0], 0), svg.scale("y").value(ends[:, 1], 1)]
    assert np.array(sorted(found.tolist(), key=sum)) == pytest.approx(
        np.array([(0, 0), (4, 4), (4, 7), (10, 13)]), abs=0.005
    )
    scales = svg_of(step, kind="alignment")
    assert not [id for id in scales.groups if re.fullmatch(r".*-y-[56](\.\d+)?", id)]


def test_exponents_nest_in_print(svg_of):
    svg = svg_of(chart("y = 1.05^(1 - 1.1^(G + 32))", G={"range": [-40, -20]}))
    heights = {text.text: -float(text.get("y")) * MM for text in svg.root.iter(f"{NS}text") if text.get("y")}
    assert heights["1.05"] + 1 < heights["1−1.1"] < heights["+32"] - 1
    assert "^" not in "".join(svg.texts)


@pytest.mark.parametrize("kind", ["grid", "alignment"])
def test_several_marks_are_told_apart_and_can_be_named(run, kind):
    run(
        "draw",
        "z = x*y",
        "x=1..10",
        "y=1..10",
        "--as",
        kind,
        "--mark",
        "x=2,y=3",
        "--mark",
        "Pump 2: x=7,y=5",
        "-o",
        "a.svg",
    )
    svg = Svg("a.svg")
    assert {"A", "Pump 2", "= 6.00", "= 35.0"} <= set(svg.texts)
    first, second = (next(svg.groups[id][0] for id in svg.groups if id.startswith(f"mark{k}-")) for k in (1, 2))
    assert "dasharray" not in first.get("style")
    assert "dasharray" in second.get("style")


@pytest.mark.parametrize("kind", ["grid", "alignment"])
def test_a_mark_always_shows_its_answer(svg_of, kind):
    crowded = product()
    for x in (3, 3.1, 3.2, 3.3, 3.4, 3.5):
        crowded = crowded.mark(x=x, y=2)
    text = "".join(svg_of(crowded, kind=kind, size="90x90mm").texts).replace(" ", "")
    assert re.findall(r"z=(\d\.\d\d)", text) == ["6.00", "6.20", "6.40", "6.60", "6.80", "7.00"]
