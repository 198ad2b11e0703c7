import csv
import io
from pathlib import Path

import pytest

import abaque
from support.papers import eternit_diameter

CLEAN = "pipe,Q (l/s),J (mm/m)\nZürich,6.5,7\nB,120,12.25\n"


def solved(run, data, *more):
    Path("cases.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    result = run("solve", "eternit-1938", "--csv", "cases.csv", *more)
    return result, list(csv.DictReader(io.StringIO(result.out)))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("l/s", "L/S").replace("mm/m", "MM/M") + "# checked, twice\n",
        CLEAN.replace(",", ";").replace(".", ","),
        'pipe,Q (l/s),J (mm/m)\nZürich,"6,5",7\nB,120,"12,250"\n',
        "sep=;\nMains, 2026;;\n\n;;\npipe; q [ l/s ] ;Head Loss;\nZürich;6,5;7;\n\nB;120;12,25;\n",
        "pipe,Q (l/min),J (‰)\nZürich,390,7\nB,7 200,12.25\n",
        "pipe,Q,J\nZürich,23.4 m³/h,0.7%\nB,0.12m3/s,12.25\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(run, data):
    result, rows = solved(run, data)
    assert result.status == 0
    assert [row["pipe"] for row in rows] == ["Zürich", "B"]
    assert [float(row["D (mm)"]) for row in rows] == pytest.approx(
        [eternit_diameter(6.5, 7), eternit_diameter(120, 12.25)]
    )


def test_a_bad_row_gets_its_reason_and_spoils_no_other(run):
    result, rows = solved(run, 'Q,J,D\n6,7,\n"1,500",7,\nsix,7,\n6,,\n6,7,200\n6,-7,\n6,7,,5\n,15,200\n1,0.1,\n')
    reasons = ["", "ambiguous", "not a number", "too few", "contradictory", "no solution", "more cells", "", ""]
    assert [(reason in row["error"], bool(row["error"])) for row, reason in zip(rows, reasons, strict=True)] == [
        (True, bool(r)) for r in reasons
    ]
    assert float(rows[0]["D"]) == pytest.approx(97.2, rel=0.001)
    assert float(rows[7]["Q"]) == pytest.approx(61.78, rel=0.001)
    assert rows[1]["Q"] == "1,500"
    assert "validity" in rows[8]["warning"]
    assert result.status == 2
    assert "6 of 9 rows failed" in result.err


def test_a_row_that_starts_with_a_hash_is_not_lost(run):
    _, rows = solved(run, "Q,J,pipe\n#N/A,7,a\n#REF!,7,b\n")
    assert [(row["pipe"], bool(row["error"])) for row in rows] == [("a", True), ("b", True)]


def test_a_point_beside_decimal_commas_is_not_guessed(run):
    _, rows = solved(run, "Q;J\n6,5;7\n1.500;7\n")
    assert rows[0]["error"] == ""
    assert "ambiguous" in rows[1]["error"]


def test_no_text_cell_can_act_as_a_formula(run):
    _, rows = solved(run, '=head,Q,J\n=1+1,6,7\n@x,6,7\n-5,6,7\n" +a",6,7\nb,=A1,7\n')
    assert [row["'=head"] for row in rows] == ["'=1+1", "'@x", "-5", "' +a", "b"]
    assert rows[-1]["Q"] == "'=A1"


def test_a_constant_may_have_a_column_and_a_known_may_hold_for_all_rows(run):
    _, rows = solved(run, "D,K\n200,70\n200,\n", "J=15")
    assert [float(row["U (m/s)"]) for row in rows] == pytest.approx([1.966 / 2, 1.966], rel=0.001)


def test_a_second_solution_is_reported_in_its_row():
    cases = abaque.solve_csv(abaque.load("quadratic"), {"p": [1, 0], "q": [-6, 1]})
    assert cases.values["z"][0] == pytest.approx(2)
    assert cases.warnings[0] == "another solution: z = -3"
    assert cases.errors[1] == "the equations have no solution"


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ("a,b\n1,2\n", "no row names a column"),
        ("Q,J\n", "no rows"),
        ("Q,flow,J\n1,2,3\n", "both Q"),
        ("Q (kg),J\n1,2\n", "column 'Q (kg)'"),
        ("Q\n1\n", "too few"),
        ('Q,J\n"1,2\n', "quotes"),
    ],
)
def test_a_table_that_is_wrong_as_a_whole_gets_one_line(run, data, complaint):
    result, _ = solved(run, data)
    assert result.status == 2
    assert result.out == ""
    assert complaint in result.err


def test_a_long_table_is_one_table_and_its_last_row_tells_the_decimal_mark(run):
    count = 45_000  # more than are solved at once
    Path("long.csv").write_text("a;b\n" + "".join(f"1,500;{k}\n" for k in range(count)) + "x;1\n0,5;3\n")
    result = run("solve", "y = a * b", "--csv", "long.csv")
    rows = list(csv.DictReader(io.StringIO(result.out)))
    assert [row["y"] for row in rows] == [*(f"{1.5 * k:.9g}" for k in range(count)), "", "1.5"]
    assert result.status == 2
    assert f"1 of {count + 2} rows failed" in result.err


def test_a_long_table_with_a_broken_end_gives_no_rows(run):
    Path("long.csv").write_text("a,b\n" + "1,2\n" * 45_000 + '"3,4\n')
    result = run("solve", "y = a * b", "--csv", "long.csv")
    assert result.status == 2
    assert result.out == ""
    assert "check its quotes" in result.err


def test_a_table_of_cases_may_be_a_dataframe():
    import pandas as pd

    cases = abaque.solve_csv("z = x*y", pd.DataFrame({"x": [2, 4], "y": [3, None], "z": [None, 20]}))
    assert cases.values["y"].tolist() == [3, 5]
    with pytest.raises(abaque.ChartError, match="expected a path, a DataFrame or a dict"):
        abaque.solve_csv("z = x*y", [1, 2])
