import math

import numpy as np
import pytest

import abaque
from support.svg_reader import line_errors

RANGES = {"x": {"range": [1, 5]}, "y": {"range": [2, 9]}}


def z(x, y):
    return math.hypot(x, y) + 0.1 * math.sin(x)


@pytest.mark.parametrize("equations", [[z], z, [{"z": lambda x, y: np.hypot(x, y) + 0.1 * np.sin(x)}]])
def test_a_function_stands_in_for_an_equation_in_every_direction(equations):
    chart = abaque.load({"equations": equations, "variables": RANGES})
    assert chart.solve(x=3, y=4)["z"] == pytest.approx(5 + 0.1 * math.sin(3))
    assert chart.solve(z=5 + 0.1 * math.sin(3), y=4)["x"] == pytest.approx(3)


@pytest.mark.sweep
def test_a_function_of_single_numbers_is_drawn_as_either_kind(svg_of):
    chart = abaque.load({"equations": [z], "variables": RANGES})
    assert max(line_errors(svg_of(chart, paper="A5", x="x", y="y"), "z", "x", "y", np.vectorize(z)).values()) < 0.05
    assert chart.check(kind="alignment").error_mm < 0.2


def test_where_a_function_raises_a_value_error_it_has_no_value():
    chart = abaque.load({"equations": [{"z": lambda x, y: math.sqrt(y - x)}], "variables": RANGES})
    with pytest.warns(abaque.ChartWarning, match="no solution"):
        assert chart.solve(x=[1, 4], y=[5, 3])["z"] == pytest.approx([2, np.nan], nan_ok=True)


def test_a_function_that_mixes_up_arrays_is_called_case_by_case():
    chart = abaque.load({"equations": [{"z": lambda x, y: x * np.max([x, y])}], "variables": RANGES})
    assert chart.solve(x=np.full(20, 3), y=np.linspace(2, 9, 20))["z"][[0, -1]] == pytest.approx([9, 27])


def test_a_nameless_result_is_refused():
    with pytest.raises(abaque.ChartError, match="no name for its result"):
        abaque.load({"equations": [lambda x, y: x * y], "variables": RANGES})
