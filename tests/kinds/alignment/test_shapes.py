"""Nomograms of special shapes, read back from the finished SVG."""

from itertools import product

import numpy as np
import pytest
import shapely

from support.charts import chart
from support.svg_reader import off_ruler, readings


@pytest.mark.sweep
def test_a_quotient_of_sums_has_an_exact_nomogram(svg_of):
    quotient = chart("z = (x^2 + 2*y^2)/(x + 3*y)", x=[0.5, 4], y=[0.5, 4])
    points = readings(svg_of(quotient, kind="alignment"), "xy", {"z": lambda x, y: (x**2 + 2 * y**2) / (x + 3 * y)})
    assert quotient.check(kind="alignment").method == "separable"
    assert off_ruler(*points.values()).max() < 0.05


@pytest.mark.sweep
def test_two_variables_that_do_not_separate_fix_a_point_in_a_net_between_two_scales(svg_of):
    # Where p and d overlap, the net folds over and reads so roughly that stages may be preferred.
    sun = chart("sin(h) = sin(p)*sin(d) + cos(p)*cos(d)*cos(t)", p=[0.6, 1.3], d=[-0.5, 0.5], t=[0, 1.5], h=[0, 1.2])
    svg = svg_of(sun)
    latitudes, declinations = ({v: svg.line(f"line-{name}-{v:g}") for v in svg.valued(f"line-{name}")} for name in "pd")
    misses = []
    for (p, one), (d, other), t in product(latitudes.items(), declinations.items(), (0.3, 0.8)):
        h = np.arcsin(np.sin(p) * np.sin(d) + np.cos(p) * np.cos(d) * np.cos(t))
        crossing = shapely.get_coordinates(one & other)
        if len(crossing) == 1 and 0 < h < 1.2:
            misses.append(off_ruler(svg.scale("t").point(t), svg.scale("h").point(h), crossing[0]))
    assert len(misses) > 200
    assert np.quantile(misses, 0.98) < 0.05


def test_a_reciprocal_sum_from_zero_has_three_even_scales_from_one_point(svg_of):
    svg = svg_of(chart("1/a + 1/b = 1/c", a=[0, 10], b=[0, 10]), kind="alignment")
    for name in "abc":
        scale = svg.scale(name)
        assert scale.feet[0] == pytest.approx(svg.scale("a").feet[0], abs=0.01)
        assert scale.arc == pytest.approx(scale.values * scale.length / scale.high, abs=0.01)
    assert off_ruler(svg.scale("a").point(3), svg.scale("b").point(6), svg.scale("c").point(2)) < 0.01


def test_a_conversion_scale_folds_into_runs_across_the_page(svg_of):
    svg = svg_of(chart("F = 1.8*C + 32", C=[-40, 120]).mark(C=37))
    stems = {round(foot[0, 0], 3) for foot in svg.valued("tick-C").values()}
    assert len(stems) == 4
    assert max(stems) - min(stems) > 130
    for C in (-35, 15, 65, 115):
        assert svg.points(f"tick-C-{C}")[0] == pytest.approx(svg.points(f"tick-F-{1.8 * C + 32:g}")[0], abs=0.01)
    assert "= 98.6" in svg.texts
