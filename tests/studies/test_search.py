"""Constants of any size, and the units in which a fit takes its columns."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import abaque
from abaque.studies import regression

X = np.linspace(1, 10, 14)
YEARS = np.arange(1990.0, 2021)
ANGLES = np.linspace(10, 75, 14)[::-1]

# Equation, its column, the truth, and the constants.
EXACT = [
    ("y = a + b*x + c*x^2", YEARS, lambda x, a, b, c: a + b * x + c * x**2, (2_004_012.5, -2002, 0.5)),
    ("y = a + b*x + c*x^2", YEARS, lambda x, a, b, c: a + b * x + c * x**2, (2_003_960, -2002, 0.5)),
    ("y = a*exp(-b*x)", np.arange(0, 1e5, 1e4), lambda x, a, b: a * np.exp(-b * x), (100, 3e-5)),
    ("y = a*exp(-x/b)", X * 1e-9, lambda x, a, b: a * np.exp(-x / b), (-2e-6, 4e-9)),
    ("y = a*exp(-b/(8.314*x))", 280 + 10 * X, lambda x, a, b: a * np.exp(-b / (8.314 * x)), (1e13, 9e4)),
    ("y = a*x/(b + x)", X * 1e-6, lambda x, a, b: a * x / (b + x), (3e-9, 2.5e-6)),
    ("y = a + b*exp(-c*x)", X * 600, lambda x, a, b, c: a + b * np.exp(-c * x), (21, 70, 6e-4)),
    ("y = a/(1 + exp(-b*(x - c)))", YEARS, lambda x, a, b, c: a / (1 + np.exp(-b * (x - c))), (8e6, 0.3, 2007)),
    (
        "y = a*exp(-(x - b)^2/(2*c^2))",
        500 + 4 * X,
        lambda x, a, b, c: a * np.exp(-(((x - b) / c) ** 2) / 2),
        (9, 520, 6),
    ),
    ("y = a*x^b + c", X * 1e4, lambda x, a, b, c: a * x**b + c, (3e-7, 1.8, 40)),
    ("log10(y) = a - b/(c + x)", 10 * X, lambda x, a, b, c: 10 ** (a - b / (c + x)), (8.07, 1730, 233)),
    (
        "y = a*exp(-b*x) + c*exp(-d*x)",
        X**2,
        lambda x, a, b, c, d: a * np.exp(-b * x) + c * np.exp(-d * x),
        (5, 0.2, 5, 0.01),
    ),
]


@pytest.mark.parametrize(("equation", "x", "truth", "constants"), EXACT)
@pytest.mark.sample(3)
def test_exact_data_give_back_their_constants(equation, x, truth, constants):
    found = abaque.fit({"x": x, "y": truth(x, *constants)}, equation)
    assert sorted(found.constants.values()) == pytest.approx(sorted(constants), rel=1e-6)
    assert found.chart().solve(x=x[3])["y"] == pytest.approx(truth(x[3], *constants), rel=1e-3)


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sample(2)
def test_scattered_data_of_any_size_give_what_scipy_finds_from_the_truth(seed):
    random = np.random.default_rng(seed)
    across, up = 10 ** random.uniform(-8, 8, 2)
    x = across * np.sort(random.uniform(0, 4, 30))
    y = up * (1 + 3 * np.exp(-x / across)) * np.exp(random.normal(0, 0.02, 30))
    scaled, _ = curve_fit(lambda x, a, b, c: np.log(a + b * np.exp(-c * x)), x / across, np.log(y / up), (1, 3, 1))
    found = abaque.fit({"x": x, "y": y}, "y = a + b*exp(-c*x)")
    assert list(found.constants.values()) == pytest.approx(scaled * [up, up, 1 / across], rel=1e-4)


def test_a_search_that_stops_short_is_not_reported(monkeypatch):
    monkeypatch.setattr(regression, "best_constants", lambda problem: np.array([90, 0.25]))
    with pytest.raises(abaque.ChartError, match="did not converge"):
        abaque.fit({"x": X, "y": 100 * np.exp(-0.3 * X)}, "y = a*exp(-b*x)")


def test_an_angle_that_is_held_keeps_its_unit():
    found = abaque.fit({"L": X, "F": 5 * X * np.sqrt(0.5)}, "F = k*L*sin(a)", {"a": "45deg"})
    assert found.constants["k"] == pytest.approx(5)
    assert found.chart().solve(L=2)["F"] == pytest.approx(10 * np.sqrt(0.5), rel=1e-5)


def test_an_angle_keeps_its_unit_in_a_helper():
    found = abaque.fit({"L": X, "a (deg)": ANGLES, "F": 5 * X * np.sin(np.radians(ANGLES))}, "F = k*h; h = L*sin(a)")
    assert found.constants["k"] == pytest.approx(5)
    assert found.chart().solve(L=6, a=30)["F"] == pytest.approx(15, rel=1e-5)


def test_an_equation_that_holds_its_factor_takes_its_columns_as_typed():
    data = {"Q (m3/h)": X, "D (mm)": ANGLES, "v (m/s)": 0.9 * 354 * X / ANGLES**2}
    assert abaque.fit(data, "v = k*354*Q/D^2").constants["k"] == pytest.approx(0.9)


def test_takes_typed_leaves_the_columns_alone():
    data = {"x (mm)": X, "F (kN)": 3 * X}
    assert abaque.fit(data, "F = k*x").constants["k"] == pytest.approx(3e6)
    assert abaque.fit(data, "F = k*x", takes="typed").constants["k"] == pytest.approx(3)


def test_celsius_in_a_divisor_is_questioned():
    data = {"T (°C)": ANGLES, "k": 1e6 * np.exp(-5000 / (ANGLES + 273.15))}
    with pytest.warns(abaque.ChartWarning, match="add T=K"):
        abaque.fit(data, "k = A*exp(-B/T)")
    assert abaque.fit(data, "k = A*exp(-B/T)", units={"T": "K"}).constants["B"] == pytest.approx(5000)


def test_a_column_of_run_numbers_does_not_take_the_place_of_a_constant():
    with pytest.warns(abaque.ChartWarning, match="only numbers the runs"):
        found = abaque.fit({"N": range(1, 15), "x": X, "y": 2 * X**1.5}, "y = k*x^n")
    assert found.constants == pytest.approx({"k": 2, "n": 1.5})


def test_a_column_in_another_case_is_taken_with_a_word():
    with pytest.warns(abaque.ChartWarning, match="'X' is taken for x"):
        assert abaque.fit({"X": X, "y": 2 * X}, "y = k*x").constants == pytest.approx({"k": 2})
