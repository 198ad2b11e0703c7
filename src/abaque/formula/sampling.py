"""Ranges, and arrays of values over them."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array

Cases: TypeAlias = Mapping[str, Array]  # many cases at once: by name, each variable's value in every case
Indices: TypeAlias = NDArray[np.intp]
Range: TypeAlias = tuple[float, float]
_WIDE_RATIO = 5  # of a range's ends; from here on, even steps would sample the end near zero too thinly


def sample_range(low: float, high: float, count: int) -> Array:
    """Return `count` values from low to high, in even steps.

    They go in even ratios instead if both ends have one sign and one end is at least five times the other.
    """
    return np.geomspace(low, high, count) if is_wide(low, high) else np.linspace(low, high, count)


def is_wide(low: float, high: float) -> bool:
    """Return whether the range is of one sign, with one end at least five times the other."""
    return (low > 0 and high >= _WIDE_RATIO * low) or (high < 0 and low <= _WIDE_RATIO * high)


def signed_log(values: Array) -> Array:
    """Return sign(x) ln|x|: the logarithm, continued so that it rises over negative values too."""
    return np.asarray(np.sign(values) * np.log(np.abs(values)))


def true_runs(mask: NDArray[np.bool_]) -> list[Indices]:
    """Return an array of indices for each group of consecutive true entries: [T, T, F, T] gives [0, 1] and [3]."""
    runs = np.split(np.arange(len(mask)), np.flatnonzero(np.diff(mask)) + 1)
    return [run for run in runs if len(run) and mask[run[0]]]


def finite_runs(points: Array) -> list[Array]:
    """Return the unbroken parts of a polyline, each of two points or more. A point that is not finite breaks it."""
    return [points[run] for run in true_runs(np.isfinite(points.sum(axis=1))) if len(run) > 1]
