"""The three ways through a long formula, followed on the finished SVG by its printed directions."""

import json
import re
import shlex

import numpy as np
import pytest
import shapely
from numpy import exp, log, sqrt

import abaque
from support.careful_svg_reader import Hand
from support.charts import chart_of
from support.way_reader import Way, drawn_cases, printed_steps

pytestmark = pytest.mark.filterwarnings("ignore:a careful reader:abaque.ChartWarning")

TAKE_OFF = (
    '"d = 300*(1 + 0.0001*z)^1.2*(1 + 0.01*(T - 15))*(m/1100)^2*(1 - 0.012*w)" z=0..8000 T=-10..40 m=800..1150 w=-5..20'
)
PIPE_WALL = '"t = P*D/(2*(S*E + 0.4*P)) + c" P=1..20 D=20..600 S=80..200 E=0.6..1 c=0..3'
FACTORS = '"y = a*b*d + a*c*d" a=1..10 b=1..10 c=1..10 d=1..10'
STOPPING = '"d = v*t + v^2/(19.62*(k + G))" v=8..36 t=0.7..2.5 k=0.25..0.8 G=-0.08..0.08'
LAGGED = '"q = 6.283*k*L*(T1 - T2)/ln(r2/r1)" k=0.03..0.1 L=1..100 T1=60..300 T2=0..30 r2=110..250 r1=20..80'
ROAD = '"F = 9.81*m*(f + s) + 0.6*C*A*v^2" m=800..2500 f=0.008..0.02 s=0..0.1 C=0.25..0.45 A=1.8..3 v=8..42'
MEAN = '"Q = U*A*(a - b)/ln(a/b)" U=100..3000 A=1..100 a=30..100 b=5..25'
NAMED = '"S = 2*(a + b); V = S*h*exp(-k)" a=1..10 b=1..10 h=2..9 k=0..1'
PRODUCT_AND_TERM = '"y = a*b + c" a=1..5 b=2..6 c=0..20'
COLEBROOK = '"1/sqrt(f) = -2*log10(k/(3.7*D) + 2.51/(R*sqrt(f)))" k=0.05..2 D=50..500 R=10000..300000'


def colebrook(k, D, R):
    root = 7.0
    for _ in range(60):
        root = -2 * np.log10(k / (3.7 * D) + 2.51 * root / R)
    return root**-2


RESULTS = {
    TAKE_OFF: {
        "d": lambda z, T, m, w: 300 * (1 + 1e-4 * z) ** 1.2 * (0.85 + 0.01 * T) * (m / 1100) ** 2 * (1 - 0.012 * w)
    },
    PIPE_WALL: {"t": lambda P, D, S, E, c: P * D / (2 * (S * E + 0.4 * P)) + c},
    FACTORS: {"y": lambda a, b, c, d: a * d * (b + c)},
    STOPPING: {"d": lambda v, t, k, G: v * t + v**2 / (19.62 * (k + G))},
    LAGGED: {"q": lambda k, L, T1, T2, r2, r1: 6.283 * k * L * (T1 - T2) / log(r2 / r1)},
    ROAD: {"F": lambda m, f, s, C, A, v: 9.81 * m * (f + s) + 0.6 * C * A * v**2},
    MEAN: {"Q": lambda U, A, a, b: U * A * (a - b) / log(a / b)},
    NAMED: {"S": lambda a, b, h, k: 2 * (a + b), "V": lambda a, b, h, k: 2 * (a + b) * h * exp(-k)},
    COLEBROOK: {"f": colebrook},
    PRODUCT_AND_TERM: {"y": lambda a, b, c: a * b + c},
}
WAYS = [
    *((line, "strips", "reference-") for line in RESULTS),
    (FACTORS, "alignment", "guide-pivot-"),
    (LAGGED, "alignment", "guide-pivot-"),
    (MEAN, "alignment", "line-"),
    (PRODUCT_AND_TERM, "alignment", "pivot-"),
    (FACTORS, "panels", "line-"),
    (TAKE_OFF, "panels", "line-"),
    (STOPPING, "panels", "again-line-"),
    (MEAN, "panels", "line-"),
]
FIRST = {FACTORS: "b", TAKE_OFF: "T", STOPPING: "G", MEAN: "a"}


def sheet(svg_of, line, way, **options):
    """Panels start with the input that makes them read best."""
    chosen = {"kind": "grid", "x": FIRST[line]} if way == "panels" else {"kind": way}
    return svg_of(chart_of(line), **chosen, **options)


@pytest.mark.parametrize(("line", "way", "id_start"), WAYS)
@pytest.mark.sample(3)
def test_the_directions_lead_to_the_formula(svg_of, line, way, id_start):
    svg = sheet(svg_of, line, way)
    assert any(id.startswith(id_start) for id in svg.groups)
    assert not any(id.startswith("stage-") for id in svg.groups)
    for result, formula in RESULTS[line].items():
        cases = drawn_cases(svg, formula.__code__.co_varnames[: formula.__code__.co_argcount])
        landed, true, scale = Way(svg, cases, Hand(steady=True)).landings[result], formula(**cases), svg.scale(result)
        misses = np.hypot(*(landed - scale.point(true)).T)[scale.holds(true)]
        assert np.isfinite(misses).mean() > 0.4  # in each panel, some cases fall on a thin line that has stopped
        assert np.nanquantile(misses, 0.9) < 0.1


@pytest.mark.parametrize(("line", "way"), [(ROAD, "strips"), (FACTORS, "panels"), (LAGGED, "alignment")])
def test_the_worked_case_is_one_unbroken_line_to_the_answer(svg_of, line, way):
    svg = sheet(svg_of, line, way)
    ((result, formula),) = RESULTS[line].items()
    pieces = [shapely.LineString(svg.points(id)) for id in svg.groups if id.startswith("example1-")]
    assert shapely.union_all(pieces).buffer(0.05).geom_type == "Polygon"
    text = "".join(svg.texts).replace("\xa0", "").replace(" ", "").replace("\u202f", "").replace("\u2009", "")
    given = {
        name: float(re.search(rf"{name}=([\d.]+)", text.partition("Precision")[2])[1])
        for name in formula.__code__.co_varnames
    }
    answer = shapely.Point(svg.scale(result).point(formula(**given)))
    assert shapely.union_all(pieces).distance(answer) < 0.05


@pytest.mark.parametrize(
    ("line", "options", "kind", "moves", "worst"),
    [
        ('"R = a*b*c/(a*b + b*c + a*c)" a=1..100 b=1..100 c=1..100', "", "alignment", 2, 5),
        ('"q = p*L/(p*L + 1 - p)" p=0.01..0.99 L=0.01..100', "--as alignment", "alignment", 1, 5),
        (FACTORS, "", None, 4, 5),
        (PIPE_WALL, "", "strips", 4, 10),
        ('"T = (m1*T1 + m2*T2)/(m1 + m2)" m1=1..100 m2=1..100 T1=5..30 T2=40..90', "", "alignment", 2, 3),
        (
            '"d = w*L^4/(8*E*I) + P*L^3/(3*E*I)" w=1..20kN/m L=1..5m P=1..50kN E=210GPa I=1000..50000cm4 d=mm',
            "",
            "strips",
            4,
            15,
        ),
        (TAKE_OFF, "--as grid", "strips", 3, 3),
        ('"y = a*(cos(w*t) + k*cos(w*t)^2)" a=1..3 w=1..3 t=1..3 k=1..3', "", None, 5, 10),
    ],
)
@pytest.mark.sample(2)
def test_a_long_formula_gets_one_chart_on_which_nothing_is_carried(run, line, options, kind, moves, worst):
    report = json.loads(run("check", *shlex.split(f"{line} {options}"), "--json").out)
    assert report["faults"] == []
    assert report["carried"] == 0
    assert report["moves"] <= moves
    assert kind in (None, report["kind"])
    assert max(answer["worst"] for answer in report["answer_percent"].values()) < worst


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ('"C = (140 - age)*m/(72*s)" age=20..90 m=40..120 s=0.5..5', "C"),
        ('"R = a*b*c/(a*b + b*c + a*c)" a=1..100 b=1..100 c=1..100', "R"),
    ],
)
def test_the_first_ruler_line_keeps_off_the_scale_of_the_answer(svg_of, line, answer):
    svg = svg_of(chart_of(line))
    first_line, answer_x = svg.points("example1-move1")[:, 0], svg.scale(answer).feet[0, 0]
    assert not first_line.min() < answer_x < first_line.max()


def test_the_directions_of_strips_name_each_input_in_turn(svg_of):
    assert printed_steps(sheet(svg_of, TAKE_OFF, "strips")) == [
        "Follow the lines of T and z to where they meet; mark that point.",
        "Go level to the heavy line, and follow the guides to m.",
        "Go level to the next heavy line, and follow the guides to w. Go level; read d. ",
    ]


def test_a_python_function_is_taken_apart_like_a_formula(svg_of):
    def y(a, b, c, d):
        return sqrt(a**2 + b**2 + a * b) * c + 4 * d

    chart = abaque.load({"equations": [y], "variables": {name: {"range": [1, 5]} for name in "abcd"}})
    svg = svg_of(chart, kind="strips")
    cases = drawn_cases(svg, "abcd")
    found = Way(svg, cases, Hand(steady=True)).values["y"]
    is_read = np.isfinite(found)
    assert is_read.mean() > 0.5
    assert found[is_read] == pytest.approx(y(**cases)[is_read], rel=3e-3)


def test_no_line_is_drawn_across_a_pole(svg_of):
    svg = svg_of(chart_of('"n = F/(p - v)" F=1000..50000 p=10..50 v=2..30 n=50..5000'), kind="grid")
    across = svg.scale("v")
    for p in (10, 15, 20):
        assert across.value(svg.points(f"line-p-{p}")[:, 0], 0).max() < p - 0.01


@pytest.mark.sweep
def test_a_way_that_has_no_value_for_the_worked_case_is_passed_over():
    report = chart_of('"c = sqrt(a^2 + b^2 - 2*a*b*cos(C))" a=1..10m b=1..10m C=10..170deg c=m').check()
    assert report.faults == ()


def test_a_product_starts_with_the_input_that_x_names(svg_of):
    svg = svg_of(chart_of('"u = 318*v*z*f/D" z=2..8 f=0.02..0.3 v=20..400 D=3..50'), kind="grid", x="v")
    assert printed_steps(svg)[0].startswith("Follow the lines of v and")
