"""Forms that have a nomogram of their own, read off the finished SVG with a straight line."""

import numpy as np
import pytest

import abaque
from support.charts import chart_of

MIXING = '"T = (m1*T1 + m2*T2)/(m1 + m2)" m1=1..100 m2=1..100 T1=5..30 T2=40..90'
COOLING = '"T = Ta + (T0 - Ta)*exp(-t/k)" Ta=10..30 T0=50..100 t=1..60 k=10..60'
INLETS = {"square edge": (0.211, 0.67), "groove end": (0.155, 0.74), "projecting": (0.168, 0.69)}


def height_at(x, one, other):
    return one[1] + (other[1] - one[1]) * (x - one[0]) / (other[0] - one[0])


def distance_from_line(point, one, other):
    (a, b), (c, d) = other - one, point - one
    return abs(a * d - b * c) / np.hypot(a, b)


def culvert():
    slopes, offsets = zip(*INLETS.values(), strict=True)
    return abaque.load(
        {
            "equations": ["H = c(k)*Q^2/D^5 + Y(k)"],
            "variables": {
                "Q": {"range": [0.5, 10]},
                "D": {"range": [0.6, 2]},
                "H": {"range": [0.7, 6]},
                "k": {"choices": {name: number for number, name in enumerate(INLETS)}},
            },
            "tables": {"c": {"rows": [0, 1, 2], "values": slopes}, "Y": {"rows": [0, 1, 2], "values": offsets}},
        }
    )


@pytest.mark.parametrize(
    ("line", "ends", "up", "lines", "weight"),
    [
        (MIXING, ("T1", "T2"), "m1", "m2", lambda m1, m2: m2 / (m1 + m2)),
        (COOLING, ("Ta", "T0"), "t", "k", lambda t, k: np.exp(-t / k)),
    ],
)
def test_a_weighted_mean_is_read_on_the_upright_of_its_weight(svg_of, line, ends, up, lines, weight):
    svg = svg_of(chart_of(line))
    for first, second, on_axis, on_line in [(12, 85, 7, 20), (25, 55, 40, 50), (20, 70, 15, 10)]:
        curve = svg.points(f"line-{lines}-{on_line}")
        curve = curve[np.argsort(curve[:, 1])]
        upright = np.interp(svg.scale(up).point(on_axis)[1], curve[:, 1], curve[:, 0])
        height = height_at(upright, svg.scale(ends[0]).point(first), svg.scale(ends[1]).point(second))
        mean = first + weight(on_axis, on_line) * (second - first)
        assert height == pytest.approx(svg.scale("T").point(mean)[1], abs=0.1)


def test_the_result_has_a_scale_for_each_choice(svg_of):
    chart = culvert()
    svg = svg_of(chart)
    assert "Validity" not in "".join(svg.texts)  # the numbers that stand for the choices mean nothing to a reader
    assert not any(id.startswith("line-") for id in svg.groups)
    assert set(INLETS) <= set(svg.texts)
    pivot = svg.points("pivot-1")[0, 0]
    for prefix, (slope, offset) in zip(["", "again-", "again-again-"], INLETS.values(), strict=True):
        for head, diameter in [(1.0, 1.5), (2.0, 1.0), (4.0, 0.8)]:
            flow = np.sqrt((head - offset) * diameter**5 / slope)
            level = height_at(pivot, svg.scale("Q").point(flow), svg.scale("D").point(diameter))
            assert level == pytest.approx(svg.points(f"{prefix}tick-H-{head:g}")[0, 1], abs=0.1)
    report = chart.check()
    assert report.faults == ()
    assert report.carried == 0


def test_the_retaining_wall_lies_on_a_conic(svg_of):
    line = '"(1 + L)*h^2 - L*h*(1 + p) - (1 - L)*(1 + 2*p)/3 = 0" L=0.5..1 p=0.5..1 h=0.75..1'
    svg = svg_of(chart_of(line), kind="alignment")
    for L, p in [(0.5, 0.6), (0.7, 0.9), (0.95, 0.55)]:
        h = np.roots([1 + L, -L * (1 + p), -(1 - L) * (1 + 2 * p) / 3]).max()
        points = (svg.scale(name).point(value) for name, value in (("h", h), ("L", L), ("p", p)))
        assert distance_from_line(*points) < 0.1


def test_a_product_beside_a_sum_is_an_n_shape(svg_of):
    svg = svg_of(chart_of('"y = a*b + c" a=1..5 b=2..6 c=0..20'), kind="alignment")
    assert np.ptp(svg.scale("b").feet[:, 0]) > 5
    assert not any(id.startswith("guide-") for id in svg.groups)
    pivot = svg.points("pivot-1")[0, 0]
    for a, b, c in [(1, 2, 4), (5, 2.5, 18), (4.5, 6, 0)]:
        height = height_at(pivot, svg.scale("a").point(a), svg.scale("b").point(b))
        assert (
            distance_from_line(svg.scale("y").point(a * b + c), np.array([pivot, height]), svg.scale("c").point(c))
            < 0.05
        )
