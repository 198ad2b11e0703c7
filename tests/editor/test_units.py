"""Changes of unit in the editor, and doubts about units."""

import tomllib
from pathlib import Path

import pytest

import abaque
from abaque.editor.chart_file import rows_of
from abaque.editor.form import Form, Sources
from abaque.editor.jobs import draw_sheet, make_file
from abaque.editor.recipe import Recipe
from abaque.spec.catalogue import bundled_charts
from support.editor_forms import answer, opened, rows_with, sheet

GROUND_ROLL = str(Path(__file__).parents[2] / "examples/ground-roll.csv")
FOOT, POUND = 0.3048, 0.45359237


def test_a_doubt_about_units_is_a_choice_between_two_answers():
    rows = {"d": {"range": "1..10", "unit": "km", "case": "5"}, "t": {"range": "1..9", "unit": "min", "case": "3"}}
    form = {"formula": "v = 3.6*d/t", "rows": rows | {"v": {"unit": "m/s"}}}
    (doubt,) = sheet(form)["doubts"]
    chosen = [sheet(form | {"takes": answer["takes"]}) for answer in doubt["answers"]]
    assert [found["answers"]["v"] for found in chosen] == ["6 m/s", "100 m/s"]
    assert [found["doubts"] for found in chosen] == [[], []]


@pytest.mark.parametrize(
    ("case", "units", "expected"),
    [
        ({"mass": 1000, "alt": 2000, "T": 20}, {"roll": "ft"}, 215 / FOOT),
        ({"mass": 1000 / POUND, "alt": 2000 * FOOT, "T": 68}, {"mass": "lb", "alt": "m", "T": "°F"}, 215),
    ],
)
def test_another_unit_converts_a_table(case, units, expected):
    rows = rows_with(case, **{name: {"unit": unit} for name, unit in units.items()})
    found = sheet({"source": "table", "result": "roll (m)", "rows": rows}, Sources(table_path=GROUND_ROLL))
    assert answer(found, "roll") == pytest.approx(expected, rel=1e-3)
    assert found["rows"]["T"]["range"] == ("32..104" if "T" in units else "0..40")


@pytest.mark.parametrize(
    ("chart", "case", "units", "result", "expected"),
    [
        ("takeoff", {"T": 15, "h": 0, "m": 1100, "w": 0, "k": "paved"}, {"d": "ft"}, "d", 420 / FOOT),
        ("takeoff", {"T": 59, "h": 0, "m": 1.1, "w": 0, "k": "paved"}, {"T": "°F", "m": "t"}, "d", 420),
        ("loan", {"A": 100000, "r": 5, "n": 240}, {"n": "months"}, "M", 659.96),
        ("bmi", {"m": 70 / POUND, "h": 175 / 2.54}, {"m": "lb", "h": "in"}, "BMI", 70 / 1.75**2),
    ],
)
def test_another_unit_converts_a_chart_file(chart, case, units, result, expected):
    found = draw_sheet(*opened(chart, rows=rows_with(case, **{name: {"unit": unit} for name, unit in units.items()})))
    assert answer(found, result) == pytest.approx(expected, rel=1e-3)


def charts_in_other_units():
    others = {"mm": "in", "cm": "in", "m": "ft", "l/s": "m3/h", "m/s": "ft/s", "°C": "°F", "kg": "lb", "V": "kV"}
    for chart, path in bundled_charts().items():
        rows = rows_of(tomllib.loads(path.read_text(encoding="utf-8")), "en")
        if units := {name: others[row["unit"]] for name, row in rows.items() if row["unit"] in others}:
            yield pytest.param(chart, units, id=chart)


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.parametrize(("chart", "units"), list(charts_in_other_units()))
def test_in_other_units_a_bundled_chart_keeps_its_examples_and_its_limits(chart, units):
    form, sources = opened(chart, rows={name: {"unit": unit} for name, unit in units.items()})
    keys = tomllib.loads(make_file(form, sources, "toml").decode())
    before, after = abaque.load(chart), abaque.load(keys)
    for old, new in zip(tomllib.loads(sources.file_text).get("examples", []), keys.get("examples", []), strict=True):
        found = after.solve(**new["given"])
        for name, value in new.get("exact", {}).items():
            assert any(one[name] == pytest.approx(value, rel=0.005) for one in found.solutions)
        broken = [sum("validity" in text for text in one.warnings) for one in (before.solve(**old["given"]), found)]
        assert broken[0] == broken[1]


def test_a_limit_follows_its_name_into_another_unit():
    text = """equations = "v = Q/A"
valid = "Q <= 5"
[variables]
Q = { unit = "l/s", range = [1, 10] }
A = { unit = "cm2", range = [1, 10] }
v = { unit = "m/s" }
"""
    chart = Recipe(*opened(text, rows={"Q": {"unit": "m3/h"}})).chart
    assert chart.solve(Q=17.9, A=10).warnings == ()
    with pytest.warns(abaque.ChartWarning, match="validity"):
        assert chart.solve(Q=18.036, A=10)["v"] == pytest.approx(5.01)


HEATING = """equations = "P = rho*c*Q*dT"
valid = "P / Q <= 1e8"
constants = { rho = "1000 kg/m3", c = "4.19 kJ/(kg*K)" }
[variables]
P = { unit = "kW", bands = [{ to = 20, name = "house" }] }
Q = { unit = "l/h", range = [100, 3000] }
dT = { unit = "K", range = [5, 50] }
"""


@pytest.mark.parametrize(("unit", "flow"), [("m3/h", 1), ("m3/s", 1 / 3600), ("l/min", 1000 / 60)])
def test_a_limit_on_several_names_keeps_its_meaning_in_another_unit(unit, flow):
    chart = Recipe(*opened(HEATING, rows={"Q": {"unit": unit}})).chart
    assert chart.solve(Q=flow, dT=23).warnings == ()
    with pytest.warns(abaque.ChartWarning, match="validity"):  # 4.19e6 J/(m³ K) times 24 K passes 1e8
        chart.solve(Q=flow, dT=24)


def test_a_new_formula_inherits_no_unit_that_was_only_ours():
    rows = rows_with({"Q": 1, "dT": 20}, Q={"unit": "m3/h"})
    assert answer(draw_sheet(*opened(HEATING, formula="P = 1.163*Q*dT", rows=rows)), "P") == 23.26


def test_converted_borders_are_short():
    assert draw_sheet(*opened(HEATING, rows={"P": {"unit": "Btu/h"}}))["rows"]["P"]["zones"] == "house < 68240"


def test_a_gauge_unit_needs_to_know_what_the_formula_takes():
    case = {"rho": 1, "Q": 100, "T": 27, "dp": 0.5}
    absolute = answer(draw_sheet(*opened("gas-valve", rows=rows_with(case | {"p2": 6}))), "Kv")
    gauge = rows_with(case | {"p2": 6 - 1.01325}, p2={"unit": "bar(g)"})
    assert "gauge or absolute" in draw_sheet(*opened("gas-valve", rows=gauge))["error"]["text"]
    gauge["p2"]["taken"] = "bar(a)"
    assert answer(draw_sheet(*opened("gas-valve", rows=gauge)), "Kv") == absolute


def test_cents_are_not_taken_for_euros():
    text = """equations = "C = E*p"
constants = { p = "0.3 €/kWh" }
variables = { E = { unit = "kWh", range = [1, 9] } }
"""
    assert draw_sheet(*opened(text, rows={"p": {"unit": "ct/kWh"}}))["error"]["field"] == "p.unit"
    renamed = rows_with({"E": 5}, p={"unit": "$/kWh", "taken": "$/kWh"})
    assert answer(draw_sheet(*opened(text, rows=renamed)), "C") == 1.5


@pytest.mark.parametrize("unit", ["m", "stones of mine", ""])
def test_a_unit_that_does_not_convert_is_never_taken_for_the_old_one(unit):
    error = draw_sheet(*opened("takeoff", rows={"m": {"unit": unit}}))["error"]
    assert error["field"] == "m.unit"
    assert "“Unit in the formula”" in error["text"]


def test_an_empirical_formula_takes_the_unit_that_it_is_given():
    rows = {"QT": {"range": "300..600"}, "RR": {"range": "400..1500", "taken": "s"}, "QTc": {"range": "300..600"}}
    rows = rows_with({"QT": 400, "RR": 800}, **{name: row | {"unit": "ms"} for name, row in rows.items()})
    found = sheet({"formula": "QTc = QT / sqrt(RR)", "rows": rows})
    assert answer(found, "QTc") == pytest.approx(400 / 0.8**0.5, rel=1e-3)
    assert found["takes"] == {"QT": "ms", "RR": "s", "QTc": "ms"}


INFUSION = """equations = "rate = dose*W*60/C"
constants = { C = "1.6 mg/mL" }
[variables]
rate = { unit = "mL/h" }
dose = { unit = "mcg/kg/min", range = [1, 20] }
W = { unit = "kg", range = [40, 120] }
"""
ORIFICE = """equations = "Q = 0.61 * A * sqrt(2*g*h)"
constants = { g = 9.81 }
variables = { A = { unit = "m2", range = [0.001, 0.1] }, h = { unit = "m", range = [0.1, 5] }, Q = { unit = "m3/s" } }
"""


def test_a_files_doubt_is_answered_before_a_unit_is_converted():
    (doubt,) = draw_sheet(*opened(INFUSION, rows=rows_with({"dose": 5, "W": 80})))["doubts"]
    assert doubt["answers"][1]["text"].startswith("with dose converted to mg/kg/min, rate = 15 mL/h")
    rows = rows_with({"dose": 5, "W": 80 / POUND}, W={"unit": "lb"})
    assert draw_sheet(*opened(INFUSION, rows=rows))["error"]["field"] == "W.unit"
    for choice, expected in zip(doubt["answers"], [15000, 15], strict=True):
        found = draw_sheet(*opened(INFUSION, rows=rows, takes=choice["takes"]))
        assert (answer(found, "rate"), found["doubts"]) == (expected, [])


def test_a_doubt_about_a_changed_formula_can_be_answered():
    text = INFUSION.replace("*60/C", "/C")
    changes = {"formula": "rate = dose*W*60/C", "rows": rows_with({"dose": 5, "W": 80})}
    (doubt,) = draw_sheet(*opened(text, **changes))["doubts"]
    found = [draw_sheet(*opened(text, takes=choice["takes"], **changes)) for choice in doubt["answers"]]
    assert [answer(one, "rate") for one in found] == [15000, 15]


def test_a_conversion_does_not_hide_the_doubt_about_a_later_unit():
    rows = rows_with({"A": 100, "h": 2}, A={"unit": "cm2"}, Q={"unit": "l/s"}, g={"unit": "ft/s2", "range": "32.2"})
    assert "set “Unit in the formula” to m/s2" in draw_sheet(*opened(ORIFICE, rows=rows))["warnings"][0]
    for change in ({"taken": "m/s2"}, {"unit": "m/s2", "range": "9.81"}):
        found = draw_sheet(*opened(ORIFICE, rows=rows | {"g": rows["g"] | change}))
        assert (answer(found, "Q"), found["warnings"]) == (pytest.approx(6.1 * 39.24**0.5, rel=1e-3), [])


@pytest.mark.parametrize(
    ("formula", "units", "new", "is_warned"),
    [
        ("y = (140 - b)*a/86.4", {"a": "kg", "b": "year", "y": "mL/min"}, "lb", True),
        ("y = 6.1 + log10(b/(0.03*a))", {"a": "mmHg", "b": "mmol/L", "y": ""}, "kPa", True),
        ("y = 9550*a/b", {"a": "kW", "b": "rpm", "y": "N*m"}, "hp", True),
        ("y = sqrt(a*b/3600)", {"a": "cm", "b": "kg", "y": "m2"}, "in", True),
        ("y = 0.6215*a + 13.12 - b^0.16", {"a": "°C", "b": "km/h", "y": ""}, "°F", True),
        ("y = a/b", {"a": "km", "b": "h", "y": "km/h"}, "mi", False),
        ("y = a*b", {"a": "V", "b": "A", "y": "W"}, "kV", False),
        ("y = sqrt(a*b/3600)", {"a": "cm", "b": "kg", "y": "m2"}, "centimetre", False),
    ],
)
def test_an_empirical_formula_warns_when_a_unit_is_replaced(formula, units, new, is_warned):
    rows = {name: {"unit": unit, "range": "" if name == "y" else "20..90"} for name, unit in units.items()}
    rows["a"] |= {"unit": new, "earlier_units": ["Voltz", units["a"]]}
    found = sheet({"formula": formula, "rows": rows})
    assert "error" not in found
    assert any(f"if it was made for {units['a']}," in text for text in found["warnings"]) == is_warned
    rows["a"]["taken"] = units["a"]
    assert "made for" not in str(sheet({"formula": formula, "rows": rows})["warnings"])


def test_a_table_without_units_warns_when_one_is_replaced(tmp_path):
    lines = [f"{weight},{dose},{weight * dose / 24}" for weight in (10, 20, 30, 40) for dose in (10, 15, 20)]
    (tmp_path / "t.csv").write_text("\n".join(["weight,dose,volume", *lines]))
    sources = Sources(table_path=str(tmp_path / "t.csv"), table_name="t.csv")
    rows = rows_with({"weight": 24 / POUND, "dose": 15}, weight={"unit": "lb", "earlier_units": ["kg"]})
    assert any(
        "the table now takes weight in lb" in text
        for text in sheet({"source": "table", "rows": rows}, sources)["warnings"]
    )
    rows["weight"] |= {"taken": "kg"}
    found = sheet({"source": "table", "rows": rows}, sources)
    assert (answer(found, "volume"), found["rows"]["weight"]["range"]) == (15, "22.04623..88.1849")


def test_a_converted_range_keeps_its_ends_and_a_converted_limit_is_short():
    text = """equations = "t = 0.1*d^1.06*k"
valid = "d <= 40"
variables = { d = { unit = "km", range = [5, 42.195] }, k = { range = [1, 2] } }
"""
    found = draw_sheet(*opened(text, rows={"d": {"unit": "mi"}}))
    assert found["rows"]["d"]["range"] == "3.1..26.3"  # 3.107 and 26.22
    assert "24.85" in found["svg"]
    assert "24.8548" not in found["svg"]


def test_a_held_name_is_told_to_clear_its_case():
    error = draw_sheet(*opened(ORIFICE, rows=rows_with({"A": 0.01, "h": 2}, h={"range": "3"})))["error"]
    assert error["field"] == "h.case"
    assert "error" not in draw_sheet(*opened(ORIFICE, rows=rows_with({"A": 0.01, "h": 2}, h={"range": "2"})))


def typed_rows(**fields):
    return {name: dict(zip(("unit", "range", "case"), texts, strict=False)) for name, texts in fields.items()}


DRIP = typed_rows(y=["ml/h"], d=["mcg/kg/min", "1..20", "5"], W=["kg", "40..120", "80"], c=["mg/ml", "1.6"])
JET = typed_rows(y=["l/s"], A=["cm2", "1..100", "20"], g=["m/s2", "9.81"], h=["m", "0.1..10", "2"])
JET_FLOW = 0.61 * 2 * 39.24**0.5


@pytest.mark.parametrize("is_file", [False, True])
@pytest.mark.parametrize(
    ("formula", "rows", "right", "changes", "expected"),
    [
        ("y = d*W*60/c", DRIP, "15 ml", typed_rows(W=["lb", "90..260", "176.37"]), 15),
        ("y = d*W*60/c", DRIP, "15 ml", typed_rows(c=["mcg/ml", "1600"]), 15),
        ("y = d*W*60/c", DRIP, "15 ml", {"W": {"taken": "kg"}}, 15),
        ("y = 0.61*A*sqrt(2*g*h)", JET, "7.642", typed_rows(y=["m3/h"]), JET_FLOW * 3.6),
        ("y = 0.61*A*sqrt(2*g*h)", JET, "7.642", typed_rows(h=["cm", "10..900", "200"]), JET_FLOW),
        ("y = 0.61*A*sqrt(2*g*h)", JET, "7.642", typed_rows(g=["ft/s2", "32.185"]), JET_FLOW),
    ],
)
def test_the_answer_to_a_doubt_holds_in_other_units(formula, rows, right, changes, expected, is_file):
    def drawn(rows, **fields):
        if is_file:
            return draw_sheet(*opened(text, rows=rows, **fields))
        return sheet({"formula": formula, "rows": rows, **fields})

    text = make_file(Form(formula=formula, rows=rows), Sources(), "toml").decode()
    (doubt,) = drawn(rows)["doubts"]
    (takes,) = (choice["takes"] for choice in doubt["answers"] if f"= {right}" in choice["text"])
    found = drawn({name: row | changes.get(name, {}) for name, row in rows.items()}, takes=takes)
    assert (answer(found, "y"), found["doubts"], found["warnings"]) == (pytest.approx(expected, rel=1e-3), [], [])


def test_one_names_unit_in_the_formula_does_not_hide_the_doubt_about_another():
    rows = DRIP | {"W": DRIP["W"] | {"taken": "kg"}}
    (warning,) = sheet({"formula": "y = d*W*60/c", "rows": rows})["warnings"]
    assert "takes d in mcg/kg/min; if it was made for mg/kg/min" in warning


def test_a_molar_unit_in_place_of_one_by_mass_is_warned_of():
    rows = typed_rows(G=["mmol/l", "3..11"], I=["uU/ml", "2..30"])
    rows["G"]["earlier_units"] = ["mg/dl"]
    assert any("molar mass" in text for text in sheet({"formula": "HOMA = G*I/405", "rows": rows})["warnings"])


def test_the_first_answer_to_a_doubt_keeps_every_other_unit_too():
    rows = typed_rows(y=["g/l"], a=["psig", "2..20", "5"], b=["°C", "2..20", "7"])
    form = {"formula": "y = a/(287*b)", "rows": rows}
    takes = sheet(form)["doubts"][0]["answers"][0]["takes"]
    assert answer(sheet(form | {"takes": takes}), "y") == pytest.approx(5 * 6894.76 / 287 / 280.15, rel=1e-3)


def test_bare_numbers_that_are_given_their_units_stay_when_the_doubt_is_answered():
    text = 'equations = "Q = 0.61*A*v"\nvariables = { A = { range = [1, 100] }, v = { range = [1, 5] }, Q = {} }\n'
    rows = rows_with({"A": 20, "v": 2}, A={"unit": "cm2"}, v={"unit": "m/s"}, Q={"unit": "l/s"})
    (doubt,) = draw_sheet(*opened(text, rows=rows))["doubts"]
    (takes,) = (choice["takes"] for choice in doubt["answers"] if choice["takes"]["A"] == "m2")
    found = draw_sheet(*opened(text, rows=rows, takes=takes))
    assert (found["rows"]["A"]["range"], answer(found, "Q")) == ("1..100", 2.44)
