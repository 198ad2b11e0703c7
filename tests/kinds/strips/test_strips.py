"""What a chart in strips offers besides its way: order, choices, bands, units, and every output."""

import re

import numpy as np
import pytest
from pypdf import PdfReader

import abaque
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
    assert "follow the ladder" in " ".join(map(words, PdfReader(tmp_path / "lesson.pdf").pages))
    chart.worksheet(tmp_path / "sheet.pdf", **options)
    key = words(PdfReader(tmp_path / "sheet.pdf").pages[-1]).replace(" ", "")
    a, b, c, d, y = np.array(re.findall(r"a=([\d.]+),b=([\d.]+),c=([\d.]+),d=([\d.]+)y=(\d+\.\d|\d{3})", key), float).T
    assert y == pytest.approx((a + b) * c * d, rel=0.005)
