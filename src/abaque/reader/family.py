"""A family of lines as it is drawn. Points on the paper are complex numbers, in mm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.sampling import Indices
from abaque.reader.scale import TOO_SMALL_TO_DRAW, Place, Points

_LONGEST_BRIDGE = 60  # mm; a family's name may break a line for so long
_STRAIGHT_ON = 0.5  # radians, within which the two sides of a break must point at each other
_PAST_END = 4  # mm by which the eye prolongs a line
_PAST_END_IF_FAR = 3  # or so many times the point's distance from it
_MOST_SKIPPED = 40  # lines in a row that stop short of the point
_SAME_VALUE = 1e-9  # of the step between two lines
_BEYOND_LAST = 2.5  # mm outside two lines, over which the eye carries their spacing on


@dataclass(frozen=True)
class _Segments:
    """The straight segments of a family's lines: one row for each line, padded with copies of its last segment."""

    starts: Points
    directions: Points  # of length 1
    lengths: Array
    is_first: NDArray[np.bool_]  # of a piece
    is_last: NDArray[np.bool_]
    doubts: Array  # mm by which a chord across a label's gap may miss the curve


@dataclass(frozen=True)
class _Offset:
    """How one line lies from each of many points. NaN where the line does not pass the point."""

    values: Array  # of the lines
    distances: Array  # mm along the normal
    normals: Points
    doubts: Array

    def where(self, keep: NDArray[np.bool_], other: "_Offset") -> "_Offset":
        """Return the distances to lines, point by point: from this record where `keep` is True, else from `other`."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Offset(*(np.where(keep, mine, others) for mine, others in pairs))


class DrawnFamily:
    """The lines of one variable as they stand on the paper, between which values are set and read."""

    def __init__(self, lines: Mapping[float, Sequence[Points]], tolerance: float) -> None:
        """Take the drawn pieces of each value's line, as complex mm. They may be simplified by `tolerance` mm."""
        self.values = np.array(sorted(lines))
        self.pieces = [lines[value] for value in self.values]
        self.tolerance = tolerance

    @cached_property
    def _segments(self) -> _Segments:
        """The lines as straight segments, with the gaps for labels bridged."""
        rows = [_line_segments(pieces, self.tolerance) for pieces in self.pieces]
        longest = max(len(row[0]) for row in rows)
        filled = [np.minimum(np.arange(longest), len(row[0]) - 1) for row in rows]
        starts, steps, is_first, is_last, doubts = (
            np.array([row[field][indices] for row, indices in zip(rows, filled, strict=True)]) for field in range(5)
        )
        return _Segments(starts, steps / np.abs(steps), np.abs(steps), is_first, is_last, doubts)

    @cached_property
    def _outlines(self) -> NDArray[np.object_]:
        """The shapely geometry of each line, in the order of `values`."""
        segments = self._segments
        ends = np.stack([segments.starts, segments.starts + segments.directions * segments.lengths], axis=-1)
        return np.asarray(shapely.multilinestrings(np.asarray(shapely.linestrings(ends.real, ends.imag))))

    def piece_ends(self) -> tuple[Points, Points]:
        """Return for each break in a line the point where one piece ends, and that where the next starts."""
        pairs = [(one[-1], other[0]) for pieces in self.pieces for one, other in pairwise(pieces)]
        ends, starts = np.array(pairs, complex).reshape(-1, 2).T
        return ends, starts

    def nearest_outlines(self, values: Array) -> NDArray[np.object_]:
        """Return, for each value, the shapely geometry of the line whose value is the nearest to it."""
        return np.asarray(self._outlines[np.abs(self.values - values[:, None]).argmin(axis=1)])

    def segment_ends(self) -> tuple[Indices, Points]:
        """Return two arrays with a row for each straight segment of the family's lines.

        The first holds the index of its line; the second its start and end, as complex numbers in mm.
        """
        segments = self._segments
        lines, places = np.nonzero(np.diff(segments.starts, prepend=np.nan) != 0)  # less the padding
        starts = segments.starts[lines, places]
        return lines, np.c_[starts, starts + (segments.directions * segments.lengths)[lines, places]]

    def locate(self, points: Points, values: Array) -> Place:
        """Return for each point the nearest spot on the line of its value, and the direction across the line there.

        A value without a line of its own is interpolated between the lines on either side. Points are complex, in mm.
        """
        if len(self.values) == 1 and not np.allclose(values, self.values[0], equal_nan=True):
            # The variable matters so little that one line serves for all its values.
            only = self.locate(points, np.full(len(points), self.values[0]))
            return replace(only, gap=np.where(values == self.values[0], 0, TOO_SMALL_TO_DRAW))
        lower, upper, is_outside = self._neighbours(points, values)
        width, gap = upper.values - lower.values, np.abs(upper.distances - lower.distances)
        share = np.where(width > 0, (values - lower.values) / width, width)
        share = np.where(is_outside & ~_is_within_reach(share, gap), np.nan, share)
        distance = (1 - share) * lower.distances + share * upper.distances
        normal = (1 - share) * lower.normals + share * upper.normals
        normal = normal / np.abs(normal)
        return Place(points + distance * normal, normal, gap, lower.doubts)

    def read(self, points: Points, near: Array) -> tuple[Array, Array, Array]:
        """Return three arrays: the value at each point, its change per mm across the lines, and their spacing in mm.

        The value is interpolated between two lines, and is NaN outside them all. The lines are sought about the values
        `near`, as two lines of one family may pass through one point.
        """
        lower, upper, _ = self._neighbours(points, near, exact_hits=False)
        share, gap = lower.distances / (lower.distances - upper.distances), np.abs(upper.distances - lower.distances)
        width = upper.values - lower.values
        return np.where(_is_within_reach(share, gap), lower.values + share * width, np.nan), width / gap, gap

    def _neighbours(
        self, points: Points, values: Array, exact_hits: bool = True
    ) -> tuple[_Offset, _Offset, NDArray[np.bool_]]:
        """Return how far and which way each point is from the drawn lines next below and above its value, and a mask.

        Where one side has no line, the two nearest on the other side are taken, and the mask is True. With
        `exact_hits`, a value that has a line of its own gets that line twice.
        """
        hair = _SAME_VALUE * (np.diff(self.values).min() if len(self.values) > 1 else abs(self.values[0]))
        below = np.searchsorted(self.values, values + hair, "right") - 1
        above = np.searchsorted(self.values, values - hair, "left") if exact_hits else below + 1
        lower, upper = self._first_passing(points, below, -1), self._first_passing(points, above, 1)
        only_lower = np.isfinite(lower.distances) & np.isnan(upper.distances)
        only_upper = np.isfinite(upper.distances) & np.isnan(lower.distances)
        further_down = self._first_passing(
            np.where(only_lower, points, np.nan), np.searchsorted(self.values, lower.values) - 1, -1
        )
        further_up = self._first_passing(
            np.where(only_upper, points, np.nan), np.searchsorted(self.values, upper.values) + 1, 1
        )
        first = further_down.where(only_lower, upper.where(only_upper, lower))
        second = further_up.where(only_upper, lower.where(only_lower, upper))
        # The two lines may have been drawn in opposite directions.
        flip = np.where((first.normals * np.conj(second.normals)).real < 0, -1, 1)
        second = _Offset(second.values, flip * second.distances, flip * second.normals, second.doubts)
        return first, second, only_lower | only_upper

    def _first_passing(self, points: Points, start: Indices, step: int) -> _Offset:
        """Return for each point the first line that runs past it: its value, its signed mm away, and its normal.

        Lines are tried from index `start`, upwards if `step` is 1 and downwards if -1. NaN means that all stop short.
        """
        count = len(points)
        found = _Offset(np.full(count, np.nan), np.full(count, np.nan), np.full(count, np.nan + 0j), np.zeros(count))
        waiting, reaches = np.flatnonzero(np.isfinite(points)), np.full(count, np.inf)
        for skipped in range(_MOST_SKIPPED):
            lines = start[waiting] + step * skipped
            exists = (lines >= 0) & (lines < len(self.values))
            waiting, lines = waiting[exists], lines[exists]
            if not len(waiting):
                break
            offset, overshoot = self._offset(points[waiting], lines)
            # A line that ends far off may point at the place by chance. It gives way to one that comes nearer.
            reach = np.hypot(offset.distances, overshoot)
            is_nearer = reach < reaches[waiting]
            reaches[waiting[is_nearer]] = reach[is_nearer]
            for column, new_column in zip(vars(found).values(), vars(offset).values(), strict=True):
                column[waiting[is_nearer]] = new_column[is_nearer]
            waiting = waiting[~(overshoot <= _PAST_END)]
        return found

    def _offset(self, points: Points, lines: Indices) -> tuple[_Offset, Array]:
        """Return how each point lies from the line of its index, and by how many mm that line stops short of it.

        The first holds the line's value, its unit normal, and the signed mm to it, which is NaN if it stops far short.
        """
        segments = self._segments
        # In each segment's own frame: the real part runs along it, and the imaginary part across.
        local = (points[:, None] - segments.starts[lines]) * np.conj(segments.directions[lines])
        excess = local.real - np.clip(local.real, 0, segments.lengths[lines])
        rows, nearest = np.arange(len(points)), (excess**2 + local.imag**2).argmin(axis=1)
        across, beyond = local.imag[rows, nearest], excess[rows, nearest]
        is_past_end = np.where(beyond < 0, segments.is_first[lines, nearest], segments.is_last[lines, nearest])
        overshoot = np.where(is_past_end, np.abs(beyond), 0)
        distances = np.where(overshoot <= np.maximum(_PAST_END, _PAST_END_IF_FAR * np.abs(across)), -across, np.nan)
        normals = 1j * segments.directions[lines, nearest]
        return _Offset(self.values[lines], distances, normals, segments.doubts[lines, nearest] + overshoot), overshoot


def _is_within_reach(share: Array, gap: Array) -> NDArray[np.bool_]:
    """Return for each spot whether it lies between two lines `gap` mm apart, or near enough outside them to judge.

    `share` is 0 on the first line and 1 on the second. Near enough is 2.5 mm at most.
    """
    return np.asarray((np.abs(share - 0.5) - 0.5) * gap <= np.minimum(_BEYOND_LAST, 1 + gap))


def _line_segments(pieces: Sequence[Points], tolerance: float) -> list[NDArray[np.generic]]:
    """Return a drawn line as straight segments, in five arrays: start, step to the end, is first, is last, and doubt.

    Points are x + iy in mm. A gap that a label left is bridged by one more segment, whose doubt is the mm by which it
    may miss the curve; only the ends at other gaps count as first and last. The line is first simplified by `tolerance`
    mm.
    """
    points, doubts, is_break = [], [], []
    previous: Points | None = None
    for piece in (_simplify(piece, tolerance) for piece in pieces):
        if previous is not None:
            bridge = piece[0] - previous[-1]
            bend = max(
                abs(np.angle(bridge * np.conj(end_step)))
                for end_step in (previous[-1] - previous[-2], piece[1] - piece[0])
            )
            is_break.append([abs(bridge) > _LONGEST_BRIDGE or bend > _STRAIGHT_ON])
            doubts.append([abs(bridge) * bend / 2])
        points.append(piece)
        is_break.append([False] * (len(piece) - 1))
        doubts.append([0.0] * (len(piece) - 1))
        previous = piece
    corners, breaks = np.concatenate(points), np.concatenate(is_break)
    steps = np.diff(corners)
    kept = ~breaks & (steps != 0)
    is_first, is_last = np.r_[True, breaks[:-1]], np.r_[breaks[1:], True]
    return [column[kept] for column in (corners[:-1], steps, is_first, is_last, np.concatenate(doubts))]


def _simplify(piece: Points, tolerance: float) -> Points:
    """Return the polyline with fewer points, within `tolerance` mm of itself."""
    if len(piece) < 3 or not tolerance:
        return piece
    line = shapely.simplify(shapely.linestrings(piece.real, piece.imag), tolerance, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(line) @ np.array([1, 1j]))
