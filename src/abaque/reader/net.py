"""Where two families of lines meet, judged from the crossings that are drawn."""

import numpy as np
import shapely

from abaque.formula.expression import Array
from abaque.reader.family import DrawnFamily
from abaque.reader.scale import Points, signed_distance

_NEIGHBOURS = 6  # crossings, through which a plane is laid
_STIFFNESS = 1e-3  # keeps that plane level in a direction in which they do not spread


def net_points(first: DrawnFamily, first_values: Array, second: DrawnFamily, second_values: Array) -> Points:
    """Return the point in a net, as complex mm, of each pair of values; NaN if the two families never cross.

    It is interpolated between the nearest drawn crossings, as lines stop where they crowd, and so need not meet.
    """
    numbers, crossings = _crossings(first, second)
    if not len(crossings):
        return np.full(len(first_values), np.nan + 0j)
    wanted = np.c_[_line_number(first, first_values), _line_number(second, second_values)]
    distances = (numbers**2).sum(axis=1) - 2 * wanted @ numbers.T
    count = min(_NEIGHBOURS, len(crossings))
    nearest = np.argpartition(distances, count - 1, axis=1)[:, :count]
    terms = np.dstack([np.ones(nearest.shape), numbers[nearest] - wanted[:, None]])
    transposed = terms.transpose(0, 2, 1)
    planes = np.linalg.solve(transposed @ terms + np.diag([0, _STIFFNESS, _STIFFNESS]), transposed)
    return np.asarray((planes[:, 0] * crossings[nearest]).sum(axis=1))


def _line_number(family: DrawnFamily, values: Array) -> Array:
    """Return each value's place among the family's lines: 2.5 is half-way from the third line to the fourth."""
    return np.asarray(np.interp(np.nan_to_num(values), family.values, np.arange(len(family.values))))


def _crossings(first: DrawnFamily, second: DrawnFamily) -> tuple[Array, Points]:
    """Return where the two families cross: the (n, 2) indices of the lines that meet, and n points as complex mm."""
    (first_lines, first_ends), (second_lines, second_ends) = first.segment_ends(), second.segment_ends()
    first_shapes, second_shapes = (
        np.asarray(shapely.linestrings(ends.real, ends.imag)) for ends in (first_ends, second_ends)
    )
    one, other = shapely.STRtree(second_shapes).query(first_shapes, predicate="intersects")
    (start, end), (other_start, other_end) = first_ends[one].T, second_ends[other].T
    before, after = (signed_distance(other_start, other_end - other_start, point) for point in (start, end))
    points = start + (end - start) * before / (before - after)
    # One set of lines may serve both variables, and a line touches itself at every corner.
    first_origins, second_origins = (np.array([pieces[0][0] for pieces in family.pieces]) for family in (first, second))
    is_crossing = np.isfinite(points) & (first_origins[first_lines[one]] != second_origins[second_lines[other]])
    return np.c_[first_lines[one], second_lines[other]][is_crossing].astype(float), points[is_crossing]
