import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from abaque.formula.table import table_function


@pytest.mark.parametrize("count", [2, 3, 4, 9])
def test_a_table_is_scipys_monotone_cubic_through_bumps_and_flats(count):
    random = np.random.default_rng(count)
    for _ in range(50):
        rows, values = np.cumsum(random.uniform(0.1, 3, count)), random.integers(-4, 5, count).astype(float)
        at = np.linspace(rows[0], rows[-1], 101)
        ours = table_function("t", [rows], values, logarithmic=False).apply(at)
        assert ours == pytest.approx(PchipInterpolator(rows, values)(at), abs=1e-12)


def test_a_table_of_two_arguments_is_that_cubic_along_each_row_and_column():
    random = np.random.default_rng(0)
    rows, columns, values = np.array([1, 2, 5, 6.0]), np.array([0, 3, 4, 9, 10.0]), random.random((4, 5))
    table = table_function("t", [rows, columns], values, logarithmic=False).apply
    down, across = np.linspace(1, 6, 23), np.linspace(0, 10, 31)
    assert table(down[:, None], columns) == pytest.approx(PchipInterpolator(rows, values)(down))
    assert table(rows[:, None], across) == pytest.approx(PchipInterpolator(columns, values, axis=1)(across))


def test_log_axes_make_a_power_law_exact_and_the_ends_hold():
    table = table_function("t", [[1, 10, 100]], [2, 200, 20000], logarithmic=True).apply
    assert table(np.array([0.1, 3, 47, 500, np.nan])) == pytest.approx([2, 18, 4418, 20000, np.nan], nan_ok=True)


@pytest.mark.parametrize("seed", range(30))
def test_a_table_that_rises_both_ways_never_dips(seed):
    random = np.random.default_rng(seed)
    rows, columns = (np.cumsum(random.uniform(0.1, 3, count)) for count in (5, 6))
    values = (random.uniform(0, 1, (5, 6)) ** 6).cumsum(axis=0).cumsum(axis=seed % 2)
    table = table_function("t", [rows, columns], values, False).apply
    assert table(rows[:, None], columns) == pytest.approx(values)
    surface = table(np.linspace(rows[0], rows[-1], 301)[:, None], np.linspace(columns[0], columns[-1], 301))
    for axis in range(1 + seed % 2):
        assert (np.maximum.accumulate(surface, axis) - surface).max() < 2e-4 * np.ptp(values)
