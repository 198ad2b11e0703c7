"""Each cell is read by its own type and format, and each row is a case only if it can be one."""

import datetime
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pint
import pytest

import abaque

GROWTH = {
    "equations": "F = P*(1 + r)^n",
    "variables": {"r": {"unit": "%", "range": [0, 100]}, "F": {}, "P": {}, "n": {}},
}
AT_FIVE = 100 * 1.05**10
LEVELS = {"equations": "y = 10*g", "variables": {"g": {"choices": {"1": 0, "2": 1, "3": 2}}}}


@pytest.fixture
def xlsx(tmp_path):
    """Solves a workbook of these rows, in which a pair is a value with its format."""

    def solve(*rows, header="Prn", merged=(), cells=None, edit=("", "")):
        book = openpyxl.Workbook()
        for line, row in enumerate([header, *rows], 1):
            for column, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                written = book.active.cell(line, column, value)
                written.number_format = code or written.number_format
        for reference, value in (cells or {}).items():
            book.active[reference] = value
        for reference in merged:
            book.active.merge_cells(reference)
        book.save(tmp_path / "first.xlsx")
        with zipfile.ZipFile(tmp_path / "first.xlsx") as first, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as second:
            for name in first.namelist():
                second.writestr(name, first.read(name).decode().replace(*edit))
        return abaque.solve_csv(abaque.load(GROWTH), tmp_path / "a.xlsx")

    return solve


@pytest.fixture
def ods(tmp_path):
    """Solves a workbook under the header P, r, n, F. A cell is a number, or its XML."""

    def solve(*rows, after=""):
        def xml(cell):
            return cell if isinstance(cell, str) else f'<t:table-cell o:value-type="float" o:value="{cell}"/>'

        header = [f"<t:table-cell><p>{name}</p></t:table-cell>" for name in "PrnF"]
        body = "".join(f"<t:table-row>{''.join(map(xml, row))}</t:table-row>" for row in [header, *rows])
        spaces = " ".join(
            f'xmlns{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for prefix, name in {":t": "table", ":o": "office", "": "text"}.items()
        )
        with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
            book.writestr("content.xml", f'<o:body {spaces}><t:table t:name="A">{body}{after}</t:table></o:body>')
        return abaque.solve_csv(abaque.load(GROWTH), tmp_path / "a.ods")

    return solve


@pytest.mark.parametrize(
    "cell", [(0.05, "0%"), (0.05, r"0.0\ %"), (0.05, '[Blue]0.00" "%;-0%'), (5, '0"%"'), (5, r"0\%"), "5%", 5]
)
def test_five_per_cent_is_read_by_its_own_format_whatever_the_other_rows_hold(xlsx, cell):
    cases = xlsx([100, cell, 10], [100, (2.5, "0%"), 1], [100, 0.5, 1])
    assert cases.values["F"] == pytest.approx([AT_FIVE, 350, 100.5])


@pytest.mark.parametrize(
    ("cell", "reason"),
    [("#DIV/0!", "#DIV/0!"), ("#N/A", "#N/A"), ("=5*2", "no saved value"), (datetime.date(2024, 1, 2), "2024-01-02")],
)
def test_a_cell_without_a_number_is_an_error_of_its_row_and_is_not_solved_for(xlsx, cell, reason):
    cases = xlsx([100, 5, cell, 200], [100, 5, 10], header="PrnF")
    assert reason in cases.errors[0]
    assert cases.values["F"][1] == pytest.approx(AT_FIVE)


@pytest.mark.parametrize(("saved", "expected"), [(10, AT_FIVE), (0, np.nan)])
def test_a_formula_gives_its_saved_value_but_not_the_zero_of_a_program_that_cannot_calculate(xlsx, saved, expected):
    cases = xlsx([100, 5, 77], edit=("<v>77</v>", f"<f>5*2</f><v>{saved}</v>"))
    assert cases.values["F"][0] == pytest.approx(expected, nan_ok=True)


def test_a_merged_cell_holds_for_each_of_its_rows(xlsx):
    cases = xlsx([None, "%"], [100, 5, 10], [None, 5, 1], merged=["A1:A2", "C1:C2", "A3:A4"])
    assert cases.values["F"] == pytest.approx([AT_FIVE, 105])


def test_a_true_number_is_never_ambiguous(xlsx):
    assert xlsx([1.125, 0, 1], ["2,5", 0, 1]).values["F"] == pytest.approx([1.125, 2.5])


def test_a_stray_cell_far_away_is_passed_over_and_costs_no_memory(xlsx):
    xlsx([100, 5, 10])  # for its imports
    tracemalloc.start()
    cases = xlsx([100, 5, 10], cells={"BZ1048576": "x"})
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert cases.values["F"] == pytest.approx([AT_FIVE])
    assert peak < 20e6


def test_an_opendocument_cell_is_read_by_its_type(ods):
    cases = ods(
        [
            '<t:table-cell o:value-type="float" o:value="100" t:number-rows-spanned="2"/>',
            '<t:table-cell o:value-type="percentage" o:value="0.05"/>',
            10,
        ],
        ["<t:covered-table-cell/>", 0.5, 1],
        [100, 5, '<t:table-cell t:formula="of:=1/0" o:value-type="float" o:value="0"><p>#DIV/0!</p></t:table-cell>', 9],
        [100, 5, '<t:table-cell t:formula="of:=5*2"/>', 200],
        after='<t:table-row t:number-rows-repeated="1048000">'
        '<t:table-cell t:number-columns-repeated="999"/></t:table-row>',
    )
    assert cases.values["F"] == pytest.approx([AT_FIVE, 100.5, np.nan, np.nan], nan_ok=True)


def test_a_cell_that_is_repeated_over_a_whole_sheet_is_refused(ods):
    cell = '<t:table-cell t:number-columns-repeated="16000" o:value-type="float" o:value="1"/>'
    with pytest.raises(abaque.ChartError, match="more than the limit"):
        ods(after=f'<t:table-row t:number-rows-repeated="1000000">{cell}</t:table-row>')


@pytest.mark.parametrize("cells", [["1,100", "1,050.75"], ["1.100", "1.050,75"]])
def test_one_number_may_show_what_groups_the_thousands_of_another(cells):
    assert list(abaque.solve_csv("y = 2*x", {"x": cells}).values["x"]) == [1100, 1050.75]


def test_thousands_stay_ambiguous_in_a_file_that_also_has_decimal_commas():
    assert "ambiguous" in abaque.solve_csv("y = 2*x", {"x": ["1,100", "1,050.75", "2,5", "1.5"]}).errors[0]


@pytest.mark.parametrize("given", ["1", "1.0", "1,0", "01", 1, 1.0, np.float32(1), np.array(1.0), np.ones(1, "f4")])
def test_a_choice_is_found_by_its_name_however_that_number_is_spelt(given):
    assert abaque.load(LEVELS).solve(g=given)["y"] == pytest.approx(0)


def test_a_column_of_choices_as_pandas_writes_it():
    assert list(abaque.solve_csv(abaque.load(LEVELS), {"g": ["1.0", "2.0", "3.0"]}).values["y"]) == [0, 10, 20]


def test_a_list_of_quantities_keeps_its_units():
    units = pint.UnitRegistry()
    solution = abaque.load("y = sin(theta)", theta="deg").solve(theta=[30.0 * units.deg, np.pi / 2 * units.rad])
    assert solution["y"] == pytest.approx([0.5, 1])


@pytest.mark.parametrize(
    ("last_rows", "warning"),
    [
        ("Total,10,25", "line 6 is left out: 'Total'"),
        ("Mean,2.5,6\nMax,4,11", "line [67] is left out"),
        (",TOTAL:,25", "line 6 is left out"),
        ("e,5,", "line 6 is left out, for lack of a value of y"),
        ("e,NA,3\nf,,4", "lines 6 and 7 are left out, for lack of a value of x"),
    ],
)
def test_a_fit_leaves_out_what_is_no_run_and_says_so(tmp_path, last_rows, warning):
    (tmp_path / "runs.csv").write_text(f"run,x,y\na,1,3\nb,2,5\nc,3,7\nd,4,9\n{last_rows}\n")
    with pytest.warns(abaque.ChartWarning, match=warning):
        fitted = abaque.fit(tmp_path / "runs.csv", "y = a*x + b")
    assert fitted.constants == pytest.approx({"a": 2, "b": 1})


def test_a_total_among_cases_is_solved_with_a_warning():
    cases = abaque.solve_csv("y = 2*x", {"case": ["a", "b", "Total"], "x": [1, 2, 3]})
    assert ["total" in warning for warning in cases.warnings] == [False, False, True]


def test_a_column_that_says_total_in_every_row_names_no_summary():
    runs = {"kind": ["total"] * 4, "x": [1, 2, 3, 4], "y": [3, 5, 7, 9]}
    assert len(abaque.fit(runs, "y = a*x + b").residuals) == 4


@pytest.mark.parametrize("part", ["a.", '"a" . '])
def test_a_dotted_key_without_end_gets_one_message(run, part):
    Path("a.toml").write_text(part * (200_000 // len(part)) + "a = 1")
    result = run("solve", "a.toml")
    assert result.status == 2
    assert result.err == "abaque: a.toml: line 1: a dotted key has more than the limit of 32 parts; shorten it\n"


def test_a_space_that_only_looks_plain_is_named(run):
    Path("a.toml").write_text('equations =\u00a0"y = x"', "utf-8")
    assert "no-break space" in run("solve", "a.toml").err


def test_a_row_of_bracketed_dashes_under_the_header_is_no_case():
    assert list(abaque.solve_csv("y = 2*x", {"case": ["", "a"], "x": ["[-]", 3]}).values["y"]) == [6]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gets_one_message(tmp_path):
    (tmp_path / "a.csv").write_text("x\n1\n")
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "abaque", "solve", "y = 2*x", "--csv", tmp_path / "a.csv"]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert result.returncode == 2
    assert (
        result.stderr == "abaque: the output is incomplete: no space left on device; make room, or send it elsewhere\n"
    )
