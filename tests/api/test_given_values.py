"""Values that are missing, and numbers that name a choice."""

import numpy as np
import pandas as pd
import pint
import pytest

import abaque
from abaque.drawing.draw import solve_case

CLASSES = {
    "equations": "y = cls*x",
    "variables": {"cls": {"choices": {"1": 2, "2": 3, "4": 1.5}}, "x": {"range": [1, 100]}},
}
MASKED = np.ma.array([230, 100], mask=[0, 1])


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.parametrize(
    "given",
    [MASKED, [MASKED], list(MASKED), [230, pd.NA], pd.Series([230, pd.NA]), pd.Series([230, None], dtype="Int64")],
)
def test_a_missing_value_gives_nan(given):
    power = abaque.load("P = U^2/R").solve(U=given, R=50)["P"]
    assert power.ravel() == pytest.approx([230**2 / 50, np.nan], nan_ok=True)


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
def test_a_masked_quantity_gives_nan():
    solution = abaque.load("y = x", x="mV", y="mV").solve(x=pint.Quantity(MASKED, "V"))
    assert solution["y"] == pytest.approx([230_000, np.nan], nan_ok=True)


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.parametrize("given", [np.ma.array([1, 2], mask=[0, 1]), pd.Series(["1", None], dtype="string")])
def test_a_missing_choice_gives_nan(given):
    assert abaque.load(CLASSES).solve(cls=given, x=10)["y"] == pytest.approx([20, np.nan], nan_ok=True)


def test_a_masked_cell_is_empty():
    assert abaque.solve_csv("y = 2*x", {"x": MASKED, "y": [None, 8]}).values["x"] == pytest.approx([230, 4])


@pytest.mark.parametrize("given", [3, "3", 1.5, [1, 3], np.array([3.0])])
def test_a_number_that_names_no_choice_is_refused(given):
    with pytest.raises(abaque.ChartError, match="none of its choices; write 1, 2 or 4"):
        abaque.load(CLASSES).solve(cls=given, x=10)


def test_a_number_that_names_no_choice_is_an_error_of_its_row():
    cases = abaque.solve_csv(abaque.load(CLASSES), {"cls": [2, 3], "x": [10, 10]})
    assert cases.values["y"] == pytest.approx([30, np.nan], nan_ok=True)


def test_a_numbered_choice_that_is_solved_for_is_written_by_its_name():
    cases = abaque.solve_csv(abaque.load(CLASSES), {"cls": [None], "x": [10], "y": [30]})
    assert cases.to_csv().splitlines()[1].startswith("2,")


@pytest.mark.parametrize("choices", [{"a": 2, "b": 3}, {"1": 2, "other": 3}, {"False": 2, "True": 3}])
def test_a_choice_that_is_named_by_a_word_answers_to_its_value(choices):
    chart = abaque.load({"equations": "y = 10*cls", "variables": {"cls": {"choices": choices}}})
    assert chart.solve(cls=3)["y"] == pytest.approx(30)


def test_a_marked_choice_is_kept_as_an_example(tmp_path):
    abaque.load(CLASSES).mark(cls=2, x=10).save(tmp_path / "a.toml")
    spec = abaque.load(tmp_path / "a.toml")._spec
    assert solve_case(spec, spec.file.examples[0].given)["y"] == pytest.approx(30)
