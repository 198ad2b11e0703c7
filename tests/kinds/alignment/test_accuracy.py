"""A ruler laid across the ticks of the finished SVG, against formulas written out in the tests."""

import re

import numpy as np
import pytest

import abaque
from abaque import ChartError
from support import papers
from support.directions_reader import PIVOTS, moves
from support.stage_reader import Box, miss_in_box
from support.svg_reader import off_ruler, on_pivot, readings


def chart(equation, **ranges):
    return abaque.load({"equations": [equation], "variables": {name: {"range": ends} for name, ends in ranges.items()}})


def worst_miss(svg, inputs, results):
    """Of each result from the ruler through the two inputs."""
    points = readings(svg, inputs, results)
    first, second = (points[name] for name in inputs)
    usable = np.linalg.norm(second - first, axis=1) > 15
    return max(off_ruler(first, second, points[name])[usable].max() for name in results)


KUTTER = "U = (23 + 1.55/J + 1/0.013) / (1 + (23 + 1.55/J) * 0.013 / sqrt(R)) * sqrt(R * J / 1000)"
COLEBROOK = abaque.load(
    {
        "equations": [
            "J/1000 = f * U^2 / (2*9.81*D/1000)",
            "1/sqrt(f) = -2*log10(0.1/(3.7*D) + 2.51*1.31e-3/(U*D*sqrt(f)))",
            "Q = pi/4000 * D^2 * U",
        ],
        "variables": {
            "D": {"range": [50, 1000]},
            "J": {"range": [0.1, 100]},
            "f": {"draw": False},
            "U": {"draw": False},
        },
    }
)
ONE_RULER = {
    "pellis": ("pellis-1875", "DJ", {"Q": papers.pellis_flow}, "logarithmic"),
    "decombaz": ("decombaz-1915", "DJ", {"Q": papers.flamant_flow, "U": papers.flamant_velocity}, "logarithmic"),
    "eternit": ("eternit-1938", "QJ", {"D": papers.eternit_diameter, "U": papers.eternit_velocity}, "logarithmic"),
    "bazin": ("bazin", "RJ", {"U": papers.bazin_velocity}, "logarithmic"),
    "ohm": ("ohm", "IR", {"U": lambda I, R: R * I, "P": lambda I, R: R * I**2}, "logarithmic"),
    "lens": ("lens", "uv", {"f": lambda u, v: u * v / (u + v)}, "separable"),
    "lens, disguised": (
        chart("f*u + f*v - u*v = 0", u=[10, 200], v=[10, 200]),
        "uv",
        {"f": lambda u, v: u * v / (u + v)},
        "separable",
    ),
    "hypotenuse": (chart("c^2 = a^2 + b^2", a=[1, 10], b=[1, 10]), "ab", {"c": np.hypot}, "separable"),
    "velocities": (
        chart("w = (u + v) / (1 + u*v)", u=[0, 0.9], v=[0, 0.9]),
        "uv",
        {"w": lambda u, v: (u + v) / (1 + u * v)},
        "separable",
    ),
    "from zero": (chart("P = U * I", U=[0, 250], I=[0, 16]), "UI", {"P": np.multiply}, "logarithmic"),
    "one root": (
        chart("z^2 + p*z + q = 0", p=[-10, 10], q=[-10, 0], z=[0, 11]),
        "pq",
        {"z": lambda p, q: np.sqrt(p * p / 4 - q) - p / 2},
        "separable",
    ),
    "colebrook": (COLEBROOK, "DJ", {"Q": papers.colebrook_flow}, "fitted"),
    "colebrook, four scales": (
        "colebrook",
        "DJ",
        {"Q": papers.colebrook_flow, "U": papers.colebrook_velocity},
        "fitted",
    ),
    "kutter": (chart(KUTTER, R=[0.1, 3], J=[0.05, 10]), "RJ", {"U": papers.kutter_velocity}, "fitted"),
    "annuity": (
        chart("a = r/1200 / (1 - (1 + r/1200)^(-12*n))", r=[1, 12], n=[5, 30]),
        "rn",
        {"a": papers.annuity},
        "fitted",
    ),
}


@pytest.mark.parametrize("name", ONE_RULER)
@pytest.mark.sample(3)
def test_one_ruler_reads_true_on_long_scales(svg_of, name):
    source, inputs, results, method = ONE_RULER[name]
    drawn = abaque.load(source) if isinstance(source, str) else source
    svg = svg_of(drawn, kind="alignment")
    miss = worst_miss(svg, inputs, results)
    assert miss < 0.05
    assert min(svg.scale(variable).length for variable in [*inputs, *results]) >= 120
    printed = re.search(r"off by up to ([\d.]+) mm", " ".join(svg.texts))
    if method == "fitted":
        assert miss - 0.003 <= float(printed[1]) <= 0.05  # the reader's own interpolation is worth 0.003 mm
    assert drawn.check(kind="alignment").method == method


def test_the_ruler_would_notice_a_formula_that_is_half_a_per_cent_off(svg_of):
    svg = svg_of("pellis-1875", kind="alignment")
    assert worst_miss(svg, "DJ", {"Q": lambda d, g: 1.005 * papers.pellis_flow(d, g)}) > 0.05


def miss_through_pivots(svg, points, pivots=PIVOTS):
    """Follows the key."""
    *steps, last = moves(svg)
    for *known, pivot in steps:
        points[pivot] = on_pivot(svg, pivots.index(pivot) + 1, points[known[0]], points[known[1]])
    return off_ruler(*(points[name] for name in last)).max()


def test_hubies_double_alignment_reads_true_through_its_pivot(svg_of):
    svg = svg_of("hazen-williams")
    points = readings(svg, "RJC", {"U": papers.hazen_velocity})
    assert miss_through_pivots(svg, points | {"r": points["R"]}) < 0.05
    assert min(svg.scale(name).length for name in "RJCU") >= 120
    diameter = svg.scale("D")
    assert diameter.feet == pytest.approx(svg.scale("R").point(diameter.values / 4), abs=0.01)
    assert svg.valued("named-C")[100][0] == pytest.approx(svg.scale("C").point(100), abs=0.01)
    assert "cast iron" in svg.texts


def test_pivots_are_not_named_like_a_current(svg_of):
    variables = {name: {"range": [1, 100]} for name in "IaLR"}
    svg = svg_of({"equations": ["U = I * R * L / a"], "variables": variables}, kind="alignment")
    points = readings(svg, "IaLR", {"U": lambda I, a, L, R: I * R * L / a})
    assert sorted(name for move in moves(svg) for name in move) == sorted("IaLRUbbcc")
    assert miss_through_pivots(svg, points, pivots=("b", "c")) < 0.05


@pytest.mark.parametrize(
    ("equation", "ranges"),
    [
        ("y = 79000 * d^4 / (8 * D^3 * n)", {"d": [1, 8], "D": [10, 60], "n": [3, 20]}),
        ("y = 0.0987 * E * I / (K * L)^2", {"E": [10, 210], "I": [100, 10000], "K": [0.5, 2], "L": [2, 10]}),
    ],
)
def test_each_move_of_the_key_starts_from_two_known_points(svg_of, equation, ranges):
    svg = svg_of(chart(equation, **ranges), kind="alignment")
    known = set(ranges)
    for first, second, found in moves(svg):
        assert {first, second} <= known
        assert found not in known
        known.add(found)
    last_ruler = svg.points(f"example1-move{len(ranges) - 1}")
    answer = float(re.search(r"givesy=(\d+(?:\.\d+)?)\.", re.sub(r"\s", "", "".join(svg.texts)))[1])
    assert found == "y"
    assert off_ruler(last_ruler[0], last_ruler[-1], svg.scale("y").point(answer)) < 0.1


def miss_in_two_stages(svg, factor, exponents):
    """Of a power law whose first box holds the factor, and whose second multiplies s1 by the other powers."""
    first, second = Box(svg, 1), Box(svg, 2)
    assert sorted([*first.stems, *second.stems]) == sorted([*exponents, "s1", "s1", "y"])

    def powers(**case):
        return np.prod([value ** exponents.get(name, 1) for name, value in case.items()], axis=0)

    return max(
        miss_in_box(first, "s1", sorted(first.stems.keys() - {"s1"}), lambda **case: factor * powers(**case)),
        miss_in_box(second, "y", sorted(second.stems.keys() - {"y"}), powers),
    )


@pytest.mark.filterwarnings("ignore:a careful reader")
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(4, 21))])
def test_random_power_laws_read_true_with_no_label_touching_another(svg_of, seed):
    random = np.random.default_rng(seed)
    names = "abcdefg"[: (2, 2, 3, 3, 4, 2, 5 + seed % 3)[seed % 7]]
    exponents = random.choice([-2, -1.25, -1, -0.5, 0.4, 0.63, 1, 1.75, 2.5], len(names))
    lows = 10.0 ** random.integers(-3, 3, len(names)) * random.choice([1, 2, 5], len(names))
    ranges = {
        name: [low, low * random.choice([4, 10, 50, 100])] for name, low in zip(names, lows.tolist(), strict=True)
    }
    options = [{"paper": "A4"}, {"paper": "A3"}, {"paper": "letter"}, {"paper": "A5"}][
        random.integers(4 if len(names) < 5 else 3)
    ]
    law = chart(
        "y = 3 * " + " * ".join(f"{n}^{e}" for n, e in zip(names, exponents, strict=True)),
        **{n: list(map(float, r)) for n, r in ranges.items()},
    )

    def formula(*values):
        return 3 * np.prod([value**exponent for value, exponent in zip(values, exponents, strict=True)], axis=0)

    svg = svg_of(law, kind="alignment", **options)
    if len(names) == 2:
        assert worst_miss(svg, names, {"y": formula}) < 0.05
    elif "stage-1" in svg.groups:
        assert miss_in_two_stages(svg, 3, dict(zip(names, exponents, strict=True))) < 0.05
    else:
        assert miss_through_pivots(svg, readings(svg, names, {"y": formula})) < 0.05
    assert law.check(kind="alignment", **options).faults == ()


def test_two_variables_share_one_stem(svg_of):
    svg = svg_of(chart("F = 1.8 * C + 32", C=[-40, 120]), size="50x200mm")
    celsius, fahrenheit = svg.scale("C"), svg.scale("F")
    assert fahrenheit.feet == pytest.approx(celsius.point((fahrenheit.values - 32) / 1.8), abs=0.01)
    (foot, tip), (other_foot, other_tip) = svg.points("tick-C-100"), svg.points("tick-F-200")
    assert (tip - foot)[0] * (other_tip - other_foot)[0] < 0


def test_a_scale_that_turns_back_runs_up_one_side_and_down_the_other(svg_of):
    file = {
        "equations": ["R = v^2 * sin(2*t) / 9.81"],
        "variables": {"v": {"range": [5, 50]}, "t": {"range": [5, 85], "unit": "deg"}},
    }
    svg = svg_of(file, kind="alignment")
    (foot, tip), (other_foot, other_tip) = svg.points("tick-t-30"), svg.points("tick-t-60")
    assert foot == pytest.approx(other_foot, abs=0.001)
    assert (tip - foot)[0] * (other_tip - other_foot)[0] < 0
    assert off_ruler(svg.scale("v").point(20), foot, svg.scale("R").point(400 * np.sin(np.pi / 3) / 9.81)) < 0.05


def test_a_mark_is_a_ruler_line_through_the_pivot(svg_of):
    svg = svg_of(abaque.load("hazen-williams").mark(D=2, J=0.4, C=90))
    values = {"r": ("R", 0.5), "J": ("J", 0.4), "C": ("C", 90), "U": ("U", papers.hazen_velocity(0.5, 0.4, 90))}
    for number, move in enumerate(moves(svg), 1):
        ruler = svg.points(f"mark1-move{number}")
        for name, value in (values[symbol] for symbol in move if symbol in values):
            assert off_ruler(ruler[0], ruler[-1], svg.scale(name).point(value)) < 0.05
    assert "U=0.723m/s" in "".join("".join(filter(None, svg.texts)).split())


@pytest.mark.parametrize("order", ["xyz", "zxy", "yzx"])
def test_a_file_may_fix_the_order(svg_of, order):
    variables = {"x": {"range": [1, 10]}, "y": {"range": [1, 10]}}
    svg = svg_of(
        {"equations": ["z = x * y"], "variables": variables, "chart": {"kind": "alignment", "order": list(order)}}
    )
    assert "".join(sorted("xyz", key=lambda name: svg.scale(name).feet[0, 0])) == order
    assert worst_miss(svg, "xy", {"z": np.multiply}) < 0.05


def test_check_says_when_a_range_forces_a_short_scale():
    (warning,) = chart("z = x * y", x=[1, 1e6], y=[1, 1.1]).check(kind="alignment").warnings
    assert re.match(r"the scale of y is only \d+ mm long: its range is too narrow", warning)


@pytest.mark.sweep
def test_a_rough_nomogram_is_drawn_only_at_a_tolerance_that_the_user_gives(svg_of, tmp_path):
    rough = chart("z = x + y + 0.12 * sin(2*x) * sin(3*y)", x=[0, 3], y=[0, 3])
    assert rough.check().kind == "grid"
    assert rough.check().method == "curves"
    with pytest.raises(ChartError, match=r"off by up to [\d.]+ mm.*narrow [xy] to .*--tolerance") as refusal:
        rough.save(tmp_path / "rough.pdf", kind="alignment")
    assert not list(tmp_path.iterdir())
    assert rough.check(kind="alignment").faults
    reached = float(str(refusal.value).split()[-1])
    svg = svg_of(rough, kind="alignment", tolerance=reached)
    assert 0.2 < worst_miss(svg, "xy", {"z": lambda x, y: x + y + 0.12 * np.sin(2 * x) * np.sin(3 * y)}) <= reached
    assert f"off by up to {reached:g} mm" in " ".join(svg.texts)


@pytest.mark.sweep
def test_a_nomogram_that_cannot_be_is_refused_with_a_way_out():
    with pytest.raises(ChartError, match="keep the range of z on one side of 0"):
        abaque.load("quadratic").figure(kind="alignment")
