"""Finding places for labels on lines, in straight rows across them, as on a contour map."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.sampling import Indices
from abaque.layout.paper.polyline import arc_lengths, resample
from abaque.layout.paper.scene import Box
from abaque.layout.scales.label_canvas import LABEL_MARGIN, LabelCanvas
from abaque.layout.text.block import Block

CLEARANCE = (0.6, 0.4)  # mm round a label, along its line and across it

STATIONS = 61  # even points along each line, between which it counts as straight

_OFFSETS = np.linspace(0.03, 0.97, 31)  # where the rows of one direction lie, as shares of the family's extent

_SECOND_LABEL = 90  # mm; a longer line gets two labels, so that the eye need not follow it far

_SPREAD = 0.56  # two labels on one line stand at least this share of it apart, over the number it wants

_POSTER_LINE, _MOST_LABELS = 420, 4  # a line of more mm than an A3 sheet is long gets that many labels
_BREAKING = 0.62  # what a label is still worth where it breaks another heavy line
_ALONGSIDE = 1.6  # half-widths of a label; a line that stays in it for longer seems to own it

ELBOW_ROOM = 2.0  # mm that a row would like from other labels
STEEPEST_FALL = 89.5  # degrees; text is never upside down, and near the vertical all of it reads upwards
_FRAME_MARGIN = 0.5  # mm that labels keep from the frame
_SLANTED_WORTH, _SQUARE_BONUS = 0.8, 0.2  # a row that crosses its lines squarely is a little easier to follow
_LEAST_SINE = 0.5  # of the angle between row and line; at a flatter one, the labels would not look like a row
_ROW_REACH = 9  # mm that a label may slide, and still seem to stand in its row
_MOST_SHORT_ROWS = 8  # after the two long ones; what they leave is labelled line by line
_SLIDES = 31  # places to each side of the aim at which a single label is tried
_CRAMPED_WORTH, _ROOMY_BONUS = 0.45, 0.55  # a label that is near another counts about half
_NEARNESS_WEIGHT = 1.6  # for leaving no stretch of a line far from a label, which matters most
_SECOND_LABEL_BONUS, _ANY_LABEL_WORTH = 0.5, 0.3  # the latter keeps short lines from being passed over
_MOST_SAG, _LEAST_STUB = 0.5, 0.8  # mm that a line may bend under its label, and that must show beyond it
_STEEP_TIEBREAK = 1e-3  # of a line's rise, which settles the way of an upright one


@dataclass(frozen=True)
class _Spots:
    """Places for labels: on which line, how far along it, and in which row."""

    line: Indices
    along: Array
    row: Indices
    square: Array  # the sine of the angle between row and line


class Labeller:
    """The placing of one block of text, once or more, on each of some lines in a frame.

    In its methods a spot is a line's index, in `lines`, with a share of that line's length, in `along`. `corners` holds
    the outlines of labels in mm, as (spot, 4, 2).
    """

    def __init__(
        self,
        canvas: LabelCanvas,
        frame: Box,
        lines: Sequence[Array],
        blocks: Sequence[Block],
        margin: float = LABEL_MARGIN,
        avoid: tuple[Sequence[Array], float] = ((), 0),
        spare: Sequence[Array] = (),
        clearance: tuple[float, float] = CLEARANCE,
        siblings: Sequence[Array] = (),
    ) -> None:
        """Labels keep their distance from the lines to `avoid`, and off those to `spare` where they can.

        `siblings` are further lines of the same family, which need no label and must not seem to own one.
        """
        self.spare = spare
        self.heavy_points = (*lines, *siblings, *spare)
        self.family_size = len(lines) + len(siblings)
        self.heavy = np.array([shapely.LineString(points) for points in self.heavy_points])
        shapely.prepare(self.heavy)
        self.canvas = canvas
        self.margin = margin
        self.avoid, self.berth = shapely.MultiLineString(list(avoid[0])), avoid[1]
        self.inside = frame.grown(-_FRAME_MARGIN)
        self.blocks = blocks
        self.outlines = np.array([block.corners(pad=clearance) for block in blocks])
        self.stations = np.array([resample(left_to_right(points), STATIONS) for points in lines])
        self.lengths = np.array([arc_lengths(points)[-1] for points in lines])
        self.wanted = np.select([self.lengths > _POSTER_LINE, self.lengths > _SECOND_LABEL], [_MOST_LABELS, 2], 1)
        self.placed: list[list[float]] = [[] for _ in lines]

    def label_all(self) -> list[bool]:
        """Write labels on all lines, and return for each line whether it got one.

        They are set in two long straight rows across the lines, then in short rows for the corners, then one by one.
        """
        spots = self._crossings()
        corners = self._label_corners(spots.line, spots.along)
        usable = self.inside.contains(corners)
        neat = (_SLANTED_WORTH + _SQUARE_BONUS * spots.square) * self._label_clarity(spots.line, corners)
        usable &= neat > 0
        for row in self._main_rows(spots, corners, usable, neat):
            for spot in np.flatnonzero(usable & (spots.row == row)):
                line, along = spots.line[spot], spots.along[spot]
                if not (
                    self._label_worth(line[None], along[None])[0] and self._try_writing(line, along, corners[spot])
                ):
                    self.label_one(line, along, reach=_ROW_REACH)
        for _ in range(_MOST_SHORT_ROWS):
            worth = self._label_worth(spots.line, spots.along) * neat
            usable &= worth > 0
            usable[usable] = self.canvas.are_free(corners[usable], ELBOW_ROOM)
            totals = np.bincount(spots.row[usable], worth[usable], minlength=1).round(6)
            chosen = np.flatnonzero(usable & (spots.row == np.argmax(totals)))
            if len(chosen) < 2:
                break
            for spot in chosen:
                self._try_writing(spots.line[spot], spots.along[spot], corners[spot])
            usable[chosen] = False
        for line in np.argsort(self.lengths.round(3), kind="stable"):
            for _ in range(len(self.placed[line]), min(2, self.wanted[line])):
                self.label_one(line, (self.placed[line][0] + 0.5) % 1 if self.placed[line] else 0.5)
        return [bool(spots) for spots in self.placed]

    def label_one(self, line: int, aim: float, reach: float = np.inf) -> bool:
        """Write a label on line number `line`, and return whether there was room.

        It goes as near as it can to the fraction `aim` of the line's length, and within `reach` mm of that.
        """
        slides = np.linspace(0, min(1, reach / self.lengths[line]), _SLIDES)[1:]
        along = aim + np.append(0, np.stack([slides, -slides], axis=1))
        lines = np.full(len(along), line)
        along = along[(self._label_worth(lines, along) > 0) & self._is_straight(lines, along)]
        lines = lines[: len(along)]
        corners, order = self._label_corners(lines, along), np.arange(len(along))
        if len(self.heavy) > 1 and len(along):
            clarity = self._label_clarity(lines, corners)
            order = np.argsort(-clarity, kind="stable") if reach == np.inf else order
            if self.placed[line] or reach < np.inf:  # only a line's last chance may be where another could own it
                order = order[clarity[order] > 0]
        return any(self._try_writing(line, along[k], corners[k]) for k in order[self.inside.contains(corners)[order]])

    def _label_clarity(self, lines: Indices, corners: Array) -> Array:
        """Return for each label, given by its line's index and its corners, how clear it is which line it belongs to.

        It is 1 if it breaks no other heavy line, 0.62 if it does, and 0 if another line of its family runs along it.
        """
        outlines = np.asarray(shapely.polygons(corners))
        line, label = np.nonzero(_may_cross(self.heavy_points, corners))
        crossing = shapely.intersects(self.heavy[line], outlines[label])
        line, label = line[crossing], label[crossing]
        line, label = line[line != lines[label]], label[line != lines[label]]
        clarity = np.where(np.isin(range(len(lines)), label), _BREAKING, 1)
        line, label = line[line < self.family_size], label[line < self.family_size]
        while len(label):  # each label's first crossing; one that is ruled out needs no second
            first = np.unique(label, return_index=True)[1]
            within = shapely.length(shapely.intersection(self.heavy[line[first]], outlines[label[first]]))
            clarity[label[first][within > _ALONGSIDE * self.outlines[lines[label[first]], 1, 0]]] = 0
            line, label = np.delete(line, first), np.delete(label, first)
            line, label = line[clarity[label] > 0], label[clarity[label] > 0]
        return clarity

    def _main_rows(self, spots: _Spots, corners: Array, usable: NDArray[np.bool_], neat: Array) -> list[int]:
        """Return the indices of the one or two parallel straight rows, across the family, along which to put labels.

        The best rows label many lines, keep clear of other labels, and leave no part of a line far from a label.
        """
        shape = (spots.row.max(initial=0) // len(_OFFSETS) + 1, len(_OFFSETS), len(self.lengths))
        along, quality = np.full(shape, np.nan), np.zeros(shape)
        index = (*np.divmod(spots.row[usable], len(_OFFSETS)), spots.line[usable])
        along[index] = spots.along[usable]
        roomy = self.canvas.are_free(corners[usable], ELBOW_ROOM)
        quality[index] = (_CRAMPED_WORTH + np.where(roomy, _ROOMY_BONUS, 0)) * neat[usable]
        scores = np.array([self._pair_scores(*direction) for direction in zip(along, quality, strict=True)])
        direction, *offsets = np.unravel_index(np.argmax(scores.round(6)), scores.shape)
        return [int(direction * len(_OFFSETS) + offset) for offset in dict.fromkeys(offsets)]

    def _pair_scores(self, along: Array, quality: Array) -> Array:
        """Return a (row, row) matrix that scores each pair of parallel rows of labels across a family; higher is
        better.

        `along` (row, line) is the fraction of each line's length at which a row meets it, or NaN. `quality` is how good
        a label would be there.
        """
        labelled = ~np.isnan(along).all(axis=0)
        along, quality = along[:, labelled], quality[:, labelled]
        first, second = np.fmin(along[:, None], along), np.fmax(along[:, None], along)
        both = (second - first > _SPREAD / 2) & (self.wanted[labelled] > 1)
        single = np.where(np.isnan(along[:, None]), first, along[:, None])
        first, second = np.where(both, first, single), np.where(both, second, single)
        farthest = np.maximum(np.maximum(first, 1 - second), (second - first) / 2)  # of any stretch from a label
        weight = np.where(both, (quality[:, None] + quality) / 2, np.maximum(quality[:, None], quality))
        nearness = _NEARNESS_WEIGHT - _NEARNESS_WEIGHT * farthest + np.where(both, _SECOND_LABEL_BONUS, 0)
        # Any label counts for something; on a long line it counts most that none is far away.
        worth = _ANY_LABEL_WORTH + nearness * self.lengths[labelled] / self.lengths.max()
        return np.asarray(np.nansum(weight * worth, axis=-1))

    def _label_worth(self, lines: Indices, along: Array) -> Array:
        """Return from 0 to 1 how useful one more label would be on each of the `lines`, at the fraction `along` of it.

        It is 0 if that line has enough labels, or has one nearby.
        """
        count = np.array([len(spots) for spots in self.placed])[lines]
        padding = [np.inf] * _MOST_LABELS
        others = np.array([(spots + padding)[:_MOST_LABELS] for spots in self.placed])[lines]
        nearest = np.abs(others - along[:, None]).min(axis=1)
        worth = np.where(count, nearest.clip(0, 0.5), 1 - np.abs(along - 0.5))
        return np.asarray(np.where((count < self.wanted[lines]) & (nearest > _SPREAD / self.wanted[lines]), worth, 0))

    def _row_sets(self) -> Iterator[tuple[Array, Array]]:
        """Yield sets of parallel straight rows on which labels might stand, as (unit normal, mm from the origin of
        each).
        """
        diagonal = np.arctan2(self.inside.height, self.inside.width)
        for angle in (0, np.pi / 2, diagonal, -diagonal, _mean_direction(self.stations) + np.pi / 2):
            heights = self.stations @ _normal(angle)
            yield _normal(angle), heights.min() + _OFFSETS * np.ptp(heights)
        if len(self.spare) > 1:
            normal = _normal(_mean_direction(self.spare))
            walls = np.sort([resample(points, 3)[1] @ normal for points in self.spare])
            widest = np.sort(np.argsort(-np.diff(walls).round(6), kind="stable")[: len(_OFFSETS)])
            yield normal, (walls[widest] + walls[widest + 1]) / 2

    def _crossings(self) -> _Spots:
        """Return the possible places for labels: where a straight row crosses a line steeply, and the line hardly
        bends.

        Each has its line's index, the fraction of that line's length, its row's index, and the sine of the crossing
        angle.
        """
        found = []
        for number, (normal, levels) in enumerate(self._row_sets()):
            above = (self.stations @ normal)[:, None, :] - levels[None, :, None]
            crosses = above[..., :-1] * above[..., 1:] < 0
            line, offset = np.nonzero(crosses.any(axis=2))
            station = crosses.argmax(axis=2)[line, offset]
            before, after = above[line, offset, station], above[line, offset, station + 1]
            along = (station + before / (before - after)) / (STATIONS - 1)
            square = np.minimum(1, np.abs(before - after) * (STATIONS - 1) / self.lengths[line])
            clear = (square > _LEAST_SINE) & self._is_straight(line, along)
            found.append([column[clear] for column in (line, along, offset + number * len(_OFFSETS), square)])
        return _Spots(*map(np.concatenate, zip(*found, strict=True)))

    def _points_at(self, lines: Indices, along: Array) -> Array:
        """Return the (n, 2) points in mm that lie at the fractions `along` of the lines with these indices."""
        exact = np.clip(along, 0, 1) * (STATIONS - 1)
        station = np.minimum(exact.astype(int), STATIONS - 2)
        before, after = self.stations[lines, station], self.stations[lines, station + 1]
        return np.asarray(before + (after - before) * (exact - station)[:, None])

    def _label_ends(self, lines: Indices, along: Array) -> tuple[Array, Array]:
        """Return the points in mm where each line enters its label, and those where it leaves it.

        The labels are centred at the fractions `along` of the lines with these indices.
        """
        half = self.outlines[lines, 1, 0] / self.lengths[lines]
        return self._points_at(lines, along - half), self._points_at(lines, along + half)

    def _is_straight(self, lines: Indices, along: Array) -> NDArray[np.bool_]:
        """Return whether each line is fairly straight under a label at the fraction `along` of it, and shows on both
        sides.
        """
        start, end = self._label_ends(lines, along)
        room = np.minimum(along, 1 - along) * self.lengths[lines] - self.outlines[lines, 1, 0]
        sag = np.hypot(*((start + end) / 2 - self._points_at(lines, along)).T)
        return np.asarray((sag < _MOST_SAG) & (room > _LEAST_STUB))

    def _label_angles(self, lines: Indices, along: Array) -> Array:
        """Return the angle in degrees of a label at the fraction `along` of each line: along it, and
        never upside down.
        """
        start, end = self._label_ends(lines, along)
        run, rise = (end - start).T
        return np.asarray((np.degrees(np.arctan2(rise, run)) + STEEPEST_FALL) % 180 - STEEPEST_FALL)

    def _label_corners(self, lines: Indices, along: Array) -> Array:
        """Return the four corners in mm, (n, 4, 2), of a label at the fraction `along` of each of these lines."""
        angles = np.radians(self._label_angles(lines, along))
        turns = np.moveaxis(np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]]), -1, 0)
        return np.asarray(self.outlines[lines] @ turns + self._points_at(lines, along)[:, None])

    def _try_writing(self, line: int, along: float, corners: Array) -> bool:
        """Write the line's label at the fraction `along` of its length if the place is free, and return
        whether it was.
        """
        if not self.canvas.is_free(corners, self.margin):
            return False
        if self.avoid and self.avoid.dwithin(shapely.Polygon(corners), self.berth):
            return False
        run, rise = corners[1] - corners[0]
        (point,) = self._points_at(np.array([line]), np.array([along]))
        self.canvas.write(self.blocks[line].at(point, angle=math.degrees(math.atan2(rise, run))), corners)
        self.placed[line].append(along)
        return True


def _mean_direction(lines: Sequence[Array] | Array) -> float:
    """Return the lines' mean direction in radians, in which long lines count for more."""
    chords = np.array([complex(*(points[-1] - points[0])) for points in lines])
    return float(np.angle(np.sum(chords**2 / np.maximum(np.abs(chords), 1e-9))) / 2)


def _normal(angle: float) -> Array:
    """Return the unit vector at right angles, anticlockwise, to a direction in radians."""
    return np.array([-np.sin(angle), np.cos(angle)])


def left_to_right(points: Array) -> Array:
    """Return a line's points running from left to right; those of an upright line, from the bottom up."""
    run, rise = points[-1] - points[0]
    return points if run + _STEEP_TIEBREAK * rise >= 0 else points[::-1]


def _may_cross(lines: Sequence[Array], corners: Array) -> NDArray[np.bool_]:
    """Return a (line, label) matrix that is False where the line surely misses the label with these corners.

    It tests the narrow strip that holds the line, parallel to its chord, as bounding boxes would all overlap.
    """
    normals = np.array([(points[-1] - points[0])[::-1] * (1, -1) for points in lines])
    strips = [points @ normal for points, normal in zip(lines, normals, strict=True)]
    low, high = np.array([strip.min() for strip in strips]), np.array([strip.max() for strip in strips])
    heights = [normals @ corners[:, corner].T for corner in range(corners.shape[1])]
    return np.asarray((reduce(np.minimum, heights) <= high[:, None]) & (reduce(np.maximum, heights) >= low[:, None]))
