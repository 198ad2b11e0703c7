"""The simulated reader, and the check that nothing false can be read off a chart."""

import re

import numpy as np
import pytest

import abaque
from abaque.kinds.grid import kind
from support.charts import chart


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
