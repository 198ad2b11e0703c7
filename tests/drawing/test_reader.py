"""The simulated reader, and the check that nothing false can be read off a chart."""

import re
from itertools import product

import numpy as np
import pytest
import shapely

import abaque
from abaque.kinds.grid import kind
from svg_reader import off_ruler, readings


def chart(equation, **ranges):
    return abaque.load({"equations": [equation], "variables": {name: {"range": ends} for name, ends in ranges.items()}})


def test_the_answer_is_worth_what_a_shaky_hand_gets_from_the_finished_svg(svg_of):
    product, random = chart("z = x * y", x=[1, 100], y=[1, 10]), np.random.default_rng(5)
    x, y, z = map(svg_of(product, kind="alignment").scale, "xyz")
    a, b = 10 ** random.uniform(0.1, 1.9, 4000), 10 ** random.uniform(0.1, 0.9, 4000)
    left, right = (
        scale.point(values) + random.normal(0, 0.25, (4000, 1)) * (0, 1) for scale, values in ((x, a), (y, b))
    )
    share = (z.feet[0, 0] - left[:, 0]) / (right[:, 0] - left[:, 0])
    read = z.value(left[:, 1] + share * (right[:, 1] - left[:, 1]) + random.normal(0, 0.25, 4000), 1)
    typical, worst = np.percentile(100 * np.abs(read / (a * b) - 1), [50, 95])
    assert product.check(kind="alignment").answer_percent == {
        "z": pytest.approx({"typical": typical, "worst": worst}, rel=0.15)
    }


def test_so_it_is_on_a_grid(svg_of):
    """On logarithmic axes each slip is a share of a decade, and the three add up as squares."""
    product = chart("z = x * y", x=[1, 100], y=[1, 10])
    svg = svg_of(product)
    across, up = np.log(100) / svg.scale("x").length, np.log(10) / svg.scale("y").length
    sigma = 100 * 0.25 * np.sqrt(2 * (across**2 + up**2))
    assert product.check().answer_percent["z"] == pytest.approx(
        {"typical": 0.674 * sigma, "worst": 1.96 * sigma}, rel=0.15
    )
    assert "A careful reader gets" in " ".join(svg.texts)


def test_a_rough_answer_gets_advice_that_helps(tmp_path):
    wide = chart("z = x * y", x=[1e-12, 1e12], y=[1, 1e4])
    with pytest.warns(abaque.ChartWarning, match=r"gets z to .* narrow x to .* --paper A\d") as caught:
        wide.save(tmp_path / "a.pdf")
    span, paper = re.search(r"narrow x to (\S+), or use --paper (\w+)", str(caught[0].message)).groups()
    worst = wide.check().answer_percent["z"]["worst"]
    assert wide.check(paper=paper).answer_percent["z"]["worst"] < 10 < worst
    assert wide.range(x=span).check().answer_percent["z"]["worst"] < 0.8 * worst


ROOT = chart("z = sqrt(x + y)", x=[1, 8], y=[1, 8], z=[-4, 4])


def test_a_lost_sign_is_a_fault_and_is_never_written(tmp_path, monkeypatch):
    """Without its root, the formula would have a line for each negative z too."""
    squared = chart("z^2 = x + y", x=[1, 8], y=[1, 8], z=[-4, 4])._spec
    plain_grid = kind.plain_grid
    monkeypatch.setattr(kind, "plain_grid", lambda spec, *rest, **how: plain_grid(squared, *rest, **how))
    assert re.fullmatch(
        r"the chart can be misread: it gives .*z = -[\d.]+, which the formula does not; keep each range .*",
        ROOT.check(kind="grid").faults[0],
    )
    with pytest.raises(abaque.ChartError, match="no true chart"):
        ROOT.save(tmp_path / "a.pdf", kind="grid")
    assert not list(tmp_path.iterdir())


def test_no_line_is_drawn_for_the_mirrored_branch(svg_of):
    assert min(svg_of(ROOT, kind="grid").valued("line-z")) > 0


def test_lines_pass_through_a_removable_gap(svg_of):
    svg = svg_of(chart("L = (a - b)/ln(a/b)", a=[1, 100], b=[1, 100]))
    for value in (2, 5, 20, 50):
        points = svg.points(f"line-L-{value}")
        where = svg.scale("a").point(value)[0], svg.scale("b").point(value)[1]
        # Within a label's breadth of a = b, and not cut there by anything else.
        assert np.hypot(*(points - where).T).min() < 4
    pieces = [svg.groups[id][0].get("d").count("M") for id in svg.groups if id.startswith("line-L-")]
    assert min(pieces) == 1


@pytest.mark.sweep
def test_a_quotient_of_sums_has_an_exact_nomogram(svg_of):
    quotient = chart("z = (x^2 + 2*y^2)/(x + 3*y)", x=[0.5, 4], y=[0.5, 4])
    points = readings(svg_of(quotient, kind="alignment"), "xy", {"z": lambda x, y: (x**2 + 2 * y**2) / (x + 3 * y)})
    assert (quotient.check(kind="alignment").method, off_ruler(*points.values()).max() < 0.05) == ("separable", True)


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore:a careful reader")  # where the lines of the net run together
def test_two_variables_that_do_not_separate_fix_a_point_in_a_net_between_two_scales(svg_of):
    sun = chart("sin(h) = sin(p)*sin(d) + cos(p)*cos(d)*cos(t)", p=[0.2, 1.4], d=[-0.8, 0.8], t=[0, 1.5], h=[0, 1.5])
    svg = svg_of(sun, example=False)
    latitudes, declinations = ({v: svg.line(f"line-{name}-{v:g}") for v in svg.valued(f"line-{name}")} for name in "pd")
    misses = []
    for (p, one), (d, other), t in product(latitudes.items(), declinations.items(), (0.3, 0.8)):
        h = np.arcsin(np.sin(p) * np.sin(d) + np.cos(p) * np.cos(d) * np.cos(t))
        crossing = shapely.get_coordinates(one & other)
        if len(crossing) == 1 and 0 < h < 1.5:
            misses.append(off_ruler(svg.scale("t").point(t), svg.scale("h").point(h), crossing[0]))
    assert (len(misses) > 200, np.quantile(misses, 0.98) < 0.05) == (True, True)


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
    assert (len(stems), max(stems) - min(stems) > 130) == (4, True)
    for C in (-35, 15, 65, 115):
        assert svg.points(f"tick-C-{C}")[0] == pytest.approx(svg.points(f"tick-F-{1.8 * C + 32:g}")[0], abs=0.01)
    assert "= 98.6" in svg.texts
