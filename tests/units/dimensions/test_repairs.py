"""Carelessly typed units: what is repaired, and what the user is told."""

import json
import math
import re
import shlex
import warnings
from collections import Counter
from pathlib import Path

import pint
import pytest
from fluids.friction import Colebrook
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

import abaque
from abaque.units.definitions import CONSTANTS, IN_USE, LABELS, MEANINGS, SPELLINGS, WEIGHTS
from abaque.units.registry import Units
from support.careless_units import CARELESS


def test_150_careless_formulas_are_mostly_right_and_never_wrong_in_silence(run):
    outcomes = Counter()
    for line, answer in CARELESS:
        result = run("solve", *shlex.split(line), "--json")
        if result.status:
            outcomes["refused"] += 1
            continue
        found = json.loads(result.out)
        is_right = math.isclose(found["values"][re.search(r"\w+", line)[0]], answer, rel_tol=2e-4)
        assert is_right or found["warnings"], line
        outcomes["right"] += is_right
        outcomes["right, but warned"] += is_right and bool(found["warnings"])
    assert len(CARELESS) == 150
    assert outcomes["right"] >= 0.95 * 150
    assert outcomes["right, but warned"] <= 0.08 * 150


@pytest.mark.parametrize(
    ("roughness", "diameter", "ratio"),
    [("0.26mm", "12in", 0.26 / 304.8), ("0.26mm", "0.3m", 0.26 / 300), ("0.001ft", "12in", 0.001)],
)
def test_the_3_7_of_colebrook_hides_no_factor(solved, roughness, diameter, ratio):
    found = solved(f'"1/sqrt(f) = -2*log10(k/(3.7*D) + 2.51/(Re*sqrt(f)))" k={roughness} D={diameter} Re=1e6')
    assert found["values"]["f"] == pytest.approx(Colebrook(1e6, ratio))
    assert found["warnings"] == []


@pytest.mark.parametrize("line", ['"s = F/A" F=2000kg A=100mm2 s=MPa', '"s = F/A; A = a^2" F=2t a=10mm s=MPa'])
def test_a_mass_that_stands_for_its_weight_is_converted_and_named(solved, line):
    found = solved(line)
    assert found["values"]["s"] == pytest.approx(20 * 9.80665)
    assert "is taken as a weight" in found["warnings"][0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('"I = P/U" P=3kwats U=230V I=A', "'kwats' of P is unknown"),
        ('"P = U*I" U=230V I=3A P=kwats', "'kwats' of P is unknown"),
        ('"y = a + b" a=1m b=2klicks y=m', "'klicks' of b is unknown"),
        ('"E = P + G" P=10W G=6dB E=dBm', "among linear units"),
        ('"P = U*I" U=12V I=3mA P=mw', "mw is taken as mW"),
    ],
)
def test_an_unknown_or_guessed_unit_that_matters_gets_a_warning(solved, line, words):
    assert words in solved(line)["warnings"][0]


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ('"y = p*t" p=20bucks/h t=30min y=bucks', 10),
        ('"y = r*t" r=5widgets/h t=30min', 2.5),
        ('"y = n*V" n=70strokes/min V=50ml y=l/min', 3.5),
        ('"y = 0.15*E" E=10kWh y=€', 1.5),
        ("\"y = P/U\" P=3kwats U=2V y=A --takes P='kwats'", 1.5),
    ],
)
def test_an_unknown_unit_that_cancels_or_passes_to_the_result_gets_none(solved, line, answer):
    found = solved(line)
    assert found["values"]["y"] == pytest.approx(answer)
    assert found["warnings"] == []


def test_solve_says_which_units_the_formula_took_where_that_matters(run):
    empirical = run("solve", "QTc = QT/sqrt(RR)", "QT=400ms", "RR=800ms", "QTc=ms")
    assert empirical.out.splitlines()[-1] == "The formula took QT, RR and QTc in ms."
    converted = run("solve", "I = P/U", "P=3kW", "U=230V", "I=A")
    assert converted.out.splitlines()[-1] == "The formula took P in W; U in V; I in A."
    assert "took" not in run("solve", "y = a + b", "a=2mm", "b=3mm", "y=mm").out


def test_the_json_always_says_which_units_the_formula_took(solved):
    assert solved('"V = sqrt(P*R)" P=10dBm R=50ohm V=V')["takes"] == {"P": "W", "R": "ohm", "V": "V"}
    assert solved('"y = 2*x" x=1')["takes"] == {"x": "", "y": ""}


def test_a_repaired_unit_is_printed_properly_and_kept_in_a_file(run, solved):
    line = shlex.split('"Q = k*A*dT/d" k=0.02..0.2w/mk A=10m2 dT=36F d=50..300MM Q=kw')
    assert run("draw", *line, "-o", "wall.pdf").err == ""
    text = re.sub(r"\s", "", PdfReader("wall.pdf").pages[0].extract_text())
    assert [unit for unit in ("(W/(m·K))", "(mm)", "(kW)", "36°F") if unit not in text] == []
    assert run("new", "wall.toml", *line).status == 0
    assert solved("wall.toml k=0.04 d=100")["values"]["Q"] == pytest.approx(0.08)


@pytest.mark.parametrize("takes", [[], ["--takes", "P=W"]])
def test_a_chart_in_decibels_is_drawn_and_kept(run, solved, takes):
    assert run("new", "rf.toml", "V = sqrt(P*R)", "P=-30..30dBm", "R=10..1000ohm", "V=V", *takes).status == 0
    assert solved("rf.toml P=10 R=50")["values"]["V"] == pytest.approx(math.sqrt(0.5))
    assert abaque.load(Path("rf.toml")).check().faults == ()


@pytest.mark.parametrize(("typed", "answer"), [("3kw", 3000), ("3KW", 3000), ("2Hp", 1491.4), ("3412btuh", 1000)])
def test_a_value_for_a_chart_may_be_as_careless(solved, typed, answer):
    assert solved(f"ohm U=230 P={typed}")["values"]["P"] == pytest.approx(answer, rel=1e-4)


def test_every_unit_that_the_data_names_is_known():
    named = [*IN_USE, *SPELLINGS.values(), *WEIGHTS.values(), *(constant.unit for constant in CONSTANTS)]
    named += [meaning.unit for meanings in MEANINGS.values() for meaning in meanings]
    assert [unit for unit in named if not Units().measure(unit).labels.keys() <= LABELS] == []


REGISTRY = pint.UnitRegistry()
POWER = ["kW", "W", "hp", "kVA"]
TIME = ["h", "min", "hr", "days"]
ENERGY = ["kWh", "kJ", "Btu", "kcal", "GJ"]
CASES = st.sampled_from([str.lower, str.upper, str.capitalize, str])


def test_generated_units_in_any_case_give_pints_answer():
    outcomes = Counter()

    @settings(max_examples=150)
    @given(st.tuples(*(st.tuples(st.sampled_from(units), CASES) for units in (POWER, TIME, ENERGY))))
    def solve(chosen):
        power, time, energy = (unit for unit, _ in chosen)
        typed = {name: {"unit": case(unit)} for name, (unit, case) in zip("PtE", chosen, strict=True)}
        with warnings.catch_warnings(action="ignore"):
            found = abaque.load({"equations": "E = P*t", "variables": typed}).solve(P=2, t=3)
        is_right = math.isclose(found["E"], (2 * REGISTRY(power) * 3 * REGISTRY(time)).m_as(energy), rel_tol=1e-6)
        assert is_right or found.warnings
        outcomes[is_right] += 1

    solve()
    assert outcomes[True] >= 0.95 * outcomes.total()
