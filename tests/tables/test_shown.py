"""What a table shows beside its numbers: units in formats and headers, hidden rows, sums and errors."""

import csv
import io
import zipfile
from math import pi
from pathlib import Path

import openpyxl
import pytest

import abaque

PIPE = "v = 4*Q/(pi*D^2)"
LINE = [[1, 3], [2, 5], [3, 7], [4, 9]]  # y = 2x + 1


@pytest.fixture
def xlsx(tmp_path):
    """A workbook of these rows, in which a pair is a value with its format."""

    def write(*rows, hidden=()):
        book = openpyxl.Workbook()
        for line, row in enumerate(rows, 1):
            book.active.row_dimensions[line].hidden = line in hidden
            for column, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                book.active.cell(line, column, value).number_format = code
        book.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return write


@pytest.fixture
def ods(tmp_path):
    """A workbook with one number under the header x."""

    def write(value, shown, style="", visibility="visible"):
        names = {":t": "table", ":o": "office", ":n": "datastyle", "": "text"}
        spaces = " ".join(f'xmlns{key}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for key, n in names.items())
        with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
            book.writestr("styles.xml", f"<o:styles {spaces}><n:number-style>{style}</n:number-style></o:styles>")
            book.writestr(
                "content.xml",
                f"<o:body {spaces}><t:table><t:table-row><t:table-cell><p>x</p></t:table-cell></t:table-row>"
                f'<t:table-row t:visibility="{visibility}"><t:table-cell o:value-type="float" o:value="{value}">'
                f"<p>{shown}</p></t:table-cell></t:table-row></t:table></o:body>",
            )
        return tmp_path / "a.ods"

    return write


def read(path, unit):
    return abaque.solve_csv(abaque.load({"equations": "y = x", "variables": {n: {"unit": unit} for n in "xy"}}), path)


@pytest.mark.parametrize(
    ("value", "code", "unit", "expected"),
    [
        (36, '0" m3/h"', "l/s", 10),
        (4, '0" in"', "mm", 101.6),
        (4, r"0\ \i\n", "mm", 101.6),
        (4, 'General" cm"', "mm", 40),
        (4, '"approx. "0.0E+00" cm"_)', "mm", 40),
        (4, '0" cm max."', "mm", 40),
        (-4, '0" m";[Red]-0" cm"', "mm", -40),
        (-4, '0" cm";(0" cm")', "mm", -40),
        (212, '0"°F"', "degC", 100),
        (5000, '0.0," kW"', "kW", 5),
        (5000, '[>=1000]0.0," km";0" m"', "km", 5),
        (500, '[>=1000]0.0," km";0" m"', "km", 0.5),
        (5000, '0,"k"', "mm", 5000),
        (5000, '0,"K"', "K", 5000),
        (5e6, '0,,"m"', "m", 5e6),
        (5000, "#,##0,", "mm", 5000),
        (5, '0" approx."', "mm", 5),
        (5, '0.00" €"', "", 5),
        (5, "0.00 [$€-407]", "EUR", 5),
        (20, '0"°"', "degC", 20),
        (0, '0;-0;"N/A"', "mm", 0),
    ],
)
def test_a_number_is_in_the_unit_that_its_format_shows(xlsx, value, code, unit, expected):
    cases = read(xlsx(["x"], [(value, code)], [1]), unit)
    assert cases.values["y"] == pytest.approx([expected, 1])
    assert not any(cases.warnings)


@pytest.mark.parametrize(
    ("value", "shown", "style", "expected"),
    [
        (4, "4 in", "", 101.6),
        (1200, "1.200,0 cm", "", 12000),
        (5000, "5.000 m", '<n:number n:display-factor="1000"/><n:text> m</n:text>', 5000),
        (5000, "5k", '<n:number n:display-factor="1000"/><n:text>k</n:text>', 5000),
        (5, "5 approx.", "", 5),
    ],
)
def test_an_opendocument_number_is_in_the_unit_that_it_shows(ods, value, shown, style, expected):
    assert read(ods(value, shown, style), "mm").values["y"] == pytest.approx([expected])


def test_a_format_with_a_unit_of_another_kind_is_an_error_of_its_row(xlsx):
    assert "kg/h" in read(xlsx(["x"], [(36, '0" kg/h"')]), "l/s").errors[0]


def test_a_format_with_a_unit_is_not_ignored_in_silence_where_the_name_has_none(xlsx):
    assert "'in'" in read(xlsx(["x"], [(4, '0" in"')]), "").warnings[0]


def test_a_hidden_row_is_solved_with_a_warning(xlsx):
    cases = read(xlsx(["x"], [1], [2], hidden=[3]), "")
    assert ["hidden" in warning for warning in cases.warnings] == [False, True]


@pytest.mark.parametrize("visibility", ["collapse", "filter"])
def test_a_hidden_opendocument_row_is_solved_with_a_warning(ods, visibility):
    assert "hidden" in read(ods(1, "1", visibility=visibility), "").warnings[0]


def test_a_hidden_run_is_fitted_with_a_warning(xlsx):
    with pytest.warns(abaque.ChartWarning, match="line 3 is hidden"):
        assert len(abaque.fit(xlsx("xy", *LINE, hidden=[3]), "y = a*x + b").residuals) == 4


@pytest.mark.parametrize(
    ("last_rows", "warning"),
    [
        ([[10, 24]], "line 6 is left out: it holds the sums"),
        ([[10, 24], [2.5, 6, "Mean"]], "line 6 is left out: it holds the sums"),
        ([[5, "#N/A"]], "line 6 is left out, for lack of a value of y"),
        ([[5, "#DIV/0!"]], "line 6 is left out, for lack of a value of y"),
        ([[5, "#N/A"], [15, 35]], "line 7 is left out: it holds the sums"),
    ],
)
def test_a_fit_leaves_out_sums_and_errors(xlsx, recwarn, last_rows, warning):
    fitted = abaque.fit(xlsx(["x", "y", "remark"], *LINE, *last_rows), "y = a*x + b")
    assert any(warning in message for message in fitted.warnings)
    assert fitted.constants == pytest.approx({"a": 2, "b": 1})


@pytest.mark.parametrize("x", [[1, 2, 3], [0, 1, 2, 3]])
def test_a_short_series_is_not_taken_for_its_own_sum(x):
    assert len(abaque.fit({"x": x, "y": [2 * value for value in x]}, "y = a*x").residuals) == len(x)


def test_a_named_run_that_equals_the_sums_is_fitted_with_a_warning():
    with pytest.warns(abaque.ChartWarning, match="sums"):
        fitted = abaque.fit({"run": "abcd", "x": [1, 2, 3, 6], "y": [2, 4, 6, 12]}, "y = a*x")
    assert len(fitted.residuals) == 4


@pytest.mark.parametrize("units", [["v=m/s"], ["v=m/s", "Q=m3/h"], ["v=m/s", "D=1..500"]])
def test_a_typed_name_without_a_unit_takes_that_of_its_column(run, units):
    Path("a.csv").write_text("Q (l/s),D (mm)\n10,100\n")
    (row,) = csv.DictReader(io.StringIO(run("solve", PIPE, *units, "--csv", "a.csv").out))
    assert float(row["v (m/s)"]) == pytest.approx(4 / pi)


def test_a_formula_as_text_takes_the_units_of_its_columns():
    cases = abaque.solve_csv(PIPE, {"Q (l/s)": [10], "D (mm)": [100], "v (km/h)": [None]})
    assert cases.values["v"] == pytest.approx([3.6 * 4 / pi])


def test_a_loaded_formula_says_which_unit_to_add():
    with pytest.raises(abaque.ChartError, match="Q=l/s"):
        abaque.solve_csv(abaque.load(PIPE), {"Q (l/s)": [10], "D (mm)": [100]})
