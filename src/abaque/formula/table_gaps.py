"""Tables with gaps: where they have data, and stand-ins for the missing entries, so that they can be interpolated."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array, Call, Expression, walk
from abaque.formula.sampling import Indices
from abaque.formula.table import locate_in_cells, table_function

Mask = NDArray[np.bool_]
_ON_ENTRY = 1e-9  # of a cell; a value so near an entry is that entry, whatever converting its unit has cost
_OWN_POINTS = 0.5  # of the lines along an axis; if so many skip values, each is a curve with points of its own
_FURTHEST = 1.0  # times the spread of the entries, by which a stand-in may pass them


def has_gaps(expression: Expression) -> bool:
    """Return whether the expression looks a value up in a table that has gaps."""
    return any(isinstance(node, Call) and node.function.coverage for node in walk(expression))


def own_points_axis(present: Mask) -> int | None:
    """Return the axis along which each line of a table has points of its own, or None if it has no such.

    A maker's pump curves are such a table: each is given at other flows.
    """

    def share_that_skip(axis: int) -> float:
        lines = _lines(present, axis)
        lines = lines[lines.sum(axis=1) > 1]
        return float((_between_entries(lines) != lines).any(axis=1).mean()) if len(lines) else 0

    longest = max(range(present.ndim), key=lambda axis: (present.shape[axis], axis))
    return longest if present.ndim > 1 and share_that_skip(longest) >= _OWN_POINTS else None


def known_entries(values: Array) -> Mask:
    """Return where a table has a value: at its entries, and along a curve between points of its own."""
    present = np.isfinite(values)
    axis = own_points_axis(present)
    if axis is None:
        return present
    return np.moveaxis(_between_entries(np.moveaxis(present, axis, -1)), -1, axis)


def coverage(axes: Sequence[Array], known: Mask) -> Callable[..., Array]:
    """Return a function of a table's arguments: 1 where all the entries around a case are `known`, and else −1.

    It is NaN where an argument is.
    """

    def margin(*arguments: Array) -> Array:
        neighbours = []
        for axis, argument in zip(axes, arguments, strict=True):
            cell, share = locate_in_cells(axis, np.clip(argument, axis[0], axis[-1]))
            neighbours.append((cell + (share > 1 - _ON_ENTRY), cell + (share > _ON_ENTRY)))
        has_data = np.all([known[corner] for corner in map(tuple, _corners(neighbours))], axis=0)
        return np.where(np.isnan(sum(arguments)), np.nan, np.where(has_data, 1.0, -1.0))

    return margin


def _corners(neighbours: Sequence[tuple[Indices, Indices]]) -> list[Sequence[Indices]]:
    """Return the indices of each corner of the cases' cells, all in one shape."""
    return [np.broadcast_arrays(*corner) for corner in product(*neighbours)]


def without_gaps(axes: Sequence[Array], values: Array) -> Array:
    """Return the values with a stand-in for each gap: interpolated between entries, and straight on beyond them."""
    is_positive = bool(np.nanmin(values) > 0)
    filled = values.copy()
    longest_first = sorted(range(values.ndim), key=lambda axis: (values.shape[axis], axis), reverse=True)
    for fewest in (2, 2, 1, 1):  # a line with one entry goes on level, but only if no other can fill it
        for axis in longest_first:
            lines = np.moveaxis(filled, axis, -1)
            counts = np.isfinite(lines).sum(axis=-1)
            for index in np.argwhere((counts >= fewest) & (counts < len(axes[axis]))):
                lines[tuple(index)] = _whole_line(axes[axis], lines[tuple(index)], is_positive)
    spread = _FURTHEST * (np.nanmax(values) - np.nanmin(values))
    return np.asarray(np.clip(filled, np.nanmin(values) - spread, np.nanmax(values) + spread))


def _whole_line(axis: Array, line: Array, is_positive: bool) -> Array:
    """Return one line of a table with its gaps filled. With `is_positive`, a falling end never reaches 0."""
    present = np.isfinite(line)
    places, entries = axis[present], line[present]
    if len(entries) == 1:
        return np.full(len(line), entries[0])
    whole = table_function("", [places], entries, logarithmic=False).apply(axis)
    for end, inner, beyond in ((0, 1, axis < places[0]), (-1, -2, axis > places[-1])):
        change = (entries[end] - entries[inner]) * (axis[beyond] - places[end]) / (places[end] - places[inner])
        falls_towards_zero = is_positive and entries[end] < entries[inner]
        whole[beyond] = entries[end] / (1 - change / entries[end]) if falls_towards_zero else entries[end] + change
    return np.where(present, line, whole)


def gap_boxes(known: Mask, most: int) -> list[list[tuple[int, int]]] | None:
    """Return boxes that between them hold just the gaps, each as a first and a last index on every axis.

    It is None if that takes more than `most` boxes.
    """
    boxes: list[list[tuple[int, int]]] = []
    left = ~known
    while left.any():
        if len(boxes) == most:
            return None
        box = [(int(index), int(index)) for index in np.argwhere(left)[0]]
        for axis, way in product(range(known.ndim), (-1, 1)):
            while (larger := _grown(box, axis, way, known.shape)) and not known[_slices(larger)].any():
                box = larger
        boxes.append(box)
        left[_slices(box)] = False
    return boxes


def _grown(box: list[tuple[int, int]], axis: int, way: int, shape: Sequence[int]) -> list[tuple[int, int]] | None:
    """Return the box larger by one entry at one side, or None if that side is the table's."""
    first, last = box[axis][0] + min(way, 0), box[axis][1] + max(way, 0)
    return [*box[:axis], (first, last), *box[axis + 1 :]] if first >= 0 and last < shape[axis] else None


def _slices(box: Sequence[tuple[int, int]]) -> tuple[slice, ...]:
    """Return the index of a box's entries."""
    return tuple(slice(first, last + 1) for first, last in box)


def _lines(mask: Mask, axis: int) -> Mask:
    """Return the mask with one row for each line along this axis."""
    return np.moveaxis(mask, axis, -1).reshape(-1, mask.shape[axis])


def _between_entries(present: Mask) -> Mask:
    """Return, along the last axis, where a line lies between its first entry and its last."""
    after_first = np.logical_or.accumulate(present, axis=-1)
    return np.asarray(after_first & np.logical_or.accumulate(present[..., ::-1], axis=-1)[..., ::-1])
