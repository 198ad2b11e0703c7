"""Units in the head of a table, and workbooks."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

import abaque
from support.papers import eternit_diameter

DIAMETER = eternit_diameter(6, 7)
SIMPLE_INTEREST = {"equations": "I = P*r", "variables": {"r": {"unit": "%"}}}


def rows_of(result):
    return list(csv.DictReader(io.StringIO(result.out)))


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
            for cell, written in zip(row, sheet[sheet.max_row], strict=False):
                written.number_format = "0.0%" if isinstance(cell, tuple) else "General"
    book.save(path)


def write_ods(path, sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = Table(name=name)
        for row in rows:
            line = TableRow()
            for cell in row:
                if isinstance(cell, str):
                    written = TableCell(valuetype="string")
                    written.addElement(P(text=cell))
                else:
                    kind, value = ("percentage", cell[0]) if isinstance(cell, tuple) else ("float", cell)
                    written = TableCell(valuetype=kind, value=value)
                line.addElement(written)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


WRITERS = {"xlsx": write_xlsx, "ods": write_ods}  # a cell in a tuple is formatted in per cent


@pytest.mark.parametrize(
    "text",
    [
        "Q,J\nm3/h,mm/m\n21.6,7\n",
        "Q,J\n[m³/h],(‰)\n21.6,7\n",
        "Q;J\nm3/h;\n21,6;7\n",
        "Q,J\n10^-3 m3/s,m/km\n6,7\n",
        "Q (m3/h),J\nm3/h,mm/m\n21.6,7\n",
        "Q (10^-3 m3/s),J\n6,7\n",
        "Q（m3/h）,J［mm/m］\n21.6,7\n",
        "Q (10⁻⁵ l/s),J\n6×10⁵,7\n",
        "Q,J\n21.6 m3/h,7 mm/m\n",
    ],
)
def test_units_at_the_head_of_a_column_hold_for_it(run, text):
    Path("cases.csv").write_text(text, "utf-8")
    result = run("solve", "eternit-1938", "--csv", "cases.csv")
    (row,) = rows_of(result)
    assert result.status == 0
    assert float(row["D (mm)"]) == pytest.approx(DIAMETER)


def test_raised_digits_in_a_cell_are_an_exponent():
    cases = abaque.solve_csv(abaque.load({"equations": "y = 2*x"}), {"x": ["10⁵", "１２", "1½"]})
    assert list(cases.values["y"]) == [200_000, 24, 3]


def test_a_bad_first_row_is_not_taken_for_units():
    cases = abaque.solve_csv("eternit-1938", {"Q": ["unknown", 6], "J": ["tbd", 7]})
    assert "not a number" in cases.errors[0]
    assert cases.values["D"][1] == pytest.approx(DIAMETER)


def test_two_units_for_one_column_are_refused():
    with pytest.raises(abaque.ChartError, match="give it one unit"):
        abaque.solve_csv("eternit-1938", {"Q (l/s)": ["m3/h", 6], "J": ["mm/m", 7]})


def test_an_ambiguous_unit_in_a_header_is_owned_up_to_in_each_row():
    cases = abaque.solve_csv("eternit-1938", {"Q (gal/min)": [90, 100], "J": [7, 7]})
    assert ["US gallon" in warning for warning in cases.warnings] == [True, True]


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_workbook_is_read_from_the_sheet_that_names_the_columns(run, suffix):
    rows = [["Mains"], [""], ["pipe", "Q", "J"], ["", "m3/h", "mm/m"], ["Zürich", 21.6, 7], ["B", "x", 7]]
    WRITERS[suffix](f"cases.{suffix}", {"Cover": [["A survey"]], "Pipes": rows})
    good, bad = rows_of(run("solve", "eternit-1938", "--csv", f"cases.{suffix}"))
    assert good["pipe"] == "Zürich"
    assert float(good["D (mm)"]) == pytest.approx(DIAMETER)
    assert good["warning"] == ""
    assert "not a number" in bad["error"]


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_workbook_says_which_of_two_sheets_was_read(tmp_path, suffix):
    rows = [["Q", "J"], [6, 7]]
    WRITERS[suffix](tmp_path / f"a.{suffix}", {"2024": rows, "2025": rows})
    assert "only the sheet '2024'" in abaque.solve_csv("eternit-1938", tmp_path / f"a.{suffix}").warnings[0]


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("cell", [(0.05,), 5])
def test_a_cell_that_shows_five_per_cent_is_five_per_cent(tmp_path, suffix, cell):
    WRITERS[suffix](tmp_path / f"a.{suffix}", {"Loans": [["P", "r"], [200, cell]]})
    cases = abaque.solve_csv(abaque.load(SIMPLE_INTEREST), tmp_path / f"a.{suffix}")
    assert cases.values["I"][0] == pytest.approx(10)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_damaged_workbook_gets_one_line(run, suffix):
    WRITERS[suffix](f"a.{suffix}", {"Pipes": [["Q", "J"], [6, 7]]})
    data = Path(f"a.{suffix}").read_bytes()
    for damaged in (data[: len(data) // 2], data[:200] + bytes(len(data) // 2) + data[200 + len(data) // 2 :]):
        Path(f"a.{suffix}").write_bytes(damaged)
        result = run("solve", "eternit-1938", "--csv", f"a.{suffix}")
        assert result.status == 2
        assert result.err.count("\n") == 1
        assert "workbook" in result.err
