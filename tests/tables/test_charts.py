"""Tables that are made from laws and rounded as a manual would, drawn, and read back against those laws."""

import re
import tomllib
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator
from scipy.stats import t as student

import abaque
from abaque import ChartError, ChartWarning
from support.careful_svg_reader import Hand
from support.svg_reader import off_ruler
from support.way_reader import Way, drawn_cases

ALTITUDES, TEMPERATURES, MASSES = range(0, 8001, 1000), range(0, 41, 10), (850, 950, 1050, 1150)


def roll(h, T, m=1100):
    return 210 * np.exp(9.5e-5 * h) * ((T + 273) / 288) ** 2.1 * (m / 1100) ** 2.2


def tangled_roll(h, T, m):
    return (200 + 0.02 * h + 2 * T + 4e-4 * h * T + 1e-6 * h**2) ** (1 + (m - 1000) / 3000) + m / 20


def tree_volume(D, H):
    return 4.2e-5 * D**1.9 * H**1.05


def to_five(value):
    return 5 * round(value / 5)


def to_three_digits(value):
    return float(f"{value:.3g}")


def table_of(law, rounding, **axes):
    rows = list(product(*axes.values()))
    columns = dict(zip(axes, map(list, zip(*rows, strict=True)), strict=True))
    return columns | {"z": [rounding(law(*row)) for row in rows]}


def without(table, is_gap):
    frame = pd.DataFrame(table)
    return frame[~is_gap(frame)].to_dict("list")


def prose(svg):
    return re.sub(r"\s+", " ", " ".join(svg.texts))


ROLL = table_of(roll, to_five, h=ALTITUDES, T=TEMPERATURES)
TIMBER = table_of(tree_volume, to_three_digits, D=range(10, 81, 10), H=range(8, 33, 4))
HOT_AND_HIGH = without(ROLL, lambda rows: (rows["h"] > 6000) & (rows["T"] > 20))
MATRIX = [[h, *(to_five(roll(h, T)) for T in TEMPERATURES)] for h in ALTITUDES]


@pytest.mark.parametrize(("table", "law", "share"), [(ROLL, roll, 0.01), (TIMBER, tree_volume, 0.003)])
def test_a_nomogram_of_a_table_follows_its_law(svg_of, table, law, share):
    svg = svg_of(abaque.from_table(table), kind="alignment")
    first, second, _ = table
    random = np.random.default_rng(25)
    a, b = (random.uniform(min(table[name]), max(table[name]), 50) for name in (first, second))
    ends = svg.scale(first).point(a), svg.scale(second).point(b)
    true, beside = (svg.scale("z").point(law(a, b) * factor) for factor in (1, 1 - share))
    assert (np.abs(off_ruler(*ends, true)) < np.hypot(*(true - beside).T)).all()
    assert "which its rounding explains" in prose(svg)


def test_the_lines_of_a_grid_follow_the_law_more_closely_than_the_entries_do(svg_of):
    svg = svg_of(abaque.from_table(ROLL), x="T", y="z")
    for h in (0, 4000, 8000):
        points = svg.points(f"line-h-{h}")
        T, z = svg.scale("T").value(points[:, 0], 0), svg.scale("z").value(points[:, 1], 1)
        assert z == pytest.approx(roll(h, T), abs=2)


@pytest.mark.parametrize("law", [roll, tangled_roll])
def test_three_arguments_get_strips_that_follow_the_law(svg_of, law):
    table = table_of(law, to_five, h=ALTITUDES, T=TEMPERATURES, m=MASSES)
    svg = svg_of(abaque.from_table(table))
    assert any(id.startswith("reference-") for id in svg.groups)
    cases = drawn_cases(svg, "hTm")
    found = Way(svg, cases, Hand(steady=True)).values["z"]
    is_read = np.isfinite(found)
    assert is_read.mean() > 0.5
    assert found[is_read] == pytest.approx(law(**cases)[is_read], abs=2.5)
    printed = float(re.search(r"misses the table by at most ([\d.]+)", prose(svg))[1])
    assert 2 < printed < 4.5


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sample(4)
def test_a_planted_misprint_is_named_and_a_clean_table_has_none(seed):
    random = np.random.default_rng(seed)
    powers, factor = random.uniform(0.4, 2, 2) * random.choice([-1, 1], 2), random.uniform(1, 900)
    table = table_of(
        lambda a, b: factor * a ** powers[0] * (b + 5) ** powers[1], to_three_digits, a=range(2, 9), b=range(0, 16, 3)
    )
    assert abaque.from_table(table).check(kind="alignment").warnings == ()
    row = random.integers(len(table["z"]))
    table["z"][row] = to_three_digits(table["z"][row] * random.choice([0.9, 1.1]))
    (warning,) = abaque.from_table(table).check(kind="alignment").warnings
    assert f"at a = {table['a'][row]}, b = {table['b'][row]} may be a misprint" in warning


def test_a_grid_shows_a_misprint_as_it_is(svg_of):
    table = ROLL | {"z": [z + 45 * (h == 3000 and T == 20) for h, T, z in zip(*ROLL.values(), strict=True)]}
    with pytest.warns(ChartWarning, match="h = 3000, T = 20 may be a misprint"):
        svg = svg_of(abaque.from_table(table), x="T", y="z")
    assert "h=3000andT=20maybeamisprint" in prose(svg).replace(" ", "")
    points = svg.points("line-h-3000")
    at_20 = np.abs(svg.scale("T").value(points[:, 0], 0) - 20).argmin()
    assert svg.scale("z").value(points[at_20, 1], 1) == pytest.approx(to_five(roll(3000, 20)) + 45, abs=1)


def test_an_answer_that_rests_on_a_misprint_says_so():
    table = ROLL | {"z": [z + 45 * (h == 3000 and T == 20) for h, T, z in zip(*ROLL.values(), strict=True)]}
    chart = abaque.from_table(table)
    with pytest.warns(ChartWarning, match="the answer rests on the entry .* at h = 3000, T = 20") as caught:
        chart.solve(h=3500, T=15)
    assert float(str(caught[0].message).split()[-1]) == pytest.approx(roll(3000, 20), abs=2.5)
    assert chart.solve(h=4000, T=15).warnings == ()
    cases = abaque.solve_csv(chart, {"h": [3000, 3000, 2100], "T": [20, 30, 29]})
    assert ["misprint" in text for text in cases.warnings] == [True, False, True]


def test_load_takes_a_tables_variables_by_any_name(tmp_path):
    (tmp_path / "t.csv").write_text("columns,rows,result\n1,1,1\n1,2,2\n2,1,2\n2,2,4\n")
    found = abaque.load(tmp_path / "t.csv", columns=2, result="m").solve(rows=2)
    assert (found["result"], found.units["result"]) == (4, "m")


def test_a_table_without_a_law_has_only_its_grid():
    random = np.random.default_rng(3)
    chart = abaque.from_table(table_of(lambda a, b: random.uniform(10, 90), round, a=range(6), b=range(6)))
    assert chart.check().kind == "grid"
    with pytest.raises(ChartError, match=r"misses the table by .* --as grid"):
        chart.check(kind="alignment")


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_solve_gives_the_entries_back_exactly(count):
    random = np.random.default_rng(count)
    axes = {name: np.cumsum(random.uniform(0.1, 3, 4)).round(2) for name in "abcd"[:count]}
    table = table_of(lambda *values: random.uniform(1, 99), to_three_digits, **axes)
    assert abaque.from_table(table).solve(**{name: table[name] for name in axes})["z"].tolist() == table["z"]


def test_along_each_line_a_table_of_three_arguments_is_the_monotone_cubic():
    chart = abaque.from_table(table_of(tangled_roll, to_five, h=ALTITUDES, T=TEMPERATURES, m=MASSES))
    expected = PchipInterpolator(MASSES, [to_five(tangled_roll(2000, 30, m)) for m in MASSES])
    masses = np.linspace(850, 1150, 13)
    assert chart.solve(h=2000, T=30, m=masses)["z"] == pytest.approx(expected(masses))


def test_a_power_law_is_interpolated_by_logarithms():
    def loss(Q, D):
        return 6.8 * Q**1.85 * (50 / D) ** 4.87

    chart = abaque.from_table(table_of(loss, to_three_digits, Q=[1, 2, 5, 10, 20], D=[50, 65, 80, 100, 125]))
    assert chart.solve(Q=7, D=90)["z"] == pytest.approx(loss(7, 90), rel=0.005)


def test_a_table_that_bends_sharply_at_its_edge_has_no_misprint():
    freedoms, tails = [1, 2, 3, 4, 5, 10, 20, 30, 60], [0.005, 0.01, 0.025, 0.05, 0.1]
    table = table_of(lambda n, p: student.isf(p, n), lambda t: round(t, 3), n=freedoms, p=tails)
    assert not any("misprint" in warning for warning in abaque.from_table(table).check().warnings)


def test_a_grid_has_a_line_for_each_of_the_tables_own_columns(svg_of):
    svg = svg_of(
        abaque.from_table(table_of(lambda r, b: 900 / (r * b**0.5), round, r=range(3, 12), b=[10, 15, 25, 32]))
    )
    assert {id for id in svg.groups if id.startswith("line-b-")} == {f"line-b-{b}" for b in (10, 15, 25, 32)}


def test_a_traced_point_beyond_the_table_is_not_moved_onto_it():
    chart = abaque.from_table(ROLL).trace({"h": [1000, 2000, 3000], "T": [10, 20, 70]})
    assert any("off the chart (number 3)" in warning for warning in chart.check().warnings)


def test_a_column_of_remarks_is_left_out(solved):
    Path("t.csv").write_text("a,b,y,Remarks\n1,1,3,checked\n1,2,5,\n2,1,4,\n")
    found = solved("t.csv a=1 b=2")
    assert (found["values"]["y"], found["warnings"]) == (5, ["left out as remarks: Remarks"])


def test_commas_group_thousands_beside_decimal_points(solved):
    Path("t.csv").write_text('h,p\n"5,000",843.1\n"10,000",696.8\n"15,000",571.8\n')
    assert solved("t.csv h=10000")["values"]["p"] == 696.8


def test_solve_warns_in_a_gap_and_only_there():
    chart = abaque.from_table(HOT_AND_HIGH)
    for h, T in [(8000, 40), (6500, 25), (7000, 21)]:
        with pytest.warns(ChartWarning, match="has a gap there"):
            chart.solve(h=h, T=T)
    with warnings.catch_warnings(action="error"):
        assert chart.solve(h=6000, T=40)["z"] == to_five(roll(6000, 40))
        chart.solve(h=7500, T=20)
    with pytest.raises(ChartError, match="has a gap there"):
        chart.mark(h=7000, T=30).check()


def test_nothing_is_drawn_in_a_gap(svg_of):
    svg = svg_of(abaque.from_table(HOT_AND_HIGH), x="T", y="z")
    ends = {h: svg.scale("T").value(svg.points(f"line-h-{h}")[:, 0], 0).max() for h in (6000, 7000, 8000)}
    assert ends == pytest.approx({6000: 40, 7000: 20, 8000: 20}, abs=0.1)


def test_strips_name_the_gaps(svg_of):
    table = table_of(roll, to_five, h=ALTITUDES, T=TEMPERATURES, m=MASSES)
    svg = svg_of(
        abaque.from_table(without(table, lambda rows: (rows["h"] > 6000) & (rows["T"] > 20) & (rows["m"] > 1000)))
    )
    assert "nodatawhereh>6000,T>20andm>950allatonce." in prose(svg).replace(" ", "")


def test_curves_with_points_of_their_own_end_with_their_data(svg_of):
    def head(N, Q):
        return 40 * (N / 1750) ** 2 - 0.004 * Q**2

    flows = {1150: [0, 13, 29, 52], 1450: [0, 17, 40, 66], 1750: [5, 21, 44, 63, 80]}
    rows = [(N, Q, round(head(N, Q), 1)) for N in flows for Q in flows[N]]
    svg = svg_of(abaque.from_table(pd.DataFrame(rows, columns=["N", "Q", "H"])))
    for N, own in flows.items():
        points = svg.points(f"line-N-{N}")
        Q, H = svg.scale("Q").value(points[:, 0], 0), svg.scale("H").value(points[:, 1], 1)
        assert Q.min() > own[0] - 0.1  # a label may stand on its start
        assert Q.max() == pytest.approx(own[-1], abs=0.2)
        assert pytest.approx(head(N, Q), abs=0.3) == H


def test_words_become_choices(run):
    Path("t.csv").write_text(
        "surface,m (kg),roll (m)\npaved,900,200\npaved,1100,300\ndry grass,900,230\ndry grass,1100,350\n"
    )
    assert "350" in run("solve", "t.csv", "surface=dry grass", "m=1100").out
    assert run("check", "t.csv").status == 0


def save_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def lines(rows, delimiter=","):
    return "\n".join(delimiter.join(map(str, row)) for row in rows) + "\n"


CORNER = [r"h (ft) \ T (°C)", *TEMPERATURES]
LONG = [[h, T, to_five(roll(h, T))] for h, T in product(ALTITUDES, TEMPERATURES)]
SAVED = {
    "long.csv": (lines([["h (ft)", "T (°C)", "d (m)"], *LONG[::-1]]), []),
    "units.tsv": (
        lines([["Ground roll"], ["d", "h", "T"], ["m", "ft", "°C"], *([d, h, T] for h, T, d in LONG)], "\t"),
        [],
    ),
    "titled.csv": (lines([["Ground roll; invented"], [], CORNER, *MATRIX, ["Note: dry runway"]], ";"), []),
    "unnamed.csv": (lines([["h (ft)", *TEMPERATURES], *MATRIX]), ["--columns", "T (°C)"]),
    "suffixed.csv": (lines([["h (ft) / T", *(f"{T} °C" for T in TEMPERATURES)], *MATRIX]), []),
    "over.csv": (lines([["h (ft)", "T (°C)"], ["", *TEMPERATURES], *MATRIX]), []),
    "indented.xlsx": ([[None, "Ground roll"], *([None, *row] for row in [CORNER, *MATRIX])], []),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_same_table_gives_the_same_chart_however_it_is_saved(run, name):
    content, options = SAVED[name]
    Path("plain.csv").write_text(lines([CORNER, *MATRIX]), encoding="utf-8")
    if isinstance(content, str):
        Path(name).write_text(content, encoding="utf-8")
    else:
        save_workbook(name, content)
    assert run("new", "plain.toml", "plain.csv", "--result", "d (m)").err == ""
    assert run("new", "other.toml", name, "--result", "d (m)", *options).err == ""
    assert Path("other.toml").read_bytes() == Path("plain.toml").read_bytes()


def test_a_pivot_table_is_a_matrix():
    pivoted = pd.DataFrame(ROLL).pivot(index="h", columns="T", values="z")
    assert abaque.from_table(pivoted, result="z").solve(h=3000, T=30)["z"] == to_five(roll(3000, 30))


def test_a_kept_table_stands_alone_and_takes_a_formula(run, solved):
    pd.DataFrame(HOT_AND_HIGH).to_csv("t.csv", index=False)
    run("new", "kept.toml", "t.csv", "z=m")
    run("draw", "t.csv", "z=m", "-o", "direct.svg")
    Path("t.csv").unlink()
    run("draw", "kept.toml", "-o", "kept.svg")
    assert Path("kept.svg").read_bytes() == Path("direct.svg").read_bytes()
    text = Path("kept.toml").read_text(encoding="utf-8")
    assert np.isnan(tomllib.loads(text)["tables"]["table"]["values"][-1][-1])
    Path("kept.toml").write_text(text.replace('T)"]', 'T)", "safe = 1.25*z"]'), encoding="utf-8")
    assert solved("kept.toml h=2000 T=10")["values"]["safe"] == 1.25 * to_five(roll(2000, 10))


def test_a_unit_beside_a_columns_own_is_the_one_to_show():
    chart = abaque.from_table({"L (ft)": [10, 20, 30], "w (lb)": [5, 9, 14]}, L="m", w="kg")
    assert chart.solve(L=20 * 0.3048)["w"] == pytest.approx(9 * 0.45359237)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,10,20\n1,5,6\n2,7,9\n", "can be read two ways: as a matrix, or as columns without a header"),
        ("age,low,mid,high\n0,2,3,4\n1,3,4,6\n2,5,6,8\n", "low, mid and high all follow from age.*--result.*--columns"),
        ("a,b,y\n1.2,7,3\n2.9,1,8\n1.7,4.4,2\n3.3,5,6\n", "scattered.*abaque fit"),
        ("a,y\n1,3\n2,5\n1,4\n", "lines 2 and 4 give different results.*abaque fit"),
        ("a,b,y\n1,1,3\n1,2,5\n,1,4\n2,2,7\n", "line 4: a is empty"),
        ("a,y\n1,3\n2,5\n3,lots\n", "line 4: y"),
        ("a,a,y\n1,1,3\n", "several columns are headed 'a'"),
        ("a,y\n1,3\n2,3\n", "y needs two different numbers"),
        ("just words\n", "no row near the top holds numbers"),
        ("", "no row near the top holds numbers"),
        (lines([[*"abcde", "y"], *([*row, sum(row)] for row in product((1, 2), repeat=5))]), "limit of 4 arguments"),
    ],
)
def test_what_is_no_table_gets_one_message(run, text, message):
    Path("t.csv").write_text(text)
    outcome = run("draw", "t.csv", "-o", "t.pdf")
    assert outcome.status == 2
    assert re.fullmatch(f"abaque: t.csv: .*{message}.*\n", outcome.err)


@pytest.mark.parametrize(
    "line",
    ["note t.csv h=2000 T=10", "lesson t.csv", "worksheet t.csv", "atlas t.csv", "compare t.csv h=2000 --over T"],
)
@pytest.mark.sample(3)
def test_a_table_is_a_chart_for_every_command(run, line):
    Path("t.csv").write_text(lines([CORNER, *MATRIX]), encoding="utf-8")
    outcome = run(*line.split(), "--result", "d (m)", "-o", "out.pdf")
    assert (outcome.status, outcome.err) == (0, "")


@pytest.mark.sweep
def test_a_table_of_150_000_cells_is_kept_and_drawn(run, solved):
    table = table_of(
        lambda x, y, k: x**1.5 * y / (k + 3), to_three_digits, x=range(1, 61), y=range(1, 51), k=range(1, 51)
    )
    pd.DataFrame(table).to_csv("t.csv", index=False)
    assert run("new", "t.toml", "t.csv").status == 0
    assert solved("t.toml x=4 y=10 k=7")["values"]["z"] == 8
    assert run("check", "t.toml").status == 0
