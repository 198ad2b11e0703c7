"""Bands without an end, a user's own points, and the plain axes of tables."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import ImageColor
from pypdf import PdfReader

import abaque
from abaque.layout.paper.style import load_style
from support.charts import chart_of
from support.pdf_reader import words

AGES = [12, 24, 48, 72, 96, 120, 144]
# Each curve is a straight line, which any smooth interpolation keeps.
CURVES = {40: lambda age: 3 + age / 16, 75: lambda age: 5 + age / 16, 95: lambda age: 8 + age / 16}
BANDS = [
    {"to": 40, "name": "low"},
    {"from": 40, "to": 75, "name": "middle"},
    {"from": 75, "to": 95, "name": "raised"},
    {"from": 95, "name": "high"},
]
CENTILES = {
    "equations": ["y = table(age, centile)"],
    "variables": {"age": {"range": [12, 144], "unit": "h"}, "centile": {"values": list(CURVES), "bands": BANDS}},
    "tables": {
        "table": {"rows": AGES, "columns": list(CURVES), "values": [[f(age) for f in CURVES.values()] for age in AGES]}
    },
}
PUMP = {
    "equations": ["H = (N/1750)^2 * pump(Q*1750/N)"],
    "variables": {"N": {"range": [1000, 2000]}, "Q": {"range": [0, 120]}},
    "tables": {"pump": {"rows": [0, 20, 40, 60, 80, 100], "values": [40, 39.2, 36.8, 32.8, 27.2, 20]}},
}


def overdose(**treat):
    bands = [{"to": 150, "name": "watch"}, {"from": 150, "to": 300, "name": "treat", **treat}]
    variables = {"t": {"range": [4, 24]}, "C": {"range": [1, 500]}, "C4": {"values": [150, 300], "bands": bands}}
    return abaque.load({"equations": ["C4 = C*2^((t - 4)/4)"], "variables": variables})


def place(svg, **values):
    across, up = (svg.scale(name).point(value) for name, value in values.items())
    return np.array([across[0], up[1]])


def test_every_zone_is_drawn_and_named_and_the_outer_ones_reach_the_frame(svg_of):
    svg = svg_of(abaque.load(CENTILES))
    zones = [shapely.Polygon(svg.points(f"band-centile-{number}")) for number in (1, 2, 3, 4)]
    frame_area = np.ptp(svg.scale("age").feet[:, 0]) * np.ptp(svg.scale("y").feet[:, 1])
    assert sum(zone.area for zone in zones) == pytest.approx(frame_area, rel=0.002)
    for zone, above_lowest in zip(zones, (-0.5, 1, 3, 5.5), strict=True):
        for age in (13, 143):
            assert zone.contains(shapely.Point(place(svg, age=age, y=CURVES[40](age) + above_lowest)))
    assert {band["name"] for band in BANDS} <= set(svg.texts)


def test_the_edges_of_a_zone_follow_its_curves(svg_of):
    svg = svg_of(abaque.load(CENTILES))
    outline = shapely.Polygon(svg.points("band-centile-4")).boundary
    points = [shapely.Point(place(svg, age=age, y=CURVES[95](age))) for age in np.linspace(13, 143, 57)]
    assert shapely.distance(outline, points).max() < 0.05


def test_solve_names_the_band_beyond_the_last_curve():
    with pytest.warns(abaque.ChartWarning, match="only its band is known"):
        found = abaque.load(CENTILES).solve(age=48, y=[5, 8, 12])
    assert found["centile"] == pytest.approx([-np.inf, 75, np.inf])
    assert list(found.bands["centile"]) == ["low", "raised", "high"]


def test_a_table_of_cases_names_the_band_beyond_the_last_curve():
    cases = abaque.solve_csv(abaque.load(CENTILES), {"age": [48, 48, 48], "y": [5, 8, 12]})
    beyond = '"centile lies beyond the data, so only its band is known"'
    assert cases.to_csv().splitlines()[1:] == [f"48,5,,low,{beyond},", "48,8,75,raised,,", f"48,12,,high,{beyond},"]


def test_without_an_open_band_there_is_no_solution_beyond_the_last_curve():
    variables = CENTILES["variables"] | {"centile": {"values": list(CURVES), "bands": BANDS[:3]}}
    with pytest.raises(abaque.ChartError, match="no solution"):
        abaque.load(CENTILES | {"variables": variables}).solve(age=48, y=12)


def test_the_command_gives_the_band_and_valid_json(run, tmp_path):
    abaque.load(CENTILES).save(tmp_path / "c.toml")
    assert "centile > 95 (high)" in run("solve", str(tmp_path / "c.toml"), "age=48", "y=12").out
    found = json.loads(run("solve", str(tmp_path / "c.toml"), "age=48", "y=12", "--json").out)
    assert (found["values"]["centile"], found["bands"]) == (None, {"centile": "high"})


@pytest.mark.filterwarnings("ignore:centile > 95")
def test_a_mark_above_the_last_curve_goes_into_every_output(svg_of, tmp_path):
    chart = abaque.load(CENTILES).mark(age=48, y=12)
    svg = svg_of(chart)
    assert svg.points("mark1-age")[-1] == pytest.approx(place(svg, age=48, y=12), abs=0.02)
    assert "(high)" in "".join(svg.texts)
    chart.save(tmp_path / "page.html")
    chart.note(tmp_path / "note.pdf")
    call_out = "age=48hy=12centile>95(high)"
    assert call_out in words(PdfReader(tmp_path / "note.pdf").pages[0]).replace(" ", "")


def test_a_mark_below_the_first_line_is_drawn_with_its_band(svg_of):
    svg = svg_of(overdose().mark(t=8, C=30))
    assert svg.points("mark1-t")[-1] == pytest.approx(place(svg, t=8, C=30), abs=0.02)
    assert "60.0(watch)" in "".join("".join(svg.texts).split())


@pytest.mark.parametrize(("mark", "kind"), [({"t": 8, "C": 30}, "alignment"), ({"t": 8, "C": 400}, "grid")])
def test_a_mark_beyond_a_scale_or_outside_every_band_is_refused(mark, kind):
    with pytest.raises(abaque.ChartError, match=r"C4 = \d+ lies off the chart"):
        overdose().mark(**mark).check(kind=kind)


def test_a_band_takes_its_own_colour(tmp_path):
    chart = overdose(colour="#f4b6b0")
    chart.save(tmp_path / "a.svg", kind="grid")
    assert (
        "#f4b6b0"
        in (tmp_path / "a.svg").read_text(encoding="utf-8").partition('id="band-C4-2"')[2].partition("</g>")[0]
    )
    chart.lesson(tmp_path / "lesson.pdf")
    with pytest.raises(abaque.ChartError, match="is not a colour"):
        overdose(colour="red")


def test_default_tints_are_neither_red_nor_green_and_differ_in_grey():
    colours = [load_style("colour").pens[f"zone{number}"].colour for number in range(1, 7)]
    assert all(blue > max(red, green) for red, green, blue in map(ImageColor.getrgb, colours))
    greys = [ImageColor.getcolor(colour, "L") for colour in colours]
    assert np.abs(np.diff([*greys, greys[0]])).min() > 20


@pytest.mark.parametrize("form", ["dict", "frame", "file"])
def test_a_trace_joins_its_points_in_order(svg_of, tmp_path, form):
    columns = {"y": [5.0, 14.0, 9.0], "age (d)": [1.0, 4.0, 2.5]}
    pd.DataFrame(columns).to_csv(tmp_path / "t.csv", index=False)
    table = {"dict": columns, "frame": pd.DataFrame(columns), "file": tmp_path / "t.csv"}[form]
    svg = svg_of(abaque.load(CENTILES).trace(table))
    expected = [place(svg, age=age, y=y) for age, y in ((24, 5), (96, 14), (60, 9))]
    assert svg.points("trace-1") == pytest.approx(np.array(expected), abs=0.02)


def test_a_trace_is_solved_for_an_axis_that_it_lacks(svg_of):
    chart = chart_of('"P = U^2/R" U=1..400 R=1..1000').trace({"U": [10, 100], "P": [20, 50]})
    svg = svg_of(chart.trace({"U": [2, 3], "R": [2, 3]}), x="U", y="R")
    assert svg.points("trace-1") == pytest.approx(np.array([place(svg, U=10, R=5), place(svg, U=100, R=200)]), abs=0.02)
    assert len(svg.points("trace-2")) == 2


def test_points_off_the_chart_are_warned_of():
    report = abaque.load(CENTILES).trace({"age": [24, 48, 500], "y": [5, 7, 9]}).check()
    assert any("1 of its 3 points off the chart (number 3)" in warning for warning in report.warnings)
    assert report.faults == ()


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("x,w\n1,2\n", [], "a trace needs columns for 2 of"),
        ("x,y\n1,2\n2,many\n", [], "line 3"),
        ("x,y\n1,2\n", ["--as", "alignment"], "a trace stands on a grid"),
    ],
)
def test_a_bad_trace_gets_one_message(run, tmp_path, text, more, message):
    (tmp_path / "t.csv").write_text(text)
    result = run("draw", "z = x*y", "x=1..9", "y=1..9", "--trace", str(tmp_path / "t.csv"), *more, "-o", "a.pdf")
    assert result.status == 2
    assert message in result.err


def is_even(svg, name):
    ticks = {value: points[0] for value, points in svg.valued(f"tick-{name}").items()}
    values, places = np.array(list(ticks)), np.array(list(ticks.values()))
    rates = np.hypot(*np.diff(places, axis=0).T) / np.abs(np.diff(values))
    return np.ptp(rates) < 0.02 * rates.mean()


def test_a_table_gets_even_axes(svg_of):
    svg = svg_of(abaque.load(CENTILES))
    assert is_even(svg, "age")
    assert is_even(svg, "y")


def test_pump_curves_run_over_the_flow_and_end_with_the_data(svg_of):
    chart = abaque.load(PUMP)
    svg = svg_of(chart, kind="grid")
    assert is_even(svg, "Q")
    assert is_even(svg, "H")
    for speed in (1200, 1500, 2000):
        points = svg.points(f"line-N-{speed}")
        last = place(svg, Q=100 * speed / 1750, H=20 * (speed / 1750) ** 2)
        assert points[points[:, 0].argmax()] == pytest.approx(last, abs=0.3)
    report = chart.check(kind="grid")
    assert (report.faults, report.warnings) == ((), ())


def test_axes_that_the_user_set_are_not_squared_to_straighten_the_lines(svg_of):
    chart = chart_of('"H = 40*n^2 - 0.002*Q^2" Q=0..100 n=0.8..1.2')
    assert not is_even(svg_of(chart, kind="grid"), "Q")
    svg = svg_of(chart, x="Q", y="H")
    assert is_even(svg, "Q")


def test_no_line_is_drawn_in_the_gaps_of_a_table(svg_of, tmp_path):
    rows = [
        "h \\ T,0,10,20,30,40",
        "0,200,215,232,250,270",
        "2,240,258,278,300,324",
        "4,288,310,334,360,",
        "6,346,372,401,,",
    ]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    chart = abaque.from_table(tmp_path / "t.csv")
    svg = svg_of(chart, x="h", y="T")
    gap = shapely.box(*np.sort([place(svg, h=4.05, T=20.3), place(svg, h=6, T=40)], axis=0).ravel())
    points = np.vstack(list(svg.valued("line-value").values()))
    assert not shapely.intersects_xy(gap, *points.T).any()
    assert shapely.distance(gap, shapely.points(points)).min() < 3
    assert chart.check(x="h", y="T").unread_percent < 2
