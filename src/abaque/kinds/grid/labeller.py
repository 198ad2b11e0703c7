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
from abaque.layout.paper.polyline import arc_lengths, resampled
from abaque.layout.paper.scene import Box
from abaque.layout.scales.label_canvas import APART, LabelCanvas
from abaque.layout.text.block import Block

CLEARANCE = (0.6, 0.4)  # mm round a label, along its line and across it

STATIONS = 61

_OFFSETS = np.linspace(0.03, 0.97, 31)

_SECOND_LABEL = 90  # mm of line

_SPREAD = 0.56  # two labels on one line stand at least this share of it apart, over the number it wants

_POSTER_LINE, _MOST_LABELS = 420, 4  # a line of more mm than an A3 sheet is long gets that many labels
_BREAKING = 0.62  # what a label is still worth where it breaks another heavy line
_ALONGSIDE = 1.6  # half-widths of a label; a line that stays in it for longer seems to own it

ELBOW_ROOM = 2.0  # mm that a row would like from other labels


@dataclass(frozen=True)
class _Spots:
    """Places for labels: on which line, how far along it, and in which row."""

    line: Indices
    along: Array
    row: Indices
    square: Array  # the sine of the angle between row and line


class Labeller:
    def __init__(
        self,
        canvas: LabelCanvas,
        frame: Box,
        lines: Sequence[Array],
        blocks: Sequence[Block],
        margin: float = APART,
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
        self.inside = frame.grown(-0.5)
        self.blocks = blocks
        self.outlines = np.array([block.corners(pad=clearance) for block in blocks])
        self.stations = np.array([resampled(left_to_right(points), STATIONS) for points in lines])
        self.lengths = np.array([arc_lengths(points)[-1] for points in lines])
        self.wanted = np.select([self.lengths > _POSTER_LINE, self.lengths > _SECOND_LABEL], [_MOST_LABELS, 2], 1)
        self.placed: list[list[float]] = [[] for _ in lines]

    def label_all(self) -> list[bool]:
        """Two long parallel rows, then short rows for the corners, then the stragglers. Tells which got a label."""
        spots = self._crossings()
        corners = self._corners(spots.line, spots.along)
        usable = self.inside.holds(corners)
        neat = (0.8 + 0.2 * spots.square) * self._plainness(spots.line, corners)
        usable &= neat > 0
        for row in self._main_rows(spots, corners, usable, neat):
            for spot in np.flatnonzero(usable & (spots.row == row)):
                line, along = spots.line[spot], spots.along[spot]
                if not (self._worth(line[None], along[None])[0] and self._write(line, along, corners[spot])):
                    self.label_one(line, along, reach=9)
        for _ in range(8):
            worth = self._worth(spots.line, spots.along) * neat
            usable &= worth > 0
            usable[usable] = self.canvas.are_free(corners[usable], ELBOW_ROOM)
            totals = np.bincount(spots.row[usable], worth[usable], minlength=1).round(6)
            chosen = np.flatnonzero(usable & (spots.row == np.argmax(totals)))
            if len(chosen) < 2:
                break
            for spot in chosen:
                self._write(spots.line[spot], spots.along[spot], corners[spot])
            usable[chosen] = False
        for line in np.argsort(self.lengths.round(3), kind="stable"):
            for _ in range(len(self.placed[line]), min(2, self.wanted[line])):
                self.label_one(line, (self.placed[line][0] + 0.5) % 1 if self.placed[line] else 0.5)
        return [bool(spots) for spots in self.placed]

    def label_one(self, line: int, aim: float, reach: float = np.inf) -> bool:
        """As near the aim as there is room, within `reach` mm."""
        slides = np.linspace(0, min(1, reach / self.lengths[line]), 31)[1:]
        along = aim + np.append(0, np.stack([slides, -slides], axis=1))
        lines = np.full(len(along), line)
        along = along[(self._worth(lines, along) > 0) & self._straight(lines, along)]
        lines = lines[: len(along)]
        corners, order = self._corners(lines, along), np.arange(len(along))
        if len(self.heavy) > 1 and len(along):
            plainness = self._plainness(lines, corners)
            order = np.argsort(-plainness, kind="stable") if reach == np.inf else order
            if self.placed[line] or reach < np.inf:  # only a line's last chance may be where another could own it
                order = order[plainness[order] > 0]
        return any(self._write(line, along[k], corners[k]) for k in order[self.inside.holds(corners)[order]])

    def _plainness(self, lines: Indices, corners: Array) -> Array:
        """1 where a label breaks no other heavy line; 0 where one of its family runs along it, and could own it."""
        outlines = np.asarray(shapely.polygons(corners))
        line, label = np.nonzero(_may_cross(self.heavy_points, corners))
        crossing = shapely.intersects(self.heavy[line], outlines[label])
        line, label = line[crossing], label[crossing]
        line, label = line[line != lines[label]], label[line != lines[label]]
        plainness = np.where(np.isin(range(len(lines)), label), _BREAKING, 1)
        line, label = line[line < self.family_size], label[line < self.family_size]
        while len(label):  # each label's first crossing; one that is ruled out needs no second
            first = np.unique(label, return_index=True)[1]
            within = shapely.length(shapely.intersection(self.heavy[line[first]], outlines[label[first]]))
            plainness[label[first][within > _ALONGSIDE * self.outlines[lines[label[first]], 1, 0]]] = 0
            line, label = np.delete(line, first), np.delete(label, first)
            line, label = line[plainness[label] > 0], label[plainness[label] > 0]
        return plainness

    def _main_rows(self, spots: _Spots, corners: Array, usable: NDArray[np.bool_], neat: Array) -> list[int]:
        """The pair that labels the most lines, clear of other labels, and leaves no stretch far from a label."""
        shape = (spots.row.max(initial=0) // len(_OFFSETS) + 1, len(_OFFSETS), len(self.lengths))
        along, quality = np.full(shape, np.nan), np.zeros(shape)
        index = (*np.divmod(spots.row[usable], len(_OFFSETS)), spots.line[usable])
        along[index] = spots.along[usable]
        quality[index] = (0.45 + 0.55 * self.canvas.are_free(corners[usable], ELBOW_ROOM)) * neat[usable]
        scores = np.array([self._pair_scores(*direction) for direction in zip(along, quality, strict=True)])
        direction, *offsets = np.unravel_index(np.argmax(scores.round(6)), scores.shape)
        return [int(direction * len(_OFFSETS) + offset) for offset in dict.fromkeys(offsets)]

    def _pair_scores(self, along: Array, quality: Array) -> Array:
        """Of each pair of parallel rows, from where and how well each row would label each line."""
        labelled = ~np.isnan(along).all(axis=0)
        along, quality = along[:, labelled], quality[:, labelled]
        first, second = np.fmin(along[:, None], along), np.fmax(along[:, None], along)
        both = (second - first > _SPREAD / 2) & (self.wanted[labelled] > 1)
        single = np.where(np.isnan(along[:, None]), first, along[:, None])
        first, second = np.where(both, first, single), np.where(both, second, single)
        farthest = np.maximum(np.maximum(first, 1 - second), (second - first) / 2)  # of any stretch from a label
        weight = np.where(both, (quality[:, None] + quality) / 2, np.maximum(quality[:, None], quality))
        nearness = 1.6 - 1.6 * farthest + 0.5 * both
        # Any label counts for something; on a long line it counts most that none is far away.
        return np.asarray(np.nansum(weight * (0.3 + nearness * self.lengths[labelled] / self.lengths.max()), axis=-1))

    def _worth(self, lines: Indices, along: Array) -> Array:
        count = np.array([len(spots) for spots in self.placed])[lines]
        others = np.array([[*spots, *[np.inf] * _MOST_LABELS][:_MOST_LABELS] for spots in self.placed])[lines]
        nearest = np.abs(others - along[:, None]).min(axis=1)
        worth = np.where(count, nearest.clip(0, 0.5), 1 - np.abs(along - 0.5))
        return np.asarray(np.where((count < self.wanted[lines]) & (nearest > _SPREAD / self.wanted[lines]), worth, 0))

    def _rows(self) -> Iterator[tuple[Array, Array]]:
        """Sets of parallel rows, each as its normal and the rows' distances from the origin."""
        diagonal = np.arctan2(self.inside.height, self.inside.width)
        for angle in (0, np.pi / 2, diagonal, -diagonal, _slant(self.stations) + np.pi / 2):
            heights = self.stations @ _normal(angle)
            yield _normal(angle), heights.min() + _OFFSETS * np.ptp(heights)
        if len(self.spare) > 1:
            normal = _normal(_slant(self.spare))
            walls = np.sort([resampled(points, 3)[1] @ normal for points in self.spare])
            widest = np.sort(np.argsort(-np.diff(walls).round(6), kind="stable")[: len(_OFFSETS)])
            yield normal, (walls[widest] + walls[widest + 1]) / 2

    def _crossings(self) -> _Spots:
        found = []
        for number, (normal, levels) in enumerate(self._rows()):
            above = (self.stations @ normal)[:, None, :] - levels[None, :, None]
            crosses = above[..., :-1] * above[..., 1:] < 0
            line, offset = np.nonzero(crosses.any(axis=2))
            station = crosses.argmax(axis=2)[line, offset]
            before, after = above[line, offset, station], above[line, offset, station + 1]
            along = (station + before / (before - after)) / (STATIONS - 1)
            square = np.minimum(1, np.abs(before - after) * (STATIONS - 1) / self.lengths[line])
            clear = (square > 0.5) & self._straight(line, along)
            found.append([column[clear] for column in (line, along, offset + number * len(_OFFSETS), square)])
        return _Spots(*map(np.concatenate, zip(*found, strict=True)))

    def _point(self, lines: Indices, along: Array) -> Array:
        exact = np.clip(along, 0, 1) * (STATIONS - 1)
        station = np.minimum(exact.astype(int), STATIONS - 2)
        before, after = self.stations[lines, station], self.stations[lines, station + 1]
        return np.asarray(before + (after - before) * (exact - station)[:, None])

    def _ends(self, lines: Indices, along: Array) -> tuple[Array, Array]:
        """Where the line enters and leaves the label."""
        half = self.outlines[lines, 1, 0] / self.lengths[lines]
        return self._point(lines, along - half), self._point(lines, along + half)

    def _straight(self, lines: Indices, along: Array) -> NDArray[np.bool_]:
        """Whether the label covers a fairly straight stretch, with some line left on either side."""
        start, end = self._ends(lines, along)
        room = np.minimum(along, 1 - along) * self.lengths[lines] - self.outlines[lines, 1, 0]
        return np.asarray((np.hypot(*((start + end) / 2 - self._point(lines, along)).T) < 0.5) & (room > 0.8))

    def _angles(self, lines: Indices, along: Array) -> Array:
        start, end = self._ends(lines, along)
        # Never upside down; near the vertical, all read upwards.
        return np.asarray((np.degrees(np.arctan2(*(end - start).T[::-1])) + 89.5) % 180 - 89.5)

    def _corners(self, lines: Indices, along: Array) -> Array:
        angles = np.radians(self._angles(lines, along))
        turns = np.moveaxis(np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]]), -1, 0)
        return np.asarray(self.outlines[lines] @ turns + self._point(lines, along)[:, None])

    def _write(self, line: int, along: float, corners: Array) -> bool:
        """If the place is free."""
        if not self.canvas.is_free(corners, self.margin) or (
            self.avoid and self.avoid.dwithin(shapely.Polygon(corners), self.berth)
        ):
            return False
        run, rise = corners[1] - corners[0]
        (point,) = self._point(np.array([line]), np.array([along]))
        self.canvas.write(self.blocks[line].at(point, angle=math.degrees(math.atan2(rise, run))), corners)
        self.placed[line].append(along)
        return True


def _slant(lines: Sequence[Array] | Array) -> float:
    """The mean direction, in radians, in which long lines count for more."""
    chords = np.array([complex(*(points[-1] - points[0])) for points in lines])
    return float(np.angle(np.sum(chords**2 / np.maximum(np.abs(chords), 1e-9))) / 2)


def _normal(angle: float) -> Array:
    return np.array([-np.sin(angle), np.cos(angle)])


def left_to_right(points: Array) -> Array:
    """Steep lines run from the top down or from the bottom up alike across a family."""
    run, rise = points[-1] - points[0]
    return points if run + 1e-3 * rise >= 0 else points[::-1]


def _may_cross(lines: Sequence[Array], corners: Array) -> NDArray[np.bool_]:
    """For each line and outline, whether they share a strip along the line's chord. Boxes would all overlap."""
    normals = np.array([(points[-1] - points[0])[::-1] * (1, -1) for points in lines])
    low, high = np.array(
        [[end(points @ normal) for points, normal in zip(lines, normals, strict=True)] for end in (np.min, np.max)]
    )
    heights = [normals @ corners[:, corner].T for corner in range(corners.shape[1])]
    return np.asarray((reduce(np.minimum, heights) <= high[:, None]) & (reduce(np.maximum, heights) >= low[:, None]))
