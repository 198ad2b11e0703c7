"""Tables as smooth functions: the monotone cubics of scipy's PchipInterpolator, without the wait for its import."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import count, product
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abaque.formula.expression import Array, Function
from abaque.formula.sampling import Indices

_Places: TypeAlias = Sequence[tuple[Indices, Array]]  # for each argument, its cell and how far across that it is
_PROBES = 17  # along each side of a patch
_PATCHES_AT_ONCE = 4096  # bounds the memory of the probes
_EASING = 0.7  # factor on the slopes at a dipping patch's corners; a smaller one flattens more than is needed
_MOST_EASINGS = 10  # after so many, little of a slope is left, and it is set to zero


def table_function(name: str, axes: Sequence[Array], values: ArrayLike, logarithmic: bool) -> Function:
    """Return the function that interpolates a table of `values` over one to four axes.

    Beyond its ends a table keeps its last value. With `logarithmic`, the logarithms of axes and values are
    interpolated.
    """

    def transform(numbers: ArrayLike) -> Array:
        return np.log(np.asarray(numbers, float)) if logarithmic else np.asarray(numbers, float)

    knots, entries, heights = [transform(axis) for axis in axes], np.asarray(values, float), transform(values)
    with np.errstate(all="ignore"):
        interpolate = {1: _along_curve, 2: _across_surface}.get(len(knots), _through_lattice)(knots, heights)

    def apply(*arguments: Array) -> Array:
        places = [
            locate_in_cells(axis_knots, transform(np.clip(argument, axis[0], axis[-1])))
            for axis_knots, axis, argument in zip(knots, axes, arguments, strict=True)
        ]
        found = np.exp(interpolate(places)) if logarithmic else interpolate(places)
        # Rounding would spoil the last digit of an entry.
        is_entry = reduce(np.logical_and, ((share == 0) | (share == 1) for _, share in places))
        if not is_entry.any():
            return found
        return np.where(is_entry, entries[tuple(cell + (share == 1) for cell, share in places)], found)

    return Function(name, apply, len(axes), tuple((float(axis[0]), float(axis[-1])) for axis in axes))


def _along_curve(knots: Sequence[Array], heights: Array) -> Callable[[_Places], Array]:
    """Return the interpolation of a table with one axis."""
    cubics = _cubics(knots[0], heights, _slopes(knots[0], heights))

    def interpolate(places: _Places) -> Array:
        ((row, down),) = places
        return _evaluate_cubic(cubics.take(row, axis=1), down)

    return interpolate


def _across_surface(knots: Sequence[Array], heights: Array) -> Callable[[_Places], Array]:
    """Return the interpolation of a table with two axes."""
    patches = _patches(knots, heights)

    def interpolate(places: _Places) -> Array:
        (row, down), (column, along) = places
        patch = column * (len(knots[0]) - 1) + row
        return _evaluate_cubic([_evaluate_cubic(part.take(patch, axis=1), down) for part in patches], along)

    return interpolate


def _through_lattice(knots: Sequence[Array], heights: Array) -> Callable[[_Places], Array]:
    """Return the interpolation of a table with more axes: the monotone cubic along each line, and a blend between."""
    slopes = [np.moveaxis(_slopes(axis, np.moveaxis(heights, k, 0)), 0, k) for k, axis in enumerate(knots)]

    def interpolate(places: _Places) -> Array:
        total = np.zeros(())
        for corner in product((0, 1), repeat=len(knots)):
            index = tuple(cell + end for (cell, _), end in zip(places, corner, strict=True))
            weight, tangent = np.ones(()), heights[index]
            for axis, slope, (cell, share), end in zip(knots, slopes, places, corner, strict=True):
                away = np.abs(share - end)
                weight = weight * (1 - away) ** 2 * (1 + 2 * away)
                tangent = tangent + slope[index] * np.diff(axis)[cell] * (share - end) / (1 + 2 * away)
            total = total + weight * tangent
        return total

    return interpolate


def _patches(knots: Sequence[Array], heights: Array) -> Array:
    """Return the coefficients of a bicubic polynomial for each cell of a table with two axes, in shape (4, 4, cells).

    `knots` are the two axes and `heights` the table's values. Slopes at the corners are reduced until no cell `_dips`.
    """
    down, along = _slopes(knots[0], heights), _slopes(knots[1], heights.T).T
    cells = len(knots[1]) - 1, len(knots[0]) - 1
    suspects = np.ones(cells, bool)
    for attempt in count():
        rows, across = _cubics(knots[0], heights, down), _cubics(knots[0], along, np.zeros_like(heights))
        patches = _cubics(knots[1], rows.transpose(2, 0, 1), across.transpose(2, 0, 1))
        patches = patches.swapaxes(1, 2).reshape(4, 4, -1)  # one index for a patch is far quicker than two
        dipping = np.zeros(cells, bool)
        dipping[suspects] = _dips(patches[:, :, suspects.ravel()], 1e-9 * np.ptp(heights))
        corners = _adjoining_mask(dipping).T & ((down != 0) | (along != 0))
        if not corners.any():
            break
        # With level corners a patch is a blend of its four values, which cannot dip.
        easing = np.where(corners, _EASING if attempt < _MOST_EASINGS else 0, 1)
        down, along, suspects = down * easing, along * easing, _adjoining_mask(corners.T)[1:-1, 1:-1]
    return patches


def _adjoining_mask(marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return a 2-D mask, larger by one each way, that is true at the four corners of each true cell of `marked`.

    Given a mask of corners, it gives the cells that touch them, with a border of one cell around.
    """
    padded = np.pad(marked, 1)
    return padded[1:, 1:] | padded[:-1, 1:] | padded[1:, :-1] | padded[:-1, :-1]


def _dips(patches: Array, tolerance: float) -> NDArray[np.bool_]:
    """Return for each bicubic polynomial on the unit square whether it falls where it should only rise, or the reverse.

    It should rise along an axis if it ends higher than it starts on both sides of the square that run that way.
    """
    powers = np.vander(np.linspace(0, 1, _PROBES), 4)
    found = [np.zeros(0, bool)]
    for start in range(0, patches.shape[2], _PATCHES_AT_ONCE):
        surface = np.einsum(
            "ai,bj,ijn->abn", powers, powers, patches[:, :, start : start + _PATCHES_AT_ONCE], optimize=True
        )
        dips = np.zeros(surface.shape[2], bool)
        for view in (surface, -surface, surface.swapaxes(0, 1), -surface.swapaxes(0, 1)):
            edges_rise = (view[-1, [0, -1]] >= view[0, [0, -1]] - tolerance).all(axis=0)
            dips |= edges_rise & (np.diff(view, axis=0) < -tolerance).any(axis=(0, 1))
        found.append(dips)
    return np.concatenate(found)


def _knot_spacings(knots: Array, heights: Array) -> Array:
    """Return the gaps between neighbouring `knots` (a table's axis), shaped to broadcast along axis 0 of `heights`."""
    return np.diff(knots).reshape(-1, *[1] * (heights.ndim - 1))


def _slopes(knots: Array, heights: Array) -> Array:
    """Return the slope of the interpolating curve at each point of a table, along the first axis of `heights`.

    It is a harmonic mean of the slopes of the straight lines to both neighbours, and zero where they differ in sign.
    """
    steps = _knot_spacings(knots, heights)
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
    """Return the coefficients of the cubic between each two neighbouring `knots` that has these heights and slopes.

    Its argument runs from 0 to 1 between them. The shape is (4, intervals, …), with the highest power first.
    """
    steps, rise = _knot_spacings(knots, heights), np.diff(heights, axis=0)
    start, end = slopes[:-1] * steps, slopes[1:] * steps
    return np.array([start + end - 2 * rise, 3 * rise - 2 * start - end, start, heights[:-1]])


def locate_in_cells(knots: Array, values: Array) -> tuple[Indices, Array]:
    """Return two arrays: the index of each value's interval between `knots`, and how far across it is, 0 to 1."""
    index = np.searchsorted(knots[1:-1], values, side="right")
    return index, (values - knots[index]) / np.diff(knots)[index]


def _evaluate_cubic(coefficients: Array | Sequence[Array], share: Array) -> Array:
    """Return a cubic's value at `share`, from its four coefficients with the highest power first."""
    cubic, square, linear, constant = coefficients
    value = cubic * share + square
    for coefficient in (linear, constant):  # in place, as a search for roots looks up millions of values
        value *= share
        value += coefficient
    return np.asarray(value)
