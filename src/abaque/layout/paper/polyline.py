"""Measuring along a line of points."""

import numpy as np

from abaque.formula.expression import Array


def arc_lengths(points: Array) -> Array:
    return np.concatenate([[0], np.hypot(*(points[1:] - points[:-1]).T).cumsum()])


def resampled(points: Array, count: int) -> Array:
    """At even distances along a line."""
    arc = arc_lengths(points)
    even = np.arange(count) / (count - 1) * arc[-1]
    return np.array([np.interp(even, arc, axis) for axis in points.T]).T


def shortened(points: Array, length: float) -> Array:
    arc = arc_lengths(points)
    return np.vstack([points[arc < length], [np.interp(length, arc, axis) for axis in points.T]])
