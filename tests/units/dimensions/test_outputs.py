"""The reading of units, and a doubt on it, reach files, sheets, notes and tables alike."""

import csv
import io
import re
import shlex
from math import pi
from pathlib import Path

import pytest
from pypdf import PdfReader

import abaque

DRIP = '"rate = dose*weight*60/conc" dose=0.05..1mcg/kg/min weight=40..120kg conc=0.08mg/ml rate=ml/hr'
ORIFICE = {
    "equations": "Q = 0.61*A*v",
    "variables": {"A": {"unit": "cm2", "range": [1, 50]}, "v": {"unit": "m/s", "range": [1, 9]}, "Q": {"unit": "l/s"}},
}


def text_of(path):
    """Without spaces, which a PDF need not keep."""
    return re.sub(r"\s", "", PdfReader(path).pages[0].extract_text())


def test_a_scaled_show_unit_is_read_whole():
    variables = {"U": {"unit": "m/s"}, "D": {"unit": "m"}, "nu": {"unit": "m2/s", "show": "10^-6 m2/s"}}
    chart = abaque.load({"equations": "Re = U*D/nu", "variables": variables})
    assert chart.solve(U=1, D=0.1, nu=1)["Re"] == pytest.approx(100_000)


def test_a_difference_of_temperatures_has_no_offset_wherever_it_is_converted():
    variables = {"m": {"unit": "kg"}, "dT": {"unit": "K", "show": "°C"}, "Q": {"unit": "J", "show": "kJ"}}
    chart = abaque.load({"equations": "Q = m*c*dT", "constants": {"c": "4186 J/kg/K"}, "variables": variables})
    assert [chart.solve(m=1, dT=dT)["Q"] for dT in (10, "10 K", "18 °F")] == pytest.approx([41.86] * 3)
    assert abaque.solve_csv(chart, {"m": [1], "dT (°F)": [18]}).values["Q"] == pytest.approx([41.86])


def test_a_file_settles_a_doubt_with_takes_or_with_unit_beside_show():
    with pytest.warns(abaque.ChartWarning, match='takes = "SI"'):
        assert abaque.load(ORIFICE).solve(A=10, v=2)["Q"] == pytest.approx(12.2)
    assert abaque.load(ORIFICE | {"takes": "SI"}).set(A=10).solve(v=2)["Q"] == pytest.approx(1.22)
    assert abaque.load(ORIFICE | {"takes": "typed"}).solve(A=10, v=2)["Q"] == pytest.approx(12.2)
    said = ORIFICE["variables"] | {"Q": {"unit": "l/s", "show": "l/s"}}
    assert abaque.load(ORIFICE | {"variables": said}).range(v=(1, 3)).solve(A=10, v=2)["Q"] == pytest.approx(12.2)


def test_a_limit_on_one_name_stays_in_its_own_unit():
    variables = {"d": {"unit": "km"}, "t": {"unit": "min"}, "v": {"unit": "km/h"}}
    chart = abaque.load({"equations": "v = d/t", "valid": "d < 10", "variables": variables})
    assert chart.solve(d=9, t=30)["v"] == pytest.approx(18)
    with pytest.warns(abaque.ChartWarning, match="validity, d < 10 km"):
        chart.solve(d=11, t=30)


def test_ranges_that_only_agree_as_typed_keep_that_reading_and_say_so():
    variables = {"a": {"unit": "mm", "range": [1, 9]}, "b": {"unit": "mm", "range": [1, 9]}}
    chart = abaque.load({"equations": "y = a*b", "variables": variables | {"y": {"unit": "m2", "range": [1, 81]}}})
    with pytest.warns(abaque.ChartWarning, match="in doubt"):
        assert chart.solve(a=2, b=3)["y"] == pytest.approx(6)


def test_the_line_under_the_title_is_true_of_the_printed_formula(run):
    line = '"f = 1/(2*pi*R*C)" R=1..100kohm C=100nF f=Hz'
    assert run("draw", *shlex.split(line), "-o", "rc.pdf").err == ""
    assert re.search("finHz,RinΩ,C=100nF=10−7F", text_of("rc.pdf"))


def test_equations_that_take_a_name_differently_print_the_conversion(run):
    line = '"v = 354*Q/D^2; t = L/v + V/Q" Q=1..90m3/h D=100mm L=100m V=2m3 v=m/s t=s'
    assert run("draw", *shlex.split(line), "-o", "pipe.pdf").status == 0
    assert "Qinm³/h" in text_of("pipe.pdf")
    assert "3600" in text_of("pipe.pdf")


@pytest.mark.parametrize("options", ["", "--size 120x90mm", "--lang de"])
def test_a_sheet_states_a_doubt_with_both_answers(run, options):
    result = run("draw", *shlex.split(f"{DRIP} {options} -o drip.pdf"))
    assert "--takes dose=mg/kg/min" in result.err
    dose, weight, first, second = re.search(
        r"dose=([\d.]+).*?weight=(\d+).*?rate=([\d.]+).*?rate=([\d.]+).*?--takesdose=mg/kg/min",
        text_of("drip.pdf").replace(",", "."),
    ).groups()
    rate = float(dose) * float(weight) * 60 / 0.08
    assert float(first) == pytest.approx(rate, rel=0.005)
    assert float(second) == pytest.approx(rate / 1000, rel=0.005)


def test_a_note_states_it_for_its_own_case(tmp_path):
    with pytest.warns(abaque.ChartWarning, match="in doubt"):
        abaque.load(ORIFICE).mark(A=10, v=2).note(tmp_path / "note.pdf")
    assert re.search(r"Warnings.*Q=12\.2l/s.*Q=1\.22l/s\(--takesSI\)", text_of(tmp_path / "note.pdf"))


def test_each_row_of_a_table_gets_its_own_two_answers(run):
    Path("cases.csv").write_text("dose,weight\n0.2,70\n0.4,50\n")
    rows = list(csv.DictReader(io.StringIO(run("solve", *shlex.split(DRIP), "--csv", "cases.csv").out)))
    assert [re.findall(r"rate = (\S+)", row["warning"]) for row in rows] == [["10500", "10.5"], ["15000", "15"]]


def test_a_table_is_converted_as_solve_is(run):
    Path("cases.csv").write_text("R,C\n10,100\n")
    (row,) = csv.DictReader(
        io.StringIO(run("solve", "f = 1/(2*pi*R*C)", "R=kohm", "C=nF", "f=Hz", "--csv", "cases.csv").out)
    )
    assert float(row["f (Hz)"]) == pytest.approx(1000 / (2 * pi))
    assert row["warning"] == ""
