import inspect
import shlex

import numpy as np
import pytest

from abaque import ChartError
from abaque.cli.arguments import open_chart
from support.other_fields import FORMULAS

REFUSED = {
    ("image", "alignment"): "keep the range of v on one side of 0",
}


def opened(line):
    formula, *arguments = shlex.split(line)
    return open_chart(formula, arguments, [], [], solving=False)[0]


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_is_understood_as_its_user_means_it(name):
    line, formula = FORMULAS[name]
    chart, inputs = opened(line), list(inspect.signature(formula).parameters)
    ranges = chart._spec.relation.ranges
    case = {
        key: np.dot(ranges[key], (1 - share, share))
        for key, share in zip(inputs, np.linspace(0.7, 0.3, len(inputs)), strict=True)
    }
    found = chart.solve(**case)
    assert formula(**case) in [pytest.approx(found[key], rel=1e-9, abs=0) for key in found if key not in inputs]


@pytest.mark.sweep
@pytest.mark.parametrize("kind", ["grid", "alignment"])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_gives_a_true_and_clean_chart_or_a_helpful_refusal(name, kind):
    chart = opened(FORMULAS[name][0])
    if (name, kind) in REFUSED:
        with pytest.raises(ChartError, match=REFUSED[name, kind]):
            chart.check(kind=kind)
        return
    report = chart.check(kind=kind)
    assert report.faults == ()
    assert report.error_mm < 0.05
    assert np.isfinite(list(report.reading_percent.values())).all()
    assert not [warning for warning in report.warnings if "no room" in warning]


def test_the_advice_of_a_refusal_works():
    assert opened(FORMULAS["image"][0]).range(v=(20, 500)).check(kind="alignment").faults == ()


@pytest.mark.parametrize("name", ["image", "dome"])
def test_no_nan_reaches_a_file(svg_of, name):
    svg = svg_of(opened(FORMULAS[name][0]), kind="grid", paper="A5")
    paths = [path.get("d", "") for path in svg.root.iter() if path.tag.endswith("path")]
    assert not [text for text in [*paths, *svg.texts, *svg.groups] if "nan" in text.lower() or "inf" in text.lower()]


@pytest.mark.parametrize(
    ("line", "kind", "method"),
    [
        ('"k = 1e10*exp(-Ea/(8.314*T))" Ea=20000..120000 T=250..600K', "alignment", "logarithmic"),  # 22 decades
        ('"z = x*y" x=-100..-1 y=1..50', "grid", "logarithmic"),
        ('"q/(1 - q) = L*p/(1 - p)" p=0.01..0.99 L=0.01..100', "alignment", "separable"),  # q must stop short of 1
        ('"L = 10*log10(10^(a/10) + 10^(b/10))" a=40..100 b=40..100', "grid", "curves"),  # straight would be unreadable
        ('"z = exp(-(x^2 + y^2))" x=-5..5 y=-5..5', "grid", "curves"),
        ('"z = exp(-(x^2 + y^2))" x=-5..5 y=-5..5', "alignment", "logarithmic"),
        ('"y = 1/x" x=-5..5', "alignment", "separable"),
    ],
)
@pytest.mark.sample(2)
def test_awkward_ranges_are_drawn(line, kind, method):
    report = opened(line).check(kind=kind, paper="A5")
    assert report.faults == ()
    assert report.method == method


def test_a_scale_is_never_drawn_through_a_pole():
    with pytest.raises(ChartError, match="found no nomogram"):
        opened('"y = r*tan(x)" x=0..120deg r=1..5').figure(kind="alignment", orientation="portrait")
