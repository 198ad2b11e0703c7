"""Smooth interpolation that knows how far it can be trusted."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array

_NODES = 4  # of a cubic


def interpolate_cubic(nodes: Array, heights: NDArray[Any], at: Array) -> tuple[NDArray[Any], Array]:
    """Return the interpolated height at each of `at`, and an estimate of its error. Heights may be complex.

    It uses the cubic through the four nearest of the rising nodes. The estimate is the size of the cubic term, and
    takes in the neighbouring cubics too, as a kink in the very middle of one leaves that term at zero. With fewer than
    four nodes, the interpolation is linear and the error is infinite.
    """
    if len(nodes) < _NODES:
        return np.interp(at, nodes, heights), np.full(np.shape(at), np.inf)
    slopes = np.diff(heights) / np.diff(nodes)
    bends = np.diff(slopes) / (nodes[2:] - nodes[:-2])
    twists = np.diff(bends) / (nodes[3:] - nodes[:-3])
    padded = np.pad(np.abs(twists), 1, mode="edge")
    largest_twists = np.maximum.reduce([padded[:-2], padded[1:-1], padded[2:]])

    first = np.clip(np.searchsorted(nodes, at) - 2, 0, len(nodes) - _NODES)
    a, b, c, d = (at - nodes[first + k] for k in range(_NODES))
    estimate = heights[first] + a * (slopes[first] + b * (bends[first] + c * twists[first]))
    return estimate, largest_twists[first] * np.maximum(np.abs(a * b * c), np.abs(b * c * d))
