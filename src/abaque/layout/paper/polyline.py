"""Measuring along a line of points."""

import numpy as np

from abaque.formula.expression import Array


def arc_lengths(points: Array) -> Array:
    """Return the distance along a polyline from its first point to each of its (n, 2) points."""
    return np.concatenate([[0], np.hypot(*(points[1:] - points[:-1]).T).cumsum()])


def resample(points: Array, count: int) -> Array:
    """Return `count` points at even distances along a polyline, both ends included."""
    arc = arc_lengths(points)
    even = np.arange(count) / (count - 1) * arc[-1]
    return np.array([np.interp(even, arc, axis) for axis in points.T]).T


def truncate(points: Array, length: float) -> Array:
    """Return the first `length` mm of a polyline."""
    arc = arc_lengths(points)
    return np.vstack([points[arc < length], [np.interp(length, arc, axis) for axis in points.T]])
