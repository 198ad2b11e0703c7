"""What a chart in strips offers besides its way: order, choices, bands, units, and every output."""

import re

import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import abaque
from support.charts import chart_of
from support.pdf_reader import words

pytestmark = pytest.mark.filterwarnings("ignore:a careful reader:abaque.ChartWarning")
RANGES = {"a": {"range": [1, 10]}, "b": {"range": [2, 8]}, "c": {"range": [1, 4]}, "d": {"range": [1, 3]}}


def strips(equation="y = (a + b)*c*d", chart=None, **variables):
    merged = {name: RANGES.get(name, {}) | variables.get(name, {}) for name in RANGES | variables}
    keys = {"equations": [equation], "variables": merged, "chart": {"kind": "strips", **(chart or {})}}
    return abaque.load(keys)


@pytest.mark.parametrize("order", ["abcd", "badc"])
def test_order_sets_the_inputs_from_left_to_right(svg_of, order):
    svg = svg_of(strips(chart={"order": list(order)}))
    first, lines, *others = order
    lefts = [svg.scale(name).feet[:, 0].min() for name in (first, *others)]
    assert lefts == sorted(lefts)
    assert svg.valued(f"line-{lines}")


def test_an_order_that_the_formula_does_not_allow_is_refused():
    with pytest.raises(abaque.ChartError, match=r"chart\.order: .* a, b, c, d"):
        strips(chart={"order": list("cabd")}).figure()


def test_each_strip_has_its_reference_line_at_its_left_and_numbered_guides(svg_of):
    svg = svg_of(strips())
    for name in "cd":
        assert svg.points(f"reference-{name}")[:, 0] == pytest.approx(svg.scale(name).feet[:, 0].min(), abs=0.01)
        starts = np.array([points[0] for points in svg.valued(f"guide-{name}").values()])
        assert starts[:, 0] == pytest.approx(svg.points(f"reference-{name}")[0, 0], abs=0.01)
        assert 1.5 < np.diff(starts[:, 1]).min() <= np.diff(starts[:, 1]).max() < 6


def test_choices_stand_evenly_on_their_strip_by_name(svg_of):
    chart = abaque.load(
        {
            "equations": ["y = (a + b)*c*k"],
            "variables": {name: RANGES[name] for name in "abc"}
            | {"k": {"choices": {"dry": 1, "wet": 1.15, "snow": 1.9}}},
        }
    )
    svg = svg_of(chart, kind="strips")
    places = [svg.points(f"tick-k-{name}")[0, 0] for name in ("dry", "wet", "snow")]
    assert places[1] == pytest.approx((places[0] + places[2]) / 2, abs=0.01)
    assert chart.check(kind="strips").faults == ()


@pytest.mark.parametrize("name", ["y", "a", "b", "d"])
def test_a_band_of_any_variable_is_shown_where_it_belongs(svg_of, name):
    chart = strips(**{name: {"bands": [{"from": 2.5, "to": 30 if name == "y" else 2.9, "name": "watch"}]}})
    assert f"band-{name}-1" in svg_of(chart).groups
    assert chart.check().faults == ()


def test_a_second_unit_stands_beside_an_input_and_the_answer(svg_of):
    chart = strips(c={"unit": "m", "also": ["ft"]}, y={"unit": "m", "also": ["ft"]})
    svg = svg_of(chart)
    (prefix,) = {id.rpartition("-y-")[0] for id in svg.groups if re.match(r"scale\d+-y-", id)}
    assert svg.scale("y", prefix).point(100)[1] == pytest.approx(svg.scale("y").point(30.48)[1], abs=0.02)
    assert chart.check().faults == ()


def test_too_few_inputs_are_refused_with_the_reason(run):
    result = run("draw", "z = x*y", "x=1..10", "y=1..10", "--as", "strips", "-o", "a.pdf")
    assert result.status == 2
    assert "strips need at least 3 inputs" in result.err


@pytest.mark.parametrize("options", [{"kind": "strips"}, {"kind": "alignment"}, {"kind": "grid"}], ids=str)
@pytest.mark.sweep
def test_the_note_the_lesson_and_the_worksheet_take_every_way(tmp_path, options):
    chart = strips(chart={"kind": None, "x": "a"} if options["kind"] == "grid" else {"kind": None})
    chart.mark(a=3, b=4, c=2, d=2.5).note(tmp_path / "note.pdf", **options)
    assert re.search(r"y ?= ?35\.0", words(PdfReader(tmp_path / "note.pdf").pages[0]))
    chart.lesson(tmp_path / "lesson.pdf", **options)
    lesson = " ".join(map(words, PdfReader(tmp_path / "lesson.pdf").pages))
    assert "follow the ladder" in lesson
    assert "One strip for each input" in lesson
    chart.worksheet(tmp_path / "sheet.pdf", **options)
    key = words(PdfReader(tmp_path / "sheet.pdf").pages[-1]).replace(" ", "")
    a, b, c, d, y = np.array(re.findall(r"a=([\d.]+),b=([\d.]+),c=([\d.]+),d=([\d.]+)y=(\d+\.\d|\d{3})", key), float).T
    assert y == pytest.approx((a + b) * c * d, rel=0.005)


TAKE_OFF = (
    '"d = 300*(1 + 0.0001*z)^1.2*(1 + 0.01*(T - 15))*(m/1100)^2*(1 - 0.012*w)" z=0..8000 T=-10..40 m=800..1150 w=-5..20'
)


@pytest.mark.parametrize("answers", ["300..450", "500..560"])
def test_a_narrow_range_of_answers_keeps_every_way_on_the_strips(svg_of, answers):
    chart = chart_of(f"{TAKE_OFF} d={answers}")
    assert chart.check(kind="strips").unread_percent < 2
    svg = svg_of(chart, kind="strips")
    bottom, top = np.sort(svg.points("reference-m")[:, 1])
    heights = np.concatenate([svg.points(id)[:, 1] for id in svg.groups if id.startswith("example1-move")])
    assert bottom <= heights.min() <= heights.max() <= top


def test_the_first_strips_fill_their_height(svg_of):
    chart = chart_of('"t = P*D/(2*(S*E + 0.4*P)) + c" P=1..20 D=20..600 S=80..200 E=0.6..1 c=0..3')
    svg = svg_of(chart, kind="strips")
    height = np.ptp(svg.points("reference-E")[:, 1])
    for prefix in ("line-P", "guide-E"):
        assert np.ptp(np.vstack(list(svg.valued(prefix).values()))[:, 1]) > 0.8 * height


def shipping(W, V, rate, fee):
    return np.maximum(W, V / 5) * rate + fee


def boxes(A, p, d):
    return np.ceil(A / 12) * p + d


@pytest.mark.parametrize("kind", ["strips", "grid"])
@pytest.mark.parametrize(
    ("formula", "ranges"),
    [
        (shipping, {"W": [1, 50], "V": [5, 300], "rate": [1, 5], "fee": [0, 20]}),
        (boxes, {"A": [5, 120], "p": [10, 60], "d": [0, 50]}),
    ],
    ids=["corner", "steps"],
)
def test_lines_with_a_corner_or_steps_are_true(formula, ranges, kind):
    chart = abaque.load({"equations": [formula], "variables": {name: {"range": ends} for name, ends in ranges.items()}})
    report = chart.check(kind=kind)
    assert report.faults == ()
    assert (report.moves, report.carried) == (len(ranges) - 1, 0)
    assert report.unread_percent < 5


def test_a_line_goes_on_where_its_value_makes_no_difference(svg_of):
    svg = svg_of(chart_of('"y = max(W, V/5)*rate + fee" W=1..50 V=5..300 rate=1..5 fee=0..20'), kind="strips")
    ends = np.array([points[points[:, 0].argmax()] for points in svg.valued("line-W").values()])
    assert ends[:, 0] == pytest.approx(svg.scale("V").point(300)[0], abs=0.02)
    assert np.ptp(ends[:, 1]) < 0.02


def test_a_small_figure_numbers_enough_of_its_lines(svg_of):
    svg = svg_of(chart_of(TAKE_OFF), kind="strips", size="120x90mm")
    numbers = {re.sub(r"\s", "", text) for text in svg.texts}
    assert {"2000", "4000", "6000", "8000"} <= numbers


def test_lines_that_have_no_room_for_their_numbers_are_warned_of():
    variables = {"a": {"range": [1, 10]}, "b": {"range": [1, 60]}, "c": {"range": [1, 9]}}
    keys = {"equations": ["y = (a + b/60)*c"], "variables": variables, "chart": {"order": ["a", "b", "c"]}}
    report = abaque.load(keys).check(kind="strips", size="90x50mm")
    assert any("the lines of b have room for too few numbers" in warning for warning in report.warnings)


@pytest.mark.parametrize("kind", ["strips", "grid"])
def test_an_input_that_is_set_twice_is_numbered_on_the_chart_and_in_the_directions(svg_of, kind):
    chart = chart_of('"d = v*t + v^2/(19.62*(k + G))" v=8..36 t=0.7..2.5 k=0.25..0.8 G=-0.08..0.08')
    text = re.sub(r"\s", "", "".join(svg_of(chart, kind=kind).texts))
    on_chart, _, directions = text.partition("Reading.")
    assert re.findall(r"v\[(\d)\]", on_chart) == re.findall(r"v\[(\d)\]", directions) == ["1", "2"]


def limited(*limits):
    return abaque.load({"equations": ["y = (a + b)*c*d"], "variables": RANGES, "valid": list(limits)})


def test_the_shading_of_a_limit_ends_on_the_outermost_line(svg_of):
    svg = svg_of(limited("a + b < 13"), kind="strips")
    shade, lines = shapely.Polygon(svg.points("invalid-1")), svg.valued("line-a")
    outermost = shapely.LineString(lines[10][lines[10][:, 0] > svg.scale("b").point(3.2)[0]])
    assert shade.boundary.buffer(0.05).contains(outermost)
    assert shade.area == pytest.approx(shade.buffer(-0.3).buffer(0.3).area, rel=0.01)


def test_a_limit_across_several_panels_is_not_said_to_be_shaded(svg_of):
    text = re.sub(r"\s", "", "".join(svg_of(limited("c < 3.5", "c*d < 9"), kind="strips").texts))
    assert "c<3.5;therestisshaded.Notshaded,socheckityourself:cd<9." in text


@pytest.mark.parametrize(("name", "is_warned"), [("a", False), ("c", True)])
def test_an_axis_that_cannot_come_first_is_warned_of(name, is_warned):
    warnings = limited().check(kind="grid", x=name).warnings
    assert any(f"x = {name} is not followed" in warning for warning in warnings) == is_warned


def test_a_grid_gives_the_named_values_of_a_family(svg_of):
    text = re.sub(r"\s", "", "".join(svg_of(abaque.load("hazen-williams"), kind="grid").texts))
    assert "C:rivetedsteel90;castiron100;" in text
