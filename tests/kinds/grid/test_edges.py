"""The keys `edge`, `step` and `orientation`, and bands too large to tint, read back from the finished SVG."""

import numpy as np
import pytest

import abaque
from support.svg_reader import NS, line_errors

LINEAR = {"range": [0, 10], "scale": "linear"}


def product(z, **file):
    variables = {"x": {"range": [1, 10]}, "y": {"range": [1, 10]}, "z": z}
    return abaque.load({"equations": "z = x * y", "variables": variables, **file})


def total(z):
    return abaque.load({"equations": "z = x + y", "variables": {"x": LINEAR, "y": LINEAR, "z": z}})


def on_axes(svg, points):
    return svg.scale("x").value(points[:, 0], 0), svg.scale("y").value(points[:, 1], 1)


@pytest.mark.parametrize(("edge", "fixed", "displaced"), [("right", 0, "far-y"), ("top", 1, "far-x")])
def test_a_family_is_graduated_where_it_meets_the_frame(svg_of, edge, fixed, displaced):
    svg = svg_of(product({"edge": edge}))
    scale = svg.scale("z", "edge")
    x, y = on_axes(svg, scale.feet)
    assert scale.low == 10
    assert scale.high == 100
    assert x * y == pytest.approx(scale.values, rel=3e-4)
    assert (x, y)[fixed] == pytest.approx(10, rel=1e-4)
    assert not svg.valued(displaced)


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")  # it has only two lines
def test_only_lines_that_miss_the_edge_are_numbered_on_themselves(svg_of):
    svg = svg_of(product({"edge": "right", "values": [2.75, 55], "range": [1, 100]}), size="120x90mm")
    assert svg.texts.count("2.75") >= 1
    assert svg.texts.count("55") == 1


def test_a_scale_follows_the_border_of_the_domain(svg_of):
    variables = {"x": LINEAR, "y": LINEAR, "a": {"edge": "domain"}}
    file = {"equations": "a = 57.29578 * atan2(y, x)", "domain": "x^2 + y^2 <= 100", "variables": variables}
    svg = svg_of(file, size="120x90mm")
    scale = svg.scale("a", "edge")
    x, y = on_axes(svg, scale.feet)
    assert len(scale.values) > 50
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(scale.values, abs=0.02)
    assert np.hypot(x, y) == pytest.approx(10, abs=0.005)
    assert abaque.load(file).check(size="120x90mm").faults == ()


@pytest.mark.parametrize("term", ["(y - 3)^2", "if(y < 3, y, y + 4)"])
def test_a_scale_stops_where_its_values_turn_or_jump(svg_of, term):
    svg = svg_of({"equations": f"z = x + {term}", "variables": {"x": LINEAR, "y": LINEAR, "z": {"edge": "right"}}})
    scale = svg.scale("z", "edge")
    _, y = on_axes(svg, scale.feet)
    assert 10 + (y + 4 if "if" in term else (y - 3) ** 2) == pytest.approx(scale.values, abs=0.01)
    assert y.min() > 2.99


def test_a_mark_leads_along_its_line_to_the_edge(svg_of):
    svg = svg_of(product({"edge": "right"}).mark(x=5, y=7))
    x, y = on_axes(svg, svg.points("mark1-z"))
    assert x * y == pytest.approx(35, rel=1e-3)
    assert x[[0, -1]] == pytest.approx([10, 5], rel=1e-3)


def test_lines_that_never_reach_their_edge_get_a_warning_and_no_directions(svg_of):
    chart = product({"edge": "right", "range": [1, 9]})
    with pytest.warns(abaque.ChartWarning, match="z has no scale at the edge"):
        svg = svg_of(chart)
    assert "between" not in " ".join(svg.texts)


def test_the_directions_say_how_to_reach_an_edge_scale(svg_of):
    assert "between" in " ".join(svg_of(product({"edge": "top"})).texts)


def test_a_step_gives_a_line_at_each_multiple(svg_of):
    svg = svg_of(total({"step": 0.25}))
    assert list(svg.valued("line-z")) == list(np.arange(1, 80) / 4)
    assert max(line_errors(svg, "z", "x", "y", np.add).values()) < 0.05


@pytest.mark.parametrize("step", [0.01, 1e-30])
def test_a_step_too_fine_for_the_paper_is_thinned(svg_of, step):
    svg = svg_of(total({"step": step}), size="60x60mm")
    assert set(np.diff(list(svg.valued("line-z")))) == {0.5}


def test_beside_a_step_only_the_listed_lines_are_numbered(svg_of):
    svg = svg_of(total({"step": 1, "values": [12, 16], "range": [0, 20]}), size="120x120mm")
    assert list(svg.valued("line-z")) == list(range(1, 20))
    assert {text for text in svg.texts if text.isdigit() and int(text) > 10} == {"12", "16"}


@pytest.mark.parametrize(
    ("wish", "options", "is_wide"),
    [
        ("landscape", {}, True),
        ("portrait", {}, False),
        ("landscape", {"orientation": "portrait"}, False),
        ("landscape", {"size": "90x120mm"}, False),
    ],
)
def test_a_file_may_choose_its_orientation(svg_of, wish, options, is_wide):
    width, height = svg_of(product({}, chart={"orientation": wish}), **options).size
    assert (width > height) == is_wide


def test_a_band_over_most_of_the_chart_is_named_and_not_tinted(svg_of):
    svg = svg_of(total({"bands": [{"to": 8, "name": "low"}, {"from": 8, "name": "high"}]}), size="120x120mm")
    styles = [svg.groups[f"band-z-{number}"].find(f"{NS}path").get("style") for number in (1, 2)]
    assert ["fill: none" in style for style in styles] == [False, True]
    assert "high" in svg.texts


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"z": {"edge": "domain"}}, "the chart has no domain"),
        ({"z": {"edge": "left"}}, "right"),
        ({"z": {"edge": "top"}, "x": {**LINEAR, "edge": "top"}}, "numbered there already"),
        ({"z": {"step": 0}}, "step"),
        ({"z": {"step": 0.5, "whole": True}}, "not whole"),
        ({"x": {"step": 1, "choices": {"a": 1, "b": 2}}}, "does not go with choices"),
    ],
)
def test_keys_that_cannot_be_met_are_refused(variables, cause):
    with pytest.raises(abaque.ChartError, match=cause):
        abaque.load({"equations": "z = x + y", "variables": {"x": LINEAR, "y": LINEAR, **variables}})
