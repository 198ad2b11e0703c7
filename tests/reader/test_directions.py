"""What a sheet tells its reader, and what it owns up to."""

import json
import re
import shlex
from dataclasses import replace

import pytest
import shapely

import abaque
from abaque.kinds.alignment.design import NomogramDesign
from abaque.kinds.grid import families
from abaque.reader.directions import Target
from support.svg_reader import Svg

BEER = (
    '"A = (G - F)/(G - 1); G = 259/(259 - b); F = 1.0031 - 0.002318*b - 7.8e-6*b^2 - 3.4e-8*b^3 + 0.00574*c'
    ' + 3.34e-5*c^2 + 8.6e-8*c^3" b=9..22 c=3..14 A=0.5..0.9 F=1.002..1.042 --as alignment'
)


def sparse(values, **more):
    variables = {"x": {"range": [1, 10]}, "y": {"range": [1, 10]}, "z": {"values": values, **more}}
    return abaque.load({"equations": "z = x*y^2", "variables": variables, "chart": {"x": "x", "y": "y"}})


def text_of(svg):
    """Without spaces, as each line of it is set by itself."""
    return re.sub(r"\s", "", "".join(filter(None, svg.texts)))


def test_the_directions_are_numbered_and_name_the_variables(svg_of):
    variables = {"a": {"name": "age", "range": [20, 90]}, "m": {"name": "weight", "range": [40, 120]}}
    variables |= {"s": {"name": "creatinine", "range": [0.5, 5]}, "C": {"name": "clearance"}}
    text = text_of(svg_of(abaque.load({"equations": "C = (140 - a)*m/(72*s)", "variables": variables})))
    given = "(?:agea|weightm|creatinines)"
    assert re.search(rf"1\.Join{given}and{given};markpivotI\.2\.Jointhatmarkand{given};readclearanceC\.", text)


@pytest.mark.parametrize(
    ("line", "moves", "carried"),
    [
        ('"z = x*y" x=1..10 y=1..10', 1, 0),
        ('"z = x*y*w*v" x=1..10 y=1..10 w=1..10 v=1..10 --as alignment', 3, 0),
        ('"z = x*y*w" x=1..10 y=1..10 w=1..10 --as grid', 2, 0),
        ('"z = x + y + w" x=1..10 y=1..10 w=1..10 --as points', 4, 3),
        ('"z = x*y" x=1..10 y=1..10 --as slide', 2, 0),
        ("loan", 2, 0),
        (BEER, 2, 1),
    ],
)
def test_check_counts_the_moves_and_the_numbers_that_are_carried(run, line, moves, carried):
    report = json.loads(run("check", *shlex.split(line), "--json").out)
    assert report["moves"] == moves
    assert report["carried"] == carried


def test_two_scales_of_one_variable_are_told_apart(run):
    assert run("draw", *shlex.split(BEER), "--mark", "b=20,c=11", "-o", "beer.svg").status == 0
    text = text_of(Svg("beer.svg"))
    assert "1.Joinb[1]andc;readF[1].2.CarrythevalueofFovertoF[2].Joinb[2]andF[2];readA." in text
    assert text.count("F[2]") == 3  # the heading too
    assert "=1.084" in text  # 259/239
    assert "=0.753" in text


def test_directions_that_do_not_tell_them_apart_are_a_fault(run, monkeypatch):
    directions = NomogramDesign.directions

    def unnumbered(design, spec):
        steps = directions(design, spec)
        return [replace(step, known=[Target(target.variable) for target in step.known]) for step in steps]

    monkeypatch.setattr(NomogramDesign, "directions", unnumbered)
    monkeypatch.setattr("abaque.kinds.alignment.kind.propose_stages", lambda *_: iter(()))
    assert "several scales, which the directions do not tell apart" in run("check", *shlex.split(BEER)).out


def test_a_grid_without_a_line_is_a_fault_and_is_not_written(tmp_path):
    chart = sparse([1, 1000])
    report = chart.check()
    assert "no line or tick of z is on the sheet" in report.faults[0]
    assert report.unread_percent == 100
    assert report.answer_percent == {}
    with pytest.raises(abaque.ChartError, match="list values that lie well inside"):
        chart.save(tmp_path / "a.pdf")
    assert not list(tmp_path.iterdir())


def test_draw_writes_no_sheet_whose_lines_are_false(tmp_path, monkeypatch):
    chosen = families.choose_isopleths

    def shifted(*arguments):
        return [replace(line, pieces=tuple(piece + 0.5 for piece in line.pieces)) for line in chosen(*arguments)]

    monkeypatch.setattr(families, "choose_isopleths", shifted)
    with pytest.raises(abaque.ChartError, match=r"no true chart was found: z is 0\.\d+ mm off"):
        abaque.load("z = x*y", x="1..10", y="1..10").save(tmp_path / "a.pdf")
    assert not list(tmp_path.iterdir())


def test_unread_cases_get_a_warning_whose_advice_helps():
    warning = sparse([10, 15, 20, 30, 50, 70, 100], range=[1, 1000]).check().warnings[0]
    low, high = re.search(r"cannot be read, .* below ([\d.]+) or above ([\d.]+); list more values", warning).groups()
    assert float(low) == pytest.approx(10, rel=0.1)
    assert float(high) == pytest.approx(100, rel=0.1)
    assert sparse([10, 15, 20, 30, 50, 70, 100]).check().unread_percent < 2


def test_an_answer_whose_range_holds_zero_has_its_precision_in_its_unit(svg_of):
    chart = abaque.load("W = n*k*ln(b/a)", n="1..5", k="1..5 J", b="1..5", a="1..5", W="J")
    typical, worst = re.search(r"getsWtoabout([\d.]+)J\(([\d.]+)Jatworst\)\.", text_of(svg_of(chart))).groups()
    assert {"typical": float(typical), "worst": float(worst)} == pytest.approx(
        chart.check().answer_error["W"], rel=0.05
    )


@pytest.mark.parametrize("line", ['"z = x*y" x=0..10 y=0..10 --x x --y y --scale x=linear', "crosswind"])
def test_a_family_has_its_outermost_lines(run, line):
    assert json.loads(run("check", *shlex.split(line), "--json").out)["unread_percent"] < 2


def test_a_language_file_with_keys_of_an_earlier_release_still_opens(tmp_path, svg_of):
    (tmp_path / "pt.toml").write_text('[sheet]\nreading = "Leitura."\n"read grid" = "Siga as linhas."\n', "utf-8")
    assert "Leitura." in text_of(svg_of("lalanne", lang=tmp_path / "pt.toml"))


def test_an_input_that_acts_in_steps_goes_along_an_axis(svg_of):
    """As a family, its lines would invite interpolation across a threshold."""
    variables = {"w": {"range": [10, 100]}, "g": {"range": [10, 120]}}
    dose = abaque.load({"equations": "D = 15*w*if(g < 30, 0.5, if(g < 60, 0.75, 1))", "variables": variables})
    svg = svg_of(dose)
    assert not svg.valued("line-g")
    assert (
        svg.line("line-w-40").distance(shapely.Point(svg.scale("g").point(45)[0], svg.scale("D").point(450)[1])) < 0.05
    )


def test_a_line_that_ends_far_off_is_not_followed():
    """Most lines of f stop where they crowd, pointing across those that go on."""
    variables = {"u": {"range": [5, 100]}, "f": {"range": [5, 30]}}
    assert abaque.load({"equations": "v = u*f/(u - f)", "variables": variables}).check().unread_percent < 1


def test_the_advice_names_a_step_that_is_too_coarse():
    variables = {"x": {"range": [1, 10]}, "y": {"range": [1, 10]}, "z": {"step": 25}}
    report = abaque.load({"equations": "z = x*y", "variables": variables}).check(kind="grid")
    assert report.warnings
    assert all("a smaller step" in warning for warning in report.warnings)


def test_an_error_in_percentage_points_is_called_so(svg_of):
    variables = {"a": {"range": [0, 10]}, "b": {"range": [0, 10]}, "p": {"unit": "%", "range": [0, 100]}}
    svg = svg_of(abaque.load({"equations": "p = a*b", "takes": "typed", "variables": variables}), kind="grid")
    assert "percentagepoints" in "".join("".join(svg.texts).split())
