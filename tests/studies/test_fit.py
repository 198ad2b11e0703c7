import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import abaque
from support.svg_reader import Svg

RUNS = str(Path(__file__).parents[2] / "examples" / "synthetic-runs.csv")
LAW = "U = K * (D/4)^m * J^n"
TRUTH = {"K": 140, "m": 0.645, "n": 5 / 9}


def synthetic(seed, diameters=(0.06, 0.1, 0.15)):
    D, J = (a.ravel() for a in np.meshgrid(diameters, np.geomspace(0.004, 0.1, 8)))
    return {
        "D": D,
        "J": J,
        "U": 140 * (D / 4) ** 0.645 * J ** (5 / 9) * np.random.default_rng(seed).lognormal(0, 0.01, len(D)),
    }


def test_the_laboratorys_constants_are_recovered_within_their_intervals(run):
    result = json.loads(run("fit", RUNS, LAW, "--json").out)
    assert all(low < TRUTH[name] < high < 1.04 * low for name, (low, high) in result["intervals"].items())
    assert len(result["residuals"]) == 36
    assert result["rms"] == pytest.approx(0.5, rel=0.3)


def test_intervals_are_those_of_a_linear_regression_of_the_logarithms():
    runs = synthetic(0)
    line = stats.linregress(np.log(runs["J"]), np.log(runs["U"] / (runs["D"] / 4) ** 0.645))
    half = line.stderr * stats.t.ppf(0.975, len(runs["U"]) - 2)
    assert abaque.fit(runs, LAW, held={"m": 0.645}).intervals["n"] == pytest.approx(
        (line.slope - half, line.slope + half), rel=1e-6
    )


def test_a_law_that_is_no_power_law_is_fitted_too():
    t = np.linspace(0, 400, 30)
    assert abaque.fit(
        {"t": t, "T": -5 + 80 * np.exp(-t / 120)}, "T = a + b * exp(-t / tau)"
    ).constants == pytest.approx({"a": -5, "b": 80, "tau": 120})


def test_a_value_that_was_not_measured_comes_from_a_further_equation():
    runs = synthetic(1)
    flows = {"D [mm]": 1000 * runs["D"], "J": runs["J"], "Q (l/s)": 250 * np.pi * runs["D"] ** 2 * runs["U"]}
    assert abaque.fit(flows, f"{LAW}; Q = pi * D^2 / 4 * U").constants == pytest.approx(abaque.fit(runs, LAW).constants)


def test_one_diameter_cannot_separate_the_coefficient_from_its_exponent():
    with pytest.raises(abaque.ChartError, match="cannot separate K and m"):
        abaque.fit(synthetic(2, [0.1]), LAW)
    with pytest.warns(abaque.ChartWarning, match="hardly separate K and m"):
        abaque.fit(synthetic(2, [0.1, 0.101]), LAW)


def drift(path):
    """The correlation of the plotted coefficients with velocity, from the centres of the markers."""
    svg = Svg(path)
    markers = [svg.points(id) for id, group in svg.groups.items() if id.startswith("point-")]
    centres = np.array([(points.min(axis=0) + points.max(axis=0)) / 2 for points in markers])
    assert len(centres) == 36
    return np.corrcoef(centres.T)[0, 1]


def test_the_diagnostic_drifts_under_stricklers_exponents_and_lies_flat_under_the_fitted_ones(run):
    assert run("fit", RUNS, LAW, "--set", "m=2/3", "--set", "n=1/2", "-o", "strickler.svg").status == 0
    assert run("fit", RUNS, LAW, "-o", "fitted.svg").status == 0
    assert drift("strickler.svg") > 0.7
    assert abs(drift("fitted.svg")) < 0.3
    assert {"= 60 mm", "= 100 mm", "= 150 mm"} <= set(Svg("fitted.svg").texts)


def test_the_chart_file_is_valid_over_the_measured_range_and_shows_the_runs(run):
    assert run("fit", RUNS, LAW, "-o", "fitted.toml").status == 0
    chart = abaque.load("fitted.toml")
    assert chart.solve(D=100, J=6.116)["U"] == pytest.approx(0.764, rel=0.005)
    with pytest.warns(abaque.ChartWarning, match="validity"):
        chart.solve(D=170, J=10)
    assert chart.check().faults == ()
    chart.save("fitted.svg")
    svg = Svg("fitted.svg")
    centres = svg.points("measurements").reshape(36, -1, 2)[:, :-1].mean(axis=1)
    D, J, _ = np.loadtxt(RUNS, delimiter=",", skiprows=2, encoding="utf-8").T
    assert centres == pytest.approx(
        np.stack([svg.scale("D").point(D)[:, 0], svg.scale("J").point(J)[:, 1]], axis=1), abs=0.01
    )
