"""Slide rules and discs, cut from the finished SVG, put together, moved and read."""

import random
import re

import numpy as np
import pytest
import shapely
from pypdf import PdfReader
from scipy.interpolate import CubicSpline

import abaque
from support.directions_reader import numbered_steps, prose, tool_steps
from support.pdf_reader import words
from support.svg_reader import NS

pytestmark = pytest.mark.filterwarnings("ignore:a careful reader:abaque.ChartWarning")


class Tool:
    """Places are mm to the right on a slide rule, and mm clockwise along the base's edge on a disc."""

    def __init__(self, svg):
        self.svg, self.is_round = svg, "centre-0" in svg.groups
        cuts = (
            ["cut-disc-0", "cut-disc-1", "cut-disc-2"]
            if self.is_round
            else ["cut-sleeve", "cut-slide-1", "cut-slide-2"]
        )
        self.parts = [shapely.Polygon(svg.points(id)) for id in cuts if id in svg.groups]
        self.radius = np.ptp(svg.points("cut-disc-1")[:, 0]) / 2 if self.is_round else None
        self.steps = tool_steps(svg)
        # The tool itself must bear them too, as the sheet's key is cut away.
        instructions = prose(svg.texts).partition("Reading.")[0]
        assert all(sentence in instructions for sentence in numbered_steps(svg))

    def feet(self, name, again):
        if not name:
            return np.ones(1), self.svg.points("arrow")[:1]
        scale = self.svg.scale(name, "again-tick" if again else "tick")
        return scale.values, scale.feet

    def place(self, name, value, again=False):
        """The part, the place on it, and how far that is from the sleeve's fold or the centre once it is assembled."""
        values, feet = self.feet(name, again)
        stem = f"{'again-' * again}tick-{name}-{np.format_float_positional(values[0], trim='-')}" if name else "arrow"
        start, end = self.svg.points(stem)[:2]
        part = min(range(len(self.parts)), key=lambda k: self.parts[k].distance(shapely.Point((start + end) / 2)))
        if self.is_round:
            arms = feet - self.svg.points(f"centre-{part}").mean(axis=0)
            places, edge = self.radius * np.unwrap(np.arctan2(*arms.T)), np.hypot(*arms.T)
        else:
            top = self.svg.points("fold-1")[0, 1] - self.play / 2 if part == 0 else self.parts[1].bounds[3]
            places, edge = feet[:, 0], top - feet[:, 1]
        assert np.ptp(edge) < 0.01
        return part, CubicSpline(np.log(values), places)(np.log(value)) if name else places[0], edge[0]

    @property
    def play(self):
        slides = shapely.union_all(self.parts[1:]).bounds
        return self.svg.points("fold-1")[0, 1] - self.svg.points("fold-2")[0, 1] - (slides[3] - slides[1])

    def worst_miss(self, case, symbols):
        shifts, seen, worst = {0: 0}, set(), 0
        for names in ([symbols.get(word, word) for word in step] for step in self.steps):
            (moved, place, edge), (held, target, other_edge) = (
                self.place(n, case.get(n), bool(n) and n in seen) for n in names
            )
            seen |= set(names)
            assert edge == pytest.approx(other_edge, abs=0.01)  # the two scales meet
            there = target + shifts[held]
            if not self.is_round:
                left, _, right, _ = self.window.bounds
                assert left < np.min(there) <= np.max(there) < right
            if moved in shifts:
                miss = there - place
                lap = 2 * np.pi * self.radius if self.is_round else np.inf
                worst = max(worst, np.minimum(np.abs(miss) % lap, lap - np.abs(miss) % lap).max())
            else:
                shifts[moved] = there - place
                assert self.is_round or np.abs(shifts[moved]).max() < 0.65 * np.ptp(self.svg.points("fold-1")[:, 0])
        return worst

    @property
    def window(self):
        return shapely.Polygon(self.svg.points("window-1"))


def true_cases(svg, inputs, results):
    chance = np.random.default_rng(2)
    scales = {name: svg.scale(name) for name in (*inputs, *results)}
    case = {
        name: chance.choice([*scales[name].values, *[scales[name].low, scales[name].high] * 20], 300) for name in inputs
    }
    case |= {name: formula(**case) for name, formula in results.items()}
    inside = np.all([scales[name].holds(values) for name, values in case.items()], axis=0)
    assert inside.mean() > 0.8
    return {name: values[inside] for name, values in case.items()}


BUNDLED = {
    "hazen-williams": ("RJC", {"U": lambda R, J, C: 0.85 * C * R**0.63 * (J / 1000) ** 0.54}),
    "ohm": ("IR", {"U": lambda I, R: R * I, "P": lambda I, R: R * I**2}),
}


@pytest.mark.parametrize("kind", ["slide", "disc"])
@pytest.mark.parametrize("paper", ["A4", "letter"])
@pytest.mark.parametrize("name", BUNDLED)
@pytest.mark.sample(2)
def test_a_bundled_formula_reads_true_on_the_assembled_tool(svg_of, name, paper, kind):
    svg = svg_of(name, kind=kind, paper=paper)
    tool = Tool(svg)
    assert len(tool.steps) == 2 + (name == "ohm")
    assert tool.worst_miss(true_cases(svg, *BUNDLED[name]), {"r": "R"}) < 0.05
    assert abaque.load(name).check(kind=kind, paper=paper).faults == ()


@pytest.mark.parametrize("kind", ["slide", "disc"])
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(4, 24))])
@pytest.mark.sample(2)
def test_a_generated_power_law_reads_true(svg_of, seed, kind):
    chance = random.Random(seed)
    powers = {name: chance.choice([-2, -1, -0.5, 0.5, 0.63, 1, 1, 2]) for name in "abcde"[: 2 + seed % 4]}
    ranges = {name: chance.choice(["1..10", "2..40", "0.1..5", "50..300", "0.02..0.1"]) for name in powers}
    chart = abaque.load("y = 3.7 * " + " * ".join(f"{name}^{power}" for name, power in powers.items()), **ranges)
    svg = svg_of(chart, kind=kind)
    tool = Tool(svg)
    case = true_cases(
        svg, powers, {"y": lambda **inputs: 3.7 * np.prod([inputs[n] ** p for n, p in powers.items()], axis=0)}
    )
    assert len(tool.parts) == 1 + len(powers) // 2
    assert len(tool.steps) == len(tool.parts)
    assert tool.worst_miss(case, {}) < 0.05
    assert chart.check(kind=kind).faults == ()
    assert not any(a.overlaps(b) for a in tool.parts for b in tool.parts)


@pytest.mark.parametrize("name", BUNDLED)
def test_the_slide_passes_its_sleeve_and_each_window_shows_its_scale(svg_of, name):
    svg = svg_of(name, kind="slide")
    tool, (left, _), (right, _) = Tool(svg), *svg.points("fold-1")
    assert 0.3 < tool.play < 0.8
    assert tool.parts[1].bounds[0] < left - 4
    assert tool.parts[1].bounds[2] > right + 4
    lift = svg.points("fold-1")[0, 1] - tool.play / 2 - tool.parts[1].bounds[3]
    windows = shapely.MultiPolygon([shapely.Polygon(svg.points(id)) for id in svg.groups if id.startswith("window-")])
    ticks = [svg.points(id) for id in svg.groups if re.match("(again-)?(tick|named)-", id)]
    for tick in ticks:
        on_slide = tool.parts[1].contains(shapely.Point(tick[0]))
        assert (
            windows.buffer(0.01 if on_slide else -0.01).contains(
                shapely.LineString(tick + np.array([0, lift * on_slide]))
            )
            == on_slide
        )
    straps = [svg.points(id)[0, 0] for id in svg.groups if id.startswith("strap-")]
    gap = np.ptp(svg.points("cut-sleeve")[:, 1]) - 4 * (
        svg.points("cut-sleeve")[:, 1].max() - svg.points("fold-1")[0, 1]
    )
    assert np.diff([tool.window.bounds[0], *straps]).min() > gap + 10  # a strap reaches well onto both flaps


def test_cut_fold_and_print_are_separate_groups(svg_of):
    svg = svg_of("hazen-williams", kind="slide")
    inside = {name: {group.get("id") for group in svg.groups[name].iter(f"{NS}g")} for name in ("cut", "fold", "print")}
    assert {"cut-sleeve", "window-1", "cut-slide-1"} <= inside["cut"]
    assert inside["fold"] == {"fold", "fold-1", "fold-2"}
    assert {"tick-U-1", "tick-D-1", "named-C-100", "ruler-100mm"} <= inside["print"]
    assert len(list(svg.groups["print"].iter(f"{NS}text"))) == len(svg.texts)


@pytest.mark.parametrize("kind", ["slide", "disc"])
def test_units_choices_and_bands_come_along(svg_of, kind):
    variables = {
        "m": {"unit": "kg", "range": [10, 100], "also": ["lb"]},
        "k": {"choices": {"wood": 1, "steel": 4}},
        "y": {"bands": [{"to": 50, "name": "light"}, {"from": 50, "name": "heavy"}]},
    }
    chart = abaque.load({"equations": "y = k * m", "variables": variables, "takes": "typed"})
    svg = svg_of(chart, kind=kind)
    assert {"scale2-m-100", "tick-k-steel", "band-y-2"} <= svg.groups.keys()
    assert {"wood", "steel", "light", "heavy"} <= set(svg.texts)
    assert chart.check(kind=kind).faults == ()


@pytest.mark.parametrize("kind", ["slide", "disc"])
@pytest.mark.parametrize("options", [{}, {"size": "150x120mm"}])
def test_a_mark_shows_the_tool_set(svg_of, kind, options):
    chart = abaque.load("y = a * b / c", a="1..10", b="1..10", c="1..10").mark(a=3, b=8, c=2)
    svg = svg_of(chart, kind=kind, **options)
    feet = [svg.scale(name).point(value) for name, value in {"a": 3, "b": 8, "c": 2, "y": 12}.items()]
    distances = np.linalg.norm(np.array(feet)[:, None] - feet, axis=-1)
    assert (distances < 0.05).sum(axis=1).tolist() == [2] * 4
    assert "cut" not in svg.groups
    assert any("12.0" in text for text in svg.texts)
    assert chart.check(kind=kind, **options).faults == ()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (["y = a*b + a/b", "a=1..9", "b=1..9"], "no sum or product"),
        (["y = a*b", "a=0..9", "b=1..9"], "clear of 0"),
        (["y = 2*a", "a=1..9"], "three to six variables, not 2"),
        (["y = a*b; z = a + b", "a=1..9", "b=1..9"], "one setting cannot give y and z"),
    ],
)
def test_a_formula_that_does_not_separate_is_refused_with_the_kinds_that_serve(run, line, cause):
    result = run("draw", *line, "--as", "disc", "-o", "a.pdf")
    assert result.status == 2
    assert cause in result.err
    assert "--as grid" in result.err


@pytest.mark.sweep
def test_a_lesson_goes_on_to_the_slide_rule_where_there_is_one(tmp_path):
    found = []
    for name in ("lalanne", "quadratic"):
        abaque.load(name).lesson(tmp_path / "a.pdf")
        found.append("Scales that slide" in " ".join(map(words, PdfReader(tmp_path / "a.pdf").pages)))
    assert found == [True, False]
