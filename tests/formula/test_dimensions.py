import math
import warnings

import pytest

import abaque


def solved(equation, units, **known):
    chart = abaque.load({"equations": [equation], "variables": {name: {"unit": unit} for name, unit in units.items()}})
    with warnings.catch_warnings(action="ignore"):
        return chart.solve(**known)


@pytest.mark.parametrize(
    ("equation", "units", "factor"),
    [
        ("y = pi * a^2 * b", {"y": "l", "a": "cm", "b": "cm"}, "1000"),
        ("y = a * b", {"y": "kW", "a": "V", "b": "A"}, "1000"),
        ("y = a / b", {"y": "km/h", "a": "m", "b": "s"}, "3.6"),
        ("y = a + b", {"y": "m", "a": "m", "b": "mm"}, "1000"),
        ("y = (1 + a)^b", {"a": "%"}, "100"),
        ("y = pi * a^2 * b / 1000", {"y": "l", "a": "cm", "b": "cm"}, None),
        ("y = 3.6 * a / b", {"y": "km/h", "a": "m", "b": "s"}, None),
        ("y = a * b", {"y": "W", "a": "kV", "b": "mA"}, None),
        ("y = a * b / 12", {"y": "ft2", "a": "ft", "b": "in"}, None),
        ("y = a^0.6 * b", {"y": "l/s", "a": "cm", "b": "mm/m"}, None),  # empirical: nothing to hold it to
    ],
)
def test_a_missing_factor_is_reported(equation, units, factor):
    found = [text.split("factor of ")[1].split()[0] for text in solved(equation, units, a=2, b=3).warnings]
    assert found == ([factor] if factor else [])


@pytest.mark.parametrize(
    ("equation", "units", "expected"),
    [
        ("y = sin(a)", {"a": "deg"}, 0.5),
        ("y = cos(90 - a)", {"a": "°"}, 0.5),
        ("y = sin(180 - a)", {"a": "deg"}, 0.5),
        ("y = sin(a * pi / 180)", {"a": "deg"}, 0.5),
        ("y = sin(a)", {"a": "rad"}, math.sin(30)),
        ("y = atan(a / 30)", {"y": "deg"}, 45),
        ("y = atan(a / 30) * 180 / pi", {"y": "deg"}, 45),
        ("y = asin(2 * sin(a) / sqrt(2))", {"y": "deg", "a": "deg"}, 45),
        ("y = a / 15", {"a": "deg"}, 2),
    ],
)
def test_angles_in_degrees_are_taken_as_meant(equation, units, expected):
    assert solved(equation, units, a=30)["y"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("equation", "units", "advice"),
    [
        ("y = pi * a^2 * b", {"y": "l", "a": "cm", "b": "cm"}, "divide its right side by 1000"),
        ("y = a / b", {"y": "km/h", "a": "m", "b": "s"}, "multiply its right side by 3.6"),
        ("y = a + b", {"y": "m", "a": "m", "b": "mm"}, "write the factor into it"),
    ],
)
def test_the_warning_says_which_way_the_factor_goes(equation, units, advice):
    assert advice in solved(equation, units, a=2, b=3).warnings[0]
