"""Tables as smooth functions: the monotone cubics of scipy's PchipInterpolator, without the wait for its import."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from abaque.formula.expression import Array, Function
from abaque.formula.sampling import Indices


def table_function(name: str, axes: Sequence[Sequence[float]], values: ArrayLike, logarithmic: bool) -> Function:
    """Beyond its ends a table keeps its last value. With two axes it is made of bicubic patches."""

    def warp(numbers: ArrayLike) -> Array:
        return np.log(np.asarray(numbers, float)) if logarithmic else np.asarray(numbers, float)

    knots, heights = [warp(axis) for axis in axes], warp(values)
    with np.errstate(all="ignore"):
        cubics = _cubics(knots[0], heights, _slopes(knots[0], heights))
        if len(knots) == 2:
            across = _cubics(knots[0], _slopes(knots[1], heights.T).T, np.zeros_like(heights))
            patches = _cubics(knots[1], cubics.transpose(2, 0, 1), across.transpose(2, 0, 1))
            cubics = patches.swapaxes(1, 2).reshape(4, 4, -1)  # one index for a patch is far quicker than two

    def apply(*arguments: Array) -> Array:
        (row, down), *rest = (
            _cell(own, warp(np.clip(argument, axis[0], axis[-1])))
            for own, axis, argument in zip(knots, axes, arguments, strict=True)
        )
        if rest:
            column, along = rest[0]
            patch = column * (len(knots[0]) - 1) + row
            result = _horner([_horner(own.take(patch, axis=1), down) for own in cubics], along)
        else:
            result = _horner(cubics.take(row, axis=1), down)
        return np.exp(result) if logarithmic else result

    return Function(name, apply, len(axes), tuple((axis[0], axis[-1]) for axis in axes))


def _steps(knots: Array, heights: Array) -> Array:
    return np.diff(knots).reshape(-1, *[1] * (heights.ndim - 1))


def _slopes(knots: Array, heights: Array) -> Array:
    """Along the first axis: a harmonic mean of the chords on either side, and level where they differ in sign."""
    steps = _steps(knots, heights)
    chords = np.diff(heights, axis=0) / steps
    if len(chords) == 1:
        return np.concatenate([chords, chords])
    before, after = 2 * steps[1:] + steps[:-1], steps[1:] + 2 * steps[:-1]
    inner = np.where(chords[:-1] * chords[1:] > 0, (before + after) / (before / chords[:-1] + after / chords[1:]), 0)

    def at_end(last: int, next_to: int) -> Array:
        slope = chords[last] + (chords[last] - chords[next_to]) * steps[last] / (steps[last] + steps[next_to])
        return np.asarray(np.clip(slope, np.minimum(0, 3 * chords[last]), np.maximum(0, 3 * chords[last])))[None]

    return np.concatenate([at_end(0, 1), inner, at_end(-1, -2)])


def _cubics(knots: Array, heights: Array, slopes: Array) -> Array:
    """For each cell of the first axis, the coefficients in its share from 0 to 1, the highest first."""
    steps, rise = _steps(knots, heights), np.diff(heights, axis=0)
    start, end = slopes[:-1] * steps, slopes[1:] * steps
    return np.array([start + end - 2 * rise, 3 * rise - 2 * start - end, start, heights[:-1]])


def _cell(knots: Array, values: Array) -> tuple[Indices, Array]:
    index = np.clip(np.searchsorted(knots, values) - 1, 0, len(knots) - 2)
    return index, (values - knots[index]) / (knots[index + 1] - knots[index])


def _horner(coefficients: Array | Sequence[Array], share: Array) -> Array:
    cubic, square, linear, constant = coefficients
    return np.asarray(((cubic * share + square) * share + linear) * share + constant)
