"""The finished SVG against formulas written out in the tests."""

from itertools import product

import numpy as np
import pytest
import shapely

import abaque
from abaque.files.disk import read_toml
from abaque.spec.catalogue import locate_chart
from support.papers import (
    annuity,
    bazin_velocity,
    colebrook_flow,
    colebrook_velocity,
    eternit_diameter,
    eternit_velocity,
    flamant_flow,
    flamant_velocity,
    hazen_velocity,
    kutter_velocity,
    levy_velocity,
    pellis_flow,
)
from support.svg_reader import line_errors, off_ruler

GRIDS = {
    "pellis-1875": ("D", "J", {"Q": pellis_flow}),
    "decombaz-1915": ("D", "J", {"Q": flamant_flow, "U": flamant_velocity}),
    "eternit-1938": ("Q", "J", {"D": eternit_diameter, "U": eternit_velocity}),
}


@pytest.mark.parametrize("name", GRIDS)
@pytest.mark.parametrize("options", [{}, {"paper": "A3"}, {"size": "120x90mm"}], ids=str)
@pytest.mark.sample(2)
def test_every_line_lies_within_a_twentieth_of_a_millimetre(svg_of, name, options):
    svg, (x, y, families) = svg_of(name, **options), GRIDS[name]
    for family, formula in families.items():
        errors = line_errors(svg, family, x, y, formula)
        assert len(errors) >= 13
        assert max(errors.values()) < 0.05


def test_the_reader_would_notice_a_formula_that_is_one_per_cent_off(svg_of):
    errors = line_errors(svg_of("pellis-1875"), "Q", "D", "J", lambda d, g: 1.01 * pellis_flow(d, g))
    assert min(errors.values()) > 0.05


@pytest.mark.parametrize(
    ("x", "y", "family", "formula"),
    [
        ("U", "R", "P", lambda U, R: U**2 / R),
        ("P", "U", "R", lambda P, U: U**2 / P),
        ("R", "P", "U", lambda R, P: np.sqrt(R * P)),
    ],
)
def test_any_two_variables_can_be_the_axes(svg_of, x, y, family, formula):
    variables = {"U": {"range": [1, 400]}, "R": {"range": [1, 1000]}}
    svg = svg_of({"equations": ["P = U^2 / R"], "variables": variables, "chart": {"x": x, "y": y}})
    assert max(line_errors(svg, family, x, y, formula).values()) < 0.05


def test_a_new_constant_and_range_move_the_lines(svg_of):
    svg = svg_of(abaque.load("decombaz-1915").set(alpha=0.000185).range(D="5..50"))
    assert svg.scale("D").low == 5
    assert svg.scale("D").high == 50
    assert max(line_errors(svg, "Q", "D", "J", lambda D, J: flamant_flow(D, J, 0.000185)).values()) < 0.05


def test_pellis_axis_holds_beta_and_his_ladder_converts(svg_of):
    svg = svg_of("pellis-1875")
    d = svg.scale("D")
    level = np.log(pellis_flow(d.values, 1))
    assert d.arc == pytest.approx(d.length * (level - level[0]) / np.ptp(level), abs=0.01)
    flow = svg.scale("Q", "ladder1")
    for stem, per_unit in (("scale2", 6.48), ("scale3", 86.4)):
        other = svg.scale("Q", stem)
        assert other.feet[:, 1] == pytest.approx(flow.point(other.values * per_unit)[:, 1], abs=0.01)


def test_decombaz_has_inches_and_shifted_scales_that_say_where_they_hold(svg_of):
    svg = svg_of("decombaz-1915")
    for stem, factor in (("scale2", 2.54), ("scale3", 1 / 0.9552), ("scale4", 1 / 0.8868)):
        other = svg.scale("D", stem)
        assert other.feet[:, 0] == pytest.approx(svg.scale("D").point(other.values * factor)[:, 0], abs=0.01)
    assert " ".join(svg.texts).count("holds for Q and J , not for U") == 2


def test_a_shifted_head_loss_scale_holds_for_all(svg_of):
    file = read_toml(locate_chart("decombaz-1915"))
    file["constants"]["alpha"]["shifts"] = "J"
    svg = svg_of(file)
    other = svg.scale("J", "scale3")
    assert other.feet[:, 1] == pytest.approx(svg.scale("J").point(other.values * 230 / 185)[:, 1], abs=0.01)
    assert " ".join(svg.texts).count("holds for Q , D and U") == 2


def test_eternit_has_its_sizes_its_points_and_its_shaded_region(svg_of):
    svg = svg_of("eternit-1938")
    assert {60, 80, 100, 150, 200} <= svg.valued("line-D").keys()
    assert 90 not in svg.valued("line-D")
    assert {"A", "B", "C"} <= set(svg.texts)
    corners = svg.points("invalid-1")
    velocities = eternit_velocity(svg.scale("Q").value(corners[:, 0], 0), svg.scale("J").value(corners[:, 1], 1))
    assert velocities.min() == pytest.approx(eternit_velocity(0.5, 0.2))
    assert np.sort(velocities)[-2:] == pytest.approx(0.5, rel=0.001)


def test_a_mark_runs_from_its_givens_to_the_point(svg_of):
    svg = svg_of(abaque.load("decombaz-1915").mark(Q=35, J=4))
    point = svg.scale("D").point(23.33)[0], svg.scale("J").point(4)[1]
    assert svg.points("mark1-J") == pytest.approx(np.array([svg.scale("J").point(4), point]), abs=0.02)
    assert {"= 23.3 cm", "= 0.819 m/s"} <= set(svg.texts)


@pytest.mark.parametrize(
    ("name", "x", "families"),
    [
        ("kutter", "R", {"U": kutter_velocity}),
        ("bazin", "R", {"U": bazin_velocity}),
        ("levy", "D", {"U": levy_velocity, "Q": lambda D, J: 250 * np.pi * D**2 * levy_velocity(D, J)}),
        ("colebrook", "D", {"U": colebrook_velocity, "Q": colebrook_flow}),
    ],
)
@pytest.mark.sample(2)
def test_curved_families_are_as_exact_as_straight_ones(svg_of, name, x, families):
    svg = svg_of(name, paper="A3")
    for family, formula in families.items():
        assert max(line_errors(svg, family, x, "J", formula).values()) < 0.05


def test_the_concrete_chart_passes_through_the_entries_of_hubies_table(svg_of):
    svg = svg_of("hazen-williams-concrete")
    for D, U, C in [(0.5, 1, 124), (1, 0.5, 135), (2, 1, 130), (2, 1.5, 126), (3, 2, 127)]:
        J = 1000 * (U / (0.85 * C * (D / 4) ** 0.63)) ** (1 / 0.54)
        x, y = svg.points(f"line-U-{U}").T
        at = np.interp(svg.scale("D").point(D)[0], *np.array(sorted(zip(x, y, strict=True))).T)
        assert at == pytest.approx(svg.scale("J").point(J)[1], abs=0.05)


def test_the_curves_of_a_part_full_conduit_follow_the_circle(svg_of):
    svg = svg_of("part-full")
    theta = np.linspace(1e-4, 2 * np.pi, 5000)
    h = (1 - np.cos(theta / 2)) / 2
    area, radius = (theta - np.sin(theta)) / (2 * np.pi), 1 - np.sin(theta) / theta
    for name, values in {"A": area, "R": radius, "U": radius ** (2 / 3), "Q": area * radius ** (2 / 3)}.items():
        true = shapely.LineString(np.stack([svg.scale("A").point(values)[:, 0], svg.scale("h").point(h)[:, 1]], axis=1))
        drawn = svg.points(f"curve-{name}")
        assert shapely.distance(shapely.points(drawn), true).max() < 0.05
        # From the frame to the frame. Flow starts so slowly that its curve meets the side just above the corner.
        assert (drawn[:, 0].min(), drawn[:, 1].max()) == pytest.approx(svg.scale("h").point(1), abs=0.05)


def test_both_roots_of_the_quadratic_have_straight_lines(svg_of):
    svg = svg_of("quadratic")
    lines = svg.valued("line-z")
    assert {-3, 2} <= lines.keys()
    for z, points in lines.items():
        p = svg.scale("p").value(points[:, 0], 0)
        assert points[:, 1] == pytest.approx(svg.scale("q").point(-z * z - p * z)[:, 1], abs=0.05)


def height_on(svg, id, x):
    return np.interp(x, *svg.points(id)[np.argsort(svg.points(id)[:, 0])].T, left=np.nan, right=np.nan)


def test_four_variables_are_read_across_two_panels(svg_of):
    svg, read = svg_of("hazen-williams", kind="grid"), 0
    radius, velocity = svg.scale("R"), svg.scale("U")
    for R, J, C in product((0.1, 0.3, 1), svg.valued("line-J"), svg.valued("line-C")):
        U = hazen_velocity(R, J, C)
        left = height_on(svg, f"line-J-{J:g}", radius.point(R)[0])
        right = height_on(svg, f"line-C-{C:g}", velocity.point(U)[0])
        if velocity.holds(U) and np.isfinite(left - right):
            read += 1
            assert abs(left - right) < 0.05
    assert read > 100


def test_a_small_grid_leads_to_scales_whose_order_is_fixed(svg_of):
    svg = svg_of(read_toml(locate_chart("loan")) | {"chart": {"order": ["M", "A"]}})
    x = svg.points("pivot-1")[0, 0]
    for r, n, amount in [(5, 20, 1000), (2, 5, 300_000), (3, 30, 50_000), (9, 10, 8000)]:
        pivot = np.array([x, height_on(svg, f"line-n-{n}", svg.scale("r").point(r)[0])])
        assert off_ruler(pivot, svg.scale("A").point(amount), svg.scale("M").point(amount * annuity(r, n))) < 0.05


def test_where_nothing_separates_there_is_a_panel_for_each_value_and_for_a_mark(svg_of):
    variables = {"a": {"range": [1, 4]}, "b": {"range": [1, 4]}, "g": {"range": [30, 150], "unit": "deg"}}

    def c(a, b, g):  # with no text, no input can be set twice
        return np.sqrt(a**2 + b**2 - 2 * a * b * np.cos(np.radians(g)))

    chart = abaque.load({"equations": [c], "variables": variables})
    svg = svg_of(chart.mark(a=3, b=2, g=90), kind="grid")
    assert {"= 30°", "= 90°", "= 150°", "= 3.61"} <= set(svg.texts)  # the ends of the range, and the mark
    a, first = svg.scale("a"), svg.points("line-c-2")  # the first panel shares its x axis with the one below it
    x, y = a.value(first[:, 0], 0), svg.scale("b").value(first[:, 1], 1)
    assert np.sqrt(x**2 + y**2 - 2 * x * y * np.cos(np.radians(30))) == pytest.approx(2, abs=0.002)
