"""Ranges, and arrays of values over them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array

Indices: TypeAlias = NDArray[np.intp]
Range: TypeAlias = tuple[float, float]


def spread(low: float, high: float, count: int) -> Array:
    """Values over a range: in even ratios where it is wide and of one sign, else in even steps."""
    return np.geomspace(low, high, count) if is_wide(low, high) else np.linspace(low, high, count)


def is_wide(low: float, high: float) -> bool:
    return (low > 0 and high >= 5 * low) or (high < 0 and low <= 5 * high)


def log_size(values: Array) -> Array:
    """The logarithm, continued so that it rises over negative values too."""
    return np.asarray(np.sign(values) * np.log(np.abs(values)))


def true_runs(mask: NDArray[np.bool_]) -> list[Indices]:
    """The indices of each unbroken stretch where the mask holds."""
    runs = np.split(np.arange(len(mask)), np.flatnonzero(np.diff(mask)) + 1)
    return [run for run in runs if len(run) and mask[run[0]]]
