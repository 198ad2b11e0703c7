"""From a line that was tried to a file that is kept."""

import shlex
import tomllib
from pathlib import Path

import pint
import pytest

import abaque
from abaque.spec.catalogue import bundled_charts


def test_load_takes_the_line_of_the_command():
    power = abaque.load("P = U^2 / R", U="1..400 V", R=(1, "1000 ohm"), P="kW")
    assert power.solve(U=200, R=10)["P"] == pytest.approx(4)
    fall = abaque.load("h = g t^2 / 2", g=pint.UnitRegistry()("10 m/s^2"), t="1..9 s", h="km")
    assert fall.solve(t=4)["h"] == pytest.approx(0.08)
    assert abaque.load("lalanne", x=3).solve(y=4)["z"] == pytest.approx(12)
    with pytest.raises(abaque.ChartError, match="U: 'None' is not a range"):
        abaque.load("P = U^2 / R", U=None)


@pytest.mark.parametrize(
    "line",
    [
        '"P = U^2 / R" U=1..400V R=1..1000ohm P=kW --x R --y P --scale P=log --title \'Power "in" a resistor\'',
        '"F = (1 + r)^n" r=1..15% n=1..40years --as alignment',
        '"v = 354*Q/D^2" Q=1..100m3/h D=20..200mm v=m/s',
        '"y = 3.3*a + b" a=1..9% b=1..9%',
        '"y = 7*a*b" a=1..9mm b=1..9m y=m2 --takes a=m',
        '"h = g t^2 / 2" g=9.81 t=1..9s h=m --takes SI',
        "pellis-1875 --range D=5..20",
    ],
)
@pytest.mark.sample(2)
def test_a_kept_line_draws_the_same_sheet(run, line):
    assert run("new", "kept.toml", *shlex.split(line)).status == 0
    run("draw", *shlex.split(line), "-o", "line.svg")
    run("draw", "kept.toml", "-o", "file.svg")
    assert Path("line.svg").read_bytes() == Path("file.svg").read_bytes()
    assert Path("kept.toml").read_text(encoding="utf-8").count("#") > 8


@pytest.mark.parametrize("name", bundled_charts())
def test_a_saved_chart_holds_all_that_its_file_did(tmp_path, name):
    abaque.load(name).save(tmp_path / "kept.toml")
    assert abaque.load(tmp_path / "kept.toml")._spec.file == abaque.load(name)._spec.file


def test_new_keeps_marks_as_examples_and_passes_the_paper_on(run):
    result = run("new", "a.toml", "z = x*y", "x=1..9", "y=1..9", "--mark", "x=2,y=3", "--paper", "A3")
    assert "abaque draw a.toml --paper A3 -o a.pdf" in result.out
    assert tomllib.loads(Path("a.toml").read_text("utf-8"))["examples"] == [{"given": {"x": 2, "y": 3}, "point": "A"}]
    assert "exists already" in run("new", "a.toml", "moody").err
    assert "name the new file first" in run("new", "z = x*y", "x=1..9").err


def test_a_kept_mark_keeps_its_label_and_a_tolerance_is_not_dropped_silently(tmp_path, svg_of):
    chart = abaque.load("z = x*y", x="1..9", y="1..9").mark("kettle", x=2, y=3)
    chart.save(tmp_path / "a.toml")
    assert "kettle" in " ".join(svg_of(tmp_path / "a.toml").texts)
    with pytest.raises(abaque.ChartError, match="tolerance: a chart file does not hold it"):
        chart.save(tmp_path / "a.toml", tolerance=1)


def test_a_python_function_cannot_be_kept(tmp_path):
    with pytest.raises(abaque.ChartError, match="cannot hold a Python function"):
        abaque.load({"equations": {"y": lambda x: x}}).save(tmp_path / "a.toml")
