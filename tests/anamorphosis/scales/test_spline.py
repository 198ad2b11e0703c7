import numpy as np
import pytest
from scipy.interpolate import BSpline

from abaque.anamorphosis.scales import spline


@pytest.mark.parametrize("pieces", [1, 3, 25, 73])
def test_splines_are_scipys_and_run_straight_on(pieces):
    random = np.random.default_rng(pieces)
    breaks, weights = np.cumsum(random.uniform(0.01, 1, pieces + 1)), random.normal(size=pieces + 5)
    theirs = BSpline(np.pad(breaks, 5, mode="edge"), weights, 5)
    inside = np.concatenate([breaks, random.uniform(breaks[0], breaks[-1], 200)])
    assert spline.basis(breaks, inside) @ weights == pytest.approx(theirs(inside), abs=1e-11)
    ours, ends, steps = spline.weighted_spline(breaks, weights), breaks[[0, -1]], np.array([-0.3, 0.4])
    assert ours(inside) == pytest.approx(theirs(inside), abs=1e-10)
    assert ours(ends + steps) == pytest.approx(theirs(ends) + steps * theirs(ends, 1), rel=1e-8)
