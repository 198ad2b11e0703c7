"""Notations: typed, graduated, printed, read back and kept."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import abaque
from abaque.drawing.audit import audit
from abaque.layout.paper.scene import Text
from abaque.layout.scales.graduation import graduate
from abaque.units.notation import notation_for
from abaque.units.quantity import Expected, parse_quantity

pytestmark = pytest.mark.filterwarnings("ignore::abaque.ChartWarning")

TRIP = {
    "equations": "d = v*t",
    "variables": {
        "t": {"unit": "h", "range": "0:20..4:00", "notation": "h:mm"},
        "v": {"unit": "km/h", "range": [30, 130]},
        "d": {"unit": "km"},
    },
}
PACE = {
    "equations": "t = p*d",
    "variables": {
        "p": {"unit": "min/km", "range": ["3:00", "7:30"], "notation": "m:ss"},
        "d": {"unit": "km", "range": [5, 45]},
        "t": {"unit": "min", "notation": "h:mm"},
    },
}
BOARD = {
    "equations": "V = L*w*t",
    "variables": {
        "L": {"unit": "ft", "range": ["2ft", "8ft 6in"], "notation": "ft-in"},
        "w": {"unit": "in", "range": [2, 12], "notation": "fraction"},
        "t": {"unit": "in", "range": ["1/4", "1 1/2"], "notation": "fraction"},
        "V": {"unit": "in3"},
    },
}
FILTER = {
    "equations": "f = 1/(2*pi*R*C)",
    "variables": {
        "R": {"unit": "ohm", "range": "1k..1M", "notation": "prefix"},
        "C": {"unit": "nF", "range": ["1n", "10µF"], "notation": "prefix"},
        "f": {"unit": "Hz", "notation": "prefix"},
    },
}


def echo(**keys):
    """A chart whose one result equals its input."""
    return abaque.load({"equations": "y = x", "variables": {"x": keys, "y": {"unit": keys.get("unit", "")}}})


@pytest.mark.parametrize(
    ("keys", "text", "value"),
    [
        ({"unit": "ohm"}, "4.7k", 4700),
        ({"unit": "ohm"}, "2.2M", 2.2e6),
        ({"unit": "kohm"}, "4.7k", 4.7),
        ({}, "4.7k", 4700),
        ({"unit": "mol/l"}, "2M", 2),
        ({"unit": "nF"}, "10µF", 10000),
        ({"unit": "nF", "notation": "prefix"}, "10u", 10000),
        ({"unit": "H", "notation": "prefix"}, "5m", 0.005),
        ({"unit": "m", "notation": "prefix"}, "5m", 5),
        ({"unit": "in"}, "1 1/2", 1.5),
        ({"unit": "h"}, "1:30", 1.5),
        ({"unit": "h"}, "-0:45", -0.75),
        ({"unit": "min", "notation": "h:mm"}, "1:30", 90),
        ({"unit": "s", "notation": "m:ss"}, "1:30.5", 90.5),
        ({"unit": "s"}, "1:30min", 90),
        ({"unit": "s"}, "1:00:05", 3605),
        ({"unit": "min/km", "notation": "m:ss"}, "4:30", 4.5),
        ({"unit": "cm"}, "5'11\"", 180.34),
        ({"unit": "in"}, "5ft 11in", 71),
        ({"unit": "in"}, "5′ 11 1/2″", 71.5),
    ],
)
def test_a_value_is_typed_alike_in_python_in_a_file_and_in_a_table(keys, text, value):
    assert echo(**keys).solve(x=text)["x"] == pytest.approx(value)
    assert echo(**keys, typical=text)._spec.variables["x"].typical == pytest.approx(value)
    assert abaque.solve_csv(echo(**keys), {"x": [text]}).values["x"] == pytest.approx([value])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (["y = x", "x=1:30"], "ambiguous; for a time, write 1:30h or 1:30min; a range has two dots"),
        (["y = x", "x=10..100k"], "ambiguous; write 10k..100k"),
        (["y = x", "x=5..6'6\""], "give both ends a unit"),
        (["y = x", "x=5ft 13in"], "fewer than 12 inches"),
        (["bmi", "m=70", "h=1.8k"], "ambiguous, as cm has a prefix too; write 1.8km"),
        (["bmi", "m=70", "h=180", "--name", "q=flow"], "--name: unknown name"),
        (["bmi", "m=70", "h=180", "--name", "m"], "is not NAME=TEXT"),
    ],
)
def test_what_is_ambiguous_gets_a_message(run, line, message):
    outcome = run("solve", *line)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("text", "ends", "unit"),
    [
        ("1k..1M", (1e3, 1e6), ""),
        ("100..10k", (100, 1e4), ""),
        ("1k..2Mohm", (0.001, 2), "Mohm"),
        ("10p..100nF", (0.01, 100), "nF"),
        ("0:30..3:00h", (0.5, 3), "h"),
        ("3:30..6:00min/km", (3.5, 6), "min/km"),
        ("5ft..6'6\"", (60, 78), "in"),
    ],
)
def test_ranges_after_an_equation(text, ends, unit):
    variable = abaque.load("y = 2*x", x=text)._spec.variables["x"]
    assert variable.range == pytest.approx(ends)
    assert variable.show == unit


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"unit": "kg", "notation": "h:mm"}, "variables.x.notation: the variable is in 'kg', but 'h:mm' needs a time"),
        ({"unit": "cm", "notation": "ft-in"}, "needs a length in ft or in"),
        ({"unit": "m2", "notation": "prefix"}, "needs a unit that takes prefixes"),
        ({"notation": "m:ss"}, "has no unit"),
        ({"unit": "s", "range": [1, 50], "notation": "h:mm"}, "too narrow for its finest step, 0:01 h"),
        ({"unit": "h", "range": ["0:30", "2 kg"]}, "variables.x: range: the unit 'kg' does not convert"),
    ],
)
def test_a_notation_that_does_not_suit_is_refused(keys, message):
    with pytest.raises(abaque.ChartError, match=re.escape(message)):
        echo(**keys)


NOTATIONS = [("prefix", "nF"), ("fraction", "in"), ("h:mm", "h"), ("h:mm", "s"), ("m:ss", "min"), ("ft-in", "ft")]


@pytest.mark.parametrize(("kind", "unit"), NOTATIONS)
def test_what_is_printed_can_be_typed_back(kind, unit):
    chart, notation = echo(unit=unit, notation=kind), notation_for(kind, [unit])
    random = np.random.default_rng(0)
    for value in [0, 0.9999, 59.999, 999.96, *(10 ** random.uniform(-2, 4, 60) * random.choice([1, -1], 60))]:
        text = notation.text(value, abs(value) / 1000, str)
        assert chart.solve(x=text)["x"] == pytest.approx(value, rel=1.001e-3), text


@pytest.mark.parametrize("warp", [np.positive, np.log, np.reciprocal])
@pytest.mark.parametrize(("kind", "unit", "parts"), [("h:mm", "h", 60), ("fraction", "in", 64), ("ft-in", "ft", 192)])
def test_ticks_are_round_in_the_notation_and_neither_crowd_nor_gape(kind, unit, parts, warp):
    random = np.random.default_rng(1)
    for low, ratio, length in zip(*random.uniform((1, 2, 80), (6, 12, 200), (25, 3)).T, strict=True):
        high = low * ratio

        def distance(values, low=low, high=high, length=length):
            return length * (warp(values) - warp(low)) / (warp(high) - warp(low))

        ticks = graduate(distance, low, high, lambda *_: 6, notation=notation_for(kind, [unit]))
        values = np.array([tick.value for tick in ticks], float)
        assert values * parts == pytest.approx(np.round(values * parts), abs=1e-6)
        gaps = np.diff(distance(values))
        assert 0.8 <= gaps.min() <= gaps.max() < 8
        labelled = np.diff(distance(values[[tick.rank == 0 for tick in ticks]]))
        assert 6 - 1e-6 <= labelled.min() <= labelled.max() < 45


@pytest.mark.parametrize(
    ("file", "kind", "name", "parts", "labels"),
    [
        (TRIP, "grid", "t", 60, {"1:00", "1:30"}),
        (TRIP, "alignment", "t", 60, {"1:00", "0:30"}),
        (TRIP, "slide", "t", 60, {"1:00", "0:30"}),
        (TRIP, "disc", "t", 60, {"1:00", "0:30"}),
        (TRIP, "points", "t", 60, {"1:00", "0:30"}),
        (PACE, "grid", "p", 600, {"4:30", "1:00"}),
        (BOARD, "strips", "t", 64, {"1/2", "4′ 0″"}),
        (BOARD, "grid", "L", 192, {"1/2", "4′ 0″"}),
        (BOARD, "alignment", "L", 192, {"1 1/4", "4′ 0″"}),
        (FILTER, "alignment", "R", 1, {"10 kΩ", "1 µF", "100 Hz"}),
    ],
)
def test_every_kind_of_chart_is_graduated_and_labelled_so(svg_of, file, kind, name, parts, labels):
    chart = abaque.load(file)
    svg = svg_of(chart, kind=kind)
    assert labels <= {re.sub(r"\s", " ", text) for text in svg.texts}
    values = [float(found[1]) for id in svg.groups if (found := re.fullmatch(rf"\w+-{name}-([\d.]+)", id))]
    ticks = [value for value in values if f"tick-{name}-{value:.12g}" in svg.groups] or values
    assert len(ticks) > 4
    assert all(parts % Fraction(value).limit_denominator(5000).denominator == 0 for value in ticks)
    assert chart.check(kind=kind).faults == ()


@pytest.mark.parametrize(
    ("file", "kind", "one", "other"),
    [
        (TRIP, "alignment", "1:00", "2:00"),
        (PACE, "grid", "1:00", "2:00"),
        (BOARD, "alignment", "3′ 0″", "6′ 0″"),
        (BOARD, "alignment", "1/2", "3/4"),
        (FILTER, "alignment", "10 kΩ", "100 kΩ"),
        (FILTER, "grid", "10 Hz", "100 Hz"),
    ],
)
def test_the_reader_finds_a_false_label(file, kind, one, other):
    drawing = abaque.load(file)._drawing({"kind": kind, "example": False})
    sheet = drawing.sheet
    items = tuple(
        replace(item, text=other) if isinstance(item, Text) and item.text.replace("\xa0", " ") == one else item
        for item in sheet.scene.items
    )
    spoiled = replace(drawing, sheet=replace(sheet, scenes=(replace(sheet.scene, items=items),)))
    assert any(f"the number {other} of" in fault for fault in audit(spoiled).faults)


def test_marks_and_worked_cases_are_in_the_notation(svg_of):
    def text_of(chart, **options):
        return re.sub(r"\s", "", "".join(svg_of(chart, **options).texts))

    marked = text_of(abaque.load(PACE).mark(p="4:30", d=20), lang="fr")
    assert "p=4:30min/km" in marked
    assert "t=1:30h" in marked
    assert re.search(r"A\..*L=\d′\d+″", text_of(abaque.load(BOARD), kind="alignment"))


def test_solve_prints_the_notation_for_people_and_numbers_for_programs(run, tmp_path):
    abaque.load(PACE).save(tmp_path / "pace.toml")
    assert "t = 3:09:53 h" in run("solve", "pace.toml", "p=4:30", "d=42.195").out
    assert json.loads(run("solve", "pace.toml", "p=4:30", "d=20", "--json").out)["values"] == {
        "p": 4.5,
        "d": 20,
        "t": 90,
    }
    assert "C = 2.533 µF" in run("solve", "reactance", "f=1k", "L=10mH").out
    assert "h = 180.3 cm (5' 11\")" in run("solve", "bmi", "m=70", "h=5'11\"").out
    assert "BMI = 21.6" in run("solve", "bmi", "m=70", "--set", "h=180").out
    abaque.load(BOARD).save(tmp_path / "board.toml")
    assert "t = 0.3819 in (about 3/8 in)" in run("solve", "board.toml", "L=4", "w=6", "V=110").out


def test_feet_and_inches_are_neither_areas_nor_swiss_thousands():
    assert parse_quantity("5ft2") == (5, "ft2")
    assert parse_quantity("5'110") == (5110, "")
    assert parse_quantity("5'11", Expected("cm")) == (71, "in")


def test_name_gives_a_variable_its_words_and_new_keeps_them(run, tmp_path):
    line = ["d = v*t", "v=30..130km/h", "t=0:20..4:00h", "d=km", "--name", "v=speed, over ground", "--name", "d=a=b"]
    assert run("new", "trip.toml", *line).status == 0
    variables = abaque.load(tmp_path / "trip.toml")._spec.variables
    assert variables["v"].name == {"en": "speed, over ground"}
    assert variables["d"].name == {"en": "a=b"}
    assert variables["t"].notation == "h:mm"
    assert run("draw", "bmi", "--name", "m=body mass", "--lang", "fr", "-o", "b.svg").status == 0
    assert "body mass" in (tmp_path / "b.svg").read_text(encoding="utf-8")
    sweep = ["levy", "unwin", "J=0.4mm/m", "--over", "D=1..2m", "--name", "D=inner bore", "-o", "c.svg"]
    assert run("compare", *sweep).status == 0
    assert "inner bore" in (tmp_path / "c.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "typed", "shown"),
    [
        (PACE, {"p": "4:30", "d": "20"}, {"t": "1:30", "p": "4:30"}),
        (FILTER, {"C": "0.1u", "R": "1.5 kohm"}, {"f": "1.061 kHz", "C": "100 nF"}),
        (BOARD, {"L": "4' 6\"", "t": "3/4", "w": "10"}, {"V": "405", "L": "4′ 6″", "t": "3/4"}),
    ],
)
def test_the_page_to_drag_writes_and_reads_the_notation(browser, tmp_path, file, typed, shown):
    abaque.load(file).save(tmp_path / "chart.html", kind="alignment")
    page = browser.new_page()
    page.goto((tmp_path / "chart.html").as_uri())
    for name, text in typed.items():
        page.fill(f"input[name={name}]", text)
        page.press(f"input[name={name}]", "Enter")
    assert {name: page.input_value(f"input[name={name}]") for name in shown} == shown
    page.close()
