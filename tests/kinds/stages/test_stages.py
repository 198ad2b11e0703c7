"""Charts in stages: true on the finished SVG, readable, and served by every output."""

import json
import re
import shlex

import numpy as np
import pytest
from pypdf import PdfReader

import abaque
from support.charts import chart_of
from support.pdf_reader import words
from support.stage_reader import Box, miss_in_box

PUMP = '"H = z + f*L/D*v^2/(2*9.81)" z=0..50 f=0.01..0.05 L=10..2000 D=0.05..0.5 v=0.5..3'
MIXING = '"T = (m1*T1 + m2*T2)/(m1 + m2)" m1=1..100 m2=1..100 T1=5..30 T2=40..90'
ENERGY = '"E = 1/2*m*(u^2 + v^2 + w^2)" m=1..5 u=1..5 v=1..5 w=1..5'
TORQUE = '"T = r*F*sin(a)" r=0.1..2m F=10..500N a=0..90deg'
SAVINGS = '"F = P*(1+r)^n + C*((1+r)^n - 1)/r" P=1000..50000 r=0.01..0.1 n=1..30 C=100..5000'
TWO_SUMS = '"z = (x + y)*(w + v) + x*w" x=1..10 y=1..10 w=1..10 v=1..10'
CHANNEL = (
    '"Q = 1/n*A*(A/P)^(2/3)*sqrt(S); A = (b + 1.5*y)*y; P = b + 3.606*y" '
    "n=0.011..0.04 b=0.5..10 y=0.1..4 S=0.0001..0.02"
)
READABLE = [
    PUMP,
    MIXING,
    ENERGY,
    TORQUE,
    '"k = a*d; c = k*m" a=1..8 d=0..10 m=1..10',
    '"t = P*D/(2*(S*E + 0.4*P)) + c" P=1..20 D=20..600 S=80..200 E=0.6..1 c=0..3',
    '"p = p0*exp(-M*9.81*h/(8.314*T))" p0=950..1050 M=0.002..0.05 h=0..8000 T=230..310',
    '"P = 0.5*rho*A*v^3*Cp" rho=1..1.3 A=1..100 v=0..25 Cp=0.2..0.5',
    '"U = 1/(1/h1 + d/k + 1/h2)" h1=5..25 h2=5..50 d=0.02..0.5 k=0.03..2',
    '"z = (x^2 + 2*y^2)/(x + 3*y)" x=0.5..4 y=0.5..4 --as alignment',
    '"sin(h) = sin(p)*sin(d) + cos(p)*cos(d)*cos(t)" p=0..80deg d=0..80deg t=0..90deg h=deg --as alignment',
    '"F = ((1+r)^y - 1)/r" F=1..33 r=0.5..5% --as alignment',
    f"{ENERGY} --as grid",
    f"{CHANNEL} --paper A3",  # its answer spans six decades
]


@pytest.mark.parametrize("line", READABLE)
@pytest.mark.sample(3)
def test_a_formula_of_any_shape_is_drawn_true_and_readable(run, line):
    report = json.loads(run("check", *shlex.split(line), "--json").out)
    assert report["faults"] == []
    assert report["error_mm"] < 0.05
    assert 0 < max(answer["worst"] for answer in report["answer_percent"].values()) < 10


@pytest.mark.parametrize(
    ("line", "stages"),
    [
        (
            TWO_SUMS,
            {
                "s1": lambda x, y: x + y,
                "s2": lambda w, v: w + v,
                "s3": lambda s1, s2: s1 * s2,
                "s4": lambda x, w: x * w,
                "z": lambda s3, s4: s3 + s4,
            },
        ),
        (
            SAVINGS,
            {
                "s1": lambda r, n: (1 + r) ** n,
                "s2": lambda P, s1: P * s1,
                "s3": lambda r, n: ((1 + r) ** n - 1) / r,
                "s4": lambda C, s3: C * s3,
                "F": lambda s2, s4: s2 + s4,
            },
        ),
    ],
)
def test_the_printed_moves_are_true_on_the_finished_svg(svg_of, line, stages):
    svg = svg_of(chart_of(line), kind="alignment")
    assert [id for id in svg.groups if id.startswith("stage-")] == [f"stage-{k + 1}" for k in range(len(stages))]
    ids = [group.get("id") for group in svg.root.iter() if group.get("id")]
    assert len(ids) == len(set(ids))
    for number, (result, formula) in enumerate(stages.items(), 1):
        box, inputs = Box(svg, number), formula.__code__.co_varnames
        assert box.stems.keys() == {result, *inputs}
        assert miss_in_box(box, result, inputs, formula) < 0.05


def test_a_stage_is_named_by_its_expression_with_its_unit(svg_of):
    chart = chart_of('"q = (T2 - T1)*(d + e) + T1*d" T1=270..290K T2=300..350K d=1..9m e=1..2m')
    assert re.search(r"T2−T1.*K", Box(svg_of(chart, kind="alignment"), 1).text)


def test_a_stage_takes_the_formulas_own_name_for_its_unit(svg_of):
    ranges = "R=50..200ohm f=50..500Hz L=10..200mH I=1..5A Z=ohm P=W"
    svg = svg_of(chart_of(f'"Z = sqrt(R^2 + (2*pi*f*L)^2); P = R*I^2" {ranges}'), kind="grid")
    assert any(re.search(r"fL.*Ω", Box(svg, int(number)).text) for number in svg.valued("stage"))
    assert "Hz·H" not in "".join(svg.texts)


@pytest.mark.sweep
def test_it_does_not_depend_on_the_order_in_which_the_names_are_given(svg_of):
    formula, *arguments = shlex.split(PUMP)
    one, other = (svg_of(chart_of(shlex.join([formula, *order]))) for order in (arguments, arguments[::-1]))
    assert one.scale("L").feet == pytest.approx(other.scale("L").feet, abs=0.5)


@pytest.mark.sweep
def test_a_worked_case_in_round_numbers_is_shown_unless_one_is_marked_or_it_is_turned_off(svg_of):
    pump = chart_of(PUMP)
    svg = svg_of(pump)
    text = "".join(svg.texts).replace("\xa0", "").replace(" ", "")
    *given, H = re.search(
        r"A\.z=([\d.]+),f=([\d.]+),L=([\d.]+),D=([\d.]+)andv=([\d.]+)givesH=(\d+\.?\d+)", text
    ).groups()
    z, f, L, D, v = map(float, given)
    assert float(H) == pytest.approx(z + f * L / D * v**2 / 19.62, rel=0.005)
    assert [float(f"{x:.2g}") for x in (z, f, L, D, v)] == [z, f, L, D, v]
    assert "example1-move3" in svg.groups
    marked = svg_of(pump.mark(z=10, f=0.02, L=981, D=0.1, v=2))
    assert {"mark1-move3", "mark1-z"} <= marked.groups.keys()
    assert {"= 40.0", "= 50.0"} <= set(marked.texts)
    assert not [id for svg in (marked, svg_of(pump, example=False)) for id in svg.groups if id.startswith("example")]


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
def test_a_pdf_takes_more_pages_and_other_formats_say_so(tmp_path):
    chart = chart_of(SAVINGS)
    chart.save(tmp_path / "a.pdf", paper="A6")
    pages = PdfReader(tmp_path / "a.pdf").pages
    assert len(pages) > 1
    assert chart.check(paper="A6").faults == ()
    with pytest.raises(abaque.ChartError, match=f"takes {len(pages)} pages; draw it as a PDF"):
        chart.save(tmp_path / "a.svg", paper="A6")


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.sweep
def test_notes_lessons_and_worksheets_take_a_chart_in_stages(tmp_path):
    chart = chart_of(SAVINGS)
    chart.mark(P=1000, r=0.1, n=2, C=100).note(tmp_path / "note.pdf")
    assert re.search(r"F=1420", "".join(words(PdfReader(tmp_path / "note.pdf").pages[0]).split()))
    chart.lesson(tmp_path / "lesson.pdf")
    assert "numbered boxes" in " ".join(map(words, PdfReader(tmp_path / "lesson.pdf").pages))
    chart.worksheet(tmp_path / "sheet.pdf")
    key = "".join(words(PdfReader(tmp_path / "sheet.pdf").pages[-1]).split())
    tasks = re.findall(r"P=([\d.]+),r=([\d.]+),n=([\d.]+),C=([\d.]+)F=(\d{3}0+)", key)
    P, r, n, C, F = np.array(tasks, float).T
    assert len(tasks) == 6
    assert pytest.approx(P * (1 + r) ** n + C * ((1 + r) ** n - 1) / r, rel=0.005) == F


def test_an_unknown_that_cannot_be_isolated_is_the_last_stage():
    line = '"1/sqrt(f) = -2*log10(k/(3.7*D) + 2.51*nu/(v*D*sqrt(f)))" k=1e-5..1e-3 D=0.05..1 v=0.5..3 nu=1e-6..1e-5'
    report = chart_of(line).check()
    assert report.faults == ()
    assert report.answer_percent["f"]["worst"] < 5


@pytest.mark.sweep
def test_only_what_cannot_be_taken_apart_is_refused():
    def opaque(a, b, c, d):
        return np.sin(a * b + c) * d + np.cos(c * d + a) * b

    chart = abaque.load({"equations": [opaque], "variables": {name: {"range": [1, 2]} for name in "abcd"}})
    with pytest.raises(abaque.ChartError, match="cannot be taken apart into stages; hold 1"):
        chart.figure()
