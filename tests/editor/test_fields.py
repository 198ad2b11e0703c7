"""What the editor makes of its fields, for a typed formula, a table and a chart file."""

import tomllib

import pytest

import abaque
from abaque.editor.form import Form, Sources
from abaque.editor.jobs import draw_kind, draw_sheet, make_file
from abaque.editor.zones import typed_bands, zones_text
from abaque.spec.catalogue import bundled_charts
from support.editor_forms import answer, opened, rows_with, sheet

PRODUCT = {"formula": "z = x*y", "rows": {"x": {"range": "1..10"}, "y": {"range": "1..10"}}}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"formula": "z = x*(y"}, "formula"),
        ({"rows": {"x": {"range": "1..10"}}}, "y.range"),
        ({"rows": PRODUCT["rows"] | {"x": {"range": "10..1"}}}, "x.range"),
        ({"rows": PRODUCT["rows"] | {"z": {"zones": "low, high"}}}, "z.zones"),
        ({"rows": {"x": {"range": "1..10", "case": "2"}, "y": {"range": "1..10", "case": "50"}}}, "y.case"),
        ({"rows": {"x": {"range": "1..10", "case": "20"}, "y": {"range": "1..10", "case": "2"}}}, "x.case"),
        ({"rows": PRODUCT["rows"] | {"z": {"zones": "low < 50 < mid < 20 < high"}}}, "z.zones"),
        ({"rows": PRODUCT["rows"] | {"z": {"values": "8,10"}}}, "z.values"),
        ({"rows": PRODUCT["rows"] | {"x": {"range": "500 g", "unit": "kg"}}}, "x.range"),
        ({"rows": PRODUCT["rows"] | {"x": {"range": "a few"}}}, "x.range"),
    ],
)
def test_a_message_names_its_field(change, field):
    assert sheet(PRODUCT | change)["error"]["field"] == field


@pytest.mark.parametrize("typed", ["5..120 min", "5-120", "5 – 120", "from 5 to 120", "5 min à 120 min", "5min..120"])
def test_a_range_is_taken_as_people_type_it(typed):
    rows = {"v": {"range": "10..130", "unit": "km/h", "case": "60"}, "t": {"range": typed, "unit": "min", "case": "30"}}
    found = sheet({"formula": "s = v*t", "rows": rows | {"s": {"unit": "km"}}})
    assert (found.get("error"), found["answers"]) == (None, {"s": "30 km"})


@pytest.mark.parametrize(("name", "value", "factor"), [("m", "1100", 1), ("k", "grass", 1.15), ("k", "1.3", 1.3)])
def test_a_variable_of_a_chart_file_can_be_held(name, value, factor):
    rows = rows_with({"T": 15, "h": 0, "m": 1100, "w": 0, "k": "paved"}) | {name: {"range": value}}
    assert answer(draw_sheet(*opened("takeoff", rows=rows)), "d") == pytest.approx(420 * factor)


def test_a_changed_formula_says_what_it_inherits():
    case = {"A": 200000, "r": 4, "n": 20}
    found = draw_sheet(*opened("loan", formula="M = A*r/100*n", rows=rows_with(case)))
    assert "still takes r as a fraction" in found["warnings"][0]
    assert "Equal payments" in found["svg"]
    found = draw_sheet(
        *opened("loan", formula="M = A*r/100*n", rows=rows_with(case, r={"taken": ""}), keeps_remarks=False)
    )
    assert answer(found, "M") == 160000
    assert found["warnings"] == []
    assert "Equal payments" not in found["svg"]


def test_a_name_may_come_and_go_in_a_chart_file():
    longer = "U = R * I; P = U * I; E = P * t"
    found = draw_sheet(*opened("ohm", formula=longer))
    assert (list(found["rows"]), found["error"]["field"]) == (["U", "I", "R", "P", "E", "t"], "t.range")
    rows = rows_with({"U": 230, "R": 50}, t={"range": "2", "unit": "h"}, E={"unit": "kWh"})
    assert answer(draw_sheet(*opened("ohm", formula=longer, rows=rows)), "E") == pytest.approx(2.116)
    assert answer(draw_sheet(*opened("ohm", formula="U = R * I", rows=rows)), "I") == 4.6
    rows = rows_with({"m": 64, "h": 180})
    assert answer(draw_sheet(*opened("bmi", formula="S = sqrt(m*h/36)", rows=rows)), "S") == pytest.approx(
        3.2**0.5, 1e-3
    )


def test_words_are_shown_and_written_in_the_language_of_the_page():
    assert draw_sheet(*opened("bmi", lang="fr"))["rows"]["m"]["words"] == "poids"
    typed = {
        "m": {"words": {"fr": "masse"}},
        "BMI": {"zones": {"fr": "maigre < 18 < normal < 25 < lourd < 30 < obèse"}},
    }
    keys = tomllib.loads(make_file(*opened("bmi", lang="de", title={"fr": "Mon IMC"}, rows=typed), "toml").decode())
    before = tomllib.loads(opened("bmi")[1].file_text)
    assert keys["title"] == before["title"] | {"fr": "Mon IMC"}
    assert keys["variables"]["m"]["name"] == {"en": "weight", "fr": "masse", "de": "Gewicht"}
    lowest = {"to": 18, "name": {"en": "underweight", "fr": "maigre", "de": "Untergewicht"}}
    assert keys["variables"]["BMI"]["bands"][0] == lowest


@pytest.mark.parametrize(
    ("row", "field", "advice"),
    [
        ({"range": "1.000..5.000"}, "x.range", "1000 or 1"),
        ({"range": "1..9", "case": "2.125"}, "x.case", "2125 or 2,1250"),
    ],
)
def test_a_point_may_group_thousands_in_german(row, field, advice):
    form = PRODUCT | {"rows": PRODUCT["rows"] | {"x": row, "y": {"range": "1..10", "case": "2" * ("case" in row)}}}
    assert "error" not in sheet(form)
    error = sheet(form | {"lang": "de"})["error"]
    assert error["field"] == field
    assert error["text"].endswith(f"write {advice}")


@pytest.mark.parametrize(
    "typed", ["ok < 1000 < hot", "hot > 1000 > ok", "ok < 1000 ≤ hot", "hot >= 1000 > ok", "ok < 1 kW < hot"]
)
def test_zones_are_taken_as_people_type_them(typed):
    rows = rows_with(
        {"U": 100, "I": 10}, U={"range": "1..400 V"}, I={"range": "1..16 A"}, P={"unit": "W", "zones": typed}
    )
    assert sheet({"formula": "P = U*I", "rows": rows})["answers"] == {"P": "1000 W (hot)"}


def test_a_border_cannot_belong_to_the_lower_zone():
    with pytest.raises(abaque.ChartError, match="belongs to the upper zone"):
        typed_bands("ok ≤ 1000 < hot", [], "en")


@pytest.mark.parametrize("name", bundled_charts())
def test_the_zones_of_a_bundled_chart_come_back_from_their_text(name):
    for variable in tomllib.loads(bundled_charts()[name].read_text(encoding="utf-8")).get("variables", {}).values():
        bands = variable.get("bands", [])
        assert typed_bands(zones_text(bands, "fr"), bands, "fr") == bands


def test_messages_name_fields_and_no_options(tmp_path):
    rows = {"x": {"range": "1..10", "unit": "Voltz"}, "y": {"range": "1..10", "unit": "A"}, "z": {"unit": "kW"}}
    (warning,) = sheet(PRODUCT | {"rows": rows})["warnings"]
    assert "set “Unit in the formula” to Voltz for x" in warning
    assert draw_sheet(*opened("ohm", rows={"U": {"range": "10..1"}}))["error"]["text"].startswith(
        "the range 10..1 is reversed"
    )
    (tmp_path / "stored.csv").write_text("h,1,2\n1,1,2\n2,2,4\n")
    found = sheet({"source": "table"}, Sources(table_path=str(tmp_path / "stored.csv"), table_name="mine.csv"))
    assert any("fill in “Name of the columns”" in text for text in found["warnings"])
    assert "stored.csv" not in str(found["warnings"])


def test_words_side_by_side_get_a_hint():
    assert "write Dose_volume" in sheet({"formula": "Dose volume = dose / strength"})["warnings"][0]


def test_a_kind_has_the_precision_that_its_marked_sheet_prints():
    rows = rows_with({"d": 10, "t": 50}, d={"range": "1..42 km"}, t={"range": "5..300 min"}, v={"unit": "km/h"})
    form = Form(formula="v = d/t", rows=rows, kind="disc")
    assert f"about {draw_kind(form, Sources())['percent']:.2f}" in draw_sheet(form, Sources())["svg"].replace(
        "\xa0", " "
    )


def test_comments_within_what_is_changed_stay():
    text = """equations = [
  "m = rho*V",  # first
  "W = 9.81*m",  # second
]
[constants]
rho = "1000 kg/m3"  # water
[variables.V]
bands = [
  { to = 2, name = "ok" },  # third
  { from = 2, name = "noisy", colour = "#f4b6b0" },  # fourth
]
"""
    rows = {"rho": {"range": "998"}, "V": {"zones": "ok < 2.5 < loud"}}
    saved = make_file(*opened(text, formula="m = rho*V; W = 9.8*m", rows=rows), "toml").decode()
    assert "# water" in make_file(*opened(text, rows={"rho": {"words": "density"}}), "toml").decode()
    for old, new in [("1000", "998"), ("9.81", "9.8"), ("= 2,", "= 2.5,"), ("noisy", "loud")]:
        text = text.replace(old, new)
    assert saved == text


FEVER = """equations = "HR = HR0 + 10*(T - 37)"
variables.HR0.range = [50, 110]
variables.T.range = [35, 42]
variables.T.bands = [
"""
WARM = """  # see a doctor
  { from = 38, to = 40, name = { en = "fever", fr = "fièvre" }, colour = "#ffe0a0" }, # paracetamol
"""
HOT = '  # emergency\n  { from = 40, name = "danger" }, # call 112\n'


@pytest.mark.parametrize(
    ("zones", "expected"),
    [
        (
            "ok < 38 < mild fever < 40 < danger",
            '  { to = 38, name = "ok" },\n' + WARM.replace("fever", "mild fever") + HOT,
        ),
        ("40 < danger", HOT),
        ("ok < 38 < fever < 40", '  { to = 38, name = "ok" },\n' + WARM),
    ],
)
def test_a_zone_keeps_its_comments_colour_and_translations(zones, expected):
    saved = make_file(*opened(f"{FEVER}{WARM}{HOT}]\n", rows={"T": {"zones": zones}}), "toml").decode()
    assert saved == f"{FEVER}{expected}]\n"


def test_a_zone_that_is_renamed_while_its_neighbour_goes_keeps_its_own_translation():
    typed = {"zones": "healthy < 25 < overweight < 30 < obese"}
    found = draw_sheet(*opened("bmi", lang="fr", rows=rows_with({"m": 70, "h": 175}, BMI=typed)))
    normal = tomllib.loads(opened("bmi")[1].file_text)["variables"]["BMI"]["bands"][1]
    assert normal["to"] == 25
    assert found["answers"]["BMI"].endswith(f"({normal['name']['fr']})")
