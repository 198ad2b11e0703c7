import json

import numpy as np
import pytest

import abaque
from support.svg_reader import Svg

SIPHON = {
    "levy": 1.000,
    "decombaz-1915": 1.019,
    "unwin": 1.064,
    "mougnie": 0.690,
    "geslain": 1.058,
    "bazin": 1.134,
    "kutter": 0.982,
    "scobey": 1.049,
    "hazen-williams": 1.044,
}


def test_hubies_siphon_table_is_reproduced_and_flamant_is_flagged(run):
    rows = json.loads(run("compare", *SIPHON, "D=2m", "J=0.4mm/m", "--json", "-o", "plot.svg").out)
    assert {row["chart"]: row["values"]["U"] for row in rows} == pytest.approx(SIPHON, rel=0.002)
    assert [row["chart"] for row in rows if not row["valid"]] == ["decombaz-1915"]
    assert rows[-1]["warnings"] == ["C = 130 is assumed"]
    assert {"1.13", "0.690", "outside its validity"} <= set(Svg("plot.svg").texts)


def test_the_table_converts_units_and_gives_the_spread(run):
    lines = run("compare", "decombaz-1915", "eternit-1938", "Q=6l/s", "J=7").out.splitlines()
    assert lines[0].split()[1:3] == ["D", "(cm)"]
    assert lines[2].split()[:2] == ["eternit-1938", "9.72"]
    assert abaque.compare(["mougnie", "bazin"], {"D": 2, "J": 0.4}).spread("U") == pytest.approx(
        100 * 0.444 / 0.912, rel=0.003
    )


def test_a_sweep_of_one_chart_is_pellis_trade_off_curve(run):
    (row,) = json.loads(
        run(
            "compare", "pellis-1875", "Q=425m3/day", "--over", "D", "--sizes", "8;100mm", "--json", "-o", "curve.svg"
        ).out
    )
    D, J = row["values"]["D"], row["values"]["J"]
    assert np.interp(np.log([2, 5, 10, 20, 50]), np.log(J[::-1]), D[::-1]) == pytest.approx(
        [13.63, 11.42, 10.00, 8.76, 7.35], rel=0.002
    )
    svg = Svg("curve.svg")
    x, y = svg.points("series-2").T
    assert np.interp(svg.scale("D").point(11.42)[0], x, y) == pytest.approx(svg.scale("J").point(5)[1], abs=0.1)
    assert "10 → 10.0" in svg.texts


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("levy decombaz-1915 D=2 J=0.4", "the charts show it in m and cm; give its unit"),
        ("levy unwin d=2m J=0.4", "did you mean 'D'"),
        ("levy unwin D=2m", "levy: too few knowns"),
        ("levy D=2m --over D", "cannot be given too"),
        ("levy Q=2 --over X", "unknown variable to sweep"),
        ("D=2", "at least one chart"),
    ],
)
def test_bad_comparisons_are_refused(run, line, complaint):
    result = run("compare", *line.split())
    assert result.status == 2
    assert complaint in result.err
